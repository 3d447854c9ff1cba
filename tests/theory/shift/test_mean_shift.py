import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from support import ratios, within

from numerics import scalar_mean_shift, vector_mean_shift
from theory import expand_scalar, expand_vector, expand_vector_in_lambda
from theory.model.laws import Law
from theory.shift.scalar import LAMBDA, exact_shift

positive_laws = st.one_of(
    st.builds("gamma({}, {})".format, ratios(1, 4), ratios(0.1, 2)),
    st.builds("lognormal({}, {})".format, ratios(-1, 1), ratios(0.1, 0.5)),
    st.builds("uniform({}, {})".format, ratios(0, 1), ratios(1.1, 3)),
)
laws = st.one_of(
    positive_laws,
    st.builds("normal({}, {})".format, ratios(-2, 2), ratios(0.2, 3)),
    st.builds("uniform({}, {})".format, ratios(-3, -0.1), ratios(0.1, 3)),
    st.builds("discrete({{{0}: {2}, {1}: 1 - {2}}})".format, ratios(-3, 0), ratios(0.1, 3), ratios(0.05, 0.95)),
)


def remainder(law, order, lam):
    value, error = scalar_mean_shift(law, lam)
    series = sum(c * lam**k for k, c in expand_scalar(order, law).coefficients.items())
    return sp.Float(value, 40) - series.evalf(40), error


@given(laws, st.integers(1, 4), st.sampled_from([sp.Rational(1, 1000), sp.Rational(1, 10), sp.Integer(5)]))
def test_remainder_bound_holds_for_every_lambda(law, order, lam):
    gap, error = remainder(law, order, lam)
    assert abs(gap) <= expand_scalar(order, law).remainder_bound.evalf(30) * lam ** (order + 1) + 10 * error


@given(laws, st.integers(1, 3))
def test_remainder_is_the_next_term(law, order):
    lam = sp.Rational(1, 10**6)
    gap, error = remainder(law, order, lam)
    following = expand_scalar(order + 1, law)
    next_term = following.coefficients[order + 1].evalf(30) * lam ** (order + 1)
    assert abs(gap - next_term) <= following.remainder_bound.evalf(30) * lam ** (order + 2) + 10 * error


@given(positive_laws, st.integers(1, 4))
def test_remainder_of_a_positive_law_has_the_sign_of_the_next_term(law, order):
    assert remainder(law, order, sp.Rational(1, 2))[0] * (-1) ** (order + 1) > 0


def test_scalar_reference_values():
    assert float(expand_scalar(1, "normal(1, 3)").coefficients[1]) == pytest.approx(-3.87547, abs=5e-6)
    shift = exact_shift(Law.read("discrete({1: 8/9, -2: 1/9})"))
    assert sp.cancel(shift + 8 * LAMBDA**2 / (9 * (1 + LAMBDA) * (1 + 2 * LAMBDA) * (3 + 2 * LAMBDA))) == 0
    assert str(expand_scalar(2).coefficients) == "{1: -m2 + mu**2, 2: m3 - mu**3}"


@pytest.mark.parametrize("family, a, b", [("normal", -1, 2), ("uniform", -1, 2), ("gamma", 3, 2), ("lognormal", 0, 1)])
def test_symbolic_parameters_specialise(family, a, b):
    general, special = (expand_scalar(3, f"{family}({args})").coefficients[3] for args in ("p, q", f"{a}, {b}"))
    assert float(general.subs({s: {"p": a, "q": b}[s.name] for s in general.free_symbols}) - special) == pytest.approx(
        0, abs=1e-9
    )


def test_sympy_series_trap_does_not_reach_us():
    g = sp.Symbol("g", real=True)
    wrong = (g / (1 + LAMBDA * abs(g))).series(LAMBDA, 0, 2).coeff(LAMBDA).subs(g, -1)
    ours = expand_scalar(1, "discrete({-1: 1/2, 3: 1/2})").coefficients[1]
    assert ours == -(sp.Rational(-1 + 9, 2) - 1)
    assert wrong in (-1, 1)  # 1 once SymPy mends it


def test_gaussian_reference_values():
    found = expand_vector(6, [3, 4], [[2, 1], [1, 3]]).coefficients
    assert [str(found[k]) for k in (2, 4, 6)] == [
        "[121/50, 89/25]",
        "[-21/5000, -21/625]",
        "[-2973/1250000, -5907/625000]",
    ]
    value, _ = vector_mean_shift([3, 4], [[2, 1], [1, 3]], "0.1")
    assert [float(v) for v in value] == pytest.approx([0.0241995776046896, 0.0355966305045099], abs=1e-15)


@st.composite
def gaussians(draw):
    d = draw(st.integers(1, 3))
    entries = st.lists(st.integers(-2, 2), min_size=d, max_size=d)
    root = sp.Matrix([draw(entries) for _ in range(d)])
    return draw(entries.filter(any)), (root * root.T).tolist()


@given(gaussians())
def test_gaussian_expansion_matches_quadrature_to_its_order(case):
    mean, cov = case
    epsilon = sp.Rational(1, 1000)
    terms = expand_vector(8, mean, cov).coefficients
    value, error = vector_mean_shift(mean, cov, epsilon, digits=25)
    for i, exact in enumerate(value):
        series = sum(terms[k][i] * epsilon**k for k in range(1, 7)).evalf(40)
        last = sum(abs(c) for c in terms[8]) * epsilon**8
        assert abs(sp.Float(exact, 40) - series) <= 2 * last + 10 * error + 1e-22


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=2, max_size=3), st.integers(2, 5))
def test_general_moments_match_taylor_coefficients_of_a_finite_law(points, order):
    points = [*points, tuple(-sum(p[i] for p in points) for i in range(2))]
    found = expand_vector(order, [3, 4]).coefficients[order]
    for i, coefficient in enumerate(found):
        powers = {s: [int(n) for n in s.name.split("_")[1:]] for s in coefficient.free_symbols}
        moments = {s: sp.Rational(sum(x**j * y**k for x, y in points), len(points)) for s, (j, k) in powers.items()}
        with mp.workdps(40):
            taylor = mp.taylor(
                lambda e, i=i: sum(((3, 4)[i] + e * p[i]) * mp.hypot(3 + e * p[0], 4 + e * p[1]) for p in points),
                0,
                order,
            )
        assert float(coefficient.subs(moments)) == pytest.approx(float(taylor[order]) / len(points), abs=1e-12)


def test_invariant_forms():
    found = expand_vector(4)
    assert str(found.coefficients[3][0]) == "Mean(W*w)/(2*r)"
    assert str(found.coefficients[4][0]) == "-u*Mean(W**2)/(8*r**2) - Mean(W*a*w)/(2*r**2)"
    assert str(expand_vector(2, gaussian=True).rotation[2][0]) == "mu*(Sigma - s1/r**2)/r"
    assert str(expand_vector_in_lambda(2).coefficients[2][0]) == "-mu*r**2 + Mean(G*normG**2)"


def test_rotation_vanishes_exactly_for_an_eigenvector():
    assert expand_vector(6, [1, 1], [[2, 1], [1, 2]]).rotation[6] == [0, 0]
    assert expand_vector(2, [1, 0], [[2, 1], [1, 2]]).rotation[2] == [0, 1]


def test_vector_quadrature_matches_sampling():
    draws = np.random.default_rng(1).multivariate_normal([1, -2], [[2, 1], [1, 3]], 200_000)
    shifts = draws * np.linalg.norm(draws, axis=1)[:, None] - np.array([1, -2]) * math.sqrt(5)
    value, _ = vector_mean_shift([1, -2], [[2, 1], [1, 3]], 1, digits=10)
    assert all(within(shifts[:, i], float(value[i])) for i in range(2))
