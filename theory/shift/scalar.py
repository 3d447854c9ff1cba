"""The scalar mean shift E[G/(1+λ|G|)] − μ/(1+λ|μ|): Proposition 2.1 and Remark 2.2."""

from dataclasses import dataclass

import sympy as sp

from theory.model.expressions import read_order
from theory.model.laws import Law

MAX_ORDER = 60
LAMBDA = sp.Symbol("lambda", positive=True)
# SymPy's series() mishandles Abs, so the size |g| is a symbol of its own.
SIZE = sp.Symbol("size", nonnegative=True)
FACTOR = 1 / (1 + LAMBDA * SIZE)


@dataclass(frozen=True)
class Expansion:
    """Σ coefficients[k]·λ^k, off by at most remainder_bound·λ^(order+1) for every λ > 0."""

    coefficients: dict[int, sp.Expr]
    remainder: str
    remainder_bound: sp.Expr
    legend: str


def factor_coefficients(order: int) -> list[sp.Expr]:
    """Taylor coefficients of 1/(1+λ·size), by differentiation. The geometric series is the second route."""
    found, derivative = [], FACTOR
    for k in range(order + 1):
        found.append(derivative.subs(LAMBDA, 0) / sp.factorial(k))
        derivative = derivative.diff(LAMBDA)
    return found


def expand_scalar(order: int, law: Law | str | None = None, *, signed: bool = False) -> Expansion:
    """Without a law the result is in moments: of a positive G, or with `signed` of any G."""
    order = read_order(order, MAX_ORDER)
    polynomial = sum(c * LAMBDA**k for k, c in enumerate(factor_coefficients(order)))
    if sp.cancel(FACTOR - polynomial - (-LAMBDA * SIZE) ** (order + 1) * FACTOR) != 0:
        raise ArithmeticError("the two derivations of the scalar expansion disagree")
    law = Law.read(law) if isinstance(law, str) else law
    top = order + 2
    if law is not None:
        mean, legend = law.mean, ""
        moments = {n: law.moment(n, signed=True) for n in range(2, top + 1)}
        absolute = law.moment(top, signed=False)
        positive = law.family in ("gamma", "lognormal") or absolute == moments[top] != 0
    else:
        positive = not signed
        mean = sp.Symbol("mu", positive=True) if positive else sp.Symbol("mu", real=True)
        moments = {n: sp.Symbol(f"{'m' if positive else 's'}{n}") for n in range(2, top + 1)}
        absolute = sp.Symbol(f"a{top}")
        legend = "mu = E G, " + ("mk = E G^k, for G ≥ 0" if positive else "sk = E[G|G|^(k-1)], ak = E|G|^k")
    gap = {n: moment - mean * sp.Abs(mean) ** (n - 1) for n, moment in moments.items()}
    gap = {n: sp.factor_terms(sp.expand(value)) if value.is_polynomial() else value for n, value in gap.items()}
    signs = [c.subs(SIZE, 1) for c in factor_coefficients(order)]
    return Expansion(
        {k: signs[k] * gap[k + 1] for k in range(1, order + 1)},
        f"(-λ)^{order + 1} (E h(G) - h(μ)), where h(g) = g|g|^{order + 1}/(1+λ|g|)",
        gap[top] if positive else absolute + sp.Abs(mean) ** top,  # for G ≥ 0, h and g^top − h are convex
        legend,
    )


def exact_shift(law: Law) -> sp.Expr:
    """The mean shift of a discrete law, as a function of λ."""

    def tamed(value: sp.Expr) -> sp.Expr:
        return value * FACTOR.subs(SIZE, sp.Abs(value))

    return sp.factor(law.expect(tamed) - tamed(law.mean))
