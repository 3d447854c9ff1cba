"""Which terms are integrable, and what is known of their means."""

from collections.abc import Iterable

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import Search, Stuck, attempt
from theory.logic.search.domination import integrable_bound
from theory.logic.search.monomials import monic, powers
from theory.logic.search.signs import Known, Signs
from theory.logic.statements import Kind, Relation, holds
from theory.logic.terms import CHANCE, OMEGA, ONE, Atom, Term, norm


class Integrals(Signs):
    def __init__(self, search: Search, known: Iterable[Known] = ()) -> None:
        self._integrable: dict[tuple[Term, Term], Step | None] = {}
        self._direct: dict[tuple[Term, Term], Step] | None = None
        super().__init__(search, known)

    def learn(self, step: Step, held: frozenset[Atom] | None = None) -> Step:
        super().learn(step, held)
        if step.claim.kind is Kind.NORMAL:
            xi = step.claim.term.atoms[0].args[1]
            for fact in (self.use(facts.normal_mean, xi), self.use(facts.normal_square, xi, None)):
                self._solve(self.restated(fact))
        self._integrable = {key: found for key, found in self._integrable.items() if found}
        self._direct = None if step.claim.kind is Kind.INTEGRABLE else self._direct
        return step

    def predicate(self, claim: Relation) -> Step:
        if claim in self.predicates:
            return self.predicates[claim]
        if claim.kind is Kind.INTEGRABLE:
            variable, f = claim.args[1].atoms[0].args
            return self.everywhere(variable)._linear(f, claim.term, variable)
        if claim.kind is Kind.CONTINUOUS:
            variable, f = claim.term.atoms[0].args
            if claim not in facts.continuity(f, variable).conditions:
                return self.everywhere(variable).use(facts.continuity, f, variable)
            self.search.lacks.append(claim)
        raise Stuck

    def _linear(self, f: Term, law: Term, variable: Term) -> Step:
        parts = list(tm.split(self.form(f), lambda a: bool(a.free & variable.free)))
        pairs = [(c, m) for c, m in parts if m != ONE]
        given = [self._monomial_integrable(m, law, variable) for _, m in pairs]
        constant = tm.total(c for c, m in parts if m == ONE)
        return self.use(facts.integrable_sum, f, law, variable, constant, *(t for p in pairs for t in p), given=given)

    def _monomial_integrable(self, m: Term, law: Term, variable: Term) -> Step:
        if (law, m) not in self._integrable:
            self._integrable[law, m] = None
            self._integrable[law, m] = self.directly_integrable(m, law, variable) or attempt(
                self._dominated, m, law, variable
            )
        if found := self._integrable[law, m]:
            return found
        raise Stuck

    def _dominated(self, m: Term, law: Term, variable: Term) -> Step:
        bound = integrable_bound(self, m, law, variable)
        return self.use(facts.dominated, m, bound.claim.term + norm(m), law, variable, given=[bound])

    def integrables(self) -> dict[tuple[Term, Term], Step]:
        if self._direct is None:
            self._direct = {}
            for claim, step in self.predicates.items():
                if claim.kind is Kind.INTEGRABLE:
                    variable, f = claim.args[1].atoms[0].args
                    attempt(self.everywhere(variable)._isolate, self._direct, step, f, claim.term, variable)
                    size = self.use(facts.integrable_norm, f, claim.term, variable, given=[step])
                    attempt(self.everywhere(variable)._isolate, self._direct, size, norm(f), claim.term, variable)
        return self._direct

    def _isolate(self, found: dict[tuple[Term, Term], Step], step: Step, f: Term, law: Term, variable: Term) -> None:
        """The monomials of an integrable term: the only one, or each one if they are nonnegative."""
        parts = list(tm.split(self.form(f), lambda a: bool(a.free & variable.free)))
        random, constant = [(c, m) for c, m in parts if m != ONE], tm.total(c for c, m in parts if m == ONE)
        for c, m in ((c, m) for c, m in random if c.number or self.sign(c, True)):
            whole = m if len(random) == 1 else (f - constant) / c
            scaled = self.use(facts.integrable_sum, whole, law, variable, -constant / c, 1 / c, f, given=[step])
            if (
                single := scaled
                if whole == m
                else attempt(self.use, facts.dominated, m, whole, law, variable, given=[scaled])
            ):
                found.setdefault((law, m), single)

    def directly_integrable(self, monomial: Term, law: Term, variable: Term) -> Step | None:
        if found := self.integrables().get((law, monomial)):
            return found
        (base, s), *others = powers(monomial).items() or [(ONE, ONE)]
        xi = base.atom.args[0] if base.atom and base.atom.op == tm.NORM and not others and law == CHANCE else None
        if xi and monic(monomial) == base**s and holds(Kind.NORMAL, tm.bind(OMEGA, xi)) in self.predicates:
            return attempt(self.use, facts.normal_moments, xi, s)
        return None

    def learn_means(self, goal: Term) -> None:
        """The sign of a mean that is known, and Jensen's inequality for the moments in the goal."""
        for a in [a for a in self._solved if a.op == tm.MEAN and self.form(a.term).number is None]:
            body, law, variable = tm.opened(a)
            general = self.everywhere(variable)
            for fact in (facts.mean_positive, facts.mean_monotone) if a.sort is tm.Sort.NUMBER else ():
                if not self.sign(a.term, fact is facts.mean_positive) and (
                    step := attempt(general.use, fact, body, law, variable)
                ):
                    self.learn(step)
                    self._forget()
        for body, law, variable in (
            tm.opened(a) for a in self.form(goal).atoms if a.op == tm.MEAN and a.sort is tm.Sort.NUMBER
        ):
            bases = {b.atoms[0].args[0] if b.atoms[0].op == tm.NORM else b for b in powers(body) if b.atoms}
            if (
                len(bases) == 1
                and (t := bases.pop()).atom
                and not tm.is_operation(t.atom)
                and self.form(tm.mean(t, law, variable))
            ):
                step = attempt(self.use, facts.jensen, t, tm.total(powers(body).values()), law, variable)
                if step and all(step.claim != known.claim for known, _ in self.known):
                    self.learn(step)
                    self._forget()
