"""The outline of bounds on a one-step residual (E f(x + Δ) − f(x))/η − ℒf(x), and on a stationary bias."""

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.renaming import is_named_by_author
from theory.logic.search.context import EXPONENT, LARGE, Part, Stuck, attempt
from theory.logic.search.monomials import coefficient, factors, integrand, powers
from theory.logic.search.prover import Prover
from theory.logic.search.signs import remarked
from theory.logic.statements import Kind, Relation, at_most, integrable
from theory.logic.terms import CHANCE, OMEGA, Sort, Term, apply, dot, mean, name_of, norm, symbol
from theory.tactics.drift import drift_growth
from theory.tactics.roles import Modulus, Move, kernel_move, modulus, moves_to


def _polynomially(prover: Prover, move: Move, remark: str, small: Term, large: Term) -> Step:
    """small ≤ K(1 + ‖x‖^M)·large."""
    with prover.constants(M=EXPONENT, K=LARGE) as (power, constant):
        found = prover.prove(at_most(small, constant * (1 + move.radius**power) * large))
    return prover.learn(remarked(found, remark))


def _taylor(prover: Prover, f: str, move: Move, smoothness: Modulus) -> tuple[Term, Step]:
    """The mean remainder of f(x + Δ) after second order, and a bound on it."""
    x, step, gamma, growth = move.state, move.step, smoothness.holder, smoothness.order
    order = move.step_size ** (1 + gamma / 2)
    gradient, hessian = symbol(f"∇{f}", x, sort=Sort.VECTOR), symbol(f"∇∇{f}", x, sort=Sort.MATRIX)
    h = symbol("h#1", sort=Sort.VECTOR)
    inner, between = prover.fork(), facts.intermediate(f, x, h)
    inner.instantiate(x + between * h)
    for end in (False, True):
        inner.learn(inner.use(facts.taylor_point, f, x, h, end))
    rest = symbol(f, x + h) - symbol(f, x) - dot(gradient, h) - dot(h, apply(hessian, h)) / 2
    change = symbol(f"∇∇{f}", x + between * h, sort=Sort.MATRIX) - hessian
    inner.learn(inner.use(facts.taylor, f, x, h))
    form = inner.use(facts.cauchy_schwarz, h, apply(change, h)), (inner.use(facts.operator_norm, change, h), norm(h))
    inner.learn(remarked(inner.sum(at_most(2 * norm(rest), norm(change) * norm(h) ** 2), *form), "The remainder"))
    weight = (1 + move.radius**growth) * norm(h) ** (2 + gamma) + norm(h) ** (2 + gamma + growth)
    if not (general := inner.bounded("The Hessian is Hölder, so", norm(rest), weight)):
        raise Stuck
    pointwise = prover.specialised(general, {h.atoms[0]: step})
    rest = tm.substitute(rest, {h.atoms[0]: step})
    for j in (tm.term(2), 2 + gamma, 2 + gamma + growth):
        prover.instantiate(j)
    finite = prover.use(facts.dominated, rest, pointwise.claim.term + norm(rest), CHANCE, OMEGA, given=[pointwise])
    prover.learn(finite)
    moved = symbol(f, x + step)
    prover.learn(prover.use(facts.integrable_sum, moved, CHANCE, OMEGA, tm.ZERO, tm.ONE, rest, tm.ONE, moved - rest))
    prover.learn(prover.use(facts.integrable_norm, rest, CHANCE, OMEGA))
    drift_growth(prover, step, x)
    for j in (2 + gamma, 2 + gamma + growth):
        _polynomially(prover, move, "A moment of the step", mean(norm(step) ** j), order)
    inner = prover.fork()
    inner.learn(inner.use(facts.jensen, rest, tm.ONE, CHANCE, OMEGA))
    inner.learn(inner.use(facts.mean_monotone, pointwise.claim.term, CHANCE, OMEGA, given=[pointwise]))
    remainder = _polynomially(inner, move, "The mean remainder", norm(mean(rest)), order)
    return mean(rest), remainder


def one_step_residual(prover: Prover, goal: Term) -> None:
    """For a goal with E f(x + Δ), in which the Hessian of f is Hölder continuous."""
    for a in tm.within(goal):
        moved = tm.opened(a)[0].atom if a.op == tm.MEAN and a.args[0] == CHANCE else None
        if not moved or len(moved.args) != 1 or not (moves := moves_to(moved.args[0])):
            continue
        if not (smoothness := modulus(prover, f"∇∇{moved.op}")):
            continue
        rest, bound = _taylor(prover, moved.op, moves[0], smoothness)
        for size in (b for b in goal.atoms if b.op == tm.NORM and a in b.args[0].atoms):
            # What is left of the residual without the remainder has no mean of f in it.
            scale = tm.total(c for c, m in tm.split(size.args[0], lambda b, a=a: b is a) if m != tm.ONE)  # type: ignore[misc]
            same, parts = _regrouped(prover, prover.form(size.args[0] - scale * rest))
            hole, whole = symbol("#"), scale * rest + tm.total(parts)
            equal = prover.sum(Relation(Kind.ZERO, (size.args[0] - whole,)), (same, 1))
            steps: list[Part] = [
                (prover.use(facts.leibniz, norm(hole), hole, size.args[0], whole, given=[equal]), -1),
                prover.use(facts.triangle, scale * rest, *parts),
                (prover.use(facts.norm_scaled, scale, rest), -1),
            ]
            bounds = [_size(prover.fork(), part, moves[0], smoothness.holder) for part in parts]
            large = tm.total(step.claim.term + norm(part) for step, part in zip(bounds, parts, strict=True))
            claim = at_most(size.term, prover.form(large + norm(scale) * (bound.claim.term + norm(rest))))
            prover.learn(remarked(prover.sum(claim, *steps, *bounds, (bound, norm(scale))), "Term by term"))


def _size(prover: Prover, part: Term, move: Move, gamma: Term) -> Step:
    """A term is of the Euler residual's order, or else a polynomial times its factors that are not about f."""
    own = tm.product(a.term**n for a, n in factors(part) if "∇" not in a.key and tm.GROUP + ":" not in a.key)
    drifts = (norm(v) for a in part.atoms if a.op == tm.DOT for v in a.args if "∇" not in v.key)
    eta = move.step_size
    is_euler = bool(prover.sign(powers(part).get(eta, tm.ZERO) - gamma / 2))
    scale = eta ** (gamma / 2) if is_euler else own * tm.product(drifts)
    return _polynomially(prover, move, "A term", norm(part), scale)


def _regrouped(prover: Prover, t: Term) -> tuple[Step, list[Term]]:
    """The summands, with b/D − b written as a multiple of D − 1, and the equation for that."""
    for part in t:
        for base in (b for b, s in powers(part).items() if s.number == -1 and b.atoms and b.atoms[0].op == tm.GROUP):
            if -(plain := prover.form(part * base)) in list(t):
                changed = t - part + plain - part * (base.atoms[0].args[0] - 1)
                return prover.vanishes(t - changed), list(prover.form(changed))
    return prover.vanishes(tm.ZERO), list(t)


def _poisson_equation(prover: Prover, state: Term) -> tuple[Step, str] | None:
    """A known equation with a Hessian at the state, and the name of the function that solves it."""
    for step in prover.equations:
        for a in tm.within(step.claim.term):
            if a.op == f"∇∇{name_of(a)}" and a.args == (state,):
                return step, name_of(a)
    return None


def stationary_bias(prover: Prover, goal: Term) -> None:
    """The Poisson equation and invariance make the bias a mean of one-step residuals."""
    for claim in [
        c for c in prover.predicates if c.kind is Kind.INVARIANT and any(c.term.atom is a for a in tm.within(goal))
    ]:
        move = kernel_move(claim.args[1])
        if not move or not (equation := _poisson_equation(prover, move.state)):
            continue
        (poisson, solution), law, x, after = equation, claim.term, move.state, move.state + move.step
        f = symbol(solution, x)
        if not attempt(prover.show, integrable(f, law, x)):
            continue
        prover.learn(prover.use(facts.invariance_integrable, f, law, x, after))
        prover.learn(remarked(prover.use(facts.invariance, f, law, x, after), "By invariance"))
        prover.learn(
            remarked(
                prover.use(facts.mean_of_zero, poisson.claim.term, law, x, given=[poisson]),
                "The Poisson equation, integrated",
            )
        )
        for body in (tm.opened(a)[0] for a in goal.atoms if a.op == tm.MEAN):
            if body.atom and body.atom.op == tm.NORM:
                prover.learn(prover.use(facts.jensen, body.atom.args[0], tm.ONE, law, x))
                return
        if any(a.op == tm.NORM for a in goal.atoms):
            quotient = (mean(symbol(solution, after)) - f) / Move(x, prover.form(move.step)).step_size
            _integrated(prover, goal, law, x, poisson.claim.term, quotient)


def _integrated(prover: Prover, goal: Term, law: Term, x: Term, poisson: Term, quotient: Term) -> None:
    """The printed bound's integrand bounds the residual at each point."""
    observables = (a for a in poisson.atoms if is_named_by_author(a) and a.args == (x,) and a.op == name_of(a))
    observable = next((a.term for a in observables), None)
    if observable is None or (scale := dict(poisson.items()).get(((observable.atoms[0], 1),))) is None:
        raise Stuck
    residual = tm.total(part for part in observable - poisson / scale if part.free & x.free) - quotient
    bound = integrand(tm.total(part for part in goal if coefficient(part) > 0), law)
    inner = prover.fork()
    one_step_residual(inner, inner.form(norm(residual)))
    pointwise = remarked(inner.prove(at_most(norm(residual), bound)), "At each point")
    prover.learn(prover.use(facts.dominated, residual, bound, law, x, given=[pointwise]))
    prover.learn(prover.use(facts.integrable_norm, residual, law, x))
    steps = (
        prover.use(facts.jensen, residual, tm.ONE, law, x),
        prover.use(facts.mean_monotone, pointwise.claim.term, law, x, given=[pointwise]),
    )
    prover.learn(prover.sum(at_most(norm(mean(residual, law, x)), mean(bound, law, x)), *steps))
