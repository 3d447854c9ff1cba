import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from theory import InputError, Kernel
from theory.model.expressions import NODES, read_number
from theory.model.symbols import ETA, GRAD, F, R, coordinates
from theory.model.symbols import X as x

LINE, SPACE = Kernel.read("x^2", eta=1), Kernel.read("r^2", dim=3, eta=1)
x1, x2, _ = coordinates(3)
H, half = sp.Heaviside, sp.S.Half
SPELLINGS = {
    "0.5|x|^2": x**2 / 2,
    "||x||": abs(x),
    "‖x‖³": abs(x) ** 3,
    "|x-|x||": abs(x - abs(x)),
    "||x|-1|": abs(abs(x) - 1),
    "|x||x-1|": abs(x) * abs(x - 1),
    "|x||x-1||x-2|": abs(x) * abs(x - 1) * abs(x - 2),
    "|2|x|-1|": abs(2 * abs(x) - 1),
    "|1-2|x||": abs(1 - 2 * abs(x)),
    "|x - 2|x| + 1|": abs(x - 2 * abs(x) + 1),
    "|x|-2|x-1|": abs(x) - 2 * abs(x - 1),
    "||x|| + 2||x-1||": abs(x) + 2 * abs(x - 1),
    "|x| x |x-1|": abs(x) * x * abs(x - 1),
    "|x(1-|x|)|": abs(x * (1 - abs(x))),
    "2x^2": 2 * x**2,
    "-2x^2": -2 * x**2,
    "1/2 x^2": x**2 / 2,
    "2cos(pi x/4)": 2 * sp.cos(sp.pi * x / 4),
    "sin(2πx)": sp.sin(2 * sp.pi * x),
    "(x-1)(x+1)": (x - 1) * (x + 1),
    "x(x+1)^2": x * (x + 1) ** 2,
    "x^2(x+1)": x**2 * (x + 1),
    "x^2 e^-x": x**2 * sp.exp(-x),
    "2e^{-x²/2}": 2 * sp.exp(-(x**2) / 2),
    "2e3x": 2000 * x,
    "2e-3": sp.Rational(1, 500),
    "x_1·x₁×x_{1}": x**3,
    "x^{2} − x⁻¹": x**2 - 1 / x,
    "ln|x| + ln 2": sp.log(abs(x)) + sp.log(2),
    "log cosh(x)": sp.log(sp.cosh(x)),
    "sin^2(x) + cos²x": sp.sin(x) ** 2 + sp.cos(x) ** 2,
    "√(1+x^2)": sp.sqrt(1 + x**2),
    "arctan(x) + relu(x) + sign(x)": sp.atan(x) + sp.Max(0, x) + sp.sign(x),
    "softplus(x) + log1p(x^2)": sp.log(1 + sp.exp(x)) + sp.log(1 + x**2),
    "sigmoid(x)": 1 / (1 + sp.exp(-x)),
    "tan(x + pi/2)": -sp.cos(x) / sp.sin(x),
    "x > 2": H(x - 2, 0),
    "|x| ≤ 2": H(2 - abs(x), 1),
    "-1 < x <= 1": H(x + 1, 0) * H(1 - x, 1),
    "x^2 (F >= 1)": x**2 * H(F - 1, 1),
    # Python's own spellings
    "2**-x**2/2": 2 ** (-(x**2)) / 2,
    "x^2^3": x**8,
    "1/2*x": x / 2,
    "1_000. + .5 + 0x20 - -x": 1032 + half + x,
    "log(x)^2 + max(x, 1,)": sp.log(x) ** 2 + sp.Max(x, 1),
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_people_s_spellings(text):
    assert LINE.observable(text) == SPELLINGS[text]
    assert LINE.observable(SPELLINGS[text]) == SPELLINGS[text]


@pytest.mark.parametrize(
    "text, advice",
    [
        ("1/2x", "write 1/2*x or 1/(2*x)"),
        ("x/2 pi", "write x/2*pi or x/(2*pi)"),
        ("1/2(x-1)^2", "1/(2*(x-1)^2)"),
        ("x^2x", "write x^2*x or x^(2*x)"),
        ("e^-2|x|", "e^(-2*|x|)"),
        ("e^-0.5 x^2", "e^(-0.5*x^2)"),
        ("sin x^2", "sin(x)"),
        ("sin 2x", "brackets"),
        ("sin^-1(x)", "sin(x)^2"),
        ("|x|x|x-1|", "abs("),
        ("|x", "do not pair"),
        ("F(x)", "F alone"),
        ("x(1)", "no argument"),
        ("1 000", "missing"),
        ("1e -3", "1e-3"),
        ("0x1^2", "0*x1"),
        ("x2", "unknown symbol"),
        ("re(x+1)", "unknown function"),
        ("x == 1", "at '='"),
        ("x²^3", "at '^'"),
        ("cosh(1e9)", "limit"),
        ("sqrt(-1) > 0", "observable: "),
        ("(" * 290 + "x" + ")" * 290, "too deeply"),
    ],
)
def test_what_is_unclear_is_refused_with_advice(text, advice):
    with pytest.raises(InputError) as error:
        LINE.observable(text)
    assert advice in str(error.value) and "\n" not in str(error.value)


def test_the_state_is_a_vector_in_more_dimensions():
    assert {SPACE.observable(h) for h in ("|x|", "||x||", "‖x‖", "norm(x)", abs(sp.Symbol("x")))} == {R}
    assert SPACE.observable("x_1x_2^2 + |x1|") == x1 * x2**2 + abs(x1)
    for text in ("x", "|x - 1|"):
        with pytest.raises(InputError, match=r"x1 .* r "):
            SPACE.observable(text)


def test_envelopes_take_greek_letters():
    for text in ("3 eta x^2 + grad^alpha", "3ηx² + grad^α"):
        assert Kernel.read("x^2", envelope=text, eta=1, alpha=half).envelope == 3 * ETA * x**2 + sp.sqrt(GRAD)


def test_sympy_and_numpy_input():
    y, g = sp.Symbol("x", positive=True), sp.Symbol("grad")
    kernel = Kernel.read(0.1 * y**4, envelope=sp.Function("hard")(g, 2), eta=np.float32(0.04), dim=np.int64(1))
    assert kernel == Kernel.read("x^4/10", envelope="hard(grad, 2)", eta="1/25")
    assert LINE.observable((y > 1) & (y <= 2)) == LINE.observable("1 < x <= 2")
    assert {read_number(v, "v") for v in (1 / 3, sp.Float(1 / 3), np.array(1 / 3))} == {read_number(repr(1 / 3), "v")}
    assert read_number(Fraction(-1, 3), "v") == -sp.Rational(1, 3)
    deep = y
    for _ in range(30):
        deep = sp.Add(deep, deep, evaluate=False)
    for bad in (sp.gamma(y), y**101, sp.I * y, sp.oo, sp.Symbol("y"), deep, np.ones(2), [1], None, abs, True, np.nan):
        with pytest.raises(InputError):
            LINE.observable(bad)


def _grow(inner):
    calls = st.tuples(st.sampled_from(["abs", "exp", "tan", "sqrt", "log", "sign", "atan"]), inner)
    pairs = st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**", "*-"]), inner).map("".join)
    return calls.map("{0[0]}({0[1]})".format) | pairs | pairs.map("({})".format)


@given(st.recursive(st.sampled_from(["x", "2", "3", "pi"]), _grow, max_leaves=5))
def test_python_s_precedence_is_kept_and_only_known_nodes_are_made(text):
    try:
        expr = LINE.observable(text)
        expected = eval(text, {**vars(math), "abs": abs, "sign": np.sign, "x": 0.7})
        expected = float(expected)
    except (ValueError, ArithmeticError, TypeError):
        return
    assert all(isinstance(node, NODES) for node in sp.preorder_traversal(expr) if node.args)
    if abs(expected) < 1e6 and "pi" not in text:  # floats miss the zeros and poles at π
        assert complex(expr.subs(x, 0.7)) == pytest.approx(expected, rel=1e-6, abs=1e-9)
