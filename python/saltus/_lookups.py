"""Python's values as a model's lookup tables, in the forms that a file could have."""

from collections.abc import Callable, Mapping
from typing import Any

from saltus import _tables
from saltus._errors import ModelError

SaveTable = Callable[[object, str], str]
"""Keeps a table as a file, given where it stands in the model, and gives the file's name."""

_DEEPEST = 6


def lookup_table(value: Any, place: str, save: SaveTable) -> object:
    """One entry of `tables`. A frame or series becomes a file, and all else nested lists and dicts."""
    if _has_columns(value) or _has_keys(value):
        value = {"file": value}
    if not isinstance(value, Mapping):
        return _nested(value, place, 0)
    if _has_columns(value.get("rows")):
        value = {"file" if name == "rows" else name: option for name, option in value.items()}
    table = value.get("file")
    if not _is_whole_table(table):
        return _nested(value, place, 0)
    options = dict(value)
    if hasattr(table, "iloc"):
        table, keys = _with_index_as_columns(table)
        options = ({"key": keys} if keys else {}) | {"header": True} | options
    return options | {"file": save(table, f"{place}.file")}


def _is_numbered(index: Any) -> bool:
    """Whether it is the index that pandas makes when it is given none."""
    return type(index).__name__ == "RangeIndex" and index.name is None and (index.start, index.step) == (0, 1)


def _has_keys(value: Any) -> bool:
    """A series always has: that of {0: 5, 1: 7} cannot be told from that of a list."""
    return hasattr(value, "iloc") and not (hasattr(value, "columns") and _is_numbered(value.index))


def _has_columns(value: Any) -> bool:
    if hasattr(value, "iloc"):
        return hasattr(value, "columns") and not _is_numbered(value.columns)
    return _tables.is_array(value) and bool(_tables.column_names(value))


def _is_whole_table(value: object) -> bool:
    """As opposed to a file's name, or a row whose key happens to be "file"."""
    if isinstance(value, Mapping):
        return all(isinstance(column, list | tuple | range) or _tables.is_array(column) for column in value.values())
    return isinstance(value, list | tuple | bytes) or _tables.is_array(value)


def _with_index_as_columns(table: Any) -> tuple[Any, list[str]]:
    """A pandas frame whose columns and index all have texts for names; and the names of the index, if it has keys."""
    frame = table if hasattr(table, "columns") else table.to_frame("value" if table.name is None else table.name)
    if not _is_numbered(frame.columns):
        frame = frame.rename(columns=str)
    if not _has_keys(table):
        return frame, []
    keys = [f"key {level + 1}" if name is None else str(name) for level, name in enumerate(frame.index.names)]
    return frame.rename_axis(keys), keys


def _nested(value: Any, place: str, depth: int) -> object:
    if depth > _DEEPEST:
        raise ModelError(f"{place}: the table is nested too deeply, or holds itself")
    if _has_columns(value):
        value = _tables.records(value, place)
    elif _has_keys(value):
        if not value.index.is_unique:
            raise ModelError(f"{place}: its index has a key twice")
        value = dict(zip(value.index, value.to_numpy(), strict=True))
    value = _tables.plain(value.to_numpy() if hasattr(value, "iloc") else value)
    if isinstance(value, Mapping):
        return {key: _nested(item, place, depth + 1) for key, item in _by_first_key(value, place).items()}
    return [_nested(item, place, depth + 1) for item in value] if isinstance(value, list | tuple) else value


def _by_first_key(entries: Mapping[Any, Any], place: str) -> Mapping[Any, Any]:
    """{("a", "b"): 1} stands for {"a": {"b": 1}}."""
    lengths = {len(key) if isinstance(key, tuple) else None for key in entries}
    if lengths <= {None}:
        return entries
    if len(lengths) > 1 or lengths == {0}:
        raise ModelError(f"{place}: its keys must all be tuples of one length, or none of them")
    if lengths == {1}:
        return {key: item for (key,), item in entries.items()}
    nested: dict[Any, dict[Any, Any]] = {}
    for key, item in entries.items():
        nested.setdefault(key[0], {})[key[1:]] = item
    return nested
