"""The published version's statements, as shipped: its numbering, and what the checks read of it.

`python -m checks.ledger.publish PAPER.tex` writes it and the published baseline again, as a new check needs.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from checks.formulas.sentences import Clause, Role
from checks.manuscript import Cell, Place, Table
from checks.paper.entries import Entry, Paper

PATH = Path(__file__).with_name("published.json")
NOWHERE = Place("", 0)


@cache
def _stored() -> dict[str, Any]:
    return dict(json.loads(PATH.read_text(encoding="utf-8")))


@cache
def glossed_sentences() -> frozenset[str]:
    """Digests of the published sentences that mean what `glosses` says."""
    return frozenset(digest for data in _stored().values() for digest in data.get("glossed", ()))


@cache
def published() -> Paper:
    entries = {}
    for name, data in _stored().items():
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
            quoted=tuple(map(tuple, data.get("quoted", ()))),
            clauses=tuple(Clause(Role(role), tuple(tokens), *rest) for role, tokens, *rest in data.get("clauses", ())),
        )
    return Paper(entries)


def record_text(paper: Paper, names: Iterable[str], glossed: Mapping[str, list[str]]) -> str:
    """Only the named blocks keep their content, beside the formulas that are assumed or claimed."""
    read = paper.only(names, clauses=True).entries
    lines = []
    for name, entry in paper.entries.items():
        data: dict[str, Any] = {"kind": entry.kind, "number": entry.number, "parent": entry.parent}
        data |= {"clauses": [astuple(clause) for clause in entry.clauses], "glossed": glossed.get(name)}
        if name in read:
            data["quoted"] = entry.quoted
            data |= {"formula": entry.formula, "parameters": [(k, str(v)) for k, v in entry.parameters]}
            if entry.table:
                data["table"] = [entry.table.columns, *([c.text for c in row] for row in entry.table.rows)]
        lines.append(f"{json.dumps(name)}: {json.dumps({k: v for k, v in data.items() if v})}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
