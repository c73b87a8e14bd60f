"""Python's values as the text of a model, which the engine then reads as it reads any other."""

import datetime
import enum
import json
import math
import numbers
import os
import re
import textwrap
from collections.abc import Iterator, KeysView, Mapping

from saltus import _tables
from saltus._errors import ModelError
from saltus._lookups import lookup_table

_PLAIN_IN_BLOCK = re.compile(r"(?!(null|Null|NULL)\Z)-?[\w(]([\w .,()+*/^=<>%-]*[\w)%])?")
_PLAIN_IN_LINE = re.compile(r"(?!(null|Null|NULL)\Z)-?\w[\w.+/%-]*")
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_DEEPEST = 100

Node = str | list["Node"] | dict[str, "Node"] | None
"""What YAML holds, as the engine sees it: a scalar is only text."""


class Writer:
    """Turns values into nodes. Each table among them becomes the name of a file in `data`."""

    def __init__(self, data: Mapping[str, object] | None = None) -> None:
        self.data: dict[str, bytes] = {}
        # The tables are kept, so that no other object takes over an id.
        self._names: dict[int, tuple[str, object]] = {}
        for name, table in (data or {}).items():
            if isinstance(table, os.PathLike):
                with open(table, "rb") as file:
                    table = file.read()
            self.data[os.fspath(name)] = _tables.file_bytes(table, f"data[{name!r}]")

    def document(self, model: Mapping[object, object]) -> str:
        """The model in YAML's block style, so that the line that a message shows is a short one."""
        nodes = self._map(model, "", 0)
        return "".join(f"{line}\n" for line in _block(nodes)) if nodes else "{}\n"

    def argument(self, value: object, place: str, *, is_parameter: bool = False) -> str:
        """The value as it would be typed after a flag."""
        node = self._node(value, place, 0, is_parameter)
        if node is None:
            raise ModelError(f"{place}: expected a value, but found None")
        return node if isinstance(node, str) else _line(node)

    def scenario(self, name: object, values: object) -> str:
        """One entry of a model's `scenarios`, as JSON."""
        if not isinstance(values, Mapping):
            raise TypeError(f"scenarios[{name!r}] is a dict of parameters or None, not {type(values).__name__}")
        entry = self._map({"scenarios": {name: values}}, "", 0)["scenarios"]
        return json.dumps(entry, ensure_ascii=False)

    def _node(self, value: object, place: str, depth: int, is_parameter: bool = False) -> Node:
        if depth > _DEEPEST:
            raise ModelError(f"{place[:60]}...: the model is nested too deeply, or holds itself")
        if _tables.is_array(value) and (is_parameter or not _tables.is_column(value)):
            return self._table(value, place)
        if isinstance(value, bytes):
            return self._table(value, place)
        value = _tables.plain(value)
        if isinstance(value, Mapping):
            return self._map(value, place, depth)
        if isinstance(value, list | tuple | range | KeysView):
            return _rejoin_list([self._node(item, f"{place}[{at}]", depth + 1) for at, item in enumerate(value)])
        return None if value is None else _scalar(value, place)

    def _map(self, entries: Mapping[object, object], place: str, depth: int) -> dict[str, Node]:
        holds_parameters = place == "parameters" or (depth == 2 and place.startswith("scenarios."))
        nodes: dict[str, Node] = {}
        for key, value in entries.items():
            name = _scalar(_tables.plain(key), f"a key of {place or 'the model'}")
            inner = f"{place}.{name}" if place else name
            if name in nodes:
                raise ModelError(f"{inner}: this key is given twice")
            takes_file = (name == "file" and not place.startswith("tables.")) or inner == "network.nodes"
            if place == "tables":
                nodes[name] = self._node(lookup_table(value, inner, self._table), inner, depth + 1)
            elif takes_file and (isinstance(value, list | tuple | Mapping) or _tables.is_array(value)):
                nodes[name] = self._table(value, inner)
            else:
                nodes[name] = self._node(value, inner, depth + 1, holds_parameters)
        return _rejoin_map(nodes, place)

    def _table(self, table: object, place: str) -> str:
        if id(table) not in self._names:
            name = f"<table {len(self._names) + 1}>"
            self.data[name] = _tables.file_bytes(table, place)
            self._names[id(table)] = (name, table)
        return self._names[id(table)][0]


def _is_open(node: Node) -> bool:
    return isinstance(node, str) and node.count("(") > node.count(")")


def _rejoin_list(items: list[Node]) -> list[Node]:
    """Within [...], a YAML library splits `uniform(1, 2)` at its comma. This puts the pieces together again."""
    joined: list[Node] = []
    for item in items:
        if joined and isinstance(item, str) and _is_open(joined[-1]):
            joined[-1] = f"{joined[-1]}, {item}"
        else:
            joined.append(item)
    return joined


def _rejoin_map(nodes: dict[str, Node], place: str) -> dict[str, Node]:
    """Within {...} the later pieces become keys with no value, and a dict keeps only one of two equal keys.

    So a map is mended only if it has one split call, from which nothing that matters can have been lost.
    """
    joined: dict[str, Node] = {}
    split: list[str] = []
    for key, value in nodes.items():
        last = next(reversed(joined), "")
        if value is None and _is_open(joined.get(last)):
            joined[last] = f"{joined[last]}, {key}"
            split += [] if last in split else [last]
        else:
            joined[key] = value
    if split and sum(str(value).count("(") for key, value in joined.items() if key in split or _is_open(value)) > 1:
        raise ModelError(
            f"{place}.{split[0]}: {nodes[split[0]]!r} was split at a comma, as YAML libraries do within {{...}}; "
            "put the expression in quotes, or give Saltus the file's path"
        )
    return joined


def _scalar(value: object, place: str) -> str:
    if isinstance(value, enum.Enum):
        return _scalar(value.value, place)
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if _tables.is_missing(value):
        raise ModelError(f"{place}: expected a value, but found {value}")
    if isinstance(value, datetime.timedelta):
        return _number(value.total_seconds()) + "s"
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M:%S" if value.second else "%H:%M")
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "__float__"):
        return _number(float(value))
    fix = "; write it as an expression, such as 'exponential(mean=3)'" if _is_code(value) else ""
    raise ModelError(f"{place}: a model cannot hold a {type(value).__name__}{fix}")


def _is_code(value: object) -> bool:
    return callable(value) or hasattr(value, "rvs") or hasattr(value, "sample")


def _number(value: float) -> str:
    return "unlimited" if value == math.inf else repr(value).removesuffix(".0")


def _quoted(text: str, unless: re.Pattern[str]) -> str:
    if unless.fullmatch(text):
        return text
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))


def _line(node: Node) -> str:
    """The node in YAML's flow style."""
    if isinstance(node, dict):
        return "{" + ", ".join(f"{_line(key)}: {_line(value)}" for key, value in node.items()) + "}"
    if isinstance(node, list):
        return "[" + ", ".join(map(_line, node)) + "]"
    return "null" if node is None else _quoted(node, unless=_PLAIN_IN_LINE)


def _is_tall(node: Node) -> bool:
    if isinstance(node, list):
        return any(isinstance(item, list | dict) for item in node)
    return isinstance(node, dict) and bool(node)


def _block(node: Node) -> Iterator[str]:
    if isinstance(node, dict) and node:
        for key, value in node.items():
            name = _quoted(key, unless=_PLAIN_IN_BLOCK)
            if _is_tall(value):
                yield f"{name}:"
                yield from (f"  {line}" for line in _block(value))
            elif isinstance(value, str) and "\n" in value.strip() and value.replace("\n", "").isprintable():
                yield f"{name}: |-"
                yield from (f"  {line}" for line in textwrap.dedent(value).strip().splitlines())
            else:
                yield f"{name}: {next(_block(value))}"
    elif isinstance(node, list) and _is_tall(node):
        for item in node:
            yield from (("  " if index else "- ") + line for index, line in enumerate(_block(item)))
    else:
        yield _quoted(node, unless=_PLAIN_IN_BLOCK) if isinstance(node, str) else _line(node)
