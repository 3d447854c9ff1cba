"""Lemmas 3.6, 4.1 and 4.2: the size of one step, and of the increment of V_q."""

from collections.abc import Callable
from itertools import product

import sympy as sp

from checks.claims.displays import by_displays, by_proof
from checks.claims.registry import check
from checks.formulas.context import PATH, Bound, Context
from checks.paper.entries import Paper
from checks.paper.notation import (
    ALPHA,
    DENOMINATOR,
    DRIFT,
    ENVELOPE,
    INDICATOR,
    MODEL,
    STATE,
    TAMED,
    Q,
    lyapunov,
    spelled,
)
from checks.results import Result, Weight
from numerics.quadrature.radial import radial_view
from theory.logic.instances import Instance
from theory.logic.normal_form import Dot, Length, Vector
from theory.logic.proofs import above, between, identity
from theory.model import envelopes
from theory.model.kernel import Kernel
from theory.model.symbols import ETA
from theory.stability import drift_inequality, step_bounds
from theory.verdict import Verdict

ASSUMPTIONS = ("assump:poly-lip", "assump:dissipative", "assump:envelope")
GROWTH = "eq:localized-growth-compatibility"

_C_A, _C_B, _C_S, _ORDER = sp.symbols("C_A C_b c_S r", positive=True)
RANGES = {ALPHA: between(0, sp.S.Half), Q: above(2), **{s: s for s in (_C_A, _C_B, _C_S, _ORDER)}}
_SYMBOLS = {**MODEL, "C_A": _C_A, "C_b": _C_B, "c_S": _C_S, "r": _ORDER}
_STEP = ETA * Length(DRIFT) / DENOMINATOR
_LINEAR = ETA ** (1 - ALPHA) * (1 + Length(STATE))
# η → 0, while x stays put, grows more slowly than any power of 1/η that matters, or grows faster.
PATHS = [
    {ALPHA: alpha, ETA: PATH**-40, STATE: x}
    for x in (PATH**200, sp.S.Zero, sp.S.One, PATH)
    for alpha in (sp.Rational(1, 10), sp.Rational(9, 20))
]


def _quartic(envelope: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> list[Instance]:
    """b = −x³ and b = 1/4 − x³ with Ā = 3x², for which r = 2, c_S = 1, C_A = 1/3 and C_b = 3 will do."""
    constants = {_ORDER: 2, _C_S: 1, _C_A: sp.Rational(1, 3), _C_B: 3}
    return [
        Instance(
            {
                **p,
                DRIFT: tilt - p[STATE] ** 3,
                INDICATOR: (a := 3 * p[STATE] ** 2),
                ENVELOPE: envelope(a, p[ETA] ** -p[ALPHA]),
                **constants,
            }
        )
        for tilt, p in [*((0, p) for p in PATHS), (sp.Rational(1, 4), {**PATHS[0], STATE: sp.S.Zero})]
    ]


@check(
    "lem:hybrid-step-control",
    reads=["eq:localized-step-control", "eq:localized-upper-growth"],
    rests_on=["def:hybrid-envelope"],
)
def localized_step(paper: Paper) -> Result:
    """With a hard tail, the tamed step is at most Cη^(1−α)(1+‖x‖), and the envelope grows like Ā."""
    hard, hybrid = (step_bounds.localized_constant(with_soft=soft) for soft in (False, True))
    growth = _C_B * (1 + Length(STATE) ** _ORDER)
    context = Context(
        {**_SYMBOLS, **spelled(ENVELOPE, r"A_\eta^{c_s,1}(x)")},
        [
            *_quartic(envelopes.hard),
            Instance({INDICATOR: PATH**-2, ENVELOPE: 1 / PATH}, label="the hybrid rule with R = 0 and θ = 1/2"),
        ],
        definitions={TAMED: DRIFT / DENOMINATOR},
        bounds=(
            Bound(Length(DRIFT), _STEP, _C_B * (1 + _C_S) * _LINEAR),
            Bound(ENVELOPE, ENVELOPE, 2 * (1 + INDICATOR)),
            Bound(INDICATOR, INDICATOR, growth),
            Bound(ENVELOPE, ENVELOPE, 2 * (1 + growth)),
        ),
        parameters=RANGES,
    )
    derived = by_proof(
        (*dict.fromkeys((*hard.steps, *hybrid.steps)), *step_bounds.upper_growth_proof()),
        "True with C = C_b(1 + c_S). The sharp constant is C_b·K, with K = max(1, c_S + η^α) for the hard rule.",
        "all d, 0 ≤ R ≤ S, 0 < θ ≤ 1, η ≤ 1",
        {
            "K for hard is the largest of": hard.candidates,
            "K for hybrid is the largest of": hybrid.candidates,
            "legend": "t = η^α",
        },
    )
    displays = paper.displays("eq:localized-step-control") + paper.displays("eq:localized-upper-growth")
    return by_displays(displays, context, derived)


@check(
    "prose:soft-only",
    anchor="lem:hybrid-step-control",
    says=[("section:envelope-compatibility-of-localized-rules", "do not satisfy")],
    rests_on=["def:hybrid-envelope"],
    weight=Weight.READING,
)
def soft_only(paper: Paper, theta: str = "1/2") -> Result:
    """A soft-only rule with θ < 1 need not be effectively linear."""
    r, k, power = sp.symbols("order k theta", positive=True)
    excess = step_bounds.soft_step_order(r + 1, k, power) - 1
    kernel = Kernel.read("x^4/4", envelope=f"soft(3*x^2, 1, {theta})", eta="0.04")
    order = radial_view(kernel).far_fields[0].order
    example = f"for b = −x³, Ā = 3x² and θ = {theta} the step grows with order {order}"
    if order <= 1:
        return Result(Verdict.REFUTED, f"It is effectively linear: {example}.", f"θ = {theta}", {"witness": example})
    step = identity(
        "If ‖b‖ and Ā grow with orders r+1 and k, the step exceeds linear growth by the order r − θk.",
        excess,
        r - power * k,
    )
    summary = (
        "A soft-only rule is effectively linear exactly when θk ≥ r, where Ā grows with order k. Under (3.9) that needs"
        " θ = 1."
    )
    return by_proof([step], summary, "‖b‖ and Ā of exact orders r+1 and k", {"example": example})


@check(
    "lem:effective-linear",
    reads=["eq:effective-linear"],
    assumes=["assump:envelope"],
    rests_on=["eq:tamed-drift"],
)
def global_step(paper: Paper) -> Result:
    """Under Assumption 3.3 the tamed step is at most Cη^(1−α)(1+‖x‖)."""
    context = Context(
        _SYMBOLS,
        _quartic(lambda indicator, _: indicator),
        definitions={TAMED: DRIFT / DENOMINATOR},
        bounds=[Bound(Length(DRIFT), _STEP, _C_A * _LINEAR)],
        parameters=RANGES,
    )
    derived = by_proof(step_bounds.global_proof(), "True with C = C_A, which is sharp.", "all d, η ≤ 1")
    return by_displays(paper.displays("eq:effective-linear"), context, derived)


@check("lem:poly-increment", reads=["eq:poly-taylor"])
def increment(paper: Paper) -> Result:
    """The increment of V_q is its linear part, plus terms in ‖u‖² and ‖u‖^q."""
    u = Vector("u")
    x, size = Length(STATE), Length(u)
    remainder = drift_inequality.increment_constant(Q) * ((1 + x ** (Q - 2)) * size**2 + size**Q)
    sizes = (PATH**3, PATH, sp.S.One, 1 / PATH)
    context = Context(
        {**MODEL, "u": u},
        [Instance({Q: q, STATE: a, u: sign * b}) for q, a, b, sign in product((4, 6), sizes, sizes, (1, -1))],
        bounds=[
            Bound(
                Length(STATE + u) ** Q,
                lyapunov(STATE + u) - lyapunov(STATE),
                Q * x ** (Q - 2) * Dot(STATE, u) + remainder,
            )
        ],
        parameters=RANGES,
    )
    derived = by_proof(drift_inequality.increment_proof(), "True with C_q = q(q−1)2^(q−3).", "all d, all real q ≥ 2")
    return by_displays(paper.displays("eq:poly-taylor"), context, derived)
