"""Exact questions about a function of r > 0: its sign where it is piecewise rational, and where it breaks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, pairwise

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import KINKS, elementary, is_zero, limit
from theory.model.kernel import Kernel
from theory.model.symbols import R

MAX_DEGREE = 400
_MAX_FORMULAS = 64
Branch = tuple[sp.Expr, sp.Expr, sp.Expr]  # from, to, and the formula between them


def value_at(expr: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """NaN where it has none. At a pole SymPy may also raise, or give a range."""
    try:
        value = expr.xreplace(point)
    except (ValueError, TypeError):
        return sp.nan
    return sp.nan if value.has(sp.zoo, sp.AccumBounds) else value


def _rationalised(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The function of a new r > 0 in which roots of r, or else its exponentials, are whole powers; and the old r."""
    rates = {e: e.exp / R for e in expr.atoms(sp.exp) if e.has(R)}
    hidden = {e: sp.Dummy(positive=True) for e in rates}
    if rates and all(rate.is_Rational for rate in rates.values()) and not expr.xreplace(hidden).has(R):
        unit = abs(sp.gcd_list(list(rates.values())))
        return expr.xreplace({R: sp.log(1 + R) / unit}), sp.log(1 + R) / unit
    k = sp.ilcm(1, 1, *(p.exp.q for p in expr.atoms(sp.Pow) if p.base == R and p.exp.is_Rational))
    return expr.xreplace({R: R**k}), R**k


def _roots(expr: sp.Expr) -> list[sp.Expr]:
    """The real zeros and poles of a rational function, in order."""
    parts = sp.fraction(sp.together(expr))
    if not all(part.is_polynomial(R) for part in parts):
        raise Undecided("the function is not rational between its kinks")
    polynomial = sp.Poly(sp.Mul(*parts), R)
    if not (polynomial.domain.is_QQ or polynomial.domain.is_ZZ) or polynomial.degree() > MAX_DEGREE:
        raise Undecided("the function has irrational coefficients, or a very high degree")
    return [] if polynomial.is_zero else list(polynomial.sqf_part().real_roots())


def _stretches(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """The intervals on which a rational function keeps its sign, each with a rational point inside."""
    for a, b in pairwise([low, *(root for root in _roots(expr) if low < root < high), high]):
        middle = a + 1 + abs(a) if b == sp.oo else (a + b) / 2
        candidates = (sp.Rational(str(middle.evalf(2**k))) for k in range(12))
        yield a, b, next(point for point in candidates if a < point < b)


def _innermost_kink(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """With the switch, whose sign says which branch holds."""
    for kink in sp.postorder_traversal(expr):
        if isinstance(kink, KINKS) and kink.has(R):
            return kink, kink.args[0] - (kink.args[1] if isinstance(kink, sp.Max | sp.Min) else 0)
    return None


def _branch(kink: sp.Expr, sign: sp.Expr) -> sp.Expr:
    first, *rest = kink.args
    if isinstance(kink, sp.Max | sp.Min):
        return kink.func(first if (sign > 0) == isinstance(kink, sp.Max) else rest[0], *rest[1:])
    return sign * first if isinstance(kink, sp.Abs) else kink.func(sign, *rest)


def _branches(expr: sp.Expr, low: sp.Expr = sp.S.Zero, high: sp.Expr = sp.oo) -> Iterator[Branch]:
    if (found := _innermost_kink(expr)) is None:
        yield low, high, expr
        return
    kink, switch = found
    for a, b, point in _stretches(switch, low, high):
        yield from _branches(expr.xreplace({kink: _branch(kink, sp.sign(switch.xreplace({R: point})))}), a, b)


def positive_point(expr: sp.Expr) -> sp.Expr | None:
    """An exact r at which a piecewise rational function is positive, or None if it is so on no interval."""
    whole, radius = _rationalised(elementary(expr))
    for low, high, formula in _branches(whole):
        for _, _, point in _stretches(formula, low, high):
            if formula.xreplace({R: point}) > 0:
                return radius.xreplace({R: point})
    return None


def guards(expr: sp.Expr) -> list[sp.Expr]:
    """What must not be negative for the expression to be real, innermost first."""
    found = (
        e.args[0] for e in sp.postorder_traversal(expr) if isinstance(e, sp.log) or (e.is_Pow and not e.exp.is_integer)
    )
    return [u for u in dict.fromkeys(found) if not u.is_nonnegative]


def switches(expr: sp.Expr) -> list[sp.Expr]:
    """The expression is continuous wherever it is real and none of these is zero."""
    found = (
        e.args[0]
        for e in sp.postorder_traversal(elementary(expr))
        if isinstance(e, sp.log | sp.sign | sp.Heaviside) or (e.is_Pow and not e.exp.is_positive)
    )
    return [u for u in dict.fromkeys(found) if not u.is_number and not (u.is_positive or u.is_negative)]


def _formulas(expr: sp.Expr) -> Iterator[sp.Expr]:
    """Every choice of branches, with the switches between them."""
    if (found := _innermost_kink(expr)) is None:
        yield expr
        return
    yield found[1]
    for sign in (sp.S.One, sp.S.NegativeOne):
        yield from _formulas(expr.xreplace({found[0]: _branch(found[0], sign)}))


def _solutions(expr: sp.Expr) -> Iterable[sp.Expr]:
    whole, radius = _rationalised(expr)
    with suppress(Undecided):
        return [radius.xreplace({R: root}) for root in _roots(whole) if root > 0]
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_number):
        return [root for part in expr.args if part.has(R) for root in _solutions(part)]
    with suppress(NotImplementedError):
        if expr.count(R) == 1 or (expr.is_polynomial(R) and sp.degree(expr, R) <= 2):  # else it may never return
            return [root for root in sp.solve(expr, R) if root.is_positive]
    return []


@lru_cache(maxsize=256)
def breaks(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    """The exact radii that we can find at which it may jump or have a pole, in order. There may be others."""
    found = {}
    for switch in (u for u in switches(expr) if u.free_symbols == {R}):
        for formula in dict.fromkeys(islice(_formulas(switch), _MAX_FORMULAS)):
            for root in _solutions(formula) if formula.has(R) and not formula.has(sp.nan, sp.zoo) else ():
                found[root.evalf(40)] = root
    return tuple(found[key] for key in sorted(found))


def sides(rays: list[sp.Expr], point: sp.Expr) -> list[sp.Expr]:
    """For a function given on each ray, as functions of r → ∞: its values as it nears a signed position."""
    if point == 0:
        return [expr.xreplace({R: 1 / R}) for expr in rays]
    return [rays[bool(point < 0)].xreplace({R: abs(point) + side / R}) for side in (1, -1)]


def suspects(rays: list[sp.Expr]) -> list[sp.Expr]:
    """The signed positions of its breaks, and the origin."""
    return [sp.S.Zero, *(side * r for side, expr in zip((1, -1), rays, strict=False) for r in breaks(expr))]


def jumps(rays: list[sp.Expr]) -> Iterator[tuple[sp.Expr, list[sp.Expr]]]:
    """The suspects at which its limits differ or are infinite, with those limits."""
    for point in suspects(rays):
        ends = []
        for side in sides(rays, point):
            ends.append(limit(side, R))
            if ends[-1].is_infinite:
                break
        if ends[-1].is_infinite or not is_zero(ends[0] - ends[-1]):
            yield point, ends


def signed_slopes(kernel: Kernel) -> list[sp.Expr]:
    """The gradient along a line through the origin."""
    return [kernel.rays[0].slope, -kernel.rays[-1].slope]


def drift_jumps(kernel: Kernel) -> list[sp.Expr]:
    """Signed positions at which the drift is not continuous."""
    return [point for point, _ in jumps(signed_slopes(kernel))]
