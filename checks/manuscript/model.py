"""What the reader returns."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Place:
    """A line of the file that holds the text, which may be an included one."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Cell:
    """A table entry: its normalised tokens without "$", joined by spaces."""

    text: str
    place: Place


@dataclass(frozen=True)
class Table:
    """One heading for each column, stacked ones joined by " / ", and the body rows."""

    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]


@dataclass(frozen=True)
class Block:
    """A section, experiment, statement, proof, equation, table or figure.

    `name` is unique and survives renumbering. `tokens` is the block's own content, with one entry of
    `places` for each token. Nested blocks are left out, and "<display>" stands for a nested equation.
    `unread` has the place and cause of whatever could not be read, and the tokens then end in "<unread>".
    """

    name: str
    kind: str
    number: str
    title: str
    place: Place
    parent: str | None
    labels: tuple[str, ...]
    tokens: tuple[str, ...]
    places: tuple[Place, ...]
    table: Table | None
    body: int  # where the tokens of the title end
    unread: tuple[tuple[Place, str], ...] = ()


@dataclass(frozen=True)
class Manuscript:
    """The blocks in document order, the number of every label, and the files that were read."""

    title: str
    blocks: tuple[Block, ...]
    labels: dict[str, str]
    files: tuple[Path, ...]
