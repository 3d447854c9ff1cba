"""The verdict on one result, from those on its conclusions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from checks.reading.results import Reading
from checks.reading.scope.claims import Cost, Report
from checks.referee.conclusions import Judged, judge_conclusion
from theory.logic.search.constants import role_of
from theory.verdict import Verdict, weakest


@dataclass(frozen=True)
class Ruling:
    reading: Reading
    conclusions: tuple[Judged, ...]
    verdict: Verdict
    obstacle: str = ""  # a sentence: why it is undetermined, although no conclusion is

    @property
    def is_probably_false(self) -> bool:
        return self.verdict is Verdict.UNDETERMINED and any(part.is_probably_false for part in self.conclusions)

    @property
    def unchecked(self) -> list[Report]:
        """The sentences without a formula that follow its conclusions."""
        return [report for report in self.reading.unread if report.cost is Cost.REMARK]


def _uses_of_constants(part: Judged) -> Iterator[tuple[str, tuple[str, int]]]:
    """For each constant that the text names: its role in the conclusion, and which way the proof pushed it."""
    statement = part.strict.statement
    named = {constant.name.key for constant in part.claim.constants}
    for constant in statement.constants:
        variable = constant.variable
        is_more_than_a_range = any(variable in c.free and c.free != {variable} for c in statement.conclusions)
        if variable.op in named and is_more_than_a_range:
            yield variable.op, ("role", role_of(statement, constant))
    yield from ((name, ("pushed up", is_large)) for name, is_large in part.outcome.pushed if name in named)


def _torn_constant(conclusions: Sequence[Judged]) -> str | None:
    """A constant that two proofs choose in ways that may not go together, if there is one.

    In "there is C with x ≤ Cy and Cx ≤ y", one proof takes C large and the other takes it small.
    """
    choices: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    if conclusions[1:]:
        for part in conclusions:
            for name, (aspect, value) in _uses_of_constants(part):
                choices[name, aspect].add(value)
    return next((name for (name, _), values in choices.items() if len(values) > 1), None)


def judge_result(reading: Reading) -> Ruling:
    """A false conclusion refutes the result. It holds only if every part of it was read, and is proved."""
    conclusions = tuple(judge_conclusion(claim, strict) for claim, strict in reading.claims)
    verdict = weakest(part.verdict for part in conclusions)
    unread = [report for report in reading.unread if report.cost is Cost.STATEMENT]
    if unread and verdict is not Verdict.REFUTED:
        return Ruling(reading, conclusions, Verdict.UNDETERMINED, str(unread[0]))
    if verdict.holds and (name := _torn_constant(conclusions)):
        obstacle = f"Each part is proved, but one needs {name} to be large, and another needs it to be small."
        return Ruling(reading, conclusions, Verdict.UNDETERMINED, obstacle)
    return Ruling(reading, conclusions, verdict)
