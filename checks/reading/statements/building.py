"""Make a `Statement` of a claim: its hypotheses, its constants, its conclusions, and what varies.

Where the text allows two readings, the strict statement claims more and the lenient one less. A proof must be of the
strict one, and a counterexample must be against the lenient one.
"""

from dataclasses import dataclass, replace

from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import Unreadable
from checks.reading.scope.claims import Claim, Limit, Premise
from checks.reading.statements import dependence, hypotheses, notation, predicates
from checks.reading.statements.conclusions import Conclusions
from checks.reading.statements.constants import Constants, asserted_ranges
from checks.reading.statements.limits import MARGIN, near
from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.statements import Hypothesis, Relation, Statement, less
from theory.logic.terms import symbol

_VERSION = symbol("∗")  # a hidden argument of each function that the constants may not depend on


@dataclass(frozen=True)
class Built:
    """A statement, with what is needed to say how it came from its claim."""

    statement: Statement
    premises: dict[Premise, tuple[Hypothesis, ...]]  # those that it has, each with what it became
    dropped: tuple[tuple[Premise, str], ...]  # those that have no meaning, each with the reason
    limits: tuple[Limit, ...]  # that it is in
    fixed: tuple[str, ...]  # the slots that its constants may depend on
    used: frozenset[str]  # the slots that it has


def _meaning(claim: Claim, versioned: set[str]) -> Meaning:
    """The meaning of the claim's names. The letter of ℝ^d is the checker's dimension."""
    return Meaning(
        claim.table,
        hidden=dict.fromkeys(versioned, (_VERSION,)),
        recursions=claim.recursions,
        outer=dict.fromkeys(dependence.dimensions_of(claim), DIMENSION),
        declared=frozenset(slot for slot, binding in claim.bindings.items() if notation.is_declared(binding)),
        successors=notation.successors(claim),
    )


def _premises(
    claim: Claim, meaning: Meaning, *, lenient: bool
) -> tuple[dict[Premise, tuple[Hypothesis, ...]], list[tuple[Premise, str]]]:
    """The premises that have a meaning, and those that have none. Only the lenient reading has the doubtful ones."""
    kept, dropped = {}, []
    for premise in claim.premises:
        if premise.is_sure or lenient:
            try:
                kept[premise] = hypotheses.of_premise(premise, claim, meaning, lenient=lenient)
            except (Unreadable, tm.IllSorted, Undecided) as why:
                dropped.append((premise, str(why)))
    return kept, dropped


def _asserted(claim: Claim, reader: Conclusions, *, lenient: bool) -> list[Relation]:
    """The conclusion, and what the ranges of its constants say beyond a sign."""
    relations = reader.relations()
    for fact in asserted_ranges(claim):
        relations += predicates.relations(fact, reader.meaning.afresh())
    if not relations:
        raise Unreadable("it asserts nothing")
    if not lenient:
        relations += notation.unit_masses(claim, reader.meaning)
    return list(dict.fromkeys(relations))


def _slots_in(statement: Statement, claim: Claim) -> frozenset[str]:
    """The slots of the claim that the statement has. ∇f counts as f."""
    symbols = {a.op.lstrip("∇") for a in statement.atoms if a.args or a in statement.free}
    return frozenset((symbols | dependence.dimensions_of(claim)) & claim.bindings.keys())


def _built(claim: Claim, *, lenient: bool) -> Built:
    notation.check_undeclared(claim)
    versioned = dependence.versioned(claim, lenient=lenient)
    meaning, constants = _meaning(claim, versioned), Constants(claim)
    kept, dropped = _premises(claim, meaning, lenient=lenient)
    reader = Conclusions(claim, meaning, constants, lenient=lenient)
    conclusions = _asserted(claim, reader, lenient=lenient)
    limits = tuple({limit.variable: limit for limit in reader.limits}.values())  # the last one of each variable

    given = [hypothesis for each in kept.values() for hypothesis in each]
    given += hypotheses.of_domains(reader.meaning, constants.by_variable, lenient=lenient)
    if any(MARGIN.free & conclusion.free for conclusion in conclusions):
        given.append(Hypothesis(less(0, MARGIN)))
    for limit in limits:
        given += near(limit, meaning, constants)
    given += hypotheses.background(claim, [*conclusions, *(hypothesis.relation for hypothesis in given)], meaning)
    statement = Statement(tuple(dict.fromkeys(given)), tuple(conclusions))
    statement = replace(statement, constants=tuple(c for a, c in constants.by_variable.items() if a in statement.free))

    used = _slots_in(statement, claim)
    if lenient:
        notation.check_free_to_choose(claim, used)

    fixed = dependence.fixed_variables(claim, statement, limits, is_pointwise=reader.is_pointwise, lenient=lenient)
    statement = replace(statement, varying=dependence.varying(claim, statement, fixed, lenient=lenient))
    fixed -= {variable.op for variable in statement.varying}
    fixed |= {slot for slot in used - versioned if not dependence.is_variable(claim.bindings[slot].symbol)}
    return Built(statement, kept, tuple(dropped), limits, tuple(sorted(fixed & used)), used)


def built(claim: Claim, *, lenient: bool = False) -> Built:
    """The strict or the lenient statement of a claim.

    Raises `Unreadable` if the conclusion has no meaning. A hypothesis that has none is dropped, and listed.
    """
    try:
        return _built(claim, lenient=lenient)
    except (tm.IllSorted, Undecided) as why:
        raise Unreadable(str(why)) from None
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None
