"""The compiled view of a kernel: blocks of chains that step together, each block with its own random streams."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numba
import numpy as np
import sympy as sp
from numba import njit

from numerics.chains.codegen import (
    DRAW,
    G2,
    GAIN,
    GRAD2,
    LANES,
    PITCH,
    R2,
    SPREAD,
    STATE,
    gradient_loops,
    taming_loops,
)
from numerics.chains.generator import INNER, OPTIONS, Words, buffer, normals, seeded
from numerics.chains.regression_loops import Scratch, Tiles, regression_oracle, scratch, tiled
from numerics.functions import Array
from theory.errors import InputError
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.model.symbols import GRAD, F

ESCAPE = 1e12  # a chain has diverged once ‖x‖ is this many times the largest of 1, its start and its noise
_WORK = 3e7  # coordinate updates between returns to Python, which is when Ctrl-C is heard

Mapper = Callable[[Callable[[Any], int], Iterable[Any]], Iterable[int]]


def threads() -> int:
    """All available cores, or NUMBA_NUM_THREADS, which joblib lowers in its workers."""
    return int(numba.config.NUMBA_NUM_THREADS)


@njit(**INNER)
def _square_norm(w: Array, target: int, source: int, width: int, dim: int) -> None:
    for c in range(width):
        w[np.uint64(target + c)] = w[np.uint64(source + c)] ** 2
    for i in range(1, dim):
        for c in range(width):
            w[np.uint64(target + c)] += w[np.uint64(source + PITCH * i + c)] ** 2


@njit(**INNER)
def _move(w: Array, noise: Array, i: int, width: int) -> None:
    """Coordinate i. A signed index might count from the end, which keeps a loop out of SIMD registers."""
    for c in range(width):
        at = np.uint64(STATE + PITCH * i + c)
        x = w[at] + w[SPREAD + c] * noise[np.uint64(width * i + c)] - w[GAIN + c] * w[at + np.uint64(DRAW - STATE)]
        w[at] = x
        w[R2 + c] += x * x


@njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)
def _advance(
    w: Array,
    sums: Array,
    noise: Array,
    state: Words,
    work: Scratch,
    width: int,
    data: Tiles | None,
    dim: int,
    sigma: float,
    escape: float,
    gradient: Any,
    gradient_constants: Array,
    taming: Any,
    taming_constants: Array,
    needs_draw: bool,
    needs_energy: bool,
    needs_gradient: bool,
    steps: int,
) -> int:
    """Each step moves, and then prepares the next move. Returns the first step that diverges, or 0."""
    for step in range(1, steps + 1):
        normals(state, noise, width * dim)
        for c in range(width):
            w[R2 + c] = 0
        for i in range(dim):
            _move(w, noise, i, width)
        inside = 0
        for c in range(width):
            inside += w[R2 + c] < escape  # false for NaN
        if inside < width:
            return step
        if data is not None:
            regression_oracle(w, data, work, state, needs_energy, needs_gradient)
        else:
            gradient(w.ctypes, sums.ctypes, gradient_constants.ctypes, width, dim)
            if needs_gradient:
                _square_norm(w, GRAD2, DRAW, width, dim)
        if sigma:
            normals(state, noise, width * dim)
            for i in range(dim):
                for c in range(width):
                    w[DRAW + PITCH * i + c] += sigma * noise[np.uint64(width * i + c)]
        if needs_draw:
            _square_norm(w, G2, DRAW, width, dim)
        taming(w.ctypes, sums.ctypes, taming_constants.ctypes, width, dim)
    return 0


class _Block:
    def __init__(self, start: Array, observables: int, data: Tiles | None, seed: np.random.SeedSequence) -> None:
        width, dim = start.shape
        w, sums = np.zeros(STATE + PITCH * dim), np.zeros(observables * LANES)
        rows = w.reshape(-1, LANES)[:, :width]
        self.x, self.draw, self.gain = rows[STATE // LANES :: 2].T, rows[DRAW // LANES :: 2].T, rows[GAIN // LANES]
        self.sums = sums.reshape(-1, LANES)[:, :width]
        self.x[:] = start
        work = None if data is None else scratch(data, width)
        self.arguments = (w, sums, buffer(width * dim), seeded(seed), work, width)


class Chains:
    """Chains of one kernel. `mapper` is a `map`, whose threads do not affect the result."""

    def __init__(
        self, kernel: Kernel, observables: Sequence[sp.Expr], start: Array, seed: np.random.SeedSequence, mapper: Mapper
    ) -> None:
        self.mapper = mapper
        data = tiled(kernel.potential) if isinstance(kernel.potential, Regression) else None
        # Wide blocks are quicker, and narrow ones occupy more cores. The choice must not depend on the machine.
        width = LANES if len(start) >= 8 * LANES else LANES // 2 if len(start) >= 2 * LANES else LANES // 4
        parts = np.split(start, range(width, len(start), width))
        self.blocks = [_Block(x, len(observables), data, s) for x, s in zip(parts, seed.spawn(len(parts)), strict=True)]

        random, spread = kernel.random_denominator, float(sp.sqrt(2 * kernel.eta / kernel.beta))
        escape = min(ESCAPE * max(1.0, float(np.abs(start).max()), spread), 1e150) ** 2
        self.loops = gradient_loops(kernel), taming_loops(kernel, observables)  # owns the machine code
        self.shared = (
            *(data, kernel.dim, float(kernel.sigma) if random else 0.0, escape),
            *(part for loops in self.loops for part in (loops.function.ctypes, loops.constants)),
            random,
        )
        self.needs = {
            recording: tuple(any(e.has(s) for e in (kernel.denominator, *used)) for s in (F, GRAD))
            for recording, used in ((False, ()), (True, observables))
        }
        cost = start.size * (1 if data is None else 1 + len(data.rows) / 16 + data.batch / 4)
        self.stride = max(1, int(_WORK / cost))

        # With no gain and no spread yet, this step stays put and only prepares the first move.
        if self.advance(1, recording=False) or not all(
            np.isfinite(block.draw).all() and np.isfinite(block.gain).all() for block in self.blocks
        ):
            raise InputError("the drift is not finite at the start; start the chains elsewhere")

    def advance(self, steps: int, *, recording: bool) -> int | None:
        """The first of these steps at which a chain diverges, if any does."""

        def run(block: _Block) -> int:
            return int(_advance(*block.arguments, *self.shared, *self.needs[recording], steps))

        return min(filter(None, (self.mapper if len(self.blocks) > 1 else map)(run, self.blocks)), default=None)

    @property
    def states(self) -> Array:
        return np.ascontiguousarray(np.concatenate([block.x for block in self.blocks]))

    def take_sums(self) -> Array:
        """Each observable's sum along each chain since the last call."""
        sums = np.concatenate([block.sums for block in self.blocks], axis=1)
        for block in self.blocks:
            block.sums[:] = 0
        return sums
