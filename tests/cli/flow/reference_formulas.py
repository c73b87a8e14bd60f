"""The reference simulator's expressions, in exact fractions. Python's parser reads them."""

import ast
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

# Gives the value of a name whose keys have been worked out: `tally`, `ward[acute]`, `op.work` or `queue(desk)`.
Reader = Callable[[str], Any]

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda top, bottom: Fraction(top) / bottom,
    ast.USub: operator.neg,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "abs": abs, "mod": operator.mod}


@cache
def parse(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def words(formula: object) -> set[str]:
    return set(re.findall(r"\w+", formula)) if isinstance(formula, str) else set()


def name_of(node: ast.expr, read: Reader) -> str:
    """A name, with each of its keys worked out and in brackets of its own."""
    match node:
        case ast.Subscript(whole, keys):
            each = keys.elts if isinstance(keys, ast.Tuple) else [keys]
            return name_of(whole, read) + "".join(f"[{value_of(key, read)}]" for key in each)
        case ast.Attribute(whole, column):
            return f"{name_of(whole, read)}.{column}"
        case ast.Call(ast.Name(function), [resource]):
            return f"{function}({name_of(resource, read)})"
    assert isinstance(node, ast.Name), ast.unparse(node)
    return node.id


def value_of(node: ast.expr, read: Reader) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.UnaryOp(sign, operand):
            return OPERATORS[type(sign)](value_of(operand, read))
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return OPERATORS[type(sign)](value_of(left, read), value_of(right, read)) + 0  # True is 1.
        case ast.BoolOp(sign, operands):
            return int((all if isinstance(sign, ast.And) else any)(value_of(each, read) for each in operands))
        case ast.Call(ast.Name(function), arguments) if function in FUNCTIONS:
            return FUNCTIONS[function](*(value_of(each, read) for each in arguments))
    return read(name_of(node, read))


def evaluate(formula: Any, read: Reader) -> Any:
    return value_of(parse(formula), read) if isinstance(formula, str) else formula
