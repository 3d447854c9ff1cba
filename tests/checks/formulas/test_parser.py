"""The formula parser reads what a printer writes, and refuses what it cannot read whole."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.claims.statements import by_our_words
from checks.formulas.lexer import Unreadable
from checks.formulas.meaning import Symbol
from checks.formulas.parser import MAX_NESTING, MAX_TOKENS
from checks.formulas.scope import Custom, Scope
from checks.manuscript import tokenize_math
from checks.paper.entries import Paper
from theory.logic.terms import OMEGA, IllSorted, Sort, dot, mean, norm, symbol, term

X, MU = (symbol(name, sort=Sort.VECTOR) for name in "xμ")
SCALARS = {r"\eta": symbol("η"), r"\lambda": symbol("λ", OMEGA), "q": symbol("q"), r"A_\eta(x)": symbol("A_η", X)}
VECTORS = {"x": X, r"\mu": MU, "b(x)": symbol("b", X, sort=Sort.VECTOR)}
MEANINGS = {
    **dict.fromkeys("ηq", Symbol()),
    **dict.fromkeys("xμ", Symbol(Sort.VECTOR)),
    "U": OMEGA,
    "λ": Symbol(hidden=("U",)),
    "A_η": Symbol(args=(Sort.VECTOR,)),
    "b": Symbol(Sort.VECTOR, (Sort.VECTOR,)),
}


def read(tex):
    found = (
        Scope({name: Custom(meaning) for name, meaning in MEANINGS.items()}, [], []).reader().read(tokenize_math(tex))
    )
    return found if found.sort or not found else None


@st.composite
def formulas(draw, vector=False, depth=3):
    """TeX that binds as tightly as one symbol, and what it means."""
    if depth == 0 or draw(st.integers(0, 5)) == 0:
        numbers = {} if vector else {"(2)": term(2), "(0.25)": term(1) / 4}
        return draw(st.sampled_from(list(((VECTORS if vector else SCALARS) | numbers).items())))
    (s, a), (t, b) = (draw(formulas(vector, depth - 1)) for _ in range(2))
    (k, c), (v, w) = draw(formulas(False, depth - 1)), draw(formulas(True, depth - 1))
    forms = [
        (f"{s}+{t}", a + b),
        (f"{s}-2{t}-{s}/3", a - 2 * b - a / 3),
        (rf"-{k}\,{s}", -c * a),
        (rf"{k}\cdot {s}", c * a),
    ]
    forms += [(rf"\dfrac{{{s}}}{{1+{k}^2}}", a / (1 + c**2)), (rf"\mathbb E\left[{s}\right]", mean(a))]
    if not vector:
        forms += [(rf"\|{v}\|^{{q-2}}", norm(w) ** (SCALARS["q"] - 2)), (rf"\bigl|{s}\bigr|{t}", norm(a) * b)]
        forms += [(rf"\langle x,{v}\rangle", dot(VECTORS["x"], w)), (rf"\mu^\top {v}", dot(VECTORS[r"\mu"], w))]
    tex, meaning = draw(st.sampled_from([form for form in forms if form[1]]))
    left, right = draw(st.sampled_from([("(", ")"), (r"\left[", r"\right]"), (r"\Bigl(", r"\Bigr)")]))
    return f"{left}{tex}{right}", meaning


@settings(max_examples=150)
@given(st.booleans().flatmap(formulas))
def test_round_trip(formula):
    tex, meaning = formula
    assert read(tex) == meaning


@pytest.mark.parametrize(
    "tex",
    [
        r"q/2\eta",
        r"\mathbb{E} q\eta",
        "x+q",
        r"\frac{q}{x}",
        "q+",
        "(q",
        r"q \quad\text{or not}",
        r"\zeta",
        "x x",
    ],
)
def test_ambiguous_or_ill_typed_text_is_unreadable(tex):
    with pytest.raises((Unreadable, IllSorted)):
        read(tex)


def test_a_sum_as_long_as_the_limit_allows():
    q, eta = SCALARS["q"], SCALARS[r"\eta"]
    assert read("+".join(["q"] * 700)) == 700 * q
    assert read(r"-q+\eta" * (MAX_TOKENS // 4)) == MAX_TOKENS // 4 * (eta - q)
    with pytest.raises(Unreadable, match=f"limit of {MAX_TOKENS} tokens"):
        read("+".join(["q"] * (MAX_TOKENS // 2 + 1)))


def test_a_long_sum_is_judged_in_a_lemma():
    terms = "+".join(["t"] * 700)
    verdicts = [by_our_words(Paper(), rf"For all $t\ge0$, ${terms}={n}t$.", "", "").verdict for n in (700, 699)]
    assert verdicts == ["proved", "refuted"]


@pytest.mark.parametrize(
    "opening, closing",
    [("(", ")"), (r"\frac{", "}{1}"), ("", r"\cdot1"), (r"\mathbb E[", "]"), ("0" + "+0" * 10 + "-(", ")")],
)
def test_nesting_up_to_the_limit(opening, closing):
    assert read(opening * MAX_NESTING + "q" + closing * MAX_NESTING) == SCALARS["q"]
    with pytest.raises(Unreadable, match=f"limit of {MAX_NESTING} levels"):
        read(opening * (MAX_NESTING + 1) + "q" + closing * (MAX_NESTING + 1))
