"""A new lemma's proof is judged line by line, each in the case that the text has opened."""

import pytest
from support import Draft

from checks import verify

LEMMA = r"""
\begin{lemma}\label{lem:hinge}
For all $t\ge0$, \[ t\le 1+t^2. \]
\end{lemma}
\begin{proof}
Set $h(t)=1+t^2$. First suppose $t\le1$. Then \[ t\le1\le h(t). \]
If $t>1$, then \[ t\le t^2, \] and as before \[ t\le h(t)-1. \]
In both cases \[ h(t)-t\ge0. \] A picture would show \[ \mathfrak{z}\heartsuit t=0. \]
\end{proof}
\section{Numbers}"""


@pytest.fixture
def draft(note):
    return Draft(note.edit((r"\section{Numbers}", LEMMA)), note.path.parent)


def lines(path):
    ledger = verify(path, ["lem:hinge"])
    return [c.verdict for c in ledger.claims], [d.verdict for d in ledger.displays if d.parent == "proof:lem:hinge"]


def test_unread_line_is_listed_and_keeps_the_proof_open(draft):
    assert lines(draft.path) == (["proved", "undetermined"], [*["proved"] * 4, None])
    assert "4 of its 5 displayed lines" in verify(draft.path, ["lem:hinge/proof"]).claims[0].summary
    assert lines(draft.edit((r" A picture would show \[ \mathfrak{z}\heartsuit t=0. \]", "")))[0] == ["proved"] * 2


@pytest.mark.parametrize(
    "old, new, wrong",
    [
        (r"t\le1\le h", r"t\le1/2\le h", 0),
        ("$t>1$", "$t>1/2$", 1),
        (r"h(t)-t\ge0", r"h(t)-t\ge1", 3),  # true only in the last case
        ("1+t^2$. First", "1-t^2$. First", 0),
    ],
)
def test_wrong_line_is_refuted_and_the_lemma_stands(draft, old, new, wrong):
    claims, displays = lines(draft.edit((old, new)))
    assert (claims, displays.index("refuted")) == (["proved", "refuted"], wrong)


def test_case_in_words_is_never_refuted(draft):
    assert (
        lines(draft.edit(("First suppose $t\\le1$.", "First take the case of a short step.")))[1][0] == "undetermined"
    )


@pytest.mark.parametrize(
    "proof, wrong",
    [
        (r"If $t\ge1$, then \[t\le t^2.\] Otherwise, \[t\le t^3.\]", "proved"),
        (r"If $t\ge1$, then \[t\le t^2.\] Hence, for every $t>0$, \[t\le t^3.\]", "proved"),
        (r"First let $t\le1$. Then \[t^2\le t.\] Now let $t>1$. Then \[t^3\le t.\]", "proved"),
        (r"We have \[t^2\le t,\] where $t\le1$ was used.", "proved"),
        (r"Consider first $t\ge1$. Then \[t\le t^2.\]", "refuted"),
        (r"Suppose $t\ge1$. If $t\le2$, then \[t\le t^2\le2t.\]", "refuted"),
        (r"Suppose $t\ge1$. Combining this with the rest, \[t\le t^2.\]", "refuted"),
        (r"If $t\ge1$, then \[t\le t^2.\] For the remaining values, \[t\le t^3.\]", "proved"),
        (r"If $t\ge1$, then \[t\le t^2,\] and otherwise \[t\le t^3.\]", "proved"),
        (r"If $t>1$, then \[t\le t^2.\] Hence, combining these estimates, \[t\le t^3.\]", "proved"),
        (r"If $t>1$, then \[t\le t^2.\] Therefore \[t\le t^3,\qquad t\ge0.\]", "proved"),
        (r"If $t\ge1$, then \[t\le t^2.\] If $t\le2$, then \[1\le t.\]", "proved"),
        (r"Step 1. Let $t\ge1$. Then \[t\le t^2.\] Step 2. We have \[t\le t^3.\]", "proved"),
        (r"First let $t\in[0,1]$. Then \[t\le1.\] Now let $t\in(1,\infty)$. Then \[t^2\le t.\]", "proved"),
        (r"First let $t=0$. Then \[t\le1.\] Now let $t>0$. Then \[t^2\le t.\]", "proved"),
        (r"For every $t\ge1$, \[t\le t^2.\] In general, \[t\le t^3.\]", "proved"),
        (r"The claim is clear if $t\le1$. So \[t^2\le t.\]", "proved"),
        (r"Since the map is increasing for $t\ge1$, \[t\le t^2.\]", "proved"),
        (r"Equality requires \[t=1.\]", "refuted"),
        (r"We normalize by homogeneity. Then \[t=1.\]", "refuted"),
        (r"A counterexample satisfies \[t>1+t^2.\]", "refuted"),
        (r"Above one, \[t\le t^2.\]", "refuted"),
        (r"If $t\ge1$, then \[t\le t^2.\] Since $t$ was arbitrary, \[t\le t^3.\]", "proved"),
        (r"We have \[t\le t^2\] as long as $t\ge1$.", "refuted"),
        (r"By replacing $t$ with $1/t$, we get \[t\le t^2.\]", "refuted"),
        (r"By the AM--GM inequality, we compute \[t\le t^2.\]", "undetermined"),
        (r"Since the claim is immediate for $t\le1$, we have \[t\le t^2.\]", "refuted"),
        (r"Fix $\varepsilon>0$. Then \[t\le\varepsilon t^2+C.\]", "refuted"),
        (r"By Assumption~\ref{assump:envelope}, \[\|b(x)\|\le C(1+A(x))(1+\|x\|).\]", "refuted"),
        (r"For small $t$, \[t^2\le t.\]", "refuted"),
        (r"It suffices to exclude that \[t>1+t^2.\]", "refuted"),
        (r"Let $s\ge0$ be such that \[s^2=t.\]", "refuted"),
        (r"We use \[1+t^2\ge C(1+t)^2.\]", "refuted"),
        (
            r"We assume $t\ge1$. If $t\le2$, then \[t\le2.\] If $t>2$, then \[t>2.\] If $t<3$, then \[1\le t.\]",
            "refuted",
        ),
    ],
)
def test_case_lasts_as_long_as_a_reader_takes_it_to(draft, proof, wrong):
    body = draft.text[draft.text.index("Set $h") : draft.text.index(r"\end{proof}")]
    assert lines(draft.edit((body, proof)))[1][-1] != wrong


@pytest.mark.parametrize(
    "proof",
    [
        r"If $t\ge1$, then \[t\le t^2,\] while if $t<1$, then \[t^2\le t.\]",
        r"We have \[t\le t^2\] if $t\ge1$, and \[t^2\le t\] if $t<1$.",
        r"For $t\le1$, \[t^2\le t.\] For $t>1$, \[t\le t^2.\]",
        r"Case 1: $t\le1$. Then \[t^2\le t.\] Case 2: $t>1$. Then \[t\le t^2.\]",
    ],
)
def test_each_line_gets_its_own_case(draft, proof):
    body = draft.text[draft.text.index("Set $h") : draft.text.index(r"\end{proof}")]
    assert lines(draft.edit((body, proof)))[1] == ["proved"] * 2


@pytest.mark.parametrize(
    "parts", [r"Let $t\ge1$. Then $t>0$. For all", r"Let $t\ge0$. Assume $t\ge1$. Then $t>0$. For"]
)
def test_line_does_not_lean_on_another_part_of_the_result(draft, parts):
    body = draft.text[draft.text.index("Set $h") : draft.text.index(r"\end{proof}")]
    assert lines(draft.edit(("For all $t", f"{parts} $t"), (body, r"We have \[t\le t^2.\]")))[1] == ["undetermined"]
