"""Judge an identity or an expansion: proved by its normal form, refuted by an instance."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import sympy as sp

from checks.formulas.context import ORDER, PATH, Context, Judgement
from checks.formulas.parser import BigO, LittleO
from theory.errors import Undecided
from theory.logic.instances import Instance
from theory.logic.normal_form import Length, Mean, expand_products, is_zero, normal_form
from theory.model.asymptotics import leading_term
from theory.verdict import Verdict

MAX_ORDER = 8


def _differs(value: sp.Expr) -> bool:
    number = value.evalf(50) if value.is_number else sp.nan
    return bool(number.is_finite and abs(number) > 1e-40)


def _gaps(gap: sp.Expr, context: Context) -> Iterator[tuple[Instance, sp.Expr]]:
    for instance in context.instances:
        with suppress(Undecided):
            yield from ((instance, component) for component in instance.components(gap))


def find_difference(left: sp.Expr, right: sp.Expr, context: Context) -> str:
    """An instance at which the two sides differ, or nothing."""
    point = {PATH: sp.Integer(2)} | ({context.small: sp.Rational(1, 3)} if context.small else {})
    for instance, gap in _gaps(left - right, context):
        if _differs(value := gap.xreplace(point)):
            values = {**point, **{s: sp.S(v).xreplace(point) for s, v in instance.values.items()}}
            where = replace(instance, values=values).describe((left - right).free_symbols)
            return f"at {where}, left minus right is {value.evalf(6)}"
    return ""


def judge_identity(left: sp.Expr, right: sp.Expr, context: Context) -> Judgement:
    mirrored = right.xreplace({context.symmetric: -context.symmetric} if context.symmetric else {})
    if any(is_zero(left - side, context.randomness) for side in (right, mirrored)):
        return Judgement(Verdict.PROVED, "both sides have the same normal form")
    if witness := find_difference(left, right, context):
        derived = str(normal_form(left, context.randomness))
        return Judgement(Verdict.REFUTED, "the two sides differ", witness, derived)
    return Judgement(Verdict.UNDETERMINED, "the sides agree on our instances, but we cannot show them equal")


def judge_difference(left: sp.Expr, right: sp.Expr, context: Context) -> Judgement:
    if is_zero(left - right, context.randomness):
        return Judgement(Verdict.REFUTED, "the sides that are said to differ are equal", "any instance")
    if witness := find_difference(left, right, context):
        return Judgement(Verdict.PROVED, f"the sides differ {witness}")
    return Judgement(Verdict.UNDETERMINED, "we found no instance at which the sides differ")


def _taylor(expr: sp.Expr, count: int, context: Context) -> list[sp.Expr]:
    terms, derivative = [], expand_products(expr)
    for k in range(count):
        terms.append(normal_form(derivative.xreplace({context.small: sp.S.Zero}), context.randomness) / sp.factorial(k))
        derivative = derivative.diff(context.small)
    return terms


def _remainder(gap: sp.Expr, small: sp.Symbol) -> tuple[sp.Expr, sp.Expr, bool]:
    """The order and weight of the one O or o term, and whether it is an o."""
    terms = gap.atoms(BigO, LittleO)
    term, mark = terms.pop(), sp.Dummy()
    scale = gap.xreplace({term: mark}).diff(mark)
    weight, order = sp.factor(scale * term.args[0]).as_coeff_exponent(small)
    if terms or scale.has(mark) or weight.has(small) or not order.is_Rational or order > MAX_ORDER:
        raise Undecided(f"the remainder is not a single power of {small}, up to the limit of {MAX_ORDER}")
    return order, weight.as_coeff_Mul()[1], term.func is LittleO


def judge_expansion(left: sp.Expr, right: sp.Expr, context: Context) -> Judgement:
    small = context.small
    if small is None:
        raise Undecided("a remainder term has no meaning in this statement")
    order, weight, strict = _remainder(left - right, small)
    count = int(sp.floor(order) + 1 if strict else sp.ceiling(order))  # the coefficients that must vanish
    left, right = (side.replace(lambda e: e.func in (BigO, LittleO), lambda _: sp.S.Zero) for side in (left, right))
    gap = left - right
    if not all(is_zero(term, context.randomness) for term in _taylor(gap, count, context)):
        return _refute_expansion(left, gap, count, order, context)
    if not _has_bounded_remainder(gap, context):
        raise Undecided("the coefficients agree, but we have no remainder bound for this quantity")
    varies = weight.has(Mean, Length, sp.Abs, *context.randomness.symbols)
    if varies and not any(is_zero(weight - w.subs(ORDER, order), context.randomness) for w in context.weights):
        raise Undecided(
            f"it holds for each fixed law, but we cannot show that the weight {weight} bounds the remainder "
            "uniformly, which is the reason to print one"
        )
    return Judgement(Verdict.PROVED, f"the coefficients below order {count} agree", order=count)


def _has_bounded_remainder(gap: sp.Expr, context: Context) -> bool:
    """Whether the gap is a polynomial plus or minus quantities whose remainders are bounded."""
    known = [e.xreplace(context.definitions) for e in context.expandable]
    for signs in product((1, -1, 0), repeat=len(known)):
        rest = gap - sum(s * e for s, e in zip(signs, known, strict=True))
        rest = sp.expand(normal_form(rest, context.randomness))
        if rest.is_polynomial(context.small) or sp.cancel(rest).is_polynomial(context.small):
            return True
    return False


def _refute_expansion(left: sp.Expr, gap: sp.Expr, count: int, order: sp.Expr, context: Context) -> Judgement:
    small: sp.Symbol = context.small
    for instance, value in _gaps(gap, context):
        with suppress(Undecided):
            coefficient, growth = leading_term(value.xreplace({small: 1 / PATH}), PATH)
            if _differs(coefficient) and (-growth < order or -growth < count - 1 + sp.Rational(1, 10**6)):
                terms = _taylor(left, min(count, 4), context)
                derived = sp.Add(*(sp.expand(c) * small**k for k, c in enumerate(terms)))
                witness = (
                    f"at {instance.describe(gap.free_symbols)}, left minus right is "
                    f"{coefficient.evalf(6)}·{small}^{-growth} to leading order"
                )
                reason = f"the sides differ at order {-growth}, below the remainder's {order}"
                return Judgement(Verdict.REFUTED, reason, witness, f"{derived} + O({small}**{len(terms)})")
    raise Undecided("the coefficients do not have the same normal form, but agree on our instances")
