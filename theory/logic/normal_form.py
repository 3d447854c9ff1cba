"""Formulas in vectors and expectations, in any dimension, with a normal form that compares them.

Vectors are symbols that commute with scalars. The normal form expands inner products and
expectations by linearity, so two formulas with the same normal form agree for every law.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

import sympy as sp


class Vector(sp.Symbol):  # type: ignore[misc]
    pass


COVARIANCE = sp.Symbol("Sigma")  # the one matrix; it is symmetric, so its powers commute


class Length(sp.Function):  # type: ignore[misc]
    is_positive = True  # the formulas are continuous, so the zero vector follows by a limit


class Dot(sp.Function):  # type: ignore[misc]
    is_real = True


class Trace(sp.Function):  # type: ignore[misc]
    is_real = True


class Mean(sp.Function):  # type: ignore[misc]
    is_real = True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Mean(self.args[0].diff(symbol))


class Rank(Enum):
    SCALAR = "scalar"
    VECTOR = "vector"
    MATRIX = "matrix"


def rank(expr: sp.Expr) -> Rank:
    """Raises TypeError if the formula mixes ranks in a way that has no meaning."""
    if isinstance(expr, Vector):
        return Rank.VECTOR
    if expr == COVARIANCE:
        return Rank.MATRIX
    ranks = [rank(arg) for arg in expr.args]
    higher = set(ranks) - {Rank.SCALAR}
    if not higher:
        return Rank.SCALAR
    if isinstance(expr, Length | Dot | Trace):
        if set(ranks) == {Rank.MATRIX if isinstance(expr, Trace) else Rank.VECTOR}:
            return Rank.SCALAR
    elif expr.is_Mul and ranks.count(Rank.VECTOR) <= 1:
        return Rank.VECTOR if Rank.VECTOR in higher else Rank.MATRIX
    elif (expr.is_Add or isinstance(expr, Mean)) and len(set(ranks)) == 1:
        return ranks[0]
    elif expr.is_Pow and ranks[0] is Rank.MATRIX and expr.exp.is_Integer and expr.exp > 0:
        return Rank.MATRIX
    raise TypeError("it combines scalars, vectors and matrices in a way that has no meaning")


@dataclass(frozen=True)
class Randomness:
    """What is random, and what is known about it."""

    symbols: frozenset[sp.Symbol] = frozenset()
    means: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    noise: Vector | None = None  # centred, with covariance Σ
    law: Sequence[tuple[sp.Expr, Mapping[sp.Expr, sp.Expr]]] = ()  # if it is known in full


def expand_products(expr: sp.Expr) -> sp.Expr:
    """Inner products, lengths and traces by linearity. Expectations stay as they are."""

    def rewrite(node: sp.Expr) -> sp.Expr:
        if isinstance(node, Dot):
            return _dot(*node.args)
        if isinstance(node, Length):
            return sp.sqrt(sp.factor(_dot(node.args[0], node.args[0])))
        return sp.Add(*(c * Trace(rest) for c, rest in _terms(node.args[0], COVARIANCE)))

    return expr.replace(lambda e: isinstance(e, Dot | Length | Trace), rewrite)


def normal_form(expr: sp.Expr, randomness: Randomness) -> sp.Expr:
    def mean(inside: sp.Expr) -> sp.Expr:
        if randomness.law:
            return sp.Add(*(p * inside.xreplace(draw) for p, draw in randomness.law))
        terms = _terms(expand_products(inside), *randomness.symbols)
        return sp.Add(*(c * _moment(rest, randomness) for c, rest in terms))

    linear = expand_products(expr.replace(Mean, mean))
    return linear.replace(sp.Abs, lambda inside: sp.Abs(sp.factor(inside)))


def is_zero(expr: sp.Expr, randomness: Randomness) -> bool:
    return bool(sp.expand(sp.numer(sp.together(normal_form(expr, randomness)))) == 0)


def _terms(expr: sp.Expr, *symbols: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term as (the factor free of the symbols, the rest). An inner mean is not random."""
    hidden = {mean: sp.Dummy() for mean in expr.atoms(Mean)}
    shown = {dummy: mean for mean, dummy in hidden.items()}
    terms = sp.Add.make_args(sp.expand(expr.xreplace(hidden)))
    parts = (sp.factor(term).as_independent(*symbols, as_Add=False) for term in terms)
    return [(free.xreplace(shown), rest.xreplace(shown)) for free, rest in parts]


def _vector_terms(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each term as (scalar, power of Σ, vector)."""
    found = []
    for term in sp.Add.make_args(sp.expand(expr)):
        factors = sp.Mul.make_args(term)
        matrix, vector = (sp.Mul(*(f for f in factors if rank(f) is r)) for r in (Rank.MATRIX, Rank.VECTOR))
        found.append((term / (matrix * vector), matrix, vector))
    return found


def _dot(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    total = sp.S.Zero
    for a, left_matrix, u in _vector_terms(left):
        for b, right_matrix, v in _vector_terms(right):
            first, second = sorted((u, v), key=sp.default_sort_key)
            matrix = left_matrix * right_matrix
            total += a * b * (Length(u) ** 2 if u == v and matrix == 1 else Dot(first, matrix * second))
    return total


def _moment(monomial: sp.Expr, randomness: Randomness) -> sp.Expr:
    noise = randomness.noise
    if monomial == 1 or monomial in randomness.means:
        return randomness.means.get(monomial, monomial)
    if noise is None:
        return Mean(monomial)
    if monomial == Length(noise) ** 2:
        return Trace(COVARIANCE)
    # Each factor that is linear in the noise is ξ itself (None) or ⟨ξ, v⟩ (v).
    legs: list[sp.Expr | None] = []
    for base, count in monomial.as_powers_dict().items():
        others = [arg for arg in base.args if arg != noise]
        linear = base == noise or (isinstance(base, Dot) and len(others) == 1 and not others[0].has(noise))
        if not (linear and sp.S(count).is_Integer and count > 0):
            return Mean(monomial)
        legs += [others[0] if others else None] * count
    vectors = [leg for leg in legs if leg is not None]
    if len(legs) == 2:
        return COVARIANCE * vectors[0] if len(vectors) == 1 else Dot(vectors[0], COVARIANCE * vectors[1])
    return sp.S.Zero if len(legs) == 1 else Mean(monomial)
