"""The regime diagnostics: masses and retained drift, against the time that chains spend in each regime."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from properties.strategies import (
    STANDARD_ERRORS,
    UNSHRUNK,
    Chain,
    Data,
    Envelope,
    Steps,
    Well,
    alphas,
    betas,
    data_sets,
    lines,
    mean_and_error,
    norm,
    radial_wells,
    seeds,
    short,
    thetas,
    tilted_wells,
)
from support import ratios

from numerics import regimes, stationary

CHAINS = 1000
HALF = Fraction(1, 2)
USUAL = Steps(Fraction(1, 25), beta=Fraction(2), sigma=Fraction(1))

steps = st.builds(Steps, st.sampled_from([Fraction(1, n) for n in (25, 15, 40)]), alphas, betas, ratios(0, 2, 1))
# The quantiles of the indicator at which R and S are put, so that every regime has mass.
placements = st.tuples(st.sampled_from([0.4, 0.2, 0.6]), st.sampled_from([0.8, 0.9]))


def run(move, x, burn_in, recorded=1):
    """The states after each recorded move, with shape (recorded, chains, dim)."""
    states = []
    for count in range(burn_in + recorded):
        x = move(x)
        if count >= burn_in:
            states.append(x)
    return np.array(states)


def gibbs_run(potential, beta, rng):
    """Chains of the random-walk Metropolis algorithm, whose invariant law is the Gibbs law exactly."""

    def move(x):
        proposal = x + 1.5 / np.sqrt(potential.dim) * rng.standard_normal(x.shape)
        accepted = float(beta) * (potential.energy(proposal) - potential.energy(x)) < rng.exponential(size=len(x))
        return np.where(accepted[:, None], proposal, x)

    return run(move, rng.standard_normal((CHAINS, potential.dim)), burn_in=300, recorded=200)


def placed(chain, x, placement, rng):
    """The chain with its thresholds at quantiles of the indicator over these states. The hard rule has R = S."""
    inner, outer = map(short, np.quantile(chain.level(x, rng), placement))
    inner = outer if chain.envelope.theta is None else inner
    return replace(chain, envelope=replace(chain.envelope, inner=inner, outer=outer))


def time_average(values):
    """The mean of an array of shape (recorded, chains). Its error comes from the independent chains."""
    return mean_and_error(values.mean(axis=0))


def occupation(chain, states, rng):
    """The share of time in each regime, and the mean retained drift, each with its standard error."""
    level = np.array([chain.level(x, rng) for x in states])
    series = chain.envelope.regimes(level) | {"retained": chain.retained(level)}
    return {name: time_average(values) for name, values in series.items()}


def assume_each_regime_is_visited(chain, observed):
    """A chain that misses a regime tests nothing there, so another example is drawn."""
    names = ("safe", "tail") if chain.envelope.theta is None else ("safe", "soft", "tail")
    assume(all(observed[name][0] > 0 for name in names))


def diagnostics(found):
    return found.mass | {"retained": found.retained}


@settings(UNSHRUNK, max_examples=5)
@given(lines | radial_wells, st.sampled_from(["grad", "g", "r^2"]), thetas, placements, steps, seeds)
@example(Well(3, 4), "g", HALF, (0.4, 0.8), USUAL, 0)
@example(Well(1, 4, Fraction(-1), HALF), "grad", HALF, (0.4, 0.8), USUAL, 0)
def test_quadrature_against_a_chain_with_the_gibbs_law(potential, indicator, theta, placement, steps, seed):
    rng = np.random.default_rng(seed)
    states = gibbs_run(potential, steps.beta, rng)
    chain = placed(Chain(potential, Envelope(indicator, theta=theta), steps), states[0], placement, rng)
    found, observed = regimes(chain.kernel), occupation(chain, states, rng)
    assert "Gibbs" in found.law
    assume_each_regime_is_visited(chain, observed)
    for name, stated in diagnostics(found).items():
        share, error = observed[name]
        assert abs(stated.value - share) <= STANDARD_ERRORS * error + stated.error, name

    # Too few states lie beyond the higher quantiles for a standard error to be trusted there.
    gradients = np.array([norm(potential.gradient(x)) for x in states])
    for scale in found.scales[:2]:
        share, error = time_average(gradients <= scale.gradient)
        assert abs(scale.quantile - share) <= STANDARD_ERRORS * error
        if indicator == "grad":
            assert scale.retained == pytest.approx(chain.retained(scale.gradient))
            assert scale.step == pytest.approx(float(steps.eta) * scale.gradient * chain.retained(scale.gradient))


@settings(UNSHRUNK, max_examples=4)
@given(lines | radial_wells, thetas, placements, steps, seeds)
@example(Well(2, 4), HALF, (0.4, 0.8), USUAL, 0)
def test_quadrature_against_the_tamed_chain(potential, theta, placement, steps, seed):
    """The tamed chain's occupation is the Gibbs mass plus a stationary bias, which the solver gives."""
    rng = np.random.default_rng(seed)
    start = gibbs_run(potential, steps.beta, rng)[-1]
    chain = placed(Chain(potential, Envelope("grad", theta=theta), steps), start, placement, rng)
    states = run(lambda x: chain.step(x, rng), start, burn_in=int(25 / steps.eta), recorded=int(10 / steps.eta))
    observed = occupation(chain, states, rng)
    assume_each_regime_is_visited(chain, observed)

    inner, outer = chain.envelope.inner, chain.envelope.outer
    observables = {
        "safe": f"1 - (grad > {inner})",
        "soft": f"(grad > {inner}) - (grad > {outer})",
        "tail": f"grad > {outer}",
        "retained": f"1/(1 + ({steps.eta})^({steps.alpha})*({chain.envelope.spelt_out}))",
    }
    under_gibbs, solved = diagnostics(regimes(chain.kernel)), stationary(chain.kernel, observables.values())
    for name, mean in zip(observables, solved.observables, strict=True):
        share, error = observed[name]
        expected = under_gibbs[name].value + (mean.value - mean.gibbs)
        assert abs(expected - share) <= STANDARD_ERRORS * error + under_gibbs[name].error + mean.error, name
    for name, mass in solved.mass.items():
        share, error = observed[name]
        assert abs(mass.value - share) <= STANDARD_ERRORS * error + mass.error, name


@settings(UNSHRUNK, max_examples=4)
@given(tilted_wells | data_sets(dims=[2, 3]), st.sampled_from(["grad", "g"]), thetas, placements, steps, seeds)
@example(Well(2, 4, Fraction(1), HALF), "g", HALF, (0.4, 0.8), USUAL, 0)
@example(Data(((1, 0, -1), (0, 1, 1), (1, -1, 0)), batch=2), "grad", HALF, (0.4, 0.8), USUAL, 0)
def test_sampled_route_against_the_tamed_chain(potential, indicator, theta, placement, steps, seed):
    """These potentials are strongly convex, so both runs have forgotten their starts."""
    rng = np.random.default_rng(seed)
    steps = replace(steps, sigma=0) if isinstance(potential, Data) else steps
    pilot = Chain(potential, Envelope(indicator), steps)
    start = run(lambda x: pilot.step(x, rng), np.zeros((CHAINS, potential.dim)), burn_in=int(3 / steps.eta))[-1]
    chain = placed(Chain(potential, Envelope(indicator, theta=theta), steps), start, placement, rng)
    states = run(lambda x: chain.step(x, rng), start, burn_in=int(8 / steps.eta), recorded=int(4 / steps.eta))
    found, observed = regimes(chain.kernel, seed=seed), occupation(chain, states, rng)
    assume_each_regime_is_visited(chain, observed)
    for name, stated in diagnostics(found).items():
        share, error = observed[name]
        assert abs(stated.value - share) <= STANDARD_ERRORS * np.hypot(error, stated.error), name

    # An error that was stated too large would let any value pass. That of a mass is binomial.
    count = int(re.match(r"(\d+) chains", found.law)[1])
    for mass in found.mass.values():
        assert mass.error == pytest.approx(np.sqrt(mass.value * (1 - mass.value) / count), rel=1 / count)
