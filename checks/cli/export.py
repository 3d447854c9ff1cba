"""The command that hands the proofs to another checker."""

import os
from pathlib import Path
from typing import Annotated

import typer

from checks.cli.output import INDENT, Json, Profile, emit, paragraph, progress_bar, say

app = typer.Typer()


@app.command()
def export(
    coq: Annotated[Path, typer.Option(help="Write the .v files and a Makefile here.", metavar="DIR")],
    paper: Annotated[Path | None, typer.Argument(help="Without it, the published version.")] = None,
    profile: Profile = None,
    json: Json = False,
) -> None:
    """Write the checker's proofs for Coq to replay."""
    from checks.coq.export import export
    from checks.coq.manuscripts import export_readings
    from checks.coq.writer import write_files
    from checks.ledger.manuscripts import text_of
    from checks.ledger.verdicts import read_for_profile
    from checks.manuscript import Manuscript
    from checks.paper.erratum import with_erratum
    from checks.paper.record import published
    from theory.errors import InputError

    if not os.path.isdir(next(folder for folder in (coq, *coq.absolute().parents) if os.path.lexists(folder))):
        raise InputError(f"{coq}: not a folder")
    with progress_bar("proving") as progress:
        source = read_for_profile(paper, profile)
        if isinstance(source, Manuscript):
            assert paper
            project = export_readings(text_of(paper, source).readings, progress)
        else:
            project = export(with_erratum(source.paper if source else published()), progress)
    write_files(project.files, coq)
    if json:
        return emit(
            {"folder": coq, "files": [*project.files], "theorems": project.theorems, "left_out": project.left_out}
        )
    for found in project.theorems:
        assumes = f", assuming {'; '.join(found.assumes)}" * bool(found.assumes)
        paragraph(f"{found.heading}: {found.theorem}{assumes}", label="exported", indent=INDENT)
    for missing in project.left_out:
        paragraph(f"{missing.heading} [{missing.label}]: {missing.reason}", label="left out", indent=INDENT)
    return say(
        f"Wrote {len(project.theorems)} theorems to {coq}. Run `make` there, with Coq installed, to replay them."
    )
