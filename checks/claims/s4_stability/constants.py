"""Sections 3, 4 and 7 on the catalogue: certified constants, and how far the hypotheses can be relaxed."""

from collections.abc import Sequence
from dataclasses import replace

from checks.cache import cached
from checks.claims.catalogue import HYBRID, Kernels, catalogue, described
from checks.claims.conditions import by_certificates, with_second_route
from checks.claims.registry import check, note
from checks.claims.s3_model.assumptions import regression
from checks.claims.statements import by_our_words
from checks.paper.entries import Paper
from checks.paper.record import published
from checks.results import Result, Weight
from numerics.certified.bounds import drift_bound, increment_bound, step_bound
from theory.model.kernel import Kernel

_ETA_MAX = "0.04"


def _steps(kernels: Kernels) -> Result:
    found = {name: step_bound(kernel, eta_max=1) for name, kernel in kernels.items()}
    return by_certificates(found, "The smallest C is enclosed for each model.", f"{described(kernels)}; all η ≤ 1")


def _drifts(kernels: Kernels, summary: str = "", powers: Sequence[int] = (2,)) -> Result:
    found = {
        f"{name}, q = {q}": drift_bound(kernel, q, eta_max=kernel.eta)
        for name, kernel in kernels.items()
        for q in powers
    }
    scope = (
        f"{described(kernels)}; q = {', '.join(map(str, powers))}; all η ≤"
        f" {float(min(k.eta for k in kernels.values())):g}"
    )
    return by_certificates(found, summary or "Each model has a certified c and C, uniformly in η.", scope)


@check("lem:hybrid-step-control/constants")
def localized_step(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The step bound holds for a hybrid envelope with S = c_S·η^(−α)."""
    return _steps(kernels or catalogue(HYBRID))


@check("lem:effective-linear/constants")
def global_step(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The step bound holds for a global envelope."""
    return _steps(kernels or {**catalogue(), "synthetic regression": regression()})


@check("lem:poly-increment/constants")
def increment(paper: Paper, constant: int | None = None) -> Result:
    """The increment bound holds with a finite C_q."""
    found = {f"q = {q}": increment_bound(q, constant=constant) for q in (2, 3, 4, 6)}
    smallest = ", ".join(f"{c.upper:.6g}" for c in found.values() if c.upper)
    return by_certificates(found, f"The smallest constants are {smallest}.", "all d; q = 2, 3, 4, 6")


@check("prop:moment-stability/constants")
def global_drift(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift inequality holds for a global envelope."""
    return _drifts(kernels or catalogue(), powers=(2, 4))


@check("prop:hybrid-moment-stability/constants")
def localized_drift(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift inequality holds for a hybrid envelope."""
    return _drifts(kernels or catalogue(HYBRID))


@check("prop:sg-moment/constants")
def stochastic_drift(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift inequality holds with a Gaussian or a mini-batch oracle."""
    return _drifts(kernels or {**catalogue(sigma="2.5", eta="0.001"), "synthetic regression": regression(eta="0.001")})


@cached
def _drifts_past_half(envelope: str) -> Result:
    kernels = {
        f"{name} at α = {alpha}": kernel
        for alpha in ("0.5", "0.75", "0.95")
        for name, kernel in catalogue(envelope, "quartic", "‖x‖⁶/6 in d = 5", alpha=alpha).items()
    }
    return _drifts(kernels, "On two models it is certified too, for α up to 0.95.")


@check("repair:alpha-past-half", anchor="subsec:exact-gradient-recursion", weight=Weight.WORDING)
def larger_alpha(paper: Paper, envelope: str = "{a}") -> Result:
    """Our addition: the drift inequality does not need α < 1/2."""
    words = r"""Assume ref:assump:poly-lip, ref:assump:dissipative and ref:assump:envelope. Let $\alpha\in(0,1)$.
    For every $q\ge2$, for sufficiently small $\eta$, $Q_\eta V_q(x)\le(1-c_q\eta)V_q(x)+C_q\eta$."""
    proof = by_our_words(published(), words, "(4.4) holds for every α < 1.", "all d, q ≥ 2, 0 < α < 1")
    return with_second_route(proof, _drifts_past_half(envelope))


@check(
    "prose:any-effectively-linear-envelope",
    anchor="subsec:exact-gradient-recursion",
    says=[("subsec:exact-gradient-recursion", "effective linearity condition")],
    weight=Weight.READING,
)
def any_linear_envelope(paper: Paper, envelope: str = "hard(abs(x)^3, eta^-alpha)") -> Result:
    """Any localized envelope that is effectively linear may stand in for A, so that (4.4) holds for it."""
    kernel = Kernel.read("x^4/4", envelope=envelope, eta=_ETA_MAX)
    found = {"step": step_bound(kernel, eta_max=_ETA_MAX), "drift": drift_bound(kernel, eta_max=_ETA_MAX)}
    result = by_certificates(found, "Both the step bound and (4.4) hold.", f"b = −x³, A = {envelope}")
    if not found["step"].verdict.holds or found["drift"].verdict != "refuted":
        return result
    return replace(
        result,
        summary=f"Effective linearity is not enough: for b = −x³, A = {envelope} has it, but (4.4) fails for every c.",
        fix="Also require A ≤ C(1+‖x‖^r), as Propositions 4.6 and 7.2 do.",
    )


note(
    "subsec:exact-gradient-recursion",
    "The text says that α < 1/2 is used in the residual estimates. It is used in the Lyapunov proofs, and not there.",
)
