"""Read users' formulas into SymPy. The text is parsed into a syntax tree and is never evaluated."""

import ast
import operator
import warnings
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp

from theory.errors import InputError

MAX_LENGTH = 600
MAX_DEGREE = 100
MAX_DIGITS = 1000

Number = str | int | float | Fraction  # or an exact SymPy number
Functions = Mapping[str, tuple[int, Callable[..., sp.Expr]]]  # name: (number of arguments, builder)

_VARIADIC = 0
_FUNCTIONS: Functions = {
    "abs": (1, sp.Abs),
    "sqrt": (1, sp.sqrt),
    "exp": (1, sp.exp),
    "log": (1, sp.log),
    "min": (_VARIADIC, sp.Min),
    "max": (_VARIADIC, sp.Max),
}


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, refused before it is computed if it would be huge."""
    if exponent.is_number:
        digits = max((len(str(max(abs(n.p), n.q))) for n in base.atoms(sp.Rational)), default=1)
        if abs(exponent) * max(1, digits - 1) > MAX_DIGITS:
            raise InputError(f"a power exceeds the limit of {MAX_DIGITS} digits")
        if exponent.is_Rational and exponent.q > 10**6:
            raise InputError("an exponent has more than the limit of 6 decimals")
    return base**exponent


_OPERATORS: dict[type[ast.AST], Callable[..., sp.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def _degree(expr: sp.Expr) -> float:
    degrees = [_degree(arg) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_number:
        return degrees[0] * abs(float(expr.exp))
    return sum(degrees) if expr.is_Mul else max(degrees, default=float(expr.is_Symbol))


class Reader:
    """One piece of text. `names` maps a name to its value, or to None if it is unknown."""

    def __init__(self, text: str, what: str, functions: Functions | None = None) -> None:
        self.what = what
        self.functions = {**_FUNCTIONS, **(functions or {})}
        if len(text) > MAX_LENGTH:
            raise InputError(f"{what}: longer than the limit of {MAX_LENGTH} characters")
        self.source = " ".join(text.replace("^", "**").replace("−", "-").split())
        try:
            if "#" in text:  # Python would drop the rest as a comment
                raise SyntaxError
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(self.source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"{what}: cannot read {text!r}; write it like 3*x^2 + 1/2") from None

    def build(self, node: ast.expr, names: Callable[[str], sp.Expr | None]) -> sp.Expr:
        try:
            expr = self._build(node, names)
            if expr.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
                raise InputError("it divides by zero or is infinite")
            if any(p.is_number and p.is_real is False for p in sp.preorder_traversal(expr)):
                raise InputError("it is not real")
            if _degree(expr) > MAX_DEGREE:
                raise InputError(f"its degree exceeds the limit of {MAX_DEGREE}")
        except ValueError as error:  # SymPy's own too, such as max() of a complex number
            raise InputError(f"{self.what}: {error}") from None
        except RecursionError:
            raise InputError(f"{self.what}: nested too deeply") from None
        return expr

    def _build(self, node: ast.expr, names: Callable[[str], sp.Expr | None]) -> sp.Expr:
        match node:
            case ast.Constant(value) if type(value) in (int, float):
                return self._decimal(node, value)
            case ast.Name(name):
                if (found := names(name)) is None:
                    raise InputError(f"unknown symbol {name!r}")
                return found
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._build(operand, names))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._build(left, names), self._build(right, names))
            case ast.Call(ast.Name(name), args, []):
                if name not in self.functions:
                    raise InputError(f"unknown function {name!r}; known: {', '.join(self.functions)}")
                count, function = self.functions[name]
                if not args or count not in (_VARIADIC, len(args)):
                    raise InputError(f"{name} takes {count or 'one or more'} argument(s), not {len(args)}")
                values = [self._build(arg, names) for arg in args]
                if name == "exp" and values[0].is_number and abs(values[0]) > MAX_DIGITS:
                    raise InputError(f"a power exceeds the limit of {MAX_DIGITS} digits")
                return function(*values)
        raise InputError(f"{ast.unparse(node)!r} is not a formula")

    def _decimal(self, node: ast.expr, value: Any) -> sp.Expr:
        if isinstance(value, int):
            return sp.Integer(value)
        mantissa, _, scale = str(ast.get_source_segment(self.source, node)).lower().partition("e")
        if abs(int(scale or 0)) > MAX_DIGITS:
            raise InputError(f"a number exceeds the limit of {MAX_DIGITS} digits")
        return sp.Rational(*Decimal(mantissa).as_integer_ratio()) * sp.Integer(10) ** int(scale or 0)


def read_expression(text: str, what: str, names: Mapping[str, sp.Expr], functions: Functions | None = None) -> sp.Expr:
    reader = Reader(text, what, functions)
    return reader.build(reader.tree, names.get)


def read_number(value: Number, what: str) -> sp.Expr:
    """An exact real number. A float stands for its shortest decimal, so 0.04 is 1/25."""
    return read_expression(str(value), what, {})


def read_positive(value: Number, what: str) -> sp.Expr:
    number = read_number(value, what)
    if not number > 0:
        raise InputError(f"{what} must be positive, not {value}")
    return number


def check_order(order: int, limit: int) -> None:
    if not 1 <= order <= limit:
        raise InputError(f"the order must be between 1 and the limit of {limit}, not {order}")
