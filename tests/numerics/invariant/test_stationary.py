"""The solver and the bias expansion, against closed forms, independent values and a plain simulation."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from support import plain_step, ratios, within

from checks.claims.catalogue import synthetic
from numerics import expand_bias, gibbs_expectation, stationary
from numerics.chains.metropolis import metropolis
from theory import Kernel
from theory.stability.energy_floor import elementary_floor, homogeneous_floor


def radial(p, envelope):
    return Kernel.read(f"r^{p}/{p}", dim=5, envelope=envelope, eta="0.015", sigma=3)


def bias(kernel, observable="F"):
    (found,) = stationary(kernel, [observable]).observables
    return found.value - found.gibbs


@settings(max_examples=8)
@given(st.sampled_from([1, 2, 7, 1000]), ratios(0.5, 3), ratios(0.05, 0.4), ratios(0.5, 4), ratios(0, 2))
def test_gaussian_variance_is_exact(dim, precision, eta, beta, sigma):
    kernel = Kernel.read(f"{precision}*r^2/2", dim=dim, eta=eta, beta=beta, sigma=sigma)
    exact = float((2 / beta + eta * sigma**2) / (2 * precision - eta * precision**2))
    (found,) = stationary(kernel, ["x1^2"]).observables
    assert abs(found.value - exact) <= found.error + 1e-11 * exact < 1e-7 * exact


@pytest.mark.parametrize(
    "envelope, sigma, expected",
    [
        ("abs(x)^3", 0, (0, 0, 0.2341996280, 0.2747859891)),
        ("abs(x)^3", "2.5", (0, 0.1871258, 0.2985367, 0.3386444)),
        ("g", "2.5", (0.1398356, 0.0726841, 0.3636757, 0.4031579)),
    ],
)
def test_quartic_reference_values(envelope, sigma, expected):
    found = stationary(Kernel.read("x^4/4", envelope=envelope, eta="0.04", alpha="1/2", sigma=sigma), ["x^2", "F"])
    values = (found.mean_shift, found.noise_variance, *(h.value - h.gibbs for h in found.observables))
    assert values == pytest.approx(expected, abs=6e-8 if sigma else 6e-11)


@pytest.mark.parametrize(
    "p, envelope, expected",
    [
        (14, "1+g", 419.4),
        (8, "1+grad", 7.465),
        (8, "hard(grad, 1000)", 2.080),
        (14, "hybrid(grad,100,1000,1/2)", 0.4336),
    ],
)
def test_radial_reference_values(p, envelope, expected):
    assert bias(radial(p, envelope)) == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("dim", [1, 3])
def test_solver_agrees_with_a_plain_chain(dim):
    kernel = Kernel.read("r^4/4 - r^2/2", dim=dim, envelope="hard(g, 1)", eta="0.1", beta=2, sigma=2)
    rng, x = np.random.default_rng(dim), np.zeros((20_000, dim))
    for _ in range(150):
        x = plain_step(
            x,
            lambda x: ((x * x).sum(axis=1, keepdims=True) - 1) * x,
            lambda x, g: np.maximum(np.linalg.norm(g, axis=1) - 1, 0),
            eta=0.1,
            alpha=0.45,
            beta=2,
            sigma=2,
            rng=rng,
        )
    (found,) = stationary(kernel, ["r^2"]).observables
    assert within((x * x).sum(axis=1), found.value)
    assert not within((x * x).sum(axis=1), found.gibbs)


def test_transient_chain_has_no_stationary_value(tamed):
    kernel = ("--potential", "r^10/10", "--dim", 5, "--eta", "0.015", "--sigma", 3, "--envelope", "soft(grad,100,1/2)")
    found = tamed("stationary", *kernel, "--json").json
    assert (found["status"], found["observables"][0]["value"], found["mean_shift"]) == ("transient", None, None)
    assert found["metastable"]["observables"][0]["value"] - 0.5 == pytest.approx(0.1161, abs=5e-5)
    assert 1e-13 < found["metastable"]["escape_probability"] < 1e-12
    assert "no invariant law" in tamed("stationary", *kernel).out


def test_kernel_beyond_the_solver_is_unresolved(tamed):
    found = tamed("stationary", "--potential", "x1^4 + x2^2", "--dim", 2, "--eta", "0.1", "--json").json
    assert (found["status"], found["observables"][0]["value"]) == ("unresolved", None)


@pytest.mark.parametrize(
    "envelope, observable, expected",
    [
        ("abs(x)^3", "x^2", (0.8838599023, 0.9578753392, 0.0927099358, 0.1689945600)),
        ("3*x^2", "F", (1.5209510402, 4.0828052890, 0.2534918400, 0.125)),
    ],
)
def test_bias_coefficients_by_quadrature_and_in_closed_form(tamed, envelope, observable, expected):
    command = ("expand", "bias", "--potential", "x^4/4", "--envelope", envelope, "--observable", observable)
    found = tamed(*command, "--json").json
    assert list(found["coefficients"].values()) == pytest.approx(expected, abs=1e-10)
    assert [float(sp.sympify(form)) for form in found["closed_forms"].values()] == pytest.approx(expected, abs=1e-10)
    module = {}
    exec(tamed(*command, "--format", "python").out, module)
    assert float(module["coefficients"]["eta"]) == pytest.approx(expected[2])


@pytest.mark.parametrize(
    "potential, dim, envelope, observable",
    [("x^4/4 - x^2/2 + x/3", 1, "1 + x^2", "x"), ("r^4/4", 3, "g", "r^2"), ("x^4/4", 1, "hard(g, 1)", "F")],
)
def test_solver_leaves_a_remainder_of_the_next_order(potential, dim, envelope, observable):
    """At α = 0.7 the four terms come before η^(1+α), so a wrong one would lower the order to 1.4 or less."""
    rests = []
    for eta in ("0.002", "0.0002"):
        kernel = Kernel.read(potential, dim=dim, envelope=envelope, eta=eta, alpha="0.7", beta="3/2", sigma=1)
        rests.append(bias(kernel, observable) - expand_bias(kernel, observable).predicted(kernel))
    assert np.log10(abs(rests[0] / rests[1])) > 1.55


def test_metropolis_has_no_step_bias():
    kernel = Kernel.read("r^4/4 - r^2", dim=3, eta=1, beta=2)
    found = metropolis(kernel, steps=1500)
    assert found.converged
    assert abs(found.energy.value - gibbs_expectation(kernel, "F").value) < 5 * found.energy.error
    assert not metropolis(Kernel.read("(x - 1000)^2/10^6", eta=1), steps=20).converged


@pytest.mark.parametrize("ridge", ["0", "0.2"])
def test_sampled_risk_respects_the_floor(ridge):
    assert (homogeneous_floor().degree, elementary_floor().degree) == (4, 3 + sp.sqrt(3))
    found = metropolis(Kernel.read(synthetic(30, 3, None, ridge), eta=1, beta="1/10"), steps=1000).energy
    assert 7.5 - 5 * found.error < found.value < 2 * 7.5
