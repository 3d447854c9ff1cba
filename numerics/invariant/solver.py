"""The invariant law of a one-dimensional or radial kernel, from its transition density. See docs/methods.md."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
import sympy as sp

from numerics.estimate import Estimate, Observed
from numerics.functions import Array
from numerics.invariant.existence import recurrence, require_mean
from numerics.invariant.law import FAINT, Law, invariant_laws
from numerics.logarithms import Logs, rounding_error
from numerics.quadrature.gibbs import RESOLVED, gibbs_or_none
from numerics.quadrature.radial import centred
from numerics.quadrature.regime_diagnostics import regime_indicators
from theory.errors import Infinite, Undecided
from theory.model.expressions import Formula
from theory.model.far_field import NULL, TRANSIENT
from theory.model.kernel import Kernel, require_kernel
from theory.precision import own_precision

_SAFETY = 10  # on the estimates of what the grid leaves out


class Status(StrEnum):
    OK = "ok"
    TRANSIENT = TRANSIENT
    NULL_RECURRENT = NULL
    UNRESOLVED = "unresolved"


@dataclass(frozen=True)
class Metastable:
    """Averages given that the chain has not yet left `region`. They are not stationary values."""

    observables: tuple[Observed, ...]
    region: tuple[float, float]
    escape_probability: float  # in one step
    escape_time: float | None  # in steps; None if it is past 1e200


@dataclass(frozen=True)
class Stationary:
    """An error is the change under refinement, plus an allowance for the tail that the grid leaves out."""

    status: Status
    observables: tuple[Observed, ...]
    mean_shift: float | None = None
    noise_variance: float | None = None
    mean_shift_error: float | None = None
    noise_variance_error: float | None = None
    mass: Mapping[str, Estimate] = field(default_factory=dict)  # safe, soft and tail
    metastable: Metastable | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()  # why a number is missing


def _estimate(laws: Sequence[Law], terms: Sequence[Array]) -> Estimate:
    """A mean and its error, from each node's part of it on the coarse and on the fine grid."""
    law = laws[1]
    with np.errstate(invalid="ignore", over="ignore"):
        coarse, fine = (float(parts.sum()) for parts in terms)
        discretisation = 2 * abs(fine - coarse)
        spread = np.abs(terms[1] - fine * law.probabilities)
        tail_model = float((spread * law.doubt).sum())
        untrusted = _SAFETY * float(spread[law.logs <= law.trusted].sum())
        truncation = _SAFETY * law.neglected * float(np.abs(terms[1]).sum())
    return Estimate(fine, discretisation + tail_model + untrusted + truncation + rounding_error(terms[1], law.logs))


def _of_steps(laws: Sequence[Law], values: Sequence[Array]) -> Estimate:
    """The mean of a diagnostic that has a value at each node."""
    return _estimate(laws, [Logs.of(v).times(law.logs) for law, v in zip(laws, values, strict=True)])


def _mean(laws: Sequence[Law], expr: sp.Expr) -> Estimate:
    terms = [law.terms(expr) for law in laws]
    mean, size = _estimate(laws, terms), _estimate(laws, [np.abs(parts) for parts in terms])
    if not np.isfinite(size.value):
        raise Undecided("it overflows, or is not defined, where the chain goes")
    allowed, beyond = RESOLVED * size.value + FAINT, _SAFETY * laws[1].missing(expr)
    if not beyond <= allowed:
        raise Undecided("much of it lies further out than the grid can follow the law")
    if not max(mean.error + beyond, size.error / 20) <= allowed:
        raise Undecided("two grids disagree")
    return Estimate(mean.value, mean.error + beyond + FAINT)


def _mass(laws: Sequence[Law], inside: sp.Expr) -> Estimate:
    """The grid does not follow a region past the mass that it leaves out."""
    found = _estimate(laws, [law.terms(inside) for law in laws])
    return Estimate(min(max(found.value, 0.0), 1.0), found.error + laws[1].neglected * (not inside.is_number))


@own_precision()
def stationary(kernel: Kernel, observables: Formula | Iterable[Formula] = ("F",)) -> Stationary:
    """Stationary means without sampling. A transient chain has none, and gets metastable averages instead."""
    require_kernel(kernel)
    named = kernel.observables(observables)
    unknown = tuple(Observed(name, None, None, gibbs_or_none(kernel, expr)) for name, expr in named)
    status, withheld = Status.UNRESOLVED, dict[int, Undecided]()
    try:
        view, exprs = centred(kernel, [expr for _, expr in named])
        if (kind := recurrence(view)) == NULL:
            reason = "the chain comes back, but too slowly to have an invariant law"
            return Stationary(Status.NULL_RECURRENT, unknown, reason=reason, warnings=(reason,))
        if transient := kind == TRANSIENT:
            status = Status.TRANSIENT
        for k, expr in enumerate(exprs):
            try:
                require_mean(view, expr, tail=not transient)
            except Undecided as why:
                withheld[k] = why
        laws = invariant_laws(view, [e for k, e in enumerate(exprs) if k not in withheld], transient=transient)
        found = list(unknown)
        for k in (k for k in range(len(exprs)) if k not in withheld):
            try:
                mean = _mean(laws, exprs[k])
                found[k] = replace(unknown[k], value=mean.value, error=mean.error)
            except Undecided as why:
                withheld[k] = why
        if len(withheld) == len(exprs) and (doubts := [w for w in withheld.values() if not isinstance(w, Infinite)]):
            raise doubts[0]
    except Undecided as why:
        reason = f"the chain escapes to infinity, and {why}" if status is Status.TRANSIENT else str(why)
        return Stationary(status, unknown, reason=reason, warnings=(reason,))
    warnings = tuple(
        f"{named[k][0]} has no finite mean: {why}"
        if isinstance(why, Infinite)
        else f"{named[k][0]} gets no mean: {why}"
        for k, why in sorted(withheld.items())
    )
    if transient:
        escape, (low, high) = laws[1].escape, (laws[1].panels.edges[[0, -1]] + view.origin).tolist()
        stay = Metastable(tuple(found), (low, high), escape, 1 / escape if escape > 1e-200 else None)
        reason = "the chain escapes to infinity"
        return Stationary(status, unknown, metastable=stay, reason=reason, warnings=(reason, *warnings))
    shift = _of_steps(laws, [law.steps.mean_shift for law in laws])
    noise = _of_steps(laws, [law.steps.noise_variance for law in laws])
    mass = {name: _mass(laws, inside) for name, inside in regime_indicators(view.kernel).items()}
    return Stationary(
        Status.OK, tuple(found), shift.value, noise.value, shift.error, noise.error, mass, warnings=warnings
    )
