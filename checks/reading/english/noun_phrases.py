"""The rules for things and what is said of them: "a convex function f with f(0) = 0", "X has mean μ"."""

from collections.abc import Iterator
from dataclasses import replace

from checks.manuscript import tokenize_math
from checks.reading.english.lexicon import matches, standard_lexicon
from checks.reading.english.logic import Cites, Dependence, Described, Formula, Things
from checks.reading.english.parsing import Parse, declared, joins, rule
from checks.reading.formulas.declarations import law, membership
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import Tokens, Unreadable, bare, names_in, parts
from checks.reading.formulas.symbols import definitions
from theory.logic.terms import Sort

Descriptions = tuple[Described, ...]
_VALUE = ("a value in words",)  # the label of "the variance of X"
_DEFINITE = "the its their this these our"
MAX_LABEL, MAX_NAME = 12, 4  # words
_NO_LABEL = ("governing", "widening", "illustrating", "inferring", "if", "every", "exists", "then", "hence")
_NO_NAME = (*_NO_LABEL, "be", "are", "have", "satisfy", "satisfying", "and", "as", "as_in", "denying")


@rule
def references(p: Parse, at: int) -> Iterator[tuple[Cites, int]]:
    """Read "Lemma 2", "Assumptions 1, 3 and 4", or "Assumptions 1–3"."""
    for start in p.maybe("result", at):
        if (first := _label(p, start)) is None:
            continue
        runs: list[tuple[str | tuple[str, str], int]] = [(first, start + 1)]
        for end in (end for dash in p.words("through", start + 1) for end in p.maybe("result", dash)):
            if last := _label(p, end):
                runs = [((first, last), end + 1)]
        before = [item.text for item in p.items[max(at - 4, 0) : at]]
        is_notation = before[-2:-1] == ["notation"] and "and" not in before
        for run, end in runs:
            yield Cites((run,), p.items[start].place, is_notation), end
            for following in joins(p, end):
                for more, after in references(p, following):
                    yield Cites((run, *more.labels), p.items[start].place, is_notation), after


def _label(p: Parse, at: int) -> str | None:
    if at >= len(p.items) or not p.items[at].text.startswith("ref:"):
        return None
    p.furthest = max(p.furthest, at + 1)
    return p.items[at].text.removeprefix("ref:")


def _is_law(tokens: Tokens) -> bool:
    try:
        return not bare(tokens) and bool(law(("X",), tokens))
    except Unreadable:
        return False


def _is_whole_space(tokens: Tokens) -> bool:
    try:
        space = membership(("x",), tokens)
    except Unreadable:
        return False
    return not space.facts and space.symbol.sort in (Sort.NUMBER, Sort.VECTOR)


def _entry(words: str, parameter: Formula) -> Described:
    """The description that these words of the lexicon name, with a parameter."""
    description = next(value for own, value in standard_lexicon().descriptions.entries if own == tuple(words.split()))
    return Described(description[0], parameter)


def _descriptions(p: Parse, at: int, *parts_of_speech: str) -> Iterator[tuple[Described, int]]:
    """One noun, adjective or attribute of the lexicon."""
    for (description, is_plural), end in p.lexicon.descriptions.at(p.items, at):
        parameter = next((item for item in p.items[at:end] if isinstance(item, Formula)), None)
        is_size = parameter is not None and len(parts(parameter.tokens, r"\times")) == 2
        if description.part in parts_of_speech and ("matri" not in description.name or is_size or not parameter):
            p.furthest = max(p.furthest, end)
            yield Described(description, parameter, is_plural), end


@rule
def descriptors(p: Parse, at: int) -> Iterator[tuple[Descriptions, int]]:
    """Adjectives and nouns in a row: "symmetric, positive definite matrix", "a sequence of real numbers"."""
    firsts = list(_descriptions(p, at, "adjective", "noun"))
    if isinstance(item := p.items[at] if at < len(p.items) else None, Formula):
        if _is_law(item.tokens):
            firsts.append((_entry("distributed as $", item), at + 1))
        elif item.tokens[:1] in (("C",), (r"\mathcal{C}",)) and item.tokens[1:2] == ("^",):
            firsts.append((_entry("in $", item), at + 1))
    for first, end in firsts:
        yield (first,), end
        links = [end]
        if first.description.part == "adjective":
            links += joins(p, end)
        elif first.description.symbol.is_family:
            links += p.mark("of", end)
        for link in links:
            for rest, after in descriptors(p, link):
                yield (first, *rest), after


@rule
def attributes(p: Parse, at: int) -> Iterator[tuple[Descriptions, int]]:
    """What follows "with" or "has": "mean μ and finite variance"."""
    for start in p.maybe("article", at):
        for first, end in _descriptions(p, start, "attribute"):
            yield (first,), end
            for link in joins(p, end):
                for rest, after in attributes(p, link):
                    yield (first, *rest), after


@rule
def _names(p: Parse, at: int) -> Iterator[tuple[tuple[Formula, ...], int]]:
    """The list after "depends on". What varies anyway, such as "the time index", adds nothing to it."""
    firsts: list[tuple[tuple[Formula, ...], int]] = [((), end) for end in p.words("varies_anyway", at)]
    for start in (*p.words("small", at), *p.maybe("article", at)):
        for named in (start, *(end for some, end in descriptors(p, start) if not _says_something(some))):
            if (formula := p.formula(named)) and (names := declared(formula)) and not names.facts:
                firsts.append(((formula,), named + 1))
    for first, end in firsts:
        yield first, end
        for link in (*joins(p, end), *p.mark("or nor", end)):
            for start in (*p.mark("on of", link), link):
                for rest, after in _names(p, start):
                    yield (*first, *rest), after


def _says_something(descriptions: Descriptions) -> bool:
    return any(one.description.says_something for one in descriptions)


@rule
def dependence(p: Parse, at: int) -> Iterator[tuple[Dependence, int]]:
    """Read "depending only on q", "which may depend on d but not on h", "independent of x and η"."""
    firsts = [(Dependence(), end) for end in p.words("may_change", at)]
    for category in ("depends_only", "depends", "independent"):
        for names, end in (reading for start in p.words(category, at) for reading in _names(p, start)):
            if category == "independent":
                firsts.append((Dependence(not_on=names), end))
            else:
                firsts += [(Dependence(names, is_complete=True), after) for after in p.words("only", end)]
                firsts.append((Dependence(names, is_complete=category == "depends_only"), end))
    for first, end in firsts:
        yield first, end
        for link in (*joins(p, end), end):
            for rest, after in dependence(p, link):
                yield first | rest, after


def _parameters(p: Parse, at: int) -> Iterator[tuple[Formula, tuple[Things, ...], int]]:
    """A formula, or a name with what is said of it, as in "a random variable X with mean μ"."""
    if formula := p.formula(at):
        yield formula, (), at + 1
        return
    for things, end in noun_phrase(p, at):
        if len(things.formulas) == 1 and bare(things.formulas[0].tokens):
            yield things.formulas[0], (things,), end


def _with_complement(p: Parse, things: Things, at: int) -> Iterator[tuple[Things, int]]:
    """Read "copies … of X", "Lipschitz with constant L": the parameter of a description that has none yet."""
    for k, one in enumerate(things.descriptions):
        if one.parameter is None:
            for words in one.description.complement:
                if matches(words, p.items, at):
                    for parameter, said, end in _parameters(p, at + len(words)):
                        filled = (
                            *things.descriptions[:k],
                            replace(one, parameter=parameter),
                            *things.descriptions[k + 1 :],
                        )
                        yield replace(things, descriptions=filled, conditions=(*things.conditions, *said)), end


def _modifier(p: Parse, things: Things, at: int) -> Iterator[tuple[Things, int]]:
    """One phrase after a noun or its formula."""
    if completed := list(_with_complement(p, things, at)):  # "with constant L > 0" is then no condition
        yield from completed
        return
    yield from _of_its_own(p, things, at) if p.mark("whose", at) else ()
    for start in p.pause(at):
        for said, end in dependence(p, start):
            yield replace(things, dependence=(things.dependence or Dependence()) | said), end
    for one, end in _descriptions(p, at, "modifier"):
        yield replace(things, descriptions=(*things.descriptions, one)), end
    for start in p.words("having", at):
        for more, end in attributes(p, start):
            yield replace(things, descriptions=(*things.descriptions, *more)), end
            for link in p.words("and", end):
                yield from _with_conditions(p, replace(things, descriptions=(*things.descriptions, *more)), link)
    for start in p.mark("on of", at):
        space = p.items[start] if start < len(p.items) else None
        if isinstance(space, Formula) and _is_whole_space(space.tokens):
            yield replace(things, space=space), start + 1
    if not things.formulas and not _says_something(things.descriptions):  # "the iterates of the method"
        for owner, end in (reading for start in p.mark("of", at) for reading in noun_phrase(p, start)):
            if not _says_something(owner.descriptions) and not any(has_relation(f.tokens) for f in owner.formulas):
                yield replace(things, conditions=(*things.conditions, *owner.conditions), source=owner.source), end
    if things.descriptions:  # an abbreviation
        for start in p.mark("(", at):
            if start < len(p.items) and p.items[start].text.isalpha():
                yield from (
                    (replace(things, label=(*things.label, p.items[start].text)), end) for end in p.mark(")", start + 1)
                )
    for start in p.words("as_in", at):
        for source, end in references(p, start):
            yield replace(things, source=source), end
    for size in ("small", "large"):
        for end in p.words(size, at):
            yield replace(things, tends=size), end
    yield from ((things, end) for end in p.mark("below", at) if things.is_constant and not things.formulas)
    for start in p.words("satisfying", at):
        yield from _with_conditions(p, things, start)


def _with_conditions(p: Parse, things: Things, at: int) -> Iterator[tuple[Things, int]]:
    """A statement, as after "satisfying". Each of its formulas must state something."""
    for start in (after for lead in p.maybe("following", at) for after in p.pause(lead)):
        for conditions, end in p.statement(p, start):
            if not any(isinstance(part, Things) and part.is_bare and _is_only_a_name(part) for part in conditions):
                yield replace(things, conditions=(*things.conditions, *conditions)), end


def _is_only_a_name(things: Things) -> bool:
    return any(not has_relation(formula.tokens) and r"\sim" not in formula.tokens for formula in things.formulas)


def _modified(p: Parse, things: Things, at: int) -> Iterator[tuple[Things, int]]:
    """The things with any number of phrases after them. A condition is the last."""
    yield things, at
    for changed, end in _modifier(p, things, at):
        if changed.conditions != things.conditions:
            yield changed, end
        else:
            yield from _modified(p, changed, end)


def _is_complete(p: Parse, things: Things, end: int) -> bool:
    """Whether each description that needs a parameter has one, and none is cut off from the one that follows it."""
    if any(_with_complement(p, things, end)):
        return False
    waiting = (one.description for one in things.descriptions if one.parameter is None)
    return not any(description.complement and description.alone is None for description in waiting)


@rule
def _subjects(p: Parse, at: int, is_plural: bool) -> Iterator[tuple[tuple[Formula, ...], int]]:
    """The formula that a noun names, or after a plural the list of them."""
    if (first := p.formula(at)) is None:
        return
    yield (first,), at + 1
    if is_plural:
        for link in joins(p, at + 1):
            for rest, end in _subjects(p, link, True):
                if declared(rest[0]) and not rest[0].display:
                    yield (first, *rest), end


def _value(template: str, formula: Formula) -> Formula:
    """Such as ∇f for "the gradient of f"."""
    inner = formula.tokens if bare(formula.tokens) else ("(", *formula.tokens, ")")
    return replace(
        formula, tokens=tuple(t for token in tokenize_math(template) for t in (inner if token == "@" else (token,)))
    )


def _of_its_own(p: Parse, things: Things, at: int) -> Iterator[tuple[Things, int]]:
    """Read "its gradient is Lipschitz", after the thing that has the gradient."""
    named = declared(things.formulas[-1]) if things.formulas else None
    if named and len(named.names) == 1:
        for start in p.words("its", at):
            for words, template in p.lexicon.values.entries:
                if named and matches(words[1:-1], p.items, start):
                    part = Things((_value(template, replace(things.formulas[-1], tokens=named.names[0].tokens)),))
                    for said, end in predicates(p, part, start + len(words) - 2):
                        yield replace(things, conditions=(*things.conditions, said)), end


def _is_unknown_word(p: Parse, at: int) -> bool:
    """Whether the word there has no part in the grammar, and says nothing that we know."""
    if at >= len(p.items) or isinstance(p.items[at], Formula) or not p.items[at].text.isalpha():
        return False
    says = any(description.says_something for (description, _), _ in p.lexicon.descriptions.at(p.items, at))
    is_noun = any(description.part == "noun" for (description, _), _ in p.lexicon.descriptions.at(p.items, at))
    return not says and (is_noun or not any(p.lexicon.phrases[category].at(p.items, at) for category in _NO_NAME))


def _named_definitions(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """Read a function or a sequence that is defined after its name, as in "the ridge penalty g(v) = λ‖v‖²".

    The definition leaves nothing for the words to say, so we need not know them.
    """
    for start in (*p.mark("the", at), *([at] if at and p.items[at - 1].text == "with" else [])):
        end = start
        while end < start + MAX_NAME and _is_unknown_word(p, end):
            end += 1
        formula = p.formula(end)
        defined = definitions(formula.tokens) if formula and end > start else ()
        if formula and defined and (defined[0].parameters or names_in(defined[0].head.index)):
            words = tuple(item.text for item in p.items[start:end])
            yield Things((formula,), label=words, is_definite=True, is_plural=words[-1].endswith("s")), end + 1


def _heads(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """A noun phrase without the phrases that may follow it."""
    for template, end in p.lexicon.values.at(p.items, at):
        if formula := p.formula(end):
            yield Things((_value(template, formula),), label=_VALUE), end + 1
    yield from _named_definitions(p, at)
    is_definite = bool(p.mark(_DEFINITE, at))
    all_constants = [end for end in p.mark("all", at) if p.words("a_constant", end)]
    for after_article in (*p.maybe("article", at), *all_constants):
        sizes = [(size, end) for size in ("small", "large") for end in p.words(size, after_article)]
        for tends, start in (("", after_article), *sizes):
            for described, end in (((), start), *descriptors(p, start)):
                is_plural = any(one.is_plural for one in described)
                for formulas, after in _subjects(p, end, is_plural):
                    yield Things(formulas, described, tends=tends, is_definite=is_definite), after
                if described and described[-1].description.part == "noun":
                    yield Things((), described, is_definite=is_definite), end
                    for source, after in references(p, end):
                        yield Things((), described, source=source), after


def label(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """Words that may be the name of what is about to be defined: "the damped and the clipped drifts".

    A definition leaves nothing for such words to say, so we need not know them.
    """
    for end in range(at, min(at + MAX_LABEL, len(p.items))):
        if isinstance(p.items[end], Formula) or any(p.words(category, end) for category in _NO_LABEL):
            return
        words = tuple(item.text for item in p.items[at : end + 1])
        yield from _modified(p, Things(label=words, is_definite=True, is_plural=True), end + 1)


@rule
def noun_phrase(p: Parse, at: int) -> Iterator[tuple[Things, int]]:
    """Read "t > 0", "a positive integer n", "independent copies X_1, X_2, … of X"."""
    for head, start in _heads(p, at):
        is_statement = head.is_bare and (head.formulas[0].display or not declared(head.formulas[0]))
        for things, end in (
            [(head, start)] if is_statement and has_relation(head.formulas[0].tokens) else _modified(p, head, start)
        ):
            if _is_complete(p, things, end):
                yield things, end


def _after_be(p: Parse, subject: Things, at: int) -> Iterator[tuple[Things, int]]:
    for start in p.maybe("article", at):
        for described, end in descriptors(p, start):
            said = replace(subject, descriptions=(*subject.descriptions, *described))
            yield from _modified(p, replace(said, is_definite=bool(p.mark(_DEFINITE, at))), end)
    for changed, end in _modifier(p, subject, at):
        yield from _modified(p, changed, end)


def _compared(p: Parse, subject: Things, at: int) -> Iterator[tuple[Things, int]]:
    """Read "… equals σ²/n", "… tends to 0": the two formulas as one."""
    is_value = subject.label == _VALUE  # then "is" can only be "equals"
    equals = [("=", end) for end in p.mark("is", at) if is_value]
    for sign, start in (*p.lexicon.comparisons.at(p.items, at), *equals):
        other = p.items[start] if start < len(p.items) else None
        tokens = ("0",) if p.mark("zero", start) else other.tokens if isinstance(other, Formula) else ()
        if tokens and len(subject.formulas) == 1 and not has_relation((*subject.formulas[0].tokens, *tokens)):
            whole = replace(subject.formulas[0], tokens=(*subject.formulas[0].tokens, sign, *tokens))
            yield replace(subject, conditions=(*subject.conditions, Things((whole,)))), start + 1


def _defines(formula: Formula) -> bool:
    found = declared(formula)
    return bool(definitions(formula.tokens) or (found and "=" in formula.tokens and found.symbol.is_random))


def _closing_label(p: Parse, at: int) -> Iterator[tuple[tuple[str, ...], int]]:
    """Words after a definition that say what it is called. Those that follow "the" can only describe it."""
    if p.mark("the its their", at):
        for end in range(at + 1, min(at + MAX_LABEL, len(p.items))):
            item = p.items[end]
            is_more = (
                has_relation(item.tokens)
                if isinstance(item, Formula)
                else item.text in (",", ";", "and", "with", "for")
            )
            if is_more or any(
                p.words(category, end) for category in ("if", "where", "then", "such_that", "widening", "inferring")
            ):
                return
            yield tuple(one.text for one in p.items[at : end + 1]), end + 1


def _may_be_plural(subject: Things) -> bool:
    """Whether the subject may be plural. "a, b" and "the ξ_k" may, and a single "b" may not."""
    names = [name for formula in subject.formulas if (found := declared(formula)) for name in found.names]
    is_one = len(subject.formulas) == 1 and len(names) < 2 and not any(bare(name.index) for name in names)
    return not is_one or subject.is_plural or any(one.is_plural for one in subject.descriptions)


def _predicate(p: Parse, subject: Things, at: int) -> Iterator[tuple[Things, int]]:
    for category in ("be", "are"):
        said = replace(subject, is_plural=subject.is_plural or category == "are")
        if category == "be" or _may_be_plural(subject):
            for start in p.words(category, at):
                yield from _after_be(p, said, start)
                named = p.formula(start)
                if named and not subject.formulas and declared(named):  # "the dimension is d ≥ 1"
                    yield replace(said, formulas=(named,)), start + 1
    for start in p.words("have", at):
        for more, end in attributes(p, start):
            yield replace(subject, descriptions=(*subject.descriptions, *more)), end
    for start in p.words("satisfy", at):
        yield from _with_conditions(p, subject, start)
    for start in p.words("starts", at):
        for first, end in noun_phrase(p, start):
            yield replace(subject, conditions=(*subject.conditions, first)), end
    if not subject.formulas:
        for start in p.words("named", at):
            if (named := p.formula(start)) and declared(named):
                yield replace(subject, formulas=(named,)), start + 1
    for said_of_it, end in dependence(p, at):
        yield replace(subject, dependence=(subject.dependence or Dependence()) | said_of_it), end
    yield from _compared(p, subject, at)
    yield from _of_its_own(p, subject, at) if subject.descriptions else ()
    if subject.formulas and all(map(_defines, subject.formulas)):  # "S = a + b denotes the total weight"
        for start in (*p.words("be", at), *p.words("are", at), at):
            yield from ((replace(subject, label=words), end) for words, end in _closing_label(p, start))
    if subject.formulas and all(has_relation(formula.tokens) for formula in subject.formulas):
        yield from ((subject, end) for end in p.words("holds", at))


def predicates(p: Parse, subject: Things, at: int) -> Iterator[tuple[Things, int]]:
    """What follows a subject: "is convex and has a global minimizer x*", "satisfies f(0) = 0"."""
    for things, end in _predicate(p, replace(subject, has_verb=True), at):
        if _is_complete(p, things, end):
            yield things, end
        for link in joins(p, end):
            yield from predicates(p, things, link)
