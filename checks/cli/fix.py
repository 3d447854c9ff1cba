"""The command that prints or applies the errata."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.output import INDENT, Json, emit, paragraph, progress_bar, safe, say

if TYPE_CHECKING:
    from checks.ledger.fixing import Errata


def fix(
    paper: Path,
    write: Annotated[bool, typer.Option("--write", help="Change the files, instead of printing a diff.")] = False,
    json: Json = False,
) -> None:
    """Print the errata as a unified diff, or apply them."""
    from checks.ledger.fixing import fix

    with progress_bar("checking") as progress:
        errata = fix(paper, write=write, progress=progress)
    if json:
        emit(errata)
    elif write:
        _print_summary(errata, "Mended")
    else:
        _print_diff(errata)
        with redirect_stdout(sys.stderr):  # the diff on stdout stays fit for `patch`
            _print_summary(errata, "`--write` mends")


def _print_diff(errata: "Errata") -> None:
    """A pipe or a file gets the manuscript's own bytes. A terminal gets text, without control characters."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        for line in re.split(r"\r\n|\r|\n", errata.diff)[:-1]:
            print(safe(line.expandtabs()))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(errata.patch)
        sys.stdout.buffer.flush()


def _print_summary(errata: "Errata", verb: str) -> None:
    if errata.files:
        noun = "finding" if len(errata.mended) == 1 else "findings"
        say(f"{verb} {len(errata.mended)} {noun} in {', '.join(errata.files)}.")
    else:
        say("Nothing that `fix` can mend." if errata.left else "Nothing to fix.")
    for text in errata.left.values():
        paragraph(text, label="for you", indent=INDENT)
