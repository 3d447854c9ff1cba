"""Proofs as JSON. A stored proof saves the search and nothing else: the only way back is through the checker.

A proof is a list of rows. Each row is a head, which says what it is, and the numbers of earlier rows, which are its
parts. The last row lists the last steps.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, TypeVar

from theory.logic.checker import Apply, Assume, Cases, Choose, Combine, Given, Product, Specialise, Step, Theorem, check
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
        case Atom():
            return f"atom {value.sort} {value.op}", *value.args
        case None | bool():
            return (f"literal {value}",)
        case int() | Fraction():
            return (f"number {value.numerator:x}/{value.denominator:x}",)  # Python limits the length of a decimal
        case str():
            return (f"text {value}",)
        case tuple():
            return "monomial", *_flat(value)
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
            return "choose", value.constant, value.factor, *[value.exponent] * (value.exponent is not None)
        case Cases():
            return "cases", value.on
        case Assume():
            return ("assume",)
    raise TypeError(f"a proof cannot hold a {type(value).__name__}")


def encode_proof(theorem: Theorem) -> list[_Row]:
    """Equal rows are written once, and remarks not at all."""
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
    "product": lambda _, p: Product(*_all(p[:1], int, Fraction), _all(p[2:], int), *_all(p[1:2], Term)),
    "combine": _combine,
    "apply": lambda text, parts: Apply(_FACTS[text], _all(parts, Term, str, bool, type(None))),
    "given": lambda text, parts: Given(int(text), dict(_pairs(parts, Atom, Term))),
    "specialise": lambda _, parts: Specialise(dict(_pairs(parts, Atom, Term))),
    "choose": lambda _, p: Choose(*_all(p[:1], Atom), *(_all(p[2:], Term) or [None]), *_all(p[1:2], Term)),
    "cases": lambda _, parts: Cases(*_all(parts, Relation)),
    "assume": lambda *_: Assume(),
    "step": lambda _, parts: Step(*_all(parts[:1], Relation), parts[1], _all(parts[2:], Step)),
    "proof": lambda _, parts: list(_all(parts, Step)),
}
# The paper's proofs share most of their rows, so each is built once. What is kept here keeps its id.
_built: dict[_Row, Any] = {}


def replay(statement: Statement, rows: Any) -> Theorem | None:
    """None unless the checker accepts the rows as a proof of this statement."""
    values: list[Any] = []
    ids: list[int] = []
    try:
        for head, *parts in rows:
            if (key := (head, *map(ids.__getitem__, parts))) not in _built:
                kind, _, text = head.partition(" ")
                _built.setdefault(key, _BUILDERS[kind](text, [values[part] for part in parts]))
            values.append(value := _built[key])
            ids.append(id(value))
        return check(statement, _all(values[-1], Step))
    except Exception:  # whatever is wrong with the rows, they are no proof
        return None
