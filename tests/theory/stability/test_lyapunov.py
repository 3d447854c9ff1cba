"""Second routes to the far field and the moments of the noise."""

import pytest
import sympy as sp
from scipy import stats

from numerics.quadrature.radial import radial_view
from theory import Kernel
from theory.model.symbols import ETA, R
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
