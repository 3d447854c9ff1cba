"""Whether the drift inequality (4.4) reaches the envelopes that the experiments use, and what holds in its place."""

from collections.abc import Mapping

import sympy as sp

from checks.cache import cached
from checks.claims.conditions import by_certificates
from checks.claims.registry import check
from checks.claims.s3_model.assumptions import regression
from checks.paper.entries import Paper
from checks.paper.protocols import P_SCAN, RADIAL, envelope, exponents, radial_kernel
from checks.results import Result
from numerics.certified.bounds import drift_bound, escape_bound
from numerics.quadrature.radial import radial_view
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
            "Add a drift lemma for bounded tamed drifts, with a decrement of order ‖x‖^(q−1): see repair:bounded-drift."
        ),
    )


@check("repair:bounded-drift", anchor="sec:moment-stability", reads=[RADIAL], assumes=["experiment:5", "experiment:6"])
def bounded_drift(paper: Paper, kernels: Mapping[str, Kernel] | None = None) -> Result:
    """Our addition: the experiments' bounded tamed drifts meet QV ≤ V − cη‖x‖^(q−1) + Cη."""
    if kernels is None:
        kernels = {name: k for name, k in experiment_kernels(paper).items() if "on x⁴/4" not in name}
        for number, indicator, inner, outer in _REGRESSIONS:
            for name in _HARD_TAILS:
                text = envelope(name, indicator.replace("abs(x)", "r"), R=inner, S=outer, theta="1/2")
                kernels[f"Experiment {number}, {name}, synthetic data"] = regression(text)
    return by_certificates(
        {name: cached(drift_bound)(kernel, 2, weak=True) for name, kernel in kernels.items()},
        "The missing lemma holds for kernels modelled on Experiments 2–6: QV ≤ V − cη‖x‖ + Cη for V = 1 + ‖x‖². "
        "So each has an invariant law, with E‖x‖ ≤ C/c.",
        f"q = 2, for {len(kernels)} kernels with deterministic denominators: Experiment 4 at the p of Table 5, "
        "Experiments 2 and 3 if A = |x|³, and Experiments 5 and 6 on synthetic data with η = 0.005, C_z = 10, θ = 1/2",
    )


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
