"""The drift theorem that the experiments need, in the paper's notation. It is read like any manuscript."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from checks.manuscript import Manuscript, read_manuscript
from checks.paper.entries import Paper

GENERAL_DRIFT = "thm:general-drift"
_PATH = Path(__file__).with_name("erratum.tex")


def erratum_text() -> str:
    """The statement and its proof, to paste after Proposition 7.2."""
    return _PATH.read_text(encoding="utf-8").split("\\begin{document}\n")[1].removesuffix("\\end{document}\n")


@cache
def erratum_manuscript() -> Manuscript:
    return read_manuscript(_PATH)


@cache
def _erratum() -> Paper:
    return Paper.from_manuscript(erratum_manuscript())


def with_erratum(paper: Paper) -> Paper:
    """Unless the paper has a theorem of that label."""
    own = {name: replace(e, number="", place=None) for name, e in _erratum().entries.items() if name != "front"}
    return paper if GENERAL_DRIFT in paper.entries else replace(paper, entries={**paper.entries, **own})
