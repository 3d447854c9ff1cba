"""Intervals of extended reals, whose ends are exact python-flint numbers rounded outwards.

A ball cannot be [1, ∞), which the tail needs, and a power of a ball that spans zero is NaN. So
balls are used only to round each end. Anything undefined is the whole line, which decides nothing.
"""

from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

import sympy as sp
from flint import arb, ctx, fmpq

from theory.precision import own_precision

Interval = tuple[arb, arb]

INF = arb.pos_inf()
_0, _1 = arb(0), arb(1)
_BOTTOM, _TOP = arb(-(2**40)), arb(2**40)  # for exp, to keep exponents machine-sized
ZERO, ONE, WHOLE = (_0, _0), (_1, _1), (-INF, INF)


def _outwards(low: arb, high: arb) -> Interval:
    return (
        low.lower() if low.is_finite() else -INF,
        high.upper() if high.is_finite() else INF,
    )


def ends(ball: arb) -> Interval:
    return _outwards(ball, ball)


def exact(value: Fraction) -> Interval:
    return ends(arb(fmpq(value.numerator, value.denominator))) if value else ZERO


def decimal(ball: arb, digits: int = 9, *, up: bool = False) -> str:
    """A short decimal above or below a ball. Printed balls do not round-trip; this does."""
    if not ball.is_finite() or ball.is_zero():
        return "0" if ball.is_zero() else "∞" if ball > 0 else "−∞"
    scale = int((ball.abs_upper().log() / arb(10).log()).mid().floor().fmpq().p) + 1 - digits
    with own_precision(ctx.prec + 64):
        scaled = ball / arb(10) ** scale if scale > 0 else ball * arb(10) ** -scale
        whole = int((scaled.upper().ceil() if up else scaled.lower().floor()).fmpq().p)
    exact = Decimal(f"{whole}e{scale}").normalize(Context(digits + 2, Emax=MAX_EMAX, Emin=MIN_EMIN))
    return f"{exact:f}" if -6 <= exact.adjusted() < digits else f"{exact:e}"


def rounded(ball: arb, digits: int, *, up: bool) -> sp.Expr:
    return sp.Rational(decimal(ball, digits, up=up))


def add(a: Interval, b: Interval) -> Interval:
    return b if a is ZERO else a if b is ZERO else _outwards(a[0] + b[0], a[1] + b[1])


def negate(a: Interval) -> Interval:
    return _outwards(-a[1], -a[0])


def _times(x: arb, y: arb) -> arb:
    return _0 if x.is_zero() or y.is_zero() else x * y  # an infinite end is never attained


def multiply(a: Interval, b: Interval) -> Interval:
    if a is ZERO or b is ZERO:
        return ZERO
    (a0, a1), (b0, b1) = a, b
    if a0 >= _0:
        x, y, u, v = a0 if b0 >= _0 else a1, b0, a1 if b1 >= _0 else a0, b1
    elif a1 <= _0:
        x, y, u, v = a0 if b1 >= _0 else a1, b1, a1 if b0 >= _0 else a0, b0
    elif b0 >= _0 or b1 <= _0:
        return multiply(b, a)
    else:
        return hull(multiply((a0, _0), b), multiply((_0, a1), b))
    if (low := x * y).is_finite() and (high := u * v).is_finite():
        return low.lower(), high.upper()
    return _outwards(_times(x, y), _times(u, v))


def hull(a: Interval, b: Interval) -> Interval:
    return min(a[0], b[0]), max(a[1], b[1])


def intersect(a: Interval, b: Interval) -> Interval:
    return max(a[0], b[0]), min(a[1], b[1])


def absolute(a: Interval) -> Interval:
    return a if a[0] >= _0 else negate(a) if a[1] <= _0 else (_0, max(negate(a)[1], a[1]))


def sign(a: Interval) -> Interval:
    return _1 if a[0] > _0 else -_1, -_1 if a[1] < _0 else _1


def _reciprocal(a: Interval) -> Interval:
    if a[1] <= _0 and a[0] < _0:
        return negate(_reciprocal(negate(a)))
    if a[0] < _0 or a[1].is_zero():
        return WHOLE
    return _outwards(_1 / a[1] if a[1].is_finite() else _0, _1 / a[0])


def power(a: Interval, p: fmpq) -> Interval:
    if p < 0:
        return _reciprocal(power(a, -p))
    if p == 0:
        return ONE
    if a[0] >= _0:
        exponent = p.p if p.q == 1 else arb(p)
        low, high = _outwards(*(end if end.is_zero() else end**exponent for end in a))
        return max(low, _0), high
    if p.q != 1:
        return WHOLE
    if p.p % 2 == 0:
        return power(absolute(a), p)
    below = negate(power(negate((a[0], min(a[1], _0))), p))
    return below if a[1] <= _0 else hull(below, power((_0, a[1]), p))


def exp(a: Interval) -> Interval:
    low = min(a[0], _TOP).exp() if a[0] > _BOTTOM else _0
    low, high = _outwards(low, max(a[1], _BOTTOM).exp() if a[1] < _TOP else INF)
    return max(low, _0), high


def log(a: Interval) -> Interval:
    return _outwards(a[0].log(), a[1].log()) if a[0] >= _0 else WHOLE


def hump(a: Interval) -> Interval:
    """u·exp(−u) for u ≥ 0, which rises to 1/e at 1 and then falls to 0."""
    low, high = (multiply((u, u), exp(negate((u, u)))) if u < 2**30 else (_0, arb(2) ** -(2**29)) for u in a)
    return hull(hull(low, high), exp((-_1, -_1))) if a[0] <= _1 <= a[1] else hull(low, high)


def cos(a: Interval, shift: int = 0) -> Interval:
    """Of a − shift·π/2. It is monotone between the multiples of π."""
    first, last = (end / arb.pi() - fmpq(shift, 2) for end in a)
    if not (first.is_finite() and last.is_finite() and last.upper() - first.lower() < 2):
        return -_1, _1
    found = hull(ends(first.cos_pi()), ends(last.cos_pi()))
    for k in range(_whole(first.lower()), _whole(last.upper()) + 1):
        if first.lower() <= k:
            found = hull(found, (arb(1 - 2 * (k % 2)),) * 2)
    return intersect(found, (-_1, _1))


def _whole(end: arb) -> int:
    return int(end.fmpq().floor()) if abs(end) >= 1 else -int(end < 0)


def _rising(function: Callable[[arb], arb], top: Callable[[], arb]) -> Callable[[Interval], Interval]:
    """An odd, rising function that tends to `top`."""
    return lambda a: _outwards(*(function(end) if end.is_finite() else top() * (1 if end > 0 else -1) for end in a))


def _bell(a: Interval) -> Interval:
    return multiply(ends(2 / arb.pi().sqrt()), exp(negate(power(a, fmpq(2)))))


# Each with its derivative, which is given the argument and the value.
FUNCTIONS: dict[str, tuple[Callable[[Interval], Interval], Callable[[Interval, Interval], Interval]]] = {
    "abs": (absolute, lambda a, _: sign(a)),
    "exp": (exp, lambda _, value: value),
    "log": (log, lambda a, _: _reciprocal(a)),
    "hump": (hump, lambda a, _: multiply(add(ONE, negate(a)), exp(negate(a)))),
    "cos": (cos, lambda a, _: cos(a, -1)),
    "sin": (lambda a: cos(a, 1), lambda a, _: cos(a)),
    "atan": (_rising(arb.atan, lambda: arb.pi() / 2), lambda a, _: _reciprocal(add(ONE, power(a, fmpq(2))))),
    "erf": (_rising(arb.erf, lambda: _1), lambda a, _: _bell(a)),
}
