"""What a name may stand for: a symbol of some sort, or a definition."""

from dataclasses import dataclass, field, fields, replace
from functools import lru_cache

from checks.reading.formulas.lexer import is_operator
from checks.reading.formulas.names import SCRIPTS, Name, Tokens, bare, closing, keys_in, name_at, names_in, parts
from theory.logic.terms import Sort

EQUALS = ("=", ":=", r"\triangleq", r"\equiv")


@dataclass(frozen=True)
class Predicate:
    """A property that no formula states, such as being continuous. `predicates` gives each word its meaning."""

    word: str
    args: tuple[Tokens, ...]


Fact = Tokens | Predicate


def formulas_of(fact: Fact) -> tuple[Tokens, ...]:
    """The formula that a fact is, or those that its property is said of."""
    return fact.args if isinstance(fact, Predicate) else (fact,)


@dataclass(frozen=True)
class Symbol:
    """What is known of a name that nothing defines. Whatever is unknown is None."""

    sort: Sort | None = None  # of its values
    arguments: tuple[Sort | None, ...] | None = None  # if it is a function
    is_random: bool | None = None
    is_family: bool | None = None  # its index is a variable that it depends on, as in S_η
    is_sequence: bool | None = None  # it is a family whose index is an integer
    is_kernel: bool | None = None
    chain: Name | None = None  # the sequence whose Markov kernel it is
    dimensions: tuple[Tokens, ...] = ()  # of the spaces that it involves
    domain: Tokens = ()  # of a function, if that is not a whole space
    holds: Sort | None = None  # the sort of the members of a set, or of the points of a law

    def __or__(self, other: "Symbol") -> "Symbol":
        """What the two say together. Where they differ, the second counts."""
        known = {f.name: value for f in fields(other) if (value := getattr(other, f.name)) not in (None, ())}
        if self.arguments and other.arguments == (None,):  # "a function" does not say how many arguments it has
            del known["arguments"]
        return replace(self, **known)


@dataclass(frozen=True)
class Definition:
    """An equation that gives a name its meaning, such as V_q(x) = 1 + ‖x‖^q."""

    head: Name
    parameters: tuple[Name, ...]
    body: Tokens
    operand: Name | None = None  # the f of an operator such as Lf(x)
    display: str = field(default="", compare=False)  # its name, if it is displayed

    @property
    def left(self) -> Tokens:
        listed = tuple(token for name in self.parameters for token in (",", *name.tokens))[1:]
        operand = self.operand.tokens if self.operand else ()
        return (*self.head.tokens, *operand, *(("(", *listed, ")") if listed else ()))

    @property
    def local(self) -> set[str]:
        """The keys of the names that mean something only inside it."""
        return {name.key for name in (*self.parameters, self.operand) if name}

    @property
    def is_recursion(self) -> bool:
        """Whether it gives one member of a sequence in terms of others."""
        others = (name for name in names_in(self.body) if name.family == self.head.family and name != self.head)
        return bool(self.head.index) and not self.parameters and any(others)


def _head(tokens: Tokens) -> Definition | None:
    """The left side of a definition: f, f(x, y) or 𝓛f(x). Its body is left empty."""
    first = name_at(tokens, 0)
    if first is None or is_operator(tokens[0]):
        return None
    head, at = first
    if at == len(tokens):
        return Definition(head, (), ())
    operand = None
    if tokens[0].startswith(SCRIPTS) and (second := name_at(tokens, at)):
        operand, at = second
    if tokens[at : at + 1] != ("(",) or closing(tokens, at) != len(tokens) - 1:
        return None
    parameters = [bare(part) for part in parts(tokens[at + 1 : -1], ",", ";")]
    if not all(parameters) or len({*parameters}) < len(parameters):
        return None
    return Definition(head, tuple(filter(None, parameters)), (), operand)


@lru_cache(maxsize=20_000)
def definitions(tokens: Tokens) -> tuple[Definition, ...]:
    """What an equation would define, if it is a definition. In a = b = c + 1 both a and b are c + 1."""
    *lefts, body = parts(tokens, *EQUALS)
    heads = [_head(left) for left in lefts]
    has_more = len(parts(body, ",", "<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\to")) > 1
    if not heads or not all(heads) or not body or has_more:
        return ()
    defined = tuple(replace(head, body=body) for head in heads if head)
    return () if any(one.head.key in keys_in(body) for one in defined) else defined
