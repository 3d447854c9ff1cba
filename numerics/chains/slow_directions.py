"""Whether the state has mixed, whatever is observed of it.

An observable can look settled while the chains have yet to explore a slow direction on which its mean depends. In
Neal's funnel x1² forgets its past quickly, but its mean is too low until x2 has spread through the funnel's mouth.
"""

import numpy as np

from numerics.chains.batch_means import BatchMeans
from numerics.functions import Array
from theory.model.kernel import Geometry, Kernel

_MAX_CHAINS, _MAX_COORDINATES = 1024, 64  # that are watched, to bound the memory
_MAX_NAMED = 3


class SlowDirections:
    """Watches the norm and the coordinates at the end of each batch, which costs the steps nothing."""

    def __init__(self, kernel: Kernel) -> None:
        # The angle of a radial kernel has no effect on its radius, and an observable that uses it has its own test.
        count = 0 if kernel.geometry is Geometry.RADIAL else min(kernel.dim, _MAX_COORDINATES)
        self._coordinates = np.linspace(0, kernel.dim - 1, count).round().astype(int)
        self._names = ["r", *("x" if kernel.dim == 1 else f"x{i + 1}" for i in self._coordinates)]
        self._snapshots: list[Array] = []

    def note(self, states: Array) -> None:
        watched = states[:_MAX_CHAINS]
        self._snapshots.append(np.array([np.linalg.norm(watched, axis=1), *watched[:, self._coordinates].T]))

    def warnings(self) -> list[str]:
        lengths = np.ones(len(self._snapshots))
        series = zip(self._names, np.stack(self._snapshots, axis=1), strict=True)
        slow = [name for name, values in series if BatchMeans(values, lengths).remembers]
        if not slow:
            return []
        names = ", ".join(slow[:_MAX_NAMED]) + (", …" if len(slow) > _MAX_NAMED else "")
        return [f"the chains have not mixed in {names}: any mean may be off by more than its error; lengthen the run"]
