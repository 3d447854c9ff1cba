"""The `tamed` command: from its arguments to an exit status.

Importing this module must take no time, because Ctrl-C prints a traceback until `run` has begun.
So the functions here import what they need.
"""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

_INTERRUPTED = 130  # as a shell reports Ctrl-C


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(name)
    from checks.cli.commands import app

    return app


def _fail(status: int, message: str) -> int:
    from checks.cli.output import safe

    print(f"tamed: {safe(' '.join(message.split()))}", file=sys.stderr)
    return status


def _report(error: Exception) -> int:
    """Say in one line what went wrong, and return the exit status."""
    if hasattr(error, "format_message"):  # Typer's usage errors
        return _fail(2, error.format_message())

    from theory.errors import InputError, Undecided

    if isinstance(error, InputError):
        return _fail(2, str(error))
    if isinstance(error, Undecided):
        return _fail(1, f"undetermined: {error}")
    if os.environ.get("TAMED_DEBUG"):
        raise error
    return _fail(3, f"internal error: {type(error).__name__}: {error} (set TAMED_DEBUG=1 for a traceback)")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    That is 0 if all is fine, 1 for a regression or something not established, 2 for bad input, and 3 for an
    internal error.
    """
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["--version"]:  # as an option of Typer's it would double the wait, for each command's help too
        from importlib.metadata import version

        print(f"tamed {version('tamed-sgld')}")
        return 0

    from checks.cli.commands import app

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(app(arguments or ["--help"], prog_name="tamed", standalone_mode=False) or 0)
    except Exception as error:
        return _report(error)


class _CtrlC:
    """The handler of Ctrl-C. It unwinds the run, so that workers end and temporary files go.

    A library that is being imported may turn the KeyboardInterrupt into an error of its own, or print it and carry on.
    So the handler remembers it, and lets nothing more reach stderr. A second Ctrl-C ends the process at once.
    """

    pressed = False

    def __call__(self, *_: object) -> None:
        self.pressed = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        sys.stderr = io.StringIO()
        raise KeyboardInterrupt


def _prepare_process() -> None:
    from checks.cli.pipes import outliving_its_reader

    sys.stdout, sys.stderr = outliving_its_reader(sys.stdout), outliving_its_reader(sys.stderr)
    gc.set_threshold(500_000)  # imports leave so many live objects that collecting them takes a second
    if sys.argv[1:2] in (["verify"], ["explain"], ["lock"], ["fix"]):
        from checks.ledger.workers import take_over_process

        take_over_process()


def run() -> int:
    """`main`, for a process of its own. Ctrl-C ends it quietly, and a reader that leaves early changes nothing."""
    ctrl_c = _CtrlC()
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # a shell's background job ignores it
        signal.signal(signal.SIGINT, ctrl_c)
    try:
        _prepare_process()
        status = main()
        gc.freeze()
    except BaseException:
        if not ctrl_c.pressed:
            raise
    return _INTERRUPTED if ctrl_c.pressed else status
