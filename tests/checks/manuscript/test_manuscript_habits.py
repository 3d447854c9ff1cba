"""Other authors' ways to write the same thing."""

import re
from pathlib import Path

import pytest

from checks.manuscript import read_manuscript, tokenize_math

CASES = sorted((Path(__file__).resolve().parents[4] / "shared" / "cases" / "tex").glob("*.tex"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_shared_case(path):
    expected, paper = path.read_text().splitlines()[0], read_manuscript(path)
    assert not any(block.unread for block in paper.blocks)
    if "expected:" in expected:
        assert paper.labels == dict(re.findall(r"(\w+:\w+)=([\d.]+)", expected))
    if "reads as" in expected:
        assert paper.blocks[-1].tokens == tokenize_math(expected.partition("reads as")[2])


@pytest.mark.parametrize(
    ("preamble", "body", "plain"),
    [
        (r"\newtoggle{t}\toggletrue{t}", r"\iftoggle{t}{a}{b} \nottoggle{t}{c}{d}", "a d"),
        (r"\newboolean{t}", r"\ifthenelse{\boolean{t}\OR\NOT\equal{x}{y}}{a}{b} \ifthenelse{1>2}{c}{d}", "a d"),
        (r"\def\n{2}", r"\ifcase\n a\or b\or c\else d\fi\ \unless\ifodd\n e\fi", "c e"),
        (r"\def\x{\ifmmode y\else z\fi}", r"\x\ $\x$ \[\x\]", r"z $y$ \[y\]"),
        (r"\def\x#1{\if\relax\detokenize{#1}\relax a\else b\fi}", r"\x{} \x{\pi}", "a b"),
        ("", r"\ifdim\wd0>2cm \par a\else a\fi", "a"),
        (r"\def\x{\@ifstar{a}{b}}", r"\x* \x", "a b"),
        (r"\NewDocumentCommand\x{s d() m}{\IfBooleanT{#1}{a}\IfValueT{#2}{#2}#3}", r"\x*(b)c \x d", "abc d"),
        (r"\NewDocumentCommand\x{e{_^}}{#1+#2}", r"$\x^a_b$", "$b+a$"),
        (r"\NewDocumentEnvironment{x}{m}{(}{#1)}", r"\begin{x}{a}b \end{x}", "(b a)"),
        (r"\NewEnviron{x}{\[\BODY\]}", r"\begin{x}a\end{x}", r"\[a\]"),
        (
            r"\let\was\align\let\endwas\endalign\renewenvironment{align}{\small\was}{\endwas}",
            r"\begin{align}a\end{align}",
            r"\[a\]",
        ),
        (r"\usepackage{physics}", r"$\abs*{a}\dv{f}{x}$", r"$|a|\frac{\mathrm df}{\mathrm dx}$"),
        (r"\usepackage{changes}", r"\added[id=A]{a} \deleted{b} \replaced{c}{d}", "a c"),
        (r"\def\DIFdel#1{\sout{#1}}", r"\DIFdelbegin\[\DIFdel{a}\]\DIFdelend\DIFaddbegin\DIFadd{b}\DIFaddend", "b"),
        ("", r"\lstinline[language=R]{a$b} \verb|%| \mintinline{c}{x_1}", r"a\$b \% x\_1"),
        ("", "$x²⁺ⁿ ∈ ℝ, ∑ᵢ 𝔼⟨𝑢,𝜂⟩$", r"$x^{2+n}\in\mathbb R, \sum_i\mathbb E\langle u,\eta\rangle$"),
        (r"\DeclareUnicodeCharacter{2606}{\star}", "$☆$", r"$\star$"),
        ("", r"(\ref{a}) $\operatorname*{sup}a\mathrel{|}b$", r"\eqref{a} $\sup a\mid b$"),
    ],
)
def test_reads_as(text, preamble, body, plain):
    assert text(body, preamble) == text(plain)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, r"1.50 \pm 0.12") for cell in (r"\num{1.50+-0.12}", "1.50(12)", "1.50 (0.12)", r"$1.50_{\pm0.12}$")),
        (r"\num{1.5e-3}", r"1.5 \times 10 ^ { - 3 }"),
        ("1.50 (12)", "1.50 ( 12 )"),
    ],
)
def test_cells(read, cell, expected):
    assert read(rf"\begin{{tabular}}{{S}}{{A}}\\{cell}\end{{tabular}}").blocks[1].table.rows[0][0].text == expected


def test_captions_outside_floats_and_side_by_side(read):
    grid, page = r"\begin{tabular}{l}A\\%d\end{tabular}", r"\begin{minipage}{3cm}%s\end{minipage}"
    body = page % (grid % 1 + r"\captionof{table}{X}\label{a}") + page % (r"\captionof{table}{Y}\label{b}" + grid % 2)
    pair = page % (r"\caption{Z}\label{c}" + grid % 3) + page % (grid % 4 + r"\caption{W}\label{d}")
    _, *tables = read(rf"{body}\begin{{table}}{pair}\end{{table}}").blocks
    assert [(b.name, b.number, b.table.rows[0][0].text) for b in tables] == list(
        zip("abcd", "1234", "1234", strict=True)
    )


def test_a_proof_after_a_restatement_belongs_to_it(read):
    body = "\\begin{restatable}{lemma}{again}\\label{a}\nFirst.\\end{restatable}"
    body += r"\begin{lemma}\label{b}\end{lemma}\again*\begin{proof}\end{proof}"
    _, first, _, proof = read(body).blocks
    assert (first.number, first.places[0].line, proof.name) == ("1", 3, "proof:a")


def test_the_last_of_two_labels_counts(read):
    assert [b.name for b in read(r"\section{A}\label{a}\section{B}\label{a}").blocks] == ["front", "section:a", "a"]


def test_subfiles_and_imports_keep_their_places(read, tmp_path):
    files = {
        "part.tex": "\\documentclass[main]{subfiles}\n\\begin{document}\none\n\\end{document}\nnot this",
        "x.tex": "nor this",
        "a/top.tex": "\\input{x}\n\\subimport{b/}{x}",
        "a/x.tex": "\ntwo",
        "a/b/x.tex": "three",
    }
    (front,) = read("\\subfile{part}\n\\import{a/}{top}\nfour", files=files).blocks
    assert front.tokens == ("one", "two", "three", "four")
    places = ["part.tex:3", "a/x.tex:2", "a/b/x.tex:1", "main.tex:4"]
    assert [str(place) for place in front.places] == [str(tmp_path / place) for place in places]


STYLE = r"""\newif\if@long \DeclareOption{long}{\@longtrue}\ProcessOptions\relax
\renewcommand\small{\@setfontsize\small{9}{10}}\small \def\textbf#1{{\fontseries{b}#1}}
\renewenvironment{enumerate}{\@listed}{\end@listed} \def\frac{\@fraction} \def\forever{\forever}\forever
\newcount\n \loop\advance\n1 \ifnum\n<3 \repeat \hook{\def\size{wrong}} }
\if@long \def\size{long}\else\def\size{short}\fi \newtheorem{thm}{Theorem}[section] \setcounter{page}{\@first}
"""


def test_a_style_gives_its_simple_macros_and_declarations(read):
    body = r"\section{A}\begin{thm}\small\begin{enumerate}\item\textbf{\size}\end{enumerate}$\frac12$\end{thm}"
    blocks = read(body, r"\usepackage[long]{venue}", files={"venue.sty": STYLE}).blocks
    assert (blocks[-1].number, " ".join(blocks[-1].tokens)) == ("1.1", r"long $ \frac { 1 } { 2 } $")
    assert not any(block.unread for block in blocks)


@pytest.mark.parametrize("content", ["\0", "%" * 2_000_001, "{" * 5000, r"\LoadClass{own}"], ids=lambda text: text[:5])
def test_a_class_is_never_fatal(text, content):
    assert text("a", documentclass="{own}", files={"own.cls": content}) == "a"
