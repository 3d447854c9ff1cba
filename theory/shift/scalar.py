"""The scalar mean shift E[G/(1+λ|G|)] − μ/(1+λ|μ|): Proposition 2.1 and Remark 2.2."""

import re
from dataclasses import dataclass

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Number, read_order
from theory.model.laws import Law, LawLike
from theory.model.parameters import Parameters
from theory.precision import own_precision
from theory.shift.moments import moment, of_mean, pooled, sign
from theory.shift.substitution import InSymbols

MAX_ORDER = 60
LAMBDA = sp.Symbol("lambda", positive=True)
# SymPy's series() mishandles Abs, so the size |g| is a symbol of its own.
SIZE = sp.Symbol("size", nonnegative=True)
FACTOR = 1 / (1 + LAMBDA * SIZE)


@dataclass(frozen=True)
class Expansion(InSymbols):
    """Σ coefficients[k]·λ^k, off by at most remainder_bound·λ^(order+1) for every λ > 0."""

    coefficients: dict[int, sp.Expr]
    remainder: str
    remainder_bound: sp.Expr
    legend: str


def factor_coefficients(order: int) -> list[sp.Expr]:
    """Taylor coefficients of 1/(1+λ·size), by differentiation. The geometric series is the second route."""
    found, derivative = [], FACTOR
    for k in range(order + 1):
        found.append(derivative.subs(LAMBDA, 0) / sp.factorial(k))
        derivative = derivative.diff(LAMBDA)
    return found


@own_precision()
def expand_scalar(
    order: int, law: LawLike | None = None, *, signed: bool = False, batch: Number | None = None
) -> Expansion:
    """Expand the mean shift E[G/(1+λ|G|)] − μ/(1+λ|μ|) in powers of λ, up to `order`.

    Without a law the result is in moments: of a positive G, or with `signed` of any G.
    With `batch`, a number or a symbol, the mean Ḡ of so many independent draws takes the place of G.
    The result lists its `symbols`, and `substitute(B=4)` gives values to them by name.
    """
    order = read_order(order, MAX_ORDER)
    polynomial = sum(c * LAMBDA**k for k, c in enumerate(factor_coefficients(order)))
    if sp.cancel(FACTOR - polynomial - (-LAMBDA * SIZE) ** (order + 1) * FACTOR) != 0:
        raise ArithmeticError("the two derivations of the scalar expansion disagree")
    symbols, top, batch = Parameters(), order + 2, 1 if batch is None else batch
    symbols.declare_positive([batch])
    read = None if law is None else Law.read(law, symbols)
    size = symbols.read(batch, "batch")
    if not (size.is_Symbol or (size.is_Integer and size > 0)):
        raise InputError(f"batch must be a positive whole number or a symbol, not {batch}")
    for quality in ("positive", "integer"):
        symbols.require(size, quality, "batch must be a positive whole number")
    found, absolute, side, notes = _in_moments(top, size, signed) if read is None else _of_law(top, size, read)
    if read is not None and read.tail_index.free_symbols:
        symbols.require(read.tail_index - top, "positive", f"E|G|^{top} is infinite, and order {order} needs it")
    moments = {n: sp.Symbol(f"sbar{n}") if value is None else value for n, value in found.items()}
    if any(found[n] is None for n in range(2, top)):
        notes.append(
            "sbark = E[Ḡ|Ḡ|^(k-1)], for even k, is left open: Ḡ may change sign, and "
            + ("then no moments of G determine it" if read is None else "we have no closed form for this law and batch")
        )
    mean = moments.pop(1)
    length = sp.Abs(mean) if side is None else side * mean
    gap = {n: _tidy(value - mean * length ** (n - 1), size) for n, value in moments.items()}
    bound = gap[top] if side == 1 else absolute + length**top  # for G ≥ 0, h and g^top − h are convex
    theirs = {s.name for s in sp.Tuple(size, *(read.parameters if read else ())).free_symbols}
    if clash := [name for name in theirs if re.fullmatch(r"sbar\d+" if read else r"mu|(m|a|sbar)\d+", name)]:
        raise InputError(f"{clash[0]} names a moment here; choose another symbol")
    printable([*gap.values(), bound])
    signs, draw = [c.subs(SIZE, 1) for c in factor_coefficients(order)], "G" if size == 1 else "Ḡ"
    notes = [f"Ḡ is the mean of {size} independent draws of G" * (size != 1), *notes, *sorted(symbols.notes)]
    return Expansion(
        {k: symbols.restore(signs[k] * gap[k + 1]) for k in range(1, order + 1)},
        f"(-λ)^{order + 1} (E h({draw}) - h(μ)), where h(g) = g|g|^{order + 1}/(1+λ|g|)",
        symbols.restore(bound),
        "; ".join(filter(None, notes)),
        conditions=tuple(symbols.conditions),
    )


# The signed moments of Ḡ, with None for those left open; a bound on the last absolute one; the sign of G; a legend.
_Moments = tuple[dict[int, sp.Expr | None], sp.Expr, sp.Expr | None, list[str]]


def _in_moments(top: int, batch: sp.Expr, signed: bool) -> _Moments:
    letter = "s" if signed and batch == 1 else "m"
    single = [sp.Symbol("mu", **{"real" if signed else "positive": True}), *sp.symbols(f"{letter}2:{top + 1}")]
    open_ = range(2, top + 1, 2) if signed and batch != 1 else ()
    moments = {n: None if n in open_ else pooled(single[:n], batch) for n in range(1, top + 1)}
    legend = "mu = E G, " + ("sk = E[G|G|^(k-1)]" if letter == "s" else "mk = E G^k")
    legend += ", ak = E|G|^k" if signed else ", for G ≥ 0"
    return moments, sp.Symbol(f"a{top}"), None if signed else sp.S.One, [legend]  # E|Ḡ|^k ≤ E|G|^k, by Jensen


def _of_law(top: int, batch: sp.Expr, law: Law) -> _Moments:
    if (law.tail_index - top).is_nonpositive:
        most = sp.ceiling(law.tail_index) - 3
        advice = f"the highest order is {most}" if most.is_positive else "no order has a bounded remainder"
        raise InputError(f"order {top - 2} needs E|G|^{top}, which is infinite for this law; {advice}")
    notes = [] if law.tail_index.is_number else [f"this needs {law.tail_index} > {top}"]
    law, batch = of_mean(law, batch)
    moments = {n: moment(law, n, batch, signed=True) for n in range(top, 1, -1)} | {1: moment(law, 1, signed=True)}
    absolute = moment(law, top, batch, signed=False)
    side = sign(law) if sign(law) in (1, -1) else None
    return moments, moment(law, top, signed=False) if absolute is None else absolute, side, notes


def _tidy(value: sp.Expr, batch: sp.Expr) -> sp.Expr:
    """A polynomial is multiplied out and a short fraction cancelled, in each power of 1/B."""
    if not value.is_rational_function():
        return value
    if not any(p.exp.is_negative and p.base.is_Add and p.free_symbols for p in value.atoms(sp.Pow)):
        value, simplest = sp.expand(value), sp.factor_terms
    elif value.count_ops() < 200:
        simplest = sp.factor
    else:
        return value
    return sp.collect(value, batch, simplest) if batch.is_Symbol else simplest(value)


def printable(values: list[sp.Expr]) -> None:
    """Python refuses to print an integer of more than 4300 digits."""
    if any(max(abs(n.p), n.q).bit_length() > 13_000 for n in sp.Tuple(*values).atoms(sp.Rational)):
        raise InputError("the exact result has numbers beyond the limit of 4000 digits")


def exact_shift(law: Law) -> sp.Expr:
    """The mean shift of a discrete law, as a function of λ."""

    def tamed(value: sp.Expr) -> sp.Expr:
        return value * FACTOR.subs(SIZE, sp.Abs(value))

    return sp.factor(law.expect(tamed) - tamed(law.expect(lambda value: value)))
