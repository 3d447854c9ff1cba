"""Printing. Text from users is never markup, and never a control sequence."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated, Any

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Profile = Annotated[
    str | None, typer.Option(help="'none' judges even the paper as any other manuscript is judged.", metavar="NAME")
]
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


@dataclass(frozen=True)
class Line:
    """Something said, before the terminal's width and colours are applied."""

    text: str
    label: str | None = None  # only a paragraph has one
    indent: int = 0
    bold: bool = False
    aside: bool = False  # for stderr

    def show(self) -> None:
        if (said := _SAID.get()) is not None:
            said.append(self)
        if self.label is None:
            typer.secho(safe(self.text), bold=self.bold or None, err=self.aside)
            return
        width = min(120, max(60, shutil.get_terminal_size((120, 24)).columns)) - self.indent
        lines = textwrap.wrap(safe(self.text), width, break_long_words=False, break_on_hyphens=False) or [""]
        head = typer.style(safe(self.label), fg=_COLOURS.get(self.label.strip()))
        typer.echo(head + " " * (self.indent - len(self.label)) + f"\n{' ' * self.indent}".join(lines))


@dataclass(frozen=True)
class Transcript:
    lines: tuple[Line, ...]
    status: int


_SAID: ContextVar[list[Line] | None] = ContextVar("_SAID", default=None)


def transcribed(command: Callable[[], int]) -> Transcript:
    """Run it, and keep what it says. The library's notes are part of that."""
    import logging

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            Line(record.getMessage(), aside=True).show()

    said, notes, logger = list[Line](), Notes(logging.WARNING), logging.getLogger("checks")
    token = _SAID.set(said)
    logger.addHandler(notes)
    try:
        status = command()
    finally:
        logger.removeHandler(notes)
        _SAID.reset(token)
    return Transcript(tuple(said), status)


def say(text: str = "", *, bold: bool = False) -> None:
    Line(text, bold=bold).show()


def paragraph(text: str, *, label: str = "", indent: int = 0) -> None:
    """Wrapped text, after a label that is coloured if it is a verdict."""
    Line(text, str(label), indent).show()


def columns(rows: Iterable[Sequence[object]]) -> None:
    cells = [[f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def emit(value: Any, **extra: Any) -> None:
    from checks.results import plain

    if reading := DATA_READ.get():
        extra["data"] = reading
    say(json.dumps(plain(value) | plain(extra), allow_nan=False, indent=1))


def warn(text: str) -> None:
    Line(f"note: {text}", aside=True).show()


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Refreshing by itself would take a thread, and a process with threads must not fork.
    with Progress(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
