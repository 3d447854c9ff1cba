"""Decide one claim of the paper from its own hypotheses, as the profile reads them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from checks.formulas.lexer import Tokens, Unreadable
from checks.formulas.scope import Passage
from checks.formulas.sentences import Clause, Formula, Role
from checks.formulas.statements import Reading, readings_of
from checks.formulas.text import RESULTS, Text
from checks.manuscript import tokenize_math
from checks.paper.clauses import PER_SENTENCE, written
from checks.paper.entries import Paper
from checks.paper.notation import ASSUMPTIONS, NOTATION
from checks.referee.outcomes import Outcome, decide, is_vacuous
from theory.errors import Undecided
from theory.logic.statements import Relation, Statement
from theory.logic.terms import within
from theory.verdict import Verdict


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
        return bool(cases) and is_vacuous(statement)
    return False


def outcomes(text: Text, passage: Passage, claim: Clause) -> list[Outcome]:
    try:
        return [_charitably(text, passage, claim, *pair) for pair in enumerate(readings_of(text, passage, claim))]
    except (Unreadable, Undecided) as why:
        return [Outcome(Verdict.UNDETERMINED, f"it cannot be read: {why}", read=False)]


def ours(paper: Paper, words: str, *formulas: Tokens) -> list[Outcome]:
    """On each claim in our own words, read as if they stood at the end of the paper. #n is the n-th formula."""
    text, passage = text_of(paper), Passage("", "lemma", "the claim", tuple(written(words, [*map(Formula, formulas)])))
    return [found for c in passage.clauses if c.role is Role.CLAIM for found in outcomes(text, passage, c)]
