"""The rules for a statement: clauses, with quantifiers and conditions before or after them, in any order."""

from collections.abc import Iterator
from dataclasses import replace

from checks.reading.english import skipping
from checks.reading.english.clauses import clause, idle, only_names
from checks.reading.english.logic import (
    Every,
    Formula,
    If,
    Part,
    Some,
    Things,
    Unread,
    Where,
)
from checks.reading.english.noun_phrases import noun_phrase, predicates
from checks.reading.english.parsing import Parse, Parts, declared, joins, rule
from checks.reading.english.quantifiers import (
    formulas_of_things,
    is_variable,
    near,
    quantifier_after,
    range_after,
    variables,
)
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.symbols import definitions


def _without_meanings(body: Parts) -> Parts:
    """Before "meaning that", an adjective with a parameter means what follows, and not what the lexicon says."""

    def plain(part: Part) -> Part:
        if isinstance(part, Some | Every):
            return replace(part, body=_without_meanings(part.body))
        if not isinstance(part, Things):
            return part
        return replace(part, descriptions=tuple(one for one in part.descriptions if one.parameter is None))

    return (*body[:-1], *map(plain, body[-1:]))


def _with_chance(body: Parts, chance: Formula | None) -> Iterator[Parts]:
    """Read "With probability at least p, A" as the formula P(A) ≥ p, if A is one formula."""
    match body:
        case [Things([event]) as things] if chance and things.is_bare and not has_relation(chance.tokens):
            yield (Things((replace(event, tokens=(r"\mathbb{P}", "(", *event.tokens, ")", r"\ge", *chance.tokens)),)),)
        case [Where(asides, inner, True)]:
            yield from ((Where(asides, said, is_trailing=True),) for said in _with_chance(inner, chance))


def _holds_the_next_case(p: Parse, conditions: Parts, end: int) -> bool:
    """Whether conditions have run on into the next conclusion, as "B and C" have in "A if B and C if D"."""
    is_before_another_if = any(p.words("if", after) for after in p.pause(end))
    return any(isinstance(part, If) for part in conditions) or (len(conditions) > 1 and is_before_another_if)


def _suffix(p: Parse, body: Parts, at: int) -> Iterator[tuple[Parts, int]]:
    """One phrase after clauses: a quantifier, a condition, or an explanation."""
    yield from quantifier_after(p, body, at)
    for lead in p.pause(at):
        for category in ("surely", "throughout", "in_section", "granted"):
            yield from ((body, end) for end in p.words(category, lead))
        for conditions, end in (reading for start in p.words("if", lead) for reading in _trailing(p, start)):
            if lead > at and any(p.words("then", after) for after in p.pause(end)):  # "under A, if B, then C"
                continue
            if _holds_the_next_case(p, conditions, end):
                continue
            perhaps = (If(conditions, body[:-1], is_sure=lead > at),) if body[1:] else ()
            yield (*perhaps, If(conditions, body[-1:])), end
        for start in p.words("chance", lead):
            yield from ((said, start + 1) for said in _with_chance(body, p.formula(start)))
        for other, end in (reading for start in p.words("iff", lead) for reading in statement(p, start)):
            yield (If(body, other), If(other, body)), end
        for asides, end in (reading for start in p.words("where", lead) for reading in _trailing(p, start)):
            yield (Where(asides, body, is_trailing=True),), end
        for start in (after for words in p.words("meaning", lead) for after in p.pause(words)):
            yield from (((*_without_meanings(body), *said), end) for said, end in statement(p, start))


@rule
def _clauses(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    for first, end in clause(p, at):
        yield first, end
        for link in joins(p, end):
            for rest, after in _clauses(p, link):
                if joined := skipping.joined(p, first, rest, at, after):
                    yield joined, after
                elif not (first and rest):
                    yield (*first, *rest), after


@rule
def _suffixed(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Clauses with any number of suffixes.

    A suffix goes with the innermost statement that can take it. A range after a formula is a suffix, if it can be one,
    and not one more clause.
    """
    waiting = {end: body for body, end in _clauses(p, at)}
    while waiting:
        end = min(waiting)
        body = waiting.pop(end)
        yield body, end
        if not skipping.ends_unread(body):
            for longer, after in _suffix(p, body, end):
                waiting[after] = skipping.better(waiting.get(after), longer)
            for longer, after in range_after(p, body, end):
                waiting[after] = skipping.better(longer, waiting.get(after))


def _trailing(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Conditions after a conclusion. In "A if B, and C" the C is a conclusion again, unless it only declares a name."""
    for conditions, end in hypotheses(p, at):
        breaks = [k + 2 for k in range(at, end - 2) if p.mark(",", k) and p.words("and", k + 1)]
        following = [formula for k in breaks if (formula := p.formula(k))]
        if all(declared(formula) or definitions(formula.tokens) for formula in following):
            yield conditions, end


def _defines_a_function(things: Things) -> bool:
    return any(defined.parameters for formula in things.formulas for defined in definitions(formula.tokens))


def _prefixed(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """A statement that begins with a quantifier or a condition."""
    for start in (*p.words("every", at), *p.words("as", at), *p.words("uniformly", at), *p.mark("after", at)):
        for ranging, end in variables(p, start, True):
            is_limit = any((found := declared(formula)) and found.limit for formula in formulas_of_things(ranging))
            if p.items[at].text in ("as", "when") and not is_limit:
                continue
            if p.items[at].text == "after" and not p.words("counting", end - 1):
                continue
            for body, after in _after_pause(p, end):
                yield (Every(ranging, body, is_uniform=bool(p.words("uniformly", at))),), after
    for start in p.words("each", at):
        for subject, end in noun_phrase(p, start):
            if is_variable(subject):
                for said, after in predicates(p, Things(subject.formulas), end):
                    yield (Every((subject,), (replace(said, formulas=only_names(said)),)),), after
    for category in ("if", "under", "in_setting"):
        for conditions, end in (reading for start in p.words(category, at) for reading in hypotheses(p, start)):
            for body, after in _after_pause(p, end):
                yield ((If if category == "if" else Where)(conditions, body),), after
    for start in p.mark("for", at):  # "for the penalty g(v) = v², …"
        for subject, end in (reading for reading in noun_phrase(p, start) if _defines_a_function(reading[0])):
            yield from (((Where((subject,), body),), after) for body, after in _after_pause(p, end))
    for start in p.words("chance", at):
        if p.formula(start):
            for body, after in _after_pause(p, start + 1):
                yield from ((said, after) for said in _with_chance(body, p.formula(start)))
    if p.may_skip:
        for end, start in skipping.glosses(p, at):
            for body, after in statement(p, start):
                yield (Unread(p.items[at:end], is_gloss=True), *body), after
    if p.may_skip:
        for end, start in skipping.leads(p, at):
            for body, after in statement(p, start):
                yield (Where((Unread(p.items[at:end]),), body),), after
    for start in p.words("for_some", at):
        for constants, end in variables(p, start, False):
            yield from (((Some(constants, body),), after) for body, after in _after_pause(p, end))
    for variable, end in near(p, at):
        yield from (((Every((variable,), body),), after) for body, after in _after_pause(p, end))
    for start in p.words("exists", at):
        for constants, end in variables(p, start, False):
            for lead in p.pause(end):
                for words in (*p.words("such_that", lead), *p.words("satisfying", lead)):
                    for body, after in (reading for last in p.pause(words) for reading in statement(p, last)):
                        yield (Some(constants, body),), after


def _after_pause(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """The statement after a quantifier or a condition. A comma, a word or a new formula must set it off."""
    for start in p.pause(at):
        is_beside = (formula := p.formula(start)) and formula.is_beside  # as the range is in "f(x) ≥ 0, x ∈ ℝ"
        if (start > at or not p.words("and", at)) and not is_beside and not p.words("hence", start):
            yield from statement(p, start)


def _has_its_own_scope(p: Parse, at: int) -> bool:
    """Whether the rest of the sentence begins with a quantifier, has a condition, or says that it needs none."""
    is_quantified = bool(p.words("every", at) or p.mark("for", at))
    return is_quantified or any(p.lexicon.occurs(category, p.items[at:]) for category in ("if", "in_general"))


@rule
def statement(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """After "and", a new "if" begins another statement. So does a new quantifier after ", and"."""
    for start in idle(p, at):
        yield from statement(p, start)
    yield from _prefixed(p, at)
    for first, end in _suffixed(p, at):
        yield first, end
        for link in joins(p, end):
            is_after_comma_and = link == end + 2
            is_new = p.words("if", link) or (is_after_comma_and and _has_its_own_scope(p, link))
            is_list = len(first) == 1 and isinstance(first[0], Every) and link == end + 1 and p.items[end].text == ","
            for start in () if is_new or (is_list and not p.formula(link)) else (link, *p.mark("that", link)):
                for rest, after in statement(p, start):
                    if joined := skipping.joined(p, first, rest, at, after):
                        yield joined, after
                    elif not (first and rest):
                        yield (*first, *rest), after


@rule
def hypotheses(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """Statements in a list, as after "assume". Each keeps its own quantifiers and conditions."""
    if not p.words("then", at):
        for first, end in statement(p, at):
            if not any(p.words("then", k) or p.words("hence", k) for k in range(at, end)) or _is_conditional(first):
                yield first, end
                for link in (after for comma in p.pause(end) for after in p.words("and", comma)):
                    for rest, after in (
                        reading for start in (*p.mark("that", link), link) for reading in hypotheses(p, start)
                    ):
                        if joined := skipping.joined(p, first, rest, at, after):
                            yield joined, after


def _is_conditional(said: Parts) -> bool:
    """Whether a "then" or "we have" inside it belongs to an "if" or a quantifier of its own."""
    return isinstance(said[-1] if said else None, If | Every | Some)
