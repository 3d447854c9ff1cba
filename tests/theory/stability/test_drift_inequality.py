"""The derived drift constants against reference formulas, exact moments and ball arithmetic."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from support import ratios

from numerics import drift_bound, expand_drift
from theory import Kernel
from theory.model.symbols import ETA, R
from theory.stability.drift_inequality import Hypotheses, derive
from theory.stability.lyapunov import moment_rate

QUARTIC = Kernel.read("x^4/4", envelope="3*x^2", eta=1)


def squared_norm(mean, variance, dim, q):
    """(E‖μ + √v·ξ‖^q)^(2/q) for ‖μ‖ = mean, from the moments of the noncentral chi law."""
    ratio = special.poch(dim / 2, q / 2) * special.hyp1f1(-q / 2, dim / 2, -(mean**2) / (2 * variance))
    return 2 * variance * ratio ** (2 / q)


def test_formulas_for_the_second_moment_are_those_of_the_direct_calculation():
    """For q = 2, E‖Y‖² can be expanded exactly. That route gives these constants."""
    m, b0, l_a, c_a, alpha, beta, d = sp.symbols("m b0 L_A C_A alpha beta d")
    g, found = 1 + l_a, derive(Hypotheses.of_assumptions(), sp.Integer(2))
    assert sp.simplify(found.rate - m / (2 * g)) == 0
    assert sp.simplify(found.offset - (2 * b0 + m + m / g + 2 * d / beta)) == 0
    assert found.eta_max == sp.Min(1, (m / g / (4 * c_a**2)) ** (1 / (1 - alpha)))


@pytest.mark.parametrize("q, offset", [(2, 3.25), (4, 406.25)])
def test_constants_of_the_quartic_are_usable(q, offset):
    values = expand_drift(q, QUARTIC).values
    assert values == {"rate": 0.125, "offset": offset, "eta_max": pytest.approx((9 / 16) ** (20 / 11), rel=1e-5)}
    assert values["eta_max"] >= 1e-4 and values["offset"] / values["rate"] <= 1e4


@pytest.mark.parametrize("q", [2, 3, 4])
def test_ball_arithmetic_certifies_them_for_all_states_and_steps(q):
    assert drift_bound(QUARTIC, q, **expand_drift(q, QUARTIC).values).verdict == "certified"


@given(ratios(2, 12), st.integers(1, 50), st.integers(-4, 3))
def test_normal_noise_adds_no_more_than_is_derived(q, dim, scale):
    """Step 1. With m → 0 and b0 = 0, B is what the noise adds, and (B/c)^(q/2) = C/c − 1 gives B back."""
    found = derive(Hypotheses(*map(sp.S, ("1/10^30", 0, 1, 1, 0, "1/2", 2, dim))), sp.S(q))
    added = float(found.rate) * float(sp.N((found.offset / found.rate - 1) ** sp.S(2 / q), 30))
    mean = 3.0**scale
    assert squared_norm(mean, 1, dim, float(q)) <= (mean**2 + added) * (1 + 1e-9)
    far = 300.0 * dim  # the bound is attained far out
    assert squared_norm(far, 1, dim, float(q)) - far**2 == pytest.approx(added, rel=1e-3)


@given(ratios(2, 12), st.integers(-4, 2), ratios(0.05, 0.95))
def test_a_centred_error_adds_no_more_than_is_derived(q, scale, chance):
    """Step 2, on an error with two values. With step = 0, η₀ gives back the factor of oracle² in K."""
    found = derive(Hypotheses(*map(sp.S, (1, 0, 1, 0, 1, 0, 1, 1))), sp.S(q))
    factor, q, chance = float(1 / (4 * found.eta_max)), float(q), float(chance)

    def added(size, chance):
        """What the error adds to the squared norm of 1, over its own squared norm."""
        error, weights = size * np.array([1 - chance, -chance]), np.array([chance, 1 - chance])
        return ((weights @ abs(1 + error) ** q) ** (2 / q) - 1) / (weights @ abs(error) ** q) ** (2 / q)

    assert added(3.0**scale, chance) <= factor * (1 + 1e-9)
    assert added(1e-3, 0.5) == pytest.approx(factor, rel=1e-3)  # the bound is attained by a small symmetric error


@given(st.sampled_from([2, 4, 6]), st.integers(1, 20), ratios(0.05, 0.95), ratios(0, 5), st.integers(0, 3))
def test_derived_constants_satisfy_the_exact_drift_inequality(q, dim, alpha, sigma, shrink):
    kernel = Kernel.read("r^4/4", dim=dim, envelope="3*r^2", eta=1, alpha=alpha, sigma=sigma)
    found = derive(Hypotheses(*map(sp.S, (1, 0, 4, "1/3", 0, alpha, 1, dim, sigma))), sp.Integer(q))
    excess = moment_rate(kernel, kernel.rays[0], q) + found.rate * (1 + R**q) - found.offset
    for scale in (-10, -1, 0, 1, 2, 3, 5, 40):
        assert excess.xreplace({R: sp.Float(2, 50) ** scale, ETA: found.eta_max.evalf(50) / 10**shrink}) <= 0
