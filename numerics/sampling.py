"""Vectorised draws from a kernel. States are arrays of shape (chains, dim)."""

from functools import lru_cache

import numpy as np
import sympy as sp

from numerics.functions import Array, read_array, vectorised
from theory.errors import InputError
from theory.model.derivatives import derivative
from theory.model.expressions import Number, read_integer
from theory.model.kernel import Kernel, require_kernel
from theory.model.regression import Regression
from theory.model.symbols import ETA, GRAD, F, G, R


@lru_cache(maxsize=8)
def design(data: Regression) -> tuple[Array, Array]:
    """The covariates and the responses."""
    rows = np.array(data.rows, dtype=float)
    return np.ascontiguousarray(rows[:, :-1]), rows[:, -1].copy()


def read_seed(given: Number) -> int:
    if (seed := read_integer(given, "seed")) < 0:
        raise InputError(f"the seed must not be negative, but is {seed}")
    return seed


def coordinate_index(symbol: sp.Symbol) -> int:
    return int(symbol.name[1:] or 1) - 1


def evaluate(kernel: Kernel, expr: sp.Expr, x: Array, draw: Array | None = None) -> Array:
    """An expression in the state. Without an oracle draw, `g` is the gradient's norm."""

    def value(symbol: sp.Symbol) -> Array | float:
        if symbol == ETA:
            return float(kernel.eta)
        if symbol == F:
            return energy(kernel, x)
        if symbol in (R, G, GRAD):
            vector = x if symbol == R else draw if symbol == G and draw is not None else gradient(kernel, x)
            return np.asarray(np.linalg.norm(vector, axis=1))
        return x[:, coordinate_index(symbol)]

    symbols = sorted(expr.free_symbols, key=str)
    return np.broadcast_to(vectorised(expr, *symbols)(*map(value, symbols)), len(x))


def energy(kernel: Kernel, x: Array) -> Array:
    if not isinstance(data := kernel.potential, Regression):
        return evaluate(kernel, data, x)
    a, y = design(data)
    return np.asarray((((x @ a.T - y) ** 2) ** 2).mean(axis=1) / 4 + float(data.ridge) * (x * x).sum(axis=1) / 2)


def gradient(kernel: Kernel, x: Array) -> Array:
    if isinstance(data := kernel.potential, Regression):
        a, y = design(data)
        residual = x @ a.T - y
        return np.asarray((residual * residual * residual) @ a / len(y) + float(data.ridge) * x)
    total = np.zeros_like(x)
    for symbol in data.free_symbols:
        if symbol == R:
            scale = evaluate(kernel, derivative(data, R) / R, x)
            total += np.where(x.any(axis=1), scale, 0.0)[:, None] * x
        else:
            total[:, coordinate_index(symbol)] += evaluate(kernel, derivative(data, symbol), x)
    return total


def oracle(kernel: Kernel, x: Array, rng: np.random.Generator) -> Array:
    data = kernel.potential
    if isinstance(data, Regression) and data.batch is not None:
        a, y = design(data)
        picks = rng.integers(len(y), size=(len(x), data.batch))
        residual = np.einsum("cbd,cd->cb", a[picks], x) - y[picks]
        return np.asarray(np.einsum("cb,cbd->cd", residual**3, a[picks]) / data.batch + float(data.ridge) * x)
    return gradient(kernel, x) + (float(kernel.sigma) * rng.standard_normal(x.shape) if kernel.sigma else 0)


def tamed_drift(kernel: Kernel, x: Array, rng: np.random.Generator) -> Array:
    """One draw of −g/(1 + η^α A) at each state."""
    draw = oracle(kernel, x, rng)
    return -draw / evaluate(kernel, kernel.denominator, x, draw)[:, None]


def sample(kernel: Kernel, start: Array, rng: np.random.Generator, steps: int = 1) -> Array:
    """The states after some steps. A chain that diverges ends as inf or NaN."""
    require_kernel(kernel)
    x, eta = read_array(start, "start"), float(kernel.eta)
    if x.shape[1:] != (kernel.dim,):
        raise InputError(f"start must have a row for each chain, so the shape (chains, {kernel.dim}), not {x.shape}")
    if not hasattr(rng, "standard_normal"):
        raise InputError("rng must be a NumPy generator, such as numpy.random.default_rng(0)")
    if (steps := steps if isinstance(steps, int) else read_integer(steps, "steps")) < 0:
        raise InputError(f"steps must not be negative, but is {steps}")
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(steps):
            noise = np.sqrt(2 * eta / float(kernel.beta)) * rng.standard_normal(x.shape)
            x = x + eta * tamed_drift(kernel, x, rng) + noise
    return x
