"""The model-labelled edits of the paper that stand beside it, where they exist."""

import json
from pathlib import Path

import pytest

from checks import read_manuscript, verify
from checks.paper.erratum import GENERAL_DRIFT, erratum_text

CASES = Path(__file__).parents[4] / "shared" / "cases" / "edits.json"
EDITS = json.loads(CASES.read_text(encoding="utf-8")) if CASES.exists() else []
ALLOWED = {
    "refuted": {"refuted"},
    "not accepted": {"refuted", "undetermined"},
    "holds": {"proved", "certified", "supported"},
    "not refuted": {"proved", "certified", "supported", "undetermined"},
}


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit["name"])
def test_edit_gets_its_verdict(paper, edit):
    path, expect = paper.edit(*edit["pairs"]), edit["expect"]
    if expect in ALLOWED:
        ledger = verify(path, [edit["claim"]])
        (claim,) = (claim for claim in ledger.claims if claim.id == edit["claim"])
        assert claim.verdict in ALLOWED[expect], claim.summary
        assert ledger.problems or expect in ("holds", "not refuted")
        return
    ledger = verify(path)
    assert bool(ledger.problems) == (expect == "fails") or expect == "same verdicts", ledger.problems
    now, then = ({claim.id: claim.verdict for claim in found.claims} for found in (ledger, verify()))
    assert now == then or expect == "fails"


def test_displays_are_decided_or_listed_as_unread(paper):
    displays = verify(paper.path).displays
    decided = [d for d in displays if d.verdict not in (None, "undetermined")]
    assert len(displays) == sum(block.kind == "equation" for block in read_manuscript(paper.path).blocks)
    assert len(decided) >= 135
    assert sum(d.parent.startswith("proof:") for d in decided) >= 65
    assert next(d for d in displays if d.name == "eq:weak-conv").verdict is None


@pytest.mark.parametrize(
    "id, slip, mended",
    [
        ("prop:hybrid-moment-stability/proof", r"\sqrt{2\eta}\xi", r"\sqrt{2\eta/\beta}\xi"),
        ("thm:sg-weak-consistency/proof", r"-\eta_j\varepsilon_{\eta_j}(x,U)", r"\eta_j\varepsilon_{\eta_j}(x,U)"),
    ],
)
def test_slip_in_a_proof_is_found_by_reading(paper, id, slip, mended):
    (claim,) = verify(paper.path, [id]).claims
    line = int(paper.line(slip).rsplit(":", 1)[1])
    assert (claim.verdict, line - claim.place.line < 4, claim.place.line <= line) == ("refuted", True, True)
    assert verify(paper.edit((slip, mended)), [id]).claims[0].verdict != "refuted"


@pytest.mark.parametrize(
    "label, old, new",
    [
        ("lem:hybrid-step-control", r"  \le \eta\|b(x)\|", r"\le\eta^2\|b(x)\|"),  # after a case that it excludes
        ("thm:sg-stationary-error-decomposition", r"(x,U)" "\n" r"  +\sqrt{2", r"(x,U)/2+\sqrt{2"),  # only with noise
    ],
)
def test_false_line_has_a_witness(paper, label, old, new):
    assert verify(paper.edit((old, new)), [f"{label}/proof"]).claims[0].verdict == "refuted"


def test_drift_theorem_passes_when_pasted(paper):
    after = "Before stating the weak consistency result"
    ledger = verify(paper.edit((after, f"{erratum_text()}\n{after}")))
    assert [str(problem) for problem in ledger.problems] == []
    assert [c.verdict for c in ledger.claims if c.id.startswith(GENERAL_DRIFT)] == ["proved", "proved"]
    wrong = erratum_text().replace("p<r+2", r"p\le r+3")
    assert verify(paper.edit((after, f"{wrong}\n{after}")), [GENERAL_DRIFT]).claims[0].verdict == "refuted"


@pytest.mark.parametrize("function", [r"\bar A(x)", r"\bar A"])
def test_assumed_continuity_gives_the_invariant_law(paper, function):
    id, before = "prop:hybrid-moment-stability/invariant-laws", "Suppose the computable envelope"
    assert verify(paper.path, [id]).claims[0].verdict == "undetermined"
    path = paper.edit((before, f"Assume that ${function}$ is continuous. {before}"))
    assert verify(path, [id]).claims[0].verdict == "proved"


def lemma(words):
    return "We also need the same", rf"\begin{{lemma}}\label{{lem:new}} {words} \end{{lemma}} We also need the same"


@pytest.mark.parametrize(
    "id, pairs",
    [
        ("lem:new", [lemma(r"There exist $C,K>0$ such that \[2K\le C.\] Moreover, \[2C\le K.\]")]),
        ("lem:new", [lemma(r"Let $t\ge1$ and assume $2t<1$. Then \[t^2\le t.\]")]),
        (
            "lem:new",
            [
                ("We also need", r"From now on we assume that $\|b(x)\|\le1$. We also need"),
                lemma(r"We have \[\|b^T_\eta(x)\|\le1.\]"),
            ],
        ),
        (
            "lem:effective-linear/proof",
            [("\\le C\\eta^{1-\\alpha}(1+\\|x\\|).", r"\le C_A\eta^{1-\alpha}(1+\|x\|)/2.")],
        ),
        (
            "lem:effective-linear",
            [
                (r"for every \(\eta\in(0,1]\),", r"for a bounded drift and every \(\eta\in(0,1]\),"),
                (r"\le C\eta^{1-\alpha}(1+\|x\|),\qquad x", r"\le C\eta,\qquad x"),
            ],
        ),
    ],
    ids=["constants in a circle", "vacuous", "running text", "a hypothesis's constant", "narrowed in words"],
)
def test_edit_is_left_to_the_author(paper, id, pairs):
    ledger = verify(paper.edit(*pairs), [id])
    assert (ledger.claims[0].verdict, bool(ledger.problems)) == ("undetermined", True)


@pytest.mark.parametrize(
    "words, wrong",
    [
        (
            r"Let $t\ge0$. \begin{enumerate}\item Suppose $t\ge1$. Then $t\le t^2$. \item $t\le t^3$.\end{enumerate}",
            "proved",
        ),
        (r"Let $t\ge0$. (a) Assume $t\ge1$. Put $s=t^2$. Then $t\le s$. (b) Also, $t\le t^3$.", "proved"),
        (r"Under \ref{assump:envelope}, $A(x)\ge0$. Under \ref{assump:poly-lip}, $A(x)\le C(1+\|x\|^r)$.", "proved"),
        (r"Let $s,t\ge0$. Assume $s\le t$. Then $s^2\le t^2$. Assume $t\le s$. Then $s^2\le t^2$.", "proved"),
        (
            r"Let $t\ge0$. Assume that \begin{itemize}\item $t\le2$. \item $t\ge1$.\end{itemize} Then $t\le t^2$.",
            "refuted",
        ),
    ],
)
def test_each_part_of_a_result_has_its_own_hypotheses(paper, words, wrong):
    assert verify(paper.edit(lemma(words)), ["lem:new"]).claims[0].verdict != wrong


def test_hypothesis_in_plain_words_needs_review(paper):
    words = ("We also need", "In what follows all drifts are bounded by one. We also need")
    assert verify(paper.edit(words, lemma(r"We have $\|b(x)\|\le1$.")), ["lem:new"]).claims[0].verdict == "undetermined"
    assert verify(paper.edit(("We now define the exact", words[1] + " the exact"))).problems


@pytest.mark.parametrize(
    "old, new, is_free",
    [
        (r"Under Assumption~\ref{assump:envelope}, for", r"Let Assumption~\ref{assump:envelope} hold. Then for", True),
        (r"every \(\eta\in(0,1]\)", r"all \(0<\eta\le1\)", True),
        (r"Since \(1+\eta^\alpha A(x)", r"Clearly, since \(1+\eta^\alpha A(x)", True),
        (r"every \(\eta\in(0,1]\)", r"all \(0<\eta<1\)", False),
        (r"Since \(1+\eta^\alpha A(x)", r"Unless \(1+\eta^\alpha A(x)", False),
    ],
)
def test_block_that_reads_as_published_needs_no_review(paper, old, new, is_free):
    assert bool(verify(paper.edit((old, new)), ["lem:effective-linear"]).problems) != is_free


@pytest.mark.parametrize(
    "old, new",
    [(r"\mid x", r"\,|\,x"), (r"\,\mathrm{d}", r"\,d"), (r"^\top", r"^{\mathsf T}"), (r"\eqref{", r"Eq.~\eqref{")],
)
def test_habit_of_typesetting_is_no_change(paper, old, new):
    assert not verify(paper.edit((old, new))).changes


@pytest.mark.parametrize("line, verdict", [(r"2t\le1+t^2", "proved"), (r"t\le t^2", "refuted")])
def test_proof_without_a_display_is_judged(paper, line, verdict):
    old, new = lemma(r"For all $t\ge0$, $t\le1+t^2$.")
    proof = rf"\end{{lemma}} \begin{{proof}} We have ${line}$. \end{{proof}}"
    ledger = verify(paper.edit((old, new.replace(r"\end{lemma}", proof))), ["lem:new/proof"])
    assert (ledger.claims[0].verdict, len(ledger.problems)) == (verdict, verdict == "refuted")


def test_rewording_of_a_proof_does_not_hide_its_slip(paper):
    path = paper.edit((r"\(A_\eta^{c_s,1}\), write", r"\(A_\eta^{c_s,1}\), we abbreviate"))
    assert verify(path, ["prop:hybrid-moment-stability/proof"]).claims[0].verdict == "refuted"


@pytest.mark.parametrize("remainder", [r"\eta^2", r"\lambda\eta", r"\lambda^2+\mu^2", r"\E g^3"])
def test_remainder_in_another_variable_hides_no_wrong_sign(paper, remainder):
    old, new = r"=-\lambda\operatorname{Var}(g)+O(\lambda^2)", rf"=\lambda\operatorname{{Var}}(g)+O({remainder})"
    assert not verify(paper.edit((old, new)), ["2.1"]).claims[0].verdict.holds


@pytest.mark.parametrize(
    "words, verdict",
    [
        (r"Under \ref{assump:envelope}, \[\sup_{\eta>0}\eta\|b^T_\eta(x)\|\le C(1+\|x\|).\]", "refuted"),
        (r"Under \ref{assump:envelope}, as $\eta\to\infty$, \[\eta b^T_\eta(x)=O(1).\]", "undetermined"),
        (r"As $q\downarrow0$, \[1/q=O(1).\]", "undetermined"),
        (r"For all $x$, \[\Lgen V_2(x)=2\langle x,b(x)\rangle+2d/\beta.\]", "proved"),
        (r"For all $x$, \[\Delta V_2(x)=2.\]", "refuted"),
        (
            r"Assume all integrals are finite. Then \[\E\langle\xi,\zeta(x,U)\rangle^2=\E\|\zeta(x,U)\|^2.\]",
            "undetermined",
        ),
    ],
)
def test_new_lemma_keeps_its_own_range_and_dimension(paper, words, verdict):
    assert verify(paper.edit(lemma(words)), ["lem:new"]).claims[0].verdict == verdict


def test_supremum_over_all_steps_is_not_proved(paper):
    path = paper.edit((r"\sup_{0<\eta\le\eta_0}\int \|x\|^q", r"\sup_{\eta>0}\int \|x\|^q"))
    assert not verify(path, ["thm:invariant-measure"]).claims[0].verdict.holds


@pytest.mark.parametrize(
    "proof, verdict, passes",
    [
        (r"Since $1+t\ge1$, \[t\le1+t^2.\]", "proved", True),
        (r"Put $s=t^2$. Then $s\ge0$, and so \[t\le1+t^2.\]", "proved", True),
        (r"If $t>1$, $t\le t^2$. In all cases \[t\le1+t^2.\]", "proved", True),
        (r"Since $1+t\le1$, \[t\le1+t^2.\]", "refuted", False),
        (r"If $t\le1$ then $t^2\le t$, while if $t>1$ then $t\le t^2$. So \[t\le1+t^2.\]", "undetermined", False),
        (r"Since $t\le t^2$, it is clear.", None, False),
    ],
)
def test_formula_in_the_text_of_a_new_proof_is_judged(paper, proof, verdict, passes):
    old, new = lemma(r"For all $t\ge0$, \[t\le1+t^2.\]")
    new = new.replace(r"\end{lemma}", rf"\end{{lemma}}\begin{{proof}}{proof}\end{{proof}}")
    ledger = verify(paper.edit((old, new)), ["lem:new"])
    assert (not ledger.problems) == passes
    assert verdict in (None, ledger.claims[-1].verdict)


@pytest.mark.parametrize(
    "old, new, is_free",
    [
        ("L_A", "M_A", True),
        ("c_S", "c_T", True),
        (r"\bar A", r"\widehat A", True),
        (r"\longrightarrow", r"\to", True),
        (r"b_0-m\|x\|^{r+2}", r"-m\|x\|^{r+2}+b_0", True),
        ("Young's inequality,", r"Young's inequality (see \cite{Mao2015}),", True),
        ("Y_0", "Y_1", False),
        ("+O", "+o", False),
        ("I_d", r"\Sigma_d", False),
        (r"\le b_0-m", r"<b_0-m", False),
        ("continuous and has", "continuous and hence has", False),
        (r"\(L>0\) and", r"\(L>0\) and hence", False),
        ("is not recomputed", "is recomputed", False),
    ],
)
def test_change_of_notation_passes_and_one_of_meaning_does_not(paper, old, new, is_free):
    assert bool(verify(paper.edit((old, new))).problems) != is_free
