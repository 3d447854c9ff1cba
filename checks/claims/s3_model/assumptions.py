"""Assumptions 3.1–3.3, (3.9) and 7.1, and Example 3.4. An assumption's claim is that the paper's models meet it."""

from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from checks.claims.catalogue import HYBRID, Kernels, catalogue, described, synthetic
from checks.claims.conditions import LABELS, condition_result, quartic_risk
from checks.claims.deciding import ours
from checks.claims.registry import check, note
from checks.paper.entries import Paper
from checks.results import Display, Kind, Result, Weight
from numerics.certified.assumptions import assumption
from numerics.certified.regression_bounds import data_bounds
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.verdict import Verdict, weakest


def regression(envelope: str = "{a}", eta: str = "0.005") -> Kernel:
    data = synthetic(50, 4, 6)
    return Kernel.read(data, envelope=envelope.format(a=f"{data_bounds(data).curvature}*(1+r^2)"), eta=eta)


def _met(label: str, kernels: Kernels | None, envelope: str = "{a}") -> Result:
    kernels = kernels or {**catalogue(envelope, sigma="2.5"), "synthetic regression": regression(envelope)}
    scope = described(kernels)
    found = {name: condition_result(assumption(k, LABELS[label]), scope) for name, k in kernels.items()}
    verdict = weakest(result.verdict for result in found.values())
    steps = tuple(f"{name}: {result.summary}" for name, result in found.items())
    if verdict.holds:
        return Result(verdict, "Each model of the catalogue meets it, with explicit constants.", scope, steps=steps)
    name = next(name for name, result in found.items() if result.verdict is verdict)
    return replace(found[name], summary=f"{name}: {found[name].summary}", steps=steps)


@check("assump:poly-lip")
def lipschitz(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift is locally Lipschitz, with a constant that grows like ‖x‖^r."""
    return _met("assump:poly-lip", kernels)


@check(
    "prose:lipschitz-equivalence",
    anchor="assump:poly-lip",
    says=[("assump:poly-lip", r"if $ b \in")],
    weight=Weight.WORDING,
)
def lipschitz_equivalence(paper: Paper, factor: int = 2) -> Result:
    """(3.2) and (3.3) are equivalent, if L may be enlarged."""
    x, y = sp.symbols("x y", real=True)
    least = sp.Rational(3, 2)
    # For b = −x³, (3.2) holds with L = 3/2 if its slack is L plus a square.
    slack = sp.factor(least * (x**2 + y**2) - sp.cancel((x**3 - y**3) / (x - y)))
    slope, allowed = (e.subs(x, 2) for e in ((x**3).diff(x), factor * least * (1 + x**2)))
    if slack.is_nonnegative and slope > allowed:
        witness = f"b = −x³ meets (3.2) with L = 3/2, but at x = 2, |b′| = {slope} exceeds {allowed}"
        return Result(Verdict.REFUTED, f"Not with {factor}L: {witness}.", "the witness", {"witness": witness})
    grid = np.sinh(np.linspace(-8, 8, 401))
    s, t = np.meshgrid(grid, grid * (1 + 1e-6) + 1e-6)
    ratios = {}
    for name, coefficients in {"−x³": (0, 0, 0, -1), "x − x³": (0, 1, 0, -1), "−x⁵": (0, 0, 0, 0, 0, -1)}.items():
        b = np.polynomial.Polynomial(coefficients)
        r = b.degree() - 1
        chord = (np.abs((b(s) - b(t)) / (s - t)) / (1 + s**r + t**r)).max()
        ratios[f"b = {name}"] = float((np.abs(b.deriv()(grid)) / (1 + grid**r)).max() / chord)
    verdict = Verdict.SUPPORTED if all(1 - 1e-3 < q < factor + 1e-3 for q in ratios.values()) else Verdict.UNDETERMINED
    summary = f"The least L in (3.3) is {min(ratios.values()):.3f} to {max(ratios.values()):.3f} times that in (3.2)."
    return Result(verdict, summary, "three drifts on a grid, with ratios good to 0.001", ratios)


note("assump:poly-lip", "(3.2) gives (3.3) with 2L, and not with the same L: take b = −x³ and L = 3/2.")


@check("assump:dissipative")
def dissipative(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift points inwards, with order r + 2."""
    return _met("assump:dissipative", kernels)


@check("assump:envelope")
def envelope(paper: Paper, kernels: Kernels | None = None) -> Result:
    """An envelope of order r bounds the Hessian and makes the drift effectively linear."""
    return _met("assump:envelope", kernels)


@check("ex:quartic-risk", kind=Kind.INSTANCE)
def example(paper: Paper, data: Regression | None = None) -> Result:
    """Quartic regression on nondegenerate data meets Assumptions 3.1–3.3, with A = C_z(1+‖w‖²)."""
    data = data or synthetic(50, 4, 6)
    return quartic_risk(data, f"all w, on one synthetic data set with n = {len(data.rows)} and d = {data.dim}")


@check("eq:localized-growth-compatibility", kind=Kind.ASSUMPTION)
def indicator(paper: Paper, kernels: Kernels | None = None) -> Result:
    """A growth indicator of order r makes the drift effectively linear."""
    return _met("eq:localized-growth-compatibility", kernels, HYBRID)


@check("assump:sg-oracle")
def oracle(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The oracle's error has polynomial moments, and its scaled increment is effectively linear."""
    return _met("assump:sg-oracle", kernels)


def has_model(label: str, paper: Paper) -> Result:
    """Hypotheses that contradict each other would prove anything."""
    (found,) = ours(paper, rf"Assume ref:{label}. Then $1\le0$.")
    if found.verdict is Verdict.REFUTED:
        result = Result(Verdict.CERTIFIED, f"It is a hypothesis, and has a model: {found.reason}.", "that model")
    elif found.verdict.holds:
        result = Result(Verdict.REFUTED, "It contradicts itself.", "all models", steps=found.proof)
    else:
        result = Result(
            Verdict.UNDETERMINED,
            "We found no model of it." if found.read else f"It needs review: {found.reason}.",
            "not decided",
            review=True,
        )
    verdict = result.verdict if found.read else None
    return replace(
        result, displays=tuple(Display(e.name, verdict, result.summary, "hypothesis") for e in paper.displays(label))
    )


for _anchor, _label in {
    **{label: label for label in (*LABELS, "assump:poisson-regularity")},
    "eq:oracle-preservation": "eq:oracle-unbiased-intro",
    "eq:sg-centered-tamed-drift": "eq:sg-oracle",
    "prop:poisson-residual-identity": "eq:poisson-certificate",
}.items():
    check(f"{_anchor}/model", statement="What it assumes can be met.", kind=Kind.ASSUMPTION, logical=True)(
        partial(has_model, _label)
    )
