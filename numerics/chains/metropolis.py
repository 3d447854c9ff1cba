"""The Gibbs law itself, by Metropolis-adjusted Langevin chains: a reference with no step-size bias."""

from dataclasses import dataclass, field

import numpy as np

from numerics.chains.batch_means import BatchMeans, batch_ends
from numerics.estimate import Estimate
from numerics.functions import Array
from numerics.sampling import energy, gradient
from theory.model.kernel import Kernel

_ACCEPTANCE = 0.574  # optimal in high dimension (Roberts and Rosenthal, 1998)


@dataclass(frozen=True)
class Reference:
    """It has converged if the chains have mixed and the virial, β·E⟨x, ∇F⟩/d, is within 4 SE of 1."""

    energy: Estimate
    virial: Estimate
    converged: bool
    states: Array = field(repr=False, compare=False)  # those of every chain, at the end of each batch


def metropolis(kernel: Kernel, *, chains: int = 128, steps: int = 3000, seed: int = 0) -> Reference:
    """The first third of the run tunes the step, and is dropped."""
    rng, beta, step = np.random.default_rng(seed), float(kernel.beta), 1e-3
    x = np.zeros((chains, kernel.dim))
    level, slope = energy(kernel, x), gradient(kernel, x)
    ends = batch_ends(chains, steps)
    sums: Array = np.zeros((2, len(ends), chains))
    states: list[Array] = []
    for k in range(-(steps // 2), steps):
        # Steps of many sizes, or a chain in a steep region would reject for a long time.
        h = step * rng.uniform(0.1, 1.9, (chains, 1))
        noise, spread = rng.standard_normal(x.shape), np.sqrt(2 * h / beta)
        y = x - h * slope + spread * noise
        new_level, new_slope = energy(kernel, y), gradient(kernel, y)
        back = (x - y + h * new_slope) / spread
        odds = beta * (level - new_level) + (noise**2 - back**2).sum(axis=1) / 2
        moved = -rng.exponential(size=chains) < odds
        x[moved], level, slope[moved] = y[moved], np.where(moved, new_level, level), new_slope[moved]
        if k < 0:
            step *= np.exp(0.2 * (moved.mean() - _ACCEPTANCE))
            continue
        sums[:, len(states)] += level, beta * (x * slope).sum(axis=1) / kernel.dim
        if k + 1 == ends[len(states)]:
            states.append(x.copy())
    lengths = np.diff([0, *ends]).astype(float)
    series = [BatchMeans(part / lengths[:, None], lengths) for part in sums]
    found, virial = (means.estimate() for means in series)
    converged = all(means.mixed for means in series) and abs(virial.value - 1) <= 4 * virial.error
    return Reference(found, virial, converged, np.concatenate(states))
