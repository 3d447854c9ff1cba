"""What the checks of small-step limits share: the models, their stationary biases, and verdicts on orders."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from checks.claims.catalogue import HYBRID, Kernels, catalogue
from checks.claims.solved import solved
from checks.results import Result
from numerics.estimate import Estimate
from numerics.invariant.orders import measured_order
from theory.model.kernel import Kernel
from theory.verdict import Verdict, weakest

STEPS = (1e-3, 1e-4, 1e-5)  # so that η^α·A is below 1 where each model's mass is
_LEVEL = 0.05  # orders closer than this are not told apart
BOUNDED, POLYNOMIAL = ("exp(-r^2)", "1/(1 + r^4)"), ("r^2", "F")


def models(sigma: str = "0") -> Kernels:
    """With global envelopes, and with localized ones."""
    localized = {"hybrid": (HYBRID, "quartic"), "local hard": ("hard({a}, 2*eta^-alpha)", "double well")}
    return {
        **catalogue("{a}", "quartic", "double well", "‖x‖⁶/6 in d = 5", sigma=sigma),
        **{f"{name}, {rule}": catalogue(text, name, sigma=sigma)[name] for rule, (text, name) in localized.items()},
    }


def at_steps(kernels: Kernels, steps: Sequence[float] = STEPS) -> dict[str, list[Kernel]]:
    return {name: [replace(k, eta=sp.Rational(str(eta))) for eta in steps] for name, k in kernels.items()}


def biases(kernels: Kernels, observables: Sequence[str]) -> dict[str, list[float]]:
    """π_η(H) − π(H) at each step."""
    return {
        f"{name}, H = {h}": [solved(k, BOUNDED + POLYNOMIAL).bias(h).value for k in sequence]
        for name, sequence in at_steps(kernels).items()
        for h in observables
    }


def _judge(order: Estimate, least: float | None) -> Verdict:
    """Without a `least` order, the claim is only that the quantity vanishes."""
    vanishes = order.value > 2 * order.error + _LEVEL
    if vanishes and (least is None or order.value + 2 * min(order.error, least / 4) >= least - 1e-6):
        return Verdict.SUPPORTED
    ceiling = _LEVEL if least is None else least - _LEVEL
    return Verdict.REFUTED if order.value + 5 * order.error < ceiling else Verdict.UNDETERMINED


def by_orders(
    sequences: Mapping[str, Sequence[float]], what: str, least: float | None = None, steps: Sequence[float] = STEPS
) -> Result:
    orders = {name: measured_order(steps, values) for name, values in sequences.items()}
    verdicts = {name: _judge(order, least) for name, order in orders.items()}
    lines = {
        name: f"{name}: {', '.join(f'{v:.3g}' for v in sequences[name])}, of order {o.value:.3f} ± {o.error:.3f}"
        for name, o in orders.items()
    }
    verdict, scope = weakest(verdicts.values()), f"{len(orders)} cases, at η = {', '.join(f'{s:g}' for s in steps)}"
    if verdict.holds:
        low, high = (f"{pick(o.value for o in orders.values()):.2f}" for pick in (min, max))
        summary = f"{what} vanishes, with measured order {low if low == high else f'{low} to {high}'}."
        return Result(verdict, summary, scope, {"orders": orders}, tuple(lines.values()))
    witness = next(lines[name] for name in orders if verdicts[name] is verdict)
    wanted = "vanish" if least is None else f"have order {least:g}"
    summary = f"{what} {'does not' if verdict is Verdict.REFUTED else 'may not'} {wanted}: {witness}."
    return Result(verdict, summary, scope, {"witness": witness, "orders": orders}, tuple(lines.values()))
