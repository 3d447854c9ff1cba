"""The outline of the drift inequality: Lemma 4.2, Propositions 4.3, 4.6 and 7.2, and what follows for moments.

An outline only names lemmas. The search proves each from whatever hypotheses there are, or leaves it out.
"""

from collections.abc import Callable, Iterator
from itertools import product

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import LARGE, SMALL, Stuck, attempt
from theory.logic.search.monomials import powers
from theory.logic.search.prover import Prover
from theory.logic.search.signs import remarked
from theory.logic.statements import Kind, at_most
from theory.logic.terms import OMEGA, Sort, Term, dot, mean, norm, symbol

X, _U = symbol("x", sort=Sort.VECTOR), symbol("u#1", sort=Sort.VECTOR)
ETA, ALPHA, ORDER = symbol("η"), symbol("α"), symbol("r")
RADIUS, _DRIFT = norm(X), symbol("b", X, sort=Sort.VECTOR)


def _moved(t: Term) -> Iterator[tuple[Term, Term]]:
    """Each (u, q) for which ‖x + u‖^q stands in the term."""
    for base, q in (pair for part in t for pair in powers(part).items()):
        a = base.atom
        if a and a.op == tm.NORM and a.args[0].sort is Sort.VECTOR and len(a.args[0]) > 1:
            yield from ((side - X, q) for side in (a.args[0], -a.args[0]) if X in list(side))


def _increment(prover: Prover, u: Term, q: Term) -> Step:
    """‖x + u‖^q ≤ ‖x‖^q + q‖x‖^(q−2)⟨x, u⟩ + K(‖x‖^(q−2)‖u‖² + ‖u‖^q)."""
    inner, after, size = prover.fork(), norm(X + _U), norm(_U)
    square = inner.use(facts.norm_squared, X + _U)
    angle = inner.use(facts.below_absolute, dot(X, X + _U)), inner.use(facts.cauchy_schwarz, X, X + _U)
    gap = inner.sum(at_most((after - RADIUS) ** 2, size**2), *((step, 2) for step in angle), (square, -1))
    taylor, weight = inner.use(facts.power_taylor, RADIUS, after, q), q * RADIUS ** (q - 2)
    curvature = q * (q - 1) * (RADIUS ** (q - 2) + after ** (q - 2)) / 2
    bound = RADIUS**q + weight * (dot(X, _U) + size**2 / 2) + curvature * size**2
    parts = taylor, (remarked(gap, "The norm moves by at most the step"), curvature), (square, -weight / 2)
    inner.learn(
        remarked(
            inner.sum(at_most(after**q, bound), *parts, squares=[((weight / 2,), after - RADIUS)]), "To second order"
        )
    )
    found = inner.have(
        "The increment of a power",
        lambda k: at_most(after**q, RADIUS**q + weight * dot(X, _U) + k * (RADIUS ** (q - 2) * size**2 + size**q)),
    )
    if not found:
        raise Stuck
    return prover.specialised(found, {_U.atoms[0]: u})


def drift_growth(prover: Prover, step: Term) -> None:
    for field in (a.term for a in step.atoms if a.sort is Sort.VECTOR and X in a.args and not a.free & OMEGA.free):
        inner, origin = prover.fork(), tm.substitute(field, {X.atoms[0]: tm.ZERO})
        inner.instantiate(tm.ZERO, Sort.VECTOR)
        inner.learn(inner.use(facts.triangle, field - origin, origin))
        if found := inner.bounded("The drift grows like a power", norm(field), 1 + RADIUS ** (ORDER + 1)):
            prover.learn(found)


def growth(prover: Prover, goal: Term) -> None:
    """For a polynomial bound that needs one on b, where only a Lipschitz condition is known."""
    atoms = list(tm.within(goal))
    weights = (a.args[1].free for a in atoms if a.op == tm.POWER and a.args[0] == RADIUS)
    if (
        _DRIFT.atom in atoms
        and all(a.op not in ("A", "Ā") for a in atoms)
        and any(w & (ORDER.free | prover.search.open) for w in weights)
    ):
        drift_growth(prover, _DRIFT)


def _step_sizes(prover: Prover, step: Term, q: Term) -> None:
    drift = tm.total(part for part in step if not part.free & OMEGA.free)
    size, linear = norm(drift), ETA ** (1 - ALPHA) * (1 + RADIUS)
    denominator = tm.product(
        base**-s for part in drift for base, s in powers(part).items() if base.atoms and base.atoms[0].op == tm.GROUP
    )
    is_linear = prover.bounded("The step is effectively linear", size, linear)
    if is_linear and not prover.sign(1 - 2 * ALPHA, True):  # then only one factor of the square is bounded so
        drift_growth(prover, drift)
    about = (known.claim.term for known in prover.inequalities if {*known.claim.term.atoms} & {*tm.within(denominator)})
    orders = [
        s for t in about for part in t if (s := powers(part).get(RADIUS)) and s.free and not prover.search.varies(s)
    ]
    for order in dict.fromkeys([*orders, ORDER]):
        if prover.bounded("The denominator grows like a power", denominator, 1 + RADIUS**order):
            break
    for j in dict.fromkeys((tm.term(2), q)):
        prover.instantiate(j)
        # An oracle's increment is like the drift's, unless a hypothesis bounds it by a power of η.
        given = (h.relation for h in prover.search.statement.hypotheses if h.relation.is_inequality)
        scaled = any(a.op == tm.MEAN and ETA.free <= a.free for relation in given for a in relation.term.atoms)
        oracle = ETA ** (j * (1 - ALPHA)) * (1 + RADIUS**j) * int(scaled and len(step - drift) > 1)
        prover.bounded("A moment of the step", mean(norm(step) ** j), size**j + ETA ** (j / 2) + oracle)


def increments(prover: Prover, goal: Term) -> None:
    for u, q in dict.fromkeys(_moved(goal)):
        if prover.sign(q - 2) and q.number != 2:
            prover.learn(_increment(prover, u, q))


def one_step(prover: Prover, goal: Term) -> None:
    """For E‖x + Δ‖^q."""
    means = (tm.opened(a)[0] for a in goal.atoms if a.op == tm.MEAN and a.args[0] == tm.CHANCE)
    for step, q in dict.fromkeys(pair for body in means for pair in _moved(body)):
        _step_sizes(prover, step, q)
        pointwise = _increment(prover, step, q)
        average = prover.use(facts.mean_monotone, pointwise.claim.term, tm.CHANCE, OMEGA, given=[pointwise])
        prover.learn(prover.restated(average, "The noise is centred, so on average"))


def _drift(prover: Prover, after: Term, q: Term) -> tuple[tuple[Term, ...], list[Step]]:
    """The arguments and premises that the theorems on Markov chains share."""
    v = 1 + RADIUS**q
    with prover.constants(c=SMALL, C=LARGE) as (rate, offset):
        claim = at_most(mean(1 + norm(after) ** q), (1 - rate * ETA) * v + offset * ETA)
        inner = prover.fork()
        one_step(inner, inner.form(claim.term))
        steps = [remarked(inner.prove(claim), "The drift inequality"), prover.prove(at_most(rate * ETA, 1))]
    for j in (tm.term(2), q):
        prover.instantiate(j)
    return (v, X, after, rate * ETA, offset * ETA), steps


def _after(kernel: Term) -> Term:
    return kernel.atoms[0].args[1].atoms[0].args[1]


def long_run(prover: Prover, goal: Term) -> None:
    """For moments along a chain or under an invariant law, and for the existence of one."""
    atoms, order = list(tm.within(goal)), symbol("q")
    laws = {claim.term: claim.args[1] for claim in prover.predicates if claim.kind is Kind.INVARIANT}
    chains = [a for a in atoms if a.op == "⟳"]
    integrals = [a.term for a in atoms if a.term in laws]
    kernels = [*(a.args[0] for a in chains), *(laws[law] for law in integrals)] or [goal] * (goal.sort is Sort.FUNCTION)
    kernels = [k for k in kernels if k.atoms[0].args[1].sort is Sort.FUNCTION]
    if not kernels or any(a.op.startswith("∇∇") or a.op in ("H", "u_H") for a in atoms):
        return
    args, given = _drift(
        prover, _after(kernels[0]), order if order.free <= prover.search.statement.free else tm.term(2)
    )
    uses: list[tuple[Callable[..., facts.Instance], list[Term]]] = [
        (facts.trajectory_moment, [a.args[1].atoms[0].args[1], a.args[2]]) for a in chains
    ]
    for fact, more in [*uses, *((facts.stationary_moment, [law]) for law in integrals)]:
        for finite in (True, False):
            prover.learn(remarked(prover.use(fact, *args, *more, finite, given=given), "" if finite else "So"))
    nested = any(a.op == tm.MEAN and a.args[0] == tm.CHANCE for a in atoms)
    for law, fact in product(integrals if nested else (), (facts.invariance_integrable, facts.invariance)):
        prover.learn(prover.use(fact, args[0], law, X, args[2]))
    if goal.sort is Sort.FUNCTION:
        _continuous(prover, args[2])
        q = next(iter(powers(args[0] - 1).values()))
        prover.learn(prover.use(facts.krylov_bogoliubov, q, *args[1:], given=given))


def _continuous(prover: Prover, after: Term) -> None:
    """A drift that is Lipschitz near each point."""
    y = symbol("y", sort=Sort.VECTOR)
    for field in (a.term for a in after.atoms if a.sort is Sort.VECTOR and X in a.args):
        gap = norm(field - tm.substitute(field, {X.atoms[0]: y}))
        weight = 1 + RADIUS**ORDER + norm(y) ** ORDER
        with prover.constants(K=LARGE) as (k,):
            step = attempt(prover.prove, at_most(gap, k * weight * norm(X - y)))
        if step and prover.sign(ORDER):
            prover.learn(prover.use(facts.lipschitz, field, X, y, k, ORDER, given=[step]))
