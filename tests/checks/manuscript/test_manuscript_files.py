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
