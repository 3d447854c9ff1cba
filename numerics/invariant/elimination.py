"""The long-run law of a finite chain, by GTH elimination: in blocks of floats, or else in logarithms.

Nothing is ever subtracted, so a probability of 1e-30 has the same relative accuracy as one of 1/2.
"""

import numpy as np
import scipy  # its subpackages load when they are used
from numpy.lib.stride_tricks import as_strided

from numerics.functions import Array, Indices
from theory.errors import Undecided

_BLOCK, _SMALL = 128, 16  # states
_MAX_WINDOW = 7000
_MAX_WORK = 1.5e9  # sums of logarithms
_FLOOR = 1e-250  # every state leaks this much, so that each pivot is positive


def _visits(within: Array, leaving: Array) -> Array:
    """(I − P)⁻¹ on a block, by halves. Each pivot is the sum of the ways out of its state."""
    if (n := len(leaving)) > _SMALL:
        a, b = slice(n // 2), slice(n // 2, n)
        inner = _visits(within[b, b], within[b, a].sum(axis=1) + leaving[b])
        entering, exits = within[a, b] @ inner, inner @ within[b, a]
        outer = _visits(within[a, a] + entering @ within[b, a], leaving[a] + entering @ leaving[b])
        found = np.empty((n, n))
        found[a, a], found[a, b], found[b, a] = outer, outer @ entering, exits @ outer
        found[b, b] = inner + exits @ found[a, b]
        return found
    table, ways_out = np.hstack([within, leaving[:, None], np.eye(n)]), (np.arange(2 * n + 1) <= n) * 1.0
    for i, row in enumerate(table):
        row[i] = 0
        row /= row @ ways_out
        through = table[:, i, None] * row
        table[:, i] = 0
        table += through
    return table[:, n + 1 :]


def long_run_law(moves: "scipy.sparse.csr_array", leak: Array) -> tuple[Array, float]:
    """The law given survival, and the chance a step of leaking. What a row lacks of 1 stays in its state.

    It is for a chain that crosses between its wells far more often than the floor lets it leak.
    """
    n, pairs = len(leak), moves.tocoo()
    coupled = np.arange(n)
    np.minimum.at(coupled, np.maximum(pairs.row, pairs.col), np.minimum(pairs.row, pairs.col))
    if (np.arange(n) - coupled).max() > _MAX_WINDOW:
        raise Undecided(f"one step spans more than the limit of {_MAX_WINDOW} grid points")
    lost, low, window, blocks = leak + _FLOOR, n, np.zeros((0, 0)), []
    for high in range(n, 0, -_BLOCK):
        cut = max(high - _BLOCK, 0)
        if (reach := int(coupled[cut:high].min())) < low:
            grown = moves[reach:high, reach:high].toarray()
            grown[low - reach :, low - reach :] = window
            window, low = grown, reach
        k = cut - low
        visits = _visits(window[k:, k:], window[k:, :k].sum(axis=1) + lost[cut:high])
        entering, exits = window[:k, k:].copy(), visits @ window[k:, :k]
        lost[low:cut] += entering @ (visits @ lost[cut:high])
        window = window[:k, :k]
        window += entering @ exits
        blocks.append((slice(low, cut), slice(cut, high), entering, visits, exits))
    law = np.full(n, 1 / n)
    for _ in range(200):  # inverse iteration; a small leak needs two rounds
        time = law.copy()
        for rest, block, _, _, exits in blocks:
            time[rest] += time[block] @ exits
        for rest, block, entering, visits, _ in reversed(blocks):
            time[block] = (time[block] + time[rest] @ entering) @ visits
        before, law = law, time / time.sum()
        if np.allclose(law, before, rtol=1e-11, atol=1e-200):
            return law, float(law @ leak)
    raise Undecided("the chain leaves too fast to settle")


def _log_sum(logs: Array) -> float:
    top = logs.max(initial=-np.inf)
    return float(top + np.log(np.exp(logs - top).sum())) if top > -np.inf else -np.inf


def require_affordable(first: Indices, counts: Indices) -> None:
    states = np.arange(len(first))
    down, up = np.maximum(states - first, 1), np.maximum(first + counts - states, 1)
    if (down * up).sum() > _MAX_WORK or len(states) * int((down + up).max()) > _MAX_WINDOW**2:
        raise Undecided("its wells are too deep and far apart for the size limit")


def log_law(logs: "scipy.sparse.csr_array") -> Array:
    """The logarithms of the invariant law, from those of the moves' chances. No chance is too small for it."""
    n, pairs = logs.shape[0], logs.tocoo()
    band = int(np.abs(pairs.row - pairs.col).max())
    store = np.full((n + 1) * (2 * band + 1), -np.inf)
    table = as_strided(store[band:], (n, n), (2 * band * store.itemsize, store.itemsize))  # valid within the band
    table[pairs.row, pairs.col] = pairs.data
    sources, targets = np.arange(n), np.arange(n)  # the lowest state that leads to each or above, and that they lead to
    np.minimum.at(sources, pairs.col, pairs.row)
    np.minimum.at(targets, pairs.row, pairs.col)
    sources, targets = (np.minimum.accumulate(lowest[::-1])[::-1] for lowest in (sources, targets))
    for k in range(n - 1, 0, -1):
        rows, columns = slice(sources[k], k), slice(targets[k], k)
        if (leaving := _log_sum(table[k, columns])) == -np.inf:
            raise Undecided("the grid does not link the chain's wells")
        table[rows, k] -= leaving
        np.logaddexp(table[rows, columns], table[rows, k, None] + table[k, columns], out=table[rows, columns])
    law = np.zeros(n)
    for k in range(1, n):
        law[k] = _log_sum(law[sources[k] : k] + table[sources[k] : k, k])
    return np.asarray(law - _log_sum(law))
