"""The Poisson equation and the one-step residual of Section 6, on a line."""

from collections.abc import Callable

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev
from numpy.polynomial.hermite_e import hermegauss

from numerics.functions import Array
from numerics.invariant.transition import steps
from numerics.quadrature.gibbs import gibbs_expectation, support
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import radial_view, signed
from theory.model.kernel import Kernel
from theory.model.symbols import F

Function = Callable[[Array], Array]
Smooth = tuple[Function, Function, Function]  # f, f′ and f″


def poisson_solution(kernel: Kernel, observable: sp.Expr, radius: float) -> tuple[Chebyshev, Chebyshev, Chebyshev]:
    """u with Lu = H − π(H) on [−radius, radius], for smooth F and H. Each u′ is an integral over the nearer tail."""
    beta, mean = float(kernel.beta), gibbs_expectation(kernel, observable).value
    view = radial_view(kernel)
    rule = Panels(np.array([0, *np.geomspace(1e-5, 2 * support(view)[1], 40)]), 16)

    def integral(x: Array) -> Array:
        side = np.where(x < 0, -1, 1)
        y = x[:, None] + side[:, None] * rule.nodes
        ratio = np.exp(beta * (view.values(F, x)[:, None] - view.values(F, y)))
        terms = np.where(ratio > 0, view.values(observable, y) - mean, 0) * ratio
        return np.asarray(-beta * side * (terms @ rule.weights))

    slope = Chebyshev.interpolate(integral, 300, domain=[-radius, radius])
    return slope.integ(), slope, slope.deriv()


def residual(kernel: Kernel, smooth: Smooth, x: Array) -> Array:
    """(Qf − f)/η − Lf, with Qf by Gauss–Hermite quadrature, at points in rising order."""
    (f, first, second), (nodes, weights) = smooth, hermegauss(24)
    step = steps(view := radial_view(kernel), x, 24)
    after = f(step.means[:, :, None] + np.sqrt(step.variance)[:, None, None] * nodes)
    quotient = ((after - f(x)[:, None, None]) @ weights * step.weights).sum(axis=1) / weights.sum() / float(kernel.eta)
    gradient = np.sign(x) * signed(view.slopes, x)
    return np.asarray(quotient + gradient * first(x) - second(x) / float(kernel.beta))
