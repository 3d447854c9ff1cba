import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import plain_step, ratios, within

from numerics import gibbs_expectation, gibbs_quantile, regimes, sample
from numerics.quadrature.regime_diagnostics import regime_indicators
from numerics.sampling import energy, evaluate, gradient, oracle, tamed_drift
from theory import InputError, Kernel, Regression, Undecided
from theory.model.symbols import ETA, R
from theory.stability.lyapunov import moment_after_step, moment_rate

DRAWS = 40_000


def norm(x):
    return np.linalg.norm(x, axis=1)


def hybrid(a, inner, outer, theta):
    return np.maximum(a - inner, 0) ** theta + np.maximum(a - outer, 0)


@st.composite
def radial_cases(draw):
    """A hybrid kernel, and a radius on a threshold, just beside one, or far out."""
    p, inner, theta = draw(st.integers(3, 8)), draw(ratios(0.5, 10)), draw(ratios(0.1, 1))
    outer = inner + draw(ratios(0, 30))
    values = {
        "eta": draw(ratios(0.005, 0.5, 200)),
        "alpha": draw(ratios(0.05, 0.45)),
        "beta": draw(ratios(0.5, 3)),
        "sigma": draw(ratios(0, 3)),
    }
    kernel = Kernel.read(
        f"r^{p}/{p}",
        dim=draw(st.integers(1, 6)),
        envelope=f"hybrid(grad, {inner}, {outer}, {theta})",
        **values,
    )
    level = float(draw(st.sampled_from([inner, outer, 1e9]))) * draw(st.sampled_from([1, 1 - 1e-9, 1 + 1e-9, 0.5, 2]))

    def step(x, rng):
        return plain_step(
            x,
            lambda x: norm(x)[:, None] ** (p - 2) * x,
            lambda x, g: hybrid(norm(x) ** (p - 1), float(inner), float(outer), float(theta)),
            rng=rng,
            **{name: float(value) for name, value in values.items()},
        )

    return kernel, level ** (1 / (p - 1)), step


def start(kernel, radius):
    return np.full((DRAWS, kernel.dim), radius / math.sqrt(kernel.dim))


@given(radial_cases(), st.sampled_from([2, 4, 6]))
def test_exact_moment_matches_both_samplers(case, q):
    kernel, radius, step = case
    point = {R: sp.Float(radius, 30), ETA: kernel.eta}
    exact = moment_after_step(kernel, kernel.rays[0], q).subs(point)
    rng = np.random.default_rng(0)
    for moved in (step(start(kernel, radius), rng), sample(kernel, start(kernel, radius), rng)):
        assert within(norm(moved) ** q, float(exact))
    rate = moment_rate(kernel, kernel.rays[0], q).subs(point)
    assert float(rate) == pytest.approx(float((exact - point[R] ** q) / kernel.eta), rel=1e-9)


@given(radial_cases())
def test_deterministic_denominator_has_no_mean_shift(case):
    kernel, radius, _ = case
    x = start(kernel, radius)
    expected = -gradient(kernel, x[:1])[0, 0] / evaluate(kernel, kernel.denominator, x[:1])[0]
    assert within(tamed_drift(kernel, x, np.random.default_rng(0))[:, 0], expected)


def test_random_denominator_has_one():
    kernel = Kernel.read("x^4/4", envelope="g", eta="0.04", sigma=3)
    x, rng = np.ones((DRAWS, 1)), np.random.default_rng(0)
    drift = tamed_drift(kernel, x, rng)[:, 0]
    assert not within(drift, -1 / (1 + 0.04**0.45))
    plain = plain_step(x, lambda x: x**3, lambda x, g: norm(g), eta=0.04, alpha=0.45, beta=1e30, sigma=3, rng=rng)
    assert within(drift - (plain[:, 0] - 1) / 0.04, 0)


@given(radial_cases())
def test_regimes_partition_the_space(case):
    kernel, radius, _ = case
    inside = [evaluate(kernel, e, start(kernel, radius)[:1])[0] for e in regime_indicators(kernel).values()]
    assert sorted(inside) == [0, 0, 1]
    assert (evaluate(kernel, kernel.envelope, start(kernel, radius)[:1])[0] == 0) == bool(inside[0])


@given(st.integers(2, 14), st.integers(1, 40), ratios(0.5, 20), ratios(0.5, 3))
def test_regime_mass_and_quantile_match_the_gamma_law(p, dim, inner, beta):
    kernel = Kernel.read(
        f"r^{p}/{p}", dim=dim, beta=beta, eta="0.01", envelope=f"hybrid(grad, {inner}, {2 * inner}, 1/2)"
    )
    law = stats.gamma(dim / p, scale=1 / float(beta))  # of F
    found = regimes(kernel)
    assert found.mass["safe"].value == pytest.approx(law.cdf(float(inner) ** (p / (p - 1)) / p), abs=1e-10)
    assert found.mass["tail"].value == pytest.approx(law.sf(float(2 * inner) ** (p / (p - 1)) / p), abs=1e-10)
    assert sum(mass.value for mass in found.mass.values()) == pytest.approx(1)
    assert found.scales[1].gradient == pytest.approx((p * law.ppf(0.95)) ** ((p - 1) / p), rel=1e-8)


def test_gibbs_reference_values():
    for dim, value in ((100, 0.1046016229), (1000, 0.0321106736)):
        assert gibbs_expectation(Kernel.read("r^4/4 - r^2/2", dim=dim, eta=1), "x1^2").value == pytest.approx(
            value, abs=1e-10
        )
    assert gibbs_quantile(Kernel.read("r^14/14", dim=5, eta=1), "grad", 0.999).value == pytest.approx(
        50.420020, abs=1e-6
    )
    shifted = Kernel.read("50*(x + 300)^2", eta=1)
    assert gibbs_quantile(shifted, "x", 0.1).value == pytest.approx(stats.norm(-300, 0.1).ppf(0.1), abs=1e-8)


@pytest.mark.parametrize("potential, observable", [("-x^2", "x"), ("x^3", "x"), ("log(1 + x^2)*2", "x^4")])
def test_divergent_gibbs_integrals_are_not_numbers(potential, observable):
    with pytest.raises(Undecided):
        gibbs_expectation(Kernel.read(potential, eta=1), observable)


def test_untamed_gaussian_has_the_known_variance():
    kernel = Kernel.read("3*x^2/2", eta="0.2")
    x = sample(kernel, np.zeros((DRAWS, 1)), np.random.default_rng(0), steps=30)
    assert within(x[:, 0] ** 2, 2 / (2 * 3 - 0.2 * 9))


@pytest.mark.parametrize(
    "potential", ["x1^4/4 + x1*x2 + r^3", Regression.from_rows([[1, 2, 0], [-1, 1, 2], [3, 0, 1]], "0.2", 2)]
)
def test_gradient_is_the_energy_s_and_the_oracle_is_unbiased(potential):
    kernel = Kernel.read(potential, dim=2, eta="0.01", sigma=int(isinstance(potential, str)))
    x = np.array([[0.3, -0.8]])
    slope = (energy(kernel, x + 1e-6 * np.eye(2)) - energy(kernel, x - 1e-6 * np.eye(2))) / 2e-6
    assert gradient(kernel, x)[0] == pytest.approx(slope, rel=1e-6)
    assert within(oracle(kernel, np.repeat(x, DRAWS, axis=0), np.random.default_rng(0))[:, 1], slope[1])


def test_decimals_are_exact():
    kernel = Kernel.read("0.1*x^4 + 1e-30*x^2", eta=0.04)
    assert kernel.eta == sp.Rational(1, 25)
    assert kernel.potential.subs(next(iter(kernel.potential.free_symbols)), 1) == sp.Rational(10**29 + 1, 10**30)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "[x]",
        "lambda: 1",
        "'a'",
        "x if x else 1",
        "9^9^9",
        "x^101",
        "1/0",
        "sqrt(-1)",
        "1e9999",
        "x # y",
        "True",
        "",
    ],
)
def test_reader_refuses_what_is_not_a_formula(text):
    with pytest.raises(InputError):
        Kernel.read(text, eta=1)
