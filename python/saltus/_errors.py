"""Exceptions and warnings."""

import contextlib
import json
import warnings
from collections.abc import Iterable, Iterator

from saltus._keywords import reword


class ModelError(Exception):
    """The model, its data or what was asked of it is wrong, or a replication failed.

    The message is the command's, with keywords in place of its flags. After a failed replication, a note says
    how to replay it.
    """

    _engine_message = ""


class ClusterError(Exception):
    """The executor could not run the replications, through no fault of the model."""


class ModelWarning(UserWarning):
    """Something that the reader of the results should know."""

    code: str
    """A fixed word for programs, such as "unstable"."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def warn(found: Iterable[tuple[str, str]], stacklevel: int) -> None:
    """Issues a warning for each of the command's lines. `stacklevel` counts from the caller."""
    for code, lines in found:
        for line in lines.splitlines():
            warnings.warn(ModelWarning(reword(line.removeprefix("warning: ")), code), stacklevel=stacklevel + 1)


def engine_error(message: str) -> ModelError:
    error = ModelError(reword(message))
    error._engine_message = message
    return error


@contextlib.contextmanager
def with_arguments(**names: str) -> Iterator[None]:
    """For a method whose arguments are not named as the keywords of `run`: the engine's errors name the former."""
    try:
        yield
    except ModelError as error:
        if error._engine_message:
            error.args = (reword(error._engine_message, names),)
        raise


def run_failure(message: str, replay: Iterable[tuple[str, str]]) -> ModelError:
    """The error for a failed replication, with the engine's settings that replay it as a call's keywords."""
    keywords: dict[str, object] = {}
    sweep: dict[str, str] = {}
    added: dict[str, object] = {}
    for keyword, value in replay:
        if keyword == "sweep":
            name, _, sweep[name] = value.partition("=")
            keywords["sweep"] = sweep
        elif keyword == "add_scenario":
            added |= json.loads(value)
        elif keyword == "scenario":
            keywords["scenarios"] = {value: added[value]} if value in added else [value]
        elif keyword == "antithetic":
            keywords[keyword] = {"true": True, "false": False}.get(value, value)
        elif keyword != "set":
            keywords[keyword] = int(value) if value.isdecimal() else value
    error = engine_error(message)
    listed = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
    error.add_note(f"To replay it, run the same model and parameters with: {listed}")
    return error
