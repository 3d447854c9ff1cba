"""The quartic regression (3.7) on exact data, with its mini-batch oracle."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Number, read_integer, read_number


@dataclass(frozen=True, repr=False)
class Regression:
    """F(w) = mean of (aᵢ·w − yᵢ)⁴/4, plus ridge·‖w‖²/2. A row is (aᵢ, yᵢ).

    Batches are drawn uniformly with replacement. Without a batch size the gradient is exact.
    """

    rows: tuple[tuple[Fraction, ...], ...]
    ridge: sp.Expr
    batch: int | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[Iterable[Any]], ridge: Number = 0, batch: int | None = None) -> Self:
        try:
            rows = rows.tolist() if hasattr(rows, "tolist") else rows  # a NumPy array or a SymPy matrix
            exact = tuple(tuple(Fraction(value) for value in row) for row in rows)
        except (ValueError, OverflowError, TypeError):
            raise InputError("the data must be finite numbers") from None
        return cls(exact, read_number(ridge, "ridge"), None if batch is None else read_integer(batch, "batch"))

    def __post_init__(self) -> None:
        widths = {len(row) for row in self.rows}
        if len(widths) != 1 or min(widths) < 2:
            raise InputError("the data needs rows of one length: the covariates, then the response")
        if self.ridge < 0:
            raise InputError(f"ridge must not be negative, but is {self.ridge}")
        if self.batch is not None and not 1 <= self.batch <= len(self.rows):
            raise InputError(f"batch must be between 1 and the {len(self.rows)} rows, not {self.batch}")

    @property
    def dim(self) -> int:
        return len(self.rows[0]) - 1

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(repr(self.rows).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"Regression(sha256={self._digest}, ridge={self.ridge}, batch={self.batch})"

    def along(self, direction: tuple[Fraction, ...], s: sp.Symbol) -> tuple[sp.Expr, list[sp.Expr]]:
        """F and ∇F at w = s·direction, as polynomials in s."""
        n = len(self.rows)
        slopes = [sum(a * e for a, e in zip(row[:-1], direction, strict=True)) for row in self.rows]

        def mean_of_power(k: int, weights: list[Fraction]) -> sp.Expr:
            total = sp.S.Zero
            for j in range(k + 1):
                terms = zip(weights, slopes, self.rows, strict=True)
                moment = sum(w * z**j * (-row[-1]) ** (k - j) for w, z, row in terms)
                total += sp.binomial(k, j) * sp.Rational(moment) / n * s**j
            return total

        square = sp.Rational(sum(e * e for e in direction))
        value = mean_of_power(4, [Fraction(1)] * n) / 4 + self.ridge * square * s**2 / 2
        return value, [
            mean_of_power(3, [row[i] for row in self.rows]) + self.ridge * sp.Rational(e) * s
            for i, e in enumerate(direction)
        ]
