"""A result on what a block claims, with its proof or its witness."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from checks.claims.deciding import is_contradictory, ours, outcomes, tex, text_of
from checks.formulas.lexer import Unreadable, names
from checks.formulas.scope import Passage
from checks.formulas.sentences import Clause, Role
from checks.formulas.statements import statements_of
from checks.formulas.text import Text
from checks.paper.entries import Paper
from checks.referee.outcomes import Outcome
from checks.results import Display, Result
from theory.errors import Undecided
from theory.logic.search.constants import role_of
from theory.verdict import Verdict, weakest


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
        "constants": joined("constants"),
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
        added=tuple(joined("added")),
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


def displays_of(judged: Sequence[tuple[Clause, Outcome]]) -> tuple[Display, ...]:
    """A definition is neither true nor false. It has the verdict of what uses it, if that holds."""
    found = []
    for claim, outcome in judged:
        reasons = {
            Verdict.PROVED: "The checker accepted a proof of it.",
            Verdict.REFUTED: f"It is false for {outcome.reason}.",
            Verdict.UNDETERMINED: f"It needs review: {outcome.reason}.",
        }
        found += [Display(claim.display, outcome.verdict if outcome.read else None, reasons[outcome.verdict], "claim")]
        used = Verdict.PROVED if outcome.verdict.holds else Verdict.UNDETERMINED
        reason = f"It is a definition, and what uses it is {'proved' if used.holds else 'not all proved'} with it."
        found += [
            Display(name, used, reason, "definition")
            for name in sorted(outcome.definitions)
            if outcome.verdict is not Verdict.REFUTED
        ]
    return tuple(display for display in found if display.name)


def failure(paper: Paper, block: str, judged: Sequence[tuple[Clause, Outcome]]) -> Result:
    """On the worst of the claims. It lists all that are false, so that one more is news."""
    verdict = weakest(found.verdict for _, found in judged)
    (claim, found), *_ = worst = [pair for pair in judged if pair[1].verdict is verdict]
    entry = paper[claim.display or block]
    name = entry.heading if entry.number else "A display" if claim.display else "A formula in the text"
    shown = {"printed": [tex(c.tokens) for c in dict.fromkeys(c for c, _ in worst) if c.tokens[0] != r"\exists"]}
    place = entry.place and replace(entry.place, line=entry.place.line + claim.line)
    if verdict is Verdict.UNDETERMINED:
        return Result(verdict, f"{name} needs review: {found.reason}.", "not decided", shown, place=place, review=True)
    summary = f"{name} is false in a model of all its hypotheses: {found.reason}."
    steps = (
        f"The model meets each hypothesis: {found.reason}.",
        f"There it is false that {found.proof[0]}, whatever the constants.",
    )
    return Result(verdict, summary, "the witness", {**shown, "witness": found.reason}, steps, place=place)


def by_statement(
    paper: Paper, block: str, *displays: str, scope: str = "", evidence: Mapping[str, Any] | None = None
) -> Result:
    """On these displays of the block, or else on all that it claims."""
    text = text_of(paper)
    judged = [
        (claim, found) for passage, claim in _claims(text, block, displays) for found in outcomes(text, passage, claim)
    ]
    verdict, pushed = weakest(found.verdict for _, found in judged), [pair for _, o in judged for pair in o.pushed]
    unread = paper[block].kind != "section" and any(c.role is Role.UNREAD for c in paper[block].clauses)
    if verdict is not Verdict.REFUTED and (unread or not judged or {*displays} - {c.display for c, _ in judged}):
        raise Unreadable(f"{paper[block].heading} has a sentence that we cannot read")
    if not verdict.holds:
        return replace(failure(paper, block, judged), displays=displays_of(judged))
    shared = {name.key for c in paper[block].clauses if c.role is Role.EXISTS for name in names(c.tokens)}
    claims = list(_claims(text, block, displays))
    if any(is_contradictory(text, *pair) for pair in claims):
        raise Unreadable("its hypotheses contradict each other, so that it says nothing")
    parts = [s for pair in claims for s in statements_of(text, *pair)] if shared and claims[1:] else []
    used = [
        (s, c) for s in parts for c in s.constants if any(c.variable in r.free != {c.variable} for r in s.conclusions)
    ]
    roles = {(c.variable.op, role_of(s, c)) for s, c in used if c.variable.op in shared}
    if len(roles) > len(dict(roles)) or any(name in shared and (name, not large) in pushed for name, large in pushed):
        raise Undecided("one part needs a constant to be large, and another needs it to be small")
    printed = [tex(c.tokens) for c in dict.fromkeys(c for c, _ in judged) if c.tokens[0] != r"\exists"]
    headings = dict.fromkeys(paper[c.display].heading for c, _ in judged if c.display and paper[c.display].number)
    added = " and those that we add" if any(found.added for _, found in judged) else ""
    summary = f"The checker accepted a proof of {' and '.join(headings) or 'it'} from the printed hypotheses{added}."
    result = as_result([found for _, found in judged], summary, scope, {"printed": printed, **(evidence or {})})
    return replace(result, displays=displays_of(judged))
