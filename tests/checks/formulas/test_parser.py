"""The formula parser reads what a printer writes, and refuses what it cannot read whole."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.formulas.lexer import Unreadable
from checks.formulas.parser import parse
from checks.manuscript import tokenize_math
from theory.logic.normal_form import Dot, Length, Mean, Vector

SCALARS = {name: sp.Symbol(name.strip("\\"), positive=True) for name in (r"\eta", r"\lambda", "q", r"A_\eta(x)")}
VECTORS = {name: Vector(name.strip("\\")) for name in ("x", r"\mu", "b(x)")}


def read(tex):
    return parse(tokenize_math(tex), SCALARS | VECTORS)


@st.composite
def formulas(draw, vector=False, depth=3):
    """TeX that binds as tightly as one symbol, and what it means."""
    if depth == 0 or draw(st.integers(0, 5)) == 0:
        numbers = {} if vector else {"(2)": sp.S(2), "(0.25)": sp.Rational(1, 4)}
        return draw(st.sampled_from(list(((VECTORS if vector else SCALARS) | numbers).items())))
    (s, a), (t, b) = (draw(formulas(vector, depth - 1)) for _ in range(2))
    (k, c), (v, w) = draw(formulas(False, depth - 1)), draw(formulas(True, depth - 1))
    forms = [
        (f"{s}+{t}", a + b),
        (f"{s}-2{t}-{s}/3", a - 2 * b - a / 3),
        (rf"-{k}\,{s}", -c * a),
        (rf"{k}\cdot {s}", c * a),
    ]
    forms += [(rf"\dfrac{{{s}}}{{1+{k}^2}}", a / (1 + c**2)), (rf"\mathbb E\left[{s}\right]", Mean(a))]
    if not vector:
        forms += [(rf"\|{v}\|^{{q-2}}", Length(w) ** (SCALARS["q"] - 2)), (rf"\bigl|{s}\bigr|{t}", sp.Abs(a) * b)]
        forms += [(rf"\langle x,{v}\rangle", Dot(VECTORS["x"], w)), (rf"\mu^\top {v}", Dot(VECTORS[r"\mu"], w))]
    tex, meaning = draw(st.sampled_from([form for form in forms if form[1] != 0]))
    left, right = draw(st.sampled_from([("(", ")"), (r"\left[", r"\right]"), (r"\Bigl(", r"\Bigr)")]))
    return f"{left}{tex}{right}", meaning


@settings(max_examples=150)
@given(st.booleans().flatmap(formulas))
def test_round_trip(formula):
    tex, meaning = formula
    (chain,) = read(rf"{tex} \leq 0")
    assert chain.relations == ("≤",)
    assert sp.expand(chain.sides[0] - meaning) == 0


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
        "q^{99}",
    ],
)
def test_ambiguous_or_ill_typed_text_is_unreadable(tex):
    with pytest.raises(Unreadable):
        read(f"{tex} = 0")
