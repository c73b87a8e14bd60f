"""What a Python model is told of the replication that it is to run."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from saltus import _core
from saltus._errors import ModelError
from saltus._sampler import Samplers
from saltus._watch import Watch

if TYPE_CHECKING:
    import numpy

_SEED_MASK = 2**31 - 1


class Call(NamedTuple):
    """One replication, as the engine asks for it."""

    settings: tuple[tuple[str, str], ...]
    """Each parameter's name, and its value in the engine's words."""
    warmup: float
    seed: int
    """That of the experiment."""
    number: int
    """As in the results."""
    stream_number: int
    """That of its streams. The halves of an antithetic pair share it."""
    antithetic: bool
    """Whether it is the mirrored half of a pair."""
    charted: bool = False


class Parameters(Mapping[str, Any]):
    """Notes which are read."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values
        self._read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            raise KeyError(f"there is no parameter {name!r}; give it a value, as in parameters={{{name!r}: ...}}")
        self._read.add(name)
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


class Replication:
    """The one argument of a function that is a model. Saltus makes it, and it lasts for one call.

    All of its random numbers depend only on the experiment's seed, the replication's number and a name. So they are
    the same in every scenario, and on every worker.
    """

    def __init__(self, call: Call, parameters: Mapping[str, Any], time_unit: str | None) -> None:
        self._call = call
        self._parameters = Parameters(parameters)
        self._heeds_warmup = False
        self._heeds_seed = False
        self._has_ended = False
        self._generators: dict[str, numpy.random.Generator] = {}
        self._samplers = Samplers((call.seed, call.stream_number, call.antithetic), self._parameters, time_unit)
        self._watch = Watch(call.charted)

    def __repr__(self) -> str:
        return f"<saltus.Replication {self._call.number}, with parameters {self._parameters!r}>"

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The values of this scenario, by name."""
        return self._parameters

    @property
    def number(self) -> int:
        """Which replication this is, from 1."""
        self._heeds_seed = True
        return self._call.number

    @property
    def warmup(self) -> float:
        """The time before which nothing should be measured; 0 unless `warmup` was given."""
        self._heeds_warmup = True
        return self._call.warmup

    @property
    def seed(self) -> int:
        """A seed for the model's own random numbers, below 2**31. No two replications have the same."""
        return self.seed_for("")

    def seed_for(self, name: str) -> int:
        """Another such seed for each name, as in `random.Random(replication.seed_for("arrivals"))`."""
        # Each step permutes the 31-bit numbers. Seeds drawn at random would repeat within 50,000 replications.
        keys = _digest(self._call.seed, name)
        seed = self.number
        for shift in (0, 32, 64, 96):
            seed = ((seed + (keys >> shift)) * 0x2C1B3C6D) & _SEED_MASK
            seed ^= seed >> 15
        return seed

    def generator(self, name: str) -> "numpy.random.Generator":
        """The numpy generator of that name. Asking again gives the same one, which goes on where it was."""
        if name not in self._generators:
            import numpy

            bits = numpy.random.PCG64([_digest(self._call.seed, name), self.number])
            self._generators[name] = numpy.random.Generator(bits)
        return self._generators[name]

    def sampler(self, name: str, distribution: str | float) -> Callable[[], Any]:
        """A function that draws from one of a model file's distributions, such as "lognormal(mean=9, sd=4)".

        Each name has a stream of its own. Asking again gives the same sampler, which goes on where it was.
        """
        self._heeds_seed = True
        return self._samplers.get(name, distribution)

    def watch(self, /, *, warmup: float | None = None, target: float | None = None, **things: object) -> None:
        """Measures SimPy's resources, stores and containers, or lists or dicts of them, as in `watch(nurse=nurse)`.

        `warmup` replaces that of the run for these. `target` is the longest wait that counts as good service.
        """
        if self._has_ended:
            raise ModelError("watch: this replication has ended; watch within the function that it was given to")
        self._watch.add(things, self.warmup if warmup is None else warmup, target)

    def _finish(self) -> _core.Instrument | None:
        """What was watched, and the samplers' warnings, once the function has returned."""
        return self._watch.finish(self._samplers.warnings)

    def _close(self) -> None:
        """Called last, however the function ended."""
        self._has_ended = True
        self._watch.close()


def _digest(seed: int, name: str) -> int:
    if not isinstance(name, str):
        raise TypeError(f"random numbers are named by a string, such as 'arrivals', not by {name!r}")
    return int.from_bytes(hashlib.blake2b(f"{seed} {name}".encode(), digest_size=16).digest(), "little")
