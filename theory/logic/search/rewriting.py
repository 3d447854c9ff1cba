"""A canonical form for terms, with proof: powers of one base merge, and known signs resolve |t| and t₊."""

from abc import abstractmethod
from collections.abc import Callable
from itertools import combinations_with_replacement
from math import floor

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import Context, Search, Stuck, attempt, equation
from theory.logic.search.monomials import base_and_exponent, coefficient, common_factor, factors, replaced, without
from theory.logic.statements import equal
from theory.logic.terms import ONE, Atom, Sort, Term, norm, term


def _hole(sort: Sort | None) -> Term:
    return tm.symbol("#", sort=sort or Sort.NUMBER)


class Rewriting(Context):
    """Each rewrite of an atom is a step that says atom = something simpler."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.rewrites: dict[Atom, Step | None] = {}
        self.forms: dict[tm.Monomial, tuple[Term, Step | None]] = {}

    @abstractmethod
    def everywhere(self, variable: Term) -> "Rewriting":
        """A context that assumes nothing of the variable."""

    def normal(self, t: Term) -> tuple[Term, Step | None]:
        parts = [(*self._monomial(monomial), c) for monomial, c in t.items()]
        if not any(step for _, step, _ in parts):
            return t, None
        found = tm.total(form * c for form, _, c in parts)
        return found, equation(t, found, *((step, c) for _, step, c in parts))

    def form(self, t: Term) -> Term:
        return Term([(m, d * c) for monomial, c in t.items() for m, d in self._monomial(monomial)[0].items()])

    def _monomial(self, monomial: tm.Monomial) -> tuple[Term, Step | None]:
        if monomial not in self.forms:
            self.search.spend()
            whole = Term([(monomial, 1)])
            self.forms[monomial] = whole, None  # for a side condition that leads back here
            if found := self._first_rewrite(monomial):
                left, step = found
                rest = without(whole, left)
                form, later = self.normal(rest * (left - step.claim.term))
                self.forms[monomial] = form, equation(whole, form, (step, rest), (later, 1))
        return self.forms[monomial]

    def _first_rewrite(self, monomial: tm.Monomial) -> tuple[Term, Step] | None:
        for a, n in monomial:
            if a not in self.rewrites:
                self.rewrites[a] = None
                self.rewrites[a] = attempt(self._atom, a)
            if step := self.rewrites[a]:
                return a.term, step
            if a.op == tm.NORM and n > 1 and a.args[0].sort is Sort.NUMBER and a.args[0].atom:
                return a.term**2, self.use(facts.norm_squared, a.args[0])
        for (a, n), (b, _) in combinations_with_replacement(monomial, 2):
            if tm.POWER in (a.op, b.op) and (a is not b or n > 1):
                (base, s), (other, t) = base_and_exponent(a), base_and_exponent(b)
                if base == other and (step := self._law(facts.power_sum, base, s, t) or self._cancel(base, s, t)):
                    return a.term * b.term, step
        return None

    def _law(self, fact: Callable[..., facts.Instance], *args: Term) -> Step | None:
        return attempt(self.use, fact, *args, True) or attempt(self.use, fact, *args, False)

    def _cancel(self, base: Term, s: Term, t: Term) -> Step | None:
        return attempt(self.use, facts.reciprocal, base) if {s.number, t.number} == {1, -1} else None

    def _inside(self, a: Atom, position: int, step: Step) -> Step:
        """With one argument replaced by what the step equates it to."""
        old, hole = a.args[position], _hole(a.args[position].sort)
        shape = tm.rebuilt(a, [*a.args[:position], hole, *a.args[position + 1 :]])
        return self.use(facts.leibniz, shape, hole, old, old - step.claim.term, given=[step])

    def _atom(self, a: Atom) -> Step | None:
        if a.op == tm.MEAN:
            return self._mean(a)
        for position, arg in enumerate(a.args):
            if arg.sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX) and (step := self.normal(arg)[1]):
                return self._inside(a, position, step)
        if a.op == tm.GROUP and len(a.args[0]) < 2:
            return self.use(facts.brackets, a.args[0])
        if a.op == tm.HINGE:
            return attempt(self.use, facts.hinge_above, a.args[0]) or self.use(facts.hinge_below, a.args[0])
        return self._norm(a.args[0]) if a.op == tm.NORM else self._power(a) if a.op == tm.POWER else None

    def _norm(self, t: Term) -> Step | None:
        if t.sort is Sort.NUMBER:
            for side in (t, -t):
                if self.sign(side):
                    return self.use(facts.absolute_value, side)
        scale = common_factor(t)
        if len(t) > 1 and len(vectors := [a for a in t.atoms if a.sort is Sort.VECTOR]) == 1:
            return self.use(facts.norm_scaled, tm.total(without(part, vectors[0].term) for part in t), vectors[0].term)
        if len(t) == 1 and t.sort is Sort.NUMBER:
            scale = t.atoms[0].term if coefficient(scale) == 1 else term(coefficient(scale))
        if scale in (ONE, t):
            return self._over_denominator(t) if len(t) == 2 and t.sort is Sort.NUMBER else None
        return self.use(facts.norm_scaled, scale, tm.total(without(part, scale) for part in t))

    def _over_denominator(self, t: Term) -> Step | None:
        """|1 − 1/(1 + a)| is |a/(1 + a)|."""
        multiplier, found, step = self.cleared(t)
        if len(found) > 1:
            return None
        hole, same = _hole(Sort.NUMBER), self.sum(equal(t, found / multiplier), (step, multiplier**-1))
        return self.use(facts.leibniz, norm(hole), hole, t, found / multiplier, given=[same])

    def _power(self, a: Atom) -> Step | None:
        base, s = a.args
        if not base:
            return self.use(facts.power_of_zero, s)
        if (number := base.number) is not None:
            return self._number_power(number, s)
        if len(base) > 1:
            scale = common_factor(base)
            if scale != ONE and (
                step := self._law(facts.power_of_product, scale, tm.total(without(p, scale) for p in base), s)
            ):
                return step
            return self._inside(a, 0, equation(base, tm.group(base), (self.use(facts.brackets, base), -1)))
        (first, n), *others = factors(base)
        if others or coefficient(base) != 1:
            return self._law(facts.power_of_product, first.term**n, without(base, first.term**n), s)
        if n > 1:
            return self._law(facts.power_of_power, first.term, term(n), s)
        return self._law(facts.power_of_power, *first.args, s) if first.op == tm.POWER else None

    def _number_power(self, base: tm.Number, s: Term) -> Step | None:
        """Down to primes, with no whole part in the exponent."""
        if base < 0:
            return None
        if base.numerator == 1:
            return self._law(facts.power_of_power, term(base.denominator), term(-1), s)
        prime = next((p for p in (2, 3, 5, 7) if base.numerator % p == 0), base.numerator)
        if prime != base:
            return self._law(facts.power_of_product, term(prime), term(base) / prime, s)
        if not 0 < abs(whole := floor(dict(s.items()).get((), 0))) <= tm.MAX_POWER:
            return None
        step = self.use(facts.power_sum, term(base), s - whole, term(whole), True)
        return equation(-step.claim.term, tm.ZERO, (step, -1))

    def _mean(self, a: Atom) -> Step | None:
        body, law, variable = tm.opened(a)
        general = self.everywhere(variable)
        if step := general.normal(body)[1]:
            return general.use(facts.mean_of_zero, step.claim.term, law, variable, given=[step])
        if body.atom is None or body.atom.op != tm.DOT:
            return None
        vectors = [v for v in tm.within(body) if v.sort is Sort.VECTOR and v.op != tm.APPLY and v.free & variable.free]
        if len(vectors) == 1:  # it is linear in one random vector, whose mean may be known
            average, hole = tm.mean(vectors[0].term, law, variable), _hole(Sort.VECTOR)
            shape, step = replaced(body, {vectors[0]: hole}.get), self.normal(average)[1]
            if step and tm.substitute(shape, {hole.atoms[0]: average}) == a.term:
                return self.use(facts.leibniz, shape, hole, average, average - step.claim.term, given=[step])
        for product in (side.atoms[0] for side in body.atom.args if side.atoms[0].op == tm.APPLY):
            if (step := self.use(facts.normal_square, product.args[1], product.args[0])).claim.term.atoms.count(a):
                return step
        return None

    def unfolded(self, t: Term, means: bool = False) -> tuple[Term, Step]:
        """With brackets and squared norms multiplied out."""
        found, multiples = t, []
        while True:
            self.search.spend()
            found, step = self.normal(found)
            multiples.append((step, ONE))
            pairs = ((part, a, n) for part in found for a, n in factors(part))
            opened = ((p, a) for p, a, n in pairs if a.op == tm.GROUP or (n > 1 and _is_norm_of_sum(a)))
            if (first := next(opened, None)) is None and means and (square := self._square_under_mean(found)):
                rest = tm.total(without(p, square[0].term) for p in found if square[0] in p.atoms)
                multiples.append((square[1], rest))
                found -= rest * square[1].claim.term
                continue
            if first is None:
                return found, equation(t, found, *multiples)
            a = first[1]
            left, fact = (a.term, facts.brackets) if a.op == tm.GROUP else (a.term**2, facts.norm_squared)
            rest = tm.total(without(p, left) for p in found if dict(factors(p)).get(a, 0) >= factors(left)[0][1])
            multiples.append((step := self.use(fact, a.args[0]), rest))
            found -= rest * step.claim.term

    def _square_under_mean(self, t: Term) -> tuple[Atom, Step] | None:
        for a in (a for a in t.atoms if a.op == tm.MEAN):
            body, law, variable = tm.opened(a)
            for b in (b for b in body.atoms if _is_norm_of_sum(b) and body == b.term**2):
                square = self.use(facts.norm_squared, b.args[0])
                return a, self.use(facts.mean_of_zero, square.claim.term, law, variable, given=[square])
        return None

    def cleared(self, t: Term, means: bool = False) -> tuple[Term, Term, Step]:
        """A positive multiplier, the product unfolded and free of denominators that are sums, and their equation."""
        multiplier, (found, step) = ONE, self.unfolded(t, means)
        for _ in range(8):
            below = [a.args for a in found.atoms if a.op == tm.POWER and (a.args[1].number or 0) < 0]
            base = next((b for b, _ in below if b.atoms and b.atoms[0].op == tm.GROUP and self.sign(b, True)), None)
            if base is None:
                return multiplier, found, step
            scale = base ** max(-(s.number or 0) for b, s in below if b == base)
            found, later = self.unfolded(found * scale)
            multiplier *= scale
            step = equation(t * multiplier, found, (step, scale), (later, 1))
        raise Stuck

    def vanishes(self, t: Term) -> Step:
        multiplier, found, step = self.cleared(t, means=True)
        if found:
            raise Stuck
        return self.sum(equal(t, 0), (step, multiplier**-1))


def _is_norm_of_sum(a: Atom) -> bool:
    return a.op == tm.NORM and len(a.args[0]) > 1 and a.args[0].sort is not Sort.MATRIX and norm(a.args[0]) == a.term
