"""Normal forms and generic constants."""

import pytest
import sympy as sp

from theory.logic.domination import can_be_nonnegative
from theory.logic.instances import Instance
from theory.logic.normal_form import Dot, Mean, Randomness, Vector, is_zero
from theory.model.symbols import R


def test_one_constant_cannot_be_both_large_and_small():
    c, other = sp.symbols("C c", positive=True)
    assert can_be_nonnegative(c - 1 + (1 - 4 * other) * R, {c, other}, {})
    assert not can_be_nonnegative(c - 1 + (1 - 4 * c) * R, {c}, {})


@pytest.mark.parametrize("sign", [1, -1])
def test_an_inner_product_has_no_sign(sign):
    assert not can_be_nonnegative(sign * Dot(Vector("x"), Vector("y")), set(), {})


def test_centred_noise_may_be_skewed():
    xi, v = Vector("xi"), Vector("v")
    law = Instance({v: 1}, [(sp.Rational(1, 3), {xi: 2}), (sp.Rational(2, 3), {xi: -1})])
    for k in (1, 2, 3):
        moment = Mean(Dot(xi, v) ** k)
        assert is_zero(moment, Randomness(frozenset({xi}), noise=xi)) == (law.evaluate(moment) == 0)
