"""Second routes and false statements for steps that the other tests leave free. See benchmarks/breaks.py."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import sympy as sp
from flint import arb
from scipy import stats
from support import within

from checks.formulas.context import Context
from checks.formulas.equations import judge_expansion
from checks.formulas.parser import BigO, LittleO
from checks.tables import read_printed
from numerics import intervals, metropolis
from numerics.assumptions import assumption
from numerics.orders import measured_order
from numerics.regression_bounds import profiles
from numerics.residuals import poisson_solution
from numerics.sampling import gradient
from theory import Kernel, Regression, drift_constants, expand_vector
from theory.asymptotics import limit
from theory.domination import can_be_nonnegative
from theory.instances import Instance
from theory.lyapunov import far_field, moment_after_step, noise_moment
from theory.normal_form import Dot, Mean, Randomness, Vector, is_zero
from theory.piecewise import positive_point
from theory.profiles import along_ray, draw_spread
from theory.sphere import sphere_average
from theory.symbols import ETA, R, coordinates

ROWS = np.array([[1, 2, 3], [2, -1, -4], [-1, 1, 2], [3, 1, 1]])


def test_invariant_shrinkage_is_the_component_along_the_mean():
    mean, cov = sp.Matrix([3, 4]), sp.Matrix([[2, 1], [1, 3]])
    values = (
        {"r": 5} | {f"s{j}": mean.dot(cov**j * mean) for j in (1, 2)} | {f"tr{j}": (cov**j).trace() for j in (1, 2)}
    )
    general, special = expand_vector(4, gaussian=True), expand_vector(4, [3, 4], cov.tolist())
    for k in (2, 4):
        shrinkage = general.shrinkage[k]
        found = shrinkage.subs({s: values[s.name] for s in shrinkage.free_symbols})
        assert found == sp.Matrix(special.coefficients[k]).dot(mean) / 5


@pytest.mark.parametrize("q", [2, 4])
def test_far_field_rate_is_that_of_the_exact_moment(q):
    kernel = Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")
    ratio = (moment_after_step(kernel, kernel.rays[0], q) / R**q).subs({ETA: kernel.eta, R: 10**8})
    assert float(1 - kernel.eta * far_field(kernel, kernel.rays[0], q, kernel.eta).rate) == pytest.approx(float(ratio))


@pytest.mark.parametrize("dim", [1, 5])
def test_noise_moment_bounds_that_of_the_chi_law(dim):
    for j in (2, 3, 4):
        found, exact = float(noise_moment(sp.Integer(j), dim)), stats.chi(dim).moment(j)
        assert found > exact if j % 2 else found == pytest.approx(exact)


@pytest.mark.parametrize("alpha", ["0.1", "0.49"])
def test_step_limit_holds_for_a_drift_that_mostly_rotates(alpha):
    """Far out, a step may pull x in by η‖x‖ and push it sideways by 9η^(1−α)‖x‖."""
    alpha = sp.Rational(alpha)
    found = drift_constants.derive(drift_constants.Hypotheses(*map(sp.S, (1, 0, 1, 10, 0, alpha, 1, 2))), sp.Integer(2))
    eta = found.eta_max.evalf(30)
    assert -2 + eta + 81 * eta ** (1 - 2 * alpha) <= -found.rate


def test_one_constant_cannot_be_both_large_and_small():
    c, other = sp.symbols("C c", positive=True)
    assert can_be_nonnegative(c - 1 + (1 - 4 * other) * R, {c, other}, {})
    assert not can_be_nonnegative(c - 1 + (1 - 4 * c) * R, {c}, {})


@pytest.mark.parametrize("sign", [1, -1])
def test_an_inner_product_has_no_sign(sign):
    assert not can_be_nonnegative(sign * Dot(Vector("x"), Vector("y")), set(), {})


def test_centred_noise_may_be_skewed():
    xi, v = Vector("xi"), Vector("v")
    law = Instance({v: 1}, [(sp.Rational(1, 3), {xi: 2}), (sp.Rational(2, 3), {xi: -1})])
    for k in (1, 2, 3):
        moment = Mean(Dot(xi, v) ** k)
        assert is_zero(moment, Randomness(frozenset({xi}), noise=xi)) == (law.evaluate(moment) == 0)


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


def test_poisson_solution_of_a_gaussian_at_another_temperature():
    """L(−x²/2) = x² − 1/β."""
    kernel, x = Kernel.read("x^2/2", eta=1, beta=3), np.linspace(-2, 2, 9)
    _, slope, _ = poisson_solution(kernel, kernel.observable("x^2"), 2)
    assert slope(x) == pytest.approx(-x, abs=1e-8)


def test_virial_catches_a_wrong_gradient(monkeypatch):
    """The chains still mix and sample the right law, so nothing else would show it."""
    kernel = Kernel.read("x^2/2", eta=1)
    assert metropolis.metropolis(kernel, steps=600).converged
    monkeypatch.setattr(metropolis, "gradient", lambda kernel, x: 1.2 * x)
    assert not metropolis.metropolis(kernel, steps=600).converged


def test_measured_order_is_within_its_error():
    steps = np.array([1e-1, 1e-2, 1e-3])
    found = measured_order(steps, steps**0.5 + steps)
    assert abs(found.value - 0.5) <= found.error < 0.1


def test_little_o_is_stricter_than_big_o():
    context = Context({}, [Instance({})], small=ETA)
    verdicts = [judge_expansion(1 + ETA, 1 + o(ETA), context).verdict for o in (BigO, LittleO)]
    assert verdicts == ["proved", "refuted"]


def test_printed_value_stands_for_what_rounds_to_it():
    for value in (1.654, 1.656, 1.664, 1.666):
        assert (read_printed("1.66").distance(value) == 0) == (f"{value:.2f}" == "1.66")


def test_distance_between_two_noisy_values_has_unit_variance():
    printed, rng = read_printed(r"1.000000 \pm 0.3"), np.random.default_rng(0)
    computed = 1 + rng.normal(0, 0.3, 2000) + rng.normal(0, 0.4, 2000)
    assert within([printed.distance(value, noise=0.4) ** 2 for value in computed], 1)
