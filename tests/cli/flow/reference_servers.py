"""The reference simulator's clock, and its rules for handing out servers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import count

from reference_parts import Entity, Pool, Request, Spec, Timer, Totals, Walker, fewest

DUE, FAILURE, PATIENCE = range(3)


class Servers(ABC):
    def __init__(self, model: Spec) -> None:
        self.model = model
        self.now = Fraction(0)
        self.tickets = count()
        self.timers: list[Timer] = []
        self.totals = Totals()
        self.ready: list[Walker] = []
        self.pools = {name: Pool(name, spec) for name, spec in model["resources"].items()}
        self.delays: list[tuple[Entity, Timer]] = []

    def after(
        self,
        time: float | Fraction,
        action: Callable[[], None],
        speed: Callable[[], Fraction | int] = lambda: 1,
        rank: int = DUE,
    ) -> Timer:
        timer = Timer(Fraction(time), action, speed, rank, next(self.tickets), Fraction(time))
        self.timers.append(timer)
        return timer

    def open(self, pool: Pool) -> None:
        def change(number: int) -> None:
            pool.on_duty = number
            if pool.period:
                self.after(pool.period, partial(change, number))

        for time, number in pool.shifts.items():
            if time:
                self.after(time, partial(change, number))
            else:
                change(number)
        if "breakdowns" in pool.spec:
            for server in range(pool.most_from(self.now)):
                self.mend(pool, server)

    def mend(self, pool: Pool, server: int) -> None:
        spec = pool.spec["breakdowns"]

        def fail() -> None:
            pool.down.add(server)
            self.after(spec["repair"], partial(self.mend, pool, server))

        def wear() -> int:
            return int(spec.get("counts") != "busy" or server in pool.taken())

        pool.down.discard(server)
        self.after(spec["after"], fail, wear, FAILURE)

    def preempt(self, pool: Pool, holder: Request, restart: bool) -> None:
        self.totals.counts[f"{pool.name}.preempted"] += 1
        pool.drop(holder)
        pool.queue.append(holder)
        holder.preempted = True
        if not restart:
            return
        timers = [holder.work]
        if holder.state == "seized":
            party = holder.walker.entity.party()
            timers = [timer for entity, timer in self.delays if entity in party]
        for timer in filter(None, timers):
            timer.left = timer.length

    def interrupt(self) -> bool:
        for pool in self.pools.values():
            surplus = fewest(pool.preemptable(), pool.busy() - pool.on_duty)
            if surplus and pool.spec.get("shift_end") == "interrupt":
                for holder in surplus:
                    self.preempt(pool, holder, restart=False)
                return True
        return False

    def allot(self, pool: Pool) -> bool:
        """Starts the head of the queue, if it can start."""
        request = pool.head()
        if request is None:
            return False
        outside = [each for each in pool.door if not each.paused()]
        if pool.discipline == "priority" and any(pool.rank(each) < pool.rank(request) for each in outside):
            return False
        wanted = request.pools if request.state == "waiting" else [pool]
        if any(each.head() is not request or each.victims(request) is None for each in wanted):
            return False
        for each in wanted:
            for victim in each.victims(request) or []:
                self.preempt(each, victim, each.spec["preempt"] == "restart")
            each.give(request, next(self.tickets))
        if request.state == "waiting":
            self.start(request)
        if pool.discipline == "round_robin" and request.state == "serving":
            self.begin_turn(pool, request)
        return True

    def admit(self, pool: Pool) -> bool:
        """Lets in the first at the door, if there is a place or a server for it."""
        urgency = pool.discipline == "priority"
        waiting = [each for each in pool.door if not each.paused()]
        request = min(waiting, key=lambda r: (r.priority * urgency, r.order), default=None)
        if request is None:
            return False
        pool.queue.append(request)
        first = pool.head() is request and (urgency or len(pool.queue) == 1)
        starts = first and pool.victims(request) is not None
        if len(pool.queue) > pool.room and not starts:
            pool.queue.remove(request)
            return False
        pool.door.remove(request)
        request.joined = max(request.joined, self.now) if self.now else request.joined
        self.move_on(request.walker)
        return True

    def start(self, request: Request) -> None:
        wait = self.now - request.joined
        request.walker.entity.head_start = Fraction(0)
        for pool in request.pools:
            self.totals.values[f"{pool.name}.wait"].append(wait)
        if "seize" in request.step:
            request.state = "seized"
            request.walker.entity.seized.append(request)
            self.ready.append(request.walker)
        else:
            request.state = "serving"
            request.work = self.after(request.step["for"], partial(self.end, request), request.speed)
            self.delays.append((request.walker.entity, request.work))

    def begin_turn(self, pool: Pool, request: Request) -> None:
        def end_turn() -> None:
            if request.state == "serving" and request.work and request.work.left:
                pool.drop(request)
                request.order = next(self.tickets)
                pool.queue.append(request)

        turn = self.after(pool.spec["quantum"], end_turn, request.speed)
        if request.work:
            request.work.order = turn.order

    def end(self, request: Request) -> None:
        request.state = "blocked"
        request.work = None
        request.walker.kept = request
        self.walk(request.walker)

    @abstractmethod
    def walk(self, walker: Walker) -> None:
        """Takes steps until one must be waited for."""

    def move_on(self, walker: Walker) -> None:
        """Lets go of the servers of the last `use`, or starts their wrap-up."""
        request, walker.kept = walker.kept, None
        if request and request.step.get("wrap_up"):
            request.state = "wrapping"
            close = partial(self.close, request)
            request.work = self.after(request.step["wrap_up"], close, request.speed)
        elif request:
            self.close(request)

    def close(self, request: Request) -> None:
        request.state = "over"
        for pool in request.pools:
            pool.drop(request)

    def pick(self, request: Request) -> Pool:
        def appeal(pool: Pool) -> tuple[bool, bool, bool, int]:
            wanted = sum(each.units for each in pool.queue + pool.door if not each.paused())
            spare = pool.working() - pool.busy() - wanted
            if spare >= request.units:
                return (False, False, False, 0)
            hopeless = pool.most_from(self.now) < request.units
            length, free = 0, pool.free()
            for each in sorted(pool.queue, key=pool.rank):
                free -= each.units
                length += free < 0
            return (True, hopeless, length >= pool.room, length + len(pool.door))

        return min((self.pools[name] for name in request.step["use"]["any"]), key=appeal)
