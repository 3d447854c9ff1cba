"""How strongly something is established. docs/methods.md says what each verdict rests on."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """In order of strength."""

    PROVED = "proved"
    CERTIFIED = "certified"
    SUPPORTED = "supported"
    UNDETERMINED = "undetermined"
    REFUTED = "refuted"

    @property
    def holds(self) -> bool:
        return self in (Verdict.PROVED, Verdict.CERTIFIED, Verdict.SUPPORTED)


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a conjunction. Nothing checked is nothing known."""
    return max(verdicts, key=list(Verdict).index, default=Verdict.UNDETERMINED)
