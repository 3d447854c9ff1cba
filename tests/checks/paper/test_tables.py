"""Printed numbers as rounding intervals."""

import numpy as np
from support import within

from checks.paper.tables import read_printed


def test_printed_value_stands_for_what_rounds_to_it():
    for value in (1.654, 1.656, 1.664, 1.666):
        assert (read_printed("1.66").distance(value) == 0) == (f"{value:.2f}" == "1.66")


def test_distance_between_two_noisy_values_has_unit_variance():
    printed, rng = read_printed(r"1.000000 \pm 0.3"), np.random.default_rng(0)
    computed = 1 + rng.normal(0, 0.3, 2000) + rng.normal(0, 0.4, 2000)
    assert within([printed.distance(value, noise=0.4) ** 2 for value in computed], 1)
