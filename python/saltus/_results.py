"""What a simulation found."""

import bisect
import contextlib
import datetime
import difflib
import functools
import json
import operator
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from saltus import _core, _frames
from saltus._animation import Animation
from saltus._display import ResultsTable, Text, preformatted, text_width
from saltus._errors import ModelError, warn, with_arguments
from saltus._keywords import reword
from saltus._progress import Watcher, watch
from saltus._request import FilePath, destinations, path_bytes
from saltus._writer import Writer

if TYPE_CHECKING:
    import pandas

_SMALL_FILES = 1 << 20
_MOST_COMPARED = 2000


class Overall(NamedTuple):
    """A metric with all replications pooled, and its confidence interval, which may be lopsided."""

    value: float | None
    """None if nothing was measured, or it could not be pooled."""
    low: float | None
    """None where there is no honest end."""
    high: float | None
    """Likewise. For an event that was never seen, it is the upper bound."""


class _EstimateFields(NamedTuple):
    mean: float | None
    """Over the replications that had a value; None if none had."""
    half_width: float | None
    """Of the confidence interval; None where no honest one exists."""
    exact: float | None
    """The steady-state value, if theory has one for this very model."""


class Estimate(_EstimateFields):
    """One metric of one scenario. Times are in the model's unit, and shares are from 0 to 1.

    It unpacks as `mean, half_width, exact`.
    """

    overall: Overall = Overall(None, None, None)
    """Over the entities of all replications. A steady-state run is judged by this."""


class Source:
    """The model behind some results, which is kept so that their replications can be run again."""

    def __init__(self, job: _core.Job) -> None:
        self._job: _core.Job | None = job
        self._parcel: bytes | None = None
        self._version = _core.version()
        self.inputs = [os.path.abspath(path) for path in job.inputs()]
        # A model file is often edited while its results are still in use, so small ones are taken at once.
        with contextlib.suppress(OSError, ModelError):
            if 0 < sum(map(os.path.getsize, self.inputs)) <= _SMALL_FILES:
                self._parcel = job.parcel()

    def parcel(self) -> bytes:
        return self._parcel or self.job().parcel()

    def job(self) -> _core.Job:
        if self._job is not None:
            return self._job
        if self._version != _core.version():
            raise ModelError(f"these results were made by Saltus {self._version}, and only that can run them again")
        if self._parcel is None:
            raise ModelError("these results were pickled without their model, since its files had changed or gone")
        self._job = self.load(self._parcel)
        return self._job

    def load(self, parcel: bytes) -> _core.Job:
        return _core.Job.of_parcel(parcel)

    def best(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """A candidate's parameters, as `run` takes them."""
        return dict(parameters)

    def charts(self, found: _core.Results, threads: int, progress: Watcher) -> _core.Results:
        return found.with_charts(self.job(), threads, progress)

    def state(self) -> dict[str, Any]:
        parcel = None
        with contextlib.suppress(ModelError):
            parcel = self.parcel()
        return {"parcel": parcel, "version": self._version, "inputs": self.inputs}

    @staticmethod
    def of_state(state: dict[str, Any]) -> "Source":
        source = object.__new__(Source)
        if state.get("is_function"):
            from saltus._function_run import FunctionSource

            source = object.__new__(FunctionSource)
        source._job, source._parcel = None, state["parcel"]
        source._version, source.inputs = state["version"], state["inputs"]
        return source


class Results:
    """What `run`, `queue`, `optimize` or `sensitivity` found. It prints as the command's table, and can be pickled.

    A run keeps only each replication's metrics. `series`, `log`, `trace`, `vcd`, `report` and `animation` run
    replications again, on this machine and with the same random numbers, to see the rest.
    """

    def __init__(
        self, found: _core.Results, source: Source, threads: int = 0, progress: bool | Watcher | None = None
    ) -> None:
        self._found = found
        self._charted: _core.Results | None = None
        self._source = source
        self._threads = threads
        self._progress = progress

    def __repr__(self) -> str:
        return reword(self._found.text(text_width())).rstrip("\n")

    def _repr_html_(self) -> str:
        if "sensitivity" in self._outline:
            return preformatted(repr(self))
        return ResultsTable(self._found, self._outline).html()

    def __getstate__(self) -> dict[str, Any]:
        """Plain data only, which later versions must go on reading."""
        charted = self._charted.json() if self._charted else None
        return {"json": self._found.json(), "charted": charted, "source": self._source.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Results.__init__(self, _core.Results.from_json(state["json"]), Source.of_state(state["source"]))
        self._charted = _core.Results.from_json(state["charted"]) if state["charted"] else None

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the command's `--json`, as dicts and lists."""
        document: dict[str, Any] = json.loads(self._found.json())
        return document

    def metric(self, name: str, scenario: str | int = 0) -> Estimate:
        """One metric, such as "teller.wait.mean", in the scenario of that name or position.

        Raises:
            KeyError: If there is no such metric or scenario.
        """
        metrics = self._outline["scenarios"][self._place(scenario)]["metrics"]
        if name not in metrics:
            raise unknown("metric", name, metrics)
        estimate = Estimate(*(metrics[name][field] for field in Estimate._fields))
        estimate.overall = Overall(*(metrics[name]["overall"][field] for field in Overall._fields))
        return estimate

    @property
    def best(self) -> dict[str, Any] | None:
        """The parameters that `optimize` chose. None if no candidate qualifies, or this was no search."""
        best = self._outline.get("best")
        return self._source.best(best["parameters"]) if best else None

    def summary(self) -> "pandas.DataFrame":
        """A row for each scenario and metric, with the columns of the command's `--csv` but for `partial`."""
        return _frames.summary(self._outline)

    def replications(self) -> "pandas.DataFrame":
        """A row for each scenario and replication, with a column for each parameter and metric."""
        return _frames.replications(self._outline, self._found)

    def candidates(self) -> "pandas.DataFrame":
        """A row for each setting that `optimize` considered: its standing, objective and margins."""
        if "search" not in self._outline:
            raise ModelError("only the results of optimize have candidates")
        return _frames.candidates(self._outline["search"])

    def effects(self) -> "pandas.DataFrame":
        """A row for each metric and each move that `sensitivity` made, in order of rank, as in its `--csv`."""
        if "sensitivity" not in self._outline:
            raise ModelError("only the results of sensitivity have effects")
        return _frames.effects(self._outline)

    def input_shares(self) -> "pandas.DataFrame":
        """Where the uncertainty of the key metrics comes from, after a run with `input_uncertainty=True`.

        There is a row for each scenario, metric and `input`, the largest `share` first, and then one with no input
        for the simulation's own error. `narrowing` is how much of the interval's width four times the
        `observations`, or the replications, would take away. A row that `is_difference` is of the difference from
        the first scenario.
        """
        if "input_uncertainty" not in self._outline:
            raise ModelError("these results do not allow for the error in the inputs; run with input_uncertainty=True")
        return _frames.input_shares(self._outline)

    def front(self) -> "pandas.DataFrame":
        """The rows of `candidates` that are on the front of two objectives, from the best on the first."""
        if "front" not in self._outline.get("search", {}):
            raise ModelError("only the results of optimize with two objectives have a front")
        places: list[int] = self._outline["search"]["front"]
        return self.candidates().iloc[places].reset_index(drop=True)

    def series(self) -> "pandas.DataFrame":
        """How queues and the like change over time: a row for each scenario, series and step.

        `mean` is over the first `replications`, and covers one `step` from `time`. One replication in ten lies
        below `low`, and one above `high`. If there is a `cycle`, such as a day, time is folded into it.
        """
        _frames.need_pandas()
        charted = self._charts()
        count = 1 if "sensitivity" in self._outline else len(self._outline["scenarios"])
        if left_out := sum(charted.series(place) is None for place in range(count)):
            message = f"{left_out} of the {count} scenarios have no series; run fewer at a time to see them."
            warn([("series_left_out", message)], stacklevel=2)
        return _frames.series(self._outline, charted)

    def log(self, scenario: str | int | None = None, replication: int | None = None) -> "pandas.DataFrame":
        """What happened, with the columns of the command's `--log`: for a flow model, a row for each visit.

        Args:
            scenario: Only the one of that name or position.
            replication: Only the one of that number, from 1.
        """
        _frames.need_pandas()
        place = None if scenario is None else self._place(scenario)
        replication = _replication_number(replication)
        with watch(self._progress) as progress:
            return _frames.log(self._found.log(self._source.job(), place, replication, self._threads, progress))

    def trace(
        self,
        scenario: str | int = 0,
        replication: int | None = None,
        *,
        entity: str | int | Sequence[str | int] | None = None,
        resource: str | Sequence[str] | None = None,
        start: float | str | datetime.timedelta | None = None,
        until: float | str | datetime.timedelta | None = None,
    ) -> str:
        """One replication of a flow model, event by event, as the text of the command's `--trace`.

        Args:
            scenario: Its name or position.
            replication: Its number, from 1. By default, the first.
            entity: Only these: "customer:17", "customer:10-20" or a whole flow; or a list of such.
            resource: Only what happens at this resource, stock or family; or a list of them.
            start: Only from this time, such as 90, "2h" or "09:30".
            until: Only up to this time.
        """
        options = {"trace_entity": entity, "trace_resource": resource, "trace_from": start, "trace_until": until}
        with with_arguments(trace_entity="entity", trace_resource="resource", trace_from="start", trace_until="until"):
            return Text(self._replay_output("trace", scenario, replication, destinations(options)[1]))

    def vcd(self, path: FilePath, scenario: str | int = 0, replication: int | None = None) -> Path:
        """Writes the waveforms of one replication of a circuit, for GTKWave, and gives the file's path."""
        target = path_bytes(path)
        text = self._replay_output("vcd", scenario, replication, {})
        _core.write_page("the waveforms", target, text, self._source.inputs)
        return Path(path).expanduser()

    def report(self, path: FilePath) -> Path:
        """Writes the report with its charts, as one HTML file that needs no network, and gives its path."""
        target = path_bytes(path)
        try:
            page = self._charts().html()
        except ModelError as error:
            warn([("no_charts", f"The report has no charts: {str(error).splitlines()[0]}.")], stacklevel=2)
            page = self._found.html()
        _core.write_page("the report", target, page, self._source.inputs)
        return Path(path).expanduser()

    def animation(
        self,
        path: FilePath | None = None,
        *,
        scenarios: str | int | Sequence[str | int] | None = None,
        replication: int | None = None,
        start: float | str | datetime.timedelta | None = None,
        until: float | str | datetime.timedelta | None = None,
    ) -> Animation:
        """Plays one replication: in a notebook, or as one HTML file that needs no network.

        Args:
            path: Where to write it, if anywhere.
            scenarios: One, or two to play side by side, by name or position. By default, the first two.
            replication: Its number, from 1. By default, the first.
            start: A time such as 90, "2h" or "09:30". By default, the end of the warm-up.
            until: Likewise. By default, the end of the run, or as far as fits in 5 MB.
        """
        if scenarios is None:
            scenarios = range(1 if "sensitivity" in self._outline else min(len(self._outline["scenarios"]), 2))
        places = [self._place(one) for one in ([scenarios] if isinstance(scenarios, str | int) else scenarios)]
        begin, end = ("" if time is None else Writer().argument(time, "the time") for time in (start, until))
        number = _replication_number(replication)
        with watch(self._progress) as progress, with_arguments(animation_from="start", animation_until="until"):
            page = self._found.animation(self._source.job(), places, number, begin, end, progress)
        animation = Animation(page, self._source.inputs)
        if path is not None:
            animation.save(path)
        return animation

    @functools.cached_property
    def _outline(self) -> dict[str, Any]:
        outline: dict[str, Any] = json.loads(self._found.outline_json())
        return outline

    def _replay_output(
        self, keyword: str, scenario: str | int, replication: int | None, options: dict[str, list[str]]
    ) -> str:
        place, number = self._place(scenario), _replication_number(replication)
        with watch(self._progress) as progress:
            return self._found.replay_output(self._source.job(), keyword, place, number, options, progress)

    def _charts(self) -> _core.Results:
        if self._charted is None:
            with watch(self._progress) as progress:
                self._charted = self._source.charts(self._found, self._threads, progress)
        return self._charted

    def _place(self, scenario: str | int) -> int:
        names = [one["name"] for one in self._outline["scenarios"]]
        if isinstance(scenario, str) and scenario in names:
            return names.index(scenario)
        if not isinstance(scenario, str) and -len(names) <= operator.index(scenario) < len(names):
            return operator.index(scenario) % len(names)
        raise unknown("scenario", scenario, names)


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C in a search. `results` has the best so far."""

    def __init__(self, results: Results) -> None:
        super().__init__(f"the best so far is {results.best}; this exception's `results` has more")
        self.results = results


def _replication_number(replication: int | None) -> int | None:
    if replication is not None and not 0 < (replication := operator.index(replication)) < 2**63:
        raise ModelError(f"these results have no replication {replication}; they are numbered from 1")
    return replication


def unknown(what: str, name: str | int, names: Collection[str]) -> KeyError:
    # Comparing it with every member of a large family would take many seconds.
    if len(names) > _MOST_COMPARED:
        ordered = sorted(names)
        first = max(bisect.bisect(ordered, str(name)) - _MOST_COMPARED // 2, 0)
        names = {
            *ordered[first : first + _MOST_COMPARED],
            *[other for other in names if "[" not in other][:_MOST_COMPARED],
        }
    guesses = difflib.get_close_matches(str(name), names, n=3, cutoff=0)
    return KeyError(f"there is no {what} {name!r}; the nearest are {', '.join(map(repr, guesses))}")
