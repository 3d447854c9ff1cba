"""Assumptions 3.1–3.3, (3.9) and 7.1, and Example 3.4. An assumption's claim is that the paper's models meet it."""

from dataclasses import replace

import sympy as sp

from checks.claims.catalogue import HYBRID, Kernels, catalogue, described, synthetic
from checks.claims.conditions import LABELS, condition_result, quartic_risk
from checks.claims.displays import by_proof
from checks.claims.registry import check
from checks.paper.entries import Paper
from checks.results import Result, Weight
from numerics.certified.assumptions import assumption
from numerics.certified.regression_bounds import data_bounds
from theory.logic.proofs import identity, inequality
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
    says=[("assump:poly-lip", "equivalently"), ("eq:grad-b-growth", r"\le L")],
    weight=Weight.WORDING,
)
def lipschitz_equivalence(paper: Paper, factor: int = 1) -> Result:
    """(3.2) is equivalent to (3.3), with the same L."""
    x, y = sp.symbols("x y", real=True)
    level, power = sp.symbols("L rho_r", positive=True)
    least = sp.Rational(3, 2)
    quotient = sp.cancel((x**3 - y**3) / (x - y))
    holds = identity(
        "For b = −x³, L(1+x²+y²) − |b(x)−b(y)|/|x−y| = L + (x−y)²/2 with L = 3/2, so (3.2) holds.",
        least * (1 + x**2 + y**2) - quotient,
        least + (x - y) ** 2 / 2,
    )
    slope, allowed = (e.subs(x, 2) for e in ((x**3).diff(x), factor * least * (1 + x**2)))
    if holds.holds and slope > allowed:
        witness = f"b = −x³ meets (3.2) with L = 3/2, but at x = 2, |b′| = {slope} exceeds {allowed}"
        summary = f'"Equivalently" needs another constant: {witness}.'
        return Result(
            Verdict.REFUTED,
            summary,
            "with the same L",
            {"witness": witness},
            (str(holds),),
            'Write "Moreover", or use 2L in (3.3).',
        )
    step = inequality("As y → x, (3.2) gives L(1+2‖x‖^r).", level * (1 + 2 * power), factor * level * (1 + power))
    return by_proof([step], f"(3.2) gives (3.3) with {factor}L.", "all d")


@check("assump:dissipative")
def dissipative(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The drift points inwards, with order r + 2."""
    return _met("assump:dissipative", kernels)


@check("assump:envelope")
def envelope(paper: Paper, kernels: Kernels | None = None) -> Result:
    """An envelope of order r bounds the Hessian and makes the drift effectively linear."""
    return _met("assump:envelope", kernels)


@check("ex:quartic-risk")
def example(paper: Paper, data: Regression | None = None) -> Result:
    """Quartic regression on nondegenerate data meets Assumptions 3.1–3.3, with A = C_z(1+‖w‖²)."""
    data = data or synthetic(50, 4, 6)
    return quartic_risk(data, f"all w, on one synthetic data set with n = {len(data.rows)} and d = {data.dim}")


@check("eq:localized-growth-compatibility")
def indicator(paper: Paper, kernels: Kernels | None = None) -> Result:
    """A growth indicator of order r makes the drift effectively linear."""
    return _met("eq:localized-growth-compatibility", kernels, HYBRID)


@check("assump:sg-oracle")
def oracle(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The oracle's error has polynomial moments, and its scaled increment is effectively linear."""
    return _met("assump:sg-oracle", kernels)
