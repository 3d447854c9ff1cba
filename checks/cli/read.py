"""The command that shows how a manuscript is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.output import INDENT, Json, emit, paragraph, say

if TYPE_CHECKING:
    from checks.ledger.readings import ReadManuscript, ReadStatement

_COSTS = {
    "hypothesis": "The hypothesis is left out.",
    "remark": "These words are not checked.",
    "statement": "The result cannot hold until this is read.",
    "setting": "The result waits for this running text.",
}


def _print_statement(statement: "ReadStatement") -> None:
    """Print one result with its hypotheses. The reading is not wrapped, so that it can be copied."""
    say(f"{statement.heading} [{statement.label}], {statement.place}", bold=True)
    for line in (statement.reading or "It is not read.").splitlines():
        say(f"  {line}")
    if statement.reading:
        for hypothesis in statement.hypotheses:
            paragraph(f"{hypothesis.text} ({hypothesis.place})", label=f"  {hypothesis.origin}", indent=INDENT)
    if statement.restated:
        paragraph(f"It rests on what is restated at {', '.join(map(str, statement.restated))}.", label=" ", indent=2)
    for unread in statement.unread:
        say(f"  {unread.place}: {unread.advice} {_COSTS[unread.cost]}")
    say()


def _print_running_text(manuscript: "ReadManuscript") -> None:
    if manuscript.unread:
        say("Running text that sets something up, and is not read:", bold=True)
        for unread in manuscript.unread:
            say(f"  {unread.place}: {unread.advice}")
        say()
    if manuscript.commentary:
        say("Taken for commentary, although it has mathematics in it:", bold=True)
        for sentence in manuscript.commentary:
            say(f"  {sentence.place}: {sentence.words}")
        say()
    for place in manuscript.stale:
        say(f"{place}: this restatement fits no sentence, and is not used.")


def read(
    paper: Path,
    label: Annotated[str | None, typer.Argument(help="A label or a number. Without it, every result.")] = None,
    profile: Annotated[str | None, typer.Option(help="Only 'none', with which this command always reads.")] = None,
    json: Json = False,
) -> None:
    """Show how each result is read, and where reading stops."""
    from checks.ledger.readings import read
    from checks.revision.baseline import NO_PROFILE
    from theory.errors import InputError

    if profile not in (None, NO_PROFILE):
        raise InputError(f"--profile: `tamed read` takes only {NO_PROFILE!r}, not {profile!r}")
    manuscript = read(paper, label)
    if json:
        return emit(manuscript)
    for statement in manuscript.statements:
        _print_statement(statement)
    _print_running_text(manuscript)
    whole = sum(not statement.unread for statement in manuscript.statements)
    return say(f"Read to the last word: {whole} of {len(manuscript.statements)}.")
