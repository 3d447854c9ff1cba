"""The drift as a function of r = ‖x‖: exactly along one direction, or at its worst over the sphere."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from theory.errors import Undecided
from theory.model.kernel import Geometry, Kernel, Ray
from theory.model.regression import Regression
from theory.model.symbols import ETA, GRAD, R, X, coordinates


@dataclass(frozen=True)
class Profile:
    """In a worst case, `inward` is a lower bound, and `gradient` and `hessian` are upper bounds."""

    inward: sp.Expr  # ⟨x, ∇F⟩/r
    gradient: sp.Expr
    hessian: sp.Expr  # the operator norm; along a direction of a regression, a lower bound on it
    position: Mapping[sp.Symbol, sp.Expr]  # the coordinates that are known, in terms of r
    direction: tuple[Fraction, ...] = ()
    least_gradient: sp.Expr | None = None  # in a worst case

    def most(self, expr: sp.Expr) -> sp.Expr:
        """An upper bound on an envelope, or on a denominator."""
        return self._at(expr, self.gradient)

    def least(self, expr: sp.Expr) -> sp.Expr:
        return self._at(expr, self.gradient if self.least_gradient is None else self.least_gradient)

    def _at(self, expr: sp.Expr, gradient: sp.Expr) -> sp.Expr:
        placed = expr.xreplace(self.position)
        if not placed.free_symbols <= {R, ETA, GRAD} or not (self.least_gradient is None or _rising(placed)):
            raise Undecided("this method needs an envelope in r and grad that does not fall as grad rises")
        return placed.xreplace({GRAD: gradient})


def _rising(expr: sp.Expr) -> bool:
    """Whether the form of an expression shows that it does not fall as the gradient's norm rises."""
    if not expr.has(GRAD) or expr == GRAD:
        return True
    if expr.is_Pow:
        return bool(expr.exp.is_number and expr.exp > 0 and expr.base.is_nonnegative and _rising(expr.base))
    signs = not expr.is_Mul or all(factor.is_nonnegative for factor in expr.args)
    return signs and isinstance(expr, sp.Add | sp.Mul | sp.Max | sp.Min) and all(map(_rising, expr.args))


def along_ray(kernel: Kernel, ray: Ray) -> Profile:
    curvature, size = sp.Abs(ray.curvature), sp.Abs(ray.slope)
    if kernel.geometry is Geometry.LINE:
        return Profile(ray.slope, size, curvature, {X: ray.side * R})
    return Profile(ray.slope, size, sp.Max(curvature, size / R), {})


def along_direction(data: Regression, direction: tuple[Fraction, ...]) -> Profile:
    s = sp.Dummy(positive=True)
    value, gradient = data.along(direction, s)
    length = sp.sqrt(sp.Rational(sum(e * e for e in direction)))
    at = {s: R / length}
    inward = value.diff(s).xreplace(at) / length
    size = sp.sqrt(sp.Add(*(part**2 for part in gradient))).xreplace(at)
    position = {x: sp.Rational(e) * R / length for x, e in zip(coordinates(data.dim), direction, strict=True)}
    return Profile(inward, size, inward.diff(R), position, direction)


def draw_spread(data: Regression, direction: tuple[Fraction, ...]) -> sp.Expr:
    """The standard deviation of one observation's gradient, in its component along the direction."""
    length = sp.sqrt(sp.Rational(sum(e * e for e in direction)))
    slopes = [sum(a * e for a, e in zip(row[:-1], direction, strict=True)) for row in data.rows]
    draws = [
        sp.Poly([z, -row[-1]], R, domain="QQ") ** 3 * sp.Rational(z) for z, row in zip(slopes, data.rows, strict=True)
    ]
    variance: sp.Poly = sum(g**2 for g in draws) * len(draws) - sum(draws) ** 2
    return sp.sqrt(sp.Abs(variance.as_expr().xreplace({R: R / length}))) / (len(draws) * length)
