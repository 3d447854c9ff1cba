"""`tamed.lock`: the fingerprints and verdicts of an accepted revision. It only decides what is new."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from checks.paper.tables import Comparison
from checks.results import Result
from checks.revision.fingerprints import Fingerprint, cell_key, digest
from theory.errors import InputError
from theory.verdict import Verdict

NAME, FORMAT, MAX_BYTES = "tamed.lock", 1, 20_000_000
PUBLISHED = Path(__file__).with_name("published.lock")


@dataclass(frozen=True)
class Known:
    verdict: Verdict
    faults: tuple[str, ...] = ()


@dataclass(frozen=True)
class Baseline:
    blocks: Mapping[str, Fingerprint]
    claims: Mapping[str, Known]

    @classmethod
    def of(cls, blocks: Mapping[str, Fingerprint], claims: Iterable[Result]) -> "Baseline":
        return cls(blocks, {claim.id: Known(claim.verdict, faults(claim)) for claim in claims})


def cell_fault(cell: Comparison) -> str:
    return f"{cell_key(cell.row, cell.column)} = {cell.printed.replace(' ', '')}"


def faults(claim: Result) -> tuple[str, ...]:
    """What exactly is refuted, so that a second error in a claim already refuted is still new."""
    if claim.verdict is not Verdict.REFUTED:
        return ()
    found = (cell_fault(cell) for cell in claim.cells if cell.verdict is Verdict.REFUTED)
    return (*sorted(found), *map(digest, claim.evidence.get("printed", ())))


def lock_text(baseline: Baseline) -> str:
    """A line for each block, cell and claim, so that a diff shows what was accepted."""
    blocks = []
    for name, block in baseline.blocks.items():
        fields = {k: " ".join(v) if k == "text" else v for k, v in vars(block).items() if v and k != "cells"}
        cells = f', "cells": {json.dumps(dict(sorted(block.cells.items())), indent=2)}' * bool(block.cells)
        blocks.append(f"{json.dumps(name)}: {json.dumps(fields)[:-1]}{cells}}}")
    claims = [f"{json.dumps(id)}: {json.dumps([k.verdict, *k.faults])}" for id, k in sorted(baseline.claims.items())]
    parts = (",\n".join(lines) for lines in (claims, blocks))
    return '{{"format": {},\n"claims": {{\n{}\n}},\n"blocks": {{\n{}\n}}}}\n'.format(FORMAT, *parts)


def _strings(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError("a field is not text")
    return tuple(values)


def _block(data: Mapping[str, Any]) -> Fingerprint:
    kind, parent, label, text = _strings([data["kind"], *(data.get(k, "") for k in ("parent", "label", "text"))])
    cells = data.get("cells", {})
    _strings(list(cells.values()))
    refs, stated = (_strings(data.get(k, [])) for k in ("refs", "stated"))
    return Fingerprint(kind, parent or None, label, tuple(text.split()), refs, stated, cells)


def read_lock(path: Path) -> Baseline:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"larger than the limit of {MAX_BYTES} bytes")
        data = json.loads(path.read_bytes())
        if (found := data["format"]) == FORMAT:
            claims = {id: Known(Verdict(entry[0]), _strings(entry)[1:]) for id, entry in data["claims"].items()}
            return Baseline({name: _block(block) for name, block in data["blocks"].items()}, claims)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: corrupt ({cause}); restore it, or delete it and run `tamed lock`") from None
    raise InputError(f"{path}: it has format {found!r}, and this release reads {FORMAT}; use a newer tamed")


@cache
def published_baseline() -> Baseline:
    return read_lock(PUBLISHED)
