"""Derivatives in a form that keeps their digits, and that intervals can bound."""

from contextlib import suppress
from itertools import combinations

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import elementary, leading
from theory.model.symbols import R


def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative away from kinks."""
    found = expr.diff(symbol).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    if not (found.has(sp.Piecewise, sp.re, sp.im) or any(d.expr.func is sp.sign for d in found.atoms(sp.Derivative))):
        return found
    # SymPy is not sure that a kink's argument is real. Between kinks a sign is a constant.
    signed = expr.replace(sp.Abs, lambda u: u * sp.sign(u, evaluate=False))
    hidden = {step: sp.Dummy(real=True) for step in signed.atoms(sp.sign, sp.Heaviside)}
    found = signed.xreplace(hidden).diff(symbol)
    return found.xreplace({name: step for step, name in hidden.items()})


def _of_mixture(terms: list[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """Those of log Σ terms are a mean and a variance, under weights in which no exponential stands alone."""
    weights = [1 / sp.Add(*(_merged(other / term) for other in terms)) for term in terms]
    slopes, top = [sp.expand(derivative(term, R) / term) for term in terms], 0
    with suppress(Undecided):
        for k, term in enumerate(terms):
            top = k if leading(term, R).against(leading(terms[top], R), R) > 0 else top

    def mean(values: list[sp.Expr]) -> sp.Expr:
        return values[top] + sp.Add(*(w * (value - values[top]) for w, value in zip(weights, values, strict=True)))

    pairs = combinations(zip(weights, slopes, strict=True), 2)
    variance = sp.Add(*(v * w * (a - b) ** 2 for (v, a), (w, b) in pairs))
    return mean(slopes), mean([derivative(slope, R) for slope in slopes]) + variance


def _merged(ratio: sp.Expr) -> sp.Expr:
    return sp.powsimp(ratio, combine="exp").replace(sp.exp, lambda u: sp.exp(sp.expand(u, power_exp=False)))


def derivatives(potential: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The first and the second, in r."""
    hidden, shown = {}, dict[sp.Expr, sp.Expr]()
    for k, log in enumerate(sorted(potential.atoms(sp.log), key=sp.default_sort_key)):
        terms = list(sp.Add.make_args(sp.expand_mul(elementary(log.args[0]), deep=False)))
        if (
            len(terms) > 1
            and any(e.has(R) for t in terms for e in t.atoms(sp.exp))
            and all(t.is_positive for t in terms)
        ):
            hidden[log] = name = sp.Function(f"mixture{k}", real=True)(R)
            shown |= dict(zip((name, name.diff(R), name.diff(R, 2)), (log, *_of_mixture(terms)), strict=True))
    slope = derivative(potential.xreplace(hidden), R)
    return slope.xreplace(shown), derivative(slope, R).xreplace(shown)
