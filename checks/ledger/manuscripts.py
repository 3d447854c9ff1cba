"""The ledger of any manuscript: its results as the reader reads them, judged by the referee."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from checks.ledger.displays import displays_in
from checks.ledger.model import Ledger
from checks.ledger.rulings import claim_on_proof, claim_on_result, named
from checks.ledger.workers import in_parallel
from checks.manuscript import Block, Manuscript
from checks.manuscript.model import displays_by_parent
from checks.paper import settings
from checks.paper.entries import Paper
from checks.reading.results import Reading
from checks.reading.text import Text
from checks.referee.results import judge_result
from checks.results import Note, Result
from checks.revision.baseline import NO_PROFILE, Baseline
from checks.revision.fingerprints import version
from checks.revision.notes import SourceNote, source_notes
from checks.revision.plain_changes import plain_changes
from numerics.chains.simulation import Progress
from theory.errors import InputError
from theory.verdict import Verdict


def text_of(path: Path, manuscript: Manuscript) -> Text:
    """Read it with the conventions and restatements of the `tamed.toml` beside it."""
    return settings.profile_of(path.with_name(settings.NAME)).read(manuscript)


def selected(readings: Sequence[Reading], manuscript: Manuscript, only: Sequence[str]) -> list[Reading]:
    """The readings that are asked for, each by a label, a number such as "2.1", or a heading such as "Lemma 2.1"."""
    only = [only] if isinstance(only, str) else list(only)
    if not all(isinstance(text, str) for text in only):
        raise InputError(f"only takes labels, ids or numbers as text, such as '2.1', not {only!r}")
    blocks = {block.name: block for block in manuscript.blocks}
    displays = displays_by_parent(manuscript.blocks)

    def is_called(reading: Reading, text: str) -> bool:
        block = blocks[reading.label]
        labels = [label for part in (block, *displays[block.name]) for label in part.labels]
        return text in (block.name, block.number, *labels) or text.lower() == reading.heading.lower()

    wanted = [text.strip().removesuffix("/proof") for text in only]
    for text in wanted:
        if not any(is_called(reading, text) for reading in readings):
            close = get_close_matches(text, [reading.label for reading in readings], n=1)
            raise InputError(f"no claim is called {text!r}" + (f"; did you mean {close[0]}?" if close else ""))
    return [reading for reading in readings if not wanted or any(is_called(reading, text) for text in wanted)]


def _judged(reading: Reading, block: Block, displays: Sequence[str]) -> Result:
    """Judge one result. A fault of ours is reported there, so that the others still get their verdicts."""
    try:
        return claim_on_result(judge_result(reading), block, displays)
    except Exception as error:
        summary = f"Not decided, because of an internal error of ours: {type(error).__name__}: {error}."
        return named(
            Result(Verdict.UNDETERMINED, summary, "not decided", review=True), replace(reading, claims=()), block
        )


def _claims(readings: Sequence[Reading], manuscript: Manuscript, progress: Progress | None) -> Iterator[Result]:
    blocks = {block.name: block for block in manuscript.blocks}
    displays = displays_by_parent(manuscript.blocks)
    jobs = [
        partial(_judged, reading, blocks[reading.label], [display.name for display in displays[reading.label]])
        for reading in readings
    ]
    done: dict[str, Result] = {}
    for result in in_parallel(jobs, long=False):
        done[result.id] = result
        if progress:
            progress(len(done), len(jobs))
    for reading in readings:
        yield done[reading.label]
        if proof := blocks.get(f"proof:{reading.label}"):
            yield claim_on_proof(done[reading.label], proof)


def _notes(text: Text, readings: Sequence[Reading]) -> Iterator[Note]:
    """Report each unread running text once, with the results that wait for it, and each stale restatement."""
    for report in text.unread:
        if waiting := [reading.heading for reading in readings if report in reading.waits_for]:
            said = f"{report.advice} Waiting for it: {', '.join(waiting)}."
            yield SourceNote("", said, heading=str(report.place), place=report.place)
    for place in text.stale:
        yield SourceNote("", "this restatement fits no sentence, and is not used.", heading=str(place), place=place)


def ledger_of(
    path: Path,
    manuscript: Manuscript,
    against: tuple[str, Baseline] | None,
    only: Sequence[str] = (),
    progress: Progress | None = None,
) -> Ledger:
    """Judge the results of a manuscript that has no profile. `against` is its lock, with the path of that."""
    text, paper = text_of(path, manuscript), Paper.outline_of(manuscript)
    readings = selected(text.readings, manuscript, only)
    claims = tuple(_claims(readings, manuscript, progress))
    lock_path, baseline = against or ("", None)
    return Ledger(
        str(path),
        lock_path,
        claims,
        tuple(plain_changes(claims, paper, version(manuscript), baseline, is_whole=not only)),
        (),
        {},
        (*source_notes(manuscript), *_notes(text, readings)),
        False,
        paper,
        displays_in(paper, claims, {reading.label for reading in readings} if only else None),
        NO_PROFILE,
        manuscript.title,
    )
