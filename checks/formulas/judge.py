"""Decide a printed display by its meaning, link by link."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import sympy as sp

from checks.formulas.context import Context, Judgement
from checks.formulas.equations import judge_difference, judge_expansion, judge_identity
from checks.formulas.inequalities import judge_inequality
from checks.formulas.lexer import Generic, Unreadable
from checks.formulas.parser import BigO, Chain, LittleO, parse
from checks.manuscript import tokenize_math
from theory.errors import Undecided
from theory.verdict import Verdict, weakest

# Side conditions that only repeat the statement's domain.
_DOMAINS = (
    r"x\in\mathbb{R}^d",
    r"v\in\mathbb{R}^d",
    r"x,u\in\mathbb{R}^d",
    r"0<\eta\le\eta_0",
    r"\eta\in(0,\eta_0]",
    *(f"{small}{arrow}0" for small in (r"\lambda", r"\varepsilon") for arrow in (r"\to", r"\downarrow")),
)
_LEADS = (",", r",\forall", r"\forall", r",\text{for all}", r"\text{for all}", r",\text{as}", r"\text{as}")


@cache
def _side_conditions() -> list[tuple[str, ...]]:
    return [tokenize_math(f"{lead} {tex}") for tex in _DOMAINS for lead in _LEADS]


def read(tokens: tuple[str, ...], context: Context) -> tuple[Chain, ...]:
    """The assertions of a display. A side condition that narrows or widens them is unreadable."""
    while domain := next((d for d in _side_conditions() if tokens[-len(d) :] == d), None):
        tokens = tokens[: -len(domain)]
    chains = parse(tokens, context.symbols)
    if not all(chain.relations for chain in chains):
        raise Unreadable("a part of it asserts nothing")
    if context.defines and [side.has(context.defines) for side in chains[0].sides].count(True) != 1:
        raise Unreadable("it does not define the same quantity")
    for chain in chains[1:]:
        first = chain.sides[0]
        if set(chain.relations) != {"="} or (first.is_Symbol and first not in context.definitions):
            raise Unreadable("it has a side condition that we do not interpret")
    return chains


def judge(tokens: tuple[str, ...], context: Context) -> Judgement:
    """The judgement on the weakest link."""
    try:
        found = [link for chain in read(tokens, context) for link in _links(chain, context)]
    except Unreadable as why:
        return Judgement(Verdict.UNDETERMINED, f"it cannot be read: {why}")
    worst = weakest(link.verdict for link in found)
    return max((link for link in found if link.verdict is worst), key=lambda link: link.order)


def _links(chain: Chain, context: Context) -> Iterator[Judgement]:
    if any(isinstance(side, sp.Tuple) for side in chain.sides):
        raise Unreadable("a case distinction has no meaning here")
    sides, relations = [side.xreplace(context.definitions) for side in chain.sides], chain.relations
    if not {"≤", "<"} & set(relations) and {"≥", ">"} & set(relations):
        sides, relations = sides[::-1], tuple({"≥": "≤", ">": "<"}.get(r, r) for r in relations[::-1])
    if len(sides) > 2:  # a generic constant may grow from one side of a chain to the next
        sides = [
            side.xreplace({c: Generic(c.name + "'" * i, positive=True) for c in side.atoms(Generic)})
            for i, side in enumerate(sides)
        ]
    for i, (relation, (left, right)) in enumerate(zip(relations, pairwise(sides), strict=True)):
        try:
            if (left - right).has(BigO, LittleO):
                if relation != "=":
                    raise Undecided("we read a remainder term only in an equation")
                yield judge_expansion(left, right, context)
            elif relation in "=≠":
                yield (judge_identity if relation == "=" else judge_difference)(left, right, context)
            else:
                small, large = (left, right) if relation in "≤<" else (right, left)
                chosen = left.atoms(Generic) if i else set()
                yield judge_inequality(small, large, context, strict=relation in "<>", chosen=chosen)
        except Undecided as why:
            yield Judgement(Verdict.UNDETERMINED, str(why))
