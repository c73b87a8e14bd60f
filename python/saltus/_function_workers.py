"""Where the replications of a Python model run: in this process, in Saltus's own processes or on an executor."""

import collections
import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

from saltus import _core, _processes
from saltus._cluster import Carrier, LocalCluster
from saltus._errors import ClusterError, ModelError
from saltus._executors import cluster_for
from saltus._failures import Failure
from saltus._function import Function, open_answer
from saltus._progress import Watcher
from saltus._request import HasExecutor

_PATIENCE = 0.1
_MOST_FAILURES = 100


class Failures:
    """The first few of a run, any of which the engine may pick to end it with."""

    def __init__(self) -> None:
        self._kept: list[Failure] = []

    def add(self, failure: Failure | None) -> None:
        if failure is not None and len(self._kept) < _MOST_FAILURES:
            self._kept.append(failure)

    def restore(self, error: ModelError) -> ModelError:
        """The engine's error, with the exception behind it and the function's own line to replay it."""
        for failure in self._kept:
            _, found, happened = error._engine_message.partition(f"{failure.replay}\n")
            if found:
                return failure.as_error(happened)
        return error


class ThisProcess:
    """A cluster of one worker: the calling thread, where a debugger and Ctrl-C can reach the function."""

    def __init__(self, function: Function, job: _core.Job, failures: Failures) -> None:
        self._function, self._job, self._failures = function, job, failures
        self._chunks: collections.deque[tuple[int, bytes]] = collections.deque()

    def slots(self) -> int:
        return 1

    def max_queued(self) -> int:
        return 0

    def submit(self, ticket: int, chunk: bytes) -> None:
        self._chunks.append((ticket, chunk))

    def collect(self, patience: float) -> list[tuple[int, bytes]]:
        if not self._chunks:
            return []
        ticket, chunk = self._chunks.popleft()
        reply = self._job.answer(chunk, lambda: True)
        self._failures.add(self._function.take_failure())
        return [(ticket, reply)]

    def close(self) -> None:
        self._chunks.clear()


class Elsewhere:
    """Any other cluster. Its answers bring failures along, which are not for the engine."""

    def __init__(self, cluster: Carrier, failures: Failures) -> None:
        self._cluster, self._failures = cluster, failures

    def slots(self) -> int:
        return self._cluster.slots()

    def max_queued(self) -> int:
        return self._cluster.max_queued()

    def submit(self, ticket: int, chunk: bytes) -> None:
        self._cluster.submit(ticket, chunk)

    def collect(self, patience: float) -> list[tuple[int, bytes]]:
        replies = []
        for ticket, answer in self._cluster.collect(patience):
            reply, failure = open_answer(answer)
            self._failures.add(failure)
            replies.append((ticket, reply))
        return replies

    def close(self) -> None:
        self._cluster.close()


def carrier_for(executor: Executor | HasExecutor, parcel: bytes) -> Carrier:
    if isinstance(executor, _processes.Processes):
        return LocalCluster(executor, parcel)
    return cluster_for(executor, parcel)


@contextlib.contextmanager
def errands(
    executor: Executor | HasExecutor, parcel: bytes, chunks: Sequence[bytes], progress: Watcher
) -> Iterator[Callable[[], list[Any]]]:
    """Sends them off, and gives what waits for their results."""
    with contextlib.closing(carrier_for(executor, parcel)) as cluster:

        def wait() -> list[Any]:
            answers: dict[int, bytes] = {}
            while len(answers) < len(chunks):
                answers.update(cluster.collect(_PATIENCE))
                progress("trial runs", len(answers), len(chunks))
            return [open_answer(answers[ticket]) for ticket in range(len(chunks))]

        for ticket, chunk in enumerate(chunks):
            cluster.submit(ticket, chunk)
        yield wait


@contextlib.contextmanager
def own_processes(threads: int) -> Iterator[_processes.Processes | None]:
    """So many, or one for each core if that is 0. None stands for this process alone."""
    count = threads or _core.usable_cores()
    if count == 1 or not _processes.can_start():
        yield None
        return
    try:
        with _processes.borrow(count) as processes:
            yield processes
    except ClusterError as error:
        error.add_note("The function ran in worker processes. With threads=1 it runs in this one.")
        raise
