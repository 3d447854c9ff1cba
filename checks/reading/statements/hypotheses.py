"""The hypotheses of a statement: what each premise becomes, and what is true of e and of the dimension."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from checks.reading.formulas.algebra import ANYWHERE
from checks.reading.formulas.meaning import Meaning, has_bound_variable
from checks.reading.formulas.names import Unreadable, bare
from checks.reading.formulas.symbols import Predicate
from checks.reading.scope.claims import Claim, Premise
from checks.reading.statements import existence, predicates
from checks.reading.statements.dependence import dimensions_of, is_variable
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER
from theory.logic.statements import Hypothesis, Relation, at_most, equal, less
from theory.logic.terms import OMEGA, Atom, Sort, Term, symbol


def _is_about_finiteness(claim: Claim) -> bool:
    return isinstance(claim.conclusion, Predicate) or claim.conclusion[-1] == r"\infty"


def of_premise(premise: Premise, claim: Claim, meaning: Meaning, *, lenient: bool) -> tuple[Hypothesis, ...]:
    """What a premise says. It holds for all values of its own variables, for every outcome, and at every point."""
    if not all(is_variable(variable.symbol) for variable in premise.every):
        raise Unreadable("we do not read a hypothesis about all functions or all random variables")
    bound = {v.name.key: symbol(v.name.key, sort=v.symbol.sort or Sort.NUMBER) for v in premise.every}
    meaning = meaning.with_outer(bound)
    conditions = tuple(link for fact in premise.conditions for link in predicates.relations(fact, meaning.afresh()))

    meaning = meaning.afresh()
    said = predicates.relations(premise.fact, meaning)
    sides = predicates.compared_sides(premise.fact, meaning.afresh())
    if lenient or not sides or existence.grants_finite_means(said, sides, is_in_question=_is_about_finiteness(claim)):
        said += existence.finite_means(meaning)

    points = ANYWHERE.union(*(t.free for t in bound.values()))
    in_domains = existence.within_domains(meaning, lambda t: bool(t.free & points) and not has_bound_variable(t))
    conditions = tuple(dict.fromkeys((*conditions, *in_domains)))

    variables = points | OMEGA.free
    in_conditions = frozenset().union(*(condition.free for condition in conditions))
    return tuple(
        Hypothesis(relation, variables & (relation.free | in_conditions), conditions, premise.source, premise.origin)
        for relation in said
    )


def of_domains(meaning: Meaning, constants: Collection[Atom], *, lenient: bool) -> list[Hypothesis]:
    """That the conclusion, which `meaning` has read, takes its functions inside their domains.

    A counterexample must keep every argument there. A proof may assume it only of an argument that is a variable.
    """

    def is_assumed(t: Term) -> bool:
        is_a_variable = t.atom is not None and not t.atom.args
        is_open = bool(t.free) and not has_bound_variable(t) and t.free.isdisjoint(constants)
        return is_open and (lenient or is_a_variable)

    return [Hypothesis(r, r.free & OMEGA.free) for r in existence.within_domains(meaning, is_assumed)]


def background(claim: Claim, relations: Sequence[Relation], meaning: Meaning) -> Iterator[Hypothesis]:
    """What is true of e and of the dimension, if these relations need it."""
    atoms = {a for relation in relations for t in relation.args for a in tm.within(t)}
    if EULER.atom in atoms:
        yield Hypothesis(less(Fraction("2.718"), EULER))
        yield Hypothesis(less(EULER, Fraction("2.719")))
    if DIMENSION.atom in atoms or any(a.sort in (Sort.VECTOR, Sort.MATRIX) for a in atoms):
        yield Hypothesis(at_most(1, DIMENSION))
    for size in claim.dimensions:
        name = bare(size)
        if name is None or name.key not in dimensions_of(claim):  # as in ℝ³ or ℝ^{2n}
            yield Hypothesis(equal(DIMENSION, meaning.afresh().read(size)))
