"""Every form of `--format python` runs, and gives the number that the definition gives."""

import itertools

import pytest
import sympy as sp

from theory import expand_scalar

LAMBDA = EPSILON = sp.Symbol("t", positive=True)
HALF = sp.Rational(1, 2)
MEAN, COVARIANCE = sp.Matrix([3, 4]), sp.Matrix([[2, 1], [1, 3]])
NOISE = [sp.Matrix(xi) for xi in ([2, 8], [-3, -1], [1, -7])]  # centred and skew


@pytest.fixture
def pasted(tamed):
    def run(*arguments):
        code = tamed("expand", *arguments, "--format", "python").out
        assert code.isascii()
        exec(code, module := {})
        return module

    return run


def taylor(function, k):
    return sp.expand(function.diff(EPSILON, k).subs(EPSILON, 0) / sp.factorial(k))


def average(values):
    values = list(values)
    return sum(values[1:], values[0]) / sp.S(len(values))


def scalar_shift(draws, k):
    def tamed(g):
        return g / (1 + LAMBDA * abs(g))

    return taylor(average(map(tamed, draws)) - tamed(average(draws)), k)


def vector_shift(k):
    draws = (MEAN + EPSILON * xi for xi in NOISE)
    return taylor(average(g * sp.sqrt(g.dot(g)) for g in draws), k)


@pytest.mark.parametrize("options, draws", [((), [1, 2, 6]), (("--signed",), [-4, 1, 9])])
def test_scalar_in_moments(pasted, options, draws):
    moments = {"mu": average(draws)}
    moments |= {f"{letter}{n}": average(g * abs(g) ** (n - 1) for g in draws) for letter in "ms" for n in (2, 3, 4)}
    for k, formula in pasted("scalar", "--order", 3, *options)["coefficients"].items():
        assert formula.subs(moments) == scalar_shift(draws, k)


def test_scalar_with_a_law_and_a_batch(pasted):
    means = [average(pair) for pair in itertools.product([1, 1, 6], repeat=2)]
    module = pasted("scalar", "--order", 3, "--law", "discrete({1: 1 - p, 6: p})", "--batch", "B")
    for k, formula in module["coefficients"].items():
        assert formula.subs({"p": sp.Rational(1, 3), "B": 2}) == scalar_shift(means, k)


@pytest.mark.parametrize(
    "law, values",
    [
        ("normal(μ, σ)", {"μ": -1, "σ": 2}),
        ("normal(erf, Symbol)", {"erf": 1, "Symbol": 2}),  # names that the code itself needs
        ("lognormal(exp, Rational)", {"exp": 0, "Rational": HALF}),
        ("student(ν, gamma, nu)", {"ν": 7, "gamma": 1, "nu": 2}),
        ("laplace(coefficients, ж)", {"coefficients": 1, "ж": 3}),
        ("uniform(a, b)", {"a": -1, "b": 3}),
        ("pareto(Λ, E)", {"Λ": 6, "E": 2}),
        ("bernoulli(π)", {"π": HALF}),
        ("binomial(N, p)", {"N": 5, "p": HALF}),
    ],
)
def test_scalar_with_any_names(pasted, law, values):
    family = law.partition("(")[0]
    expected = expand_scalar(2, f"{family}({', '.join(map(str, values.values()))})").coefficients
    for k, formula in pasted("scalar", "--order", 2, "--law", law)["coefficients"].items():
        number = formula.subs({sp.Symbol(name): value for name, value in values.items()})
        assert float(number) == pytest.approx(float(expected[k]), rel=1e-12)


def test_gaussian_vector_in_any_dimension(pasted):
    module = pasted("vector", "--order", 4, "--gaussian")
    second, fourth = sp.Matrix([121, 178]) / 50, sp.Matrix([-21, -168]) / 5000
    assert module["evaluate"]([3, 4], [[2, 1], [1, 3]]) == {1: 0 * MEAN, 2: second, 3: 0 * MEAN, 4: fourth}
    values = {module["mu"]: MEAN.as_immutable(), module["Sigma"]: COVARIANCE.as_immutable()}
    assert module["coefficients"][2][0].subs(values).doit() == second
    # On a line G|G| = G² near a positive mean, so the shift is the variance.
    assert [vector[0] for vector in module["evaluate"]([3], [[7]]).values()] == [0, 7, 0, 0]


def test_gaussian_vector_by_components(pasted):
    formulas = pasted("vector", "--order", 2, "--mean", "μ1,μ2", "--cov", "s,c;c,t")["coefficients"][2]
    values = {"μ1": 3, "μ2": 4, "s": 2, "c": 1, "t": 3}
    assert [float(formula.subs(values)) for formula in formulas] == [2.42, 3.56]


@pytest.mark.parametrize("order", [1, 4])
def test_vector_in_moments(pasted, order):
    vectors = pasted("vector", "--order", order)["evaluate"]([list(MEAN + xi) for xi in NOISE])
    assert vectors == {k: vector_shift(k) for k in range(1, order + 1)}


def test_vector_in_the_moments_of_components(pasted):
    moments = {f"m_{i}_{j}": average(xi[0] ** i * xi[1] ** j for xi in NOISE) for i in range(4) for j in range(4)}
    for k, formulas in pasted("vector", "--order", 3, "--mean", "3,4")["coefficients"].items():
        assert sp.Matrix(formulas).subs(moments) == vector_shift(k)


def test_vector_in_lambda(pasted):
    def tamed(g):
        return g / (1 + LAMBDA * g.norm())

    draws = [MEAN + xi for xi in NOISE]
    shift = average(map(tamed, draws)) - tamed(MEAN)
    assert pasted("vector", "--order", 3, "--in-lambda")["evaluate"](draws) == {k: taylor(shift, k) for k in (1, 2, 3)}


@pytest.mark.parametrize("potential", ["x^2/2", "x^2/2 + x"], ids=["closed forms", "quadrature"])
def test_bias(pasted, potential):
    """With a constant envelope the chain is Gaussian: its variance is 1 + η^α + η/2 + ησ²/2 + …."""
    observable = "(x + 1)^2" if potential.endswith("x") else "x^2"
    envelope = "1 + pos(x - 30)" if potential.endswith("x") else "1"
    module = pasted("bias", "--potential", potential, "--envelope", envelope, "--observable", observable)
    assert [float(value) for value in module["coefficients"].values()] == pytest.approx([1, 0, 0.5, 0.5], abs=1e-10)


def test_bias_with_a_withheld_coefficient(pasted):
    assert pasted("bias", "--potential", "|x - 1| + x^2")["coefficients"]["eta"] is None
