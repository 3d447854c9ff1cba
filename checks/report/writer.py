"""The referee's report: a web page, errata and LaTeX values, all from one ledger."""

from pathlib import Path

from checks.files import write_atomically
from checks.ledger.model import Ledger
from checks.report.errata import errata
from checks.report.figures import draw_figures
from checks.report.page import page
from checks.report.values import values
from theory.errors import InputError


def write_report(ledger: Ledger, folder: Path | str) -> None:
    """Write `index.html` and `errata.md`, and for the paper also `values.tex` and a PDF of each figure.

    Nothing is written until all are ready.
    """
    figures = draw_figures(ledger.paper) if ledger.is_on_our_paper else []
    texts = {"index.html": page(ledger, figures), "errata.md": errata(ledger)}
    if ledger.is_on_our_paper:
        texts["values.tex"] = values(ledger)
    files = {f"{f.name}.pdf": f.pdf for f in figures if f.pdf} | {name: text.encode() for name, text in texts.items()}
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            write_atomically(Path(folder) / name, content)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror or error}") from None
