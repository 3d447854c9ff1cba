"""A one-dimensional or radial kernel at its own η, as functions of r. Quadrature and the solver share this view."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from numerics.functions import Array, kinks, vectorised
from theory.model.far_field import FarField
from theory.model.kernel import Kernel
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, GRAD, G, R

Profiles = Sequence[sp.Expr]  # one for each ray


class Radial:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.sides = kernel, [ray.side for ray in kernel.rays]
        self.potentials = [ray.potential for ray in kernel.rays]
        self.slopes = [ray.slope for ray in kernel.rays]
        self._profiles: dict[sp.Expr, Profiles] = {}

    def profiles(self, expr: sp.Expr) -> Profiles:
        """An observable or an envelope as a function of r alone."""
        if expr not in self._profiles:  # SymPy is slow to rebuild a maximum
            averaged = sphere_average(expr.subs(ETA, self.kernel.eta), self.kernel.dim)
            self._profiles[expr] = [ray.restrict(averaged) for ray in self.kernel.rays]
        return self._profiles[expr]

    @cached_property
    def typical_denominators(self) -> Profiles:
        """With a draw of its root mean square size."""
        kernel = self.kernel
        return self.profiles(kernel.denominator.xreplace({G: sp.sqrt(GRAD**2 + kernel.dim * kernel.sigma**2)}))

    @cached_property
    def far_fields(self) -> list[FarField]:
        pairs = zip(self.slopes, self.typical_denominators, strict=True)
        return [FarField(slope / denominator, self.kernel.eta) for slope, denominator in pairs]

    def kinks(self, features: Iterable[sp.Expr], grid: Array) -> list[Array]:
        """On each ray, the radii at which the potential or a feature changes branch."""
        rows = zip(self.potentials, self.slopes, *map(self.profiles, features), strict=True)
        return [kinks(sp.Tuple(*row), R, grid) for row in rows]

    def values(self, expr: sp.Expr, x: Array) -> Array:
        return signed(self.profiles(expr), x)


@lru_cache(maxsize=32)
def radial_view(kernel: Kernel) -> Radial:
    return Radial(kernel)


def on_rays(profiles: Profiles, r: Array) -> Array:
    """A row for each ray."""
    return np.array([vectorised(profile, R)(r) for profile in profiles])


def signed(profiles: Profiles, x: Array) -> Array:
    """At positions on a line, or else at radii."""
    rows = on_rays(profiles, np.abs(x))
    return np.asarray(np.where(x >= 0, rows[0], rows[-1]))
