"""An author edits a manuscript, and runs `tamed verify`."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from checks import lock, verify
from checks.paper.erratum import GENERAL_DRIFT, erratum_text
from checks.referee import outcomes

SHIFT, LEMMA, TABLE = (
    "prop:gradient-dependent-denominator-bias",
    "lem:effective-linear",
    "tab:envelope-range-diagnostic",
)
EXPANSION = r"-\lambda\operatorname{Var}(g) + O(\lambda^2)"
HARD, HYBRID = "Localized hard & $1.000$ & $50.0$ & $0.521$", "Hybrid & $1.000$ & $8.33$ & $0.515$"


def verdicts(ledger):
    return {claim.id: claim.verdict for claim in ledger.claims}


def problems(ledger):
    return [(change.status, change.name) for change in ledger.problems]


def test_stored_lock_opens_and_matches_its_manuscript(note):
    ledger = verify(note.path)
    assert ledger.changes == ()
    assert [verdicts(ledger)[id] for id in (SHIFT, LEMMA, TABLE)] == ["proved", "proved", "supported"]


@pytest.mark.parametrize(
    "old, new, claim, at",
    [
        (r"= -\lambda", r"= \lambda", SHIFT, r"\label{eq:variance"),
        (r"O(\lambda^2)", r"O(\lambda^3)", SHIFT, r"\label{eq:variance"),
        (r"C\eta^{1-\alpha}", r"C\eta", LEMMA, r"\label{eq:effective"),
        (r"C_A (1+A(x))", r"C_A (1+A(x))^2", LEMMA, r"\label{eq:effective"),
        ("8.33", "8.35", TABLE, "Hybrid &"),
        ("R=100", "R=150", TABLE, "Hybrid &"),
    ],
)
def test_wrong_edit_is_refuted_at_its_line(tamed, note, old, new, claim, at):
    run = tamed("verify", note.edit((old, new)))
    assert run.status == 1
    assert f"\n{note.line(at)}: broken: " in run.out
    assert [name for status, name in problems(verify(note.path)) if status == "broken"] == [claim]
    assert "printed:" in run.out or "printed 8.3" in run.out


@pytest.mark.parametrize(
    "edits",
    [
        [(EXPANSION, r"O(\lambda^2) + \lambda(\mu^2 - \E[g^2])")],
        [(r"O(\lambda^2)", r"\lambda^2(\E[g^3]-\mu^3) + O(\lambda^3)"), ("g^3<", "g^4<")],
        [(r"C\eta^{1-\alpha}(1+\|x\|)", r"C\sqrt{\eta}(1+\|x\|^2)")],
        [("Then for all", "Then % or not\n  for\n all"), (r"\le ", r"\;\leq\;")],
        [
            (r"\section{Two", r"\setcounter{section}{6}\section{Two"),
            ("{lemma}\\label", "{proposition}\\label"),
            ("end{lemma}", "end{proposition}"),
        ],
        [("assump:envelope", "hyp:A"), ("eq:effective-linear", "eq:step"), (TABLE, "tab:steps")],
        [(HARD, "@"), (HYBRID, HARD), ("@", HYBRID)],
        [
            ("Intermediate step & Far-tail step", "Far-tail step & Intermediate step"),
            ("$50.0$ & $0.521$", "$0.521$ & 50"),
            ("$8.33$ & $0.515$", "$0.515$ & $8.33$"),
        ],
        [("R=100", "R=136"), ("8.33", "10.0")],
        [(r"Assumption~\ref", r"\Cref"), (r"\begin{lemma}", r"\begin{lemma}[Short steps]")],
        [("These notes are for tests.", "We thank our readers.")],
    ],
)
def test_correct_rewrite_passes(note, edits):
    ledger = verify(note.edit(*edits))
    assert problems(ledger) == []
    assert all(verdicts(ledger)[id].holds for id in (SHIFT, LEMMA, TABLE))


@pytest.mark.parametrize(
    "old, new, withheld",
    [
        ("a positive random", "a random", SHIFT),
        ("g^3<", "g^2<", SHIFT),
        (EXPANSION, r"\Xi(g)", SHIFT),
        (r"$\alpha\in(0,1/2)$", r"$\alpha$ as you please", LEMMA),
        (r"Grant Assumption~\ref{assump:envelope}.", "", LEMMA),
        (r"1+\eta^\alpha A", r"2+\eta^\alpha A", "eq:tamed-drift"),
        (r"\frac{b(x)}{1+\eta^\alpha A_\eta(x)}", r"b^T_\eta(x)", "eq:tamed-drift"),
        ("We look at", "We do not look at", TABLE),
        ("$S=400$", "no threshold", TABLE),
    ],
)
def test_what_cannot_be_interpreted_needs_review_until_locked(note, old, new, withheld):
    ledger = verify(note.edit((old, new)))
    assert {status for status, _ in problems(ledger)} == {"review"}
    assert verdicts(ledger)[withheld] == "undetermined"
    assert problems(verify(note.path, [withheld]))
    lock(note.path)
    ledger = verify(note.path)
    assert (problems(ledger), verdicts(ledger)[withheld]) == ([], "undetermined")


def test_labels_and_downstream_claims_are_listed(tamed, note):
    extra = "\\begin{lemma}\\label{lem:extra}We have $1=2$.\\end{lemma}\n\\section{Numbers}"
    start, stop = note.text.index(r"\begin{proposition}"), note.text.index(r"\section{Numbers}")
    path = note.edit((note.text[start:stop], ""), ("lem:effective-linear", "lem:step"), ("There is a", "There is no"))
    out = tamed("verify", path).out
    assert "renamed from lem:effective-linear to lem:step" in out
    assert f"[{SHIFT}] is removed" in out
    assert LEMMA in out.split("downstream:")[1]
    ledger = verify(note.edit((r"\section{Numbers}", extra)))
    assert (problems(ledger), ledger.unchecked) == ([("broken", "lem:extra")], ())


def test_lock_makes_a_finding_known_but_not_a_second_one(tamed, note):
    wrong = ("8.33", "9.33")
    assert tamed("lock", note.edit(wrong)).status == 0
    first = note.lock.read_bytes()
    run = tamed("verify", note.path)
    assert (run.status, "printed 9.33" in run.out, tamed("verify", note.path, "--strict").status) == (0, True, 1)
    assert tamed("lock", note.path).status == 0
    assert note.lock.read_bytes() == first
    assert "printed 0.615" in str(verify(note.edit(wrong, ("0.515", "0.615"))).problems[0])
    assert [(c.status, c.name) for c in verify(note.edit()).changes if c.status == "fixed"] == [("fixed", TABLE)]
    note.lock.write_bytes(b"\xef\xbb\xbf" + first.replace(b"\n", b"\r\n"))
    assert problems(verify(note.edit(wrong))) == []


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "corrupt"),
        ("<<<<<<< HEAD", "corrupt"),
        ("[]", "corrupt"),
        ('{"format": 1, "claims": {}}', "corrupt"),
        ('{"format": 1, "claims": {"a": ["true"]}, "blocks": {}}', "corrupt"),
        ('{"format": 1, "claims": {}, "blocks": {"a": {"kind": 3}}}', "corrupt"),
        ('{"format": 3}', "newer"),
    ],
)
def test_bad_lock_is_an_error_and_is_left_alone(tamed, note, content, cause):
    note.lock.write_text(content)
    for command in ("verify", "lock"):
        run = tamed(command, note.path)
        assert (run.status, cause in run.err, run.err.count("\n"), note.lock.read_text()) == (2, True, 1, content)


def test_another_paper_gets_none_of_the_papers_checks(tamed, tmp_path):
    body = r"\begin{equation}\label{eq:generator}x=1\end{equation}\begin{equation}\label{eq:mine}y=2\end{equation}"
    (path := tmp_path / "other.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    run = tamed("verify", path)
    assert (run.status, "nothing was checked" in run.out) == (0, True)
    assert [item["claims"] for item in tamed("outline", path, "--json").json["items"]] == [[], []]


def test_outline_promises_only_the_checks_that_another_paper_gets(tamed, tmp_path):
    body = (
        r"\begin{lemma}\label{lem:mine}For all $t\ge0$,\begin{equation}\label{eq:mine}t^2\ge0.\end{equation}\end{lemma}"
    )
    path = tmp_path / "other.tex"
    path.write_text(rf"\documentclass{{article}}\newtheorem{{lemma}}{{Lemma}}\begin{{document}}{body}\end{{document}}")
    assert [claim["id"] for claim in tamed("verify", path, "--json").json["claims"]] == ["lem:mine"]
    assert [line.endswith("no check") for line in tamed("outline", path).out.splitlines()] == [False, True]
    assert [item["claims"] for item in tamed("outline", path, "--json").json["items"]] == [["lem:mine"], []]


def with_proof(note, proof):
    return note.edit((r"\end{lemma}", rf"\end{{lemma}}\begin{{proof}}{proof}\end{{proof}}"))


@pytest.mark.parametrize(
    "proof, words",
    [
        ("This is plain to see.", "Nothing in this proof was checked."),
        (r"We have \[\eta\le1.\]", "its lines were checked."),
    ],
)
def test_new_proof_is_called_checked_only_if_it_was(note, proof, words):
    (change,) = (c for c in verify(with_proof(note, proof)).changes if c.name == f"proof:{LEMMA}")
    assert change.message.endswith(words)


@pytest.mark.parametrize("line, status", [(r"\eta\le1", "fixed"), (r"\eta\le\Xi\star\eta", "review")])
def test_wrong_line_is_fixed_only_if_it_holds(note, line, status):
    assert verdicts(lock(with_proof(note, r"We have \[\eta\le\eta^2.\]")))[f"{LEMMA}/proof"] == "refuted"
    changes = verify(with_proof(note, rf"We have \[{line}.\]")).changes
    assert {change.status for change in changes} - {"noted"} == {status}


@pytest.mark.parametrize(
    "claim, old, new, status",
    [
        ("thm:sg-weak-consistency", r"\(-\eta_j\varepsilon", r"\(\eta_j\varepsilon", "fixed"),
        ("thm:sg-weak-consistency", r"\(-\eta_j\varepsilon", r"\(-\Xi\star\eta_j\varepsilon", "review"),
        ("thm:sg-weak-consistency", r"adds the centered term", r"brings along", "review"),
        ("prop:hybrid-moment-stability", r"(x)+\sqrt{2\eta}\xi .", r"(x)+\sqrt{2\eta/\beta}\xi .", "fixed"),
        ("prop:hybrid-moment-stability", r"(x)+\sqrt{2\eta}\xi .", r"(x)+\sqrt{2\eta}\star\xi .", "review"),
    ],
)
def test_published_slip_is_fixed_only_if_its_line_holds(paper, claim, old, new, status):
    changes = verify(paper.edit((old, new)), [f"{claim}/proof"]).changes
    assert {change.status for change in changes} - {"noted"} == {status}


def test_only_the_drift_theorem_covers_the_experiments(paper):
    claim, start = "prose:experiments-within-theory", r"\section{Numerical Experiments}"

    def with_result(result):
        return verify(paper.edit((start, rf"{result}{start} See~\ref{{new}}.")), [claim])

    idle = with_result(r"\begin{lemma}\label{new}For all $u\in\mathbb{R}$, $u^2\ge0$.\end{lemma}")
    assert (verdicts(idle)[claim], [c for c in idle.changes if c.name == claim]) == ("refuted", [])
    covered = with_result(erratum_text().replace(GENERAL_DRIFT, "new"))
    assert [change.status for change in covered.changes if change.name == claim] == ["fixed"]


def test_cache_survives_moved_lines_and_corruption(note, tmp_path, monkeypatch):
    monkeypatch.setenv("TAMED_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(outcomes, "_decided", outcomes._decided.__wrapped__)  # so that only the files remember
    first = verify(note.path, [SHIFT]).claims
    stored = {path: path.stat().st_ino for path in (tmp_path / "cache").glob("*/*")}
    (moved,) = verify(note.edit((r"\section{Two", "\n\\section{Before}\n\\section{Two")), [SHIFT]).claims
    assert (moved.number, moved.place.line) == ("2.3", first[0].place.line + 2)
    assert stored == {path: path.stat().st_ino for path in (tmp_path / "cache").glob("*/*")} != {}
    for path in stored:
        path.write_bytes(path.read_bytes().replace(b"proved", b"refute"))
    assert verify(note.edit(), [SHIFT]).claims == first
    monkeypatch.setenv("TAMED_CACHE", os.devnull)  # nothing can be written there
    assert verify(note.path, [SHIFT]).claims == first


def test_interrupted_write_leaves_the_old_file(note, monkeypatch):
    lock(note.path)
    before = {path: path.read_bytes() for path in note.path.parent.iterdir()}

    def interrupt(path, content):
        with path.open("wb") as file:
            file.write(content[:10])
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_bytes", interrupt)
    with pytest.raises(KeyboardInterrupt):
        lock(note.path)
    assert {path: path.read_bytes() for path in note.path.parent.iterdir()} == before


def test_paper_is_its_own_baseline(paper):
    ledger = verify(paper.path)
    assert (ledger.changes, ledger.unchecked) == ((), ())
    assert verdicts(ledger) == verdicts(verify())


@pytest.mark.parametrize(
    "old, new, fixed",
    [
        (
            r"stepsize is \(\eta=0.04\).",
            r"stepsize is \(\eta=0.04\), with \(\alpha=1/2\).",
            "tab:observable-denominator-coupling",
        ),
        (
            r"stepsize is \(\eta=0.04\).",
            r"stepsize is \(\eta=0.04\). We use \(A(x)=|x|^3\) and \(\alpha=0.5\).",
            "tab:batch-size-scaling",
        ),
        (r"0.322\pm0.021", r"0.431\pm0.011", "tab:fixed-eta-p-scan/hybrid"),
        (
            "\\frac{g(x,U)}{1+\\eta^\\alpha \\wide",
            "-\\frac{g(x,U)}{1+\\eta^\\alpha \\wide",
            "eq:random-denominator-centering-failure",
        ),
    ],
)
def test_suggested_fix_clears_its_finding(paper, old, new, fixed):
    ledger = verify(paper.edit((old, new)), [fixed])
    assert problems(ledger) == []
    assert ("fixed", fixed) in [(change.status, change.name) for change in ledger.changes]


@pytest.mark.parametrize(
    "edits",
    [
        [("Grant Assumption", "Grant the Assumption"), ("for all", "for every"), ("Let $g$ be", "Suppose that $g$ is")],
        [("There is a function", r"There exists~\cite{someone} a function")],
        [("We look at", "We now look at")],
    ],
)
def test_copy_edit_is_free(note, edits):
    before = verdicts(verify(note.path))
    ledger = verify(note.edit(*edits))
    assert (problems(ledger), verdicts(ledger)) == ([], before)


@pytest.mark.parametrize(
    "old, new", [("for all", "for some"), ("a positive", "a bounded"), ("There is a", "There is no")]
)
def test_change_of_meaning_is_shown_word_by_word(note, old, new):
    (change, *_) = (c for c in verify(note.edit((old, new))).problems if c.words)
    assert f"{{+{new.split()[-1]}+}}" in change.words


def test_rewording_hides_no_wrong_cell_even_through_a_lock(tamed, note):
    note.edit(("8.33", "9.33"), ("We look at", "We do not look at"))
    assert tamed("lock", note.path).status == 0
    assert (verdicts(verify(note.path))[TABLE], tamed("verify", note.path, "--strict").status) == ("refuted", 1)


def test_author_vouches_for_words_and_for_nothing_else(tamed, note):
    reworded = ("We look at", "We do not merely glance but look at")
    (change,) = verify(note.edit(reworded)).problems
    assert (verdicts(verify(note.path))[TABLE], tamed(*shlex.split(change.command)[1:]).status) == ("undetermined", 0)
    (claim,) = (c for c in verify(note.path).claims if c.id == TABLE)
    assert (claim.verdict, "author's word" in claim.scope) == ("supported", True)
    assert tamed("lock", note.path).status == 0
    assert verdicts(verify(note.path))[TABLE] == "supported"
    assert verdicts(verify(note.edit((reworded[0], "We never look at"))))[TABLE] == "undetermined"
    stored = note.lock.read_bytes()
    for label, edit in (("nowhere", reworded), (SHIFT, ("g^3<", "g^2<"))):
        run = tamed("lock", note.edit(edit), "--same-meaning", label)
        assert (run.status, run.err.count("\n"), note.lock.read_bytes()) == (2, 1, stored)


def test_false_formula_beside_unreadable_words_is_refuted(tamed, paper):
    words = (r"Let \(g>0\) be a one-dimensional", r"Picture \(g>0\) as a one-dimensional")
    assert verify(paper.edit(words), [SHIFT]).claims[0].verdict == "undetermined"
    wrong = (r"=-\lambda\operatorname{Var}(g)", r"=\lambda\operatorname{Var}(g)")
    assert verify(paper.edit(words, wrong), [SHIFT]).claims[0].verdict == "refuted"


def test_errata_in_an_author_s_words_keep_their_verdicts(paper, paper_path):
    patch = paper_path.with_name("cases") / "errata.patch"
    if not patch.exists() or not shutil.which("patch"):
        pytest.skip("the errata or `patch` are missing")
    subprocess.run(["patch", "--silent", paper.path, patch], check=True)
    lock(paper.path, same_meaning=["all"])
    ledger = verify(paper.path)
    held = [id for id, verdict in verdicts(verify()).items() if verdict.holds]
    assert problems(ledger) == []
    assert len([id for id in held if id not in verdicts(ledger) or not verdicts(ledger)[id].holds]) <= 3


def test_note_goes_when_its_text_is_revised(paper):
    notes = [
        verify(paper.edit(*edits), ["assump:poly-lip"]).notes for edits in ([], [(r"_{\op}\le L(", r"_{\op}\le 2L(")])
    ]
    assert [len(found) for found in notes] == [1, 0]


def test_a_display_that_was_not_selected_says_so(note):
    reasons = {display.parent: display.reason for display in verify(note.path, [LEMMA]).displays}
    assert (reasons[LEMMA], reasons[SHIFT]) == ("The checker accepted a proof of it.", "It was not selected.")
