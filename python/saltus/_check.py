"""What can be said of a model without running it."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from saltus import _frames
from saltus._display import Printed, check_html, text_width
from saltus._errors import warn
from saltus._keywords import reword
from saltus._request import CheckOptions, Model, Request, Sweep, refuse_unknown
from saltus._results import Source, unknown

if TYPE_CHECKING:
    import pandas


class Check(Printed):
    """What `check` found. It prints as the command's text, and a notebook shows it as tables."""

    # A pickle from 0.1.0 has none of these.
    _source: Source | None = None
    _built: tuple[str, ...] = ()
    _html = ""

    def __init__(self, source: Source) -> None:
        self._json, text, self._warnings, shown = source.job().inspect(text_width())
        self._text = reword(text)
        self._html = check_html(self._text.partition("\n")[0], shown, self._warnings)
        self._built = tuple(source.job().built_tables())
        self._source = source if self._built else None

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        return self._html or super()._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        """Plain data only, which later versions must go on reading."""
        return vars(self) | {"_source": self._source and self._source.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        source = state.get("_source")
        vars(self).update(state, _source=source and Source.of_state(source))

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `saltus check --json`, as dicts and lists."""
        document: dict[str, Any] = json.loads(self._json)
        return document

    def summary(self) -> "pandas.DataFrame":
        """A row for each scenario and metric, with its `exact` steady-state value if theory has one."""
        return _frames.exact_values(self.to_dict())

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes: the titles of the printed tables, then those that the model builds."""
        titles = (table["title"] for one in self.to_dict()["scenarios"] for table in one["tables"] if table["rows"])
        return [*dict.fromkeys(titles), *self._built]

    def table(self, name: str) -> "pandas.DataFrame":
        """One of the `tables`, with the rows of every scenario.

        A printed table, such as "Offered load", has its figures rounded as they are printed. A column that holds
        only numbers or percentages is numeric, with 73.3% as 0.733. A table that the model builds, such as the
        "people" of an epidemic, has the columns of `saltus check --table`.

        Raises:
            KeyError: If there is no such table.
        """
        _frames.need_pandas()
        if self._source is not None and name in self._built:
            return _frames.log(self._source.job().built_table(name))
        if name not in self.tables:
            raise unknown("table", name, self.tables)
        return _frames.printed_table(self.to_dict(), name)


def check(
    model: Model,
    *,
    parameters: Mapping[str, Any] | None = None,
    sweep: Sweep | None = None,
    **options: Unpack[CheckOptions],
) -> Check:
    """Finds a model's errors, loads and exact values, without running it.

    The arguments are those of `run`. Of its options it takes `data`, `scenarios`, `duration`, `warmup`,
    `max_events` and `method`; and `seed` and `replay`, which pick what the model builds at random.

    Raises:
        ModelError: With all the errors that can be found, each with its place.
    """
    refuse_unknown(check, options, CheckOptions.__optional_keys__)
    found = Check(Source(Request(dict(options, parameters=parameters, sweep=sweep)).load(model)))
    warn(found._warnings, stacklevel=2)
    return found
