"""Read a display into SymPy. The whole of it is consumed, or it is `Unreadable`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import sympy as sp
from lark import Lark, Token, Transformer, v_args
from lark.exceptions import LarkError
from lark.lexer import Lexer

from checks.formulas.lexer import SymbolTable, Unreadable, terminals
from theory.errors import InputError
from theory.logic.normal_form import Dot, Length, Mean, Rank, Trace, rank
from theory.model.expressions import power

MAX_TOKENS = 1500
MAX_EXPONENT = 30

BigO = sp.Function("O")
LittleO = sp.Function("o")
Supremum = sp.Function("sup")
_Row = sp.Function("transposed")


@dataclass(frozen=True)
class Chain:
    """sides[0] relations[0] sides[1] …. A finite law is a side too: a tuple of (value, probability)."""

    sides: tuple[sp.Expr, ...]
    relations: tuple[str, ...]


def _rank(expr: sp.Expr) -> Rank:
    if expr.has(_Row):
        raise TypeError("a transposed vector meets no vector")
    return rank(expr.replace(lambda e: e.func in (BigO, LittleO), lambda _: sp.S.Zero))


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    def VALUE(self, token: Token) -> Any:
        return token.value

    FUNCTION = RELATION = VALUE

    def formula(self, *chains: Chain) -> tuple[Chain, ...]:
        return chains

    def clause(self, *parts: Any) -> Chain:
        sides = [side for side in parts[::2] if side != 0 and not isinstance(side, sp.Tuple)]
        if len({_rank(side) for side in sides}) > 1:
            raise TypeError("its sides are not both scalars or both vectors")
        return Chain(parts[::2], parts[1::2])

    def product(self, *factors: sp.Expr) -> sp.Expr:
        total, row = sp.S.One, None
        for factor in factors:
            if factor.func is _Row and row is None:
                row, between = factor.args[0], sp.S.One
            elif row is None:
                total *= factor
            elif _rank(factor) is Rank.VECTOR:
                total, row = total * Dot(row, between * factor), None
            else:
                between *= factor
        if row is not None:
            raise TypeError("a transposed vector meets no vector")
        return total

    def raised(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if any(abs(n) > MAX_EXPONENT for n in exponent.atoms(sp.Number)):
            raise TypeError(f"an exponent is beyond the limit of {MAX_EXPONENT}")
        return power(base, exponent)

    def size(self, inside: sp.Expr) -> sp.Expr:
        return Length(inside) if _rank(inside) is Rank.VECTOR else sp.Abs(inside)

    def call(self, function: Callable[..., sp.Expr], *args: sp.Expr) -> sp.Expr:
        return function(*args)

    def larger(self, first: sp.Expr, second: sp.Expr = sp.S.Zero) -> sp.Expr:
        if {_rank(first), _rank(second)} != {Rank.SCALAR} or sp.Tuple(first, second).has(sp.I):
            raise TypeError("it takes a maximum of what is not a real number")
        return sp.Max(first, second)

    def divide(self, top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
        if bottom == 0 or _rank(bottom) is not Rank.SCALAR:
            raise TypeError("it divides by zero or by a vector")
        return top / bottom

    def multiply(self, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        return Dot(left, right) if _rank(left) is _rank(right) is Rank.VECTOR else left * right

    def add(self, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        return left + right

    def subtract(self, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        return left - right

    def negate(self, value: sp.Expr) -> sp.Expr:
        return -value

    root = staticmethod(sp.sqrt)
    mean = staticmethod(Mean)
    trace = staticmethod(Trace)
    inner = staticmethod(Dot)
    transposed = staticmethod(_Row)
    supremum = staticmethod(Supremum)
    case = cases = staticmethod(sp.Tuple)


class _Given(Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, data: Any) -> Iterator[Token]:  # type: ignore[override]
        return (Token(kind, value) for kind, value in data)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="formula", parser="lalr", lexer=_Given)


def parse(tokens: tuple[str, ...], symbols: SymbolTable) -> tuple[Chain, ...]:
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"it is longer than the limit of {MAX_TOKENS} tokens")
    try:
        tree = _parser().parse(list(terminals(tokens, symbols)))
        chains: tuple[Chain, ...] = _Builder().transform(tree)
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None
    except LarkError as error:
        cause = getattr(error, "orig_exc", None)
        if cause is not None and not isinstance(cause, TypeError | InputError | Unreadable | RecursionError):
            raise cause from None
        raise Unreadable(str(cause or "its syntax is ambiguous, or beyond the grammar")) from None
    return chains
