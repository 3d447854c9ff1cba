"""Propositions 2.1 and 2.4: the expansions of the mean shift, against the mean of simulated steps.

With the envelope c‖g‖, a step from x has the mean x − η E T(G), where T(g) = g/(1 + λ‖g‖) and λ = cη^α.
The mean shift is E T(G) − T(μ), for the gradient μ = E G.
"""

import itertools
import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp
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
    step_sizes,
    thetas,
    tilted_wells,
)
from scipy import stats
from support import ratios

from numerics import sample
from theory import Kernel, expand_scalar, expand_vector, expand_vector_in_lambda

COPIES = 100_000
ROUNDING = 1e-10  # of a step divided by η
USUAL = Steps(Fraction(1, 25))

steps = st.builds(Steps, step_sizes, alphas, betas)
noisy_steps = st.builds(Steps, step_sizes, alphas, betas, ratios(0.5, 3, 2))
points = st.lists(ratios(-1.5, 1.5, 4), min_size=5, max_size=5)  # cut to the dimension
# λ times the size of a draw. Each order is about this much smaller than the last.
strengths = st.sampled_from([0.1, 0.03, 0.3])


@dataclass(frozen=True)
class Oracle:
    """A law as the product reads it, and as SciPy draws it."""

    written: str
    frozen: stats.rv_continuous | stats.rv_discrete

    def __repr__(self):
        return f"Oracle({self.written})"


def oracle(family, *parameters):
    a, b = map(float, parameters)
    frozen = {
        "normal": lambda: stats.norm(a, b),
        "laplace": lambda: stats.laplace(a, b),
        "uniform": lambda: stats.uniform(a, b - a),
        "gamma": lambda: stats.gamma(a, scale=b),
        "lognormal": lambda: stats.lognorm(b, scale=np.exp(a)),
        "beta": lambda: stats.beta(a, b),
        "binomial": lambda: stats.binom(int(a), b),
    }[family]()
    return Oracle("{}({}, {})".format(family, *parameters), frozen)


oracles = st.one_of(
    st.builds(oracle, st.sampled_from(["normal", "laplace"]), ratios(-2, 2), ratios(0.5, 2)),
    st.builds(oracle, st.just("uniform"), ratios(-3, 1), ratios(1.5, 3)),
    st.builds(oracle, st.sampled_from(["gamma", "beta"]), ratios(0.5, 4), ratios(0.5, 2)),
    st.builds(oracle, st.just("lognormal"), ratios(-1, 1), ratios(0.1, 0.5)),
    st.builds(oracle, st.just("binomial"), st.integers(1, 6), ratios(0.1, 0.9)),
)


def gain_and_lambda(strength, size, steps):
    """The c that makes λ·size about `strength`, and the λ that it gives."""
    gain = short(strength / (size * steps.taming))
    return gain, float(gain) * steps.taming


def shifts(tamed, untamed, mu, lam, steps):
    """Samples whose mean is the mean shift, from the states after a tamed step and after an untamed one.

    The two steps share their random numbers. So the Langevin noise cancels, and their difference is η(G − T(G)).
    """
    return mu - (tamed - untamed) / float(steps.eta) - mu / (1 + lam * np.linalg.norm(mu))


def plain_shifts(draws, mu, gain, steps, seed):
    """From the plain chain, whose oracle gives these draws."""
    start = np.zeros_like(draws)

    def step(envelope):
        return steps.take(start, lambda x: draws, envelope, np.random.default_rng(seed))

    tamed, untamed = step(lambda x, g: float(gain) * norm(g)), step(lambda x, g: np.zeros(len(x)))
    return shifts(tamed, untamed, mu, float(gain) * steps.taming, steps)


def sampled_shifts(potential, x, gain, steps, seed):
    """From the product's sampler, with the potential's own oracle."""
    start = np.repeat(x, COPIES, axis=0)
    kernels = (steps.kernel(potential, envelope) for envelope in (f"({gain})*g", "0"))
    tamed, untamed = (sample(kernel, start, np.random.default_rng(seed)) for kernel in kernels)
    return shifts(tamed, untamed, potential.gradient(x)[0], float(gain) * steps.taming, steps)


def assert_mean_is(samples, expected, remainder):
    mean, error = mean_and_error(samples)
    assert np.all(abs(mean - expected) <= remainder + STANDARD_ERRORS * error + ROUNDING), (mean, expected, error)


def assert_scalar_expansions_hold(samples, law, batch, lam):
    for order in (1, 2, 3):
        found = expand_scalar(order, law, batch=batch)
        series = sum(float(coefficient) * lam**k for k, coefficient in found.coefficients.items())
        assert_mean_is(samples, series, float(found.remainder_bound) * lam ** (order + 1))


def state(point, potential):
    return np.array([point[: potential.dim]], dtype=float)


@settings(UNSHRUNK)
@given(oracles, st.integers(1, 3), strengths, steps, seeds)
@example(oracle("gamma", 2, 1), 1, 0.03, USUAL, 0)  # the remainder's bound is nearly attained
@example(oracle("uniform", -3, 2), 2, 0.1, USUAL, 0)  # the mean is negative, and the draws change sign
def test_scalar_expansion_for_each_oracle_law(law, batch, strength, steps, seed):
    draws = law.frozen.rvs(size=(COPIES, batch), random_state=np.random.default_rng(seed)).mean(axis=1, keepdims=True)
    gain, lam = gain_and_lambda(strength, np.sqrt(law.frozen.moment(2)), steps)
    samples = plain_shifts(draws, np.array([law.frozen.mean()]), gain, steps, seed)
    assert_scalar_expansions_hold(samples, law.written, batch, lam)


@settings(UNSHRUNK, max_examples=10)
@given(lines, points, strengths, noisy_steps, seeds)
@example(Well(1, 4), [1], 0.03, replace(USUAL, sigma=2), 0)
def test_scalar_expansion_for_a_gaussian_oracle(potential, point, strength, steps, seed):
    x = state(point, potential)
    mu = potential.gradient(x).item()
    gain, lam = gain_and_lambda(strength, np.hypot(mu, float(steps.sigma)), steps)
    samples = sampled_shifts(potential, x, gain, steps, seed)
    assert_scalar_expansions_hold(samples, f"normal({Fraction(mu)}, {steps.sigma})", 1, lam)


@settings(UNSHRUNK, max_examples=10)
@given(data_sets(dims=[1]), points, strengths, steps, seeds)
@example(Data(((1, -1), (1, 0), (-1, 1)), batch=2), [1], 0.03, USUAL, 0)  # the gradients are 9, 2 and 9
@example(Data(((1, -1), (1, 0), (1, 3)), batch=2), [1], 0.03, USUAL, 0)  # 9, 2 and −7
def test_scalar_expansion_for_a_mini_batch(data, point, strength, steps, seed):
    x = state(point, data)
    gradients = data.row_gradients(x).ravel()
    assume(gradients.any())
    gain, lam = gain_and_lambda(strength, abs(gradients).max(), steps)
    samples = sampled_shifts(data, x, gain, steps, seed)
    assert_scalar_expansions_hold(samples, [Fraction(g) for g in gradients], data.batch, lam)


def value_under(coefficient, draws):
    """A coefficient of `expand_vector_in_lambda`, for equally likely draws."""
    mu = draws.mean(axis=0)
    values = {"G": draws, "normG": norm(draws)[:, None], "mu": mu, "r": np.linalg.norm(mu)}
    symbols = list(coefficient.free_symbols)
    function = sp.lambdify(symbols, coefficient, [{"Mean": lambda samples: samples.mean(axis=0)}])
    return function(*(values[symbol.name] for symbol in symbols))


def stated_remainder(legend, draws, lam):
    factor, order, moment = re.search(r"remainder is at most (\d+)λ\^(\d+) E‖G‖\^(\d+)", legend).groups()
    return int(factor) * lam ** int(order) * np.mean(norm(draws) ** int(moment))


@settings(UNSHRUNK, max_examples=10)
@given(data_sets(dims=[2, 3]), points, strengths, steps, seeds)
@example(Data(((1, 0, -1), (0, 1, 1), (1, -1, 0)), batch=1), [1, -1], 0.1, USUAL, 0)
def test_vector_expansion_in_lambda_for_a_mini_batch(data, point, strength, steps, seed):
    x = state(point, data)
    every_batch = np.mean(list(itertools.product(data.row_gradients(x)[0], repeat=data.batch)), axis=1)
    assume(every_batch.any())
    gain, lam = gain_and_lambda(strength, norm(every_batch).max(), steps)
    samples = sampled_shifts(data, x, gain, steps, seed)
    for order in (1, 2, 3):
        found = expand_vector_in_lambda(order)
        series = sum(value_under(formula, every_batch) * lam**k for k, (formula,) in found.coefficients.items())
        assert_mean_is(samples, series, stated_remainder(found.legend, every_batch, lam))


# Symmetric laws of variance 1.
UNIT_NOISES = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "uniform": lambda rng, shape: rng.uniform(-np.sqrt(3), np.sqrt(3), shape),
    "signs": lambda rng, shape: rng.choice([-1.0, 1.0], shape),
}


@st.composite
def means_and_roots(draw):
    """A mean μ, and a matrix L for which Σ = LLᵀ."""
    dim = draw(st.integers(2, 4))
    vectors = st.lists(st.integers(-3, 3), min_size=dim, max_size=dim).filter(any)
    return draw(vectors), [draw(vectors) for _ in range(dim)]


def at_covariance(coefficient, covariance):
    """A coefficient in the second moments `m_1_1`, `m_2_0`, … of the noise, as a number."""

    def moment(name):
        i, j = (axis for axis, count in enumerate(name.split("_")[1:]) for _ in range(int(count)))
        return covariance[i, j]

    return float(coefficient.subs({symbol: moment(symbol.name) for symbol in coefficient.free_symbols}))


@settings(UNSHRUNK, max_examples=10)
@given(means_and_roots(), st.sampled_from(sorted(UNIT_NOISES)), steps, seeds)
@example(([3, 4], [[1, 0], [2, 1]]), "uniform", USUAL, 0)
def test_small_noise_shrinks_and_rotates_the_step_as_expanded(mean_and_root, noise, steps, seed):
    """The shift is −λε² times the coefficient, for G = μ + εξ.

    Two remainders are allowed for. That in λ is at most 2λ²E‖G‖³. For that in ε, write r = ‖μ‖ and ρ = ε‖ξ‖/r.
    By the Gegenbauer series, the ε^k term of ‖G‖ is at most 2rρ^k/(2k − 1). The odd terms of G‖G‖ cancel, since the
    noise is symmetric. While ρ ≤ 1/2, the even ones from ε⁴ on sum to less than r²ρ⁴. Here ρ is about 1/30.
    """
    mean, root = mean_and_root
    mu, covariance = np.array(mean, dtype=float), np.array(root) @ np.array(root).T
    size = np.linalg.norm(mu)
    epsilon = size / np.sqrt(np.trace(covariance)) / 30
    gain, lam = gain_and_lambda(1e-6, size, steps)
    errors = epsilon * UNIT_NOISES[noise](np.random.default_rng(seed), (COPIES // 2, len(mu))) @ np.array(root).T

    # A pair of opposite errors cancels the term in ε, which has mean 0 and would hide the term in ε².
    pairs = np.mean([plain_shifts(mu + side * errors, mu, gain, steps, seed) for side in (1, -1)], axis=0)
    samples = -pairs / (lam * epsilon**2)
    in_lambda = 2 * lam * np.mean(norm(mu + errors) ** 3)
    in_epsilon = np.mean(norm(errors) ** 4) / size**2
    remainder = (in_lambda + in_epsilon) / epsilon**2

    for found in (expand_vector(2, mean, covariance.tolist()), expand_vector(2, mean)):
        whole, rotation = ([at_covariance(c, covariance) for c in v[2]] for v in (found.coefficients, found.rotation))
        along = samples @ mu / size
        assert_mean_is(samples, whole, remainder)
        assert_mean_is(along, at_covariance(found.shrinkage[2], covariance), remainder)
        assert_mean_is(samples - np.outer(along, mu / size), rotation, remainder)


deterministic_envelopes = st.builds(
    Envelope, st.sampled_from(["grad", "r^2"]), ratios(0, 0.5, 4), ratios(0.5, 2, 2), thetas, ratios(1, 4, 1)
)
noisy_potentials = st.tuples(lines | radial_wells | tilted_wells, noisy_steps) | st.tuples(data_sets(), steps)


@settings(UNSHRUNK)
@given(noisy_potentials, deterministic_envelopes, points, seeds)
@example((Well(2, 4), replace(USUAL, sigma=2)), Envelope("grad"), [1, 1], 0)
def test_deterministic_envelope_has_no_shift(potential_and_steps, envelope, point, seed):
    potential, steps = potential_and_steps
    chain, x = Chain(potential, envelope, steps), state(point, potential)
    start = np.repeat(x, COPIES, axis=0)
    # With the same random numbers, a chain with no drift takes only the Langevin noise.
    flat = Kernel.read("0", dim=potential.dim, eta=steps.eta, beta=steps.beta)
    moved, only_noise = (sample(kernel, start, np.random.default_rng(seed)) for kernel in (chain.kernel, flat))
    tamed_gradient = potential.gradient(x)[0] * chain.retained(envelope.level(potential, x, draw=None))
    assert_mean_is((only_noise - moved) / float(steps.eta), tamed_gradient, remainder=0)
