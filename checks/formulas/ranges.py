"""Formulas that say what a name is or where it lies: t ≥ 0, x ∈ ℝ^d, A: ℝ^d → [0, ∞), ξ ∼ N(0, I), λ ↓ 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from checks.formulas.lexer import RELATIONS, Tokens, Unreadable, bare, parts
from checks.formulas.meaning import Symbol
from theory.logic.terms import Sort

_LINE, _SPACE = (r"\mathbb{R}",), (r"\mathbb{R}", "^", "{", "d", "}")
_NORMAL = {
    (letter, "(", "0", ",", "I", *index, ")")
    for letter in ("N", r"\mathcal{N}")
    for index in ((), ("_", "{", "d", "}"))
}
_LEADS = (r"\forall", r"\mathrm{for all}", r"\mathrm{for every}", r"\mathrm{for}", r"\mathrm{as}")
ARROWS = (r"\downarrow", r"\to")


@dataclass(frozen=True)
class Range:
    subjects: tuple[Tokens, ...]
    symbol: Symbol | None = None  # what they are, if it says
    relations: tuple[Tokens, ...] = ()
    word: str = ""  # a property that they have
    limit: Tokens = ()  # the arrow and its target

    @property
    def is_upper_bound(self) -> bool:
        starts = [(*name, sign) for name in self.subjects for sign in ("<", r"\le")]
        return bool(self.relations) and all(any(r[: len(s)] == s for s in starts) for r in self.relations)


@cache
def pieces(tokens: Tokens) -> Sequence[Tokens]:
    """The parts of a formula between its commas. In x, y ∈ ℝ^d the comma is no such one."""
    spaced = tuple(
        t for i, token in enumerate(tokens) for t in ((",",) * (tokens[i - 1] != ",") if token in _LEADS else (token,))
    )
    found: list[Tokens] = []
    for part in filter(None, parts(spaced)):
        joins = found and all(map(bare, parts(found[-1])))
        found[len(found) - bool(joins) :] = [(*found[-1], ",", *part) if joins else part]
    return tuple(found)


def _members(name: Tokens, domain: Tokens) -> tuple[Sort, tuple[Tokens, ...]]:
    if domain in (_LINE, _SPACE):
        return Sort.NUMBER if domain == _LINE else Sort.VECTOR, ()
    if domain[-4:] == (r"\setminus", r"\{", "0", r"\}"):
        sort, relations = _members(name, domain[:-4])
        return sort, (*relations, (*name, r"\ne", "0"))
    ends = parts(domain[1:-1])
    if len(ends) == 2 and domain[0] == r"\{" and domain[-1] == r"\}":
        product = ("(", *name, "-", "(", *ends[0], ")", ")", "(", *name, "-", "(", *ends[1], ")", ")", "=", "0")
        return Sort.NUMBER, (
            (r"\min", "(", *domain[1:-1], ")", r"\le", *name, r"\le", r"\max", "(", *domain[1:-1], ")"),
            product,
        )
    if len(ends) != 2 or domain[0] not in "([" or domain[-1] not in ")]":
        raise Unreadable("we do not read that set")
    low = (*ends[0], "<" if domain[0] == "(" else r"\le", *name)
    high = (*name, "<" if domain[-1] == ")" else r"\le", *ends[1])
    return Sort.NUMBER, tuple(side for side, end in zip((low, high), ends, strict=True) if r"\infty" not in end)


@cache
def as_range(piece: Tokens) -> Range | None:
    """None if the formula is about more than bare names."""
    for sign in (r"\in", ":", r"\sim", *ARROWS):
        left, *right = parts(piece, sign)
        names = tuple(parts(left))
        if len(right) != 1 or not all(map(bare, names)):
            continue
        if sign == r"\in":
            found = [_members(name, right[0]) for name in names]
            return Range(names, Symbol(found[0][0]), tuple(r for _, relations in found for r in relations))
        if sign == ":" and len(ends := parts(right[0], r"\to")) == 2 and ends[0] == _SPACE:
            found = [_members((*name, "(", "x", ")"), ends[1]) for name in names]
            return Range(
                names, Symbol(found[0][0], (Sort.VECTOR,)), tuple(r for _, relations in found for r in relations)
            )
        if sign == r"\sim" and right[0] in _NORMAL:
            return Range(names, Symbol(Sort.VECTOR, hidden=("U",)), word="standard normal")
        return Range(names, limit=(sign, *right[0])) if sign in ARROWS else None
    cuts = [-1, *(i for i, token in enumerate(piece) if token in RELATIONS), len(piece)]
    sides = [piece[a + 1 : b] for a, b in pairwise(cuts)]
    if {"=", ":="} & {*piece}:
        return None
    order = range(1, len(sides) - 1) if sides[2:] else range(len(sides))
    at = next((i for i in order if all(map(bare, parts(sides[i])))), None)
    if at is None or (at and not sides[2:] and any(bare((token,)) for token in sides[0])):
        return None
    names = tuple(parts(sides[at]))
    relations = tuple((*piece[: cuts[at] + 1], *name, *piece[cuts[at + 1] :]) for name in names if sides[1:])
    return Range(names, Symbol() if sides[1:] and r"\ne" not in piece else None, relations)


def is_region(piece: Tokens) -> bool:
    """Such as ‖x‖ ≥ 1, which after a formula says where that holds."""
    size = (r"\|", "x", r"\|")
    return piece[:3] == size and piece[3:4] != ("=",) and {*piece[3:4]} <= RELATIONS.keys() and "x" not in piece[3:]


@cache
def subjects(tokens: Tokens) -> Sequence[Tokens]:
    """What a formula introduces, if each of its pieces is a range."""
    found = [as_range(piece) for piece in pieces(tokens)]
    return tuple(name for one in found if one for name in one.subjects) if all(found) else ()
