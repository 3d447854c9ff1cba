"""Intervals of extended reals, whose ends are exact python-flint numbers rounded outwards.

A ball cannot be [1, ∞), which the tail needs, and a power of a ball that spans zero is NaN. So
balls are used only to round each end. Anything undefined is the whole line, which decides nothing.
"""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

import sympy as sp
from flint import arb, ctx, fmpq

Interval = tuple[arb, arb]

INF = arb.pos_inf()
_0, _1 = arb(0), arb(1)
ZERO, ONE, WHOLE = (_0, _0), (_1, _1), (-INF, INF)


def _outwards(low: arb, high: arb) -> Interval:
    return (
        low.lower() if low.is_finite() else -INF,
        high.upper() if high.is_finite() else INF,
    )


def exact(value: Fraction) -> Interval:
    ball = arb(fmpq(value.numerator, value.denominator))
    return ball.lower(), ball.upper()


def decimal(ball: arb, digits: int = 9, *, up: bool = False) -> str:
    """A short decimal above or below a ball. Printed balls do not round-trip; this does."""
    if not ball.is_finite() or ball.is_zero():
        return "0" if ball.is_zero() else "∞" if ball > 0 else "−∞"
    scale = int((ball.abs_upper().log() / arb(10).log()).mid().floor().fmpq().p) + 1 - digits
    with ctx.workprec(ctx.prec + 64):
        scaled = ball / arb(10) ** scale if scale > 0 else ball * arb(10) ** -scale
        whole = int((scaled.upper().ceil() if up else scaled.lower().floor()).fmpq().p)
    exact = Decimal(f"{whole}e{scale}").normalize(Context(Emax=MAX_EMAX, Emin=MIN_EMIN))
    return f"{exact:f}" if -6 <= exact.adjusted() < digits else f"{exact:e}"


def rounded(ball: arb, digits: int, *, up: bool) -> sp.Expr:
    return sp.Rational(decimal(ball, digits, up=up))


def add(a: Interval, b: Interval) -> Interval:
    return _outwards(a[0] + b[0], a[1] + b[1])


def negate(a: Interval) -> Interval:
    return _outwards(-a[1], -a[0])


def _times(x: arb, y: arb) -> arb:
    return _0 if x.is_zero() or y.is_zero() else x * y  # an infinite end is never attained


def multiply(a: Interval, b: Interval) -> Interval:
    (a0, a1), (b0, b1) = a, b
    if a0 >= _0:
        return _outwards(_times(a0 if b0 >= _0 else a1, b0), _times(a1 if b1 >= _0 else a0, b1))
    if a1 <= _0:
        return _outwards(_times(a0 if b1 >= _0 else a1, b1), _times(a1 if b0 >= _0 else a0, b0))
    return hull(multiply((a0, _0), b), multiply((_0, a1), b))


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
    floor = arb(-(2**40))  # keeps exponents machine-sized
    low, high = _outwards(a[0].exp() if a[0] > floor else _0, max(a[1], floor).exp() if a[1] < -floor else INF)
    return max(low, _0), high


def log(a: Interval) -> Interval:
    return _outwards(a[0].log(), a[1].log()) if a[0] >= _0 else WHOLE
