"""The model-labelled edits of the paper that stand beside it, where they exist."""

import json
from pathlib import Path

import pytest

from checks import verify

CASES = Path(__file__).parents[4] / "shared" / "cases" / "edits.json"
EDITS = json.loads(CASES.read_text(encoding="utf-8")) if CASES.exists() else []
NAMES = [edit["name"] for edit in EDITS]
STATEMENTS = [
    edit
    for i, edit in enumerate(EDITS)
    if i <= NAMES.index("hypothesis: q at least 4") or edit["claim"] == "lem:new" or edit["name"] == "a rate in (7.11)"
]
ALLOWED = {
    "refuted": {"refuted"},
    "not accepted": {"refuted", "undetermined"},
    "holds": {"proved", "certified", "supported"},
    "not refuted": {"proved", "certified", "supported", "undetermined"},
}


@pytest.mark.parametrize("edit", STATEMENTS, ids=lambda edit: edit["name"])
def test_edit_gets_its_verdict(paper, edit):
    ledger = verify(paper.edit(*edit["pairs"]), [edit["claim"]])
    (claim,) = (claim for claim in ledger.claims if claim.id == edit["claim"])
    assert claim.verdict in ALLOWED[edit["expect"]], claim.summary
    assert ledger.problems or edit["expect"] in ("holds", "not refuted")
