"""The true mean shift by high-precision quadrature, which uses no expansion."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp
import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Number, read_number
from theory.model.laws import Law

Real = Any  # an mpmath number


def _real(value: Number) -> Real:
    number = value if isinstance(value, sp.Expr) else read_number(value, "number")
    if not number.is_number:
        raise InputError(f"quadrature needs numbers, not {number}")
    return mp.mpf(number.evalf(mp.mp.dps + 5))


def _expect(law: Law, f: Callable[[Real], Real]) -> tuple[Real, Real]:
    if law.family == "discrete":
        return mp.fsum(_real(p) * f(_real(value)) for value, p in law.parameters), mp.mpf(0)
    a, b = map(_real, law.parameters)
    bulk = [-40, -8, 0, 8, 40]
    if law.family == "uniform":
        found = mp.quad(lambda g: f(g) / (b - a), [a, 0, b] if a < 0 < b else [a, b], error=True)
    elif law.family == "normal":
        found = mp.quad(lambda z: f(a + b * z) * mp.npdf(z), sorted({*bulk, -a / b}), error=True)
    elif law.family == "lognormal":
        found = mp.quad(lambda z: f(mp.exp(a + b * z)) * mp.npdf(z), [*bulk, mp.inf], error=True)
    else:
        cuts = [0, a, 2 * a + 10, 4 * a + 100, mp.inf]
        found = mp.quad(lambda z: f(b * z) * mp.exp((a - 1) * mp.log(z) - z - mp.loggamma(a)), cuts, error=True)
    return found[0], found[1]


def scalar_mean_shift(law: Law | str, lam: Number, digits: int = 30) -> tuple[Real, Real]:
    """E[G/(1+λ|G|)] − μ/(1+λ|μ|) and its error, as mpmath numbers."""
    law = Law.read(law) if isinstance(law, str) else law
    with mp.workdps(digits + 10):
        scale = _real(lam)

        def tamed(g: Real) -> Real:
            return g / (1 + scale * abs(g))

        (value, error), (mean, mean_error) = _expect(law, tamed), _expect(law, lambda g: g)
        return value - tamed(mean), error + mean_error + mp.mpf(10) ** -digits


def vector_mean_shift(
    mean: Sequence[Number], cov: Sequence[Sequence[Number]], epsilon: Number, digits: int = 30
) -> tuple[list[Real], Real]:
    """E[G‖G‖] − μ‖μ‖ for G ~ N(μ, ε²Σ) in any dimension, and its error.

    ‖v‖ is the integral over t > 0 of (1 − exp(−t²‖v‖²))/(√π t²), and Gaussians integrate that exactly.
    """
    with mp.workdps(digits + 10):
        variances, axes = mp.eigsy(mp.matrix([[_real(c) * _real(epsilon) ** 2 for c in row] for row in cov]))
        mu = axes.T * mp.matrix([_real(m) for m in mean])
        scale = 1 / mp.norm(mu)

        def integrand(t: Real, i: int) -> Real:
            gains = [2 * t * t * max(v, 0) for v in variances]
            exponent = mp.fsum((t * m) ** 2 / (1 + g) + mp.log1p(g) / 2 for m, g in zip(mu, gains, strict=True))
            gap = mp.expm1(-exponent - mp.log1p(gains[i])) - mp.expm1(-mp.fsum((t * m) ** 2 for m in mu))
            return -mu[i] * gap / (mp.sqrt(mp.pi) * t * t)

        cuts = [0, scale, 4 * scale, 16 * scale, mp.inf]
        parts = [mp.quad(lambda t, i=i: integrand(t, i), cuts, error=True) for i in range(len(mu))]
        return list(axes * mp.matrix([v for v, _ in parts])), sum(e for _, e in parts) + mp.mpf(10) ** -digits
