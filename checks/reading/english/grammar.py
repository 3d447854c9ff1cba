"""The rules for a whole sentence: it introduces things, assumes, asserts, or defines a term."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from checks.reading.english.clauses import idle
from checks.reading.english.lexicon import Lexicon, Words
from checks.reading.english.logic import (
    Assert,
    Assume,
    Every,
    Formula,
    Item,
    Let,
    NewTerm,
    Step,
    Things,
    Unread,
    Where,
    Word,
    formulas_in,
)
from checks.reading.english.noun_phrases import label, noun_phrase, predicates
from checks.reading.english.parsing import Parse, Parts, declared, fault_of, joins, rule, unread_in
from checks.reading.english.quantifiers import variables
from checks.reading.english.statements import hypotheses, statement
from checks.reading.formulas.names import bare
from checks.reading.formulas.symbols import definitions

MAX_ITEMS = 150  # words and formulas in a sentence
Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Parsed:
    """What a sentence says. If any of it is unread, `stopped_at` has the words at which the grammar stopped."""

    steps: Steps
    stopped_at: tuple[Item, ...] = ()
    reason: str = ""  # if a formula is the cause


def _named_things(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Read "denote by f the objective" and "write f for the objective"."""
    for start in (*p.mark("by", at), at):
        if (name := p.formula(start)) and declared(name):
            for lead in p.mark("for", start + 1) if start == at else [start + 1]:
                for things, end in noun_phrase(p, lead):
                    if not things.formulas:
                        yield (replace(things, formulas=(name,)),), end
    for start in p.mark("by", at):
        yield from (reading for reading in hypotheses(p, start) if not reading[0])  # notation


@rule
def _introduction(p: Parse, at: int) -> Iterator[tuple[Let | Assume, int]]:
    """Read "Let …" or "Assume …", perhaps after the ranges that it is for: "For R > 0, let …"."""
    for start in idle(p, at):
        yield from _introduction(p, start)
    for start in (after for end in p.words("assume", at) for after in p.pause(end)):
        yield from ((Assume(parts), end) for parts, end in hypotheses(p, start))
    for start in (after for end in p.words("let", at) for after in p.pause(end)):
        yield from ((Let(parts), end) for parts, end in (*_named_things(p, start), *hypotheses(p, start)))
    if p.mark("run", at):
        yield from ((Let(parts), end) for parts, end in hypotheses(p, at))
    for start in (*p.words("every", at), *p.mark("for", at)):
        for ranging, end in variables(p, start, True):
            for inner, after in (reading for lead in p.pause(end) for reading in _introduction(p, lead)):
                yield replace(inner, parts=(Every(ranging, inner.parts),)), after
    for start in (*p.words("under", at), *p.words("in_setting", at)):
        for given, end in hypotheses(p, start):
            for inner, after in (reading for lead in p.pause(end) for reading in _introduction(p, lead)):
                yield replace(inner, parts=(Where(given, inner.parts),)), after


def _terms(p: Parse, at: int) -> Iterator[tuple[Words, Formula | None, int]]:
    """The words of a new term, such as "μ-strongly convex", with its parameter and their end."""
    parameter = p.formula(at) if (formula := p.formula(at)) and bare(formula.tokens) else None
    words = ["$"] if parameter else []
    for end in range(at + len(words), min(at + 5, len(p.items))):
        if not isinstance(p.items[end], Word) or not p.items[end].text.isalpha() or p.words("if", end):
            return
        words.append(p.items[end].text)
        yield tuple(words), parameter, end + 1


def term_heads(p: Parse, at: int) -> Iterator[tuple[Things, Words, Formula | None, int]]:
    """Read "We say that a function f is μ-strongly convex", up to its "if"."""
    for start in p.maybe("say", at):
        for subject, end in noun_phrase(p, start):
            if len(subject.formulas) == 1:
                for lead in p.words("called", end):
                    yield from ((subject, *term) for term in _terms(p, lead))


def _new_term(p: Parse, at: int) -> Iterator[tuple[NewTerm, int]]:
    for subject, words, parameter, end in term_heads(p, at):
        named = declared(subject.formulas[0])
        if not named or len(named.names) != 1 or any(one.description.says_something for one in subject.descriptions):
            continue
        ranges = [
            ((), end),
            *(
                r
                for comma in p.pause(end)
                for lead in p.mark("where for with", comma)
                for r in variables(p, lead, False)
            ),
        ]
        for asides, after_range in ranges:
            for lead in (
                start for comma in p.pause(after_range) for word in ("iff", "if") for start in p.words(word, comma)
            ):
                for parts, after in (reading for start in p.pause(lead) for reading in hypotheses(p, start)):
                    letter = bare(parameter.tokens) if parameter else None
                    yield NewTerm(words, named.names[0], letter, (*asides, *parts)), after


def _labelled_definitions(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Definitions after words that name them: "the clipped drift is …", "the scheme with step h > 0 iterates …"."""
    for subject, start in label(p, at):
        readings = [((things,), end) for things, end in predicates(p, subject, start)]
        for lead in p.pause(start):
            if (formula := p.formula(lead)) and definitions(formula.tokens):
                readings += (
                    ((replace(subject, conditions=(*subject.conditions, *said)),), end)
                    for said, end in hypotheses(p, lead)
                )
        for said, end in readings:
            if any(definitions(formula.tokens) for formula in formulas_in(said)):
                yield said, end


@rule
def _step(p: Parse, at: int, is_running_text: bool) -> Iterator[tuple[Step, int]]:
    yield from _introduction(p, at)
    if is_running_text:
        yield from _new_term(p, at)
    is_inferred = any(p.words(category, at) for category in ("then", "hence"))
    if not (p.words("let", at) or p.words("assume", at)):
        yield from ((Assert(parts, is_inferred), end) for parts, end in statement(p, at))
    if is_running_text and not is_inferred:
        yield from ((Assert(parts), end) for parts, end in _labelled_definitions(p, at))
        for start in (*p.words("every", at), *p.mark("for", at), *p.words("under", at)):
            for ranging, end in variables(p, start, True):
                for parts, after in (r for comma in p.mark(",", end) for r in _labelled_definitions(p, comma)):
                    yield Assert((Every(ranging, parts),)), after


@rule
def _steps(p: Parse, at: int, is_running_text: bool) -> Iterator[tuple[Steps, int]]:
    for first, end in _step(p, at, is_running_text):
        yield (first,), end
        for link in (start for comma in p.pause(end) for start in p.words("contrast", comma)):
            for rest, after in _steps(p, link, is_running_text):
                if not _may_belong_to(first, rest[0], p, link):
                    yield (first, *rest), after
        for link in (*(after for mark in p.mark(";", end) for after in p.maybe("and", mark)), *joins(p, end), end):
            is_marked = p.items[end].text == ";" if end < len(p.items) else False
            leads_on = any(p.words(word, link) for word in ("let", "assume", "then", "hence", "if", "every", "also"))
            leads_on |= isinstance(first, Assert) and link == end + 2  # after ", and"
            if not (is_marked or (link > end and (leads_on or p.mark("for", link))) or p.mark("then", link)):
                continue
            for rest, after in _steps(p, link, is_running_text):
                if not _may_belong_to(first, rest[0], p, link) or is_marked:
                    yield (first, *rest), after


def _may_belong_to(first: Step, second: Step, p: Parse, at: int) -> bool:
    """After "assume A and", only "then" or "hence" begins a conclusion. Unread words may govern what follows them."""
    is_hypothesis = isinstance(first, Let | Assume) and isinstance(second, Assert) and not second.is_inferred
    return is_hypothesis or (bool(unread_in(first)) and not p.mark("then let assume suppose", at))


def parsed(items: tuple[Item, ...], lexicon: Lexicon, *, is_running_text: bool = False) -> Parsed:
    """Read a sentence whole. If that fails, read it with as few words unread as can be."""
    if len(items) > MAX_ITEMS:
        return Parsed((Assert((Unread(items),)),), items, f"it is longer than the limit of {MAX_ITEMS} words")
    stopped_at = items
    for may_skip in (False, True):
        p = Parse(items, lexicon, statement, may_skip=may_skip)
        steps = next((steps for steps, end in _steps(p, 0, is_running_text) if p.at_end(end)), None)
        if steps is not None and not may_skip:
            return Parsed(steps)
        if not may_skip:
            stopped_at = items[min(p.furthest, len(items) - 1) :]
    faults = (fault_of(item.tokens) for item in stopped_at[:1] if isinstance(item, Formula))
    return Parsed(steps or (Assert((Unread(items),)),), stopped_at, next(faults, ""))
