"""Whatever is given an exact value, in models that mix what theory covers with what it does not."""

import os
import random

import pytest

MODELS = int(os.environ.get("SALTUS_RANDOM_MODELS", "60"))


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = ["r", "q", "t"][: self.random.randint(1, 3)]
        self.usual = {name: self.time() for name in self.names}
        self.sliced = set()
        self.labels = 0

    def pick(self, *options):
        return self.random.choice(options)

    def rarely(self, *options, chance=0.12):
        return self.pick(*options) if self.random.random() < chance else ""

    def time(self):
        if self.random.random() < 0.65:
            return f"exponential(mean={self.pick(0.5, 0.8)})"
        return self.pick(
            "0.6", "uniform(0.1, 1)", "erlang(k=2, mean=0.7)", "0.2 + exponential(mean=0.4)",
            "kind * 0.3", "exponential(mean=kind * 0.4)", "size", "exponential(mean=1, max=1)",
            "discrete(values=[0, 1])", "0.8 / (1 + queue(r))", "if(bernoulli(0.5), 0.2, 1)",
        )  # fmt: skip

    def resource(self, name):
        order = self.pick(
            "fifo", "fifo", "fifo", "lifo", "random", "priority", "priority, preempt: resume",
            "shared", "shortest", "round_robin, quantum: 0.3",
        )  # fmt: skip
        if order.startswith(("sh", "round")):
            self.sliced.add(name)
        servers = self.pick(1, 1, 1, 2, 3, "unlimited")
        keys = self.rarely(", waiting_room: 0", ", waiting_room: 2", chance=0.2)
        if servers != "unlimited":
            counts = self.pick("busy", "clock")
            keys += self.rarely(f", breakdowns: {{after: uniform(5, 9), repair: 1, counts: {counts}}}")
        return f"{name}: {{servers: {servers}, discipline: {order}, target: 0.35, states: 3{keys}}}"

    def visit(self):
        name = self.pick(*self.names)
        time = self.rarely(self.time(), chance=0.2) or self.usual[name]
        keys = self.rarely(", priority: kind", ", priority: 2", ", priority: size", chance=0.4)
        if name not in self.sliced and self.random.random() < 0.15:
            return f"{{seize: {name}{keys}}}, {{delay: '{time}'}}, {{release: {name}}}"
        keys += self.rarely(", wrap_up: 0.2", ", wrap_up: exponential(mean=0.2)")
        keys += self.rarely(", on_balk: [{delay: 1}]", chance=0.3)
        keys += self.rarely(
            ", patience: 1",
            ", patience: exponential(mean=1)",
            ", patience: exponential(mean=1), on_renege: [{delay: 1}]",
        )
        return f"{{use: {name}, for: '{time}'{keys}}}"

    def step(self, depth):
        kind = self.pick(*["visit"] * 6, "delay", "delay", "choose", "choose", "loop", "parallel")
        if kind == "visit" or depth == 2:
            return self.visit()
        if kind == "delay":
            return f"{{delay: '{self.time()}'}}"
        inner = self.step(depth + 1)
        if kind == "parallel":
            return f"{{parallel: [[{inner}], [{self.visit()}]]}}"
        if kind == "loop":
            self.labels += 1
            again = f"{{chance: 0.3, steps: [{{goto: l{self.labels}}}]}}"
            return f"{{label: l{self.labels}}}, {inner}, {{choose: [{again}]}}"
        test = self.pick("chance: 0.4", "chance: kind / 4", "if: kind == 1", "if: size > 0.5")
        other = self.pick("{leave: gone}", "{delay: 0}", self.visit())
        return f"{{choose: [{{{test}, steps: [{inner}]}}, {{chance: 0.3, steps: [{other}]}}]}}"

    def flow(self):
        steps = ["{set: {kind: 'integer(1, 2)', size: 'uniform(0, 1)'}}"]
        steps += [self.step(0) for _ in range(self.pick(1, 1, 2, 3))]
        if self.random.random() < 0.2:
            think = self.pick("exponential(mean=3)", "uniform(1, 4)")
            return f"{{population: 4, steps: [{{delay: '{think}'}}, {', '.join(steps)}]}}"
        arrivals = self.rarely("every: 'uniform(1, 5)'", "every: 3", "rate: 0.1, group: 2", chance=0.25)
        return f"{{arrivals: {{{arrivals or 'rate: 0.3'}}}, steps: [{', '.join(steps)}]}}"

    def model(self):
        resources = ", ".join(self.resource(name) for name in self.names)
        flows = "".join(f"  f{i}: {self.flow()}\n" for i in range(self.pick(1, 1, 2)))
        return f"resources: {{{resources}}}\nflows:\n{flows}run: {{warmup: 500, duration: 10000}}\n"


class FamilyGenerator(Generator):
    """Its resources are families, and its steps pick among their members, follow routes, race and spawn."""

    def resource(self, name):
        order = self.pick(*["fifo"] * 5, "priority", "priority", "priority, preempt: resume", "priority, preempt: drop")
        keys = self.rarely(", waiting_room: 0", ", waiting_room: 2", chance=0.2)
        keys += self.rarely(", breakdowns: {after: uniform(5, 9), repair: 1}", chance=0.06)
        return f"{name}: {{each: 2, as: k, servers: {self.pick(1, 1, 'k')}, discipline: {order}, target: 0.35{keys}}}"

    def need(self, name):
        line = f"{{any: {name}, line: common{self.rarely(', as: kind', ', as: v, least: -v')}}}"
        keyed = f"'{name}[{self.pick('kind', '3 - kind', 'integer(1, 2)', 'other[kind]', 2)}]'"
        return self.rarely(line, keyed, f"{{any: {name}}}") or (line if name == "r" else keyed)

    def visit(self):
        name = self.pick(*self.names)
        time = self.rarely(self.time(), "takes[kind]", chance=0.2) or self.usual[name]
        keys = self.rarely(", priority: kind", ", priority: {0: 2, 0.5: 1}", chance=0.3)
        if self.random.random() < 0.2:
            return f"{{seize: {self.need(name)}{keys}}}, {{delay: '{time}'}}, {{release: {name}}}"
        keys += self.rarely(", wrap_up: 0.2", ", together: 2", ", setup: {by: kind, for: 0.1}")
        keys += self.rarely(", patience: exponential(mean=1)", ", renege_if: queue(r) > 1")
        return f"{{use: {self.need(name)}, for: '{time}'{keys}}}"

    def step(self, depth):
        kind = self.rarely("route", "route", "count", "race", "spawn", chance=0.3) if depth == 0 else ""
        if kind == "route":
            return f"{{for_each: 'route[kind]', as: op, steps: [{{set: {{kind: op.at}}}}, {self.step(1)}]}}"
        if kind == "count":
            return f"{{for_each: {self.pick('kind', 2, 'bernoulli(0.5)')}, steps: [{self.step(1)}]}}"
        if kind == "race":
            return f"{{first_of: [[{self.visit()}], [{{delay: 1}}]]}}"
        return f"{{spawn: child, wait: {self.pick('true', 'false')}}}" if kind else super().step(depth)

    def model(self):
        tables = "{other: [2, 1], takes: [0.3, exponential(mean=0.8)], route: [[{at: 2}, {at: 1}], [{at: 2}, {at: 2}]]}"
        child = f"  child: {{arrivals: {{at: []}}, steps: [{{set: {{kind: 1, size: 1}}}}, {self.visit()}]}}\n"
        return f"tables: {tables}\n" + super().model().replace("\nrun:", f"\n{child}run:")


@pytest.mark.parametrize("generator", [Generator, FamilyGenerator])
@pytest.mark.parametrize("first", range(0, MODELS, 20))
@pytest.mark.unsanitized
def test_every_exact_value_agrees_with_a_simulation(saltus, simulated, generator, first):
    with_waits = 0
    for seed in range(first, first + 20):
        text = generator(seed).model()
        print(f"seed {seed}:\n{text}")
        if "Exact" in saltus.run(text, command="check").stdout:
            with_waits += any(name.endswith("wait.mean") for name in simulated(text))
    assert with_waits > 0
