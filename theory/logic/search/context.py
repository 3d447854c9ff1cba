"""What is known at one point of a search, and the ways to write down a step from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, ParamSpec, TypeVar

from theory.errors import Undecided
from theory.logic.checker import NEGATION, Apply, Choose, Combine, Product, Step
from theory.logic.facts import DIMENSION, Instance
from theory.logic.lazy import lazy
from theory.logic.search.instances import Instances
from theory.logic.statements import Kind, Relation, Statement, at_most, equal, less
from theory.logic.terms import ONE, Atom, IllSorted, Number, Term, product, symbol, term, total

_P = ParamSpec("_P")
_T = TypeVar("_T")
Part = Step | Sequence[Step | Term | Number]  # a product of steps, and of terms that are evidently nonnegative
Rank = tuple[int, int, int]  # a constant may depend on those of lower rank
EXPONENT, SMALL, THRESHOLD, LARGE, RANGE = range(5)


class Stuck(Exception):
    """This way does not lead to a proof."""


def attempt(tactic: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T | None:
    try:
        return tactic(*args, **kwargs)
    except (Stuck, IllSorted):
        return None


@dataclass
class Search:
    """What all cases of one proof share. The budget counts operations, so a verdict does not depend on the clock."""

    statement: Statement
    budget: int
    ranks: dict[Atom, Rank] = field(default_factory=dict)
    large: dict[Atom, bool] = field(default_factory=dict)
    open: set[Atom] = field(default_factory=set)  # constants that may still be pushed
    lacks: list[Relation] = field(default_factory=list)  # properties that a proof needed, and nothing gives

    @lazy
    def instances(self) -> Instances:
        return Instances(self.statement)

    def spend(self, cost: int = 1) -> None:
        self.budget -= cost
        if self.budget < 0:
            raise Undecided("the search ran out of its budget")

    @contextmanager
    def at_most(self, share: int) -> Iterator[None]:
        """For a way that may not pay. Past its share it is given up, and the others get their turn."""
        rest, self.budget = max(self.budget - share, 0), min(self.budget, share)
        try:
            yield
        except Undecided:
            if not rest:
                raise
            raise Stuck from None
        finally:
            self.budget += rest

    def varies(self, t: Term | Atom) -> bool:
        """Whether it has a variable on which no constant may depend: the statement's, or a lemma's own."""
        statement = self.statement
        return any(
            a in statement.varying or not (a in statement.free or a in self.ranks or a.term == DIMENSION)
            for a in t.free
        )

    def constant(self, name: str, role: int, stage: int = 0) -> Term:
        """A new one. The mark keeps its name apart from a manuscript's."""
        found = symbol(f"{name}#{1 + sum(a.op.startswith(f'{name}#') for a in self.ranks)}")
        self.register(found.atoms[0], role, stage, large=role != SMALL)
        return found

    def register(self, constant: Atom, role: int, stage: int, *, large: bool) -> None:
        self.ranks[constant], self.large[constant] = (stage, role, len(self.ranks)), large
        self.open.add(constant)

    def latest(self, variables: Iterable[Atom]) -> Atom | None:
        return max((a for a in variables if a in self.open), key=self.ranks.__getitem__, default=None)


class Context(ABC):
    def __init__(self, search: Search) -> None:
        self.search = search

    @abstractmethod
    def normal(self, t: Term) -> tuple[Term, Step | None]:
        """A canonical form, and the step that equates the two."""

    @abstractmethod
    def sign(self, t: Term, strict: bool = False) -> Step | None:
        """A step that says t ≥ 0 or t > 0, if that is evident."""

    @abstractmethod
    def predicate(self, claim: Relation) -> Step:
        """A claim that is neither an equation nor an inequality."""

    def show(self, claim: Relation) -> Step:
        if claim.kind is Kind.ZERO:
            return self.sum(claim)
        if not claim.is_inequality:
            return self.predicate(claim)
        if found := self.sign(claim.term, claim.kind is Kind.POSITIVE):
            return found
        raise Stuck

    def use(self, fact: Callable[..., Instance], *args: Any, given: Iterable[Step] = ()) -> Step:
        """A side condition is among `given`, or must be evident."""
        instance, ready = fact(*args), {step.claim: step for step in given}
        premises = tuple(ready.get(condition) or self.show(condition) for condition in instance.conditions)
        return Step(instance.conclusion, Apply(fact, args), premises)

    def sum(self, claim: Relation, *parts: Part, squares: Sequence[tuple[Part, Term]] = ()) -> Step:
        """The claim is the sum of the parts, and of a rest that is evidently nonnegative."""
        premises: list[Step] = []
        products: list[Product] = []
        multiples: list[tuple[int, Term]] = []
        taken, strict = [], False

        def index(step: Step) -> int:
            premises.append(step)
            return len(premises) - 1

        for part, root in [*((part, ONE) for part in parts), *squares]:
            items = [part] if isinstance(part, Step) else list(part)
            steps, rest = [i for i in items if isinstance(i, Step)], [term(i) for i in items if not isinstance(i, Step)]
            scale = product(rest)
            taken.append(product([scale, root, root, *(step.claim.term for step in steps)]))
            if steps and steps[0].claim.kind is Kind.ZERO:
                multiples.append((index(steps[0]), scale))
            elif scale:
                if scale.number is None:
                    wanted = claim.kind is Kind.POSITIVE and self.sign(scale, True)
                    steps.append(wanted or self.show(at_most(0, scale)))
                elif scale.number < 0:
                    raise Stuck
                products.append(Product(scale.number or 1, tuple(map(index, steps)), root))
                strict |= root == ONE and all(step.claim.kind is Kind.POSITIVE for step in steps)
        left, rewritten = self.normal(claim.term - total(taken))
        multiples += [(index(rewritten), ONE)] if rewritten else []
        if claim.kind is Kind.ZERO:
            if left:
                raise Stuck
        elif left or (claim.kind is Kind.POSITIVE and not strict):
            needed = less if claim.kind is Kind.POSITIVE and not strict else at_most
            products.append(Product(1, (index(self.show(needed(0, left))),)))
        negation = () if claim.kind is Kind.ZERO else (Product(1, (NEGATION,)),)
        return Step(claim, Combine((*products, *negation), tuple(multiples)), tuple(premises))

    def restated(self, step: Step, remark: str = "") -> Step:
        """In canonical form."""
        t, rewritten = self.normal(step.claim.term)
        found = self.sum(Relation(step.claim.kind, (t,)), step) if rewritten else step
        return replace(found, remark=remark) if remark else found

    def choose(self, constant: Atom, exponent: Term, factor: Term) -> Step:
        """constant^exponent·factor ≤ 1."""
        direction = self.show(less(exponent, 0) if self.search.large[constant] else less(0, exponent))
        return Step(at_most(constant.term**exponent * factor, 1), Choose(constant, exponent, factor), (direction,))


def positive_constant(constant: Atom) -> Step:
    return Step(less(0, constant.term), Choose(constant))


def equation(left: Term, right: Term, *multiples: tuple[Step | None, Term | Number]) -> Step:
    """Without any rewriting, for the normaliser's own use."""
    kept = [(step, term(multiple)) for step, multiple in multiples if step]
    rule = Combine((), tuple((i, multiple) for i, (_, multiple) in enumerate(kept)))
    return Step(equal(left, right), rule, tuple(step for step, _ in kept))


def product_of(claim: Relation, *products: tuple[Number, Sequence[Step], Term]) -> Step:
    """Likewise for an inequality."""
    premises = tuple(dict.fromkeys(step for _, steps, _ in products for step in steps))
    parts = [Product(Fraction(w), tuple(map(premises.index, steps)), root) for w, steps, root in products]
    return Step(claim, Combine((*parts, Product(1, (NEGATION,)))), premises)
