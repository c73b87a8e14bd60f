"""The reference simulator's clock, and what the clock does to servers: shifts and breakdowns."""

from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import count
from random import Random

from reference_formulas import words
from reference_names import Names
from reference_parts import Entity, Spec, Timer, Walker
from reference_pool import Pool
from reference_totals import Ledger

DUE, LAST, PATIENCE = range(3)


class Clock(Names):
    def __init__(self, model: Spec) -> None:
        super().__init__(model)
        self.shuffler: Random | None = None
        self.tickets = count()
        self.timers: list[Timer] = []
        self.ledger = Ledger(model["run"])
        self.ready: list[Walker] = []  # They go on after all that was already due.
        self.pools = {name: Pool(name, spec, own) for name, (spec, own) in self.resources.items()}
        self.stirred: list[str] = []  # Resources and stocks, as they come to have something to allot.
        self.wearing: set[Timer] = set()  # The times to failure that count only busy time.
        self.failing: list[tuple[Pool, int]] = []  # Servers, as their repairs fall due.

    @abstractmethod
    def walk(self, walker: Walker) -> None:
        """Takes steps until one must be waited for."""

    def otherwise(self, chance: float = 0.5) -> bool:
        """Whether to take the less usual way, where the rules allow two."""
        return self.shuffler is not None and self.shuffler.random() < chance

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

    def cancel(self, *timers: Timer | None) -> None:
        self.timers = [timer for timer in self.timers if timer not in timers]

    def reschedule(self) -> None:
        """What has stood still counts as scheduled when it moves again."""
        for timer in self.timers:
            if timer.left and not timer.speed():
                timer.order = None
            elif timer.order is None:
                timer.order = next(self.tickets)

    def repeat(self, time: Fraction, period: Fraction | None, action: Callable[[], None]) -> None:
        """Acts at a time from the start, and then once in each period."""

        def act() -> None:
            action()
            if period:
                self.after(period, act)

        if time:
            self.after(time, act)
        else:
            act()

    def stir(self, pool: Pool) -> None:
        if pool.preempts or (pool.line() and pool.free() > 0):
            self.stirred.append(pool.name)

    def staff(self, pool: Pool, servers: int) -> None:
        pool.on_duty = servers
        self.stir(pool)

    def open(self, pool: Pool) -> None:
        servers = pool.spec.get("servers", 1)
        pool.follows = not words(servers).isdisjoint(self.model["variables"])
        pool.shifts = dict(servers) if isinstance(servers, dict) else {0: self.evaluate(servers, pool.own)}
        pool.period = pool.shifts.pop("repeat", None)
        for time, number in pool.shifts.items():
            self.repeat(time, pool.period, partial(self.staff, pool, number))
        pool.places = self.evaluate(pool.spec.get("waiting_room", pool.places), pool.own)
        pool.shut = not pool.on_duty
        self.commission(pool, max(pool.shifts.values()))

    def follow_variables(self, pool: Pool) -> None:
        places = self.evaluate(pool.spec.get("waiting_room", pool.places), pool.own)
        if places != pool.places:
            self.effects.add("room_follows")
            pool.places = places
        if pool.follows and (servers := self.evaluate(pool.spec["servers"], pool.own)) != pool.on_duty:
            self.effects.add("servers_follow")
            self.staff(pool, servers)
            self.commission(pool, servers)

    def commission(self, pool: Pool, servers: int) -> None:
        for server in range(pool.ageing, servers):
            for kind in range(len(pool.breakdowns)):
                self.wear(pool, server, kind)
        pool.ageing = max(pool.ageing, servers)

    def wear(self, pool: Pool, server: int, kind: int) -> None:
        spec = pool.breakdowns[kind]

        def fail() -> None:
            pool.due.append((server, kind))
            self.failing.append((pool, server))
            self.begin_repairs()

        def speed() -> int:
            return int(spec.get("counts") != "busy" or server in pool.taken() - pool.down)

        timer = self.after(self.evaluate(spec["after"], pool.own), fail, speed, LAST)
        if spec.get("counts") == "busy":
            self.wearing.add(timer)

    def begin_repairs(self) -> None:
        for pool, server in list(self.failing):
            kinds = [kind for each, kind in pool.due if each == server]
            if server in pool.taken():
                if any(pool.breakdowns[kind].get("job") == "finish" for kind in kinds):
                    self.effects.add("finish")
                kinds = [kind for kind in kinds if pool.breakdowns[kind].get("job") != "finish"]
            if kinds and server not in pool.down:
                self.failing.remove((pool, server))
                self.repair(pool, server, min(kinds))

    def repair(self, pool: Pool, server: int, kind: int) -> None:
        def mend() -> None:
            pool.down.discard(server)
            self.stir(pool)
            self.wear(pool, server, kind)
            self.begin_repairs()

        spec = pool.breakdowns[kind]
        pool.due.remove((server, kind))
        pool.down.add(server)
        if kind:
            self.effects.add("kinds")
        if "use" not in spec:
            self.after(self.evaluate(spec["repair"], pool.own), mend)
            return
        self.effects.add("crew")
        visit = {key: spec[key] for key in ("use", "priority") if key in spec} | {"for": spec["repair"]}
        visitor = Entity(None, self.now, attributes=dict(pool.own))
        visitor.walker = Walker(visitor, [visit, {"end_with": mend}])
        self.ready.append(visitor.walker)
