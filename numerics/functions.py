"""The floating-point view of an expression."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.printing.numpy import NumPyPrinter

from theory.errors import InputError, Undecided
from theory.model.kernel import Kernel
from theory.model.rewriting import without_overflow

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


def read_array(given: object, what: str) -> Array:
    """A caller's number, or sequence or array of numbers, as floats."""
    try:
        return np.array(list(given) if isinstance(given, Iterator) else given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a real number, or an array of them") from None


def is_beyond_floats(number: sp.Expr) -> bool:
    """Whether floating point would turn this exact number into 0 or infinity, or come close to that."""
    return number != 0 and not 1e-300 <= abs(float(number)) <= 1e300


def require_floats(kernel: Kernel) -> None:
    """Decline a kernel that would be another one in floating point, such as one whose step size would be 0."""
    numbers = {"eta": [kernel.eta], "beta": [kernel.beta], "sigma": [kernel.sigma]}
    numbers["a number in the envelope"] = kernel.envelope.atoms(sp.Rational)
    if isinstance(kernel.potential, sp.Expr):  # its constant term has no effect
        terms = (term for term in sp.Add.make_args(kernel.potential) if not term.is_number)
        numbers["a number in the potential"] = sp.Tuple(*terms).atoms(sp.Rational)
    for what, values in numbers.items():
        if any(map(is_beyond_floats, values)):
            raise Undecided(f"{what} is beyond the range of floating point, 1e-300 to 1e300")


class _Printer(NumPyPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: sp.Expr) -> str:
        """Huge exact numbers would become NumPy object arrays."""
        return f"({float(number)!r})".replace("inf", "1e999")

    def _print_Integer(self, number: sp.Expr) -> str:
        return str(number) if abs(number) < 2**31 else self._print_Rational(number)

    def _print_Heaviside(self, step: sp.Expr) -> str:
        """SymPy would solve the inequality first."""
        return f"heaviside({self._print(step.args[0])}, {self._print(step.args[1])})"

    def _print_erf(self, call: sp.Expr) -> str:
        return f"erf({self._print(call.args[0])})"


@lru_cache(maxsize=512)
def vectorised(expr: sp.Expr, *symbols: sp.Symbol) -> Callable[..., Array]:
    """Overflow gives inf or NaN silently; callers look for them."""
    if expr.has(sp.zoo, sp.Derivative):
        raise Undecided("a formula that we derived has no value in floating point")
    printer = _Printer({"fully_qualified_modules": False})
    names = {"erf": np.vectorize(math.erf, otypes=[float]), "heaviside": np.heaviside}
    function = sp.lambdify(symbols, without_overflow(expr), [names, "numpy"], printer, cse=True)

    def call(*args: Array | float) -> Array:
        arrays = [np.asarray(a, dtype=float) for a in args]
        with np.errstate(all="ignore"):
            value = np.asarray(function(*arrays), dtype=float)
        return np.broadcast_to(value, np.broadcast_shapes(*(a.shape for a in arrays)))

    return call


def roots(expr: sp.Expr, symbol: sp.Symbol, grid: Array) -> Array:
    """The sign changes that the grid shows, bisected to the last digit."""
    function = vectorised(expr, symbol)
    grid = grid[~np.isnan(values := function(grid))]
    positive = values[~np.isnan(values)] > 0
    found = np.flatnonzero(positive[:-1] != positive[1:])
    low, high = grid[found], grid[found + 1]
    for _ in range(64 if len(found) else 0):
        middle = (low + high) / 2
        left = (function(middle) > 0) == positive[found]
        low, high = np.where(left, middle, low), np.where(left, high, middle)
    return np.asarray(high)


def switches(expr: sp.Expr) -> list[sp.Expr]:
    """At their zeros an absolute value, sign, maximum or minimum changes branch, or a root or a divisor meets 0."""
    found = {node.args[0] for node in expr.atoms(sp.Abs, sp.sign, sp.Heaviside, sp.log)}
    found |= {a - b for node in expr.atoms(sp.Max, sp.Min) for a, b in combinations(node.args, 2)}
    found |= {p.base for p in expr.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    found |= {sp.cos(node.args[0]) for node in expr.atoms(sp.tan)}
    return sorted((u for u in found if u.free_symbols and not u.is_nonnegative), key=sp.default_sort_key)


def kinks(expr: sp.Expr, symbol: sp.Symbol, grid: Array) -> Array:
    found = [roots(s, symbol, grid) for s in switches(expr) if s.free_symbols == {symbol}]
    points = np.unique(np.concatenate([np.empty(0), *found]))
    return np.asarray(points[np.diff(points, prepend=-np.inf) > 1e-12 * np.abs(points)])
