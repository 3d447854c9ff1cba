"""The command as a process: a reader that leaves early, and Ctrl-C."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ENTRY_POINT = "import sys; from checks.cli import run; sys.exit(run())"
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs the pipes and signals of POSIX")


def run(*arguments, script=ENTRY_POINT, **streams):
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)], cwd=Path(__file__).parents[3], **streams
    )


@pytest.fixture
def unread_pipe():
    """The writing end of a pipe whose reader has gone, as `head` does."""
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@posix_only
@pytest.mark.parametrize(
    "arguments, status",
    [
        (("--version",), 0),
        (("--help",), 0),
        (("verify", "--only", "(7.5)"), 0),
        (("verify", "--only", "(7.5)", "--strict"), 1),
        (("expand", "scalar", "--order", 40, "--json"), 0),
        (("expand", "bias", "--potential", "|x - 1| + x^2"), 1),
    ],
)
def test_a_reader_that_leaves_does_not_change_the_status(unread_pipe, arguments, status):
    done = run(*arguments, stdout=unread_pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (status, b"")


@posix_only
def test_nor_does_a_reader_of_the_errors(unread_pipe):
    assert run("frobnicate", stdout=unread_pipe, stderr=unread_pipe).returncode == 2


@posix_only
def test_bytes_for_a_reader_that_has_left_are_dropped_too(unread_pipe):
    script = "import sys, checks.cli; checks.cli.main = lambda: sys.stdout.buffer.write(bytes(10**6)) and 7\n"
    done = run(script=script + ENTRY_POINT, stdout=unread_pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (7, b"")


CTRL_C_DURING_AN_IMPORT = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                {reaction}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
"""


@pytest.mark.parametrize(
    "module, reaction, arguments",
    [
        ("typer", "raise", ("--help",)),
        ("checks.ledger.workers", "raise", ("verify",)),
        ("importlib.metadata", "raise", ("--version",)),
        ("sympy", "raise", ("expand", "scalar", "--order", 1)),
        ("typer", "raise ImportError('as a C extension does') from None", ("--help",)),
        ("mpmath", "raise RuntimeError('as __set_name__ does')", ("expand", "scalar", "--order", 1)),
    ],
)
def test_ctrl_c_during_the_imports_is_quiet(module, reaction, arguments):
    script = CTRL_C_DURING_AN_IMPORT.format(module=module, reaction=reaction) + ENTRY_POINT
    done = run(*arguments, script=script, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_python_through_a_pipe_in_any_encoding(encoding):
    request = ("expand", "scalar", "--order", 2, "--law", "gamma(κ, θ)", "--batch", "B", "--format", "python")
    done = run(*request, env=os.environ | {"PYTHONIOENCODING": encoding}, capture_output=True)
    exec(done.stdout, module := {})
    assert module["coefficients"][1].subs({"κ": 2, module["theta"]: 3, "B": 4}) * 4 == -18
