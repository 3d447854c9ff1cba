"""Limits as thresholds. "As t → 0" becomes "there is t₀ > 0 such that, if 0 < |t| ≤ t₀"."""

from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import Tokens, Unreadable
from checks.reading.scope.claims import Limit
from checks.reading.statements.constants import Constants
from theory.logic.statements import Hypothesis, at_most, less
from theory.logic.terms import norm, symbol

MARGIN = symbol("δ#")  # the ε of a limit: any positive number, on which the thresholds may depend
_SIDES_OF_ARROWS = {r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}


def _target_and_side(arrow: Tokens) -> tuple[Tokens, str | None]:
    """The target of an arrow, and "+" or "-" if it is approached from one side, as in ↓ 0, → 0⁺ and → 0+."""
    match arrow:
        case [_, *target, "^" | "_", "{", "+" | "-" as side, "}"] if target:
            return tuple(target), side
        case [_, *target, "+" | "-" as side]:
            return tuple(target), side
    return arrow[1:], _SIDES_OF_ARROWS.get(arrow[0])


def near(limit: Limit, meaning: Meaning, constants: Constants) -> list[Hypothesis]:
    """That the variable of a limit is beyond a threshold, which is one more constant."""
    t = meaning.value(limit.variable)
    if t.atom is None or t.atom.args:
        raise Unreadable("only a variable can tend to a limit")
    target, side = _target_and_side(limit.arrow)
    if target in ((r"\infty",), ("+", r"\infty")):
        return [Hypothesis(at_most(constants.new(f"N{t.atom.op}₀"), t))]
    gap = t - meaning.read(target)
    distance = {"+": gap, "-": -gap}[side] if side else norm(gap)
    return [Hypothesis(less(0, distance)), Hypothesis(at_most(distance, constants.new(f"{t.atom.op.lower()}₀")))]
