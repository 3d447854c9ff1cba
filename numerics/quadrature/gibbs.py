"""Expectations and quantiles under the Gibbs law, in one dimension and radially."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numerics.estimate import Estimate
from numerics.functions import Array, vectorised
from numerics.quadrature.panels import Panels, graded
from numerics.quadrature.radial import Radial, on_rays, radial_view
from theory.errors import InputError, Undecided
from theory.model.kernel import Kernel
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, R

_DEPTH = 300.0  # the density is dropped where it is e^−300 of its peak
_SCAN = np.geomspace(1e-12, 1e12, 6001)


@dataclass(frozen=True)
class GibbsRule:
    """A quadrature rule whose weights are Gibbs probabilities. Arrays have one row for each ray."""

    view: Radial
    panels: Panels
    probabilities: Array

    def values(self, expr: sp.Expr) -> Array:
        return on_rays(self.view.profiles(expr), self.panels.nodes)

    def mean(self, values: Array) -> float:
        with np.errstate(invalid="ignore"):
            terms = np.where(self.probabilities > 0, self.probabilities * values, 0.0)
        last = np.abs(terms[:, -self.panels.order :]).sum()
        if not last <= 1e-10 * np.abs(terms).sum() < np.inf:
            raise Undecided("the Gibbs expectation does not converge")
        return float(terms.sum())


def _log_density(view: Radial, r: Array) -> Array:
    logs: Array = (view.kernel.dim - 1) * np.log(r) - float(view.kernel.beta) * on_rays(view.potentials, r)
    return np.where(np.isnan(logs), -np.inf, logs)


def support(view: Radial, depth: float = _DEPTH) -> tuple[float, float]:
    """The radii between which the density is within e^−depth of its peak."""
    grid = _SCAN
    for _ in range(3):
        logs = _log_density(view, grid).max(axis=0)
        if grid is _SCAN and not logs[-1] + np.log(grid[-1]) < logs.max() - 25:
            raise Undecided("exp(−βF) is not integrable, or decays too slowly")
        inside = np.flatnonzero(logs >= logs.max() - depth)
        low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, len(grid) - 1)]
        grid = np.union1d(np.linspace(low, high, 2000), np.geomspace(low, high, 2000))
    return (0.0 if low <= _SCAN[0] else float(low)), float(high)


def gibbs_rule(view: Radial, features: Iterable[sp.Expr] = (), order: int = 20) -> GibbsRule:
    """Panels break at the kinks of the potential and of `features`."""
    low, high = support(view)
    edges = np.union1d(np.linspace(low, high, 301), np.geomspace(max(low, 1e-12 * high), high, 150))
    edges = np.union1d(edges, np.linspace(0, low, 30))  # antiderivatives start from the origin
    grid = Panels(edges, 8).nodes
    panels = Panels(graded(edges, np.concatenate(view.kinks(features, grid)), levels=12), order)
    logs = _log_density(view, panels.nodes)
    weights = np.exp(logs - logs.max()) * panels.weights
    return GibbsRule(view, panels, weights / weights.sum())


def refined(view: Radial, features: Iterable[sp.Expr], compute: Callable[[GibbsRule], float]) -> Estimate:
    features = tuple(features)
    coarse, fine = (compute(gibbs_rule(view, features, order)) for order in (12, 20))
    return Estimate(fine, abs(fine - coarse) + 1e-14 * abs(fine))


def gibbs_expectation(kernel: Kernel, observable: str | sp.Expr) -> Estimate:
    expr = kernel.observable(observable) if isinstance(observable, str) else observable
    return refined(radial_view(kernel), [expr], lambda rule: rule.mean(rule.values(expr)))


def gibbs_or_none(kernel: Kernel, observable: sp.Expr) -> float | None:
    """None where there is no quadrature for it."""
    try:
        return gibbs_expectation(kernel, observable).value
    except (Undecided, InputError):
        return None


def exceeds(expr: sp.Expr, level: sp.Expr) -> sp.Expr:
    """The indicator of expr > level."""
    return sp.S.Zero if level == sp.oo else sp.Heaviside(expr - level, 0)


def gibbs_quantile(kernel: Kernel, observable: str | sp.Expr, probability: float) -> Estimate:
    from scipy.optimize import brentq  # slow to import

    expr = kernel.observable(observable) if isinstance(observable, str) else observable
    if expr.free_symbols - {ETA} != sphere_average(expr.subs(ETA, 1), kernel.dim).free_symbols:
        raise Undecided("for a radial kernel a quantile needs a radial observable")
    rule = gibbs_rule(view := radial_view(kernel), [expr])
    nodes, order = rule.panels.nodes, rule.panels.order
    functions = [vectorised(profile, R) for profile in view.profiles(expr)]
    values, peak = rule.values(expr), _log_density(view, nodes).max()

    def mass_below(level: float, order: int) -> float:
        cuts = [
            brentq(lambda r, f=f: float(f(r)) - level, nodes[i], nodes[i + 1], xtol=1e-300)
            for f, row in zip(functions, values, strict=True)
            for i in np.flatnonzero((row[:-1] > level) != (row[1:] > level))
        ]
        panels = Panels(np.union1d(rule.panels.edges, cuts), order)
        weights = np.exp(_log_density(view, panels.nodes) - peak) * panels.weights
        return float(weights[np.array([f(panels.nodes) <= level for f in functions])].sum() / weights.sum())

    ranked = np.argsort(values, axis=None)
    cumulative = np.cumsum(rule.probabilities.ravel()[ranked])
    at = np.clip(np.searchsorted(cumulative, probability) + np.array([-2, 2]) * order, 0, len(ranked) - 1)
    low, high = values.ravel()[ranked[at]]
    if mass_below(low, order) >= probability:  # an atom: the observable is flat there
        return Estimate(float(low), float(high - low))
    coarse, fine = (brentq(lambda v, n=n: mass_below(v, n) - probability, low, high) for n in (12, order))
    return Estimate(fine, abs(fine - coarse) + 1e-11 * max(1.0, abs(fine)))
