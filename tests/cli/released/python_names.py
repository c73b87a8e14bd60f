"""Prints what a program can rely on in the Python package, a line for each name, argument and default."""

import dis
import inspect
import typing

import saltus


def arguments(name, function):
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for place, one in enumerate(given):
        if one.kind is one.VAR_KEYWORD:
            options = typing.get_args(one.annotation)
            keywords = sorted(options[0].__optional_keys__) if options else ["**"]
            yield from (f"{name} takes {keyword}" for keyword in keywords)
            continue
        if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY):
            yield f"{name} takes {one.name}"
        if one.kind is not one.KEYWORD_ONLY:
            yield f"{name} takes {'*' if one.kind is one.VAR_POSITIONAL else one.name} at {place}"
        if one.default is not one.empty:
            yield f"{name} has {one.name}={one.default!r}"
        elif one.kind is not one.VAR_POSITIONAL:
            yield f"{name} needs {one.name}"


def members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("saltus")]
    yield from (f"{name} is {base.__name__}" for base in kind.__mro__[:-1] if base not in own)
    if hasattr(kind, "_fields"):
        yield f"{name} unpacks as {', '.join(kind._fields)}"
    found = {member for base in own for member in [*vars(base), *inspect.get_annotations(base)]}
    if inspect.isfunction(kind.__init__):
        found |= {step.argval for step in dis.get_instructions(kind.__init__) if step.opname == "STORE_ATTR"}
    for member in sorted(member for member in found if not member.startswith("_")):
        yield from describe(f"{name}.{member}", getattr(kind, member, None))


def describe(name, value):
    yield name
    if inspect.isclass(value):
        yield from members(name, value)
    elif inspect.isfunction(value):
        yield from arguments(name, value)


for public in saltus.__all__:
    print(*describe(public, getattr(saltus, public)), sep="\n")
