"""Numbers kept as a sign and a logarithm, for integrands whose factors are beyond the range of floats.

At x = 100, exp(0.49x²) overflows and the normal density underflows, but their product is an ordinary number.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from numerics.functions import Array, vectorised
from theory.model.rewriting import without_overflow
from theory.model.symbols import R

_ROUNDING = 1e-15  # the relative error of a logarithm after a few operations
MAX_LOG = 1 / _ROUNDING  # a larger logarithm does not fix one digit of its number


class Logs(NamedTuple):
    """The numbers signs·exp(sizes). A number that is not defined has the size NaN."""

    signs: Array
    sizes: Array

    @classmethod
    def of(cls, values: Array) -> "Logs":
        with np.errstate(divide="ignore"):
            return cls(np.sign(values), np.log(np.abs(values)))

    def times(self, log_weights: Array) -> Array:
        """The products with exp(log_weights), as floats. A weight of 0 gives 0, whatever the number."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(log_weights > -np.inf, self.signs * np.exp(self.sizes + log_weights), 0.0)


def rounding_error(terms: Array, log_weights: Array) -> float:
    """A bound on what a sum loses because each of its terms was formed from the logarithm of a weight."""
    with np.errstate(invalid="ignore", over="ignore"):
        return float(np.where(terms != 0, np.abs(terms * log_weights) * _ROUNDING, 0.0).sum())


def normalised(logs: Array) -> Array:
    """The logarithms of probabilities, from those of weights."""
    shifted = logs - logs.max()
    return np.asarray(shifted - np.log(np.exp(shifted).sum()))


def in_logs(expr: sp.Expr, r: Array) -> Logs:
    """Evaluate a function of r. A value beyond floats is put together from the logarithms of its parts."""
    signs, sizes = map(np.array, Logs.of(vectorised(expr, R)(r)))
    lost = ~np.isfinite(sizes)
    if lost.any() and expr.args:
        with np.errstate(all="ignore"):
            rebuilt = _from_parts(expr, r[lost])
        if rebuilt is not None:
            known = ~np.isnan(rebuilt.sizes)
            signs[lost] = np.where(known, rebuilt.signs, signs[lost])
            sizes[lost] = np.where(known, rebuilt.sizes, sizes[lost])
    return Logs(signs, sizes)


def _from_parts(expr: sp.Expr, r: Array) -> Logs | None:
    """None for a function, such as the sine or the logarithm, that cannot take a value beyond floats."""
    if isinstance(expr, sp.exp):
        return Logs(np.ones_like(r), vectorised(expr.exp, R)(r))
    if isinstance(expr, sp.cosh | sp.sinh):
        return in_logs(without_overflow(expr), r) if expr.has(R) else None
    if expr.is_Pow:
        base, exponent = in_logs(expr.base, r), vectorised(expr.exp, R)(r)
        signs = np.where(base.signs == 0, 1.0, base.signs) ** exponent
        return Logs(signs, np.where(np.isnan(signs), np.nan, base.sizes * exponent))
    if not isinstance(expr, sp.Abs | sp.Mul | sp.Add | sp.Max | sp.Min):
        return None
    parts = [in_logs(arg, r) for arg in expr.args]
    if isinstance(expr, sp.Abs):
        return Logs(np.abs(parts[0].signs), parts[0].sizes)
    if expr.is_Mul:
        return Logs(np.prod([part.signs for part in parts], axis=0), np.sum([part.sizes for part in parts], axis=0))
    return _sum(parts) if expr.is_Add else _extreme(parts, largest=isinstance(expr, sp.Max))


def _sum(parts: Sequence[Logs]) -> Logs:
    top = np.max([part.sizes for part in parts], axis=0)
    scaled = Logs.of(np.sum([part.times(-top) for part in parts], axis=0))
    return Logs(scaled.signs, scaled.sizes + top)


def _extreme(parts: Sequence[Logs], *, largest: bool) -> Logs:
    signs, sizes = np.array([part.signs for part in parts]), np.array([part.sizes for part in parts])
    rising = np.lexsort((np.where(signs == 0, 0.0, signs * sizes), signs), axis=0)
    chosen = rising[-1 if largest else 0], np.arange(signs.shape[1])
    return Logs(signs[chosen], np.where(np.isnan(sizes).any(axis=0), np.nan, sizes[chosen]))
