"""Tells whether a model uses Python's or numpy's global random numbers."""

import random
import sys
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


def observe(call: Callable[[], _Result]) -> tuple[_Result, bool]:
    """What the call gives, and whether it drew from them or seeded them. If it did not, they are left as they were."""
    modules = [random, *filter(None, [sys.modules.get("numpy.random")])]
    getters = [getattr(module, "getstate", None) or module.get_state for module in modules]
    original = [get() for get in getters]
    # A model with a fixed seed would leave them just as its last call did, so they are first moved on.
    for module in modules:
        module.random()
    before = [_comparable(get()) for get in getters]
    result = call()
    is_used = before != [_comparable(get()) for get in getters]
    if not is_used:
        for module, state in zip(modules, original, strict=True):
            (getattr(module, "setstate", None) or module.set_state)(state)
    return result, is_used


def _comparable(state: object) -> object:
    if isinstance(state, dict):
        return {key: _comparable(value) for key, value in state.items()}
    if isinstance(state, tuple):
        return [getattr(part, "tobytes", lambda part=part: part)() for part in state]
    return state.tobytes() if hasattr(state, "tobytes") else state
