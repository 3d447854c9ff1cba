"""A guess counts only if it meets every hypothesis and breaks the conclusion for all constants."""

import pytest

from theory import Undecided
from theory.logic.statements import Constant, Hypothesis, Statement, at_most, less
from theory.logic.terms import Sort, dot, norm, symbol, term
from theory.logic.witnesses.models import POINT
from theory.logic.witnesses.replay import PATH, Witness, replay

X, C = symbol("x", sort=Sort.VECTOR), symbol("C")
B = symbol("b", X, sort=Sort.VECTOR)
LINEAR = at_most(norm(B), C * (1 + norm(X)))
INWARDS = Statement((Hypothesis(at_most(dot(X, B), 0), X.free),), (LINEAR,), (Constant(C.atom),), X.free)


def guess(drift, point=PATH, **more):
    return Witness({"b": (drift,), **more}, 1, {"x₁": point}, LINEAR)


def test_counterexample_is_replayed():
    assert str(replay(INWARDS, guess(-(POINT**3)))) == "b = −x³, x = s, for all large s"


@pytest.mark.parametrize(
    "witness, reason",
    [
        (guess(POINT**3), "hypotheses"),
        (guess(POINT / 10**9 - POINT**3), "hypotheses"),  # only near 0, and not on the path
        (guess(-(POINT**3), term(10**9)), "sign"),  # a larger C would do
        (guess(-(POINT**3), C=(term(1),)), "constants"),
        (guess(-PATH * POINT), "stay fixed"),  # C may depend on b
        (guess(term(0)), "holds there"),
    ],
)
def test_guess_that_is_no_counterexample_is_refused(witness, reason):
    with pytest.raises(Undecided, match=reason):
        replay(INWARDS, witness)


def test_open_end_is_no_witness():
    t = symbol("t")
    claim = less(0, t * t)
    witness = Witness({"t": (term(0),)}, 1, {}, claim)
    assert replay(Statement((Hypothesis(at_most(0, t)),), (claim,)), witness) is witness
    with pytest.raises(Undecided):
        replay(Statement((Hypothesis(less(0, t)),), (claim,)), witness)
