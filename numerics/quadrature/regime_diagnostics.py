"""Where an envelope acts, and how strongly: the diagnostics of Tables 5, 9 and 10."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numerics.estimate import Estimate
from numerics.functions import Array, read_array, require_floats, roots
from numerics.quadrature.draws import over_draws
from numerics.quadrature.gibbs import GibbsRule, exceeds, gibbs_quantile, gibbs_rule, refined
from numerics.quadrature.panels import TINY
from numerics.quadrature.radial import Radial, centred, on_rays
from numerics.sampling import evaluate, oracle, read_seed, sample
from theory.errors import InputError, Undecided
from theory.model.derivatives import derivative
from theory.model.kernel import Geometry, Kernel, require_kernel
from theory.model.symbols import GRAD, G, R
from theory.precision import own_precision

QUANTILES = (0.5, 0.95, 0.99, 0.999)
_FAR_SCALES = (500.0, 1e5)  # those of Table 5
_CHAINS, _TIME, _MAX_STEPS = 4000, 10, 5000


@dataclass(frozen=True)
class Scale:
    """The drift at one gradient norm. `retained` is the mean of 1/(1+η^α A), and `step` is η‖∇F‖ times that."""

    gradient: float
    retained: float
    step: float
    quantile: float | None = None


@dataclass(frozen=True)
class Regimes:
    law: str
    mass: dict[str, Estimate]  # safe, soft and tail
    retained: Estimate  # the mean retained drift
    scales: tuple[Scale, ...]


def regime_indicators(kernel: Kernel, *, drawn: bool = False) -> dict[str, sp.Expr]:
    """They sum to 1. An envelope without thresholds is safe where it is 0, and soft elsewhere.

    They are functions of the state unless they are `drawn`, when a random denominator keeps its g.
    """
    indicator, inner, outer = kernel.thresholds or (kernel.envelope, sp.S.Zero, sp.oo)
    indicator = indicator if drawn and kernel.random_denominator else indicator.xreplace({G: GRAD})
    past_inner, past_outer = (exceeds(indicator, level) for level in (inner, outer))
    return {"safe": 1 - past_inner, "soft": past_inner - past_outer, "tail": past_outer}


def _mean(view: Radial, expr: sp.Expr) -> Estimate:
    """Of a share, over the state and the oracle's draw."""
    if expr.is_number:
        return Estimate(float(expr), 0.0)

    def terms(rule: GibbsRule) -> Array:
        found, order = np.zeros_like(rule.probabilities), rule.panels.order
        for k, ray in enumerate(view.kernel.rays):
            live = rule.probabilities[k] > 1e-22
            found[k, live] = over_draws(view.kernel, ray, expr, rule.panels.nodes[live], order * 2 // 3 + 2)
        return found * rule.probabilities

    found = refined(
        view,
        [expr.xreplace({G: GRAD})],
        terms if expr.has(G) else lambda rule: rule.terms(expr),
        enough=1e-9,
    )
    return Estimate(min(max(found.value, 0.0), 1.0), found.error + 1e-13 * expr.has(G))


def _scale(view: Radial, gradient: float, radii: Sequence[Array], quantile: float | None) -> Scale:
    kernel, rows = view.kernel, zip(view.kernel.rays, radii, strict=True)
    factors = np.concatenate([over_draws(kernel, ray, 1 / kernel.denominator, r[-1:], 16) for ray, r in rows])
    if not len(factors):
        raise Undecided(f"the gradient's norm never crosses {gradient:g}")
    return Scale(gradient, float(factors.max()), float(kernel.eta) * gradient * float(factors.max()), quantile)


def _crossings(view: Radial, gradient: float) -> list[Array]:
    grid = np.union1d(TINY, view.scan())  # a Gibbs law may be narrower than the scan's first radius
    grids = (np.union1d(grid, roots(derivative(slope, R), R, grid)) for slope in view.slopes)
    return [roots(sp.Abs(slope) - gradient, R, grid) for slope, grid in zip(view.slopes, grids, strict=True)]


def scale_at(kernel: Kernel, gradient: float) -> Scale:
    """At the outermost point with this gradient norm; on a line, on the side with the larger step."""
    view = centred(kernel, [])[0]
    return _scale(view, gradient, _crossings(view, gradient), None)


def _at_quantile(view: Radial, probability: float) -> Scale:
    """Where the gradient keeps its norm over a stretch, as Laplace's does, at that quantile of the stretch's radii."""
    gradient, rule = gibbs_quantile(view.kernel, GRAD, probability).value, gibbs_rule(view, [GRAD])
    sizes = rule.values(GRAD)
    level = np.isclose(sizes, gradient, rtol=1e-10, atol=0) & (rule.probabilities > 0)
    if (share := (rule.probabilities * level).sum(axis=0)).sum() < 1e-6:
        return _scale(view, gradient, _crossings(view, gradient), probability)
    left = probability - rule.probabilities[(sizes < gradient) & ~level].sum()
    radius = rule.panels.reaching(share / rule.panels.weights, min(max(left, 1e-12), share.sum() * (1 - 1e-12)))
    there = np.isclose(on_rays(view.profiles(GRAD), np.array([radius])), gradient, rtol=1e-6, atol=0)
    return _scale(view, gradient, [np.array([radius])[row | ~there.any()] for row in there], probability)


@own_precision()
def regimes(kernel: Kernel, gradients: float | Iterable[float] | None = None, *, seed: int = 0) -> Regimes:
    """Under the Gibbs law if there is a quadrature for it, and else on the chain's own states."""
    require_kernel(kernel)
    seed = read_seed(seed)
    levels = [] if gradients is None else read_array(gradients, "gradients").ravel().tolist()
    if not all(0 < level < np.inf for level in levels):
        raise InputError("a gradient norm must be positive and finite")
    if kernel.geometry is Geometry.GENERAL:
        if levels:
            raise InputError("the step at a given gradient norm needs a one-dimensional or radial kernel")
        return _sampled(kernel, seed)
    view = centred(kernel, [])[0]
    mass = {name: _mean(view, inside) for name, inside in regime_indicators(view.kernel, drawn=True).items()}
    scales = [_at_quantile(view, p) for p in QUANTILES] + [scale_at(kernel, level) for level in levels]
    for level in () if levels else _FAR_SCALES:
        with suppress(Undecided):  # a bounded gradient never gets there
            scales.append(scale_at(kernel, level))
    law = "the Gibbs law" + " and the oracle's draw" * kernel.random_denominator
    return Regimes(law, mass, _mean(view, 1 / view.kernel.denominator), tuple(scales))


def _sampled(kernel: Kernel, seed: int) -> Regimes:
    require_floats(kernel)
    steps, rng = min(_MAX_STEPS, int(_TIME / kernel.eta) + 1), np.random.default_rng(seed)
    x = sample(kernel, np.zeros((_CHAINS, kernel.dim)), rng, steps)
    if not np.isfinite(norms := evaluate(kernel, GRAD, x)).all():
        raise Undecided("the chain diverged")
    draw = oracle(kernel, x, rng)
    factors = evaluate(kernel, 1 / kernel.denominator, x, draw)

    def mean(expr: sp.Expr) -> Estimate:
        values = evaluate(kernel, expr, x, draw)
        return Estimate(float(values.mean()), float(values.std() / np.sqrt(len(values))))

    picks = np.argsort(norms)[(np.array(QUANTILES) * _CHAINS).astype(int)]
    return Regimes(
        f"{_CHAINS} chains after {steps} steps from the origin",
        {name: mean(inside) for name, inside in regime_indicators(kernel, drawn=True).items()},
        mean(1 / kernel.denominator),
        tuple(
            Scale(float(norms[i]), float(factors[i]), float(kernel.eta) * float(norms[i] * factors[i]), p)
            for i, p in zip(picks, QUANTILES, strict=True)
        ),
    )
