"""A slow, plain simulator of flow models with no randomness, written from docs/reference/flow-rules.md.

It shares no code and no method with the engine: time is an exact fraction, there is no event
list, and after each change it looks at everything again. Each class builds on the one before:
Names, Clock, Servers, Choice, Entities, Steps, and here Simulation.
"""

from fractions import Fraction
from functools import partial
from random import Random

from reference_clock import DUE, LAST, PATIENCE
from reference_parts import Request, Spec, as_fractions
from reference_pool import Pool
from reference_steps import Steps
from reference_totals import Levels


class Simulation(Steps):
    """The rule that settles an instant, and the run from one instant to the next."""

    def __init__(self, model: Spec, variant: int = 0) -> None:
        """Variants above 0 try other orders where the rules leave the order open."""
        model = as_fractions(model)
        super().__init__(model)
        self.shuffler = Random(variant) if variant else None
        self.over = False  # Whether `until` has held.
        for pool in self.pools.values():
            self.open(pool)
        for timetable in (each for each in self.parameters.values() if isinstance(each, dict)):
            for time in set(timetable) - {"repeat"}:
                self.repeat(time, timetable.get("repeat"), lambda: None)
        early = []
        for name, flow in model["flows"].items():
            arrivals = flow.get("arrivals", {})
            times = arrivals.get("at", [0] * flow.get("population", 0))
            early += [(Fraction(time), name) for time in times if time < 0]
            self.expect(name, sorted(Fraction(time) for time in times if time >= 0))
            if "every" in arrivals:
                begin = partial(self.expect_gaps, name, arrivals["limit"])
                if "scale" in arrivals:
                    self.after(0, begin, rank=LAST)
                else:
                    begin()
        for time, name in sorted(early):
            self.arrive(name, time)

    def settle(self) -> None:
        """Each round does the first thing that can be done, until there is none."""
        while (
            self.fire(DUE)
            or self.resume()
            or self.fire(LAST)
            or self.allot_all()
            or self.wake()
            or self.fire(PATIENCE)
            or self.balk()
        ):
            self.reschedule()
        self.requests = [each for each in self.requests if each.state != "over"]
        for request in self.requests:
            request.new = False
        for pool in self.pools.values():
            pool.bumped = 0
        if self.evaluate(self.model["run"].get("until", 0), {}):
            self.effects.add("until")
            self.over = True

    def resume(self) -> bool:
        for walker in self.ready:
            if not walker.entity.paused():
                self.ready.remove(walker)
                self.walk(walker)
                return True
        return False

    def fire(self, rank: int) -> bool:
        due = [t for t in self.timers if t.rank == rank and not t.left]
        due.sort(key=lambda t: t.order or 0)
        if self.otherwise():
            shared = [each.work for pool in self.pools.values() if pool.discipline == "shared" for each in pool.holders]
            others = [timer for timer in due if timer not in shared]
            if others or any(not walker.entity.paused() for walker in self.ready):
                due = others
        elif len(due) > 1 and due[0] in self.wearing and self.otherwise():
            due = due[1:]  # A change of job may count as scheduling it anew.
        if due:
            self.timers.remove(due[0])
            due[0].action()
        return bool(due)

    def allot_all(self) -> bool:
        for pool in self.pools.values():
            self.follow_variables(pool)
        self.jockey()
        for request in sorted(self.waiting("use", "seize"), key=lambda each: each.priority):
            if not request.pools:
                self.join(request)
        self.jockey()  # To the servers that were kept until a queue was picked.
        done = False
        while any([self.allot_at(name) for name in self.turns()]):  # noqa: C419 (each has its turn)
            done = True
        while self.dropped:
            self.drop(self.dropped.pop(0))
        return done or any(not walker.entity.paused() for walker in self.ready)

    def turns(self) -> list[str]:
        """The resources and stocks, with those that can preempt first. The rules leave the rest open."""
        names = list(dict.fromkeys([*self.stirred, *self.pools, *self.stocks]))
        self.stirred.clear()
        if self.shuffler and self.otherwise(0.3):
            self.shuffler.shuffle(names)
        return sorted(names, key=lambda name: not (name in self.pools and self.pools[name].preempts))

    def allot_at(self, name: str) -> bool:
        pool, done = self.pools.get(name), False
        while (
            self.interrupt(pool) or self.admit(pool) or self.allot(pool)
            if pool
            else self.trade(name, "take", -1) or self.trade(name, "put", 1)
        ):
            done = True
        return done

    def trade(self, stock: str, kind: str, sign: int) -> bool:
        line = [r for r in self.waiting(kind) if r.stock == stock and not r.paused()]
        if not line:
            return False
        request, (spec, own) = line[0], self.stocks[stock]
        level = self.values[stock] + sign * request.terms["amount"]
        if not 0 <= level <= self.evaluate(spec["capacity"], own):
            return False
        self.values[stock] = level
        self.ledger.count(f"{stock}.{kind}", self.now, request.terms["amount"])
        if kind == "take":
            request.walker.entity.head_start = Fraction(0)
            self.ledger.observe(f"{stock}.wait", request.joined, self.now - request.joined)
        self.close(request)
        self.ready.append(request.walker)
        return True

    def wake(self) -> bool:
        """Tests each condition once, before anything that those who go on have set off."""
        woken = False
        for request in self.waiting("wait_until", "renege_if"):
            if request.state != "waiting":
                continue
            own = request.walker.own()
            if self.evaluate(request.step.get("wait_until", 0), own) and not request.paused():
                self.close(request)
                self.walk(request.walker)
                woken = True
            elif self.evaluate(request.step.get("renege_if", 0), own):
                self.effects.add("renege_if")
                self.give_up(request, "reneged", None)
                woken = True
        return woken

    def balk(self) -> bool:
        for request in sorted(self.waiting("use", "seize"), key=lambda each: -each.came):
            for pool in request.homes if request.new else []:
                if not pool.blocks and len(pool.counted()) > pool.room and (loser := self.loser(pool, request)):
                    self.give_up(loser, "balked", pool)
                    return True
        return False

    def loser(self, pool: Pool, newcomer: Request) -> Request | None:
        """Who balks at a queue that is too long. Each newcomer can cost it one."""
        if pool.spec.get("when_full") != "bump":
            return newcomer
        waiting = [each for each in pool.counted() if each.state == "waiting"]
        if sum(each.new for each in waiting) <= pool.bumped:
            return None
        loser = max((each for each in waiting if each is newcomer or not each.paused()), key=pool.rank)
        if not loser.new:
            self.effects.add("bump")
            pool.bumped += 1
        return loser

    def levels(self) -> Levels:
        levels: Levels = dict(self.values)
        for pool in self.pools.values():
            levels |= {f"{pool.name}.{name}": level for name, level in pool.levels().items()}
        for flow in self.model["flows"]:
            levels[f"{flow}.present"] = sum(entity.flow == flow for entity in self.inside)
        for stock in self.stocks:
            levels[f"{stock}.empty"] = self.values[stock] == 0
            levels[f"{stock}.queue"] = sum(request.stock == stock for request in self.waiting("take"))
        for name, (spec, own) in self.metrics.items():
            if isinstance(spec, dict) and "average" in spec:
                levels[name] = self.evaluate(spec["average"], own)
        return levels

    def drained(self) -> bool:
        """Repairs do not keep a run going."""
        return not (self.to_come or self.inside or any(each.state == "wrapping" for each in self.requests))

    def could_start(self, request: Request) -> bool:
        """Whether anything is left to happen, and enough servers will ever be on duty for it."""
        if not any(timer.speed() for timer in self.timers):
            return False
        options = [need.options if need.line == "jockey" else need.pools for need in request.needs]
        if not all(any(pool.most_from(self.now) >= request.units for pool in pools) for pools in options):
            return False
        if any(pool.follows for pools in options for pool in pools):
            return True
        fixed = [pools[0] for pools in options if len(pools) == 1]
        return any(all(pool.on_duty_at(self.now + n) >= request.units for pool in fixed) for n in range(2000))

    def judge_those_waiting(self) -> None:
        """At the end of the run."""
        for request in self.waiting("use", "seize"):
            for pool in request.homes:
                deadline = pool.deadline(request)
                if (request not in pool.door and deadline <= self.now) or not self.could_start(request):
                    self.ledger.judge(pool.name, "missed", request.joined, deadline)

    def run(self, end: Fraction, drain: bool = False) -> None:
        """Runs until `end`, or with `drain` until everyone has left, if that is sooner."""
        self.settle()
        while self.now < end and not self.over and not (drain and self.drained()):
            speeds = [(timer, speed) for timer in self.timers if (speed := timer.speed())]
            span = min([end - self.now, *self.ledger.next_period(self.now)] + [t.left / speed for t, speed in speeds])
            self.ledger.spend(self.now, span, self.levels())
            for timer, speed in speeds:
                timer.left -= speed * span
            self.now += span
            self.settle()
