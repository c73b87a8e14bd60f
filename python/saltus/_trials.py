"""Runs a Python model ahead of the experiment, to learn what it measures and whether it repeats."""

from collections.abc import Sequence
from concurrent.futures import Executor

from saltus import _core, _fingerprint
from saltus._failures import Failure
from saltus._function import Asked, Function, Trial, errand
from saltus._function_workers import errands
from saltus._processes import Processes
from saltus._progress import Watcher
from saltus._request import HasExecutor

_FURTHER_TRIALS = 10


class Trials:
    """Which are run depends only on the experiment, so that its metrics have one order wherever it runs."""

    def __init__(
        self, function: Function, calls: Sequence[Asked], executor: Executor | HasExecutor | None, progress: Watcher
    ) -> None:
        """`calls` has the first replication of several scenarios. With no executor, all are run in this process."""
        self._function = function
        self._calls = list(dict.fromkeys(calls))
        self._executor = executor
        self._progress = progress
        # It is packed before the function has run, and has had the chance to change anything.
        self._parcel = b"" if executor is None else function.parcel()
        self._versions: list[dict[str, bytes]] = []
        self._first = self._calls[0]
        self.trials: list[Trial] = []

    def begin(self, *, may_fail: bool, is_replay: bool, is_journalled: bool) -> None:
        """Runs the first scenario twice, and the last once. If it `may_fail`, others are tried in its place."""
        failures = []
        for call in self._spread() if may_fail else self._calls[:1]:
            self._first = call
            outcomes, last = self._run_first(1 if is_replay else 2, is_journalled)
            failures += [outcome for outcome in outcomes if isinstance(outcome, Failure)]
            self.trials = [outcome for outcome in [*outcomes, *last] if isinstance(outcome, Trial)]
            if not any(isinstance(outcome, Failure) for outcome in outcomes):
                self._learn()
                return
        failed = self._calls[0]
        raise failures[0].as_error(
            f"This happened in replication {self._function.number(failed)}, with seed {failed[2]}."
        )

    def look_further(self) -> None:
        """For a name that is wanted, and that the first trials did not give."""
        settings, warmup, seed, number, half = self._first
        later = [(settings, warmup, seed, number + step, half) for step in range(1, _FURTHER_TRIALS)]
        outcomes = self._run_once([*later, *(call for call in self._spread() if call != self._first)])
        self.trials += [outcome for outcome in outcomes if isinstance(outcome, Trial)]
        self._learn()

    def fingerprint(self) -> str:
        """The values are part of it, since they show most changes to the data or the libraries too."""
        is_repeatable = "not_repeatable" not in self._function.warnings
        return _fingerprint.fingerprint(self._versions, self.trials[0].signature if is_repeatable else None)

    def _spread(self) -> list[Asked]:
        return self._calls[:: len(self._calls) // _FURTHER_TRIALS + 1]

    def _learn(self) -> None:
        self._function.layout = _core.join_layouts([trial.layout for trial in self.trials])

    def _run_once(self, calls: Sequence[Asked]) -> list[Trial | Failure]:
        if self._executor is None:
            return [self._function.try_out(call) for call in calls]
        with errands(self._executor, self._parcel, [errand("try_out", call) for call in calls], self._progress) as wait:
            return [outcomes[0] for outcomes in wait()]

    def _run_first(self, times: int, is_journalled: bool) -> tuple[list[Trial | Failure], list[Trial | Failure]]:
        """The outcomes of the first call, and that of the last if it is another."""
        last = [self._calls[-1]] if self._calls[-1] != self._first else []
        if self._executor is None:
            outcomes = self._run_here(times, is_journalled)
            return outcomes, [] if isinstance(outcomes[-1], Failure) else self._run_once(last)
        is_own = isinstance(self._executor, Processes)
        chunks = [errand("try_out", self._first, 1 if is_own else times), *(errand("try_out", call) for call in last)]
        with errands(self._executor, self._parcel, chunks, self._progress) as wait:
            if not is_own:
                self._note_version(is_journalled)
                outcomes, *others = wait()
                self._compare_repeats(outcomes)
            else:
                # Meanwhile the workers start.
                outcomes = self._run_here(times, is_journalled)
                if isinstance(outcomes[-1], Failure):
                    return outcomes, []
                (there,), *others = wait()
                self._compare_processes(outcomes[-1], there)
        return outcomes, [other[0] for other in others]

    def _run_here(self, times: int, is_journalled: bool) -> list[Trial | Failure]:
        outcomes: list[Trial | Failure] = []
        self._versions = []
        while len(outcomes) < times and not any(isinstance(outcome, Failure) for outcome in outcomes):
            outcomes.append(self._function.try_out(self._first, keep=self._executor is None))
            self._note_version(is_journalled)
        self._compare_repeats(outcomes)
        return outcomes

    def _note_version(self, is_journalled: bool) -> None:
        if is_journalled:
            self._versions.append(_fingerprint.digests((self._function.function, vars(self._function.values))))

    def _compare_repeats(self, outcomes: Sequence[Trial | Failure]) -> None:
        first, second = outcomes[0], outcomes[-1]
        if isinstance(first, Trial) and isinstance(second, Trial) and (words := _difference(first, second)):
            self._function.warnings["not_repeatable"] = (
                f"Replication {self._function.number(self._first)} was run twice, and {words}. The function draws "
                "random numbers that nobody seeded, or keeps something from one call to the next. So these results "
                "cannot be repeated, and workers may even draw the same numbers. Use replication.sampler, "
                "replication.generator or replication.seed."
            )

    def _compare_processes(self, here: Trial, there: Trial | Failure) -> None:
        if "not_repeatable" in self._function.warnings or (isinstance(there, Trial) and there.values == here.values):
            return
        if isinstance(self._executor, Processes) and not self._executor.is_new:
            self._executor.restart()
            (there,) = self._run_once([self._first])
        # A failure there will come again in the experiment.
        if isinstance(there, Trial) and (words := _difference(here, there)):
            self._function.warnings["differs_in_workers"] = (
                f"Replication {self._function.number(self._first)} was run here and in a worker process, and {words}. "
                "A worker imports modules afresh, so it does not see what was changed in them here, and it has its "
                "own order for a set of strings. Pass such values as parameters, and sort sets; or use threads=1."
            )


def _difference(first: Trial, second: Trial) -> str:
    for name in first.values | second.values:
        one, other = first.values.get(name), second.values.get(name)
        if one != other:
            return f"{name} was {one!r} and then {other!r}"
    return ""
