"""Judge an inequality with generic constants.

It is proved if a bound that we derived implies it, and refuted by a path of instances along
which it fails whatever the constants are.
"""

from collections.abc import Set
from contextlib import suppress

import sympy as sp

from checks.formulas.context import PATH, Context, Judgement
from checks.formulas.lexer import Generic
from checks.formulas.parser import Supremum
from theory.errors import Undecided
from theory.logic.domination import can_be_nonnegative
from theory.logic.normal_form import Rank, normal_form, rank
from theory.logic.proofs import nonnegative
from theory.model.asymptotics import eventual_sign
from theory.verdict import Verdict


def judge_inequality(
    small: sp.Expr, large: sp.Expr, context: Context, *, strict: bool, chosen: Set[sp.Symbol]
) -> Judgement:
    """The constants in `chosen` were fixed by an earlier link of the chain."""
    gap = large - (small.args[0] if small.func is Supremum else small)
    if gap.has(Supremum) or rank(gap) is not Rank.SCALAR:
        raise Undecided("we compare only scalars, and bound a supremum only from above")
    generic = gap.atoms(Generic) - chosen
    # A capital C bounds from above. On the smaller side it could be taken tiny, and the statement would say nothing.
    idle = any(constant.name.startswith("C") for constant in small.atoms(Generic) - chosen)
    if not strict and not idle and _implied(gap, generic, dict.fromkeys(chosen), context):
        return Judgement(Verdict.PROVED, "the derived bound implies it")
    for instance in context.instances:
        with suppress(Undecided):
            if eventual_sign(instance.evaluate(gap), PATH) < 0:
                derived = "; ".join(f"{bound.small} <= {bound.large}" for bound in context.bounds)
                witness = f"at {instance.describe(gap.free_symbols)}, for all large s"
                reason = "it fails whatever the constants are" if generic else "it fails"
                return Judgement(Verdict.REFUTED, reason, witness, derived)
    raise Undecided("our bound does not imply it, and we found no counterexample")


def _implied(gap: sp.Expr, generic: Set[sp.Symbol], chosen: dict[sp.Symbol, None], context: Context) -> bool:
    def normal(expr: sp.Expr) -> sp.Expr:
        return normal_form(expr.xreplace(context.definitions), context.randomness)

    parameters = {**context.parameters, **{constant: constant for constant in chosen}}
    rests = [normal(gap)]
    for bound in context.bounds:
        # Take away the multiple of our bound that cancels its key.
        key = sp.Dummy(positive=True)
        printed, derived = (normal(e).xreplace({normal(bound.key): key}) for e in (gap, bound.large - bound.small))
        multiple = sp.factor(printed.diff(key) / derived.diff(key))
        if multiple != 0 and not multiple.has(key) and nonnegative(multiple.xreplace(parameters)):
            rests.insert(0, (printed - multiple * derived).xreplace({key: sp.S.Zero}))
    return any(can_be_nonnegative(rest, generic, parameters) for rest in rests)
