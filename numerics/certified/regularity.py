"""Signs, domains and continuity: what must be known of a kernel before any bound on it means something."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

import sympy as sp

from numerics.certified.certificates import Certificate, certify, certify_everywhere, pieces, profiles
from theory.errors import InputError, Undecided
from theory.model import piecewise
from theory.model.asymptotics import is_zero, limit
from theory.model.kernel import Kernel
from theory.model.profiles import Profile
from theory.model.regression import Regression
from theory.model.symbols import ETA, GRAD, G, R, X
from theory.verdict import Verdict

_BUDGET = 4000


def exactly(failure: str, witness: dict[str, str] | None) -> Certificate:
    if witness is None:
        return Certificate(Verdict.CERTIFIED, "It holds, by exact algebra.")
    found = Certificate(Verdict.REFUTED, "", witness=witness)
    return Certificate(Verdict.REFUTED, f"{failure} at {found.where}.", witness=witness)


def _point(profile: Profile, r: sp.Expr) -> dict[str, str]:
    return {"x": str(profile.position[X].xreplace({R: r}))} if X in profile.position else {"r": str(r)}


def nonpositive(kernel: Kernel, function: Callable[[Profile], sp.Expr], eta_max: sp.Expr | None = None) -> Certificate:
    """Exact algebra comes first, because intervals cannot settle an equality."""
    exact, worst = profiles(kernel)
    with suppress(Undecided):
        fixed = {} if eta_max is not None else {ETA: kernel.eta}
        points = ((p, piecewise.positive_point(function(p).xreplace(fixed))) for p in worst)
        witness = next((_point(p, r) for p, r in points if r is not None), None)
        if witness is None or exact is worst:
            return exactly("It fails", witness)
    found = certify_everywhere(kernel, function, sp.S.Zero, eta_max, _BUDGET, sharp=False)
    if found.verdict is Verdict.UNDETERMINED:
        return found
    return (
        exactly("It fails", dict(found.witness)) if not found.verdict.holds else Certificate(found.verdict, "It holds.")
    )


@lru_cache(maxsize=64)
def require_defined(kernel: Kernel, eta_max: sp.Expr | None = None) -> None:
    """F must be real, and A real and not negative, for all x but isolated poles. Intervals would not notice."""
    potential = [] if isinstance(kernel.potential, Regression) else piecewise.guards(kernel.potential)
    envelope = [] if kernel.random_denominator else piecewise.guards(kernel.envelope)
    signed = [] if kernel.random_denominator or kernel.envelope.is_nonnegative else [kernel.envelope]
    for fault, needs in (
        ("potential: not real", potential),
        ("envelope: not real", envelope),
        ("envelope: negative", signed),
    ):
        for need in needs:
            found = nonpositive(kernel, lambda p, need=need: -p.least(need.xreplace({G: GRAD})), eta_max)  # type: ignore[misc]
            if found.verdict is Verdict.REFUTED:
                raise InputError(f"{fault} at {found.where}")
            if not found.verdict.holds:
                raise Undecided(f"we cannot show that {need} is never negative")


def _on_rays(kernel: Kernel, expr: sp.Expr) -> list[sp.Expr]:
    return [ray.restrict(expr.xreplace({G: GRAD, ETA: kernel.eta})) for ray in kernel.rays]


def _place(kernel: Kernel, point: sp.Expr) -> dict[str, str]:
    return {"x" if kernel.dim == 1 else "r": str(point.n(12) if point.has(sp.CRootOf) else point)}


def isolated_value(kernel: Kernel, expr: sp.Expr) -> dict[str, str] | None:
    """A point at which it has a value that it approaches from neither side, as sign(x)² does. Charts leave it out."""
    if isinstance(kernel.potential, Regression) or not expr.has(sp.sign, sp.Heaviside):
        return None
    rays = _on_rays(kernel, expr)
    for point in piecewise.suspects(rays):
        slope = limit(piecewise.sides(piecewise.signed_slopes(kernel), point)[0], R)
        value = piecewise.value_at(expr, {X: point, R: point, GRAD: abs(slope), G: abs(slope), ETA: kernel.eta})
        if value.is_finite and not any(is_zero(value - limit(side, R)) for side in piecewise.sides(rays, point)):
            return _place(kernel, point)
    return None


def continuous(kernel: Kernel, rays: Sequence[sp.Expr], name: str) -> Certificate:
    """Limits are compared at the breaks that algebra finds. Intervals then show that there is no other."""
    for point, ends in piecewise.jumps(list(rays)):
        return exactly(f"{name} {'is unbounded' if ends[-1].is_infinite else 'jumps'}", _place(kernel, point))
    for profile, expr in zip(profiles(kernel)[0], rays, strict=False):
        for switch in piecewise.switches(expr):
            cover = pieces(
                [(profile, -sp.Abs(sp.sign(switch, evaluate=False), evaluate=False))], kernel.eta, uniform=False
            )
            if not certify(lambda cover=cover: cover, (), -sp.S.Half, _BUDGET // 10, sharp=False).verdict.holds:  # type: ignore[misc]
                raise Undecided(f"we cannot find every zero of {switch}, where it may not be continuous")
    return exactly("", None)


def continuous_envelope(kernel: Kernel, expr: sp.Expr) -> Certificate:
    if isinstance(kernel.potential, Regression):
        if piecewise.switches(expr.xreplace({R: sp.Dummy(nonnegative=True)})):
            raise Undecided("on data, the envelope must be continuous by its form")
        return exactly("", None)
    found = continuous(kernel, _on_rays(kernel, expr), "The envelope")
    point = isolated_value(kernel, expr) if found.verdict.holds else None
    return exactly("The envelope jumps", point) if point else found


def require_regular(kernel: Kernel, eta_max: sp.Expr | None = None) -> None:
    require_defined(kernel, eta_max)
    if point := isolated_value(kernel, kernel.envelope):
        raise Undecided(f"the envelope has a value of its own at the single point {' = '.join(*point.items())}")
