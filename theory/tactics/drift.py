"""The outline of a drift inequality E‖x + Δ‖^q ≤ (1 − cη)‖x‖^q + Cη, and of what follows for a chain's moments."""

from collections.abc import Callable, Sequence
from itertools import product

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.renaming import is_named_by_author
from theory.logic.search.context import LARGE, SMALL, Stuck, attempt
from theory.logic.search.monomials import powers
from theory.logic.search.prover import Prover
from theory.logic.search.signs import remarked
from theory.logic.statements import Kind, at_most
from theory.logic.terms import OMEGA, Atom, Sort, Term, dot, mean, name_of, norm, symbol
from theory.tactics.roles import Move, fields_in, growth_orders, is_variable, kernel_move, modulus, moved_powers

_U, _Y = (symbol(name, sort=Sort.VECTOR) for name in ("u#1", "y#1"))  # a lemma's own variables
_TWO = tm.term(2)


def _increment(prover: Prover, move: Move, q: Term) -> Step:
    """‖x + u‖^q ≤ ‖x‖^q + q‖x‖^(q−2)⟨x, u⟩ + K(‖x‖^(q−2)‖u‖² + ‖u‖^q), with the move's step for u."""
    x, radius = move.state, move.radius
    inner, after, size = prover.fork(), norm(x + _U), norm(_U)
    square = inner.use(facts.norm_squared, x + _U)
    angle = inner.use(facts.below_absolute, dot(x, x + _U)), inner.use(facts.cauchy_schwarz, x, x + _U)
    gap = inner.sum(at_most((after - radius) ** 2, size**2), *((step, 2) for step in angle), (square, -1))
    taylor, weight = inner.use(facts.power_taylor, radius, after, q), q * radius ** (q - 2)
    curvature = q * (q - 1) * (radius ** (q - 2) + after ** (q - 2)) / 2
    bound = radius**q + weight * (dot(x, _U) + size**2 / 2) + curvature * size**2
    parts = taylor, (remarked(gap, "The norm moves by at most the step"), curvature), (square, -weight / 2)
    second_order = inner.sum(at_most(after**q, bound), *parts, squares=[((weight / 2,), after - radius)])
    inner.learn(remarked(second_order, "To second order"))
    general = inner.have(
        "The increment of a power",
        lambda k: at_most(after**q, radius**q + weight * dot(x, _U) + k * (radius ** (q - 2) * size**2 + size**q)),
    )
    if not general:
        raise Stuck
    return prover.specialised(general, {_U.atoms[0]: move.step})


def drift_growth(prover: Prover, t: Term, state: Term) -> None:
    """Learn that ‖b(x)‖ ≤ K(1 + ‖x‖^(r+1)), for each field b in the term whose Lipschitz constant grows like ‖x‖^r."""
    for field in fields_in(t, state):
        if field.free & OMEGA.free or not (lipschitz := modulus(prover, field.op)):
            continue
        inner, origin = prover.fork(), tm.substitute(field.term, {state.atoms[0]: tm.ZERO})
        inner.instantiate(tm.ZERO, Sort.VECTOR)
        inner.learn(inner.use(facts.triangle, field.term - origin, origin))
        bound = 1 + norm(state) ** (lipschitz.order + 1)
        if lemma := inner.bounded("The drift grows like a power", norm(field.term), bound):
            prover.learn(lemma)


def _has_envelope(prover: Prover, field: Atom, atoms: Sequence[Atom]) -> bool:
    """Whether a known inequality ties the field's size to another function among the atoms, with no step size."""
    others = {a for a in atoms if a.args and is_named_by_author(a) and name_of(a) != field.op}
    known = (step.claim.term for step in prover.inequalities)
    ties = (t for t in known if norm(field.term).atom in t.atoms and others & {*tm.within(t)})
    return any(not prover.search.varies(tm.total(v.term for v in t.free - field.free)) for t in ties)


def growth(prover: Prover, goal: Term) -> None:
    """For a polynomial bound that needs one on a field, of which only a Lipschitz condition is known."""
    atoms = list(tm.within(goal))
    for state in (a.term for a in atoms if is_variable(a.term, Sort.VECTOR)):
        weights = [a.args[1].free for a in atoms if a.op == tm.POWER and a.args[0] == norm(state)]
        for field in fields_in(tm.total(a.term for a in atoms), state):
            lipschitz = modulus(prover, field.op)
            is_polynomial = lipschitz and any(w & (lipschitz.order.free | prover.search.open) for w in weights)
            if is_polynomial and not _has_envelope(prover, field, atoms):
                drift_growth(prover, field.term, state)


def _step_sizes(prover: Prover, move: Move, q: Term) -> None:
    """Learn how large the drift, its denominator and the moments of the step may be."""
    eta, alpha, radius, size = move.step_size, move.taming, move.radius, norm(move.drift)
    is_linear = prover.bounded("The step is effectively linear", size, eta ** (1 - alpha) * (1 + radius))
    if is_linear and not prover.sign(1 - 2 * alpha, True):  # then only one factor of the square is bounded so
        drift_growth(prover, move.drift, move.state)
    for order in growth_orders(prover, move.denominator, radius):
        if prover.bounded("The denominator grows like a power", move.denominator, 1 + radius**order):
            break
    # An oracle's increment is like the drift's, unless a hypothesis bounds it by a power of η.
    given = (h.relation.term for h in prover.search.statement.hypotheses if h.relation.is_inequality)
    is_scaled = any(a.op == tm.MEAN and eta.free <= a.free for t in given for a in t.atoms)
    has_oracle = len(move.step - move.drift) > 1
    for j in dict.fromkeys((_TWO, q)):
        prover.instantiate(j)
        oracle = eta ** (j * (1 - alpha)) * (1 + radius**j) if is_scaled and has_oracle else tm.ZERO
        prover.bounded("A moment of the step", mean(norm(move.step) ** j), size**j + eta ** (j / 2) + oracle)


def increments(prover: Prover, goal: Term) -> None:
    """For ‖x + u‖^q."""
    for move, q in moved_powers(goal):
        if prover.sign(q - 2) and q.number != 2:
            prover.learn(_increment(prover, move, q))


def one_step(prover: Prover, goal: Term) -> None:
    """For E‖x + Δ‖^q."""
    means = (tm.opened(a)[0] for a in goal.atoms if a.op == tm.MEAN and a.args[0] == tm.CHANCE)
    for move, q in dict.fromkeys(pair for body in means for pair in moved_powers(body)):
        _step_sizes(prover, move, q)
        pointwise = _increment(prover, move, q)
        average = prover.use(facts.mean_monotone, pointwise.claim.term, tm.CHANCE, OMEGA, given=[pointwise])
        prover.learn(prover.restated(average, "The noise is centred, so on average"))


def _drift(prover: Prover, move: Move, q: Term) -> tuple[tuple[Term, ...], list[Step]]:
    """The arguments and premises that the theorems on Markov chains share."""
    v, after = 1 + move.radius**q, move.state + move.step
    eta = Move(move.state, prover.form(move.step)).step_size
    with prover.constants(c=SMALL, C=LARGE) as (rate, offset):
        claim = at_most(mean(1 + norm(after) ** q), (1 - rate * eta) * v + offset * eta)
        inner = prover.fork()
        one_step(inner, inner.form(claim.term))
        steps = [remarked(inner.prove(claim), "The drift inequality"), prover.prove(at_most(rate * eta, 1))]
    for j in (_TWO, q):
        prover.instantiate(j)
    return (v, move.state, after, rate * eta, offset * eta), steps


def _moment_order(prover: Prover, goal: Term) -> Term:
    """An order q ≥ 2 that is no lower than that of any moment in the goal."""
    bodies = (tm.opened(a)[0] for a in tm.within(goal) if a.op == tm.MEAN)
    orders = [s for body in bodies for base, s in powers(body).items() if base.atom and base.atom.op == tm.NORM]
    parameters = [a.term for a in prover.search.statement.atoms if a in prover.search.statement.free]
    candidates = [*orders, _TWO, *(t for t in parameters if is_variable(t, Sort.NUMBER))]
    return next((q for q in candidates if all(prover.sign(q - s) for s in (_TWO, *orders))), _TWO)


def long_run(prover: Prover, goal: Term) -> None:
    """For moments along a chain or under an invariant law, and for the existence of one."""
    atoms = list(tm.within(goal))
    laws = {claim.term: claim.args[1] for claim in prover.predicates if claim.kind is Kind.INVARIANT}
    chains = [a for a in atoms if a.op == "⟳"]
    integrals = [a.term for a in atoms if a.term in laws]
    kernel = [*(a.args[0] for a in chains), *(laws[law] for law in integrals), goal][0]
    if not (move := kernel_move(kernel)):
        return
    # The drift inequality says nothing of a function that has no part in the chain.
    in_chain = {name_of(a) for t in (kernel, *(a.term for a in chains)) for a in tm.within(t)}
    if any(is_named_by_author(a) and move.state in a.args and name_of(a) not in in_chain for a in atoms):
        return
    q = _moment_order(prover, goal)
    args, given = _drift(prover, move, q)
    uses: list[tuple[Callable[..., facts.Instance], list[Term]]] = [
        (facts.trajectory_moment, [a.args[1].atoms[0].args[1], a.args[2]]) for a in chains
    ]
    for fact, more in [*uses, *((facts.stationary_moment, [law]) for law in integrals)]:
        for finite in (True, False):
            prover.learn(remarked(prover.use(fact, *args, *more, finite, given=given), "" if finite else "So"))
    nested = any(a.op == tm.MEAN and a.args[0] == tm.CHANCE for a in atoms)
    for law, fact in product(integrals if nested else (), (facts.invariance_integrable, facts.invariance)):
        prover.learn(prover.use(fact, args[0], law, move.state, args[2]))
    if goal == kernel:
        _continuous(prover, move)
        prover.learn(prover.use(facts.krylov_bogoliubov, q, *args[1:], given=given))


def _continuous(prover: Prover, move: Move) -> None:
    """Learn that each field in the step that is Lipschitz near each point is continuous."""
    x = move.state
    for field in fields_in(move.step, x):
        if not (lipschitz := modulus(prover, field.op)) or not prover.sign(order := lipschitz.order):
            continue
        inner, gap = prover.fork(), norm(field.term - tm.substitute(field.term, {x.atoms[0]: _Y}))
        inner.instantiate(_Y)
        with inner.constants(K=LARGE) as (k,):
            step = attempt(inner.prove, at_most(gap, k * (1 + norm(x) ** order + norm(_Y) ** order) * norm(x - _Y)))
        if step:
            prover.learn(prover.use(facts.lipschitz, field.term, x, _Y, k, order, given=[step]))
