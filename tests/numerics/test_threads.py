"""A call gives the same answer beside other threads as alone, and leaves the caller's precisions as they were."""

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import flint
import mpmath
import pytest

from numerics import drift_bound, increment_bound, scalar_mean_shift, step_bound, vector_mean_shift
from theory import Kernel


@pytest.fixture(autouse=True)
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def together(calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


def test_mean_shifts_in_threads():
    calls = [partial(scalar_mean_shift, "gamma(1, 1)", 1, digits=digits) for digits in (40, 8, 8)]
    calls.append(partial(vector_mean_shift, [3, 4], [[2, 1], [1, 3]], "0.1", digits=5))
    with mpmath.workdps(21):
        answers = together(calls)
        assert mpmath.mp.dps == 21
    assert answers == [call() for call in calls]
    value, error = answers[0]
    assert type(value) is type(error) is mpmath.mpf
    with mpmath.workdps(60):  # for an exponential G, the mean of 1/(1 + G) is e·E₁(1)
        assert abs(value - (0.5 - mpmath.e * mpmath.e1(1))) <= error < 1e-39


def test_certificates_in_threads():
    kernel = Kernel.read("x^4/4", envelope="3x^2", eta="0.04")
    calls = [partial(drift_bound, kernel), partial(step_bound, kernel), partial(increment_bound, 3)]
    with flint.ctx.workprec(10):
        answers = together(calls)
        assert flint.ctx.prec == 10
    assert answers == [call() for call in calls]
    assert all(answer.sharp for answer in answers)
