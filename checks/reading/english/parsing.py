"""The machinery that the rules of the grammar share.

A rule takes a position in a sentence, and yields each reading of what starts there, with the position at which that
reading ends. Of the readings that end at one place, the one with the fewest unread words is kept, and then the first.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, wraps
from typing import Any, TypeVar

from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import Formula, Item, Part, Unread, walk
from checks.reading.formulas.declarations import Declaration, declaration, membership
from checks.reading.formulas.names import Tokens, Unreadable, bare, parts
from checks.reading.formulas.parser import parse

_T = TypeVar("_T")
Parts = tuple[Part, ...]
Readings = list[tuple[_T, int]]


class Parse:
    """One sentence, with what is known so far of its readings."""

    def __init__(
        self,
        items: tuple[Item, ...],
        lexicon: Lexicon,
        statement: Callable[["Parse", int], Readings[Parts]],
        *,
        may_skip: bool,
    ) -> None:
        self.items, self.lexicon = items, lexicon
        self.statement = statement  # the rule for a whole statement, which a noun phrase may hold
        self.may_skip = may_skip  # whether a reading may leave words unread
        self.furthest = 0  # the end of the last word that any rule has accepted
        self.memo: dict[tuple[object, ...], Any] = {}

    def _accepted(self, ends: list[int]) -> list[int]:
        self.furthest = max([self.furthest, *ends])
        return ends

    def words(self, category: str, at: int) -> list[int]:
        """The ends of the phrases of this category of the lexicon that start there."""
        return self._accepted([end for _, end in self.lexicon.phrases[category].at(self.items, at)])

    def maybe(self, category: str, at: int) -> list[int]:
        return [*self.words(category, at), at]

    def mark(self, texts: str, at: int) -> list[int]:
        """The next position, if one of these words or marks stands there."""
        return self._accepted([at + 1] if at < len(self.items) and self.items[at].text in texts.split() else [])

    def pause(self, at: int) -> list[int]:
        """The positions after a comma or a colon, and without one."""
        return [*self.mark(", :", at), at]

    def formula(self, at: int) -> Formula | None:
        """The formula that stands there, if the grammar of formulas reads it."""
        item = self.items[at] if at < len(self.items) else None
        if not isinstance(item, Formula) or fault_of(item.tokens):
            return None
        self._accepted([at + 1])
        return item

    def at_end(self, at: int) -> bool:
        return at == len(self.items)


@lru_cache(maxsize=20_000)
def fault_of(tokens: Tokens) -> str:
    """Why a formula cannot be read. It is empty if it can."""
    try:
        if declaration(tokens) is None:
            sides = parts(tokens, r"\in")
            if len(sides) == 2 and not bare(sides[1]):
                membership(sides[0], sides[1])
                tokens = sides[0]
            parse(tokens)
    except Unreadable as why:
        return str(why)
    return ""


def declared(formula: Formula) -> Declaration | None:
    try:
        return declaration(formula.tokens)
    except Unreadable:
        return None


def unread_in(value: object) -> list[Unread]:
    return [part for part in walk(value) if isinstance(part, Unread)]


def rule(read: Callable[..., Iterable[tuple[_T, int]]]) -> Callable[..., Readings[_T]]:
    """Make a rule remember its readings, and keep the best for each end. The longest comes first."""

    @wraps(read)
    def remembered(p: Parse, *where: object) -> Readings[_T]:
        if (key := (read, *where)) not in p.memo:
            best: dict[int, tuple[int, _T]] = {}
            for value, end in read(p, *where):
                cost = sum(len(part.items) for part in unread_in(value)) if p.may_skip else 0
                if end not in best or cost < best[end][0]:
                    best[end] = cost, value
            p.memo[key] = [(best[end][1], end) for end in sorted(best, reverse=True)]
        return p.memo[key]  # type: ignore[no-any-return]

    return remembered


def joins(p: Parse, at: int) -> Iterator[int]:
    """The ends of ", and", "and" and "," there."""
    for after_comma in p.mark(",", at):
        yield from p.words("and", after_comma)
    yield from p.words("and", at)
    yield from p.mark(",", at)
