"""Decide one claim from its own hypotheses: by the checker, or by a replayed witness."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from checks.cache import entries
from checks.cache.proofs import encode_proof, replay
from checks.cache.values import decode, encode
from checks.formulas.lexer import Tokens, Unreadable
from checks.formulas.scope import Passage
from checks.formulas.sentences import Clause, Formula, Role
from checks.formulas.statements import Reading, readings_of
from checks.formulas.text import RESULTS, Text
from checks.manuscript import tokenize_math
from checks.paper.clauses import PER_SENTENCE, written
from checks.paper.entries import Paper
from checks.paper.notation import ASSUMPTIONS, NOTATION
from theory.errors import Undecided
from theory.logic.checker import Choose, Given, Theorem
from theory.logic.judge import judge
from theory.logic.printing import abbreviations, show_constants, show_hypothesis, show_proof, show_relation
from theory.logic.search.prover import BUDGET, prove
from theory.logic.statements import Hypothesis, Relation, Statement, at_most
from theory.logic.terms import within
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


def tex(tokens: Tokens) -> str:
    """The tokens as LaTeX, with spaces only where they are needed."""
    spaced = (
        t + " " * (t[-1].isalpha() and t[0] == "\\" and n[:1].isalpha())
        for t, n in zip(tokens, (*tokens[1:], ""), strict=True)
    )
    compact = "".join(spaced)
    return compact if tokenize_math(compact) == tokens else " ".join(tokens)


def text_of(paper: Paper) -> Text:
    passages, numbered = [], [e for e in paper.entries.values() if e.number and e.parent]
    for entry in (e for e in paper.entries.values() if e.clauses):
        headings = {e.name: e.heading for e in numbered if e.parent == entry.name}
        numbers = [c.sentence // PER_SENTENCE * (entry.kind == "section") for c in entry.clauses]
        for number in dict.fromkeys(numbers):
            clauses = tuple(c for c, n in zip(entry.clauses, numbers, strict=True) if n == number)
            passages.append(Passage(entry.name, entry.kind, entry.heading, clauses, headings))
    return Text(passages, NOTATION)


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
    return _decided(statement, briefly=False)


def _is_about_drift(relations: Iterable[Relation]) -> bool:
    return any(a.op in ("b", "∇b", "A") for relation in relations for t in relation.args for a in within(t))


def _granted(passage: Passage, statement: Statement) -> Passage:
    """A result that assumes nothing of the drift may take the paper's assumptions for granted."""
    silent = (
        passage.name
        and passage.kind in RESULTS
        and not _is_about_drift(h.relation for h in statement.hypotheses if h.source)
    )
    cites = [Clause(Role.CITES, ASSUMPTIONS, -1)] if silent and _is_about_drift(statement.conclusions) else []
    return replace(passage, clauses=(*cites, *passage.clauses))


def _charitably(text: Text, passage: Passage, claim: Clause, index: int, reading: Reading) -> Outcome:
    found = replace(decide(reading.strict), definitions=reading.displays)
    if found.verdict is not Verdict.REFUTED:
        return found
    try:
        again = decide(list(readings_of(text, _granted(passage, reading.strict), claim))[index].lenient())
    except Unreadable as why:
        return replace(found, verdict=Verdict.UNDETERMINED, reason=f"it fails for {found.reason}, but {why}")
    reason = f"at its strictest it fails for {found.reason}, but it can be read more kindly"
    return replace(
        again if again.verdict is Verdict.REFUTED else Outcome(Verdict.UNDETERMINED, reason),
        definitions=reading.displays,
    )


def is_contradictory(text: Text, passage: Passage, claim: Clause) -> bool:
    """Whether the hypotheses at a claim evidently cannot hold together."""
    with suppress(Unreadable, Undecided):
        statement = next(readings_of(text, passage, claim)).strict
        cases = [
            h for h in statement.hypotheses if h.relation.is_inequality and not h.every and h.source == passage.heading
        ]
        return bool(cases) and _holds(replace(statement, conclusions=(at_most(1, 0),)))
    return False


def _holds(statement: Statement) -> bool:
    return _decided(statement, briefly=True).verdict.holds


def outcomes(text: Text, passage: Passage, claim: Clause) -> list[Outcome]:
    try:
        return [_charitably(text, passage, claim, *pair) for pair in enumerate(readings_of(text, passage, claim))]
    except (Unreadable, Undecided) as why:
        return [Outcome(Verdict.UNDETERMINED, f"it cannot be read: {why}", read=False)]


def ours(paper: Paper, words: str, *formulas: Tokens) -> list[Outcome]:
    """On each claim in our own words, read as if they stood at the end of the paper. #n is the n-th formula."""
    text, passage = text_of(paper), Passage("", "lemma", "the claim", tuple(written(words, [*map(Formula, formulas)])))
    return [found for c in passage.clauses if c.role is Role.CLAIM for found in outcomes(text, passage, c)]
