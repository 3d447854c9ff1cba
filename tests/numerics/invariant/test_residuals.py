"""The Poisson solution, and measured orders."""

import numpy as np
import pytest

from numerics.invariant.orders import measured_order
from numerics.invariant.residuals import poisson_solution
from theory import Kernel


def test_poisson_solution_of_a_gaussian_at_another_temperature():
    """L(−x²/2) = x² − 1/β."""
    kernel, x = Kernel.read("x^2/2", eta=1, beta=3), np.linspace(-2, 2, 9)
    _, slope, _ = poisson_solution(kernel, kernel.observable("x^2"), 2)
    assert slope(x) == pytest.approx(-x, abs=1e-8)


def test_measured_order_is_within_its_error():
    steps = np.array([1e-1, 1e-2, 1e-3])
    found = measured_order(steps, steps**0.5 + steps)
    assert abs(found.value - 0.5) <= found.error < 0.1
