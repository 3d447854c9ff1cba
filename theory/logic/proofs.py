"""Exact proofs of scalar inequalities, by rewriting a region in nonnegative slack variables.

If a rational function of nonnegative variables has no negative coefficient above or below the
line, it is nonnegative. Each step names the cases that cover its region; the algebra is checked
here, and what the cases take from a textbook is listed in `uses`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

Case = Mapping[sp.Expr, sp.Expr]


def slacks(count: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Dummy("s", positive=True) for _ in range(count))


def between(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A general point between two values. The ends follow by continuity."""
    (s,) = slacks(1)
    return (low + high * s) / (1 + s)


def above(low: sp.Expr) -> sp.Expr:
    return low + slacks(1)[0]


def nonnegative(expr: sp.Expr) -> bool:
    """True if that is evident from the coefficients. False means only that it is not evident."""
    top, bottom = (sp.expand(part) for part in sp.fraction(sp.together(expr)))
    return any(
        all((sign * term).is_nonnegative for part in (top, bottom) for term in sp.Add.make_args(part))
        for sign in (1, -1)
    )


@dataclass(frozen=True)
class Step:
    statement: str
    holds: bool
    uses: str = ""

    def __str__(self) -> str:
        return self.statement + (f" [uses: {self.uses}]" if self.uses else "") + ("" if self.holds else " FAILS")


def inequality(statement: str, small: sp.Expr, large: sp.Expr, *cases: Case, uses: str = "") -> Step:
    """small ≤ large in every case. A case's substitutions apply in order, so later ones see earlier ones."""
    gap = sp.S(large - small)
    return Step(statement, all(nonnegative(gap.subs(list(case.items()))) for case in cases or ({},)), uses)


def identity(statement: str, left: sp.Expr, right: sp.Expr, uses: str = "") -> Step:
    gap = sp.S(left - right)
    return Step(statement, sp.expand(gap) == 0 or sp.simplify(gap) == 0, uses)
