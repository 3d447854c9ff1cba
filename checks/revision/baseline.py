"""`tamed.lock`: the fingerprints and verdicts of an accepted revision. It only decides what is new."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from checks.paper.tables import Comparison
from checks.results import Result
from checks.revision.fingerprints import MATH, Fingerprint, cell_key, digest
from theory.errors import InputError
from theory.verdict import Verdict

NAME, FORMAT, MAX_BYTES = "tamed.lock", 2, 20_000_000
_JOINED = ("text", "gists", "marks", "formulas")
OUR_PAPER, NO_PROFILE = "tamed-sgld", "none"  # the names of the profiles
PUBLISHED = Path(__file__).with_name("published.lock")


@dataclass(frozen=True)
class Known:
    verdict: Verdict
    faults: tuple[str, ...] = ()
    added: tuple[str, ...] = ()  # the hypotheses that its proof added; kept only where there is no profile


@dataclass(frozen=True)
class Baseline:
    blocks: Mapping[str, Fingerprint]
    claims: Mapping[str, Known]
    same: Mapping[str, str] = field(default_factory=dict)  # blocks that mean what was published, each with a digest
    profile: str = OUR_PAPER  # with which it was written

    @classmethod
    def of(
        cls,
        blocks: Mapping[str, Fingerprint],
        claims: Iterable[Result],
        same: Mapping[str, str] | None = None,
        profile: str = OUR_PAPER,
    ) -> "Baseline":
        known = {c.id: Known(c.verdict, faults(c), c.added if profile == NO_PROFILE else ()) for c in claims}
        return cls(blocks, known, same or {}, profile)

    def with_gists(self, *versions: Mapping[str, Fingerprint]) -> "Baseline":
        """Format 1 has none, so each sentence takes them from a version that has that sentence."""
        blocks = (block for prints in versions for block in prints.values())
        known = {
            text.removeprefix(MATH): rest for b in blocks for text, *rest in zip(b.text, b.gists, b.marks, strict=False)
        }

        def filled(block: Fingerprint) -> Fingerprint:
            found = [known.get(text, (text, "")) for text in block.words]
            return replace(block, gists=tuple(f[0] for f in found), marks=tuple(f[1] for f in found))

        return replace(
            self, blocks={name: block if block.gists else filled(block) for name, block in self.blocks.items()}
        )


def cell_fault(cell: Comparison) -> str:
    return f"{cell_key(cell.row, cell.column)} = {cell.printed.replace(' ', '')}"


def faults(claim: Result) -> tuple[str, ...]:
    """What exactly is refuted or probably false, so that a second error in the same claim is still new."""
    if claim.verdict is not Verdict.REFUTED and not claim.probably_false:
        return ()
    found = (cell_fault(cell) for cell in claim.cells if cell.verdict is Verdict.REFUTED)
    return (*sorted(found), *map(digest, claim.evidence.get("printed", ())))


def lock_text(baseline: Baseline) -> str:
    """A line for each block, cell and claim, so that a diff shows what was accepted."""
    blocks = []
    for name, block in baseline.blocks.items():
        fields = {k: " ".join(v) if k in _JOINED else v for k, v in vars(block).items() if v and k != "cells"}
        cells = f', "cells": {json.dumps(dict(sorted(block.cells.items())), indent=2)}' * bool(block.cells)
        blocks.append(f"{json.dumps(name)}: {json.dumps(fields)[:-1]}{cells}}}")
    claims = [f"{json.dumps(id)}: {json.dumps([k.verdict, *k.faults])}" for id, k in sorted(baseline.claims.items())]
    parts = (",\n".join(lines) for lines in (claims, blocks))
    head: dict[str, object] = {"format": FORMAT, "same": dict(baseline.same)}
    if baseline.profile != OUR_PAPER:
        head |= {"profile": baseline.profile, "added": {id: k.added for id, k in baseline.claims.items() if k.added}}
    first = ",\n".join(f'"{key}": {json.dumps(value, indent=2)}' for key, value in head.items())
    return '{{{},\n"claims": {{\n{}\n}},\n"blocks": {{\n{}\n}}}}\n'.format(first, *parts)


def _strings(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError("a field is not text")
    return tuple(values)


def _block(data: Mapping[str, Any]) -> Fingerprint:
    kind, parent, label, *joined = _strings([data["kind"], *(data.get(k, "") for k in ("parent", "label", *_JOINED))])
    text, gists, marks, formulas = (tuple(part.split()) for part in joined)
    if gists and not len(text) == len(gists) == len(marks):
        raise ValueError("a block has unequal numbers of digests")
    cells = data.get("cells", {})
    _strings(list(cells.values()))
    refs, stated = (_strings(data.get(k, [])) for k in ("refs", "stated"))
    return Fingerprint(kind, parent or None, label, text, refs, stated, cells, gists, marks, formulas)


def read_lock(path: Path) -> Baseline:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"larger than the limit of {MAX_BYTES} bytes")
        data = json.loads(path.read_bytes())
        if (found := data["format"]) in (1, FORMAT):
            added, (profile,) = data.get("added", {}), _strings([data.get("profile", OUR_PAPER)])
            claims = {
                id: Known(Verdict(entry[0]), _strings(entry)[1:], _strings(added.get(id, [])))
                for id, entry in data["claims"].items()
            }
            _strings(list((same := data.get("same", {})).values()))
            return Baseline({name: _block(block) for name, block in data["blocks"].items()}, claims, same, profile)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: corrupt ({cause}); restore it, or delete it and run `tamed lock`") from None
    raise InputError(f"{path}: it has format {found!r}, and this release reads 1 and {FORMAT}; use a newer tamed")


@cache
def published_baseline() -> Baseline:
    return read_lock(PUBLISHED)
