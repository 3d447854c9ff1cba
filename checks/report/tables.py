"""The paper's tables, with what the checks computed beside each cell."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from checks.formulas.lexer import Unreadable
from checks.ledger.model import Ledger
from checks.paper.entries import Entry
from checks.paper.tables import Comparison, readable


@dataclass(frozen=True)
class Compared:
    entry: Entry
    columns: list[str]
    rows: list[list[tuple[str, Comparison | None]]]
    scope: str  # of the claims that compared its cells


def compared_tables(ledger: Ledger) -> Iterator[Compared]:
    cells = {(c.table, c.row, c.column): c for claim in ledger.claims for c in claim.cells}
    for name, entry in ledger.paper.entries.items():
        claims = [claim for claim in ledger.claims if any(cell.table == name for cell in claim.cells)]
        if claims and entry.table:
            with suppress(Unreadable):
                rows = [
                    [(readable(row.at(column).text), cells.get((name, row.name, column))) for column in row.columns]
                    for row in ledger.paper.rows(name)
                ]
                scope = "; ".join(dict.fromkeys(part for claim in claims for part in claim.scope.split("; ")))
                yield Compared(entry, [readable(column) for column in entry.table.columns], rows, scope)
