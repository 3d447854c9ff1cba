"""The proof checker. `proved` means that `check` returned. It searches for nothing, and imports no solver.

Each step holds under some open case assumptions, and for all values of the variables that it has not had to fix.
The dimension is always fixed, since every vector depends on it.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from graphlib import TopologicalSorter
from typing import Any

from theory.logic.facts import DIMENSION, FACTS, Fact
from theory.logic.statements import Kind, Relation, Statement, at_most, less
from theory.logic.terms import ONE, ZERO, Atom, Number, Sort, Term, product, scalar, total, within

NEGATION = -1  # in a product: the negation of the step's own claim
_NONE: frozenset[Relation] = frozenset()


class Rejected(Exception):
    """The proof is not one."""


@dataclass(frozen=True)
class Given:
    """The statement's hypothesis of this index, at these values. The premises are its conditions."""

    index: int
    values: Mapping[Atom, Term]


@dataclass(frozen=True)
class Assume:
    """The claim is a case assumption, which `Cases` must close."""


@dataclass(frozen=True)
class Cases:
    """The first premise may assume the inequality, and the second its negation."""

    on: Relation


@dataclass(frozen=True)
class Product:
    weight: Number
    factors: tuple[int, ...]  # indices of premises that are inequalities
    root: Term = ONE  # its square is a further factor


@dataclass(frozen=True)
class Combine:
    """An equation is a sum of multiples of equations.

    For an inequality such a sum cancels a sum of nonnegative products, one of them positive, in which the claim's
    negation may be a factor. So the negation is absurd.
    """

    products: tuple[Product, ...] = ()
    multiples: tuple[tuple[int, Term], ...] = ()


@dataclass(frozen=True)
class Apply:
    """An instance of a textbook fact. The premises are its side conditions."""

    fact: Any
    args: tuple[Any, ...]


@dataclass(frozen=True)
class Specialise:
    """The premise at other values of variables that it has not fixed."""

    values: Mapping[Atom, Term]


@dataclass(frozen=True)
class Choose:
    """A constant is positive. With an exponent e, it is so small (e > 0) or large (e < 0) that constant^e·factor ≤ 1.

    The premise gives the sign of e. Finitely many such demands can be met, if those on one constant all push the same
    way and no constant depends on itself.
    """

    constant: Atom
    exponent: Term | None = None
    factor: Term = ZERO


@dataclass(frozen=True, eq=False)
class Step:
    claim: Relation
    rule: Given | Assume | Cases | Combine | Apply | Specialise | Choose
    premises: tuple["Step", ...] = field(default=(), repr=False)
    remark: str = ""  # for readers; the checker ignores it


@dataclass(frozen=True)
class Theorem:
    statement: Statement
    steps: tuple[Step, ...]  # each after its premises
    last: tuple[Step, ...]
    facts: tuple[Fact, ...]


def in_order(last: Iterable[Step]) -> Iterator[Step]:
    seen, stack = set(), [(step, False) for step in reversed(list(last))]
    while stack:
        step, ready = stack.pop()
        if ready:
            yield step
        elif step not in seen:
            seen.add(step)
            stack += [(step, True), *((premise, False) for premise in reversed(step.premises))]


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@lru_cache(maxsize=50_000)  # proofs have many steps in common
def _combination(claim: Relation, rule: Combine, premises: tuple[Relation, ...]) -> None:
    _require(all(i >= 0 and premises[i].kind is Kind.ZERO for i, _ in rule.multiples), "a multiple of no equation")
    vanishing = total(premises[i].term * multiple for i, multiple in rule.multiples)
    if claim.kind is Kind.ZERO:
        _require(vanishing == claim.term and vanishing.sort == claim.term.sort, "the two sides are not identical")
        return
    _require(claim.is_inequality, "only equations and inequalities combine")
    known, parts, strict = [*premises, claim.negated()], [], False
    for part in rule.products:
        factors = [known[i] for i in part.factors]
        _require(part.weight > 0 and all(f.is_inequality for f in factors), "a product may be negative")
        parts.append(product([*(f.term for f in factors), scalar(part.root), part.root]) * part.weight)
        strict |= bool(part.root.number) and all(f.kind is Kind.POSITIVE for f in factors)
    _require(strict, "no product is positive")
    _require(not total([*parts, vanishing]), "the combination does not cancel")


@lru_cache(maxsize=50_000)
def _application(claim: Relation, rule: Apply, premises: tuple[Relation, ...]) -> tuple[Term, ...]:
    """The variables for all of whose values the premises must hold."""
    instance = FACTS[rule.fact].instance(*rule.args)
    _require(instance.conditions == premises, "a side condition is not shown")
    _require(instance.conclusion == claim, "that is not what the fact says")
    return instance.every


class _Checker:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.open: dict[Step, frozenset[Relation]] = {}
        self.fixed: dict[Step, frozenset[Atom]] = {}
        self.needs: dict[Atom, set[Atom]] = {}  # what each constant depends on
        self.pushed: dict[Atom, bool] = {}

    def step(self, step: Step) -> None:
        claim, premises = step.claim, [premise.claim for premise in step.premises]
        assumed = _NONE.union(*map(self.open.__getitem__, step.premises))
        fixed = DIMENSION.free.union(*map(self.fixed.__getitem__, step.premises))
        held = fixed.union(*(relation.free for relation in assumed)) if assumed else fixed
        _require(not claim.is_inequality or claim.term.sort in (Sort.NUMBER, None), "only numbers are ordered")
        match step.rule:
            case Given(index, values):
                given = self.statement.hypotheses[index]
                _require(values.keys() <= given.every, "the hypothesis does not hold for all values of that")
                _require([c.at(values) for c in given.conditions] == premises, "a condition is not shown")
                _require(given.relation.at(values) == claim, "that is not the hypothesis")
                fixed |= given.free
            case Assume():
                assumed |= {claim}
            case Cases(on):
                _require(on.is_inequality and premises == [claim, claim], "the two cases do not both give the claim")
                first, second = (self.open[premise] for premise in step.premises)
                assumed = (first - {on}) | (second - {on.negated()})
            case Combine():
                _combination(claim, step.rule, tuple(premises))
            case Apply():
                for v in _application(claim, step.rule, tuple(premises)):
                    _require(v.atom in v.free - held, "a side condition is not shown everywhere")
            case Specialise(values):
                _require(not held & values.keys(), "the premise holds only for one value of that")
                _require([premise.at(values) for premise in premises] == [claim], "that is no instance of the premise")
            case Choose():
                fixed |= self.choice(claim, step.rule, premises)
            case _:
                raise Rejected("there is no such rule")
        self.open[step], self.fixed[step] = assumed, fixed

    def choice(self, claim: Relation, rule: Choose, premises: list[Relation]) -> frozenset[Atom]:
        constant, exponent, varying = rule.constant, rule.exponent, self.statement.varying
        taken = self.statement.free - {c.variable for c in self.statement.constants} | varying | DIMENSION.free
        _require(not constant.args and constant not in taken, "that is not ours to choose")
        needs = self.needs.setdefault(constant, set())
        if exponent is None:
            _require(claim == less(0, constant.term), "a constant is only known to be positive")
            return constant.free
        _require(claim == at_most(constant.term**exponent * rule.factor, 1), "that is not the choice")
        _require(premises in ([less(0, exponent)], [less(exponent, 0)]), "the exponent's sign is not shown")
        large = premises == [less(exponent, 0)]
        _require(self.pushed.setdefault(constant, large) == large, "a constant is made both large and small")
        needs |= exponent.free | rule.factor.free
        _require(not needs & varying, "a constant depends on what varies")
        spatial = any(a.sort in (Sort.VECTOR, Sort.MATRIX) for t in (exponent, rule.factor) for a in within(t))
        _require(not (spatial and DIMENSION.free <= varying), "a constant depends on the dimension, which varies")
        return claim.free | needs | constant.free


def check(statement: Statement, last: Iterable[Step]) -> Theorem:
    """`last` has a step for each conclusion."""
    last, checker = tuple(last), _Checker(statement)
    _require(tuple(step.claim for step in last) == statement.conclusions, "the last step is not the conclusion")
    _require(not any(a.args for a in statement.varying), "only a variable can vary")
    steps = tuple(in_order(last))
    try:
        for step in steps:
            checker.step(step)
        TopologicalSorter(checker.needs).prepare()
    except (ValueError, LookupError, TypeError) as error:  # a wrong sort and a cycle are ValueErrors
        raise Rejected(f"a step is malformed: {error}") from None
    _require(not any(checker.open[step] for step in last), "a case is left open")
    used = (FACTS[step.rule.fact] for step in steps if isinstance(step.rule, Apply))
    return Theorem(statement, steps, last, tuple(dict.fromkeys(used)))
