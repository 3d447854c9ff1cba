from pathlib import Path

import pytest

from checks.manuscript import read_manuscript, tokenize_math
from checks.manuscript.tex.source import MAX_SOURCE_BYTES
from theory.errors import InputError

SHARED = Path(__file__).resolve().parents[4] / "shared"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings(tmp_path, encoding, newline):
    path = tmp_path / "main.tex"
    path.write_text("\\begin{document}\n% é\nLévy\n\\end{document}", encoding=encoding, newline=newline)
    (front,) = read_manuscript(path).blocks
    assert (front.tokens, front.places[0].line) == (("Lévy",), 3)


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("a\n{b\nc", 3, "{ is not closed"),
        ("a\nb}", 3, "unmatched }"),
        ("$a$\n$b\n$c$\n\n$d$", 3, "$ is not closed"),
        ("\\begin{center}\n\\begin{quote}\n\\end{center}", 3, r"\begin{quote} is not closed"),
        ("\n\\[a", 3, r"\[ is not closed"),
        ("\n\\begin{verbatim}", 3, r"\begin{verbatim} is not closed"),
        ("\n\\[\\frac{a}\\]", 3, r"\frac lacks an argument"),
        ("\n\\label{a", 3, "missing }"),
        ("\\label{a}\n\\label{a}", 3, "duplicate label 'a', first at"),
        ("\n\\iffalse", 3, r"no matching \fi"),
        ("\n\\ifdim\\x>1pt a\\fi", 3, r"cannot decide \ifdim"),
        ("\n\\input{absent}", 3, "cannot find the input file 'absent'"),
        ("\n\\input{main}", 3, "circular input"),
        ("\\def\\a{\\a}\n\\a", 3, r"runaway macro \a"),
        ("\\def\\a#1{\\a{#1#1}}\n\\a x", 3, r"runaway macro \a"),
        ("\n\\setcounter{section}{x}", 3, "whole number"),
        ("{" * 2000 + "}" * 2000, 1, "nested too deeply"),
        ("\0", 1, "binary"),
        ("%" * MAX_SOURCE_BYTES, 1, "too large"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_names_its_line_and_cause(read, tmp_path, body, line, cause):
    with pytest.raises(InputError) as caught:
        read(body)
    (message,) = str(caught.value).splitlines()
    assert message.startswith(f"{tmp_path / 'main.tex'}:{line}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent/a.tex", "no such file"), (".", "directory"), ("empty.tex", "main LaTeX file")],
)
def test_not_a_manuscript(tmp_path, name, cause):
    (tmp_path / "empty.tex").touch()
    with pytest.raises(InputError, match=cause):
        read_manuscript(tmp_path / name)


@pytest.mark.skipif(
    not all((SHARED / name).exists() for name in ("paper.tex", "paper-labels.tsv")), reason="needs the paper"
)
def test_the_paper():
    paper = read_manuscript(SHARED / "paper.tex")
    rows = (SHARED / "paper-labels.tsv").read_text().splitlines()
    assert paper.labels == dict(row.split("\t") for row in rows)
    assert len({block.name for block in paper.blocks}) == len(paper.blocks)
    assert [block.number for block in paper.blocks if block.kind == "experiment"] == list("1234567")
    for block in paper.blocks:
        if block.kind == "equation":
            assert tokenize_math(" ".join(block.tokens)) == block.tokens
        if block.kind == "table":
            assert {len(row) for row in block.table.rows} == {len(block.table.columns)}
