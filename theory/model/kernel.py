"""The Markov kernel (3.13) and (7.2), written once for every other view to derive from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Self

import sympy as sp

from theory.errors import InputError, Undecided
from theory.model.derivatives import derivatives
from theory.model.envelopes import Thresholds
from theory.model.expressions import Formula, Number, read_expression, read_integer, read_number, read_positive
from theory.model.regression import Regression
from theory.model.rewriting import in_radius, translated, with_plain_kinks
from theory.model.symbols import ETA, GRAD, F, G, R, X, coordinates
from theory.precision import own_precision

MAX_DIM = 10_000
_PROBES = tuple(sp.Rational(n, 7) for n in (1, 4, 8, 20, 71, 705))


class Geometry(StrEnum):
    LINE = "line"
    RADIAL = "radial"
    GENERAL = "general"


@dataclass(frozen=True)
class Ray:
    """A kernel along x = side·r·e₁, in r > 0. A line has two rays; a radial kernel needs one."""

    side: int
    potential: sp.Expr
    slope: sp.Expr  # dF/dr, so that the drift points inwards where it is positive
    curvature: sp.Expr

    def restrict(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({X: self.side * R, GRAD: sp.Abs(self.slope), F: self.potential})


@dataclass(frozen=True)
class Kernel:
    """x ↦ x − η g/(1 + η^α A) + √(2η/β) ξ, where g = ∇F + σ·normal or a mini-batch gradient.

    Build one with `Kernel.read`. The envelope keeps η as a symbol, so that S = c·η^(−α) follows η.
    """

    potential: sp.Expr | Regression
    dim: int
    envelope: sp.Expr
    eta: sp.Expr
    alpha: sp.Expr
    beta: sp.Expr
    sigma: sp.Expr
    thresholds: tuple[sp.Expr, sp.Expr, sp.Expr] | None = None  # Ā, R, S of a localized envelope

    @classmethod
    @own_precision()
    def read(
        cls,
        potential: Formula | Regression,
        *,
        eta: Number,
        envelope: Formula = "0",
        dim: int | None = None,
        alpha: Number = "0.45",
        beta: Number = 1,
        sigma: Number = 0,
    ) -> Self:
        if dim is None:
            dim = potential.dim if isinstance(potential, Regression) else 1
        if not 1 <= (dim := read_integer(dim, "dim")) <= MAX_DIM:
            raise InputError(f"dim must be between 1 and the limit of {MAX_DIM}, not {dim}")
        exponent, thresholds = read_number(alpha, "alpha"), Thresholds()
        state = _state_names(dim)
        names = state | {"grad": GRAD, "g": G, "eta": ETA, "alpha": exponent}
        return cls(
            potential
            if isinstance(potential, Regression)
            else _plain(read_expression(potential, "potential", state), dim),
            dim,
            _plain(read_expression(envelope, "envelope", names, thresholds.functions()), dim),
            read_positive(eta, "eta"),
            exponent,
            read_positive(beta, "beta"),
            read_number(sigma, "sigma"),
            (levels := thresholds.unique()) and (_plain(levels[0], dim), levels[1], levels[2]),
        )

    def __post_init__(self) -> None:
        if not 0 < self.alpha <= 1:
            raise InputError(f"alpha must be in (0, 1], not {self.alpha}")
        if self.sigma < 0:
            raise InputError(f"sigma must not be negative, but is {self.sigma}")
        if isinstance(self.potential, Regression):
            if self.potential.dim != self.dim:
                raise InputError(f"the data has {self.potential.dim} covariates, but dim is {self.dim}")
            if self.sigma != 0:
                raise InputError("sigma does not apply to data, whose oracle is the mini-batch")
        else:
            _probe("potential", self.potential, signed=True)
        if self.thresholds:
            inner, outer = (level.subs(ETA, self.eta) for level in self.thresholds[1:])
            if (outer - inner).is_negative:
                raise InputError(f"envelope: S = {float(outer):.6g} is below R = {float(inner):.6g}")
        _probe("envelope", self.envelope.subs(ETA, self.eta), signed=False)

    @property
    def random_denominator(self) -> bool:
        noisy = self.potential.batch is not None if isinstance(self.potential, Regression) else self.sigma > 0
        return bool(noisy and self.envelope.has(G))

    def require_deterministic(self) -> None:
        if self.random_denominator:
            raise Undecided("this method needs a deterministic denominator, and this one uses g")

    @cached_property
    def denominator(self) -> sp.Expr:
        """1 + η^α A, with η left as a symbol. Without oracle noise, the draw is the gradient."""
        envelope = self.envelope if self.random_denominator else self.envelope.xreplace({G: GRAD})
        return 1 + ETA**self.alpha * envelope

    @property
    def notes(self) -> tuple[str, ...]:
        outside = self.alpha >= sp.S.Half
        return (f"alpha = {float(self.alpha):g} is outside the paper's range (0, 1/2)",) if outside else ()

    @cached_property
    def geometry(self) -> Geometry:
        if isinstance(self.potential, Regression):
            return Geometry.GENERAL
        if self.dim == 1:
            return Geometry.LINE
        used = self.potential.free_symbols | self.envelope.free_symbols
        return Geometry.RADIAL if used <= {R, GRAD, G, ETA} else Geometry.GENERAL

    @cached_property
    def rays(self) -> tuple[Ray, ...]:
        if self.geometry is Geometry.GENERAL or isinstance(self.potential, Regression):
            raise Undecided("this method needs a one-dimensional or radial kernel")
        sides = (1, -1) if self.geometry is Geometry.LINE else (1,)
        profiles = {side: self.potential.xreplace({X: side * R}) for side in sides}
        return tuple(Ray(side, f, *derivatives(f)) for side, f in profiles.items())

    def observable(self, text: Formula) -> sp.Expr:
        """A function of the state, which may also use `F` and `grad`."""
        return _plain(read_expression(text, "observable", _state_names(self.dim) | {"F": F, "grad": GRAD}), self.dim)

    def observables(self, given: Formula | Iterable[Formula]) -> list[tuple[str, sp.Expr]]:
        """One or several, each with its name. One that is in our own symbols already is taken as it is."""
        ours = {F, GRAD, G, R, ETA, *coordinates(self.dim)}
        return [
            (str(h), h if isinstance(h, sp.Expr) and h.free_symbols <= ours else self.observable(h))
            for h in (given if isinstance(given, Iterable) and not isinstance(given, str) else [given])
        ]

    def translated(self, centre: sp.Expr) -> Self:
        """On a line, the kernel of x − centre."""
        levels = self.thresholds and (translated(self.thresholds[0], centre), *self.thresholds[1:])
        potential, envelope = (translated(expr, centre) for expr in (self.potential, self.envelope))
        return replace(self, potential=potential, envelope=envelope, thresholds=levels)


def require_kernel(given: object) -> None:
    """Refuse anything but a kernel. A potential alone is the usual slip: it lacks the step size."""
    if not isinstance(given, Kernel):
        example = repr(given) if isinstance(given, str) and len(given) < 40 else "potential"
        kind = type(given).__name__
        raise InputError(f"kernel: give a Kernel, such as Kernel.read({example}, eta=0.01), not a value of type {kind}")


def _plain(expr: sp.Expr, dim: int) -> sp.Expr:
    return with_plain_kinks(in_radius(expr, dim))


def _state_names(dim: int) -> dict[str, sp.Expr]:
    if dim == 1:
        return {"x": X, "x1": X, "r": sp.Abs(X)}
    return {"r": R, "|x|": R} | {symbol.name: symbol for symbol in coordinates(dim)}


def _probe(what: str, expr: sp.Expr, *, signed: bool) -> None:
    """Catches the common slips, such as x^2.5 or x^3 for abs(x)^3. It proves nothing."""
    roots = [*expr.atoms(sp.log), *(p for p in expr.atoms(sp.Pow) if not p.exp.is_integer)]
    if all(root.args[0].is_nonnegative for root in roots) and (expr.is_real if signed else expr.is_nonnegative):
        return
    for size in _PROBES:
        for side in (1, -1):
            point = {s: size if s.is_nonnegative else side * size for s in expr.free_symbols}
            try:
                value = expr.xreplace({s: sp.Float(v) for s, v in point.items()}).evalf()
            except (ValueError, OverflowError):  # max() of a complex number; a tower of exponentials
                value = sp.nan
            mixed = expr.has(GRAD, G) and len(point) > 1  # the probe need not be a reachable state
            if not mixed and (not value.is_real or (value < 0 and not signed)):
                where = ", ".join(f"{s} = {v}" for s, v in point.items()) or "every point"
                fault = "negative" if value.is_real else "not real"
                raise InputError(f"{what}: {'infinite in floating point' if value.is_infinite else fault} at {where}")
