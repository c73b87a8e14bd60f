"""What names mean in the reference simulator: families, tables, parameters, variables and stocks."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import partial
from typing import Any

from reference_formulas import evaluate, name_of, parse
from reference_parts import Spec


def cells_of(name: str, table: Any) -> Spec:
    """Each part of a table, under each name that it goes by."""
    if isinstance(table, dict) and "rows" in table:
        key, rows = table["key"], table["rows"]
        table = {row[key]: [other for other in rows if other[key] == row[key]] for row in rows}
    cells = {name: table}
    if isinstance(table, list | dict):
        for key, part in table.items() if isinstance(table, dict) else enumerate(table, 1):
            cells |= cells_of(f"{name}[{key}]", part) | cells_of(f"{name}.{key}", part)
    return cells


def in_force(timetable: dict[Any, Any], time: Fraction) -> Any:
    if "repeat" in timetable:
        time %= timetable["repeat"]
    return timetable[max(start for start in timetable if start != "repeat" and start <= time)]


class Names(ABC):
    def __init__(self, model: Spec) -> None:
        self.model = model
        self.now = Fraction(0)
        self.effects: set[str] = set()  # The features that have made a difference to the run.
        self.parameters: Spec = model.get("parameters", {})
        self.cells: Spec = {}
        for name, table in model.get("tables", {}).items():
            self.cells |= cells_of(name, table)
        self.families: dict[str, list[int | str]] = {}
        self.diaries = {
            n: v["initial"] for n, v in model["variables"].items() if type(v) is dict and v["each"] == "any"
        }
        self.booked: Spec = {}
        self.values: Spec = {}
        self.resources = self.members("resources")
        self.stocks = self.members("stocks")
        self.variables = self.members("variables")
        self.metrics = self.members("metrics")
        for name, (spec, own) in (self.stocks | self.variables).items():
            self.values[name] = self.evaluate(spec["initial"] if isinstance(spec, dict) else spec, own)

    def members(self, section: str) -> dict[str, tuple[Any, Spec]]:
        """All that a section declares, families spelled out: each with its entry, and what `as` means there."""
        members: dict[str, tuple[Any, Spec]] = {}
        for name, spec in self.model.get(section, {}).items():
            if not isinstance(spec, dict) or "each" not in spec:
                members[name] = (spec, {})
            elif name not in self.diaries:
                each = self.evaluate(spec["each"], {})
                if isinstance(spec["each"], str) and spec["each"] in self.cells and isinstance(each, list):
                    each = len(each)
                self.families[name] = list(range(1, each + 1) if isinstance(each, int) else each)
                members |= {f"{name}[{key}]": (spec, {spec.get("as", ""): key}) for key in self.families[name]}
        return members

    def spelled_out(self, name: str) -> list[str]:
        return [f"{name}[{key}]" for key in self.families[name]] if name in self.families else [name]

    @abstractmethod
    def gauge(self, function: str, resource: str) -> int:
        """`queue` or `busy`."""

    def read(self, own: Spec, name: str) -> Any:
        for place in (own, self.values, self.booked, self.families):
            if name in place:
                return place[name]
        if name == "now":
            return self.now
        if name.endswith(")"):
            function, resource = name[:-1].split("(")
            return sum(self.gauge(function, member) for member in self.spelled_out(resource))
        if name in self.cells:
            self.effects.add("table")
            return self.evaluate(self.cells[name], {})
        if isinstance(value := self.parameters.get(name), dict):
            if in_force(value, self.now) != value[0]:
                self.effects.add("timetable")
            return in_force(value, self.now)
        if name in self.parameters:
            return value
        return name if name.isidentifier() else self.diaries[name.partition("[")[0]]

    def evaluate(self, formula: Any, own: Spec) -> Any:
        """`own` holds the attributes, and the names that `as` gives."""
        return evaluate(formula, partial(self.read, own))

    def resolve(self, reference: str, own: Spec) -> str:
        name = name_of(parse(reference), partial(self.read, own))
        if name != reference:
            sections = {"resources": "family", "stocks": "stock_family", "variables": "variable_family"}
            family = name.partition("[")[0]
            found = [effect for section, effect in sections.items() if family in self.model[section]]
            self.effects.update(["diary"] if family in self.diaries else found or ["record_family"])
        return name

    def assign(self, reference: str, value: Any, own: Spec, attributes: Spec) -> None:
        name = self.resolve(reference, own)
        (self.values if name in self.values else self.booked if "[" in name else attributes)[name] = value
