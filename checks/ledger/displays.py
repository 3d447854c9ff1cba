"""What became of each displayed formula. One that no check reads is listed too."""

from collections.abc import Container, Iterable
from dataclasses import replace

from checks.paper.entries import Entry, Paper
from checks.results import Display, Result
from theory.verdict import Verdict


def _rank(display: Display) -> tuple[bool, bool, int]:
    """What judged it comes before what only used it, and then the weakest verdict."""
    return display.verdict is not None, display.role != "definition", [None, *Verdict].index(display.verdict)


def _unjudged(entry: Entry, selected: Container[str | None] | None) -> Display:
    if selected is None or entry.name in selected or entry.parent in selected:
        return Display(entry.name)
    return Display(entry.name, reason="It was not selected.")


def displays_in(
    paper: Paper, claims: Iterable[Result], selected: Container[str | None] | None = None
) -> tuple[Display, ...]:
    """If only some checks ran, `selected` has the blocks that they read."""
    found: dict[str, list[Display]] = {name: [] for name, entry in paper.entries.items() if entry.kind == "equation"}
    for claim in claims:
        for display in claim.displays:
            # A slip in a proof, or a gap, says nothing against a definition that stands elsewhere.
            foreign = (
                display.role == "definition"
                and claim.kind == "proof"
                and not (paper[display.name].parent or "").startswith("proof:")
            )
            if not foreign or (display.verdict and display.verdict.holds):
                found[display.name].append(replace(display, claim=claim.id))
    return tuple(
        replace(
            max(judged, key=_rank, default=_unjudged(paper[name], selected)),
            parent=paper[name].parent,
            place=paper[name].place,
        )
        for name, judged in found.items()
    )
