"""The coefficients of the stationary bias, by quadrature under the Gibbs law. Each has an error, or is withheld."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import sympy as sp

from numerics.functions import Array
from numerics.quadrature.draws import draws, over_draws
from numerics.quadrature.gibbs import GibbsRule, gibbs_expectation, gibbs_rule
from numerics.quadrature.panels import Panels
from numerics.quadrature.radial import on_rays, radial_view
from theory.errors import Undecided
from theory.model.expressions import Formula
from theory.model.far_field import POSITIVE
from theory.model.kernel import Kernel, require_kernel
from theory.model.symbols import GRAD, F, G
from theory.precision import own_precision
from theory.shift import bias

_RULES = (12, 16, 20)  # nodes in a panel
_SAFETY = 10  # beside |x|^−0.9 the error is nine times the change from the first rule to the last
_ROUNDING = 1e-14
_SETTLED = 1e-4  # of the integrand's size. A larger change may be an integral that diverges
_SHIFT = "mean shift"
_NEGLIGIBLE = 0.01  # a share of the sum, or of the Gibbs mass, that earns no warning


@dataclass(frozen=True)
class BiasTerm:
    """coefficient·η^power"""

    power: sp.Expr
    coefficient: float
    error: float


@dataclass(frozen=True)
class Bias:
    """π_η(H) − π(H) is about the sum of each coefficient times its key. One that is None has a reason in `withheld`.

    At a given α and σ several keys can be one power of η, as η^α, η and ησ² are at α = 1. `series` collects them, so
    that the bias is its terms plus O(η^remainder_power). The terms rise in power and are not 0: the first one leads.
    """

    coefficients: Mapping[str, float | None]
    errors: Mapping[str, float | None]
    closed_forms: Mapping[str, sp.Expr]
    mean_shift: float | None  # the part of the η^α coefficient that a random denominator adds
    gibbs: float
    mean_shift_error: float | None = None
    withheld: Mapping[str, str] = field(default_factory=dict)
    series: tuple[BiasTerm, ...] = ()
    remainder_power: sp.Expr = sp.S.Zero
    warnings: tuple[str, ...] = ()  # why the sum is not the bias, at the η of the kernel that was expanded

    def predicted(self, kernel: Kernel) -> float:
        """The sum of the four terms at this kernel's η, α and σ, or NaN if one is withheld. See `warnings` too."""
        total = 0.0
        for order, (weight, power) in bias.powers_of_eta(kernel).items():
            if weight != 0:
                coefficient = self.coefficients[order]
                total += float(weight * kernel.eta**power) * (np.nan if coefficient is None else coefficient)
        return total


def _slopes(rule: GibbsRule, envelope: sp.Expr) -> list[Array]:
    """Φ₁′ and Φ₂′: the means of the draw times the envelope, and times its square."""
    view, nodes, order = rule.view, rule.panels.nodes, rule.panels.order
    slopes = on_rays(view.slopes, nodes)
    if not envelope.has(G):
        return [slopes * rule.values(envelope) ** k for k in (1, 2)]
    means = np.empty((2, *slopes.shape))
    for ray, profile in enumerate(view.profiles(envelope)):
        for part in np.array_split(np.arange(len(nodes)), 30):
            # A finer rule also reaches further, so that a heavy envelope shows as a change.
            d = draws(
                view.kernel,
                nodes[part],
                slopes[ray, part],
                order * 2 // 3 + 4,
                view.kernel.rays[ray],
                reach=5 + order / 4,
            )
            means[:, ray, part] = [d.mean(d.norm * d.cosine * d.values(profile) ** k) for k in (1, 2)]
    return list(means)


def _antiderivative(rule: GibbsRule, slopes: Array) -> Array:
    """It is 0 where the mass is, so that what it gathers on the way from the origin does not swamp its digits."""
    edges, order = rule.panels.edges, rule.panels.order
    home, node = np.unravel_index(rule.probabilities.argmax(), slopes.shape)
    panel = node // order
    inner, outer = Panels(-edges[panel::-1], order), Panels(edges[panel:], order)
    within, beyond = np.split(slopes[home], [panel * order])
    rows = np.array([rule.panels.antiderivative(row) - within[::-1] @ inner.weights for row in slopes])
    inwards = -inner.antiderivative(within[::-1])[::-1] if panel else within
    rows[home] = np.concatenate([inwards, outer.antiderivative(beyond)])
    return rows


def _by_panel(rule: GibbsRule, values: Array) -> Array:
    return values.reshape(len(values), -1, rule.panels.order)


def _at_edges(rule: GibbsRule, profiles: list[sp.Expr], nudge: float = 0) -> Array:
    """Where a formula such as r·log r has no value, the nearest node's."""
    at, near = (on_rays(profiles, points) for points in (rule.panels.edges * (1 + nudge), rule.panels.nodes))
    nearest = np.hstack([near[:, :: rule.panels.order], near[:, -1:]])
    return np.where(np.isfinite(at), at, nearest)


def _missed(rule: GibbsRule, profiles: list[sp.Expr], slopes: Array) -> Array:
    """On each panel that has mass, the part of a function's increase that the quadrature of its slope misses."""
    missed = np.diff(_at_edges(rule, profiles)) - _by_panel(rule, slopes * rule.panels.weights).sum(axis=2)
    return np.where(_by_panel(rule, rule.probabilities).min(axis=2) > 0, missed, 0.0)


def _require_continuous(rule: GibbsRule) -> None:
    """The Gibbs law feels a jump in F. The chain does not."""
    view = rule.view
    ends = _at_edges(rule, view.potentials)
    gaps = np.abs(_missed(rule, view.potentials, on_rays(view.slopes, rule.panels.nodes)))
    gaps[:, 0] += np.ptp(ends[:, 0]) if rule.panels.edges[0] == 0 else 0
    if (gaps > 1e-7 / float(view.kernel.beta) + 1e-11 * np.abs(ends[:, 1:])).any():
        raise Undecided("F jumps, or changes faster than the quadrature resolves")


def _laplacian(rule: GibbsRule, centred: Array) -> tuple[Array, float]:
    """ΔF, and a bound on what is wrong in its mean against `centred`.

    Beside |x|^1.1 no grid integrates F″, but F′ gives its integral over each panel. What is missed is spread evenly.
    """
    view, nodes, weights = rule.view, rule.panels.nodes, rule.panels.weights
    second = on_rays([ray.curvature for ray in view.kernel.rays], nodes)
    second = np.where(np.isfinite(second), second, 0.0)
    missed = _missed(rule, view.slopes, second)
    second = second + np.repeat(missed / np.diff(rule.panels.edges), rule.panels.order, axis=1)
    density = _by_panel(rule, np.where(rule.probabilities > 0, centred * rule.probabilities / weights, 0.0))
    blur = np.abs(_at_edges(rule, view.slopes, 1e-15) - _at_edges(rule, view.slopes, -1e-15))  # an edge is rounded
    across = np.abs(density[:, 1:, 0] - density[:, :-1, -1])
    error = np.sum(np.abs(missed) * np.ptp(density, axis=2)) + np.sum(np.where(across > 0, blur[:, 1:-1] * across, 0))
    return second + (view.kernel.dim - 1) * on_rays(view.slopes, nodes) / nodes, float(error)


def _integrals(rule: GibbsRule, observable: sp.Expr, envelope: sp.Expr) -> dict[str, Array]:
    """For each coefficient: its value, an error that refinement need not show, and the size of its integrand."""

    def terms(values: Array) -> Array:
        return np.where(rule.probabilities > 0, rule.probabilities * values, 0.0)

    def mean(values: Array) -> float:
        return float(terms(values).sum())

    beta, h = float(rule.view.kernel.beta), rule.values(observable)
    centred = h - mean(h)
    centred -= mean(centred)
    first, second = (_antiderivative(rule, slopes) for slopes in _slopes(rule, envelope))
    laplacian, singular = _laplacian(rule, centred)
    slope = on_rays(rule.view.slopes, rule.panels.nodes)
    factors = bias.factors(mean, beta, (first, second), slope, laplacian, rule.values(F))
    if envelope.has(G):
        factors[_SHIFT] = beta * (first - _antiderivative(rule, _slopes(rule, envelope.xreplace({G: GRAD}))[0]))
    found = {}
    for order, factor in factors.items():
        sizes = terms(np.abs(centred * factor))
        tail = 100 * sizes[:, -rule.panels.order :].sum()
        rounding = _ROUNDING * mean((np.abs(h) + np.abs(centred)) * np.abs(factor))
        hidden = tail + rounding + (singular if order == "eta" else 0)
        found[order] = np.array([mean(centred * factor), hidden, sizes.sum() + 100 * rounding / _SETTLED])
    return found


def _collected(expansion: Bias, kernel: Kernel) -> tuple[tuple[BiasTerm, ...], sp.Expr]:
    """The terms with equal powers of η added up, and the power of the remainder.

    A power is known only if it is below the remainder's and none of its parts is withheld.
    """
    remainder, sums = bias.remainder_power(kernel), dict[sp.Expr, BiasTerm]()
    for order, (weight, power) in bias.powers_of_eta(kernel).items():
        value, error = expansion.coefficients[order], expansion.errors[order]
        if weight == 0:
            continue
        if value is None or error is None:
            remainder = min(remainder, power)
            continue
        so_far = sums.get(power, BiasTerm(power, 0.0, 0.0))
        sums[power] = BiasTerm(power, so_far.coefficient + float(weight) * value, so_far.error + float(weight) * error)
    known = [sums[power] for power in sorted(sums) if power < remainder]
    return tuple(term for term in known if abs(term.coefficient) > term.error), remainder


def _threshold_warnings(kernel: Kernel, observable: sp.Expr, predicted: float) -> list[str]:
    """Say so if the part of the envelope that the expansion drops matters at the kernel's own η.

    That part changes the drift by some Φ′, and so, to first order, the mean of H by β·Cov(H, Φ).
    """
    damping = bias.dropped_damping(kernel)
    if damping == 0:
        return []
    dropped = f"the expansion drops the part of the envelope that depends on η, but at η = {float(kernel.eta):g}"
    try:
        # Both envelopes are features, so that panels end at their thresholds.
        rule = gibbs_rule(radial_view(kernel), [observable, damping.xreplace({G: GRAD})], _RULES[0])
        with np.errstate(all="ignore"):
            h, phi = rule.values(observable), _antiderivative(rule, _slopes(rule, damping)[0])
            covariance = rule.mean((h - rule.mean(h)) * (phi - rule.mean(phi)))
            rounding = _SAFETY * _ROUNDING * rule.mean(np.abs(h) * (1 + np.abs(phi)))
            mass = rule.mean(_chance_of_acting(rule, damping))
    except Undecided as reason:
        return [f"{dropped} we cannot tell whether that part matters: {reason}"]
    effect = float(kernel.beta) * covariance if abs(covariance) > rounding else 0.0
    if mass <= _NEGLIGIBLE and not abs(effect) > _NEGLIGIBLE * abs(predicted):
        return []
    return [
        f"{dropped} that part acts on {100 * mass:.2g}% of the Gibbs mass, and to first order it adds {effect:.2g} to "
        "the bias. The sum leaves that out; `tamed stationary` does not"
    ]


def _chance_of_acting(rule: GibbsRule, damping: sp.Expr) -> Array:
    """At each node, the probability over the oracle's draw that the damping is not 0."""
    acts = sp.Heaviside(sp.Abs(damping, evaluate=False) - _ROUNDING, 0, evaluate=False)
    kernel, nodes = rule.view.kernel, rule.panels.nodes
    return np.array([over_draws(kernel, ray, acts, nodes, _RULES[0]) for ray in kernel.rays])


def _recurrence_warnings(kernel: Kernel) -> list[str]:
    """Say so if the chain is known to have no invariant law at the kernel's own η."""
    with suppress(Undecided):
        if (kind := radial_view(kernel).tails.recurrence) != POSITIVE:
            return [
                f"at η = {float(kernel.eta):g} the chain is {kind}, so it has no stationary bias. "
                "The sum can only describe a run that has not yet left the bulk of the Gibbs law"
            ]
    return []


@own_precision()
def expand_bias(kernel: Kernel, observable: Formula) -> Bias:
    """Expand the stationary bias π_η(H) − π(H) in powers of the step size, for H = `observable`.

    The kernel is one-dimensional or radial. Its own η plays no part in the coefficients. It does in the `warnings`,
    which say if the chain has no invariant law at that η, or if a threshold that the expansion drops is in reach.
    """
    require_kernel(kernel)
    kernel, h, offset = bias.centred(kernel, kernel.observable(observable))
    envelope, withheld = bias.limiting_envelope(kernel), bias.obstacles(kernel)
    gibbs, features = gibbs_expectation(kernel, h).value + float(offset), [h, envelope.xreplace({G: GRAD})]
    forms = {order: form for order, form in bias.closed_forms(kernel, h).items() if order not in withheld}
    for order, majorant in bias.majorants(kernel, h).items():
        try:
            gibbs_expectation(kernel, majorant)
            features.append(majorant)
        except Undecided as reason:
            withheld.setdefault(order, f"it needs a Gibbs mean that may be infinite ({reason})")
    rules = [gibbs_rule(radial_view(kernel), features, order) for order in _RULES]
    with np.errstate(all="ignore"):
        _require_continuous(rules[-1])
        *coarse, fine = (_integrals(rule, h, envelope) for rule in rules)
    found: dict[str, tuple[float | None, float | None]] = {_SHIFT: (0.0, 0.0)}
    for order, (value, hidden, size) in fine.items():
        error = hidden + _SAFETY * np.max([abs(value - other[order][0]) for other in coarse])
        if order != _SHIFT and not error <= _SETTLED * size < np.inf:
            withheld.setdefault(order, "its integral does not converge, or not fast enough to estimate the error")
        found[order] = (None, None) if order in withheld else (float(value), float(error))
        if order in withheld and order in forms:
            found[order] = float(forms[order]), _ROUNDING * abs(float(forms[order]))
            del withheld[order]
    shift, shift_error = (None, None) if bias.ORDERS[0] in withheld and envelope.has(G) else found[_SHIFT]
    values, errors = ({order: found[order][i] for order in bias.ORDERS} for i in (0, 1))
    reasons = {order: withheld[order] for order in bias.ORDERS if order in withheld}
    expansion = Bias(values, errors, forms, shift, gibbs, shift_error, reasons)
    series, remainder = _collected(expansion, kernel)
    warnings = (*_recurrence_warnings(kernel), *_threshold_warnings(kernel, h, expansion.predicted(kernel)))
    return replace(expansion, series=series, remainder_power=remainder, warnings=warnings)
