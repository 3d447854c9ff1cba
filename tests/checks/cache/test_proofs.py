"""A stored proof saves the search, and never the checker."""

import json
import random
from dataclasses import replace

import pytest

from checks import cache, verify
from checks.cache import entries
from checks.cache.proofs import encode_proof, replay
from checks.claims import CHECKS
from checks.ledger import running
from checks.paper.record import published
from checks.referee import outcomes
from theory.logic.search.prover import prove
from theory.logic.statements import Hypothesis, Statement, at_most
from theory.logic.terms import norm, symbol

T = symbol("t")
TRUE = Statement((Hypothesis(at_most(0, T)),), (at_most(1 / (1 + norm(T)), 1 + T),))
FALSE = replace(TRUE, hypotheses=(Hypothesis(at_most(-1, T)),))


@pytest.fixture
def searches(monkeypatch):
    """The statements that are searched for, when only the files remember."""
    found, judge = [], outcomes.judge
    monkeypatch.setattr(outcomes, "judge", lambda statement, *rest: found.append(statement) or judge(statement, *rest))
    monkeypatch.setattr(outcomes, "_decided", outcomes._decided.__wrapped__)
    return found


@pytest.fixture
def empty(tmp_path, monkeypatch):
    monkeypatch.setenv("TAMED_CACHE", str(tmp_path))


def key(statement):
    return "statement", False, statement.key


@pytest.mark.parametrize(
    "tamper",
    [
        lambda rows: None,
        lambda rows: [],
        lambda rows: rows[:-1],
        lambda rows: [*rows[:-1], ["proof"]],
        lambda rows: [["assume"] if row[0].startswith("given") else row for row in rows],
        lambda rows: [["number 2/1"] if row == ["number 1/1"] else row for row in rows],
        lambda rows: [row[:3] if row[0] == "step" else row for row in rows],
        lambda rows: [["apply exec", *row[1:]] if row[0].startswith("apply") else row for row in rows],
    ],
)
def test_a_tampered_proof_is_rejected_and_sought_again(tamper, searches, empty):
    first = outcomes.decide(TRUE)
    assert (first.verdict, outcomes.decide(TRUE), len(searches)) == ("proved", first, 1)
    entry = entries.read(key(TRUE))
    entries.write(key(TRUE), entry | {"proof": tamper(entry["proof"])})  # with a matching checksum
    assert (outcomes.decide(TRUE), len(searches)) == (first, 2)
    assert entries.read(key(TRUE)) == entry


@pytest.mark.parametrize("verdict", ["proved", "certified", "supported"])
def test_a_proof_of_another_statement_proves_nothing(verdict, searches, empty):
    outcomes.decide(TRUE)
    entries.write(key(FALSE), json.loads(json.dumps(entries.read(key(TRUE))).replace("proved", verdict)))
    assert outcomes.decide(FALSE).verdict == "refuted"


def test_no_change_to_the_rows_proves_a_false_statement():
    text, rng = json.dumps(encode_proof(prove(TRUE))), random.Random(0)
    assert replay(TRUE, json.loads(text))
    for _ in range(1000):
        rows = json.loads(text)
        for n in rng.sample(range(1, len(rows)), 2):
            at = rng.randrange(len(rows[n]))
            rows[n][at] = rng.randrange(n) if at else rng.choice(rows)[0]
        assert replay(FALSE, rows) is None


def test_a_stored_result_is_never_a_proof(searches, empty, monkeypatch):
    check, stored, store = CHECKS["prop:vector-gradient-dependent-denominator-bias/rotation"], [], cache.store
    monkeypatch.setattr(cache, "store", lambda key, *rest: stored.append(key) or store(key, *rest))
    ((result,),) = running.run_checks([check], published()).values()
    assert (result.verdict, check.logical, stored) == ("proved", False, [])
    task = (check.id, check.view(running.portable(published())), False)
    for verdict, believed in (("certified", True), ("proved", False)):
        store(task, [replace(result, verdict=type(result.verdict)(verdict), summary="Forged.")], running._STORED)
        assert (running.run_checks([check], published())[check.id][0].summary == "Forged.") == believed


def test_each_of_the_papers_proofs_is_accepted_again(searches, monkeypatch):
    first, accepted = verify(), []
    searches.clear()
    monkeypatch.setattr(outcomes, "replay", lambda *both: accepted.append(replay(*both)) or accepted[-1])
    # Another test may store a solve meanwhile, whose last digits depend on its number of threads.
    now, then = ([c for c in ledger.claims if c.verdict != "supported"] for ledger in (verify(), first))
    assert [(c.id, c.verdict) for c in now] == [(c.id, c.verdict) for c in then]
    assert [repr(c) for c in now if c.verdict == "proved"] == [repr(c) for c in then if c.verdict == "proved"]
    assert not searches and all(accepted) and len(accepted) > 100
