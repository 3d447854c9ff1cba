"""Each coefficient of the bias is right within its error, or is withheld."""

import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from numerics import expand_bias, stationary
from theory import Kernel, Undecided


def expand(potential, envelope, observable, **options):
    return expand_bias(Kernel.read(potential, envelope=envelope, eta="0.01", **options), observable)


@pytest.mark.parametrize("potential", ["(x-100)^4/4", str(sp.expand((sp.Symbol("x") - 100) ** 4 / 4 + 10**15))])
def test_nothing_cancels_away_from_the_origin(potential):
    found = expand(potential, "grad", "(x-100)^2")
    assert found.coefficients["eta**(2*alpha)"] == pytest.approx(0.9578753392, abs=1e-10)
    for order, form in found.closed_forms.items():
        assert abs(found.coefficients[order] - form.evalf(30)) <= found.errors[order] < 1e-10
    assert len(found.closed_forms) == 4


def test_a_mode_that_the_formula_does_not_show():
    """For F = eˣ − kx and A = 1, the chain's first-order change is that of β, and E eˣ = k at every β."""
    found = expand("exp(x - 50) - 3x", "1", "exp(x - 50)")
    for order in ("eta**alpha", "eta**(2*alpha)", "eta*sigma**2"):
        assert abs(found.coefficients[order]) <= found.errors[order] < 1e-9


@pytest.mark.parametrize("power, kink", [("1.1", "0"), ("1.1", "5/3"), ("1.02", "-1/3"), ("1.5", "2")])
def test_a_singular_second_derivative(power, kink):
    """By parts, the Euler term is E[H′F′/2 − (H − EH)F′²/4], which needs no F″."""
    found = expand(f"|x - {kink}|^{power} + x^2/2", "0", "x^2")
    p, c = mp.mpf(power), mp.mpf(kink)

    def integral(f):
        return mp.quad(lambda x: f(x) * mp.exp(-(abs(x - c) ** p) - x * x / 2), [-12, -4, c, 4, 12])

    def slope(x):
        return p * mp.sign(x - c) * abs(x - c) ** (p - 1) + x

    with mp.workdps(20):
        total = integral(lambda x: 1)
        mean = integral(lambda x: x * x) / total
        expected = integral(lambda x: x * slope(x) - (x * x - mean) * slope(x) ** 2 / 4) / total
    assert abs(found.coefficients["eta"] - expected) <= found.errors["eta"] < 1e-7


@pytest.mark.parametrize(
    "potential, envelope, observable, withheld",
    [
        ("|x - 1| + x^2", "grad", "x", {"eta"}),
        ("2log(1 + x^2)", "|x|", "x^2", {"eta**alpha", "eta**(2*alpha)"}),
        ("3log(1 + x^2)", "|x|^1.5", "x^2", {"eta**(2*alpha)"}),
        ("x^2/2", "1/|x - 1|", "F", {"eta**alpha", "eta**(2*alpha)"}),
        ("x^2/2", "exp(g^2)", "F", {"eta**alpha", "eta**(2*alpha)"}),
    ],
)
def test_what_is_infinite_or_not_derived_is_withheld(tamed, potential, envelope, observable, withheld):
    kernel = ("--potential", potential, "--envelope", envelope, "--sigma", 1)
    run = tamed("expand", "bias", *kernel, "--observable", observable, "--json")
    assert (run.status, run.json["predicted"], run.json["withheld"].keys()) == (1, None, withheld)
    assert {order for order, value in run.json["coefficients"].items() if value is None} == withheld


@pytest.mark.parametrize(
    "potential, observable", [("x^2 + (x > 1)", "x"), ("x^2 + (x > 0)", "x"), ("x^2 + √|x|", "x"), ("x^2/2", "e^(x^2)")]
)
def test_no_expansion_at_all(potential, observable):
    with pytest.raises(Undecided):
        expand(potential, "0", observable)


@given(
    st.sampled_from(["X^4/4 - X^2 + X/3", "|X|^1.2 + X^2 + X", "log(1 + exp(3X)) + X^2", "X^2 + pos(X - 1)^2"]),
    st.sampled_from(["grad", "1 + X^2", "soft(grad, 1, 1/2)"]),
    st.sampled_from(["X", "F", "X > 1/2"]),
    st.sampled_from(["1/3", "-7", "100", "-12345.6"]),
    st.sampled_from(["", "-"]),
    st.sampled_from(["0", "-3", "1e12"]),
)
def test_translating_reflecting_and_adding_a_constant_change_nothing(potential, envelope, h, centre, sign, constant):
    plain = expand(*(text.replace("X", "x") for text in (potential, envelope, h)))
    moved = expand(*(t.replace("X", f"({sign}(x - {centre}))") for t in (f"{potential} + {constant}", envelope, h)))
    for order, value in plain.coefficients.items():
        assert abs(value - moved.coefficients[order]) <= plain.errors[order] + moved.errors[order] < 1e-5


def solved_bias(kernel):
    (observed,) = stationary(kernel, ["F"]).observables
    return observed.value - observed.gibbs


def test_a_threshold_in_the_bulk_is_warned_of(tamed):
    request = ("expand", "bias", "--potential", "x^4/4", "--envelope", "hard(3x^2, eta^-alpha/2)", "--eta", "0.04")
    threshold = mp.sqrt(mp.mpf("0.04") ** -0.45 / 6)
    mass = mp.gammainc(0.25, threshold**4 / 4, regularized=True)  # x⁴/4 has a gamma law
    (warning,) = tamed(*request, "--json").json["warnings"]
    assert f"acts on {float(mass):.0%} of the Gibbs mass" in warning
    for style in ("text", "latex", "python"):
        assert f"{float(mass):.0%} of the Gibbs mass" in tamed(*request, "--format", style).out


@pytest.mark.parametrize(
    "envelope, eta, options, matters",
    [
        ("hard(3x^2, eta^-alpha/2)", "0.04", {}, True),
        ("hard(grad, eta^-0.5)", "0.01", {"alpha": "1/2"}, True),  # on 0.03% of the mass
        ("hard(grad, eta^-0.5)", "0.001", {"alpha": "1/2"}, False),
        ("hard(g, eta^-0.5)", "0.04", {"alpha": "1/2", "sigma": 3}, True),
        ("hard(g, eta^-0.5)", "0.001", {"alpha": "1/2", "sigma": 1}, False),
        ("hard(grad, eta^-0.5)", "0.04", {"dim": 3}, True),
        ("min(grad, 1/(1000eta)) + hard(grad, 50)", "0.001", {}, True),  # a cap, which tames less than its limit
    ],
)
def test_there_is_a_warning_when_the_solver_disagrees(envelope, eta, options, matters):
    kernel = Kernel.read("r^4/4", envelope=envelope, eta=eta, **options)
    expansion = expand_bias(kernel, "F")
    assert bool(expansion.warnings) == matters
    assert (abs(solved_bias(kernel) / expansion.predicted(kernel) - 1) > 0.01) == matters


def test_a_transient_chain_has_no_bias_to_predict():
    assert "transient" in expand("x^4/4", "soft(grad, 3, 1/2)", "F").warnings[0]
    assert expand("x^4/4", "hybrid(grad, 3, 30, 1/2)", "F").warnings == ()


def test_the_leading_coefficient_of_tula_is_the_solver_s():
    tula = Kernel.read("x^4/4", envelope="grad", alpha=1, eta="0.0002", sigma=1)
    (leading,) = expand_bias(tula, "F").series
    assert (leading.power, round(leading.coefficient, 3)) == (1, 1.159)
    assert solved_bias(tula) / 0.0002 == pytest.approx(leading.coefficient, abs=10 * 0.0002)  # the rest is O(η²)


@pytest.mark.parametrize(
    "envelope, alpha, terms, remainder",
    [
        ("1", "1", {"1": 3.5}, "2"),
        ("1", "1/2", {"1/2": 1, "1": 2.5}, "3/2"),
        ("1", "1/3", {"1/3": 1}, "1"),  # η^(3α) is not known, and is η too
        ("0", "1/3", {"1": 2.5}, "2"),
    ],
)
def test_equal_powers_are_collected(envelope, alpha, terms, remainder):
    """With a constant envelope the chain is Gaussian: its variance is 1 + η^α·A + η/2 + ησ²/2 + …."""
    expansion = expand("x^2/2", envelope, "x^2", alpha=alpha, sigma=2)
    assert {str(term.power): term.coefficient for term in expansion.series} == pytest.approx(terms)
    assert str(expansion.remainder_power) == remainder


def test_a_power_with_a_withheld_part_is_not_collected():
    expansion = expand("|x - 1| + x^2", "grad", "x", alpha=1)
    assert (expansion.series, expansion.remainder_power) == ((), 1)
