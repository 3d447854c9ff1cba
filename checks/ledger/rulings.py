"""A ruling of the referee as a claim of the ledger, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from checks.claims.statements import as_result
from checks.manuscript import Block
from checks.reading.english.logic import Formula
from checks.reading.results import Reading
from checks.reading.scope.claims import Cost
from checks.reading.statements.printing import reading_text
from checks.referee.conclusions import Judged
from checks.referee.results import Ruling
from checks.results import Display, Kind, Result
from theory.verdict import Verdict

NOT_CHECKED = "not checked"  # the scope of a claim of which nothing was checked


def _printed(part: Judged) -> str:
    conclusion = part.claim.conclusion
    return Formula(conclusion, part.claim.place).text.strip("$") if isinstance(conclusion, tuple) else conclusion.word


def _sentence(part: Judged) -> str:
    if part.verdict is Verdict.PROVED:
        return "The checker accepted a proof of it."
    if part.verdict is Verdict.REFUTED:
        return f"It is false for {part.reason}."
    return f"Probably false: {part.reason}." if part.is_probably_false else f"Not decided: {part.reason}."


def _proved(ruling: Ruling) -> Result:
    outcomes = [part.outcome for part in ruling.conclusions]
    added = " and those that are added" if any(outcome.added for outcome in outcomes) else ""
    summary = f"The checker accepted a proof of it from the printed hypotheses{added}."
    summary += "".join(f" The words '{report.words}' are not checked." for report in ruling.unchecked)
    return as_result(outcomes, summary, evidence={"printed": [*map(_printed, ruling.conclusions)]})


def _failed(verdict: Verdict, parts: Sequence[Judged]) -> Result:
    """On the first of the conclusions that have a counterexample. It lists them all, so that one more is news."""
    first = parts[0]
    steps = (
        f"The model meets each hypothesis that was read: {first.outcome.reason}.",
        f"There it is false that {first.outcome.proof[0]}, whatever the constants.",
    )
    evidence = {"printed": [*map(_printed, parts)], "witness": first.outcome.reason}
    is_doubtful = verdict is Verdict.UNDETERMINED
    return Result(
        verdict, _sentence(first), "the witness", evidence, steps, place=first.claim.place, probably_false=is_doubtful
    )


def _undecided(ruling: Ruling) -> Result:
    if ruling.obstacle:
        return Result(Verdict.UNDETERMINED, ruling.obstacle, "not decided", review=True)
    first = next(part for part in ruling.conclusions if not part.verdict.holds)
    dropped = [report for report in ruling.reading.unread if report.cost is Cost.HYPOTHESIS]
    summary = _sentence(first) + "".join(f" A hypothesis is left out. {report}" for report in dropped[:1])
    return Result(Verdict.UNDETERMINED, summary, "not decided", place=first.claim.place, review=True)


def _verdict_on(ruling: Ruling) -> Result:
    if ruling.verdict.holds:
        return _proved(ruling)
    if ruling.verdict is Verdict.REFUTED:
        return _failed(ruling.verdict, [part for part in ruling.conclusions if part.verdict is Verdict.REFUTED])
    if ruling.is_probably_false:
        return _failed(ruling.verdict, [part for part in ruling.conclusions if part.is_probably_false])
    return _undecided(ruling)


def _displays(ruling: Ruling, own: Sequence[str]) -> Iterator[Display]:
    """If the result is read whole, each of its `own` displays that concludes nothing is a hypothesis."""
    concluding = [part for part in ruling.conclusions if part.claim.display in own]
    yield from (Display(part.claim.display, part.verdict, _sentence(part), "claim") for part in concluding)
    if ruling.reading.is_whole and ruling.verdict is not Verdict.REFUTED:
        others = (name for name in own if all(part.claim.display != name for part in concluding))
        yield from (Display(name, ruling.verdict, "It is read as a hypothesis.", "hypothesis") for name in others)


def named(result: Result, reading: Reading, block: Block) -> Result:
    """The result with the id, heading and reading of its block."""
    return replace(
        result,
        id=reading.label,
        number=block.number,
        heading=reading.heading,
        statement=" ".join(reading_text(reading.claims).split()) if reading.claims else "It is not read.",
        place=result.place or reading.place,
    )


def claim_on_result(ruling: Ruling, block: Block, displays: Sequence[str]) -> Result:
    """`displays` has the names of the block's displays."""
    result, reading = _verdict_on(ruling), ruling.reading
    scope = result.scope
    if reading.restated:
        scope += f"; it rests on what is restated at {', '.join(map(str, reading.restated))}"
    evidence = {**result.evidence, "unread": [*map(str, reading.unread), *map(str, reading.waits_for)]}
    result = replace(result, scope=scope, evidence=evidence, displays=tuple(_displays(ruling, displays)))
    return named(result, reading, block)


def claim_on_proof(result: Result, proof: Block) -> Result:
    """No line of a printed proof is judged without a profile, and the claim says so."""
    return Result(
        Verdict.UNDETERMINED,
        "Nothing in this proof was checked.",
        NOT_CHECKED,
        facet="proof",
        place=proof.place,
        id=f"{result.id}/proof",
        number=result.number,
        heading=result.heading,
        statement="Its printed proof gives the result.",
        kind=Kind.PROOF,
    )
