"""The proved conclusions of any manuscript as the files of a Coq project."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from checks.coq.algebra import Library
from checks.coq.export import LeftOut, Project, Source, assembled, exported
from checks.reading.results import Reading
from checks.reading.scope.claims import Cost
from checks.reading.statements.printing import reading_text
from checks.referee.conclusions import judge_conclusion
from theory.errors import Undecided


def _theorems(reading: Reading, file: str, project: Project, library: Library) -> Iterator[str]:
    def leave_out(reason: str) -> None:
        project.left_out.append(LeftOut(reading.label, reading.heading, reason))

    if unread := [report for report in reading.unread if report.cost is Cost.STATEMENT]:
        leave_out(str(unread[0]))
        return
    for claim, strict in reading.claims:
        judged = judge_conclusion(claim, strict)
        if not judged.verdict.holds:
            leave_out(f"a conclusion is {judged.verdict}: {judged.reason}")
            continue
        as_read = " ".join(reading_text([(claim, strict)]).split())
        source = Source(reading.label, reading.label, reading.heading, f"as read: {as_read}")
        try:
            yield exported(strict.statement, source, file, project, library)
        except Undecided as why:
            leave_out(str(why))


def export_readings(readings: Sequence[Reading], progress: Callable[[int, int], None] | None = None) -> Project:
    """A file for each result of which the checker proves something."""
    return assembled({reading.label: partial(_theorems, reading) for reading in readings}, Project(), progress)
