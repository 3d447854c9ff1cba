"""The expansion of the stationary bias, against the solver as η shrinks.

The expansion keeps the terms in η^α, η^(2α) and η. Those that it leaves out begin with η^(3α) and η^(1+α).
For a rational α these are all powers of one root s of η. So the gap between the solver and the expansion, divided
by the last power of s that is kept, is a series in s with no constant term, and must extrapolate to 0 at s = 0.
A wrong coefficient gives the quotient a constant term or a pole.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from properties.strategies import UNSHRUNK, Steps, Well, betas, lines, radial_wells
from support import ratios

from numerics import expand_bias, stationary


@dataclass(frozen=True)
class Scaling:
    """η = s^root. The last power that the expansion gives in full is s^kept."""

    alpha: Fraction
    root: int
    kept: int
    largest: Fraction  # the s to start from


SQUARE_ROOT = Scaling(Fraction(1, 2), root=2, kept=2, largest=Fraction(1, 16))  # η^(2α) = η = s²
LINEAR = Scaling(Fraction(1), root=1, kept=1, largest=Fraction(1, 200))  # η^α = η = s
CUBE_ROOT = Scaling(Fraction(1, 3), root=3, kept=2, largest=Fraction(1, 6))  # η^(2α) = s², and η^(3α) = η = s³
SHRINKING = [Fraction(2, 3) ** k for k in range(5)]
# A kink adds fractional powers of s, which extrapolation removes only in part, so its corrections understate its error.
SAFETY = 4

# Far out, the envelope c·r^(power−2) makes a step multiply x by 1 − η^(1−α)/c. With c > 1/2 every chain is stable.
ENVELOPES = ["2*(1 + {growth})/3", "{growth}", "grad/4", "hard(grad, 1)/4", "2*hybrid({growth}, 1/2, 2, 1/2)/3"]


def extrapolation_weights(points):
    """The weights that give, from values at these points, their interpolating polynomial at 0."""
    return np.array([float(np.prod([other / (other - s) for other in points if other != s])) for s in points])


def extrapolated(points, values, errors):
    """The limit at 0 by Richardson extrapolation, and its error.

    The error comes from the larger of the last two corrections, since one alone may vanish by chance, and from the
    errors of the values. It is about 10⁻⁴ here, beside coefficients of about 0.1.
    """
    limits = [extrapolation_weights(points[skipped:]) @ values[skipped:] for skipped in range(3)]
    inherited = abs(extrapolation_weights(points)) @ errors
    return limits[0], SAFETY * abs(np.diff(limits)).max() + inherited


@settings(UNSHRUNK, max_examples=3)
@given(
    lines | radial_wells,
    st.sampled_from(ENVELOPES),
    st.sampled_from(["r^2", "F", "cos(r)"]),
    st.sampled_from([SQUARE_ROOT, LINEAR, CUBE_ROOT]),
    betas,
    ratios(0, 2, 1),
)
@example(Well(3, 4), "r^2", "r^2", SQUARE_ROOT, Fraction(2), Fraction(1))  # every term counts
@example(Well(1, 4, tilt=Fraction(1, 2)), "g/2", "F", SQUARE_ROOT, Fraction(3, 2), Fraction(1))  # with a mean shift
def test_gap_to_the_solver_vanishes_faster_than_every_term(potential, envelope, observable, scaling, beta, sigma):
    envelope = envelope.format(growth=f"r^{potential.power - 2}")
    points = [scaling.largest * factor for factor in SHRINKING]
    kernels = [Steps(s**scaling.root, scaling.alpha, beta, sigma).kernel(potential, envelope) for s in points]
    expansion = expand_bias(kernels[0], observable)
    assert not expansion.withheld

    gaps, errors = [], []
    for s, kernel in zip(points, kernels, strict=True):
        law = stationary(kernel, [observable])
        assert law.status == "ok", law.reason
        (solved,) = law.observables
        last_term = float(s**scaling.kept)
        gaps.append((solved.value - expansion.gibbs - expansion.predicted(kernel)) / last_term)
        errors.append((solved.error + sum(expansion.errors.values())) / last_term)
    limit, error = extrapolated(points, np.array(gaps), np.array(errors))
    assert abs(limit) <= error
