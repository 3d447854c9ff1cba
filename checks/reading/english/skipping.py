"""How far unread words reach. They may widen or govern the words around them, and then those are unread too."""

from collections.abc import Iterator

from checks.reading.english.logic import Formula, Item, Things, Unread
from checks.reading.english.parsing import Parse, Parts, declared, unread_in
from checks.reading.formulas.lexer import has_relation

_VERBS = ("be", "are", "have", "satisfy")
_GOVERNING = ("governing", "widening", "if", "every", "as", "exists", "for_some", "such_that")


def _stops(p: Parse, at: int) -> Iterator[int]:
    """Where a hypothesis surely ends: before "then" or a semicolon, and at the end of the sentence."""
    for end in range(at + 1, len(p.items)):
        after_comma = end + (p.items[end].text == ",")
        is_then = after_comma < len(p.items) and p.items[after_comma].text == "then"
        if p.items[end].text == ";" or is_then:
            yield end
            if not p.lexicon.occurs("if", p.items[at:end]):  # or else that "then" may be the one of this "if"
                return
    yield len(p.items)


def _has_subject(items: tuple[Item, ...]) -> bool:
    return isinstance(items[0], Formula) or items[0].text in ("a", "an", "the", "that")


def ends_of_conjunct(p: Parse, at: int) -> Iterator[int]:
    """Where an unread conjunct may end.

    "f is wobbly and t > 0" keeps its second half. "f is convex except when x > 0 and t > 0" does not, since "when" may
    govern all that follows it.
    """
    if at >= len(p.items):
        return
    stop = next(_stops(p, at))
    for end in range(at + 1, stop):
        words = p.items[at:end]
        before_and = p.items[end].text == "and" or [item.text for item in p.items[end : end + 2]] == [",", "and"]
        is_clause = _has_subject(words) and (len(words) == 1 or any(p.lexicon.occurs(v, words) for v in _VERBS))
        if before_and and is_clause and not any(p.lexicon.occurs(word, words) for word in _GOVERNING):
            yield end
    if not p.lexicon.occurs("if", p.items[at:stop]):
        yield stop
    else:
        yield len(p.items)


def ends_of_quantifier(p: Parse, at: int) -> Iterator[int]:
    """Where the unread words after "for all" may end: at the first comma, display, "we have" or "such that"."""
    for end in range(at + 1, len(p.items)):
        item = p.items[end]
        is_display = isinstance(item, Formula) and bool(item.display)
        if item.text in (",", ":") or is_display or p.words("then", end) or p.words("such_that", end):
            if any(isinstance(other, Formula) for other in p.items[at:end]):
                yield end
            return
    if at < len(p.items):
        yield len(p.items)


def leads(p: Parse, at: int) -> Iterator[tuple[int, int]]:
    """Unread words that lead to a statement, and can only restrict it.

    Examples are "under such and such," and "these iterates satisfy".
    Each is the end of those words, with the start of the statement.
    """
    is_condition = any(p.words(category, at) for category in ("if", "under", "in_setting"))
    is_subject = bool(p.mark("the its their these this", at))
    for end in range(at + 2, len(p.items)):
        if p.words("then", end) or p.items[end].text in (";", "not", "no", "never"):
            return
        if is_condition and (p.items[end].text == "," or p.items[end].display) and not p.items[end - 1].display:
            yield end, end + (p.items[end].text == ",")
        if is_subject:
            for start in p.words("satisfy", end):
                yield from ((end, after) for after in p.pause(start))


def glosses(p: Parse, at: int) -> Iterator[tuple[int, int]]:
    """Words that announce a formula: "the error decays: A", "it is monotone, that is, A".

    Each is the end of those words, with the start of the statement.
    """
    for end in range(at + 2, len(p.items)):
        starts = [
            *p.mark(":", end),
            *(
                start
                for comma in p.mark(", ;", end)
                for start in (*p.words("meaning", comma), *p.words("hence", comma))
            ),
        ]
        words = p.items[at:end]
        states = any(isinstance(item, Formula) and has_relation(item.tokens) for item in words)
        if states or p.lexicon.occurs("denying", words) or p.lexicon.occurs("exists", words):
            return
        yield from ((end, after) for start in starts for after in p.pause(start))


def ends_unread(parts: Parts) -> bool:
    return bool(parts) and isinstance(parts[-1], Unread)


def joined(p: Parse, first: Parts, rest: Parts, start: int, end: int) -> Parts | None:
    """Two conjuncts that span start to end, as one. None if unread words in the second may belong to the first.

    In "f is convex and bounded outside a ball" they do, since they have no subject of their own. In "f ≥ 0 and g ≥ 0
    outside a ball" they may, and an "or" may take back anything.
    """
    if not (first and rest):
        return None
    if not isinstance(words := rest[0], Unread):
        is_widened = any(p.lexicon.occurs("widening", part.items) for part in rest if isinstance(part, Unread))
        return None if is_widened else (*first, *rest)
    last, opening = first[-1], words.items[0]
    is_relation = isinstance(last, Things) and last.is_bare and not all(map(declared, last.formulas))
    goes_on = isinstance(opening, Formula) and is_relation and not declared(opening) and len(words.items) > 1
    if not _has_subject(words.items) or goes_on or p.lexicon.occurs("widening", words.items):
        return None
    return (*first, *rest)


def better(first: Parts | None, second: Parts | None) -> Parts:
    """The reading with fewer unread words, or else the first."""
    readings = [reading for reading in (first, second) if reading is not None]
    return min(readings, key=lambda reading: sum(len(part.items) for part in unread_in(reading)))
