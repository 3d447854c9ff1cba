"""Lemmas 3.6 and 4.1: the step bounds, against the steps that chains take in each regime.

A bound is the C in ‖tamed step‖ ≤ Cη^(1−α)(1 + ‖x‖). The constants are sharp, so some step must also come close.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from properties.strategies import (
    UNSHRUNK,
    Envelope,
    Steps,
    Well,
    alphas,
    betas,
    lines,
    norm,
    radial_wells,
    seeds,
    short,
    step_sizes,
    thetas,
    tilted_wells,
)
from support import ratios

from numerics import step_bound
from theory.stability.step_bounds import localized_constant

RADII = np.geomspace(1e-3, 1e12, 30_000)
LENGTH = 4
ROUNDING = 1e-9
# On one side of a line the radii are 0.23% apart, and near a maximum the ratios change no faster than r¹⁵. So some
# start comes within 3.5% of it. A supremum at infinity is approached like Ā^(θ−1), which is 0.1% at the last radius.
ATTAINED = 0.96

LOCALIZED = {with_soft: localized_constant(with_soft=with_soft) for with_soft in (False, True)}
USUAL = Steps(Fraction(1, 25))

steps = st.builds(Steps, step_sizes, alphas, betas)


def visits(potential, envelope, steps, seed):
    """The states of chains that start at every scale, and the C that the step from each state needs.

    `envelope` is a function of the state. The first len(RADII) states are the starts.
    """
    rng = np.random.default_rng(seed)
    directions = rng.standard_normal((len(RADII), potential.dim))
    if potential.dim == 1:
        directions[:, 0] = (-1) ** np.arange(len(RADII))  # so that neither side has a gap
    x = directions * (RADII / norm(directions))[:, None]
    states, needed = [], []
    for step_seed in rng.integers(2**32, size=LENGTH):
        # With the same random numbers, a chain with no drift takes only the Langevin noise.
        moved, only_noise = (
            steps.take(x, gradient, lambda x, draw: envelope(x), np.random.default_rng(step_seed))
            for gradient in (potential.gradient, np.zeros_like)
        )
        states.append(x)
        needed.append(norm(moved - only_noise) / (float(steps.eta) / steps.taming * (1 + norm(x))))
        x = moved
    return np.concatenate(states), np.concatenate(needed)


def assert_bound_holds_in_each_regime(bound, needed, regimes):
    for name, inside in regimes.items():
        assert inside[len(RADII) :].any(), f"no chain stepped into the {name} regime"
        assert needed[inside].max() <= bound * (1 + ROUNDING), name


def with_thresholds(indicator, theta, c_s, share, steps):
    """The envelope with S = 1 + c_S·η^(−α), and with R a share of S."""
    outer = short(1 + c_s / steps.taming)
    return Envelope(indicator, share * outer, outer, theta)


@settings(UNSHRUNK)
@given(lines | radial_wells | tilted_wells, thetas, ratios(0.1, 3), ratios(0.1, 0.9), ratios(0.5, 2), steps, seeds)
@example(Well(2, 4), Fraction(1, 2), Fraction(3), Fraction(1, 5), 1, USUAL, 0)  # the largest step is at Ā = S,
@example(Well(2, 4), Fraction(1), Fraction(3), Fraction(4, 5), 1, USUAL, 0)  # at Ā = R,
@example(Well(2, 4), Fraction(1, 2), Fraction(1, 10), Fraction(1, 2), 1, USUAL, 0)  # and far out
def test_derived_constant_of_a_localized_envelope(potential, theta, c_s, share, c_b, steps, seed):
    """Lemma 3.6, with the least indicator for which ‖b‖ ≤ C_b(1 + Ā)(1 + ‖x‖). It makes the constant sharp."""
    envelope = with_thresholds("least", theta, c_s, share, steps)

    def indicator(x):
        return np.maximum(norm(potential.gradient(x)) / (float(c_b) * (1 + norm(x))) - 1, 0)

    t = sp.Float(steps.taming)
    constant = LOCALIZED[theta is not None].at(t=t, c_S=envelope.outer * t, R=envelope.inner, theta=sp.S(theta or 1))
    bound = float(c_b * constant)
    states, needed = visits(potential, lambda x: envelope.at(indicator(x)), steps, seed)
    assert_bound_holds_in_each_regime(bound, needed, envelope.regimes(indicator(states)))
    assert needed.max() >= ATTAINED * bound


@settings(UNSHRUNK, max_examples=10)
@given(lines | radial_wells, thetas, ratios(0.1, 3), ratios(0.5, 0.9), steps, seeds)
@example(Well(3, 4), Fraction(1, 2), Fraction(2), Fraction(1, 2), USUAL, 0)
def test_certified_constant_of_a_localized_envelope(potential, theta, c_s, share, steps, seed):
    """Lemma 3.6, with the gradient's norm as the indicator."""
    envelope = with_thresholds("grad", theta, c_s, share, steps)

    def indicator(x):
        return norm(potential.gradient(x))

    found = step_bound(steps.kernel(potential, envelope.written))
    assert found.verdict == "certified"
    states, needed = visits(potential, lambda x: envelope.at(indicator(x)), steps, seed)
    assert_bound_holds_in_each_regime(found.upper, needed, envelope.regimes(indicator(states)))
    assert needed.max() >= ATTAINED * found.upper


@settings(UNSHRUNK, max_examples=10)
@given(lines | radial_wells, ratios(1, 3, 2), steps, seeds)
@example(Well(1, 4, Fraction(-1), Fraction(1, 2)), Fraction(1), USUAL, 0)
def test_certified_constant_of_a_global_envelope(potential, margin, steps, seed):
    """Lemma 4.1, with an envelope above the norm of the Hessian. One constant must serve for every η ≤ 1.

    Such an envelope has no thresholds. Its regimes are those of the two-level rule with A as the indicator.
    """
    gain, degree, floor = margin * (potential.power - 1), potential.power - 2, abs(potential.bend)
    kernel = steps.kernel(potential, f"{floor} + ({gain})*r^{degree}")

    def envelope(x):
        return float(floor) + float(gain) * norm(x) ** degree

    levels = Envelope("A", inner=floor + gain * 2**degree, outer=floor + gain * 10**degree)  # at r = 2 and r = 10
    at_this_step, uniform = step_bound(kernel), step_bound(kernel, eta_max=1)
    assert at_this_step.verdict == uniform.verdict == "certified"

    states, needed = visits(potential, envelope, steps, seed)
    assert_bound_holds_in_each_regime(at_this_step.upper, needed, levels.regimes(envelope(states)))
    assert needed.max() >= ATTAINED * at_this_step.upper

    # The ratio grows with η, so the constant for all η ≤ 1 is attained at η = 1.
    states, needed = visits(potential, envelope, replace(steps, eta=1), seed)
    assert_bound_holds_in_each_regime(uniform.upper, needed, levels.regimes(envelope(states)))
    assert needed.max() >= ATTAINED * uniform.upper
