"""Second routes to the far field and the explicit constants."""

import pytest
import sympy as sp
from scipy import stats

from numerics.quadrature.radial import radial_view
from theory import Kernel
from theory.model.symbols import ETA, R
from theory.stability import drift_inequality
from theory.stability.lyapunov import moment_after_step, noise_moment


@pytest.mark.parametrize("q", [2, 4])
def test_far_field_rate_is_that_of_the_exact_moment(q):
    kernel = Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")
    ratio = (moment_after_step(kernel, kernel.rays[0], q) / R**q).subs({ETA: kernel.eta, R: 10**8})
    assert float(1 - kernel.eta * radial_view(kernel).far_fields[0].rate(q)) == pytest.approx(float(ratio))


@pytest.mark.parametrize("dim", [1, 5])
def test_noise_moment_bounds_that_of_the_chi_law(dim):
    for j in (2, 3, 4):
        found, exact = float(noise_moment(sp.Integer(j), dim)), stats.chi(dim).moment(j)
        assert found > exact if j % 2 else found == pytest.approx(exact)


@pytest.mark.parametrize("alpha", ["0.1", "0.49"])
def test_step_limit_holds_for_a_drift_that_mostly_rotates(alpha):
    """Far out, a step may pull x in by η‖x‖ and push it sideways by 9η^(1−α)‖x‖."""
    alpha = sp.Rational(alpha)
    found = drift_inequality.derive(
        drift_inequality.Hypotheses(*map(sp.S, (1, 0, 1, 10, 0, alpha, 1, 2))), sp.Integer(2)
    )
    eta = found.eta_max.evalf(30)
    assert -2 + eta + 81 * eta ** (1 - 2 * alpha) <= -found.rate
