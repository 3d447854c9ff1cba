"""Every `tamed` command and every piece of Python in the manual runs. Output that it shows is real."""

import doctest
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from notes import outcome, statement_in, write_note

from checks.paper.record import published
from checks.paper.settings import profile_of, with_settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(language, text, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (language, text) in enumerate(re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    if language in ("pycon", "python", "toml") or re.search(r"^(\$ )?tamed ", text, re.MULTILINE)
]
GUIDE = (ROOT / "docs" / "statements.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```latex\n(.*?)```", GUIDE, re.DOTALL)
PROVED, READ = (re.findall(r"\| `(.*)` \|\n", table) for table in GUIDE.split("\n## ")[1].split("read whole"))


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("language, text", BLOCKS)
def test_example(language, text, tamed, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    np.savetxt("data.csv", np.random.default_rng(0).standard_normal((50, 5)) / 2, delimiter=",")
    if "paper.tex" in text:
        paper = request.getfixturevalue("paper_path").read_text(encoding="utf-8")
        for old, new in re.findall(r"^\$ sed -i 's/(.*)/(.*)/' paper.tex", text, re.MULTILINE):
            paper = paper.replace(old.replace("\\\\", "\\"), new.replace("\\\\", "\\"))
        Path("paper.tex").write_text(paper, encoding="utf-8")
    if "note.tex" in text:
        write_note(Path(), EXAMPLES[0].strip())
    if language == "pycon":
        test = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
        assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0
    elif language == "python":
        exec(text, module := {})
        for name, function in module.items():
            if name.startswith("test_"):
                function()
    elif language == "toml":
        Path("tamed.toml").write_text(text, encoding="utf-8")
        is_used = (
            profile_of(Path("tamed.toml")).restatements or with_settings(published(), Path("tamed.toml")) != published()
        )
        assert is_used
    else:
        for command, shown in re.findall(r"^(?:\$ )?tamed (.*)\n((?:(?!\$ |tamed ).*\n)*)", text, re.MULTILINE):
            run = tamed(*shlex.split(command, comments=True))
            assert run.status == int("newly refuted," in shown and "nothing" not in shown), run.err
            for line in shown.splitlines() if language == "console" else ():
                assert all(squeezed(part) in squeezed(run.out) for part in line.split("…"))


@pytest.mark.parametrize("example", EXAMPLES)
def test_manuscript_in_the_guide_has_the_verdict_in_its_first_line(example, tmp_path):
    comment, _, body = example.partition("\n")
    assert outcome(tmp_path, re.sub(r"\\label\{lem:\w+\}", r"\\label{it}", body)) == comment.removeprefix("% ")


@pytest.mark.parametrize("words", PROVED)
def test_construction_in_the_guide_is_proved(words, tmp_path):
    assert (outcome(tmp_path, words), statement_in(tmp_path, words).unread) == ("proved", ())


@pytest.mark.parametrize("words", READ)
def test_construction_in_the_guide_is_read_and_not_refuted(words, tmp_path):
    statement = statement_in(tmp_path, words)
    assert (bool(statement.reading), statement.unread) == (True, ())
    assert outcome(tmp_path, words) in ("proved", "undetermined")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_size_of_what_is_trusted():
    root = Path(__file__).parents[1]
    section = (root / "docs" / "methods.md").read_text(encoding="utf-8").split("## What is trusted")[1]
    rows = re.findall(r"\| (`\w+/.*`) \| (\d+) \|", section)
    assert len(rows) == 11
    total = re.search(r"rests on about ([\d,]+) lines", section)[1].replace(",", "")
    on_the_paper = [int(n) for files, n in rows if "witnesses" not in files and "checks/reading" not in files]
    assert sum(on_the_paper) == pytest.approx(int(total), abs=100)
    for files, stated in rows:
        paths = [path for pattern in re.findall("`(.*?)`", files) for path in root.glob(pattern)]
        assert sum(path.read_text(encoding="utf-8").count("\n") for path in paths) == pytest.approx(
            int(stated), rel=0.05
        )
