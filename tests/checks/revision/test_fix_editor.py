"""Edits land on the text that is set, and leave every other byte alone. No claim is judged here."""

import pytest

from checks.ledger.fixing.editor import Editor
from checks.ledger.fixing.trial import Trial
from checks.manuscript import read_manuscript
from checks.paper.mends import MENDS

PREAMBLE = r"""\documentclass{article}
\usepackage{changes}
\newcommand{\gone}[1]{}
\newcommand{\pair}[2]{$#1\pm#2$}
\newcommand{\best}{0.25}
\begin{document}
\section{One}\label{here}
"""
(SIGN,) = (mend for mend in MENDS if mend.block == "eq:random-denominator-centering-failure")


def document(body):
    return f"{PREAMBLE}{body}\n\\end{{document}}\n"


@pytest.fixture
def edited(tmp_path):
    """The bytes of `file` after a change to a block, or None if there is no place for the change."""

    def run(content, method, block, *arguments, file="main.tex"):
        main = tmp_path / "main.tex"
        main.write_bytes(content)
        manuscript = read_manuscript(main)
        trial = Trial(main, manuscript.files, (), tmp_path / "copy")
        (target,) = (b for b in manuscript.blocks if b.name == block)
        edit = getattr(Editor(manuscript, trial), method)(target, *arguments)
        assert main.read_bytes() == content
        return edit and trial.sources[str(tmp_path / file)].edited_content([edit])

    return run


def table(row):
    grid = f"\\begin{{tabular}}{{lcc}}\nName & A & B \\\\\n{row} \\\\\n\\end{{tabular}}"
    return document(f"\\begin{{table}}\\caption{{Two.}}\\label{{tab}}\n{grid}\n\\end{{table}}").encode()


@pytest.mark.parametrize(
    "row, right",
    [
        ("x & 0.25 & 0.25", "x & 0.25 & 7.00"),
        ("0.25 & 10.25 & 0.25 % 0.25\n", "0.25 & 10.25 & 7.00 % 0.25\n"),
        (r"x \gone{&} & 0.25 & \rule{0.25pt}{0pt}0.25", r"x \gone{&} & 0.25 & \rule{0.25pt}{0pt}7.00"),
        (r"\multicolumn{2}{c}{0.25} & 0.25", r"\multicolumn{2}{c}{0.25} & 7.00"),
        (r"x & 1 & \deleted{$0.25\pm0.01$}\added{$0.25\pm0.01$}", r"x & 1 & \deleted{$0.25\pm0.01$}\added{$7.00$}"),
        (r"x & 1 & \replaced{0.25}{0.25}", r"x & 1 & \replaced{7.00}{0.25}"),
        (r"x & 1 & \iffalse 0.25\else 0.25\fi", r"x & 1 & \iffalse 0.25\else 7.00\fi"),
        (r"x & 1 & $-0.25$", r"x & 1 & $7.00$"),
        (r"x & 1 & $\mathbf{0.25}\pm0.01$", r"x & 1 & $\mathbf{7.00}$"),
        (r"x & 1 & $0.25_{\pm0.01}$", r"x & 1 & $7.00$"),
        (r"x & 1 & 0.25 $\pm$ 0.01", r"x & 1 & 7.00"),
        (r"x & 1 & 0.25 $\pm 0.01$", r"x & 1 & 7.00"),
        (r"x & 1 & $0.25${\tiny$\pm0.01$}", r"x & 1 & $7.00$"),
        (r"x & 1 & \(0.25\)\,\(\pm0.01\)", r"x & 1 & \(7.00\)"),
        (r"x & 1 & 0.25 (0.01)", r"x & 1 & 7.00"),
        (r"x & 1 & \num{0.25(1)}", r"x & 1 & \num{7.00}"),
        ("x & 1 & $0.25\n  \\pm 0.01$", r"x & 1 & $7.00$"),
    ],
)
def test_cell_is_edited_where_it_stands(edited, row, right):
    assert edited(table(row), "replace_cell", "tab", 0, 2, "7.00") == table(right)


@pytest.mark.parametrize("row", [r"x & 0.25 & \best", r"x & 1 & \pair{0.25}{0.01}", r"x & \multicolumn{2}{c}{0.25}"])
def test_cell_that_cannot_be_edited_alone_is_left(edited, row):
    assert edited(table(row), "replace_cell", "tab", 0, 2, "7.00") is None


@pytest.mark.parametrize(
    "dead",
    [r"\deleted{red fox}", r"\gone{red fox}", r"\iffalse red fox\fi", "% red fox\n", "\\\\% red\nfox, "],
)
def test_only_live_words_are_replaced(edited, dead):
    before, after = (document(f"See {dead} the 5\\% {words} run.").encode() for words in ("red\nfox", "grey wolf"))
    assert edited(before, "replace_words", "here", "red fox", "grey wolf") == after
    assert edited(after, "replace_words", "here", "red fox", "grey wolf") is None


def test_comment_among_replaced_words_is_kept(edited):
    after = edited(document("A red % or brown?\nfox runs.").encode(), "replace_words", "here", "red fox", "grey wolf")
    assert after == document("A % or brown?\ngrey wolf runs.").encode()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
def test_line_ends_and_encoding_are_kept(edited, end, encoding):
    def saved(sign="", words="red % ö\nfox", added=""):
        formula = f"\\begin{{equation}}\\label{{eq}}\n% a \\ne\n\\gone{{a \\ne}} u \\ne\n  {sign}v\n\\end{{equation}}"
        return document(f"Gödel has\n{formula}\nand a {words}.{added}").replace("\n", end).encode(encoding)

    assert edited(saved(), "replace_formula", "eq", SIGN.old, SIGN.new) == saved(sign="-")
    assert edited(saved(), "replace_words", "here", "red fox", "wolf") == saved(words="% ö\nwolf")
    assert edited(saved(), "add_sentence", "here", r"\.", "\n\nIt runs.") == saved(added="\n\nIt runs.")


def test_added_lines_end_as_their_neighbour_does(edited):
    before = document("It sits.").encode().replace(b"{article}\n", b"{article}\r\n")
    assert edited(before, "add_sentence", "here", r"\.", "\nIt runs.") == before.replace(b"sits.", b"sits.\nIt runs.")


def test_addition_follows_the_live_end_of_a_long_table(edited):
    before = table(" \\\\\n".join(f"r{k} & 1 & 2" for k in range(30)))
    before = before.replace(rb"\end{table}", rb"\iffalse\end{table}\fi\end{table} ")
    after = edited(before, "add_sentence", "tab", r"\\end\{table\}", "\n\nIt is long.")
    assert after == before.replace(rb"\end{table} ", b"\\end{table}\n\nIt is long. ")


def test_included_file_is_edited_and_the_original_is_not(edited, tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "part.tex").write_bytes(b"A red fox.\r\n")
    main = document(r"\input{empty/../part}").encode()
    assert edited(main, "replace_words", "here", "red fox", "wolf", file="empty/../part.tex") == b"A wolf.\r\n"
    assert (tmp_path / "part.tex").read_bytes() == b"A red fox.\r\n"
