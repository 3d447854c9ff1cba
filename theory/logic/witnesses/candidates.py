"""The values worth trying for a symbol, by its sort and by what the statement says of it. The likeliest come first."""

from fractions import Fraction
from itertools import product

from theory.logic import terms as tm
from theory.logic.statements import Kind, Relation, Statement, at_most, holds, less
from theory.logic.terms import OMEGA, ONE, Atom, Number, Sort, Term, bind, name_of, norm, term
from theory.logic.witnesses.models import (
    ARGUMENTS,
    COIN,
    NORMAL,
    OTHER_NORMAL,
    PRODUCT,
    SIGNS,
    SKEWED,
    SUM,
    Value,
)
from theory.logic.witnesses.replay import NORMAL_NUMBER


def terms_of(*values: Term | Number | str) -> list[Term]:
    return [term(Fraction(value) if isinstance(value, str) else value) for value in values]


def _values(*values: Term | Number | str) -> list[Value]:
    return [(t,) for t in terms_of(*values)]


NUMBERS = terms_of(1, 2, 0, "1/2", 3, -1, "1/10", 10)
_GENEROUS = terms_of(1000, "1/1000", 1, 2, 0)  # for a constant of a hypothesis, which the conclusion does not mention
_ORDERS = terms_of(2, 4, 1, 6, 0, -1, "1/2")  # for an exponent
_SHARES = (Fraction(1, 2), Fraction(9, 10), Fraction(1, 5))  # of the way through a bounded range
_VECTORS: list[Value] = [*_values(*NUMBERS[:6]), (term(3), term(4)), (term(0), term(1)), (term(-1), term(2))]
_RANDOM = _values(
    SKEWED + 4,
    2 * SKEWED + 1,
    SKEWED,
    COIN + 2,
    COIN,
    1,
    SKEWED / 9 + Fraction(1, 2),
    SKEWED - 2,
    4 - 3 * SKEWED - 2 * SKEWED**2,  # lopsided, though its third moment is 0
)
_RANDOM_VECTORS: list[Value] = [(SKEWED, SKEWED**2 - 2), (SKEWED + 3, SKEWED**2 + 2), (COIN, SKEWED)]


def _fields(x: Term) -> list[Value]:
    """Vector functions of a vector, most of which point inwards."""
    return _values(-(x**3), -x, 1 - x**3, -(x**5), 0, x - x**3, 1 - x, x, 1)


def _envelopes(x: Term) -> list[Value]:
    """Nonnegative functions, most of which are above the slopes of some of those fields."""
    above = 1 + 3 * x**2
    return _values(3 * x**2, above, 1, 0, above + norm(x) ** 3, above + 5 * x**4, norm(x), above + x**6)


def _potentials(x: Term) -> list[Value]:
    """For a function that is differentiated."""
    return _values(-(x**2) / 2, -(x**3) / 3, -(x**4) / 4, x**2 / 2, -x, x, x**2, x**4)


def _observables(x: Term) -> list[Value]:
    """For any other function of a vector."""
    return _values(x**2, x, 0, 1, -x, -1, x**3 - 2 * x, norm(x))


def _sequences(k: Term) -> list[Value]:
    """For a function of a number, which may be an index."""
    return _values(1, 0, k, 5, k**-2, -k, k**2, ONE / (k + 1), term(2) ** -k, -1, -(k**3))


def _random_fields(x: Term) -> list[Value]:
    """Noise, and a gradient with noise."""
    noisy = (slope + noise for slope in (x, x**3) for noise in (SKEWED, COIN))
    return _values(0, COIN, SKEWED, OTHER_NORMAL, COIN * x, COIN + 1, *noisy, x / 2, COIN - x, x)


def _has_function(relation: Relation) -> bool:
    atoms = (a for t in relation.args for a in tm.within(t))
    return any(arg.sort in (Sort.VECTOR, Sort.OUTCOME) for a in atoms for arg in a.args)


class Candidates:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._given = {h.relation for h in statement.hypotheses}
        counted = [a.args[1:] for a in statement.atoms if a.op in (SUM, PRODUCT)]
        counted += [a.args[2:3] for a in statement.atoms if a.op == "⟳"]
        self.counts = {v for ends in counted for end in ends for v in end.free}  # of summands, or of a chain's steps
        powers = [a.args for a in statement.atoms if a.op == tm.POWER]
        self.exponents = {a for _, exponent in powers for a in tm.within(exponent) if not tm.is_operation(a)}
        bound = frozenset().union(*(h.every for h in statement.hypotheses))
        self._range_ends = {v for h in statement.hypotheses for c in h.conditions for v in c.free - bound}
        about_functions = (h for h in statement.hypotheses if h.every or _has_function(h.relation))
        self._in_bounds_on_functions = frozenset().union(*(h.free for h in about_functions))
        self._raised_to_all = {base.atom for base, exponent in powers if exponent.free & bound}

    def bounds(self, a: Atom) -> list[Relation]:
        """The hypotheses that compare the symbol with a number."""
        relations = (h.relation for h in self._statement.hypotheses if h.relation.is_arithmetic)
        return [r for r in relations if r.term.atoms == (a,) and dict(r.term.items()).keys() <= {(), ((a, 1),)}]

    def ends(self, a: Atom) -> list[Term]:
        """The numbers with which they compare it."""
        lines = (dict(bound.term.items()) for bound in self.bounds(a))
        return list(dict.fromkeys(term(Fraction(-line.get((), 0)) / line[((a, 1),)]) for line in lines))

    def of(self, a: Atom, *, in_goal: bool) -> list[Value]:
        if OMEGA in a.args:
            return self._random(a)
        if a.args:
            return self._function(a, in_goal=in_goal)
        if a.sort is Sort.VECTOR:
            return _VECTORS
        return [(t,) for t in self._numbers(a, in_goal=in_goal) if self._is_in_range(a, t)]

    def _is_in_range(self, a: Atom, value: Term) -> bool:
        gaps = (
            (bound.kind, bound.at({a: value}).term.number or 0) for bound in self.bounds(a) if a.sort is Sort.NUMBER
        )
        return all((gap > 0) - (gap < 0) in SIGNS[kind] for kind, gap in gaps)

    def _numbers(self, a: Atom, *, in_goal: bool) -> list[Term]:
        ends = sorted(self.ends(a), key=lambda end: end.number or 0)
        inside = [ends[0] + (ends[-1] - ends[0]) * share for share in _SHARES] if len(ends) > 1 else []
        beside = [end + step for end, step in product(ends, (1, -1))]
        if a in self._raised_to_all and self._is_in_range(a, ONE):  # the search compares no other base's powers
            return [ONE]
        if a in self.counts:
            usual = terms_of(0, 1, 2, 3)
        elif a in self.exponents or a in self._range_ends:
            usual = [*ends[1:], *inside, *_ORDERS[:4]] if ends else _ORDERS
            beside = [] if any(self._is_in_range(a, t) for t in usual) else beside
        elif in_goal:
            usual = [*NUMBERS[:4], _GENEROUS[1], *NUMBERS[4:]]
        elif a in self._in_bounds_on_functions:
            usual = _GENEROUS
        else:
            usual = [*ends[:1], *inside, *NUMBERS, *_GENEROUS]
        return list(dict.fromkeys([*usual, *ends, *inside, *beside]))

    def _uses(self, a: Atom) -> list[Atom]:
        return [b for b in self._statement.atoms if name_of(b) == name_of(a) and len(b.args) == len(a.args)]

    def _argument(self, a: Atom, sort: Sort) -> Term | None:
        """The first of the function's arguments that has this sort."""
        places = (place for b in self._uses(a) for place, arg in enumerate(b.args) if arg.sort is sort)
        return next((ARGUMENTS[place] for place in sorted(places) if place < len(ARGUMENTS)), None)

    def _is_nonnegative(self, a: Atom) -> bool:
        return any(
            sign(0, b.term) in self._given for b in self._uses(a) if b.sort is Sort.NUMBER for sign in (at_most, less)
        )

    def _function(self, a: Atom, *, in_goal: bool) -> list[Value]:
        uses, x, k = self._uses(a), self._argument(a, Sort.VECTOR), self._argument(a, Sort.NUMBER)
        is_field = any(b.sort is (Sort.VECTOR if b.op == name_of(b) else Sort.MATRIX) for b in uses if b.op[:2] != "∇∇")
        if x and is_field:
            return _fields(x)
        if (x or k) and any(b.op != name_of(b) for b in uses):
            return _potentials(x or k or ONE)
        if x and self._is_nonnegative(a):
            return [*_values(0, 1, 3 * x**2, k, ONE / k), *_envelopes(x)[4:]] if k else _envelopes(x)
        if x:
            return [*_observables(x), *_envelopes(x)[:2]]
        if any(b in self.exponents for b in uses):
            return _values(1, 2)
        generous = [] if in_goal else _values(1000)
        return [*generous, *(_sequences(k) if k else _values(*NUMBERS))]

    def _random(self, a: Atom) -> list[Value]:
        uses, x = [bind(OMEGA, b.term) for b in self._uses(a)], self._argument(a, Sort.VECTOR)
        if any(holds(Kind.NORMAL, use) in self._given for use in uses):
            return [(NORMAL,), (NORMAL, OTHER_NORMAL)]
        if any(b.op == NORMAL_NUMBER and b.args[0] in uses for b in self._statement.atoms):
            return _values(NORMAL, 1 + NORMAL, 2 * NORMAL)
        if not x:
            return _RANDOM + _RANDOM_VECTORS * (a.sort is Sort.VECTOR)
        if a.sort is not Sort.VECTOR:
            return _values(SKEWED + 3, COIN + 1, 1, COIN, COIN + x)
        is_kernel = any(b.op == tm.BIND and b.args[1] in uses for b in self._statement.atoms)
        return _values(NORMAL, x / 2 + NORMAL, 1 + 2 * NORMAL) if is_kernel else _random_fields(x)
