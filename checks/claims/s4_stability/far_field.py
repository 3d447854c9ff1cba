"""Whether the drift inequality (4.4) reaches the envelopes that the experiments use, and what holds in its place."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sympy as sp

from checks.cache import cached
from checks.claims.conditions import by_certificates, with_second_route
from checks.claims.registry import check
from checks.claims.s3_model.assumptions import regression
from checks.claims.statements import by_statement
from checks.paper.entries import Paper
from checks.paper.erratum import GENERAL_DRIFT, with_erratum
from checks.paper.protocols import P_SCAN, RADIAL, envelope, exponents, radial_kernel
from checks.paper.record import published
from checks.results import Result, Weight
from numerics.certified.bounds import drift_bound, escape_bound, step_bound
from numerics.invariant.transition import typical_step
from numerics.quadrature.radial import radial_view
from theory.model.far_field import POSITIVE
from theory.model.kernel import Kernel
from theory.verdict import Verdict

_HARD_TAILS = ("global-hard", "local-hard", "hybrid")
_REGRESSIONS = ((5, "grad", 5, 50), (6, "10*(1 + abs(x)^3)", 200, 2000))  # C_z is unstated, and changes no order


def experiment_kernels(paper: Paper) -> dict[str, Kernel]:
    """Experiment 4's own kernels, and the other experiments' envelopes on a quartic in one dimension."""
    p = paper.parameter("p", RADIAL)
    kernels = {f"Experiment 4, {name}": radial_kernel(paper, name, p) for name in _HARD_TAILS}
    kernels["Experiments 2 and 3, if A = |x|³"] = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.04", sigma="2.5")
    for number, indicator, inner, outer in _REGRESSIONS:
        for name in _HARD_TAILS:
            text = envelope(name, indicator, R=inner, S=outer, theta="1/2")
            kernels[f"Experiment {number}, {name}, on x⁴/4"] = Kernel.read("x^4/4", envelope=text, eta="0.005")
    return kernels


@check(
    "prose:experiments-within-theory",
    anchor="sec:experiments",
    reads=[RADIAL],
    assumes=["experiment:5", "experiment:6", "eq:drift-condition"],
    until_new_result=True,
)
def experiments_within_theory(paper: Paper, kernels: Mapping[str, Kernel] | None = None) -> Result:
    """Implicitly, the drift inequality (4.4) covers the hard-tailed envelopes that the experiments use."""
    kernels = kernels or experiment_kernels(paper)
    limits = {name: radial_view(k).far_fields[0] for name, k in kernels.items()}
    steps = tuple(
        f"{name}: the tamed drift grows with order {limit.order}, so QV/V → {sp.N(limit.contraction**2, 6)} as ‖x‖ → ∞."
        for name, limit in limits.items()
    )
    failing = [name for name, limit in limits.items() if limit.rate(2) <= 0]
    if not failing:
        return Result(Verdict.SUPPORTED, "Each of them contracts far out.", "the far field, q = 2", steps=steps)
    return Result(
        Verdict.REFUTED,
        "The envelopes of Experiments 4–6 grow with order r+1, where (3.5) and (3.9) allow r. The tamed drift is then "
        "bounded and (4.4) fails for every c > 0. That puts the experiments outside the hypotheses; it does not make "
        "Propositions 4.3, 4.6 or 7.2 false.",
        f"{len(failing)} of {len(kernels)} kernels; every q and every c > 0",
        {"witness": steps[list(limits).index(failing[0])], "kernels": failing},
        steps,
        fix=(
            "Add the drift theorem for envelopes of any order: the errata have it, and repair:bounded-drift proves it."
        ),
    )


@cached
def _weak_drifts(paper: Paper, kernels: Mapping[str, Kernel] | None) -> Result:
    if kernels is None:
        kernels = {name: k for name, k in experiment_kernels(paper).items() if "on x⁴/4" not in name}
        for number, indicator, inner, outer in _REGRESSIONS:
            for name in _HARD_TAILS:
                text = envelope(name, indicator.replace("abs(x)", "r"), R=inner, S=outer, theta="1/2")
                kernels[f"Experiment {number}, {name}, synthetic data"] = regression(text)
    return by_certificates(
        {name: cached(drift_bound)(kernel, 2, weak=True) for name, kernel in kernels.items()},
        "Experiments 4–6 have p = r + 1, and for kernels modelled on them it is certified too.",
        f"q = 2, for {len(kernels)} kernels with deterministic denominators: Experiment 4 at the p of Table 5, "
        "Experiments 2 and 3 if A = |x|³, and Experiments 5 and 6 on synthetic data with η = 0.005, C_z = 10, θ = 1/2",
    )


@check("repair:bounded-drift", anchor="sec:moment-stability", reads=[RADIAL], assumes=["experiment:5", "experiment:6"])
def bounded_drift(paper: Paper, kernels: Mapping[str, Kernel] | None = None) -> Result:
    """Our addition: an effectively linear envelope of any order 0 < p < r + 2 has QV ≤ V − cη‖x‖^(q+r−p) + Cη."""
    proof = by_statement(
        with_erratum(published()),
        GENERAL_DRIFT,
        scope="all d, q ≥ 2, 0 < α < 1; exact gradients, or an oracle with the drift's moments",
    )
    return with_second_route(replace(proof, displays=()), _weak_drifts(paper, kernels))


@check("repair:transience", anchor="sec:moment-stability", reads=[RADIAL, P_SCAN])
def transience(paper: Paper, methods: tuple[str, ...] = ("global-soft", "local-soft", "untamed")) -> Result:
    """Our addition: Experiment 4's soft-only chains are transient, as the untamed one is."""
    found = {
        f"{name}, p = {p}": cached(escape_bound)(radial_kernel(paper, name, p))
        for name in methods
        for p in exponents(paper)
    }
    summary = (
        "Past a certified radius each step's mean lies further out, by a fixed factor, so these chains have no"
        " invariant law."
    )
    return by_certificates(
        found, summary, f"{', '.join(methods)}, at each p of Table 4; the escape that follows is a pencil argument"
    )


def _mean_squares(kernel: Kernel, steps: tuple[int, ...], chains: int = 1000) -> list[tuple[float, float]]:
    rng, view, x, found = np.random.default_rng(0), radial_view(kernel), np.zeros(chains), []
    for k in range(1, steps[-1] + 1):
        move, variance = typical_step(view, x)
        x = x + move + np.sqrt(variance) * rng.standard_normal(chains)
        found += [(float(np.mean(x**2)), float(np.std(x**2) / np.sqrt(chains)))] * (k in steps)
    return found


@check(
    "prose:no-invariant-law",
    anchor="subsec:exact-gradient-recursion",
    says=[("subsec:exact-gradient-recursion", "effective linearity condition")],
    weight=Weight.READING,
)
def no_invariant_law(paper: Paper, envelope: str = "hard(abs(x)^5, 1)") -> Result:
    """Any effectively linear envelope may stand in for A, so that its chain has an invariant law."""
    kernel, lengths = Kernel.read("x^4/4", envelope=envelope, eta="0.04"), (1000, 4000)
    if not (step := step_bound(kernel, eta_max=kernel.eta)).verdict.holds:
        return Result(
            Verdict.UNDETERMINED, f"The envelope may not be effectively linear. {step.summary}", "not decided"
        )
    far = radial_view(kernel).far_fields[0]
    kind, ((first, a), (last, b)) = far.recurrence(kernel.dim), _mean_squares(kernel, lengths)
    witness = f"for b = −x³ and A = {envelope} the tamed drift has order {far.order}, so the chain is {kind}"
    steps = (
        step.summary,
        f"By Lamperti's criterion there is an invariant law only if βx times the inward drift ends above 1. "
        f"It tends to {kernel.beta * far.over(-1)}.",
        f"In simulation E Y² is {first:.3g} ± {a:.2g} after {lengths[0]} steps, "
        f"and {last:.3g} ± {b:.2g} after {lengths[1]}.",
    )
    scope = "that sentence; Theorem 4.4 holds under Assumption 3.3"
    if (kind == POSITIVE) == (last - first > 5 * np.hypot(a, b)):
        return Result(Verdict.UNDETERMINED, f"Our two routes disagree. {steps[-1]}", scope, steps=steps)
    if kind == POSITIVE:
        return Result(Verdict.SUPPORTED, "This chain has one.", scope, steps=steps)
    summary = f"It admits a chain with no invariant law: {witness}."
    return Result(Verdict.REFUTED, summary, scope, {"witness": witness}, steps, "Also bound the envelope's growth.")
