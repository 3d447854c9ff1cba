"""The published version's statements, as shipped: its numbering, and what the checks read of it.

`python -m checks.record PAPER.tex` writes it and the published baseline again, as a new check needs.
"""

import json
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from checks.files import write_atomically
from checks.manuscript import Cell, Place, Table, read_manuscript
from checks.paper import Entry, Paper

PATH = Path(__file__).with_name("published.json")
NOWHERE = Place("", 0)


@cache
def published() -> Paper:
    entries = {}
    for name, data in json.loads(PATH.read_text(encoding="utf-8")).items():
        columns, *body = data.get("table", [[]])
        table = Table(tuple(columns), tuple(tuple(Cell(text, NOWHERE) for text in row) for row in body))
        entries[name] = Entry(
            name,
            data["kind"],
            data.get("number", ""),
            data.get("parent"),
            formula=tuple(data.get("formula", ())),
            table=table if body else None,
            parameters=tuple((key, Fraction(value)) for key, value in data.get("parameters", ())),
        )
    return Paper(entries)


def record_text(paper: Paper) -> str:
    from checks.claims import CHECKS

    read = paper.only(name for check in CHECKS.values() for name in check.reads).entries
    lines = []
    for name, entry in paper.entries.items():
        data: dict[str, Any] = {"kind": entry.kind, "number": entry.number, "parent": entry.parent}
        if name in read:
            data |= {"formula": entry.formula, "parameters": [(k, str(v)) for k, v in entry.parameters]}
            if entry.table:
                data["table"] = [entry.table.columns, *([c.text for c in row] for row in entry.table.rows)]
        lines.append(f"{json.dumps(name)}: {json.dumps({k: v for k, v in data.items() if v})}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    from checks.ledger import verify
    from checks.revision import baseline, fingerprints

    manuscript = read_manuscript(Path(sys.argv[1]))
    write_atomically(PATH, record_text(Paper.from_manuscript(manuscript)).encode())
    for run in (False, True):  # the ledger needs a baseline in order to run
        accepted = baseline.Baseline.of(fingerprints.version(manuscript).prints, verify().claims if run else ())
        write_atomically(baseline.PUBLISHED, baseline.lock_text(accepted).encode())
