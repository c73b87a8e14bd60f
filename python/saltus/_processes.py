"""The worker processes that run Python models. They are kept from one run to the next, since they are slow to start."""

import atexit
import contextlib
import importlib.util
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, ParamSpec, TypeVar

from saltus._errors import ModelError
from saltus._pickling import own_modules

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Surroundings = tuple[str, list[str], dict[str, str]]

_IDLE_SECONDS = 300

_idle: list["Processes"] = []  # At most one.
atexit.register(_idle.clear)  # Later, loky could no longer tidy up after it.


class Processes(Executor):
    """Each task runs in the folder, and with the path and the environment, that this process has when it is sent."""

    def __init__(self, count: int) -> None:
        self._max_workers = count
        self._owner = os.getpid()
        self._under_way: set[Future[Any]] = set()
        self._start()

    def submit(
        self, function: Callable[_Arguments, _Result], /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs
    ) -> Future[_Result]:
        here = (os.getcwd(), sys.path, dict(os.environ))
        future: Future[_Result] = self._pool.submit(_call_in, here, function, *arguments, **keywords)
        self._under_way.add(future)
        future.add_done_callback(self._under_way.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """A replication cannot be told to stop, so one that is under way is killed."""
        self._pool.shutdown(wait=wait, kill_workers=bool(self._under_way))

    def restart(self) -> None:
        """So that the workers import their modules afresh."""
        self.shutdown()
        self._start()

    def _start(self) -> None:
        self.is_new = True
        self._started = time.time()
        self._pool: Any = importlib.import_module("loky").ProcessPoolExecutor(
            self._max_workers, timeout=_IDLE_SECONDS, initializer=_prepare_worker, initargs=(self._owner,)
        )

    def _serves(self, count: int) -> bool:
        """A worker would go on with the code that it imported before an edit."""
        for module in own_modules().values():
            with contextlib.suppress(OSError):
                if self._started <= os.path.getmtime(vars(module).get("__file__") or "") <= time.time():
                    return False
        return count == self._max_workers


def can_start() -> bool:
    """The workers of some pools may have no children."""
    if importlib.util.find_spec("loky") is None:
        warnings.warn("loky is not installed, so the function runs on one core: pip install loky", stacklevel=1)
        return False
    return not multiprocessing.current_process().daemon


@contextlib.contextmanager
def borrow(count: int) -> Iterator[Processes]:
    """Nobody else uses them meanwhile. They are kept only if they are sound, and have nothing under way."""
    kept = None
    with contextlib.suppress(IndexError):
        kept = _idle.pop()
    if kept is not None and kept._owner != os.getpid():
        kept = None
    if kept is not None and not kept._serves(count):
        kept.shutdown()
        kept = None
    processes = kept or Processes(count)
    try:
        yield processes
    except ModelError:
        _keep(processes)
        raise
    except BaseException:
        processes.shutdown()
        raise
    _keep(processes)


def _keep(processes: Processes) -> None:
    if _idle or any(not future.done() for future in processes._under_way.copy()):
        processes.shutdown()
    else:
        processes.is_new = False
        _idle.append(processes)


def _prepare_worker(owner: int) -> None:
    # A terminal sends Ctrl-C to the workers too, but it is for their owner to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(owner,), daemon=True).start()


def _end_with(owner: int) -> None:
    """If the owner is killed, as a notebook's kernel may be, nothing else would stop a replication."""
    while os.getppid() == owner:
        time.sleep(1)
    os._exit(1)


def _call_in(
    surroundings: _Surroundings, function: Callable[..., _Result], *arguments: Any, **keywords: Any
) -> _Result:
    folder, sys.path[:], environment = surroundings
    os.chdir(folder)
    if environment != os.environ:
        os.environ.clear()
        os.environ.update(environment)
    return function(*arguments, **keywords)
