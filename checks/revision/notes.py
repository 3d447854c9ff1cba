"""The faults of a manuscript's LaTeX, as notes beside the verdicts."""

from dataclasses import dataclass

from checks.manuscript import Manuscript, Place
from checks.results import Note


@dataclass(frozen=True, kw_only=True)
class SourceNote(Note):
    """A note on a line of the manuscript, and not on its mathematics. `label` is the label or the file at fault."""

    place: Place

    def __str__(self) -> str:
        return f"{self.place}: note: {self.text}"


def source_notes(manuscript: Manuscript) -> tuple[SourceNote, ...]:
    """A note for each input file that is missing, each label used twice, and each reference to no label."""
    return tuple(
        SourceNote(fault.name, f"{fault.text}.", heading=str(fault.place), place=fault.place)
        for fault in (*manuscript.missing, *manuscript.label_faults)
    )
