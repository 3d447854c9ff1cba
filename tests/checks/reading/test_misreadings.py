"""Sentences whose scope is easy to get wrong. No false lemma holds, and no true one is refuted."""

import tomllib
from pathlib import Path

import pytest
from notes import claim_in

CASES = tomllib.loads(Path(__file__).with_name("misreadings.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("body", CASES["false"])
def test_a_false_lemma_does_not_hold(body, tmp_path):
    claim = claim_in(tmp_path, body)
    assert (claim.verdict.holds, "internal error" in claim.summary) == (False, False)


@pytest.mark.parametrize("body", CASES["true"])
def test_a_true_lemma_is_not_refuted(body, tmp_path):
    claim = claim_in(tmp_path, body)
    assert (claim.verdict == "refuted", "internal error" in claim.summary) == (False, False)
