"""Run the checks on one version of the paper."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from checks.claims import CHECKS, EXERCISED, NOTES
from checks.manuscript import read_manuscript
from checks.paper import Entry, Paper
from checks.record import published
from checks.registry import Check
from checks.results import Note, Result
from checks.running import Progress, run_checks
from checks.selection import Selection
from checks.settings import with_settings
from theory.verdict import Verdict, weakest


@dataclass(frozen=True)
class Ledger:
    source: str
    claims: tuple[Result, ...]
    unchecked: tuple[str, ...]
    notes: tuple[Note, ...]


def _with_dependencies(checks: Iterable[Check]) -> dict[str, Check]:
    """Each check comes after those that it rests on."""
    ordered: dict[str, Check] = {}
    for check in checks:
        ordered |= _with_dependencies(CHECKS[id] for id in check.rests_on) | {check.id: check}
    return ordered


def _settle(check: Check, result: Result, paper: Paper, done: dict[str, list[Result]]) -> Result:
    """Name the result, and make it no stronger than what it rests on."""
    anchor = paper.entries.get(check.anchor) or Entry(check.anchor, "removed")
    result = replace(
        result,
        id="/".join(filter(None, (check.id, result.facet))),
        number=anchor.number,
        heading=anchor.heading,
        statement=check.statement,
        rests_on=check.rests_on,
        weight=check.weight,
        place=next((p for p in (result.place, anchor.place) if p and p.line), None),
    )
    under = [r for id in check.rests_on for r in done[id]]
    if not result.verdict.holds:
        return result
    if failed := next((r for r in under if not r.verdict.holds), None):
        summary = f"It rests on {failed.heading} ({failed.id}), which is {failed.verdict}."
        return replace(result, verdict=Verdict.UNDETERMINED, summary=summary)
    return replace(result, verdict=weakest(r.verdict for r in (result, *under)))


def findings(claims: Iterable[Result]) -> list[Result]:
    """The claims that do not hold, most serious first."""
    failing = (claim for claim in claims if not claim.verdict.holds)
    return sorted(failing, key=lambda claim: (claim.weight, claim.verdict is not Verdict.REFUTED))


def coverage(paper: Paper) -> dict[str, list[str]]:
    """For each statement, numerical table and numbered display, the checks that decide or exercise it."""
    return {
        name: [c.id for c in CHECKS.values() if name in c.blocks or (e.kind == "equation" and e.parent in c.blocks)]
        or list(EXERCISED.get(name, ()))
        for name, e in paper.entries.items()
        if e.is_statement or e.kind == "table" or (e.kind == "equation" and e.number)
    }


def verify(
    manuscript: Path | str | None = None,
    only: Sequence[str] = (),
    *,
    full: bool = False,
    progress: Progress | None = None,
) -> Ledger:
    """The ledger. Statements come from the published record; a manuscript supplies their numbers."""
    paper = shown = published()
    if manuscript is not None:
        shown = Paper.from_manuscript(read_manuscript(Path(manuscript)))
        paper = with_settings(paper, Path(manuscript).with_name("tamed.toml"))
    selection = Selection(only, shown)
    needed = _with_dependencies(selection.checks)
    done = run_checks(list(needed.values()), paper, full=full, progress=progress)
    for id, check in needed.items():
        done[id] = [_settle(check, result, shown, done) for result in done[id]]
    claims = selection.keep(result for check in selection.checks for result in done[check.id])
    unchecked = [n for n, ids in coverage(shown).items() if not ids and shown[n].kind != "equation" and not only]
    anchors = {check.anchor for check in selection.checks}
    notes = [replace(n, heading=shown[n.label].heading) for n in NOTES if n.label in anchors & shown.entries.keys()]
    return Ledger("statements from the published record", claims, tuple(unchecked), tuple(notes))
