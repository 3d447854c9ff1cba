"""The symbols that a user brings to an expansion, in a law, a batch size, a mean or a covariance."""

import keyword
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Formula, read_expression
from theory.model.spelling import spelt_out, split

Vector = str | Iterable[Formula]  # "3,4", a list, a NumPy array or a SymPy matrix
Matrix = str | Iterable[Iterable[Formula]]  # "2,1;1,3", or the same


Quality = Literal["positive", "nonnegative", "integer"]


@dataclass(frozen=True)
class Condition:
    """What an expansion needs of its input: `value` must have this quality. The message says so to the user."""

    value: sp.Expr
    quality: Quality
    message: str

    @property
    def fails(self) -> bool:
        """Whether it is known to be false. With symbols in it, it may be neither true nor false yet."""
        return getattr(self.value, f"is_{self.quality}") is False


class Parameters:
    """Every name is a real symbol. One that clashes with the expansion's variable gets the subscript 0."""

    def __init__(self, variable: str = "lambda") -> None:
        self.variable = variable
        self.notes: set[str] = set()  # on how the input was read
        self.conditions: list[Condition] = []  # to be tested again when their symbols get values
        self._positive: set[str] = set()
        self._theirs: dict[str, sp.Symbol] = {}

    def declare_positive(self, values: Iterable[Formula]) -> None:
        """A bare symbol in a positive place is positive wherever it stands."""
        self._positive |= {value.strip() if isinstance(value, str) else getattr(value, "name", "") for value in values}

    def read(self, value: Formula, what: str, *, probability: bool = False) -> sp.Expr:
        """π cannot be a probability, so one of that name is a symbol."""
        names = {name: self._symbol(name) for name in self._positive & {"pi", "π"} if probability}
        expr = read_expression(value, what, names, free=self._symbol)
        if isinstance(value, sp.Basic):
            self._theirs |= {symbol.name: symbol for symbol in value.free_symbols}
        return expr

    def require(self, value: sp.Expr, quality: Quality, message: str, given: object = None) -> None:
        """Refuse a value that is known to lack this quality, and quote what was `given`. Keep an open condition."""
        condition = Condition(value, quality, message)
        if condition.fails:
            raise InputError(message if given is None else f"{message}, not {given}")
        if value.free_symbols:
            self.conditions.append(condition)

    def restore(self, expr: sp.Expr) -> sp.Expr:
        """With the caller's own SymPy symbols, so that `subs` finds them."""
        return expr.xreplace({s: self._theirs[s.name] for s in expr.free_symbols if s.name in self._theirs})

    def _symbol(self, name: str) -> sp.Symbol:
        sign = {"positive" if name in self._positive else "real": True}
        if spelt_out(name) == self.variable:
            self.notes.add(f"{name}0 is your {name}, since the expansion's variable has that name")
            name += "0"
        if keyword.iskeyword(name) or not name.isidentifier():
            raise InputError(f"{name!r} cannot name a symbol")
        return sp.Symbol(name, **sign)


def entries(vector: Any, what: str) -> list[Any]:
    if isinstance(vector, str):
        return split(_unbracketed(vector), ",")
    if isinstance(vector, sp.MatrixExpr):
        raise InputError(f"give the {what} by its entries")
    shape: Any = getattr(vector, "shape", ())
    if len(shape) == 2:
        if 1 not in shape:
            raise InputError(f"the {what} must be a vector, not {shape[0]} by {shape[1]}")
        return [vector[i, j] for i in range(shape[0]) for j in range(shape[1])]
    return list(vector) if isinstance(vector, Iterable) and getattr(vector, "shape", None) != () else [vector]


def _unbracketed(text: str) -> str:
    text = text.strip()
    whole = text[:1] + text[-1:] == "[]" or (text[:1] + text[-1:] == "()" and len(split(text[1:-1], ",")) > 1)
    return text[1:-1] if whole and len(split(text.replace(";", ","), ",")) == 1 else text


def read_gaussian(mean: Vector, cov: Matrix | None, parameters: Parameters, limit: int) -> tuple[sp.Matrix, Any]:
    """μ, and Σ if it is given. With symbols, Σ is refused only if no values could make it a covariance."""
    components = entries(mean, "mean")
    if not 1 <= (dim := len(components)) <= limit:
        raise InputError(f"the mean must have between 1 and the limit of {limit} components")
    if cov is None:
        return sp.Matrix([parameters.read(value, "mean") for value in components]), None
    lines: Any = cov
    if isinstance(cov, str):
        text = _unbracketed(cov)
        lines = split(text, "," if text.startswith("[") and ";" not in text else ";")
    elif len(getattr(cov, "shape", ())) == 2:
        lines = [lines[i, :] for i in range(lines.shape[0])]
    rows = [entries(line, "covariance") for line in entries(lines, "covariance")]
    if len(rows) != dim or any(len(row) != dim for row in rows):
        raise InputError(f"the covariance must be {dim} by {dim}, to match the mean; separate its rows by ;")
    parameters.declare_positive(rows[i][i] for i in range(dim))
    sigma = sp.Matrix([[parameters.read(value, "covariance") for value in row] for row in rows])
    if any(sp.expand(gap) != 0 for gap in sigma - sigma.T):
        raise InputError("the covariance is not symmetric")
    if sigma.free_symbols:
        signs = [sigma[i, i] * sigma[j, j] - sigma[i, j] ** 2 for i in range(dim) for j in range(i)]
    else:  # a symmetric matrix has no negative eigenvalue exactly when det(t + Σ) has no negative coefficient
        signs = (-sigma).charpoly().all_coeffs()
    indefinite = "the covariance is not positive semidefinite: it has a negative eigenvalue"
    for value in (*signs, *sigma.diagonal()):
        parameters.require(sp.expand(value), "nonnegative", indefinite)
    return sp.Matrix([parameters.read(value, "mean") for value in components]), sigma
