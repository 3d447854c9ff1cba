"""The mean of correlated samples, with a standard error and the reasons to distrust it.

The run is cut into at least 32 segments: whole chains if there are that many, and else equal parts of each.
The spread between segments gives the error. Each is cut again into batches, which show whether it is long enough.
"""

from dataclasses import dataclass

import numpy as np

from numerics.estimate import Estimate
from numerics.functions import Array

_SEGMENTS, _BATCHES = 32, 16
_MAX_INFLATION = 3.0  # of a segment's variance, over what independent batches would give
_MAX_TREND = 4.5  # standard errors
_MIN_EXCURSIONS = 20


def batch_ends(chains: int, steps: int) -> list[int]:
    """The step at which each batch ends. Their lengths differ by at most 1."""
    parts = min(-(-_SEGMENTS // chains), steps)
    count = parts * min(_BATCHES, steps // parts)
    return [steps * (k + 1) // count for k in range(count)]


@dataclass(frozen=True)
class BatchMeans:
    means: Array  # (batch, chain), cut as by `batch_ends`
    lengths: Array  # (batch,)

    @property
    def _deviations(self) -> tuple[Array, float]:
        """(segment, batch), and their unit: that of the largest, so that no power of them overflows."""
        count, chains = self.means.shape
        deviations = self.means - self._mean
        unit = float(np.abs(deviations).max()) or 1.0
        return deviations.T.reshape(chains * min(-(-_SEGMENTS // chains), count), -1) / unit, unit

    @property
    def _mean(self) -> float:
        return float(np.average(self.means.mean(axis=1), weights=self.lengths))

    def estimate(self) -> Estimate:
        """A single sample has an infinite error."""
        deviations, unit = self._deviations
        segments = deviations.mean(axis=1)
        spread = float(segments.std(ddof=1)) if len(segments) > 1 else np.inf
        return Estimate(self._mean, unit * spread / len(segments) ** 0.5)

    @property
    def constant(self) -> bool:
        return bool(np.ptp(self.means) <= 1e-12 * np.abs(self.means).max())

    @property
    def remembers(self) -> bool:
        """Segments differ more than their batches explain. A run with too few batches cannot show that."""
        deviations, _ = self._deviations
        batches = deviations.shape[1]
        if batches < _BATCHES or self.constant:
            return False
        between, within = deviations.mean(axis=1).var(ddof=1), deviations.var(axis=1, ddof=1).mean()
        return bool(batches * between > _MAX_INFLATION * within)

    @property
    def mixed(self) -> bool:
        """Segments forget their past, and start no differently from how they go on."""
        deviations, _ = self._deviations
        segments, batches = deviations.shape
        if batches < _BATCHES:
            return False
        trend = deviations[:, : batches // 4].mean(axis=1) - deviations[:, batches // 4 :].mean(axis=1)
        settled = abs(trend.mean()) <= _MAX_TREND * trend.std(ddof=1) / segments**0.5
        return self.constant or bool(settled and not self.remembers)

    @property
    def dominated(self) -> bool:
        """A few batches carry the variance. For Gaussian batches the count below is a third of them all."""
        squares = self._deviations[0] ** 2
        enough = min(_MIN_EXCURSIONS, squares.size / 25)
        return not self.constant and bool(squares.sum() ** 2 < enough * (squares**2).sum())
