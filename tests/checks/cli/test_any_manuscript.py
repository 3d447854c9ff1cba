"""The commands on a manuscript that has no profile."""

import json
import shutil
import subprocess

import pytest
from notes import block, lemma, write_note

TRUE = lemma(r"Let $t\ge1$. Then \[t^2\ge t.\]", "lem:true")
FALSE = lemma(r"Let $t\ge0$. Then \[t^2\ge t.\]", "lem:false")
DOUBTFUL = lemma(r"Let $t$ be wobbly. Then \[t^2\ge t.\]", "lem:doubtful")
UNREAD = lemma(r"Every $t$ wobbles.", "lem:unread")
PROOF = "\\begin{proof}Multiply.\\end{proof}\n"


@pytest.mark.parametrize("body, status", [(TRUE + UNREAD, 0), (TRUE + FALSE, 1), (TRUE + DOUBTFUL, 1)])
def test_without_a_lock_only_what_is_false_fails(body, status, tamed, tmp_path):
    assert tamed("verify", write_note(tmp_path, body)).status == status


def test_each_result_and_each_proof_has_a_claim(tamed, tmp_path):
    claims = tamed("verify", write_note(tmp_path, TRUE + PROOF + FALSE), "--json").json["claims"]
    assert [(claim["id"], claim["verdict"]) for claim in claims] == [
        ("lem:true", "proved"),
        ("lem:true/proof", "undetermined"),
        ("lem:false", "refuted"),
    ]
    assert claims[1]["summary"] == "Nothing in this proof was checked."


def test_read_prints_readings_and_where_it_stopped(tamed, tmp_path):
    path = write_note(tmp_path, "Note how $s$ wobbles.\n" + TRUE + UNREAD)
    true, unread = tamed("read", path, "--json").json["statements"]
    assert true["reading"] == "Let $t\\in\\mathbb{R}$.\nAssume that $t\\ge1$.\nThen $t^2\\ge t$."
    assert true["hypotheses"] == [{"text": r"$t\ge1$", "origin": "printed", "place": f"{path}:4"}]
    assert (unread["label"], unread["reading"], unread["unread"][0]["place"]) == ("lem:unread", None, f"{path}:7")
    printed = tamed("read", path).out
    assert all(part in printed for part in ("stopped at 'wobbles'", "note how $s$ wobbles", "last word: 1 of 2."))


def test_with_a_missing_input_it_is_read_and_not_judged(tamed, tmp_path):
    path = write_note(tmp_path, "\\input{gone}\n" + TRUE)
    read, verify = tamed("read", path), tamed("verify", path)
    assert (read.status, "'gone'" in read.out, verify.status, "'gone'" in verify.err) == (0, True, 2, True)


@pytest.mark.parametrize("name", ["lem:false", "2", "Lemma 2"])
def test_explain_shows_the_reading_and_the_witness(name, tamed, tmp_path):
    printed = tamed("explain", name, write_note(tmp_path, TRUE + FALSE)).out
    assert (r"Assume that $t\ge0$." in printed, "It is false for t =" in printed, "lem:true" in printed) == (
        True,
        True,
        False,
    )


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (("verify", "@", "--only", "lem:ture"), "did you mean lem:true?"),
        (("read", "@", "nothing"), "no claim is called 'nothing'"),
        (("verify", "@", "--profile", "other"), "no profile is called 'other'"),
        (("verify", "--profile", "none"), "give a manuscript"),
        (("lock", "@", "--same-meaning", "all"), "needs the paper's profile"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause, tamed, tmp_path):
    path = write_note(tmp_path, TRUE)
    run = tamed(*(path if argument == "@" else argument for argument in arguments))
    assert (run.status, cause in run.err, run.err.count("\n")) == (2, True, 1)


BASE = block("assumption", "a", "We have $s>0$.") + TRUE + PROOF + FALSE + DOUBTFUL + UNREAD
EDITS = {
    "nothing": ("", "", []),
    "a new refutation": (r"t\ge1", r"t\ge1/2", [("broken", "lem:true")]),
    "another fault": (r"t\ge0$. Then \[t^2\ge t.\]", r"t\ge0$. Then \[t^3\ge t.\]", [("broken", "lem:false")]),
    "a weaker verdict": (r"Let $t\ge1$. Then", r"Let $t\ge1$. Wobbling,", [("review", "lem:true")]),
    "other words": (r"Let $t\ge1$. Then", r"If $t\ge1$, then", [("noted", "lem:true")]),
    "a mended result": (r"t\ge0", r"t\ge2", [("fixed", "lem:false")]),
    "an unread result changes": ("wobbles", "tumbles", [("review", "lem:unread")]),
    "an assumption changes": ("s>0", "s>1", [("review", "a")]),
    "a proof changes": ("Multiply", "Divide", [("review", "lem:true/proof")]),
}


@pytest.mark.parametrize("old, new, expected", EDITS.values(), ids=EDITS)
def test_a_revision_against_its_lock(old, new, expected, tamed, tmp_path):
    assert tamed("lock", write_note(tmp_path, BASE)).status == 0
    run = tamed("verify", write_note(tmp_path, BASE.replace(old, new)), "--json")
    assert [(change["status"], change["name"]) for change in run.json["changes"]] == expected
    assert run.status == int(any(status in ("broken", "review") for status, _ in expected))


def test_what_is_probably_false_is_printed_under_a_lock_too(tamed, tmp_path):
    tamed("lock", path := write_note(tmp_path, DOUBTFUL))
    run = tamed("verify", path)
    assert (run.status, "Probably false" in run.out) == (0, True)


def test_a_newly_added_hypothesis_needs_review(tamed, tmp_path):
    tamed("lock", write_note(tmp_path, TRUE))
    path = write_note(tmp_path, lemma("% tamed: Let $t\\ge1$. Then #1.\nFor big $t$, \\[t^2\\ge t.\\]", "lem:true"))
    assert (tamed("verify", path).status, tamed("lock", path).status, tamed("verify", path).status) == (1, 0, 0)


def test_a_lock_of_another_profile_is_neither_used_nor_overwritten(tamed, tmp_path):
    path, lock = write_note(tmp_path, FALSE), tmp_path / "tamed.lock"
    tamed("lock", path)
    theirs = json.loads(lock.read_text())
    del theirs["profile"]
    lock.write_text(text := json.dumps(theirs))
    assert (tamed("verify", path).status, tamed("lock", path).status, lock.read_text()) == (1, 2, text)


def test_the_report_is_about_this_manuscript(tamed, tmp_path):
    hostile = lemma(r"Let $t$ be <script>alert(1)</script>. Then \[t^2\ge t.\]", "lem:hostile")
    tamed("verify", write_note(tmp_path, TRUE + PROOF + FALSE + hostile), "--report", tmp_path / "report")
    files = {file.name: file.read_text(encoding="utf-8") for file in (tmp_path / "report").iterdir()}
    assert files.keys() == {"index.html", "errata.md"}
    assert all("A note" in text and "It is false for t" in text and "SGLD" not in text for text in files.values())
    assert "<script" not in files["index.html"]


def test_export_writes_what_is_proved(tamed, tmp_path):
    run = tamed("export", write_note(tmp_path, TRUE + FALSE + UNREAD), "--coq", tmp_path / "coq", "--json")
    assert [theorem["label"] for theorem in run.json["theorems"]] == ["lem:true"]
    assert [missing["label"] for missing in run.json["left_out"]] == ["lem:false", "lem:unread"]
    if shutil.which("coqc"):
        assert subprocess.run(["make", "-s"], cwd=tmp_path / "coq", capture_output=True).returncode == 0


def test_the_paper_with_no_profile_has_no_false_refutation(tamed, paper):
    claims = tamed("verify", paper.path, "--profile", "none", "--json").json["claims"]
    verdicts = {claim["id"]: claim["verdict"] for claim in claims if claim["kind"] == "theorem"}
    assert (len(verdicts), "refuted" in verdicts.values(), verdicts["lem:poly-increment"]) == (19, False, "proved")
