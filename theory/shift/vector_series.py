"""Proposition 2.4: E[G‖G‖] − μ‖μ‖ for G = μ + εξ, in symbolic dimension.

Write r = ‖μ‖, u = μ/r, a = u·ξ, w = ξ − a·u and W = ‖w‖². The part of a coefficient along u is
shrinkage, and the part across it is rotation. Every expansion is derived twice and compared.
"""

from functools import cache

import sympy as sp
from sympy.polys.rings import PolyElement, ring

NORM = sp.Symbol("r", positive=True)
ALONG = sp.Symbol("a", real=True)
ACROSS = sp.Symbol("W", nonnegative=True)


def _agree(first: list[sp.Expr], second: list[sp.Expr]) -> list[sp.Expr]:
    if any(sp.expand(a - b) != 0 for a, b in zip(first, second, strict=True)):
        raise ArithmeticError("the two derivations of the vector expansion disagree")
    return first


@cache
def _norm_series(order: int) -> list[sp.Expr]:
    """Taylor coefficients of ‖μ + εξ‖ = √((r + εa)² + ε²W)."""
    square = {1: 2 * NORM * ALONG, 2: ALONG**2 + ACROSS}
    by_squaring = [NORM]
    for k in range(1, order + 1):
        cross = sum(by_squaring[j] * by_squaring[k - j] for j in range(1, k))
        by_squaring.append(sp.expand((square.get(k, 0) - cross) / (2 * NORM)))
    by_binomial = [
        sum(
            sp.binomial(sp.S.Half, j)
            * sp.binomial(j, k - j)
            * NORM ** (1 - 2 * j)
            * square[1] ** (2 * j - k)
            * square[2] ** (k - j)
            for j in range((k + 1) // 2, k + 1)
        )
        for k in range(order + 1)
    ]
    return _agree(by_squaring, by_binomial)


def pointwise_coefficients(order: int) -> dict[int, tuple[sp.Expr, sp.Expr]]:
    """(P, Q), polynomials in a and W, for which the ε^k term of G‖G‖ is P·u + Q·w."""
    norm = _norm_series(order)
    return {k: (sp.expand(NORM * norm[k] + ALONG * norm[k - 1]), norm[k - 1]) for k in range(1, order + 1)}


def quadratic_form(j: int) -> sp.Symbol:
    """μᵀΣʲμ, for j ≥ 1."""
    return sp.Symbol(f"s{j}", positive=True)


def trace(j: int) -> sp.Symbol:
    return sp.Symbol(f"tr{j}", positive=True)


@cache
def gaussian_coefficients(order: int) -> dict[int, list[sp.Expr]]:
    """For Gaussian ξ and even k, the ε^k term is Σⱼ coefficients[k][j]·Σʲμ. Odd terms vanish.

    G‖G‖ is the gradient of ‖G‖³/3, so it is enough to expand the scalar E‖G‖³.
    """
    half = order // 2
    forms, traces = ([f(j) for j in range(1, half + 1)] for f in (quadratic_form, trace))
    polynomials, *generators = ring([*forms, *traces], sp.QQ)
    s, tr = [polynomials.one, *generators[:half]], [polynomials.zero, *generators[half:]]
    routes = [[p.as_expr() for p in route(s, tr)] for route in (_by_heat_equation, _by_cumulants)]
    found = {}
    for k, cube in enumerate(_agree(*routes), start=1):
        scaled = sp.expand(cube.xreplace({form: form / NORM**2 for form in forms}) * NORM ** (3 - 2 * k))
        parts = [scaled.diff(NORM) / NORM, *(2 * scaled.diff(form) for form in forms[:k])]
        found[2 * k] = [sp.expand(part / 3) for part in parts]
    return found


def _by_heat_equation(s: list[PolyElement], tr: list[PolyElement]) -> list[PolyElement]:
    """(Σ:∇²/2)^k ‖μ‖³ / k! at ‖μ‖ = 1. Homogeneity supplies the derivatives in s₀ = ‖μ‖²."""

    def partial(p: PolyElement, j: int, degree: sp.Expr) -> PolyElement:
        return p.diff(s[j]) if j else p * degree - sum(form * p.diff(form) for form in s[1:])

    terms = [s[0]]
    for k in range(1, len(s)):
        degree = sp.Rational(3, 2) - (k - 1)
        first = [partial(terms[-1], j, degree) for j in range(k)]
        second = sum(4 * s[i + j + 1] * partial(first[j], i, degree - 1) for j in range(k) for i in range(k - j))
        terms.append((sum(2 * tr[j + 1] * first[j] for j in range(k)) + second) / (2 * k))
    return terms[1:]


def _by_cumulants(s: list[PolyElement], tr: list[PolyElement]) -> list[PolyElement]:
    """E(1 + Z)^(3/2), from the cumulants of the Gaussian quadratic form Z = ‖G‖² − 1."""
    half, zero = len(s) - 1, s[0] * 0
    moments = [[s[0], *[zero] * half]]  # moments[n][k] is the ε^(2k) term of E Zⁿ
    for n in range(1, 2 * half + 1):
        row = [zero] * (half + 1)
        for j in range(1, n + 1):
            weight = int(sp.binomial(n - 1, j - 1) * 2 ** (j - 1) * sp.factorial(j - 1))
            for k in range(half + 1):
                if j <= k:
                    row[k] += weight * tr[j] * moments[n - j][k - j]
                if 1 <= j - 1 <= k:
                    row[k] += weight * j * s[j - 1] * moments[n - j][k - j + 1]
        moments.append(row)
    binomials = [sp.binomial(sp.Rational(3, 2), n) for n in range(len(moments))]
    return [sum(row[k] * b for b, row in zip(binomials, moments, strict=True)) for k in range(1, half + 1)]
