"""No wrong verdict on the stand-alone notes whose truth is known."""

import json

import pytest

from checks import verify


@pytest.mark.parametrize(
    "name", ["concentration", "expansions", "linear-chain", "published-slips", "sgd", "tamed-euler", "two-schemes"]
)
def test_no_false_result_holds_and_no_true_one_is_refuted(name, paper_path):
    path = paper_path.parent / "cases" / "notes" / f"{name}.tex"
    if not path.exists():
        pytest.skip("the notes are not beside the checkout")
    labels = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    verdicts = {claim.id: claim.verdict for claim in verify(path).claims}
    wrong = [
        id for id, known in labels.items() if (verdicts[id] == "refuted" if known["truth"] else verdicts[id].holds)
    ]
    assert (wrong, len(labels) >= 8) == ([], True)
