"""What must be true for a formula to have a value: its means are finite, its roots are real, and so on.

A conclusion asserts all that. A hypothesis grants only as much of it as a careful reader would.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from checks.reading.formulas.declarations import membership
from checks.reading.formulas.meaning import Argument, Meaning, may_be_infinite
from checks.reading.formulas.names import Name, Unreadable, as_tex, keys_in, unused
from theory.logic import terms as tm
from theory.logic.operations import EULER, has_property
from theory.logic.statements import Kind, Relation, at_most, integrable, less
from theory.logic.terms import NAMED, Atom, Term, norm

BIG_O, SMALL_O = NAMED + "O", NAMED + "o"


def has_remainder(t: Term) -> bool:
    """Whether an O or an o stands anywhere in it."""
    return any(a.op in (BIG_O, SMALL_O) for a in tm.within(t))


def _domain_of_power(a: Atom) -> Iterator[Relation]:
    base, exponent = a.args[0], a.args[1].number
    if exponent is None or exponent.denominator > 1:
        yield at_most(0, base)
    if exponent is not None and exponent < 0:
        yield less(0, norm(base))


def _is_sign_of_one_atom(relation: Relation) -> bool:
    a = relation.term.atom
    return relation.kind is Kind.POSITIVE and a is not None and a.op != tm.NORM


def in_domain(sides: Sequence[Term]) -> Iterator[Relation]:
    """Outside their means, the sides take no root or logarithm of a negative number, and do not divide by zero."""
    for a in dict.fromkeys(a for side in sides for a in side.atoms):
        if a.op == tm.POWER and a.args[0] != EULER:
            yield from _domain_of_power(a)
        elif a.op == NAMED + "log":
            yield less(0, a.args[0])
        elif a.op == tm.NORM:
            yield from filter(_is_sign_of_one_atom, in_domain(a.args))


def _lies_in_domain(argument: Argument, meaning: Meaning) -> list[Relation]:
    """A domain whose names the claim does not have, such as [0, T], is known only by its spelling."""
    point = unused(Name(("x",)), keys_in(argument.domain))
    inside = meaning.afresh().at(point, argument.value)
    try:
        return [link for fact in membership(point.tokens, argument.domain).facts for link in inside.relations(fact)]
    except (Unreadable, tm.IllSorted):
        return [has_property(f"in {as_tex(argument.domain)}", argument.value)]


def within_domains(meaning: Meaning, is_wanted: Callable[[Term], bool]) -> list[Relation]:
    """That the wanted ones of the arguments that `meaning` has seen lie in the domains of their functions.

    For f: [0, 1] → ℝ, the words "f(x) ≤ x for all x" speak only of the x in [0, 1].
    """
    wanted = (argument for argument in dict.fromkeys(meaning.arguments) if is_wanted(argument.value))
    return [relation for argument in wanted for relation in _lies_in_domain(argument, meaning)]


def _size(integrand: Term) -> Term:
    """What must be integrable for the integrand to be: ‖u‖‖v‖ for uvᵀ, and else itself."""
    a = integrand.atom
    return tm.product(map(norm, a.args)) if a and a.op == tm.OUTER else integrand


def finite_means(meaning: Meaning) -> list[Relation]:
    """That each mean is finite which `meaning` has taken of something random."""
    return [
        integrable(_size(mean.integrand), mean.law, mean.variable)
        for mean in dict.fromkeys(meaning.means)
        if mean.integrand.free & mean.variable.free and not has_remainder(mean.integrand)
    ]


def is_finite(t: Term) -> list[Relation]:
    """What "t < ∞" says beside that its means are finite."""
    return [has_property("finite", t)] if any(map(may_be_infinite, tm.within(t))) else []


def finite_if_repeated(meaning: Meaning) -> list[Relation]:
    """That each series, supremum or the like is finite which `meaning` has taken twice. S < S + 1 fails for S = ∞."""
    return [has_property("finite", t) for t, count in Counter(meaning.unbounded).items() if count > 1]


def _means_in(t: Term) -> set[Atom]:
    return {a for a in t.atoms if a.op == tm.MEAN}


def _only_bounds_means_below(relation: Relation) -> bool:
    if not relation.is_inequality:
        return False
    slopes = [c for monomial, c in relation.term.items() if any(a.op == tm.MEAN for a, _ in monomial)]
    return bool(slopes) and all(slope > 0 for slope in slopes)


def grants_finite_means(links: Sequence[Relation], sides: Sequence[Term], *, is_in_question: bool) -> bool:
    """Whether a hypothesis with these links and sides may be taken to say that its means are finite.

    E X² ≥ 1 and E X² ≤ ½ E X² + 1 both hold if E X² = ∞, and so they do not. E X² ≤ E Y² is meant for finite means,
    unless finiteness is the very thing that the conclusion puts in question.
    """
    if links and all(map(_only_bounds_means_below, links)):
        return False
    each = [means for side in sides if (means := _means_in(side))]
    is_repeated = sum(map(len, each)) > len(set().union(*each))
    return not is_repeated and not (is_in_question and len(each) > 1)
