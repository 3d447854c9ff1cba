"""A printed reading reads back as the same statement, and the letters of a lemma play no part in its verdict."""

import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from notes import read_lemma

from checks.manuscript import read_manuscript
from checks.reading.statements.printing import reading_text
from checks.reading.text import read_text
from checks.referee.results import judge_result

NOTES = Path(__file__).parents[4] / "shared" / "cases" / "notes"


def essence(statement):
    """All of a statement but the order, the sources and the origins of its hypotheses.

    What varies matters only if there are constants, since it says what they may depend on.
    """
    hypotheses = frozenset((h.relation, h.every, frozenset(h.conditions)) for h in statement.hypotheses)
    varying = statement.varying if statement.constants else None
    return hypotheses, frozenset(statement.conclusions), frozenset(statement.constants), varying


def statements_of(reading):
    return Counter(essence(built.statement) for _, built in reading.claims)


def assert_round_trip(reading):
    printed = reading_text(reading.claims)
    again = read_lemma(printed)
    assert not again.unread, printed
    assert statements_of(again) == statements_of(reading), printed


# Each setting has its sentences, and the numbers that formulas may then be made of.
SETTINGS = [
    ("Let $a>0$ and $b\\in(0,1]$.", ["a", "b"]),
    ("Let $n\\ge1$ be an integer.", ["n", "\\sum_{j=1}^{n}j"]),
    ("Let $u,v\\in\\mathbb{R}^d$.", ["\\|u\\|", "\\langle u,v\\rangle", "d"]),
    ("Let $A\\in\\mathbb{R}^{d\\times d}$ and $w\\in\\mathbb{R}^d$.", ["w^\\top Aw", "\\|A\\|"]),
    ("Let $f:\\mathbb{R}\\to\\mathbb{R}$ satisfy $|f(s)|\\le2|s|$ for all $s\\in\\mathbb{R}$.", ["f(1)", "f(f(0))"]),
    ("Let $g:\\mathbb{R}\\to[0,\\infty)$ be continuous. Suppose that $g(s)\\le s$ for all $s\\ge1$.", ["g(2)"]),
    ("Let $F:(0,1]\\to[0,\\infty)$ satisfy $F(s)\\le s$ for all $s$.", ["F(1)"]),
    ("Let $L>0$ and let $U:\\mathbb{R}^d\\to\\mathbb{R}$ be convex and $L$-smooth.", ["U(0)", "L"]),
    ("Let $X$ be a random variable with $\\mathbb{E}X^2\\le1$.", ["\\mathbb{E}[X]", "\\operatorname{Var}(X)"]),
    ("Let $Y,Z$ be independent random variables.", ["\\mathbb{E}[YZ]", "\\mathbb{P}(Y>0)"]),
    ("Let $\\xi\\sim N(0,I_d)$.", ["\\mathbb{E}\\|\\xi\\|^2"]),
    ("Let $(y_k)_{k\\ge0}$ be a sequence with $y_{k+1}\\le y_k/2+1$ for all $k\\ge0$.", ["y_0", "y_2"]),
    ("Let $p\\ge2$ and define $V(z)=1+|z|^p$.", ["V(3)", "p"]),
    ("Let $r\\in\\mathbb{R}$ and set $m=2r+1$.", ["m", "r"]),
]
CONCLUSIONS = [
    "Then ${0}\\le {1}$.",
    "Then ${0}={1}$ and ${1}>0$.",
    "Then ${0}\\le {1}\\le {0}+1$.",
    "Then for all $t\\ge0$, ${0}\\le t+{1}$.",
    "If ${0}\\ge1$, then ${1}\\ge0$.",
    "Then ${0}\\le C({1})$.",
    "Then there is $C>0$ such that for all $t\\ge1$, ${0}\\le Ct+{1}$.",
    "Then there are $c>0$ and $K\\ge0$ such that $c({0})\\le K+{1}$.",
    "Then there is $\\rho\\in(0,1)$ such that ${0}\\le\\rho({1})$.",
    "Then there is an integer $N\\ge1$ such that ${0}\\le N+{1}$.",
    "Then there is a universal constant $C$ such that ${0}\\le C+{1}$.",
    "Then there is $t_0>0$ such that for all $0<t\\le t_0$, $t({0})\\le {1}$.",
    "Then $h^2({0})+{1}={1}+O(h)$ as $h\\to0$.",
    "Then $\\frac{{{0}}}{{t}}\\to0$ as $t\\to\\infty$.",
]


def formulas(numbers):
    def compound(parts):
        shapes = st.sampled_from(["{}+{}", "({})^2-2({})", "\\max({},{})", "\\frac{{{}}}{{1+({})^2}}"])
        return st.builds(str.format, shapes, parts, parts)

    return st.recursive(st.sampled_from(numbers), compound, max_leaves=2)


@st.composite
def lemmas(draw):
    chosen = draw(st.lists(st.sampled_from(SETTINGS), min_size=1, max_size=3, unique_by=lambda setting: setting[0]))
    values = formulas([number for _, numbers in chosen for number in numbers])
    shapes = draw(st.lists(st.sampled_from(CONCLUSIONS), min_size=1, max_size=2, unique=True))
    conclusions = [shape.format(draw(values), draw(values)) for shape in shapes]
    return " ".join([*(sentences for sentences, _ in chosen), *conclusions])


@settings(max_examples=60)
@given(lemmas())
def test_a_printed_reading_reads_back_as_the_same_statement(lemma):
    reading = read_lemma(lemma)
    assert reading.claims
    assert_round_trip(reading)


def test_each_result_of_the_notes_reads_back_as_the_same_statement():
    if not NOTES.exists():
        pytest.skip("the notes are not beside the checkout")
    texts = [read_text(read_manuscript(path)) for path in sorted(NOTES.glob("*.tex"))]
    readings = [reading for text in texts for reading in text.readings if reading.claims]
    assert len(readings) > 50
    for reading in readings:
        assert_round_trip(reading)


def test_the_comparison_sees_a_lost_hypothesis_and_a_changed_dependence():
    whole = statements_of(read_lemma("Let $a>0$. There is $C>0$ such that for all $t>0$, $t\\le Ca$."))
    assert whole != statements_of(
        read_lemma("Let $a\\in\\mathbb{R}$. There is $C>0$ such that for all $t>0$, $t\\le Ca$.")
    )
    assert whole != statements_of(read_lemma("Let $a>0$ and $t>0$. There is $C>0$ such that $t\\le Ca$."))


# The letters that may be renamed are <1>, <2> and <3>.
LEMMAS_AND_VERDICTS = [
    ("Let $<1>,<2>\\in\\mathbb{R}$. Then $2<1><2>\\le <1>^2+<2>^2$.", "proved"),
    ("Let $<1>,<2>>0$. Then $<1><2>\\le <1>+<2>$.", "refuted"),
    ("Let $<1>,<2>\\in\\mathbb{R}^{<3>}$. Then $\\|<1>+<2>\\|^2\\le2\\|<1>\\|^2+2\\|<2>\\|^2$.", "proved"),
    ("Let $<1>,<2>\\in\\mathbb{R}^{<3>}$. Then $\\|<1>+<2>\\|^2\\le\\|<1>\\|^2+\\|<2>\\|^2$.", "refuted"),
    ("Let $<1>>0$ and define $<2>(<3>)=<1><3>^2$. Then $<2>(2)=4<1>$.", "proved"),
    ("Let $<1>:\\mathbb{R}\\to\\mathbb{R}$ and $<2>>0$. If $<1>(<2>)\\le1$, then $<1>(<2>)\\le2$.", "proved"),
    ("Let $<1>$ be a random variable with $\\mathbb{E}[<1>^2]\\le1$. Then $\\mathbb{E}[<1>^2]\\le1/2$.", "refuted"),
    ("There is $<1>>0$ such that for all $<2>\\ge1$, $1+<2>\\le <1><2>$.", "proved"),
    ("There is $<1>>0$ such that for all $<2>\\ge1$, $<2>^2\\le <1><2>$.", "refuted"),
]
LETTERS = [*"abcdefhinoqxCEIKLOPT", "\\eta ", "\\pi ", "\\omega ", "\\Delta ", "\\delta ", "\\lambda "]


@settings(max_examples=40)
@example((r"Let $<1>\in\mathbb{R}^{<3>}$. Then $\|<1>\|^2\ge0$.", "proved"), ["a", "b", "i"])
@given(st.sampled_from(LEMMAS_AND_VERDICTS), st.lists(st.sampled_from(LETTERS), min_size=3, max_size=3, unique=True))
def test_renaming_the_symbols_changes_no_verdict(lemma_and_verdict, letters):
    lemma, verdict = lemma_and_verdict
    renamed = re.sub(r"<(\d)>", lambda place: letters[int(place[1]) - 1], lemma)
    assert judge_result(read_lemma(renamed)).verdict == verdict
