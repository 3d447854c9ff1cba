"""What the cache can hold, and what it refuses to build."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

from checks.cache import cached
from checks.cache.values import decode, encode
from checks.manuscript import Place
from checks.results import Result, Weight
from numerics import simulate, stationary
from numerics.certified.bounds import drift_bound, escape_bound
from numerics.chains.metropolis import metropolis
from theory import Kernel, Regression, Verdict


def restored(value, kind):
    return decode(json.loads(json.dumps(encode(value, kind), allow_nan=False)), kind)


def test_a_value_comes_back_with_its_types():
    evidence = {1: (Fraction(1, 3), [None, True, 0.1]), "a": {"tuple": frozenset([b"\0"])}, (): (math.nan, -math.inf)}
    result = Result(Verdict.REFUTED, "η", "", evidence, place=Place("a", 1), weight=Weight.WORDING)
    assert repr(restored(result, Result)) == repr(result)
    assert repr(restored([np.float64(0.5), np.int64(2), np.True_], list)) == "[0.5, 2, True]"


@pytest.mark.parametrize(
    "data",
    [
        {"os.system": "true"},
        {"builtins.eval": "1"},
        {"checks.manuscript.model.Cell": [["text", ""], ["place", None]]},  # ours, but no part of a Result
        {"checks.results.Result": [["verdict", "proved"]]},
        {"theory.verdict.Verdict": "true"},
        {"fraction": [1, 0]},
        {"array": ["text"]},
        {"tuple": [], "dict": []},
    ],
)
def test_nothing_else_is_built(data):
    assert decode([data], list[Result]) is None


def test_what_it_cannot_hold_is_computed_each_time():
    calls = []

    @cached
    def opaque() -> object:
        return calls.append(1) or range(3)

    assert [opaque(), opaque(), len(calls)] == [range(3), range(3), 2]


@pytest.mark.parametrize(
    "compute",
    [
        lambda kernel: stationary(kernel),
        lambda kernel: stationary(Kernel.read("x^4/4", eta="0.04")),
        lambda kernel: drift_bound(kernel),
        lambda kernel: escape_bound(kernel),
        lambda kernel: simulate(kernel, chains=4, steps=1000),
        lambda kernel: metropolis(Kernel.read(Regression.from_rows([[1, 1]]), eta=1), chains=4, steps=300),
    ],
)
def test_it_holds_what_the_costly_steps_return(compute):
    value = compute(Kernel.read("x^4/4", envelope="hard(3*x^2, 2)", eta="0.04"))
    again = restored(value, type(value))
    assert again == value
    assert np.array_equal(getattr(again, "states", ()), getattr(value, "states", ()))
