"""The functions that simulate."""

import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack, cast

from saltus import _core
from saltus._errors import ModelError, warn
from saltus._progress import Watcher, watch
from saltus._request import (
    HasExecutor,
    Model,
    ModelFunction,
    Precision,
    Request,
    RunOptions,
    SearchOptions,
    Sweep,
    destinations,
    listed,
    refuse_unknown,
)
from saltus._results import Results, SearchInterrupted, Source

if TYPE_CHECKING:
    import datetime
    from concurrent.futures import Executor

    from saltus._function_request import FunctionRequest

_MOST_THREADS = 4096


def run(
    model: Model | ModelFunction,
    *,
    parameters: Mapping[str, Any] | None = None,
    sweep: Sweep | None = None,
    replications: int | None = None,
    seed: int | None = None,
    precision: Precision | None = None,
    time_unit: str | None = None,
    threads: int | None = None,
    executor: "Executor | HasExecutor | None" = None,
    **options: Unpack[RunOptions],
) -> Results:
    """Simulates a model, and compares its scenarios with the first.

    A keyword that is left out takes its value from the model's `run` section, or else the default.

    Args:
        model: The path of a model file, or a dict with the same keys. In a dict, a data frame or an
            array can stand wherever a file's name can. Or a function that runs one `Replication`, and returns
            named numbers.
        parameters: New values for the model's parameters, such as `{"tellers": 4}`.
        sweep: Values to try, such as `{"tellers": range(2, 6)}`. Several names make a grid.
        replications: Independent runs of each scenario; 10 by default.
        seed: Picks the random numbers; 1 by default.
        precision: Adds replications until these intervals are so narrow: `{"teller.wait.mean": "2%"}`.
            A number is a half-width in the metric's own unit.
        time_unit: Only for a function: what its times are in, such as "hours".
        threads: How many to use; every core by default. With an executor, the most of its workers to use. A function
            runs in so many processes, or with 1 in this one.
        executor: Any `concurrent.futures.Executor`, or a Dask client. The results are the same, bit for bit.
        **options: `scenarios`, `duration`, `warmup`, `max_events`, `max_replications`, `confidence`,
            `antithetic`, `batches`, `input_uncertainty`, `replay`, `journal`, `log`, `vcd`, `trace`,
            `trace_entity`, `trace_resource`, `trace_from`, `trace_until`, `animation`, `animation_from` and
            `animation_until` are the command's options.
            `data` maps the names of files that the model reads to tables that stand for them. `progress` is
            True, False, or a function of the stage, the number done and the total; by default progress is
            shown in a terminal or a notebook.

    Raises:
        ModelError: If the model or a keyword's value is wrong, or a replication fails.
        ClusterError: If the executor fails.
    """
    refuse_unknown(run, options, RunOptions.__optional_keys__)
    keywords = dict(options, parameters=parameters, sweep=sweep, replications=replications, seed=seed)
    request = _request_for(model, keywords | {"precision": precision, "time_unit": time_unit})
    return _carry_out(_prepared(request, model), threads, executor, options)


def queue(
    notation: str,
    *,
    arrival_rate: float | str | None = None,
    service_rate: float | str | None = None,
    load: float | str | Iterable[float | str] | None = None,
    arrival_gap: float | str | None = None,
    service_time: float | str | None = None,
    target: "float | str | datetime.timedelta | None" = None,
    quantum: "float | str | datetime.timedelta | None" = None,
    classes: int | None = None,
    states: int | None = None,
    time_unit: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    sweep: Sweep | None = None,
    replications: int | None = None,
    seed: int | None = None,
    precision: Precision | None = None,
    threads: int | None = None,
    executor: "Executor | HasExecutor | None" = None,
    **options: Unpack[RunOptions],
) -> Results:
    """Simulates a queue in Kendall's notation to its steady state, beside its exact values.

    The model has one resource, `server`, and one flow, `customer`. The keywords from `parameters` on, and
    the errors, are those of `run`.

    Args:
        notation: A/S/c/K/N/D, such as "M/M/3". K counts the whole system, those in service too.
        arrival_rate: Such as 0.8 or "12/h". With a finite N it is each idle customer's.
        service_rate: Of one server; 1 by default.
        load: In place of one rate. Several values make a sweep.
        arrival_gap: For G arrivals: the time between them, such as "uniform(1, 3)".
        service_time: For G service: its time.
        target: A wait to measure the service level against.
        quantum: For RR: the length of a turn.
        classes: For PQ and PR: the number of equally likely priorities.
        states: Measures the chances of 0 to `states` - 1 present.
        time_unit: Of plain numbers and of the results; minutes by default.
    """
    refuse_unknown(queue, options, RunOptions.__optional_keys__)
    request = Request(
        dict(options, parameters=parameters, sweep=sweep, replications=replications, seed=seed, precision=precision)
    )
    flags = request.arguments(
        {
            "arrival_rate": arrival_rate,
            "service_rate": service_rate,
            "load": None if load is None else request.swept(load, "load"),
            "arrival_gap": arrival_gap,
            "service_time": service_time,
            "target": target,
            "quantum": quantum,
            "classes": classes,
            "states": states,
            "time_unit": time_unit,
        }
    )
    job = _core.Job.of_queue(notation, flags, request.writer.data, request.overrides)
    return _carry_out(job, threads, executor, options)


def optimize(
    model: Model | ModelFunction,
    *,
    vary: Sweep,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    require: str | Sequence[str] | None = None,
    budget: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    time_unit: str | None = None,
    threads: int | None = None,
    executor: "Executor | HasExecutor | None" = None,
    **options: Unpack[SearchOptions],
) -> Results:
    """Finds the best setting that meets the requirements, spending replications on the close contenders.

    `Results.best` is the answer, and `Results.candidates()` tells of all that were tried. The keywords from
    `parameters` on, and the errors, are those of `run`.

    Args:
        model: A path, a dict or a function, as for `run`.
        vary: The values to try, such as `{"tellers": range(2, 10)}`. A string such as "0.5..2" is a continuous
            range, and a name such as "staff.each" frees every entry of a timetable or a list.
        minimize: What to make least: an expression of parameters and metrics.
        maximize: What to make greatest. With two objectives in all, `Results.front()` is the answer.
        require: What must hold, such as "teller.within_target >= 90%"; or a list of such.
        budget: The most replications to run in all.

    Raises:
        KeyboardInterrupt: After Ctrl-C. Its attribute `results` has the best so far.
    """
    refuse_unknown(optimize, options, SearchOptions.__optional_keys__)
    wanted = "an expression in a string, such as 'tellers', or a list of two"
    to_minimize, to_maximize = listed(minimize, "minimize", wanted), listed(maximize, "maximize", wanted)
    if not 1 <= len(to_minimize + to_maximize) <= 2:
        raise ModelError("say what to aim for, with one of minimize and maximize, or two objectives for their front")
    requirements = listed(require, "require")
    keywords = dict(options, parameters=parameters, vary=vary, replications=replications, seed=seed)
    request = _request_for(model, keywords | {"time_unit": time_unit, "goal": to_minimize + to_maximize + requirements})
    if not request.overrides.sweeps:
        raise ModelError("say what to try, as in vary={'tellers': range(2, 10)}")
    if len(request.overrides.scenarios) > 1:
        raise ModelError("a search starts from one scenario, so name only one")
    budget_text = request.arguments({"budget": budget}).get("budget", "")
    request.overrides.aim(to_minimize, to_maximize, requirements, budget_text)
    results = _carry_out(_prepared(request, model), threads, executor, options)
    if results._outline["partial"]:
        raise SearchInterrupted(results)
    return results


def _request_for(model: Model | ModelFunction, keywords: Mapping[str, Any]) -> Request:
    if callable(model):
        from saltus._function_request import FunctionRequest

        return FunctionRequest(model, keywords)
    if keywords["time_unit"] is not None:
        raise ModelError("time_unit is for a model that is a function; a file or a dict has a key of that name")
    if not isinstance(model, str | os.PathLike | Mapping):
        raise TypeError(f"a model is a path or a dict, not {type(model).__name__}; it may also be a function")
    return Request(keywords)


def _prepared(request: Request, model: Model | ModelFunction) -> "_core.Job | FunctionRequest":
    """A function can be loaded only by running it."""
    return cast("FunctionRequest", request) if callable(model) else request.load(model)


def _carry_out(
    job: "_core.Job | FunctionRequest",
    threads: int | None,
    executor: "Executor | HasExecutor | None",
    options: Mapping[str, Any],
) -> Results:
    count = 0 if threads is None else operator.index(threads)
    if threads is not None and not 1 <= count <= _MOST_THREADS:
        raise ModelError(f"threads needs a whole number from 1 to {_MOST_THREADS}, not {threads}")
    shown = options.get("progress")
    source: Source
    with watch(shown) as progress:
        if isinstance(job, _core.Job):
            found, source = _run_job(job, count, executor, options, progress)
        else:
            from saltus._function_run import run_function

            found, source = run_function(job, count, executor, options, progress)
    warn(found.warnings(), stacklevel=3)
    return Results(found, source, threads=count if executor is None else 0, progress=shown)


def _run_job(
    job: _core.Job,
    threads: int,
    executor: "Executor | HasExecutor | None",
    options: Mapping[str, Any],
    progress: Watcher,
) -> tuple[_core.Results, Source]:
    paths, replay_options = destinations(options)
    source = Source(job)
    cluster = None
    if executor is not None:
        from saltus._executors import cluster_for

        cluster = cluster_for(executor, source.parcel())
    return job.run(threads, paths, replay_options, progress, cluster), source
