"""A model file's distributions, for a Python model."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from saltus import _core
from saltus._errors import ModelError
from saltus._writer import Writer

# Not a function's name, an argument's, a unit after a number, or what is in quotes.
_NAME = re.compile(r"""\"[^"]*"|'[^']*'|(?<![\w.])([^\W\d]\w*)\b(?!\s*(?:\(|=(?!=)))""")


class Samplers:
    """Those of one replication. `streams` has the seed, the number and whether they are antithetic."""

    def __init__(self, streams: tuple[int, int, bool], parameters: Mapping[str, Any], time_unit: str | None) -> None:
        self._streams = streams
        self._parameters = parameters
        self._time_unit = time_unit
        self._made: dict[str, tuple[str | float, Callable[[], Any]]] = {}
        self.warnings: list[tuple[str, str, str]] = []

    def get(self, name: str, distribution: str | float) -> Callable[[], Any]:
        if not isinstance(name, str):
            raise TypeError(f"a sampler is named by a string, such as 'care', not by {name!r}")
        if name not in self._made:
            self._made[name] = (distribution, self._make(name, distribution))
        first, draw = self._made[name]
        if first != distribution:
            raise ModelError(
                f"the sampler {name!r} is {first!r}, and cannot also be {distribution!r}; give each its own name, or "
                "scale the draws of one, as in mean * unit() with unit = sampler('unit', 'exponential(mean=1)')"
            )
        return draw

    def _make(self, name: str, distribution: str | float) -> Callable[[], Any]:
        writer = Writer()
        text = writer.argument(distribution, f"sampler {name!r}")
        named: dict[str, str] = {}
        known = set(self._parameters)
        unread = [text]
        while unread:
            for word in _NAME.findall(unread.pop()):
                if word in known and word not in named:
                    named[word] = writer.argument(self._parameters[word], f"parameter {word!r}", is_parameter=True)
                    unread.append(named[word])
        draw, warnings = _core.sampler(name, text, named, writer.data, self._time_unit, *self._streams)
        self.warnings += warnings
        return draw
