"""Seeded random flow models that mix families, tables and the other richer keys with all that `Maker` has.

Each entity starts with the attributes `k` (1 or 2), `kind` (red or blue), `size` (1 to 3) and `came`, which
depend on how many came before it. Whatever is a time is under one of the keys in `TIME_KEYS`, or in a timetable.
"""

from fractions import Fraction
from itertools import count
from typing import Any

from random_models import FEATURES, Maker, as_floats
from reference_parts import Spec, as_fractions

RICH_FEATURES = (
    "family", "stock_family", "variable_family", "record_family", "diary", "table", "for_each", "list",
    "common", "jockey", "as", "least", "any_in_list", "together", "setup", "ageing", "renege_if", "first_of",
    "spawn", "spawn_and_wait", "batch_size", "batch_if", "batch_timeout", "servers_follow", "room_follows",
    "drop", "bump", "kinds", "crew", "finish", "arrivals_if", "scale", "timetable", "until", "average", "value",
    "periods",
)  # fmt: skip

TIME_KEYS = {"for", "wrap_up", "patience", "delay", "target", "quantum", "after", "repair", "repeat", "duration"}
TIME_KEYS |= {"warmup", "at", "every", "until", "timeout", "periods", "cycle", "work", "slow"}

KINDS = ["red", "blue"]
START = {"made": "made + 1", "k": "mod(made, 2) + 1", "size": "mod(made, 3) + 1", "kind": "kinds[k]", "came": "now"}
CROWDED = ("jockey", "bump", "drop", "any_in_list", "finish")  # These show only where entities get in each other's way.
QUEUES = ("fifo", "lifo", "priority", "shortest")


class RichMaker(Maker):
    def __init__(self, seed: int) -> None:
        self.names = count()
        self.rows: list[str] = []  # The names of the rows of `route` that enclosing loops are at.
        self.spawning = True
        self.jockey_lists: list[list[str]] = []
        super().__init__(seed, FEATURES + RICH_FEATURES)
        if "any_in_list" in self.features and len(self.resources) == 1:
            self.resources["r1"] = self.resource()
        for name in self.resources:
            self.add_crews(name)

    def one_of(self, *choices: Any) -> Any:
        return self.random.choice(choices)

    def perhaps(self, feature: str, chance: float = 0.5, **keys: Any) -> Spec:
        return keys if self.has(feature, chance) else {}

    # Resources

    def resource(self) -> Spec:
        spec = super().resource() | {"states": 3}
        if any(self.has(feature, 0.8) for feature in ("ageing", "drop", "bump")):
            spec["discipline"] = "priority"
            spec.pop("quantum", None)
            spec |= self.perhaps("drop", 0.8, preempt="drop")
            spec |= self.perhaps("bump", 0.8, when_full="bump", waiting_room=self.one_of(1, 1, 2))
        elif (
            any(self.has(each) for each in ("common", "jockey", "any_in_list")) and spec.get("discipline") != "priority"
        ):
            spec = {key: value for key, value in spec.items() if key not in ("discipline", "quantum")}
        if self.has("servers_follow"):
            spec["servers"] = self.one_of("lever", "lever + 1", "2 - lever")
        if self.has("room_follows"):
            spec["waiting_room"] = self.one_of("lever", "3 - lever")
        if any(self.has(feature) for feature in ("kinds", "crew", "finish")):
            shared = spec.get("discipline") == "shared"
            spec["breakdowns"] = [self.breakdown(shared) for _ in range(1 + self.has("kinds", 1))]
        if any(self.has(feature, 0.6) for feature in ("family", "jockey", "least")):
            spec |= {"each": self.one_of(2, 2, 3, KINDS, "product"), "as": "member"}
            if spec["each"] in (KINDS, "product") and isinstance(spec["servers"], int):
                spec["servers"] = "product[member].staff"
            elif isinstance(spec["servers"], int):
                spec["servers"] = 1
        return spec

    def breakdown(self, shared: bool) -> Spec:
        spec = {"after": self.time(14, 4), "repair": self.time(3)}
        return (
            spec
            if shared
            else spec | {"counts": self.one_of("clock", "busy")} | self.perhaps("finish", 0.8, job="finish")
        )

    def add_crews(self, name: str) -> None:
        """A crew comes earlier in the list than what it repairs, so that repairs do not wait for each other."""
        crews = [n for n, r in self.resources.items() if n < name and "waiting_room" not in r]
        crews = [each for each in crews if self.resources[each].get("preempt") != "drop"]
        kinds = self.resources[name].get("breakdowns")
        for kind in kinds if isinstance(kinds, list) else []:
            if self.has("crew", 0.8):
                crew = self.one_of(*crews, "crew")
                kind["use"] = {"any": crew, "line": "own"} if "each" in self.resources.get(crew, {}) else crew
                if crew in ("crew", *self.having("priority")):
                    kind["priority"] = self.random.randint(0, 3)

    def member(self, name: str) -> str:
        """The resource, or one of its members."""
        each = self.resources[name].get("each")
        if isinstance(each, int):
            return f"{name}[{self.one_of('k', '3 - k', 1, *(f'{row}.place' for row in self.rows))}]"
        return f"{name}[{self.one_of('kind', 'kinds[3 - k]', 'red')}]" if each else name

    # Values

    def length(self, most: int) -> Fraction | str:
        if self.rows and self.random.random() < 0.5:
            return f"{self.rows[-1]}.work"
        if self.has("table", 0.3):
            return self.one_of("product[kind].work", "change[red, kind].work", "change[kind, blue].work * size")
        return "product[red].work * (1 + rota)" if self.has("timetable", 0.2) else self.time(most)

    def condition(self, attributes: bool = True) -> str:
        """One that is true now and then."""
        resource = self.one_of(*self.resources)
        choices = ["lever == 0", "lever == 2", f"queue({resource}) >= 2", f"busy({resource}) == 0"]
        choices += ["rota == 1"] * 2 * self.has("timetable", 1)
        if attributes:
            choices += ["lever == k", f"queue({self.member(resource)}) >= size"]
            choices += ["seats[kind] >= 2"] * self.has("variable_family", 1)
            choices += ["booked[kind, size] >= 2"] * self.has("diary", 1)
        return self.random.choice(choices)

    def impatience(self) -> Spec:
        keys = self.perhaps("patience", 0.4, patience=self.length(6))
        return keys | self.perhaps("renege_if", 0.4, renege_if=self.condition())

    # Visits to resources

    def choice(self, names: list[str], jockey: bool) -> tuple[list[str], Spec | None]:
        """An `any` among the first of the resources and perhaps another, and the names that it has."""
        line = "jockey" if jockey and self.has("jockey", 0.7) else "common" if self.has("common", 0.7) else "own"
        if line == "own" and not any(self.has(feature, 0.4) for feature in ("any", "as", "least", "any_in_list")):
            return names[:1], None
        names = [n for n in names if n in self.having(*QUEUES, "round_robin")]
        if line != "own":
            kind = "priority" if names and names[0] in self.having("priority") else "fifo"
            names = [name for name in names if name in self.having(kind)]
        family = bool(names) and "each" in self.resources[names[0]]
        names = names[: self.one_of(1, 1, 2) if family else 2]
        if len(names) < 2 and not family:
            return [], None
        if line == "jockey":  # The rules do not say which of two lists moves first, to a resource that is in both.
            names = next((other for other in self.jockey_lists if set(other) & set(names)), names)
            self.jockey_lists.append(names)
        spec: Spec = {"any": names if len(names) > 1 else names[0], "line": line}
        if len(names) == 1 and (self.has("as", 0.8) or self.has("least", 0.8)):
            number = next(self.names)
            spec["as"] = mine = f"mine{number}"
            numbered = isinstance(self.resources[names[0]]["each"], int)
            spec |= self.perhaps("least", 0.8, least=f"abs({mine} - size)" if numbered else f"{mine} != kind")
            if number % 3 == 0 and line != "jockey":
                spec["if"] = f"{mine} != size" if numbered else f"{mine} == kind"
        return names, spec

    def wanted(self, usable: list[str], may_choose: bool, may_list: bool) -> tuple[list[str], Any]:
        """What a step asks for, and the names in that."""
        order = self.random.sample(usable, len(usable))
        alike = self.having("priority" if order[0] in self.having("priority") else "fifo")
        alike = [name for name in order if name in alike and self.resources[name].get("when_full") != "block"]
        # The rules do not say where a balk counts if two are full.
        alike[1:] = [
            name for name in alike[1:] if not all("waiting_room" in self.resources[n] for n in (name, alike[0]))
        ]
        if may_list and len(alike) > 1 and (self.has("joint", 0.3) or self.has("any_in_list", 0.7)):
            names, choice = self.choice(alike[1:], jockey=False) if self.has("any_in_list", 1) else ([], None)
            items = [self.member(alike[0]), choice or self.member(alike[1])]
            return [alike[0], *(names if choice else alike[1:2])], self.random.sample(items, 2)
        names, choice = self.choice(order, jockey=True) if may_choose else ([], None)
        return (names, choice) if choice else (order[:1], self.member(order[0]))

    def terms(self, names: list[str], what: Any) -> Spec:
        """The keys that `use` and `seize` share."""
        keys = self.impatience()
        lines = {item["line"] for item in (what if isinstance(what, list) else [what]) if isinstance(item, dict)}
        if set(names) <= set(self.having("priority")):
            keys["priority"] = self.one_of(0, 1, 2, 3, "size", "size", "size", "k")
            keys |= self.perhaps("ageing", 0.5, priority=self.one_of("ageing", {0: "size", self.time(3): 0}))
        if lines <= {"common"} and self.has("units", 0.15) and not set(names) & set(self.having("shared")):
            keys["units"] = self.one_of(2, "k")
        if set(names) <= set(self.having(*QUEUES)) and self.has("setup", 0.7):
            length = self.one_of(self.time(3), "change[previous, kind].work")
            keys["setup"] = {"by": "kind", "for": length} | self.one_of({}, {"initial": "red"})
        return keys

    def use(self) -> Spec:
        names, what = self.wanted(list(self.resources), may_choose=True, may_list=True)
        step = {"use": what, "for": self.length(5)} | self.terms(names, what)
        step |= self.perhaps("wrap_up", 0.4, wrap_up=self.length(3))
        choices = [item for item in (what if isinstance(what, list) else [what]) if isinstance(item, dict)]
        for choice in choices:
            if "as" in choice and self.has("as", 0.8):
                key = choice["as"] if type(self.resources[choice["any"]]["each"]) is not int else None
                step["for"] = f"product[{key}].work" if key else f"product[kind].work * {choice['as']}"
        jockeys = any(choice["line"] == "jockey" for choice in choices)
        if set(names) <= set(self.having(*QUEUES)) and not jockeys and self.has("together", 0.6):
            step["together"] = self.one_of(2, 3, "size", {"min": 2, "max": 3})
        specs = [self.resources[name] for name in names]
        ways = {
            "on_renege": "patience" in step or "renege_if" in step,
            "on_balk": all("waiting_room" in spec and spec.get("when_full") != "block" for spec in specs),
            "on_drop": any(spec.get("preempt") == "drop" for spec in specs),
        }
        return step | {way: [{"delay": self.time(3)}] for way, can in ways.items() if can and self.has("instead")}

    def holding(self, may_choose: bool) -> tuple[Spec, Spec]:
        names, what = self.wanted(self.having("fifo", "lifo", "priority"), may_choose, may_list=False)
        seize = {"seize": what} | self.terms(names, what)
        if any(self.resources[name].get("preempt") == "drop" for name in names) and self.has("instead"):
            seize["on_drop"] = [{"delay": self.time(3)}, {"leave": "early"}]
        back = {"any": self.random.sample(names, len(names))} if len(names) > 1 else names[0]
        return seize, {"release": what if isinstance(what, str) else back}

    def last_holding(self) -> list[Spec]:
        """A `seize` of a list, or in a race, that only leaving undoes."""
        names, what = self.wanted(self.having("fifo", "lifo", "priority"), may_choose=True, may_list=True)
        seize = {"seize": what} | self.terms(names, what)
        if self.has("first_of"):
            seize = {"first_of": [[seize, {"delay": self.time(2)}], [{"delay": self.time(5)}]]}
        return [seize, {"delay": self.length(4)}]

    # Other steps

    def fork(self, *branches: list[Spec]) -> Spec:
        def strip(steps: Any) -> None:
            """`on_drop` is not for a `seize` in a branch."""
            if isinstance(steps, dict) and "seize" in steps:
                steps.pop("on_drop", None)
            for part in steps.values() if isinstance(steps, dict) else steps if isinstance(steps, list) else []:
                strip(part)

        strip(list(branches))
        return super().fork(*branches)

    def race(self, depth: int) -> list[Spec]:
        rival = self.one_of([{"delay": self.length(6)}], [{"wait_until": self.condition()}], None)
        return [{"first_of": self.fork(self.steps(depth + 1), rival or self.steps(depth + 1))["parallel"]}]

    def loop(self, depth: int, holds: bool) -> list[Spec]:
        name = f"row{next(self.names)}"
        over = self.one_of("route[kind]", "route[kind]", "size - 1", "kinds")
        outer = self.rows
        self.rows = [*outer, name] if over == "route[kind]" else outer
        steps = self.piece(depth + 1, holds)
        self.rows = outer
        if over != "route[kind]":
            steps.append({"delay": f"product[{name}].work" if over == "kinds" else f"product[kind].work * {name}"})
        return [{"for_each": over, "as": name, "steps": steps}]

    def sublist(self, depth: int, holds: bool) -> list[Any]:
        """Each has the same label."""
        laps = f"laps{next(self.names)}"
        again = {"choose": [{"if": f"{laps} < k", "steps": [{"goto": "again"}]}]}
        body = self.piece(depth + 1, holds)
        return [[{"set": {laps: "0"}}, {"label": "again"}, *body, {"set": {laps: f"{laps} + 1"}}, again]]

    def batching(self) -> list[Spec]:
        batch = {"batch": self.one_of("size", "lever + 1") if self.has("batch_size", 0.8) else 2}
        match = self.one_of("kind == first.kind", "size != last.size")
        batch |= self.perhaps("batch_if", 0.8, **{"if": match}) | self.perhaps(
            "batch_timeout", 0.8, timeout=self.time(5)
        )
        spread = {"record": {"spread": "last.size - first.size"}}
        inner = self.steps(1, holds=True)
        if self.has("batch", 0.2):
            inner = [{"batch": 2, "timeout": self.time(4)}, *inner, {"unbatch": None}]
        steps = [batch, spread, *inner, {"unbatch": None}]
        if self.having("fifo", "lifo", "priority") and self.has("seize", 0.4):
            seize, release = self.holding(may_choose=False)
            return [seize, *steps, release]
        return steps

    def spawn(self) -> list[Spec]:
        step = {"spawn": "child"} | self.one_of({}, {"group": 2}, {"group": "size - 1"})
        return [step | self.perhaps("spawn_and_wait", 0.8, wait=True)]

    def bookkeeping(self) -> list[Spec]:
        """Steps that change or wait for something that all share."""
        stock = {self.one_of("put", "take"): self.one_of("bin[k]", "bin[3 - k]"), "amount": self.one_of(1, "k")}
        wait = {"wait_until": self.condition()} | self.impatience() | {"patience": self.time(6)}
        diary = "booked[kind, size]"
        choices: dict[str, list[Spec]] = {
            "stock_family": [stock | self.impatience() | {"patience": self.time(9)}],
            "variable_family": [{"set": {"seats[kind]": "mod(seats[kind] + size, 4)"}}],
            "diary": [{"set": {diary: f"{diary} + 1"}}, {"record": {"entries": diary}}],
            "record_family": [{"record": {"took[kind]": "now - came"}}],
            "servers_follow": [{"set": {"lever": "mod(lever + 1, 3)"}}],
            "timetable": [wait],
            "renege_if": [wait],
        }
        return [step for feature, steps in choices.items() if self.has(feature, 0.2) for step in steps]

    def piece(self, depth: int, holds: bool) -> list[Spec]:
        if depth < 2 and self.has("first_of", 0.2):
            return self.race(depth)
        if depth < 2 and self.has("for_each", 0.2):
            return self.loop(depth, holds)
        if depth < 2 and self.has("list", 0.15):
            return self.sublist(depth, holds)
        if depth == 0 and any(self.has(each, 0.25) for each in ("batch_size", "batch_if", "batch_timeout")):
            return self.batching()
        if self.spawning and (self.has("spawn", 0.12) or self.has("spawn_and_wait", 0.12)):
            return self.spawn()
        return [*self.bookkeeping(), *super().piece(depth, holds)]

    # The whole model

    def rush(self) -> Spec:
        """A flow whose entities come close together, and all want the same."""
        times = [self.time(7) for _ in range(4)]
        return {"arrivals": {"at": times, "group": 2}, "steps": [{"set": START}, self.use()]}

    def flow(self) -> Spec:
        flow = super().flow()
        if "arrivals" in flow:
            if self.has("scale", 0.7):
                flow["arrivals"] = {"every": self.time(4, 2), "scale": self.one_of(2, "1/2", "busy_day")}
                flow["arrivals"] |= {"limit": self.random.randint(3, 6), "until": self.time(20, 10)}
            flow["arrivals"] |= self.perhaps("arrivals_if", **{"if": f"({self.condition(attributes=False)}) == 0"})
        if self.having("fifo", "lifo", "priority") and self.has("seize", 0.2):
            flow["steps"] += self.last_holding()
        return flow | {"steps": [{"set": START}, *flow["steps"]]}

    def tables(self) -> Spec:
        stops = {
            kind: [{"place": self.one_of(1, 2), "work": self.time(4)} for _ in range(n)]
            for kind, n in zip(KINDS, (2, 1), strict=True)
        }
        rows = [{"kind": kind} | stop for kind in KINDS for stop in stops[kind]]
        return {
            "kinds": KINDS,
            "product": {
                kind: {"work": self.one_of(self.time(3), "slow"), "staff": self.one_of(1, 1, 2)} for kind in KINDS
            },
            "change": {old: {new: {"work": self.time(3)} for new in KINDS} for old in KINDS},
            "route": self.one_of(stops, {"key": "kind", "rows": rows}),
        }

    def own_metrics(self) -> Spec:
        name = self.one_of(*self.resources)
        metrics = self.perhaps("average", 1, share={"average": self.condition(attributes=False)})
        metrics |= self.perhaps("value", 1, cost=f"f0.completed + 3 * {name}.waited - {name}.queue.mean * busy_day")
        if "each" in self.resources[name]:
            each = {"each": name, "as": "key"}
            metrics |= self.perhaps("average", 1, load=each | {"average": f"queue({name}[key]) + busy({name}[key])"})
            metrics |= self.perhaps("value", 1, odds=each | {"value": f"{name}[key].started / (1 + {name}.started)"})
        return metrics

    def ending(self, run: Spec) -> Spec:
        if self.has("until", 0.8):
            run["until"] = f"made >= {self.random.randint(3, 8)} and {self.condition(attributes=False)}"
            run.pop("warmup", None)
            if "rota" in run["until"]:  # The rules do not say how long an empty model waits for a timetable.
                run.setdefault("duration", self.time(40, 20))
        if self.has("periods", 1):
            second, every = run.get("warmup", 0) + self.time(5), self.time(6)
            run["periods"] = self.one_of([0, second, second + self.time(4)], {"every": every, "cycle": 3 * every})
            run |= self.one_of({}, {"periods": self.time(12, 6)}) if "duration" in run else {}
        return run

    def model(self) -> Spec:
        model = as_fractions(super().model())
        if self.features.intersection(CROWDED):
            model["flows"]["rush"] = self.rush()
        self.spawning = False
        child = {"child": {"steps": self.steps(1)}}
        porter = {"arrivals": {"at": [self.time(20) for _ in range(4)]}}
        model["flows"]["porter"] = porter | {"steps": [{"set": {"lever": "mod(lever + 1, 3)"}}]}
        model["variables"] |= {"made": 0, "lever": 1}
        model["variables"] |= self.perhaps("variable_family", 1, seats={"each": KINDS, "initial": 1})
        model["variables"] |= self.perhaps("diary", 1, booked={"each": "any", "initial": 1})
        bins = {"each": 2, "as": "number", "initial": "number - 1", "capacity": "number + 1"}
        model["stocks"] |= self.perhaps("stock_family", 1, bin=bins)
        model["resources"] |= self.perhaps("crew", 1, crew={"discipline": "priority"})
        if "'spawn'" in str(model):
            model["flows"] |= child
        model["metrics"] = self.own_metrics() | ({"took": {"each": KINDS}} if "took[" in str(model) else {})
        first = self.time(6)
        rota = {0: 0, first: 1, first + self.time(5): 0} | self.one_of({}, {"repeat": first + self.time(9, 6)})
        parameters = {"slow": self.time(4), "busy_day": 2, "rota": rota, "ageing": {0: 3, self.time(4): 1}}
        model |= {"run": self.ending(model["run"]), "tables": self.tables(), "parameters": parameters}
        if "route[" not in str(model["flows"]):
            del model["tables"]["route"]
        return dict(as_floats(model))
