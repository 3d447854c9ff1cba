"""Whether a new range of a name narrows the one in force, or may replace it.

After "x ≥ 1", the words "if x > 0" would say nothing unless they replaced it. So a number that bounds a name may
replace an earlier number on the same side, or the same number on the other side.
"""

from dataclasses import dataclass

from checks.reading.formulas.names import Name, Tokens, names_in, outer_positions, parts
from checks.reading.formulas.symbols import Fact

_BELOW, _ABOVE = ("<", r"\le"), (">", r"\ge")


@dataclass(frozen=True)
class Bound:
    is_lower: bool
    value: Tokens
    fact: Tokens  # this link of the chain alone

    @property
    def is_number(self) -> bool:
        return not names_in(self.value)


def bounds_on(name: Name, fact: Fact) -> list[Bound]:
    """The links of a chain that have the name alone on one side. "0 < h ≤ 1" has two."""
    if not isinstance(fact, tuple):
        return []
    signs = [fact[at] for at in outer_positions(fact) if fact[at] in (*_BELOW, *_ABOVE)]
    sides = parts(fact, *_BELOW, *_ABOVE)
    bounds = []
    for left, sign, right in zip(sides, signs, sides[1:], strict=False):
        if left == name.tokens:
            bounds.append(Bound(sign in _ABOVE, right, (*left, sign, *right)))
        elif right == name.tokens:
            bounds.append(Bound(sign in _BELOW, left, (*left, sign, *right)))
    return bounds


def may_replace(new: Bound, old: Bound) -> bool:
    if not (new.is_number and old.is_number) or new.fact == old.fact:
        return False
    return new.is_lower == old.is_lower or new.value == old.value


def may_only_narrow(name: Name, facts: tuple[Fact, ...]) -> bool:
    """Whether a range has one end only, and is no mere sign. After "p ∈ [0, 1]", "for p ≥ 1/2" may keep p ≤ 1."""
    bounds = [bound for fact in facts for bound in bounds_on(name, fact)]
    return len(bounds) == 1 and bounds[0].value != ("0",)
