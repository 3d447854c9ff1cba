"""Section 2: the mean shift of a gradient-dependent denominator."""

from dataclasses import replace
from itertools import combinations, product

import sympy as sp

from checks.claims.displays import by_displays, by_proof, column, tex
from checks.claims.registry import check, note
from checks.formulas.context import ORDER, Context
from checks.formulas.judge import read
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.notation import ALPHA, DENOMINATOR, DRAW, DRIFT, ENVELOPE, LAMBDA, MODEL, MOMENTS, spelled
from checks.results import Result, Weight
from theory.logic.instances import Instance
from theory.logic.normal_form import COVARIANCE, Dot, Length, Mean, Randomness, Vector, normal_form
from theory.logic.proofs import identity, inequality
from theory.model.laws import Law
from theory.model.symbols import ETA
from theory.shift import scalar as scalar_shift
from theory.shift import vector_series as vector_shift
from theory.shift.vector import expand_vector
from theory.verdict import Verdict

SCALAR = "prop:gradient-dependent-denominator-bias"
ABSOLUTE = "remark:absolute-value-denominators"
TWO_POINT = "example:a-two-point-oracle"
VECTOR = "prop:vector-gradient-dependent-denominator-bias"
_SECTION = "sec:oracle-transform"

_THIRD = sp.Rational(1, 3)
_MU, _G, _V, _XI = map(Vector, ("mu", "G", "v", "xi"))
_EPSILON = sp.Symbol("epsilon", positive=True)


def _tamed(value: sp.Expr) -> sp.Expr:
    return value / (1 + LAMBDA * (Length(value) if value.has(Vector) else sp.Abs(value)))


@check("eq:oracle-preservation", reads=[_SECTION])
def preservation(paper: Paper) -> Result:
    """A deterministic denominator scales the oracle's mean and adds no shift."""
    fixed, coupled, scaled = map(Vector, ("Tdet", "Tgd", "Gdet"))
    symbols = {
        **MODEL,
        **MOMENTS,
        "v": _V,
        "g(x,U)": DRAW,
        r"\mathcal T_\eta^{\rm det}(x,v)": fixed,
        r"\mathcal T_\lambda^{\rm gd}(v)": coupled,
        r"G_\eta^{\rm det}(x,U)": scaled,
    }
    values = {
        ETA: sp.Rational(1, 16),
        ALPHA: sp.Rational(1, 4),
        ENVELOPE: 5,
        LAMBDA: _THIRD,
        _V: 7,
        DRAW: 7,
        DRIFT: -3,
    }
    context = Context(
        symbols,
        [Instance(values, [(_THIRD, {DRAW: 7}), (2 * _THIRD, {DRAW: 1})])],
        Randomness(frozenset({DRAW}), {DRAW: -DRIFT}),
        {fixed: _V / DENOMINATOR, coupled: _tamed(_V), scaled: DRAW / DENOMINATOR},
    )
    derived = by_proof(
        (), "The denominator is fixed given x, so it leaves the expectation.", "all d, all unbiased oracles"
    )
    return by_displays(paper.displays(_SECTION), context, derived)


def _scalar(paper: Paper, block: str, *, positive: bool) -> Result:
    draw = sp.Symbol("g", positive=True) if positive else sp.Symbol("G", real=True)
    mean = sp.Symbol("mu", positive=True) if positive else sp.Symbol("mu", real=True)
    pairs = [(1, 4), (2, 11)] + ([] if positive else [(-3, 6), (5, -7)])
    context = Context(
        {
            **MOMENTS,
            draw.name: draw,
            r"\mu": mean,
            **spelled(Mean(draw**2) - mean**2, *(rf"\mathrm{{Var}}{of}" for of in (f"[{draw}]", f" {draw}"))),
        },
        [Instance({mean: (a + 2 * b) * _THIRD}, [(_THIRD, {draw: a}), (2 * _THIRD, {draw: b})]) for a, b in pairs],
        Randomness(frozenset({draw}), {draw: mean}),
        small=LAMBDA,
        expandable=(Mean(_tamed(draw)), _tamed(mean)),
        weights=(Mean(sp.Abs(draw) ** (ORDER + 1)),),
    )
    expansion = scalar_shift.expand_scalar(3, signed=not positive)
    derived = by_proof(
        (*scalar_shift.remainder_proof(1), *(scalar_shift.positive_remainder_proof() if positive else ())),
        f"The first-order coefficient is {'−Var(g)' if positive else '−(E[G|G|] − μ|μ|)'}, and the remainder is exact.",
        f"every {'positive ' * positive}law with a finite moment of order {{next}}",
        {"coefficients": expansion.coefficients, "legend": expansion.legend},
    )
    return by_displays(paper.displays(block), context, derived)


@check(SCALAR, reads=[SCALAR])
def scalar_expansion(paper: Paper) -> Result:
    """For g > 0 the mean shift is −λ Var(g) + O(λ²)."""
    return _scalar(paper, SCALAR, positive=True)


def _displays_only(result: Result) -> Result:
    return replace(result, scope=f"the proof's displays, and not its argument; {result.scope}")


@check(f"{SCALAR}/proof", reads=[f"proof:{SCALAR}"])
def scalar_proof(paper: Paper) -> Result:
    """The proof expands each of the two terms to first order."""
    return _displays_only(_scalar(paper, f"proof:{SCALAR}", positive=True))


@check(ABSOLUTE, reads=[ABSOLUTE])
def absolute_expansion(paper: Paper) -> Result:
    """With |G| in the denominator the first-order coefficient is −(E[G|G|] − μ|μ|)."""
    return _scalar(paper, ABSOLUTE, positive=False)


@check(f"{ABSOLUTE}/never-restored", says=[(ABSOLUTE, "does not restore")], weight=Weight.WORDING)
def never_restored(paper: Paper, values: tuple[int, ...] = (-2, -1, 1, 2)) -> Result:
    """An oracle that crosses zero still has a mean shift."""
    laws = [
        Law.read(f"discrete({{{a}: {n}/18, {b}: {18 - n}/18}})")
        for (a, b), n in product(combinations(values, 2), range(1, 18))
    ]
    first_order = [law for law in laws if law.moment(2, signed=True) == law.mean * abs(law.mean)]
    shifts = {str(dict(law.parameters)): scalar_shift.exact_shift(law) for law in first_order}
    if not (unshifted := [name for name, shift in shifts.items() if shift == 0]):
        return Result(Verdict.SUPPORTED, "Every law tried has a shift.", f"{len(laws)} two-point laws")
    return Result(
        Verdict.REFUTED,
        "The last sentence is not true of every oracle: a symmetric one has no shift at any λ.",
        "read as a claim about every law",
        {
            "witness": f"the law (value: probability) {unshifted[0]}",
            "shifts without a first-order term": shifts,
        },
        tuple(f"For the law {name} the shift is exactly {shift}." for name, shift in shifts.items()),
        fix='Write "It does not, in general, restore the identity."',
    )


@check(TWO_POINT, reads=[TWO_POINT])
def two_point(paper: Paper) -> Result:
    """An oracle that is 0 or 2μ is unbiased, and its tamed mean is not the tamed μ."""
    draw, mean = sp.Symbol("G", real=True), sp.Symbol("mu", positive=True)
    context = Context({**MOMENTS, "G": draw, r"\mu": mean}, [], small=LAMBDA)
    if len(displays := paper.displays(TWO_POINT)) < 2:
        raise Unreadable("it does not display a law and then a conclusion")
    chain, *extra = read(displays[0].formula, context)
    if extra or chain.relations != ("=",) or chain.sides[0] != draw or not isinstance(chain.sides[1], sp.Tuple):
        raise Unreadable("its first display is not the law of G")
    law = list(chain.sides[1])
    total, average = sp.expand(sum(p for _, p in law)), sp.expand(sum(p * value for value, p in law))
    if total != 1 or average != mean or any(p.is_negative for _, p in law):
        witness = f"the probabilities {[p for _, p in law]} sum to {total}, and the mean is {average}"
        evidence = {"printed": [tex(displays[0].formula)], "derived": f"E G = {average}", "witness": witness}
        return Result(
            Verdict.REFUTED,
            f"G is not a law with mean μ: {witness}.",
            "the witness",
            evidence,
            place=displays[0].place,
        )
    draws = [(p.subs(mean, 5), {draw: value.subs(mean, 5)}) for value, p in law]
    context = replace(
        context,
        instances=[Instance({mean: 5}, draws)],
        randomness=Randomness(frozenset({draw}), law=[(p, {draw: v}) for v, p in law]),
    )
    return by_displays(
        displays[1:], context, by_proof((), "Both values are exact, and they differ.", "all μ > 0, λ > 0")
    )


def _vector_contexts() -> tuple[Context, Context]:
    """For the expansions in λ, and for those in ε."""
    symbols = {
        **MOMENTS,
        **{v.name: v for v in (_G, _V)},
        **spelled(_EPSILON, r"\varepsilon"),
        r"\mu": _MU,
        r"\xi": _XI,
        r"\Sigma": COVARIANCE,
        "r": Length(_MU),
        "u": _MU / Length(_MU),
        r"T_\lambda(": _tamed,
    }
    weights = (sp.Rational(1, 6), _THIRD, sp.S.Half)
    draws = (column(5, 12), column(-6, 8), column(0, -4))
    mean = sum((p * g for p, g in zip(weights, draws, strict=True)), column(0, 0))
    in_lambda = Context(
        symbols,
        [Instance({_MU: mean, _V: column(3, 4)}, [(p, {_G: g}) for p, g in zip(weights, draws, strict=True)])],
        Randomness(frozenset({_G}), {_G: _MU}),
        small=LAMBDA,
        expandable=(Mean(_tamed(_G)), _tamed(_MU), _tamed(_V)),
        weights=(Mean(Length(_G) ** (ORDER + 1)), Length(_V) ** (ORDER + 1)),
    )
    noise = (column(3, -1), column(0, 2), column(-1, -1))
    law = [(p, {_XI: xi}) for p, xi in zip(weights, noise, strict=True)]
    covariance = sum((p * xi * xi.T for p, xi in zip(weights, noise, strict=True)), sp.zeros(2))
    moved = _MU + _EPSILON * _XI
    in_epsilon = Context(
        symbols,
        [Instance({_MU: column(3, 4), COVARIANCE: covariance, _XI: xi}, law) for xi in noise],
        Randomness(frozenset({_XI}), noise=_XI),
        {_G: moved},
        small=_EPSILON,
        expandable=(Mean(moved * Length(moved)), Length(moved)),
        weights=(Length(_XI) ** ORDER, Mean(Length(_XI) ** ORDER)),
    )
    return in_lambda, in_epsilon


def _vector(paper: Paper, block: str) -> Result:
    in_lambda, in_epsilon = _vector_contexts()
    expansion = expand_vector(4)
    derived = by_proof(
        (*scalar_shift.remainder_proof(1), *vector_shift.second_order_proof()),
        "Both expansions are right, with remainders at most 2λ²E‖G‖³ and ε³E‖ξ‖³/‖μ‖.",
        "all d, μ ≠ 0",
        {"coefficients": {k: c[0] for k, c in expansion.coefficients.items()}, "legend": expansion.legend},
    )
    displays = paper.displays(block)
    noisy = [entry for entry in displays if {r"\varepsilon", r"\Sigma", r"\xi"} & set(entry.formula)]
    first = by_displays(
        [e for e in displays if e not in noisy],
        in_lambda,
        replace(derived, scope="all d, μ ≠ 0; E‖G‖^{next} finite"),
    )
    if not first.verdict.holds:
        return first
    second = by_displays(
        noisy,
        in_epsilon,
        replace(first, scope=first.scope + ", E‖ξ‖^{order} finite", evidence=derived.evidence),
    )
    return (
        replace(second, evidence={**second.evidence, "printed": [tex(e.formula) for e in displays]})
        if second.verdict.holds
        else second
    )


@check(VECTOR, reads=[VECTOR])
def vector_expansion(paper: Paper) -> Result:
    """The vector shift is −λ(E[G‖G‖] − μ‖μ‖) + O(λ²), and for small noise that bracket is of order ε²."""
    return _vector(paper, VECTOR)


@check(f"{VECTOR}/proof", reads=[f"proof:{VECTOR}"])
def vector_proof(paper: Paper) -> Result:
    """The proof expands the transform in λ and the norm in ε."""
    return _displays_only(_vector(paper, f"proof:{VECTOR}"))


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
    unit = _MU / Length(_MU)
    along, across = Dot(unit, _XI), _XI - Dot(unit, _XI) * unit
    sideways = normal_form(
        Mean(terms[2][1].subs(vector_shift.ALONG, along) * across), Randomness(frozenset({_XI}), noise=_XI)
    )
    eigenvalue = normal_form(Dot(unit, COVARIANCE * unit), Randomness())
    a, w = sp.symbols("a W", positive=True)
    steps = (
        identity(
            "The ε² term across μ is Σu − (uᵀΣu)u, which vanishes exactly when u is an eigenvector.",
            sideways,
            COVARIANCE * unit - eigenvalue * unit,
        ),
        inequality(
            "Its part along μ is E[a² + ‖w‖²/2] ≥ 0, so −λ times it shrinks the drift.",
            0,
            terms[2][0].subs({vector_shift.ALONG: a, vector_shift.ACROSS: w}),
        ),
    )
    summary = f"True at order ε². At order ε^{first} isotropic noise can rotate the drift too."
    return by_proof(steps, summary, "all d, order ε²", {"beyond the leading order": example})


for _label in (SCALAR, VECTOR):
    note(
        _label,
        "The proof's Taylor remainder uses a fourth moment. The exact remainder needs only the third, as stated.",
    )
