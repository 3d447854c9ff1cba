"""Stationary means from compiled chains, with standard errors. See docs/simulation.md."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from numerics.chains.batch_means import BatchMeans, batch_ends
from numerics.chains.caveats import caveats, outside
from numerics.chains.slow_directions import SlowDirections
from numerics.estimate import Observed
from numerics.functions import Array, read_array, require_floats
from numerics.quadrature.gibbs import gibbs_or_none
from numerics.quadrature.oracle_moments import affordable_states, has_noise, oracle_moments
from numerics.sampling import read_seed
from theory.errors import InputError, Undecided
from theory.model.expressions import Formula, read_integer
from theory.model.kernel import Kernel, require_kernel
from theory.model.symbols import ETA, GRAD, G
from theory.precision import own_precision

if TYPE_CHECKING:
    from numerics.chains.stepper import Chains

MAX_CHAINS, MAX_ENTRIES = 10**6, 2 * 10**7  # entries are chains × dim

Progress = Callable[[int, int], None]


class Status(StrEnum):
    OK = "ok"
    DIVERGED = "diverged"
    UNDEFINED = "undefined"  # a chain left the set where F or A is real


@dataclass(frozen=True)
class Simulation:
    """Errors are standard errors. After a divergence nothing is averaged, and `states` are where chains stopped."""

    status: Status
    observables: tuple[Observed, ...]
    states: Array = field(repr=False, compare=False)
    mean_shift: float | None = None
    mean_shift_error: float | None = None
    noise_variance: float | None = None
    noise_variance_error: float | None = None
    warnings: tuple[str, ...] = ()
    diverged_at: int | None = None  # counted from 1, burn-in included


class _Stopped(Exception):
    """With a status and a warning, at the step that `_Run.done` then holds."""


@dataclass
class _Run:
    chains: "Chains"
    total: int
    progress: Progress | None
    guarded: bool  # the last observable counts the states at which F or A is not real
    done: int = 0

    def until(self, step: int, *, recording: bool) -> None:
        while self.done < step:
            steps = min(self.chains.stride, step - self.done)
            diverged = self.chains.advance(steps, recording=recording or self.guarded)
            self.done += diverged or steps
            if self.guarded and any(block.sums[-1].any() for block in self.chains.blocks):
                raise _Stopped(Status.UNDEFINED, "a chain left the set where F or A is defined, so no mean is given")
            if diverged:
                raise _Stopped(Status.DIVERGED, "a chain escaped or overflowed, so no mean is given")
            if self.progress:
                self.progress(self.done, self.total)


@own_precision()
def simulate(
    kernel: Kernel,
    observables: Formula | Iterable[Formula] = ("F",),
    *,
    chains: int = 256,
    steps: int = 20_000,
    burn_in: int = 2_000,
    seed: int = 0,
    start: ArrayLike | None = None,
    diagnostics: bool = True,
    progress: Progress | None = None,
) -> Simulation:
    """Each chain takes `burn_in` steps from `start` (the origin), and then `steps` more that are recorded.

    `diagnostics` asks for the mean shift and the noise variance. `progress` receives the steps done and their total.
    """
    from numerics.chains.stepper import Chains, threads  # Numba is slow to import

    require_kernel(kernel)
    chains, steps, burn_in, seed = map(
        read_integer, (chains, steps, burn_in, seed), ("chains", "steps", "burn-in", "seed")
    )
    check_run(kernel, chains, steps, seed)
    if burn_in < 0:
        raise InputError(f"burn-in must not be negative, but is {burn_in}")
    if not (progress is None or callable(progress)):
        raise InputError("progress must be a function of the steps done and their total")
    named = [(name, expr.xreplace({G: GRAD})) for name, expr in kernel.observables(observables)]
    exprs, strays = [expr for _, expr in named], outside(kernel)
    chain_seed, oracle_seed = np.random.SeedSequence(seed).spawn(2)
    rng = np.random.default_rng(oracle_seed) if diagnostics and has_noise(kernel) else None

    with ThreadPoolExecutor(threads()) as pool:
        watched = exprs + [strays] * (strays != 0)
        compiled = Chains(kernel, watched, _start(kernel, start, chains), chain_seed, pool.map)
        run = _Run(compiled, burn_in + steps, progress, guarded=strays != 0)
        directions = SlowDirections(kernel)
        try:
            run.until(burn_in, recording=False)
            series, moments = _record(kernel, run, chains, steps, rng, directions)
        except _Stopped as stop:
            unknown = tuple(Observed(name, None, None, gibbs_or_none(kernel, expr)) for name, expr in named)
            status, why = stop.args
            at = run.done if status is Status.DIVERGED else None
            return Simulation(status, unknown, run.chains.states, warnings=(why,), diverged_at=at)

    warnings, meanless = caveats(kernel, named, run.chains.states, burn_in + steps)
    observed = (
        Observed(name, *((None, None) if name in meanless else _summary(means)), gibbs_or_none(kernel, expr))
        for (name, expr), means in zip(named, series, strict=False)
    )
    varying = [
        (n, means) for (n, e), means in zip(named, series, strict=False) if e.free_symbols - {ETA} and n not in meanless
    ]
    shift: tuple[float | None, float | None] = (0.0, 0.0) if diagnostics else (None, None)
    variance = shift
    if moments:
        shift, variance = (_summary(moments[k], bias=float(moments[k + 2].means.mean())) for k in range(2))
        labelled = zip(("the mean shift", "the noise variance"), moments, strict=False)
        varying += [(name, means) for name, means in labelled if not means.constant]
    warnings += _warnings(varying)
    if varying and all(means.mixed for _, means in varying if np.isfinite(means.means).all()):
        warnings += directions.warnings()
    return Simulation(Status.OK, tuple(observed), run.chains.states, *shift, *variance, tuple(warnings))


def check_run(kernel: Kernel, chains: int, steps: int, seed: int) -> None:
    limit = min(MAX_CHAINS, MAX_ENTRIES // kernel.dim)
    if not 1 <= chains <= limit:
        raise InputError(f"chains must be between 1 and the limit of {limit}, not {chains}")
    if steps < 1:
        raise InputError(f"steps must be at least 1, not {steps}")
    read_seed(seed)
    try:
        require_floats(kernel)
    except Undecided as why:
        raise InputError(str(why)) from None


def _start(kernel: Kernel, start: ArrayLike | None, chains: int) -> Array:
    x = np.zeros(kernel.dim) if start is None else read_array(start, "start")
    if x.shape not in ((), (kernel.dim,), (chains, kernel.dim)):
        raise InputError(f"start must have shape ({kernel.dim},) or ({chains}, {kernel.dim}), not {x.shape}")
    if not np.isfinite(x).all():
        raise InputError("start must be finite")
    return np.broadcast_to(x, (chains, kernel.dim))


def _record(
    kernel: Kernel, run: _Run, chains: int, steps: int, rng: np.random.Generator | None, directions: SlowDirections
) -> tuple[list[BatchMeans], list[BatchMeans]]:
    """The observables at every step and, given `rng`, the oracle's moments at a bounded number of states."""
    edges = [run.done + end for end in (0, *batch_ends(chains, steps))]
    per_batch = max(1, affordable_states(kernel) // (len(edges) - 1))
    sums, moments = [], []
    run.chains.take_sums()
    for low, high in pairwise(edges):
        visits = 1 if rng is None else max(1, min(per_batch // chains, high - low))
        states = []
        for visit in range(1, visits + 1):
            run.until(low + (high - low) * visit // visits, recording=True)
            if rng is not None:
                states.append(run.chains.states[: max(per_batch, min(chains, 32))])
        directions.note(run.chains.states)
        sums.append(run.chains.take_sums() / (high - low))
        if rng is not None:
            moments.append(oracle_moments(kernel, np.concatenate(states), rng).reshape(4, visits, -1).mean(axis=1))
    lengths = np.diff(edges).astype(float)

    def split(batches: list[Array]) -> list[BatchMeans]:
        return [BatchMeans(means, lengths) for means in np.stack(batches, axis=1)] if batches else []

    return split(sums), split(moments)


def _summary(series: BatchMeans, bias: float = 0.0) -> tuple[float | None, float | None]:
    if not np.isfinite(series.means).all():
        return None, None
    estimate = series.estimate()
    return estimate.value, math.hypot(estimate.error, bias) if math.isfinite(estimate.error) else None


def _warnings(watched: Sequence[tuple[str, BatchMeans]]) -> tuple[str, ...]:
    found: dict[str, list[str]] = {}
    for name, series in watched:
        if not np.isfinite(series.means).all():
            messages = ["{}: not a finite real number at some states, so no mean is given"]
        else:
            tests = {
                "the chains have not mixed in {}: they disagree or drift; lengthen the run": not series.mixed,
                "a few excursions dominate {}: the mean and its error are both unreliable": series.dominated,
                "{} never varied: an error of 0 says nothing about rarer events": (
                    series.constant and series.means.size > 1
                ),
            }
            messages = [message for message, failed in tests.items() if failed]
        for message in messages:
            found.setdefault(message, []).append(name)
    return tuple(message.format(", ".join(names)) for message, names in found.items())
