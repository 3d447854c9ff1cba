"""What is known in a case, and the signs that follow from it at a glance."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from typing import Self

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Assume, Cases, Step
from theory.logic.search.context import Part, Search, attempt, equation, positive_constant, product_of
from theory.logic.search.monomials import built, coefficient, factors, monic, powers, times, without
from theory.logic.search.rewriting import Rewriting
from theory.logic.statements import Kind, Relation, at_most, less
from theory.logic.terms import ONE, ZERO, Atom, Term

_DEPTH = 4
Known = tuple[Step, frozenset[Atom]]  # with the variables that it speaks of at one value only


class Signs(Rewriting):
    def __init__(self, search: Search, known: Iterable[Known] = ()) -> None:
        super().__init__(search)
        self.known: list[Known] = []
        self.inequalities: list[Step] = []  # in canonical form
        self.equations: list[Step] = []  # those that are no rewrite
        self.predicates: dict[Relation, Step] = {}
        self.bounds: dict[Atom, list[Step]] = {}  # short inequalities that are linear in the atom
        self._signs: dict[tuple[Term, bool], Step | int] = {}  # a failure keeps its depth
        self._general: dict[Term, Self] = {}
        self._solved: dict[Atom, Step | None] = {}
        for step, held in sorted(known, key=lambda item: _order(item[0].claim)):
            self._forget()
            self.learn(step, held)
        self._forget()

    def _forget(self) -> None:
        self.rewrites, self.forms = dict(self._solved), {}

    def learn(self, step: Step, held: frozenset[Atom] | None = None) -> Step:
        """Unless told otherwise, it may rest on anything that is known."""
        self.known.append((step, self.held if held is None else held))
        self._general = {}
        self._signs = {key: found for key, found in self._signs.items() if isinstance(found, Step)}
        if step.claim.kind is Kind.ZERO:
            self._solve(self.restated(step))
        elif not step.claim.is_inequality:
            self.predicates[step.claim] = step
        elif (plain := self.restated(step)).claim.term:
            self.inequalities.append(plain)
            for a in _linear_atoms(plain.claim.term) if len(plain.claim.term) < 5 else ():
                self.bounds[a] = [*self.bounds.get(a, ()), plain]
        return step

    def _solve(self, step: Step) -> None:
        t = step.claim.term
        moving = {a for a in t.free if self.search.varies(a)}
        solvable = (
            a
            for a in _linear_atoms(t)
            if a not in self.search.ranks and a.free >= moving and (a.op == tm.MEAN or not tm.is_operation(a))
        )
        if (a := max(solvable, key=lambda a: len(a.key), default=None)) is None:
            self.equations += [step] * bool(t)
            return
        scale = ONE / dict(t.items())[((a, 1),)]
        self._solved[a] = equation(t * scale, ZERO, (step, scale))
        self._forget()

    @property
    def held(self) -> frozenset[Atom]:
        return frozenset().union(*(held for _, held in self.known))

    def everywhere(self, variable: Term) -> Self:
        if not self.held & variable.free:
            return self
        if variable not in self._general:
            self._general[variable] = type(self)(self.search, [k for k in self.known if not k[1] & variable.free])
        return self._general[variable]

    def fork(self) -> Self:
        """A copy, whose lemmas this one does not learn."""
        found = copy(self)
        vars(found).update({name: copy(value) for name, value in vars(self).items() if name != "search"})
        return found

    def assuming(self, case: Relation) -> Self:
        return type(self)(self.search, [*self.known, (Step(case, Assume()), case.free)])

    def sign(self, t: Term, strict: bool = False) -> Step | None:
        if isinstance(known := self._signs.get((t, strict)), Step):
            return known
        form, rewritten = self.normal(t)
        found = self._sign(form, strict, _DEPTH)
        if not found or not rewritten:
            return found
        return self.sum(Relation(found.claim.kind, (t,)), found, (rewritten, 1))

    def _sign(self, t: Term, strict: bool, depth: int) -> Step | None:
        found = self._signs.get((t, strict), -1)
        if isinstance(found, int) and found < depth:
            self.search.spend()
            self._signs[t, strict] = _DEPTH
            claim = (less if strict else at_most)(0, t)
            step = self._termwise(claim, depth) or self._by_bounds(claim, depth) or attempt(self._by_choice, claim)
            found = self._signs[t, strict] = step or depth
        return found if isinstance(found, Step) else None

    def _termwise(self, claim: Relation, depth: int) -> Step | None:
        strict = claim.kind is Kind.POSITIVE
        if any(c < 0 for _, c in claim.term.items()):
            return None
        if a := claim.term.atom:
            found = attempt(self._atom_sign, a, strict)
            return found if not found or found.claim == claim else product_of(claim, (1, [found], ONE))
        products = []
        for part in claim.term:
            sure = [self._sign(a.term, True, depth) for a, _ in factors(part)] if strict else [None]
            if all(sure):
                strict, root = False, ONE
                steps = [step for step, (_, n) in zip(sure, factors(part), strict=True) for _ in range(n)]
            else:
                steps = [self._sign(a.term, False, depth) for a, n in factors(part) if n % 2]
                root = tm.product(a.term ** (n // 2) for a, n in factors(part))
            if not all(steps):
                return None
            products.append((coefficient(part), [step for step in steps if step], root))
        return None if strict else product_of(claim, *products)

    def _atom_sign(self, a: Atom, strict: bool) -> Step | None:
        claim = (less if strict else at_most)(0, a.term)
        if a in self.search.ranks:
            return positive_constant(a)
        if a.op == tm.POWER:
            found = attempt(self.use, facts.power_positive, *a.args)
            return found if found or strict else self.use(facts.power_nonnegative, *a.args)
        if a.op == tm.GROUP:
            return self.sum(claim, (self.use(facts.brackets, a.args[0]), 1))
        if a.op == tm.MEAN:
            body, law, variable = tm.opened(a)
            general = self.everywhere(variable)
            fact = facts.mean_positive if strict else facts.mean_monotone
            return general.use(fact, body, law, variable) if general.sign(body, strict) else None
        if a.op == tm.NORM and not strict:
            return self.use(facts.norm_nonnegative, a.args[0])
        return self.hinge_bounds(a)[0] if a.op == tm.HINGE and not strict else None

    @abstractmethod
    def directly_integrable(self, monomial: Term, law: Term, variable: Term) -> Step | None:
        """By a hypothesis, or as a Gaussian moment."""

    @abstractmethod
    def integrables(self) -> dict[tuple[Term, Term], Step]:
        """The monomials that a hypothesis makes integrable, each with its law."""

    def quotient(self, monomial: Term, divisor: Term) -> Term | None:
        """If the divisor's bases stand in the monomial, and none that may vanish gets a negative exponent."""
        above, below = powers(monomial), powers(divisor)
        if any(base not in above and not (base.free <= self.search.ranks.keys()) for base in below):
            return None
        self.search.spend()
        rest = times(above, below, -1)
        if all(base not in rest or self.sign(rest[base]) or self.sign(base, True) for base in below):
            return self.form(built(rest)) * coefficient(monomial) / coefficient(divisor)
        return None

    def hinge_bounds(self, a: Atom) -> list[Step]:
        """0 ≤ t₊, t ≤ t₊, and t₊ ≤ the sizes of the summands that may be positive."""
        t = a.args[0]
        above, below = Step(at_most(0, t), Assume()), Step(less(t, 0), Assume())
        weak = product_of(at_most(t, 0), (1, [below], ONE))
        up, down = self.use(facts.hinge_above, t, given=[above]), self.use(facts.hinge_below, t, given=[weak])
        rising = [part for part in t if not self.sign(-part)]
        sizes = [self.use(facts.below_absolute, part) for part in rising]
        cases: dict[Relation, tuple[tuple[Part, ...], ...]] = {
            at_most(0, a.term): (((up, 1), above), ((down, 1),)),
            at_most(t, a.term): (((up, 1),), ((down, 1), weak)),
            at_most(a.term, tm.total(map(tm.norm, rising))): (((up, -1), *sizes), ((down, -1),)),
        }
        return [
            Step(claim, Cases(above.claim), tuple(self.sum(claim, *c) for c in both)) for claim, both in cases.items()
        ]

    def _by_bounds(self, claim: Relation, depth: int) -> Step | None:
        """Divide by a known bound on one atom. The quotient and the remainder must both be nonnegative."""
        t, strict = claim.term, claim.kind is Kind.POSITIVE
        for a in t.atoms if depth else ():
            for bound in self.bounds.get(a, ()):
                quotient, rest = (self.form(part) for part in _divided(t, bound.claim.term, a))
                if rest.number is not None and rest.number < 0:
                    continue
                sure = strict and bound.claim.kind is Kind.POSITIVE and self._sign(quotient, True, depth - 1)
                first = sure or self._sign(quotient, False, depth - 1)
                if first and (second := self._sign(rest, strict and not sure, depth - 1)):
                    return self.sum(claim, (bound, first), second)
        return None

    def _by_choice(self, claim: Relation) -> Step | None:
        """Make the last constant in it large or small enough."""
        t, constant = claim.term, self.search.latest(claim.free)
        if not constant or self.search.varies(t):
            return None
        slope = tm.total(without(part, constant.term) for part in t if constant in part.atoms)
        rest, spare = t - slope * constant.term, int(claim.kind is Kind.POSITIVE)
        if constant in slope.free | rest.free:
            return None
        if self.search.large[constant]:
            self.show(less(0, slope))
            return self.sum(claim, (self.choose(constant, -ONE, (spare - rest) / slope), slope * constant.term))
        scale = tm.group(rest) / (1 + spare)
        self.show(less(0, rest))
        step = self.choose(constant, ONE, -slope / scale)
        return self.sum(claim, (step, scale), (self.use(facts.brackets, rest), -ONE / (1 + spare)))


def remarked(step: Step, remark: str) -> Step:
    return replace(step, remark=remark)


def _order(claim: Relation) -> tuple[bool, bool, int]:
    """Ranges of single variables first, since the form of all else depends on them."""
    simple = not any(a.op in (tm.POWER, tm.NORM, tm.HINGE, tm.MEAN) for a in claim.term.atoms)
    return not simple, claim.kind is not Kind.ZERO, len(claim.term.key)


def _linear_atoms(t: Term) -> Iterator[Atom]:
    for part in t:
        if (a := monic(part).atom) and a not in tm.within(t - part):
            yield a


def _lowered(t: Term, a: Atom) -> Iterator[tuple[tm.Monomial, tm.Number]]:
    """The summands that have the atom, divided by it."""
    for monomial, c in t.items():
        if a in dict(monomial):
            yield tuple((b, n - (b is a)) for b, n in monomial if b is not a or n > 1), c


def _divided(t: Term, bound: Term, a: Atom) -> tuple[Term, Term]:
    quotient, slope = ZERO, dict(bound.items())[((a, 1),)]
    while more := Term(_lowered(t, a)) / slope:
        quotient, t = quotient + more, t - more * bound
    return quotient, t
