"""What a manuscript leaves unsaid, as a value that is passed to the reader."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from checks.manuscript import Manuscript, Place
from checks.reading.restatements import Restatement
from checks.reading.text import Text, read_text
from theory.errors import InputError

KEYS = ("conventions", "restatement")  # of tamed.toml


@dataclass(frozen=True)
class Profile:
    """Conventions are sentences in LaTeX that hold from the start. Restatements say what hard sentences mean."""

    conventions: tuple[tuple[str, Place], ...] = ()
    restatements: tuple[Restatement, ...] = ()

    def read(self, manuscript: Manuscript) -> Text:
        return read_text(manuscript, self.restatements, self.conventions)


def _lines_with(text: str, source: str) -> Iterator[int]:
    return (number for number, line in enumerate(source.splitlines(), start=1) if text in line)


def _conventions(said: object, source: str, file: str) -> Iterator[tuple[str, Place]]:
    if not isinstance(said, list) or not all(isinstance(sentence, str) for sentence in said):
        raise InputError("conventions must be a list of sentences, each in quotes")
    start = next(_lines_with("conventions", source), 1)
    for sentence in said:
        first_line = sentence.strip().partition("\n")[0]
        yield sentence, Place(file, next(_lines_with(first_line, source), start))


def _restatements(tables: object, source: str, file: str) -> Iterator[Restatement]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError("each restatement must be a [[restatement]] section")
    lines = _lines_with("[[restatement]]", source)
    for table in tables:
        if table.keys() != {"words", "means"} or not all(isinstance(text, str) for text in table.values()):
            raise InputError("a [[restatement]] takes the keys words and means, each with text in quotes")
        yield Restatement(table["words"], table["means"], Place(file, next(lines, 1)))


def profile_in(document: Mapping[str, Any], source: str, file: str) -> Profile:
    """The profile that a TOML document gives. `source` is the document's text, in which its lines are found."""
    return Profile(
        tuple(_conventions(document.get("conventions", []), source, file)),
        tuple(_restatements(document.get("restatement", []), source, file)),
    )
