"""Composite Gauss–Legendre rules."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from numerics.functions import Array


@cache
def _rule(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [−1, 1], and the matrix that integrates from −1 to each node."""
    nodes, weights = legendre.leggauss(order)
    basis = np.linalg.inv(legendre.legvander(nodes, order - 1))
    return nodes, weights, np.asarray(legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T, dtype=float)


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


def graded(edges: Array, points: Array, levels: int, ratio: float = 0.25) -> Array:
    """Add the points, and panels that shrink towards each, so that a root singularity there does no harm."""
    points = points[(points >= edges[0]) & (points <= edges[-1])]
    widths = np.diff(edges)[np.clip(np.searchsorted(edges, points) - 1, 0, len(edges) - 2)]
    offsets = widths[:, None] * ratio ** np.arange(1, levels + 1)
    added = np.concatenate([points, (points[:, None] + offsets).ravel(), (points[:, None] - offsets).ravel()])
    return np.union1d(edges, added[(added > edges[0]) & (added < edges[-1])])
