"""Turn a supremum into a verdict on an inequality, with its smallest constant and a witness."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp
from flint import arb

from numerics.certified import regression_bounds
from numerics.certified.charts import HalfLine, enclose
from numerics.certified.intervals import INF, decimal, rounded
from numerics.certified.maximiser import BUDGET, Piece, Supremum, maximise
from theory.errors import Undecided
from theory.model.kernel import Kernel
from theory.model.piecewise import breaks
from theory.model.profiles import Profile, along_ray
from theory.model.regression import Regression
from theory.model.symbols import ETA, R, X
from theory.precision import own_precision
from theory.verdict import Verdict

SHARP = 1e-6
Pieces = Sequence[Piece]


@dataclass(frozen=True)
class Certificate:
    """lower ≤ the smallest constant ≤ upper, rounded outwards. None stands for an infinite end.

    The witness is an exact point, in decimals or fractions, at which a constant of `needs` is needed.
    """

    verdict: Verdict
    summary: str
    lower: float | None = None
    upper: float | None = None
    witness: Mapping[str, str] = field(default_factory=dict)
    sharp: bool = False
    open_region: Mapping[str, str] = field(default_factory=dict)
    inequality: str = ""
    scope: str = ""
    rate: float | None = None  # for a drift inequality: the c that it uses
    rate_supremum: float | None = None  # and the supremum of those that hold far out
    derived: Mapping[str, str] = field(default_factory=dict)  # what the general formulas give

    @property
    @own_precision()
    def constant(self) -> sp.Expr:
        """A short exact number that is at least the smallest constant."""
        if self.upper is None:
            raise Undecided(self.summary.rstrip("."))
        return rounded(arb(self.upper), 6, up=True)

    @property
    def where(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.witness.items() if name != "needs")


def _float(end: arb, *, up: bool) -> float | None:
    value = float(end)
    if math.isfinite(value) and not (arb(value) >= end if up else arb(value) <= end):
        value = math.nextafter(value, math.inf if up else -math.inf)
    return value if math.isfinite(value) else None


def _named(point: Mapping[sp.Symbol, object], tag: object) -> dict[str, str]:
    """The point in the user's own variables."""
    named = {str(symbol): str(value) for symbol, value in point.items()}
    if isinstance(tag, Profile) and tag.direction:
        return named | {"direction": f"({', '.join(map(str, tag.direction))})"}
    if isinstance(tag, Profile) and X in tag.position:
        return {"x": "-" * (tag.position[X] != R) + named.pop("r"), **named}
    return named


def _witness(found: Supremum) -> dict[str, str]:
    return _named(found.point, found.tag) | {"needs": decimal(found.lower)}


def certify(
    above: Callable[[], Pieces],
    below: Pieces = (),
    constant: sp.Expr | None = None,
    budget: int = BUDGET,
    *,
    sharp: bool = True,
) -> Certificate:
    """Decide f ≤ constant, or find the smallest one. Without minorants `below`, `above` gives f itself."""
    level = None if constant is None else enclose(constant)
    low = maximise(below or above(), constant, budget, sharp=sharp)
    found = Certificate(Verdict.REFUTED, "", _float(low.lower, up=False), witness=_witness(low))
    needs = f"at {found.where} it needs {decimal(low.lower)}"
    ends = " and ".join(f"{symbol} → {end}" for symbol, end in low.limit.items())
    if low.unbounded:
        return replace(found, summary=f"No constant will do: {needs}, and that is unbounded as {ends}.")
    beaten = level is not None and low.lower > level[1]
    high = low if not below else None if beaten else maximise(above(), constant, budget, sharp=sharp)
    upper = INF if high is None else high.upper
    sharp = bool(upper.is_finite() and upper - low.lower <= SHARP * abs(upper))
    found = replace(found, upper=_float(upper, up=True), sharp=sharp)
    if beaten or high is None:
        return replace(found, summary=f"The constant {constant} is too small: {needs}.")
    enclosure = f"[{decimal(low.lower)}, {decimal(upper, up=True)}]"
    if upper <= level[0] if level else upper.is_finite() and not high.open_region:
        reached = f", approached as {ends}" if ends else f", attained at {found.where}"
        summary = f"The smallest constant is in {enclosure}{reached if sharp else '; the bound is not sharp'}."
        return replace(found, verdict=Verdict.CERTIFIED, summary=summary)
    summary, region = f"Our bounds leave the smallest constant in {enclosure}.", {}
    if high.open_region:
        tag, box = high.open_region
        spans = {s: f"[{decimal(a, 12)}, {decimal(b, 12, up=True)}]" for s, (a, b) in box.items()}
        region = _named(spans, tag)
        summary += " The budget ran out on " + ", ".join(f"{name} in {span}" for name, span in region.items()) + "."
    return replace(found, verdict=Verdict.UNDETERMINED, summary=summary, open_region=region)


@lru_cache(maxsize=32)
def profiles(kernel: Kernel) -> tuple[Sequence[Profile], Sequence[Profile]]:
    """Exact profiles, and worst cases. The rays of a line or of a radial kernel are both."""
    if isinstance(kernel.potential, Regression):
        return regression_bounds.profiles(kernel.potential)
    rays = [along_ray(kernel, ray) for ray in kernel.rays]
    return rays, rays


def pieces(functions: Iterable[tuple[Profile, sp.Expr]], eta: sp.Expr, *, uniform: bool) -> list[Piece]:
    """For all r > 0, and for this η or for all up to it."""
    distinct: dict[sp.Expr, Profile] = {}
    for profile, expr in functions:
        cancelled = sp.factor_terms(expr) if expr.is_Mul else expr  # intervals are slow to see a constant
        distinct.setdefault(expr if cancelled.has(R) else cancelled, profile)
    found = []
    for expr, profile in distinct.items():
        varies = uniform and expr.has(ETA)
        steps, fixed = ((HalfLine(ETA, eta, False),), {}) if varies else ((), {ETA: eta} if expr.has(ETA) else {})
        found += [Piece(expr, (line, *steps), fixed, profile) for line in _cover(expr.xreplace(fixed))]
    return found


def _cover(expr: sp.Expr) -> list[HalfLine]:
    """They cover r > 0, and run into each break from both sides. So no box need hold a jump or a pole."""
    centres = [sp.S.Zero, *breaks(expr)]
    # Factoring out an exponential helps only once it has taken over.
    exponents = (e.exp.evalf() for e in expr.atoms(sp.exp) if e.exp.free_symbols == {R} and e.exp.is_polynomial(R))
    last = max(
        (root.real for u in exponents for root in np.roots(np.array(sp.Poly(u, R).all_coeffs(), float))), default=0
    )
    lines = [
        HalfLine(R, sp.Integer(max(1, math.ceil(last - float(centres[-1])))), up, centres[-1]) for up in (True, False)
    ]
    for a, b in pairwise(centres):
        lines += [HalfLine(R, (b - a) / 2, False, a), HalfLine(R, (b - a) / 2, False, b, -1)]
    return lines


def certify_everywhere(
    kernel: Kernel,
    function: Callable[[Profile], sp.Expr],
    constant: sp.Expr | None = None,
    eta_max: sp.Expr | None = None,
    budget: int = BUDGET,
    sharp: bool = True,
) -> Certificate:
    """For a function that a worst case can only make larger."""

    def cover(chosen: Sequence[Profile]) -> Pieces:
        return pieces(((p, function(p)) for p in chosen), eta_max or kernel.eta, uniform=eta_max is not None)

    exact, worst = profiles(kernel)
    return certify(lambda: cover(worst), () if exact is worst else cover(exact), constant, budget, sharp=sharp)


def or_undetermined(compute: Callable[[], Certificate], **fields: str) -> Certificate:
    try:
        found = compute()
    except Undecided as why:
        found = Certificate(Verdict.UNDETERMINED, f"Not decided: {why}.")
    return replace(found, **fields)  # type: ignore[arg-type]
