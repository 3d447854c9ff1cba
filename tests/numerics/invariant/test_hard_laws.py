"""Deep wells, far modes, heavy tails and poles: a mean is right within its error, or it is withheld."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from scipy.sparse import csr_array

from numerics import gibbs_expectation, regimes, simulate, stationary
from numerics.invariant import law
from numerics.invariant.elimination import log_law
from theory import Kernel
from theory.errors import Infinite

FAR_MODES = "-log(exp(-x^2/2) + exp(-(x-100)^2/2))"


def kernel(potential, eta="0.1", **options):
    return Kernel.read(potential, eta=eta, **options)


def mean(*args, observable="x", **options):
    (found,) = stationary(kernel(*args, **options), observable).observables
    return found


@pytest.mark.parametrize(
    "potential, options, observable, exact",
    [
        (FAR_MODES, {}, "x", 50),
        ("x^2/2", {}, "exp(x^2/4)", (1 - 1 / 1.9) ** -0.5),
        ("x^2/2", {}, "exp(0.45x^2)", 19**0.5),
        ("x^2/2", {}, "x > 20", stats.norm.sf(20 * 0.95**0.5)),
        ("x^2/2", {}, "abs(x)^(-1/2)", math.gamma(1 / 4) / math.pi**0.5 * (0.95 / 2) ** 0.25),
        ("x^2/2", {}, "exp(-1e8*x^2)", (1 + 2e8 / 0.95) ** -0.5),
        ("(x-1e6)^2/2", {}, "(x-1e6)^2", 1 / 0.95),
        ("x^2/2 - 1e6*x + 1e30", {}, "(x-1e6)^2", 1 / 0.95),
        ("x^2/2", {"beta": 10**6}, "x^2", 1e-6 / 0.95),
        ("x^2/2", {"eta": "1e-8"}, "x^2", 1 / (1 - 5e-9)),
    ],
)
def test_exact_means(potential, options, observable, exact):
    found = mean(potential, observable=observable, **options)
    assert abs(found.value - exact) <= found.error < 1e-6 * exact


@pytest.mark.parametrize("unit", ["3.3", "1e4", "1e-4"])
def test_terms_that_cancel_far_out(unit):
    def huber(spelling, unit):
        return kernel(spelling.replace("u", f"(x/{unit})"), f"0.01*{unit}^2", envelope=f"{unit}^0.1*grad")

    plain, cancelling = huber("2min(abs(u),1)*(abs(u)-min(abs(u),1)/2)", 1), huber("u^2-pos(abs(u)-1)^2", unit)
    (found,), (exact,) = (stationary(*k).observables for k in ((cancelling, f"(x/{unit})^2"), (plain, "x^2")))
    assert abs(found.value - exact.value) <= found.error + exact.error < 1e-9
    assert regimes(cancelling).scales[0].retained == pytest.approx(regimes(plain).scales[0].retained)


def test_deep_wells_keep_their_weights():
    found = mean("(x^2-1)^2+x/100", "0.001", beta=1000, envelope="grad", alpha=1)
    assert found.value == pytest.approx(found.gibbs, abs=1e-5) == pytest.approx(-1.001, abs=1e-4)
    # In each well the chain has the variance 1/(1 − η/2), which takes the odds to that power.
    odds, found = 9**0.95, mean("-log(0.9exp(-(x+36)^2/2) + 0.1exp(-(x-36)^2/2))")
    assert found.value == pytest.approx(-36 * (odds - 1) / (odds + 1), abs=0.05)
    assert found.gibbs == pytest.approx(-28.8)


def test_elimination_in_logarithms_agrees_with_that_in_floats(monkeypatch):
    arguments = {"potential": "(x^2-1)^2 + x/4", "envelope": "grad", "beta": 5, "sigma": 1}
    floats = mean(**arguments)
    monkeypatch.setattr(law, "_DEEP", 0)
    assert mean(**arguments).value == pytest.approx(floats.value, abs=1e-10)
    logs = csr_array(([-5000.0, -5001, -1, -1], ([0, 2, 1, 1], [1, 1, 0, 2])), shape=(3, 3))
    assert np.exp(log_law(logs)) == pytest.approx([1 / (1 + math.e), 0, math.e / (1 + math.e)])


def test_heavy_tail_is_continued_where_the_grid_ends(monkeypatch):
    near = mean("2log(1+x^2/3)", observable="x^2")
    monkeypatch.setattr(law, "_CORE", 3000)
    far = mean("2log(1+x^2/3)", observable="x^2")
    assert abs(near.value - far.value) <= near.error < 1e-6 and near.gibbs == pytest.approx(3)
    assert mean("2log(1+x^2/3)", "0.001", observable="x^2").value - 3 == pytest.approx((far.value - 3) / 100, rel=0.05)


@pytest.mark.parametrize(
    "potential, observable", [("exp(x) - 3x", "x"), ("softplus(x) - x/2", "x^2"), ("3log(1+x^2/5)", "x > 1")]
)
def test_solver_agrees_with_the_simulator(potential, observable):
    (run,) = simulate(kernel(potential), observable, steps=20_000).observables
    assert abs(run.value - mean(potential, observable=observable).value) < 5 * run.error < 0.1 * run.value


@pytest.mark.parametrize(
    "potential, options, observable, status, reason",
    [
        ("x^4/4", {"envelope": "x^6", "alpha": "1/2", "beta": 30}, "F", "null recurrent", "too slowly"),
        ("softplus(x)", {}, "x", "null recurrent", "too slowly"),
        ("x^4/4", {"envelope": "grad", "alpha": 1}, "exp(x^2)", "ok", "no finite mean"),
        ("log(1+x^2)", {}, "x", "ok", "no finite mean"),
        ("x^2/2", {}, "1/(x-1)", "ok", "near x = 1"),
        ("x^2/2", {}, "tan(x)", "ok", "near x = 1.5708"),
        ("abs(x)^0.5 + x^2", {}, "x^2", "unresolved", "pole"),
        ("x^2/2 - log(1-(x/200)^2)", {}, "x", "unresolved", "leaves the set"),
        ("(x^2-1)^2", {"envelope": "grad", "beta": 10**7}, "x", "unresolved", "limit"),
    ],
)
def test_withheld_means(potential, options, observable, status, reason):
    found = stationary(kernel(potential, **options), [observable])
    assert (found.status, found.observables[0].value) == (status, None) and reason in found.warnings[0]


def test_one_infinite_mean_spares_the_others(tamed):
    run = tamed("stationary", "--potential", "x^2/2", "--eta", "0.1", "--observable", "1/|x|", "--observable", "x^2")
    assert "1.052631579" in run.out and "no finite mean" in run.err


def test_gibbs_means_near_poles():
    for text, dim in (("1/abs(x)", 1), ("1/(x^2-2)", 1), ("x1/r^4", 3)):
        with pytest.raises(Infinite):
            gibbs_expectation(kernel("r^2/2", dim=dim), text)
    for text, dim, exact in (("1/r", 3, (2 / math.pi) ** 0.5), ("log(x^2)", 1, -np.euler_gamma - math.log(2))):
        found = gibbs_expectation(kernel("r^2/2", dim=dim), text)
        assert abs(found.value - exact) <= found.error < 1e-9


def test_mass_too_small_to_resolve():
    for masses in (stationary(k := kernel("x^2/2", envelope="hybrid(grad, 30, 31, 1/2)")).mass, regimes(k).mass):
        assert all(0 <= mass.value <= 1 for mass in masses.values())
        assert masses["soft"].value + masses["soft"].error > 2 * stats.norm.sf(30) * 0.999


def test_regimes_average_over_the_oracle(tamed):
    def past(x):
        return np.exp(-(x**4) / 4) * (stats.norm.sf(5, x**3, 10) + stats.norm.cdf(-5, x**3, 10))

    exact = integrate.quad(past, -9, 9)[0] / integrate.quad(lambda x: np.exp(-(x**4) / 4), -9, 9)[0]
    options = ("regimes", "--potential", "x^4/4", "--eta", "0.1", "--sigma", 10, "--json", "--envelope")
    assert tamed(*options, "hard(g,5)").json["mass"]["tail"]["value"] == pytest.approx(exact, abs=1e-9)
    assert "--sigma has no effect" in tamed(*options, "hard(grad,5)").err


def test_quantiles_of_a_gradient_that_turns():
    for scale in regimes(student := kernel("2log(1+(x-3)^2) + x^2/20")).scales[:2]:
        below = gibbs_expectation(student, f"grad < {scale.gradient}")
        assert below.value == pytest.approx(scale.quantile, abs=1e-7)


def test_regimes_of_laplace_and_huber():
    laplace = regimes(kernel("abs(x)", envelope="hard(x^2, 4)"))
    assert laplace.mass["tail"].value == pytest.approx(math.exp(-2))
    assert laplace.scales[1].retained == pytest.approx(1 / (1 + 0.1**0.45 * (math.log(20) ** 2 - 4)))
    huber = regimes(kernel("x^2/2 - pos(abs(x) - 1)^2/2", envelope="grad"), np.array([0.5]))
    assert [s.gradient for s in huber.scales[1:]] == pytest.approx([1, 1, 1, 0.5])


@pytest.mark.parametrize(
    "potential, dim, observable, warning, withheld",
    [
        ("x1^2 + x2^2 - log(1-(x1-x2)^2)", 2, "(x1-x2)^2", "left the set", True),
        (FAR_MODES, 1, "x", "barrier at x = 50", False),
        ("(x1^2-9)^2/4 + x2^2", 2, "x1", "disagree", False),
        ("log(1+x^2)", 1, "x^2", "no finite mean", True),
        ("log(1+x^2)/4", 1, "x > 0", "null recurrent", True),
    ],
)
def test_simulation_warns(potential, dim, observable, warning, withheld):
    run = simulate(kernel(potential, "0.05", dim=dim), observable, steps=1000)
    assert warning in run.warnings[0] and (run.observables[0].value is None) == withheld


def test_observables_as_people_pass_them():
    gaussian, x = kernel("x^2/2"), sp.Symbol("x")
    for given in ("x^2", x**2, [x**2], np.array(["x^2"]), iter(["x^2"])):
        assert stationary(gaussian, given).observables[0].value == pytest.approx(1 / 0.95)
    assert gibbs_expectation(gaussian, x**2).value == pytest.approx(1)
    assert simulate(gaussian, x**2, steps=np.int64(500), chains=1e2, start=[0]).observables[0].value > 0.9
