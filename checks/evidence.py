"""A formula in a claim's evidence. It is stored as plain data, and handed out as a SymPy expression."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from checks.latex import latex

# Programs rely on a formula in evidence both being a SymPy expression and having `text` and `latex`. SymPy's objects
# take no new attributes, and a subclass or a proxy would not compare equal to them. So the base class has the two.
sp.Basic.text = property(str)
sp.Basic.latex = property(latex)

Tree = tuple[Any, ...]  # the name of a SymPy class, and then what it is built from


def _as_tree(value: sp.Basic) -> Tree:
    if isinstance(value, sp.Symbol):
        return "Symbol", value.name, tuple(sorted(value.assumptions0.items()))
    if isinstance(value, sp.Rational):
        return "Rational", value.p, value.q
    if isinstance(value, sp.Float):
        return "Float", float(value)
    if isinstance(value, sp.core.function.AppliedUndef):
        assumptions = tuple(sorted(value.func._kwargs.items()))
        return "Function", value.func.__name__, assumptions, *map(_as_tree, value.args)
    if not value.args:
        return "Constant", type(value).__name__
    return type(value).__name__, *map(_as_tree, value.args)


def _from_tree(tree: Tree) -> sp.Basic:
    """Build the expression again. Only SymPy's constructors are called, and no text is parsed."""
    match tree:
        case ("Symbol", name, assumptions):
            return sp.Symbol(name, **dict(assumptions))
        case ("Rational", int(numerator), int(denominator)):
            return sp.Rational(numerator, denominator)
        case ("Float", float(number)):
            return sp.Float(number)
        case ("Function", name, assumptions, *arguments):
            return sp.Function(name, **dict(assumptions))(*map(_from_tree, arguments))
        case ("Constant", name):
            return getattr(sp.S, name)
        case ("ExprCondPair", *arguments):
            return sp.Tuple(*map(_from_tree, arguments))
        case (name, *arguments) if isinstance(kind := getattr(sp, name), type) and issubclass(kind, sp.Basic):
            return kind(*map(_from_tree, arguments))
    raise ValueError(f"{tree[0]} is no SymPy expression")


@dataclass(frozen=True)
class StoredFormula:
    """A formula as plain data, which the cache can hold."""

    tree: Tree

    @classmethod
    def of(cls, value: sp.Basic) -> "StoredFormula":
        return cls(_as_tree(value))

    def __str__(self) -> str:
        return str(_from_tree(self.tree))


def with_expressions(value: Any) -> Any:
    """The evidence with each stored formula as a SymPy expression, at any depth."""
    if isinstance(value, StoredFormula):
        return _from_tree(value.tree)
    if isinstance(value, Mapping):
        return {key: with_expressions(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(with_expressions, value))
    return value
