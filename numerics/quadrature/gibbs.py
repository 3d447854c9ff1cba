"""Expectations and quantiles under the Gibbs law, in one dimension and radially."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
import sympy as sp

from numerics.estimate import Estimate
from numerics.functions import Array, roots, vectorised
from numerics.logarithms import MAX_LOG, Logs, normalised, rounding_error
from numerics.quadrature.panels import TINY, Panels, around, distinct, roughness, thinned
from numerics.quadrature.radial import Radial, centred, logs_on_rays, on_rays
from theory.errors import Infinite, InputError, Undecided
from theory.model import piecewise
from theory.model.asymptotics import eventual_sign, is_integrable, order
from theory.model.derivatives import derivative
from theory.model.expressions import Formula, Number, read_number
from theory.model.kernel import Kernel, require_kernel
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, G, R
from theory.precision import own_precision

COARSE, FINE = 12, 20
RESOLVED = 1e-3  # the largest relative error that still counts as an answer
_DEPTH = 300.0  # an integrand is dropped where it is e^−300 of its peak
_MAX_PANELS = 20_000
_FINEST = 1e-10  # a panel this narrow, relative to its radius, is not split
_FAINT = 1e-280  # a mean below this underflows


@dataclass(frozen=True)
class GibbsRule:
    """A quadrature rule whose weights are Gibbs probabilities. Arrays have one row for each ray."""

    view: Radial
    panels: Panels
    logs: Array  # of the probabilities

    @cached_property
    def probabilities(self) -> Array:
        return np.exp(self.logs)

    def values(self, expr: sp.Expr) -> Array:
        return on_rays(self.view.profiles(expr), self.panels.nodes)

    def terms(self, expr: sp.Expr) -> Array:
        """Each node's part of a mean. It is right even where the value overflows and the probability underflows."""
        return logs_on_rays(self.view.profiles(expr), self.panels.nodes).times(self.logs)

    def mean(self, values: Array) -> float:
        """The mean of values at the nodes. Nodes whose probability underflows are left out."""
        with np.errstate(invalid="ignore", over="ignore"):
            return _total(np.where(self.probabilities > 0, self.probabilities * values, 0.0))


def _total(terms: Array) -> float:
    with np.errstate(invalid="ignore", over="ignore"):
        total = float(terms.sum())
    if not np.isfinite(total):
        raise Undecided("it overflows, or is not defined, where the Gibbs law has mass")
    return total


def _log_density(view: Radial, r: Array) -> Array:
    with np.errstate(all="ignore"):
        logs: Array = (view.kernel.dim - 1) * np.log(r) - float(view.kernel.beta) * on_rays(view.potentials, r)
        if view.potentials[0].is_Add and r.max() > (far := 1e4 * view.anchors().max(initial=1)):
            terms = np.array([np.abs(on_rays(sp.Add.make_args(f), r)).sum(axis=0) for f in view.potentials])
            lost = terms * float(view.kernel.beta) > 1e13
            logs = np.where(lost & (r > far), -np.inf, logs)  # terms that cancel have left no digit
    return np.where(logs < np.inf, logs, -np.inf)


def _integrands(view: Radial, features: Iterable[sp.Expr], r: Array) -> Logs:
    """The density, and its product with each feature: (integrand, ray, radius)."""
    density = _log_density(view, r)
    factors = [Logs.of(np.ones_like(density)), *(logs_on_rays(view.profiles(f), r) for f in features)]
    signs, sizes = np.array([f.signs for f in factors]), np.array([f.sizes for f in factors])
    with np.errstate(invalid="ignore"):
        return Logs(np.nan_to_num(signs), np.where(sizes < MAX_LOG, density + sizes, -np.inf))


def support(view: Radial, depth: float = _DEPTH, features: tuple[sp.Expr, ...] = ()) -> tuple[float, float]:
    """The radii between which an integrand, taken in log r, is within e^−depth of its peak."""
    grid = np.union1d(view.scan(features), around(view.critical, view.critical / 2))
    logs = (_integrands(view, features, grid).sizes + np.log(grid)).max(axis=1)
    if not np.isfinite(logs[0].max()):
        raise Undecided("the potential overflows everywhere")
    if logs[0].argmax() == len(grid) - 1:
        raise Undecided(f"the Gibbs law is wider than the limit of {grid[-1]:.0e}")
    inside = np.flatnonzero((np.isfinite(logs) & (logs >= logs.max(axis=1, keepdims=True) - depth)).any(axis=0))
    return float(grid[inside[0] - 1]) * bool(inside[0]), float(grid[min(inside[-1] + 1, len(grid) - 1)])


@lru_cache(maxsize=64)
def _edges(view: Radial, features: tuple[sp.Expr, ...]) -> tuple[Array, Array]:
    """Edges that close in on each turn and kink, halved until every integrand is smooth; and the poles among them."""
    high, anchors = support(view, features=features)[1], view.anchors(features)
    grid = view.scan(features)
    kinks = np.concatenate(view.kinks(features, grid[: np.searchsorted(grid, high) + 1]))
    turns = np.union1d(view.critical, anchors)
    points = np.union1d(turns[turns < high], kinks)
    if len(points) > _MAX_PANELS / 40:
        raise Undecided("it turns more often than the quadrature can follow")
    poles = view.poles(
        [[sp.exp(-view.kernel.beta * f) for f in view.potentials], *map(view.profiles, features)], points
    )
    outwards = high * 0.25 ** np.arange(400)
    edges = np.union1d(around(points, points / 2), [0, *outwards[outwards > TINY]])
    edges = distinct(edges[edges <= high])
    for _ in range(40):
        panels = Panels(edges, COARSE)
        signs, logs = _integrands(view, features, panels.nodes)
        logs = logs + np.log(np.diff(edges)).repeat(COARSE)
        with np.errstate(invalid="ignore"):
            terms = signs * np.nan_to_num(np.exp(logs - logs.max(axis=(1, 2), keepdims=True)))
        rough = (roughness(terms, COARSE) > 1e-9).any(axis=(0, 1)) & (np.diff(edges) > _FINEST * edges[1:])
        if not rough[1:].any() or len(edges) > _MAX_PANELS:
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
    return edges, poles


def _is_summable(view: Radial, potential: sp.Expr, size: sp.Expr) -> bool:
    try:
        return is_integrable(size * R ** (view.kernel.dim - 1) * sp.exp(-view.kernel.beta * potential), R)
    except Undecided:
        if any(eventual_sign(guard, R) < 0 for guard in piecewise.guards(potential)):  # the law ends at a wall
            return True
        if order(potential, R) > 0 < eventual_sign(potential, R) and order(size, R) < sp.oo:
            return True
        raise


@lru_cache(maxsize=64)
def require_mean(view: Radial, expr: sp.Expr) -> None:
    """Hold a function against the exact tail of the Gibbs law, and against its own poles."""
    if expr != 1:
        try:
            require_mean(view, sp.S.One)
        except Infinite:
            raise Infinite("exp(−βF) is not integrable, so there is no Gibbs law") from None
    pairs = list(zip(view.potentials, view.sizes(expr), strict=True))
    if not all(_is_summable(view, potential, size) for potential, size in pairs):
        raise Infinite("its Gibbs mean is not finite: the law's tail is too heavy for it")
    view.require_integrable([size * sp.exp(-view.kernel.beta * f) for f, size in pairs])


def _rule(view: Radial, features: Iterable[sp.Expr], order: int) -> GibbsRule:
    """A coarse rule also stops short of poles and of a heavy tail's end, so that its difference shows their error."""
    require_mean(view, sp.S.One)
    edges, poles = _edges(view, tuple(features))
    if order < FINE:
        heavy = edges[-1] > 1e30
        edges = thinned(edges[edges <= edges[-1] ** (0.5 if heavy else 1)], poles)
    panels = Panels(edges, order)
    rule = GibbsRule(view, panels, normalised(_log_density(view, panels.nodes) + np.log(panels.weights)))
    unsplit = (np.diff(edges) <= _FINEST * edges[1:]) | (edges[:-1] == 0)
    if order >= FINE and rule.probabilities[:, unsplit.repeat(order)].sum() > 0.5:
        raise Undecided("the Gibbs law is too narrow for a grid in floating point")
    return rule


def gibbs_rule(view: Radial, features: Iterable[sp.Expr] = (), order: int = FINE) -> GibbsRule:
    """A rule that resolves the features, for a caller who multiplies their values by its probabilities in floats."""
    features = tuple(features)
    rule = _rule(view, features, order)
    for feature in features:
        sizes = np.abs(rule.terms(feature))
        if sizes[rule.probabilities < 1e-300].sum() > 1e-13 * sizes.sum() + _FAINT:
            raise Undecided("a part of its Gibbs mean lies where the law's density is below the range of floats")
    return rule


def refined(
    view: Radial, features: Iterable[sp.Expr], terms: Callable[[GibbsRule], Array], enough: float = 0
) -> Estimate:
    """The mean of something that is as smooth as the features. `terms` gives each node's part of it on a rule.

    An absolute error of `enough` is always accepted.
    """
    coarse, fine = (_rule(view, tuple(features), order) for order in (COARSE, FINE))
    first, second = terms(coarse), terms(fine)
    value, size = _total(second), _total(np.abs(second))
    discretisation = 2 * abs(value - _total(first))
    rounding = 1e-13 * size + rounding_error(second, fine.logs)
    last_panel = fine.panels.nodes > fine.panels.edges[-2]
    truncation = 100 * _total(np.abs(second) * last_panel)  # the integrand may go on past it
    error = discretisation + rounding + truncation
    if not max(error, abs(size - _total(np.abs(first))) / 10) <= RESOLVED * size + enough + _FAINT:
        raise Undecided("two quadrature rules disagree on its Gibbs mean")
    return Estimate(value, error + _FAINT)


def _one_observable(kernel: Kernel, observable: Formula) -> sp.Expr:
    require_kernel(kernel)
    named = kernel.observables(observable)
    if len(named) != 1:
        raise InputError(f"give one observable, not {len(named)}")
    return named[0][1]


@own_precision()
def gibbs_expectation(kernel: Kernel, observable: Formula) -> Estimate:
    """The mean of an observable under the density exp(−βF), by quadrature."""
    h = _one_observable(kernel, observable)
    if not h.has(ETA, G):  # then all kernels of one potential share it
        kernel = replace(kernel, envelope=sp.S.Zero, eta=sp.S.One, alpha=sp.S.One, sigma=sp.S.Zero, thresholds=None)
    return _expectation(kernel, h)


@lru_cache(maxsize=64)
def _expectation(kernel: Kernel, h: sp.Expr) -> Estimate:
    view, (expr,) = centred(kernel, [h])
    require_mean(view, expr)
    return refined(view, [expr], lambda rule: rule.terms(expr))


def gibbs_or_none(kernel: Kernel, observable: sp.Expr) -> float | None:
    """None where it is not finite, or there is no quadrature for it."""
    try:
        return gibbs_expectation(kernel, observable).value
    except (Undecided, InputError):
        return None


def exceeds(expr: sp.Expr, level: sp.Expr) -> sp.Expr:
    """The indicator of expr > level."""
    return sp.S.Zero if level == sp.oo else sp.Heaviside(expr - level, 0)


@own_precision()
def gibbs_quantile(kernel: Kernel, observable: Formula, probability: Number) -> Estimate:
    """The level that an observable stays below with this probability, under the density exp(−βF)."""
    from scipy.optimize import brentq  # slow to import

    h, probability = _one_observable(kernel, observable), float(read_number(probability, "probability"))
    if not 0 < probability < 1:
        raise InputError(f"a probability must be between 0 and 1, not {probability}")
    view, (expr,) = centred(kernel, [h])
    if expr.free_symbols - {ETA} != sphere_average(expr.subs(ETA, 1), kernel.dim).free_symbols:
        raise Undecided("for a radial kernel a quantile needs a radial observable")
    rule, profiles = _rule(view, [expr], FINE), view.profiles(expr)
    functions, peak = [vectorised(profile, R) for profile in profiles], _log_density(view, rule.panels.nodes).max()
    # It is monotone between these, so no crossing of a level is missed.
    nodes = np.union1d(
        rule.panels.nodes, np.concatenate([roots(derivative(f, R), R, rule.panels.nodes) for f in profiles])
    )
    values = on_rays(profiles, nodes)

    def cut(function: Callable[..., Array], ends: dict[float, float], level: float) -> float:
        """The ends keep their values: NumPy may round a single number otherwise than an array."""
        gap = partial(np.nan_to_num, nan=0)  # it has no value at a kink, which is then the crossing
        return float(brentq(lambda r: gap(ends.get(r, function(r)) - level), *ends, xtol=1e-300, disp=False))

    def mass_below(level: float, order: int) -> float:
        cuts = [
            cut(f, {nodes[k]: row[k] for k in (i, i + 1)}, level)
            for f, row in zip(functions, values, strict=True)
            for i in np.flatnonzero(((row[:-1] > level) != (row[1:] > level)) & np.isfinite(row[:-1] + row[1:]))
        ]
        panels = Panels(np.union1d(rule.panels.edges, cuts), order)
        weights = np.exp(_log_density(view, panels.nodes) - peak) * panels.weights
        return float(weights[np.array([f(panels.nodes) <= level for f in functions])].sum() / weights.sum())

    levels = np.unique(values[np.isfinite(values)])
    k = min(bisect_left(levels, probability, key=lambda level: mass_below(level, FINE)), len(levels) - 1)
    low, high = levels[max(k - 2, 0)], levels[min(k + 1, len(levels) - 1)]
    if not all(mass_below(low, n) < probability <= mass_below(high, n) for n in (COARSE, FINE)):
        return Estimate(float(levels[k]), float(high - low))  # an atom at an end: the observable is flat there
    tolerance = 1e-13 * max(abs(low), abs(high))
    coarse, fine = (
        brentq(lambda v, n=n: mass_below(v, n) - probability, low, high, xtol=tolerance, maxiter=500)
        for n in (COARSE, FINE)
    )
    return Estimate(fine, abs(fine - coarse) + 1e-11 * max(abs(low), abs(high)))
