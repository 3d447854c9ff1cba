"""The statements of one version of the paper, as the checks receive them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from checks.formulas.lexer import Unreadable
from checks.formulas.sentences import Clause, Formula, Role
from checks.manuscript import Manuscript, Place, Table
from checks.paper.clauses import read_clauses
from checks.paper.parameters import assignments, quoted
from checks.paper.tables import Comparison, Row, rows

_NOT_STATEMENTS = ("section", "experiment", "proof", "equation", "table", "figure")


@dataclass(frozen=True)
class Entry:
    """One block: a statement, a display, a table, a proof, or the text of a section."""

    name: str
    kind: str
    number: str = ""
    parent: str | None = None
    place: Place | None = None
    formula: tuple[str, ...] = ()
    table: Table | None = None
    parameters: tuple[tuple[str, Fraction], ...] = ()  # in the order stated
    clauses: tuple[Clause, ...] = ()  # what its sentences assume, define and claim
    given: Mapping[str, Any] = field(default_factory=dict)  # by tamed.toml, and an envelope by the text
    quoted: tuple[tuple[str, str, int], ...] = ()  # a number in the text: its name, its text, its line in the block
    unread: tuple[tuple[Place, str], ...] = ()

    @property
    def is_statement(self) -> bool:
        return self.kind not in _NOT_STATEMENTS

    @property
    def heading(self) -> str:
        if self.kind == "equation":
            return f"({self.number})" if self.number else "Display"
        return f"{self.kind.capitalize()} {self.number}".strip()


def displays_of(manuscript: Manuscript, names: Mapping[str, str]) -> dict[str | None, list[Formula]]:
    found = defaultdict(list)
    for block in (b for b in manuscript.blocks if b.kind == "equation"):
        found[block.parent].append(Formula(block.tokens, names.get(block.name, block.name)))
    return found


@dataclass(frozen=True)
class Paper:
    """Whatever a check asks for and the paper lacks is `Unreadable`."""

    entries: Mapping[str, Entry] = field(default_factory=dict)

    @classmethod
    def outline_of(cls, manuscript: Manuscript) -> "Paper":
        """Its blocks with their numbers, places and displays. No sentence is read."""
        return cls(
            {
                b.name: Entry(b.name, b.kind, b.number, b.parent, b.place, b.tokens if b.kind == "equation" else ())
                for b in manuscript.blocks
            }
        )

    @classmethod
    def from_manuscript(
        cls, manuscript: Manuscript, names: Mapping[str, str] | None = None, published: Container[str] = ()
    ) -> "Paper":
        """`names` gives the published name of each block that has another, and `published` the glossed sentences."""
        known, entries = names or {}, {}
        taken = set(known.values())
        own = {b.name: known.get(b.name, b.name + "'" * (b.name in taken)) for b in manuscript.blocks}
        labels = {label: own[block.name] for block in manuscript.blocks for label in block.labels}
        shown = displays_of(manuscript, own)
        for block in manuscript.blocks:
            name = own[block.name]
            parent = block.parent and known.get(block.parent, block.parent)
            formula = block.tokens if block.kind == "equation" else ()
            stated = [(a.name, a.value) for a in assignments(block)]
            numbers = tuple((key, value) for key, value in stated if isinstance(value, Fraction))
            entries[name] = Entry(
                name,
                block.kind,
                block.number,
                parent,
                block.place,
                formula,
                block.table,
                numbers,
                quoted=tuple(quoted(block)),
                unread=block.unread,
            )
            if block.unread:
                entries[name] = replace(
                    entries[name], clauses=(Clause(Role.UNREAD, ("assumes",), 0),) * (block.kind != "equation")
                )
            elif block.kind not in ("equation", "table", "figure", "experiment") and name != "front":
                found = tuple(read_clauses(name, block, shown[block.name], labels, published))
                entries[name] = replace(entries[name], clauses=found)
            if texts := {key: value for key, value in stated if isinstance(value, str)}:
                passage = parent if formula and parent else name
                entries[passage] = replace(entries[passage], given=texts)
        return cls(entries)

    def __getitem__(self, name: str) -> Entry:
        if name not in self.entries:
            raise Unreadable(f"{name} is not in this version")
        return self.entries[name]

    def displays(self, name: str) -> list[Entry]:
        """The display of that name, or those that stand in the block of that name."""
        if self[name].kind == "equation":
            return [self[name]]
        return [e for e in self.entries.values() if e.parent == name and e.kind == "equation"]

    def rows(self, name: str) -> Iterator[Row]:
        if (table := self[name].table) is None:
            raise Unreadable(f"{name} holds no table")
        return rows(name, table)

    def place_of(self, cell: Comparison) -> Place:
        return next(row for row in self.rows(cell.table) if row.name == cell.row).at(cell.column).place

    def values(self, parameter: str, name: str) -> list[Fraction]:
        """Every value that the block's text gives the parameter, and then those in its displays."""
        return [v for e in (self[name], *self.displays(name)) for key, v in e.parameters if key == parameter]

    def parameter(self, parameter: str, *names: str) -> Fraction:
        """From the first of the blocks that states it."""
        for name in names:
            if len(values := set(self.values(parameter, name))) > 1:
                raise Unreadable(f"{self[name].heading} gives {parameter} more than one value")
            if values:
                return values.pop()
        raise Unreadable(f"{self[names[0]].heading} does not state {parameter}")

    def setting(self, parameter: str, *names: str) -> Any:
        """From the first of the blocks that states it or is given it. None if it stays unstated."""
        for name in names:
            if self.values(parameter, name):
                return self.parameter(parameter, name)
            if parameter in self[name].given:
                return self[name].given[parameter]
        return None

    def only(self, names: Iterable[str], *, clauses: bool = False) -> "Paper":
        """These blocks and their displays. With `clauses`, also whatever states or assumes something."""
        wanted = {*names, *(name for name, entry in self.entries.items() if clauses and entry.clauses)}
        kept = {
            name: entry if clauses else replace(entry, clauses=())
            for name, entry in self.entries.items()
            if name in wanted or (entry.kind == "equation" and entry.parent in wanted)
        }
        return replace(self, entries=kept)
