"""A hypothesis that a proof uses, and that the paper does not print, is named wherever the verdict is."""

import pytest

from checks import verify
from checks.report.errata import errata


@pytest.mark.parametrize(
    "id, hypothesis",
    [
        ("example:a-two-point-oracle", "μ > 0"),
        ("prop:poisson-residual-identity", "|u_H(x)| is integrable for π_η"),
        ("thm:sg-stationary-error-decomposition", "3 + m_H ≤ q"),
    ],
)
def test_added_hypothesis_is_shown(id, hypothesis, tamed):
    ledger = verify(only=[id])
    claim = next(claim for claim in ledger.claims if claim.id == id)
    assert (claim.verdict, hypothesis in claim.added) == ("proved", True)
    for command in (("verify", "--only", id), ("explain", id)):
        assert hypothesis in " ".join(tamed(*command).out.split())
    assert hypothesis in errata(ledger).replace("\\", "")


def test_nothing_is_added_to_a_result_that_needs_nothing():
    assert {claim.added for claim in verify(only=["4.1"]).claims} == {()}
