"""Arguments of the wrong type and numbers of extreme size get a right answer, or one line that says why not."""

import inspect

import numpy as np
import pytest

import numerics
from theory import Kernel
from theory.errors import InputError, Undecided

GAUSSIAN = Kernel.read("x^2/2", eta="0.1")
REQUIRED = {"observable": "x", "probability": 0.5, "start": np.zeros((2, 1)), "rng": np.random.default_rng(0)}
TAKE_A_KERNEL = [name for name in numerics.__all__ if "kernel" in inspect.signature(getattr(numerics, name)).parameters]


def call(name, kernel, **given):
    function = getattr(numerics, name)
    parameters = list(inspect.signature(function).parameters.values())[1:]
    return function(kernel, **{p.name: REQUIRED[p.name] for p in parameters if p.default is p.empty} | given)


@pytest.mark.parametrize("name", [name for name in TAKE_A_KERNEL if name != "expand_drift"])
@pytest.mark.parametrize("given", ["x^4", None, Kernel])
def test_what_is_not_a_kernel_is_refused(name, given):
    with pytest.raises(InputError, match=r"give a Kernel, such as Kernel\.read"):
        call(name, given)


@pytest.mark.parametrize("given", ["x^4", Kernel])
def test_an_optional_kernel_must_be_one_too(given):
    with pytest.raises(InputError, match=r"give a Kernel, such as Kernel\.read"):
        numerics.expand_drift(2, given)


@pytest.mark.parametrize(
    "name, argument, value",
    [
        ("gibbs_expectation", "observable", ["x", "F"]),
        ("gibbs_quantile", "probability", None),
        ("regimes", "gradients", "large"),
        ("regimes", "seed", -1),
        ("sample", "start", [0.0]),
        ("sample", "rng", 0),
        ("sample", "steps", 1.5),
        ("simulate", "start", "origin"),
        ("simulate", "progress", True),
        ("step_bound", "budget", "many"),
        ("drift_bound", "budget", None),
    ],
)
def test_bad_argument_is_named(name, argument, value):
    with pytest.raises(InputError, match=argument):
        call(name, GAUSSIAN, **{argument: value})


@pytest.mark.parametrize(
    "potential, options, status, reason",
    [
        ("1e100*x^2", {}, "transient", "escapes"),
        ("x^2/2", {"eta": "1e-400"}, "unresolved", "eta is beyond the range"),
        ("x^2/2", {"beta": "1e400"}, "unresolved", "beta is beyond the range"),
        ("1e-400*x^2", {}, "unresolved", "potential is beyond the range"),
        ("x^2/2", {"eta": "1e-200"}, "unresolved", "noise of a step"),
        ("x^2/2", {"sigma": "1e200"}, "unresolved", "noise of a step"),
        ("(x - 1e20)^2", {}, "unresolved", "floating point"),
        ("(x - 1e200)^2", {}, "unresolved", "floating point"),
    ],
)
def test_stationary_law_of_extreme_size(potential, options, status, reason):
    found = numerics.stationary(Kernel.read(potential, **{"eta": "0.1"} | options))
    assert found.status == status and reason in found.reason
    assert found.observables[0].gibbs in (None, pytest.approx(0.5))


def test_narrow_gibbs_law_has_its_mean_and_quantiles():
    narrow = Kernel.read("1e100*x^2/2", eta=1)
    assert numerics.gibbs_expectation(narrow, "F").value == pytest.approx(0.5)
    assert numerics.regimes(narrow).scales[1].gradient == pytest.approx(1.959964e50)


@pytest.mark.parametrize(
    "potential, reason", [("1e200*x^2", "narrow"), ("(x-1e20)^2", "narrow"), ("x^2/1e250", "wider")]
)
def test_gibbs_law_that_no_grid_holds(potential, reason):
    with pytest.raises(Undecided, match=reason):
        numerics.gibbs_quantile(Kernel.read(potential, eta=1), "F", 0.5)


@pytest.mark.parametrize(
    "command, status, words",
    [
        ("stationary", 0, "unresolved"),
        ("regimes", 1, "beyond the range"),
        ("simulate", 2, "beyond the range"),
        ("bound step", 0, "η = 1e-400"),
    ],
)
def test_commands_on_a_step_that_floats_take_for_zero(tamed, command, status, words):
    run = tamed(*command.split(), "--potential", "x^2/2", "--eta", "1e-400")
    assert run.status == status and words in run.out + run.err and "Try" not in run.out
