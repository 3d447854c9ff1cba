"""What a run cannot see of itself: a law that does not exist, an infinite mean, a well that it never reached."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.invariant.domain import Landscape, everywhere
from numerics.invariant.existence import recurrence, require_mean
from numerics.quadrature.radial import Radial, centred
from theory.errors import Infinite, InputError, Undecided
from theory.model.far_field import NULL, TRANSIENT
from theory.model.kernel import Kernel
from theory.model.piecewise import guards
from theory.model.regression import Regression

ESCAPES = "the chain is transient, so these are not stationary means: they hold until it escapes"
_LEAST_MASS = 1e-6


def outside(kernel: Kernel) -> sp.Expr:
    """Positive at a state where F or A is not real. The gradient of a logarithm would carry on regardless."""
    exprs = [kernel.envelope, *([] if isinstance(kernel.potential, Regression) else [kernel.potential])]
    return sp.Add(*(sp.Heaviside(-guard, 0) for guard in guards(sp.Tuple(*exprs))))


def _unreached(view: Radial, states: Array, steps: int) -> Iterator[str]:
    x = states[:, 0] - view.origin if view.kernel.dim == 1 else np.linalg.norm(states, axis=1)
    for ridge, mass, height in Landscape.of(view, (), everywhere(view)).ridges():
        lesser, gap = min(mass, 1 - mass), abs(np.mean(x < ridge) - mass)
        if lesser > _LEAST_MASS and (height > np.log(steps) or gap > 0.1 + 5 * np.sqrt(lesser / len(x))):
            place = f"{'x' if view.kernel.dim == 1 else 'r'} = {ridge + view.origin:.3g}"
            yield f"the chains do not cross the barrier at {place} often enough to weigh the wells on its two sides"


def caveats(
    kernel: Kernel, named: Sequence[tuple[str, sp.Expr]], states: Array, steps: int
) -> tuple[list[str], set[str]]:
    """Warnings, and the observables that have no mean. Only a one-dimensional or radial kernel gets any."""
    warnings, meanless = list[str](), set[str]()
    with suppress(Undecided):
        view, exprs = centred(kernel, [expr for _, expr in named])
        if (kind := recurrence(view)) == NULL:
            return ["the chain is null recurrent: it has no invariant law"], {name for name, _ in named}
        for (name, _), expr in zip(named, exprs, strict=True):
            try:
                require_mean(view, expr, tail=kind != TRANSIENT)
            except Infinite as why:
                warnings.append(f"{name} has no finite mean: {why}")
                meanless.add(name)
            except (Undecided, InputError):
                continue
        warnings += [ESCAPES] * (kind == TRANSIENT)
        warnings += list(_unreached(view, states, steps))[:1]
    return warnings, meanless
