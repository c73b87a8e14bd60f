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
        self.stirred: list[str] = []  # Resources and stocks, as they come to have something to allot.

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

    def reschedule(self) -> None:
        """What has stood still counts as scheduled when it moves again."""
        for timer in self.timers:
            if timer.left and not timer.speed():
                timer.order = None
            elif timer.order is None:
                timer.order = next(self.tickets)

    def open(self, pool: Pool) -> None:
        def change(number: int) -> None:
            pool.on_duty = number
            self.stir(pool)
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
        self.stir(pool)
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

    def interrupt(self, pool: Pool) -> bool:
        if pool.spec.get("shift_end") != "interrupt":
            return False
        surplus = fewest(pool.preemptable(), pool.busy() - pool.working())
        for holder in surplus:
            self.preempt(pool, holder, restart=False)
        return bool(surplus)

    def allot(self, pool: Pool) -> bool:
        """Starts the head of the queue, if it can start."""
        request = pool.head()
        if request is None:
            return False
        outside = [each for each in pool.door if not each.paused()]
        if pool.discipline == "priority" and any(pool.rank(each) < pool.rank(request) for each in outside):
            return False
        wanted = request.needs(pool)
        if any(each.head() is not request or each.victims(request) is None for each in wanted):
            return False
        for each in wanted:
            for victim in each.victims(request) or []:
                self.preempt(each, victim, each.spec["preempt"] == "restart")
            each.give(request, next(self.tickets))
        self.reschedule()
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
        first = pool.head() is request and (urgency or sum(not each.paused() for each in pool.queue) == 1)
        starts = first and pool.victims(request) is not None
        if len(pool.queue) > pool.room and not starts:
            pool.queue.remove(request)
            return False
        pool.door.remove(request)
        request.joined = max(request.joined, self.now) if self.now else request.joined
        kept, request.walker.kept = request.walker.kept, None
        self.after(0, partial(self.let_go, kept))
        return True

    def start(self, request: Request) -> None:
        wait = self.now - request.joined
        request.walker.entity.head_start = Fraction(0)
        for pool in request.pools:
            self.totals.values[f"{pool.name}.wait"].append(wait)
        if "seize" in request.step:
            request.state = "seized"
            request.branch = request.walker if request.walker.parent else None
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
                self.stir(pool)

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
        kept, walker.kept = walker.kept, None
        self.let_go(kept)

    def let_go(self, request: Request | None) -> None:
        """Frees the servers of a `use` that has ended, or starts their wrap-up."""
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
            self.stir(pool)

    def stir(self, pool: Pool) -> None:
        if pool.preempts or (pool.line() and pool.free() > 0):
            self.stirred.append(pool.name)

    def about_to_start(self, pool: Pool, request: Request) -> bool:
        """Whether free servers will do for it and for all ahead of it, in each queue where it stands."""
        for each in request.needs(pool):
            line = each.line()
            ahead = line[: line.index(request)]
            if sum(other.units for other in ahead) + request.units > each.free():
                return False
            if ahead and not self.about_to_start(each, ahead[-1]):
                return False
        return True

    def prospect(self, request: Request, pool: Pool) -> tuple[float, int]:
        """The kind of a queue, as the rules number them, and its length. A free resource is of kind 0."""
        if pool.working() - pool.busy() - sum(each.units for each in pool.line()) >= request.units:
            return (0, 0)
        length = len(pool.queue + pool.door) - sum(self.about_to_start(pool, each) for each in pool.line())
        full = length >= pool.room
        walker = request.walker
        party = walker.entity.party()
        seized = [each for member in party for each in member.seized]
        kept = [each for each in seized if each.branch in (None, *walker.lineage())]
        if full and pool.blocks and walker.kept:
            kept.append(walker.kept)
        awaited = [each for each in pool.queue + pool.door if each.state == "waiting" and "seize" in each.step]
        seized += [each for each in awaited if each.walker.entity in party]

        def too_few(servers: int, own: list[Request]) -> bool:
            return servers - sum(each.units for each in own if pool in each.pools) < request.units

        if too_few(pool.most_from(self.now), kept):
            return (5, length)
        if full and not pool.blocks:
            return (4, length)
        if too_few(pool.working(), seized) or any(head.units > pool.working() for head in pool.line()[:1]):
            return (3.5 if full else 3, length)
        return (2 if full else 1, length)

    def pick(self, request: Request) -> Pool:
        names = request.step["use" if "use" in request.step else "seize"]["any"]
        return min((self.pools[name] for name in names), key=partial(self.prospect, request))
