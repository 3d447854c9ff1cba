"""A second opinion on what terms and relations mean, in plain numbers. It shares no code with the witnesses."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.statements import Kind
from theory.logic.terms import Sort

JUNK = -7.25  # for 1/0 and the like: a proof must hold whatever they are


@dataclass(frozen=True)
class Law:
    points: list
    weights: list
    endless: bool = False  # the start of a series, whose last term shows whether it converges


def heavy(point):
    """The law of 16ⁿ with weights in proportion to 256⁻ⁿ, which has the moments of order below 2."""
    weights = 256.0 ** -np.arange(21)
    return Law([point(16.0**n) for n in range(21)], list(weights / weights.sum()), endless=True)


def independent(values, weights, count):
    """An outcome is a tuple of independent draws."""
    return Law(list(product(values, repeat=count)), [np.prod(w) for w in product(weights, repeat=count)])


def gaussian(dim):
    """Exact for polynomials up to degree 9."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    return independent(nodes, weights / weights.sum(), dim)


def size(value):
    if np.ndim(value) == 2:
        return np.linalg.norm(value, 2)
    return (value @ value) ** 0.5 if np.ndim(value) else abs(value)


def power(base, exponent):
    if (base == 0 and exponent < 0) or (base < 0 and exponent != int(exponent)):
        return JUNK
    return base ** (int(exponent) if base < 0 else exponent)


_OPERATIONS = {
    tm.POWER: power,
    tm.NORM: size,
    tm.DOT: np.dot,
    tm.APPLY: np.dot,
    tm.OUTER: np.outer,
    tm.TRACE: np.trace,
    tm.HINGE: lambda t: max(t, 0 * t),
    tm.GROUP: lambda t: t,
}


@dataclass(frozen=True)
class World:
    """`meanings` has a value for the name of each variable and law, and a callable for that of each function."""

    meanings: dict
    dim: int = 1
    probes: dict = field(default_factory=dict)  # for each sort, the values that stand for "everywhere"
    number: type = float
    tolerance: float = 1e-9

    def at(self, variable, value):
        return replace(self, meanings={**self.meanings, variable.atoms[0].op: value})

    def summands(self, t):
        values, found = {a: self._atom(a) for a in t.atoms}, []
        for monomial, c in t.items():
            value = self.number(c.numerator) / c.denominator
            for a, n in monomial:
                value = values[a] ** n * value
            found.append(value)
        return found

    def value(self, t):
        return sum(self.summands(t), 0 * self.number(1))

    def _atom(self, a):
        if a.term == DIMENSION:
            return self.number(self.dim)
        if not a.args or a.sort is Sort.LAW:
            return self.meanings[a.op]
        if a.op == tm.BIND:
            return lambda point: self.at(a.args[0], point).value(a.args[1])
        if a.op == tm.MEAN:
            law = self._atom(a.args[0].atom)
            parts = self._weighted(law, self._atom(a.args[1].atom))
            # Linear, and not monotone where the series diverges: that is all that the normal form promises.
            return sum(parts) - 1000 * parts[-1] * law.endless
        if a.op == "⟳":
            start, k, outcome = self._atom(a.args[1].atom), self.value(a.args[2]), self.value_of(a.args[3])
            state = start(outcome)
            for j in range(int(k)):
                state = self._moves(a.args[0])(state, outcome[j + 1 :])
            return state
        return (_OPERATIONS.get(a.op) or self.meanings[a.op])(*map(self.value_of, a.args))

    def value_of(self, t):
        """Also for outcomes, laws and functions, which have no arithmetic."""
        return self._atom(t.atom) if t.atom else self.value(t)

    def _weighted(self, law, f):
        return [f(point) * weight for point, weight in zip(law.points, law.weights, strict=True)]

    def _moves(self, kernel):
        x, inner = kernel.atom.args
        return lambda state, outcome: self.at(x, state).at(tm.OMEGA, outcome).value(inner.atom.args[1])

    def everywhere(self, variables):
        for point in product(*(self.probes[v.sort] for v in variables)):
            yield replace(self, meanings=self.meanings | {v.atom.op: p for v, p in zip(variables, point, strict=True)})

    def holds(self, relation, *, doubt=False):
        """`doubt` is the answer for a strict inequality that is within rounding of an equation."""
        if relation.kind not in (Kind.ZERO, Kind.NONNEGATIVE, Kind.POSITIVE):
            return _PROPERTIES[relation.kind](self, *relation.args)
        parts = self.summands(relation.term)
        value, slack = sum(parts), self.tolerance * sum(map(size, parts))
        if relation.kind is Kind.ZERO:
            return size(value) <= slack + self.tolerance
        if relation.kind is Kind.NONNEGATIVE:
            return value >= -slack
        return value > (-slack if doubt else slack)

    def _integrable(self, law, f):
        law = self.value_of(law)
        return not law.endless or size(self.value_of(f)(law.points[-1])) * law.weights[-1] < 1e-6

    def _normal(self, f):
        """By its first four moments."""
        law = self.value_of(tm.CHANCE)
        draws, weights = np.array(list(map(self.value_of(f), law.points))), np.array(law.weights)
        moments = (np.allclose(weights @ draws**k, m) for k, m in ((1, 0), (3, 0), (4, 3)))
        return all(moments) and np.allclose(draws.T * weights @ draws, np.eye(self.dim))

    def _continuous(self, f):
        """At the probes, which must include the jumps."""
        at = self.value_of(f)
        points = self.probes[f.atom.args[0].sort]
        return all(size(at(p + h) - at(p)) < 1e-3 * (1 + size(at(p))) for p in points for h in (1e-12, -1e-12))

    def _invariant(self, law, kernel):
        law, chance, moves, after = self.value_of(law), self.value_of(tm.CHANCE), self._moves(kernel), {}
        for state, p in zip(law.points, law.weights, strict=True):
            for outcome, q in zip(chance.points, chance.weights, strict=True):
                reached = tuple(moves(state, outcome))
                after[reached] = after.get(reached, 0) + p * q
        before = dict(zip(map(tuple, law.points), law.weights, strict=True))
        return all(abs(after.get(s, 0) - before.get(s, 0)) <= 1e-9 * after.get(s, 0) for s in {*before, *after})

    def _has_invariant_law(self, kernel):
        """For x ↦ ρx + noise, with noise that is not zero."""
        moves, outcome, one = self._moves(kernel), self.value_of(tm.CHANCE).points[0], np.eye(self.dim)[0]
        return size(moves(one, outcome) - moves(0 * one, outcome)) < 1 - self.tolerance


_PROPERTIES = {
    Kind.INTEGRABLE: World._integrable,
    Kind.NORMAL: World._normal,
    Kind.CONTINUOUS: World._continuous,
    Kind.INVARIANT: World._invariant,
    Kind.HAS_INVARIANT_LAW: World._has_invariant_law,
}
