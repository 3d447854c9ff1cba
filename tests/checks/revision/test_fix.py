"""`tamed fix` answers the findings, in the manuscript's own files."""

import shutil
import subprocess

import pytest

from checks import fix, verify

START = r"\section{Numerical Experiments}"


def test_fixed_paper_passes_and_loses_nothing(tamed, paper):
    """It is split over two files, each with its own encoding and line endings."""
    at, end = paper.text.index(START), paper.text.index(r"\end{document}")
    part = paper.path.with_name("experiments.tex")
    paper.path.write_bytes(f"% Gödel\n{paper.text[:at]}\\input{{experiments}}\n{paper.text[end:]}".encode("latin-1"))
    part.write_bytes(paper.text[at:end].replace("\n", "\r\n").encode("utf-8-sig"))
    before = [path.read_bytes() for path in (paper.path, part)]
    shown = tamed("fix", paper.path)
    assert (shown.out[:4], "β is not stated" in " ".join(shown.err.split())) == ("--- ", True)
    assert [path.read_bytes() for path in (paper.path, part)] == before

    assert fix(paper.path, write=True).files == (str(paper.path), str(part))
    main, experiments = after = [path.read_bytes() for path in (paper.path, part)]
    assert (b"G\xf6del" in main, b"\r" in main) == (True, False)
    assert (experiments[:3], experiments.count(b"\n")) == (b"\xef\xbb\xbf", experiments.count(b"\r\n"))
    ledger = verify(paper.path)
    assert [str(problem) for problem in ledger.problems] == []
    assert [claim.id for claim in ledger.claims if claim.verdict == "refuted"] == []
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


def test_wrong_cell_gets_its_value(note):
    errata = fix(note.edit(("8.33", "9.33")), write=True)
    assert (errata.mended, note.path.read_text()) == (("tab:envelope-range-diagnostic",), note.text)
