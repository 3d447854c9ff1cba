"""Proofs as JSON. A stored proof saves the search and nothing else: the only way back is through the checker.

A proof is a list of rows. Each row is a head, which says what it is, and the numbers of earlier rows, which are its
parts. The last row lists the last steps.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from types import NoneType
from typing import Any, TypeVar

from theory.logic.checker import (
    Apply,
    Assume,
    Cases,
    Choose,
    Combine,
    Given,
    Product,
    Rejected,
    Specialise,
    Step,
    Theorem,
    check,
)
from theory.logic.facts import FACTS
from theory.logic.statements import Kind, Relation, Statement
from theory.logic.terms import Atom, Monomial, Sort, Term, atom, rebuilt

_T = TypeVar("_T")
_Row = tuple[Any, ...]
_FACTS = {fact.__name__: fact for fact in FACTS}
_LITERALS = {"None": None, "True": True, "False": False}


def _flat(pairs: Iterable[Iterable[object]]) -> Iterable[object]:
    return chain.from_iterable(pairs)


def _row(value: Any) -> _Row:
    """Its head, and then its parts."""
    match value:
        case Term():
            return "term", *_flat(value.items())
        case Relation():
            return f"relation {value.kind}", *value.args
        case tuple():
            return "monomial", *_flat(value)
        case Atom():
            return f"atom {value.sort} {value.op}", *value.args
        case None | bool():
            return (f"literal {value}",)
        case int() | Fraction():
            return (f"number {value.numerator:x}/{value.denominator:x}",)  # Python limits the length of a decimal
        case str():
            return (f"text {value}",)
        case Product():
            return "product", value.weight, value.root, *value.factors
        case Combine():
            return f"combine {len(value.products)}", *value.products, *_flat(value.multiples)
        case Apply():
            return f"apply {value.fact.__name__}", *value.args
        case Given():
            return f"given {value.index}", *_flat(value.values.items())
        case Specialise():
            return "specialise", *_flat(value.values.items())
        case Choose():
            return "choose", value.constant, value.exponent, value.factor
        case Cases():
            return "cases", value.on
        case Assume():
            return ("assume",)
    raise TypeError(f"a proof cannot hold a {type(value).__name__}")


def _shortened(theorem: Theorem) -> Theorem:
    """The search shows many a claim again. An earlier step will do if it rests on no more than the later one."""
    kept: dict[Relation, list[Step]] = defaultdict(list)
    instead: dict[Step, Step] = {}
    grounds: dict[Step, frozenset[Relation]] = {}  # hypotheses, choices and open cases
    for old in theorem.steps:
        step = Step(old.claim, old.rule, tuple(instead[premise] for premise in old.premises))
        under = [grounds[premise] for premise in step.premises]
        if isinstance(step.rule, Cases):
            under = [under[0] - {step.rule.on}, under[1] - {step.rule.on.negated()}]
        grounds[step] = frozenset([step.claim] * isinstance(step.rule, Given | Assume | Choose)).union(*under)
        instead[old] = next((other for other in kept[step.claim] if grounds[other] <= grounds[step]), step)
        kept[step.claim] += [step] * (instead[old] is step)
    try:
        return check(theorem.statement, [instead[step] for step in theorem.last])
    except Rejected:
        return theorem


def encode_proof(theorem: Theorem) -> list[_Row]:
    """Equal rows are written once, and remarks not at all."""
    theorem = _shortened(theorem)
    rows: dict[_Row, int] = {}
    seen: dict[int, tuple[int, object]] = {}  # holding the value keeps its id from being used again

    def number(value: object) -> int:
        if id(value) not in seen:
            head, *parts = ("step", value.claim, value.rule, *value.premises) if type(value) is Step else _row(value)
            seen[id(value)] = rows.setdefault((head, *map(number, parts)), len(rows)), value
        return seen[id(value)][0]

    for step in theorem.steps:  # premises first, so that the recursion stays shallow
        number(step)
    return [*rows, ("proof", *map(number, theorem.last))]


def _all(parts: Sequence[Any], kind: type[_T], *others: type) -> tuple[_T, ...]:
    if not {kind, *others}.issuperset(map(type, parts)):
        raise TypeError("a part is of the wrong kind")
    return tuple(parts)


def _one(part: Any, kind: type[_T], *others: type) -> _T:
    return _all([part], kind, *others)[0]


def _pairs(parts: Sequence[Any], first: type, *second: type) -> tuple[tuple[Any, Any], ...]:
    return tuple(zip(_all(parts[::2], first), _all(parts[1::2], *second), strict=True))


def _number(text: str, _: object) -> int | Fraction:
    above, below = (int(part, 16) for part in text.split("/"))
    return above if below == 1 else Fraction(above, below)


def _monomial(_: str, parts: Sequence[Any]) -> Monomial:
    powers = _pairs(parts, Atom, int)
    if any(n < 1 for _, n in powers) or any(a.key >= b.key for (a, _), (b, _) in pairwise(powers)):
        raise ValueError("a monomial is not in normal form")
    return powers


def _atom(text: str, parts: Sequence[Any]) -> Atom:
    sort, op = text.split(" ", 1)
    found = atom(op, _all(parts, Term), Sort(sort))
    if rebuilt(found, parts) != found.term:
        raise ValueError("an atom is not in normal form")
    return found


def _combine(text: str, parts: Sequence[Any]) -> Combine:
    return Combine(_all(parts[: int(text)], Product), _pairs(parts[int(text) :], int, Term))


_BUILDERS: dict[str, Callable[[str, Sequence[Any]], object]] = {
    "literal": lambda text, _: _LITERALS[text],
    "number": _number,
    "text": lambda text, _: text,
    "atom": _atom,
    "monomial": _monomial,
    "term": lambda _, parts: Term(_pairs(parts, tuple, int, Fraction)),
    "relation": lambda text, parts: Relation(Kind(text), _all(parts, Term)),
    "product": lambda _, p: Product(_one(p[0], int, Fraction), _all(p[2:], int), _one(p[1], Term)),
    "combine": _combine,
    "apply": lambda text, parts: Apply(_FACTS[text], _all(parts, Term, str, bool, NoneType)),
    "given": lambda text, parts: Given(int(text), dict(_pairs(parts, Atom, Term))),
    "specialise": lambda _, parts: Specialise(dict(_pairs(parts, Atom, Term))),
    "choose": lambda _, p: Choose(_one(p[0], Atom), _one(p[1], Term, NoneType), _one(p[2], Term)),
    "cases": lambda _, parts: Cases(*_all(parts, Relation)),
    "assume": lambda *_: Assume(),
    "step": lambda _, parts: Step(_one(parts[0], Relation), parts[1], _all(parts[2:], Step)),
    "proof": lambda _, parts: list(_all(parts, Step)),
}
# The paper's proofs share most of their rows, so each is built once, and known by its id from then on.
_ids: dict[_Row, int] = {}
_built: dict[int, Any] = {}


def replay(statement: Statement, rows: Any) -> Theorem | None:
    """None unless the checker accepts the rows as a proof of this statement."""
    ids: list[int] = []
    id_of = ids.__getitem__
    try:
        for row in rows:
            if (found := _ids.get(key := (row[0], *map(id_of, row[1:])))) is None:
                kind, _, text = row[0].partition(" ")
                value = _BUILDERS[kind](text, [*map(_built.__getitem__, key[1:])])
                _built[found := id(value)] = value
                _ids[key] = found
            ids.append(found)
        return check(statement, _all(_built[ids[-1]], Step))
    except Exception:  # whatever is wrong with the rows, they are no proof
        return None
