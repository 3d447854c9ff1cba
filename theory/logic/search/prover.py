"""The search for a proof of a statement. An outline may add lemmas on the way; the checker has the last word."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice

from theory.errors import Undecided
from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Cases, Combine, Given, Product, Rejected, Specialise, Step, Theorem, check
from theory.logic.printing import show_relation
from theory.logic.renaming import is_named_by_author, standard_form
from theory.logic.search.constants import is_pushed_up, role_of
from theory.logic.search.context import EXPONENT, LARGE, RANGE, Search, Stuck, attempt
from theory.logic.search.domination import by_domination
from theory.logic.search.expansions import expanded
from theory.logic.search.integrals import Integrals
from theory.logic.search.linear import by_combination
from theory.logic.search.monomials import coefficient, factors, integrand, powers
from theory.logic.search.signs import Known, remarked
from theory.logic.statements import Kind, Relation, Statement, at_most, less
from theory.logic.terms import ONE, Atom, Sort, Term, norm

BUDGET, _DEPTH = 30_000, 4
Outline = Callable[["Prover", Term], None]  # it sees a goal's term, and adds the lemmas that it has for such goals


class NeverAssumed(Undecided):
    """A longer search would not help."""


class Prover(Integrals):
    def instantiate(self, point: Term | None = None, sort: Sort | None = None) -> None:
        """Learn each hypothesis at the statement's own variables, or else with one of its variables at the point."""
        instances = self.search.instances
        for index in range(len(self.search.statement.hypotheses)):
            if point is None:
                choices = instances.at_own_variables(index)
            else:
                choices = instances.at_point(index, point, sort or point.sort)
            for values in choices:
                self.suppose(index, values)

    def specialised(self, step: Step, values: dict[Atom, Term]) -> Step:
        return Step(step.claim.at(values), Specialise(values), (step,))

    def suppose(self, index: int, values: dict[Atom, Term]) -> None:
        given = self.search.statement.hypotheses[index]
        with suppress(Stuck, tm.IllSorted):
            premises = tuple(self.show(condition.at(values)) for condition in given.conditions)
            step = Step(given.relation.at(values), Given(index, values), premises)
            if all(step.claim != other.claim for other, _ in self.known):
                self.learn(step, given.free)

    @contextmanager
    def constants(self, **roles: int) -> Iterator[list[Term]]:
        """For one lemma. They are settled after it."""
        before = set(self.search.open)
        try:
            yield [self.search.constant(name, role) for name, role in roles.items()]
        finally:
            self.search.open &= before

    def have(self, remark: str, claim: Callable[[Term], Relation] | Relation) -> Step | None:
        """Learn a lemma if it can be proved. A function is given a new large constant."""
        with self.constants(K=LARGE) as (constant,):
            step = attempt(self.prove, claim if isinstance(claim, Relation) else claim(constant))
        return step and self.learn(remarked(step, remark))

    def bounded(self, remark: str, small: Term, large: Term) -> Step | None:
        """The lemma small ≤ K·large."""
        return self.have(remark, lambda constant: at_most(small, constant * large))

    def outlined(self, claim: Relation, outlines: Sequence[Outline]) -> Step:
        if found := attempt(self.show, claim):
            return found
        for known in self.inequalities if claim.is_inequality and claim.term.number is not None else ():
            if opposite := attempt(self.show, known.claim.negated()):  # the hypotheses contradict each other
                return Step(claim, Combine((Product(1, (0,)), Product(1, (1,)))), (known, opposite))
        inner = self.fork()
        for outline in (_points, *outlines, _expansions):
            attempt(outline, inner, inner.form(claim.term) if claim.is_arithmetic else _subject(claim))
        found = inner.prove(claim)
        for step, held in inner.known:  # the conclusions that follow often ask for these
            if step.claim.kind is Kind.INTEGRABLE and step.claim not in self.predicates:
                self.learn(step, held)
        return found

    def prove(self, claim: Relation, depth: int = _DEPTH) -> Step:
        if found := attempt(self.show, claim):
            return found
        if claim.kind is Kind.ZERO:
            return attempt(self.vanishes, claim.term) or self._equal(claim.term, depth)
        if not claim.is_inequality:
            raise Stuck
        plain = Relation(claim.kind, (self.form(claim.term),))
        if not (found := next(filter(None, self._ways(plain, depth - 1)), None)):
            raise Stuck
        return self.sum(claim, found)

    def _equal(self, t: Term, depth: int) -> Step:
        sides = [self.prove(at_most(0, side), depth) for side in (tm.scalar(t), -t)]
        return self.use(facts.antisymmetry, t, given=sides)

    def _ways(self, claim: Relation, depth: int) -> Iterator[Step | None]:
        """In the order in which they are likely to pay."""
        t = claim.term
        generic = bool(t.free & self.search.open)
        yield None if generic else attempt(by_combination, self, claim)
        for known, scale in islice(self._eliminations(t), max(depth, 0)):
            rest = attempt(self.prove, Relation(claim.kind, (self.form(t - known.claim.term * scale),)), depth)
            yield rest and attempt(self.sum, claim, rest, (known, scale))
        yield attempt(by_domination, self, claim)
        if depth < _DEPTH - 1 and (generic or depth < 0):
            return
        yield attempt(by_combination, self, claim) if generic else None
        for law, variable in dict.fromkeys(tm.opened(a)[1:] for a in t.atoms if a.op == tm.MEAN):
            yield attempt(self._pointwise, claim, law, variable, depth)
        if (a := t.atom) and a.op == tm.NORM and a.args[0].sort is Sort.NUMBER:
            for side in (a.args[0], -a.args[0]):
                found = attempt(self.prove, less(0, side), 0)
                yield found and self.sum(claim, found, self.use(facts.below_absolute, side))
        if on := next(self._splits(t), None):
            first = attempt(self.assuming(on).prove, claim, depth)
            second = first and attempt(self.assuming(on.negated()).prove, claim, depth)
            yield first and second and Step(claim, Cases(on), (first, second))

    def _eliminations(self, t: Term) -> Iterator[tuple[Step, Term]]:
        """A multiple of a known inequality that takes an atom out, and with it something that has no sign."""
        for known in reversed(self.inequalities):
            h = known.claim.term
            for a in sorted({*h.atoms} & {*t.atoms}, key=lambda a: (-len(a.key), a.key)):
                own, theirs = ([part for part in side if a in part.atoms] for side in (h, t))
                scales = [self.quotient(part, own[0]) for part in theirs] if len(own) == 1 < len(h) else [None]
                if a.args and all(scales) and self.sign(scale := tm.total(filter(None, scales))):
                    signed = any(not self.sign(part) and not self.sign(-part) for part in h)
                    if (
                        signed
                        or (a.op == tm.NORM and len(a.args[0]) > 2)
                        or len(self.form(t - h * scale)) < len(t) + len(h) - 2
                    ):
                        yield known, scale
                        break

    def _pointwise(self, claim: Relation, law: Term, variable: Term, depth: int) -> Step:
        body, general = integrand(claim.term, law), self.everywhere(variable)
        if tm.mean(body, law, variable) != claim.term:
            raise Stuck
        found = general.prove(Relation(claim.kind, (body,)), depth + 1)
        fact = facts.mean_positive if claim.kind is Kind.POSITIVE else facts.mean_monotone
        return general.use(fact, body, law, variable, given=[found])

    def _splits(self, t: Term) -> Iterator[Relation]:
        atoms = [a for a in tm.within(t) if a.free <= t.free]
        kinks = (a.args[0] for a in atoms if a.op in (tm.HINGE, tm.NORM) and a.args[0].sort is Sort.NUMBER)
        yield from (at_most(0, inside) for inside in kinks)
        for base in (
            a.args[0] for a in atoms if a.op == tm.POWER and a.args[0].number is None and not a.args[1].number
        ):
            if not self.sign(1 - base) and not self.sign(base - 1):
                yield at_most(base, 1)


def _subject(claim: Relation) -> Term:
    """What a claim that is no equation or inequality is about."""
    if claim.kind is not Kind.INTEGRABLE:
        return claim.term
    variable, body = claim.args[1].atoms[0].args
    return tm.mean(body, claim.term, variable)


def _is_formula(t: Term) -> bool:
    return t.atom is None or bool(t.atom.args)


def _points(prover: Prover, goal: Term) -> None:
    """The hypotheses at the points and the powers that the goal speaks of."""
    atoms = list(tm.within(goal))
    functions = (a for a in atoms if is_named_by_author(a) and not a.op.startswith("∇"))
    points = [arg for a in functions for arg in a.args if arg.sort in (Sort.VECTOR, Sort.NUMBER) and _is_formula(arg)]
    for body in (tm.opened(a)[0] for a in atoms if a.op == tm.MEAN):
        points += [s for s in powers(body).values() if s != ONE]
    for point in dict.fromkeys(points):
        prover.instantiate(point)
    prover.learn_means(goal)


def _expansions(prover: Prover, goal: Term) -> None:
    """For ‖t‖ ≤ a power of a variable that tends to 0."""
    search = prover.search
    ranges = (h.relation.term for h in search.statement.hypotheses if h.relation.free & search.open)
    for small in dict.fromkeys(a.term for t in ranges for a in t.atoms if a in search.statement.varying):
        orders = [powers(part).get(small, tm.ZERO).number for part in goal if coefficient(part) > 0]
        for loss in (part for part in goal if coefficient(part) < 0 and orders and None not in orders):
            for a, n in factors(loss):
                shift = powers(loss).get(small, tm.ZERO).number
                if a.op == tm.NORM and n == 1 and a.free & small.free and shift is not None:
                    _learn_expansion(
                        prover, a.args[0], small, min(o or 0 for o in orders) - shift + _is_little(prover, goal)
                    )


def _is_little(prover: Prover, goal: Term) -> int:
    """Without a constant to absorb it, the term of the remainder's own order must vanish too."""
    return int(not goal.free & prover.search.open)


def _learn_expansion(prover: Prover, t: Term, small: Term, order: tm.Number) -> None:
    step, hole = expanded(prover, t, small, order), tm.symbol("#", sort=t.sort or Sort.NUMBER)
    same = prover.use(facts.leibniz, norm(hole), hole, t, t - step.claim.term, given=[step])
    parts = list(t - step.claim.term)
    prover.learn(
        prover.sum(at_most(norm(t), tm.total(map(norm, parts))), (same, -1), prover.use(facts.triangle, *parts))
    )


def _unconditional(search: Search) -> list[Known]:
    """The hypotheses that have no conditions, at the statement's own variables."""
    known = []
    for index, given in enumerate(search.statement.hypotheses):
        for values in () if given.conditions else search.instances.at_own_variables(index):
            with suppress(tm.IllSorted):  # an integral in it would capture the variable
                known.append((Step(given.relation.at(values), Given(index, values)), given.free))
    return known


def _searched(search: Search, outlines: Sequence[Outline]) -> list[Step]:
    """A step for each conclusion."""
    statement = search.statement
    for constant in statement.constants:
        role = role_of(statement, constant)
        stage = {EXPONENT: -1, RANGE: len(statement.constants) + 99}.get(role, constant.stage)
        search.register(constant.variable, role, stage, large=is_pushed_up(statement, constant))
    prover = Prover(search, _unconditional(search))
    for edge in (a for a, (_, role, _) in search.ranks.items() if role == RANGE and not search.large[a]):
        prover.learn(small := prover.show(at_most(edge.term, 1)))
        for step in [s for s in prover.inequalities if len(s.claim.term) == 2 and edge in s.claim.term.atoms]:
            if step is not small and (
                found := attempt(prover.sum, at_most(edge.term - step.claim.term, 1), step, small)
            ):
                prover.learn(found)
    prover.instantiate()
    prover.learn_means(tm.total(c.term for c in statement.conclusions if c.is_inequality))
    return [prover.outlined(claim, outlines) for claim in statement.conclusions]


def prove(statement: Statement, outlines: Sequence[Outline] = (), budget: int = BUDGET) -> Theorem:
    """Search for a proof in standard letters, and have it checked for the statement as given.

    Raises `Undecided` if it finds no proof that the checker accepts.
    """
    standard = standard_form(statement)
    search = Search(standard.statement, budget)
    try:
        return check(statement, standard.proof(_searched(search, outlines)))
    except (Stuck, tm.IllSorted, RecursionError):
        if search.lacks:
            raise NeverAssumed(
                f"our proof needs that {show_relation(standard.back.relation(search.lacks[0]))}, which is never assumed"
            ) from None
        raise Undecided("we found no proof") from None
    except Rejected as why:
        raise Undecided(f"the checker rejected the proof that we found: {why}") from None
