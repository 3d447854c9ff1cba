"""On generated kernels: what must not change an answer does not, and independent routes agree."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import ratios

from checks import assumptions
from numerics import drift_bound, regimes, simulate, stationary, step_bound
from theory import Kernel

SLOW = settings(phases=[Phase.explicit, Phase.generate], report_multiple_bugs=False)  # shrinking takes minutes

# Each term in two spellings, as a function of u.
WALLS = [
    ("u^2/2", "(u+1)*(u-1)/2 + 1/2"),
    ("u^4/4", "(u^2+1)^2/4 - u^2/2 - 1/4"),
    ("abs(u)^3/3", "max(u,-u)*u^2/3"),
    ("2sqrt(1+u^2)", "(4+4u^2)^0.5"),
    ("2min(abs(u),1)*(abs(u)-min(abs(u),1)/2)", "u^2 - pos(abs(u)-1)^2"),
    ("2log(cosh(u))", "2log(exp(u)+exp(-u)) - log(4)"),
]
BUMPS = [
    ("abs(u)", "sqrt(u^2)"),
    ("pos(u)", "(u>0)*u"),
    ("softplus(u)", "u+log(1+exp(-u))"),
    ("log(1+u^2)", "2log(sqrt(1+u^2))"),
    ("exp(-u^2)", "1/exp(u*u)"),
    ("sin(u)/2", "cos(u-pi/2)/2"),
]
ENVELOPES = [
    ("grad", "abs(grad)"),
    ("hard(grad,2)", "hybrid(grad,2,2,1)/2"),
    ("soft(grad,1,1/2)+grad", "hard(grad,0)+sqrt(max(grad,1)-1)"),
]


@dataclass(frozen=True)
class Model:
    wall: tuple[str, str]
    bump: tuple[str, str]
    envelope: tuple[str, str]
    place: Fraction
    weight: Fraction
    eta: Fraction
    beta: Fraction
    sigma: Fraction
    spelling: int = 0

    def kernel(self, u="x", scale=1, constant=0):
        """With u = x/scale, steps are the same ones if η grows by scale² and the envelope is as it was."""
        wall, bump, envelope = (pair[self.spelling] for pair in (self.wall, self.bump, self.envelope))
        wall, bump = (
            re.sub(r"(?<![a-z])u(?![a-z])", f"({v})", text) for text, v in ((wall, u), (bump, f"{u}-({self.place})"))
        )
        envelope = f"({envelope.replace('grad', f'(grad*{scale})')})/({scale})" if scale != 1 else envelope
        return Kernel.read(
            f"{wall} + ({self.weight})*({bump}) + {constant}",
            envelope=envelope,
            eta=self.eta * scale**2,
            alpha="1/2",
            beta=self.beta,
            sigma=self.sigma / scale,
        )


models = st.builds(
    Model,
    *map(st.sampled_from, (WALLS, BUMPS, ENVELOPES)),
    ratios(-2, 2, 3),
    ratios(-1, 1, 2),
    st.sampled_from([Fraction(1, 100), Fraction(1, 16)]),
    ratios(1, 3, 1),
    ratios(0, 1, 1),
)


def moments(kernel, u="x"):
    found = stationary(kernel, [u, f"({u})^2"])
    assert found.status == "ok" and not found.warnings
    return np.array([(h.value, h.error, h.gibbs) for h in found.observables])


@settings(SLOW, max_examples=12)
@given(
    models,
    st.sampled_from([1, -1]),
    st.sampled_from([0, 7, -1000, 10**5]),
    st.sampled_from([1, 10**4, Fraction(1, 10**4)]),
)
def test_laws_follow_translation_reflection_scale_constant_and_spelling(model, side, shift, scale):
    u = f"({side})*x/({scale})-({shift})"
    moved = replace(model, spelling=1).kernel(u, scale, constant=10**20)
    before, after = moments(model.kernel()), moments(moved, u)
    assert (abs(before[:, 0] - after[:, 0]) <= before[:, 1] + after[:, 1]).all() and after[:, 1].max() < 1e-6
    assert after[:, 2] == pytest.approx(before[:, 2], abs=1e-9)
    first, second = regimes(model.kernel()), regimes(moved)
    assert second.retained.value == pytest.approx(first.retained.value, abs=1e-9)
    assert [s.gradient * scale for s in second.scales[:4]] == pytest.approx(
        [s.gradient for s in first.scales[:4]], rel=1e-6
    )


@settings(SLOW, max_examples=8)
@given(models)
def test_certificates_follow_reflection_constant_and_spelling(model):
    kernels = model.kernel(), replace(model, spelling=1).kernel("-x", constant=5)
    first, second = (step_bound(kernel) for kernel in kernels)
    assert first.verdict == second.verdict == "certified" and max(first.lower, second.lower) <= min(
        first.upper, second.upper
    )
    first, second = ([claim.verdict for claim in assumptions(kernel)] for kernel in kernels)
    assert first == second and "undetermined" not in first


@settings(SLOW, max_examples=12)
@given(
    models, st.sampled_from(["1+x^2", "x^2+(x>1)", "x^2+min(pos(1/(x-1/3)),9)", "x^2+pos(1/(1-3x))", "2x^2+exp(-x^2)"])
)
def test_certified_bound_is_never_below_a_sampled_value(model, envelope):
    kernel = replace(model, envelope=(envelope, envelope)).kernel()
    step, drift = step_bound(kernel), drift_bound(kernel, rate="1/100")
    (x,) = kernel.potential.free_symbols
    potential, size = (sp.lambdify(x, expr, "mpmath") for expr in (kernel.potential, kernel.envelope))
    eta, steps, offsets = mp.mpf(float(kernel.eta)), [], []
    near = np.geomspace(1e-9, 1e3, 50) * np.pi
    with mp.workdps(50):
        for at in (mp.mpf(c) + side * d for c in (0, 1 / 3, 1, float(model.place)) for side in (1, -1) for d in near):
            denominator = 1 + mp.sqrt(eta) * size(at)
            slope = mp.diff(potential, at, h=1e-20) / denominator
            variance = 2 * eta / float(kernel.beta) + (eta * float(kernel.sigma) / denominator) ** 2
            steps.append(mp.sqrt(eta) * abs(slope) / (1 + abs(at)))
            offsets.append(((at - eta * slope) ** 2 + variance - at**2) / eta + (1 + at**2) / 100)
    assert step.verdict == "certified" and max(steps) <= step.upper * (1 + 1e-12)
    assert drift.verdict == "refuted" or max(offsets) <= drift.upper * (1 + 1e-12)


@settings(SLOW, max_examples=6)
@given(models, st.booleans())
def test_solver_and_simulator_agree(model, random):
    kernel = (replace(model, envelope=("g", "g"), sigma=Fraction(2)) if random else model).kernel()
    run = simulate(kernel, ["x", "x^2"], steps=10_000, burn_in=5000, diagnostics=False)
    for (solved, _, _), found in zip(moments(kernel), run.observables, strict=True):
        assert abs(found.value - solved) < 5 * found.error
