"""How each result of a manuscript was read, as plain data."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from checks.ledger.manuscripts import selected, text_of
from checks.manuscript import Place, read_manuscript
from checks.reading.results import Reading
from checks.reading.scope.claims import Cost, Report
from checks.reading.statements.printing import premise_text, reading_text
from theory.logic.statements import Origin


@dataclass(frozen=True)
class ReadHypothesis:
    text: str  # in LaTeX
    origin: Origin
    place: Place


@dataclass(frozen=True)
class UnreadWords:
    place: Place
    words: str
    cost: Cost
    advice: str  # where reading stopped, and what to do


@dataclass(frozen=True)
class ReadStatement:
    label: str
    heading: str
    place: Place
    reading: str | None  # LaTeX in one fixed phrasing; None if no conclusion was read, or a part that it needs
    hypotheses: tuple[ReadHypothesis, ...]
    unread: tuple[UnreadWords, ...]  # its own words, and the running text that it waits for
    restated: tuple[Place, ...]  # where the restatements are written that it rests on


@dataclass(frozen=True)
class Commentary:
    place: Place
    words: str


@dataclass(frozen=True)
class ReadManuscript:
    statements: tuple[ReadStatement, ...]
    unread: tuple[UnreadWords, ...]  # running text that sets something up, and input files that are missing
    commentary: tuple[Commentary, ...]  # only that with mathematics in it
    stale: tuple[Place, ...]  # restatements that fit no sentence


def _unread(report: Report) -> UnreadWords:
    return UnreadWords(report.place, report.words, report.cost, report.advice)


def _hypotheses(reading: Reading) -> Iterator[ReadHypothesis]:
    for claim, strict in reading.claims:
        for premise in strict.premises:
            yield ReadHypothesis(premise_text(claim, strict, premise), premise.origin, premise.place)


def _statement(reading: Reading) -> ReadStatement:
    is_read = bool(reading.claims) and all(report.cost is not Cost.STATEMENT for report in reading.unread)
    return ReadStatement(
        reading.label,
        reading.heading,
        reading.place,
        reading_text(reading.claims) if is_read else None,
        tuple(dict.fromkeys(_hypotheses(reading))),
        tuple(map(_unread, (*reading.unread, *reading.waits_for))),
        reading.restated,
    )


def read(manuscript: Path | str, label: str | None = None) -> ReadManuscript:
    """Say how each result of a manuscript is read, or only the one with this label or number. Nothing is judged."""
    path = Path(manuscript)
    whole = read_manuscript(path)
    text = text_of(path, whole)
    statements = tuple(map(_statement, selected(text.readings, whole, [] if label is None else [label])))
    missing = [UnreadWords(file.place, file.name, Cost.SETTING, f"{file.text}.") for file in whole.missing]
    if label is not None:
        return ReadManuscript(statements, tuple(missing), (), ())
    commentary = tuple(Commentary(place, words) for place, words in text.commentary)
    return ReadManuscript(statements, (*missing, *map(_unread, text.unread)), commentary, text.stale)
