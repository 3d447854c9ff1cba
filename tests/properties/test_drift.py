"""The drift inequality against simulated chains, with the derived constants and with the certified ones.

Every mean is compared in units of its own standard error.
"""

from fractions import Fraction

import numpy as np
import sympy as sp
from hypothesis import example, given
from hypothesis import strategies as st

from numerics import drift_bound, expand_drift, sample
from theory import Kernel
from theory.stability.drift_inequality import Hypotheses, derive

ERRORS = 5  # standard errors
DRAWS = 4000
RADII = (0, 0.5, 1, 1.5, 2, 3, 5, 10, 100, 1e4)
QUARTIC = {"potential": "r^4/4", "envelope": "3*r^2", "dim": 2}

seeds = st.integers(0, 2**32 - 1)
powers = st.sampled_from([2, Fraction(5, 2), 3, 4, 6]) | st.just(2)  # the constants have the least slack at q = 2
alphas = st.sampled_from(["0.1", "0.25", "0.45", "0.6"])
shares = st.sampled_from([1, Fraction(1, 4), Fraction(1, 30)])  # of the largest step that is allowed


@st.composite
def models(draw):
    """Arguments of `Kernel.read` that meet Assumptions 3.1–3.3: a well or a double well, tilted if it is on a line."""
    dim, degree = draw(st.sampled_from([1, 2, 8])), draw(st.sampled_from([4, 6]))
    depth, tilt = draw(st.sampled_from([0, 1, 6])), draw(st.sampled_from([0, 2, -1]))
    x = "x" if dim == 1 else "r"
    potential = f"{x}^{degree}/{degree} - {depth}*{x}^2/2" + (f" + ({tilt})*x" if dim == 1 else "")
    curvature = f"{degree - 1}*{x}^{degree - 2} + {depth}"  # at least the norm of the Hessian
    envelope = draw(st.sampled_from([curvature, f"10*({curvature})", f"{curvature} + 2*r"]))
    return {
        "potential": potential,
        "envelope": envelope,
        "dim": dim,
        "alpha": draw(alphas),
        "beta": draw(st.sampled_from(["1/4", 1, 20])),
        "sigma": draw(st.sampled_from([0, 1, 30])),
    }


def lyapunov(states, q):
    return 1 + np.linalg.norm(states, axis=1) ** float(q)


def copies(position, dim, count=DRAWS):
    """That many copies of the state position·e₁."""
    return np.tile(position * np.eye(dim)[0], (count, 1))


def mean_and_error(values):
    return values.mean(), values.std() / np.sqrt(len(values))


def needed_offset(before, after, q, eta, rate):
    """Estimate the least C with QV ≤ (1 − cη)V + Cη at one state, from draws of the next one."""
    return mean_and_error((lyapunov(after, q) - (1 - rate * eta) * lyapunov(before, q)) / eta)


def assert_one_step_means(kernel, q, rate, offset, rng):
    for position in (*RADII, *(-radius for radius in RADII if kernel.dim == 1)):
        before = copies(position, kernel.dim)
        needed, error = needed_offset(before, sample(kernel, before, rng), q, float(kernel.eta), rate)
        assert needed - ERRORS * error <= offset, f"at x = {position}"


def assert_moments_of_a_run(kernel, q, rate, offset, rng):
    """Iterating the inequality gives E V(Y_k) ≤ w·V(Y_0) + (1 − w)C/c, where w = (1 − cη)^k."""
    chains, starts = 200, (0, 2, 1000)
    states = np.concatenate([copies(start, kernel.dim, chains) for start in starts])
    first, done = lyapunov(states, q)[::chains], 0
    for steps in (1, 4, 16, 64, 256, 1024):
        states, done = sample(kernel, states, rng, steps - done), steps
        weight = (1 - rate * float(kernel.eta)) ** steps
        for start, values in zip(first, lyapunov(states, q).reshape(-1, chains), strict=True):
            mean, error = mean_and_error(values)
            assert mean - ERRORS * error <= weight * start + (1 - weight) * offset / rate, f"after {steps} steps"


def derived(model, q, share):
    """The kernel at that share of η₀, with its derived c and C."""
    values = expand_drift(q, Kernel.read(**model, eta=1)).values
    return Kernel.read(**model, eta=f"{values['eta_max'] * share:.10g}"), values["rate"], values["offset"]


@given(models(), powers, shares, seeds)
@example(QUARTIC | {"sigma": 30}, 2, 1, 0)  # the oracle's noise makes nearly all of C
@example(QUARTIC | {"beta": "1/4"}, 6, Fraction(1, 30), 0)  # C must grow with q
def test_derived_constants_bound_one_step_means(model, q, share, seed):
    kernel, rate, offset = derived(model, q, share)
    assert_one_step_means(kernel, q, rate, offset, np.random.default_rng(seed))


@given(models(), powers, shares, seeds)
def test_derived_constants_bound_the_moments_of_long_runs(model, q, share, seed):
    kernel, rate, offset = derived(model, q, share)
    assert_moments_of_a_run(kernel, q, rate, offset, np.random.default_rng(seed))


@given(
    st.sampled_from([0, 1, 3, 10]),
    st.sampled_from([0, 1, 3, 10]),
    st.sampled_from([1, 2, 4]),
    powers,
    st.sampled_from(["0.1", "0.25", "0.45"]),
    shares,
    seeds,
)
def test_largest_step_is_safe_for_a_rotating_drift_and_a_growing_error(spin, noise, r, q, alpha, share, seed):
    """In the plane, b = −ρ^r(x + spin·x⊥), A = ρ^r, and the oracle's error is ±noise·ρ^r·x.

    A gradient whose envelope bounds its Hessian never overshoots, so η₀ is put to the test only by a chain like this.
    """
    step = sp.sqrt(1 + spin**2)
    found = derive(Hypotheses(*map(sp.S, (1, 0, 1, step, noise, sp.Rational(alpha), 1, 2))), sp.S(q))
    eta, rng = float(found.eta_max * share), np.random.default_rng(seed)
    for radius in RADII:
        before = copies(radius, 2)
        signs = np.resize([1, -1], (DRAWS, 1))
        pull = radius**r * ((1 + noise * signs) * before + spin * before[:, ::-1])
        after = before - eta * pull / (1 + eta ** float(alpha) * radius**r)
        # Each normal draw meets both signs. The pairs are independent, and the error's first order cancels in them.
        after += np.sqrt(2 * eta) * np.repeat(rng.standard_normal((DRAWS // 2, 2)), 2, axis=0)
        gains = (lyapunov(after, q) - (1 - float(found.rate) * eta) * lyapunov(before, q)) / eta
        needed, error = mean_and_error(gains.reshape(-1, 2).mean(axis=1))
        assert needed - ERRORS * error <= float(found.offset), f"at ‖x‖ = {radius}"


@given(models(), st.sampled_from([2, 3, 4]), st.sampled_from(["0.5", "0.1", "0.02"]), seeds)
def test_certified_constants_bound_one_step_means_and_long_runs(model, q, eta, seed):
    kernel, rng = Kernel.read(**model, eta=eta), np.random.default_rng(seed)
    found = drift_bound(kernel, q)
    assert found.verdict == "certified"
    assert_one_step_means(kernel, q, found.rate, found.upper, rng)
    assert_moments_of_a_run(kernel, q, found.rate, found.upper, rng)

    # The constant is the smallest one, so the chain needs all of it at the witness.
    before = copies(float(Fraction(found.witness["x" if kernel.dim == 1 else "r"])), kernel.dim, 10 * DRAWS)
    needed, error = needed_offset(before, sample(kernel, before, rng), q, float(eta), found.rate)
    assert found.lower - ERRORS * error <= needed <= found.upper + ERRORS * error
