"""Read users' formulas into SymPy. Text and SymPy input both become a syntax tree, and nothing is ever evaluated."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import Any, SupportsFloat

import sympy as sp

from theory.errors import InputError
from theory.model.spelling import Node, parse, spelt_out

MAX_LENGTH = 600
MAX_DEGREE = 100
MAX_DIGITS = 1000
MAX_DECIMALS = 6  # of an exponent

Number = str | SupportsFloat  # of Python, NumPy or SymPy
Formula = Number  # a SymPy expression has __float__ too
Functions = Mapping[str, tuple[int, Callable[..., sp.Expr]]]  # name: (number of arguments, builder)

# All that a formula is made of, beside rationals, symbols, π and e.
NODES: tuple[Any, ...] = (sp.Add, sp.Mul, sp.Pow, sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.exp, sp.log)
NODES += (sp.sin, sp.cos, sp.tan, sp.tanh, sp.cosh, sp.sinh, sp.atan, sp.erf)
_CONSTANTS = {"pi": sp.pi, "e": sp.E}
_VARIADIC = 0


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, refused before it is computed if it would be huge."""
    if exponent.is_number:
        digits = max((len(str(max(abs(n.p), n.q))) for n in base.atoms(sp.Rational)), default=1)
        if abs(exponent) * max(1, digits - 1) > MAX_DIGITS:
            raise InputError(f"a power exceeds the limit of {MAX_DIGITS} digits")
        if exponent.is_Rational and exponent.q > 10**MAX_DECIMALS:
            raise InputError(f"an exponent has more than the limit of {MAX_DECIMALS} decimals")
    return base**exponent


def _foreign(expr: sp.Expr) -> list[sp.Expr]:
    return [node for node in sp.preorder_traversal(expr) if node.args and not isinstance(node, NODES)]


def _plain(function: Any) -> Callable[[sp.Expr], sp.Expr]:
    """SymPy would turn |exp(√x)| into real parts, and tan(x + π/2) into a cotangent."""

    def build(a: sp.Expr) -> sp.Expr:
        if function in (sp.exp, sp.cosh, sp.sinh, sp.erf, sp.tanh) and a.is_number and abs(a) > MAX_DIGITS:
            raise InputError(f"a power exceeds the limit of {MAX_DIGITS} digits")
        value = function(a).replace(sp.cot, lambda b: sp.cos(b) / sp.sin(b))
        return function(a, evaluate=False) if _foreign(value) else value

    return build


_exp = _plain(sp.exp)
_FUNCTIONS: Functions = {
    **{f.__name__.lower(): (1, _plain(f)) for f in NODES[3:] if f not in (sp.Max, sp.Min, sp.Heaviside)},
    "sqrt": (1, sp.sqrt),
    "min": (_VARIADIC, sp.Min),
    "max": (_VARIADIC, sp.Max),
    "pos": (1, lambda a: sp.Max(0, a)),
    "softplus": (1, lambda a: sp.log(1 + _exp(a))),
    "sigmoid": (1, lambda a: 1 / (1 + _exp(-a))),
    "log1p": (1, lambda a: sp.log(1 + a)),
    "expm1": (1, lambda a: _exp(a) - 1),
}
_ALIASES = {"ln": "log", "arctan": "atan", "sgn": "sign", "relu": "pos", "norm": "abs"}
_ALIASES |= {"Abs": "abs", "Max": "max", "Min": "min"}  # as SymPy prints them
_OPERATORS: dict[str, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": power,
    ">": lambda a, b: sp.Heaviside(a - b, 0),
    "<": lambda a, b: sp.Heaviside(b - a, 0),
    ">=": lambda a, b: sp.Heaviside(a - b, 1),
    "<=": lambda a, b: sp.Heaviside(b - a, 1),
    "Heaviside": sp.Heaviside,
}


def _degree(expr: sp.Expr) -> float:
    degrees = [_degree(arg) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_number:
        return degrees[0] * abs(float(expr.exp))
    return sum(degrees) if expr.is_Mul else max(degrees, default=float(expr.is_Symbol))


def _tree(expr: sp.Basic, budget: Iterator[int]) -> Node:
    """A SymPy expression, as if it had been typed."""
    if next(budget, None) is None:
        raise InputError(f"it has more than the limit of {MAX_LENGTH} terms")
    if expr.is_Rational:
        if max(abs(expr.p), expr.q) > 10**MAX_DIGITS:
            raise InputError(f"a number exceeds the limit of {MAX_DIGITS} digits")
        return Node("/", (Node(str(expr.p)), Node(str(expr.q))))
    if expr.is_Float:
        return Node(repr(float(expr)) if sp.Float(float(expr)) == expr else str(expr))
    if expr.is_Symbol or expr in (sp.pi, sp.E):
        return Node("exp", (Node("1"),)) if expr is sp.E else Node(getattr(expr, "name", "pi"))
    heads = {sp.Add: "+", sp.Mul: "*", sp.And: "*", sp.Pow: "^", sp.Gt: ">", sp.Lt: "<", sp.Ge: ">=", sp.Le: "<="}
    if not expr.args:
        raise InputError(f"{expr} is not a finite real number")
    return Node(heads.get(type(expr), type(expr).__name__), tuple(_tree(arg, budget) for arg in expr.args))


def _number(text: str) -> sp.Expr:
    if text[1:2].lower() in ("x", "b", "o"):
        return sp.Integer(int(text, 0))
    mantissa, _, scale = text.lower().partition("e")
    if abs(int(scale or 0)) > MAX_DIGITS:
        raise InputError(f"a number exceeds the limit of {MAX_DIGITS} digits")
    return sp.Rational(*Decimal(mantissa).as_integer_ratio()) * sp.Integer(10) ** int(scale or 0)


@dataclass(frozen=True)
class _Scope:
    names: Mapping[str, sp.Expr]
    functions: Functions
    free: Callable[[str], sp.Expr] | None

    def value(self, name: str) -> sp.Expr | None:
        for key in (name, re.sub(r"_(?=\d)", "", spelt_out(name))):
            if key in self.names:
                return self.names[key]
        return self.free(name) if self.free and spelt_out(name) != "pi" else _CONSTANTS.get(spelt_out(name))

    def build(self, node: Node) -> sp.Expr:
        head, args = _ALIASES.get(node.head, node.head), node.args
        if not args:
            return _number(head) if re.match(r"-?[0-9.]", head) else self._symbol(node.head)
        if head == "abs" and len(args) == 1 and not args[0].args and f"|{args[0].head}|" in self.names:
            return self.names[f"|{args[0].head}|"]
        if head in _OPERATORS and (len(args) == 2 or not head.isalpha()):
            return reduce(_OPERATORS[head], map(self.build, args))
        if head not in self.functions:
            raise InputError(f"unknown function {head!r}; known: {', '.join(self.functions)}")
        count, function = self.functions[head]
        if count not in (_VARIADIC, len(args)):
            raise InputError(f"{node.head} takes {count} argument(s), not {len(args)}")
        return function(*map(self.build, args))

    def _symbol(self, name: str) -> sp.Expr:
        if (found := self.value(name)) is not None:
            return found
        if f"|{name}|" in self.names:
            raise InputError(f"{name} is a vector; write {name}1 for a coordinate, and r or |{name}| for the norm")
        if name in self.functions or name in _ALIASES:
            raise InputError(f"{name} needs an argument, as in {name}(x)")
        known = [key for key in self.names if key.isidentifier()]
        shown = known if len(known) < 12 else [*known[:3], "…", *known[-5:]]
        raise InputError(f"unknown symbol {name!r}" + (f"; known: {', '.join(shown)}" if known else ""))


def read_expression(
    formula: Formula,
    what: str,
    names: Mapping[str, sp.Expr],
    functions: Functions | None = None,
    *,
    free: Callable[[str], sp.Expr] | None = None,
) -> sp.Expr:
    """The name `|x|` gives the norm of a vector x. `free` makes a symbol for any name that is not in `names`."""
    scope = _Scope(names, {**_FUNCTIONS, **(functions or {})}, free)
    try:
        if isinstance(formula, sp.Basic):
            tree = _tree(formula, iter(range(MAX_LENGTH)))
        elif not isinstance(formula, Formula) or getattr(formula, "shape", ()) != ():
            raise InputError(f"give a number, text or a SymPy expression, not a {type(formula).__name__}")
        elif isinstance(formula, float) and not math.isfinite(formula):
            raise InputError(f"{formula} is not a finite real number")
        elif len(text := str(formula)) > MAX_LENGTH:
            raise InputError(f"longer than the limit of {MAX_LENGTH} characters")
        else:
            callables = {*scope.functions, *_ALIASES}
            tree = parse(" ".join(text.split()), lambda n: scope.value(n) is not None, callables, free=bool(free))
        expr = scope.build(tree)
        if expr.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise InputError("it divides by zero or is infinite")
        if _foreign(expr) or any(p.is_number and p.is_real is False for p in sp.preorder_traversal(expr)):
            raise InputError("it is not real")
        if _degree(expr) > MAX_DEGREE:
            raise InputError(f"its degree exceeds the limit of {MAX_DEGREE}")
    except (ValueError, TypeError) as error:  # SymPy's own too, such as max() of a complex number
        raise InputError(f"{what}: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(f"{what}: nested too deeply") from None
    return expr


def read_number(value: Number, what: str) -> sp.Expr:
    """An exact real number. A float stands for its shortest decimal, so 0.04 is 1/25."""
    return read_expression(value, what, {})


def read_positive(value: Number, what: str) -> sp.Expr:
    number = read_number(value, what)
    if not number > 0:
        raise InputError(f"{what} must be positive, not {value}")
    return number


def read_integer(value: Number, what: str) -> int:
    if not (number := read_number(value, what)).is_Integer:
        raise InputError(f"{what} must be a whole number, not {value}")
    return int(number)


def read_order(value: Number, limit: int) -> int:
    if not 1 <= (order := read_integer(value, "the order")) <= limit:
        raise InputError(f"the order must be between 1 and the limit of {limit}, not {order}")
    return order
