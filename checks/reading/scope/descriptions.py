"""Spell out what nouns and adjectives say. "A positive integer n" declares n, and states two facts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from checks.manuscript import Place
from checks.manuscript.layout import layout_of_text
from checks.reading.english.grammar import parsed
from checks.reading.english.lexicon import standard_lexicon
from checks.reading.english.logic import (
    Assert,
    Described,
    Every,
    Formula,
    NewTerm,
    Part,
    Some,
    Things,
    formulas_in,
    walk,
    with_formulas,
)
from checks.reading.english.parsing import declared
from checks.reading.english.sentences import sentences
from checks.reading.formulas.declarations import Declaration, Index, is_integer, membership
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import (
    Name,
    Tokens,
    Unreadable,
    bare,
    keys_in,
    name_at,
    names_in,
    parts,
    substituted,
    unused,
)
from checks.reading.formulas.symbols import Fact, Predicate, Symbol, definitions
from checks.reading.formulas.usage import points_in
from theory.logic.terms import Sort

_SUBJECT, _PARAMETER = Name((r"\mathfrak{S}",)), Name((r"\mathfrak{P}",))
_TAKES_ANY_FORMULA = (r"\in", r"\sim", "{")


@dataclass(frozen=True)
class Declares:
    name: Name
    symbol: Symbol
    formula: Formula
    declaration: Declaration | None = None  # if it is the subject of the formula
    is_vague: bool = False  # the words name one particular thing, and we do not know which
    is_whole: bool = False  # the words speak of all its values, as "any real x" does


@dataclass(frozen=True)
class States:
    fact: Fact
    formula: Formula
    is_sure: bool = True
    is_written: bool = False  # it is the formula itself, so that it may be a definition
    is_presumed: bool = False  # it is only ever a hypothesis


@dataclass(frozen=True)
class ForEach:
    """What is said of a sequence holds for each member, and what is said of a function's values at each point."""

    variables: tuple[Name, ...]
    conditions: tuple[Fact, ...]
    body: tuple["Simple", ...]


Simple = Declares | States | ForEach | Part


@dataclass(frozen=True)
class _Subject:
    tokens: Tokens
    formula: Formula
    index: Index | None = None


@cache
def _template(text: str) -> NewTerm:
    """A meaning of the lexicon, read by the grammar like any sentence."""
    tex = text.replace("#", r"\mathfrak{S}").replace("@", r"\mathfrak{P}")
    (sentence,) = sentences(layout_of_text(tex, Place("lexicon", 0)), iter(()))
    reading = parsed(sentence.items, standard_lexicon())
    if reading.stopped_at:
        raise ValueError(f"the lexicon has a meaning that the grammar does not read: {text}")
    said = tuple(part for step in reading.steps if isinstance(step, Assert) for part in step.parts)
    return NewTerm((), _SUBJECT, _PARAMETER, said)


def _filled(tokens: Tokens, values: dict[str, Tokens]) -> Tokens:
    """Put formulas for names, in brackets where they would otherwise run into their neighbours."""
    result: Tokens = ()
    at = 0
    while at < len(tokens):
        name, end = name_at(tokens, at) or (None, at + 1)
        value = values.get(name.key) if name else None
        if value is None:
            result += substituted(tokens[at:end], values)
        else:
            inner = bare(value)
            is_alone = (
                tokens[at - 1 : at] and tokens[at - 1] in _TAKES_ANY_FORMULA and tokens[end : end + 1] in ((), ("}",))
            )
            is_gradient = value[0] == r"\nabla" and tokens[end : end + 1] == ("(",)
            is_plain = (
                is_gradient or (inner and not (inner.mark and tokens[end : end + 1] == ("^",))) or len(value) == 1
            )
            result += value if is_alone or is_plain or len(tokens) == end - at else ("(", *value, ")")
        at = end
    return result


def _bound_names(term: NewTerm) -> Iterator[tuple[Name, bool]]:
    """The names that a meaning binds, each with whether it is said to exist."""
    for part in walk(term.parts):
        if isinstance(part, Every | Some):
            things = part.variables if isinstance(part, Every) else part.constants
            formulas = (formula for one in things if isinstance(one, Things) for formula in one.formulas)
            names = (name for formula in formulas if (found := declared(formula)) for name in found.names)
            yield from ((name, isinstance(part, Some)) for name in names)


def with_points_bound(term: NewTerm) -> NewTerm:
    """A definition such as "f is monotone if f(x) ≤ f(x + 1)" is for all x."""
    known = {term.subject, term.parameter, *(name for name, _ in _bound_names(term))}
    formulas = formulas_in(term.parts)
    points = dict.fromkeys(name for formula in formulas for name in points_in(formula.tokens) if name not in known)
    if not points:
        return term
    variables = tuple(Things((replace(formulas[0], tokens=name.tokens),)) for name in points)
    return replace(term, parts=(Every(variables, term.parts),))


class _Expansion:
    def __init__(self, symbol_of: Callable[[Name], Symbol], taken: set[str]) -> None:
        self.symbol_of, self.taken = symbol_of, set(taken)
        self.said: dict[str, Symbol] = {}

    def symbol(self, tokens: Tokens) -> Symbol:
        name = bare(tokens)
        return self.symbol_of(name) | self.said.get(name.key, Symbol()) if name else Symbol()

    def things(self, things: Things) -> Iterator[Simple]:
        kind = Symbol()
        for one in things.descriptions:
            kind |= one.description.symbol
        subjects: list[_Subject] = []
        for formula in things.formulas:
            yield from self._formula(formula, things, kind, subjects)
        if not things.formulas and (kind != Symbol() or _says_something(things)) and not things.is_constant:
            subjects += self._unnamed(things)
            yield from (self._declares(name, kind, one.formula) for one in subjects if (name := bare(one.tokens)))
        for one in things.descriptions:
            yield from self._description(one, subjects)
        if things.space:
            yield from (self._on(subject, things.space) for subject in subjects)

    def _declares(self, name: Name, symbol: Symbol, formula: Formula) -> Declares:
        self.said[name.key] = self.said.get(name.key, Symbol()) | symbol
        return Declares(name, symbol, formula)

    def _formula(self, formula: Formula, things: Things, kind: Symbol, subjects: list[_Subject]) -> Iterator[Simple]:
        tokens = formula.tokens
        applied = definitions((*tokens, "=", "0")) if things.descriptions and not has_relation(tokens) else ()
        if applied and applied[0].parameters:  # "f(x) is convex"
            tokens, kind = applied[0].head.tokens, kind | Symbol(arguments=(None,) * len(applied[0].parameters))
        if (name := bare(tokens)) and any(name.family in one.description.standard for one in things.descriptions):
            return
        if found := declared(replace(formula, tokens=tokens)):
            yield from self._declaration(found, formula, things, kind, subjects)
        elif len(sides := parts(tokens, r"\in")) == 2:
            yield from (States(fact, formula) for fact in membership(("(", *sides[0], ")"), sides[1]).facts)
        elif has_relation(tokens):
            yield States(tokens, formula, is_written=True)
            heads = [definition.head for definition in definitions(tokens)]
            if not heads and _says_something(things):
                raise Unreadable("we cannot tell what those words describe")
            subjects += (_Subject(head.tokens, formula) for head in heads)
            yield from (self._declares(head, kind, formula) for head in heads if kind != Symbol())
        else:
            subjects.append(_Subject(tokens, formula))

    def _declaration(
        self, found: Declaration, formula: Formula, things: Things, kind: Symbol, subjects: list[_Subject]
    ) -> Iterator[Simple]:
        is_plural = things.is_plural or any(one.is_plural for one in things.descriptions)
        is_vague = _is_vague(things, found)
        for name in found.names:
            index, symbol = found.index if name.index else None, kind | found.symbol
            variable = bare(name.index)
            if (
                index is None
                and variable
                and (kind.is_family or (is_plural and len(things.formulas) == len(found.names) == 1))
            ):
                is_sequence = symbol.is_sequence or not kind.is_family
                index = Index(variable, (is_integer(variable.tokens),) if is_sequence else ())
                symbol |= Symbol(is_family=True, is_sequence=is_sequence or None)
            if not name.index:
                symbol = replace(symbol, is_family=None, is_sequence=None)
            subjects.append(_Subject(name.tokens, formula, index))
            is_whole = any(one.description.whole for one in things.descriptions)
            declares = self._declares(name, symbol, formula)
            yield replace(declares, declaration=found, is_vague=is_vague, is_whole=is_whole)
        for fact, is_sure in (*((fact, True) for fact in found.facts), *((fact, False) for fact in found.likely)):
            states: Simple = States(fact, formula, is_sure)
            if isinstance(fact, Predicate) and fact.word == "everywhere":
                points = tuple(filter(None, map(bare, parts(fact.args[1]))))
                states = ForEach(points, (), (States(fact.args[0], formula),))
            first = fact.args[0] if isinstance(fact, Predicate) else fact
            subject = next((s for s in subjects if s.index and keys_in(s.tokens) <= keys_in(first)), None)
            yield _for_members(subject, [states]) if subject else states

    def _unnamed(self, things: Things) -> list[_Subject]:
        """In "a real sequence with z_{k+1} = …" the words are about the first name of the formula."""
        first = next(iter(formulas_in(things.conditions)), None)
        if things.is_definite and not _says_something(things):
            return []
        head = first and name_at(first.tokens, 0)
        if not first or not head or things.is_definite:
            raise Unreadable("we cannot tell what those words describe")
        variables = names_in(head[0].index)
        if len(variables) != 1:
            return [_Subject(head[0].tokens, first)]
        member = replace(head[0], index=variables[0].tokens)
        return [_Subject(member.tokens, first, Index(variables[0], (is_integer(member.index),)))]

    def _on(self, subject: _Subject, space: Formula) -> Declares:
        """Declare the space of a function, a law or a set, as "on ℝ^d" does."""
        name, points = bare(subject.tokens), membership(("x",), space.tokens).symbol
        if name is None:
            raise Unreadable("we cannot tell what lives on that space")
        known = self.symbol(subject.tokens)
        where = (
            Symbol(holds=points.sort)
            if known.sort in (Sort.LAW, Sort.SET) or known.is_kernel
            else Symbol(arguments=(points.sort,))
        )
        return self._declares(name, where | Symbol(dimensions=points.dimensions), subject.formula)

    def _description(self, one: Described, subjects: Sequence[_Subject]) -> Iterator[Simple]:
        description, parameter = one.description, one.parameter
        if parameter and (found := declared(parameter)) and found.facts and len(found.names) == 1:
            yield self._declares(found.names[0], found.symbol, parameter)
            yield from (States(fact, parameter, is_presumed=True) for fact in found.facts)
            parameter = replace(parameter, tokens=found.names[0].tokens)
        if description.suggests:
            for subject in subjects:
                if not subject.index and not has_relation(
                    subject.formula.tokens
                ):  # or else the formula gives its range
                    suggested = formulas_in(self._instance(_template(description.suggests), subject, None))
                    yield from (States(formula.tokens, formula, is_sure=False) for formula in suggested)
        if description.joint and subjects:
            wholes = tuple(("(", *s.tokens, ")") if s.index else s.tokens for s in subjects)
            yield States(Predicate(description.predicate, wholes), subjects[0].formula)
            return
        for subject in subjects:
            if description.predicate == "kernel of":
                yield self._kernel(subject, parameter)
            elif description.predicate:
                args = (subject.tokens, *([parameter.tokens] if parameter else []))
                yield _for_members(subject, [States(Predicate(description.predicate, args), subject.formula)])
            elif description.of_a_sequence and subject.index:
                yield _monotone(subject, description.of_a_sequence)
            elif description.says_something:
                yield _for_members(subject, list(self._meaning(one, subject, parameter)))

    def _kernel(self, subject: _Subject, chain: Formula | None) -> Declares:
        name, members = bare(subject.tokens), chain and declared(chain)
        if name is None or (chain and not members):
            raise Unreadable("we cannot tell whose kernel that is")
        return self._declares(name, Symbol(chain=members.names[0] if members else None), subject.formula)

    def _meaning(self, one: Described, subject: _Subject, parameter: Formula | None) -> Iterator[Simple]:
        description, symbol = one.description, self.symbol(subject.tokens)
        if description.defined:
            yield from self._instance(description.defined, subject, parameter)
            return
        text = description.alone if parameter is None and description.alone is not None else description.means
        if symbol.sort is Sort.SET and description.of_a_set:
            text = description.of_a_set
        elif (
            description.of_a_matrix
            and not symbol.arguments
            and symbol.sort in (Sort.MATRIX, None)
            and not symbol.is_random
        ):
            text = description.of_a_matrix
        if not text or (parameter is None and "@" in text):
            raise Unreadable(f"we do not know what '{description.name}' means for that")
        if description.of_a_matrix and (name := bare(subject.tokens)):
            yield self._declares(name, Symbol(Sort.MATRIX), subject.formula)
        if description.presumes and parameter:
            presumed = formulas_in(self._instance(_template(description.presumes), subject, parameter))
            yield from (States(formula.tokens, formula, is_presumed=True) for formula in presumed)
        yield from self._instance(_template(text), subject, parameter)

    def _instance(self, term: NewTerm, subject: _Subject, parameter: Formula | None) -> tuple[Part, ...]:
        """The meaning, said of this subject. Its own bound names make way for those of the subject."""
        values = {term.subject.key: subject.tokens}
        if term.parameter and parameter:
            values[term.parameter.key] = parameter.tokens
        domain = next((d for tokens in values.values() if (d := self.symbol(tokens).domain)), ())
        in_the_way = {key for tokens in (*values.values(), domain) for key in keys_in(tokens)}
        for name, exists in _bound_names(term):
            if name.key not in values:
                fresh = unused(name, in_the_way | self.taken if exists else in_the_way)
                values[name.key] = fresh.tokens
                self.taken |= {fresh.key} if exists else set()

        def filled(formula: Formula) -> Formula:
            is_points = bool(domain) and formula.tokens in (("x",), ("x", ",", "y"))
            tokens = _filled(formula.tokens, values)
            return replace(subject.formula, tokens=(*tokens, r"\in", *domain) if is_points else tokens, is_beside=False)

        return with_formulas(term.parts, filled)


def _says_something(things: Things) -> bool:
    return any(one.description.says_something for one in things.descriptions)


def _is_vague(things: Things, found: Declaration) -> bool:
    """Whether the words mean one particular thing, and no formula says which: "the step h", "an average m > 0"."""
    has_vague_word = any(one.description.vague for one in things.descriptions)
    if has_vague_word:
        return not (things.source or any(definitions(formula.tokens) for formula in formulas_in(things)))
    return things.is_definite and not (found.facts or things.conditions or things.source or _says_something(things))


def _for_members(subject: _Subject, body: Sequence[Simple]) -> ForEach:
    if subject.index is None:
        return ForEach((), (), tuple(body))
    return ForEach((subject.index.variable,), subject.index.facts, tuple(body))


def _monotone(subject: _Subject, way: str) -> ForEach:
    """Each member against the next, where both are in the sequence."""
    assert subject.index
    k = subject.index.variable
    later = {k.key: (*k.tokens, "+", "1")}
    fact = (*substituted(subject.tokens, later), r"\ge" if way == "nondecreasing" else r"\le", *subject.tokens)
    both = (*subject.index.facts, *(substituted(f, later) for f in subject.index.facts if isinstance(f, tuple)))
    return ForEach((k,), both, (States(fact, subject.formula),))


def expanded(things: Things, symbol_of: Callable[[Name], Symbol], taken: set[str]) -> list[Simple]:
    """What the formulas and the descriptions say, without the conditions. `taken` has the names that are in use."""
    return list(_Expansion(symbol_of, taken).things(things))
