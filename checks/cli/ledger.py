"""Commands on the paper: verify, explain and outline."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.fix import fix
from checks.cli.output import (
    INDENT,
    Json,
    Profile,
    Transcript,
    columns,
    emit,
    paragraph,
    progress_bar,
    say,
    transcribed,
)

if TYPE_CHECKING:
    from checks.ledger.model import Ledger
    from checks.results import Result

app = typer.Typer()
Full = Annotated[bool, typer.Option("--full", help="Simulate the experiments too. It takes minutes.")]


def _name(claim: "Result") -> str:
    return f"{claim.heading} [{claim.id}]"


def _in_brief(claims: Sequence["Result"]) -> str:
    return ", ".join(claim.title for claim in claims)


def _counted(claims: Sequence["Result"]) -> str:
    from theory.verdict import Verdict

    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(f"{counts[v]} {v}" for v in Verdict if counts[v])


def _print_findings(claims: Sequence["Result"], *, detailed: bool) -> None:
    """Claims with the same thing to say share an entry."""
    from checks.ledger.rulings import NOT_CHECKED

    groups: dict[tuple[str, str], list[Result]] = {}
    for claim in claims:
        text = f"{claim.summary} {claim.fix}" + f" Scope: {claim.scope}." * detailed
        if claim.added:
            text += f" It is {claim.verdict}, {claim.given}."
        has_gaps = claim.kind == "proof" and claim.verdict == "undetermined" and claim.scope != NOT_CHECKED
        if has_gaps and not claim.review and not detailed:
            text = "Some of the lines are not checked. `tamed explain` says which."
        if claim.waits_for and not detailed:
            text = claim.summary.partition(" With that wording")[0]
        groups.setdefault((claim.verdict, text), []).append(claim)
    for (verdict, text), same in groups.items():
        paragraph(f"{_in_brief(same) if same[1:] else _name(same[0])}: {text}", label=verdict, indent=INDENT)


def _print_holding(claims: Sequence["Result"]) -> None:
    """List the claims that hold, by verdict and kind. One that rests on added hypotheses gets a line of its own."""
    from checks.results import Kind
    from theory.verdict import Verdict

    for verdict in (verdict for verdict in Verdict if verdict.holds):
        for kind in Kind:
            alike = [claim for claim in claims if (claim.verdict, claim.kind) == (verdict, kind)]
            for given in sorted(dict.fromkeys(claim.given for claim in alike), key=bool):
                names = _in_brief([claim for claim in alike if claim.given == given])
                text = f"{names}, {given}" if given else f"{kind.caption}: {names}"
                paragraph(text, label=verdict, indent=INDENT)


def _print_changes(ledger: "Ledger") -> None:
    """One unwrapped line each, which an editor can jump from."""
    for change in ledger.changes:
        say(str(change), bold=change.fails)
        details = {
            "printed": change.printed,
            "derived": change.derived,
            "words": change.words,
            "downstream": ", ".join(change.downstream),
        }
        for label, text in details.items():
            if text:
                paragraph(text, label=f"  {label}:", indent=INDENT)
        if change.command:
            say(f"  If it means the same: {change.command}")


def _print_ledger(ledger: "Ledger", *, detailed: bool) -> None:
    from checks.ledger.model import PUBLISHED, findings
    from checks.results import Kind
    from checks.revision.notes import SourceNote

    say(f"tamed: {ledger.source}", bold=True)
    say()
    _print_findings(
        [*findings(ledger.claims), *(c for c in ledger.claims if c.verdict.holds and detailed)], detailed=detailed
    )
    say()
    if not detailed:
        _print_holding(ledger.claims)
    if vouched := [claim for claim in ledger.claims if claim.vouched]:
        paragraph(
            f"These rest on the author's word for a rewording: {_in_brief(vouched)}", label="vouched", indent=INDENT
        )
    if ledger.unchecked:
        paragraph(", ".join(ledger.unchecked), label="unchecked", indent=INDENT)
    if remarks := [note for note in ledger.notes if not isinstance(note, SourceNote)]:
        where = ", ".join(dict.fromkeys(note.heading for note in remarks))
        paragraph(f"Remarks that are no verdicts: {where}", label="notes", indent=INDENT)
    if not ledger.claims and not ledger.is_on_our_paper:
        say("It has no theorem, lemma, proposition or corollary, so nothing was checked.")
    say()
    for kind in Kind:
        if claims := [c for c in ledger.claims if c.kind is kind]:
            paragraph(_counted(claims), label=kind, indent=INDENT)
    if not detailed:
        decided = sum(display.verdict not in (None, "undetermined") for display in ledger.displays)
        paragraph(f"{decided} of {len(ledger.displays)} are decided", label="displays", indent=INDENT)
    say("`tamed explain ID` shows the evidence.")
    _print_changes(ledger)
    for note in ledger.notes:
        if isinstance(note, SourceNote):
            say(str(note))
    broken = sum(change.status == "broken" for change in ledger.problems)
    if not ledger.baseline:
        say(
            f"With no lock to compare with: {broken} refuted, {len(ledger.problems) - broken} probably false. "
            "`tamed read` shows how each result was read."
        )
    elif ledger.problems:
        say(
            f"Against {ledger.baseline}: {broken} newly refuted, {len(ledger.problems) - broken} to review. "
            "`tamed lock` accepts a revision."
        )
    elif ledger.source != PUBLISHED:
        say(f"Against {ledger.baseline}: nothing newly refuted, and nothing to review.")


@app.command()
def verify(
    paper: Annotated[Path | None, typer.Argument(help="Without it, the published version.")] = None,
    only: Annotated[list[str] | None, typer.Option(help="A label, an id or a number, with its facets.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if any claim is refuted.")] = False,
    full: Full = False,
    report: Annotated[
        Path | None, typer.Option(help="Write index.html, errata.md, values.tex and the figures here.", metavar="DIR")
    ] = None,
    profile: Profile = None,
    json: Json = False,
) -> int:
    """Compute a verdict on each claim of a manuscript."""
    from checks.cache import runs

    flags = (paper, only, strict, full, report, profile, json)
    if report:
        return _verify(*flags)
    if (said := runs.recall(flags, Transcript)) is None:
        return runs.record(flags, lambda: transcribed(lambda: _verify(*flags))).status
    for line in said.lines:
        line.show()
    return said.status


def _verify(
    paper: Path | None,
    only: list[str] | None,
    strict: bool,
    full: bool,
    report: Path | None,
    profile: str | None,
    json: bool,
) -> int:
    from checks.ledger.verdicts import verify
    from theory.errors import InputError

    if report and not next(folder for folder in (report, *report.absolute().parents) if folder.exists()).is_dir():
        raise InputError(f"{report}: not a folder")
    with progress_bar("checking") as progress:
        ledger = verify(paper, only or (), full=full, progress=progress, profile=profile)
        if report:
            from checks.report.writer import write_report

            write_report(ledger, report)
    if json:
        emit(ledger)
    else:
        _print_ledger(ledger, detailed=bool(only))
        if report:
            say(f"The report is in {report / 'index.html'}.")
    return int(bool(ledger.problems) or (strict and any(claim.verdict == "refuted" for claim in ledger.claims)))


@app.command()
def lock(
    paper: Path,
    same_meaning: Annotated[
        list[str] | None,
        typer.Option(help="This reworded block means what was published; or 'all'. Repeatable.", metavar="LABEL"),
    ] = None,
    profile: Profile = None,
    json: Json = False,
) -> None:
    """Accept a revision as the baseline, in tamed.lock."""
    from checks.ledger.verdicts import lock

    with progress_bar("checking") as progress:
        ledger = lock(paper, same_meaning=same_meaning or (), progress=progress, profile=profile)
    path, refuted = paper.with_name("tamed.lock"), [c.id for c in ledger.claims if c.verdict == "refuted"]
    vouched, waiting = [c.id for c in ledger.claims if c.vouched], [c for c in ledger.claims if c.review]
    if json:
        return emit({"lock": path, "accepted": ledger.problems, "refuted": refuted, "vouched": vouched})
    for change in ledger.problems:
        say(f"accepted {change}")
    if vouched:
        say(f"{len(vouched)} verdicts rest on your word that the rewording changed nothing.")
    if waiting:
        paragraph(f"{_in_brief(waiting)}. `tamed verify` says why.", label="undetermined", indent=INDENT)
    return say(f"Wrote {path}. Its {len(refuted)} refuted claims are now known findings: printed, but no failure.")


app.command()(fix)


def print_evidence(claim: "Result") -> None:
    from checks.results import plain

    paragraph(claim.summary, label=claim.verdict, indent=INDENT)
    for label, text in {
        "given": "; ".join(claim.added),
        "scope": claim.scope,
        "rests on": ", ".join(claim.rests_on),
        "fix": claim.fix,
    }.items():
        if text:
            paragraph(text, label=label, indent=INDENT)
    for number, step in enumerate(claim.steps, start=1):
        paragraph(step, label=f"  {number}.", indent=6)
    for key, value in plain(claim.evidence).items():
        if key not in ("cells", "orders") and value not in ("", [], {}, None):  # the steps have shown those two
            items = [f"{k}: {v}" for k, v in value.items()] if isinstance(value, dict) else value
            for k, item in enumerate(items if isinstance(items, list) else [items]):
                paragraph(str(item), label="" if k else f"{key}: ", indent=max(INDENT, len(key) + 2))


@app.command()
def explain(
    id: Annotated[str, typer.Argument(help="A label, an id or a number, such as 2.4 or 'Table 5'.")],
    paper: Annotated[Path | None, typer.Argument(help="Without it, the published version.")] = None,
    full: Full = False,
    profile: Profile = None,
    json: Json = False,
) -> None:
    """Show a claim's derivation or evidence, step by step."""
    from checks.ledger.verdicts import verify
    from checks.revision.notes import SourceNote

    ledger = verify(paper, [id], full=full, profile=profile)
    if json:
        return emit(ledger)
    for claim in ledger.claims:
        say(_name(claim), bold=True)
        paragraph(claim.statement, label="paper says" if ledger.is_on_our_paper else "read as", indent=INDENT)
        print_evidence(claim)
        say()
    for note in ledger.notes:
        if isinstance(note, SourceNote):
            say(str(note))
        else:
            paragraph(f"{note.heading}: {note.text} (Not machine-checked.)", label="note", indent=INDENT)
    return None


@app.command()
def outline(paper: Path, json: Json = False) -> None:
    """List a manuscript's blocks, and what covers each."""
    from checks.ledger.verdicts import coverage
    from checks.manuscript import read_manuscript
    from checks.paper.entries import Paper
    from checks.reading.citations import RESULTS
    from checks.revision.notes import source_notes
    from checks.revision.reading import is_revision, published_names

    manuscript = read_manuscript(paper)
    names = published_names(manuscript)
    read, own = Paper.from_manuscript(manuscript, names), {name: label for label, name in names.items()}
    covered = coverage(read)
    if not is_revision(manuscript):  # only its results are judged, each under its own label
        covered = {name: [own.get(name, name)] if read[name].kind in RESULTS else [] for name in covered}
    items = [
        {
            "name": own.get(name, name),
            "kind": read[name].kind,
            "number": read[name].number,
            "place": read[name].place,
            "claims": ids,
        }
        for name, ids in covered.items()
    ]
    notes = source_notes(manuscript)
    if json:
        return emit({"labels": manuscript.labels, "items": items, "notes": notes})
    for note in notes:
        say(str(note))

    def covering(name: str, ids: list[str]) -> str:
        heads = list(dict.fromkeys(id.split("/")[0] for id in ids))
        if name in heads or own.get(name) in heads:
            return "has a check; `tamed verify` gives its verdict"
        return "by " + ", ".join(heads[:2]) + ", …" * bool(heads[2:]) if ids else "no check"

    return columns((read[name].heading, own.get(name, name), covering(name, ids)) for name, ids in covered.items())
