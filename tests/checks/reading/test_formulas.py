"""A formula gets the meaning that an analyst gives it, and one that is ambiguous gets none."""

import math

import numpy as np
import pytest
from notes import read_lemma

from theory.logic import terms as tm
from theory.logic.operations import EULER

SETTING = (
    r"Let $a,b,c,x\in\mathbb{R}$, $u,v\in\mathbb{R}^d$ and $A,B\in\mathbb{R}^{d\times d}$. Let $n$ be an integer. "
    r"Let $f,g:\mathbb{R}\to\mathbb{R}$. Let $X,Y$ be random variables. Let $(s_k)$ be a sequence. "
)
a, b, c, x, n = 2.0, 3.0, -5.0, 0.7, 4
u, v = np.array([1.0, -2.0]), np.array([0.5, 3.0])
A, B = np.array([[1.0, 2.0], [-3.0, 0.5]]), np.array([[0.0, 1.0], [4.0, 2.0]])
X, Y = np.array([-1.0, 2.0, 4.0]), np.array([3.0, 1.0, 2.5])  # on three outcomes that are equally likely
VARIABLES = {"a": a, "b": b, "c": c, "x": x, "n": n, "u": u, "v": v, "A": A, "B": B, "z": 0.0}
OPERATIONS = {
    tm.POWER: pow,
    tm.NORM: lambda t: np.linalg.norm(t, 2) if np.ndim(t) else abs(t),
    tm.DOT: np.dot,
    tm.APPLY: np.matmul,
    tm.OUTER: np.outer,
    tm.TRACE: np.trace,
    tm.HINGE: lambda t: max(t, 0),
    "\\times": np.matmul,
    "\\transpose": np.transpose,
    "\\log": math.log,
    "\\sin": math.sin,
    "\\floor": math.floor,
    "\\factorial": lambda t: math.factorial(round(t)),
    "\\binomial": lambda top, bottom: math.comb(round(top), round(bottom)),
    "\\indicator >": lambda t: float(t > 0),
    "f": math.sin,
    "∇f": math.cos,
    "s_": lambda k: k * k + 1,
    "X": lambda outcome: X[round(outcome)],
    "Y": lambda outcome: Y[round(outcome)],
}


def values_of(function, points, variables):
    variable, body = function.atom.args
    return [evaluate(body, {**variables, variable.atom.op: point}) for point in points]


def evaluate_atom(atom, variables):
    if atom.term == EULER:
        return math.e
    if not atom.args:
        return variables[atom.op]
    if atom.op == tm.MEAN:
        return np.mean(values_of(atom.args[1], range(3), variables))
    if atom.op in ("\\sum", "\\prod", "\\max"):
        low, high = (round(evaluate(end, variables)) for end in atom.args[1:])
        combine = {"\\sum": sum, "\\prod": math.prod, "\\max": max}[atom.op]
        return combine(values_of(atom.args[0], range(low, high + 1), variables))
    return OPERATIONS[atom.op](*(evaluate(arg, variables) for arg in atom.args))


def evaluate(term, variables):
    return sum(
        float(coefficient) * math.prod(evaluate_atom(atom, variables) ** power for atom, power in monomial)
        for monomial, coefficient in term.items()
    )


MEANINGS = {
    r"-x^2": -(x**2),
    r"a-b-c": a - b - c,
    r"a/b/c": a / b / c,
    r"ab/c": a * b / c,
    r"a/b\cdot c": a / b * c,
    r"\frac12x": x / 2,
    r"x^{-1}": 1 / x,
    r"a^{b^2}": a**9,
    r"x^23": 3 * x**2,
    r"e^{-x}a": math.exp(-x) * a,
    r"\sqrt[3]{a}b": a ** (1 / 3) * b,
    r"\log x^2": math.log(x**2),
    r"\log^2x": math.log(x) ** 2,
    r"\log 2x": math.log(2 * x),
    r"\log x/x": math.log(x) / x,
    r"\log(1+x)/a": math.log(1 + x) / a,
    r"\log_2a": 1,
    r"\sin x\log a": math.sin(x) * math.log(a),
    r"\sin(a+b)^2": math.sin(a + b) ** 2,
    r"2n!": 48,
    r"\binom{n}{2}a": 6 * a,
    r"\lceil x\rceil+\lfloor c/2\rfloor": 1 - 3,
    r"|a||c|": 10,
    r"||c|-|a||": 3,
    r"|a|+2|c|": 12,
    r"(a+c)_++c^+": 0,
    r"[a+b]^2": 25,
    r"2a\wedge b": 3,
    r"\max\{a,c\}^2": 4,
    r"\max(s_1,\dots,s_n)^2": 17**2,
    r"s_1+\dots+s_n": 2 + 5 + 10 + 17,
    r"\sum_{i=1}^ns_i+b": 34 + b,
    r"\sum_{i=1}^ns_i/n": 34 / 4,
    r"\sum_{i=1}^2s_i\sum_{i=1}^3s_i": 7 * 17,
    r"\sum_{0\le i<n}s_{i+1}": 34,
    r"\sum_{i=1}^0s_i+1": 1,
    r"a\prod_{i=1}^2bs_i": a * b * 2 * b * 5,
    r"s_{2n}-s_{n+1}^2": 65 - 26**2,
    r"f(x)^2+f'(2x)": math.sin(x) ** 2 + math.cos(2 * x),
    r"f(a+b)(a-b)": math.sin(a + b) * (a - b),
    r"u^TAv": u @ A @ v,
    r"u^\top A^\top Bv": u @ A.T @ B @ v,
    r"\|AB-BA\|": np.linalg.norm(A @ B - B @ A, 2),
    r"\|A+A^T\|": np.linalg.norm(A + A.T, 2),
    r"\|uv^\top u\|": np.linalg.norm(np.outer(u, v) @ u),
    r"u\cdot v": u @ v,
    r"\mathbb{E}X^2": np.mean(X**2),
    r"\mathbb{E}XY+a": np.mean(X * Y) + a,
    r"\mathbb{E}X\mathbb{E}Y": np.mean(X) * np.mean(Y),
    r"\mathbb{E}(X-a)^2": np.mean((X - a) ** 2),
    r"(\mathbb{E}X)^2": np.mean(X) ** 2,
    r"\mathbb{E}|X|/a": np.mean(abs(X)) / a,
    r"\mathbb{E}_X[X^2]": np.mean(X**2),
    r"\operatorname{Var}(X)^2": np.var(X) ** 2,
    r"\operatorname{Cov}(X,Y)": np.cov(X, Y, bias=True)[0, 1],
    r"\mathbb{P}(X>0)^2": 4 / 9,
    r"\mathbb{E}X\mathbb{P}(X>0)": np.mean(X) * 2 / 3,
}


def value_of(formula, before=""):
    reading = read_lemma(f"{SETTING}{before} Let $z\\in\\mathbb{{R}}$. Then ${formula}\\ge z$.")
    assert not reading.unread
    [(_, built)] = reading.claims
    return evaluate(built.statement.conclusions[0].term, VARIABLES)


@pytest.mark.parametrize("formula", MEANINGS)
def test_a_formula_has_the_value_that_python_gives_it(formula):
    assert value_of(formula) == pytest.approx(MEANINGS[formula])


@pytest.mark.parametrize(
    ("definitions", "formula", "value"),
    [
        (r"Define $h(t)=\sum_{i=1}^2it$.", r"\sum_{i=1}^3h(i)", 3 * 6),
        (r"Define $h(x)=ax$.", r"h(a+1)", a * (a + 1)),
        (r"Define $m=2x$ and $h(x)=x+m$.", r"h(1)", 1 + 2 * x),
        (r"Define $m=2n$.", r"\sum_{n=1}^3m", 3 * 2 * n),
        (r"Define $h(s,t)=s-2t$.", r"h(h(a,b),a)", a - 2 * b - 2 * a),
        (r"Define $h(t)=t^2f(t)$.", r"h'(x)", 2 * x * math.sin(x) + x**2 * math.cos(x)),
        (r"Suppose that $x^+=x-a$.", r"x^+", x - a),
        (r"Suppose that $u^+=u-av$.", r"\|u^+\|", np.linalg.norm(u - a * v)),
    ],
)
def test_a_definition_is_unfolded_without_capture(definitions, formula, value):
    assert value_of(formula, definitions) == pytest.approx(value)


AMBIGUOUS = {
    r"a/bc": "what a slash divides by",
    r"2\frac12": "side by side",
    r"\log ab": "how far log reaches",
    r"\log1/x": "the whole quotient",
    r"\sin x/2": "the whole quotient",
    r"\log(1+x)^n": "how far log reaches",
    r"\log(x+1)(x+2)": "how far log reaches",
    r"\sin^{-1}x": "that use of sin",
    r"|a|b|c|": "which bars",
    r"|2|x|-1|": "which bars",
    r"a+b\wedge c": "∧ or ∨",
    r"a\wedge b\vee c": "∧ or ∨",
    r"[n/2]": "integer part",
    r"\{x\}": "fractional part",
    r"\frac{d}{dx}x^2": "d/dx",
    r"\sum_{i=1}^ns_i+s_i^2": "how far the operator over i",
    r"\sum_{i=1}^ns_i+s_i+\sum_{i=1}^ni": "how far the operator over i",
    r"\sup_{|t|\le1}f(t)+g(t)": "how far the operator over t",
    r"\prod_{i=1}^ns_i\,a": "inside the prod",
    r"\prod_{i=1}^ns_i\prod_{j=1}^ns_j": "inside the prod",
    r"\sup_tf(t)c": "inside the sup",
    r"\sup_{p\ne q}|f(p)-f(q)|": "one variable or both",
    r"\max(s_n)": "what the max ranges over",
    r"s_5+\dots+s_1": "indices that increase",
    r"\sum_{i,j=1}^ns_{ij}": "a pair or a product",
    r"\int_0^1dt\,t^2": "differential after the integrand",
    r"f^2(x)": "the iterate",
    r"f^{-1}(x)": "an inverse",
    r"f^{-1}": "an inverse",
    r"(f+g)(x)": "where a function is taken",
    r"fg(x)": "where a function is taken",
    r"\Delta f(x)": "derivative or difference",
    r"\|f\|_2": "norm of a whole function",
    r"\|X\|_2": "norm of a whole function",
    r"\langle f,g\rangle": "inner product of functions",
    r"\|u\times v\|": "cross product",
    r"|A|": "determinant",
    r"\mathbb{E}[X]^2": "inside the mean",
    r"\mathbb{E}(XY)^2": "what the mean is taken of",
    r"\mathbb{E}(|X|^2)^{1/2}": "what the mean is taken of",
    r"\mathbb{E}X/Y": "how far the mean reaches",
    r"\mathbb{E}[X\mid a]": "condition on a",
    r"\mathbb{E}_X[XY]": "index of that mean",
    r"\mathbb{E}_n[Xs_n]": "index of that mean",
    r"a/0": "divides by zero",
}


@pytest.mark.parametrize("formula", AMBIGUOUS)
def test_an_ambiguous_formula_is_unread_and_the_reason_is_given(formula):
    reading = read_lemma(f"{SETTING}Then ${formula}\\ge0$.")
    assert not reading.claims
    assert AMBIGUOUS[formula] in reading.unread[0].reason


@pytest.mark.parametrize(
    ("lemma", "reason"),
    [
        (r"Let $T\ge1$ and $A\in\mathbb{R}^{d\times d}$. Then $\|A^T\|\le\|A\|$.", "a power or the transpose"),
        (r"Let $m=2k$. Then $\sum_{k=1}^3m=12$.", "changes with the bound k"),
        (r"Let $f:\mathbb{R}\to\mathbb{R}$ and $f\ne0$. Then $f(1)^2>0$.", "differ somewhere"),
        (r"Let $x>0$. Then $x\approx x$.", r"\approx"),
    ],
)
def test_what_is_ambiguous_in_its_setting_is_unread(lemma, reason):
    assert reason in read_lemma(lemma).unread[0].reason


def conclusions_of(lemma):
    reading = read_lemma(lemma)
    assert not reading.unread
    return reading.claims[0][1].statement.conclusions


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (r"\mathbb{E}_{t\sim\pi}[f(t)^2]", r"\int f(t)^2\,\pi(dt)"),
        (r"\mathbb{E}_\pi[f]", r"\int f\,d\pi"),
        (r"\lim_{t\to a^+}f(t)", r"\lim_{t\downarrow a}f(t)"),
        (r"\max_{1\le i\le n}s_i", r"\max_{i\in\{1,\dots,n\}}s_i"),
    ],
)
def test_two_notations_for_one_thing_have_one_meaning(one, other):
    setting = SETTING + r"Let $\pi$ be a probability measure on $\mathbb{R}$. "
    assert conclusions_of(f"{setting}Then ${one}\\ge0$.") == conclusions_of(f"{setting}Then ${other}\\ge0$.")


def test_an_upright_word_before_parentheses_is_a_function():
    [conclusion] = conclusions_of(r"Let $a,b>0$. Then $\operatorname{clip}(a+b)\ge0$.")
    assert conclusion.term == tm.symbol("clip", tm.symbol("a") + tm.symbol("b"))
