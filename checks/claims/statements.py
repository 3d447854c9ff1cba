"""A verdict on what a block claims, from its own hypotheses: by the checker, or by a replayed witness."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from checks import cache
from checks.formulas.lexer import Tokens, Unreadable, names
from checks.formulas.scope import Passage
from checks.formulas.sentences import Clause, Formula, Role
from checks.formulas.statements import statements_of
from checks.formulas.text import RESULTS, Text
from checks.manuscript import tokenize_math
from checks.paper.clauses import PER_SENTENCE, written
from checks.paper.entries import Paper
from checks.paper.notation import ASSUMPTIONS, CATALOGUE, NOTATION
from checks.results import Result
from theory.errors import Undecided
from theory.logic.checker import Choose, Given, Theorem
from theory.logic.judge import judge
from theory.logic.printing import abbreviations, show_hypothesis, show_proof, show_relation
from theory.logic.statements import Relation, Statement
from theory.logic.terms import within
from theory.stability import drift_outline, residuals
from theory.verdict import Verdict, weakest

OUTLINES = (
    drift_outline.increments,
    drift_outline.one_step,
    drift_outline.long_run,
    residuals.stationary_bias,
    residuals.one_step_residual,
)


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    reason: str = ""  # the witness, or why there is no verdict
    hypotheses: tuple[str, ...] = ()  # that the proof uses
    sources: tuple[str, ...] = ()
    proof: tuple[str, ...] = ()
    facts: tuple[str, ...] = ()
    size: int = 0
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
    passages = []
    for entry in (e for e in paper.entries.values() if e.clauses):
        headings = {e.name: e.heading for e in paper.entries.values() if e.parent == entry.name and e.number}
        numbers = [c.sentence // PER_SENTENCE * (entry.kind == "section") for c in entry.clauses]
        for number in dict.fromkeys(numbers):
            clauses = tuple(c for c, n in zip(entry.clauses, numbers, strict=True) if n == number)
            passages.append(Passage(entry.name, entry.kind, entry.heading, clauses, headings))
    return Text(passages, NOTATION)


def _proved(theorem: Theorem) -> Outcome:
    given = theorem.statement.hypotheses
    used = [given[i] for i in sorted({step.rule.index for step in theorem.steps if isinstance(step.rule, Given)})]
    choices = (s for s in theorem.steps if isinstance(s.rule, Choose) and s.premises and "#" not in s.rule.constant.op)
    return Outcome(
        Verdict.PROVED,
        hypotheses=tuple(show_hypothesis(h) + f" [{h.source}]" * bool(h.source) for h in used),
        sources=tuple(dict.fromkeys(h.source for h in used if h.source.startswith(("Assumption", "(")))),
        proof=tuple(show_proof(theorem)),
        facts=tuple(dict.fromkeys(fact.name for fact in theorem.facts)),
        size=len(theorem.steps),
        letters=tuple(abbreviations(theorem)),
        pushed=frozenset((s.rule.constant.op, s.premises[0].claim.term != s.rule.exponent) for s in choices),  # type: ignore[union-attr]
    )


def decide(statement: Statement) -> Outcome:
    key = ("statement", statement.key)
    if (outcome := cache.load(key)) is None:
        try:
            found = judge(statement, OUTLINES, CATALOGUE)
            outcome = (
                _proved(found)
                if isinstance(found, Theorem)
                else Outcome(Verdict.REFUTED, str(found), proof=(show_relation(found.broken),))
            )
        except Undecided as why:
            outcome = Outcome(Verdict.UNDETERMINED, str(why))
        cache.store(key, outcome)
    return outcome  # type: ignore[no-any-return]


def _is_about_drift(relations: Iterable[Relation]) -> bool:
    return any(a.op in ("b", "∇b", "A") for relation in relations for t in relation.args for a in within(t))


def _charitably(text: Text, passage: Passage, claim: Clause, statement: Statement) -> Outcome:
    """A result that assumes nothing of the drift may take the paper's assumptions for granted."""
    found, assumed = decide(statement), (h.relation for h in statement.hypotheses if h.source)
    silent = passage.name and passage.kind in RESULTS and not _is_about_drift(assumed)
    if found.verdict is not Verdict.REFUTED or not silent or not _is_about_drift(statement.conclusions):
        return found
    granted = replace(passage, clauses=(Clause(Role.CITES, ASSUMPTIONS, -1), *passage.clauses))
    if (again := decide(statements_of(text, granted, claim)[0])).verdict is Verdict.REFUTED:
        return again
    return Outcome(Verdict.UNDETERMINED, f"it cites no assumption, and without any it fails for {found.reason}")


def outcomes(text: Text, passage: Passage, claim: Clause) -> list[Outcome]:
    try:
        return [_charitably(text, passage, claim, statement) for statement in statements_of(text, passage, claim)]
    except (Unreadable, Undecided) as why:
        return [Outcome(Verdict.UNDETERMINED, f"it cannot be read: {why}")]


def ours(paper: Paper, words: str, *formulas: Tokens) -> list[Outcome]:
    """On each claim in our own words, read as if they stood at the end of the paper. #n is the n-th formula."""
    text, passage = text_of(paper), Passage("", "lemma", "", tuple(written(words, [*map(Formula, formulas)])))
    return [found for c in passage.clauses if c.role is Role.CLAIM for found in outcomes(text, passage, c)]


def by_our_words(
    paper: Paper, words: str, summary: str, scope: str, evidence: Mapping[str, Any] | None = None
) -> Result:
    found = ours(paper, words)
    if failed := next((o for o in found if o.verdict is weakest(o.verdict for o in found) != Verdict.PROVED), None):
        witness = {"witness": failed.reason} if failed.verdict is Verdict.REFUTED else {}
        return Result(
            failed.verdict, f"{'It fails for' if witness else 'Not decided:'} {failed.reason}.", scope, witness
        )
    return as_result(found, summary, scope, evidence)


def as_result(
    found: Sequence[Outcome], summary: str, scope: str = "", evidence: Mapping[str, Any] | None = None
) -> Result:
    """For claims that all hold."""

    def joined(field: str) -> list[str]:
        return list(dict.fromkeys(item for outcome in found for item in getattr(outcome, field)))

    named = [name for name in joined("facts") if "theorem" in name]
    parts = [
        scope,
        f"from {', '.join(joined('sources'))}" * bool(joined("sources")),
        f"trusting {' and '.join(named)}" * bool(named),
    ]
    details = {
        "hypotheses used": joined("hypotheses"),
        "facts trusted": sorted(joined("facts")),
        "steps checked": sum(o.size for o in found),
    }
    steps = _abbreviated(_joined([o.proof for o in found]), dict(pair for o in found for pair in o.letters))
    return Result(
        Verdict.PROVED,
        summary,
        "; ".join(filter(None, parts)) or "all values",
        {**details, **(evidence or {})},
        tuple(steps),
    )


def _renumbered(line: str, numbers: Sequence[int]) -> str:
    return re.sub(r"\bstep (\d+)", lambda number: f"step {numbers[int(number[1]) - 1]}", line)


def _joined(proofs: Sequence[Sequence[str]]) -> list[str]:
    """A lemma that two proofs share is printed once."""
    lines: dict[str, int] = {}
    for proof in proofs:
        numbers: list[int] = []
        for line in proof:
            numbers.append(lines.setdefault(_renumbered(line, numbers), len(lines) + 1))
    return list(lines)


def _abbreviated(lines: list[str], letters: Mapping[str, str]) -> list[str]:
    said: list[str] = []
    for text in sorted(letters, key=len, reverse=True):
        if sum(line.count(text) for line in lines) > 2:
            letter = letters[text] + "′" * sum(s[0] == letters[text] for s in said)
            lines, said = ([line.replace(text, letter) for line in some] for some in (lines, said))
            said.insert(0, f"{letter} = {text[1:-1] if letter[0] == 'D' else text}")
    return [f"Write {' and '.join(said)}. {lines[0]}", *lines[1:]] if said else lines


def _claims(text: Text, block: str, displays: Sequence[str]) -> Iterator[tuple[Passage, Clause]]:
    for passage in (p for p in text.passages if p.name == block):
        yield from (
            (passage, c) for c in passage.clauses if c.role is Role.CLAIM and (not displays or c.display in displays)
        )


def by_statement(
    paper: Paper, block: str, *displays: str, scope: str = "", evidence: Mapping[str, Any] | None = None
) -> Result:
    """On these displays of the block, or else on all that it claims."""
    text = text_of(paper)
    judged = [
        (claim, found) for passage, claim in _claims(text, block, displays) for found in outcomes(text, passage, claim)
    ]
    unread = paper[block].kind != "section" and any(c.role is Role.UNREAD for c in paper[block].clauses)
    if not any(found.verdict is Verdict.REFUTED for _, found in judged) and (
        unread or not judged or {*displays} - {c.display for c, _ in judged}
    ):
        raise Unreadable(f"{paper[block].heading} has a sentence that we cannot read")
    verdict, pushed = (
        weakest(found.verdict for _, found in judged),
        [pair for _, found in judged for pair in found.pushed],
    )
    shared = {name for c in paper[block].clauses if c.role is Role.EXISTS for name in (n.key for n in names(c.tokens))}
    if verdict.holds and any(name in shared and (name, not large) in pushed for name, large in pushed):
        raise Undecided("one part needs a constant to be large, and another needs it to be small")
    printed = [tex(c.tokens) for c in dict.fromkeys(c for c, _ in judged) if c.tokens[0] != r"\exists"]
    if verdict.holds:
        headings = [paper[c.display].heading for c, _ in judged if c.display and paper[c.display].number]
        what = " and ".join(dict.fromkeys(headings)) or "it"
        found_all = [found for _, found in judged]
        return as_result(
            found_all,
            f"The checker accepted a proof of {what} from the printed hypotheses.",
            scope,
            {"printed": printed, **(evidence or {})},
        )
    claim, found = next(pair for pair in judged if pair[1].verdict is verdict)
    entry = paper[claim.display or block]
    name, shown = (
        entry.heading if entry.number else "A display",
        {"printed": [tex(claim.tokens)] * (claim.tokens[0] != r"\exists")},
    )
    if verdict is Verdict.UNDETERMINED:
        return Result(
            verdict, f"{name} needs review: {found.reason}.", "not decided", shown, place=entry.place, review=True
        )
    summary = f"{name} is false, whatever its constants are, for a model of all its hypotheses: {found.reason}."
    steps = (f"The model meets each hypothesis: {found.reason}.", f"There it is false that {found.proof[0]}.")
    return Result(verdict, summary, "the witness", {**shown, "witness": found.reason}, steps, place=entry.place)
