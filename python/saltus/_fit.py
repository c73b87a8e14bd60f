"""Distributions, arrival rates and first models from data."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from saltus import _core, _frames, _tables
from saltus._display import Printed, text_width
from saltus._errors import ModelError, warn
from saltus._keywords import reword
from saltus._progress import Watcher, watch
from saltus._request import FilePath, path_bytes, refuse_unknown
from saltus._writer import Writer

if TYPE_CHECKING:
    import pandas


class FitOptions(TypedDict, total=False):
    """The command's further options."""

    cycle: Literal["day", "week"] | None
    time_unit: str | None
    seed: int | None
    arrival: str | int | None
    start: str | int | None
    end: str | int | None
    wait: str | int | None
    service: str | int | None
    outcome: str | int | None
    gave_up: str | None
    patience: str | float | None
    kind: str | int | None
    priority: str | None
    pace: Literal["steady", "hourly"] | None
    wrap_up: str | float | None
    server: str | int | None
    on_duty: str | int | None
    servers: int | None
    pattern: Literal["rate", "days"] | None
    case: str | int | None
    activity: str | int | None
    resource: str | int | None
    role: str | int | None
    lifecycle: str | int | None
    rare: float | str | None
    where: str | None
    dates: str | None
    decimal: Literal["point", "comma"] | None
    durations: str | None
    sheet: str | int | None
    separator: str | None
    header: bool | None
    encoding: str | None
    missing: Literal["skip", "error"] | None
    negative: Literal["keep", "skip", "error"] | None


class Fit(Printed):
    """What `fit` found. It prints as the command's text."""

    def __init__(self, document: str, text: str, page: str, inputs: Sequence[bytes]) -> None:
        self._json = document
        self._text = text
        self._page = page
        self._inputs = inputs

    def __str__(self) -> str:
        return reword(self._text).rstrip("\n")

    @property
    def expression(self) -> str:
        """What is advised for a model, such as "lognormal(mean=6.088min, sd=2.836min)"."""
        expression: str = self.to_dict()["expression"]
        return expression

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `saltus fit --json`, as dicts and lists."""
        document: dict[str, Any] = json.loads(self._json)
        return document

    def summary(self) -> "pandas.DataFrame":
        """A row for each fit, the best first. With `by`, those of each `group` follow those of the whole."""
        return _frames.fits(self.to_dict())

    def report(self, path: FilePath) -> Path:
        """Writes a report with charts, as one HTML file that needs no network, and gives its path."""
        _core.write_page("the report", path_bytes(path), self._page, self._inputs)
        return Path(path).expanduser()


def fit(
    data: Any,
    *,
    column: str | int | None = None,
    distribution: str | None = None,
    by: str | int | None = None,
    gaps: bool = False,
    unit: str | None = None,
    model: FilePath | None = None,
    progress: bool | Watcher | None = None,
    **options: Unpack[FitOptions],
) -> Fit:
    """Fits distributions and arrival rates to data, or makes a first model of a log of visits or events.

    Args:
        data: The path of a table, a data frame, an array or a list.
        column: A name, a number from 1, or a difference such as "End - Start". It can be left out if only
            one column is not text.
        distribution: Fits only this family, such as "gamma".
        by: Also fits each group of rows that this column labels.
        gaps: The column holds times of arrival: fits the gaps, and finds the rates.
        unit: What plain numbers are in, such as "s". Expressions then carry the unit.
        model: Writes a model of the log to this path, and tests it against the log. It never
            overwrites. Data that is resampled, and is in no file, is saved beside it.
        progress: True, False, or a function of the stage, the number done and the total, as for `run`.
        **options: The other options of `saltus fit`, such as `where`, `seed` and `time_unit`.

    Raises:
        ModelError: If the data or an option's value is wrong.
    """
    refuse_unknown(fit, options, FitOptions.__optional_keys__)
    asked = dict(options, column=column, distribution=distribution, by=by, gaps=gaps or None, unit=unit)
    flags = {key.replace("_", "-"): Writer().argument(value, key) for key, value in asked.items() if value is not None}
    target = None if model is None else _unused(Path(os.fsdecode(path_bytes(model))))
    if isinstance(data, str | os.PathLike):
        name, table = path_bytes(data), None
    else:
        name, table = os.fsencode(f"{target.stem}_data.csv" if target else "data"), _tables.file_bytes(data, "data")
    with watch(progress) as shown:
        document, text, page, warnings, files = _core.fit(name, table, flags, path_bytes(target), text_width(), shown)
    if target:
        found = json.loads(document)
        if table is not None and "file=" in (found["expression"] or ""):
            files[os.fsdecode(name)] = table
        _save_files(target.parent, files | {target.name: found["first_model"]["text"].encode()})
    warn(warnings, stacklevel=2)
    return Fit(document, text, page, [os.path.abspath(name)] if table is None else [])


def _unused(path: Path) -> Path:
    if os.path.lexists(path):
        raise ModelError(f"'{path}' already exists, and was left as it is; name another file with model=")
    return path


def _save_files(folder: Path, files: dict[str, bytes]) -> None:
    paths = [_unused(folder / name) for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        with path.open("xb") as file:
            file.write(content)
