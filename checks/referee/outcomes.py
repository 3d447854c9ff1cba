"""Decide one statement: by a proof that the checker accepts, or by a replayed witness. Outcomes are cached."""

from dataclasses import dataclass, replace
from functools import lru_cache

from checks.cache import entries
from checks.cache.proofs import encode_proof, replay
from checks.cache.values import decode, encode
from theory.errors import Undecided
from theory.logic.checker import Choose, Given, Theorem
from theory.logic.judge import judge
from theory.logic.printing import abbreviations, show_constants, show_hypothesis, show_proof, show_relation
from theory.logic.search.prover import BUDGET, prove
from theory.logic.statements import Hypothesis, Statement, at_most
from theory.tactics.outlines import OUTLINES
from theory.verdict import Verdict


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    reason: str = ""  # the witness, or why there is no verdict
    hypotheses: tuple[str, ...] = ()  # that the proof uses
    added: tuple[str, ...] = ()  # those of them that the manuscript does not print
    sources: tuple[str, ...] = ()
    proof: tuple[str, ...] = ()
    facts: tuple[str, ...] = ()
    size: int = 0
    constants: tuple[str, ...] = ()
    read: bool = True
    definitions: frozenset[str] = frozenset()  # the displays that it uses
    letters: tuple[tuple[str, str], ...] = ()
    pushed: frozenset[tuple[str, bool]] = frozenset()  # each constant, and whether it is taken large


def _pushed(theorem: Theorem) -> frozenset[tuple[str, bool]]:
    return frozenset(
        (step.rule.constant.op, step.premises[0].claim.term != step.rule.exponent)
        for step in theorem.steps
        if isinstance(step.rule, Choose) and step.premises and "#" not in step.rule.constant.op
    )


def _used(theorem: Theorem) -> list[Hypothesis]:
    indices = {step.rule.index for step in theorem.steps if isinstance(step.rule, Given)}
    return [theorem.statement.hypotheses[i] for i in sorted(indices)]


def added_by(theorem: Theorem) -> tuple[str, ...]:
    """The hypotheses that the proof uses, and that the manuscript does not print."""
    return tuple(dict.fromkeys(show_hypothesis(h) for h in _used(theorem) if h.origin.is_added))


def _proved(theorem: Theorem) -> Outcome:
    used = _used(theorem)
    return Outcome(
        Verdict.PROVED,
        hypotheses=tuple(show_hypothesis(h) + f" [{h.source}]" * bool(h.source) for h in used),
        added=added_by(theorem),
        sources=tuple(dict.fromkeys(h.source for h in used if h.source.startswith(("Assumption", "(")))),
        proof=tuple(show_proof(theorem)),
        facts=tuple(dict.fromkeys(fact.name for fact in theorem.facts)),
        size=len(theorem.steps),
        constants=tuple(show_constants(theorem)),
        letters=tuple(abbreviations(theorem)),
        pushed=_pushed(theorem),
    )


def _recalled(key: object, statement: Statement) -> Outcome | None:
    """A stored proof saves the search, and its text saves the printing. The checker has to accept it again."""
    match entries.read(key):
        case {"outcome": data, "proof": rows} if isinstance(stored := decode(data, Outcome), Outcome):
            if stored.verdict is Verdict.REFUTED or stored.verdict is Verdict.UNDETERMINED:
                return stored
            if theorem := replay(statement, rows):
                return replace(stored, verdict=Verdict.PROVED, pushed=stored.pushed | _pushed(theorem))
    return None


@lru_cache(maxsize=2048)
def _decided(statement: Statement, *, briefly: bool) -> Outcome:
    key = ("statement", briefly, statement.key)
    if outcome := _recalled(key, statement):
        return outcome
    rows = None
    try:
        found = prove(statement, budget=BUDGET // 30) if briefly else judge(statement, OUTLINES)
        if isinstance(found, Theorem):
            outcome, rows = _proved(found), encode_proof(found)
        else:
            outcome = Outcome(Verdict.REFUTED, str(found), proof=(show_relation(found.broken),))
    except Undecided as why:
        outcome = Outcome(Verdict.UNDETERMINED, str(why))
    entries.write(key, {"outcome": encode(outcome, Outcome), "proof": rows})
    return outcome


def decide(statement: Statement) -> Outcome:
    """Look for a proof and for a counterexample, each within its budget."""
    return _decided(statement, briefly=False)


def is_vacuous(statement: Statement) -> bool:
    """Whether a short search proves that the hypotheses contradict each other."""
    return _decided(replace(statement, conclusions=(at_most(1, 0),)), briefly=True).verdict.holds
