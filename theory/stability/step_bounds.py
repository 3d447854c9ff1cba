"""Lemmas 3.6 and 4.1: how large the tamed step can be.

With t = η^α and ‖b‖ ≤ C_b(1+Ā)(1+‖x‖), the step is at most C_b·K·η^(1−α)(1+‖x‖), where K is the
supremum over Ā ≥ 0 of t(1+Ā)/(1+t·A(Ā)). It is sharp for a drift that attains the hypothesis.
"""

from dataclasses import dataclass

import sympy as sp

from theory.model import envelopes
from theory.model.asymptotics import limit
from theory.model.kernel import Kernel
from theory.model.profiles import Profile
from theory.model.symbols import ETA, R

T, C_S, THETA, INDICATOR = sp.symbols("t c_S theta Abar", positive=True)
INNER = sp.Symbol("R", nonnegative=True)
OUTER = C_S / T
_HINGE = sp.Dummy()


@dataclass(frozen=True)
class SharpConstant:
    """K is the largest of the candidates, each of which is attained or approached."""

    candidates: tuple[sp.Expr, ...]

    def at(self, **values: sp.Expr) -> sp.Expr:
        point = {s: values[s.name] for s in (T, C_S, THETA, INNER) if s.name in values}
        return max(candidate.subs(point) for candidate in self.candidates)


def step_ratio(kernel: Kernel, profile: Profile) -> sp.Expr:
    """η‖b‖/(1+η^α A) divided by η^(1−α)(1+‖x‖), in r and η."""
    kernel.require_deterministic()
    denominator, scale = profile.least(kernel.denominator), ETA**kernel.alpha * profile.gradient / (1 + R)
    moving = [hinge for hinge in denominator.atoms(sp.Max) if hinge.has(ETA)]
    if len(moving) == 1 and denominator.xreplace({moving[0]: _HINGE}).diff(_HINGE) == ETA**kernel.alpha:
        # Past S = c·η^(−α), η cancels. Intervals cannot see that, so each branch is simplified first.
        branches = [sp.expand_mul(denominator.xreplace({moving[0]: side})) for side in moving[0].args]
        if all(branch.is_nonnegative for branch in branches):
            return sp.Min(*(scale / sp.factor_terms(branch) for branch in branches), evaluate=False)
    return scale / denominator


def localized_constant(*, with_soft: bool) -> SharpConstant:
    """Lemma 3.6, for 0 ≤ R ≤ S = c_S/t and 0 < θ ≤ 1.

    On each region the ratio is affine over concave, so it is largest at an end of the region.
    """
    a = INDICATOR
    whole = envelopes.hard(a, OUTER) + (envelopes.soft(a, INNER, THETA) if with_soft else 0)
    past_inner, past_outer = envelopes.pos(a - INNER), envelopes.pos(a - OUTER)
    regions = {
        "safe": whole.subs({past_inner: 0, past_outer: 0}),
        "intermediate": whole.subs({past_inner: a - INNER, past_outer: 0}),
        "tail": whole.subs({past_inner: a - INNER, past_outer: a - OUTER}),
    }
    ratio = {name: T * (1 + a) / (1 + T * envelope) for name, envelope in regions.items()}
    ends = [ratio["safe"].subs(a, end) for end in ((0, INNER) if with_soft else (0,))]
    ends.append(ratio["intermediate"].subs(a, OUTER))
    # A power below 1 is negligible beside the hard term; the power 1 is not.
    tails = [limit(ratio["tail"].subs(THETA, theta), a) for theta in (0, 1)]
    far = tails[0] if tails[0] == tails[1] else sp.Piecewise((tails[1], sp.Eq(THETA, 1)), (tails[0], True))
    return SharpConstant((*ends[1:], far))
