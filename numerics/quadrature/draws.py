"""Quadrature over the Gaussian oracle's draw, in its norm and its angle to the gradient."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from numerics.functions import Array, switches, vectorised
from theory.model.kernel import Kernel, Ray
from theory.model.symbols import ETA, G, R

_REACH = 8.0  # standard deviations


@dataclass(frozen=True)
class Draws:
    """Arrays that broadcast to (states, norms, angles). `cosine` is taken from the outward direction."""

    radius: Array
    norm: Array
    cosine: Array
    weights: Array

    def values(self, expr: sp.Expr) -> Array:
        return vectorised(expr, R, G)(self.radius, self.norm)

    def mean(self, values: Array) -> Array:
        return np.asarray((self.weights * values).sum(axis=(1, 2)))


def _spread(edges: Array, order: int) -> tuple[Array, Array]:
    """Gauss–Legendre panels between edges that differ from row to row."""
    nodes, weights = leggauss(order)
    half = np.diff(edges)[..., None] / 2
    shape = (*edges.shape[:-1], -1)
    return (edges[..., :-1, None] + half * (1 + nodes)).reshape(shape), (half * weights).reshape(shape)


def _crossing(switch: sp.Expr, radius: Array, size: Array, low: Array, high: Array) -> Array:
    """For each state, an offset of the draw's norm at which the switch changes sign, or else an end."""
    function = vectorised(switch, R, G)
    start = function(radius, size + low) > 0
    for _ in range(52):
        middle = (low + high) / 2
        left = (function(radius, size + middle) > 0) == start
        low, high = np.where(left, middle, low), np.where(left, high, middle)
    return high


def draws(kernel: Kernel, radius: Array, slope: Array, order: int, ray: Ray, reach: float = _REACH) -> Draws:
    """At states whose gradient has this outward component. The panels break at the envelope's kinks in g."""
    d, sigma, size = kernel.dim, float(kernel.sigma), np.abs(slope)[:, None]
    # Offsets from ‖∇F‖, because far out the noise is below the last digit of the norm.
    centre = (d - 1) * sigma**2 / (np.hypot(size, sigma * np.sqrt(d - 1)) + size + 1e-300)
    low, high = np.maximum(centre - reach * sigma, -size), centre + reach * sigma
    envelope = ray.restrict(kernel.envelope.xreplace({ETA: kernel.eta}))
    breaks = [_crossing(switch, radius[:, None], size, low, high) for switch in switches(envelope) if switch.has(G)]
    edges = np.hstack([low + (high - low) * np.array([0, 0.1, 0.4, 0.65, 1]), *breaks])
    offset, weights = _spread(np.sort(edges), order)
    norm = np.maximum(size + offset, 1e-300)
    pull = norm * size / sigma**2
    if d == 1:
        angle, angle_weights, shell = np.array([0, np.pi]), np.ones(2), np.zeros(1)
    else:
        bulge = np.hypot(d - 2, 2 * pull) + (d - 2) + 1e-300
        peak = np.arctan2(np.sqrt(2 * (d - 2) * bulge), 2 * pull)
        width = reach / np.sqrt(pull * np.cos(peak) + bulge / 2 * (d > 2) + 1e-300)
        ends = np.clip(np.stack([peak - width, peak + 1.2 * width], axis=-1), 0, np.pi)
        angle, angle_weights = _spread(ends, 2 * order)
        shell = (d - 2) * np.log(np.sin(angle))
    radial = (d - 1) * np.log(norm) - offset**2 / (2 * sigma**2)
    logs = radial[..., None] - 2 * pull[..., None] * np.sin(angle / 2) ** 2 + shell
    joint = np.exp(logs - logs.max(axis=(1, 2), keepdims=True)) * weights[..., None] * angle_weights
    cosine = np.where(slope < 0, -1, 1)[:, None, None] * np.cos(angle)
    return Draws(radius[:, None, None], norm[..., None], cosine, joint / joint.sum(axis=(1, 2), keepdims=True))


def over_draws(kernel: Kernel, ray: Ray, expr: sp.Expr, radii: Array, order: int) -> Array:
    """The mean of a function of the state and the draw's norm, at these radii."""
    profile = ray.restrict(expr.xreplace({ETA: kernel.eta}))
    if not profile.has(G) or not len(radii):
        return vectorised(profile, R, G)(radii, 0)
    parts = np.array_split(radii, 1 + len(radii) // 500)
    rules = (draws(kernel, r, vectorised(ray.slope, R)(r), order, ray) for r in parts)
    return np.concatenate([rule.mean(rule.values(profile)) for rule in rules])


def compress(points: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """For each row, the Gauss rule of its discrete law: a few points with the same moments, by Lanczos."""
    centre = (points * weights).sum(axis=1, keepdims=True)
    shifted, vector, previous = points - centre, np.sqrt(weights), np.zeros_like(points)
    jacobi = np.zeros((len(points), count, count))
    for k in range(count):
        jacobi[:, k, k] = (shifted * vector**2).sum(axis=1)
        rest = (shifted - jacobi[:, k, k, None]) * vector - previous
        if k + 1 < count:
            jacobi[:, k + 1, k] = length = np.linalg.norm(rest, axis=1)
            vector, previous = rest / np.maximum(length, 1e-300)[:, None], length[:, None] * vector
    nodes, vectors = np.linalg.eigh(jacobi)
    return centre + nodes, vectors[:, 0] ** 2
