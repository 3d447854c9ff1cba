"""The marked paper. The verdicts are made up, so nothing has to be proved first."""

import re
import shutil
from dataclasses import replace
from itertools import cycle

import pytest
from support import changed

from checks.ledger.model import PUBLISHED, Ledger
from checks.manuscript import tokenize_math
from checks.paper.record import published
from checks.report.marked import marked, state
from checks.report.page import page
from checks.report.typeset import display, value
from checks.results import Display, Kind, Result
from checks.revision.reading import read_revision
from theory.verdict import Verdict

HOSTILE = '"><script>alert(1)</script>'


def ledger_of(paper, *claims, source="paper.tex"):
    names = [name for name, entry in paper.entries.items() if entry.kind == "equation"]
    displays = (Display(n, v, f"Reason for {n}.", "claim") for n, v in zip(names, cycle([None, *Verdict])))
    return Ledger(source, PUBLISHED, claims, (), (), {}, (), False, paper, tuple(displays))


@pytest.fixture(scope="module")
def ledger(paper_path):
    return ledger_of(read_revision(paper_path).paper)


def test_every_display_stands_once_in_order_under_its_block(ledger):
    blocks = [block for _, blocks in marked(ledger) for block in blocks]
    assert tuple(line for block in blocks for line in block.displays) == ledger.displays
    assert all(ledger.paper[line.name].parent == block.entry.name for block in blocks for line in block.displays)
    assert {"Proof of Corollary 5.6", "Experiment 4", "Running text"} <= {block.title for block in blocks}


def test_definition_or_hypothesis_is_never_shown_as_proved():
    roles = ("claim", "definition", "hypothesis")
    assert [state(Display("", Verdict.PROVED, role=role)) for role in roles] == ["proved", "defined", "assumed"]
    assert {state(Display("", Verdict.REFUTED, role=role)) for role in roles} == {"refuted"}


def test_published_record_says_how_to_get_the_marked_paper():
    html = page(ledger_of(published(), source=PUBLISHED), [])
    assert 'class="line' not in html and "tamed verify paper.tex --report" in html


@pytest.mark.parametrize(
    ("verdict", "review", "listed"),
    [(Verdict.UNDETERMINED, False, False), (Verdict.UNDETERMINED, True, True), (Verdict.REFUTED, False, True)],
)
def test_proof_with_only_unchecked_lines_is_no_finding(verdict, review, listed):
    claim = Result(verdict, "", "", id="lem:poly-increment/proof", kind=Kind.PROOF, review=review)
    assert ("<article" in page(ledger_of(published(), claim), [])) == listed


def test_text_of_a_display_stays_text():
    paper = changed("eq:tamed-drift", None, formula=(rf"\mathrm{{{HOSTILE}}}", "=", "}", HOSTILE), number=HOSTILE)
    ledger = ledger_of(paper)
    ledger = replace(ledger, displays=tuple(replace(line, reason=HOSTILE) for line in ledger.displays))
    assert "<script" not in page(ledger, []) + value([HOSTILE * 2])


def test_typesetting_restores_what_the_lexer_drops():
    html = display(tokenize_math(r"\sum_{i=1}^n a_i\le\left(\frac12+b\right),\qquad \sup_x f=\mathrm{d}"))
    assert html.count('class="clause"') == 2 and "<munderover>" in html and "<munder>" in html
    assert re.search(r'stretchy="true"[^>]*>\(', html)


def test_marked_paper_in_a_browser(ledger, tmp_path):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    (path := tmp_path / "index.html").write_text(page(ledger, []), encoding="utf-8")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for width in (1280, 360):
            tab = browser.new_page(viewport={"width": width, "height": 800}, offline=True, java_script_enabled=False)
            tab.goto(path.as_uri())
            formulas = tab.locator(".formula").all_text_contents()
            assert len(formulas) == tab.locator("a.square").count() == len(ledger.displays)
            assert all(text and "\\" not in text for text in formulas) and not tab.locator(".formula code").count()
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            tab.locator("a.square").first.click()
            reason = tab.locator(".line:target p")
            assert not reason.is_visible()
            tab.locator(".line:target summary").click()
            assert reason.is_visible() and "Reason for" in reason.inner_text()
