"""Decide Assumptions 3.1–3.3, (3.9) and 7.1 for a kernel, with explicit constants."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from numerics.certified.certificates import Certificate, certify_everywhere, or_undetermined, profiles
from numerics.certified.charts import enclose
from numerics.certified.intervals import decimal, rounded
from numerics.certified.maximiser import BUDGET
from numerics.certified.regression_bounds import data_bounds
from theory.errors import Undecided
from theory.model import piecewise
from theory.model.asymptotics import leading_term, limit
from theory.model.kernel import Kernel
from theory.model.profiles import Profile, draw_spread
from theory.model.regression import Regression
from theory.model.symbols import ETA, GRAD, G, R, X
from theory.stability import drift_inequality
from theory.stability.step_bounds import step_ratio
from theory.verdict import Verdict, weakest

_QUICK = 600  # boxes, for a first try that has a fallback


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


def _exactly(failure: str, witness: Mapping[str, str] | None) -> Certificate:
    if witness is None:
        return Certificate(Verdict.CERTIFIED, "It holds, by exact algebra.")
    found = Certificate(Verdict.REFUTED, "", witness=witness)
    return Certificate(Verdict.REFUTED, f"{failure} at {found.where}.", witness=witness)


def _point(profile: Profile, r: sp.Expr) -> dict[str, str]:
    return {"x": str(profile.position[X].xreplace({R: r}))} if X in profile.position else {"r": str(r)}


class _Model:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.data = kernel.potential if isinstance(kernel.potential, Regression) else None

    @cached_property
    def natural_order(self) -> sp.Expr:
        return max(leading_term(p.hessian, R)[1] for p in profiles(self.kernel)[1])

    @property
    def order(self) -> sp.Expr:
        """r: the least that Assumption 3.1 allows. A larger one makes Assumption 3.2 harder."""
        return self.natural_order if self.natural_order > 0 else sp.S.One

    def everywhere(self, function: Callable[[Profile], sp.Expr], **options: object) -> Certificate:
        return certify_everywhere(self.kernel, function, **options)  # type: ignore[arg-type]

    def deterministic(self, expr: sp.Expr) -> sp.Expr:
        self.kernel.require_deterministic()
        return expr.xreplace({G: GRAD})

    def continuous(self) -> Certificate:
        jumps = [] if self.data else piecewise.drift_jumps(self.kernel)
        return _exactly("The drift jumps", {"x" if self.kernel.dim == 1 else "r": str(jumps[0])} if jumps else None)

    def nonpositive(self, function: Callable[[Profile], sp.Expr]) -> Certificate:
        """Exact algebra comes first, because intervals cannot settle an equality."""
        worst = profiles(self.kernel)[1]
        with suppress(Undecided):
            points = ((p, piecewise.positive_point(function(p).xreplace({ETA: self.kernel.eta}))) for p in worst)
            witness = next((_point(p, r) for p, r in points if r is not None), None)
            if witness is None or not self.data:
                return _exactly("It fails", witness)
        found = self.everywhere(function, constant=sp.S.Zero)
        return _exactly("It fails", found.witness) if found.verdict is Verdict.REFUTED else found

    def lipschitz(self) -> Condition:
        return _condition(
            {"r": self.order},
            ("", "b is continuous", self.continuous),
            ("L", "‖∇b‖ ≤ L(1+‖x‖^r)", lambda: self.everywhere(lambda p: p.hessian / (1 + R**self.order))),
        )

    def dissipative(self) -> Condition:
        exact, worst = (min(limit(p.inward / R ** (self.order + 1), R) for p in ps) for ps in profiles(self.kernel))
        text = "⟨x, b⟩ ≤ b0 − m‖x‖^(r+2)"

        def with_m(m: sp.Expr, **options: object) -> Callable[[], Certificate]:
            return lambda: self.everywhere(lambda p: m * R ** (self.order + 2) - R * p.inward, **options)

        if exact <= 0:
            which = f"r = {self.order}, the least that Assumption 3.1 allows," if self.natural_order > 0 else "r > 0"
            text += f", for {which} and any m > 0; shown with m = 1/100, r = {self.order}"
            return _condition({}, ("", text, with_m(sp.Rational(1, 100))))
        half = rounded(enclose(worst / 2)[1], 3, up=False)
        for m in (half,) if self.data else (worst, half):
            found = _condition(
                {"r": self.order, "m": m}, ("b0", text, with_m(m, budget=BUDGET if m == half else _QUICK))
            )
            if found.verdict.holds:
                break
        return found

    def growth(self, expr: sp.Expr) -> Certificate:
        return self.everywhere(lambda p: p.most(self.deterministic(expr)) / (1 + R**self.order))

    def compatible(self, expr: sp.Expr) -> Certificate:
        return self.everywhere(lambda p: p.gradient / ((1 + p.least(self.deterministic(expr))) * (1 + R)))

    def envelope(self) -> Condition:
        a = self.kernel.envelope
        if self.kernel.random_denominator:
            found = Certificate(Verdict.REFUTED, "It uses g, the oracle's draw.", witness={"A": str(a)})
            return Condition({"A is deterministic": found})
        return _condition(
            {"r": self.order},
            ("", "‖∇b‖ ≤ A", lambda: self.nonpositive(lambda p: p.hessian - p.least(self.deterministic(a)))),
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
        return Condition(found.parts, {"r": self.order, "C_b": max(found.constants.values(), default=sp.S.Zero)})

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
                "(E‖ηζ/(1+η^α A)‖^j)^(1/j) ≤ K_A√((j−1)δ)η^(1−α)(1+‖x‖), for η up to this one",
                lambda: self.everywhere(
                    lambda p: ETA**kernel.alpha * size(p) / (p.least(denominator) * (1 + R)), eta_max=kernel.eta
                ),
            ),
        )


def assumption(kernel: Kernel, name: str) -> Condition:
    """By name: lipschitz (3.1), dissipative (3.2), envelope (3.3), indicator (3.9) or oracle (7.1)."""
    try:
        found: Condition = getattr(_Model(kernel), name)()
    except Undecided as why:
        return Condition({"": Certificate(Verdict.UNDETERMINED, f"Not decided: {why}.")})
    return found


def derived_constants(kernel: Kernel, q: sp.Expr) -> dict[str, str]:
    """c, C and η₀ as the proof of Propositions 4.3, 4.6 and 7.2 gives them, from certified constants."""
    model = _Model(kernel)
    known, denominator = model.dissipative().constants, model.deterministic(kernel.denominator)
    if "b0" not in known or kernel.alpha >= sp.S.Half:
        raise Undecided("the proof needs Assumption 3.2 and α < 1/2")
    growth = model.everywhere(lambda p: p.most(denominator) / (1 + R**model.order), eta_max=sp.S.One).constant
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
