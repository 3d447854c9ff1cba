"""The vector expansions in the form that a user asks for: invariants, or components of a given mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import read_order
from theory.model.parameters import Matrix, Parameters, Vector, read_gaussian
from theory.precision import own_precision
from theory.shift import scalar as scalar_shift
from theory.shift.substitution import InSymbols
from theory.shift.vector_series import (
    ACROSS,
    ALONG,
    NORM,
    gaussian_coefficients,
    pointwise_coefficients,
    quadratic_form,
    trace,
)

MAX_ORDER = 20
MAX_COMPONENTS = 50
MAX_MOMENT_TERMS = 500
MAX_SYMBOLIC_ORDER, MAX_SYMBOLIC_TERMS = 10, 2000
EXPECTATION = sp.Function("Mean")
MU, UNIT, TRANSVERSE, SIGMA = sp.symbols("mu u w Sigma")


@dataclass(frozen=True)
class VectorExpansion(InSymbols):
    """Each power has a list: the components if the mean is given, else a single invariant formula."""

    coefficients: dict[int, list[sp.Expr]]
    shrinkage: dict[int, sp.Expr]  # the coefficient's component along μ/‖μ‖
    rotation: dict[int, list[sp.Expr]]  # the rest
    legend: str = ""


@own_precision()
def expand_vector(
    order: int,
    mean: Vector | None = None,
    cov: Matrix | None = None,
    *,
    gaussian: bool = False,
) -> VectorExpansion:
    """Powers of ε in E[G‖G‖] − μ‖μ‖. ξ is Gaussian if `cov` or `gaussian` is given, else any centred law."""
    order = read_order(order, MAX_ORDER)
    if mean is None:
        if cov is not None:
            raise InputError("a covariance needs a mean, which may be symbols such as m1,m2")
        return _gaussian_invariants(order) if gaussian else _moment_invariants(order)
    symbols = Parameters("epsilon")
    mu, sigma = read_gaussian(mean, cov, symbols, MAX_COMPONENTS)
    symbols.require(mu.dot(mu), "positive", "the mean is 0, but the expansion needs μ ≠ 0")
    if gaussian and cov is None:
        raise InputError("Gaussian noise with a given mean needs a covariance")
    in_mean, in_noise = len(mu.free_symbols), 0 if cov is None else len(sigma.free_symbols)
    terms = comb(order + in_mean, in_mean) * (comb(order + len(mu), order) if cov is None else len(mu))
    terms *= comb(order // 2 + in_noise, in_noise)
    if in_mean + in_noise and (order > MAX_SYMBOLIC_ORDER or terms > MAX_SYMBOLIC_TERMS):
        raise InputError(
            f"with symbols the limits are order {MAX_SYMBOLIC_ORDER} and {MAX_SYMBOLIC_TERMS} terms; lower the order, "
            "or leave out the mean and covariance for a formula in invariants"
        )
    norm = sp.Dummy(positive=True) if in_mean else mu.norm()
    vectors = _moment_components(order, mu, norm) if cov is None else _gaussian_components(order, mu, norm, sigma)

    def tidy(value: sp.Expr) -> sp.Expr:
        value = _over_norm(sp.expand(value), norm, mu.dot(mu)) if in_mean else sp.expand(value)
        scalar_shift.printable([value])
        return symbols.restore(sp.factor_terms(value) if in_noise else value)

    along = {k: sp.expand(mu.dot(v) / norm) for k, v in vectors.items()}
    notes = ["m_i_j… = E[ξ1^i ξ2^j …]" * (cov is None), "for μ ≠ 0" * bool(in_mean)]
    notes += ["for values that make Σ positive semidefinite" * bool(in_noise), *sorted(symbols.notes)]
    return VectorExpansion(
        {k: [tidy(c) for c in v] for k, v in vectors.items()},
        {k: tidy(c) for k, c in along.items()},
        {k: [tidy(c) for c in v - along[k] * mu / norm] for k, v in vectors.items()},
        "; ".join(filter(None, notes)),
        conditions=tuple(symbols.conditions),
    )


@own_precision()
def expand_vector_in_lambda(order: int) -> VectorExpansion:
    """Powers of λ in E[G/(1+λ‖G‖)] − μ/(1+λ‖μ‖)."""
    order = read_order(order, scalar_shift.MAX_ORDER)
    size, along = sp.symbols("normG uG")
    signs = {
        k: c.coeff(sp.Symbol(f"s{k + 1}"))
        for k, c in scalar_shift.expand_scalar(order, signed=True).coefficients.items()
    }
    return VectorExpansion(
        {k: [s * (EXPECTATION(sp.Symbol("G") * size**k) - MU * NORM**k)] for k, s in signs.items()},
        {k: s * (EXPECTATION(along * size**k) - NORM ** (k + 1)) for k, s in signs.items()},
        {k: [s * EXPECTATION(TRANSVERSE * size**k)] for k, s in signs.items()},
        f"r = ‖μ‖, normG = ‖G‖, uG = G·μ/r, w = G − uG·μ/r; the remainder is at most 2λ^{order + 1} E‖G‖^{order + 2}",
        not_numbers=frozenset({"G", "mu", "normG", "uG", "w"}),
    )


def _expect(polynomial: sp.Expr, variables: Sequence[sp.Symbol], moment: Callable[..., sp.Expr]) -> sp.Expr:
    return sp.Add(*(c * moment(*powers) for powers, c in sp.Poly(polynomial, *variables).terms()))


def _moment_invariants(order: int) -> VectorExpansion:
    def moment(i: int, j: int, k: int) -> sp.Expr:
        return sp.S.Zero if i + 2 * j + k == 1 else EXPECTATION(ALONG**i * ACROSS**j * TRANSVERSE**k)

    variables = (ALONG, ACROSS, TRANSVERSE)
    terms = pointwise_coefficients(order)
    along = {k: _expect(p, variables, moment) for k, (p, _) in terms.items()}
    across = {k: [_expect(q * TRANSVERSE, variables, moment)] for k, (_, q) in terms.items()}
    legend = "r = ‖μ‖, u = μ/r, a = u·ξ, w = ξ − a·u, W = ‖w‖², Mean = expectation"
    coefficients = {k: [UNIT * along[k] + across[k][0]] for k in terms}
    return VectorExpansion(coefficients, along, across, legend, not_numbers=frozenset({"u", "a", "w", "W"}))


def _gaussian_invariants(order: int) -> VectorExpansion:
    terms = {k: gaussian_coefficients(order).get(k, []) for k in range(1, order + 1)}

    def combine(basis: Callable[[int], sp.Expr]) -> dict[int, sp.Expr]:
        return {k: sp.Add(*(c * basis(j) for j, c in enumerate(row))) for k, row in terms.items()}

    def form(j: int) -> sp.Expr:
        return quadratic_form(j) if j else NORM**2

    across = combine(lambda j: (SIGMA**j - form(j) / NORM**2) * MU)
    return VectorExpansion(
        {k: [c] for k, c in combine(lambda j: SIGMA**j * MU).items()},
        {k: sp.expand(c) for k, c in combine(lambda j: form(j) / NORM).items()},
        {k: [c] for k, c in across.items()},
        "r = ‖μ‖, sj = μᵀΣ^j μ, trj = tr Σ^j; Sigma**j*mu is the vector Σ^j μ",
        not_numbers=frozenset({"mu", "Sigma"}),
    )


def _gaussian_components(order: int, mu: sp.Matrix, norm: sp.Expr, cov: sp.Matrix) -> dict[int, sp.Matrix]:
    powers = [sp.expand(cov**j) for j in range(order // 2 + 1)]
    values = {NORM: norm}
    for j, matrix in enumerate(powers[1:], start=1):
        values |= {quadratic_form(j): mu.dot(matrix * mu), trace(j): matrix.trace()}
    rows = {k: gaussian_coefficients(order).get(k, []) for k in range(1, order + 1)}
    return {k: sum((c.xreplace(values) * powers[j] * mu for j, c in enumerate(row)), 0 * mu) for k, row in rows.items()}


def _moment_components(order: int, mu: sp.Matrix, norm: sp.Expr) -> dict[int, sp.Matrix]:
    if sp.binomial(order + len(mu), order) > MAX_MOMENT_TERMS:
        raise InputError(f"that needs more than the limit of {MAX_MOMENT_TERMS} moments; leave out the mean")

    def moment(*powers: int) -> sp.Expr:
        return sp.S.Zero if sum(powers) == 1 else sp.Symbol("m_" + "_".join(map(str, powers)))

    xi = sp.Matrix(sp.symbols(f"xi:{len(mu)}", cls=sp.Dummy))
    unit = mu / norm
    a = unit.dot(xi)
    values = {NORM: norm, ALONG: a, ACROSS: sp.expand(xi.dot(xi) - a**2)}
    return {
        k: (p.xreplace(values) * unit + q.xreplace(values) * (xi - a * unit)).applyfunc(
            lambda entry: _expect(entry, list(xi), moment)
        )
        for k, (p, q) in pointwise_coefficients(order).items()
    }


def _over_norm(value: sp.Expr, norm: sp.Symbol, square: sp.Expr) -> sp.Expr:
    """One fraction, in which ‖μ‖ stands only below the line."""
    powers = sp.collect(value, norm, evaluate=False)
    lowest = min(power.as_coeff_exponent(norm)[1] for power in powers) if powers else 0
    above = sp.Add(*(c * (power / norm**lowest).xreplace({norm: sp.sqrt(square)}) for power, c in powers.items()))
    above, remainder = sp.expand(above), 0
    while above != 0 and above.is_polynomial() and square.is_polynomial() and lowest < -1 and remainder == 0:
        quotient, remainder = sp.div(above, square)
        above, lowest = (quotient, lowest + 2) if remainder == 0 else (above, lowest)
    return sp.factor_terms(above) * sp.sqrt(square) ** lowest
