"""Propositions 4.3, 4.6 and 7.2: the drift inequality, for every kernel that meets their hypotheses."""

import sympy as sp

from checks.cache import cached
from checks.claims.displays import by_displays, by_proof
from checks.claims.registry import check, exercised, note
from checks.claims.s4_stability.step_bounds import ASSUMPTIONS, GROWTH, PATHS, RANGES
from checks.formulas.context import PATH, Bound, Context
from checks.paper.entries import Paper
from checks.paper.notation import ALPHA, MEASURES, MODEL, STATE, Q, lyapunov, spelled
from checks.results import Result, Weight
from theory.logic.instances import Instance
from theory.logic.normal_form import Length, Mean, Randomness, Vector
from theory.logic.proofs import Step, above, between, inequality
from theory.model.asymptotics import eventually
from theory.model.kernel import Kernel
from theory.model.symbols import ETA, X
from theory.stability import drift_inequality
from theory.stability.lyapunov import DIM, MEAN_SQUARE, VARIANCE, gaussian_norm_moment
from theory.verdict import Verdict

_AFTER = sp.Symbol("QV", positive=True)
_RATE, _OFFSET = sp.symbols("rate offset", positive=True)
_RANGES = {**RANGES, _RATE: _RATE, _OFFSET: _OFFSET}
_RANGE = "all d, real q ≥ 2, α < 1/2"
_SCOPE = f"{_RANGE}, with the global envelope of Assumption 3.3"
_DRIFT_ONLY = "the drift inequality, and not the invariant laws"


def _drift_context(operator: str, envelope: str, sigma: int = 0) -> Context:
    """Witnesses come from b = −x³, which meets every hypothesis."""
    instances = []
    for path in PATHS:
        kernel = Kernel.read("x^4/4", envelope=envelope, eta=1, alpha=path[ALPHA], sigma=sigma)
        point = {X: path[STATE], ETA: path[ETA]}
        # Along a path the denominator is one term or two, which SymPy handles far faster than a maximum.
        denominator = sp.expand(eventually(kernel.denominator.xreplace(point), PATH))
        mean = point[X] - point[ETA] * point[X] ** 3 / denominator
        step = {MEAN_SQUARE: mean**2, VARIANCE: 2 * point[ETA] + (point[ETA] * sigma / denominator) ** 2, DIM: 1}
        for q in (2, 4):
            after = 1 + gaussian_norm_moment(q).xreplace(step)
            instances.append(Instance({**path, Q: q, _AFTER: after}, label=f"b = −x³, A = {envelope}, σ = {sigma}"))
    bound = Bound(_AFTER, _AFTER, (1 - _RATE * ETA) * lyapunov(STATE) + _OFFSET * ETA)
    return Context(
        {**MODEL, **spelled(_AFTER, f"{operator}V_q(x)", f"({operator}V_q)(x)")},
        instances,
        bounds=[bound],
        parameters=_RANGES,
    )


@cached
def _chain() -> tuple[tuple[Step, ...], dict[str, sp.Expr]]:
    """The steps, and the constants that they give for q = 2."""
    symbols = sp.symbols("m b0 growth step oracle alpha beta d", positive=True)
    constants = drift_inequality.derive(drift_inequality.Hypotheses(*symbols), sp.Integer(2))
    steps = tuple(step for steps in drift_inequality.proof().values() for step in steps)
    return steps, {name: sp.simplify(getattr(constants, name)) for name in ("rate", "offset", "eta_max")}


def _derivation(first: Step, summary: str, scope: str = _SCOPE) -> Result:
    steps, constants = _chain()
    return by_proof((first, *steps), summary, scope, {"for q = 2": constants})


def _growth(statement: str, envelope_bound: sp.Expr, growth: sp.Expr, power: sp.Symbol) -> Step:
    return inequality(statement, 1 + between(0, 1) * envelope_bound, growth * (1 + power))


_LEVEL, _POWER = sp.symbols("L rho_r", positive=True)
_GLOBAL = (
    "(3.5) gives growth = 1 + L_A, and Lemma 4.1 gives step = C_A.",
    _LEVEL * (1 + _POWER),
    1 + _LEVEL,
    _POWER,
)
_LOCAL = (
    "(3.11) gives growth = 3 + 2C_b, and Lemma 3.6 gives step = C_b(1 + c_S).",
    2 * (1 + _LEVEL * (1 + _POWER)),
    3 + 2 * _LEVEL,
    _POWER,
)


@check(
    "prop:moment-stability",
    reads=["eq:drift-condition"],
    assumes=ASSUMPTIONS,
    rests_on=["lem:effective-linear", "lem:poly-increment", "eq:tamed-chain"],
)
def drift(paper: Paper) -> Result:
    """Under Assumptions 3.1–3.3, QV_q ≤ (1 − cη)V_q + Cη for small η."""
    derived = _derivation(
        _growth(*_GLOBAL), "It holds by our explicit version of the chain (4.5)–(4.10), which gives c_q, C_q and η₀."
    )
    return by_displays(paper.displays("eq:drift-condition"), _drift_context(r"Q_\eta ", "3*x^2"), derived)


@check(
    "prop:moment-stability/trajectory",
    reads=["eq:uniform-moment-trajectory"],
    rests_on=["prop:moment-stability"],
)
def trajectory(paper: Paper) -> Result:
    """The moments along a trajectory are bounded in terms of the first."""
    start, later = Vector("Y_0"), Vector("Y_k")
    # For b = −x, a chain from far out has its largest moment at k = 0, and one from 0 has bounded moments.
    instances = [
        Instance({Q: q, ALPHA: sp.Rational(1, 4), ETA: 1 / PATH, start: y, later: top}, label="b = −x, A = 1")
        for q in (2, 4)
        for y, top in ((PATH**20, PATH**20), (0, sp.Symbol("bounded", positive=True)))
    ]
    moment = Mean(Length(later) ** Q)
    context = Context(
        {**MODEL, "Y_0": start, "Y_k": later},
        instances,
        Randomness(frozenset({start, later})),
        bounds=[Bound(moment, moment, Mean(Length(start) ** Q) + _OFFSET / _RATE)],
        parameters=_RANGES,
    )
    derived = by_proof(
        drift_inequality.trajectory_proof()[:1],
        "It follows from (4.4), with E V(Y_k) ≤ E V(Y₀) + C/c.",
        _SCOPE,
    )
    return by_displays(paper.displays("eq:uniform-moment-trajectory"), context, derived)


@check(
    "prop:hybrid-moment-stability",
    reads=["eq:hybrid-drift-condition"],
    assumes=[*ASSUMPTIONS[:2], GROWTH],
    rests_on=["lem:hybrid-step-control", "lem:poly-increment", "eq:tamed-chain"],
)
def localized_drift(paper: Paper) -> Result:
    """The same drift inequality holds for a localized envelope with a hard tail."""
    derived = _derivation(
        _growth(*_LOCAL),
        "The drift inequality holds by the same chain, with Lemma 3.6's constants.",
        f"{_DRIFT_ONLY}; {_RANGE}",
    )
    context = _drift_context(r"Q_\eta^{c_s,1}", "hard(3*x^2, eta^-alpha)")
    return by_displays(paper.displays("eq:hybrid-drift-condition"), context, derived)


@check(
    "prop:sg-moment",
    reads=["eq:sg-drift-condition"],
    assumes=[*ASSUMPTIONS, "assump:sg-oracle"],
    rests_on=[
        "lem:effective-linear",
        "lem:hybrid-step-control",
        "lem:poly-increment",
        "eq:sg-tamed-kernel",
        "eq:sg-centered-tamed-drift",
    ],
)
def stochastic_drift(paper: Paper) -> Result:
    """The same drift inequality holds with oracle noise that meets Assumption 7.1."""
    derived = _derivation(
        _growth(*_GLOBAL),
        "The drift inequality holds by the same chain, with (7.7) bounding the oracle's increment.",
        f"{_DRIFT_ONLY}; {_SCOPE} or a localized one with (3.10) and (3.11); q for which (7.7) holds",
    )
    context = _drift_context(r"Q_\eta^{\mathrm{sg}}", "3*x^2", sigma=1)
    return by_displays(paper.displays("eq:sg-drift-condition"), context, derived)


note(
    "prop:moment-stability",
    "The proof fixes the margin λ_q/8 before (4.5) multiplies the remainder by C_q. The margin must be divided by C_q.",
)
note(
    "prop:hybrid-moment-stability",
    "The proof drops β⁻¹ from the noise. The constants change; the argument does not.",
)
for _label in ("prop:hybrid-moment-stability", "prop:sg-moment"):
    note(
        _label,
        "The existence of an invariant law uses the Feller property, but no hypothesis makes the kernel continuous"
        " in x.",
    )


@check(
    "prose:drift-equivalence",
    anchor="prop:moment-stability",
    says=[("prop:moment-stability", "equivalently")],
    weight=Weight.WORDING,
)
def equivalence(paper: Paper, speed: int = 2) -> Result:
    """The moment bound (4.3) is equivalent to the drift inequality (4.4)."""
    step, start = ETA**speed, sp.Symbol("y", positive=True)
    after = gaussian_norm_moment(2).xreplace({MEAN_SQUARE: (1 - step) ** 2 * start, VARIANCE: 2 * step, DIM: 1})
    chain = f"Y′ = (1 − h)Y + √(2h)·ξ with h = η^{speed}"
    bounded = inequality(
        f"For {chain}, a second moment of at most y ≥ 2 stays so, which is (4.3).",
        after,
        start,
        {start: above(2), ETA: between(0, 1)},
    )
    rate = sp.expand((1 - after.diff(start)) / ETA)
    if not bounded.holds or rate.subs(ETA, 0) > 0:
        return Result(Verdict.SUPPORTED, f"Both hold for {chain}.", "q = 2", steps=(str(bounded),))
    witness = (
        f"{chain} meets (4.3), but (4.4) needs c ≤ {str(rate.as_leading_term(ETA)).replace('*eta', 'η')}, which tends"
        " to 0"
    )
    return Result(
        Verdict.REFUTED,
        f'"Equivalently" is too strong: (4.4) gives (4.3), and not conversely. {witness}.',
        "as an equivalence for Markov chains; under the proposition's hypotheses both hold",
        {"witness": witness},
        (str(bounded),),
        'Write "Moreover".',
    )


@check(
    "thm:invariant-measure",
    reads=["eq:inv-moment-vq"],
    assumes=["def:admissible"],
    rests_on=["prop:moment-stability"],
)
def invariant_moments(paper: Paper) -> Result:
    """Every invariant law has moments that are bounded uniformly in η."""
    moment = Mean(Length(STATE) ** Q)
    # For b = −x and A = 1 the invariant law is normal, and its moments tend to positive limits.
    context = Context(
        {**MODEL, **MEASURES},
        [Instance({Q: 2, ALPHA: sp.Rational(1, 4), ETA: 1 / PATH, STATE: 1}, label="b = −x, A = 1")],
        Randomness(frozenset({STATE})),
        bounds=[Bound(moment, moment, _OFFSET / _RATE)],
        parameters=_RANGES,
    )
    derived = by_proof(
        drift_inequality.trajectory_proof(),
        "(4.4) gives E V ≤ C/c under every invariant law.",
        f"the moment bound, for {_SCOPE}; existence rests on the Krylov–Bogoliubov theorem, which we do not check",
    )
    return by_displays(paper.displays("eq:inv-moment-vq"), context, derived)


note(
    "thm:invariant-measure",
    "The proof cancels the mean of V before it is known to be finite. Apply the drift inequality to min(V, n) instead.",
)
exercised("def:admissible", "thm:invariant-measure", "thm:weak-consistency")
