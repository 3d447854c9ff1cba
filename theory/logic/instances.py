"""Exact values of a formula at a concrete point and a finite law. This is where witnesses come from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add, mul

import sympy as sp

from theory.errors import Undecided
from theory.logic.normal_form import COVARIANCE, Dot, Length, Mean, Rank, Trace, Vector, rank

Values = Mapping[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Instance:
    """A vector's value is a column matrix, or a number in one dimension. Other symbols stay free."""

    values: Values
    law: Sequence[tuple[sp.Expr, Values]] = ()  # (probability, the values of the random symbols)
    label: str = ""  # the model that the values come from

    def evaluate(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Symbol:
            if expr not in self.values and (isinstance(expr, Vector) or expr == COVARIANCE):
                raise Undecided(f"{expr} is random, but stands outside an expectation")
            return sp.S(self.values.get(expr, expr))
        if isinstance(expr, Mean):
            draws = ((p, replace(self, values={**self.values, **draw})) for p, draw in self.law)
            return reduce(add, [p * draw.evaluate(expr.args[0]) for p, draw in draws] or [self.evaluate(expr.args[0])])
        ordered = sorted(expr.args, key=lambda a: rank(a) is Rank.VECTOR) if expr.is_Mul else expr.args
        args = [self.evaluate(arg) for arg in ordered]
        if isinstance(expr, Dot | Length):
            if not args[0].is_Matrix:
                return args[0] * args[1] if isinstance(expr, Dot) else sp.Abs(args[0])
            return args[0].dot(args[1]) if isinstance(expr, Dot) else sp.sqrt(sp.expand(args[0].dot(args[0])))
        if isinstance(expr, Trace):
            return args[0].trace()
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, args)
        if expr.is_Pow:
            return args[0] ** args[1]
        return expr.func(*args) if args else expr

    def components(self, expr: sp.Expr) -> list[sp.Expr]:
        value = self.evaluate(expr)
        return list(value) if value.is_Matrix else [value]

    def describe(self, symbols: set[sp.Symbol]) -> str:
        """The values that a formula in these symbols depends on."""

        def show(values: Values) -> str:
            used = ((s, sp.S(v)) for s, v in values.items() if s in symbols)
            return ", ".join(
                f"{s} = {v.tolist() if v.is_Matrix and v.cols > 1 else tuple(v) if v.is_Matrix else v}" for s, v in used
            )

        draws = [f"{show(draw)} with probability {p}" for p, draw in self.law if show(draw)]
        return "; ".join(filter(None, [self.label, show(self.values), *draws]))
