"""A statement as data: hypotheses, constants that are said to exist, and conclusions."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from theory.logic.lazy import lazy
from theory.logic.terms import CHANCE, OMEGA, Atom, Number, Term, bind, scalar, substitute, term, within


class Kind(StrEnum):
    NONNEGATIVE = "≥"
    POSITIVE = ">"
    ZERO = "="
    INTEGRABLE = "integrable"  # a law and a function
    NORMAL = "standard normal"  # a function of the outcome
    CONTINUOUS = "continuous"  # a function
    INVARIANT = "invariant"  # a law, and the kernel x ↦ ω ↦ the next state
    HAS_INVARIANT_LAW = "has an invariant law"  # a kernel
    GIBBS = "Gibbs"  # a law, and the function x ↦ βb(x) that is the gradient of its log-density
    INTEGER = "an integer"  # a number
    PROPERTY = "property"  # one named operation, such as independence, with what it is said of


_NEGATED = {Kind.NONNEGATIVE: Kind.POSITIVE, Kind.POSITIVE: Kind.NONNEGATIVE}


@dataclass(frozen=True)
class Relation:
    kind: Kind
    args: tuple[Term, ...]

    def __hash__(self) -> int:
        return self._hash

    @lazy
    def _hash(self) -> int:
        return hash((self.kind, self.args))

    @property
    def term(self) -> Term:
        return self.args[0]

    @lazy
    def free(self) -> frozenset[Atom]:
        return frozenset().union(*(arg.free for arg in self.args))

    @property
    def is_inequality(self) -> bool:
        return self.kind in _NEGATED

    @property
    def is_arithmetic(self) -> bool:
        """Whether it is an equation or an inequality."""
        return self.is_inequality or self.kind is Kind.ZERO

    def at(self, values: Mapping[Atom, Term]) -> "Relation":
        return Relation(self.kind, tuple(substitute(arg, values) for arg in self.args))

    def negated(self) -> "Relation":
        return Relation(_NEGATED[self.kind], (scalar(-self.term),))


def at_most(small: Term | Number, large: Term | Number) -> Relation:
    return Relation(Kind.NONNEGATIVE, (scalar(term(large) - small),))


def less(small: Term | Number, large: Term | Number) -> Relation:
    return Relation(Kind.POSITIVE, (scalar(term(large) - small),))


def equal(left: Term | Number, right: Term | Number) -> Relation:
    return Relation(Kind.ZERO, (term(left) - right,))


def integrable(t: Term, law: Term = CHANCE, variable: Term = OMEGA) -> Relation:
    return Relation(Kind.INTEGRABLE, (law, bind(variable, t)))


def holds(kind: Kind, *args: Term) -> Relation:
    return Relation(kind, args)


class Origin(StrEnum):
    """Where a hypothesis comes from."""

    PRINTED = "printed"  # the statement's own words
    CITED = "cited"  # an assumption, display or result that it cites
    STANDING = "standing"  # running text that is in force
    CONVENTION = "convention"  # tamed.toml or the profile
    RESTATED = "restated"  # a formula that a restatement supplies

    @property
    def is_added(self) -> bool:
        """Whether the manuscript does not print it."""
        return self in (Origin.CONVENTION, Origin.RESTATED)


@dataclass(frozen=True)
class Hypothesis:
    """For all values of `every` that meet `conditions`, the relation holds."""

    relation: Relation
    every: frozenset[Atom] = frozenset()
    conditions: tuple[Relation, ...] = ()
    source: str = ""
    origin: Origin = Origin.PRINTED

    def __hash__(self) -> int:
        return self.relation._hash

    @lazy
    def free(self) -> frozenset[Atom]:
        return self.relation.free.union(*(c.free for c in self.conditions)) - self.every


@dataclass(frozen=True)
class Constant:
    """It is said to exist. A proof makes it positive; a witness must also rule out whatever else its range allows."""

    variable: Atom
    large: bool = True  # which way it is pushed if it stands on both sides
    either_way: bool = True  # whether it may be pushed the other way if it stands on one side only
    stage: int = 0  # it may depend on constants of earlier stages
    sign: Kind | None = Kind.POSITIVE


@dataclass(frozen=True)
class Statement:
    """Whatever the other symbols mean, there are `constants` such that for all values of `varying`, the hypotheses
    imply the conclusions.
    """

    hypotheses: tuple[Hypothesis, ...]
    conclusions: tuple[Relation, ...]
    constants: tuple[Constant, ...] = ()
    varying: frozenset[Atom] = frozenset()

    @lazy
    def free(self) -> frozenset[Atom]:
        return frozenset().union(*(c.free for c in self.conclusions), *(h.free for h in self.hypotheses))

    @lazy
    def atoms(self) -> tuple[Atom, ...]:
        """Those of its conclusions and then of its hypotheses, at every depth."""
        given = (relation for h in self.hypotheses for relation in (h.relation, *h.conditions))
        return tuple(dict.fromkeys(a for r in (*self.conclusions, *given) for t in r.args for a in within(t)))

    @property
    def key(self) -> str:
        """The same text for the same statement, in any process."""
        given = [(h.relation, sorted(map(repr, h.every)), h.conditions, h.source, h.origin) for h in self.hypotheses]
        return repr((given, self.conclusions, self.constants, sorted(map(repr, self.varying))))
