"""`tamed verify` repeats what it said only if nothing that it read, or looked for, has changed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from checks.cache import runs
from checks.cli import ledger
from checks.files import consulted

ONLY = ("--only", "lem:effective-linear")
SCRIPT = "import sys, checks.cli; status = checks.cli.run(); print('sympy' in sys.modules); sys.exit(status)"


@pytest.fixture
def computed(monkeypatch):
    calls, verify = [], ledger._verify
    monkeypatch.setattr(ledger, "_verify", lambda *flags: calls.append(flags) or verify(*flags))
    return calls


@pytest.fixture
def project(note):
    """A manuscript with a part, a style that is absent, a file that it asks after, settings and data."""
    folder = note.path.parent
    note.edit((r"\begin{document}", r"\usepackage{own}\IfFileExists{local}{}{}\begin{document}\input{part}"))
    (folder / "part").write_text("Words.")
    (folder / "tamed.toml").write_text('[experiment.5]\ndata = "data.csv"\n')
    (folder / "data.csv").write_text("a,y\n1,2\n3,5\n")
    return note.path


def test_any_changed_input_is_noticed(project, tamed, computed):
    folder = project.parent
    first = tamed("verify", project, *ONLY)
    assert "data.csv: 2 rows" in first.err
    assert (tamed("verify", project, *ONLY), len(computed)) == (first, 1)
    changes = {
        "part": "Wards.",
        "part.tex": "It is looked for first.",
        "own.sty": "",
        "local.tex": "",
        "data.csv": "a,y\n1,2\n3,6\n",
        "tamed.toml": "",
        "tamed.lock": (folder / "published").read_text(),
        project.name: project.read_text() + "%",
    }
    for count, (name, text) in enumerate(changes.items(), start=2):
        (folder / name).write_text(text)
        os.utime(folder / name, (1000, 1000))
        assert (tamed("verify", project, *ONLY), len(computed)) == (tamed("verify", project, *ONLY), count), name
        assert len(computed) == count
    (folder / "tamed.lock").unlink()
    (folder / "tamed.lock").symlink_to("nowhere")
    assert tamed("verify", project, *ONLY).status == 2


def test_each_file_that_a_run_touches_is_consulted(project, tamed, monkeypatch):
    touched, noted, stat, opener, content_of = set(), set(), os.stat, Path.open, runs.content_of
    monkeypatch.setattr(os, "stat", lambda path, **rest: touched.add(str(path)) or stat(path, **rest))
    monkeypatch.setattr(Path, "open", lambda path, *a, **k: touched.add(str(path)) or opener(path, *a, **k))
    monkeypatch.setattr(runs, "content_of", lambda path: noted.add(path) or content_of(path))
    assert tamed("verify", project, *ONLY) == tamed("verify", project, *ONLY)
    ours = {Path(path).name for path in touched if Path(path).parent == project.parent} - {"published"}
    assert ours == {Path(path).name for path in noted if Path(path).parent == project.parent} > {"own.sty", "data.csv"}


def test_flags_and_width_are_this_runs(note, tamed, computed, monkeypatch):
    path = note.edit((r"-\lambda\operatorname{Var}", r"\lambda\operatorname{Var}"))
    words = ("verify", path, "--only", "prop:gradient-dependent-denominator-bias")
    monkeypatch.setenv("COLUMNS", "120")
    wide = tamed(*words)
    monkeypatch.setenv("COLUMNS", "60")
    narrow = tamed(*words)
    assert (wide.status, narrow.status, len(computed)) == (1, 1, 1)
    assert wide.out != narrow.out and wide.out.split() == narrow.out.split()
    assert tamed(*words, "--json").json == tamed(*words, "--json").json is not None
    assert len(computed) == 2


def test_a_file_saved_during_the_run_keeps_it_from_being_stored(tmp_path):
    def run():
        text = consulted(path).read_text()
        (tmp_path / "saved").write_text(text)
        (tmp_path / "saved").replace(path)
        return text

    (path := tmp_path / "paper.tex").write_text("text")
    assert (runs.record(path, run), runs.recall(path, str)) == ("text", None)
    assert runs.record(path, lambda: consulted(path).read_text()) == runs.recall(path, str) == "text"


def test_an_unchanged_run_needs_no_sympy(tmp_path, tamed):
    words = ["verify", *ONLY, "--only", "lem:poly-increment", "--json"]
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    first, second = (
        subprocess.run([sys.executable, "-c", SCRIPT, *words], cwd=tmp_path, env=env, capture_output=True, text=True)
        for _ in range(2)
    )
    said = tamed(*words).out  # without forked workers
    assert [(run.stdout, run.stderr) for run in (first, second)] == [(f"{said}True\n", ""), (f"{said}False\n", "")]
