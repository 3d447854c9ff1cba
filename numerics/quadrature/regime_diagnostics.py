"""Where an envelope acts, and how strongly: the diagnostics of Tables 5, 9 and 10."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numerics.estimate import Estimate
from numerics.functions import roots, vectorised
from numerics.quadrature.gibbs import exceeds, gibbs_expectation, gibbs_quantile
from numerics.quadrature.radial import radial_view
from numerics.sampling import evaluate, sample
from theory.errors import InputError, Undecided
from theory.model.kernel import Geometry, Kernel
from theory.model.symbols import GRAD, G, R

QUANTILES = (0.5, 0.95, 0.99, 0.999)
_FAR_SCALES = (500.0, 1e5)  # those of Table 5
_CHAINS, _TIME, _MAX_STEPS = 4000, 10, 5000


@dataclass(frozen=True)
class Scale:
    """The drift at one gradient norm. `retained` is 1/(1+η^α A), and `step` is η‖∇F‖ times that."""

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


def regime_indicators(kernel: Kernel) -> dict[str, sp.Expr]:
    """They sum to 1. An envelope without thresholds is safe where it is 0, and soft elsewhere."""
    indicator, inner, outer = kernel.thresholds or (kernel.envelope, sp.S.Zero, sp.oo)
    past_inner, past_outer = (exceeds(indicator.xreplace({G: GRAD}), level) for level in (inner, outer))
    return {"safe": 1 - past_inner, "soft": past_inner - past_outer, "tail": past_outer}


def _retained(kernel: Kernel) -> sp.Expr:
    return 1 / kernel.denominator.xreplace({G: GRAD})


def scale_at(kernel: Kernel, gradient: float, quantile: float | None = None) -> Scale:
    """At the outermost point with this gradient norm; on a line, on the side with the larger step."""
    view, factors = radial_view(kernel), []
    for slope, retained in zip(view.slopes, view.profiles(_retained(kernel)), strict=True):
        found = roots(sp.Abs(slope) - gradient, R, np.geomspace(1e-12, 1e30, 20001))
        factors += [float(vectorised(retained, R)(r)) for r in found[-1:]]
    if not factors:
        raise Undecided(f"the gradient's norm never crosses {gradient:g}")
    return Scale(gradient, max(factors), float(kernel.eta) * gradient * max(factors), quantile)


def regimes(kernel: Kernel, gradients: Sequence[float] | None = None, *, seed: int = 0) -> Regimes:
    """Under the Gibbs law if there is a quadrature for it, and else on the chain's own states."""
    if gradients and not all(0 < level < np.inf for level in gradients):
        raise InputError("a gradient norm must be positive and finite")
    if kernel.geometry is Geometry.GENERAL:
        if gradients:
            raise InputError("the step at a given gradient norm needs a one-dimensional or radial kernel")
        return _sampled(kernel, seed)
    mass = {name: gibbs_expectation(kernel, inside) for name, inside in regime_indicators(kernel).items()}
    scales = [scale_at(kernel, gibbs_quantile(kernel, GRAD, p).value, p) for p in QUANTILES]
    scales += [scale_at(kernel, level) for level in gradients or ()]
    for level in () if gradients else _FAR_SCALES:
        with suppress(Undecided):  # a bounded gradient never gets there
            scales.append(scale_at(kernel, level))
    return Regimes("the Gibbs law", mass, gibbs_expectation(kernel, _retained(kernel)), tuple(scales))


def _sampled(kernel: Kernel, seed: int) -> Regimes:
    steps = min(_MAX_STEPS, int(_TIME / kernel.eta) + 1)
    x = sample(kernel, np.zeros((_CHAINS, kernel.dim)), np.random.default_rng(seed), steps)
    norms, factors = evaluate(kernel, GRAD, x), evaluate(kernel, _retained(kernel), x)
    if not np.isfinite(norms).all():
        raise Undecided("the chain diverged")

    def mean(expr: sp.Expr) -> Estimate:
        values = evaluate(kernel, expr, x)
        return Estimate(float(values.mean()), float(values.std() / np.sqrt(len(values))))

    picks = np.argsort(norms)[(np.array(QUANTILES) * _CHAINS).astype(int)]
    return Regimes(
        f"{_CHAINS} chains after {steps} steps from the origin",
        {name: mean(inside) for name, inside in regime_indicators(kernel).items()},
        mean(_retained(kernel)),
        tuple(
            Scale(float(norms[i]), float(factors[i]), float(kernel.eta) * float(norms[i] * factors[i]), p)
            for i, p in zip(picks, QUANTILES, strict=True)
        ),
    )
