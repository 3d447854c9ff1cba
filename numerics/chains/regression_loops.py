"""The compiled energy, gradient and mini-batch oracle of quartic regression, for a block of chains."""

from typing import NamedTuple

import numpy as np
from numba import njit

from numerics.chains.codegen import DRAW, ENERGY, GRAD2, PITCH, R2, STATE
from numerics.chains.generator import INNER, Words, buffer, uniforms
from numerics.functions import Array
from numerics.sampling import design
from theory.model.regression import Regression

_SUMS = INNER | {"fastmath": {"contract", "reassoc"}}  # reordering lets a sum run in SIMD registers
_TILE = 2048  # entries in a tile of rows: it stays in cache, and BLAS does not start threads for it


class Tiles(NamedTuple):
    """The data, padded with zero rows to whole tiles."""

    a: Array  # (tile, row, coordinate)
    transposed: Array  # (tile, coordinate, row)
    y: Array  # (tile, row)
    rows: Array  # (row, coordinate)
    responses: Array
    ridge: float
    batch: int  # 0 for the exact gradient


class Scratch(NamedTuple):
    """One block's working arrays. Here a chain is a row, so that its coordinates are adjacent."""

    x: Array
    g: Array
    product: Array
    residuals: Array
    picks: Array


def tiled(data: Regression) -> Tiles:
    a, y = design(data)
    count = -(-len(y) // max(16, _TILE // data.dim))
    height = 8 * -(-len(y) // (8 * count))
    padding = -len(y) % height
    tiles = np.pad(a, ((0, padding), (0, 0))).reshape(-1, height, data.dim)
    responses = np.pad(y, (0, padding)).reshape(-1, height)
    return Tiles(tiles, tiles.transpose(0, 2, 1).copy(), responses, a, y, float(data.ridge), data.batch or 0)


def scratch(data: Tiles, width: int) -> Scratch:
    _, height, dim = data.a.shape
    x, g, product = (np.zeros((width, dim)) for _ in range(3))
    return Scratch(x, g, product, np.zeros((width, height)), buffer(width * data.batch))


@njit(**_SUMS)
def _full_pass(w: Array, data: Tiles, work: Scratch, with_gradient: bool) -> None:
    x, g, product, residuals, _ = work
    (width, dim), n = x.shape, len(data.responses)
    for c in range(width):
        w[ENERGY + c] = data.ridge * w[R2 + c] / 2
        for i in range(dim):
            g[c, i] = data.ridge * x[c, i]
    for tile in range(len(data.y)):
        np.dot(x, data.transposed[tile], residuals)
        y = data.y[tile]
        for c in range(width):
            total = 0.0
            for j in range(len(y)):
                residual = residuals[c, j] - y[j]
                cube = residual * residual * residual
                residuals[c, j] = cube
                total += cube * residual
            w[ENERGY + c] += total * (0.25 / n)
        if with_gradient:
            np.dot(residuals, data.a[tile], product)
            for c in range(width):
                for i in range(dim):
                    g[c, i] += product[c, i] * (1 / n)
    for c in range(width):
        total = 0.0
        for i in range(dim):
            total += g[c, i] * g[c, i]
        w[GRAD2 + c] = total


@njit(**_SUMS)
def _mini_batch(data: Tiles, work: Scratch, state: Words) -> None:
    x, g, _, _, picks = work
    (width, dim), a, y = x.shape, data.rows, data.responses
    uniforms(state, picks, width * data.batch)
    for c in range(width):
        for i in range(dim):
            g[c, i] = data.ridge * x[c, i]
    for b in range(data.batch):  # outermost, so that consecutive rounds do not wait for each other
        for c in range(width):
            j = np.uint64(np.int64(picks[b * width + c] * len(y)))
            residual = -y[j]
            for i in range(dim):
                residual += a[j, i] * x[c, i]
            weight = residual * residual * residual * (1 / data.batch)
            for i in range(dim):
                g[c, i] += weight * a[j, i]


@njit(**INNER)
def regression_oracle(w: Array, data: Tiles, work: Scratch, state: Words, energy: bool, gradient: bool) -> None:
    """Writes the draw, and on request F and ‖∇F‖², which take a pass over all the data."""
    x, g = work.x, work.g
    width, dim = x.shape
    for i in range(dim):
        for c in range(width):
            x[c, i] = w[STATE + PITCH * i + c]
    if energy or gradient or not data.batch:
        _full_pass(w, data, work, gradient or not data.batch)
    if data.batch:
        _mini_batch(data, work, state)
    for i in range(dim):
        for c in range(width):
            w[DRAW + PITCH * i + c] = g[c, i]
