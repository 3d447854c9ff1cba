"""Means that are carried far out in a law's tail, where its density underflows and the observable overflows."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from numerics import expand_bias, gibbs_expectation, stationary
from numerics.invariant import elimination
from numerics.logarithms import in_logs
from theory import Kernel
from theory.errors import Undecided
from theory.model.symbols import R


def exponential_moment(c, eta, dim=1):
    """E exp(c‖x‖²) for F = ‖x‖²/2. The chain's law is normal, with the variance 1/(1 − η/2) in each coordinate."""
    return (1 - 2 * c / (1 - eta / 2)) ** (-dim / 2)


@pytest.mark.parametrize(
    "eta, dim, observable, exact",
    [
        (0.5, 1, "exp(0.374*x^2)", exponential_moment(0.374, 0.5)),
        (0.1, 1, "exp(0.47*x^2)", exponential_moment(0.47, 0.1)),
        (0.5, 1, "exp(0.36*x^2)", 5),
        (1.5, 1, "exp(0.11*x^2)", exponential_moment(0.11, 1.5)),
        (0.1, 3, "exp(0.46*r^2)", exponential_moment(0.46, 0.1, 3)),
        (0.1, 1, "sinh(30x) + 2cosh(30x)", 2 * math.exp(450 / 0.95)),
        # The Gibbs law, which gives the first guess at the domain, has no weight where this one has.
        (0.5, 1, "1 + exp(0.37*x^2)*(x > 25)", 1 + 75**0.5 * stats.norm.sf(2.5)),
    ],
)
def test_stationary_mean_covers_the_integrand(eta, dim, observable, exact):
    (found,) = stationary(Kernel.read("r^2/2", eta=eta, dim=dim), observable).observables
    assert abs(found.value - exact) <= found.error < 1e-6 * exact


def test_mean_beyond_the_size_limit_is_withheld_and_spares_the_others(monkeypatch):
    monkeypatch.setattr(elimination, "_MAX_WORK", 0)
    found = stationary(Kernel.read("x^2/2", eta=0.5), ["exp(0.374*x^2)", "x^2"])
    assert [h.value for h in found.observables] == [None, pytest.approx(4 / 3)]
    assert "further out" in found.warnings[0]


@pytest.mark.parametrize(
    "potential, dim, observable, exact",
    [
        ("x^2/2", 1, "exp(0.49*x^2)", 50**0.5),
        ("x^2/2", 1, "exp(0.4999*x^2)", 5000**0.5),
        ("r^2/2", 5, "exp(0.499*r^2)", 500**2.5),
        ("x^2/2", 1, "exp(40x - 800)", 1),
        ("x^2/2", 1, "1 + exp(50x - 1250)", 2),
        ("abs(x)", 1, "cosh(0.999x)", 1 / (1 - 0.999**2)),
        ("x^2/2", 1, "exp(x^2/2)/(1 + x^4)", math.pi**0.5 / 2),
    ],
)
def test_gibbs_mean_covers_the_integrand(potential, dim, observable, exact):
    found = gibbs_expectation(Kernel.read(potential, eta=1, dim=dim), observable)
    assert abs(found.value - exact) <= found.error < 1e-6 * exact


def test_bias_expansion_declines_what_its_floats_cannot_reach():
    with pytest.raises(Undecided, match="range of floats"):
        expand_bias(Kernel.read("x^2/2", eta=1), "1 + exp(50x - 1250)")


@pytest.mark.parametrize(
    "expr",
    [
        sp.exp(R**2) - sp.exp(R**2 + 1),
        -(R**3) * sp.exp(-(R**2)),
        sp.sqrt(1 + sp.exp(R**2)) / sp.cosh(R),
        sp.sinh(5 - R**2) ** 3,
        sp.Max(-sp.exp(R**2), -sp.exp(2 * R**2)),
        sp.Min(2 ** (R**2), sp.Abs(1 - 3 ** (R**2))),
    ],
)
def test_logarithms_agree_with_numbers_of_unlimited_range(expr):
    radii = [0.5, 3, 40, 1000]
    exact = [mpmath.mpf(expr.subs(R, sp.Float(r, 30)).evalf(30)) for r in radii]
    signs, sizes = in_logs(expr, np.array(radii))
    assert signs.tolist() == [mpmath.sign(value) for value in exact]
    assert sizes == pytest.approx([float(mpmath.log(abs(value))) for value in exact], rel=1e-13)
