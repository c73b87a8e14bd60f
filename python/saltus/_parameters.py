"""The parameters of a Python model. The engine knows each value by a label, and the function gets the value itself."""

import copy
import enum
import itertools
import json
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

from saltus import _tables
from saltus._errors import ModelError

_EACH = ".each"
_MOST_LISTED = 1000
_MOST_SWEPT = 100_000
_LONGEST_LABEL = 60
# A word, a file's name or a distribution. The engine would work out, or split, any other text.
_NEEDS_NO_QUOTES = re.compile(r"[^\W\d][\w./-]*( \w+)*(\([\w ,.=+*/%-]*\))?")
_KEYWORDS = ("true", "false", "unlimited")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


class Values:
    """Labels the values that it is given, and gives the value of any label, or of one that the engine has made up."""

    def __init__(self, names: Iterable[object]) -> None:
        self._names = set(names)
        self._by_label: dict[tuple[str, str], Any] = {}
        self._first: dict[str, Any] = {}

    def counts(self) -> set[str]:
        """The parameters that are integers."""
        return {name for name, value in self._first.items() if type(value) is int}

    def label(self, name: str, value: object) -> str:
        """The first value that a name is given decides the type of those that are made up for it."""
        if not isinstance(name, str) or not name.isprintable() or not name or name != name.strip() or "=" in name:
            raise ModelError(f"{name!r} cannot be the name of a parameter")
        if isinstance(value, numbers.Real) or (type(value).__module__ == "numpy" and not _tables.is_array(value)):
            value = _tables.plain(value)
        self._first.setdefault(name, value)
        if (number := _numeric_label(value)) is not None:
            self._by_label.setdefault((name, number), value)
            return number
        words = _words(value)
        for count in itertools.count(1):
            label = self._quoted(words if count == 1 else f"{words} {count}")
            known = self._by_label.setdefault((name, label), value)
            if known is value or (isinstance(value, str) and type(known) is type(value) and known == value):
                break
        return label

    def swept(self, name: str, values: object, place: str) -> str:
        """The values as --sweep takes them. A string is in that form already."""
        if isinstance(values, range) and len(values) > 1:
            return f"{values[0]}:{values[-1]}:{values.step}"
        if isinstance(values, str):
            return values
        if isinstance(values, Mapping) or not isinstance(values, Iterable) or hasattr(values, "columns"):
            values = [values]
        items = list(itertools.islice(values, _MOST_SWEPT + 1))
        if not 0 < len(items) <= _MOST_SWEPT:
            raise ModelError(f"{place}: there are {'too many' if items else 'no'} values to try")
        return ",".join(self.label(without_each(name), item) for item in items)

    def value(self, name: str, label: str) -> Any:
        """Lists, dicts and sets are copies, so that a replication that changes one leaves the next alone."""
        if (name, label) in self._by_label:
            value = self._by_label[name, label]
            return _fresh(value) if type(value) in (list, dict, set) else value
        first = self._first.get(name)
        if label.startswith("[") and isinstance(first, list | tuple):
            items = [_made_up(item.strip(), first[0]) for item in label[1:-1].split(",")]
            return tuple(items) if isinstance(first, tuple) else items
        return _made_up(label, first)

    def shown(self, name: str, shown: float | str) -> Any:
        """The value of a parameter as the results have it, where all numbers are alike."""
        if isinstance(shown, str):
            return self.value(name, shown)
        label, word = str(_numeric_label(shown)), "true" if shown else "false"
        is_boolean = shown in (0, 1) and (name, label) not in self._by_label and (name, word) in self._by_label
        return self.value(name, word if is_boolean else label)

    def code(self, name: str, label: str) -> str:
        """Python for the value, if it has a short form; otherwise what it is called."""
        value = self.value(name, label)
        if isinstance(value, enum.Enum):
            return f"{type(value).__name__}.{value.name}"
        text = repr(value)
        return text if len(text) <= 200 and text.isprintable() and "<" not in text else _words(value)

    def _quoted(self, words: str) -> str:
        is_taken = words.lower() in _KEYWORDS or not self._names.isdisjoint(re.findall(r"\b\w+\b(?!=)", words))
        if _NEEDS_NO_QUOTES.fullmatch(words) and not is_taken:
            return words
        return "'" + words.replace("'", "").replace('"', "") + "'"


def without_each(name: str) -> str:
    return name.removesuffix(_EACH) if isinstance(name, str) else name


def first_of(swept: str) -> str:
    """The first value in what --sweep or --vary takes."""
    found = re.match(r"""(?:'[^']*'|\[[^]]*]|\([^)]*\)|\.(?!\.)|[^,:.])*""", swept)
    return found[0].strip() if found else ""


def document_node(label: str) -> object:
    """The label as the model's document holds it."""
    return json.loads(label, parse_int=str, parse_float=str) if label.startswith("[") else label


def _numeric_label(value: object) -> str | None:
    """That of a boolean, a number or a list of numbers, all of which the engine can work with."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return repr(value).removesuffix(".0")
    if isinstance(value, list | tuple) and type(value) in (list, tuple) and 0 < len(value) <= _MOST_LISTED:
        items = [_numeric_label(_tables.plain(item)) if isinstance(item, numbers.Real) else None for item in value]
        if None not in items and "true" not in items and "false" not in items:
            return f"[{', '.join(map(str, items))}]"
    return None


def _words(value: object) -> str:
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(name := getattr(value, "__name__", None), str):
        return name.strip("<>")
    text = value if isinstance(value, str) else "" if _tables.is_array(value) else str(value)
    if isinstance(value, str) or (0 < len(text) <= _LONGEST_LABEL and text.isprintable() and " at 0x" not in text):
        return "".join(character if character.isprintable() else " " for character in text)
    return type(value).__name__


def _made_up(label: str, like: object) -> Any:
    if isinstance(like, bool) and label in ("true", "false"):
        return label == "true"
    if isinstance(like, str) or not _NUMBER.fullmatch(label):
        return label
    return int(label) if label.lstrip("-").isdecimal() and not isinstance(like, float) else float(label)


def _fresh(value: Any) -> Any:
    """What the containers hold is not copied: it may be large, or known by its identity."""
    if type(value) is list:
        return [_fresh(item) for item in value]
    if type(value) is dict:
        return {key: _fresh(item) for key, item in value.items()}
    return copy.copy(value) if type(value) is set else value
