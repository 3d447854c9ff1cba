import re

import pytest
from support import formula

from checks.coq.export import export
from checks.coq.writer import write_files
from theory.errors import InputError


@pytest.fixture(scope="module")
def project(short_paper):
    return export(short_paper)


def test_make_replays_an_export(project, run, tmp_path):
    write_files(project.files, tmp_path)
    done = run(tmp_path, "make")
    assert done.returncode == 0, done.stderr
    assert "ClassicalDedekindReals" in done.stdout


def test_theorems_are_labelled_and_nothing_is_taken_on_trust(project):
    assert not re.search("Admitted|admit|Axiom|Parameter|Conjecture", "".join(project.files.values()))
    text = project.files["lem_effective_linear.v"]
    assert re.search(r"\(\* Lemma 4\.1 .*as printed: .*\\eta.* \*\)\nTheorem lem_effective_linear ", text)
    assert "exists C : R, 0 < C" in text
    assert [t.assumes for t in project.theorems if t.label.startswith("lem:")] == [[]] * 4


def test_a_false_claim_is_left_out(short_paper):
    found = export(formula("eq:effective-linear", r"1-\alpha", r"2-\alpha", short_paper))
    assert "lem:effective-linear" in [missing.label for missing in found.left_out]
    assert "lem_effective_linear.v" not in found.files


def test_writing_twice_loses_nothing(tmp_path):
    (tmp_path / "notes.v").write_text("mine")
    write_files({"A.v": "old", "Makefile": "all:"}, tmp_path)
    before = (tmp_path / "Makefile").stat()
    write_files({"A.v": "new", "Makefile": "all:"}, tmp_path)
    assert (tmp_path / "A.v").read_text().endswith("new")
    assert (tmp_path / "Makefile").stat().st_ino == before.st_ino
    (tmp_path / "A.v").write_text((tmp_path / "A.v").read_text() + " and edited")
    for name in ("A.v", "notes.v"):
        with pytest.raises(InputError, match=f"{name}: it is not ours, or was edited"):
            write_files({"B.v": "", name: ""}, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["A.v", "Makefile", "notes.v"]


def test_command(tamed, project, tmp_path, monkeypatch):
    monkeypatch.setattr("checks.coq.export.export", lambda *_: project)
    out = tamed("export", "--coq", tmp_path / "a" / "b").out
    assert re.search(r"exported +Lemma 4.1", out)
    assert re.search(r"left out +Theorem 5.4", out)
    data = tamed("export", "--coq", tmp_path / "a" / "b", "--json").json
    assert sorted(data["files"]) == sorted(path.name for path in (tmp_path / "a" / "b").iterdir())
    assert data["theorems"][0]["file"] in data["files"]


@pytest.mark.parametrize("arguments", [(), ("--coq", "file"), ("--coq", "file/below"), ("--coq", "new", "missing.tex")])
def test_bad_input_is_one_line(tamed, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    done = tamed("export", *arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
