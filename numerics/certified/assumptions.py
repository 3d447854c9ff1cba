"""Decide Assumptions 3.1–3.3, (3.9) and 7.1 for a kernel, with explicit constants."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from numerics.certified.certificates import Certificate, certify_everywhere, or_undetermined, profiles
from numerics.certified.charts import enclose
from numerics.certified.intervals import decimal, rounded
from numerics.certified.regression_bounds import data_bounds
from numerics.certified.regularity import (
    continuous,
    continuous_envelope,
    exactly,
    nonpositive,
    require_defined,
    require_regular,
)
from theory.errors import Undecided
from theory.model.asymptotics import leading, limits, order
from theory.model.kernel import Kernel, require_kernel
from theory.model.piecewise import signed_slopes
from theory.model.profiles import Profile, draw_spread
from theory.model.regression import Regression
from theory.model.symbols import ETA, GRAD, G, R
from theory.precision import own_precision
from theory.stability import drift_inequality
from theory.stability.step_bounds import step_ratio
from theory.verdict import Verdict, weakest

_BUDGET, _QUICK = 4000, 600  # boxes: any constant will do, and a first try has a fallback


@dataclass(frozen=True)
class Condition:
    """One assumption: a certificate for each of its inequalities, and the constants that they give."""

    parts: Mapping[str, Certificate]
    constants: Mapping[str, sp.Expr] = field(default_factory=dict)

    @property
    def verdict(self) -> Verdict:
        return weakest(part.verdict for part in self.parts.values())


def _condition(given: Mapping[str, sp.Expr], *parts: tuple[str, str, Callable[[], Certificate]]) -> Condition:
    """Each part is the name of its constant, if it has one; its inequality; and its certificate."""
    found = [(name, text, or_undetermined(compute)) for name, text, compute in parts]
    for i, (name, text, part) in enumerate(found):
        if name and part.verdict is Verdict.UNDETERMINED and part.upper is not None:  # any constant will do
            found[i] = name, text, replace(part, verdict=Verdict.CERTIFIED)
    constants = {name: sp.Max(0, part.constant) for name, _, part in found if name and part.verdict.holds}
    return Condition({text: part for _, text, part in found}, {**given, **constants})


def _least_order(expr: sp.Expr) -> sp.Expr:
    """A power of r that bounds it far out: the least, unless a logarithm leaves none least."""
    power = order(expr, R)
    return sp.floor(power) + 1 if power.is_finite and leading(expr, R).logs > 0 else power


def _sides(norm: sp.Expr) -> list[sp.Expr]:
    """Their maximum is the norm."""
    if isinstance(norm, sp.Max):
        return [side for arg in norm.args for side in _sides(arg)]
    bare = sp.Mul(*(f.args[0] if isinstance(f, sp.Abs) else f for f in sp.Mul.make_args(norm)))
    return [bare] if bare == norm else [bare, -bare]


class _Model:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.data = kernel.potential if isinstance(kernel.potential, Regression) else None

    @cached_property
    def order(self) -> tuple[sp.Expr, str]:
        """r, and why no other would do better. Assumption 3.1 bounds it below, and Assumption 3.2 above."""
        exact, worst = profiles(self.kernel)
        least = max(_least_order(p.hessian) for p in worst)
        most = min(order(p.inward, R) - 1 for p in exact)
        if 0 < least <= most < sp.oo:
            return least, f"r = {least}, the least that Assumption 3.1 allows,"
        if least == sp.oo and most > 0:
            return min(most, sp.Integer(2)), "this r, as Assumption 3.1 holds for none,"
        # Assumption 3.2 fails whatever r is, so r may be as large as the envelope needs.
        sizes = [least, sp.S.One if least <= 0 else least]
        with suppress(Undecided):
            parts = (self.kernel.envelope, *(self.kernel.thresholds or ())[:1])
            sizes += [
                _least_order(p.most(self.deterministic(a)).xreplace({ETA: self.kernel.eta}))
                for p in worst
                for a in parts
            ]
        which = "any r > 0" if most <= 0 else "any r that Assumption 3.1 allows"
        return max((size for size in sizes if 0 < size < sp.oo), default=sp.S.One), which

    @property
    def r(self) -> sp.Expr:
        return self.order[0]

    def everywhere(self, function: Callable[[Profile], sp.Expr], **options: object) -> Certificate:
        return certify_everywhere(self.kernel, function, **{"budget": _BUDGET, **options})  # type: ignore[arg-type]

    def deterministic(self, expr: sp.Expr) -> sp.Expr:
        self.kernel.require_deterministic()
        return expr.xreplace({G: GRAD})

    def continuous(self) -> Certificate:
        return exactly("", None) if self.data else continuous(self.kernel, signed_slopes(self.kernel), "The drift")

    def dominates(self, expr: sp.Expr) -> Certificate:
        """One side of each absolute value at a time, so that algebra can cancel what is equal far out."""
        found = []
        for k in range(max(len(_sides(p.hessian)) for p in profiles(self.kernel)[1])):

            def excess(p: Profile, k: int = k) -> sp.Expr:
                return _sides(p.hessian)[k % len(_sides(p.hessian))] - p.least(self.deterministic(expr))

            found.append(nonpositive(self.kernel, excess))
            if found[-1].verdict is Verdict.REFUTED:
                break
        return next(part for part in found if part.verdict is weakest(part.verdict for part in found))

    def lipschitz(self) -> Condition:
        return _condition(
            {"r": self.r},
            ("", "b is continuous", self.continuous),
            ("L", "‖∇b‖ ≤ L(1+‖x‖^r)", lambda: self.everywhere(lambda p: p.hessian / (1 + R**self.r))),
        )

    def dissipative(self) -> Condition:
        exact, worst = (
            min(limits(p.inward / R ** (self.r + 1), R)[end] for p in ps)
            for end, ps in zip((1, 0), profiles(self.kernel), strict=True)
        )
        text = "⟨x, b⟩ ≤ b0 − m‖x‖^(r+2)"

        def with_m(m: sp.Expr, **options: object) -> Callable[[], Certificate]:
            return lambda: self.everywhere(lambda p: m * R ** (self.r + 2) - R * p.inward, **options)

        if exact <= 0:
            text += f", for {self.order[1]} and any m > 0; shown with m = 1/100, r = {self.r}"
            return _condition({}, ("", text, with_m(sp.Rational(1, 100))))
        if worst <= 0:
            raise Undecided("the inward drift has no lower bound far out that we can find")
        half = rounded(enclose(sp.S.One if worst == sp.oo else worst / 2)[1], 3, up=False)
        for m in (half,) if self.data or worst == sp.oo else (worst, half):
            found = _condition({"r": self.r, "m": m}, ("b0", text, with_m(m, budget=_BUDGET if m == half else _QUICK)))
            if found.verdict.holds:
                break
        return found

    def growth(self, expr: sp.Expr) -> Certificate:
        return self.everywhere(lambda p: p.most(self.deterministic(expr)) / (1 + R**self.r))

    def compatible(self, expr: sp.Expr) -> Certificate:
        return self.everywhere(lambda p: p.gradient / ((1 + p.least(self.deterministic(expr))) * (1 + R)))

    def envelope(self) -> Condition:
        a = self.kernel.envelope
        if self.kernel.random_denominator:
            found = Certificate(Verdict.REFUTED, "It uses g, the oracle's draw.", witness={"A": str(a)})
            return Condition({"A is deterministic": found})
        return _condition(
            {"r": self.r},
            ("", "A is continuous", lambda: continuous_envelope(self.kernel, a)),
            ("", "‖∇b‖ ≤ A", lambda: self.dominates(a)),
            ("L_A", "A ≤ L_A(1+‖x‖^r)", lambda: self.growth(a)),
            ("C_A", "‖b‖/(1+A) ≤ C_A(1+‖x‖)", lambda: self.compatible(a)),
        )

    def indicator(self) -> Condition:
        a = self.kernel.thresholds[0] if self.kernel.thresholds else self.kernel.envelope
        found = _condition(
            {},
            ("first", "‖b‖/(1+Ā) ≤ C_b(1+‖x‖)", lambda: self.compatible(a)),
            ("second", "Ā ≤ C_b(1+‖x‖^r)", lambda: self.growth(a)),
        )
        return Condition(found.parts, {"r": self.r, "C_b": max(found.constants.values(), default=sp.S.Zero)})

    def oracle(self) -> Condition:
        """The constants bound the L^j norm of the error, over √(j−1)·√δ, for every j ≥ 2."""
        kernel, batch = self.kernel, self.data.batch if self.data else None
        denominator = self.deterministic(kernel.denominator)
        delta, order = (sp.Rational(1, batch), 3) if batch else (kernel.sigma**2, 0)

        def size(profile: Profile) -> sp.Expr:
            if not self.data or not batch:
                return sp.sqrt(kernel.dim)
            return draw_spread(self.data, profile.direction) if profile.direction else 2 * data_bounds(self.data).draw

        return _condition(
            {"δ": delta, "s": sp.Integer(order)},
            ("K", "(E‖ζ‖^j)^(1/j) ≤ K√((j−1)δ)(1+‖x‖^s)", lambda: self.everywhere(lambda p: size(p) / (1 + R**order))),
            (
                "K_A",
                f"(E‖ηζ/(1+η^α A)‖^j)^(1/j) ≤ K_A√((j−1)δ)η^(1−α)(1+‖x‖), for η ≤ {float(kernel.eta):g}",
                lambda: self.everywhere(
                    lambda p: ETA**kernel.alpha * size(p) / (p.least(denominator) * (1 + R)),
                    eta_max=kernel.eta if kernel.envelope.has(ETA) else None,  # else it rises with η
                ),
            ),
        )


@own_precision()
def assumption(kernel: Kernel, name: str) -> Condition:
    """By name: lipschitz (3.1), dissipative (3.2), envelope (3.3), indicator (3.9) or oracle (7.1)."""
    require_kernel(kernel)
    try:
        require = require_regular if name in ("indicator", "oracle") else require_defined
        require(kernel, kernel.eta if name == "oracle" else None)
        found: Condition = getattr(_Model(kernel), name)()
    except Undecided as why:
        return Condition({"": Certificate(Verdict.UNDETERMINED, f"Not decided: {why}.")})
    return found


def derived_constants(kernel: Kernel, q: sp.Expr) -> dict[str, str]:
    """c, C and η₀ as the general formulas of `drift_inequality` give them, from certified constants."""
    model = _Model(kernel)
    known, denominator = model.dissipative().constants, model.deterministic(kernel.denominator)
    if "b0" not in known or kernel.alpha >= 1:
        raise Undecided("the formulas need Assumption 3.2 and α < 1")
    growth = model.everywhere(lambda p: p.most(denominator) / (1 + R**model.r), eta_max=sp.S.One).constant
    step = model.everywhere(lambda p: step_ratio(kernel, p), eta_max=sp.S.One).constant
    # The worst case for the gradient of a regression bounds each draw too.
    oracle = 2 * step if model.data else kernel.sigma * sp.sqrt((q - 1) * kernel.dim)
    given = drift_inequality.Hypotheses(
        known["m"], known["b0"], growth, step, oracle, kernel.alpha, kernel.beta, sp.Integer(kernel.dim)
    )
    found = drift_inequality.derive(given, q)
    return {
        "rate": decimal(enclose(found.rate)[0], 4),
        "offset": decimal(enclose(found.offset)[1], 4, up=True),
        "eta_max": decimal(enclose(found.eta_max)[0], 4),
    }
