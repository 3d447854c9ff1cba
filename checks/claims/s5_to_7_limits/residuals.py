"""Proposition 6.4, Corollary 6.5 and Theorem 7.5: the Euler, envelope and oracle residuals."""

from dataclasses import replace

import numpy as np
import sympy as sp

from checks.claims.catalogue import catalogue
from checks.claims.displays import by_displays
from checks.claims.registry import check, note
from checks.claims.s5_to_7_limits.convergence import POLYNOMIAL, at_steps, biases, by_orders, models
from checks.formulas.context import PATH, Bound, Context
from checks.paper.entries import Paper
from checks.paper.notation import ALPHA, DENOMINATOR, DRIFT, ENVELOPE, GAMMA, MEASURES, MODEL, STATE, spelled
from checks.results import Result
from numerics.invariant.residuals import poisson_solution, residual
from theory.logic.instances import Instance
from theory.logic.normal_form import Length, Mean, Randomness
from theory.logic.proofs import between
from theory.model.symbols import ETA

ONE_STEP, BIAS, NOISY_BIAS = (
    "prop:onestep-residual-decomposition",
    "cor:stationary-bias-decomposition",
    "thm:sg-stationary-error-decomposition",
)
_ASSUMES = ("assump:poisson-regularity", "assump:poly-lip")
_STEPS = (1e-4, 1e-5, 1e-6)

_WEIGHT, _CONSTANT, _VARIANCE, _TYPICAL = sp.symbols("m K Var typical", positive=True)
_MEAN, _GIBBS, _U, _AFTER, _GENERATED = sp.symbols("pi_eta_H pi_H u Qu Lu", real=True)


def _ornstein_uhlenbeck(sigma: int, x: sp.Expr) -> list[Instance]:
    """F = x²/2, H = x² and u = −x²/2, with an envelope that is constant in x: everything is explicit."""
    instances = []
    for envelope in (sp.S.One, sp.S.Zero, PATH**-4, PATH**2):
        for alpha in (sp.Rational(1, 10), sp.Rational(9, 20)):
            point = {ETA: PATH**-40, ALPHA: alpha, ENVELOPE: envelope}
            eta, denominator = point[ETA], DENOMINATOR.xreplace(point)
            contraction, noise = (1 - eta / denominator) ** 2, 2 * eta + (eta * sigma / denominator) ** 2
            values = {
                GAMMA: 1,
                STATE: x,
                DRIFT: -x,
                _VARIANCE: (sigma / denominator) ** 2,
                _MEAN: sp.cancel(noise / (1 - contraction)),
                _GIBBS: 1,
                _U: -(x**2) / 2,
                _AFTER: -(contraction * x**2 + noise) / 2,
                _GENERATED: x**2 - 1,
            }
            instances.append(Instance(point | values, label=f"F = x²/2, H = x², σ = {sigma}"))
    return instances


def _linear() -> Instance:
    """The same chain with H = x and u = −x, at x = 1, where the weight's power does not matter."""
    point = {ETA: PATH**-40, ALPHA: sp.Rational(1, 10), ENVELOPE: sp.S.One, GAMMA: sp.S.One}
    after = (ETA / DENOMINATOR).xreplace(point) - 1
    return Instance(point | {STATE: 1, DRIFT: -1, _U: -1, _AFTER: after, _GENERATED: 1}, label="F = x²/2, H = x")


def _context(*, integrated: bool, sigma: int = 0) -> Context:
    """The bound whose orders we measure. Stationary moments have positive limits, so one |x| stands for all."""
    symbols = {
        **MODEL,
        **MEASURES,
        "m": _WEIGHT,
        r"\gamma": GAMMA,
        **spelled(_MEAN, r"\pi_\eta^{\mathrm{sg}}(H)" if sigma else r"\pi_\eta(H)"),
        r"\pi_z(H)": _GIBBS,
        r"\mathrm{Var}_x(\varepsilon_\eta)": _VARIANCE,
        "u_H(x)": _U,
        r"Q_\eta u_H(x)": _AFTER,
        r"\mathcal{L}_z u_H(x)": _GENERATED,
    }
    terms = ETA ** (GAMMA / 2) + ETA**ALPHA * ENVELOPE * Length(DRIFT) + sigma * ETA * _VARIANCE
    large = (1 + Length(STATE) ** _WEIGHT) * terms
    key = sp.Abs(_MEAN - _GIBBS if integrated else _AFTER - _U - ETA * _GENERATED)
    return Context(
        symbols,
        _ornstein_uhlenbeck(sigma, _TYPICAL) if integrated else [*_ornstein_uhlenbeck(0, sp.Integer(2)), _linear()],
        Randomness(frozenset({STATE, DRIFT, ENVELOPE, _VARIANCE} if integrated else ())),
        bounds=[Bound(key, key, _CONSTANT * (Mean(large) if integrated else ETA * large))],
        parameters={ALPHA: between(0, sp.S.Half), GAMMA: between(0, 1), _WEIGHT: _WEIGHT, _CONSTANT: _CONSTANT},
    )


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


@check(f"{ONE_STEP}/euler")
def euler_residual(paper: Paper, order: float = 0.5) -> Result:
    """The Euler residual is of order η^(γ/2)."""
    found = by_orders(_added(("0", "0")), "The Euler residual", order, _STEPS)
    return replace(found, scope=f"{found.scope}; smooth data, so γ = 1 and the paper asks for order 1/2")


@check(f"{ONE_STEP}/envelope")
def envelope_residual(paper: Paper, order: float = 0.45) -> Result:
    """The envelope residual is of order η^α."""
    return by_orders(_added(("{a}", "0"), ("0", "0")), "At α = 0.45, the envelope residual", order, _STEPS)


@check(ONE_STEP, reads=[f"{ONE_STEP}#2"], assumes=_ASSUMES, rests_on=[f"{ONE_STEP}/euler", f"{ONE_STEP}/envelope"])
def one_step_residual(paper: Paper) -> Result:
    """The one-step residual is at most an Euler term plus an envelope term."""
    measured = by_orders(_added(("{a}", "0")), "At α = 0.45, the residual", 0.45, _STEPS)
    return by_displays(paper.displays(f"{ONE_STEP}#2"), _context(integrated=False), measured)


@check(BIAS, reads=[BIAS], assumes=_ASSUMES, rests_on=["prop:poisson-residual-identity", ONE_STEP])
def stationary_bias(paper: Paper) -> Result:
    """The stationary bias is at most the mean of those two terms."""
    measured = by_orders(biases(models(), POLYNOMIAL), "At α = 0.45, the bias", 0.45)
    return by_displays(paper.displays(BIAS), _context(integrated=True), measured)


@check(f"{NOISY_BIAS}/oracle")
def oracle_residual(paper: Paper, order: float = 1) -> Result:
    """The oracle residual is of order η."""
    return by_orders(_added(("{a}", "2.5"), ("{a}", "0")), "The oracle residual", order, _STEPS)


@check(
    NOISY_BIAS,
    reads=[NOISY_BIAS],
    assumes=[*_ASSUMES, "assump:sg-oracle", "eq:sg-oracle-second-moment"],
    rests_on=["prop:poisson-residual-identity", f"{NOISY_BIAS}/oracle", "eq:sg-centered-tamed-drift"],
)
def stochastic_bias(paper: Paper) -> Result:
    """With oracle noise the bound gains a covariance term, and no mean shift."""
    measured = by_orders(biases(models("2.5"), POLYNOMIAL), "At α = 0.45 with oracle noise, the bias", 0.45)
    return by_displays(paper.displays(NOISY_BIAS), _context(integrated=True, sigma=1), measured)


note(
    NOISY_BIAS,
    "Under Assumption 7.1 the covariance term is O(η) with a polynomial weight, so the Euler term η^(γ/2) already "
    "covers it. The bound does not separate the two.",
)
