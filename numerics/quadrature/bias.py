"""The coefficients of the stationary bias, by quadrature under the Gibbs law."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.quadrature.draws import draws
from numerics.quadrature.gibbs import GibbsRule, gibbs_rule
from numerics.quadrature.radial import on_rays, radial_view
from theory.errors import Undecided
from theory.model import piecewise
from theory.model.kernel import Kernel
from theory.model.symbols import GRAD, F, G
from theory.shift import bias


@dataclass(frozen=True)
class Bias:
    """π_η(H) − π(H) is about the sum of each coefficient times its key."""

    coefficients: Mapping[str, float]
    errors: Mapping[str, float]
    closed_forms: Mapping[str, sp.Expr]
    mean_shift: float  # the part of the η^α coefficient that a random denominator adds
    gibbs: float

    def predicted(self, kernel: Kernel) -> float:
        eta, t = float(kernel.eta), float(kernel.eta**kernel.alpha)
        sizes = (t, t * t, eta, eta * float(kernel.sigma) ** 2)
        return sum(self.coefficients[order] * size for order, size in zip(bias.ORDERS, sizes, strict=True))


def _potential(rule: GibbsRule, envelope: sp.Expr) -> Array:
    """Φ, whose slope is the mean of the draw times this function of it."""
    kernel, nodes = rule.view.kernel, rule.panels.nodes
    slopes = on_rays(rule.view.slopes, nodes)
    if not envelope.has(G):
        return np.array([rule.panels.antiderivative(row) for row in slopes * rule.values(envelope)])
    rows = []
    for ray, slope in zip(kernel.rays, slopes, strict=True):
        chunks = zip(np.array_split(nodes, 30), np.array_split(slope, 30), strict=True)
        rules = (draws(kernel, r, s, rule.panels.order * 2 // 3 + 2) for r, s in chunks)
        means = [d.mean(d.norm * d.cosine * d.values(ray.restrict(envelope))) for d in rules]
        rows.append(rule.panels.antiderivative(np.concatenate(means)))
    return np.array(rows)


def _coefficients(rule: GibbsRule, observable: sp.Expr, envelope: sp.Expr) -> dict[str, float]:
    kernel = rule.view.kernel
    phi = _potential(rule, envelope), _potential(rule, envelope**2)
    euler = on_rays([bias.euler_potential(kernel, ray) for ray in kernel.rays], rule.panels.nodes)
    return bias.coefficients(rule.mean, float(kernel.beta), rule.values(observable), phi, euler, rule.values(F))


def expand_bias(kernel: Kernel, observable: str) -> Bias:
    """The kernel's own η plays no part."""
    h, envelope = kernel.observable(observable), bias.limiting_envelope(kernel)
    jumps = []
    with suppress(Undecided):
        jumps = piecewise.drift_jumps(kernel)
    if jumps:
        raise Undecided("the gradient jumps, so the Euler term is not of order η")
    rules = [gibbs_rule(radial_view(kernel), [h, envelope], order) for order in (12, 20)]
    coarse, fine = (_coefficients(rule, h, envelope) for rule in rules)
    fixed = _coefficients(rules[1], h, envelope.xreplace({G: GRAD}))
    return Bias(
        fine,
        {order: abs(fine[order] - coarse[order]) + 1e-12 * abs(fine[order]) for order in fine},
        bias.closed_forms(kernel, h),
        fine[bias.ORDERS[0]] - fixed[bias.ORDERS[0]],
        rules[1].mean(rules[1].values(h)),
    )
