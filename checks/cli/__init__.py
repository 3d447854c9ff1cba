"""The `tamed` command. Commands import their mathematics when they run, so that --help is quick."""

import gc
import os
import sys
from collections.abc import Sequence

import typer

from checks.cli import bounds, expand, export, kernels, ledger, simulate
from checks.cli.output import safe

app = typer.Typer(
    help="A referee for 'Deterministic Envelopes for Tamed SGLD' (arXiv 2606.05242).",
    epilog="tamed --version shows the version.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(ledger.app)
app.add_typer(export.app)
app.add_typer(expand.app, name="expand")
app.add_typer(bounds.app, name="bound")
app.add_typer(kernels.app)
app.add_typer(simulate.app)


def _fail(status: int, message: str) -> int:
    print(f"tamed: {safe(' '.join(message.split()))}", file=sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """0 fine; 1 a regression, or something not established; 2 bad input; 3 an internal error."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["--version"]:  # as an option of Typer's it would double the wait, for each command's help too
        from importlib.metadata import version

        print(f"tamed {version('tamed-sgld')}")
        return 0
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(app(arguments or ["--help"], prog_name="tamed", standalone_mode=False) or 0)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        from theory.errors import InputError, Undecided

        if hasattr(error, "format_message"):  # Typer's usage errors
            return _fail(2, error.format_message())
        if isinstance(error, InputError):
            return _fail(2, str(error))
        if isinstance(error, Undecided):
            return _fail(1, f"undetermined: {error}")
        if os.environ.get("TAMED_DEBUG"):
            raise
        return _fail(3, f"internal error: {type(error).__name__}: {error} (set TAMED_DEBUG=1 for a traceback)")


def run() -> int:
    """`main`, for a process of its own. Imports leave so many live objects that collecting them takes a second."""
    gc.set_threshold(500_000)
    if sys.argv[1:2] in (["verify"], ["explain"], ["lock"], ["fix"]):
        from checks.ledger.workers import take_over_process

        take_over_process()
    status = main()
    gc.freeze()
    return status
