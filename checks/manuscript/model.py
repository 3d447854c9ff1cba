"""What the reader returns."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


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
    content: Sequence[Any] = field(default=(), compare=False, repr=False)  # its nodes, for `layout`


def displays_by_parent(blocks: Iterable[Block]) -> defaultdict[str | None, list[Block]]:
    """The equations that stand in each block, in order."""
    displays = defaultdict(list)
    for block in blocks:
        if block.kind == "equation":
            displays[block.parent].append(block)
    return displays


@dataclass(frozen=True)
class Fault:
    """Something that LaTeX would complain of. `name` is the file or the label at fault."""

    place: Place
    name: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


@dataclass(frozen=True)
class Manuscript:
    """The blocks in document order, the number of every label, and the files that were read.

    `missing` has each input file that could not be read. Without its text, later numbers may be wrong.
    `label_faults` has each label that is used twice, and each reference to no label.
    """

    title: str
    blocks: tuple[Block, ...]
    labels: dict[str, str]
    files: tuple[Path, ...]
    missing: tuple[Fault, ...] = ()
    label_faults: tuple[Fault, ...] = ()
    macros: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)  # for `layout`
