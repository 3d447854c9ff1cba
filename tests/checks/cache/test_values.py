"""What the cache can hold, and what it refuses to build."""

import json
import math
from fractions import Fraction
from functools import wraps

import numpy as np
import pytest
import sympy as sp

from checks.cache import cached
from checks.cache.values import decode, encode
from checks.evidence import with_expressions
from checks.manuscript import Place
from checks.results import Evidence, Result, Weight, as_evidence, plain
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


TAMED = Kernel.read("x^4/4", envelope="hard(3*x^2, 2)", eta="0.04")


@pytest.mark.parametrize(
    "function, kernel, options",
    [
        (stationary, TAMED, {}),
        (stationary, Kernel.read("x^4/4", eta="0.04"), {}),
        (drift_bound, TAMED, {}),
        (escape_bound, TAMED, {}),
        (simulate, TAMED, {"chains": 4, "steps": 1000}),
        (metropolis, Kernel.read(Regression.from_rows([[1, 1]]), eta=1), {"chains": 4, "steps": 300}),
    ],
)
def test_it_holds_what_the_costly_steps_return(function, kernel, options, tmp_path, monkeypatch):
    monkeypatch.setenv("TAMED_CACHE", str(tmp_path))
    value, computed = function(kernel, **options), []
    recall = cached(wraps(function)(lambda *_, **__: computed.append(1) or value))
    _, again = (recall(kernel, **options) for _ in range(2))
    assert (again, len(computed)) == (value, 1)
    assert np.array_equal(getattr(again, "states", ()), getattr(value, "states", ()))


def test_a_formula_in_evidence_keeps_its_text_and_our_notation():
    found = restored(as_evidence({2: [sp.Function("Mean")(sp.Symbol("normG"))]}), Evidence)
    assert plain(found) == {"2": ["Mean(normG)"]}
    assert with_expressions(found)[2][0].latex == r"\mathbb{E}\left[\|G\|\right]"
