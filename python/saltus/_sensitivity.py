"""Which parameters matter most."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from saltus._errors import ModelError
from saltus._request import (
    FilePath,
    HasExecutor,
    Model,
    ModelFunction,
    ModelOptions,
    Precision,
    Request,
    listed,
    refuse_unknown,
)
from saltus._results import Results
from saltus._simulate import _carry_out, _prepared, _request_for

if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor


class SensitivityOptions(ModelOptions, total=False):
    """The keywords of `run` that apply."""

    max_replications: int | None
    confidence: float | str | None
    antithetic: bool | None
    batches: int | None
    journal: FilePath | None
    progress: "bool | Callable[[str, float, float], object] | None"


def sensitivity(
    model: Model | ModelFunction,
    *,
    vary: str | Sequence[str] | Mapping[str, Any] | None = None,
    step: float | str | None = None,
    metrics: str | Sequence[str] | None = None,
    parameters: Mapping[str, Any] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    precision: Precision | None = None,
    time_unit: str | None = None,
    threads: int | None = None,
    executor: "Executor | HasExecutor | None" = None,
    **options: Unpack[SensitivityOptions],
) -> Results:
    """Moves each parameter down and up, on common random numbers, and ranks the effects.

    `Results.effects()` is the ranking, and `Results.report` draws it as a tornado chart. The keywords from
    `parameters` on, and the errors, are those of `run`; but a move that is invalid or fails is only marked so.

    Args:
        model: A path, a dict or a function, as for `run`.
        vary: The names of those to move; all by default. In a dict, a name has None for the usual step, a low and
            a high value, or a step of its own: `{"tellers": (2, 5), "rate": "+-25%", "service": None}`.
        step: How far to move, such as 0.2 or "20%"; 10% by default. A count moves by at least 1.
        metrics: Those to rank by; the model's main ones by default.
    """
    refuse_unknown(sensitivity, options, SensitivityOptions.__optional_keys__)
    keywords = dict(options, parameters=parameters, replications=replications, seed=seed, precision=precision)
    request = _request_for(model, keywords | {"time_unit": time_unit})
    if len(request.overrides.scenarios) > 1:
        raise ModelError("the parameters are moved from one scenario, so name only one")
    if isinstance(vary, Mapping):
        moves = [_move(request, name, how) for name, how in vary.items()]
    else:
        moves = listed(vary, "vary", "a name, a list of names or a dict")
    if vary is not None and not moves:
        raise ModelError("vary names no parameter; leave it out to move them all")
    percent = "" if step is None else step if isinstance(step, str) else f"{100 * step:.12g}%"
    request.overrides.move(moves, percent, listed(metrics, "metrics"))
    return _carry_out(_prepared(request, model), threads, executor, options)


def _move(request: Request, name: str, how: object) -> str:
    if how is None:
        return name
    place = f"vary[{name!r}]"
    if isinstance(how, str):
        return f"{name}={how}"
    if isinstance(how, Mapping | set | frozenset) or not isinstance(how, Iterable) or len(pair := list(how)) != 2:
        raise ModelError(f"{place} is None, a low and a high value such as (2, 5), or a step such as '+-20%'")
    return f"{name}={request.swept_parameter(name, pair, place)}"
