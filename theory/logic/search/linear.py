"""Inequalities with explicit constants: a nonnegative combination of known products, by linear programming."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import Stuck, attempt
from theory.logic.search.monomials import coefficient, common_factor, factors, magnitude, monic, powers, without
from theory.logic.search.signs import Signs
from theory.logic.statements import Kind, Relation, at_most
from theory.logic.terms import ONE, Term

_ROUNDS, _CANDIDATES, _RESOURCES = 3, 350, 2_000_000
_RATIOS = (1, 2, Fraction(1, 2), 3, Fraction(1, 3))
_Candidate = tuple[tuple[Step | Term, ...], Term]  # factors, and a term whose square is one more


def weights(
    target: Term, columns: Sequence[Term], free: Sequence[bool], strict: Sequence[bool] | None
) -> list[Fraction]:
    """Weights with Σ weight·column = target, nonnegative unless free; with `strict`, positive for one so marked."""
    import z3  # slow to import

    def number(value: tm.Number) -> str:
        size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
        return f"(- {size})" if value < 0 else size

    rows: dict[tm.Monomial, list[str]] = {monomial: [] for monomial, _ in target.items()}
    lines = [f"(declare-const w{i} Real)" + f"(assert (>= w{i} 0.0))" * (not f) for i, f in enumerate(free)]
    for i, column in enumerate(columns):
        for monomial, c in column.items():
            rows.setdefault(monomial, []).append(f"(* {number(c)} w{i})")
    wanted = dict(target.items())
    lines += [f"(assert (= (+ 0.0 {' '.join(row)}) {number(wanted.get(m, 0))}))" for m, row in rows.items()]
    if strict is not None:
        lines.append(f"(assert (> (+ 0.0 {' '.join(f'w{i}' for i, sure in enumerate(strict) if sure)}) 0.0))")
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(rlimit=_RESOURCES)
    solver.from_string("".join(lines))
    if solver.check() != z3.sat:
        raise Stuck
    model = solver.model()
    found = {variable.name(): model[variable].as_fraction() for variable in model.decls()}
    return [Fraction(found.get(f"w{i}", 0)) for i in range(len(columns))]


def by_combination(context: Signs, claim: Relation) -> Step:
    multiplier, target, same = context.cleared(claim.term)
    shared = monic(common_factor(target)) if target and claim.kind is Kind.NONNEGATIVE else ONE
    shared = shared if context.sign(shared) else ONE
    goal = Relation(claim.kind, (tm.total(without(part, shared) for part in target),))
    with context.search.at_most(context.search.budget // 2):
        found = attempt(_combined, context, goal, own=True) or _combined(context, goal, own=False)
    return context.sum(claim, (found, shared * multiplier**-1), (same, multiplier**-1))


def _combined(context: Signs, claim: Relation, *, own: bool) -> Step:
    target = claim.term
    candidates = _candidates(context, target, own)
    context.search.spend(20 + len(candidates))
    steps = [[f for f in parts if isinstance(f, Step)] for parts, _ in candidates.values()]
    free = [bool(found) and found[0].claim.kind is Kind.ZERO for found in steps]
    strict = None
    if claim.kind is Kind.POSITIVE:
        strict = [root == ONE and all(_positive(context, f) for f in parts) for parts, root in candidates.values()]
    chosen = zip(weights(target, list(candidates), free, strict), candidates.values(), strict=True)
    squares = [((*parts, weight), root) for weight, (parts, root) in chosen if weight]
    return context.sum(claim, squares=squares)


def _bases(t: Term) -> set[Term]:
    return {base for part in t for base in powers(part)}


def _positive(context: Signs, factor: Step | Term) -> bool:
    return factor.claim.kind is Kind.POSITIVE if isinstance(factor, Step) else bool(context.sign(factor, True))


def _plain(context: Signs, step: Step) -> Step:
    multiplier, t, same = context.cleared(step.claim.term)
    return context.sum(Relation(step.claim.kind, (t,)), (step, multiplier), (same, -1))


def _candidates(context: Signs, target: Term, own: bool) -> dict[Term, _Candidate]:
    """Work back from each monomial that the target lacks, to the products that could supply it.

    With `own`, only from what is known about the target's own bases.
    """
    raw = [*context.inequalities, *context.equations]
    raw += [step for step in _textbook(context, [target, *(s.claim.term for s in context.inequalities[-4:])]) if step]
    known = [step for step in (attempt(_plain, context, step) for step in raw) if step and step.claim.term]
    known = [step for step in known if not own or _bases(step.claim.term) <= _bases(target)]
    near = [
        s for s in known if s.claim.is_inequality and len(s.claim.term) > 1 and {*s.claim.term.atoms} <= {*target.atoms}
    ]
    pool: list[tuple[Step, ...]] = [*((step,) for step in known), *combinations(near[:8], 2)]
    values = [context.form(tm.product(step.claim.term for step in steps)) for steps in pool]
    found: dict[Term, _Candidate] = {}
    seen: set[Term] = set()
    lacking = list(target)

    def add(value: Term, parts: tuple[Step | Term, ...], root: Term = ONE) -> None:
        if value and value not in found and len(found) < _CANDIDATES:
            found[value] = parts, root
            lacking.extend(-value)
            if isinstance(parts[0], Step) and parts[0].claim.kind is Kind.ZERO:
                lacking.extend(value)

    for turn in range(_ROUNDS):
        present = {monic(part) for t in (target, *found) for part in t}
        current, lacking = lacking, []
        for part in current:
            part = monic(part) * (1 if coefficient(part) > 0 else -1)
            if part in seen or context.sign(part):
                continue
            seen.add(part)
            for steps, value in zip(pool, values, strict=True):
                for summand in value:
                    scale = context.quotient(part * magnitude(summand), summand)
                    if not scale or not (steps[0].claim.kind is Kind.ZERO or context.sign(scale)):
                        continue
                    scaled = context.form(value * scale)
                    if summand.number is None or scale.number or {*map(monic, scaled)} <= present:
                        add(scaled, (*steps, scale))
            for scale, root in _squares(context, part, present) if turn < 2 else ():
                add(context.form(scale * root * root), (scale,), root)
    for part in dict.fromkeys(monic(part) for t in (target, ONE, *found) for part in t):
        found |= {side: ((side,), ONE) for side in (part, -part) if side not in found and context.sign(side)}
    return found


def _squares(context: Signs, part: Term, present: set[Term]) -> Iterator[tuple[Term, Term]]:
    """c·(a ± kb)², where the part is c·a·b and both c·a² and c·b² occur."""
    for first, second in combinations(sorted(present, key=lambda t: t.key)[:40], 2):
        one, other = dict(factors(first)), dict(factors(second))
        if monic(part) * monic(part) != first * second:
            roots = (
                {*powers(first), *powers(second)} >= {*powers(part)} and context.sign(first) and context.sign(second)
            )
            if roots and context.form(monic(part) ** 2 - first * second) == tm.ZERO:
                a, b = (context.form(t ** Fraction(1, 2)) for t in (first, second))
                yield from ((ONE, a + b * k * coefficient(part)) for k in _RATIOS)
        else:
            scale = tm.product(a.term ** min(n, other.get(a, 0)) for a, n in one.items())
            a, b = (
                tm.product(x.term ** (max(0, n - v.get(x, 0)) // 2) for x, n in u.items())
                for u, v in ((one, other), (other, one))
            )
            if context.sign(scale):
                yield from ((scale, a + b * k * coefficient(part)) for k in _RATIOS)


def _textbook(context: Signs, terms: Sequence[Term]) -> Iterator[Step | None]:
    """Instances of the facts about the atoms that occur."""
    atoms = list(dict.fromkeys(a for t in terms for a in t.atoms))
    atoms = list(dict.fromkeys([*atoms, *(b for a in atoms if a.op == tm.POWER for b in a.args[0].atoms)]))
    exponents: dict[Term, list[Term]] = {}
    for base, s in (pair for part in terms[0] for pair in powers(part).items()):
        exponents.setdefault(base, [tm.ZERO]).extend({s} - {*exponents.get(base, ())})
    for a in atoms:
        if a.op == tm.HINGE:
            yield from context.hinge_bounds(a)
        elif a.op == tm.DOT:
            yield from (
                context.sum(
                    at_most(s * a.term, tm.product(map(tm.norm, a.args))),
                    context.use(facts.below_absolute, s * a.term),
                    context.use(facts.cauchy_schwarz, *a.args),
                )
                for s in (1, -1)
            )
            yield context.use(facts.cauchy_schwarz, *a.args)
        elif a.op == tm.NORM:
            yield from _norms(context, a.args[0])
        elif a.op == tm.POWER and context.sign(a.args[1]):
            yield from _powers(context, *a.args)
    for base, found in exponents.items():
        for s, t in permutations(found if any(s.number is None or s.number % 1 for s in found) else (), 2):
            yield attempt(context.use, facts.power_monotone, base, ONE, s - t)
            yield attempt(context.use, facts.power_monotone, ONE, base, s - t)
    for a, b in permutations((a for a in atoms if a.op == tm.POWER), 2):
        if a.args[1] == b.args[1]:
            yield attempt(context.use, facts.power_monotone, a.args[0], b.args[0], a.args[1])


def _norms(context: Signs, t: Term) -> Iterator[Step | None]:
    if t.sort is tm.Sort.NUMBER:
        yield from (context.use(facts.below_absolute, side) for side in (t, -t))
    if t.atom and t.atom.op == tm.APPLY:
        yield context.use(facts.operator_norm, *t.atom.args)
    elif t.atom and t.atom.op == tm.DOT:
        yield context.use(facts.cauchy_schwarz, *t.atom.args)
    elif len(t) > 1:
        yield context.use(facts.triangle, *t)
        yield from (context.use(facts.triangle, t, part - t) for part in t)


def _powers(context: Signs, base: Term, s: Term) -> Iterator[Step | None]:
    yield attempt(context.use, facts.bernoulli, base, s)
    a = base.atom
    if a and a.op in (tm.NORM, tm.GROUP) and len(a.args[0]) == 2:
        first, second = (tm.norm(part) for part in a.args[0])
        below = context.use(facts.triangle, *a.args[0])
        brackets = (context.use(facts.brackets, a.args[0]), -1) if a.op == tm.GROUP else ()
        if order := attempt(context.sum, at_most(base, first + second), below, *filter(None, [brackets])):
            raised = attempt(context.use, facts.power_monotone, base, first + second, s, given=[order])
            if raised and (convex := attempt(context.use, facts.power_convex, first, second, s)):
                yield context.sum(at_most(0, raised.claim.term + convex.claim.term), raised, convex)
