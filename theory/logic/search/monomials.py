"""Monomials as bases with exponents, so that ‖x‖^(q−2)·‖x‖² and ‖x‖^q can be compared."""

from collections.abc import Callable, Mapping
from functools import cache

from theory.logic import terms as tm
from theory.logic.terms import ZERO, Atom, Number, Term

Powers = Mapping[Term, Term]


def base_and_exponent(a: Atom) -> tuple[Term, Term]:
    return (a.args[0], a.args[1]) if a.op == tm.POWER else (a.term, tm.ONE)


def coefficient(monomial: Term) -> Number:
    return next(iter(monomial.items()))[1]


def magnitude(monomial: Term) -> Number:
    return max(coefficient(monomial), -coefficient(monomial))


def factors(monomial: Term) -> tm.Monomial:
    return next(iter(monomial.items()))[0]


def monic(monomial: Term) -> Term:
    return Term([(factors(monomial), 1)])


@cache
def powers(monomial: Term) -> Powers:
    found: dict[Term, Term] = {}
    for a, n in factors(monomial):
        base, exponent = base_and_exponent(a)
        found[base] = found.get(base, ZERO) + exponent * n
    return found


def times(first: Powers, second: Powers, weight: Term | Number = 1) -> Powers:
    """first·second^weight."""
    found = dict(first)
    for base, exponent in second.items():
        found[base] = found.get(base, ZERO) + exponent * weight
    return {base: exponent for base, exponent in found.items() if exponent}


def built(parts: Powers) -> Term:
    return tm.product(base if exponent == tm.ONE else base**exponent for base, exponent in parts.items())


def without(monomial: Term, divisor: Term) -> Term:
    """For a divisor whose atoms all stand in the monomial."""
    less = dict(factors(divisor))
    kept = tuple((a, n - less.get(a, 0)) for a, n in factors(monomial) if n > less.get(a, 0))
    return Term([(kept, coefficient(monomial))]) / coefficient(divisor)


def common_factor(t: Term) -> Term:
    """The numbers and scalar atoms that every summand has."""
    first, *rest = (dict(monomial) for monomial, _ in t.items())
    shared = ((a, min([n, *(other.get(a, 0) for other in rest)])) for a, n in first.items() if a.sort is tm.Sort.NUMBER)
    size = magnitude(min(t, key=lambda part: monic(part).key))
    return Term([(tuple((a, n) for a, n in shared if n), size)])


def replaced(t: Term, image: Callable[[Atom], Term | None]) -> Term:
    """Atoms at any depth, where `image` gives another."""

    def visit(a: Atom) -> Term:
        if (found := image(a)) is not None:
            return found
        return tm.rebuilt(a, [replaced(arg, image) for arg in a.args]) if a.args else a.term

    return tm.mapped(t, visit)


def integrand(t: Term, law: Term) -> Term:
    """A term whose mean under the law is t, if t is linear in such means."""
    return tm.mapped(t, lambda a: tm.opened(a)[0] if a.op == tm.MEAN and a.args[0] == law else a.term)
