"""What cannot be read is reported with its line, and costs only its block."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

AROUND = (
    "\\section{One}\\label{one}\n%s\n\n\\section{Two}\\label{two} Fine $x$. \\begin{equation}a\\label{e}\\end{equation}"
)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("{b", "{ is not closed"),
        ("b}", "unmatched }"),
        ("$b", "$ is not closed"),
        (r"\begin{center}\begin{quote}\end{center}", r"\begin{quote} is not closed"),
        (r"\begin{lemma} a", r"\begin{lemma} is not closed"),
        (r"\end{lemma}", r"unmatched \end{lemma}"),
        (r"\[a", r"\[ is not closed"),
        (r"\begin{verbatim}", None),
        (r"\[\frac{a}\]", "lacks an argument"),
        (r"\label{a", "missing }"),
        (r"\iffalse", r"no matching \fi"),
        (r"\ifdim\x>1pt a\fi", r"cannot decide \ifdim"),
        (r"\iftoggle{undeclared}{a}{b}", "cannot decide"),
        (r"\ifthenelse{\lengthtest{\x>1pt}}{a}{b}", "cannot decide"),
        (r"\ifmystery{a}{b}", r"cannot read \ifmystery"),
        (r"\foreach\x in {1,2}{\x}", r"cannot read \foreach"),
        (r"\NewDocumentCommand\a{v}{}\a", "argument of kind v"),
        (r"\input{absent}", "cannot find the input file 'absent'"),
        (r"\input{main}", "circular input"),
        (r"\def\a{\a}\a", r"runaway macro \a"),
        (r"\def\a#1{\a{#1#1}}\a x", r"runaway macro \a"),
        (r"\def\a{\label{\a}}\a", "runaway macro"),
        (r"{\def\theequation{\theequation}\refstepcounter{equation}}", "nested too deeply"),
        (r"\newif\begin", "needs a name"),
        (r"\setcounter{section}{x}", "whole number"),
        (r"\begin{tabular}{l}A\\$x^$\end{tabular}", "lacks an argument"),
        (r"\begin{tabular}{l}\multicolumn{x}{c}{A}\end{tabular}", "must span"),
    ],
)
def test_a_fault_costs_one_block(read, body, cause):
    blocks = read(AROUND % body).blocks
    (faulty,) = (block for block in blocks if block.unread and block.name != "front")
    assert faulty.tokens[-1] == "<unread>"
    assert len(faulty.tokens) == len(faulty.places)
    assert faulty.unread[0][0].line == 3
    if cause:  # an open verbatim takes the rest of the file, as it does in TeX
        assert cause in faulty.unread[0][1]
        assert not blocks[0].unread
        assert [(b.name, b.parent, " ".join(b.tokens)) for b in blocks[-2:]] == [
            ("two", None, "Two Fine $ x $ . <display>"),
            ("e", "two", "a"),
        ]


def test_doubt_about_a_definition_falls_on_the_blocks_that_use_it(read):
    preamble = r"\ifdim\textwidth>9cm \def\c{1}\def\same{3}\else\def\c{2}\def\same{3}\fi"
    front, doubtful, sure = read("\\[a=\\c\\]\n\\[a=\\same\\]", preamble).blocks
    assert (front.unread, sure.unread, sure.tokens) == ((), (), ("a", "=", "3"))
    assert [(place.line, cause) for place, cause in doubtful.unread] == [
        (2, r"cannot decide \ifdim without running TeX")
    ]


def test_a_fault_in_the_preamble_belongs_to_the_front_matter(read):
    front, section = read(r"\section{A}", r"\input{absent}{").blocks
    assert (len(front.unread), section.unread) == (2, ())


PIECES = r"""{ } $ $$ \[ \] \( [ ] & \\ ^ # 1 a * \par \begin{align} \end{align} \begin{lemma} \end{lemma} \begin \end
    \begin{tabular}{l} \end{tabular} \def \let \a \newcommand \ifx \ifnum \if \ifcase \or \else \fi \ifthenelse \not
    \and \csname \endcsname \expandafter \label \section \captionof{table} \num \NewDocumentCommand \newtheorem \tag
    \iftoggle \@ifstar \setbox \unless \begin{restatable} \end{restatable} \item \frac ² \counterwithin \@test"""


@settings(max_examples=200, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.sampled_from(PIECES.split()), max_size=12).map(" ".join))
def test_no_text_and_no_style_stops_the_reader(read, junk):
    assert read(junk).blocks
    assert read(r"\section{A}", r"\usepackage{junk}", files={"junk.sty": junk}).blocks[-1].title == "A"
