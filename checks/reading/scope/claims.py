"""One conclusion with all that it needs, and nothing left to look up. It can be printed, or made a `Statement`."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from checks.manuscript import Place
from checks.reading.english.logic import Dependence
from checks.reading.formulas.names import Name, Tokens
from checks.reading.formulas.symbols import Definition, Fact, Symbol, formulas_of
from checks.reading.formulas.table import Table
from theory.logic.statements import Origin


class Cost(StrEnum):
    """What words cost that are not read."""

    HYPOTHESIS = "hypothesis"  # it is dropped: a proof still counts, and a counterexample does not refute
    REMARK = "remark"  # a sentence with no formula after the conclusions: it is not checked
    STATEMENT = "statement"  # any other part of a statement: the statement does not hold yet
    SETTING = "setting"  # running text that sets something up: what it mentions neither holds nor is refuted


@dataclass(frozen=True)
class Report:
    """Words that are not read."""

    place: Place
    words: str
    cost: Cost
    stopped_at: str = ""  # the words with which the grammar could not go on
    reason: str = ""  # if the cause is a formula

    @property
    def advice(self) -> str:
        """Where reading stopped, and what to do."""
        words = self.stopped_at or self.words
        cause = ": ".join(filter(None, (words and f"stopped at '{words}'", self.reason)))
        return f"{cause}. Reword it, or add a line `% tamed: …`."

    def __str__(self) -> str:
        return f"{self.place}: {self.advice}"


class How(StrEnum):
    """How a name is bound."""

    LET = "let"
    EVERY = "every"  # by a quantifier of the conclusion
    EXISTS = "exists"  # as a constant that the conclusion says exists
    USED = "used"  # by no more than its use in a hypothesis
    FREE = "free"  # by unread words, for all that we know


@dataclass(frozen=True)
class Binding:
    name: Name
    symbol: Symbol
    how: How
    origin: Origin
    order: int  # later bindings have higher ones
    definition: Definition | None = None
    doubt: str = ""  # a clause: why a counterexample that uses it may be none
    section: str = ""  # that it is confined to


@dataclass(frozen=True)
class Variable:
    name: Name
    symbol: Symbol = Symbol()


@dataclass(frozen=True)
class Premise:
    """A hypothesis: for all values of `every` that meet `conditions`, the fact holds."""

    fact: Fact
    origin: Origin
    place: Place
    source: str  # the heading of what states it
    every: tuple[Variable, ...] = ()
    conditions: tuple[Fact, ...] = ()
    is_sure: bool = True  # or else it may not be meant: a witness must meet it, and a proof may not use it
    loose: tuple[Name, ...] = ()  # points that nothing binds, so that it may be meant for all of them
    is_assumed: bool = False  # as a condition, and not as part of a declaration
    lasts: bool = False  # the text says that it holds throughout
    section: str = ""  # that it is confined to
    assumption: str = ""  # the uncited assumption that states it
    belongs_to: str = ""  # the family of the definition whose range it is

    @property
    def formulas(self) -> list[Tokens]:
        return [tokens for fact in (self.fact, *self.conditions) for tokens in formulas_of(fact)]


@dataclass(frozen=True)
class Existence:
    """A constant that a conclusion says exists."""

    name: Name
    facts: tuple[Fact, ...] = ()  # its range
    dependence: Dependence = Dependence()
    order: int | None = None  # it is chosen after the names of lower order; None if the text does not say when
    is_generic: bool = False  # it may have another value at each link of a chain


@dataclass(frozen=True)
class Limit:
    variable: Name
    arrow: Tokens  # with its target
    order: int
    is_sure: bool = True


@dataclass(frozen=True)
class Claim:
    conclusion: Fact
    place: Place
    display: str
    table: Table
    bindings: Mapping[str, Binding]  # by slot, for each symbol of the table. One that nothing declares has order −1.
    recursions: Mapping[str, Definition]  # by family
    dimensions: tuple[Tokens, ...]  # of its vectors
    premises: tuple[Premise, ...]
    constants: tuple[Existence, ...]
    limits: tuple[Limit, ...]
    dependence: Dependence  # what the running text says of all constants
    uniform: frozenset[str] = frozenset()  # the names after "uniformly in"
    doubts: tuple[str, ...] = ()  # unread words that may rule out a counterexample
    obstacles: tuple[str, ...] = ()  # why neither a proof nor a counterexample would count
    waits_for: tuple[Report, ...] = ()  # unread running text that it depends on
    ambiguities: tuple[str, ...] = ()  # other readings, under which a counterexample may be none
