"""`tamed fix` answers the findings, in the manuscript's own files."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from checks import fix, verify
from checks.cli import main
from checks.ledger.fixing import plans
from checks.paper.mends import COMPUTED_CELLS, Mend
from theory.errors import InputError

START = r"\section{Numerical Experiments}"
TABLE, THRESHOLD = "tab:envelope-range-diagnostic", "prose:local-hard-threshold"


def test_fixed_paper_passes_and_loses_nothing(paper):
    """It is split over two files, each with its own encoding and line endings, and one cell has tracked changes."""
    cell = r"\(0.322\pm0.021\)"
    text = paper.text.replace(cell, rf"\deleted{{{cell}}}\added{{{cell}}}")
    text = text.replace(r"\begin{document}", r"\usepackage{changes}\begin{document}")
    at, end = text.index(START), text.index(r"\end{document}")
    part = paper.path.with_name("experiments.tex")
    head = f"% Gödel\n{text[:at]}\\input{{experiments}}\n{text[end:]}"
    paper.path.write_bytes(head.replace("\n", "\r\n").encode("latin-1"))
    part.write_bytes(text[at:end].encode("utf-8-sig"))

    errata = fix(paper.path, write=True)
    assert errata.files == (str(paper.path), str(part))
    assert "β is not stated" in " ".join(errata.left.values())
    first, experiments = after = [path.read_bytes() for path in (paper.path, part)]
    assert (b"G\xf6del" in first, set(re.findall(rb"\r*\n|\r", first))) == (True, {b"\r\n"})
    assert (experiments[:3], b"\r" in experiments) == (b"\xef\xbb\xbf", False)
    assert rf"\deleted{{{cell}}}\added{{\(0.434\)}}".encode() in experiments
    assert experiments.count(COMPUTED_CELLS.encode()) == 1

    ledger = verify(paper.path)
    assert [str(problem) for problem in ledger.problems] == []
    # Only the authors know which rule they ran in Experiment 6, and no rewording answers that.
    assert [claim.id for claim in ledger.claims if claim.verdict == "refuted"] == [THRESHOLD]
    assert (THRESHOLD in errata.left, THRESHOLD in errata.mended) == (True, False)
    assert {c.id for c in ledger.claims if c.verdict.holds} >= {c.id for c in verify().claims if c.verdict.holds}

    assert fix(paper.path, write=True).diff == ""
    assert [path.read_bytes() for path in (paper.path, part)] == after


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_fixed_paper_has_no_new_latex_error(paper):
    def errors():
        command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", paper.path.name]
        log = subprocess.run(command, cwd=paper.path.parent, capture_output=True, check=False).stdout
        return log.count(b"\n!")

    before = errors()
    fix(paper.path, write=True)
    assert errors() == before


@pytest.mark.parametrize("mistake", [("8.33", "9.33"), ("0.515", "8.33")], ids=["alone", "as its neighbour"])
def test_wrong_cell_gets_its_value(note, mistake):
    errata = fix(note.edit(mistake), write=True)
    assert (errata.mended, note.path.read_text()) == ((TABLE,), note.text)


@pytest.mark.parametrize(
    "block, old, new",
    [
        ("subsec:exact-gradient-recursion", "are for tests", "serve the tests"),
        ("eq:variance-induced-bias", "= -3", "= -2"),
    ],
    ids=["that does not answer it", "that leaves it wrong"],
)
def test_edit_counts_only_if_a_new_run_confirms_it(note, monkeypatch, block, old, new):
    claim, sign = "prop:gradient-dependent-denominator-bias", (r"= -\lambda", r"= -3\lambda")
    mend = Mend((claim,), block, old, new, is_formula=block.startswith("eq:"))
    monkeypatch.setattr(plans, "MENDS", [mend])
    errata = fix(note.edit(sign, ("8.33", "9.33")), write=True)
    assert (errata.mended, "did not confirm" in errata.left[claim]) == ((TABLE,), True)
    assert note.path.read_text() == note.text.replace(*sign)


def test_edit_that_breaks_another_claim_is_not_made(note, monkeypatch):
    harm = Mend((TABLE,), "eq:variance-induced-bias", "= -", "= ", is_formula=True)
    monkeypatch.setattr(plans, "MENDS", [harm])
    before = note.edit(("8.33", "9.33")).read_bytes()
    errata = fix(note.path, write=True)
    assert (errata.mended, TABLE in errata.left, errata.written, note.path.read_bytes()) == ((), True, False, before)


def test_edit_that_costs_a_verdict_is_not_made(note, monkeypatch):
    """The experiment is already up for review, but more new words would withhold the verdict on its table."""
    claim = "prop:gradient-dependent-denominator-bias"
    sign = Mend((claim,), "eq:variance-induced-bias", "= -3", "= -", is_formula=True)
    words = Mend((claim,), "experiment:4", "Take", "For a random denominator take")
    note.edit((r"= -\lambda", r"= -3\lambda"), ("We look", "We gaze"))
    for mends, mended in (([sign], (claim,)), ([sign, words], ())):
        monkeypatch.setattr(plans, "MENDS", mends)
        assert fix(note.path).mended == mended


@pytest.mark.parametrize("write", [True, False])
@pytest.mark.parametrize("run", ["errata", "trial"], ids=["first run", "confirming run"])
def test_file_saved_meanwhile_stops_it(note, monkeypatch, run, write):
    saved = "% A new line.\n" + note.edit(("8.33", "9.33")).read_text()

    def verify_and_save(*arguments, **options):
        ledger = verify(*arguments, **options)
        note.path.write_text(saved)
        return ledger

    monkeypatch.setattr(f"checks.ledger.fixing.{run}.verify", verify_and_save)
    with pytest.raises(InputError, match=r"draft\.tex changed while it was being checked"):
        fix(note.path, write=write)
    assert (note.path.read_text(), list(note.path.parent.glob(".draft*"))) == (saved, [])


def test_failure_to_write_names_the_file(note, tamed, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = note.edit(("8.33", "9.33")).read_bytes()
    monkeypatch.setattr("os.fsync", full)
    run = tamed("fix", note.path, "--write")
    assert (run.status, run.err) == (2, f"tamed: {note.path}: No space left on device. No file was changed.\n")
    assert note.path.read_bytes() == before


def test_pipe_gets_the_files_bytes_and_a_terminal_no_control_character(note, capsysbinary, monkeypatch):
    monkeypatch.chdir(note.path.parent)
    comment = b"% G\xf6del \x0c\x7f\xc2\x9b"
    before = note.text.replace("8.33", "9.33").encode().replace(rb"\hline", rb"\hline" + comment)
    note.path.write_bytes(before := before.replace(b"\n", b"\r\n"))

    assert main(["fix", "draft.tex"]) == 0
    piped = capsysbinary.readouterr()
    assert (piped.out.startswith(b"--- ./draft.tex\n"), comment + b"\r\n" in piped.out) == (True, True)
    assert piped.err == b"`--write` mends 1 finding in draft.tex.\n"

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["fix", "draft.tex"]) == 0
    shown = capsysbinary.readouterr().out.decode()
    assert ("+Hybrid & $1.000$ & $8.33$" in shown, shown.replace("\n", "").isprintable()) == (True, True)
    assert note.path.read_bytes() == before


def test_manuals_hook_runs_whatever_is_staged():
    """`verify` reads styles, settings, the lock and data under any name, so no pattern of names covers them."""
    manual = (Path(__file__).parents[3] / "docs" / "revisions.md").read_text(encoding="utf-8")
    (hook,) = re.findall(r"# \.pre-commit-config\.yaml\n(.*?)```", manual, re.DOTALL)
    assert {"always_run: true", "pass_filenames: false"} <= {line.strip() for line in hook.splitlines()}
