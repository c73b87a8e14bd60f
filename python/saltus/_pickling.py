"""Tells the user's own code from libraries, and pickles functions that a worker could not import."""

import contextlib
import functools
import importlib
import io
import marshal
import os
import sys
import sysconfig
import threading
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

_lock = threading.Lock()


@functools.cache
def is_library_file(path: str) -> bool:
    """Whether it is of Python, of an installed package or of Saltus."""
    folders = [os.path.join(folder, "") for folder in (sysconfig.get_path("stdlib"), os.path.dirname(__file__))]
    parts = path.split(os.sep)
    return "site-packages" in parts or "dist-packages" in parts or path.startswith(("<frozen", *folders))


def is_own(module: object) -> bool:
    """Whether it is a module of the user's. One that is not loaded, as after `exec`, counts as such."""
    if not isinstance(module, ModuleType):
        return True
    # A namespace package has only folders.
    path = vars(module).get("__file__") or next(iter(_folders_of(module)), None)
    return not is_library_file(path) if isinstance(path, str) else module.__name__ == "__main__"


def _folders_of(module: ModuleType) -> list[str]:
    with contextlib.suppress(KeyError, TypeError):
        return list(vars(module)["__path__"])
    return []


def own_modules() -> dict[str, ModuleType]:
    """Those that were read from files, but for the script."""
    return {
        name: module
        for name, module in sys.modules.copy().items()
        if isinstance(module, ModuleType) and is_own(module) and module.__name__ == name != "__main__"
    }


def dumps(value: object) -> bytes:
    """A script's or a notebook's functions are pickled whole, as are those of a module that was loaded by its path."""
    cloudpickle: Any = importlib.import_module("cloudpickle")
    with _lock, contextlib.ExitStack() as undo:
        registered = cloudpickle.list_registry_pickle_by_value()
        for name, module in own_modules().items():
            if name not in registered and not _can_be_imported(module):
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        buffer = io.BytesIO()
        _pickler_class()(buffer).dump(value)
        return buffer.getvalue()


@functools.cache
def _pickler_class() -> Any:
    base = importlib.import_module("cloudpickle").Pickler

    def reducer_override(pickler: object, value: object) -> object:
        # cloudpickle leaves out the name of the code's file, which a traceback needs.
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return base.reducer_override(pickler, value)

    return type("Pickler", (base,), {"reducer_override": reducer_override})


def _can_be_imported(module: ModuleType) -> bool:
    """Whether a new process with this one's path would get it, and no other, by its name."""
    spec, path = _find(module.__name__), vars(module).get("__file__")
    if spec is None or path is None:
        return spec is not None
    return spec.origin is not None and os.path.realpath(spec.origin) == os.path.realpath(path)


def _find(name: str) -> ModuleSpec | None:
    """Unlike importlib's, it pays no heed to what has been loaded."""
    folders = None
    if parent := name.rpartition(".")[0]:
        package = _find(parent)
        if package is None or (folders := package.submodule_search_locations) is None:
            return None
    with contextlib.suppress(ImportError, AttributeError, KeyError, ValueError):
        return next(filter(None, (finder.find_spec(name, folders) for finder in sys.meta_path)), None)
    return None
