"""What a chain does as ‖x‖ → ∞: whether it comes back, and which means its law has. Each limit is exact."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import eventual_sign, eventually, is_integrable, leading, limit, order
from theory.model.symbols import R

POSITIVE, NULL, TRANSIENT = "positive recurrent", "null recurrent", "transient"


@dataclass(frozen=True)
class FarField:
    """Along one ray."""

    slope: sp.Expr  # the inward tamed drift, in r
    eta: sp.Expr
    variance: sp.Expr  # of a coordinate of one step, in r

    @property
    def order(self) -> sp.Expr:
        return order(self.slope, R)

    def over(self, power: int) -> sp.Expr:
        """The limit of the drift over r^power."""
        return limit(self.slope / R**power, R)

    @cached_property
    def contraction(self) -> sp.Expr:
        """One step multiplies x by this."""
        return 1 - self.eta * self.over(1)

    def rate(self, q: sp.Expr | int) -> sp.Expr:
        """(4.4) holds for some C if c is below this, and for none if c is above it: the noise has bounded variance."""
        return (1 - sp.Abs(self.contraction) ** q) / self.eta

    def folded(self) -> "FarField":
        """For ‖x‖, if a step overshoots the origin and the other side is no different."""
        return FarField(2 * R / self.eta - self.slope, self.eta, self.variance) if self.contraction < 0 else self

    @cached_property
    def decay(self) -> sp.Expr:
        """To leading order, minus the slope of the log density that this ray gives itself."""
        return (
            (1 + max(self.contraction, sp.S.Zero))
            * (self.eta * self.slope if self.contraction >= 0 else R)
            / self.variance
        )

    @cached_property
    def pull(self) -> sp.Expr:
        """Lamperti's index: where it is finite, the density falls as r^−pull."""
        return limit(R * self.decay, R)

    def _at_border(self) -> None:
        if not is_integrable(self.decay - self.pull / R, R):
            raise Undecided("the far field is on a border that only finer terms decide")

    def recurrence(self, dim: int) -> str:
        if self.contraction > 1:
            return TRANSIENT
        if self.pull in (dim, dim - 2):
            self._at_border()
        return POSITIVE if self.pull > dim else NULL if self.pull >= dim - 2 else TRANSIENT

    def has_mean(self, size: sp.Expr, dim: int, decay: sp.Expr | None = None) -> bool:
        """Whether a function of r is integrable against this ray's tail, or against one of a given decay."""
        if (term := leading(size, R)).coefficient == 0:
            return True
        decay = self.decay if decay is None else decay
        share = limit((term.rate.diff(R) + (term.power + dim) / R) / decay, R)
        if share == 1 and self.pull.is_finite:
            self._at_border()
            return is_integrable(size * R ** (dim - 1 - self.pull), R)
        if share == 1:
            raise Undecided("it grows just as fast as the law's tail falls")
        return bool(share < 1 or not eventual_sign(size, R))


@dataclass(frozen=True)
class Tails:
    """The far fields of a line's two rays, or the one of a radial kernel."""

    rays: Sequence[FarField]
    dim: int
    widest: sp.Expr  # at least the variance of a step from anywhere

    @cached_property
    def _even(self) -> bool:
        first, last = self.rays[0], self.rays[-1]
        return first.contraction == last.contraction and (first.contraction != -1 or first == last)

    @cached_property
    def recurrence(self) -> str:
        first, last = (ray.contraction for ray in (self.rays[0], self.rays[-1]))
        if self._even:
            kinds = [ray.folded().recurrence(self.dim) for ray in self.rays]
        elif max(first, last) > 0:  # a side that overshoots only feeds the other
            kinds = [ray.recurrence(self.dim) for ray in self.rays if ray.contraction > 0]
        elif first * last in (1, sp.nan):
            raise Undecided("two steps far out neither shrink nor grow to leading order")
        else:
            kinds = [TRANSIENT if first * last > 1 else POSITIVE]
        kind = next(kind for kind in (TRANSIENT, NULL, POSITIVE) if kind in kinds)
        if kind == POSITIVE and not self.has_mean([sp.S.One] * len(self.rays)):
            return NULL  # the way back from an overshoot takes too long
        return kind

    def has_mean(self, sizes: Sequence[sp.Expr]) -> bool:
        """For a function given on each ray."""
        for k, (ray, size) in enumerate(zip(self.rays, sizes, strict=True)):
            if not (ray.folded().has_mean(size, self.dim) if self._even else self._side_has_mean(k, size)):
                return False
            if not ray.has_mean(size, self.dim, R / self.widest):
                raise Undecided("it may outgrow the tail of a single step")
        return True

    def _side_has_mean(self, k: int, size: sp.Expr) -> bool:
        own, other = self.rays[k], self.rays[1 - k]
        if not own.has_mean(size, 1):
            return False
        if other.contraction == -sp.oo:  # it throws the chain far onto this side
            landing, size = other.eta * eventually(other.slope, R) - R, eventually(size, R)
            if not other.has_mean(size.xreplace({R: landing}), 1):
                return False
            if other.has_mean((size * R**2 * (1 + 1 / eventually(own.slope, R))).xreplace({R: landing}), 1):
                return True
            raise Undecided("it grows about as fast as the tail that overshoots leave")
        if other.contraction >= 0:
            return True
        back = min(own.contraction, sp.S.Zero) * other.contraction
        near, far = (limit(ray.variance, R) for ray in (own, other))
        return own.has_mean(size, 1, R * (1 - back**2) / (far + other.contraction**2 * near))
