"""The exact leading term of an expression as s → ∞: powers, logarithms, exponentials and bounded oscillation."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp

from theory.errors import Undecided

KINKS = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside)
_FORMULAS = {
    sp.cosh: lambda u: (sp.exp(u) + sp.exp(-u)) / 2,
    sp.sinh: lambda u: (sp.exp(u) - sp.exp(-u)) / 2,
    sp.tanh: lambda u: 1 - 2 / (sp.exp(2 * u) + 1),
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),  # SymPy makes it of a shifted tangent
}
_MAX_TERMS = 20  # of an exponent that grow


class Leading(NamedTuple):
    """(coefficient + o(1))·s^power·(log s)^logs·exp(rate). The coefficient has s in it only where it oscillates."""

    coefficient: sp.Expr
    power: sp.Expr = sp.S.Zero
    logs: sp.Expr = sp.S.Zero
    rate: sp.Expr = sp.S.Zero  # a sum of terms that outgrow log s

    def scale(self, s: sp.Symbol) -> sp.Expr:
        return s**self.power * sp.log(s) ** self.logs * sp.exp(self.rate)

    def against(self, other: "Leading", s: sp.Symbol) -> int:
        """1 if its scale outgrows the other's, −1 if it falls behind, and 0 if they are the same."""
        if self.coefficient == 0 or other.coefficient == 0:
            return int(self.coefficient != 0) - int(other.coefficient != 0)
        rate = _leading(self.rate - other.rate, s).coefficient
        return _sign(rate, s) or _sign(sp.expand(self.power - other.power), s) or _sign(self.logs - other.logs, s)

    def trend(self, s: sp.Symbol) -> int:
        return self.against(Leading(sp.S.One), s)


def elementary(expr: sp.Expr) -> sp.Expr:
    """With exponentials for hyperbolic functions, and without tangents."""
    if not expr.has(*_FORMULAS):
        return expr
    return expr.replace(lambda e: e.func in _FORMULAS, lambda e: _FORMULAS[e.func](e.args[0]))


def leading(expr: sp.Expr, s: sp.Symbol) -> Leading:
    """The coefficient is 0 for an expression that is eventually zero. Other symbols stay fixed."""
    return _leading(eventually(elementary(expr), s), s)


def order(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The power of s with which it grows, up to logarithms. It is infinite for an exponential."""
    term = leading(expr, s)
    return term.trend(s) * sp.oo if term.coefficient == 0 or term.rate != 0 else term.power


def limits(expr: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """At most its lower limit, and at least its upper one. They are equal unless it oscillates."""
    term = leading(expr, s)
    if trend := term.trend(s):
        return (sp.oo * _sign(term.coefficient, s) if trend > 0 else sp.S.Zero,) * 2
    return _range(term.coefficient, s)


def limit(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    low, high = limits(expr, s)
    if low != high:
        raise Undecided("it oscillates at infinity")
    return low


def eventual_sign(expr: sp.Expr, s: sp.Symbol) -> int:
    return _sign(leading(expr, s).coefficient, s)


def is_integrable(expr: sp.Expr, s: sp.Symbol) -> bool:
    """Whether its absolute value is, out to infinity."""
    term = leading(expr, s)
    threshold = Leading(sp.S.One, sp.S.NegativeOne, sp.S.NegativeOne)
    return term.against(threshold, s) < 0 or not _sign(term.coefficient, s)


def eventually(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The branch of every kink that holds for all large s. A kink that an oscillation may keep crossing stays."""

    def branch(kink: sp.Expr) -> sp.Expr:
        first, *rest = kink.args
        if isinstance(kink, sp.Max | sp.Min):
            wanted = 1 if isinstance(kink, sp.Max) else -1
            for other in rest:
                first = other if _sign(_leading(other - first, s).coefficient, s) == wanted else first
            return first
        sign = _sign(_leading(first, s).coefficient, s)
        return sign * first if isinstance(kink, sp.Abs) else kink.func(sign, *rest)

    def branch_if_any(kink: sp.Expr) -> sp.Expr:
        with suppress(*[Undecided] * kink.has(sp.sin, sp.cos)):
            return branch(kink)
        return kink

    return expr.replace(lambda e: isinstance(e, KINKS) and e.has(s), branch_if_any)


def is_zero(value: sp.Expr) -> bool:
    """For a number this is decided. With symbols in it, it says whether it expands to zero."""
    if value.is_Rational:
        return bool(value == 0)
    top = sp.expand(sp.numer(sp.together(value)))
    if top == 0 or not top.is_number or top.is_zero is False:
        return bool(top == 0)
    if (equal := top.equals(0)) is None:
        raise Undecided(f"we cannot tell whether {value} is zero")
    return bool(equal)


def _range(c: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Bounds on a coefficient."""
    if not c.has(s):
        return c, c
    if isinstance(c, sp.sin | sp.cos | sp.sign | sp.Heaviside):
        return sp.S.Zero if isinstance(c, sp.Heaviside) else sp.S.NegativeOne, sp.S.One
    if c.free_symbols != {s}:
        raise Undecided("it oscillates at infinity")
    sides = [_range(arg, s) for arg in c.args]  # each of the other functions is monotone on either side of 0
    if c.is_Add or isinstance(c, sp.Max | sp.Min):
        return c.func(*(low for low, _ in sides)), c.func(*(high for _, high in sides))
    ends = [{low, high, *[sp.S.Zero] * bool(low < 0 < high)} for low, high in sides]
    values = [c.func(*corner) for corner in product(*ends)]
    if not all(value.is_real for value in values):
        raise Undecided("it oscillates without bound")
    return min(values), max(values)


def _sign(coefficient: sp.Expr, s: sp.Symbol) -> int:
    if coefficient.has(s):
        low, high = _range(coefficient, s)
        if low <= 0 <= high:
            raise Undecided("its sign oscillates at infinity")
        coefficient = low
    for form in (sp.S, sp.factor):
        if (sign := sp.sign(form(coefficient))).is_Integer:
            return int(sign)
    raise Undecided(f"the sign of {coefficient} is not known")


def _product(terms: Sequence[Leading]) -> Leading:
    coefficients, *exponents = zip(*terms, strict=True)
    return Leading(sp.Mul(*coefficients), *(sp.expand(sp.Add(*column)) for column in exponents))


@lru_cache(maxsize=4096)
def _leading(expr: sp.Expr, s: sp.Symbol) -> Leading:
    if not expr.has(s):
        return Leading(expr)
    if expr == s:
        return Leading(sp.S.One, sp.S.One)
    if expr.is_Mul:
        return _product([_leading(factor, s) for factor in expr.args])
    if expr.is_Add or isinstance(expr, sp.Max | sp.Min):
        return _sum(expr, s)
    if isinstance(expr, sp.exp) or (expr.is_Pow and expr.exp.has(s)):
        base, exponent = expr.as_base_exp()
        terms = sp.Add.make_args(sp.expand(exponent * sp.log(base), power_exp=False, log=False))
        return _product([_exponential(term, s) for term in terms])
    if isinstance(expr, sp.sign | sp.Heaviside):
        return Leading(expr)
    inner = _leading(expr.args[0], s)
    if expr.is_Pow:
        if not expr.exp.is_number and not inner.coefficient.is_positive:
            raise Undecided("the growth at infinity depends on a constant")
        if expr.exp.is_negative and (inner.coefficient == 0 or inner.coefficient.has(s)):
            _require(_sign(inner.coefficient, s), "a denominator vanishes")
        return Leading(inner.coefficient**expr.exp, *(sp.expand(e * expr.exp) for e in inner[1:]))
    if isinstance(expr, sp.Abs):
        return inner._replace(coefficient=sp.Abs(inner.coefficient))
    return _logarithm(expr.args[0], inner, s) if isinstance(expr, sp.log) else _bounded(expr, inner, s)


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Undecided(otherwise)


def _exponential(u: sp.Expr, s: sp.Symbol) -> Leading:
    """Take the terms that grow off the exponent, one by one."""
    power = rate = sp.S.Zero
    for _ in range(_MAX_TERMS):
        term = _leading(u, s)
        if (trend := term.trend(s)) <= 0:
            return Leading(sp.S.One if trend else sp.exp(term.coefficient), power, sp.S.Zero, rate)
        pace, part = term.against(Leading(sp.S.One, logs=sp.S.One), s), term.coefficient * term.scale(s)
        if pace < 0 or term.coefficient.has(s):
            break
        power, rate, u = power + term.coefficient * (1 - pace), rate + part * pace, u - part
    raise Undecided("the growth of an exponent is beyond the method")


def _logarithm(u: sp.Expr, inner: Leading, s: sp.Symbol) -> Leading:
    if inner.coefficient.has(s) or inner.coefficient.is_number:
        _require(_sign(inner.coefficient, s) > 0, "a logarithm is not real at infinity")
    if inner.rate != 0:
        return _leading(inner.rate, s)
    if inner.power != 0:
        return Leading(inner.power, logs=sp.S.One)
    _require(inner.logs == 0, "an iterated logarithm is beyond the method")
    return _leading(u - 1, s) if is_zero(inner.coefficient - 1) else Leading(sp.log(inner.coefficient))


def _bounded(expr: sp.Expr, inner: Leading, s: sp.Symbol) -> Leading:
    _require(isinstance(expr, sp.sin | sp.cos | sp.atan | sp.erf), f"the growth of {expr.func} is beyond the method")
    if (trend := inner.trend(s)) > 0:
        return Leading(expr if isinstance(expr, sp.sin | sp.cos) else expr.func(sp.oo * _sign(inner.coefficient, s)))
    at = sp.S.Zero if trend else inner.coefficient
    if not is_zero(expr.func(at)):
        return Leading(expr.func(at))
    return _product([Leading(expr.func(s).diff(s).subs(s, at)), _leading(expr.args[0] - at, s)])


def _sum(expr: sp.Expr, s: sp.Symbol, *, expanded: bool = False) -> Leading:
    terms = {arg: _leading(arg, s) for arg in expr.args}
    top = Leading(sp.S.Zero)
    for term in terms.values():
        top = term if term.against(top, s) > 0 else top
    level = [arg for arg, term in terms.items() if term.against(top, s) == 0]
    total = expr.func(*(term.coefficient if arg in level else 0 for arg, term in terms.items()))
    if top.coefficient == 0 or (len(level) == 1 and expr.is_Add) or not is_zero(total):
        return top._replace(coefficient=total)
    _require(expr.is_Add, "it oscillates at infinity")
    if all(arg == terms[arg].coefficient * top.scale(s) for arg in level):  # they cancel with nothing left
        return _leading(expr - sp.Add(*level), s)
    if expanded:
        return _by_series(sp.Add(*(arg for arg, term in terms.items() if arg in level or term.rate == top.rate)), s)
    numerator, denominator = sp.fraction(sp.together(expr.replace(sp.log, lambda u: _split_logarithm(u, s))))
    numerator = sp.expand(numerator)
    above = _sum(numerator, s, expanded=True) if numerator.is_Add else _leading(numerator, s)
    return _product([above, _leading(1 / denominator, s)])


def _split_logarithm(u: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """What grows, and the logarithm of something bounded."""
    if (term := _leading(u, s)).logs != 0 or term.coefficient == 0:
        return sp.log(u)
    return term.rate + term.power * sp.log(s) + sp.log(sp.expand_mul(u / term.scale(s)))


def _by_series(expr: sp.Expr, s: sp.Symbol) -> Leading:
    h, coefficient, exponent = sp.Dummy("h", positive=True), sp.nan, sp.nan
    smooth = (f for f in expr.atoms(sp.Function) if not isinstance(f, sp.log | sp.atan))
    if (
        not any(isinstance(f, KINKS) or _leading(f.args[0], s).trend(s) > 0 for f in smooth if f.has(s))
        and not any(p.exp.has(s) for p in expr.atoms(sp.Pow))
        and (closed := sp.expand(expr)) != 0
    ):
        with suppress(ValueError, NotImplementedError, sp.PoleError):
            coefficient, exponent = closed.xreplace({s: 1 / h}).leadterm(h)
    if (
        exponent.free_symbols
        or not coefficient.free_symbols <= expr.free_symbols - {s}
        or coefficient.has(sp.nan, sp.zoo, sp.oo)
        or is_zero(coefficient)
    ):
        raise Undecided("the leading terms cancel at infinity, and we cannot tell what is left")
    return Leading(coefficient, -exponent)
