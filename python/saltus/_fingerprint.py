"""A digest of all that a Python model is made of, so that a journal never mixes two versions of it."""

import collections
import hashlib
import io
import pickle
import sys
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

from saltus._pickling import is_library_file, is_own

_DEEPEST = 4
_PLAIN = frozenset({bool, int, float, str, bytes, list, tuple, dict, type(None)})
# Behind such as `from random import expovariate`. Each process gives them a state of its own.
_GLOBAL_GENERATORS = (("random", "_inst"), ("numpy.random.mtrand", "_rand"))
_DUNDERS_THAT_ACT = (FunctionType, staticmethod, classmethod, property)


def digests(model: object) -> dict[str, bytes]:
    """One for each part that can be reached from it: code, defaults, closures, globals and attributes.

    Comments and line numbers are left out. A library counts only by its name and version.
    """
    return _Walk(model).digests


def fingerprint(versions: Sequence[dict[str, bytes]], more: object) -> str:
    """The versions were taken after equal calls. What differs between them is no input, but such as a counter."""
    first, last = versions[0], versions[-1]
    changing = tuple(f"{key}/" for key in first.keys() | last.keys() if first.get(key) != last.get(key))
    steady = sorted((key, digest) for key, digest in first.items() if not f"{key}/".startswith(changing))
    return hashlib.sha256(repr((steady, more)).encode()).hexdigest()


class _Walk:
    def __init__(self, root: object) -> None:
        self.digests: dict[str, bytes] = {}
        self._keys: dict[int, tuple[str, object]] = {}  # The objects are kept, so that no other takes over an id.
        self._uses: collections.Counter[str] = collections.Counter()
        self._pending: collections.deque[tuple[str, object]] = collections.deque([("", root)])
        while self._pending:
            self._key, value = self._pending.popleft()
            self.digests[self._key] = self._digest(value)

    def _digest(self, value: object, depth: int = 0) -> bytes:
        buffer = io.BytesIO()
        pickler = _Pickler(buffer, self)
        pickler.fast = True  # Or the bytes would depend on which equal strings are one object.
        try:
            pickler.dump(value)
        except Exception:
            # It holds itself, or such as an open file. The rest of it still counts.
            inside = [self._digest(item, depth + 1) for item in _items(value)] if depth < _DEEPEST else []
            return hashlib.sha256(b"".join([type(value).__qualname__.encode(), *inside])).digest()
        return hashlib.sha256(buffer.getvalue()).digest()

    def stand_in(self, value: Any) -> object:
        """What is pickled in place of a value; None for the value itself."""
        if type(value) in _PLAIN:
            return None
        if any(value is getattr(sys.modules.get(module), name, None) for module, name in _GLOBAL_GENERATORS):
            return type(value).__name__
        if isinstance(value, set | frozenset):
            return sorted(map(self._digest, value))
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
        if isinstance(value, staticmethod | classmethod):
            return (value.__func__,)
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, ModuleType):
            return self._visit(value, value.__name__) if is_own(value) else _library(value.__name__)
        if isinstance(value, FunctionType) and not is_library_file(value.__code__.co_filename):
            return self._visit(value, value.__qualname__)
        if isinstance(value, type):
            return self._visit(value, value.__qualname__) if _is_own_class(value) else _library_name(value)
        attributes = getattr(value, "__dict__", None)
        if isinstance(attributes, dict) and "__wrapped__" in attributes:
            return (attributes["__wrapped__"],)
        if isinstance(value, FunctionType):
            return _library_name(value)
        is_plain_object = all(base is object or _is_own_class(base) for base in type(value).__mro__)
        return self._visit(value, f"{self._key}/") if is_plain_object and attributes is not None else None

    def _visit(self, owner: object, name: str) -> str:
        """Each of its parts gets a digest of its own."""
        if id(owner) not in self._keys:
            self._uses[name] += 1
            key = f"{name}#{self._uses[name]}"
            self._keys[id(owner)] = (key, owner)
            self._pending.extend((f"{key}.{part}", value) for part, value in _parts(owner))
        return self._keys[id(owner)][0]


class _Pickler(pickle.Pickler):
    def __init__(self, buffer: io.BytesIO, walk: _Walk) -> None:
        super().__init__(buffer, protocol=4)
        self._walk = walk

    def persistent_id(self, value: object) -> object:
        return self._walk.stand_in(value)


def _parts(owner: Any) -> Iterator[tuple[str, object]]:
    if isinstance(owner, FunctionType):
        yield "(code)", (owner.__code__, owner.__defaults__, owner.__kwdefaults__)
        for name, cell in zip(owner.__code__.co_freevars, owner.__closure__ or (), strict=True):
            yield name, _contents(cell)
        for name in sorted(_names_in(owner.__code__)):
            if name in owner.__globals__:
                yield name, owner.__globals__[name]
            elif name in sys.modules and is_own(sys.modules[name]):  # It imports it.
                yield name, sys.modules[name]
    elif not isinstance(owner, ModuleType):
        yield "(type)", owner.__bases__ if isinstance(owner, type) else type(owner)
    for name, value in list(vars(owner).items()):
        if not str(name).startswith("__") or isinstance(value, _DUNDERS_THAT_ACT):
            yield name, value


def _items(value: object) -> list[object]:
    if isinstance(value, list | tuple):
        return list(value)
    entries = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    return [part for entry in entries.items() for part in entry]


def _contents(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _is_own_class(kind: type) -> bool:
    return is_own(sys.modules.get(kind.__module__))


def _library_name(value: Any) -> str:
    return f"{_library(str(value.__module__))} {value.__qualname__}"


def _library(module: str) -> str:
    """Saltus's own version is left out, since a later one must open the journal."""
    name = module.partition(".")[0]
    package = None if name == "saltus" else sys.modules.get(name)
    return f"{module} {vars(package).get('__version__', '') if package else ''}"
