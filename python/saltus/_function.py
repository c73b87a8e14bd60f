"""A Python function as the engine runs it, in this process or on a worker."""

import dataclasses
import inspect
import pickle
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from saltus import _core, _global_random, _pickling
from saltus._errors import ModelError
from saltus._failures import Failure
from saltus._parameters import Values
from saltus._replication import Call, Replication
from saltus._returned import named_numbers

Asked = tuple[tuple[tuple[str, str], ...], float, int, int, bool]
"""A replication as the engine asks for it: the settings, the warm-up, the seed, and its streams' number and half."""
Measured = tuple[dict[str, float | None], _core.Instrument | None]

_PARCEL_MARK = b"\xff" * 8 + b"function"  # The engine's own begin with the length of a path.
_ERRAND_MARK = b"errand\0\0"

_TELLING = (".wait.mean", ".busy.mean", ".level.mean")


class Trial(NamedTuple):
    """What is learnt by running one replication ahead of the experiment."""

    values: dict[str, float | None]
    layout: bytes
    read: set[str]
    """The parameters that it read."""
    heeds_warmup: bool
    settings: tuple[tuple[str, str], ...]
    signature: dict[str, float | None]
    """The values that guard a journal. Only a few watched ones count, since a later version may watch more."""
    ignores_seed: bool
    """It used the global random numbers, and nothing that differs between replications."""


@dataclasses.dataclass
class Function:
    """The user's function, with all that calling it takes. The engine reads the last four fields."""

    function: Callable[[Replication], object]
    values: Values
    time_unit: str | None
    in_pairs: bool
    """Whether the replications are antithetic."""
    counts: set[str]
    source: str = ""
    layout: bytes = b""
    warnings: dict[str, str] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        self.name = str(getattr(self.function, "__name__", None) or _name_within(self.function))
        self._failure: Failure | None = None
        self._kept: tuple[Asked, Measured] | None = None
        self.draw_elsewhere: Callable[[Asked], bytes | str] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Function, tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def number(self, asked: Asked) -> int:
        """As in the results."""
        return 2 * asked[3] - (not asked[4]) if self.in_pairs else asked[3]

    def measure(self, asked: Asked) -> Measured | str:
        """A string is the cause of a failure, which `take_failure` then gives."""
        if self._kept is not None and self._kept[0] == asked:
            return self._kept[1]
        outcome = self._call(self._replication(asked), asked)
        if not isinstance(outcome, Failure):
            return outcome
        self._failure = outcome
        return outcome.cause()

    def take_failure(self) -> Failure | None:
        failure, self._failure = self._failure, None
        return failure

    def draw(self, asked: Asked) -> bytes | str:
        """The tape of its charts, or the cause of a failure."""
        if self.draw_elsewhere is not None:
            return self.draw_elsewhere(asked)
        outcome = self._call(self._replication(asked, charted=True), asked)
        return outcome.cause() if isinstance(outcome, Failure) else _core.tape_of(outcome[1])

    def try_out(self, asked: Asked, keep: bool = False) -> Trial | Failure:
        """If it is kept, the experiment need not run it again in this process."""
        replication = self._replication(asked)
        outcome, is_global = _global_random.observe(lambda: self._call(replication, asked))
        if isinstance(outcome, Failure):
            return outcome
        if keep:
            self._kept = (asked, outcome)
        values, layout = _core.describe_record(*outcome)
        signature = {name: value for name, value in values.items() if name in outcome[0] or name.endswith(_TELLING)}
        read, ignores_seed = replication._parameters._read, is_global and not replication._heeds_seed
        return Trial(values, layout, read, replication._heeds_warmup, asked[0], signature, ignores_seed)

    def parcel(self, engines: bytes = b"") -> bytes:
        """All that a `Worker` needs. Without the engine's own parcel, it can only run errands."""
        try:
            return _PARCEL_MARK + _pickling.dumps((self, engines))
        except Exception as error:
            raise ModelError(
                f"{self.name} cannot be sent to another process, since something that it or its parameters refer to "
                f"cannot be pickled ({error}); make that inside the function, or stay in this process with threads=1"
            ) from error

    def _replication(self, asked: Asked, charted: bool = False) -> Replication:
        settings, warmup, seed, stream_number, antithetic = asked
        call = Call(settings, warmup, seed, self.number(asked), stream_number, antithetic, charted)
        return Replication(call, {name: self.values.value(name, label) for name, label in settings}, self.time_unit)

    def _call(self, replication: Replication, asked: Asked) -> Measured | Failure:
        try:
            returned = self.function(replication)
            instrument = replication._finish()
        except (Exception, SystemExit) as error:
            if type(error).__name__ == "BdbQuit":
                raise
            # The traceback starts in the user's function.
            below = error.__traceback__ and error.__traceback__.tb_next
            return Failure(error.with_traceback(below), self._replay(asked))
        finally:
            replication._close()
        try:
            return named_numbers(returned), instrument
        except ModelError as error:
            return Failure(ModelError(str(error)), self._replay(asked))
        except Exception as error:
            return Failure(error, self._replay(asked))

    def _replay(self, asked: Asked) -> str:
        settings, warmup, seed, _, _ = asked
        parameters = ", ".join(f"{name!r}: {self.values.code(name, label)}" for name, label in settings)
        given = {"warmup": warmup, "time_unit": self.time_unit, "antithetic": self.in_pairs}
        words = [self.name, *([f"parameters={{{parameters}}}"] if settings else [])]
        words += [f"{keyword}={value!r}" for keyword, value in given.items() if value]
        return f"saltus.run({', '.join(words)}, seed={seed}, replay={self.number(asked)})"


class Worker:
    """Answers the chunks of a function, as a `Job` does those of a file. `open_answer` reads what it gives."""

    def __init__(self, parcel: bytes) -> None:
        self._function, self._job = open_parcel(parcel)
        self._lock = threading.Lock()

    def answer(self, chunk: bytes, wanted: Callable[[], bool]) -> bytes:
        """Threads take turns, since two replications at once would share such as the state of `random`."""
        with self._lock:
            return self._answer(chunk, wanted)

    def _answer(self, chunk: bytes, wanted: Callable[[], bool]) -> bytes:
        if chunk.startswith(_ERRAND_MARK):
            method, asked, times = pickle.loads(chunk.removeprefix(_ERRAND_MARK))
            return pickle.dumps([getattr(self._function, method)(asked) for _ in range(times)])
        assert self._job is not None
        return pickle.dumps((self._job.answer(chunk, wanted), self._function.take_failure()))


def errand(method: str, asked: Asked, times: int = 1) -> bytes:
    """A chunk that has a worker call a method of its `Function` so many times, and give the list of results."""
    return _ERRAND_MARK + pickle.dumps((method, asked, times))


def open_answer(answer: bytes) -> Any:
    """For one of the engine's chunks, its reply and any `Failure`."""
    return pickle.loads(answer)


def is_parcel(parcel: bytes) -> bool:
    return parcel.startswith(_PARCEL_MARK)


def open_parcel(parcel: bytes) -> tuple[Function, _core.Job | None]:
    function, engines = pickle.loads(parcel.removeprefix(_PARCEL_MARK))
    return function, _core.function_job_of_parcel(engines, function) if engines else None


def source_of(function: Callable[..., object]) -> str:
    try:
        return inspect.getsource(function).encode(errors="replace").decode()
    except (OSError, TypeError, SyntaxError):
        return ""


def _name_within(function: object) -> str:
    """Of a partial function, or of an object that can be called."""
    return str(getattr(getattr(function, "func", None), "__name__", type(function).__name__))
