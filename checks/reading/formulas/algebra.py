"""What the signs of a formula do to numbers, vectors and matrices."""

from collections.abc import Sequence
from functools import reduce

from checks.reading.formulas.names import Tokens, Unreadable, as_tex
from theory.logic import operations
from theory.logic import terms as tm
from theory.logic.operations import named
from theory.logic.statements import Relation, at_most, equal, less
from theory.logic.terms import Sort, Term

NORM_OF_A_FUNCTION = "we do not read the norm of a whole function or random variable, as in ‖f‖_∞ or ‖X‖_2"
_EUCLIDEAN, _OPERATOR = ((), ("2",)), ((r"\mathrm{op}",), ("o", "p"))
_FROBENIUS = (("F",), (r"\mathrm{F}",))


def multiplied(values: Sequence[Term], are_rows: Sequence[bool]) -> Term:
    """A product, taken from the right, so that a matrix acts on a vector and a row meets a column."""
    scale, right, is_row = tm.ONE, None, False
    for value, row in zip(reversed(values), reversed(are_rows), strict=True):
        if value.sort in (Sort.NUMBER, None):
            scale *= value
        elif right is None:
            right, is_row = value, row
        elif value.sort is Sort.MATRIX and right.sort is Sort.MATRIX:
            right = operations.matrix_product(value, right)
        elif value.sort is Sort.MATRIX and not is_row:
            right = operations.apply(value, right)
        elif row and right.sort is Sort.MATRIX:
            right, is_row = operations.apply(operations.transpose(right), value), True
        elif row and not is_row:
            scale, right = scale * tm.dot(value, right), None
        elif is_row and not row and value.sort is Sort.VECTOR:
            right, is_row = tm.outer(value, right), False
        else:
            raise Unreadable("it multiplies vectors in a way that has no meaning")
    if is_row and right is not None:
        raise Unreadable("a transposed vector meets no vector")
    return scale if right is None else scale * right


def dotted(left: Term, right: Term) -> Term:
    """left · right, which for two vectors is their inner product."""
    return tm.dot(left, right) if left.sort is right.sort is Sort.VECTOR else multiplied([left, right], [False, False])


def crossed(left: Term, right: Term) -> Term:
    """left × right, which must be an ordinary product."""
    if left.sort is right.sort is Sort.VECTOR:
        raise Unreadable("we do not read the cross product of vectors")
    return multiplied([left, right], [False, False])


def anywhere(sort: Sort) -> Term:
    """The point at which a function is taken in a formula that names none, such as f ≤ g."""
    return tm.symbol("x#", sort=sort)


ANYWHERE = frozenset(anywhere(sort).atoms[0] for sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX))


def _is_scalar_function(t: Term) -> bool:
    """Whether it is a random number, or a function to numbers that is taken at no point."""
    return t.sort is Sort.NUMBER and bool(t.free & (ANYWHERE | tm.OMEGA.free))


def inner(left: Term, right: Term) -> Term:
    """⟨left, right⟩. For two functions it would be an integral, and for two random numbers a mean."""
    if _is_scalar_function(left) or _is_scalar_function(right):
        raise Unreadable("we do not read an inner product of functions or of random numbers")
    return tm.dot(left, right)


def raised(base: Term, exponent: Term) -> Term:
    """A power of a number or of a matrix."""
    return operations.matrix_power(base, exponent) if base.sort is Sort.MATRIX else base**exponent


def divided(above: Term, below: Term) -> Term:
    """A quotient whose divisor is a number."""
    if not below:
        raise Unreadable("it divides by zero")
    return above / below


def size(t: Term, bar: str, which: Tokens, order: Term | None) -> Term:
    """|t| or ‖t‖, with the subscript `which`. `order` is the value of that subscript, if it has one."""
    if t.sort is Sort.MATRIX and bar == "|":
        raise Unreadable("|A| may be the determinant or a norm of a matrix")
    if (_is_scalar_function(t) and (which or bar != "|")) or (t.free & ANYWHERE and which):
        raise Unreadable(NORM_OF_A_FUNCTION)
    if which in _EUCLIDEAN or (t.sort is Sort.MATRIX and which in _OPERATOR):
        return tm.norm(t)
    if t.sort is Sort.MATRIX and which in _FROBENIUS:
        return named("Frobenius norm", t)
    if t.sort is Sort.VECTOR and order is not None and order.sort is Sort.NUMBER:
        return named("p-norm", t, order)
    raise Unreadable(f"we do not read the norm with the index {as_tex(which)} there")


def elementary(word: str, args: Sequence[Term]) -> Term:
    """A function that has a fixed name, such as log, max or tr."""
    match word, args:
        case "max", _:
            return reduce(operations.maximum, args)
        case "min", _:
            return reduce(operations.minimum, args)
        case "log", [t]:
            return operations.log(t)
        case "exp", [t]:
            return operations.exp(t)
        case "cosh", [t]:
            return (operations.exp(t) + operations.exp(-t)) / 2
        case "sinh", [t]:
            return (operations.exp(t) - operations.exp(-t)) / 2
        case "tr", [t]:
            return tm.trace(t)
        case "scalar", [t]:
            return tm.scalar(t)
        case (("det" | "λ_min" | "λ_max"), [t]):
            return named(word, tm.having(Sort.MATRIX, t))
    return named(word, *map(tm.scalar, args))


def related(sign: str, left: Term, right: Term) -> Relation:
    """One link of a chain."""
    match sign:
        case "≤":
            return at_most(left, right)
        case "<":
            return less(left, right)
        case "≥":
            return at_most(right, left)
        case ">":
            return less(right, left)
        case "=":
            return equal(left, tm.having(left.sort, right) if left.sort else right)
        case "≠":
            if (left - right).free & ANYWHERE:
                raise Unreadable("f ≠ g may mean that the functions differ somewhere, or everywhere")
            return less(0, tm.norm(left - right))
        case "⪯" | "≺":
            word = "positive semidefinite" if sign == "⪯" else "positive definite"
            return operations.has_property(word, tm.having(Sort.MATRIX, right - left))
        case "⪰" | "≻":
            return related("⪯" if sign == "⪰" else "≺", right, left)
        case "∈":
            return operations.has_property("member", left, tm.having(Sort.SET, right))
    raise Unreadable(f"we do not read the sign {sign} there")
