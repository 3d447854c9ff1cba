"""The transition density of a kernel, in the position on a line and else in the radius."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
import scipy  # its subpackages load when they are used

from numerics.functions import Array, Indices, vectorised
from numerics.quadrature.draws import compress, draws
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import Radial, signed
from theory.errors import Undecided
from theory.model.symbols import G, R

BAND = 20.0  # standard deviations: a single jump of chance 1e-87 is dropped
_MAX_ENTRIES = 4e7
_ROWS = 500  # at a time, to bound the memory
_ENTRIES = 40_000  # at a time, to stay in the processor's cache
_NEAR = 32.0  # up to here 54 terms of a Bessel function's series reach the last digit


@dataclass(frozen=True)
class Steps:
    """From each state, a mixture of Gaussian steps; and the two diagnostics of Experiment 2."""

    means: Array  # (states, components); for a radial kernel only the size matters
    weights: Array
    variance: Array
    mean_shift: Array
    noise_variance: Array


def typical_step(view: Radial, x: Array) -> tuple[Array, Array]:
    """The mean move and the variance of a coordinate. They are exact for a deterministic denominator."""
    kernel = view.kernel
    eta, denominator = float(kernel.eta), signed(view.typical_denominators, x)
    with np.errstate(all="ignore"):
        move = -eta * np.sign(x) * signed(view.slopes, x) / denominator
        return move, 2 * eta / float(kernel.beta) + (eta * float(kernel.sigma) / denominator) ** 2


def steps(view: Radial, x: Array, order: int) -> Steps:
    kernel = view.kernel
    eta, sigma, langevin = float(kernel.eta), float(kernel.sigma), float(2 * kernel.eta / kernel.beta)
    if not kernel.random_denominator:
        move, variance = typical_step(view, x)
        noise = eta * kernel.dim * (sigma / view.values(kernel.denominator, x)) ** 2
        return Steps((x + move)[:, None], np.ones((len(x), 1)), variance, np.zeros_like(x), noise)
    count = min(40, order // 2 + int(12 * eta * sigma / np.sqrt(langevin)))
    parts = []
    for ray, denominator in zip(kernel.rays[::-1], view.profiles(kernel.denominator)[::-1], strict=True):
        radii = np.abs(x[np.sign(x) == ray.side])
        for r in np.array_split(radii, -(-len(radii) // _ROWS)) if len(radii) else ():
            slope = vectorised(ray.slope, R)(r)
            rule = draws(kernel, r, slope, order, ray)
            size = rule.norm / rule.values(denominator)
            inward, across = size * rule.cosine, size**2 * (1 - rule.cosine**2)
            ahead = rule.radius - eta * inward
            landing = ray.side * ahead if kernel.dim == 1 else ahead**2 + eta**2 * across
            means, weights = compress(landing.reshape(len(r), -1), rule.weights.reshape(len(r), -1), count)
            mean = rule.mean(inward)
            shift = np.abs(mean - slope / vectorised(denominator, R, G)(r, np.abs(slope)))
            noise = eta * rule.mean((inward - mean[:, None, None]) ** 2 + across)
            means = means if kernel.dim == 1 else np.sqrt(np.abs(means))
            parts.append((means, weights, np.full(len(r), langevin), shift, noise))
    return Steps(*map(np.concatenate, zip(*parts, strict=True)))


def landing(dim: int, means: Array, variance: Array) -> Array:
    """Where the next state is most likely to be, roughly."""
    with np.errstate(over="ignore"):
        return means if dim == 1 else np.hypot(means, np.sqrt((dim - 1) * variance))


def _horner(terms: Array, t: Array) -> Array:
    total = np.full_like(t, terms[-1])
    for term in terms[-2::-1]:
        total *= t
        total += term
    return total


def _log_bessel(order: float, z: Array) -> Array:
    """log(I(z)·e^−z). Taylor's and Hankel's series are quicker than SciPy, and Debye's serves where it underflows."""
    k, near, far = np.arange(1, 54), z < _NEAR, z >= max(_NEAR, 30 + order**2)
    taylor = np.cumprod(np.append(1, 1 / (k * (k + order))))
    hankel = np.trim_zeros(np.cumprod(np.append(1, ((2 * k - 1) ** 2 - 4 * order**2) / (8 * k))[:17]))
    logs, small, large, middle = np.empty_like(z), z[near], z[far], ~(near | far)
    with np.errstate(divide="ignore"):
        logs[near] = np.log(_horner(taylor, small**2 / 4)) + order * np.log(small / 2) - small - math.lgamma(order + 1)
        logs[far] = np.log(_horner(hankel, 1 / large) / np.sqrt(2 * np.pi * large))
        if middle.any():
            logs[middle] = np.log(scipy.special.ive(order, z[middle]))
    if (tiny := middle & (logs < -650)).any():
        root = np.hypot(order, z[tiny])
        p = (order / root) ** 2
        series = 1 + (3 - 5 * p) / (24 * root) + (81 - 462 * p + 385 * p**2) / (1152 * root**2)
        logs[tiny] = root - z[tiny] - order * np.arcsinh(order / z[tiny]) + np.log(series / np.sqrt(2 * np.pi * root))
    return np.asarray(logs)


def _log_density(dim: int, mean: Array, variance: Array, y: Array) -> Array:
    """Normal on a line, and else noncentral chi."""
    if dim == 1:
        return np.asarray(-((y - mean) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2)
    m, order = np.maximum(np.abs(mean), 1e-9 * np.sqrt(variance)), dim / 2 - 1
    logs = order * np.log(y / m) - (y - m) ** 2 / (2 * variance) + _log_bessel(order, y * m / variance)
    return np.asarray(np.log(y / variance) + logs)


def likely(dim: int, step: Steps) -> tuple[Array, Array]:
    """From each state, the lowest and the highest place that a step has a chance of reaching."""
    centres, reach = landing(dim, step.means, step.variance[:, None]), BAND * np.sqrt(step.variance)
    return centres.min(axis=1) - reach, centres.max(axis=1) + reach


def reversible(dim: int, step: Steps, x: Array, stretch: float) -> tuple[Array, Array]:
    """Also the places whose likely steps come to it: a chain leaves a deep well by such steps in reverse."""
    low, high = likely(dim, step)
    margin = BAND * np.sqrt(step.variance.max())
    first = x[np.minimum(np.searchsorted(np.maximum.accumulate(high), x), len(x) - 1)]
    last = x[np.maximum(np.searchsorted(np.minimum.accumulate(low[::-1])[::-1], x, side="right") - 1, 0)]
    low, high = (
        np.minimum(np.minimum(low, first - margin / 4), x - margin),
        np.maximum(np.maximum(high, last + margin / 4), x + margin),
    )
    return x + stretch * (low - x), x + stretch * (high - x)


def pattern(targets: Panels, ends: tuple[Array, Array]) -> tuple[Indices, Indices]:
    """For each state, its first target and their number."""
    first = np.searchsorted(targets.nodes, ends[0])
    return first, np.searchsorted(targets.nodes, ends[1]) - first


def matrix(dim: int, step: Steps, targets: Panels, ends: tuple[Array, Array] | None = None) -> "scipy.sparse.csr_array":
    """The chance of moving from each state to each node's share of the line. Given `ends`, its logarithm."""
    first, counts = pattern(targets, ends or likely(dim, step))
    if counts.sum() * step.means.shape[1] ** 0.5 > _MAX_ENTRIES:
        raise Undecided("the grid that it needs is past the size limit")
    starts, rows = np.concatenate([[0], np.cumsum(counts)]), np.repeat(np.arange(len(counts)), counts)
    columns = np.arange(starts[-1]) - starts[rows] + first[rows]
    entries = np.empty(len(rows))
    for part in (slice(k, k + _ENTRIES) for k in range(0, len(rows), _ENTRIES)):
        at, y, widths = rows[part], targets.nodes[columns[part]], targets.weights[columns[part]]
        variance, components = step.variance[at], zip(step.means.T, step.weights.T, strict=True)
        terms = ((w[at], _log_density(dim, m[at], variance, y)) for m, w in components)
        with np.errstate(divide="ignore", over="ignore"):
            if ends:
                entries[part] = reduce(np.logaddexp, (np.log(w) + logs for w, logs in terms)) + np.log(widths)
            else:
                entries[part] = sum(w * np.exp(logs) for w, logs in terms) * widths
    return scipy.sparse.csr_array((entries, columns, starts), shape=(len(counts), len(targets.nodes)))
