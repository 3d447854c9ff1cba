"""Leading terms against values far out, and the far field against what is known of simple chains."""

import mpmath as mp
import pytest
import sympy as sp

from numerics.quadrature.radial import radial_view
from theory import Kernel
from theory.errors import Undecided
from theory.model.asymptotics import is_integrable, leading, limit, limits
from theory.model.derivatives import derivatives
from theory.model.expressions import read_expression
from theory.model.far_field import NULL, POSITIVE, TRANSIENT
from theory.model.piecewise import drift_jumps
from theory.model.rewriting import in_radius, without_overflow
from theory.model.symbols import R, coordinates


def read(text):
    return read_expression(text, "formula", {"r": R})


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(1+r^2) - r",
        "min(r^2, 1e5) + r^9*exp(-r)",
        "r^3/(1+r) - r^2",
        "r*log(r) + r",
        "2^r*exp(-r/2) + r^7",
        "log(1+exp(r)) - r",
        "log(1+r^2) - 2log(r)",
        "1 - tanh(r)^2",
        "exp(-sqrt(1+r^2))",
        "exp(-3log(1+r^2/5))",
        "log(cosh(r))/(r + sin(r))",
        "pi/2 - atan(r)",
        "r^pi - r^3",
        "1 - cos(1/r)",
        "exp(r)/(1+exp(r)) - 1 + exp(-2r)",
    ],
)
def test_leading_term_is_the_value_far_out(text):
    term = leading(expr := read(text), R)
    with mp.workdps(2000):
        far = mp.mpf(10) ** (3 if expr.has(sp.exp, sp.tanh, sp.cosh) else 300)
        ratio = sp.lambdify(R, expr, "mpmath")(far) / sp.lambdify(R, term.coefficient * term.scale(R), "mpmath")(far)
        assert ratio == pytest.approx(1, rel=3e-3)


def test_oscillation_has_bounds_and_no_limit():
    assert limits(read("(2r + r*cos(r))/(1+r)"), R) == (1, 3)
    assert limits(read("abs(cos(r))*max(sin(r), 1/2)"), R) == (0, 1)
    assert limit(read("(r + 5sin(r))/r"), R) == 1
    for text in ("cos(r)", "r*cos(r)", "1/(1 + cos(r) + 1/r)/r", "tan(r)/r", "exp(r*cos(r))"):
        with pytest.raises(Undecided):
            limit(read(text), R)


@pytest.mark.parametrize(
    "text, finite",
    [
        ("1/r", False),
        ("1/(r*log(r))", False),
        ("1/(r*log(r)^2)", True),
        ("r^99*exp(-sqrt(r))", True),
        ("cos(r)/r^2", True),
    ],
)
def test_integrability(text, finite):
    assert is_integrable(read(text), R) == finite


@pytest.mark.parametrize(
    "potential, options, kind",
    [
        ("x^2/2", {"eta": "1.9"}, POSITIVE),
        ("x^2/2", {"eta": 2}, NULL),
        ("r^2/2", {"eta": 2, "dim": 3}, TRANSIENT),
        ("x^2/2", {"eta": "2.1"}, TRANSIENT),
        ("x^4/4", {"envelope": "x^6"}, NULL),
        ("r^4/4", {"envelope": "r^6", "dim": 3}, TRANSIENT),
        ("log(1+x^2)/2", {}, NULL),
        ("0.51*log(1+x^2)", {}, POSITIVE),
        ("0.51*log(1+x^2)", {"sigma": 1}, NULL),
        ("-0.51*log(1+x^2)", {}, TRANSIENT),
        ("exp(x) - 3x", {}, POSITIVE),
        ("exp(x) + x", {}, TRANSIENT),
        ("exp(x)", {}, NULL),
        ("15pos(x)^2 + 6pos(-x)^2", {}, POSITIVE),
        ("15pos(x)^2 + 8pos(-x)^2", {}, TRANSIENT),
    ],
)
def test_recurrence(potential, options, kind):
    assert radial_view(Kernel.read(potential, **{"eta": "0.1", **options})).tails.recurrence == kind


@pytest.mark.parametrize(
    "potential, finite, infinite",
    [
        ("x^2/2", "exp(0.474x^2)", "exp(0.476x^2)"),  # the variance is 1/0.95
        ("abs(x)", "exp(0.99x)", "exp(-1.01x)"),
        ("2log(1+x^2/3)", "abs(x)^2.99", "abs(x)^3"),
        ("exp(x) - 3x", "x^40", "exp(-x/100)"),
    ],
)
def test_a_mean_is_held_against_the_tail(potential, finite, infinite):
    view = radial_view(kernel := Kernel.read(potential, eta="0.1"))
    assert [view.tails.has_mean(view.sizes(kernel.observable(h))) for h in (finite, infinite)] == [True, False]


@pytest.mark.parametrize(
    "potential, points",
    [
        ("sqrt(x^2 - 2x + 1)", [1]),
        ("max(x, 0) + abs(x^2 - 2)", [0, sp.sqrt(2), -sp.sqrt(2)]),
        ("abs(exp(x) - 2)", [sp.log(2)]),
        ("((x+3)^2)^(1/4)", [-3]),
        ("x^2/2 - pos(abs(x) - 1)^2/2", []),
    ],
)
def test_jumps_are_found_however_they_are_spelled(potential, points):
    assert drift_jumps(Kernel.read(potential, eta=1)) == points


@pytest.mark.parametrize("text", ["-log(3exp(-(r-2)^2) + exp(-r^2/8) + 1/9)", "r*log(cosh(2r))", "2^r/(1+sinh(r))"])
def test_rewriting_keeps_values_and_derivatives(text):
    expr = read(text)
    for found, exact in zip(
        (without_overflow(expr), *derivatives(expr)), (expr, expr.diff(R), expr.diff(R, 2)), strict=True
    ):
        assert float(found.subs(R, 1.3)) == pytest.approx(float(exact.subs(R, 1.3)), rel=1e-12)


def test_only_a_radial_formula_is_put_in_the_radius():
    x, y = coordinates(2)
    assert in_radius(sp.expand((x**2 + y**2) ** 2) + sp.log(1 + 2 * x**2 + 2 * y**2), 2) == R**4 + sp.log(1 + 2 * R**2)
    for expr, dim in ((x**4 + y**4, 2), (x**2 + y**2 + x, 2), (x**2 + y**2, 3)):
        assert in_radius(expr, dim) == expr
