"""The Poisson equation and the one-step residual of Section 6, on a line."""

from collections.abc import Callable

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev
from numpy.polynomial.hermite_e import hermegauss

from numerics.functions import Array
from numerics.gibbs import gibbs_expectation, support
from numerics.panels import Panels
from numerics.transition import along, typical_step, values
from theory.kernel import Kernel
from theory.symbols import F


def poisson_solution(kernel: Kernel, observable: sp.Expr, radius: float, degree: int = 300) -> Chebyshev:
    """u with Lu = H − π(H) on [−radius, radius], for smooth F and H. Each u′ is an integral over the nearer tail."""
    beta, mean = float(kernel.beta), gibbs_expectation(kernel, observable).value
    rule = Panels(np.array([0, *np.geomspace(1e-5, 2 * support(kernel)[1], 40)]), 16)

    def slope(x: Array) -> Array:
        side = np.where(x < 0, -1, 1)
        y = x[:, None] + side[:, None] * rule.nodes
        ratio = np.exp(beta * (values(kernel, F, x)[:, None] - values(kernel, F, y)))
        return np.asarray(-beta * side * (((values(kernel, observable, y) - mean) * ratio) @ rule.weights))

    return Chebyshev.interpolate(slope, degree, domain=[-radius, radius]).integ()


def difference_quotient(kernel: Kernel, f: Callable[[Array], Array], x: Array) -> Array:
    """(Qf − f)/η, by Gauss–Hermite quadrature."""
    kernel.require_deterministic()
    nodes, weights = hermegauss(24)
    move, variance = typical_step(kernel, x)
    after = f((x + move)[:, None] + np.sqrt(variance)[:, None] * nodes)
    return np.asarray((after - f(x)[:, None]) @ weights / weights.sum() / float(kernel.eta))


def residual(kernel: Kernel, f: Chebyshev, x: Array) -> Array:
    """(Qf − f)/η − Lf."""
    gradient = np.sign(x) * along(kernel, lambda ray: ray.slope, x)
    return np.asarray(difference_quotient(kernel, f, x) + gradient * f.deriv()(x) - f.deriv(2)(x) / float(kernel.beta))
