"""The vector expansions in the form that a user asks for: invariants, or components of a given mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Number, read_number, read_order
from theory.shift import scalar as scalar_shift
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
EXPECTATION = sp.Function("Mean")
MU, UNIT, TRANSVERSE, SIGMA = sp.symbols("mu u w Sigma")


@dataclass(frozen=True)
class VectorExpansion:
    """Each power has a list: the components if the mean is given, else a single invariant formula."""

    coefficients: dict[int, list[sp.Expr]]
    shrinkage: dict[int, sp.Expr]  # the coefficient's component along μ/‖μ‖
    rotation: dict[int, list[sp.Expr]]  # the rest
    legend: str = ""


def expand_vector(
    order: int,
    mean: Sequence[Number] | None = None,
    cov: Sequence[Sequence[Number]] | None = None,
    *,
    gaussian: bool = False,
) -> VectorExpansion:
    """Powers of ε in E[G‖G‖] − μ‖μ‖. ξ is Gaussian if `cov` or `gaussian` is given, else any centred law."""
    order = read_order(order, MAX_ORDER)
    if mean is None:
        if cov is not None:
            raise InputError("a covariance needs a mean")
        return _gaussian_invariants(order) if gaussian else _moment_invariants(order)
    mu = sp.Matrix([read_number(value, "mean") for value in mean])
    if not 1 <= len(mu) <= MAX_COMPONENTS:
        raise InputError(f"the mean must have between 1 and the limit of {MAX_COMPONENTS} components")
    if mu.is_zero_matrix:
        raise InputError("the mean is 0, but the expansion needs μ ≠ 0")
    if cov is not None:
        return _split(mu, _gaussian_components(order, mu, _read_covariance(cov, len(mu))), "")
    if gaussian:
        raise InputError("Gaussian noise with a given mean needs a covariance")
    return _split(mu, _moment_components(order, mu), "m_i_j… = E[ξ1^i ξ2^j …]")


def expand_vector_in_lambda(order: int) -> VectorExpansion:
    """Powers of λ in E[G/(1+λ‖G‖)] − μ/(1+λ‖μ‖)."""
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
    )


def _read_covariance(rows: Sequence[Sequence[Number]], dim: int) -> sp.Matrix:
    if len(rows) != dim or any(len(row) != dim for row in rows):
        raise InputError(f"the covariance must be {dim} by {dim}, to match the mean")
    cov = sp.Matrix([[read_number(value, "covariance") for value in row] for row in rows])
    if not cov.is_symmetric():
        raise InputError("the covariance is not symmetric")
    # A symmetric matrix has no negative eigenvalue exactly when det(t + Σ) has no negative coefficient.
    if any(c < 0 for c in (-cov).charpoly().all_coeffs()):
        raise InputError("the covariance is not positive semidefinite: it has a negative eigenvalue")
    return cov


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
    return VectorExpansion({k: [UNIT * along[k] + across[k][0]] for k in terms}, along, across, legend)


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
    )


def _gaussian_components(order: int, mu: sp.Matrix, cov: sp.Matrix) -> dict[int, sp.Matrix]:
    powers = [cov**j for j in range(order // 2 + 1)]
    values = {NORM: mu.norm()}
    for j, matrix in enumerate(powers[1:], start=1):
        values |= {quadratic_form(j): mu.dot(matrix * mu), trace(j): matrix.trace()}
    rows = {k: gaussian_coefficients(order).get(k, []) for k in range(1, order + 1)}
    return {k: sum((c.xreplace(values) * powers[j] * mu for j, c in enumerate(row)), 0 * mu) for k, row in rows.items()}


def _moment_components(order: int, mu: sp.Matrix) -> dict[int, sp.Matrix]:
    if sp.binomial(order + len(mu), order) > MAX_MOMENT_TERMS:
        raise InputError(f"that needs more than the limit of {MAX_MOMENT_TERMS} moments; leave out the mean")

    def moment(*powers: int) -> sp.Expr:
        return sp.S.Zero if sum(powers) == 1 else sp.Symbol("m_" + "_".join(map(str, powers)))

    xi = sp.Matrix(sp.symbols(f"xi:{len(mu)}"))
    unit = mu / mu.norm()
    a = unit.dot(xi)
    values = {NORM: mu.norm(), ALONG: a, ACROSS: sp.expand(xi.dot(xi) - a**2)}
    return {
        k: (p.xreplace(values) * unit + q.xreplace(values) * (xi - a * unit)).applyfunc(
            lambda entry: _expect(entry, list(xi), moment)
        )
        for k, (p, q) in pointwise_coefficients(order).items()
    }


def _split(mu: sp.Matrix, vectors: dict[int, sp.Matrix], legend: str) -> VectorExpansion:
    unit = mu / mu.norm()
    along = {k: sp.expand(unit.dot(v)) for k, v in vectors.items()}
    across = {k: list(sp.expand(v - along[k] * unit)) for k, v in vectors.items()}
    return VectorExpansion({k: list(sp.expand(v)) for k, v in vectors.items()}, along, across, legend)
