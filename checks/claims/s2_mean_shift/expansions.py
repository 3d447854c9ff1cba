"""Section 2: the mean shift of a gradient-dependent denominator."""

import sympy as sp

from checks.cache import cached
from checks.claims.registry import check, note
from checks.claims.statements import by_our_words, by_statement
from checks.paper.entries import Paper
from checks.results import Evidence, Kind, Result, Weight, as_evidence
from theory.model.laws import Law
from theory.shift import scalar as scalar_shift
from theory.shift import vector_series as vector_shift
from theory.shift.vector import expand_vector
from theory.verdict import Verdict

SCALAR = "prop:gradient-dependent-denominator-bias"
ABSOLUTE = "remark:absolute-value-denominators"
TWO_POINT = "example:a-two-point-oracle"
VECTOR = "prop:vector-gradient-dependent-denominator-bias"
_PRESERVATION = "eq:oracle-preservation"
_CROSSING = ("{-2: 1/9, 1: 8/9}", "{-1: 1/3, 2: 2/3}", "{-1: 1/2, 1: 1/2}")


@check(_PRESERVATION, reads=[_PRESERVATION, "eq:oracle-unbiased-intro"], assumes=["sec:oracle-transform"], logical=True)
def preservation(paper: Paper) -> Result:
    """A deterministic denominator scales the oracle's mean and adds no shift."""
    return by_statement(paper, paper[_PRESERVATION].parent or "", _PRESERVATION)


@cached
def _scalar_series(*, signed: bool) -> Evidence:
    expansion = scalar_shift.expand_scalar(3, signed=signed)
    return as_evidence({"coefficients": expansion.coefficients, "legend": expansion.legend})


@cached
def _vector_series() -> Evidence:
    expansion = expand_vector(4)
    coefficients = {k: c[0] for k, c in expansion.coefficients.items()}
    return as_evidence({"coefficients": coefficients, "legend": expansion.legend})


@check(SCALAR, reads=[SCALAR], logical=True)
def scalar_expansion(paper: Paper) -> Result:
    """For g > 0 the mean shift is −λ Var(g) + O(λ²)."""
    return by_statement(paper, SCALAR, evidence=_scalar_series(signed=False))


@check(ABSOLUTE, reads=[ABSOLUTE], logical=True)
def absolute_expansion(paper: Paper) -> Result:
    """With |G| in the denominator the first-order coefficient is −(E[G|G|] − μ|μ|)."""
    return by_statement(paper, ABSOLUTE, evidence=_scalar_series(signed=True))


@check(f"{ABSOLUTE}/never-restored", says=[(ABSOLUTE, "does not restore")], weight=Weight.WORDING, kind=Kind.PROSE)
def never_restored(paper: Paper, laws: tuple[str, ...] = _CROSSING) -> Result:
    """That an oracle crosses zero does not make its mean shift vanish."""
    shifts = {law: scalar_shift.exact_shift(Law.read(f"discrete({law})")) for law in laws}
    steps = tuple(
        f"For the law (value: probability) {law} the shift is exactly {shift}." for law, shift in shifts.items()
    )
    scope = "read as saying that the shift need not vanish"
    if not any(shifts.values()):
        return Result(Verdict.REFUTED, "None of these laws has a shift.", scope, {"witness": steps[0]}, steps)
    return Result(Verdict.CERTIFIED, "Some laws that cross zero have a shift.", scope, {"shifts": shifts}, steps)


note(ABSOLUTE, 'A symmetric oracle has no shift at any λ, so the last sentence could say "in general".')


@check(TWO_POINT, reads=[TWO_POINT], logical=True)
def two_point(paper: Paper) -> Result:
    """An oracle that is 0 or 2μ is unbiased, and its tamed mean is not the tamed μ."""
    return by_statement(paper, TWO_POINT, scope="all μ > 0, λ > 0")


@check(VECTOR, reads=[VECTOR], logical=True)
def vector_expansion(paper: Paper) -> Result:
    """The vector shift is −λ(E[G‖G‖] − μ‖μ‖) + O(λ²), and for small noise that bracket is of order ε²."""
    return by_statement(paper, VECTOR, scope="all d", evidence=_vector_series())


# The leading term is v. Across μ it is what Σμ has across μ, and along μ it is positive.
_ROTATION = r"""Let $\mu\in\mathbb{R}^d$ with $\mu\ne0$. Let $\xi$ be a random vector with $\mathbb{E}\xi=0$ and
$\mathbb{E}\|\xi\|^3<\infty$. Let $\Sigma:=\mathbb{E}[\xi\xi^\top]$ and $v:=\frac{\Sigma\mu}{\|\mu\|}
+\frac{\mu}{2\|\mu\|}({\rm tr}\Sigma-\frac{\mu^\top\Sigma\mu}{\|\mu\|^2})$.
Then $\mathbb{E}[(\mu+\varepsilon\xi)\|\mu+\varepsilon\xi\|]-\mu\|\mu\|=\varepsilon^2v+O(\varepsilon^3)$.
Then $\|\mu\|^3v-\|\mu\|\langle\mu,v\rangle\mu=\|\mu\|^2\Sigma\mu-\langle\mu,\Sigma\mu\rangle\mu$.
Then $\langle\mu,v\rangle\ge0$."""


@check(f"{VECTOR}/rotation", rests_on=[VECTOR])
def rotation(paper: Paper, order: int = 2) -> Result:
    """The leading bias rotates the drift exactly when μ is not an eigenvector of Σ; else it only shrinks."""
    # With μ = (1, 0), a = ξ₁ = ±1 and w = ξ₂ = 2 or −1/2, independent, Σ is the identity.
    skewed = [(p / 2, a, w) for p, w in ((sp.Rational(1, 5), 2), (sp.Rational(4, 5), -sp.S.Half)) for a in (1, -1)]
    terms = vector_shift.pointwise_coefficients(max(3, order))
    names = (vector_shift.NORM, vector_shift.ALONG, vector_shift.ACROSS)
    turned = {
        k: sum(p * w * q.subs(dict(zip(names, (1, a, w * w), strict=True))) for p, a, w in skewed)
        for k, (_, q) in terms.items()
    }
    first = min(k for k, value in turned.items() if value != 0)
    example = (
        "for μ = (1, 0), ξ₁ = ±1, and ξ₂ = 2 or −1/2 with probability 1/5 or 4/5, it turns by"
        f" {turned[first]}·ε^{first}"
    )
    if first <= order:
        return Result(
            Verdict.REFUTED,
            f"Isotropic noise can rotate the drift: {example}.",
            f"order {order}",
            {"witness": example},
        )
    summary = f"True at order ε². At order ε^{first} isotropic noise can rotate the drift too."
    return by_our_words(paper, _ROTATION, summary, "all d, order ε²", {"beyond the leading order": example})


for _label in (SCALAR, VECTOR):
    note(
        _label,
        "The proof's Taylor remainder uses a fourth moment. The exact remainder needs only the third, as stated.",
    )
