"""Where on a ray a formula has something happen, however far out or narrow that is."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from numerics.functions import Array
from theory.model.symbols import R
from theory.precision import own_precision

REACH = 1e100
_RADII = np.concatenate(
    [np.geomspace(1e-30, 1e-9, 200), np.geomspace(1.1e-9, 1e9, 2500), np.geomspace(1.1e9, REACH, 900)]
)
_OFFSETS = np.geomspace(1e-13, 1, 260)


def _polynomials(expr: sp.Expr) -> Iterator[sp.Expr]:
    parts = [arg for arg in expr.args if arg.free_symbols <= {R} and arg.is_polynomial(R)]
    if (expr.is_Add or expr.is_Mul) and (part := expr.func(*parts)).has(R):
        yield part
    for arg in expr.args:
        yield from _polynomials(arg)


@lru_cache(maxsize=512)
@own_precision()
def _roots(polynomial: sp.Expr) -> tuple[float, ...]:
    """The real parts of its roots and of its derivative's, in exact arithmetic."""
    ratios = [c if c.is_Rational else sp.Rational(c.evalf(30)) for c in sp.Poly(polynomial, R).all_coeffs()]
    exact = fmpq_poly([fmpq(c.p, c.q) for c in reversed(ratios)])
    found: list[Any] = [f.complex_roots() for f in (exact, exact.derivative()) if f.degree() > 0]
    return tuple(float(z.real) for roots in found for z, _ in roots)


def anchors(exprs: Iterable[sp.Expr]) -> Array:
    """A formula can only be placed away from the origin by a polynomial in it, such as the x − 100 of a Gaussian."""
    found = np.array([r for expr in exprs for part in set(_polynomials(expr)) for r in _roots(part)])
    return np.unique(found[(found > _RADII[0]) & (found < REACH)])


def scan(points: Array) -> Array:
    """Radii that are dense in logarithms, seen from the origin and from each point."""
    near = points[:, None] * (1 + np.concatenate([-_OFFSETS[:-1], [0], _OFFSETS]))
    return np.union1d(_RADII, near)
