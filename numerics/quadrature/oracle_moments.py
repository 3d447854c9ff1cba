"""Experiment 2's diagnostics at given states: ‖E b̂ − bᵀ‖ and η·E‖b̂ − E b̂‖², over the oracle's draw."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy  # its subpackages load when they are used

from numerics.functions import Array, vectorised
from numerics.sampling import design, evaluate, gradient
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.model.symbols import GRAD, G

_DRAWS = 256  # mini-batches in each of two independent halves
_ENTRIES = 2**17  # in a working array


def has_noise(kernel: Kernel) -> bool:
    return kernel.potential.batch is not None if isinstance(kernel.potential, Regression) else bool(kernel.sigma > 0)


def affordable_states(kernel: Kernel) -> int:
    """How many states take about a second at most."""
    data = kernel.potential
    if not isinstance(data, Regression):
        return 2**13 if kernel.random_denominator else max(2**11, min(2**16, 2**23 // kernel.dim))
    return 2**10 if kernel.random_denominator else max(2**10, min(2**15, 2**24 // len(data.rows)))


def oracle_moments(kernel: Kernel, x: Array, rng: np.random.Generator) -> Array:
    """Rows: the mean shift, the noise variance, and the size of the bias that each of them may have."""
    data = kernel.potential
    size = len(data.rows) if isinstance(data, Regression) else kernel.dim
    if kernel.random_denominator:
        size += 2 * _DRAWS * (kernel.dim if isinstance(data, Regression) else 2)
    parts = np.array_split(x, min(len(x), 1 + len(x) * size // _ENTRIES))
    with np.errstate(all="ignore"):
        moments = np.concatenate([_moments(kernel, part, rng) for part in parts], axis=1)
    moments[1::2] *= float(kernel.eta)
    return moments


def _moments(kernel: Kernel, x: Array, rng: np.random.Generator) -> Array:
    data = kernel.potential
    if not kernel.random_denominator:
        moments = np.zeros((4, len(x)))
        moments[1] = _oracle_variance(kernel, x) / evaluate(kernel, kernel.denominator, x) ** 2
        return moments
    if isinstance(data, Regression):
        return _sampled(kernel, data, x, rng)
    fine, coarse = (_integrated(kernel, x, nodes) for nodes in (12, 8))
    return np.concatenate([fine, fine - coarse])


def _oracle_variance(kernel: Kernel, x: Array) -> Array | float:
    if not isinstance(data := kernel.potential, Regression):
        return kernel.dim * float(kernel.sigma) ** 2
    a, y = design(data)
    cubes = (residuals := x @ a.T - y) * residuals * residuals
    single = (cubes * cubes) @ (a * a).sum(axis=1) / len(y) - ((cubes @ a / len(y)) ** 2).sum(axis=1)
    return np.asarray(np.maximum(single, 0) / data.batch)


def _retained(kernel: Kernel, x: Array) -> Callable[[Array], Array]:
    """1/denominator, as a function of draws' norms with a row for each state."""
    symbols = sorted(kernel.denominator.free_symbols - {G}, key=str)
    values = [evaluate(kernel, symbol, x)[:, None] for symbol in symbols]
    function = vectorised(1 / kernel.denominator, G, *symbols)
    return lambda norms: function(norms, *values)


@lru_cache(maxsize=16)
def _gaussian_rule(dim: int, nodes: int) -> tuple[Array, Array, Array]:
    """Nodes and weights for a standard normal's first coordinate and the squared norm of the others."""
    # Equal spacing loses less than Gauss's rule at an envelope's kinks.
    along = np.linspace(-7, 7, nodes * (64 if dim == 1 else 6))
    across, weights = np.zeros(1), np.ones(1)
    if dim > 1:  # Gauss–Laguerre for χ², from the recurrence, since Γ(d/2) overflows
        shape, k = (dim - 1) / 2, np.arange(nodes)
        roots, vectors = scipy.linalg.eigh_tridiagonal(2 * k + shape, np.sqrt(k * (k + shape - 1))[1:])
        across, weights = 2 * roots, vectors[0] ** 2
    weights = np.outer(np.exp(-(along**2) / 2), weights).ravel()
    return np.repeat(along, len(across)), np.tile(across, len(along)), weights / weights.sum()


def _integrated(kernel: Kernel, x: Array, nodes: int) -> Array:
    """By symmetry E b̂ is parallel to ∇F, so two dimensions of quadrature serve for any d."""
    along, across, weights = _gaussian_rule(kernel.dim, nodes)
    sigma, norm, retained = float(kernel.sigma), evaluate(kernel, GRAD, x)[:, None], _retained(kernel, x)
    parallel, transverse = norm + sigma * along, sigma**2 * across
    factor = retained(np.sqrt(parallel**2 + transverse))
    drift = parallel * factor
    mean = (drift * weights).sum(axis=1, keepdims=True)
    variance = (((drift - mean) ** 2 + transverse * factor**2) * weights).sum(axis=1)
    return np.array([np.abs(mean - norm * retained(norm))[:, 0], variance])


def _sampled(kernel: Kernel, data: Regression, x: Array, rng: np.random.Generator) -> Array:
    """Fresh mini-batches at each state.

    A sample mean's norm is too large on average. One half's mean, projected on the other's direction, is too small,
    by twice as much to first order. So a third of the gap corrects the bias, and also measures what can be left.
    """
    a, y = design(data)
    batch, exact, retained = data.batch or 1, gradient(kernel, x), _retained(kernel, x)
    draws = np.empty((len(x), 2 * _DRAWS, kernel.dim))
    starts = batch * np.arange(2 * _DRAWS + 1)
    for k, w in enumerate(x):
        picks = rng.integers(len(y), size=starts[-1])
        weights = scipy.sparse.csr_array((((a @ w - y) ** 3 / batch)[picks], picks, starts), shape=(2 * _DRAWS, len(y)))
        draws[k] = weights @ a + float(data.ridge) * w
    factor = retained(np.sqrt(np.einsum("sbd,sbd->sb", draws, draws)))
    drift = draws * factor[:, :, None]
    tamed = exact * retained(np.linalg.norm(exact, axis=1, keepdims=True))

    def shift(half: slice) -> Array:
        # E[factor·g] = Cov(factor, g) + E[factor]·∇F, and the known mean ∇F takes most of the noise away.
        level = factor[:, half].mean(axis=1, keepdims=True)
        covariance = np.einsum("sb,sbd->sd", factor[:, half] - level, draws[:, half]) / (_DRAWS - 1)
        return np.asarray(covariance + level * exact - tamed)

    first, second = shift(slice(_DRAWS)), shift(slice(_DRAWS, None))
    upper = np.linalg.norm(first + second, axis=1) / 2
    inverse = sum(1 / np.maximum(np.linalg.norm(half, axis=1), 1e-150) for half in (first, second))
    gap = upper - (first * second).sum(axis=1) * inverse / 2
    return np.array([upper - gap / 3, drift.var(axis=1, ddof=1).sum(axis=1), gap / 3, np.zeros(len(x))])
