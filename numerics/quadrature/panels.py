"""Composite Gauss–Legendre rules."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from numerics.functions import Array

_CLOSEST, TINY = 1e-11, 1e-60  # to a point, relatively, and to the origin


@cache
def _basis(order: int) -> Array:
    """From values at the nodes to Legendre coefficients."""
    return np.asarray(np.linalg.inv(legendre.legvander(legendre.leggauss(order)[0], order - 1)), dtype=float)


@cache
def _rule(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [−1, 1], and the matrix that integrates from −1 to each node."""
    nodes, weights = legendre.leggauss(order)
    return nodes, weights, np.asarray(legendre.legval(nodes, legendre.legint(_basis(order), lbnd=-1)).T, dtype=float)


@dataclass(frozen=True)
class Panels:
    edges: Array
    order: int

    @cached_property
    def _half(self) -> Array:
        return np.diff(self.edges)[:, None] / 2

    @cached_property
    def nodes(self) -> Array:
        return (self.edges[:-1, None] + self._half * (1 + _rule(self.order)[0])).ravel()

    @cached_property
    def weights(self) -> Array:
        return (self._half * _rule(self.order)[1]).ravel()

    def antiderivative(self, values: Array) -> Array:
        """The integral from the first edge to each node."""
        _, weights, partial = _rule(self.order)
        scaled = values.reshape(-1, self.order) * self._half
        before = np.concatenate([[0.0], np.cumsum(scaled @ weights)[:-1]])
        total: Array = (before[:, None] + scaled @ partial.T).ravel()
        return total

    def reaching(self, density: Array, mass: float) -> float:
        """Where the integral of a density from the first edge gets to this mass."""
        totals = np.cumsum([0, *(density * self.weights).reshape(-1, self.order).sum(axis=1)])
        k = int(np.searchsorted(totals, mass)) - 1
        series = legendre.legint(_basis(self.order) @ density.reshape(-1, self.order)[k], lbnd=-1)
        t = np.linspace(-1, 1, 20_001)
        at = np.interp(mass - totals[k], self._half[k] * legendre.legval(t, series), t)
        return float(self.edges[k] + self._half[k, 0] * (1 + at))


def around(points: Array, reach: float | Array, ratio: float = 0.25) -> Array:
    """Edges that close in on each point as far as floating point allows, so that a singularity there does no harm."""
    offsets = np.broadcast_to(reach, points.shape)[:, None] * ratio ** np.arange(200)
    at = np.broadcast_to(points[:, None], offsets.shape)
    kept = offsets > np.maximum(_CLOSEST * np.abs(at), TINY)
    return np.unique(np.concatenate([points, (at + offsets)[kept], (at - offsets)[kept]]))


def distinct(edges: Array) -> Array:
    """Two routes may find one point a rounding apart, and a node between them would fall on it."""
    kept = edges[np.diff(edges, prepend=-np.inf) > 1e-12 * np.abs(edges)]
    return np.append(kept[:-1], edges[-1])


def halfway(points: Array) -> Array:
    """Half as close as `around` gets, in logarithms. What a pole adds in between is more than what is still missing."""
    return np.asarray(np.maximum(_CLOSEST**0.5 * np.abs(points), TINY**0.5))


def thinned(edges: Array, poles: Array) -> Array:
    distance = np.abs(edges[:, None] - poles)
    return np.asarray(edges[~((distance > 0) & (distance < halfway(poles))).any(axis=1)])


def roughness(values: Array, order: int) -> Array:
    """On each panel, the size of the last two Legendre coefficients."""
    return np.asarray(np.abs(values.reshape(*values.shape[:-1], -1, order) @ _basis(order)[-2:].T).sum(axis=-1))
