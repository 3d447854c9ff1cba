"""Rewrite a formula into the spelling that shows what it is. The value never changes."""

import sympy as sp

from theory.model.symbols import R, X, coordinates

_MAX_TERMS = 2000  # in an expansion


def _is_polynomial(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> bool:
    return bool(expr.free_symbols and expr.free_symbols <= set(symbols) and expr.is_polynomial(*symbols))


def _terms(expr: sp.Expr) -> int:
    """At most this many, once it is expanded."""
    counts = [_terms(arg) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return int(sp.binomial(counts[0] + expr.exp - 1, expr.exp))
    return sum(counts) if expr.is_Add else int(sp.prod(counts))


def in_radius(expr: sp.Expr, dim: int) -> sp.Expr:
    """In r alone, if its coordinates only ever make up polynomials in ‖x‖²."""
    if dim == 1 or len(expr.free_symbols) < dim or not expr.free_symbols >= set(xs := coordinates(dim)):
        return expr
    square, axis = sp.Add(*(x**2 for x in xs)), dict.fromkeys(xs, sp.S.Zero) | {xs[0]: R}

    def rewritten(e: sp.Expr) -> sp.Expr:
        e = e.func(*map(rewritten, e.args)) if e.args else e
        part = e.func(*(a for a in e.args if _is_polynomial(a, xs))) if e.is_Add else sp.S.Zero
        if part.free_symbols == set(xs) and _terms(part) <= _MAX_TERMS:
            again = part.xreplace(axis).xreplace({R: sp.sqrt(square)})
            if _terms(again) <= _MAX_TERMS and sp.expand(again - part) == 0:
                return e - part + part.xreplace(axis)
        return e

    found = rewritten(expr)
    return expr if found.has(*xs) else found


def with_plain_kinks(expr: sp.Expr) -> sp.Expr:
    """√(x² − 2x + 1) is |x − 1|."""

    def is_root(e: sp.Expr) -> bool:
        return bool(e.is_Pow and not e.exp.is_integer and e.base.is_Add and _is_polynomial(e.base, (X,)))

    def factored(root: sp.Expr) -> sp.Expr:
        content, factors = sp.sqf_list(root.base)
        if all(k == 1 for _, k in factors):
            return root
        even = sp.Mul(*(sp.Abs(f) ** (k // 2 * 2 * root.exp) for f, k in factors))
        return even * (content * sp.Mul(*(f for f, k in factors if k % 2))) ** root.exp

    return expr.replace(is_root, factored)


def translated(expr: sp.Expr, centre: sp.Expr) -> sp.Expr:
    """As a function of x − centre. Polynomials are expanded where that spares floating point a cancellation."""

    def height(e: sp.Expr) -> sp.Expr:
        return max((abs(n) for n in e.as_independent(X, as_Add=True)[1].atoms(sp.Rational)), default=0)

    def rewritten(e: sp.Expr) -> sp.Expr:
        e = e.func(*map(rewritten, e.args)) if e.has(X) and e.args else e
        part = e.func(*(a for a in e.args if _is_polynomial(a, (X,)))) if e.is_Add else sp.S.Zero
        return e - part + min(part, sp.expand(part), key=height) if part != 0 else e

    return rewritten(expr.xreplace({X: X + centre}))


def without_overflow(expr: sp.Expr) -> sp.Expr:
    """With the largest exponential taken out of each sum, so that log(e^a + e^b) is finite wherever a and b are."""
    if expr.is_number or not (expr.has(sp.exp, sp.cosh, sp.sinh) or any(p.base.is_number for p in expr.atoms(sp.Pow))):
        return expr
    if expr.is_Add:
        return sp.Add(*map(without_overflow, expr.args))
    level, rest = _levelled(expr)
    return rest * _exp(level)


def _exp(u: sp.Expr) -> sp.Expr:
    return sp.exp(u, evaluate=u == 0)


def _levelled(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(L, f), for an expression that is f·exp(L)."""
    if isinstance(expr, sp.exp) or (expr.is_Pow and expr.base.is_number and expr.base > 0 and not expr.is_number):
        base, exponent = expr.as_base_exp()
        return without_overflow(exponent) * sp.log(base), sp.S.One
    if isinstance(expr, sp.cosh | sp.sinh):
        size = sp.Abs(u := without_overflow(expr.args[0]), evaluate=False)
        return size, (1 + _exp(-2 * size)) / 2 * (sp.tanh(u) if isinstance(expr, sp.sinh) else 1)
    if expr.is_number or not expr.args:
        return sp.S.Zero, expr
    levels, rests = zip(*map(_levelled, expr.args), strict=True)
    if expr.is_Mul:
        return sp.Add(*levels), sp.Mul(*rests)
    if expr.is_Add:
        top = sp.Max(*dict.fromkeys(levels), evaluate=False)
        return top, sp.Add(*(rest * _exp(level - top) for level, rest in zip(levels, rests, strict=True)))
    if isinstance(expr, sp.log):
        return sp.S.Zero, levels[0] + sp.log(rests[0])
    if isinstance(expr, sp.Abs) or (expr.is_Pow and expr.exp.is_number):
        return levels[0] * (expr.exp if expr.is_Pow else 1), expr.func(rests[0], *expr.args[1:])
    args = tuple(map(without_overflow, expr.args))
    return sp.S.Zero, expr if args == expr.args else expr.func(*args)
