"""The exact leading term c·s^p of an algebraic expression as s → ∞."""

import sympy as sp

from theory.errors import Undecided

KINKS = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside)


def leading_term(expr: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """(c, p), or (0, −∞) for an expression that is eventually zero. Other symbols stay fixed."""
    return _leading(eventually(expr, s), s)


def limit(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    coefficient, exponent = leading_term(expr, s)
    if exponent > 0:
        return sp.oo * _sign(coefficient)
    return coefficient if exponent == 0 else sp.S.Zero


def eventual_sign(expr: sp.Expr, s: sp.Symbol) -> int:
    return _sign(leading_term(expr, s)[0])


def eventually(expr: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The branch of every kink that holds for all large s."""

    def branch(kink: sp.Expr) -> sp.Expr:
        first, *rest = kink.args
        if isinstance(kink, sp.Max | sp.Min):
            wanted = 1 if isinstance(kink, sp.Max) else -1
            for other in rest:
                first = other if _sign(_leading(other - first, s)[0]) == wanted else first
            return first
        sign = _sign(_leading(first, s)[0])
        return sign * first if isinstance(kink, sp.Abs) else kink.func(sign)

    return expr.replace(lambda e: isinstance(e, KINKS) and e.has(s), branch)


def _sign(coefficient: sp.Expr) -> int:
    for form in (sp.S, sp.factor):
        if (sign := sp.sign(form(coefficient))).is_Integer:
            return int(sign)
    raise Undecided(f"the sign of {coefficient} is not known")


def _leading(expr: sp.Expr, s: sp.Symbol, *, expanded: bool = False) -> tuple[sp.Expr, sp.Expr]:
    if not expr.has(s):
        return (expr, sp.S.Zero) if expr != 0 else (expr, -sp.oo)
    if expr == s:
        return sp.S.One, sp.S.One
    if expr.is_Pow and expr.exp.is_number:
        coefficient, exponent = _leading(expr.base, s)
        if coefficient == 0 and expr.exp < 0:
            raise Undecided("a denominator vanishes")
        return coefficient**expr.exp, exponent * expr.exp
    if expr.is_Pow and not expr.exp.has(s) and (base := _leading(expr.base, s))[0].is_positive:
        return base[0] ** expr.exp, base[1] * expr.exp
    if expr.is_Mul:
        coefficients, exponents = zip(*(_leading(factor, s) for factor in expr.args), strict=True)
        return sp.Mul(*coefficients), sp.expand(sp.Add(*exponents))
    if expr.is_Add:
        terms = [_leading(term, s) for term in expr.args if not _negligible(term, s)]
        exponents = tuple(exponent for _, exponent in terms)
        top = sp.Max(*exponents) if any(e.free_symbols for e in exponents) else max(exponents, default=-sp.oo)
        if isinstance(top, sp.Max):
            raise Undecided("which term leads depends on a constant")
        total = sp.Add(*(coefficient for coefficient, exponent in terms if exponent == top))
        if sp.expand(sp.numer(sp.together(total))) != 0:
            return total, top
        if not expanded:
            numerator, denominator = sp.fraction(sp.together(expr))
            (a, p), (b, q) = _leading(sp.expand(numerator), s, expanded=True), _leading(denominator, s)
            return a / b, p - q
    return _by_series(expr, s)


def _negligible(term: sp.Expr, s: sp.Symbol) -> bool:
    """Whether a term decays faster than every power."""
    factors = term.as_independent(sp.exp, as_Add=False)[1]
    return (
        isinstance(factors, sp.exp)
        and not any(log.has(s) for log in term.atoms(sp.log))
        and limit(factors.exp, s) == -sp.oo
    )


def _by_series(expr: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    h = sp.Dummy("h", positive=True)
    try:
        coefficient, exponent = expr.xreplace({s: 1 / h}).leadterm(h)
    except (ValueError, NotImplementedError, sp.PoleError):
        coefficient = exponent = sp.nan
    if (
        exponent.free_symbols
        or not coefficient.free_symbols <= expr.free_symbols - {s}
        or coefficient.has(sp.nan, sp.zoo, sp.oo)
    ):
        raise Undecided("the growth at infinity is not that of a power")
    return coefficient, -exponent
