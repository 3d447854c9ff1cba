"""The report, as a browser, pdflatex and an author see it."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from support import cell, changed

from checks import verify, write_report
from checks.paper.record import published
from checks.report.errata import errata
from checks.report.figures import draw_figures
from checks.report.page import page
from checks.report.typeset import formula
from checks.report.values import values

SCALES = "tab:envelope-range-diagnostic"
HOSTILE = r"<script>alert(1)</script> \input{absent} 100% $x_{ & # ^^5c"
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def ledger():
    return verify()


@pytest.fixture(scope="module")
def report(ledger, tmp_path_factory):
    write_report(ledger, folder := tmp_path_factory.mktemp("report"))
    return folder


def pdflatex(path):
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", path.name], cwd=path.parent, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-800:]


def test_published_ledger_is_the_shipped_baseline(ledger):
    assert (ledger.changes, ledger.unchecked) == ((), ())


def test_page_opens_with_the_findings_and_holds_every_claim(ledger, report):
    html = (report / "index.html").read_text(encoding="utf-8")
    assert all(f'id="{claim.id}"' in html for claim in ledger.claims)
    assert html.index("2.08036") < html.index("The sign is wrong") < html.index('id="claims"')
    assert not re.search(r'(?:src|href)="(?:https?:)?//|<script|<link', html)
    assert len(list(report.glob("*.pdf"))) == html.count("<img") == 8


def test_errata_keeps_the_three_kinds_apart(report):
    text = (report / "errata.md").read_text(encoding="utf-8")
    sections = dict(part.split("\n", 1) for part in text.split("\n## ")[1:])
    assert "Table 4" in sections["Errors"] and "Table 2" not in sections["Errors"]
    assert "Table 2" in sections["Results that turn on an unstated parameter"]
    assert "Feller" in sections["Results that the evidence leaves open"]
    assert "fourth moment" in sections["Notes that no machine checked"]
    assert r"\label{thm:general-drift}" in sections["A drift theorem that covers the experiments"]


@needs_tex
def test_values_compile_alone_and_inside_a_paper(report, tmp_path):
    text = (report / "values.tex").read_text()
    assert "2.080" in text and "0.0928" not in text
    (tmp_path / "values.tex").write_text(text)
    pdflatex(tmp_path / "values.tex")
    uses = " ".join(re.findall(r"^\\def(\\tamed(?!E\b)\w+)", text, re.MULTILINE))
    for name, start in (("preamble", r"\input{values}\begin{document}"), ("body", r"\begin{document}\input{values}")):
        (path := tmp_path / f"{name}.tex").write_text(rf"\documentclass{{article}}{start}{uses}\end{{document}}")
        pdflatex(path)


def test_authors_text_stays_text(ledger, tmp_path):
    first = next(claim for claim in ledger.claims if claim.verdict == "refuted")
    claim = replace(first, summary=HOSTILE, evidence={"printed": [HOSTILE], "witness": HOSTILE})
    paper = cell(SCALES, "Hybrid deterministic", HOSTILE)
    hostile = replace(ledger, source=HOSTILE, claims=(claim, *ledger.claims), paper=paper)
    assert "<script" not in page(hostile, []) and "<script" not in errata(hostile).replace(r"\<", "")
    assert "href" not in formula(r"\href{javascript:alert(1)}{x}\text{<b>}") and "<b>" not in formula(r"\text{<b>}")
    (tmp_path / "values.tex").write_text(text := values(hostile), encoding="ascii")
    assert r"\input{absent}" not in text
    if shutil.which("pdflatex"):
        pdflatex(tmp_path / "values.tex")


def test_figure_that_a_revision_cannot_give_is_said_to_be_missing():
    figures = draw_figures(changed("experiment:4", published(), parameters=()))
    assert [f.name for f in figures if not f.pdf] == ["step-sizes", "excursions"]


def test_report_folder_must_be_one(tamed, tmp_path):
    (tmp_path / "file").write_text("kept")
    run = tamed("verify", "--report", tmp_path / "file" / "report")
    assert (run.status, "not a folder" in run.err, (tmp_path / "file").read_text()) == (2, True, "kept")


def test_page_fits_a_wide_and_a_narrow_browser(report):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for width in (1280, 360):
            tab = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            tab.goto((report / "index.html").as_uri())
            tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            top, bottom = (tab.locator("mfrac").first.locator("> *").nth(k).bounding_box() for k in (0, 1))
            assert top["y"] < bottom["y"]
