"""The true mean shift by high-precision quadrature, which uses no expansion."""

from collections.abc import Callable
from itertools import count
from typing import Any

import mpmath
import sympy as sp

from theory.errors import InputError, Undecided
from theory.model.expressions import Number, read_integer, read_number
from theory.model.laws import Law, LawLike
from theory.model.parameters import Matrix, Parameters, Vector, read_gaussian
from theory.precision import own_precision
from theory.shift.moments import moment

Real = Any  # an mpmath number
_Function = Callable[[Real], Real]
_MAX_TERMS = 100_000

mp = mpmath.MPContext()  # our own, so that the caller's mpmath precision is neither used nor changed


def _read_digits(digits: int) -> int:
    if (digits := read_integer(digits, "digits")) < 1:
        raise InputError(f"digits must be at least 1, not {digits}")
    return digits


def _exported(number: Real) -> Real:
    """The same number with all its digits, as an ordinary `mpmath.mpf` that follows the caller's precision."""
    return mpmath.mp.make_mpf(mp.convert(number)._mpf_)


def _real(number: sp.Expr) -> Real:
    if not number.is_number:
        raise InputError(f"quadrature needs numbers, not {number}")
    return mp.mpf(number.evalf(mp.dps + 5))


def _chart(law: Law) -> tuple[_Function, _Function, Real, Real, list[Real]]:
    """In a variable whose density has light tails: G, the log density, its mode and width, and where G is 0."""
    call: tuple[Any, ...] = (law.family, *map(_real, law.parameters))
    match call:
        case "normal", m, s:
            return lambda u: m + s * u, lambda u: -(u * u + mp.log(2 * mp.pi)) / 2, 0, 1, [-m / s]
        case "lognormal", m, s:
            return lambda u: mp.exp(m + s * u), lambda u: -(u * u + mp.log(2 * mp.pi)) / 2, 0, 1, []
        case "laplace", m, s:
            return lambda u: m + s * u, lambda u: -abs(u) - mp.ln2, 0, 2, [-m / s]
        case "pareto", a, s:
            return lambda u: s * mp.exp(abs(u) / a), lambda u: -abs(u) - mp.ln2, 0, 2, []
        case "student", nu, m, s:
            s, total = s * mp.sqrt(nu), mp.log(mp.beta(nu / 2, 0.5))
            zero = [mp.asinh(-m / s)]
            return lambda u: m + s * mp.sinh(u), lambda u: -nu * mp.log(mp.cosh(u)) - total, 0, nu**-0.5, zero
        case "gamma", a, s:
            total = mp.loggamma(a)
            return lambda u: s * mp.exp(u), lambda u: a * u - mp.exp(u) - total, mp.log(a), min(1, a**-0.5), []
        case "beta", a, b:
            total, width = mp.log(mp.beta(a, b)), min(1, mp.sqrt(1 / a + 1 / b))
            return mp.sigmoid, lambda u: a * u - (a + b) * mp.log1p(mp.exp(u)) - total, mp.log(a / b), width, []
    raise ArithmeticError(f"no density is known for {law.family}")


def _expect(law: Law, f: _Function) -> tuple[Real, Real]:
    """For a bounded f whose only kink is at 0."""
    if law.family == "discrete":
        return mp.fsum(_real(p) * f(_real(value)) for value, p in law.parameters), mp.mpf(0)
    if law.family in ("poisson", "binomial"):
        return _sum(law, f), mp.mpf(0)
    if law.family == "uniform":
        a, b = map(_real, law.parameters)
        value, error = mp.quad(lambda g: f(g) / (b - a), [a, 0, b] if a < 0 < b else [a, b], error=True)
        return value, error
    draw, weight, mode, width, kinks = _chart(law)
    cuts = [mode]
    for side in (-width, width):
        for k in count(1):
            cuts.append(end := mode + side * 4**k)
            if weight(end) + mp.log(1 + abs(f(draw(end)))) < mp.log(mp.eps):
                break
    cuts += [u for u in kinks if min(cuts) < u < max(cuts)]
    value, error = mp.quad(lambda u: f(draw(u)) * mp.exp(weight(u)), sorted(set(cuts)), error=True)
    return value, error


def _sum(law: Law, f: _Function) -> Real:
    """Bernstein's inequality leaves less than the last digit beyond the reach."""
    *trials, p = map(_real, law.parameters)
    mean = p * trials[0] if trials else p
    if (reach := 5 * mp.dps + 4 * mp.sqrt(mean * mp.dps)) > _MAX_TERMS:
        raise Undecided(f"this law needs more than the limit of {_MAX_TERMS} terms")

    def mass(k: int) -> Real:
        if not trials:
            return mp.exp(-p) * p**k / mp.factorial(k)
        return mp.binomial(trials[0], k) * p**k * (1 - p) ** (trials[0] - k)

    return mp.fsum(mass(k) * f(k) for k in range(max(0, int(mean - reach)), int(min([mean + reach, *trials])) + 1))


@own_precision()
def scalar_mean_shift(law: LawLike, lam: Number, digits: int = 30) -> tuple[Real, Real]:
    """E[G/(1+λ|G|)] − μ/(1+λ|μ|) and its error, as mpmath numbers."""
    law, digits = Law.read(law), _read_digits(digits)
    if (law.tail_index - 1).is_nonpositive:
        raise InputError("law: it has no mean, since E|G| is infinite")
    with mp.workdps(digits + 10):
        if (scale := _real(read_number(lam, "lam"))) < 0:
            raise InputError(f"lam must not be negative, but is {lam}")

        def tamed(g: Real) -> Real:
            return g / (1 + scale * abs(g))

        centre = tamed(_real(moment(law, 1, signed=True)))
        value, error = _expect(law, tamed) if scale else (centre, 0)
        return _exported(value - centre), _exported(error + max(1, abs(centre)) * mp.mpf(10) ** -digits)


@own_precision()
def vector_mean_shift(mean: Vector, cov: Matrix, epsilon: Number, digits: int = 30) -> tuple[list[Real], Real]:
    """E[G‖G‖] − μ‖μ‖ for G ~ N(μ, ε²Σ) in any dimension, and its error.

    ‖v‖ is the integral over t > 0 of (1 − exp(−t²‖v‖²))/(√π t²), and Gaussians integrate that exactly.
    """
    centre, sigma = read_gaussian(mean, cov, Parameters("epsilon"), 1000)
    noise, digits = sigma * read_number(epsilon, "epsilon") ** 2, _read_digits(digits)
    with mp.workdps(digits + 10):
        variances, axes = mp.eigsy(mp.matrix([[_real(c) for c in row] for row in noise.tolist()]))
        mu = axes.T * mp.matrix([_real(m) for m in centre])
        scale = 1 / (mp.norm(mu) or 1)

        def integrand(t: Real, i: int) -> Real:
            gains = [2 * t * t * max(v, 0) for v in variances]
            exponent = mp.fsum((t * m) ** 2 / (1 + g) + mp.log1p(g) / 2 for m, g in zip(mu, gains, strict=True))
            gap = mp.expm1(-exponent - mp.log1p(gains[i])) - mp.expm1(-mp.fsum((t * m) ** 2 for m in mu))
            return -mu[i] * gap / (mp.sqrt(mp.pi) * t * t)

        cuts = [0, scale, 4 * scale, 16 * scale, mp.inf]
        parts = [mp.quad(lambda t, i=i: integrand(t, i), cuts, error=True) for i in range(len(mu))]
        shift = axes * mp.matrix([value for value, _ in parts])
        error = sum(error for _, error in parts) + mp.mpf(10) ** -digits
        return [_exported(component) for component in shift], _exported(error)
