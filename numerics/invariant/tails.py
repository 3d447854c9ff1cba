"""How much of a mean lies beyond the part of a law that was solved.

A function can grow almost as fast as the law falls. Its mean is then carried by states that the chain hardly visits.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.invariant import domain
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import Radial

_POINTS = 3000


@dataclass(frozen=True)
class Tail:
    """A law past one end, as weights on points that run outwards."""

    view: Radial
    x: Array
    logs: Array  # of the weights

    @classmethod
    def continuing(cls, view: Radial, panels: Panels, logs: Array, side: int, limit: float) -> "Tail":
        """Continue the log density by a parabola, from the outermost node that has a probability as far as `limit`.

        That is exact for a normal or an exponential tail. The parabola is not allowed to turn upwards.
        """
        known = logs > -np.inf
        outwards = side * panels.nodes[known][::side]
        density = (logs - np.log(panels.weights))[known][::side]
        end = outwards[-1]

        # Three points on the law's last descent give the slope and the curvature at its end.
        peak = outwards[1:][np.diff(density) > 0].max(initial=outwards[0])
        scale = domain.noise(view.kernel)
        spacing = max((end - peak) / 4, scale)
        inner, middle, outer = np.interp(end - spacing * np.array([2, 1, 0]), outwards, density)
        curvature = min((outer - 2 * middle + inner) / spacing**2, 0.0)
        slope = min((outer - middle) / spacing + curvature * spacing / 2, 0.0)

        # A law that is not falling gives no ground for looking far ahead.
        horizon = domain.MAX_PANELS * domain.WIDTH * scale if slope < 0 else np.ptp(panels.edges) / 4
        edges = np.append(0, np.geomspace(scale / 100, horizon, _POINTS))
        edges = edges[end + edges <= side * limit]
        distance = (edges[:-1] + edges[1:]) / 2
        continued = outer + slope * distance + curvature * distance**2 / 2
        return cls(view, side * (end + distance), continued + np.log(np.diff(edges)))

    def beyond(self, expr: sp.Expr) -> Array:
        """At each point, the part of the mean of |expr| that lies there or further out."""
        terms = np.abs(self.view.in_logs(expr, self.x).times(self.logs))
        with np.errstate(over="ignore"):
            return np.cumsum(np.where(np.isnan(terms), 0.0, terms)[::-1])[::-1]
