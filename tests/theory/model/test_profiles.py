"""Exact views of a kernel, against direct computation."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp

from theory import Kernel, Regression
from theory.model.asymptotics import limit
from theory.model.piecewise import positive_point
from theory.model.profiles import along_ray, draw_spread
from theory.model.sphere import sphere_average
from theory.model.symbols import R, coordinates

ROWS = np.array([[1, 2, 3], [2, -1, -4], [-1, 1, 2], [3, 1, 1]])


def test_infinite_limits_keep_their_sign():
    for expr in (R - R**2, R**3 / (1 + R), R**2 / (1 - R)):
        assert limit(expr, R) == sp.limit(expr, R, sp.oo)


def test_sphere_average_matches_the_circle():
    (x, y), angles = coordinates(2), np.linspace(0, 2 * np.pi, 16, endpoint=False)
    for i, j in product(range(5), repeat=2):
        exact = np.mean((2 * np.cos(angles)) ** i * (2 * np.sin(angles)) ** j)
        assert float(sphere_average(x**i * y**j, 2).subs(R, 2)) == pytest.approx(exact, abs=1e-12)


def test_positive_point_of_a_fractional_power_is_a_witness():
    assert 25 < positive_point(sp.Min(sp.sqrt(R) - 5, 6 - sp.sqrt(R))) < 36


@pytest.mark.parametrize("radius", ["1/2", "3"])
def test_radial_hessian_norm_is_the_largest_eigenvalue(radius):
    kernel, (x, y) = Kernel.read("r^4/4 - r^2", dim=2, eta=1), sp.symbols("x y")
    hessian = sp.hessian(kernel.potential.subs(R, sp.sqrt(x**2 + y**2)), (x, y)).subs({x: sp.S(radius), y: 0})
    assert along_ray(kernel, kernel.rays[0]).hessian.subs(R, sp.S(radius)) == max(map(abs, hessian.eigenvals()))


def test_draw_spread_is_the_deviation_over_the_rows():
    slopes = ROWS[:, :2] @ [0.6, 0.8]
    found = draw_spread(Regression.from_rows(ROWS.tolist(), 1), (Fraction(3), Fraction(4)))
    assert float(found.subs(R, 2)) == pytest.approx(np.std((2 * slopes - ROWS[:, 2]) ** 3 * slopes))
