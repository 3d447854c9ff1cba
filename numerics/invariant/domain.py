"""Where a chain lives, whether it escapes, and a grid that resolves its steps there."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from numpy.polynomial import legendre

from numerics.functions import Array
from numerics.invariant.transition import BAND, landing, typical_step
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import Radial
from theory.errors import Undecided
from theory.model.kernel import Kernel

MAX_PANELS = 4000
_WIDTH = 4.0  # of a panel, in standard deviations of a step
_DEPTH = 42.0
_RADII = np.concatenate([np.geomspace(1e-8, 1e8, 40_000), np.geomspace(1.1e8, 1e100, 1000)])
Span = tuple[float, float]


def noise(kernel: Kernel) -> float:
    return float(sp.sqrt(2 * kernel.eta / kernel.beta))


def reach(view: Radial, x: Array) -> Array:
    move, variance = typical_step(view, x)
    return landing(view.kernel.dim, x + move, variance)


def is_transient(view: Radial) -> bool:
    """From the exact far field, where the growth is that of a power; else from the farthest finite step."""
    kernel, factors = view.kernel, []
    for side, far in zip(view.sides, view.far_fields, strict=True):
        with suppress(Undecided):
            if kernel.beta * far.over(-1) < kernel.dim - 2:  # too weak to hold a Brownian motion
                return True
            factors.append(float(far.contraction))
            continue
        ratios = 1 + typical_step(view, side * _RADII)[0] / (side * _RADII)
        factors.append(float(ratios[np.isfinite(ratios)][-1]))
    return max(factors) > 1 or (max(factors) < 0 and factors[0] * factors[-1] > 1)


def basin(view: Radial) -> Span:
    """Past these ends, two steps always land further out."""
    ends = []
    for side in view.sides:
        x = side * _RADII
        inside = np.flatnonzero(np.abs(reach(view, reach(view, x))) < _RADII)
        if not len(inside):
            raise Undecided("no region holds the chain even for a while")
        ends.append(float(x[inside[-1]]))
    return ends[1] if ends[1:] else 0.0, ends[0]


def bulk(view: Radial, within: Span) -> Span:
    """A first guess, from the diffusion that has the tamed drift."""
    from scipy.integrate import cumulative_trapezoid  # slow to import

    kernel, scans = view.kernel, []
    for side in view.sides:
        r = _RADII[: np.searchsorted(_RADII, abs(within[side > 0]), side="right")]
        move, variance = typical_step(view, side * r)
        with np.errstate(all="ignore"):
            logs = cumulative_trapezoid(2 * side * move / variance, r, initial=0) + (kernel.dim - 1) * np.log(r)
        scans.append((side * r, np.where(np.isnan(logs), -np.inf, logs)))
    x, logs = (np.concatenate(part) for part in zip(*scans, strict=True))
    held = x[logs >= logs.max() - _DEPTH]
    margin = 6 * noise(kernel)
    return max(within[0], held.min() - margin), min(within[1], held.max() + margin)


def grid(view: Radial, span: Span, features: Sequence[sp.Expr]) -> Array:
    """Panel edges at each kink, halved until the step's mean moves little and is smooth on each panel."""
    scale, order = noise(view.kernel), 12
    count = int(min((span[1] - span[0]) / (_WIDTH * scale), MAX_PANELS)) + 2
    edges = np.linspace(span[0], span[1], count)
    kinks = view.kinks((view.kernel.denominator, *features), np.unique(np.abs(Panels(edges, 16).nodes)))
    breaks = [np.zeros(1), *(side * radii for side, radii in zip(view.sides, kinks, strict=True))]
    edges = np.union1d(edges, np.clip(np.concatenate(breaks), *span))
    to_tail = np.linalg.inv(legendre.legvander(legendre.leggauss(order)[0], order - 1))[-2:].T
    for _ in range(40):
        if len(edges) > MAX_PANELS:
            raise Undecided(f"it needs more than the limit of {MAX_PANELS} panels, on [{span[0]:.3g}, {span[1]:.3g}]")
        x = Panels(edges, order).nodes
        move, variance = typical_step(view, x)
        top = max(map(abs, span)) + BAND * scale
        mean = np.clip(x + move, -top, top).reshape(-1, order) / scale
        shapes = [mean * (np.abs(mean).max(axis=1, keepdims=True) < top / scale), np.log(variance)]
        shapes += [np.arcsinh(view.values(f, x)) for f in features]
        rough = np.max([np.abs(shape.reshape(-1, order) @ to_tail).sum(axis=1) for shape in shapes], axis=0)
        split = (np.ptp(mean, axis=1) > _WIDTH) | (rough * np.diff(edges) / scale > 1e-7)
        if not split.any():
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[split] / 2)
    return edges
