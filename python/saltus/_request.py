"""From the keywords of a call to a job that the engine has checked."""

import difflib
import itertools
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict

from saltus import _core, _tables
from saltus._errors import ModelError
from saltus._replication import Replication
from saltus._writer import Writer

if TYPE_CHECKING:
    import datetime
    from concurrent.futures import Executor

FilePath = str | os.PathLike[str]
Model = FilePath | Mapping[Any, Any]
ModelFunction = Callable[[Replication], object]
Precision = Mapping[str, float | str] | str | Sequence[str]
Sweep = Mapping[str, Iterable[Any]]

_MOST_SWEPT = 100_000


class HasExecutor(Protocol):
    """Such as Dask's `Client`."""

    def get_executor(self) -> "Executor": ...


class ModelOptions(TypedDict, total=False):
    """The keywords that say what to load, and how long a replication lasts."""

    data: Mapping[str, Any] | None
    scenarios: Sequence[str] | Mapping[str, Mapping[str, Any] | None] | None
    duration: "float | str | datetime.timedelta | None"
    warmup: "float | str | datetime.timedelta | None"
    max_events: int | None
    method: Literal["events", "recurrence"] | None


class CheckOptions(ModelOptions, total=False):
    """And those that pick what a model builds at random, such as a community."""

    seed: int | None
    replay: int | None


class SearchOptions(ModelOptions, total=False):
    """The further keywords of all that simulates."""

    max_replications: int | None
    confidence: float | str | None
    antithetic: bool | None
    journal: FilePath | None
    log: FilePath | None
    animation: FilePath | None
    animation_from: "float | str | datetime.timedelta | None"
    animation_until: "float | str | datetime.timedelta | None"
    vcd: FilePath | None
    trace: FilePath | None
    trace_entity: str | int | Sequence[str | int] | None
    trace_resource: str | Sequence[str] | None
    trace_from: "float | str | datetime.timedelta | None"
    trace_until: "float | str | datetime.timedelta | None"
    progress: bool | Callable[[str, float, float], object] | None


class RunOptions(SearchOptions, total=False):
    """And those that a search has no use for."""

    batches: int | None
    input_uncertainty: bool | None
    replay: int | None


_RUN_KEYS = """duration warmup max_events replications max_replications confidence antithetic seed batches
    input_uncertainty replay method"""


def refuse_unknown(function: Callable[..., object], given: Iterable[str], known: frozenset[str]) -> None:
    """Does for the keywords in `**options` what Python does for those that a function names."""
    named = function.__kwdefaults__ or {}
    for name in given:
        if name not in known:
            guesses = difflib.get_close_matches(name, [*known, *named], n=1)
            fix = f"; did you mean {guesses[0]!r}?" if guesses else ""
            if not guesses and "parameters" in named:
                fix = f"; if it is a parameter of the model, write parameters={{{name!r}: ...}}"
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}{fix}")


def path_bytes(path: FilePath | None) -> bytes:
    """As the engine takes a path. Like a shell, it knows "~"."""
    if path is None:
        return b""
    encoded = os.path.expanduser(os.fsencode(path))
    if not encoded or b"\0" in encoded:
        raise ModelError(f"{path!r} is not the name of a file")
    return encoded


def destinations(options: Mapping[str, Any]) -> tuple[dict[str, bytes], dict[str, list[str]]]:
    """The paths among a call's keywords, and the values for the options of replay outputs."""
    outputs = _core.replay_outputs()
    given = {key: value for key, value in options.items() if value is not None}
    paths = {key: path_bytes(given[key]) for key in ("journal", "log", *outputs) if key in given}
    return paths, {key: _each_argument(given[key], key) for keys in outputs.values() for key in keys if key in given}


def _each_argument(values: object, keyword: str) -> list[str]:
    """One value stands for a list of one."""
    values = _in_order(_tables.plain(values))
    items = values if isinstance(values, list | tuple | range) else [values]
    return [Writer().argument(item, keyword) for item in items]


class Request:
    """Gathers the overrides and the tables of one call. A keyword that is None is one that was not given."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self.writer = Writer(_mapping(keywords, "data"))
        self.overrides = _core.Overrides()
        self.overrides.sets = [
            f"{name}={self.writer.argument(value, f'parameters[{name!r}]', is_parameter=True)}"
            for name, value in _mapping(keywords, "parameters").items()
        ]
        self.overrides.sweeps = [
            f"{name}={self.swept(values, f'{keyword}[{name!r}]')}"
            for keyword in ("sweep", "vary")
            for name, values in _mapping(keywords, keyword).items()
        ]
        self._choose_scenarios(keywords.get("scenarios"))
        self.overrides.precision = self._precision(keywords)
        self.overrides.run = self.arguments({key: keywords.get(key) for key in _RUN_KEYS.split()})

    def arguments(self, values: Mapping[str, object]) -> dict[str, str]:
        return {key: self.writer.argument(value, key) for key, value in values.items() if value is not None}

    def swept(self, values: object, place: str) -> str:
        """The values as --sweep takes them. A string is in that form already."""
        if not _tables.is_array(values):
            values = _in_order(_tables.plain(values))
        if isinstance(values, range) and len(values) > 1:
            return f"{values[0]}:{values[-1]}:{values.step}"
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or hasattr(values, "columns"):
            return self.writer.argument(values, place, is_parameter=True)
        items = list(itertools.islice(_tables.plain(values), _MOST_SWEPT + 1))
        if not 0 < len(items) <= _MOST_SWEPT:
            raise ModelError(f"{place}: there are {'too many' if items else 'no'} values to try")
        text = ",".join(self.writer.argument(item, place, is_parameter=True) for item in items)
        return f"{text}," if len(items) == 1 and ":" in text else text  # Else it would be a range.

    def swept_parameter(self, name: str, values: object, place: str) -> str:
        return self.swept(values, place)

    def load(self, model: Model) -> _core.Job:
        if isinstance(model, Mapping):
            text = self.writer.document(model)
            return _core.Job.of_model(b"model", text, self.writer.data, self.overrides)
        if not isinstance(model, str | os.PathLike):
            raise TypeError(f"a model is a path or a dict, not {type(model).__name__}")
        if isinstance(model, str) and "\n" in model:
            raise ModelError("a model is a path or a dict, not the text of a file; yaml.safe_load makes a dict of that")
        return _core.Job.of_model(path_bytes(model), None, self.writer.data, self.overrides)

    def _choose_scenarios(self, scenarios: object) -> None:
        if isinstance(scenarios, Mapping):
            # A model that lists no scenarios has one already, named "base".
            new = {name: values for name, values in scenarios.items() if (name, values) != ("base", {})}
            self.overrides.added_scenarios = [self.writer.scenario(*one) for one in new.items() if one[1] is not None]
            scenarios = list(scenarios)
        self.overrides.scenarios = listed(scenarios, "scenarios", "a name, a list of names or a dict")

    def _precision(self, keywords: Mapping[str, Any]) -> list[str]:
        if isinstance(keywords.get("precision"), str | list | tuple):
            return listed(keywords["precision"], "precision", "a dict by name, such as {'teller.wait.mean': '2%'}")
        return [
            f"{metric}={self.writer.argument(width, f'precision[{metric!r}]')}"
            for metric, width in _mapping(keywords, "precision").items()
        ]


def listed(texts: object, keyword: str, wanted: str = "a string or a list of strings") -> list[str]:
    """One string stands for a list of one, and not for its letters. A dict is refused: its values would be lost."""
    if texts is None or isinstance(texts, str):
        return [] if texts is None else [texts]
    if isinstance(texts, Mapping) or not isinstance(texts, Iterable):
        raise TypeError(f"{keyword} is {wanted}, not {type(texts).__name__}")
    items = list(_in_order(texts))
    for item in items:
        # A scenario's name may be a number, such as a year.
        if not isinstance(item, str) and not (keyword == "scenarios" and isinstance(item, numbers.Real)):
            raise TypeError(f"{keyword} is {wanted}, not a list that holds a {type(item).__name__}")
    return [str(item) for item in items]


def _in_order(values: Any) -> Any:
    """A set's own order can change from one run of Python to the next, and with it the base for comparisons."""
    if not isinstance(values, set | frozenset):
        return values
    return sorted(values, key=lambda value: (0, value) if isinstance(value, numbers.Real) else (1, str(value)))


def _mapping(keywords: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    value = keywords.get(name)
    if value is None:
        return {}
    if not hasattr(value, "items") or hasattr(value, "columns"):
        example = {"precision": "{'teller.wait.mean': '2%'}", "data": "{'visits.csv': frame}"}.get(name)
        raise TypeError(
            f"{name} is a dict by name{f', such as {example}' if example else ''}, not {type(value).__name__}"
        )
    return dict(value.items())
