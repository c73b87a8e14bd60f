"""From the keywords of a call whose model is a Python function to what the engine is asked."""

import inspect
import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from saltus._errors import ModelError
from saltus._function import Function, source_of
from saltus._parameters import Values, document_node, first_of, without_each
from saltus._replication import Replication
from saltus._request import Request, _in_order, _mapping

_NO_RECORD = "Saltus does not see its events, so record what you need in the function"
_REFUSED = {
    "duration": "it decides when it ends, as in env.run(until=480), so make the length one of its parameters",
    "max_events": "it decides when it ends",
    "method": "it simulates in its own way",
    "data": "it reads its own data, and a parameter can hold a table",
    "batches": "it runs in one piece, so use replications with a warm-up",
    "input_uncertainty": "Saltus does not know which of its inputs rest on observations",
    **dict.fromkeys(("log", "vcd", "trace", "animation"), _NO_RECORD),
}
_TIME_WITH_UNIT = re.compile(r"(?<![\w.\[])[\d.]+\s*(ms|s|secs?|seconds?|mins?|minutes?|h|hours?|d|days?|w|weeks?)\b")


class FunctionRequest(Request):
    """The parameters and the scenarios go into a document of their own, and each value is replaced by its label."""

    def __init__(self, model: Callable[[Replication], object], keywords: Mapping[str, Any]) -> None:
        _refuse_what_cannot_be(model, keywords)
        own, scenarios = _mapping(keywords, "parameters"), _scenarios(keywords)
        sweeps = {keyword: _mapping(keywords, keyword) for keyword in ("sweep", "vary")}
        values = Values(name for group in (own, *sweeps.values(), *scenarios.values()) for name in group)
        self._values = values
        self._parameters = {name: values.label(name, value) for name, value in own.items()}
        self._scenarios = {
            title: {name: values.label(name, value) for name, value in changes.items()}
            for title, changes in scenarios.items()
        }
        super().__init__({**keywords, "parameters": None, "sweep": None, "vary": None, "scenarios": [*scenarios]})
        swept = {
            name: self.swept_parameter(name, tried, f"{keyword}[{name!r}]")
            for keyword, group in sweeps.items()
            for name, tried in group.items()
        }
        self.overrides.sweeps = [f"{name}={text}" for name, text in swept.items()]
        self._fill_in_parameters(swept)
        self.varied = {*map(without_each, swept), *(name for changes in scenarios.values() for name in changes)}
        """The parameters that differ between scenarios."""
        self.goal: list[str] = keywords.get("goal", [])
        """The objectives and the requirements, if it is a search."""
        in_pairs = bool(keywords.get("antithetic"))
        self.function = Function(model, values, keywords.get("time_unit"), in_pairs, values.counts(), source_of(model))
        self._warn_of_units()

    def swept_parameter(self, name: str, values: object, place: str) -> str:
        return self._values.swept(name, _in_order(values), place)

    def document(self, fingerprint: str = "") -> str:
        def nodes(labels: Mapping[str, str]) -> dict[str, object]:
            return {name: document_node(label) for name, label in labels.items()}

        document = {
            "name": self.function.name,
            "fingerprint": fingerprint,
            "time_unit": self.function.time_unit,
            "parameters": nodes(self._parameters),
            "scenarios": {title: nodes(changes) for title, changes in self._scenarios.items()},
        }
        return json.dumps({key: value for key, value in document.items() if value}, indent=1, ensure_ascii=False)

    def _fill_in_parameters(self, swept: Mapping[str, str]) -> None:
        """One that is always given another value needs none of its own."""
        for name, text in swept.items():
            if name != without_each(name) and not self._parameters.get(without_each(name), "").startswith("["):
                raise ModelError(f"{name} needs a list of numbers to start from, in parameters[{without_each(name)!r}]")
            if without_each(name) not in self._parameters:
                self._parameters[name] = first_of(text)
        for changes in self._scenarios.values():
            for name in [name for name in changes if name not in self._parameters]:
                lacking = [title for title, others in self._scenarios.items() if name not in others]
                if lacking:
                    raise ModelError(f"scenario {lacking[0]!r} has no value for {name!r}; give one in parameters")
                self._parameters[name] = changes[name]

    def _warn_of_units(self) -> None:
        texts = [self.overrides.run.get("warmup", ""), *self.overrides.precision, *self.goal]
        if self.function.time_unit is None and (found := _TIME_WITH_UNIT.search(" ; ".join(texts))):
            self.function.warnings["time_unit_assumed"] = (
                f"To read {found[0]}, the function's times are taken to be in minutes. Say what they are in, as in "
                "time_unit='minutes'."
            )


def _scenarios(keywords: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    scenarios = keywords.get("scenarios")
    if scenarios is None:
        return {}
    if not isinstance(scenarios, Mapping) or not all(isinstance(one, Mapping | None) for one in scenarios.values()):
        raise TypeError("the scenarios of a function are a dict of dicts, such as {'today': {}, 'busy': {'rate': 3}}")
    return {str(title): changes or {} for title, changes in scenarios.items()}


def _refuse_what_cannot_be(model: Callable[..., object], keywords: Mapping[str, Any]) -> None:
    for keyword, value in keywords.items():
        reason = _REFUSED.get(keyword) or _REFUSED.get(keyword.partition("_")[0])
        if reason and value is not None and value is not False:
            raise ModelError(f"{keyword} does not apply to a model that is a function: {reason}")
    if keywords.get("warmup") == "auto":
        raise ModelError("the warm-up of a function cannot be chosen automatically; give it as a time")
    if keywords.get("antithetic") not in (None, False, True):
        raise TypeError(f"antithetic is True or False, not {keywords['antithetic']!r}")
    if inspect.isgeneratorfunction(model) or inspect.iscoroutinefunction(model):
        raise TypeError("a model is a function that runs a whole replication, and not a generator or a coroutine")
    try:
        inspect.signature(model).bind(None)
    except TypeError:
        raise TypeError("a model is a function of one argument, as in def clinic(replication)") from None
    except ValueError:
        pass  # It is built in, and does not say.
