import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.manuscript import tokenize_math
from theory.errors import InputError

NORMAL_FORMS = [
    (r"\frac12x^23", r"\frac { 1 } { 2 } x ^ { 2 } 3"),
    (r"0.45 + 100\,000y.", "0.45 + 100000 y"),
    (r"{{a}+b}^k_j", "a + b _ { j } ^ { k }"),
    (r"f^{\prime}_n + g'_n", "f _ { n } ' + g _ { n } '"),
    (r"\sqrt[3]x\widehat{\mathbb P}", r"\sqrt [ 3 ] { x } \hat { \mathbb{P} }"),
    (r"\left.\Bigl\lVert u\Bigr\rVert\right|\leqslant\epsilon", r"\| u \| | \le \varepsilon"),
    (r"a\coloneqq b:=c\not=d\neq e", r"a := b := c \ne d \ne e"),
    (r"x_{\rm in}+x_\text{in}", r"x _ { \mathrm{in} } + x _ { \mathrm{in} }"),
    (r"\operatorname*{cov}\mathsf{cov}\text{ for  all $t$}", r"\mathrm{cov} \mathrm{cov} \mathrm{for all} t"),
    (r"{\cal AB}\bm\mu", r"\mathcal{A} \mathcal{B} \mathbf{\mu}"),
    (r"\begin{aligned}[t]a&=b\notag\\[2pt]&\quad+c\tag{1}\end{aligned},", "a = b + c"),
    (r"a\\ [b]", "a [ b ]"),
    (r"\begin{dcases}1&a\\2&b.\\\end{dcases}", r"\begin{cases} 1 & a \\ 2 & b \end{cases}"),
    (r"{a+1\over b}", r"\frac { a + 1 } { b }"),
    (r"a\overset{\eqref{e}}=b", r"a \overset { ref:e } { = } b"),
    ("η ≤ λ", r"\eta \le \lambda"),
]


@pytest.mark.parametrize(("tex", "expected"), NORMAL_FORMS)
def test_normal_form(tex, expected):
    assert " ".join(tokenize_math(tex)) == expected
    assert tokenize_math(expected) == tokenize_math(tex)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("x^23", "x^{23}"),
        (r"\sqrt ab", r"\sqrt{ab}"),
        (r"\mathbb E", "E"),
        (r"\mathcal L", r"\mathscr L"),
        (r"\|x\|", "|x|"),
        ("a_{b^c}", "a_b^c"),
        (r"\begin{pmatrix}a&b\end{pmatrix}", r"\begin{pmatrix}a\\b\end{pmatrix}"),
    ],
)
def test_a_change_of_meaning_shows(one, other):
    assert tokenize_math(one) != tokenize_math(other)


ATOMS = st.sampled_from([*"x12.,:='& ", r"\eta ", r"\,", r"\\", r"\not ", r"\prime ", r"\rm ", r"\big("])
SHAPES = st.sampled_from(["{%s}", "^{%s}", "_{%s}", r"\bar{%s}", r"\text{%s}", r"\mathbf{%s}", r"\frac1{%s}"])
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: st.builds(lambda s, parts: s % "".join(parts), SHAPES | st.just("%s"), st.lists(inner)),
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(FORMULAS)
def test_tokens_read_back_as_themselves(tex):
    tokens = tokenize_math(tex)
    assert tokenize_math(" ".join(tokens)) == tokens


@pytest.mark.parametrize("tex", ["x^", r"\frac{a}", "{a", "a}", "x^_2", r"\input{other}", "{" * 5000])
def test_a_broken_formula_is_bad_input(tex):
    with pytest.raises(InputError, match=r"^formula:1: "):
        tokenize_math(tex)
