"""What one step does as ‖x‖ → ∞ along a ray. Each limit is exact, and is taken when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import leading_term
from theory.model.symbols import R

POSITIVE, NULL, TRANSIENT = "positive recurrent", "null recurrent", "transient"


@dataclass(frozen=True)
class FarField:
    slope: sp.Expr  # the inward tamed drift, in r
    eta: sp.Expr

    @cached_property
    def _leading(self) -> tuple[sp.Expr, sp.Expr]:
        return leading_term(self.slope, R)

    @property
    def order(self) -> sp.Expr:
        return self._leading[1]

    def over(self, power: int) -> sp.Expr:
        """The limit of the drift over r^power."""
        coefficient, order = self._leading
        return sp.oo * sp.sign(coefficient) if order > power else coefficient if order == power else sp.S.Zero

    @property
    def contraction(self) -> sp.Expr:
        """One step multiplies x by this."""
        return 1 - self.eta * self.over(1)

    def rate(self, q: sp.Expr | int) -> sp.Expr:
        """(4.4) holds for some C if c is below this, and for none if c is above it: the noise has bounded variance."""
        return (1 - sp.Abs(self.contraction) ** q) / self.eta

    def recurrence(self, dim: int, beta: sp.Expr) -> str:
        """For a radial chain whose noise has variance 2η/β far out. Slow drifts go by Lamperti's criterion."""
        if sp.Abs(self.contraction) > 1:
            return TRANSIENT
        pull = beta * self.over(-1)
        if pull in (dim, dim - 2) or self.contraction == -1:
            raise Undecided("the chain is on the border between two kinds of recurrence")
        return POSITIVE if pull > dim else NULL if pull > dim - 2 else TRANSIENT
