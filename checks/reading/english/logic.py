"""What a sentence says, as a tree. The grammar builds it, and `scope` interprets it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

from checks.manuscript import Place
from checks.reading.formulas.names import Name, Tokens, as_tex, keys_in
from checks.reading.formulas.symbols import Symbol

_T = TypeVar("_T")


@dataclass(frozen=True)
class Word:
    """A word in lower case, a mark of punctuation, or a reference such as "ref:lem:a"."""

    text: str
    place: Place
    display: str = ""  # the name of the display that it stands in


@dataclass(frozen=True)
class Formula:
    tokens: Tokens
    place: Place
    display: str = ""  # the name of the display that it stands in
    is_beside: bool = False  # a comma inside the mathematics joins it to the formula before
    is_supplied: bool = False  # by a restatement, and the sentence does not print it

    @property
    def text(self) -> str:
        return f"${as_tex(self.tokens)}$"


Item = Word | Formula


def spelled(items: tuple[Item, ...]) -> str:
    """The words and formulas as one line of LaTeX."""
    text = " ".join(f"\\ref{{{item.text[4:]}}}" if item.text.startswith("ref:") else item.text for item in items)
    for spaced in (" ,", " ;", " :", " )", " '"):
        text = text.replace(spaced, spaced[1])
    return text.replace("( ", "(")


@dataclass(frozen=True, eq=False)
class Description:
    """A noun or an adjective: an entry of the lexicon, or a term that the manuscript defines."""

    name: str
    part: str = "adjective"
    symbol: Symbol = Symbol()
    means: str = ""
    alone: str | None = None
    presumes: str = ""
    of_a_set: str = ""
    of_a_matrix: str = ""
    of_a_sequence: str = ""
    predicate: str = ""
    complement: tuple[tuple[str, ...], ...] = ()
    standard: tuple[str, ...] = ()  # names that mean this anyway
    joint: bool = False
    constant: bool = False
    universal: bool = False
    arbitrary: bool = False
    vague: bool = False
    whole: bool = False
    contested: bool = False
    suggests: str = ""
    defined: "NewTerm | None" = None

    @property
    def says_something(self) -> bool:
        """Whether it says more than what kind of thing something is."""
        return bool(self.means or self.predicate or self.of_a_matrix or self.defined)


@dataclass(frozen=True)
class Described:
    description: Description
    parameter: Formula | None = None  # the L of "L-smooth"
    is_plural: bool = False


@dataclass(frozen=True)
class Dependence:
    """What the words say that a constant depends on."""

    on: tuple[Formula, ...] = ()
    not_on: tuple[Formula, ...] = ()
    is_complete: bool = False  # it depends on nothing else

    def __or__(self, other: "Dependence") -> "Dependence":
        return Dependence(self.on + other.on, self.not_on + other.not_on, self.is_complete or other.is_complete)


@dataclass(frozen=True)
class Cites:
    """References. A pair is a run, as in "Assumptions 3.1–3.3"."""

    labels: tuple[str | tuple[str, str], ...]
    place: Place
    is_notation: bool = False  # only the notation is borrowed, and perhaps no hypothesis


@dataclass(frozen=True)
class Things:
    """Formulas, with what is said of them: "a convex function f with f(0) = 0", or just "t > 0"."""

    formulas: tuple[Formula, ...] = ()
    descriptions: tuple[Described, ...] = ()
    conditions: tuple["Part", ...] = ()  # after "such that", "with" or "satisfies"
    dependence: Dependence | None = None
    source: Cites | None = None  # after "as in"
    space: Formula | None = None  # after "on"
    tends: str = ""  # "small" or "large", after "sufficiently"
    label: tuple[str, ...] = ()  # words that only name it
    is_definite: bool = False  # "the" leads to it
    has_verb: bool = False
    is_plural: bool = False  # its verb is

    @property
    def is_bare(self) -> bool:
        return self == Things(self.formulas)

    @property
    def is_constant(self) -> bool:
        return any(one.description.constant for one in self.descriptions)


@dataclass(frozen=True)
class Unread:
    """Words that the grammar does not read. A reason is given if the cause is not a word."""

    items: tuple[Item, ...]
    reason: str = ""
    is_gloss: bool = False  # they say in words what the formula after them says


@dataclass(frozen=True)
class Every:
    variables: tuple["Part", ...]
    body: tuple["Part", ...]
    is_implicit: bool = False  # only a comma says so, as in "f(x) ≥ 0, x ∈ ℝ"
    is_uniform: bool = False  # after "uniformly in"
    is_one: bool = False  # as in "for a point x", which in a hypothesis may be a single point


@dataclass(frozen=True)
class Some:
    constants: tuple["Part", ...]
    body: tuple["Part", ...]
    is_trailing: bool = False  # "… for some C", which does not say what C is chosen before


@dataclass(frozen=True)
class If:
    conditions: tuple["Part", ...]
    body: tuple["Part", ...]
    is_sure: bool = True  # in "A and B if C", the condition may not be meant for A


@dataclass(frozen=True)
class Where:
    """The body, with names that are explained beside it, by "where" or "with"."""

    asides: tuple["Part", ...]
    body: tuple["Part", ...]
    is_trailing: bool = False


Part = Things | Cites | Unread | Every | Some | If | Where


@dataclass(frozen=True)
class Let:
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Assume:
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Assert:
    parts: tuple[Part, ...]
    is_inferred: bool = False  # "then" or "hence" leads to it


@dataclass(frozen=True)
class NewTerm:
    """A term that the manuscript defines: "We say that f is μ-strongly convex if …"."""

    words: tuple[str, ...]  # with "$" for its parameter
    subject: Name
    parameter: Name | None
    parts: tuple[Part, ...]


Step = Let | Assume | Assert | NewTerm


def walk(value: Any) -> Iterator[Any]:
    """The value and every part, description and formula inside it."""
    if isinstance(value, tuple):
        for item in value:
            yield from walk(item)
    elif is_dataclass(value):
        yield value
        if not isinstance(value, Word | Formula | Description | Place | Name):
            for field in fields(value):
                yield from walk(getattr(value, field.name))


def formulas_in(value: Any) -> list[Formula]:
    return [found for found in walk(value) if isinstance(found, Formula)]


def mentioned(value: Any) -> set[str]:
    """The keys of all the names in it."""
    return {key for formula in formulas_in(value) for key in keys_in(formula.tokens)}


def with_formulas(value: _T, change: Callable[[Formula], Formula]) -> _T:
    """The same tree with each formula changed."""
    if isinstance(value, Formula):
        return change(value)  # type: ignore[return-value]
    if isinstance(value, tuple):
        return tuple(with_formulas(item, change) for item in value)  # type: ignore[return-value]
    if isinstance(value, Things | Described | Dependence | Every | Some | If | Where):
        changed = {field.name: with_formulas(getattr(value, field.name), change) for field in fields(value)}
        return replace(value, **changed)
    return value
