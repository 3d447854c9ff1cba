"""A chain's long-run law on a grid: solved where it lives, and continued through a heavy tail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.invariant import domain, transition
from numerics.invariant.elimination import log_law, long_run_law, require_affordable
from numerics.invariant.tails import Tail
from numerics.logarithms import MAX_LOG, Logs, normalised
from numerics.quadrature.landmarks import REACH
from numerics.quadrature.panels import Panels, around, distinct, thinned
from numerics.quadrature.radial import Radial
from theory.errors import Undecided

NEGLIGIBLE = 1e-13
_TOLERABLE = 1e-5  # what may be neglected once the grid is at its size limit
_ORDERS = (12, 16)
_DEEP = 100.0  # a barrier in the log density beyond which floats and a fixed band are not enough
_LOG_TRUSTED = -150.0  # floats drop each jump of chance e^−200, so a probability near that may be far too small
FAINT = 1e-230  # a mean below this is not followed
_LONG, _CORE = 8000, 800  # in steps' deviations: a span too long to solve, and what is solved past its wells


@dataclass(frozen=True)
class Law:
    """Probabilities on nodes: signed positions on a line, and else radii."""

    view: Radial
    panels: Panels
    logs: Array  # of the probabilities
    steps: transition.Steps
    escape: float
    basin: domain.Span
    trusted: float = -np.inf  # the logarithm of the least probability that has relative accuracy
    continued: tuple[int, ...] = ()  # the sides on which a diffusion stands in for the chain far out
    doubt: Array | float = 0.0  # the relative error of each probability that refinement would not show
    neglected: float = NEGLIGIBLE  # the share of any mean that may be due to steps beyond the grid

    @property
    def deep(self) -> bool:
        """Whether it was solved in logarithms, so that even its least probability is trusted."""
        return self.trusted == -np.inf

    @cached_property
    def probabilities(self) -> Array:
        return np.exp(self.logs)

    def mean(self, values: Array) -> float:
        with np.errstate(invalid="ignore", over="ignore"):
            return float(np.where(self.probabilities > 0, self.probabilities * values, 0.0).sum())

    def values(self, expr: sp.Expr) -> Array:
        return self.view.values(expr, self.panels.nodes)

    def terms(self, expr: sp.Expr) -> Array:
        """Each node's part of a mean. It is right even where the value overflows and the probability underflows."""
        return self.view.in_logs(expr, self.panels.nodes).times(self.logs)

    def negligible(self, expr: sp.Expr) -> float:
        """How much of this function's mean may be left out."""
        with np.errstate(over="ignore"):
            return NEGLIGIBLE * float(np.abs(self.terms(expr)).sum()) + FAINT

    @cached_property
    def tails(self) -> dict[int, Tail]:
        """On each side, an estimate of the law beyond its trusted probabilities."""
        logs = np.where(self.logs > self.trusted, self.logs, -np.inf)
        sides = [side for side in self.view.sides if side not in self.continued]
        return {side: Tail.continuing(self.view, self.panels, logs, side, self.basin[side > 0]) for side in sides}

    def missing(self, expr: sp.Expr) -> float:
        """An estimate of the part of the mean of |expr| that lies beyond the trusted probabilities."""
        return sum(float(tail.beyond(expr)[:1].sum()) for tail in self.tails.values())

    def is_too_faint_for(self, expr: sp.Expr) -> bool:
        """Whether a part of this function's mean lies on the grid, at probabilities that are not trusted."""
        untrusted = self.logs <= self.trusted
        if self.deep or not untrusted.any():
            return False
        return bool(np.abs(self.terms(expr)[untrusted]).sum() + self.missing(expr) > self.negligible(expr))


def _solve(view: Radial, edges: Array, order: int, basin: domain.Span, *, deep: bool) -> Law:
    """Mass leaks past the basin's ends, and when a step clears the whole grid. At any other end it is reflected."""
    dim, panels, scale = view.kernel.dim, Panels(edges, order), domain.noise(view.kernel)
    steps = transition.steps(view, panels.nodes, order)
    if not np.isfinite(steps.variance).all() or np.isnan(steps.means).any():
        raise Undecided("the step overflows, or is not defined, where the chain goes")
    if deep:  # the finer order has the wider band, so that a band too narrow shows as an error
        ends = transition.reversible(dim, steps, panels.nodes, (order / _ORDERS[0]) ** 0.5)
        require_affordable(*transition.pattern(panels, ends))
        return Law(view, panels, log_law(transition.matrix(dim, steps, panels, ends)), steps, 0.0, basin)
    moves = transition.matrix(dim, steps, panels)
    kept = moves.sum(axis=1)
    leak = np.where(kept < 1e-3, 1 - kept, 0.0)
    beyond = np.linspace(0, transition.BAND * max(scale, np.sqrt(steps.variance.max())), 8)
    for side, end, limit in ((-1, edges[0], basin[0]), (1, edges[-1], basin[1])):
        if end == limit != 0:
            leak += transition.matrix(dim, steps, Panels(np.sort(end + side * beyond), order)).sum(axis=1)
    probabilities, escape = long_run_law(moves, np.minimum(leak, 1))
    return Law(view, panels, Logs.of(probabilities).sizes, steps, escape, basin, _LOG_TRUSTED)


def _stakes(law: Law, features: Sequence[sp.Expr], end: float, ahead: Array) -> float:
    """How much more than typical a state past an end could count, because its next step throws it far away."""
    view, scale, (low, high) = law.view, domain.noise(law.view.kernel), law.panels.edges[[0, -1]]
    landings = np.clip(domain.reach(view, ahead), -REACH, REACH)
    thrown = (landings < 2 * low - high) | (landings > 2 * high - low)
    with np.errstate(all="ignore"):
        logs = np.where(thrown, 2 * np.log(np.abs(landings) / scale), 0)  # the way back from there is long
        sizes = [
            view.in_logs(f, landings).sizes - np.log(np.abs(law.terms(f)).sum() + 1e-300)
            for f in features
            if thrown.any()
        ]
        logs += np.where(thrown, np.max([np.zeros_like(ahead), *sizes], axis=0), 0)
        # Against a strong drift it takes a single jump to get there.
        jump = np.minimum(np.abs(ahead - end), np.abs(landings - ahead)) ** 2 / (8 * law.steps.variance.max())
        return float(np.exp(min(np.nanmax(np.minimum(logs, 700) - jump, initial=0), 460)))


def _covering(law: Law, features: Sequence[sp.Expr], span: domain.Span) -> domain.Span:
    """Move each end of a span out until it leaves out a negligible part of each feature's mean."""
    ends, width = list(span), np.ptp(law.panels.edges)
    for side, tail in law.tails.items():
        end = side * ends[side > 0]
        for feature in features:
            needed = (side * tail.x)[tail.beyond(feature) > law.negligible(feature)].max(initial=-np.inf)
            if needed > end:  # an estimate from afar is rough, so the grid grows by stages, each with a margin
                end = min(needed + width / 20, end + 3 * width)
        ends[side > 0] = float(np.clip(side * end, *law.basin))
    return ends[0], ends[1]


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
    edges, solved = side * law.panels.edges[::side], law.logs[::side]
    k = int(np.searchsorted(edges, edges[-1] - 2 * transition.BAND * scale))
    shaped = (view.kernel.denominator, *features)
    grid, anchors = view.scan(shaped), view.anchors(shaped)
    with np.errstate(all="ignore"):
        finite = np.isfinite(transition.typical_step(view, side * grid)).all(axis=0)
    for feature in features:
        finite &= view.in_logs(feature, side * grid).sizes < MAX_LOG
    end = grid[~finite & (grid > edges[k])].min(initial=view.horizon) / 2
    marks = np.concatenate([anchors, view.kinks(shaped, grid)[side < 0]])
    outer = distinct(np.union1d(np.geomspace(edges[k], max(end, 2 * edges[k]), 3000), around(marks, marks / 2)))
    tail = Panels(np.concatenate([edges[k - 1 : k + 1], outer[outer > edges[k] * (1 + 1e-9)]]), order)
    logs, doubt = domain.diffusion(view, side, tail)
    with np.errstate(over="ignore", invalid="ignore"):
        masses = logs + np.log(tail.weights)
        masses += np.logaddexp.reduce(solved[(k - 1) * order : k * order]) - np.logaddexp.reduce(masses[:order])
        doubt = np.where(tail.nodes**2 > end * edges[k], 1, np.minimum(np.nan_to_num(doubt, nan=1), 1))
    inner = slice(k * order)
    panels = Panels(side * np.concatenate([edges[:k], tail.edges[1:]])[::side], order)
    joined = np.concatenate([solved[inner], masses[order:]])[::side]
    doubts = np.concatenate([np.broadcast_to(law.doubt, len(solved))[::side][inner], doubt[order:]])[::side]
    steps = transition.steps(view, panels.nodes, order)
    return replace(
        law, panels=panels, logs=normalised(joined), steps=steps, doubt=doubts, continued=(*law.continued, side)
    )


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
        wider = _covering(coarse, features, wider)
        wider = max(wider[0], limits[0]), min(wider[1], limits[1])
        if wider != span:  # this law is the fallback, should the wider grid be past the size limit
            coarse = replace(coarse, neglected=np.inf if transient else neglected + NEGLIGIBLE)
        tried.append((edges, coarse))
        # Elimination in logarithms knows nothing of escape, so a transient chain keeps to floats.
        if not transient and any(map(coarse.is_too_faint_for, features)):
            deep = True
        elif wider == span:
            break
        span = wider
    else:
        raise Undecided("its tail is too heavy for a finite grid")
    edges, coarse = tried[-1]
    fine = _solve(view, edges, _ORDERS[1], basin, deep=coarse.deep)
    laws = coarse, replace(fine, neglected=coarse.neglected)
    for side in (s for s in view.sides if edges[-(s > 0)] == limits[s > 0] != basin[s > 0]):
        laws = _continued(laws[0], side, features), _continued(laws[1], side, features)
    return laws
