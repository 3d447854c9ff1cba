"""Proposition 6.1 and Assumption 6.2: the stationary bias as a mean one-step residual."""

import numpy as np

from checks.claims.catalogue import catalogue
from checks.claims.registry import check, exercised, note
from checks.claims.statements import by_statement
from checks.paper.entries import Paper
from checks.results import Kind, Result
from numerics.invariant.law import invariant_laws
from numerics.invariant.residuals import poisson_solution, residual
from numerics.quadrature.gibbs import gibbs_expectation
from numerics.quadrature.radial import radial_view
from theory.verdict import Verdict

IDENTITY = "prop:poisson-residual-identity"
_TOLERANCE = 1e-8


@check(
    IDENTITY,
    reads=[IDENTITY],
    assumes=["eq:generator"],
    logical=True,
)
def residual_identity(paper: Paper) -> Result:
    """For any kernel, the stationary bias is the mean one-step residual of the Poisson solution."""
    return by_statement(paper, IDENTITY, scope="any kernel, if the integrals are finite")


note(
    IDENTITY,
    "Please state that u_H is integrable under π_η. Without that, (6.2) can fail though each displayed integral is "
    "finite. Take d = β = 1, b = −x, u_H = x − sin(2πx)/(2π), and the kernel that moves x to 2x or to 1 with equal "
    "probability. Then (6.2) reads 0 = −1/(2η).",
)


@check(f"{IDENTITY}/numerical", kind=Kind.INSTANCE)
def numerical_identity(paper: Paper, sign: int = 1) -> Result:
    """The identity holds for the tamed kernels themselves."""
    gaps, steps = {}, []
    for sigma in ("0", "2.5"):
        for name, kernel in catalogue("{a}", "quartic", "double well", sigma=sigma).items():
            for text in ("x^2", "F"):
                h = kernel.observable(text)
                law = invariant_laws(radial_view(kernel), [h])[1]
                u = poisson_solution(kernel, h, float(np.abs(law.panels.edges).max()) + 4)
                bias = law.mean(law.values(h)) - gibbs_expectation(kernel, h).value
                mean = -sign * law.mean(residual(kernel, u, law.panels.nodes))
                steps.append(f"{name}, σ = {sigma}, H = {text}: bias {bias:.12f}, mean residual {mean:.12f}")
                gaps[steps[-1]] = abs(bias - mean)
    worst = max(gaps, key=lambda step: gaps[step])
    scope, evidence = "quartic and double well, η = 0.04", {"largest gap": gaps[worst]}
    if all(gap <= _TOLERANCE for gap in gaps.values()):
        return Result(Verdict.SUPPORTED, f"The two sides agree to {gaps[worst]:.0e}.", scope, evidence, tuple(steps))
    verdict = Verdict.REFUTED if gaps[worst] > _TOLERANCE**0.5 else Verdict.UNDETERMINED
    return Result(verdict, f"The two sides differ: {worst}.", scope, {"witness": worst, **evidence}, tuple(steps))


@check("assump:poisson-regularity")
def regularity(paper: Paper, observables: tuple[str, ...] = ("x^2", "F", "x^8")) -> Result:
    """The Poisson solution has derivatives of polynomial growth, and a Hölder continuous Hessian."""
    growth = {}
    for name, kernel in catalogue("{a}", "quartic", "double well").items():
        for h in observables:
            sizes = []
            for radius in (3, 6, 12):
                _, first, second = poisson_solution(kernel, kernel.observable(h), 1.1 * radius)
                x = np.linspace(-radius, radius, 500)
                sizes.append(np.abs([f(x) for f in (first, second, second.deriv())]).sum(axis=0).max())
            growth[f"{name}, H = {h}"] = np.diff(np.log2(sizes))
    steps = tuple(
        f"{name}: |u′| + |u″| + |u‴| grows with order {a:.2f} up to |x| = 6, and {b:.2f} up to 12."
        for name, (a, b) in growth.items()
    )
    scope = "quartic and double well, γ = 1, |x| ≤ 12"
    # Between these radii the apparent order of exp(|x|) doubles, and that of a polynomial settles.
    for step, (near, far) in zip(steps, growth.values(), strict=True):
        if not far <= near + 1:
            verdict = Verdict.REFUTED if far > 2 * near + 1 else Verdict.UNDETERMINED
            return Result(verdict, f"The order keeps rising. {step}", scope, {"witness": step}, steps)
    return Result(Verdict.SUPPORTED, "The order of growth settles for each observable.", scope, steps=steps)


exercised("rem:poisson-quartic-route", "assump:poisson-regularity")
