"""Whether a chain has an invariant law, and whether a mean under it is finite. Both are exact, or undecided."""

import numpy as np
import sympy as sp

from numerics.quadrature.radial import Radial, on_rays
from theory.errors import Infinite, Undecided
from theory.model import piecewise
from theory.model.asymptotics import limit
from theory.model.far_field import TRANSIENT
from theory.model.symbols import R


def recurrence(view: Radial) -> str:
    kernel = view.kernel
    grid = view.scan([kernel.denominator])
    guards = piecewise.guards(sp.Tuple(*view.potentials, *view.typical_denominators))
    if (on_rays([*guards, *view.typical_denominators], grid) < -1e-9).any():
        raise Undecided("the chain leaves the set where its step is defined")
    if (kind := view.tails.recurrence) == TRANSIENT:
        return kind
    drifts = [side * far.slope for side, far in zip(view.sides, view.far_fields, strict=True)]
    if len(view.poles([drifts], np.concatenate([view.anchors(), *view.kinks([kernel.denominator], grid)]))):
        raise Undecided("the drift has a pole, from which a step can go arbitrarily far")
    if kernel.random_denominator and any(
        far.pull.is_finite and far.pull != 0 and limit(slope, R).is_finite
        for far, slope in zip(view.far_fields, view.slopes, strict=True)
    ):
        raise Undecided("far out the oracle's noise changes the mean drift, which decides whether there is a law")
    return kind


def require_mean(view: Radial, expr: sp.Expr, *, tail: bool = True) -> None:
    """The chain's density is smooth and positive, so only the function's own poles and the tail can spoil a mean."""
    view.require_integrable(sizes := view.sizes(expr))
    if tail and not view.tails.has_mean(sizes):
        raise Infinite("the law's tail is too heavy for it")
