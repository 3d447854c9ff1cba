"""Where a chain lives, and a grid that resolves its steps there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.invariant.transition import BAND, landing, typical_step
from numerics.quadrature.panels import Panels, around, distinct, roughness
from numerics.quadrature.radial import Radial
from theory.errors import Undecided
from theory.model.kernel import Kernel

MAX_PANELS = 4000
WIDTH = 4.0  # of a panel, in standard deviations of a step
_DEPTH = 42.0
_LEAST_NOISE, _MOST_NOISE = 1e-30, 1e90  # the radii that are scanned reach no further
_RADII = np.concatenate(
    [np.geomspace(1e-30, 1e-8, 5000), np.geomspace(1e-8, 1e8, 40_000), np.geomspace(1.1e8, 1e100, 1000)]
)
Span = tuple[float, float]


def noise(kernel: Kernel) -> float:
    """The standard deviation of Langevin's noise in one step, which is the unit of every grid."""
    scale = float(sp.sqrt(2 * kernel.eta / kernel.beta))
    if not _LEAST_NOISE <= scale <= _MOST_NOISE or kernel.eta * kernel.sigma > _MOST_NOISE:
        raise Undecided(f"the noise of a step is outside the limits of {_LEAST_NOISE:g} and {_MOST_NOISE:g}")
    return scale


def reach(view: Radial, x: Array) -> Array:
    move, variance = typical_step(view, x)
    with np.errstate(invalid="ignore"):
        return landing(view.kernel.dim, x + move, variance)


def everywhere(view: Radial) -> Span:
    return -np.inf if view.kernel.dim == 1 else 0.0, np.inf


def basin(view: Radial) -> Span:
    """Past these ends, two steps always land further out."""
    ends, radii = [], _RADII[view.horizon >= _RADII]
    for side in view.sides:
        x = side * radii
        inside = np.flatnonzero(np.abs(reach(view, reach(view, x))) < radii)
        if not len(inside):
            raise Undecided("no region holds the chain even for a while")
        ends.append(float(x[inside[-1]]))
    return ends[1] if ends[1:] else 0.0, ends[0]


def diffusion(view: Radial, side: int, panels: Panels) -> tuple[Array, Array]:
    """On a ray: the log density of the diffusion that has the chain's drift and variance, up to a constant.

    And how far it may be from the chain's own, counted from the first edge. That is the first correction in η.
    """
    r, dim = panels.nodes, view.kernel.dim
    move, variance = typical_step(view, side * r)
    with np.errstate(all="ignore"):
        steepest = 1e6 / noise(view.kernel)  # an exponential would outrun the panels
        logs = (
            panels.antiderivative(np.clip(2 * side * move / variance, -steepest, steepest))
            + (dim - 1) * np.log(r)
            - np.log(variance)
        )
        terms = np.array([move**2 / variance, np.gradient(move, r), (dim - 1) * move / r])
        doubt = np.cumsum(np.abs(np.diff(terms, prepend=terms[:, :1])).sum(axis=0))
    return np.where(logs < np.inf, logs, -np.inf), doubt


@dataclass(frozen=True)
class Landscape:
    """A first guess at the law, from that diffusion. Positions are signed on a line, and in order."""

    x: Array
    logs: Array  # of the density, whose peak is 0
    masses: Array
    wells: Array  # the positions of the peaks that may hold mass, given how far the guess can be off
    span: Span  # holds them, and what carries the features' means
    depth: float  # how low the log density gets between those

    @classmethod
    def of(cls, view: Radial, features: Sequence[sp.Expr], within: Span) -> "Landscape":
        radii = np.union1d(view.scan([view.kernel.denominator, *features]), view.critical)
        parts = []
        for side in view.sides[::-1]:
            end = abs(within[side > 0])
            panels = Panels(np.union1d([0, min(end, radii[-1])], radii[radii < end]), 4)
            parts.append(np.array([side * panels.nodes, panels.weights, diffusion(view, side, panels)[0]])[:, ::side])
        x, weights, logs = np.hstack(parts)
        if not np.isfinite(logs.max()):
            raise Undecided("the step overflows everywhere")
        logs = logs - logs[top := int(logs.argmax())]

        with np.errstate(all="ignore"):
            sizes = [np.ones_like(x), *(np.abs(view.values(f, x)) for f in features)]
            carried = np.array([logs + np.log(weights * size) for size in sizes])
            carried = np.where(carried < np.inf, carried, -np.inf)
            carried = carried[carried.max(axis=1) > -700]
            shares = np.exp(carried - carried.max(axis=1, keepdims=True))
            bend = np.abs(np.diff(typical_step(view, x)[0]) / np.diff(x))
            slack = np.cumsum([0, *np.nan_to_num(np.clip(bend, 1e-3, 1) * np.abs(np.diff(logs)), posinf=0)])
        tails = np.minimum(np.cumsum(shares, axis=1), np.cumsum(shares[:, ::-1], axis=1)[:, ::-1])
        held, main = (tails > 1e-17 * shares.sum(axis=1, keepdims=True)).any(axis=0), (shares > 1e-3).any(axis=0)

        # A well is a peak that stands clear of the lowest point on the way to the top.
        lowest = np.concatenate([np.minimum.accumulate(logs[top::-1])[:0:-1], np.minimum.accumulate(logs[top:])])
        with np.errstate(invalid="ignore"):
            clear = (logs > lowest + 1) & (logs + np.abs(slack - slack[top]) > -_DEPTH)
        peaks = clear & (logs >= np.roll(logs, 1)) & (logs > np.roll(logs, -1))
        peaks[top] = True
        for k in np.flatnonzero(peaks)[[0, -1]]:
            below = np.flatnonzero(logs < logs[k] - _DEPTH)
            held[below[below < k].max(initial=0) : below[below > k].min(initial=len(x))] |= k != top
        cycles = _cycles(view, x)
        margin, between = 6 * noise(view.kernel), np.flatnonzero(peaks | main | cycles)
        ends = x[held | peaks | cycles][[0, -1]]
        span = max(within[0], ends[0] - margin), min(within[1], ends[1] + margin)
        depth = np.inf if cycles.any() else -logs[between[0] : between[-1] + 1].min()
        return cls(x, logs, shares[0] / shares[0].sum(), x[peaks], span, float(depth))

    def ridges(self) -> Iterator[tuple[float, float, float]]:
        """For each ridge between two wells: its position, the mass below it, and its height over the lesser side."""
        for a, b in pairwise(np.searchsorted(self.x, self.wells)):
            k = a + int(self.logs[a:b].argmin())
            height = min(self.logs[:k].max(), self.logs[k:].max()) - self.logs[k]
            if height > 1:  # else rounding has split a peak
                yield float(self.x[k]), float(self.masses[:k].sum()), float(height)


def _cycles(view: Radial, x: Array) -> Array:
    """Where steps overshoot so that two of them come back, and nearby points are drawn in: a well that F lacks."""
    with np.errstate(all="ignore"):
        move = typical_step(view, x)[0]
        gap = move + typical_step(view, x + move)[0]
        steep = np.diff(gap) / np.diff(x)
    large = np.abs(move) > BAND / 2 * noise(view.kernel)
    return np.append((gap[:-1] > 0) & (gap[1:] <= 0) & (steep > -2) & (steep < -1e-6) & large[1:], False)


def _narrow(view: Radial, anchors: Array, features: Sequence[sp.Expr], scale: float) -> Array:
    """Edges that close in on a spike, which the nodes of a panel could all miss."""
    edges = np.abs(around(np.append(anchors, 0), scale))
    edges = np.union1d(edges[edges > 1e-9 * scale], [0])
    found = []
    for x in (side * Panels(edges, 12).nodes for side in view.sides):
        shapes = np.array([typical_step(view, x)[0] / scale, *(_compressed(view.values(f, x)) for f in features)])
        with np.errstate(invalid="ignore"):
            rough = roughness(shapes, 12).max(axis=0) > 1e-6
        rough = (np.convolve(rough, np.ones(5), "same") > 0) & (np.diff(edges) < scale)  # and on its skirts
        found += [edges[:-1][rough], edges[1:][rough]]
    return np.concatenate(found)


def _compressed(values: Array) -> Array:
    """Free of its unit, and in logarithms where it is large."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return np.asarray(np.arcsinh(values / (max(np.median(sizes), min(sizes.max() / 1000, 1)) if len(sizes) else 1)))


def grid(view: Radial, span: Span, features: Sequence[sp.Expr]) -> tuple[Array, Array]:
    """Edges at each kink, halved until the step's mean moves little and is smooth on each panel; and the poles."""
    scale, order = noise(view.kernel), 12
    if scale < 1e-12 * max(map(abs, span)) and span[1] - span[0] < MAX_PANELS * WIDTH * scale:
        raise Undecided("it lives so far from the origin that floating point cannot resolve its steps")
    count = int(min((span[1] - span[0]) / (WIDTH * scale), MAX_PANELS)) + 2
    edges, anchors = np.linspace(span[0], span[1], count), view.anchors(shaped := (view.kernel.denominator, *features))
    radii = np.union1d(np.abs(Panels(edges, 16).nodes), view.scan(shaped))
    kinks = view.kinks(shaped, radii[radii <= max(map(abs, span))])
    poles = view.poles(map(view.profiles, features), np.concatenate([anchors, *kinks]))
    marks = np.concatenate([[0], _narrow(view, anchors, features, scale), np.abs(around(poles, scale, 1 / 12))])
    breaks = [side * np.concatenate([marks, r]) for side, r in zip(view.sides, kinks, strict=True)]
    edges = distinct(np.union1d(edges, np.clip(np.concatenate(breaks), *span)))
    for _ in range(40):
        if len(edges) > MAX_PANELS:
            ends = ", ".join(f"{end + view.origin:.3g}" for end in span)
            raise Undecided(f"it needs more than the limit of {MAX_PANELS} panels, on [{ends}]")
        x, widths = Panels(edges, order).nodes, np.diff(edges)
        move, variance = typical_step(view, x)
        top = max(map(abs, span)) + BAND * scale
        mean = np.clip(x + move, -top, top).reshape(-1, order) / scale
        shapes = [(mean * (np.abs(mean).max(axis=1, keepdims=True) < top / scale)).ravel(), np.log(variance)]
        shapes += [_compressed(view.values(f, x)) for f in features]
        with np.errstate(invalid="ignore"):
            split = (np.ptp(mean, axis=1) > WIDTH) | (
                roughness(np.array(shapes), order).max(axis=0) * widths / scale > 1e-7
            )
        if not (split := split & (widths > 1e-10 * np.abs(edges[1:]))).any():
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[split] / 2)
    return edges, np.concatenate([side * poles for side in view.sides])
