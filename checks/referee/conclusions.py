"""The verdict on one conclusion: what a proof or a counterexample is worth, given how the words were read."""

from dataclasses import dataclass

from checks.reading.english.logic import Formula
from checks.reading.formulas.names import Unreadable
from checks.reading.scope.claims import Claim, How
from checks.reading.statements.building import Built, built
from checks.reading.statements.dependence import is_variable
from checks.referee.outcomes import Outcome, decide, is_vacuous
from theory.verdict import Verdict


@dataclass(frozen=True)
class Judged:
    claim: Claim
    strict: Built
    verdict: Verdict
    reason: str  # a clause: the witness if it is refuted, and the obstacle if it is undetermined
    outcome: Outcome  # of the checker, on the reading that settled the matter
    is_probably_false: bool = False  # it has a counterexample that only unread or unstated things might exclude


def _unknown_objects(claim: Claim, lenient: Built) -> list[str]:
    """The functions, sequences and random variables of which nothing that we have read says what they are.

    A number that nothing declares is meant to be any number. Such an object is hardly ever meant to be any at all:
    words that we did not read, or took for commentary, define it. So a counterexample that makes it up is no evidence.
    """
    bindings = (claim.bindings[slot] for slot in sorted(lenient.used))
    unknown = (binding for binding in bindings if binding.order < 0 or binding.how is How.FREE)
    return [str(binding.name) for binding in unknown if not is_variable(binding.symbol)]


def _ambiguities(claim: Claim, lenient: Built) -> list[str]:
    """Readings that are kinder still than the lenient one, and that we do not judge."""
    of_names = (claim.bindings[slot].doubt for slot in sorted(lenient.used))
    return [*claim.ambiguities, *filter(None, of_names)]


def _doubts(claim: Claim, lenient: Built) -> list[str]:
    """The unread words that might rule out a counterexample to the lenient reading."""
    dropped = (f"'{Formula(premise.formulas[0], premise.place).text}'" for premise, _ in lenient.dropped)
    settings = (f"'{report.words}' ({report.place})" for report in claim.waits_for)
    bindings = [claim.bindings[slot] for slot in sorted(lenient.used)]
    doubts = [*claim.doubts, *dropped, *settings]
    freed = [f"what unread words say of {binding.name}" for binding in bindings if binding.how is How.FREE]
    return list(dict.fromkeys(doubts or freed))


def _with_proof(claim: Claim, strict: Built, outcome: Outcome) -> Judged:
    """A proof of the strict reading counts, unless the symbols may mean something else, or it proves anything."""
    if claim.waits_for:
        reason = f"it waits for running text that is not read, at {claim.waits_for[0].place}"
    elif claim.obstacles:
        reason = claim.obstacles[0]
    elif strict.statement.hypotheses and is_vacuous(strict.statement):
        reason = "its hypotheses, as we read them, contradict each other"
    else:
        return Judged(claim, strict, Verdict.PROVED, "", outcome)
    return Judged(claim, strict, Verdict.UNDETERMINED, reason, outcome)


def _with_counterexample(claim: Claim, strict: Built, outcome: Outcome) -> Judged:
    """Only a counterexample to the lenient reading refutes, and only if nothing is in doubt."""
    try:
        lenient = built(claim, lenient=True)
    except Unreadable as why:
        return Judged(claim, strict, Verdict.UNDETERMINED, f"it fails for {outcome.reason}, but {why}", outcome)
    if unknown := _unknown_objects(claim, lenient):
        return Judged(claim, strict, Verdict.UNDETERMINED, f"nothing that we read says what {unknown[0]} is", outcome)
    if claim.obstacles:
        return Judged(claim, strict, Verdict.UNDETERMINED, claim.obstacles[0], outcome)
    again = decide(lenient.statement)
    if again.verdict is not Verdict.REFUTED:
        reason = f"at its strictest it fails for {outcome.reason}, but it can be read more kindly"
        return Judged(claim, strict, Verdict.UNDETERMINED, reason, outcome)
    if ambiguities := _ambiguities(claim, lenient):
        reason = f"as we read it, it fails for {again.reason}, but {ambiguities[0]}"
        return Judged(claim, strict, Verdict.UNDETERMINED, reason, again)
    if doubts := _doubts(claim, lenient):
        reason = f"it fails at {again.reason}, unless {' or '.join(doubts)} rules that out"
        return Judged(claim, strict, Verdict.UNDETERMINED, reason, again, is_probably_false=True)
    return Judged(claim, strict, Verdict.REFUTED, again.reason, again)


def judge_conclusion(claim: Claim, strict: Built) -> Judged:
    outcome = decide(strict.statement)
    if outcome.verdict is Verdict.PROVED:
        return _with_proof(claim, strict, outcome)
    if outcome.verdict is Verdict.REFUTED:
        return _with_counterexample(claim, strict, outcome)
    return Judged(claim, strict, Verdict.UNDETERMINED, outcome.reason, outcome)
