"""The localized envelopes of Definition 3.5, as functions of a growth indicator."""

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Functions, power


def pos(a: sp.Expr) -> sp.Expr:
    return sp.Max(0, a)


def soft(a: sp.Expr, inner: sp.Expr, theta: sp.Expr) -> sp.Expr:
    if inner.is_negative:
        raise InputError(f"the threshold R must not be negative, but is {inner}")
    if theta.is_number and not 0 < theta <= 1:
        raise InputError(f"theta must be in (0, 1], not {theta}")
    return power(pos(a - inner), theta)


def hard(a: sp.Expr, outer: sp.Expr) -> sp.Expr:
    if outer.is_negative:
        raise InputError(f"the threshold S must not be negative, but is {outer}")
    return pos(a - outer)


def hybrid(a: sp.Expr, inner: sp.Expr, outer: sp.Expr, theta: sp.Expr) -> sp.Expr:
    return soft(a, inner, theta) + hard(a, outer)


class Thresholds:
    """Records the indicator and thresholds that an envelope is written with, as it is read."""

    def __init__(self) -> None:
        self.found: list[tuple[sp.Expr, sp.Expr | None, sp.Expr | None]] = []

    def functions(self) -> Functions:
        def read_soft(a: sp.Expr, inner: sp.Expr, theta: sp.Expr) -> sp.Expr:
            self.found.append((a, inner, None))
            return soft(a, inner, theta)

        def read_hard(a: sp.Expr, outer: sp.Expr) -> sp.Expr:
            self.found.append((a, None, outer))
            return hard(a, outer)

        def read_hybrid(a: sp.Expr, inner: sp.Expr, outer: sp.Expr, theta: sp.Expr) -> sp.Expr:
            return read_soft(a, inner, theta) + read_hard(a, outer)

        return {"soft": (3, read_soft), "hard": (2, read_hard), "hybrid": (4, read_hybrid)}

    def unique(self) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
        """(Ā, R, S) if there is one of each at most. Soft alone has S = ∞; hard alone has R = S."""
        indicators, inners, outers = ({row[i] for row in self.found} - {None} for i in range(3))
        if len(indicators) != 1 or len(inners) > 1 or len(outers) > 1:
            return None
        outer = outers.pop() if outers else sp.oo
        return indicators.pop(), inners.pop() if inners else outer, outer
