import itertools
import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import ratios, within

from numerics import scalar_mean_shift, vector_mean_shift
from theory import InputError, expand_scalar, expand_vector, expand_vector_in_lambda
from theory.model.laws import Law
from theory.shift.moments import moment, of_mean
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


def test_sympy_series_still_drops_the_absolute_value():
    """The term in λ is −g|g|, and SymPy gives −g². If a release mends that, this fails, and `SIZE` can go."""
    g = sp.Symbol("g", real=True)
    assert (g / (1 + LAMBDA * abs(g))).series(LAMBDA, 0, 2).coeff(LAMBDA) == -(g**2)


def test_sympy_series_trap_does_not_reach_us():
    """With μ = 1, the coefficient is μ|μ| − E[G|G|] = 1 − 4. SymPy's series would give μ² − E G² = 1 − 5."""
    assert expand_scalar(1, "discrete({-1: 1/2, 3: 1/2})").coefficients[1] == -3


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


@pytest.mark.parametrize(
    "law, frozen",
    [
        ("exponential(2)", stats.expon(scale=0.5)),
        ("chi2(3)", stats.chi2(3)),
        ("laplace(-1, 2)", stats.laplace(-1, 2)),
        ("student(8, 1, 2)", stats.t(8, 1, 2)),
        ("t(9, -3, 1/2)", stats.t(9, -3, 0.5)),
        ("Student's t(df=8.5, loc=1)", stats.t(8.5, 1)),
        ("pareto(9, 2)", stats.pareto(9, scale=2)),
        ("beta(1/2, 3)", stats.beta(0.5, 3)),
        ("Bernoulli(0.3)", stats.bernoulli(0.3)),
        ("binomial(7, 0.3)", stats.binom(7, 0.3)),
        ("poisson(5/2)", stats.poisson(2.5)),
        ("rademacher", stats.rv_discrete(values=([-1, 1], [0.5, 0.5]))),
    ],
)
def test_named_laws_are_scipy_s(law, frozen):
    mean = frozen.mean()
    for k, coefficient in expand_scalar(3, law).coefficients.items():
        expected = (-1) ** k * (frozen.expect(lambda g, k=k: g * abs(g) ** k) - mean * abs(mean) ** k)
        assert float(coefficient) == pytest.approx(expected, rel=1e-6)
    shift = frozen.expect(lambda g: g / (1 + abs(g))) - mean / (1 + abs(mean))
    assert float(scalar_mean_shift(law, 1, digits=12)[0]) == pytest.approx(shift, abs=1e-7)


def test_the_legend_says_how_a_parameter_was_read():
    assert "not the variance" in expand_scalar(1, "normal(μ, σ²)").legend
    found = expand_scalar(1, "exponential(λ)")
    assert str(found.coefficients[1]) == "-1/λ0**2" and "the mean is 1/λ0" in found.legend


def test_an_infinite_moment_is_refused():
    assert expand_scalar(2, "student(5)").remainder_bound == 25
    with pytest.raises(InputError, match="the highest order is 2"):
        expand_scalar(3, "student(5)")
    with pytest.raises(InputError, match="no mean"):
        scalar_mean_shift("student(1)", 1)
    assert "nu > 4" in expand_scalar(2, "student(nu, 1, 1)").legend


def at(expr, **values):
    return expr.subs({s: values[s.name] for s in expr.free_symbols})


@given(st.lists(st.integers(-3, 4), min_size=2, max_size=3), st.integers(1, 4))
def test_a_batch_from_a_sample_is_the_list_of_all_batches(sample, batch):
    means = [sp.Rational(sum(draws), batch) for draws in itertools.product(sample, repeat=batch)]
    expected = expand_scalar(4, means).coefficients
    assert expand_scalar(4, np.array(sample), batch=np.int64(batch)).coefficients == expected

    def mean(values, f):
        return sp.Add(*map(f, values)) / len(values)

    values = {f"m{k}": mean(sample, lambda g, k=k: g**k) for k in range(2, 6)} | {"mu": mean(sample, sp.S), "B": batch}
    values |= {f"sbar{k}": mean(means, lambda g, k=k: g * abs(g) ** (k - 1)) for k in (2, 4)}
    general = [expand_scalar(4, sample, batch="B"), expand_scalar(4, signed=min(sample) <= 0, batch="B")]
    for found in general:
        assert {k: at(c, **values) for k, c in found.coefficients.items()} == expected


@pytest.mark.parametrize(
    "law, draw",
    [
        ("normal(1, 3)", lambda rng, size: rng.normal(1, 3, size)),
        ("gamma(2, 1/2)", lambda rng, size: rng.gamma(2, 0.5, size)),
        ("uniform(-2, 1)", lambda rng, size: rng.uniform(-2, 1, size)),
        ("uniform(-2, -1)", lambda rng, size: rng.uniform(-2, -1, size)),
        ("laplace(-1/2, 1)", lambda rng, size: rng.laplace(-0.5, 1, size)),
        ("lognormal(0, 1/4)", lambda rng, size: rng.lognormal(0, 0.25, size)),
        ("poisson(2)", lambda rng, size: rng.poisson(2, size)),
        ("binomial(4, 1/4)", lambda rng, size: rng.binomial(4, 0.25, size)),
    ],
)
def test_batch_means_match_sampling(law, draw):
    means, mu = draw(np.random.default_rng(0), (400_000, 3)).mean(axis=1), moment(Law.read(law), 1, signed=True)
    found = expand_scalar(3, law, batch=3)
    for k, coefficient in found.coefficients.items():
        assert within(means * abs(means) ** k, float((-1) ** k * coefficient + mu * abs(mu) ** k))
    pooled, batch = of_mean(Law.read(law), sp.Integer(3))
    assert within(abs(means) ** 3, float(moment(pooled, 3, batch, signed=False)))


def test_what_has_no_closed_form_is_named():
    found = expand_scalar(2, "student(9, 1, 2)", batch=8)
    assert str(found.coefficients) == "{1: 1 - sbar2, 2: 27/14}" and "sbar" in found.legend
    assert set(expand_scalar(4, "rademacher", batch="B").coefficients.values()) == {0}


def test_results_are_in_the_caller_s_symbols():
    a, b, c, n = sp.symbols("a b c n")
    assert expand_scalar(1, {0: 1 - a, 1: a}, batch=n).coefficients[1].subs({a: 0.5, n: 4}) == -0.0625
    special = expand_vector(4, np.array([3.0, 4.0]), np.array([[2, 1], [1, 3]]))
    assert special == expand_vector("4", "3,4", "[[2,1],[1,3]]") == expand_vector(4, "(3, 4)", "2,1;1,3")
    general = expand_vector(4, sp.Matrix([n, 4]), sp.Matrix([[a, b], [b, c]]))
    for k in (2, 4):
        ours, theirs = ([*e.coefficients[k], e.shrinkage[k], *e.rotation[k]] for e in (general, special))
        assert [entry.subs({n: 3, a: 2, b: 1, c: 3}) for entry in ours] == theirs
    assert vector_mean_shift(np.zeros(2), sp.eye(2), np.float64(0.1), digits=5)[0] == [0, 0]
