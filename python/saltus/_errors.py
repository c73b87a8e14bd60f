"""Exceptions and warnings."""

import shlex
import warnings
from collections.abc import Iterable


class ModelError(Exception):
    """The model, its data or what was asked of it is wrong, or a replication failed.

    The message is the command's. After a failed replication, a note says how to replay it.
    """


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
            warnings.warn(ModelWarning(line.removeprefix("warning: "), code), stacklevel=stacklevel + 1)


def run_failure(message: str, command: str) -> ModelError:
    """The error for a failed replication, with the flags that replay it turned into keywords."""
    keywords: dict[str, object] = {}
    sweep: dict[str, str] = {}
    words = iter(shlex.split(command)[1:])
    for flag in words:
        if flag == "--antithetic":
            keywords["antithetic"] = True
            continue
        value = next(words)
        if flag == "--sweep":
            name, _, sweep[name] = value.partition("=")
            keywords["sweep"] = sweep
        elif flag == "--scenario":
            keywords["scenarios"] = [value]
        elif flag != "--set":
            keywords[flag[2:].replace("-", "_")] = int(value) if value.isdecimal() else value
    error = ModelError(message)
    listed = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
    error.add_note(f"To replay it, run the same model and parameters with: {listed}")
    return error
