import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from support import ratios

from numerics import increment_bound
from numerics.quadrature.radial import radial_view
from theory import Kernel
from theory.model.symbols import ETA, R
from theory.stability import drift_inequality, step_bounds
from theory.stability.lyapunov import moment_after_step, moment_rate

SHARP = {soft: step_bounds.localized_constant(with_soft=soft) for soft in (False, True)}


@given(st.booleans(), ratios(0.05, 1), ratios(0.05, 5), ratios(0, 1), ratios(0.05, 1))
def test_sharp_step_constant_holds_and_is_attained(soft, t, c_s, share, theta):
    outer = c_s / t
    bound = float(SHARP[soft].at(t=sp.S(t), c_S=sp.S(c_s), R=sp.S(share * outer), theta=sp.S(theta)))
    t, inner, outer, theta = map(float, (t, share * outer, outer, theta))
    a = np.concatenate([np.linspace(0, 3 * outer, 500), [inner, outer], np.geomspace(1, 1e300, 300)])
    ratio = t * (1 + a) / (1 + t * (soft * np.maximum(a - inner, 0) ** theta + np.maximum(a - outer, 0)))
    assert ratio.max() == pytest.approx(bound, rel=1e-9)


def test_step_constants_of_the_radial_experiment():
    t = sp.Rational(15, 1000) ** sp.Rational(45, 100)
    found = [float(SHARP[soft].at(t=t, c_S=1000 * t, R=100, theta=sp.S.Half)) for soft in (False, True)]
    assert found == pytest.approx([151.24295, 27.33592], abs=5e-6)


@given(ratios(2, 9), st.integers(-6, 6), st.integers(-6, 6), st.integers(0, 100))
def test_increment_constant_is_valid(q, x_scale, u_scale, seed):
    x, u = np.random.default_rng(seed).standard_normal((2, 3)) * np.array([[3.0**x_scale], [3.0**u_scale]])
    size, step, power = np.linalg.norm(x), np.linalg.norm(u), float(q)
    rest = np.linalg.norm(x + u) ** power - size**power - power * size ** (power - 2) * (x @ u)
    assert rest <= float(drift_inequality.increment_constant(sp.S(q))) * (
        (1 + size ** (power - 2)) * step**2 + step**power
    )


def test_exact_moments_of_the_quartic():
    kernel = Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")
    m = R - ETA * R**3 / (1 + 3 * ETA**kernel.alpha * R**2)
    for q, expected in ((2, m**2 + 2 * ETA), (4, m**4 + 12 * ETA * m**2 + 12 * ETA**2)):
        assert sp.expand(moment_after_step(kernel, kernel.rays[0], q) - expected) == 0


def test_far_field_of_a_bounded_drift():
    kernel = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.04")
    assert radial_view(kernel).far_fields[0].rate(2) == 0
    needed = (moment_rate(kernel, kernel.rays[0], 2) + (1 + R**2) / 4).subs(ETA, kernel.eta)
    assert float(needed.subs(R, 100)) == pytest.approx(1651.64, abs=0.005)


@pytest.mark.parametrize("q", [2, 3, 4, 6])
def test_increment_constant_is_at_least_the_certified_one(q):
    assert drift_inequality.increment_constant(sp.Integer(q)) >= increment_bound(q).lower
