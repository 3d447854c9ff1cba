"""Substituting by name gives the expansion of those values, or refuses them."""

import pytest
import sympy as sp

from theory import InputError, expand_scalar, expand_vector, expand_vector_in_lambda


def test_symbols_are_those_of_the_coefficients():
    expansion = expand_scalar(2, "gamma(k, s)", batch="B")
    batch, shape, scale = expansion.symbols.values()
    assert list(expansion.symbols) == ["B", "k", "s"]
    assert expansion.coefficients[1].diff(batch) == shape * scale**2 / batch**2
    assert expansion.substitute(B=4).coefficients[1] == -shape * scale**2 / 4


def test_scalar_values_give_the_expansion_of_those_values():
    general, special = expand_scalar(3, "gamma(k, s)", batch="B"), expand_scalar(3, "gamma(2, 1/10)", batch=4)
    substituted = general.substitute(B=4).substitute(k="2", s=0.1)
    assert (substituted.coefficients, substituted.remainder_bound) == (special.coefficients, special.remainder_bound)
    assert substituted.symbols == {}


def test_vector_values_give_the_expansion_of_those_values():
    general, special = expand_vector(4, "a,b", "s,c;c,3"), expand_vector(4, "3,4", "2,1;1,3")
    substituted = general.substitute(a=3, b=4, s=2, c=1)
    for part in ("coefficients", "shrinkage", "rotation"):
        assert getattr(substituted, part) == getattr(special, part)


def test_moments_and_invariants_take_values():
    assert expand_scalar(1).substitute(mu=2, m2=5).coefficients[1] == -1
    assert expand_vector(2, gaussian=True).substitute(r=5, s1=90, tr1=5).shrinkage[2] == sp.Rational(43, 10)


def test_a_value_may_hold_symbols():
    expansion, own = expand_scalar(1, "gamma(k, s)"), sp.Symbol("theta")
    assert expansion.substitute(s="1/k").coefficients[1] == -1 / expansion.symbols["k"]
    assert expansion.substitute(k=1, s=own).coefficients[1] == -(own**2)
    swapped = expansion.substitute(k="s", s="k")
    assert swapped.substitute(k=2, s=3).coefficients[1] == -12


@pytest.mark.parametrize(
    "expand, values, cause",
    [
        (lambda: expand_scalar(1, "gamma(k, s)"), {"B": 4}, "no symbol 'B'; its symbols: k, s"),
        (lambda: expand_scalar(1, "gamma(k, s)"), {"s": -1}, "positive s"),
        (lambda: expand_scalar(1, "gamma(k, s - 1)"), {"s": 1}, "scale must be positive"),
        (lambda: expand_scalar(1, "gamma(k, s)"), {"s": "1/0"}, "divides by zero"),
        (lambda: expand_scalar(1, batch="B"), {"B": 2.5}, "whole number"),
        (lambda: expand_scalar(1, "bernoulli(p)"), {"p": 2}, "between 0 and 1"),
        (lambda: expand_scalar(1, "uniform(a, b)").substitute(a=2), {"b": 1}, "a < b"),
        (lambda: expand_scalar(2, "pareto(a, 1)"), {"a": 3.5}, r"E\|G\|\^4 is infinite"),
        (lambda: expand_vector(2, "a,b", "1,0;0,1"), {"a": 0, "b": 0}, "μ ≠ 0"),
        (lambda: expand_vector(2, "3,4", "1,c;c,1"), {"c": 2}, "semidefinite"),
        (lambda: expand_vector(2, gaussian=True), {"mu": 3}, "not stand for a number"),
        (lambda: expand_vector(2), {"W": 3}, "not stand for a number"),
        (lambda: expand_vector_in_lambda(2), {"G": 3}, "not stand for a number"),
    ],
)
def test_values_outside_the_derivation_are_refused(expand, values, cause):
    expansion = expand()
    with pytest.raises(InputError, match=cause):
        expansion.substitute(**values)
