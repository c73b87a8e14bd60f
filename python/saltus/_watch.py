"""Finds out what SimPy's objects are, and has the extension watch them. SimPy is imported only when one is given."""

import enum
import math
import numbers
import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from saltus import _core
from saltus._errors import ModelError

_KEY = re.compile(r"\w+")


class Watch:
    """All that one replication watches."""

    def __init__(self, charted: bool) -> None:
        self._watcher = _core.Watcher(charted)
        self._environments: list[Any] = []
        self._names: set[str] = set()
        self._began_late = False

    def add(self, things: Mapping[str, object], warmup: float, target: float | None) -> None:
        warmup = _length("warmup", warmup)
        target = None if target is None else _length("target", target)
        if not things:
            raise TypeError("watch needs something to watch, under a name, as in watch(nurse=nurse)")
        for name, thing in things.items():
            if name in self._names:
                raise ModelError(f"watch: {name!r} is watched already; each needs a name of its own")
            self._add_one(name, thing, warmup, target)
            self._names.add(name)
        if warmup > 0 and self._began_late:
            self._watcher.warn(
                "watched_late",
                "",
                "The environment had already run when it was first watched, and the warm-up counts from then. If the "
                "model has had its warm-up by that time, give watch warmup=0. Otherwise watch before env.run.",
            )

    def finish(self, warnings: Sequence[tuple[str, str, str]]) -> _core.Instrument | None:
        """The measurements, with these warnings among their own. None if there is nothing to tell."""
        if not self._environments and not warnings:
            return None
        for warning in warnings:
            self._watcher.warn(*warning)
        for clock, environment in enumerate(self._environments):
            # SimPy 4.1.2 leaves the event that ended a run in its calendar, with nothing to do.
            self._watcher.finish_clock(clock, not any(entry[-1].callbacks for entry in environment._queue))
        self._watcher.finish()
        return self._watcher

    def close(self) -> None:
        self._watcher.close()
        self._environments.clear()

    def _add_one(self, name: str, thing: object, warmup: float, target: float | None) -> None:
        members = _members(name, thing)
        parts = members or {name: thing}
        stocks = {_is_stock(own_name, part) for own_name, part in parts.items()}
        if len(stocks) > 1:
            raise ModelError(f"watch: {name!r} mixes resources with stores or containers; watch them under two names")
        is_stock = stocks.pop()
        if is_stock and target is not None:
            raise ModelError(f"watch: only a resource can have a target; watch {name!r} in a call of its own")
        clocks = {self._clock_of(name, part) for part in parts.values()}
        if len(clocks) > 1:
            raise ModelError(f"watch: the members of {name!r} are in different environments; give each a name")
        clock = clocks.pop()
        may_preempt = not is_stock and any(map(_may_preempt, parts.values()))
        is_store = any(isinstance(part, sys.modules["simpy"].Store) for part in parts.values())
        plan = (is_stock, is_store, may_preempt, warmup, target)
        family = self._watcher.add_meter(clock, name, *plan, len(members), None) if members else None
        for own_name, part in parts.items():
            meter = self._watcher.add_meter(clock, own_name, *plan, 0, family)
            _keep_quick(part)
            self._watcher.add_probe(clock, meter, part, *_attributes(part))

    def _clock_of(self, name: str, part: Any) -> int:
        import simpy

        environment = part._env
        for clock, known in enumerate(self._environments):
            if known is environment:
                return clock
        if not isinstance(environment.now, numbers.Real):
            raise ModelError(f"watch: the time of {name!r} is {environment.now!r}, but it must be a number")
        is_plain = getattr(environment.step, "__func__", None) is simpy.Environment.step
        # Until it has run, all the events that it has counted are still in its calendar.
        self._began_late |= environment.now != 0 and repr(environment._eid) != f"count({len(environment._queue)})"
        _keep_quick(environment)
        clock = self._watcher.add_clock(environment, is_plain)
        self._environments.append(environment)
        return clock


def _keep_quick(thing: object) -> None:
    """Once its `__dict__` has been asked for, Python reads an object's attributes quickly only if that shares no keys.

    Filling it afresh has that effect, and changes nothing else.
    """
    attributes = vars(thing)
    items = list(attributes.items())
    attributes.clear()
    attributes.update(items)


def _length(keyword: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < math.inf:
        raise ModelError(f"watch: {keyword} must be a number of 0 or more, in the model's time, but it is {value!r}")
    return float(value)


def _members(name: str, thing: object) -> dict[str, object]:
    """Those of a family, by their names. Nothing if it is no list or dict."""
    if isinstance(thing, str) or not isinstance(thing, Mapping | Sequence):
        return {}
    if not thing:
        raise ModelError(f"watch: {name!r} is empty; watch it once it has its members")
    members: dict[str, object] = {}
    for key, member in thing.items() if isinstance(thing, Mapping) else enumerate(thing):
        word = key.name if isinstance(key, enum.Enum) else str(key)
        if not _KEY.fullmatch(word) or f"{name}[{word}]" in members:
            raise ModelError(f"watch: {name!r} has the key {key!r}; each must be a different word or whole number")
        members[f"{name}[{word}]"] = member
    return members


def _is_stock(name: str, part: object) -> bool:
    simpy = sys.modules.get("simpy")
    if simpy is None or not isinstance(part, simpy.Resource | simpy.Store | simpy.Container):
        raise TypeError(
            f"watch: {name!r} is of type {type(part).__name__}, but it must be a SimPy Resource, Store or Container, "
            "or a list or dict of them"
        )
    return not isinstance(part, simpy.Resource)


def _overrides(part: object, base: type, name: str) -> bool:
    return getattr(type(part), name) is not getattr(base, name)


def _may_preempt(resource: object) -> bool:
    import simpy

    return any(_overrides(resource, simpy.Resource, name) for name in ("_do_put", "_trigger_put"))


def _attributes(part: object) -> tuple[str, str, bool]:
    """What holds its users or its level, what holds its capacity, and whether its requests have amounts.

    A property is slow to read, so it is read only where a subclass has one of its own.
    """
    import simpy

    if isinstance(part, simpy.Store):
        return "items", "", False
    if isinstance(part, simpy.Container):
        return "level" if _overrides(part, simpy.Container, "level") else "_level", "", True
    return (
        "count" if _overrides(part, simpy.Resource, "count") else "users",
        "capacity" if _overrides(part, simpy.Resource, "capacity") else "_capacity",
        False,
    )
