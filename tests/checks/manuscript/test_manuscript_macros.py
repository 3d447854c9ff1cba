import pytest
from pylatexenc.latexwalker import LatexWalker, LatexWalkerParseError


@pytest.mark.parametrize(
    ("preamble", "body", "expected"),
    [
        (r"\newcommand{\p}[2][2]{#2^#1}", r"$\p a\p[3]{b}$", "$ a ^ { 2 } b ^ { 3 } $"),
        (r"\newcommand\a{x}\providecommand\a{y}\providecommand\z{z}", r"\a\z", "xz"),
        (r"\def\pair(#1,#2){#2 #1}", r"\pair(one,two)", "two one"),
        (r"\def\make#1{\def#1##1{##1##1}}\make\twice", r"\twice{ab}", "abab"),
        (r"\def\a{old}\let\b=\a\def\a{new}", r"\b\ \a", "old new"),
        (r"\let\was\phi\let\phi\varphi\let\varphi\was", r"$\phi\varphi$", r"$ \varphi \phi $"),
        (r"\def\a{out}", r"{\def\a{in}\a} \a\ {\gdef\a{all}} \a", "in out all"),
        (r"\def\a{x}\edef\a{\a y}", r"\a", "xy"),
        (r"\expandafter\def\csname my\endcsname{mine}", r"\my", "mine"),
        (r"\DeclareMathOperator*{\rank}{rank}", r"$\rank A$", r"$ \mathrm{rank} A $"),
        (r"\DeclarePairedDelimiter\n\lVert\rVert", r"$\n*{a}\n[\big]b$", r"$ \| a \| \| b \| $"),
        (r"\NewDocumentCommand\p{O{1} m}{#1#2}", r"\p2 \p[3]4", "12 34"),
        (r"\def\s{a+b}", r"$\frac\s2$", r"$ \frac { a + b } { 2 } $"),
        (r"\def\N{\ensuremath{\mathbb N}}", r"\N $x^\N$", r"$ \mathbb{N} $ $ x ^ { \mathbb{N} } $"),
        (r"\newenvironment{q}[1]{#1:}{!}", r"\begin{q}{a}b\end{q}", "a : b !"),
        (r"\newenvironment{e}{\equation}{\endequation}", r"\begin{e}a\end{e}", "<display> | a"),
        (r"\newif\ifwide\widetrue", r"\ifwide a\iffalse b\else c\fi\else d\ifwide e\fi\fi", "ac"),
        (r"\def\v{1}", r"\ifnum\v=1 a\fi\if0\v b\fi\ifdefined\v c\fi\ifx\w\undefined d\fi", "acd"),
        ("", r"\iffalse $a\iff b$ \ifx\a\b{\fi\else kept\fi", "kept"),
        ("", "a% }\n  b 5\\% \\verb|{| \\begin{comment}\n$\\end{comment}c", r"ab 5 \% \{ c"),
        (r"\excludecomment{draft}", r"a \begin{draft}\begin{x}\end{x}\end{draft} b", "a b"),
        ("", "a\\end{document} } \\begin{verbatim} \\input{nowhere}", "a"),
        ("", r"\textcolor{red}{\emph{Caf\'e}}~\vspace*{1em}\cite[p.~2]{a,b}", "Café cite"),
        ("", r"\cref{a, b} \eqref{c} is 8.69.", "ref:a ref:b ref:c is 8.69 ."),
        ("", r"$a$, \(a,\) $a$$b$", "$ a $ , $ a $ , $ a $ $ b $"),
    ],
)
def test_expansion(text, preamble, body, expected):
    assert text(body, preamble) == expected


def test_inputs_and_local_packages_keep_their_places(read, tmp_path):
    files = {
        "mine.sty": "\\ProvidesPackage{mine}\n\\def\\my@word{word}\\def\\w{\\my@word}\n\\endinput\n{",
        "parts/a.tex": "% note\n\n\\w\n\\input parts/b\n",
        "parts/b.tex": "\\begin{verbatim}\n\n\\end{verbatim}\ninner",
        "c.tex": "last",
    }
    paper = read("\\input{parts/a}\nmiddle\n\\include{c.tex}", r"\usepackage{amsmath,mine}", files=files)
    (front,) = paper.blocks
    assert front.tokens == ("word", "inner", "middle", "last")
    places = ["parts/a.tex:3", "parts/b.tex:4", "main.tex:3", "c.tex:1"]
    assert [str(place) for place in front.places] == [str(tmp_path / place) for place in places]
    assert paper.files == tuple(tmp_path / name for name in ("main.tex", *files))


def test_trap_pylatexenc_sees_labels_inside_iffalse(read):
    body = "\\iffalse\n\\label{hidden}\n\\fi\n\\section{A}\\label{shown}"
    nodes, _, _ = LatexWalker(body, tolerant_parsing=False).get_latex_nodes()
    assert [getattr(node, "macroname", "") for node in nodes].count("label") == 2
    paper = read(body)
    assert paper.labels == {"shown": "1"}
    assert paper.blocks[1].place.line == 5


def test_trap_pylatexenc_fails_on_shorthands_for_environments(read):
    preamble = "\\newcommand{\\be}{\\begin{equation}}\n\\newcommand{\\ee}{\\end{equation}}"
    with pytest.raises(LatexWalkerParseError):
        LatexWalker(preamble, tolerant_parsing=False).get_latex_nodes()
    equation = read("\\be\na\\label{e}\\ee", preamble).blocks[1]
    assert (equation.name, equation.number, equation.place.line, equation.places[0].line) == ("e", "1", 3, 4)
