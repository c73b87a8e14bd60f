"""A slow, plain simulator of flow models with no randomness, written from docs/flow-rules.md.

It shares no code and no method with the engine: time is an exact fraction, there is no event
list, and after each change it looks at everything again.
"""

from fractions import Fraction
from functools import partial
from random import Random

from reference_parts import Entity, Pool, Request, Spec, Walker, as_fractions
from reference_servers import DUE, FAILURE, PATIENCE, Servers

KEEP_SERVERS = {"set", "choose", "record", "release", "use", "seize"}


class Simulation(Servers):
    """Entities and their steps, and the rule that settles an instant."""

    def __init__(self, model: Spec, variant: int = 0) -> None:
        """Variants above 0 try other orders where the rules leave the order open."""
        model = as_fractions(model)
        super().__init__(model)
        self.shuffler = Random(variant) if variant else None
        stocks = {name: spec["initial"] for name, spec in model["stocks"].items()}
        self.values: dict[str, int] = stocks | model["variables"]
        self.inside: list[Entity] = []
        self.requests: list[Request] = []
        self.gathering: dict[int, list[Entity]] = {}
        self.to_come = 0
        for pool in self.pools.values():
            self.open(pool)
        early = []
        for name, flow in model["flows"].items():
            times = flow["arrivals"]["at"] if "arrivals" in flow else [0] * flow["population"]
            early += [(Fraction(time), name) for time in times if time < 0]
            self.expect(name, sorted(Fraction(time) for time in times if time >= 0))
        for time, name in sorted(early):
            self.arrive(name, time)

    def expect(self, flow: str, times: list[Fraction]) -> None:
        """Each arrival schedules the flow's next."""

        def come() -> None:
            self.to_come -= 1
            due = times.count(self.now)
            for _ in range(due):
                self.arrive(flow, self.now)
            self.expect(flow, times[due:])

        if times:
            self.to_come += 1
            self.after(times[0] - self.now, come)

    def arrive(self, flow: str, time: Fraction) -> None:
        for _ in range(self.model["flows"][flow].get("arrivals", {}).get("group", 1)):
            self.walk(self.enter(flow, time))

    def enter(self, flow: str, time: Fraction) -> Walker:
        self.totals.counts[f"{flow}.arrived"] += 1
        self.inside.append(Entity(flow, time, self.now - time))
        return Walker(self.inside[-1], list(self.model["flows"][flow]["steps"]))

    def walk(self, walker: Walker) -> None:
        while not walker.entity.gone:
            if walker.entity.paused():
                self.ready.append(walker)
                return
            step = walker.steps.pop(0) if walker.steps else {"finish": True}
            kind = next(iter(step))
            if kind not in KEEP_SERVERS and not (kind == "finish" and self.laps(walker)):
                self.move_on(walker)
            if not getattr(self, f"step_{kind}")(walker, step):
                return

    def laps(self, walker: Walker) -> bool:
        return not walker.parent and "population" in self.model["flows"][walker.entity.flow]

    def leave(self, walker: Walker, outcome: str) -> None:
        party = walker.entity.party()
        for request in self.requests:
            own = request.walker.entity in party and request is not walker.kept
            if own and request.walker.kept is request:
                self.move_on(request.walker)
            elif own and request.state not in ("blocked", "wrapping"):
                self.close(request)
        for member in party:
            member.gone = True
            member.seized.clear()
            self.inside.remove(member)
            self.totals.counts[f"{member.flow}.{outcome}"] += 1
            if outcome == "completed":
                self.totals.values[f"{member.flow}.time"].append(self.now - member.born)
        if "population" in self.model["flows"][walker.entity.flow]:
            again = self.enter(walker.entity.flow, self.now)
            again.kept = walker.kept
            self.walk(again)

    # Each step says whether the walker goes straight on.

    def step_finish(self, walker: Walker, _: Spec) -> bool:
        if walker.parent is None:
            self.leave(walker, "completed")
        else:
            walker.parent.branches -= 1
            if not walker.parent.branches:
                for held in walker.entity.seized:
                    if held.branch and held.branch.parent is walker.parent:
                        held.branch = walker.parent if walker.parent.parent else None
                self.walk(walker.parent)
        return False

    def step_leave(self, walker: Walker, step: Spec) -> bool:
        self.leave(walker, step["leave"])
        return False

    def step_delay(self, walker: Walker, step: Spec) -> bool:
        entity = walker.entity
        timer = self.after(step["delay"], partial(self.walk, walker), lambda: not entity.paused())
        self.delays.append((entity, timer))
        return False

    def step_set(self, walker: Walker, step: Spec) -> bool:
        for name, formula in step["set"].items():
            place = self.values if name in self.values else walker.entity.attributes
            place[name] = self.evaluate(walker, formula)
        return True

    def step_choose(self, walker: Walker, step: Spec) -> bool:
        taken = [b["steps"] for b in step["choose"] if self.evaluate(walker, b.get("if", "1"))]
        walker.steps[:0] = taken[0] if taken else []
        return True

    def step_parallel(self, walker: Walker, step: Spec) -> bool:
        walker.branches = len(step["parallel"])
        for steps in step["parallel"]:
            self.ready.append(Walker(walker.entity, list(steps), walker))
        return False

    def step_batch(self, walker: Walker, step: Spec) -> bool:
        members = self.gathering.setdefault(id(step), [])
        members.append(walker.entity)
        if len(members) < step["batch"]:
            return False
        first, *riders = self.gathering.pop(id(step))
        walker.entity, first.riders = first, riders
        for rider in riders:
            rider.carrier = first
        self.ready.append(walker)
        return False

    def step_unbatch(self, walker: Walker, _: Spec) -> bool:
        party = walker.entity.party()
        for member in party:
            member.riders, member.carrier = [], None
        for member in party:
            self.ready.append(Walker(member, list(walker.steps)))
        return False

    def step_release(self, walker: Walker, step: Spec) -> bool:
        names = step["release"]["any"] if isinstance(step["release"], dict) else [step["release"]]
        lineage = walker.lineage()

        def claim(held: Request) -> tuple[int, ...]:
            """Its own, then what was held at each fork, then another branch's; by the list; the latest."""
            holders = held.branch.lineage() if held.branch else lineage[-1:]
            forks_back = min(lineage.index(each) for each in holders if each in lineage)
            return (holders[0] not in lineage, forks_back, names.index(held.pools[0].name), -held.order)

        held = min((each for each in walker.entity.seized if each.pools[0].name in names), key=claim)
        walker.entity.seized.remove(held)
        self.close(held)
        return True

    def step_use(self, walker: Walker, step: Spec) -> bool:
        request = self.ask(walker, step)
        names = step["use" if "use" in step else "seize"]
        if not isinstance(names, dict):
            self.join(request, [self.pools[n] for n in ([names] if type(names) is str else names)])
        elif not any(self.pools[name].blocks for name in names["any"]):
            self.move_on(walker)
        return False

    def step_put(self, walker: Walker, step: Spec) -> bool:
        self.ask(walker, step)
        self.stirred.append(step["put" if "put" in step else "take"])
        return False

    def step_wait_until(self, walker: Walker, step: Spec) -> bool:
        ahead = [each.walker for each in self.waiting("wait_until") if each.step is step and not each.paused()]
        condition = step["wait_until"]
        if self.evaluate(walker, condition) and not any(self.evaluate(other, condition) for other in ahead):
            return True
        self.ask(walker, step)
        return False

    step_seize = step_use
    step_take = step_put

    def evaluate(self, walker: Walker, formula: str) -> int:
        """Generated formulas are `NUMBER` or `NAME OPERATOR NUMBER`."""
        if formula.isdigit():
            return int(formula)
        name, operator, number = formula.split()
        left, right = (self.values | walker.entity.attributes)[name], int(number)
        return {"+": left + right, "<": left < right, ">=": left >= right}[operator]

    def ask(self, walker: Walker, step: Spec) -> Request:
        entity = walker.entity
        backdated = self.now == 0 and "put" not in step and not entity.riders
        head_start = entity.head_start if backdated else Fraction(0)
        request = Request(walker, step, self.now - head_start, next(self.tickets))
        self.requests.append(request)
        if "patience" in step:
            left = max(Fraction(step["patience"]) - head_start, Fraction(0))
            self.after(left, partial(self.give_up, request, "reneged", None), rank=PATIENCE)
        return request

    def join(self, request: Request, pools: list[Pool]) -> None:
        request.pools = pools
        for pool in pools:
            (pool.door if pool.blocks else pool.queue).append(request)
            self.stir(pool)
        if not any(pool.blocks for pool in pools):
            self.move_on(request.walker)

    def give_up(self, request: Request, outcome: str, full: Pool | None) -> None:
        if request.state != "waiting":
            return
        names = [pool.name for pool in ([full] if full else request.pools)]
        for name in names or [request.step[key] for key in ("take", "put") if key in request.step]:
            self.totals.counts[f"{name}.{outcome}"] += 1
        self.close(request)
        walker = request.walker
        self.move_on(walker)
        instead = request.step.get("on_balk" if full else "on_renege")
        if instead is None:
            self.leave(walker, outcome)
        else:
            walker.steps[:0] = instead
            self.walk(walker)

    def waiting(self, *kinds: str) -> list[Request]:
        return [r for r in self.requests if r.state == "waiting" and any(kind in r.step for kind in kinds)]

    def settle(self) -> None:
        """Each round does the first thing that can be done, until there is none."""
        while (
            self.fire(DUE)
            or self.resume()
            or self.fire(FAILURE)
            or self.allot_all()
            or self.wake()
            or self.fire(PATIENCE)
            or self.balk()
        ):
            self.reschedule()
        self.requests = [each for each in self.requests if each.state != "over"]
        for request in self.requests:
            request.new = False

    def resume(self) -> bool:
        for walker in self.ready:
            if not walker.entity.paused():
                self.ready.remove(walker)
                self.walk(walker)
                return True
        return False

    def fire(self, rank: int) -> bool:
        due = [t for t in self.timers if t.rank == rank and t.left == 0]
        if self.shuffler and self.shuffler.random() < 0.5:
            shared = [each.work for pool in self.pools.values() if pool.discipline == "shared" for each in pool.holders]
            others = [timer for timer in due if timer not in shared]
            if others or any(not walker.entity.paused() for walker in self.ready):
                due = others
        if due:
            timer = min(due, key=lambda t: t.order or 0)
            self.timers.remove(timer)
            timer.action()
        return bool(due)

    def allot_all(self) -> bool:
        for request in sorted(self.waiting("use", "seize"), key=lambda each: each.priority):
            if not request.pools:
                self.join(request, [self.pick(request)])
        done = False
        while any([self.allot_at(name) for name in self.turns()]):  # noqa: C419 (each has its turn)
            done = True
        return done

    def turns(self) -> list[str]:
        """The resources and stocks, with those that can preempt first. The rules leave the rest open."""
        names = list(dict.fromkeys([*self.stirred, *self.pools, *self.model["stocks"]]))
        self.stirred.clear()
        if self.shuffler and self.shuffler.random() < 0.3:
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
        line = [r for r in self.waiting(kind) if r.step[kind] == stock and not r.paused()]
        if not line:
            return False
        request = line[0]
        level = self.values[stock] + sign * request.step["amount"]
        if not 0 <= level <= self.model["stocks"][stock]["capacity"]:
            return False
        self.values[stock] = level
        self.totals.counts[f"{stock}.{kind}"] += request.step["amount"]
        if kind == "take":
            request.walker.entity.head_start = Fraction(0)
            self.totals.values[f"{stock}.wait"].append(self.now - request.joined)
        self.close(request)
        self.ready.append(request.walker)
        return True

    def wake(self) -> bool:
        """Tests each condition once, before anything that those who go on have set off."""
        woken = False
        for request in self.waiting("wait_until"):
            awake = request.state == "waiting" and not request.paused()
            if awake and self.evaluate(request.walker, request.step["wait_until"]):
                self.close(request)
                self.walk(request.walker)
                woken = True
        return woken

    def balk(self) -> bool:
        for request in reversed(self.requests):
            for pool in request.pools if request.new and request.state == "waiting" else []:
                if not pool.blocks and len(pool.queue) > pool.room:
                    self.give_up(request, "balked", pool)
                    return True
        return False

    def levels(self) -> dict[str, Fraction | int]:
        levels: dict[str, Fraction | int] = dict(self.values)
        for pool in self.pools.values():
            levels |= {f"{pool.name}.{name}": level for name, level in pool.levels().items()}
        for flow in self.model["flows"]:
            levels[f"{flow}.present"] = sum(entity.flow == flow for entity in self.inside)
        for stock in self.model["stocks"]:
            levels[f"{stock}.empty"] = self.values[stock] == 0
            levels[f"{stock}.queue"] = sum(r.step["take"] == stock for r in self.waiting("take"))
        return levels

    def drained(self) -> bool:
        return not (self.to_come or self.inside or self.requests)

    def run(self, end: Fraction, drain: bool = False) -> None:
        """Runs until `end`, or with `drain` until everyone has left, if that is sooner."""
        self.settle()
        while self.now < end and not (drain and self.drained()):
            speeds = [(timer, timer.speed()) for timer in self.timers]
            span = min([end - self.now] + [t.left / speed for t, speed in speeds if speed])
            for name, level in self.levels().items():
                self.totals.areas[name] += level * span
                self.totals.peaks[name] = max(level, self.totals.peaks.get(name, level))
            for timer, speed in speeds:
                timer.left -= speed * span
            self.totals.time += span
            self.now += span
            self.settle()
