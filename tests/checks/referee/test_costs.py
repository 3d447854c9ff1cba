"""What unread words, doubts and restatements cost a verdict."""

import pytest
from notes import block, claim_in, lemma, outcome, statement_in, write_note

from checks import read, verify
from theory.errors import InputError

COSTS = {
    "a proof needs no unread hypothesis": (r"Let $t\ge1$, and let $s$ be wobbly. Then $t^2\ge t$.", "proved"),
    "an unread hypothesis may exclude a witness": (r"Let $t>0$ be wobbly. Then $t^2\ge t$.", "probably false"),
    "unread words may widen their conjunct": (r"Let $t\ge1$ on Sundays. Then $t^2\ge t$.", "probably false"),
    "a closing remark": (r"Let $t\ge1$. Then $t^2\ge t$. Hence squares are big.", "proved"),
    "an unread conclusion": (r"Let $t\ge1$. Then $t^2\ge t$. Moreover, $t$ wobbles.", "undetermined"),
    "the conclusions that are read": (r"Let $t\ge0$. Then $t^2\ge t$. Moreover, $t$ wobbles.", "refuted"),
    "a denial": (r"Let $t\ge1$. It is false that $t^2\ge t$.", "undetermined"),
    "unread setting, true": (r"Throughout, $t$ wobbles. || We have $t^2\ge0$.", "undetermined"),
    "unread setting, false": (r"Throughout, $t$ wobbles. || We have $t^2\ge t$.", "probably false"),
    "unread setting on another name": (r"Throughout, $s$ wobbles. || For all $t>0$, $t^2\ge t$.", "refuted"),
    "unread setting on everything, true": (r"From now on all is wobbly. || For all $t$, $t^2\ge0$.", "proved"),
    "unread setting on everything": (r"From now on all is wobbly. || For all $t$, $t^2\ge t$.", "probably false"),
    "commentary": (r"Note how $t$ wobbles. || For all $t>0$, $t^2\ge t$.", "refuted"),
    "a word of scope in commentary": (r"These facts serve in the rest of the course. || If $t>0$, $t>1$.", "refuted"),
    "commentary that is all we know": (r"Only $t\ge1$ matters to us. || We have $t^2\ge t$.", "undetermined"),
    "a vague noun": (r"Let $a<b$, and let $m>0$ be an average. Then $m\le b$.", "undetermined"),
    "a function that nothing declares": (r"For all $t>0$, $R(t)\le1$.", "undetermined"),
    "an uncited assumption": (block("assumption", "a", r"We have $t^3\ge1$.") + r"|| We have $t>0$.", "undetermined"),
    "hypotheses that contradict": (r"Let $t\ge2$, and assume that $t\le1$. Then $t=7$.", "undetermined"),
    "a constant torn two ways": (
        r"There is $C>0$ such that for all $t>0$, $2t\le Ct$ and $Ct\le t$.",
        "undetermined",
    ),
    "another recursion in commentary": (
        r"Let $w_{k+1}=w_k$. Now add some drift, which gives $w_{k+1}=w_k+1$. || We have $w_1=w_0$.",
        "undetermined",
    ),
}


@pytest.mark.parametrize("body, expected", COSTS.values(), ids=COSTS)
def test_cost(body, expected, tmp_path):
    assert outcome(tmp_path, body) == expected


def test_an_unread_sentence_says_where_and_what_to_do(tmp_path):
    summary = claim_in(tmp_path, "Let $t>0$.\nThen $t$ wobbles a lot.").summary
    assert summary.endswith("note.tex:4: stopped at 'wobbles a lot'. Reword it, or add a line `% tamed: …`.")


def test_a_closing_remark_is_said_to_be_unchecked(tmp_path):
    assert "squares are big' are not checked" in claim_in(tmp_path, COSTS["a closing remark"][0]).summary


TUMBLES = r"Whichever way the positive $t$ tumbles, \[ t^2+1\ge @t. \]"


@pytest.mark.parametrize("factor, expected", [("2", "proved"), ("3", "refuted")])
@pytest.mark.parametrize("where", ["comment", "settings"])
def test_a_restatement_never_copies_the_conclusion(factor, expected, where, tmp_path):
    words = TUMBLES.replace("@", factor)
    if where == "comment":
        words = f"% tamed: Let $t>0$. Then #1.\n{words}"
    else:
        (tmp_path / "tamed.toml").write_text(
            "[[restatement]]\nwords = 'Whichever way the positive $t$ tumbles, #1.'\nmeans = 'Let $t>0$. Then #1.'\n"
        )
    claim = claim_in(tmp_path, words)
    assert (claim.verdict, "rests on what is restated at" in claim.scope) == (expected, True)


def test_a_hypothesis_that_a_restatement_supplies_is_added(tmp_path):
    claim = claim_in(tmp_path, "% tamed: Let $t\\ge1$. Then #1.\nFor big $t$, \\[t^2\\ge t.\\]")
    assert (claim.verdict, claim.given) == ("proved", "given t ≥ 1")


def test_a_display_that_a_restatement_leaves_out_is_unread(tmp_path):
    assert outcome(tmp_path, "% tamed: Then #1.\nWobbling, \\[t^2\\ge0\\] and \\[t^2\\ge t.\\]") == "undetermined"


def test_skip_makes_commentary_and_the_verdict_says_so(tmp_path):
    claim = claim_in(tmp_path, "% tamed: skip\nThroughout, $t$ wobbles. || We have $t^2\\ge0$.")
    assert (claim.verdict, "restated at" in claim.scope) == ("proved", True)


def test_a_stale_restatement_is_not_used(tmp_path):
    (tmp_path / "tamed.toml").write_text("[[restatement]]\nwords = 'For big $t$, #1.'\nmeans = 'If $t>1$, #1.'\n")
    path = write_note(tmp_path, r"For tiny $t$, \[t^2\ge t.\]")
    assert (verify(path).claims[0].verdict, [place.line for place in read(path).stale]) == ("undetermined", [1])


def test_a_convention_is_added_until_the_manuscript_gives_a_range(tmp_path):
    (tmp_path / "tamed.toml").write_text("conventions = ['Let $t\\ge1$.']\n")
    assert claim_in(tmp_path, r"We have $t^2\ge t$.").given == "given t ≥ 1"
    assert outcome(tmp_path, r"Throughout, $t>0$. || We have $t^2\ge t$.") == "refuted"


@pytest.mark.parametrize(
    "settings, cause",
    [
        ("conventions = ['Let $t$ wobble.']", "tamed.toml:1: a convention cannot be read: stopped at 'wobble'"),
        ("conventions = 'Let $t>0$.'", "conventions must be a list"),
        ("[[restatement]]\nwords = 'One.'", "takes the keys words and means"),
        ("[[restatement]]\nwords = 'One. Two.'\nmeans = 'skip'", "must be one sentence"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause, tmp_path):
    (tmp_path / "tamed.toml").write_text(settings)
    with pytest.raises(InputError, match=cause):
        statement_in(tmp_path, r"We have $t^2\ge0$.")


@pytest.mark.parametrize("stage", ["checks.reading.text.read_result", "checks.ledger.manuscripts.judge_result"])
def test_a_fault_of_ours_costs_one_result(stage, tmp_path, monkeypatch):
    module, _, name = stage.rpartition(".")
    original = getattr(__import__(module, fromlist=[name]), name)

    def faulty(*arguments):
        if any(getattr(argument, "label", "") == "bad" for argument in arguments):
            raise KeyError("oops")
        return original(*arguments)

    monkeypatch.setattr(stage, faulty)
    bad, good = verify(write_note(tmp_path, lemma(r"$t^2\ge0$.", "bad") + lemma(r"$t^2\ge0$."))).claims
    assert (bad.verdict, "internal error of ours" in bad.summary, good.verdict) == ("undetermined", True, "proved")
