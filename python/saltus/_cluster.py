"""Carries the engine's chunks to an executor, and the answers back. The engine decides what is in them."""

import contextlib
import functools
import hashlib
import os
import queue
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from typing import Protocol

from saltus import _core, _worker
from saltus._errors import ClusterError

SMALL_PARCEL = 16 << 10
"""A model of up to so many bytes goes with each chunk, which costs less than to ask who lacks it."""


@contextlib.contextmanager
def blaming_the_cluster(what: str) -> Iterator[None]:
    """Whatever an executor raises becomes a ClusterError."""
    try:
        yield
    except ClusterError as error:
        raise ClusterError(str(error)) from None
    except (Exception, CancelledError) as error:
        raise ClusterError(f"{what}: {type(error).__name__}: {error}".rstrip(": ")) from error


class Carrier(Protocol):
    """What the engine needs of a cluster. src/experiment/cluster/cluster.hpp has the contract."""

    def slots(self) -> int: ...
    def max_queued(self) -> int: ...
    def submit(self, ticket: int, chunk: bytes) -> None: ...
    def collect(self, patience: float) -> list[tuple[int, bytes]]: ...
    def close(self) -> None: ...


class Cluster:
    """Serves one run of one model on any executor."""

    def __init__(self, executor: Executor, parcel: bytes) -> None:
        self.parcel = parcel
        self.digest = hashlib.sha256(parcel).hexdigest()
        self._executor = executor
        self._under_way: dict[Future[bytes | None], tuple[int, bytes]] = {}
        self._done: queue.SimpleQueue[Future[bytes | None]] = queue.SimpleQueue()

    def slots(self) -> int:
        # The interface does not tell, but the standard executors and most others keep it under this name.
        count = getattr(self._executor, "_max_workers", None)
        return count if isinstance(count, int) and count > 0 else _core.usable_cores()

    def max_queued(self) -> int:
        return 0

    def submit(self, ticket: int, chunk: bytes) -> None:
        self.send(ticket, chunk, with_parcel=len(self.parcel) <= SMALL_PARCEL)

    def collect(self, patience: float) -> list[tuple[int, bytes]]:
        answers = []
        for future in self._finished(patience):
            ticket, chunk = self._under_way.pop(future)
            if future.cancelled():
                raise ClusterError("the cluster gave up the work; it may have been shut down, or its scheduler lost")
            with blaming_the_cluster("a worker failed"):
                answer = future.result()
            if answer is None:
                self.supply(ticket, chunk)
            else:
                answers.append((ticket, answer))
        return answers

    def close(self) -> None:
        """Gives up what is still under way. The executor stays open: it is the caller's."""
        while self._under_way:
            self._under_way.popitem()[0].cancel()

    def wanted(self) -> Callable[[], bool]:
        """What a worker calls, now and then, to learn whether to go on with a chunk."""
        return _always

    def supply(self, ticket: int, chunk: bytes) -> None:
        """Sends a chunk again, since a worker lacked the model."""
        self.send(ticket, chunk, with_parcel=True)

    def send(self, ticket: int, chunk: bytes, with_parcel: bool) -> None:
        parcel = self.parcel if with_parcel else None
        with blaming_the_cluster("the executor takes no work"):
            future = self.start(ticket, _worker.work, _core.version(), self.digest, parcel, chunk, self.wanted())
        self._under_way[future] = (ticket, chunk)
        future.add_done_callback(self._done.put)

    def start(self, ticket: int, function: Callable[..., bytes | None], *arguments: object) -> Future[bytes | None]:
        return self._executor.submit(function, *arguments)

    def _finished(self, patience: float) -> list[Future[bytes | None]]:
        futures: list[Future[bytes | None]] = []
        with contextlib.suppress(queue.Empty):
            while True:
                futures.append(self._done.get(timeout=0 if futures else patience))
        return futures


class LocalCluster(Cluster):
    """For threads or processes on this machine. They cannot cancel what has begun, so they watch a file."""

    def __init__(self, executor: Executor, parcel: bytes) -> None:
        super().__init__(executor, parcel)
        self._lease = ""
        with contextlib.suppress(OSError):
            descriptor, self._lease = tempfile.mkstemp(prefix="saltus-run-")
            os.close(descriptor)

    def wanted(self) -> Callable[[], bool]:
        # Should something else clear the file away, the chunks that come back undone must be wanted again.
        return functools.partial(os.path.exists, self._lease) if os.path.exists(self._lease) else _always

    def close(self) -> None:
        super().close()
        with contextlib.suppress(OSError):
            os.remove(self._lease)


def _always() -> bool:
    return True
