"""The rules for one clause: a formula, a citation, a piece of notation, or things with a verb."""

from collections.abc import Iterator
from dataclasses import replace

from checks.reading.english import skipping
from checks.reading.english.lexicon import with_dots_for_letters
from checks.reading.english.logic import (
    Formula,
    Things,
    Unread,
    Where,
)
from checks.reading.english.noun_phrases import noun_phrase, predicates, references
from checks.reading.english.parsing import Parse, Parts, declared, joins, rule
from checks.reading.english.quantifiers import (
    such_that,
    variables,
)
from checks.reading.formulas.names import names_in, parts
from checks.reading.formulas.symbols import EQUALS, definitions

_IDLE = ("then", "hence", "also", "idle", "surely", "throughout", "in_section")


def idle(p: Parse, at: int) -> Iterator[int]:
    """The end of a word or two that only lead on, such as "moreover," or "we have"."""
    for category in _IDLE:
        for end in p.words(category, at):
            yield from p.pause(end)


def _notation(p: Parse, at: int) -> Iterator[int]:
    """Read "|x| for the Euclidean norm", "log is the natural logarithm", or those the other way round."""

    def shape(position: int) -> tuple[str, ...] | None:
        item = p.items[position] if position < len(p.items) else None
        return with_dots_for_letters(item.tokens) if isinstance(item, Formula) else None

    if shape(at):
        for start in (*p.words("be", at + 1), *p.mark("for", at + 1), at + 1):
            for meant, end in p.lexicon.notation.at(p.items, start):
                if meant == shape(at):
                    yield end
                    yield from (after + 1 for after in (end, *p.mark("of on in", end)) if shape(after))
    for meant, end in p.lexicon.notation.at(p.items, at):
        for start in p.words("named", end):
            if meant == shape(start):
                yield start + 1


def _piecewise(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Read "f(x) = a if x > 0 and f(x) = b otherwise", as one formula with cases."""
    first = p.formula(at)
    if not first or not definitions(first.tokens):
        return
    head, value = parts(first.tokens, *EQUALS)[0], definitions(first.tokens)[0].body
    for start in (start for comma in p.pause(at + 1) for start in p.words("if", comma)):
        if (condition := p.formula(start)) is None:
            continue
        for link in joins(p, start + 1):
            other = p.formula(link)
            sides = parts(other.tokens, *EQUALS) if other else []
            if sides and sides[:-1] in ([], [head]):
                for end in p.words("otherwise", link + 1):
                    rows = (*value, "&", *condition.tokens, "\\\\", *sides[-1], "&", r"\mathrm{otherwise}")
                    whole = replace(first, tokens=(*head, "=", r"\begin{cases}", *rows, r"\end{cases}"))
                    yield (Things((whole,)),), end


@rule
def clause(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """A formula, a citation, or things with a verb."""
    yield from (((), end) for end in (*_notation(p, at), *p.words("granted", at)))
    yield from _piecewise(p, at)
    yield from _with_plural_verb(p, at)
    for start in p.words("run", at):
        for subject, end in (reading for reading in noun_phrase(p, start) if not reading[0].formulas):
            yield (subject,), end
            for ranging, after in (reading for lead in p.mark("for", end) for reading in variables(p, lead, False)):
                yield (subject, *ranging), after
    for start in p.maybe("hypotheses_of", at):
        for cites, end in references(p, start):
            yield from (((cites,), after) for after in p.maybe("holds", end))
    for subject, start in noun_phrase(p, at):
        if subject.formulas or subject.conditions or subject.source:
            yield (subject,), start
        if subject.dependence:
            for after_pause in p.mark(",", start):
                yield from _with_verb(p, subject, after_pause)
        yield from _with_verb(p, subject, start)
        for said, end in such_that(p, start, after_verb=True):
            yield (replace(subject, conditions=(*subject.conditions, *said)),), end
        for things, middle in predicates(p, subject, start):
            for said, end in such_that(p, middle):
                yield (replace(things, conditions=(*things.conditions, *said)),), end
    if p.may_skip:
        yield from (((Unread(p.items[at:end]),), end) for end in skipping.ends_of_conjunct(p, at))


def _with_verb(p: Parse, subject: Things, at: int) -> Iterator[tuple[Parts, int]]:
    """In "the iterates with η ≤ 1 satisfy A", what is said of the subject is given, and only A is stated."""
    is_given = bool(subject.conditions) or (
        not subject.is_bare and bool(p.words("satisfy", at)) and bool(subject.formulas)
    )
    if not is_given:
        yield from (((things,), end) for things, end in predicates(p, subject, at))
        return
    for things, end in predicates(p, Things(only_names(subject), is_plural=True), at):
        yield (Where((subject,), (things,)),), end


def only_names(things: Things) -> tuple[Formula, ...]:
    return tuple(
        replace(f, tokens=name.tokens) for f in things.formulas if (found := declared(f)) for name in found.names
    )


def _with_plural_verb(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Read "a and b are positive".

    After "be", the words are for all the formulas if a noun is plural, or if the formulas are alike.
    """
    formulas, end = [], at
    while (formula := p.formula(end)) and declared(formula):
        formulas.append(formula)
        if formulas[1:]:
            for things, after in predicates(p, Things(tuple(formulas)), end + 1):
                nouns = [one for one in things.descriptions if one.description.part == "noun"]
                are_alike = len({_after_its_names(formula) for formula in formulas}) == 1
                if things.is_plural or any(noun.is_plural for noun in nouns) or (are_alike and not nouns):
                    yield (things,), after
        end = next(joins(p, end + 1), len(p.items))


def _after_its_names(formula: Formula) -> tuple[str, ...]:
    first = next(iter(names_in(formula.tokens)), None)
    return formula.tokens[len(first.tokens) :] if first else formula.tokens
