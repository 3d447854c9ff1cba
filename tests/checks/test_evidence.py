"""A formula in evidence is both a SymPy expression and a pair of texts, from the cache too."""

import json
import pickle

import pytest
import sympy as sp

from checks import verify
from checks.cache.values import decode, encode
from checks.evidence import with_expressions
from checks.results import Evidence, as_evidence, plain

A, X = sp.Symbol("a", positive=True), sp.Symbol("x")
FORMULAS = [
    sp.S.Zero,
    sp.Rational(-2, 3),
    A**2 - X,
    sp.Min(1, A ** (1 / X)),
    sp.Function("Mean")(abs(X)) * sp.pi,
    sp.oo,
]


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_survives_the_cache_and_a_worker(formula):
    stored = json.dumps(encode(as_evidence({"f": formula}), Evidence))
    restored = pickle.loads(pickle.dumps(with_expressions(decode(json.loads(stored), Evidence))))["f"]
    assert restored == formula
    assert formula == restored
    assert (restored.text, plain(restored), hash(restored)) == (str(formula), str(formula), hash(formula))


def test_does_algebra():
    formula = with_expressions(as_evidence({"f": A**2 - 1}))["f"]
    assert isinstance(formula, sp.Expr)
    assert formula.latex == sp.latex(formula) == "a^{2} - 1"
    assert (formula.free_symbols, formula.subs(A, 3)) == ({A}, 8)
    assert sp.factor(formula) == (A - 1) * (A + 1)
    assert (2 * formula + 2, A**2 - formula, sp.diff(formula, A)) == (2 * A**2, 1, 2 * A)
    assert sp.simplify(formula / (A + 1)) == A - 1
    assert sp.lambdify(A, formula)(2.0) == 3.0


def test_coefficient_of_a_claim_takes_numbers():
    (claim,) = (c for c in verify(only=["2.1"]).claims if c.kind == "theorem")
    first = claim.evidence["coefficients"][1]
    moments = dict(zip(sorted(first.free_symbols, key=str), (5, 2), strict=True))  # E g² and μ
    assert first.subs(moments) == -(5 - 2**2)
