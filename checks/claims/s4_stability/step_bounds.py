"""Lemmas 3.6, 4.1 and 4.2: the size of one step, and of the increment of V_q."""

from checks.cache import cached
from checks.claims.deciding import ours
from checks.claims.registry import check
from checks.claims.statements import by_statement
from checks.paper.entries import Paper
from checks.paper.record import published
from checks.results import Evidence, Result, Weight, as_evidence
from theory.errors import Undecided
from theory.stability import step_bounds
from theory.verdict import Verdict

GROWTH = "eq:localized-growth-compatibility"
_LOCALIZED = "lem:hybrid-step-control"


@cached
def _sharp_constants() -> Evidence:
    hard, hybrid = (step_bounds.localized_constant(with_soft=soft) for soft in (False, True))
    return as_evidence(
        {
            "K for hard is the largest of": hard.candidates,
            "K for hybrid is the largest of": hybrid.candidates,
            "legend": "t = η^α; as published, the sharp constant is C_b·K",
        }
    )


@check(
    _LOCALIZED,
    reads=["eq:localized-step-control", "eq:localized-upper-growth"],
    assumes=["def:hybrid-envelope"],
    logical=True,
)
def localized_step(paper: Paper) -> Result:
    """With a hard tail, the tamed step is at most Cη^(1−α)(1+‖x‖), and the envelope grows like Ā."""
    return by_statement(paper, _LOCALIZED, scope="all d", evidence=_sharp_constants())


@check(
    "prose:soft-only",
    anchor=_LOCALIZED,
    says=[("section:envelope-compatibility-of-localized-rules", "do not satisfy")],
    rests_on=["def:hybrid-envelope"],
    weight=Weight.READING,
)
def soft_only(paper: Paper, theta: str = "1/2") -> Result:
    """A soft-only rule with θ < 1 need not be effectively linear."""
    (found,) = ours(
        published(),
        rf"Assume ref:{GROWTH}. Then there is $C$ such that for all sufficiently small $\eta$, "
        rf"$\eta\frac{{\|b(x)\|}}{{1+\eta^\alpha(\bar A(x)-R)_+^{{{theta}}}}}\le C\eta^{{1-\alpha}}(1+\|x\|)$.",
    )
    if found.verdict is Verdict.UNDETERMINED:
        raise Undecided(found.reason)
    if found.verdict.holds:
        return Result(Verdict.REFUTED, "(3.9) makes it effectively linear.", f"θ = {theta}", steps=found.proof)
    summary = f"Under (3.9), the bound (3.10) fails without the hard term, for {found.reason}."
    return Result(Verdict.CERTIFIED, summary, f"θ = {theta}; that model", {"example": found.reason})


@check(
    "lem:effective-linear", reads=["eq:effective-linear"], assumes=["assump:envelope", "eq:tamed-drift"], logical=True
)
def global_step(paper: Paper) -> Result:
    """Under Assumption 3.3 the tamed step is at most Cη^(1−α)(1+‖x‖)."""
    return by_statement(paper, "lem:effective-linear", scope="all d")


@check("lem:poly-increment", reads=["eq:poly-taylor"], logical=True)
def increment(paper: Paper) -> Result:
    """The increment of V_q is its linear part, plus terms in ‖u‖² and ‖u‖^q."""
    return by_statement(paper, "lem:poly-increment", scope="all d")
