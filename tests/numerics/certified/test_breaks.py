"""Poles, jumps, kinks and exponential tails never get a false certificate."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st
from support import ratios

from checks import assumptions
from numerics import drift_bound, regimes, step_bound
from numerics.certified import intervals
from numerics.certified.charts import HalfLine
from numerics.certified.maximiser import Piece, maximise
from numerics.functions import vectorised
from theory import InputError, Kernel, Regression
from theory.model.expressions import read_expression
from theory.model.symbols import R, X


def kernel(potential, envelope="0", eta="0.1", **options):
    return Kernel.read(potential, envelope=envelope, eta=eta, **options)


def verdicts(*args, **options):
    return {claim.number: claim.verdict for claim in assumptions(kernel(*args, **options))}


def test_pole_inside_a_positive_part():
    tamed = kernel("abs(x)", "pos(1/(1/3-r))", "0.008")
    assert step_bound(tamed, constant="0.0851").verdict == "refuted"
    assert step_bound(tamed).upper == pytest.approx(0.008**0.45 * 3 / 4, rel=1e-6)


def test_pole_that_algebra_cannot_place_is_not_stepped_over():
    expr = read_expression("pos(1/(exp(r) - r - 2))", "f", {"r": R})
    found = maximise([Piece(expr, (HalfLine(R, expr**0, True),))], budget=200)
    assert not found.upper.is_finite() and found.lower > 1000


@pytest.mark.parametrize(
    "potential, envelope, number, verdict",
    [
        ("x^4/4", "max(3*x^2,1)+pos(1/(x-1/3))/1000", "3.3", "refuted"),
        ("x^4/4", "3*x^2+1+abs(x)/x", "3.3", "refuted"),
        ("x^4/4", "3*x^2+(x^2>2)", "3.3", "refuted"),
        ("x^4/4", "3*x^2+sign(x-1)^2", "3.3", "refuted"),
        ("x^4/4", "3*x^2+(x>1)*(x-1)", "3.3", "certified"),
        ("x^4/4", "3x^2+(exp(x)>x+2)", "3.3", "undetermined"),
        ("x^4/4", "3*x^2+1/(x^2-2)^2", "3.9", "refuted"),
        ("sqrt(x^2-2*x+1)", "0", "3.1", "refuted"),
        ("x^4+abs(x-1)^1.5", "0", "3.1", "refuted"),
        ("x^2/2", "1+x^2", "3.3", "certified"),
        ("cosh(x)", "cosh(x)", "3.1", "refuted"),
        ("log(1+exp(x))+x^2/2", "5/4", "3.3", "certified"),
        ("log(1+exp(x))+x^2/2", "1.2499", "3.3", "refuted"),
        ("x^2/2-log(cosh(x))", "1", "3.3", "certified"),
        ("2sqrt(1+x^2)-exp(-(x+2)^2)/2", "0", "3.1", "certified"),
        ("x^4/4+sin(3x)", "9.1+3x^2", "3.3", "certified"),
        ("x^4/4+sin(3x)", "8.9+3x^2", "3.3", "refuted"),
    ],
)
def test_assumption(potential, envelope, number, verdict):
    assert verdicts(potential, envelope)[number] == verdict


def test_radial_kernel_in_coordinates():
    assert set(verdicts("(x1^2+x2^2)^2/4", "3x1^2+3x2^2", dim=2).values()) == {"certified"}
    assert verdicts("r^2/2+2cos(r)", "3", dim=2)["3.3"] == "certified"


def test_data_of_zeros():
    assert verdicts(Regression.from_rows([[0, 0, 0]] * 3))["3.2"] == "refuted"


def test_exponential_is_not_taken_for_a_power():
    found = drift_bound(kernel("x^4/4", "3*x^2+2^r*exp(-r/2)", "0.04"))
    assert (found.verdict, found.rate_supremum) == ("refuted", 0)


@pytest.mark.parametrize(
    "envelope", ["3x^2+max(1,sqrt((x-5)^2-1/4))", "x^2-1000pos(1/100-abs(x-2))", "1+log(abs(x-5))^3"]
)
def test_envelope_that_is_undefined_or_negative_on_an_interval(envelope):
    for ask in (step_bound, drift_bound, assumptions):
        with pytest.raises(InputError, match=r"envelope: (not real|negative) at x"):
            ask(kernel("x^4/4", envelope))


def test_sharpness_is_relative():
    found = step_bound(kernel("1e-40*x^4/4", "3*x^2"))
    assert found.sharp and found.lower <= 1e-40 / 3 <= found.upper <= found.lower * (1 + 1e-6)


def test_search_does_not_stall_at_a_kink():
    found = drift_bound(kernel("x^4/4+3*abs(x-1)", "x^2"), 2, rate="2.4", offset=5)
    after = 1 + 0.1 * 2 / (1 + 0.1**0.45)
    assert found.verdict == "refuted" and found.lower == pytest.approx((after**2 + 0.2 - 1) / 0.1 + 4.8, rel=1e-6)


def test_eta_in_an_envelope_must_be_given(tamed):
    run = tamed("assumptions", "--potential", "x^4/4", "--envelope", "3*eta*x^2")
    assert (run.status, "--eta" in run.err) == (2, True)


@given(st.sampled_from(sorted(intervals.FUNCTIONS)), ratios(-9, 9, 7), ratios(0, 5, 7))
def test_functions_enclose_their_values_and_slopes(name, start, width):
    start = abs(start) + Fraction(1, 9) if name in ("log", "hump") else start
    plain = {"abs": abs, "hump": lambda u: u * (-u).exp()}.get(name) or getattr(arb, name)
    function, derivative = intervals.FUNCTIONS[name]
    box = intervals.hull(intervals.exact(start), intervals.exact(start + width))
    (low, high), (least, most) = function(box), derivative(box, function(box))
    points = [arb(fmpq(*(start + width * k / 40).as_integer_ratio())) for k in range(41)]
    values = np.array([float(plain(u)) for u in points])
    assert float(low) - 1e-12 <= values.min() < float(low) + 0.01
    assert values.max() <= float(high) + 1e-12 * (abs(float(high)) + 1)
    steps = np.diff(values) * 40
    assert (float(least) * width - 1e-9 <= steps).all() and (steps <= float(most) * width + 1e-9).all()


@pytest.mark.parametrize("potential", ["x^4/4", "x^2/2 + min(2, abs(1/(x-2)))", "x^4/4 + abs(log(abs(x)))"])
def test_pole_inside_a_kink_is_no_crash(potential):
    kernel = Kernel.read(potential, envelope="3x^2 + min(1, abs(1/(x-2))) + sign(x-5) + 1", eta="0.05")
    assert not any(claim.verdict.holds for claim in assumptions(kernel) if claim.number == "3.3")
    x = np.linspace(-8, 8, 400_000)
    f = vectorised(kernel.potential, X)(x)
    order = np.argsort(slopes := np.abs(np.gradient(f, x)))
    median = slopes[order][np.searchsorted(np.cumsum(np.exp(-f)[order]) / np.exp(-f).sum(), 0.5)]
    assert regimes(kernel).scales[0].gradient == pytest.approx(median, rel=1e-3)


@pytest.mark.parametrize("operation, exactly", [(intervals.add, fmpq.__add__), (intervals.multiply, fmpq.__mul__)])
def test_results_are_rounded_outwards(operation, exactly):
    a, b = (arb(1) / 3).mid(), (arb(1) / 7000).mid()
    low, high = operation((a, a), (b, b))
    assert low.fmpq() < exactly(a.fmpq(), b.fmpq()) < high.fmpq()
