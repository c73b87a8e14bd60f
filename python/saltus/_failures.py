"""An exception in a Python model, on its way from the process that raised it to the caller."""

import contextlib
import linecache
import os
import pickle
import re
import traceback
from typing import Any

from saltus._errors import ModelError
from saltus._pickling import dumps, is_library_file

_LINE_WITHOUT_SOURCE = re.compile(r'^  File "(.*)", line (\d+), in .*\n(?!    )', re.MULTILINE)
_LONGEST_CHAIN = 100


class WorkerTraceback(Exception):
    """The traceback of an exception in another process, as text."""


class Failure:
    """It can be pickled, whatever the exception is."""

    def __init__(self, error: BaseException, replay: str) -> None:
        self.replay = f"To replay it: {replay}"
        self.summary = _summary(error)
        self._error: BaseException | None = error

    def cause(self) -> str:
        """What the engine is told. A search or a sensitivity analysis may only note it, and go on."""
        return f"{self.summary}\n{self.replay}"

    def as_error(self, happened: str) -> ModelError:
        """`happened` says in which replication."""
        error = ModelError(f"{self.summary}\n{happened}")
        error.add_note(self.replay)
        error.__cause__ = self._error
        return error

    def __getstate__(self) -> dict[str, Any]:
        pickled = None
        with contextlib.suppress(Exception):
            pickled = dumps(self._error)
        text = "".join(traceback.format_exception(self._error)) if self._error else ""
        return {"replay": self.replay, "summary": self.summary, "pickled": pickled, "text": text}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.replay, self.summary, self._error = state["replay"], state["summary"], None
        if not state["text"]:
            return
        self._error = text = WorkerTraceback("\n" + _LINE_WITHOUT_SOURCE.sub(_with_source, state["text"]).rstrip())
        with contextlib.suppress(Exception):
            error = pickle.loads(state["pickled"])
            error.__cause__, self._error = text, error


def _summary(error: BaseException) -> str:
    """SimPy raises a copy of what a process has raised, so the place is that of the first cause."""
    if isinstance(error, ModelError) and error.__traceback__ is None:
        return str(error)
    frames: list[traceback.FrameSummary] = []
    link: BaseException | None = error
    for _ in range(_LONGEST_CHAIN):
        if link is not None:
            frames += traceback.extract_tb(link.__traceback__)
            link = link.__cause__
    own = [frame for frame in frames if not is_library_file(frame.filename)] or frames
    words = f"{type(error).__name__}: {error}".removesuffix(": ").encode(errors="replace").decode()
    if not own:
        return words
    return f"{words} (in {own[-1].name}, at line {own[-1].lineno} of {os.path.basename(own[-1].filename)})"


def _with_source(found: re.Match[str]) -> str:
    """A worker cannot read the cells of a notebook."""
    line = linecache.getline(found[1], int(found[2])).strip()
    return f"{found[0]}    {line}\n" if line else found[0]
