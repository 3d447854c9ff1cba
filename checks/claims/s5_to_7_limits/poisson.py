"""Proposition 6.1 and Assumption 6.2: the stationary bias as a mean one-step residual."""

from dataclasses import replace

import numpy as np
import sympy as sp

from checks.claims.catalogue import catalogue
from checks.claims.displays import by_displays, by_proof, tex
from checks.claims.registry import check, exercised
from checks.formulas.context import Bound, Context
from checks.formulas.judge import read
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.notation import MEASURES, MODEL, spelled
from checks.results import Result
from numerics.invariant.residuals import poisson_solution, residual
from numerics.invariant.solver import invariant_laws
from numerics.quadrature.gibbs import gibbs_expectation
from numerics.quadrature.radial import radial_view
from theory.logic.instances import Instance
from theory.logic.normal_form import Mean, Randomness
from theory.model.symbols import ETA
from theory.verdict import Verdict

IDENTITY, EQUATION = "prop:poisson-residual-identity", "eq:poisson-certificate"
_TOLERANCE = 1e-8
_H, _U, _AFTER, _GENERATED, _GIBBS = sp.symbols("H u Qu Lu pi_H", real=True)


def _context() -> Context:
    """The witness is a kernel that forgets its state, and draws one of two points."""
    symbols = {
        **MODEL,
        **MEASURES,
        **spelled(_H, "H", "H(x)"),
        **spelled(_U, "u_H", "u_H(x)"),
        **spelled(_AFTER, r"Q_\eta u_H", r"Q_\eta u_H(x)"),
        **spelled(_GENERATED, r"\mathcal{L}_z u_H", r"\mathcal{L}_z u_H(x)"),
        r"\pi_z(H)": _GIBBS,
        r"\pi_\eta(H)": Mean(_H),
    }
    instances = [
        Instance(
            {ETA: eta, _GIBBS: gibbs, _AFTER: 4 * u},
            [(sp.Rational(1, 3), {_H: 9, _U: 2 * u}), (sp.Rational(2, 3), {_H: 3, _U: 5 * u})],
        )
        for eta, gibbs, u in ((sp.Rational(1, 10), 2, 1), (sp.Rational(1, 10), 2, 0), (sp.S.One, 11, 0))
    ]
    return Context(symbols, instances, Randomness(frozenset({_H, _U, _AFTER}), {_AFTER: Mean(_U)}))


@check(IDENTITY, reads=[IDENTITY])
def residual_identity(paper: Paper) -> Result:
    """For any kernel, the stationary bias is the mean one-step residual of the Poisson solution."""
    context, equation = _context(), paper[EQUATION]
    chain, *extra = read(equation.formula, context)
    solutions = sp.solve(chain.sides[0] - chain.sides[-1], _GENERATED)
    if extra or chain.relations != ("=",) or len(solutions) != 1 or solutions[0].has(_U, _AFTER, Mean):
        raise Unreadable(f"{equation.heading} is not one equation for Lu")
    (source,) = solutions
    if source.is_polynomial(_H) and sp.degree(source, _H) <= 1 and (mean := source.subs(_H, _GIBBS).expand()) != 0:
        witness = f"Lu has Gibbs mean 0, but the right side has {mean}"
        evidence = {"printed": [tex(equation.formula)], "derived": "Lu = H − π(H)", "witness": witness}
        summary = f"{equation.heading} has no solution: {witness}."
        return Result(Verdict.REFUTED, summary, "π(H) ≠ 0", evidence, fix="Centre H.", place=equation.place)
    bias = sp.Abs(Mean(_H) - _GIBBS)
    size = Mean(sp.Abs(_H - _GIBBS - (_AFTER - _U) / ETA))
    flipped = Mean(sp.Abs(_H - _GIBBS + (_AFTER - _U) / ETA))
    context = replace(context, definitions={_GENERATED: source}, bounds=[Bound(bias, bias, b) for b in (size, flipped)])
    derived = by_proof(
        (), "Invariance gives E Qu = E u, and the bound is |E Y| ≤ E|Y|.", "any kernel, if the integrals are finite"
    )
    return by_displays([e for e in paper.displays(IDENTITY) if e is not equation], context, derived)


@check(f"{IDENTITY}/numerical")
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
