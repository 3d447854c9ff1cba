"""A one-dimensional or radial kernel at its own η, as functions of r. Quadrature and the solver share this view."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from numerics.functions import Array, kinks, require_floats, roots, vectorised
from numerics.logarithms import Logs, in_logs
from numerics.quadrature.landmarks import REACH, anchors, scan
from numerics.quadrature.panels import halfway
from theory.errors import Infinite, Undecided
from theory.model import piecewise
from theory.model.asymptotics import elementary, is_integrable
from theory.model.far_field import FarField, Tails
from theory.model.kernel import Geometry, Kernel
from theory.model.rewriting import translated
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, GRAD, F, G, R, X

Profiles = Sequence[sp.Expr]  # one for each ray
_OFF_CENTRE = 20  # βF at the origin, above its least value


class Radial:
    def __init__(self, kernel: Kernel, origin: float = 0.0) -> None:
        require_floats(kernel)
        self.kernel, self.sides = kernel, [ray.side for ray in kernel.rays]
        self.origin = origin  # where this kernel's origin is for the user
        constant = sp.S(kernel.potential).as_independent(X, R, as_Add=True)[0]  # it would only cost digits
        self.potentials = [ray.potential - constant for ray in kernel.rays]
        self.slopes = [ray.slope for ray in kernel.rays]
        self._profiles: dict[sp.Expr, Profiles] = {}

    def profiles(self, expr: sp.Expr) -> Profiles:
        """An observable or an envelope as a function of r alone."""
        if expr not in self._profiles:  # SymPy is slow to rebuild a maximum
            averaged = sphere_average(expr.subs(ETA, self.kernel.eta), self.kernel.dim)
            self._profiles[expr] = [ray.restrict(averaged) for ray in self.kernel.rays]
        return self._profiles[expr]

    def sizes(self, expr: sp.Expr) -> Profiles:
        """Of an observable, whose average over a sphere may cancel."""
        radial = expr.free_symbols <= {R, X, F, GRAD, G, ETA}
        return self.profiles(expr) if radial else [sp.sqrt(square) for square in self.profiles(expr**2)]

    @cached_property
    def typical_denominators(self) -> Profiles:
        """With a draw of its root mean square size."""
        kernel = self.kernel
        return self.profiles(kernel.denominator.xreplace({G: sp.sqrt(GRAD**2 + kernel.dim * kernel.sigma**2)}))

    @cached_property
    def far_fields(self) -> list[FarField]:
        eta, langevin, oracle = (
            self.kernel.eta,
            2 * self.kernel.eta / self.kernel.beta,
            self.kernel.eta * self.kernel.sigma,
        )
        pairs = zip(self.slopes, self.typical_denominators, strict=True)
        return [FarField(slope / d, eta, langevin + (oracle / d) ** 2) for slope, d in pairs]

    @cached_property
    def tails(self) -> Tails:
        kernel = self.kernel
        return Tails(self.far_fields, kernel.dim, 2 * kernel.eta / kernel.beta + (kernel.eta * kernel.sigma) ** 2)

    def anchors(self, features: Iterable[sp.Expr] = ()) -> Array:
        return anchors([*self.potentials, *(profile for f in features for profile in self.profiles(f))])

    @cached_property
    def horizon(self) -> float:
        """Past this radius terms of the slope cancel, as in x² − (|x| − 1)₊², until floats have no digit of it."""
        grid = scan(anchors := self.anchors())
        sizes = [np.abs(on_rays(sp.Add.make_args(slope), grid)).sum(axis=0) for slope in self.slopes]
        lost = (np.abs(on_rays(self.slopes, grid)) < 1e-12 * np.array(sizes)) & (grid > 1e4 * anchors.max(initial=1))
        return float(grid[:-1][(lost[:, :-1] & lost[:, 1:]).any(axis=0)].min(initial=REACH))  # one alone may be a zero

    def scan(self, features: Iterable[sp.Expr] = ()) -> Array:
        """Radii at which to look for what the potential and these functions do."""
        grid = scan(self.anchors(features))
        return np.asarray(grid[grid <= self.horizon])

    @cached_property
    def critical(self) -> Array:
        """The radii, on either ray, at which the Gibbs density turns."""
        grid, spread = self.scan(), (self.kernel.dim - 1) / (self.kernel.beta * R)
        return np.unique(np.concatenate([roots(slope - spread, R, grid) for slope in self.slopes]))

    def kinks(self, features: Iterable[sp.Expr], grid: Array) -> list[Array]:
        """On each ray, the radii at which the potential or a feature changes branch."""
        rows = zip(self.potentials, self.slopes, *map(self.profiles, features), strict=True)
        return [kinks(sp.Tuple(*row), R, grid) for row in rows]

    def poles(self, functions: Iterable[Profiles], points: Array) -> Array:
        """Those of the origin and these radii near which one of the functions keeps growing."""
        points = np.union1d(points, 0.0)
        shrink = np.where(points > 0, 1e-5, 1e-25) ** np.array([0, 0.5, 1])[:, None, None]
        radii, growing = np.abs(points + halfway(points) * shrink * [[1], [-1]]), np.zeros(len(points), dtype=bool)
        for profiles in functions:
            sizes = np.abs(on_rays(profiles, radii))
            growing |= np.any(np.all(sizes[:, 1:] > 1.15 * sizes[:, :-1], axis=1), axis=(0, 1))
        return points[growing]

    def require_integrable(self, rays: Profiles) -> None:
        """Near each point at which algebra can place a pole. Quadrature notices the others, if less clearly."""
        rays = [elementary(expr) * R ** (self.kernel.dim - 1) for expr in rays]
        unbounded = [
            sp.Tuple(*expr.atoms(sp.log), *(p for p in expr.atoms(sp.Pow) if not p.exp.is_positive)) for expr in rays
        ]
        for point in piecewise.suspects(unbounded) if any(unbounded) else ():
            finite = True
            with suppress(Undecided):
                finite = all(is_integrable(side / R**2, R) for side in piecewise.sides(rays, point))
            if not finite:
                place = f"{'x' if self.kernel.dim == 1 else 'r'} = {float(point) + self.origin:.6g}"
                raise Infinite(f"it is not integrable near {place}")

    def values(self, expr: sp.Expr, x: Array) -> Array:
        return signed(self.profiles(expr), x)

    def in_logs(self, expr: sp.Expr, x: Array) -> Logs:
        """The same values, in a form that does not overflow."""
        rays = logs_on_rays(self.profiles(expr), np.abs(x))
        return Logs(*(np.where(x >= 0, rows[0], rows[-1]) for rows in rays))


@lru_cache(maxsize=32)
def radial_view(kernel: Kernel, origin: float = 0.0) -> Radial:
    return Radial(kernel, origin)


@lru_cache(maxsize=32)
def _centre(kernel: Kernel) -> sp.Expr:
    """A short decimal at the deepest well of a line, or 0 if the origin is as good. Floats could cancel here."""
    view = radial_view(kernel)

    def height(x: sp.Expr) -> sp.Expr:
        value = piecewise.value_at(kernel.beta * kernel.potential, {X: x}).evalf(30, maxn=1000)
        return value if value.is_real else sp.oo

    turns = np.concatenate([side * view.critical for side in view.sides])
    lowest = turns[np.argsort(signed(view.potentials, turns))[:3]]
    points = [sp.Rational(x) for x in (*lowest, *view.anchors()[:50], *-view.anchors()[:50]) if abs(x) < 1e15]
    best = min(points, key=height, default=sp.S.Zero)
    if (floor := height(best)) == sp.oo or height(sp.S.Zero) < floor + _OFF_CENTRE:
        return sp.S.Zero
    decimals = (sp.Rational(f"{float(best):.{digits}g}") for digits in range(1, 18))
    return next((x for x in decimals if height(x) < floor + 0.01), best)


def centred(kernel: Kernel, exprs: Iterable[sp.Expr]) -> tuple[Radial, list[sp.Expr]]:
    """The kernel and functions of its state, in a variable whose origin is where the law is."""
    if kernel.geometry is not Geometry.LINE or (centre := _centre(kernel)) == 0:
        return radial_view(kernel), list(exprs)
    return radial_view(kernel.translated(centre), float(centre)), [translated(expr, centre) for expr in exprs]


def on_rays(profiles: Profiles, r: Array) -> Array:
    """A row for each ray."""
    return np.array([vectorised(profile, R)(r) for profile in profiles])


def logs_on_rays(profiles: Profiles, r: Array) -> Logs:
    """As `on_rays`, in a form that does not overflow."""
    rows = [in_logs(profile, r) for profile in profiles]
    return Logs(np.array([row.signs for row in rows]), np.array([row.sizes for row in rows]))


def signed(profiles: Profiles, x: Array) -> Array:
    """At positions on a line, or else at radii."""
    rows = on_rays(profiles, np.abs(x))
    return np.asarray(np.where(x >= 0, rows[0], rows[-1]))
