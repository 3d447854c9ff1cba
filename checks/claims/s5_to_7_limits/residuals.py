"""Proposition 6.4, Corollary 6.5 and Theorem 7.5: the Euler, envelope and oracle residuals."""

from dataclasses import replace

import numpy as np

from checks.claims.catalogue import HYBRID, Kernels, catalogue
from checks.claims.registry import check, note
from checks.claims.s5_to_7_limits.convergence import POLYNOMIAL, at_steps, biases, by_orders, models
from checks.claims.statements import by_statement
from checks.paper.entries import Paper
from checks.results import Kind, Result
from numerics.invariant.residuals import poisson_solution, residual

ONE_STEP, BIAS, NOISY_BIAS = (
    "prop:onestep-residual-decomposition",
    "cor:stationary-bias-decomposition",
    "thm:sg-stationary-error-decomposition",
)
_ASSUMES = ("assump:poisson-regularity", "assump:poly-lip")
_STEPS = (1e-4, 1e-5, 1e-6)


def _added(more: tuple[str, str], less: tuple[str, str] | None = None) -> dict[str, list[float]]:
    """The largest residual on [−2, 2] that one (envelope, σ) has beyond another's."""
    x, found = np.linspace(-2, 2, 80), {}
    for name in ("quartic", "double well"):
        kernels = [catalogue(envelope, name, sigma=sigma)[name] for envelope, sigma in filter(None, (more, less))]
        u = poisson_solution(kernels[0], kernels[0].observable("x^2"), 4)
        first, *rest = (
            np.array([residual(k, u, x) for k in at_steps({name: kernel}, _STEPS)[name]]) for kernel in kernels
        )
        found[f"{name}, H = x²"] = np.abs(first - sum(rest)).max(axis=1).tolist()
    return found


@check(f"{ONE_STEP}/euler", kind=Kind.INSTANCE)
def euler_residual(paper: Paper, order: float = 0.5) -> Result:
    """The Euler residual is of order η^(γ/2)."""
    found = by_orders(_added(("0", "0")), "The Euler residual", order, _STEPS)
    return replace(found, scope=f"{found.scope}; smooth data, so γ = 1 and the paper asks for order 1/2")


@check(f"{ONE_STEP}/envelope", kind=Kind.INSTANCE)
def envelope_residual(paper: Paper, order: float = 0.45) -> Result:
    """The envelope residual is of order η^α."""
    return by_orders(_added(("{a}", "0"), ("0", "0")), "At α = 0.45, the envelope residual", order, _STEPS)


@check(ONE_STEP, reads=[f"{ONE_STEP}#2"], assumes=_ASSUMES, logical=True)
def one_step_residual(paper: Paper) -> Result:
    """The one-step residual is at most an Euler term plus an envelope term."""
    return by_statement(paper, ONE_STEP, scope="all d")


@check(BIAS, reads=[BIAS], assumes=[*_ASSUMES, ONE_STEP], logical=True)
def stationary_bias(paper: Paper) -> Result:
    """The stationary bias is at most the mean of those two terms."""
    return by_statement(paper, BIAS, scope="all d; if H and u_H are integrable, as Proposition 6.1 asks")


@check(f"{BIAS}/order", kind=Kind.INSTANCE)
def bias_order(paper: Paper, kernels: Kernels | None = None) -> Result:
    """So the stationary bias is of order η^α at least."""
    return by_orders(biases(kernels or models(), POLYNOMIAL), "At α = 0.45, the bias", 0.45)


@check(
    NOISY_BIAS, reads=[NOISY_BIAS], assumes=[*_ASSUMES, "assump:sg-oracle", "eq:sg-oracle-second-moment"], logical=True
)
def stochastic_bias(paper: Paper) -> Result:
    """With oracle noise the bound gains a covariance term, and no mean shift."""
    return by_statement(
        paper, NOISY_BIAS, scope="all d; if H and u_H are integrable, and Assumption 7.1 reaches order m_H + 3"
    )


@check(f"{NOISY_BIAS}/oracle", kind=Kind.INSTANCE)
def oracle_residual(paper: Paper, order: float = 1, envelopes: tuple[str, ...] = ("{a}", HYBRID)) -> Result:
    """What oracle noise adds to the residual is of order η. A mean shift would be of order η^α."""
    added = {
        f"{name}, A = {a.format(a='Ā')}": gaps for a in envelopes for name, gaps in _added((a, "2.5"), (a, "0")).items()
    }
    return by_orders(added, "The oracle residual", order, _STEPS)


@check(f"{NOISY_BIAS}/order", kind=Kind.INSTANCE, rests_on=[f"{NOISY_BIAS}/oracle"])
def stochastic_bias_order(paper: Paper, kernels: Kernels | None = None) -> Result:
    """With oracle noise too, the stationary bias is of order η^α at least."""
    return by_orders(biases(kernels or models("2.5"), POLYNOMIAL), "At α = 0.45 with oracle noise, the bias", 0.45)


note(
    NOISY_BIAS,
    "Under Assumption 7.1 the covariance term is O(η) with a polynomial weight, so the Euler term η^(γ/2) already "
    "covers it. The bound does not separate the two.",
)
