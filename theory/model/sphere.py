"""Averages over the sphere ‖x‖ = r, so that a radial law can integrate observables such as x1^2."""

import sympy as sp

from theory.errors import InputError
from theory.model.symbols import ETA, GRAD, F, G, R, X


def sphere_average(expr: sp.Expr, dim: int) -> sp.Expr:
    used = sorted(expr.free_symbols - {R, X, F, GRAD, G, ETA}, key=str)
    if not used:
        return expr
    if not expr.is_polynomial(*used):
        raise InputError("for a radial kernel an observable must be a polynomial in the coordinates")

    def monomial(powers: tuple[int, ...]) -> sp.Expr:
        if any(p % 2 for p in powers):
            return sp.S.Zero
        top = sp.Mul(*(sp.rf(sp.S.Half, p // 2) for p in powers))
        return R ** sum(powers) * top / sp.rf(sp.Rational(dim, 2), sum(powers) // 2)

    return sp.Add(*(c * monomial(powers) for powers, c in sp.Poly(expr, *used).terms()))
