"""Carries out an experiment on a Python function. The engine decides all of it; here the function is got ready."""

import contextlib
import functools
import json
import re
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from saltus import _core
from saltus._cluster import Carrier
from saltus._errors import ModelError
from saltus._function import Asked, Function, errand, open_parcel
from saltus._function_request import FunctionRequest
from saltus._function_workers import Elsewhere, Failures, ThisProcess, carrier_for, errands, own_processes
from saltus._progress import Watcher
from saltus._request import HasExecutor, destinations
from saltus._results import Source
from saltus._trials import Trials

_MOST_PASSES = 3
_UNKNOWN_METRIC = re.compile("there is no metric|unknown name")


def run_function(
    request: FunctionRequest,
    threads: int,
    executor: Executor | HasExecutor | None,
    options: Mapping[str, Any],
    progress: Watcher,
) -> tuple[_core.Results, "FunctionSource"]:
    """With no executor, `threads` is the number of processes. A replay stays in this one."""
    calls = _core.first_calls(request.document(), request.overrides)
    is_replay = options.get("replay") is not None
    with contextlib.ExitStack() as stack:
        if executor is None:
            executor, threads = stack.enter_context(own_processes(1 if is_replay else threads)), 0
        trials = Trials(request.function, calls, executor, progress)
        is_journalled = options.get("journal") is not None
        trials.begin(may_fail=bool(request.goal), is_replay=is_replay, is_journalled=is_journalled)
        _warn_of_the_unheeded(request, trials, has_warmup=calls[0][1] > 0)
        document = request.document(trials.fingerprint() if is_journalled else "")
        job = _load(request, document, trials)
        _refuse_double_meanings(request, trials)
        for passes in range(1, _MOST_PASSES + 1):
            source = FunctionSource(job, request.function, is_sent=executor is not None)
            found = _run(source, threads, executor, options, progress)
            outgrown = _core.take_outgrown_layouts(found, request.function.layout)
            if not outgrown or json.loads(found.outline_json())["partial"] or passes == _MOST_PASSES:
                break
            # The engine's metrics are fixed before it starts, so it starts again, with room for all that were seen.
            request.function.layout = _core.join_layouts([request.function.layout, *outgrown])
            job = _core.function_job(document, request.overrides, request.function)
    _core.drop_absent(found)
    return found, source


def _load(request: FunctionRequest, document: str, trials: Trials) -> _core.Job:
    load = functools.partial(_core.function_job, document, request.overrides, request.function)
    if any(trial.values for trial in trials.trials):
        try:
            return load()
        except ModelError as error:
            if not _UNKNOWN_METRIC.search(str(error)):
                raise
    trials.look_further()
    if not any(trial.values for trial in trials.trials):
        raise ModelError(
            f"{request.function.name} measures nothing; return named numbers, such as {{'cost': 120}}, or use "
            "replication.watch"
        )
    return load()


def _run(
    source: "FunctionSource",
    threads: int,
    executor: Executor | HasExecutor | None,
    options: Mapping[str, Any],
    progress: Watcher,
) -> _core.Results:
    paths, replay_options = destinations(options)
    failures = Failures()
    cluster: Carrier
    if executor is None:
        cluster = ThisProcess(source.function(), source.job(), failures)
    else:
        cluster = Elsewhere(carrier_for(executor, source.parcel()), failures)
    try:
        return source.job().run(threads, paths, replay_options, progress, cluster)
    except ModelError as error:
        restored = failures.restore(error)
    raise restored


def _refuse_double_meanings(request: FunctionRequest, trials: Trials) -> None:
    """A goal would read the parameter. That does no harm if the function only hands it back."""
    words = set(re.findall(r"[\w.]+", " ".join(request.goal)))
    for trial in trials.trials:
        for name, label in trial.settings:
            value = request.function.values.value(name, label)
            if (
                name in words
                and name in trial.values
                and not (isinstance(value, int | float) and value == trial.values[name])
            ):
                raise ModelError(
                    f"the search reads {name!r}, which is both a parameter and a returned value; rename one of them"
                )


def _warn_of_the_unheeded(request: FunctionRequest, trials: Trials, has_warmup: bool) -> None:
    function = request.function
    if has_warmup and not any(trial.heeds_warmup for trial in trials.trials):
        function.warnings["warmup_unused"] = (
            "The warm-up has no effect, since the function neither watches anything nor reads replication.warmup."
        )
    if "not_repeatable" not in function.warnings and any(trial.ignores_seed for trial in trials.trials):
        function.warnings["seed_unused"] = (
            "The function uses Python's or numpy's global random numbers, but not the replication's seed. With a fixed "
            "seed all replications are the same, and the intervals mean nothing; with none, the results cannot be "
            "repeated. Begin with random.seed(replication.seed), or numpy.random.seed(replication.seed)."
        )
    if unread := sorted(request.varied.difference(*(trial.read for trial in trials.trials))):
        function.warnings["unused_parameter"] = (
            f"Changing {' or '.join(unread)} may have no effect: the first replication never read it from "
            "replication.parameters."
        )


class FunctionSource(Source):
    """A function behind some results."""

    _function: Function | None = None

    def __init__(self, job: _core.Job, function: Function, is_sent: bool) -> None:
        super().__init__(job)
        self._function = function
        # A notebook's variables often change while its results are still in use, so they are taken at once.
        self._parcel = function.parcel(job.parcel()) if is_sent else None

    def parcel(self) -> bytes:
        return self._parcel or self.function().parcel(self.job().parcel())

    def state(self) -> dict[str, Any]:
        return super().state() | {"is_function": True}

    def function(self) -> Function:
        self.job()
        assert self._function is not None
        return self._function

    def load(self, parcel: bytes) -> _core.Job:
        try:
            self._function, job = open_parcel(parcel)
        except Exception as error:
            raise ModelError(f"the function behind these results cannot be loaded here: {error}") from error
        assert job is not None
        return job

    def best(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        try:
            values = self.function().values
        except ModelError:
            return dict(parameters)
        return {name: values.shown(name, shown) for name, shown in parameters.items()}

    def charts(self, found: _core.Results, threads: int, progress: Watcher) -> _core.Results:
        """Each of the engine's threads waits for one worker process, if the run had workers."""
        function = self.function()
        with own_processes(1 if self._parcel is None else threads) as processes:
            function.draw_elsewhere = (
                None if processes is None else functools.partial(_draw_on, processes, self.parcel())
            )
            charted = found.with_charts(self.job(), 1 if processes is None else threads, progress)
        _core.drop_absent(charted)
        return charted


def _draw_on(executor: Executor, parcel: bytes, asked: Asked) -> bytes | str:
    with errands(executor, parcel, [errand("draw", asked)], lambda *_: None) as wait:
        tape: bytes | str = wait()[0][0]
    return tape
