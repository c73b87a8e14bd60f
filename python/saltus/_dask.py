"""What Dask offers beyond a plain executor: its size, a way to reach each worker, and cancelling."""

import contextlib
import importlib
import json
import logging
import math
import pickle
import signal
import sys
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from saltus import _core, _worker
from saltus._cluster import SMALL_PARCEL, Cluster, blaming_the_cluster
from saltus._dask_workers import restrictions_of, usable_threads
from saltus._errors import ClusterError, ModelError

_SECONDS_BETWEEN_COUNTS = 1.0
_SECONDS_TO_CONNECT = 10
_SECONDS_BEFORE_NOTICE = 5.0
_LACKS_SALTUS = "cannot run Saltus, which it needs installed"

# An adaptive cluster asks for as many threads as would finish its queue in five seconds, or its `target_duration`.
# The queue is deep enough for that to be many times the threads that it has, and no burden to the scheduler.
_MAX_QUEUED = 1024
_MAX_QUEUED_FOR_EACH_THREAD = 16


class DaskCluster(Cluster):
    """Each worker process is handed a large model once, and one that joins later gets it when it is noticed.

    Workers that the executor's restrictions exclude are neither counted nor spoken to.
    """

    def __init__(self, executor: Any, parcel: bytes) -> None:
        if executor._shutdown:
            raise ClusterError("the executor takes no work: it has been shut down")
        self._client = executor._client
        # An executor for this run alone, whose tasks can then be cancelled in one message.
        super().__init__(self._client.get_executor(**executor._kwargs), parcel)
        self._restrictions = restrictions_of(executor)
        self._threads: dict[str, int] = {}
        self._latest_ticket = 0
        self._sent_since_greeting: set[int] = set()
        self._notice_at = time.monotonic() + _SECONDS_BEFORE_NOTICE
        self._count_workers()

    def slots(self) -> int:
        if time.monotonic() >= self._counted_at + _SECONDS_BETWEEN_COUNTS:
            self._count_workers()
        if not self._threads and time.monotonic() >= self._notice_at:
            self._tell_of_waiting()
        return sum(self._threads.values())

    def max_queued(self) -> int:
        return max(_MAX_QUEUED, _MAX_QUEUED_FOR_EACH_THREAD * sum(self._threads.values()))

    def start(self, ticket: int, function: Callable[..., bytes | None], *arguments: object) -> Future[bytes | None]:
        # Chunks are to run in order, so what has been handed back does not join the end of the queue.
        is_overtaken = bool(self._under_way) and ticket < self._latest_ticket
        if not is_overtaken:
            self._latest_ticket = ticket
        # Dask takes tasks with equal keys for one, and times those whose keys begin alike together.
        key = f"saltus-{uuid.uuid4().hex}"
        call = pickle.dumps(_Call(function, arguments))
        options: dict[str, Any] = {"key": key, "priority": int(is_overtaken), "fifo_timeout": 0}
        return self._executor.submit(pickle.loads, call, **options)

    def close(self) -> None:
        self._under_way.clear()
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._executor.shutdown(wait=False)

    def wanted(self) -> Callable[[], bool]:
        return _is_not_cancelled

    def collect(self, patience: float) -> list[tuple[int, bytes]]:
        try:
            return super().collect(patience)
        except ClusterError as error:
            cause = error.__cause__
            if isinstance(cause, ModuleNotFoundError) and (cause.name or "").partition(".")[0] == "saltus":
                raise ClusterError(f"a worker that has just joined {_LACKS_SALTUS}: {cause}") from cause
            raise

    def send(self, ticket: int, chunk: bytes, with_parcel: bool) -> None:
        self._sent_since_greeting.add(ticket)
        super().send(ticket, chunk, with_parcel)

    def supply(self, ticket: int, chunk: bytes) -> None:
        # A new worker turns back a chunk for each of its threads, and one greeting answers them all.
        if ticket in self._sent_since_greeting:
            self._sent_since_greeting.clear()
            self._threads = {}
            self._count_workers()
        self.send(ticket, chunk, with_parcel=False)

    def _count_workers(self) -> None:
        known = self._threads
        with blaming_the_cluster("the scheduler does not answer"):
            self._threads = usable_threads(self._client, self._restrictions)
        if new := [address for address in self._threads if address not in known]:
            self._greet(new)
        self._counted_at = time.monotonic()
        if self._threads:
            self._notice_at = math.inf

    def _tell_of_waiting(self) -> None:
        self._notice_at = math.inf
        if self._restrictions:
            meets = ", ".join(f"{key}={value!r}" for key, value in self._restrictions.items())
            message = f"The cluster has no worker that meets {meets}; waiting for one."
        else:
            message = "The cluster has no workers yet; waiting for them."
            if not getattr(self._client.cluster, "plan", True):
                message += " None has been asked for: call its scale() or adapt() before the run."
        print(message, file=sys.stderr, flush=True)

    def _greet(self, workers: list[str]) -> None:
        """Refuses a worker of another version, and gives a large model to those that lack it."""
        lacking = [address for address, has in self._ask(workers, None).items() if has is False]
        if lacking and len(self.parcel) > SMALL_PARCEL:
            self._ask(lacking, self.parcel)

    def _ask(self, workers: list[str], parcel: bytes | None) -> dict[str, object]:
        with blaming_the_cluster("the scheduler does not answer"):
            answers: dict[str, object] = self._client.run(
                _worker.greet, _core.version(), self.digest, parcel, workers=workers, on_error="return"
            )
        for address, answer in answers.items():
            # One that cannot be reached has died, and the scheduler will soon do without it.
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                with blaming_the_cluster(f"the worker at {address} {_LACKS_SALTUS}"):
                    raise answer
        return answers


class _Call:
    """The call is made when this is unpickled, which a task does.

    A Dask worker that cannot unpickle a task itself shuts down, and the client never hears why. This way one that
    lacks Saltus fails the task.
    """

    def __init__(self, function: Callable[..., object], arguments: tuple[object, ...]) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._call


def _is_not_cancelled() -> bool:
    """Dask cannot stop a task's thread, but notes that nobody wants its result."""
    try:
        worker = sys.modules["distributed"].get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state != "cancelled")
    except (AttributeError, KeyError, ValueError):
        return True


class CommandCluster(DaskCluster):
    """The cluster of --cluster, with a connection of its own."""

    def __init__(self, address: str, parcel: bytes) -> None:
        with contextlib.ExitStack() as undo:
            # A connection that breaks must be an error to report, not a signal that ends the command.
            undo.callback(signal.signal, signal.SIGPIPE, signal.signal(signal.SIGPIPE, signal.SIG_IGN))
            client = _connect(address)
            undo.callback(client.close, timeout=2)
            super().__init__(client.get_executor(), parcel)
            if not self._threads:
                self._notice_at = math.inf
                print(f"The cluster at {address} has no workers yet; waiting for them.", file=sys.stderr, flush=True)
            self._undo = undo.pop_all()

    def close(self) -> None:
        # The scheduler drops all the work of a client that has left.
        with contextlib.suppress(OSError):
            self._undo.close()


def _connect(address: str) -> Any:
    target = _address_in(address) if address.endswith(".json") else address
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise ModelError('--cluster needs Dask: pip install "dask[distributed]"') from None
    # What goes wrong reaches the user as one message, and not as Dask's logs too.
    logging.disable(logging.CRITICAL)
    config = importlib.import_module("dask.config")
    is_given = "connect" in config.collect().get("distributed", {}).get("comm", {}).get("timeouts", {})
    timeout = {} if is_given else {"timeout": _SECONDS_TO_CONNECT}
    try:
        distributed.comm.get_address_host_port(target)
    except (ValueError, NotImplementedError):
        raise ModelError(f"--cluster needs an address such as tcp://HOST:8786, not '{target}'") from None
    try:
        return distributed.Client(target, set_as_default=False, **timeout)
    except Exception as error:
        raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _address_in(scheduler_file: str) -> str:
    try:
        with open(scheduler_file, "rb") as file:
            return str(json.load(file)["address"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it holds no address"
        raise ModelError(f"cannot read '{scheduler_file}' as a Dask scheduler file: {cause}") from None
