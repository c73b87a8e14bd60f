"""What each step does in the reference simulator."""

from fractions import Fraction
from functools import partial

from reference_clock import LAST, PATIENCE
from reference_entities import Entities, Gathering
from reference_formulas import words
from reference_parts import Entity, Need, Request, Spec, Walker, ends_of, listed

KEEP_SERVERS = {"set", "choose", "record", "release", "use", "seize", "label", "goto", "for_each", "list", "restore"}


class Steps(Entities):
    def walk(self, walker: Walker) -> None:
        while walker.alive():
            if walker.entity.paused():
                self.ready.append(walker)
                return
            step = walker.steps.pop(0) if walker.steps else {"finish": True}
            if isinstance(step, list):
                step = {"list": step}
            kind = next(iter(step))
            laps = kind == "finish" and not walker.parent and self.laps(walker.entity)
            if not (kind in KEEP_SERVERS or laps or (kind == "spawn" and not step.get("wait"))):
                self.move_on(walker)
            if not getattr(self, f"step_{kind}")(walker, step):
                return

    # Each step says whether the walker goes straight on.

    def step_finish(self, walker: Walker, _: Spec) -> bool:
        parent = walker.parent
        if parent is None:
            self.leave(walker.entity, "completed", walker)
            return False
        parent.branches.remove(walker)
        if parent.racing:
            self.effects.add("first_of")
            losers, parent.branches = set(parent.branches), []

            def lost(each: Walker | None) -> bool:
                return each is not None and not losers.isdisjoint(each.lineage())

            self.stop(lost, lambda held: lost(held.branch))
        if not parent.branches:
            for held in walker.entity.seized:
                if held.branch and held.branch.parent is parent:
                    held.branch = parent if parent.parent else None
            self.walk(parent)
        return False

    def step_end_with(self, _: Walker, step: Spec) -> bool:
        """The last step of a repair."""
        step["end_with"]()
        return False

    def step_leave(self, walker: Walker, step: Spec) -> bool:
        self.leave(walker.entity, step["leave"])
        return False

    def step_delay(self, walker: Walker, step: Spec) -> bool:
        entity, length = walker.entity, self.evaluate(step["delay"], walker.own())
        self.delays.append((entity, self.after(length, partial(self.walk, walker), lambda: not entity.paused())))
        return False

    def step_set(self, walker: Walker, step: Spec) -> bool:
        for name, formula in step["set"].items():
            self.assign(name, self.evaluate(formula, walker.own()), walker.own(), walker.entity.attributes)
        return True

    def step_record(self, walker: Walker, step: Spec) -> bool:
        for name, formula in step["record"].items():
            self.ledger.observe(self.resolve(name, walker.own()), self.now, self.evaluate(formula, walker.own()))
        return True

    def step_choose(self, walker: Walker, step: Spec) -> bool:
        taken = [b["steps"] for b in step["choose"] if self.evaluate(b.get("if", 1), walker.own())]
        walker.steps[:0] = taken[0] if taken else []
        return True

    def step_list(self, walker: Walker, step: Spec) -> bool:
        self.effects.add("list")
        walker.steps[:0] = [*step["list"], {"restore": {"labels": walker.labels}}]
        return True

    def step_restore(self, walker: Walker, step: Spec) -> bool:
        """The end of a list, or the start of a round of `for_each`."""
        walker.labels = step["restore"].get("labels", walker.labels)
        walker.rows = walker.rows | step["restore"].get("rows", {})
        return True

    def step_label(self, walker: Walker, step: Spec) -> bool:
        walker.labels = walker.labels | {step["label"]: list(walker.steps)}
        return True

    def step_goto(self, walker: Walker, step: Spec) -> bool:
        """Only to a label that has been passed."""
        walker.steps = list(walker.labels[step["goto"]])
        return True

    def step_for_each(self, walker: Walker, step: Spec) -> bool:
        rows, name = self.evaluate(step["for_each"], walker.own()), step["as"]
        rounds = []
        for row in rows if isinstance(rows, list) else range(1, rows + 1):
            self.effects.add("for_each")
            cells = {f"{name}.{key}": cell for key, cell in row.items()} if isinstance(row, dict) else {name: row}
            rounds += [{"restore": {"rows": {key: self.evaluate(c, {}) for key, c in cells.items()}}}, *step["steps"]]
        walker.steps[:0] = rounds
        return True

    def step_parallel(self, walker: Walker, step: Spec) -> bool:
        walker.racing = "first_of" in step
        branches = step["first_of" if walker.racing else "parallel"]
        walker.branches = [Walker(walker.entity, list(steps), walker, walker.rows) for steps in branches]
        self.ready += walker.branches
        return False

    def step_spawn(self, walker: Walker, step: Spec) -> bool:
        for _ in range(self.evaluate(step.get("group", 1), walker.own())):
            self.effects.add("spawn")
            self.ready.append(self.enter(step["spawn"], self.now, walker.entity.attributes))
            if step.get("wait"):
                self.inside[-1].awaited_by = walker
                walker.offspring += 1
        return not walker.offspring

    def step_batch(self, walker: Walker, step: Spec) -> bool:
        own = walker.own()
        others = [each for each in self.gatherings if each.step is step]
        fitting = [each for each in others if self.evaluate(step.get("if", 1), own | ends_of(each.members))]
        if fitting[:1] != others[:1]:
            self.effects.add("batch_if")
        gathering = fitting[0] if fitting else Gathering(step, self.evaluate(step["batch"], own), walker)
        if not fitting:
            self.gatherings.append(gathering)
            if "timeout" in step:
                gathering.timeout = self.after(step["timeout"], partial(self.set_off, gathering), rank=LAST)
        gathering.members.append(walker.entity)
        walker.entity.walker = None
        if len(gathering.members) == gathering.size:
            self.set_off(gathering)
        return False

    def set_off(self, gathering: Gathering) -> None:
        if len(gathering.members) < gathering.size:
            self.effects.add("batch_timeout")
        elif isinstance(gathering.step["batch"], str):
            self.effects.add("batch_size")
        self.gatherings.remove(gathering)
        self.cancel(gathering.timeout)
        batch = Entity(None, self.now, attributes=dict(gathering.members[0].attributes), members=gathering.members)
        for member in batch.members:
            member.batch = batch
        self.ready.append(gathering.place.copy_for(batch))

    def step_unbatch(self, walker: Walker, _: Spec) -> bool:
        """Generated batches hold nothing of their own by now."""
        batch = walker.entity
        if not batch.members:
            return True
        batch.members[0].attributes = batch.attributes
        for member in batch.members:
            member.batch = None
            self.ready.append(walker.copy_for(member))
        return False

    def step_release(self, walker: Walker, step: Spec) -> bool:
        references = step["release"]["any"] if isinstance(step["release"], dict) else step["release"]
        items = [self.spelled_out(self.resolve(each, walker.own())) for each in listed(references)]
        places = {name: place for place, names in enumerate(items) for name in names}
        lineage = walker.lineage()

        def claim(held: Request) -> tuple[int, ...]:
            """Its own, then what was held at each fork, then another branch's; by the list; the latest."""
            holders = held.branch.lineage() if held.branch else lineage[-1:]
            forks_back = min(lineage.index(each) for each in holders if each in lineage)
            return (holders[0] not in lineage, forks_back, places[held.pools[0].name], -held.order)

        self.release(min((each for each in walker.entity.seized if each.pools[0].name in places), key=claim))
        return True

    def need(self, item: str | Spec, own: Spec) -> Need:
        spec = item if isinstance(item, dict) else {}
        references = listed(spec.get("any", item))
        pools = [self.pools[name] for each in references for name in self.spelled_out(self.resolve(each, own))]
        able = [pool for pool in pools if self.evaluate(spec.get("if", 1), own | {spec.get("as", ""): pool.key})]
        if able != pools:
            self.effects.add("any_if")
        return Need(able, spec)

    def step_use(self, walker: Walker, step: Spec) -> bool:
        request, own = self.ask(walker, step), walker.own()
        request.sequel = list(walker.steps)
        request.needs = [self.need(item, own) for item in listed(step["use" if "use" in step else "seize"])]
        together = step.get("together", {})
        terms = {key: step[key] for key in ("for", "wrap_up", "units") if key in step}
        terms |= together if isinstance(together, dict) else {"max": together}
        terms |= {key: value for key, value in step.get("setup", {}).items() if key != "for"}
        unknown = {need.spec.get("as") for need in request.needs}
        request.terms = {key: self.evaluate(term, own) for key, term in terms.items() if not words(term) & unknown}
        self.prioritize(request, step.get("priority", 0))
        if all(need.line in (None, "common") for need in request.needs):
            self.join(request)
        elif not any(pool.blocks for pool in request.needs[0].options):
            self.move_on(walker)
        return False

    def prioritize(self, request: Request, priority: int | str | dict[Fraction, int | str]) -> None:
        def promote(value: int) -> None:
            if request.state == "waiting":
                self.effects.update(["ageing"] if self.now > request.joined else [])
                request.terms["priority"] = value
                for pool in request.pools:
                    self.stir(pool)

        named = self.parameters.get(priority, priority) if isinstance(priority, str) else priority
        for time, formula in sorted(named.items()) if isinstance(named, dict) else [(0, priority)]:
            change = partial(promote, self.evaluate(formula, request.walker.own()))
            if request.joined + time <= self.now:
                change()
            else:
                self.after(request.joined + time - self.now, change)

    def step_put(self, walker: Walker, step: Spec) -> bool:
        request = self.ask(walker, step)
        request.stock = self.resolve(step["put" if "put" in step else "take"], walker.own())
        request.terms["amount"] = self.evaluate(step["amount"], walker.own())
        self.stirred.append(request.stock)
        return False

    def step_wait_until(self, walker: Walker, step: Spec) -> bool:
        ahead = [each.walker for each in self.waiting("wait_until") if each.step is step and not each.paused()]
        holds = [self.evaluate(step["wait_until"], each.own()) for each in (walker, *ahead)]
        # One whose condition is false may be due to be tested all the same.
        if holds[0] and not any(holds[1:]) and not (ahead and self.otherwise()):
            return True
        self.ask(walker, step)
        return False

    step_first_of = step_parallel
    step_seize = step_use
    step_take = step_put

    def ask(self, walker: Walker, step: Spec) -> Request:
        head_start = walker.entity.head_start if self.now == 0 and "put" not in step else Fraction(0)
        request = Request(walker, step, self.now - head_start, next(self.tickets))
        self.requests.append(request)
        if "patience" in step:
            left = max(self.evaluate(step["patience"], walker.own()) - head_start, Fraction(0))
            self.after(left, partial(self.give_up, request, "reneged", None), rank=PATIENCE)
        return request
