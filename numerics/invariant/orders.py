"""The power of η with which a quantity vanishes, measured on a falling sequence of steps."""

from collections.abc import Sequence

import numpy as np

from numerics.estimate import Estimate
from theory.errors import Undecided


def measured_order(steps: Sequence[float], values: Sequence[float]) -> Estimate:
    """The last slope in logarithms. Its error is the change from the slope before."""
    sizes = np.abs(values)
    if not (np.isfinite(sizes).all() and sizes.all()):
        raise Undecided("a value is zero or not finite, so it has no order")
    *_, before, last = np.diff(np.log(sizes)) / np.diff(np.log(steps))
    return Estimate(float(last), float(abs(last - before)))
