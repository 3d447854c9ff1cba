"""The rules for what a quantifier ranges over, and for a quantifier or a range that follows its formula."""

from collections.abc import Iterator
from dataclasses import replace

from checks.reading.english import skipping
from checks.reading.english.logic import (
    Described,
    Every,
    Formula,
    Part,
    Some,
    Things,
    Unread,
    mentioned,
    walk,
)
from checks.reading.english.noun_phrases import noun_phrase
from checks.reading.english.parsing import Parse, Parts, declared, joins, rule
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import bare, keys_in, names_outside_indices, parts
from checks.reading.formulas.symbols import definitions


def such_that(p: Parse, at: int, *, after_verb: bool = False) -> Iterator[tuple[Parts, int]]:
    for lead in p.maybe("be", at) if after_verb else p.pause(at):
        for start in p.words("such_that", lead):
            if p.items[lead].text != "so":  # "so that" may draw a conclusion
                for after in p.pause(start):
                    yield from p.statement(p, after)


def is_variable(things: Things) -> bool:
    return bool(things.formulas) and all(declared(formula) for formula in things.formulas) and not things.has_verb


def _says_much(things: Things) -> bool:
    return bool(things.tends) or any(
        one.description.says_something or one.description.name == "name" for one in things.descriptions
    )


def _declared_keys(variables: Parts) -> set[str]:
    formulas = (formula for part in variables if isinstance(part, Things) for formula in part.formulas)
    return {name.key for formula in formulas if (found := declared(formula)) for name in found.names}


def _is_indexed_by(things: Things, keys: set[str]) -> bool:
    """In "for all n ≥ 1, a_n ≤ 1" the second formula is no range."""
    names = (name for formula in things.formulas if (found := declared(formula)) for name in found.names)
    return any(keys_in(name.index) & keys for name in names)


@rule
def variables(p: Parse, at: int, may_restrict: bool) -> Iterator[tuple[Parts, int]]:
    """What a quantifier ranges over: "ε > 0 and every integer n", "x, y with ‖x‖ ≤ ‖y‖"."""
    for start in p.maybe("each", at):
        for first, end in noun_phrase(p, start):
            is_region = may_restrict and first.is_bare and has_relation(first.formulas[0].tokens)  # as in "for ‖x‖ ≥ 1"
            if may_restrict and not (first.formulas or first.conditions) and not _says_much(first):  # "at each step"
                yield (first,), end
            if not (is_variable(first) or is_region):
                continue
            yield from (((first,), after) for after in (end, *p.words("counting", end), *p.mark("is", end)))
            if may_restrict:
                for said, after in such_that(p, end):
                    yield (replace(first, conditions=(*first.conditions, *said)),), after
            if may_restrict and not _follows_a_statement(p, at):
                for link in p.words("and", end):
                    value = p.formula(link)  # as in "for N ≥ 1 and T = Nh, …"
                    if value and any(one.head.key not in mentioned(first) for one in definitions(value.tokens)):
                        yield (first, Things((value,))), link + 1
            for link in joins(p, end):
                for following in (link, *p.words("every", link)) if may_restrict else (link,):
                    for rest, after in variables(p, following, may_restrict):
                        is_after_and = p.items[link - 1].text != ","
                        is_new_clause = link == end + 2 and following == link and p.items[at - 1].text != ","
                        if may_restrict and is_new_clause and not _declares_several(first):  # "for all x, and a ≥ 1"
                            continue
                        if _may_follow(first, rest[0], is_after_and=is_after_and, may_restrict=may_restrict):
                            yield (first, *rest), after
    if p.may_skip and not p.mark("some", at):  # "for some" is no "for"
        yield from (((Unread(p.items[at:end]),), end) for end in skipping.ends_of_quantifier(p, at))


def _follows_a_statement(p: Parse, at: int) -> bool:
    formulas = (item for item in p.items[:at] if isinstance(item, Formula))
    return any(has_relation(formula.tokens) for formula in formulas)


def _declares_several(things: Things) -> bool:
    return len(_declared_keys((things,))) > 1


def _may_follow(first: Things, second: Part, *, is_after_and: bool, may_restrict: bool) -> bool:
    """Whether the second goes on with a list of variables, and does not begin what is said of them."""
    if not isinstance(second, Things):
        return is_after_and
    if not second.formulas:
        return False
    is_new_display = second.formulas[0].display not in ("", first.formulas[0].display)
    known = _declared_keys((first,))
    if is_new_display or (may_restrict and _is_indexed_by(second, known)):
        return False
    return is_variable(second) and not _declared_keys((second,)) & known


def _over(ranging: Parts, body: Parts, *, is_implicit: bool = False, is_uniform: bool = False) -> Parts:
    """A quantifier that follows several clauses is for those from the first that mentions its variables."""
    keys = _declared_keys(ranging)
    first = next((k for k, part in enumerate(body) if mentioned(part) & keys), 0)
    return (*body[:first], Every(ranging, body[first:], is_implicit, is_uniform))


def quantifier_after(p: Parse, body: Parts, at: int) -> Iterator[tuple[Parts, int]]:
    for lead in p.pause(at):
        for start in (*p.words("every", lead), *p.words("as", lead), *p.words("uniformly", lead)):
            for ranging, end in variables(p, start, True):
                is_limit = any((found := declared(f)) and found.limit for f in formulas_of_things(ranging))
                if p.items[lead].text in ("as", "when") and not is_limit:
                    continue
                if start == lead + 1 and all(map(_is_some_constant, ranging)):
                    yield (Some(ranging, body, is_trailing=True),), end  # "for a constant C"
                absent = [part for part in ranging if not mentioned(part) & mentioned(body)]
                if not absent or p.at_end(end) or (lead == at and absent == [ranging[0]]):
                    *before, every = _over(ranging, body, is_uniform=bool(p.words("uniformly", lead)))
                    is_one = bool(p.mark("for", start - 1) and p.mark("a an the this that", start))
                    yield (*before, replace(every, is_one=is_one) if isinstance(every, Every) else every), end
        for start in p.words("for_some", lead):
            for constants, end in variables(p, start, False):
                yield (Some(constants, body, is_trailing=True),), end


def _is_some_constant(part: Part) -> bool:
    is_constant = isinstance(part, Things) and part.is_constant
    return is_constant and not any(isinstance(one, Described) and one.description.arbitrary for one in walk(part))


def formulas_of_things(things: Parts) -> list[Formula]:
    return [formula for part in things if isinstance(part, Things) for formula in part.formulas]


def range_after(p: Parse, body: Parts, at: int) -> Iterator[tuple[Parts, int]]:
    """Read ", x ∈ ℝ" or "(k ≥ 1)" after a formula that has those variables."""
    for start in p.mark(", (", at):
        formula = p.formula(start)
        found = formula and declared(formula)
        if not (formula and found and (found.facts or found.limit or found.is_whole_range)):
            continue
        keys, last = {name.key for name in found.names}, formulas_of_things(body[-1:])
        is_list = (
            bool(last)
            and not last[-1].display
            and keys & keys_in(last[-1].tokens) <= {name.key for name in names_outside_indices(last[-1].tokens)}
        )
        if p.items[at].text == "(":
            yield from ((_over((Things((formula,)),), body), end) for end in p.mark(")", start + 1))
            continue
        is_for_the_body = (keys & mentioned(body) or found.limit) and not (is_list and declared(last[-1]))
        if is_for_the_body and (formula.is_beside or p.at_end(start + 1)):
            yield _over((Things((formula,)),), body, is_implicit=True), start + 1


def near(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """Read "near t = 0" as if it were "as t → 0"."""
    for start in p.words("near", at):
        formula = p.formula(start)
        sides = parts(formula.tokens, "=") if formula else []
        if formula and len(sides) == 2 and bare(sides[0]):
            yield Things((replace(formula, tokens=(*sides[0], r"\to", *sides[1])),)), start + 1
