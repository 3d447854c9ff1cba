"""The invariant law of a one-dimensional or radial kernel, from its transition density. See docs/methods.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import sympy as sp

from numerics.estimate import Estimate, Observed
from numerics.functions import Array
from numerics.invariant import domain, transition
from numerics.invariant.elimination import long_run_law
from numerics.quadrature.gibbs import gibbs_or_none
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import Radial, radial_view
from numerics.quadrature.regime_diagnostics import regime_indicators
from theory.errors import Undecided
from theory.model.kernel import Kernel

_ORDERS = (12, 16)
_NEGLIGIBLE = 1e-13
_RESOLVED = 1e-3


class Status(StrEnum):
    OK = "ok"
    TRANSIENT = "transient"
    UNRESOLVED = "unresolved"


@dataclass(frozen=True)
class Law:
    """Probabilities on nodes: signed positions on a line, and else radii."""

    view: Radial
    panels: Panels
    probabilities: Array
    steps: transition.Steps
    escape: float

    def mean(self, values: Array) -> float:
        with np.errstate(invalid="ignore"):
            return float(np.where(self.probabilities > 0, self.probabilities * values, 0.0).sum())

    def values(self, expr: sp.Expr) -> Array:
        return self.view.values(expr, self.panels.nodes)


@dataclass(frozen=True)
class Metastable:
    """Averages given that the chain has not yet left `region`. They are not stationary values."""

    observables: tuple[Observed, ...]
    region: tuple[float, float]
    escape_probability: float  # in one step
    escape_time: float | None  # in steps; None if it is past 1e200


@dataclass(frozen=True)
class Stationary:
    """An error is the change under refinement, plus an allowance for the tail that the grid leaves out."""

    status: Status
    observables: tuple[Observed, ...]
    mean_shift: float | None = None
    noise_variance: float | None = None
    mean_shift_error: float | None = None
    noise_variance_error: float | None = None
    mass: Mapping[str, Estimate] = field(default_factory=dict)  # safe, soft and tail
    metastable: Metastable | None = None
    reason: str = ""


def _solve(view: Radial, edges: Array, order: int, basin: domain.Span) -> Law:
    """Mass leaks past the basin's ends, and when a step clears the whole grid. At any other end it is reflected."""
    kernel = view.kernel
    panels, scale = Panels(edges, order), domain.noise(kernel)
    steps = transition.steps(view, panels.nodes, order)
    if not np.isfinite(steps.variance).all() or np.isnan(steps.means).any():
        raise Undecided("the step overflows, or is not defined, where the chain goes")
    moves = transition.matrix(kernel.dim, steps, panels)
    kept = moves.sum(axis=1)
    leak = np.where(kept < 1e-3, 1 - kept, 0.0)
    beyond = np.linspace(0, transition.BAND * max(scale, np.sqrt(steps.variance.max())), 8)
    for side, end, limit in ((-1, edges[0], basin[0]), (1, edges[-1], basin[1])):
        if end == limit != 0:
            leak += transition.matrix(kernel.dim, steps, Panels(np.sort(end + side * beyond), order)).sum(axis=1)
    probabilities, escape = long_run_law(moves, np.minimum(leak, 1))
    return Law(view, panels, probabilities, steps, escape)


def _wider(law: Law, features: Sequence[sp.Expr], basin: domain.Span, negligible: float) -> domain.Span:
    """Move each end out unless the mass near it, weighted by the worst place that it could lead to, is negligible."""
    kernel, x, (low, high) = law.view.kernel, law.panels.nodes, law.panels.edges[[0, -1]]
    scale, width = domain.noise(kernel), high - low
    around = np.clip(np.linspace(low - width, high + width, 20_001), *basin)
    farthest = np.nanmax(np.abs(np.clip(domain.reach(law.view, around), *basin)), initial=0)
    probes = np.clip(
        [low - width / 4, high + width / 4, *([farthest, -farthest] * bool(farthest > width + high))], *basin
    )
    weight = 1 + (farthest / scale) ** 2 * (farthest > width + high)  # the way back from there is long
    for feature in features:
        size = np.abs(law.view.values(feature, probes[probes != 0])).max()
        weight = max(weight, weight * size / (law.mean(np.abs(law.values(feature))) + 1e-300))
    centres = transition.landing(kernel.dim, law.steps.means, law.steps.variance[:, None])
    ends = []
    for side, end in ((-1, low), (1, high)):
        ahead = np.maximum(side * x, (side * centres).max(axis=1))
        near = ahead > side * end - 3 * scale
        if law.probabilities[near].sum() * weight > negligible or not np.isfinite(weight):
            likely = ahead[law.probabilities * weight > negligible / len(x)].max(initial=side * end)
            end = side * (min(likely, side * end + 3 * width) + width / 4 + 3 * scale)
        ends.append(float(np.clip(end, *basin)))
    return ends[0], ends[1]


def invariant_laws(view: Radial, features: Sequence[sp.Expr] = (), *, transient: bool = False) -> tuple[Law, Law]:
    """On one grid, at a coarse and a fine order. The grid resolves `features`, and covers their tails."""
    basin = domain.basin(view) if transient else (-np.inf if view.kernel.dim == 1 else 0.0, np.inf)
    span = domain.bulk(view, basin)
    for _ in range(25):
        edges = domain.grid(view, span, features)
        coarse = _solve(view, edges, _ORDERS[0], basin)
        # An escape chance is wanted however small it is.
        if (wider := _wider(coarse, features, basin, 1e-200 if transient else _NEGLIGIBLE)) == span:
            return coarse, _solve(view, edges, _ORDERS[1], basin)
        span = wider
    raise Undecided("its tail is too heavy for a finite grid")


def _estimate(laws: Sequence[Law], values: Sequence[Array]) -> Estimate:
    coarse, fine = (law.mean(v) for law, v in zip(laws, values, strict=True))
    size = laws[1].mean(np.abs(values[1]))
    return Estimate(fine, 2 * abs(fine - coarse) + 10 * _NEGLIGIBLE * size)


def stationary(kernel: Kernel, observables: Sequence[str | sp.Expr] = ("F",)) -> Stationary:
    """Stationary means without sampling. A transient chain has none, and gets metastable averages instead."""
    exprs = [kernel.observable(h) if isinstance(h, str) else h for h in observables]
    unknown = tuple(
        Observed(str(h), None, None, gibbs_or_none(kernel, e)) for h, e in zip(observables, exprs, strict=True)
    )
    status = Status.UNRESOLVED
    try:
        view = radial_view(kernel)
        if transient := domain.is_transient(view):
            status = Status.TRANSIENT
        regions = regime_indicators(kernel)
        laws = invariant_laws(view, exprs, transient=transient)
        means = [_estimate(laws, [law.values(expr) for law in laws]) for expr in exprs]
        sizes = [laws[1].mean(np.abs(laws[1].values(expr))) for expr in exprs]
        if not all(mean.error <= _RESOLVED * size < np.inf for mean, size in zip(means, sizes, strict=True)):
            raise Undecided("two grids disagree")
    except Undecided as why:
        return Stationary(status, unknown, reason=str(why))
    found = tuple(Observed(u.expr, mean.value, mean.error, u.gibbs) for u, mean in zip(unknown, means, strict=True))
    if transient:
        escape, (low, high) = laws[1].escape, laws[1].panels.edges[[0, -1]].tolist()
        stay = Metastable(found, (low, high), escape, 1 / escape if escape > 1e-200 else None)
        return Stationary(status, unknown, metastable=stay, reason="the chain escapes to infinity")
    shift = _estimate(laws, [law.steps.mean_shift for law in laws])
    noise = _estimate(laws, [law.steps.noise_variance for law in laws])
    mass = {name: _estimate(laws, [law.values(inside) for law in laws]) for name, inside in regions.items()}
    return Stationary(Status.OK, found, shift.value, noise.value, shift.error, noise.error, mass)
