"""Seeded random flow models, with listed arrivals and constant durations."""

import json
import os
import random
from fractions import Fraction
from itertools import count
from typing import Any

from reference_parts import Spec

FEATURES = (
    "lifo", "shortest", "priority", "preempt", "shared", "round_robin", "shifts", "interrupt",
    "breakdowns", "room", "block", "units", "wrap_up", "patience", "instead", "joint", "any",
    "seize", "parallel", "batch", "stock", "variable", "population", "group", "negative", "warmup",
    "handover", "signal",
)  # fmt: skip

# Each of these is left out of a model that has any of the features beside it.
APART = {
    "negative": {
        "parallel",
        "handover",
        "signal",
        "variable",
    },  # Which wait is the first, and takes the wait before time 0.
    "joint": {"room"},  # The rules do not say where a balk counts if both are full.
    "any": {"units"},  # Nor how a queue of large requests is measured.
}


def how_many(usual: int) -> int:
    """The number of seeds for a test to try."""
    return int(os.environ.get("SALTUS_RANDOM_MODELS", usual))


def as_floats(spec: Any) -> Any:
    if isinstance(spec, list):
        return [as_floats(item) for item in spec]
    if isinstance(spec, dict):
        return {as_floats(key): as_floats(value) for key, value in spec.items()}
    return float(spec) if isinstance(spec, Fraction) else spec


def as_text(model):
    text = json.dumps({key: value for key, value in model.items() if value})
    return text.replace('{"unbatch": null}', '"unbatch"')


class Maker:
    """Even seeds give whole numbers, and so many ties. Of the odd ones, half give hardly any ties, and
    half give multiples of 7/10 or 5/6, which tie on paper and not in binary."""

    def __init__(self, seed: int, features: tuple[str, ...] = FEATURES) -> None:
        self.random = random.Random(seed)
        self.grain = 4096 if seed % 4 == 1 else 1
        self.scale = {3: Fraction(7, 10), 7: Fraction(5, 6)}.get(seed % 8, Fraction(1))
        self.signals = count()
        self.features = {each for each in features if self.random.random() < 0.4}
        for feature, others in APART.items():
            if self.features & others:
                self.features.discard(feature)
        self.resources = {f"r{n}": self.resource() for n in range(self.random.randint(1, 3))}

    def has(self, feature: str, chance: float = 0.5) -> bool:
        return feature in self.features and self.random.random() < chance

    def time(self, most: int, least: int = 1) -> Fraction:
        return self.scale * self.random.randint(least * self.grain, most * self.grain) / self.grain

    def shifts(self) -> dict[Fraction | int | str, Fraction | int]:
        first = self.time(8)
        second = first + self.time(6)
        table: dict[Fraction | int | str, Fraction | int] = {0: self.random.randint(0, 3)}
        table |= {first: self.random.randint(0, 2), second: self.random.randint(1, 3)}
        if self.random.random() < 0.5:
            table["repeat"] = second + self.time(6)
        return table

    def resource(self) -> Spec:
        spec: Spec = {"servers": self.random.choice([1, 1, 2, 3]), "target": self.time(3)}
        others = [d for d in ("lifo", "shortest", "priority", "shared", "round_robin") if self.has(d)]
        if self.has("preempt", 0.7):
            spec |= {"discipline": "priority", "preempt": self.random.choice(["resume", "restart"])}
        elif others:
            spec["discipline"] = self.random.choice(others)
        if spec.get("discipline") == "round_robin":
            spec["quantum"] = self.time(3)
        shared = spec.get("discipline") == "shared"
        if self.has("shifts") or self.has("interrupt"):
            spec["servers"] = self.shifts()
            # The rules do not say what becomes of a turn that is interrupted.
            if self.has("interrupt", 0.8) and not shared and "quantum" not in spec:
                spec["shift_end"] = "interrupt"
        if self.has("breakdowns"):
            counts = "clock" if shared else self.random.choice(["clock", "busy"])
            spec["breakdowns"] = {"after": self.time(9, 3), "repair": self.time(3), "counts": counts}
        if self.has("block"):
            spec |= {"waiting_room": self.random.randint(0, 1), "when_full": "block"}
        elif self.has("room"):
            spec["waiting_room"] = self.random.randint(0, 2)
        return spec

    def having(self, *disciplines: str) -> list[str]:
        return [n for n, r in self.resources.items() if r.get("discipline", "fifo") in disciplines]

    def options(self, names: list[str]) -> Spec:
        options: Spec = {}
        if set(names) <= set(self.having("priority")):
            options["priority"] = self.random.randint(0, 3)
        if self.has("units", 0.3) and not set(names) & set(self.having("shared")):
            options["units"] = 2
        if self.has("patience"):
            options["patience"] = self.time(6)
        return options

    def use(self) -> Spec:
        names = [self.random.choice(list(self.resources))]
        step: Spec = {"use": names[0]}
        alike = self.having(self.random.choice(["fifo", "priority"]))
        alike = [name for name in alike if "when_full" not in self.resources[name]]
        queued = [name for name in self.resources if name not in self.having("shared")]
        if self.has("joint") and len(alike) > 1:
            step["use"] = names = self.random.sample(alike, 2)
        elif self.has("any") and len(queued) > 1:
            names = self.random.sample(queued, 2)
            step["use"] = {"any": names}
        step |= {"for": self.time(5)} | self.options(names)
        if self.has("wrap_up"):
            step["wrap_up"] = self.time(3)
        if "patience" in step and self.has("instead"):
            step["on_renege"] = [{"delay": self.time(3)}]
        specs = [self.resources[name] for name in names]
        if self.has("instead") and all("waiting_room" in s and "when_full" not in s for s in specs):
            step["on_balk"] = [{"delay": self.time(3)}]
        return step

    def holding(self, may_choose: bool) -> tuple[Spec, Spec]:
        """A `seize` and its `release`."""
        holdable = self.having("fifo", "lifo", "priority")
        names = [self.random.choice(holdable)]
        what: str | Spec = names[0]
        if may_choose and len(holdable) > 1 and self.has("any", 0.7):
            names = self.random.sample(holdable, 2)
            what = {"any": names}
        back = what if len(names) == 1 else {"any": self.random.sample(names, 2)}
        return {"seize": what} | self.options(names), {"release": back}

    def signal(self) -> tuple[Spec, Spec, Spec]:
        """Steps that clear an attribute, set it and wait for it."""
        name = f"done{next(self.signals)}"
        return {"set": {name: "0"}}, {"set": {name: "1"}}, {"wait_until": f"{name} >= 1"}

    def fork(self, *branches: list[Spec]) -> Spec:
        return {"parallel": self.random.sample(branches, len(branches))}

    def handover(self) -> list[Spec]:
        """What one branch or the entity has seized is released by another."""
        seize, release = self.holding(may_choose=True)
        one, other = self.steps(2), self.steps(2)
        clear, give, wait = self.signal()
        choices = [
            [seize, self.fork([*one, release], other)],
            [self.fork([seize, *one], other), *self.steps(2), release],
            [clear, self.fork([seize, give, *one], [wait, *other, release])],
            [seize, self.fork([*one, release], [seize, *other, release])],
            [self.fork([seize, *one, release], [seize, *other, release])],
            [seize, self.fork([seize, self.fork([*one, release], other)], self.steps(2)), release],
        ]
        return self.random.choice(choices)

    def piece(self, depth: int, holds: bool) -> list[Spec]:
        """One step, or a few that belong together.

        Inside a holding nothing is seized with `any`, whose release might give back the outer one."""
        holdable = self.having("fifo", "lifo", "priority")
        if depth < 2 and holdable and self.has("seize", 0.35):
            seize, release = self.holding(may_choose=not holds)
            return [seize, *self.steps(depth + 1, holds=True), release]
        if depth < 2 and holdable and not holds and self.has("handover", 0.3):
            return self.handover()
        if depth < 2 and self.has("parallel", 0.25):
            return [self.fork(self.steps(depth + 1), self.steps(depth + 1))]
        if depth < 2 and self.has("signal", 0.2):
            clear, give, wait = self.signal()
            wait |= {"patience": self.time(9)} if self.has("patience") else {}
            return [clear, self.fork([*self.steps(2), give], [wait, *self.steps(2)])]
        if depth == 0 and self.has("batch", 0.25):
            return [{"batch": 2}, *self.steps(1), {"unbatch": None}]
        if self.has("stock", 0.3):
            step: Spec = {self.random.choice(["put", "take"]): "store"}
            return [step | {"amount": self.random.randint(1, 2), "patience": self.time(9)}]
        if self.has("variable", 0.3):
            limit = self.random.randint(1, 4)
            choices: list[Spec] = [
                {"set": {"tally": "tally + 1"}},
                {"set": {"tally": "0"}},
                {"wait_until": f"tally < {limit}", "patience": self.time(9)},
                {"choose": [{"if": f"tally >= {limit}", "steps": [{"leave": "early"}]}]},
            ]
            return [choices[0], self.random.choice(choices)]
        return [self.use() if self.random.random() < 0.8 else {"delay": self.time(4)}]

    def steps(self, depth: int, holds: bool = False) -> list[Spec]:
        pieces = self.random.randint(1, 2 if depth else 3)
        return [step for _ in range(pieces) for step in self.piece(depth, holds)]

    def flow(self) -> Spec:
        if self.has("population", 0.3):
            steps = [{"delay": self.time(6, 2)}, *self.steps(1)]
            return {"population": self.random.randint(1, 2), "steps": steps}
        first = -3 if self.has("negative") else 0
        times = [self.time(14, first) for _ in range(self.random.randint(1, 5))]
        arrivals: Spec = {"at": times} | ({"group": 2} if self.has("group") else {})
        return {"arrivals": arrivals, "steps": self.steps(0)}

    def model(self) -> Spec:
        flows = {f"f{n}": self.flow() for n in range(self.random.randint(1, 3))}
        run = {"warmup": self.time(8)} if self.has("warmup") else {}
        if run or any("population" in f for f in flows.values()) or self.random.random() < 0.3:
            run["duration"] = self.time(40, 10)
        model = {
            "resources": self.resources,
            "stocks": {"store": {"initial": 1, "capacity": 3}} if self.has("stock", 1) else {},
            "variables": {"tally": 0} if self.has("variable", 1) else {},
            "flows": flows,
            "run": run,
        }
        return dict(as_floats(model))
