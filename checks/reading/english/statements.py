"""The rules for a statement: clauses, with quantifiers and conditions before or after them, in any order."""

from collections.abc import Iterator
from dataclasses import replace

from checks.reading.english import skipping
from checks.reading.english.lexicon import with_dots_for_letters
from checks.reading.english.logic import (
    Described,
    Every,
    Formula,
    If,
    Part,
    Some,
    Things,
    Unread,
    Where,
    mentioned,
    walk,
)
from checks.reading.english.noun_phrases import noun_phrase, predicates, references
from checks.reading.english.parsing import Parse, Parts, declared, joins, rule
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import bare, keys_in, names_in, names_outside_indices, parts
from checks.reading.formulas.symbols import EQUALS, definitions

_IDLE = ("then", "hence", "also", "idle", "surely", "throughout", "in_section")


def idle(p: Parse, at: int) -> Iterator[int]:
    """The end of a word or two that only lead on, such as "moreover," or "we have"."""
    for category in _IDLE:
        for end in p.words(category, at):
            yield from p.pause(end)


def _notation(p: Parse, at: int) -> Iterator[int]:
    """ "|x| for the Euclidean norm", "log is the natural logarithm", or those the other way round."""

    def shape(position: int) -> tuple[str, ...] | None:
        item = p.items[position] if position < len(p.items) else None
        return with_dots_for_letters(item.tokens) if isinstance(item, Formula) else None

    for start in (*p.words("be", at + 1), *p.mark("for", at + 1), at + 1) if shape(at) else ():
        for meant, end in p.lexicon.notation.at(p.items, start):
            if meant == shape(at):
                yield end
                yield from (after + 1 for after in (end, *p.mark("of on in", end)) if shape(after))
    for meant, end in p.lexicon.notation.at(p.items, at):
        for start in p.words("named", end):
            if meant == shape(start):
                yield start + 1


def _piecewise(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """ "f(x) = a if x > 0 and f(x) = b otherwise", as one formula with cases."""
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
            for end in p.words("otherwise", link + 1) if sides and sides[:-1] in ([], [head]) else ():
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
        for after_pause in p.mark(",", start) if subject.dependence else ():
            yield from _with_verb(p, subject, after_pause)
        yield from _with_verb(p, subject, start)
        for said, end in _such_that(p, start, after_verb=True):
            yield (replace(subject, conditions=(*subject.conditions, *said)),), end
        for things, middle in predicates(p, subject, start):
            for said, end in _such_that(p, middle):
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
    for things, end in predicates(p, Things(_only_names(subject), is_plural=True), at):
        yield (Where((subject,), (things,)),), end


def _only_names(things: Things) -> tuple[Formula, ...]:
    return tuple(
        replace(f, tokens=name.tokens) for f in things.formulas if (found := declared(f)) for name in found.names
    )


def _such_that(p: Parse, at: int, *, after_verb: bool = False) -> Iterator[tuple[Parts, int]]:
    for lead in p.maybe("be", at) if after_verb else p.pause(at):
        for start in p.words("such_that", lead):
            for after in p.pause(start) if p.items[lead].text != "so" else ():  # "so that" may draw a conclusion
                yield from statement(p, after)


def _with_plural_verb(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """ "a and b are positive".

    After "be", the words are for all the formulas if a noun is plural, or if the formulas are alike.
    """
    formulas, end = [], at
    while (formula := p.formula(end)) and declared(formula):
        formulas.append(formula)
        for things, after in predicates(p, Things(tuple(formulas)), end + 1) if formulas[1:] else ():
            nouns = [one for one in things.descriptions if one.description.part == "noun"]
            are_alike = len({_after_its_names(formula) for formula in formulas}) == 1
            if things.is_plural or any(noun.is_plural for noun in nouns) or (are_alike and not nouns):
                yield (things,), after
        end = next(joins(p, end + 1), len(p.items))


def _after_its_names(formula: Formula) -> tuple[str, ...]:
    first = next(iter(names_in(formula.tokens)), None)
    return formula.tokens[len(first.tokens) :] if first else formula.tokens


def _is_variable(things: Things) -> bool:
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
            if not (_is_variable(first) or is_region):
                continue
            yield from (((first,), after) for after in (end, *p.words("counting", end), *p.mark("is", end)))
            for said, after in _such_that(p, end) if may_restrict else ():
                yield (replace(first, conditions=(*first.conditions, *said)),), after
            for link in p.words("and", end) if may_restrict and not _follows_a_statement(p, at) else ():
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
    return _is_variable(second) and not _declared_keys((second,)) & known


def _over(ranging: Parts, body: Parts, *, is_implicit: bool = False, is_uniform: bool = False) -> Parts:
    """A quantifier that follows several clauses is for those from the first that mentions its variables."""
    keys = _declared_keys(ranging)
    first = next((k for k, part in enumerate(body) if mentioned(part) & keys), 0)
    return (*body[:first], Every(ranging, body[first:], is_implicit, is_uniform))


def _quantifier_after(p: Parse, body: Parts, at: int) -> Iterator[tuple[Parts, int]]:
    for lead in p.pause(at):
        for start in (*p.words("every", lead), *p.words("as", lead), *p.words("uniformly", lead)):
            for ranging, end in variables(p, start, True):
                is_limit = any((found := declared(f)) and found.limit for f in _formulas(ranging))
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


def _formulas(things: Parts) -> list[Formula]:
    return [formula for part in things if isinstance(part, Things) for formula in part.formulas]


def _range_after(p: Parse, body: Parts, at: int) -> Iterator[tuple[Parts, int]]:
    """ ", x ∈ ℝ" or "(k ≥ 1)" after a formula that has those variables."""
    for start in p.mark(", (", at):
        formula = p.formula(start)
        found = formula and declared(formula)
        if not (formula and found and (found.facts or found.limit or found.is_whole_range)):
            continue
        keys, last = {name.key for name in found.names}, _formulas(body[-1:])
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
    """ "With probability at least p, A" is the formula P(A) ≥ p, if A is one formula."""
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
    yield from _quantifier_after(p, body, at)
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
            for longer, after in _range_after(p, body, end):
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


def _near(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """ "Near t = 0" is "as t → 0"."""
    for start in p.words("near", at):
        formula = p.formula(start)
        sides = parts(formula.tokens, "=") if formula else []
        if formula and len(sides) == 2 and bare(sides[0]):
            yield Things((replace(formula, tokens=(*sides[0], r"\to", *sides[1])),)), start + 1


def _prefixed(p: Parse, at: int) -> Iterator[tuple[Parts, int]]:
    """A statement that begins with a quantifier or a condition."""
    for start in (*p.words("every", at), *p.words("as", at), *p.words("uniformly", at), *p.mark("after", at)):
        for ranging, end in variables(p, start, True):
            is_limit = any((found := declared(formula)) and found.limit for formula in _formulas(ranging))
            if p.items[at].text in ("as", "when") and not is_limit:
                continue
            if p.items[at].text == "after" and not p.words("counting", end - 1):
                continue
            for body, after in _after_pause(p, end):
                yield (Every(ranging, body, is_uniform=bool(p.words("uniformly", at))),), after
    for start in p.words("each", at):
        for subject, end in noun_phrase(p, start):
            for said, after in predicates(p, Things(subject.formulas), end) if _is_variable(subject) else ():
                yield (Every((subject,), (replace(said, formulas=_only_names(said)),)),), after
    for category in ("if", "under", "in_setting"):
        for conditions, end in (reading for start in p.words(category, at) for reading in hypotheses(p, start)):
            for body, after in _after_pause(p, end):
                yield ((If if category == "if" else Where)(conditions, body),), after
    for start in p.mark("for", at):  # "for the penalty g(v) = v², …"
        for subject, end in (reading for reading in noun_phrase(p, start) if _defines_a_function(reading[0])):
            yield from (((Where((subject,), body),), after) for body, after in _after_pause(p, end))
    for start in p.words("chance", at):
        for body, after in _after_pause(p, start + 1) if p.formula(start) else ():
            yield from ((said, after) for said in _with_chance(body, p.formula(start)))
    for end, start in skipping.glosses(p, at) if p.may_skip else ():
        for body, after in statement(p, start):
            yield (Unread(p.items[at:end], is_gloss=True), *body), after
    for end, start in skipping.leads(p, at) if p.may_skip else ():
        for body, after in statement(p, start):
            yield (Where((Unread(p.items[at:end]),), body),), after
    for start in p.words("for_some", at):
        for constants, end in variables(p, start, False):
            yield from (((Some(constants, body),), after) for body, after in _after_pause(p, end))
    for variable, end in _near(p, at):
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
    for first, end in statement(p, at) if not p.words("then", at) else ():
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
