"""Enclosures and worst cases, against sampled values."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import sympy as sp
from flint import arb
from scipy import stats

from numerics.certified import intervals
from numerics.certified.assumptions import assumption
from numerics.certified.regression_bounds import profiles
from numerics.sampling import gradient
from theory import Kernel, Regression
from theory.model.symbols import R

ROWS = np.array([[1, 2, 3], [2, -1, -4], [-1, 1, 2], [3, 1, 1]])


def test_oracle_constant_covers_the_gaussian_moments():
    k = assumption(Kernel.read("r^4/4", dim=9, eta="0.1", sigma=2), "oracle").constants
    for j in (2, 4):
        assert 2 * stats.chi(9).moment(j) ** (1 / j) <= k["K"] * sp.sqrt((j - 1) * k["δ"]) * (1 + 1 ** k["s"]) + 1e-9


def test_worst_case_of_a_regression_holds_near_the_origin_and_far_out():
    data = Regression.from_rows(ROWS.tolist(), 1)
    (worst,), a = profiles(data)[1], ROWS[:, :2]
    angles = np.linspace(0, 2 * np.pi, 100)
    for radius in (0.01, 1, 3, 100):
        w = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        slope = gradient(Kernel.read(data, eta=1), w)
        hessians = 3 * np.einsum("ci,ij,ik->cjk", (w @ a.T - ROWS[:, 2]) ** 2, a, a) / len(a) + np.eye(2)
        assert (w * slope).sum(axis=1).min() / radius >= worst.inward.subs(R, radius)
        assert np.linalg.norm(slope, axis=1).max() <= worst.gradient.subs(R, radius)
        assert np.linalg.eigvalsh(hessians).max() <= worst.hessian.subs(R, radius)


def test_interval_products_enclose_the_exact_ones():
    def fraction(end: arb) -> Fraction:
        return Fraction(str(end.fmpq()))

    ends = [intervals.exact(Fraction(n, 7))[0] for n in (-9, -2, 0, 3, 11)]
    for a, b in product(combinations(ends, 2), repeat=2):
        corners = [fraction(x) * fraction(y) for x, y in product(a, b)]
        low, high = map(fraction, intervals.multiply(a, b))
        assert 0 <= min(corners) - low < 1e-12 and 0 <= high - max(corners) < 1e-12
