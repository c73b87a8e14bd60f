"""What a Python model returns, as named numbers."""

import dataclasses
import datetime
import enum
import inspect
import numbers
from collections.abc import Iterable
from typing import Any

from saltus import _tables
from saltus._errors import ModelError

_DEEPEST = 10
_EXAMPLE = "named numbers, such as {'cost': 120}, or nothing"


def named_numbers(returned: object) -> dict[str, float | None]:
    """The names of nested values are joined by dots. None and NaN are no value, and booleans stay so."""
    found: dict[str, float | None] = {}
    if returned is None:
        return found
    if inspect.isgenerator(returned):
        raise ModelError("the function is a generator, as a SimPy process is; give the one that calls env.run")
    items = _items(returned)
    if items is None:
        raise ModelError(f"the function returned {_described(returned)}; it must return {_EXAMPLE}")
    _add(found, "", items, 0)
    return found


def _items(value: Any) -> Iterable[tuple[object, object]] | None:
    """None unless it holds values by name."""
    items: Iterable[tuple[object, object]] | None = None
    if hasattr(value, "columns"):
        if hasattr(value, "iloc") and len(value) == 1:
            items = [(name, column.iloc[0]) for name, column in value.items()]
    elif hasattr(value, "items"):
        # A series that is only numbered holds a value for each entity, and not for each metric.
        items = None if type(getattr(value, "index", None)).__name__ == "RangeIndex" and len(value) else value.items()
    elif hasattr(value, "_asdict"):
        items = value._asdict().items()
    elif dataclasses.is_dataclass(value):
        items = [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    return items


def _add(found: dict[str, float | None], prefix: str, items: Iterable[tuple[object, Any]], depth: int) -> None:
    for key, value in items:
        name = prefix + _name(key)
        if name in found:
            raise ModelError(f"the function returned {name!r} twice")
        if type(value) is float:
            found[name] = value if value == value else None
        elif type(value) is not int and depth < _DEEPEST and (inner := _items(value)) is not None:
            _add(found, f"{name}.", inner, depth + 1)
        else:
            found[name] = _number(value, name)


def _name(key: object) -> str:
    if isinstance(key, tuple):
        return ".".join(map(_name, key))
    if isinstance(key, enum.Enum):
        return key.name
    name = str(key).strip() if isinstance(key, str | numbers.Real) else ""
    if not name or not name.isprintable():
        raise ModelError(f"the function returned a value under {key!r}, which cannot be a name")
    return name


def _number(value: Any, name: str) -> float | None:
    if not _tables.is_array(value):
        value = _tables.plain(value)
        if isinstance(value, bool):
            return value
        if hasattr(value, "__float__"):
            return None if (number := float(value)) != number else number
        if _tables.is_missing(value):
            return None
    fix = ""
    if isinstance(value, datetime.timedelta):
        fix = "; give a time as a number, such as its total_seconds()"
    elif isinstance(value, Iterable) and not isinstance(value, str):
        fix = "; return a summary of it, such as its mean"
    raise ModelError(f"the function returned {_described(value)} for {name!r}, which needs a number{fix}")


def _described(value: object) -> str:
    if isinstance(value, str):
        return f"the text {value[:40]!r}"
    if isinstance(value, numbers.Real):
        return f"the number {value}"
    return f"an object of type {type(value).__name__}"
