"""Printing. Text from users is never markup, and never a control sequence."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
INDENT = 14
DATA_READ: ContextVar[object] = ContextVar("DATA_READ", default=None)  # for the JSON of whichever command runs
_COLOURS = {
    "proved": "green",
    "certified": "green",
    "supported": "cyan",
    "undetermined": "yellow",
    "refuted": "red",
}


def safe(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", text)


def say(text: str = "", *, bold: bool = False) -> None:
    typer.secho(safe(text), bold=bold or None)


def paragraph(text: str, *, label: str = "", indent: int = 0) -> None:
    """Wrapped text, after a label that is coloured if it is a verdict."""
    width = min(120, max(60, shutil.get_terminal_size((120, 24)).columns))
    lines = textwrap.wrap(safe(text), width - indent, break_long_words=False, break_on_hyphens=False) or [""]
    head = typer.style(label, fg=_COLOURS.get(label.strip())) + " " * (indent - len(label))
    typer.echo(head + f"\n{' ' * indent}".join(lines))


def columns(rows: Iterable[Sequence[object]]) -> None:
    cells = [[f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def emit(value: Any, **extra: Any) -> None:
    from checks.results import plain

    if reading := DATA_READ.get():
        extra["data"] = reading
    print(json.dumps(plain(value) | plain(extra), allow_nan=False, indent=1))


def warn(text: str) -> None:
    print(f"note: {safe(text)}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
