"""Moments of the mean Ḡ of B independent draws from a law.

E Ḡⁿ is a polynomial in 1/B. The expansion also needs E[sign(Ḡ) Ḡⁿ], which is not, if Ḡ changes sign.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from math import comb, factorial, perm
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from theory.errors import InputError
from theory.model.laws import Law

MAX_POOLED = 14  # the terms of E Ḡⁿ are as many as the partitions of n
MAX_SUMMED = 256  # draws, in a closed form that has a term for each
MAX_FREEDOM = 200
_MAX_PRODUCTS = 2_000_000  # in a convolution of whole numbers; a product of symbols counts as 2000


def pooled(moments: Sequence[sp.Expr], batch: sp.Expr) -> sp.Expr:
    """E Ḡⁿ, from E G, …, E Gⁿ."""
    if batch == 1:
        return moments[-1]
    if len(moments) > MAX_POOLED:
        raise InputError(f"with this batch and law, the limit of the order is {MAX_POOLED - 2}")
    terms = _pooled(len(moments)).terms()
    return sp.Add(*(int(c) * sp.Mul(*map(sp.Pow, (1 / batch, *moments), powers)) for powers, c in terms))


@cache
def _pooled(n: int) -> Any:
    """In 1/B and the moments. The generating function of the sum is a B-th power, so f·(f^B)′ = B·f′·f^B."""
    polynomials, inverse, *m = sp.ring(f"m:{MAX_POOLED + 1}", sp.ZZ)
    weights = {k: (comb(n - 1, k - 1) - comb(n - 1, k) * inverse) * inverse ** (k - 1) for k in range(1, n + 1)}
    return sum(weight * m[k - 1] * _pooled(n - k) for k, weight in weights.items()) if n else polynomials.one


def of_mean(law: Law, batch: sp.Expr) -> tuple[Law, sp.Expr]:
    """The law of Ḡ and a batch of 1, if Ḡ stays in the family."""
    if law.family not in ("normal", "gamma"):
        return law, batch
    a, b = law.parameters
    return Law(law.family, (a, b / sp.sqrt(batch)) if law.family == "normal" else (a * batch, b / batch)), sp.S.One


def sign(law: Law) -> sp.Expr | None:
    """The sign of every draw that is not 0, if they share one."""
    if law.family in ("normal", "laplace", "student"):
        return None
    if law.family == "uniform":
        low, high = law.parameters
        return sp.S.One if low.is_nonnegative else -sp.S.One if high.is_nonpositive else None
    signs = {sp.sign(value) for value, _ in law.parameters} - {0} if law.family == "discrete" else {sp.S.One}
    return None if len(signs) > 1 else signs.pop() if signs else sp.S.One


def moment(law: Law, n: int, batch: sp.Expr = sp.S.One, *, signed: bool) -> sp.Expr | None:
    """E[sign(Ḡ)|Ḡ|ⁿ] if signed, else E|Ḡ|ⁿ. None if we have no closed form."""
    even, side = signed == (n % 2 == 1), sign(law)
    if signed and side not in (1, -1) and _symmetric(law):
        return sp.S.Zero
    if not even and side not in (1, -1):
        found = _kinked(law, n, int(batch)) if batch.is_Integer else None
        if found is not None or side is None:
            return found
    if batch == 1:
        plain = _plain(law, n)
    elif law.family in ("binomial", "poisson"):  # the sum stays in the family
        plain = sp.expand(_plain(Law(law.family, (law.parameters[0] * batch, *law.parameters[1:])), n) / batch**n)
    else:
        plain = pooled([_plain(law, k) for k in range(1, n + 1)], batch)
    return plain if even else side * plain


def _symmetric(law: Law) -> bool:
    if law.family == "discrete":
        return not sp.expand(law.expect(lambda value: sp.Function("f")(value) - sp.Function("f")(-value)))
    return not sp.expand(_plain(law, 1))  # the other families that change sign are symmetric about their means


def _plain(law: Law, n: int) -> sp.Expr:
    """E Gⁿ."""
    match law.call:
        case "normal", m, s:
            return _stein(m, s**2, None, n, (1, m))
        case "student", nu, m, s:
            return _stein(m, s**2, nu, n, (1, m))
        case "laplace", m, b:
            return sp.Add(*(perm(n, j) * m ** (n - j) * b**j for j in range(0, n + 1, 2)))
        case "uniform", a, b:
            return sp.Add(*(a**j * b ** (n - j) for j in range(n + 1))) / (n + 1)
        case "gamma", shape, scale:
            return sp.Mul(*(shape + j for j in range(n))) * scale**n
        case "lognormal", m, s:
            return sp.exp(n * m + n**2 * s**2 / 2)
        case "pareto", shape, scale:
            return shape * scale**n / (shape - n)
        case "beta", a, b:
            return sp.Mul(*((a + j) / (a + b + j) for j in range(n)))
        case "binomial", count, p:
            return sp.Add(*(stirling(n, k) * sp.Mul(*(count - j for j in range(k))) * p**k for k in range(1, n + 1)))
        case "poisson", rate:
            return sp.Add(*(stirling(n, k) * rate**k for k in range(1, n + 1)))
    return law.expect(lambda value: value**n)


def _kinked(law: Law, n: int, batch: int) -> sp.Expr | None:
    """E[sign(Ḡ) Ḡⁿ]."""
    match law.call:
        case "normal", m, s if batch == 1:
            centre, edge = sp.erf(m / (s * sp.sqrt(2))), s * sp.sqrt(2 / sp.pi) * sp.exp(-(m**2) / (2 * s**2))
            return _stein(m, s**2, None, n, (1, m)) * centre + _stein(m, s**2, None, n, (0, 1)) * edge
        case "student", nu, m, s if batch == 1:
            slope, total = m / (s * sp.sqrt(nu)), _wallis(nu)
            edge = s * sp.sqrt(nu) * (1 + slope**2) ** ((1 - nu) / 2) / ((nu - 1) * total)
            return _stein(m, s**2, nu, n, (1, m)) * _within(nu, slope) + _stein(m, s**2, nu, n, (0, 1)) * edge
        case "uniform", a, b if batch <= MAX_SUMMED:  # the B-th difference of a B-fold antiderivative
            corners = {k: (batch - k) * a + k * b for k in range(batch + 1)}
            terms = ((-1) ** (batch - k) * comb(batch, k) * x ** (n + batch - 1) * abs(x) for k, x in corners.items())
            return sp.Add(*terms) / ((b - a) ** batch * perm(n + batch, batch) * batch**n)
        case "laplace", m, b if batch <= MAX_SUMMED:  # the centred sum's size is a mixture of gamma laws
            weights = [comb(2 * batch - 2 - j, batch - 1) * 2**j for j in range(batch)]
            gap, rows = batch * abs(m) / b, range(batch)
            tails = (sum(w * perm(n + i, n) for i, w in enumerate(weights[d:])) * gap**d / factorial(d) for d in rows)
            beyond = sp.exp(-gap) * sp.Add(*tails) * (-b / batch) ** n / 4 ** (batch - 1)
            whole = moment(Law("laplace", (abs(m), b)), n, sp.Integer(batch), signed=n % 2 == 1)
            return (1 if n % 2 else sp.sign(m)) * (whole - beyond)
        case "discrete", *_ if sums := _convolved(law, batch):
            return sums.expect(lambda value: value ** (n - 1) * abs(value))
    return None


@lru_cache(maxsize=1024)
def _stein(mean: sp.Expr, square: sp.Expr, nu: sp.Expr | None, n: int, start: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    """By Stein's identity E Gⁿ and E[sign(G) Gⁿ] obey one recurrence, from different starts. ν is None if normal."""
    before, now = start
    for k in range(1, n):
        if nu is None:
            before, now = now, sp.expand(mean * now + k * square * before)
        else:  # numerators only
            older = k * (nu * square + mean**2) * (nu - k if k > 1 else 1) * before
            before, now = now, sp.expand(mean * (nu - 1 - 2 * k) * now + older)
    return sp.S(now) if nu is None else sp.factor_terms(now) / sp.Mul(*(nu - 1 - k for k in range(1, n)))


def _wallis(nu: sp.Expr) -> sp.Expr:
    """The integral of cos^(ν−1) from 0 to π/2."""
    if (nu - MAX_FREEDOM).is_positive:
        raise InputError(f"law: nu is beyond the limit of {MAX_FREEDOM}; use a symbol, or a normal law")
    return sp.sqrt(sp.pi) * sp.gamma(nu / 2) / (2 * sp.gamma((nu + 1) / 2))


def _within(nu: sp.Expr, slope: sp.Expr) -> sp.Expr:
    """E sign(T + slope·√ν), for Student's T."""
    if not nu.is_Integer:
        return slope * sp.hyper((sp.S.Half, (nu + 1) / 2), (sp.Rational(3, 2),), -(slope**2)) / _wallis(nu)
    steps = (slope * (1 + slope**2) ** ((1 - k) / 2) / ((k - 1) * _wallis(k)) for k in map(sp.S, range(nu, 1, -2)))
    return nu % 2 * 2 * sp.atan(slope) / sp.pi + sp.Add(*steps)


@lru_cache(maxsize=4)
def _convolved(law: Law, batch: int) -> Law | None:
    """The discrete law of Ḡ, unless that is too much work."""
    if batch == 1:
        return law
    unit, mass = (sp.ilcm(1, *(pair[i].q for pair in law.parameters if pair[i].is_Rational)) for i in (0, 1))
    whole = all(entry.is_Rational for pair in law.parameters for entry in pair)
    tidy: Any = int if whole else sp.expand
    draws, sums, work = [(tidy(value * unit), tidy(p * mass)) for value, p in law.parameters], {0: 1}, 0
    for _ in range(batch):
        work += len(sums) * len(draws) * (1 if whole else 2000)
        if work > _MAX_PRODUCTS:
            return None
        following: dict[Any, Any] = defaultdict(int)
        for total, weight in sums.items():
            for value, p in draws:
                following[total + value] += tidy(weight * p)
        sums = following
    return Law("discrete", tuple((sp.S(v) / (unit * batch), sp.S(w) / mass**batch) for v, w in sums.items()))
