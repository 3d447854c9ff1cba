"""Exact questions about a function of r > 0 that is rational between its kinks."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import KINKS, limit
from theory.model.kernel import Kernel
from theory.model.symbols import R

MAX_DEGREE = 400
Branch = tuple[sp.Expr, sp.Expr, sp.Expr]  # from, to, and the formula between them


def _rationalised(expr: sp.Expr) -> tuple[sp.Expr, int]:
    """The function of r^(1/k), in which powers of r are whole."""
    k = sp.ilcm(1, 1, *(p.exp.q for p in expr.atoms(sp.Pow) if p.base == R and p.exp.is_Rational))
    return expr.xreplace({R: R**k}), k


def _stretches(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """The intervals on which a rational function keeps its sign, each with a rational point inside."""
    parts = sp.fraction(sp.together(expr))
    if not all(part.is_polynomial(R) for part in parts):
        raise Undecided("the function is not rational between its kinks")
    polynomial = sp.Poly(sp.Mul(*parts), R)
    if not (polynomial.domain.is_QQ or polynomial.domain.is_ZZ) or polynomial.degree() > MAX_DEGREE:
        raise Undecided("the function has irrational coefficients, or a very high degree")
    roots = [] if polynomial.is_zero else polynomial.sqf_part().real_roots(radicals=False)
    for a, b in pairwise([low, *(root for root in roots if low < root < high), high]):
        middle = a + 1 + abs(a) if b == sp.oo else (a + b) / 2
        candidates = (sp.Rational(str(middle.evalf(2**k))) for k in range(12))
        yield a, b, next(point for point in candidates if a < point < b)


def _branches(expr: sp.Expr, low: sp.Expr = sp.S.Zero, high: sp.Expr = sp.oo) -> Iterator[Branch]:
    kinks = (e for e in sp.postorder_traversal(expr) if isinstance(e, KINKS) and e.has(R))
    if (kink := next(kinks, None)) is None:
        yield low, high, expr
        return
    extremum = isinstance(kink, sp.Max | sp.Min)
    first, *rest = kink.args
    switch = first - rest[0] if extremum else first
    for a, b, point in _stretches(switch, low, high):
        sign = sp.sign(switch.xreplace({R: point}))
        if extremum:
            chosen = kink.func(first if (sign > 0) == isinstance(kink, sp.Max) else rest[0], *rest[1:])
        else:
            chosen = sign * first if isinstance(kink, sp.Abs) else kink.func(sign)
        yield from _branches(expr.xreplace({kink: chosen}), a, b)


def positive_point(expr: sp.Expr) -> sp.Expr | None:
    """A rational r at which the function is positive, or None if it is so on no interval."""
    whole, k = _rationalised(expr)
    for low, high, formula in _branches(whole):
        for _, _, point in _stretches(formula, low, high):
            if formula.xreplace({R: point}) > 0:
                return point**k
    return None


def _jump(expr: sp.Expr) -> sp.Expr | None:
    """An r at which the function jumps, or None if it is continuous."""
    if not expr.has(sp.sign, sp.Heaviside):
        return None
    whole, k = _rationalised(expr)
    for (_, point, left), (_, _, right) in pairwise(_branches(whole)):
        if (equal := (left - right).xreplace({R: point}).equals(0)) is None:
            raise Undecided(f"we cannot tell whether the drift is continuous at r = {point**k}")
        if not equal:
            return point**k
    return None


def drift_jumps(kernel: Kernel) -> list[sp.Expr]:
    """Signed positions at which the drift is not continuous."""
    jumps = [ray.side * r for ray in kernel.rays if (r := _jump(ray.slope)) is not None]
    ends = [limit(ray.slope.xreplace({R: 1 / R}), R) for ray in kernel.rays]
    smooth = all(end.is_finite for end in ends) and sp.simplify(sum(ends)) == 0
    return jumps if smooth else [*jumps, sp.S.Zero]
