"""Propositions 4.3, 4.6 and 7.2: the drift inequality, for every kernel that meets their hypotheses."""

from dataclasses import replace
from functools import partial

import sympy as sp

from checks.cache import cached
from checks.claims.deciding import ours
from checks.claims.registry import check, exercised, note
from checks.claims.s4_stability.step_bounds import GROWTH
from checks.claims.statements import as_result, by_statement
from checks.paper.entries import Paper
from checks.paper.notation import ASSUMPTIONS
from checks.results import Evidence, Result, Weight, as_evidence
from theory.stability import drift_inequality
from theory.verdict import Verdict

STABILITY, DRIFT, TRAJECTORY = "prop:moment-stability", "eq:drift-condition", "eq:uniform-moment-trajectory"
_CHAIN = ("eq:tamed-drift", "eq:tamed-chain")
_DRIFT_ONLY = "the drift inequality, and not the invariant laws; all d"
_LEGEND = (
    "Constants that the published hypotheses give. For η ≤ 1, 1 + η^α A ≤ growth·(1 + ‖x‖^r), and the tamed step is at"
    " most step·η^(1−α)(1 + ‖x‖). With oracle in place of step, that bounds the L^q norm of its oracle noise."
    " Assumption 3.3 gives growth = 1 + L_A and step = C_A."
)


@cached
def _constants() -> Evidence:
    """Explicit c_q, C_q and η₀, in constants that the three propositions share."""
    given = drift_inequality.Hypotheses(*sp.symbols("m b0 growth step oracle alpha beta d", positive=True))
    powers = {"for q = 2": sp.Integer(2), "for every q": sp.Symbol("q", positive=True)}
    formulas = {case: vars(drift_inequality.derive(given, q)) for case, q in powers.items()}
    return as_evidence({**formulas, "legend": _LEGEND})


@check(STABILITY, reads=[DRIFT], assumes=[*ASSUMPTIONS, *_CHAIN], logical=True)
def drift(paper: Paper) -> Result:
    """Under Assumptions 3.1–3.3, QV_q ≤ (1 − cη)V_q + Cη for small η, and the moments stay bounded."""
    return by_statement(paper, STABILITY, scope="all d, real q", evidence=_constants())


@check(f"{STABILITY}/trajectory", reads=[TRAJECTORY], assumes=[*ASSUMPTIONS, *_CHAIN], logical=True)
def trajectory(paper: Paper) -> Result:
    """The moments along a trajectory are bounded in terms of the first."""
    return by_statement(paper, STABILITY, TRAJECTORY, scope="all d, real q")


@check(
    "prop:hybrid-moment-stability",
    reads=["eq:hybrid-drift-condition"],
    assumes=[*ASSUMPTIONS[:2], GROWTH, "def:hybrid-envelope", *_CHAIN],
    logical=True,
)
def localized_drift(paper: Paper) -> Result:
    """The same drift inequality holds for a localized envelope with a hard tail."""
    return by_statement(paper, "prop:hybrid-moment-stability", scope=_DRIFT_ONLY, evidence=_constants())


@check(
    "prop:sg-moment",
    reads=["eq:sg-drift-condition"],
    assumes=[*ASSUMPTIONS, "assump:sg-oracle", "eq:sg-tamed-kernel"],
    logical=True,
)
def stochastic_drift(paper: Paper) -> Result:
    """The same drift inequality holds with oracle noise that meets Assumption 7.1."""
    scope = f"{_DRIFT_ONLY}; for a global envelope, and for a localized one with (3.10) and (3.11)"
    return by_statement(paper, "prop:sg-moment", scope=scope, evidence=_constants())


note(
    "prop:moment-stability",
    "The proof fixes the margin λ_q/8 before (4.5) multiplies the remainder by C_q. The margin must be divided by C_q.",
)


def invariant_laws(label: str, kernel: str, function: str, paper: Paper) -> Result:
    claim = rf"There exists $\eta_0>0$ such that for every $0<\eta\le\eta_0$, ${kernel}$ has an invariant law."
    (found,) = ours(paper, f"Assume ref:{label}. {claim}")
    if found.verdict.holds:
        return as_result([found], "The checker accepted a proof that there is one.")
    (mended,) = ours(paper, f"Assume ref:{label}. Assume ${function}$ is continuous. {claim}")
    summary = (
        f"The proof uses the Feller property: {found.reason}." + " With that, it is proved." * mended.verdict.holds
    )
    return Result(
        Verdict.UNDETERMINED,
        summary,
        "all d",
        {"never assumed": found.reason},
        mended.proof,
        "State that assumption, if it is meant.",
    )


for _label, _kernel, _function in (
    ("prop:hybrid-moment-stability", r"Q_\eta^{c_s,1}", r"\bar A"),
    ("prop:sg-moment", r"Q_\eta^{\rm sg}", r"\zeta"),
):
    check(
        f"{_label}/invariant-laws", statement="The kernel has an invariant law.", weight=Weight.WORDING, logical=True
    )(partial(invariant_laws, _label, _kernel, _function))


@check("prose:drift-equivalence", anchor=STABILITY, weight=Weight.WORDING, logical=True)
def equivalence(paper: Paper) -> Result:
    """Under the proposition's hypotheses, the moment bound (4.3) and the drift inequality (4.4) are equivalent."""
    parts = sorted(
        (by_statement(paper, STABILITY, name) for name in (TRAJECTORY, DRIFT)), key=lambda r: r.verdict.holds
    )
    if parts[0].verdict.holds:
        added = tuple(dict.fromkeys(parts[0].added + parts[1].added))
        return Result(Verdict.PROVED, "Both hold.", parts[0].scope, added=added)
    if parts[0].verdict is Verdict.REFUTED and parts[1].verdict.holds:
        return replace(parts[0], summary=f"Only one of them holds. {parts[0].summary}")
    return Result(Verdict.UNDETERMINED, "They are not both decided.", "not decided", waits_for=(STABILITY,))


note(
    STABILITY,
    'In general (4.4) gives (4.3), and not conversely: take Y′ = (1 − η²)Y + √2·ηξ. "Moreover" would be exact.',
)


@check(
    "thm:invariant-measure",
    reads=["eq:inv-moment-vq", "eq:inv-moment"],
    assumes=[STABILITY, *ASSUMPTIONS, *_CHAIN],
    logical=True,
)
def invariant_moments(paper: Paper) -> Result:
    """There is an invariant law, and each one has moments that are bounded uniformly in η."""
    return by_statement(paper, "thm:invariant-measure", scope="all d, real q")


note(
    "thm:invariant-measure",
    "The proof cancels the mean of V before it is known to be finite. Apply the drift inequality to min(V, n) instead.",
)
exercised("def:admissible", "thm:invariant-measure", "thm:weak-consistency")
