"""Commands on the paper: verify, explain and outline."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.output import INDENT, Json, columns, emit, paragraph, say

if TYPE_CHECKING:
    from checks.ledger import Ledger
    from checks.results import Result

app = typer.Typer()


def _name(claim: "Result") -> str:
    return f"{claim.heading} [{claim.id}]"


def _in_brief(claims: Sequence["Result"]) -> str:
    counts = Counter(claim.heading for claim in claims)
    return ", ".join(heading + (f" ×{n}" if n > 1 else "") for heading, n in counts.items())


def _print_ledger(ledger: "Ledger", *, detailed: bool) -> None:
    from checks.ledger import findings
    from theory.verdict import Verdict

    say(f"tamed: {ledger.source}", bold=True)
    say()
    for claim in [*findings(ledger.claims), *(c for c in ledger.claims if c.verdict.holds and detailed)]:
        scope = f" Scope: {claim.scope}." if detailed else ""
        paragraph(f"{_name(claim)}: {claim.summary} {claim.fix}{scope}", label=claim.verdict, indent=INDENT)
    say()
    for verdict in Verdict:
        if verdict.holds and not detailed and (claims := [c for c in ledger.claims if c.verdict is verdict]):
            paragraph(_in_brief(claims), label=verdict, indent=INDENT)
    if ledger.unchecked:
        paragraph(", ".join(ledger.unchecked), label="unchecked", indent=INDENT)
    if ledger.notes:
        where = ", ".join(dict.fromkeys(note.heading for note in ledger.notes))
        paragraph(f"Remarks on proofs, not machine-checked: {where}", label="notes", indent=INDENT)
    counts = Counter(claim.verdict for claim in ledger.claims)
    say()
    say(", ".join(f"{counts[v]} {v}" for v in Verdict if counts[v]) + ". `tamed explain ID` shows the evidence.")


@app.command()
def verify(
    paper: Annotated[Path | None, typer.Argument(help="Without it, the published version.")] = None,
    only: Annotated[list[str] | None, typer.Option(help="A label, an id or a number, with its facets.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if any claim is refuted.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Simulate the experiments too. It takes minutes.")] = False,
    json: Json = False,
) -> int:
    """Compute a verdict on each claim of the paper."""
    from checks.ledger import verify

    ledger = verify(paper, only or (), full=full)
    if json:
        emit(ledger)
    else:
        _print_ledger(ledger, detailed=bool(only))
    return int(strict and any(claim.verdict == "refuted" for claim in ledger.claims))


def print_evidence(claim: "Result") -> None:
    from checks.results import plain

    paragraph(claim.summary, label=claim.verdict, indent=INDENT)
    for label, text in {
        "scope": claim.scope,
        "rests on": ", ".join(claim.rests_on),
        "fix": claim.fix,
    }.items():
        if text:
            paragraph(text, label=label, indent=INDENT)
    for number, step in enumerate(claim.steps, start=1):
        paragraph(step, label=f"  {number}.", indent=6)
    for key, value in plain(claim.evidence).items():
        items = [f"{k}: {v}" for k, v in value.items()] if isinstance(value, dict) else value
        if key != "cells" and value not in ("", [], None):
            paragraph(f"{key}: " + ("; ".join(map(str, items)) if isinstance(items, list) else str(value)), indent=2)


@app.command()
def explain(
    id: Annotated[str, typer.Argument(help="A label, an id or a number, such as 2.4 or 'Table 5'.")],
    paper: Annotated[Path | None, typer.Argument(help="Without it, the published version.")] = None,
    json: Json = False,
) -> None:
    """Show a claim's derivation or evidence, step by step."""
    from checks.ledger import verify

    ledger = verify(paper, [id])
    if json:
        return emit(ledger)
    for claim in ledger.claims:
        say(_name(claim), bold=True)
        paragraph(claim.statement, label="paper says", indent=INDENT)
        print_evidence(claim)
        say()
    for note in ledger.notes:
        paragraph(f"{note.heading}: {note.text} (Not machine-checked.)", label="note", indent=INDENT)
    return None


@app.command()
def outline(paper: Path, json: Json = False) -> None:
    """List a manuscript's statements, equations and tables, and what covers each."""
    from checks.ledger import coverage
    from checks.manuscript import read_manuscript
    from checks.paper import Paper

    manuscript = read_manuscript(paper)
    read = Paper.from_manuscript(manuscript)
    items = [
        {
            "name": name,
            "kind": read[name].kind,
            "number": read[name].number,
            "place": read[name].place,
            "claims": ids,
        }
        for name, ids in coverage(read).items()
    ]
    if json:
        return emit({"labels": manuscript.labels, "items": items})

    def covering(name: str, ids: list[str]) -> str:
        heads = list(dict.fromkeys(id.split("/")[0] for id in ids))
        if name in heads:
            return "checked"
        return "by " + ", ".join(heads[:2]) + ", …" * bool(heads[2:]) if ids else "no check"

    return columns((read[name].heading, name, covering(name, ids)) for name, ids in coverage(read).items())
