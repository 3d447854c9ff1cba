"""The step bound, the increment bound and the drift inequality, each with its smallest constant."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import sympy as sp

from numerics.certified import regression_bounds
from numerics.certified.assumptions import derived_constants
from numerics.certified.certificates import Certificate, certify, certify_everywhere, or_undetermined, pieces, profiles
from numerics.certified.charts import HalfLine, enclose
from numerics.certified.intervals import rounded
from numerics.certified.maximiser import BUDGET, Piece
from numerics.certified.regularity import require_regular
from numerics.functions import is_beyond_floats
from theory.errors import InputError, Undecided
from theory.model.asymptotics import limit, limits
from theory.model.expressions import Number, read_integer, read_number, read_positive
from theory.model.kernel import Kernel, require_kernel
from theory.model.profiles import Profile
from theory.model.regression import Regression
from theory.model.symbols import ETA, R
from theory.precision import own_precision
from theory.stability.lyapunov import moment_rate_bounds, read_q, tamed_slope
from theory.stability.step_bounds import step_ratio
from theory.verdict import Verdict

_Rates = Sequence[tuple[Profile, sp.Expr]]
_TRIAL_RATE = sp.Rational(1, 100)  # shows a witness when no rate is feasible


def _optional(value: Number | None, what: str, read: Callable[[Number, str], sp.Expr]) -> sp.Expr | None:
    return None if value is None else read(value, what)


def _short(number: sp.Expr) -> str:
    return f"{Decimal(str(number.evalf(6))).normalize():g}" if is_beyond_floats(number) else f"{float(number):g}"


def _scope(kernel: Kernel, eta_max: sp.Expr | None) -> str:
    steps = f"η = {_short(kernel.eta)}" if eta_max is None else f"all 0 < η ≤ {_short(eta_max)}"
    return f"all x, d = {kernel.dim}, α = {_short(kernel.alpha)}, {steps}"


@own_precision()
def step_bound(
    kernel: Kernel, *, constant: Number | None = None, eta_max: Number | None = None, budget: int = BUDGET
) -> Certificate:
    """The smallest C in η‖b‖/(1+η^α A) ≤ Cη^(1−α)(1+‖x‖), or a verdict on a given one."""
    require_kernel(kernel)
    budget = read_integer(budget, "budget")
    level, top = _optional(constant, "constant", read_number), _optional(eta_max, "eta-max", read_positive)

    def attempt() -> Certificate:
        require_regular(kernel, top)
        return certify_everywhere(kernel, lambda profile: step_ratio(kernel, profile), level, top, budget)

    return or_undetermined(
        attempt,
        inequality="η‖b‖/(1+η^α A) ≤ C η^(1−α)(1+‖x‖)",
        scope=_scope(kernel, top),
    )


@own_precision()
def increment_bound(q: Number, *, constant: Number | None = None, budget: int = BUDGET) -> Certificate:
    """The smallest C_q of Lemma 4.2. It is approached with u parallel to x, and ‖x‖ → ∞ at a fixed ‖u‖/‖x‖."""
    budget = read_integer(budget, "budget")
    power, level = read_q(q), _optional(constant, "constant", read_number)
    ratio, cut = sp.Symbol("u/x", positive=True), sp.Rational(1, 4)
    weight = (1 + sp.S.Zero ** (power - 2)) * ratio**2 + ratio**power  # the lemma's 1 survives only for q = 2
    far = Piece(sp.expand((1 + ratio) ** power - 1 - power * ratio) / weight, (HalfLine(ratio, cut, True),))

    def truncated(terms: int) -> list[Piece]:
        """Near 0 the binomial series avoids cancellation. Past its q-th term it alternates."""
        series = sum(sp.binomial(power, k) * ratio**k for k in range(2, int(sp.ceiling(power)) + terms + 1))
        return [far, Piece(series / weight, (HalfLine(ratio, cut, False),))]

    return or_undetermined(
        lambda: certify(lambda: truncated(20), () if power.is_Integer else truncated(21), level, budget),
        inequality="V(x+u) − V(x) ≤ q‖x‖^(q−2)⟨x,u⟩ + C(1+‖x‖^(q−2))‖u‖² + C‖u‖^q",
        scope=f"all x and u, all d, q = {power}",
    )


def _moment_rates(kernel: Kernel, q: sp.Expr, *, tangent: bool) -> tuple[_Rates, Callable[[], _Rates]]:
    """Minorants and majorants of (QV − V)/η."""
    exact, worst = profiles(kernel)
    if isinstance(kernel.potential, Regression):
        below = [(p, regression_bounds.least_moment_rate(kernel, p, q)) for p in exact]
        return below, lambda: [(p, rate) for p in worst for rate in regression_bounds.most_moment_rates(kernel, p, q)]
    lows, highs = zip(*(moment_rate_bounds(kernel, ray, q, tangent=tangent) for ray in kernel.rays), strict=True)
    return list(zip(exact, lows, strict=True)), lambda: list(zip(exact, highs, strict=True))


def _far_rates(rates: _Rates, decrement: sp.Expr, eta: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Bounds on the supremum of the c for which rate + c·decrement is bounded far out."""
    lows, highs = zip(*(limits(rate.xreplace({ETA: eta}) / decrement, R) for _, rate in rates), strict=True)
    return -max(highs), -max(lows)


def _feasible(rates: _Rates, decrement: sp.Expr, eta: sp.Expr, *, uniform: bool) -> sp.Expr:
    """That supremum. It is rounded down if it is to be uniform in η, or if the rate oscillates."""
    fixed = _far_rates(rates, decrement, eta)[0]
    if not uniform or fixed <= 0 or fixed == sp.oo:
        return fixed
    ends = (limit(rate / decrement, R) for _, rate in rates)
    shortfalls = [Piece(value, (HalfLine(ETA, eta, False),)) for value in ends if value != -sp.oo]
    worst = certify(lambda: shortfalls).upper
    return -sp.oo if worst is None else -sp.Rational(worst)


def _half(supremum: sp.Expr) -> sp.Expr:
    return sp.S.One if supremum == sp.oo else rounded(enclose(supremum / 2)[1], 2, up=False)


def _drift(
    kernel: Kernel,
    q: sp.Expr,
    rate: sp.Expr | None,
    offset: sp.Expr | None,
    eta_max: sp.Expr | None,
    weak: bool,
    budget: int,
) -> Certificate:
    kernel.require_deterministic()
    require_regular(kernel, eta_max)
    eta, uniform = eta_max or kernel.eta, eta_max is not None
    decrement = R ** (q - 1) if weak else 1 + R**q
    below, above = _moment_rates(kernel, q, tangent=uniform or weak)
    exact = q.is_even and not isinstance(kernel.potential, Regression)
    feasible = hopeless = None
    try:
        hopeless = bool(_far_rates(below, decrement, eta)[1] <= 0)
        feasible = sp.S.Zero if hopeless else sp.Max(0, _feasible(above(), decrement, eta, uniform=uniform))
    except Undecided as why:
        if rate is None and hopeless is not None:
            raise Undecided(f"{why}; give a rate") from None
    c = rate or (_half(feasible) if feasible else _TRIAL_RATE)

    def cover(rates: _Rates) -> list[Piece]:
        return pieces(((p, value + c * decrement) for p, value in rates), eta, uniform=uniform)

    found = certify(lambda: cover(above()), () if exact else cover(below), offset, budget)
    if hopeless and found.verdict is Verdict.REFUTED:
        summary = f"It fails far out for every c > 0. With c = {_short(c)}: {found.summary}"
    elif found.verdict is Verdict.REFUTED and rate is None and offset is None:
        summary = f"It fails for c = {_short(c)}; we have not tried a smaller c. {found.summary}"
        found = replace(found, verdict=Verdict.UNDETERMINED)
    else:
        summary = f"With c = {_short(c)}: {found.summary}"
    return replace(found, summary=summary, rate=float(c), rate_supremum=None if feasible is None else float(feasible))


@own_precision()
def drift_bound(
    kernel: Kernel,
    q: Number = 2,
    *,
    rate: Number | None = None,
    offset: Number | None = None,
    eta_max: Number | None = None,
    weak: bool = False,
    budget: int = BUDGET,
) -> Certificate:
    """The smallest C in QV ≤ (1 − cη)V + Cη, or a verdict on a given one. Without a rate, c is half its supremum.

    `weak` asks for QV ≤ V − cη‖x‖^(q−1) + Cη, which a bounded tamed drift can meet.
    """
    require_kernel(kernel)
    budget = read_integer(budget, "budget")
    power, top = read_q(q), _optional(eta_max, "eta-max", read_positive)
    c, level = _optional(rate, "rate", read_positive), _optional(offset, "offset", read_number)
    if level is not None and c is None:
        raise InputError("an offset needs a rate to go with it")
    found = or_undetermined(
        lambda: _drift(kernel, power, c, level, top, weak, budget),
        inequality=("QV ≤ V − cη‖x‖^(q−1) + Cη" if weak else "QV ≤ (1 − cη)V + Cη") + ", V = 1 + ‖x‖^q",
        scope=f"{_scope(kernel, top)}, q = {power}",
    )
    if isinstance(kernel.potential, Regression) and not weak:
        with suppress(Undecided):
            found = replace(found, derived=derived_constants(kernel, power))
    return found


@own_precision()
def escape_bound(kernel: Kernel) -> Certificate:
    """A radius past which the mean of a step lands further out by a fixed factor, so that the chain is transient."""

    def attempt() -> Certificate:
        require_regular(kernel)
        ratios = [R / sp.Abs(R - ETA * tamed_slope(kernel, ray)) for ray in kernel.rays]
        far = max(limit(ratio.xreplace({ETA: kernel.eta}), R) for ratio in ratios)
        if far >= 1:
            witness = {"limit of ‖x‖/‖mean step‖": str(sp.N(far, 6))}
            return Certificate(Verdict.REFUTED, "Far out, a step does not land further out.", witness=witness)
        for radius in (sp.Integer(2) ** k for k in (*range(20), 40, 80, 160, 320, 640)):
            beyond = [Piece(ratio, (HalfLine(R, radius, True),), {ETA: kernel.eta}) for ratio in ratios]
            found = certify(lambda beyond=beyond: beyond, constant=(1 + far) / 2, budget=200)  # type: ignore[misc]
            if found.verdict.holds:
                summary = f"Past ‖x‖ = {radius}, a step's mean is at least {float(2 / (1 + far)):.4g} times as far out."
                return replace(found, summary=summary)
        raise Undecided("we found no radius past which the chain escapes")

    return or_undetermined(attempt, inequality="‖x‖/‖x + ηb^T(x)‖ ≤ C < 1 far out", scope=_scope(kernel, None))
