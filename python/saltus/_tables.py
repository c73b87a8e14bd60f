"""Data frames and arrays as the bytes of a file, so that the engine reads them as it reads any other.

No library of frames is imported: they are known by what they can do.
"""

import datetime
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from saltus._errors import ModelError


def is_array(value: object) -> bool:
    """Whether it is an array, a series or a frame, as opposed to one of numpy's numbers."""
    return bool(getattr(value, "shape", ())) or hasattr(value, "to_pylist")


def is_column(value: object) -> bool:
    """Whether it is an array that could as well be a list."""
    if not is_array(value) or getattr(getattr(value, "dtype", None), "names", None):
        return False
    return len(getattr(value, "shape", (0,))) == 1


def plain(value: Any) -> Any:
    """One of numpy's scalars, or an array of one dimension, in Python's own types."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind in ("M", "m") and type(value).__module__.startswith("numpy"):
        # In nanoseconds these would turn into plain integers.
        value = value.astype("datetime64[us]" if kind == "M" else "timedelta64[us]")
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(value, method):
            return getattr(value, method)()
    return value


def is_missing(value: object) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def file_bytes(table: object, place: str) -> bytes:
    """The contents of a file that holds the table. `place` says where it was given, for messages."""
    if isinstance(table, bytes | bytearray):
        return bytes(table)
    if isinstance(table, str):
        return table.encode()
    names, columns = _checked(table, place)
    # Columns that have only their positions for names are known by their numbers, from 1.
    header = [
        _quoted(f"column {number + 1}" if name is None or isinstance(name, numbers.Integral) else str(name))
        for number, name in enumerate(names)
    ]
    cells = [_cells(column, f"{place}, column {name}") for name, column in zip(header, columns, strict=True)]
    # A row of empty cells would be passed over without a warning.
    rows = (",".join(row) if any(row) else "NA" + ",".join(row) for row in zip(*cells, strict=True))
    return "\n".join([",".join(header), *rows, ""]).encode()


def column_names(table: object) -> list[Any]:
    """Of a frame or a structured array that is not of pandas."""
    names = getattr(getattr(table, "dtype", None), "names", None) or getattr(table, "column_names", None)
    return list(names or getattr(table, "columns", None) or ())


def records(table: object, place: str) -> list[dict[object, Any]]:
    """A dict for each of the table's rows."""
    names, columns = _checked(table, place)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _checked(table: object, place: str) -> tuple[list[object], list[list[Any]]]:
    names, columns = _split(table, place)
    if not columns or not columns[0]:
        raise ModelError(f"{place}: the table is empty")
    if len({len(column) for column in columns}) > 1:
        raise ModelError(f"{place}: the table's columns differ in length")
    return names, columns


def _split(table: Any, place: str) -> tuple[list[object], list[list[Any]]]:
    """The names of the columns, and their cells."""
    if hasattr(table, "iloc"):
        return _split_pandas(table)
    if isinstance(table, Mapping):
        return list(table), [_listed(column, place) for column in table.values()]
    if names := column_names(table):
        return names, [_listed(table[name], place) for name in names]
    rows = _listed(table, place)
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return names, [[row.get(name) for row in rows] for name in names]
    if not rows or not all(_is_row(row) for row in rows):
        return [None], [rows]
    if len({len(row) for row in rows}) > 1:
        raise ModelError(f"{place}: the table's rows differ in length")
    return [None] * len(rows[0]), [list(column) for column in zip(*rows, strict=True)]


def _split_pandas(table: Any) -> tuple[list[object], list[list[Any]]]:
    if not hasattr(table, "columns"):
        table = table.to_frame()
    names = list(table.columns)
    columns = [table.iloc[:, place].tolist() for place in range(len(names))]
    # An index that has a name is a column too. It comes last, so that the others keep their numbers.
    for level, name in enumerate(table.index.names):
        if name is not None and name not in names:
            names.append(name)
            columns.append(table.index.get_level_values(level).tolist())
    return names, columns


def _is_row(value: object) -> bool:
    return isinstance(value, list | tuple) or is_array(value)


def _listed(cells: object, place: str) -> list[Any]:
    cells = plain(cells)
    if isinstance(cells, str) or not isinstance(cells, Sequence):
        raise ModelError(f"{place}: expected a data frame, an array or a list, but found {type(cells).__name__}")
    return list(cells)


def _cells(column: list[Any], place: str) -> Iterable[str]:
    if set(map(type, column)) <= {int, float}:
        # A missing value turns whole numbers into floats. And 1.234 beside 500 could be taken for a thousand.
        is_whole = all(cell != cell or cell % 1 == 0 for cell in column)
        return (repr(int(cell) if is_whole else float(cell)) if cell == cell else "" for cell in column)
    return (_cell(plain(cell), place) for cell in column)


def _cell(value: object, place: str) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if hasattr(value, "__float__"):
        return repr(float(value))
    raise ModelError(f"{place}: a table cannot hold a {type(value).__name__}")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
