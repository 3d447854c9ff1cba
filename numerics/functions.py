"""The floating-point view of an expression."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Array = NDArray[np.float64]


@lru_cache(maxsize=512)
def vectorised(expr: sp.Expr, *symbols: sp.Symbol) -> Callable[..., Array]:
    """Overflow gives inf or NaN silently; callers look for them."""
    # Huge exact numbers would become NumPy object arrays.
    plain = expr.xreplace({n: sp.Float(n, 17) for n in expr.atoms(sp.Rational) if max(abs(n.p), n.q) > 2**53})
    function = sp.lambdify(symbols, plain, "numpy", cse=True)

    def call(*args: Array | float) -> Array:
        arrays = [np.asarray(a, dtype=float) for a in args]
        with np.errstate(all="ignore"):
            value = np.asarray(function(*arrays), dtype=float)
        return np.broadcast_to(value, np.broadcast_shapes(*(a.shape for a in arrays)))

    return call


def roots(expr: sp.Expr, symbol: sp.Symbol, grid: Array) -> Array:
    """The sign changes that the grid shows, bisected to the last digit."""
    function = vectorised(expr, symbol)
    positive = function(grid) > 0
    found = np.flatnonzero(positive[:-1] != positive[1:])
    low, high = grid[found], grid[found + 1]
    for _ in range(64 if len(found) else 0):
        middle = (low + high) / 2
        left = (function(middle) > 0) == positive[found]
        low, high = np.where(left, middle, low), np.where(left, high, middle)
    return np.asarray(high)


def kinks(expr: sp.Expr, symbol: sp.Symbol, grid: Array) -> Array:
    """Where an absolute value, sign, maximum or minimum changes branch."""
    switches = {node.args[0] for node in expr.atoms(sp.Abs, sp.sign, sp.Heaviside)}
    switches |= {a - b for node in expr.atoms(sp.Max, sp.Min) for a in node.args for b in node.args}
    found = [roots(s, symbol, grid) for s in switches if s.free_symbols == {symbol}]
    points = np.unique(np.concatenate([np.empty(0), *found]))
    return np.asarray(points[np.diff(points, prepend=-np.inf) > 1e-12 * np.abs(points)])
