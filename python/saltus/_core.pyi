"""The engine. Paths are bytes, and empty for none; 0 threads are as many as there are cores."""

from collections.abc import Callable, Sequence
from typing import Any, final

from saltus._cluster import Carrier
from saltus._function import Asked, Function

@final
class Overrides:
    """What is asked beside the model, spelled as on the command line."""

    sets: list[str]
    sweeps: list[str]
    scenarios: list[str]
    added_scenarios: list[str]
    precision: list[str]
    run: dict[str, str]

    def move(self, parameters: Sequence[str], step: str, metrics: Sequence[str], /) -> None:
        """Asks for a sensitivity analysis."""

    def aim(self, to_minimize: list[str], to_maximize: list[str], requirements: list[str], budget: str, /) -> None:
        """Makes the sweeps the candidates of a search."""

@final
class Job:
    """A checked model with its scenarios, ready to run."""

    @staticmethod
    def of_model(path: bytes, text: str | None, data: dict[str, bytes], overrides: Overrides, /) -> Job: ...
    @staticmethod
    def of_queue(notation: str, options: dict[str, str], data: dict[str, bytes], overrides: Overrides, /) -> Job: ...
    @staticmethod
    def of_parcel(parcel: bytes, /) -> Job: ...
    def parcel(self) -> bytes:
        """All that it was loaded from, data files too."""

    def inputs(self) -> list[bytes]:
        """The files that were read."""

    def run(
        self,
        threads: int,
        paths: dict[str, bytes],
        replay_options: dict[str, list[str]],
        progress: Callable[[str, float, float], object],
        cluster: Carrier | None,
        /,
    ) -> Results:
        """`paths` are for "journal", "log" and the replay outputs. It closes the cluster, however it ends."""

    def answer(self, chunk: bytes, wanted: Callable[[], bool], /) -> bytes:
        """Runs a chunk on this thread, for as long as it is wanted."""

    def inspect(
        self, width: int, /
    ) -> tuple[str, str, list[tuple[str, str]], list[tuple[str, list[tuple[str, list[str], list[list[str]]]]]]]:
        """What `saltus check` gives: the JSON, the text, the warnings, and the text's tables for each scenario."""

    def built_tables(self) -> list[str]: ...
    def built_table(self, name: str, /) -> list[tuple[str, bytearray, bytearray, dict[int, str]]]:
        """Its columns, as those of `Results.log`."""

@final
class Results:
    """Scenarios are given by their places. Arrays are of doubles, with NaN for no value."""

    @staticmethod
    def from_json(json: str, /) -> Results: ...
    def json(self) -> str: ...
    def outline_json(self) -> str:
        """The JSON without each replication's values."""

    def html(self) -> str: ...
    def text(self, width: int, /) -> str: ...
    def warnings(self) -> list[tuple[str, str]]:
        """Each code, with the command's lines for it."""

    def values(self, scenario: int, /) -> dict[str, bytearray]: ...
    def main_metrics(self, scenario: int, /) -> list[str]:
        """Those that the short table has."""

    def cell(self, scenario: int, metric: str, /) -> dict[str, str]:
        """In words: the "value", and any "overall", "exact", "change", "verdict" and "overall_verdict" to show."""

    def key(self, cells: list[tuple[int, str]], /) -> str:
        """How to read a table of these cells."""

    def with_charts(self, job: Job, threads: int, progress: Callable[[str, float, float], object], /) -> Results: ...
    def series(self, scenario: int, /) -> list[tuple[str, int, float, float, bytearray, bytearray, bytearray]] | None:
        """Each one's name, replications, step, cycle, means, lows and highs. None if it was not charted."""

    def animation(
        self,
        job: Job,
        scenarios: Sequence[int],
        replication: int | None,
        start: str,
        until: str,
        progress: Callable[[str, float, float], object],
        /,
    ) -> str:
        """The page. An empty time is one that was not given."""

    def replay_output(
        self,
        job: Job,
        keyword: str,
        scenario: int,
        replication: int | None,
        options: dict[str, list[str]],
        progress: Callable[[str, float, float], object],
        /,
    ) -> str:
        """One of the `replay_outputs` of the model's own kind, such as "trace"."""

    def log(
        self,
        job: Job,
        scenario: int | None,
        replication: int | None,
        threads: int,
        progress: Callable[[str, float, float], object],
        /,
    ) -> list[tuple[str, bytearray, bytearray, dict[int, str]]]:
        """Each column's name, its numbers, its 32-bit codes, and the text for each code."""

class Instrument:
    """What one replication of a function has measured of all that it watches."""

class Watcher(Instrument):
    """SimPy's objects, as one replication watches them. Clocks and meters are known by the numbers that it gives."""

    def __init__(self, charted: bool, /) -> None: ...
    def add_clock(self, environment: object, has_plain_step: bool, /) -> int: ...
    def add_meter(
        self,
        clock: int,
        name: str,
        is_stock: bool,
        is_store: bool,
        may_preempt: bool,
        warmup: float,
        target: float | None,
        members: int,
        family: int | None,
        /,
    ) -> int: ...
    def add_probe(
        self, clock: int, meter: int, resource: object, amount: str, servers: str, has_amounts: bool, /
    ) -> None: ...
    def warn(self, code: str, subject: str, message: str, /) -> None: ...
    def finish_clock(self, clock: int, is_drained: bool, /) -> None: ...
    def finish(self) -> None: ...
    def close(self) -> None: ...

def sampler(
    name: str,
    text: str,
    parameters: dict[str, str],
    data: dict[str, bytes],
    time_unit: str | None,
    seed: int,
    replication: int,
    antithetic: bool,
    /,
) -> tuple[Callable[[], Any], list[tuple[str, str, str]]]:
    """The function that draws, and its warnings as codes, subjects and messages."""

def first_calls(document: str, overrides: Overrides, /) -> list[Asked]:
    """The first replication of each of a function's first scenarios or candidates, and of the last."""

def function_job(document: str, overrides: Overrides, function: Function, /) -> Job:
    """The document has the function's parameters and scenarios."""

def function_job_of_parcel(parcel: bytes, function: Function, /) -> Job: ...
def describe_record(
    returned: dict[str, float | None], instrument: Instrument | None, /
) -> tuple[dict[str, float | None], bytes]:
    """All that one replication measured, and its layout: which metrics and charts those are."""

def join_layouts(layouts: Sequence[bytes], /) -> bytes: ...
def take_outgrown_layouts(results: Results, layout: bytes, /) -> list[bytes]:
    """Those of the replications that gave more than the layout has. A warning is left in their place."""

def drop_absent(results: Results, /) -> None:
    """Takes from each scenario the metrics and charts that only other scenarios have."""

def tape_of(instrument: Instrument | None, /) -> bytes:
    """What it draws."""

def version() -> str: ...
def usable_cores() -> int: ...
def replay_outputs() -> dict[str, list[str]]:
    """The keyword of each file that some kind of model writes of one replication, with those of its options."""

def fit(
    file: bytes,
    data: bytes | None,
    options: dict[str, str],
    model: bytes,
    width: int,
    progress: Callable[[str, float, float], object],
    /,
) -> tuple[str, str, str, list[tuple[str, str]], dict[str, bytes]]:
    """The JSON, the text, the HTML, the warnings, and the files that a model reads."""

def write_page(flag: str, path: bytes, page: str, inputs: Sequence[bytes], /) -> None: ...
def command(arguments: Sequence[bytes], connect: Callable[[str, bytes], Carrier], /) -> int: ...
