"""What runs on an executor's workers.

Other versions of Saltus call `work` and `greet` by these names and with their own version first, and must
get a refusal that they understand. That much may never change.
"""

import socket
import threading
from collections.abc import Callable
from typing import Any

import saltus
from saltus import _core, _function
from saltus._errors import ClusterError

_MOST_MODELS = 4

_models: dict[str, "_Model"] = {}  # By the digests of their parcels, the latest to be used last.
_lock = threading.Lock()


class _Model:
    """It is loaded by the first thread to need it, and shared by all."""

    def __init__(self, parcel: bytes) -> None:
        self._parcel = parcel
        self._job: _core.Job | _function.Worker | None = None
        self._lock = threading.Lock()

    def job(self) -> _core.Job | _function.Worker:
        with self._lock:
            if self._job is None:
                load = _function.Worker if _function.is_parcel(self._parcel) else _core.Job.of_parcel
                self._job, self._parcel = load(self._parcel), b""
            return self._job


def work(version: str, *arguments: Any) -> bytes | None:
    """Answers a chunk. None asks for it to be sent again, with the model."""
    _refuse_other(version)
    return _answer(*arguments)


def greet(version: str, *arguments: Any) -> bool:
    """Keeps the model if it is given, and says whether this worker has it."""
    _refuse_other(version)
    return _find(*arguments) is not None


def _refuse_other(version: str) -> None:
    if version != saltus.__version__:
        raise ClusterError(
            f"a worker on {socket.gethostname()} has Saltus {saltus.__version__}, and this is {version}; "
            "their results could differ, so install the same version everywhere"
        )


def _find(digest: str, parcel: bytes | None = None) -> _Model | None:
    with _lock:
        model = _models.pop(digest, None) or (_Model(parcel) if parcel else None)
        if model is not None:
            _models[digest] = model
        while len(_models) > _MOST_MODELS:
            del _models[next(iter(_models))]
        return model


def _answer(digest: str, parcel: bytes | None, chunk: bytes, wanted: Callable[[], bool]) -> bytes | None:
    model = _find(digest, parcel)
    return None if model is None else model.job().answer(chunk, wanted)
