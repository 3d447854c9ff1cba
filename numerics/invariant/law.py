"""A chain's long-run law on a grid: solved where it lives, and continued through a heavy tail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.invariant import domain, transition
from numerics.invariant.elimination import log_law, long_run_law, require_affordable
from numerics.quadrature.landmarks import REACH
from numerics.quadrature.panels import Panels, around, distinct, thinned
from numerics.quadrature.radial import Radial
from theory.errors import Undecided

NEGLIGIBLE = 1e-13
_TOLERABLE = 1e-5  # what may be neglected once the grid is at its size limit
_ORDERS = (12, 16)
_DEEP = 100.0  # a barrier in the log density beyond which floats and a fixed band are not enough
_LONG, _CORE = 8000, 800  # in steps' deviations: a span too long to solve, and what is solved past its wells


@dataclass(frozen=True)
class Law:
    """Probabilities on nodes: signed positions on a line, and else radii."""

    view: Radial
    panels: Panels
    probabilities: Array
    steps: transition.Steps
    escape: float
    doubt: Array | float = 0.0  # the relative error of each probability that refinement would not show
    neglected: float = NEGLIGIBLE  # the share of any mean that may lie beyond the grid

    def mean(self, values: Array) -> float:
        with np.errstate(invalid="ignore", over="ignore"):
            return float(np.where(self.probabilities > 0, self.probabilities * values, 0.0).sum())

    def values(self, expr: sp.Expr) -> Array:
        return self.view.values(expr, self.panels.nodes)


def _solve(view: Radial, edges: Array, order: int, basin: domain.Span, *, deep: bool) -> Law:
    """Mass leaks past the basin's ends, and when a step clears the whole grid. At any other end it is reflected."""
    dim, panels, scale = view.kernel.dim, Panels(edges, order), domain.noise(view.kernel)
    steps = transition.steps(view, panels.nodes, order)
    if not np.isfinite(steps.variance).all() or np.isnan(steps.means).any():
        raise Undecided("the step overflows, or is not defined, where the chain goes")
    if deep:  # the finer order has the wider band, so that a band too narrow shows as an error
        ends = transition.reversible(dim, steps, panels.nodes, (order / _ORDERS[0]) ** 0.5)
        require_affordable(*transition.pattern(panels, ends))
        return Law(view, panels, log_law(transition.matrix(dim, steps, panels, ends)), steps, 0.0)
    moves = transition.matrix(dim, steps, panels)
    kept = moves.sum(axis=1)
    leak = np.where(kept < 1e-3, 1 - kept, 0.0)
    beyond = np.linspace(0, transition.BAND * max(scale, np.sqrt(steps.variance.max())), 8)
    for side, end, limit in ((-1, edges[0], basin[0]), (1, edges[-1], basin[1])):
        if end == limit != 0:
            leak += transition.matrix(dim, steps, Panels(np.sort(end + side * beyond), order)).sum(axis=1)
    probabilities, escape = long_run_law(moves, np.minimum(leak, 1))
    return Law(view, panels, probabilities, steps, escape)


def _stakes(law: Law, features: Sequence[sp.Expr], end: float, ahead: Array) -> float:
    """How much more than typical a state at one of these places past an end could count."""
    view, scale, (low, high) = law.view, domain.noise(law.view.kernel), law.panels.edges[[0, -1]]
    landings = np.clip(domain.reach(view, ahead), -REACH, REACH)
    thrown = (landings < 2 * low - high) | (landings > 2 * high - low)
    with np.errstate(all="ignore"):
        logs = np.where(thrown, 2 * np.log(np.abs(landings) / scale), 0)  # the way back from there is long
        places, near = np.where(thrown, landings, ahead), np.abs(ahead - end) <= (high - low) / 4
        sizes = [np.abs(view.values(f, places)) / (law.mean(np.abs(law.values(f))) + 1e-300) for f in features]
        logs += np.log(np.max([np.ones_like(ahead), *sizes], axis=0)) * (thrown | near)
        # Against a strong drift it takes a single jump to get there.
        jump = np.minimum(np.abs(ahead - end), np.abs(landings - ahead)) ** 2 / (8 * law.steps.variance.max())
        return float(np.exp(min(np.nanmax(np.minimum(logs, 700) - jump, initial=0), 460)))


def _wider(law: Law, features: Sequence[sp.Expr], basin: domain.Span, negligible: float) -> tuple[domain.Span, float]:
    """Move each end out unless the mass near it, weighted by the worst place that it could lead to, is negligible.

    And the sum of those weighted masses.
    """
    kernel, x, (low, high) = law.view.kernel, law.panels.nodes, law.panels.edges[[0, -1]]
    scale, width = domain.noise(kernel), high - low
    centres = transition.landing(kernel.dim, law.steps.means, law.steps.variance[:, None])
    ends, neglected = [], 0.0
    for side, end in ((-1, low), (1, high)):
        beyond = np.clip(end + side * np.linspace(0, width, 10_001)[1:], *basin)
        weight = _stakes(law, features, end, beyond[beyond != 0])
        ahead = np.maximum(side * x, (side * centres).max(axis=1))
        near = law.probabilities[ahead > side * end - 3 * scale].sum() * weight
        neglected += near * (end != basin[side > 0])
        if near > negligible:
            likely = ahead[law.probabilities * weight > negligible / len(x)].max(initial=side * end)
            end = side * (min(likely, side * end + 3 * width) + width / 4 + 3 * scale)
        ends.append(float(np.clip(end, *basin)))
    return (ends[0], ends[1]), neglected


def _continued(law: Law, side: int, features: Sequence[sp.Expr]) -> Law:
    """Past one end, by the diffusion that the chain is close to there. They are matched clear of the reflection."""
    view, order, scale = law.view, law.panels.order, domain.noise(law.view.kernel)
    edges, probabilities = side * law.panels.edges[::side], law.probabilities[::side]
    k = int(np.searchsorted(edges, edges[-1] - 2 * transition.BAND * scale))
    shaped = (view.kernel.denominator, *features)
    grid, anchors = view.scan(shaped), view.anchors(shaped)
    with np.errstate(all="ignore"):
        finite = np.isfinite(
            [*transition.typical_step(view, side * grid), *(view.values(f, side * grid) for f in features)]
        )
    end = grid[~finite.all(axis=0) & (grid > edges[k])].min(initial=view.horizon) / 2
    marks = np.concatenate([anchors, view.kinks(shaped, grid)[side < 0]])
    outer = distinct(np.union1d(np.geomspace(edges[k], max(end, 2 * edges[k]), 3000), around(marks, marks / 2)))
    tail = Panels(np.concatenate([edges[k - 1 : k + 1], outer[outer > edges[k] * (1 + 1e-9)]]), order)
    logs, doubt = domain.diffusion(view, side, tail)
    with np.errstate(over="ignore", invalid="ignore"):
        masses = np.exp(logs - logs[:order].max()) * tail.weights
        masses *= probabilities[(k - 1) * order : k * order].sum() / masses[:order].sum()
        doubt = np.where(tail.nodes**2 > end * edges[k], 1, np.minimum(np.nan_to_num(doubt, nan=1), 1))
    inner = slice(k * order)
    panels = Panels(side * np.concatenate([edges[:k], tail.edges[1:]])[::side], order)
    joined = np.concatenate([probabilities[inner], masses[order:]])[::side]
    doubts = np.concatenate([np.broadcast_to(law.doubt, len(probabilities))[::side][inner], doubt[order:]])[::side]
    steps = transition.steps(view, panels.nodes, order)
    return replace(law, panels=panels, probabilities=joined / joined.sum(), steps=steps, doubt=doubts)


def invariant_laws(view: Radial, features: Sequence[sp.Expr] = (), *, transient: bool = False) -> tuple[Law, Law]:
    """On one grid, at a coarse and a fine order. The grid resolves `features`, and covers their tails."""
    basin, scale = domain.basin(view) if transient else domain.everywhere(view), domain.noise(view.kernel)
    guess = domain.Landscape.of(view, features, basin)
    span, limits, deep = guess.span, basin, guess.depth > _DEEP
    if deep and transient and max(guess.logs[-1], guess.logs[0] if basin[0] else -np.inf) > -2 * guess.depth:
        raise Undecided("it may escape before it crosses between its wells")
    if span[1] - span[0] > _LONG * scale and not (transient or view.kernel.random_denominator):
        limits = max(basin[0], min(guess.wells[0], 0) - _CORE * scale), max(guess.wells[-1], 0) + _CORE * scale
        span = max(span[0], limits[0]), min(span[1], limits[1])
    tried: list[tuple[Array, Law]] = []
    for _ in range(25):
        try:
            edges, poles = domain.grid(view, span, features)
            coarse = _solve(view, thinned(edges, poles), _ORDERS[0], basin, deep=deep)
        except Undecided:
            if tried and tried[-1][1].neglected < _TOLERABLE:
                break
            raise
        # An escape chance is wanted however small it is.
        wider, neglected = _wider(coarse, features, basin, 1e-200 if transient and not deep else NEGLIGIBLE)
        if (wider := (max(wider[0], limits[0]), min(wider[1], limits[1]))) == span:
            tried.append((edges, coarse))
            break
        tried.append((edges, replace(coarse, neglected=np.inf if transient else neglected + NEGLIGIBLE)))
        span = wider
    else:
        raise Undecided("its tail is too heavy for a finite grid")
    edges, coarse = tried[-1]
    laws = coarse, replace(_solve(view, edges, _ORDERS[1], basin, deep=deep), neglected=coarse.neglected)
    for side in (s for s in view.sides if edges[-(s > 0)] == limits[s > 0] != basin[s > 0]):
        laws = _continued(laws[0], side, features), _continued(laws[1], side, features)
    return laws
