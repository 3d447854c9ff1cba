"""Each construction of the grammar, in a true lemma that is proved, and in a false twin that is refuted."""

import pytest
from notes import block, lemma, outcome, statement_in

from checks.reading.english.lexicon import standard_lexicon
from checks.reading.scope.descriptions import _template

SMALL = block("assumption", "small", r"We have $t\le1$.")
POSITIVE = block("assumption", "positive", r"We have $t\ge0$.")
IDLE = block("assumption", "idle", r"We have $s\ge0$.")

# The lemma with "@" where its twins differ, the true filling, and the false one.
TWINS = {
    "let": (r"Let $t\ge@$. Then $t^2\ge t$.", "1", "0"),
    "if": (r"If $t\ge@$, then $t^2\ge t$.", "1", "0"),
    "whenever": (r"We have $t^2\ge t$ whenever $t\ge@$.", "1", "0"),
    "provided": (r"\[ t^2\ge t, \] provided that $t\ge@$.", "1", "0"),
    "for all, before": (r"For all $t\in[0,@]$, $t^2\le t$.", "1", "2"),
    "for all, after": (r"\[ t^2\le t\quad\text{for all } t\in[0,@]. \]", "1", "2"),
    "a range after a comma": (r"\[ t^2\le t,\qquad 0\le t\le@. \]", "1", "2"),
    "a range in parentheses": (r"\[ t^2\le t\qquad(0\le t\le@). \]", "1", "2"),
    "on an interval": (r"On the interval $0\le t\le@$, $t^2\le t$.", "1", "2"),
    "here": (r"We have $t^2\ge t$. Here $t\ge@$.", "1", "0"),
    "where": (r"Let $t>0$. Then $s\ge t$, where $s=@t$.", "2", "0.5"),
    "an adjective": (r"Let $t$ be a @ real number. Then $t^3\ge0$.", "nonnegative", "nonzero"),
    "a plural": (r"Let $a$ and $b$ be @ numbers. Then $a+b>0$.", "positive", "nonnegative"),
    "a comparison in words": (r"If $t$ is at @ $1$, then $t^3\ge1$.", "least", "most"),
    "a modifier": (r"For every positive $t$ below $@$, $t^2\le t$.", "1", "2"),
    "exactly when": (r"For real $t$, we have $2t\le2$ exactly when $t\le@$.", "1", "0"),
    "there is": (r"There is $C>0$ such that for all $t\ge0$, $t^@\le C(1+t^2)$.", "1", "3"),
    "a generic constant": (r"For all $t\ge0$, $t^@\le C(1+t^2)$.", "1", "3"),
    "for some, in a hypothesis": (r"Suppose that for some $\delta>0$, $t\ge@\delta$. Then $t>0$.", "", "-"),
    "for some, in a conclusion": (r"For some $M>0$, we have $t^@\le M(1+t^2)$ for all $t\ge0$.", "1", "3"),
    "order of quantifiers": (
        "@",
        r"For every $a>0$ there is $C>0$ such that $at\le Ct$ for all $t\ge0$.",
        r"There is $C>0$ such that for every $a>0$, $at\le Ct$ for all $t\ge0$.",
    ),
    "a definition": (r"Define $g(t)=t^@$. Then $g(s)\ge0$ for all real $s$.", "2", "3"),
    "a named definition": (r"For the ridge penalty $g(v)=av^2$ with $a@0$, we get $g(v)\ge0$.", ">", "<"),
    "vectors": (r"For all $x,y\in\mathbb{R}^n$, $|x+y|^2\le@|x|^2+2|y|^2$.", "2", "1"),
    "moments": (
        r"Let $X$ be a random variable with mean zero and variance one. The second moment of $X$ is $@$.",
        "1",
        "2",
    ),
    "a property with its constant": (
        r"Let $f:\mathbb{R}\to\mathbb{R}$ be Lipschitz with constant $L>0$. "
        r"Then $|f(x)-f(y)|\le @|x-y|$ for all $x,y$.",
        "2L",
        r"\frac L2",
    ),
    "a property of the gradient": (
        r"Throughout, $f:\mathbb{R}^n\to\mathbb{R}$ is differentiable and its gradient is Lipschitz continuous with "
        r"constant $\beta>0$ in the Euclidean norm. || Any two points $x,y\in\mathbb{R}^n$ satisfy "
        r"$\|\nabla f(x)-\nabla f(y)\|\le@\|x-y\|$.",
        r"\beta",
        r"\frac\beta2",
    ),
    "standing": (r"Throughout, $0<h\le@$. || We have $h^2\le h$.", "1", "2"),
    "a definition in running text": (r"Write $g(t)=t^@$. || We have $g(s)\ge0$ for all real $s$.", "2", "3"),
    "a range replaces a standing one": (r"Throughout, $0<h\le1$. || For all $h\in(0,@]$, $h^2\le h$.", "1/2", "2"),
    "a citation": (SMALL + POSITIVE + r"|| Under Assumptions \ref{small} and \ref{positive}, $t^2\le @$.", "t", "t/2"),
    "a condition after a citation": (
        SMALL + r"|| Under Assumption \ref{small}, if $t\ge@$, then $t^2\le t$.",
        "0",
        "-1",
    ),
    "a run of citations": (
        SMALL + POSITIVE + IDLE + r"|| Under Assumptions \ref{small}@\ref{idle}, $t^2\le t$.",
        "--",
        ", ",
    ),
    "the setting of a lemma": (
        lemma(r"Let $t\ge@$. Then $t\ge0$.", "first") + r"|| In the setting of Lemma \ref{first}, $t^2\ge t$.",
        "1",
        "0",
    ),
    "items": (
        r"Let $t\ge0$. \begin{enumerate}\item If $t\le1$, then $t^2\le t$. \item If $t\ge@$, then $t^2\ge t$."
        r"\end{enumerate}",
        "1",
        "1/2",
    ),
    "a term of the author's": (
        r"We say that a number $t$ is tiny if $0\le t\le@$. || If $s$ is tiny, then $s^2\le s$.",
        "1",
        "2",
    ),
}


@pytest.mark.parametrize("text, true, false", TWINS.values(), ids=TWINS)
def test_true_is_proved_and_false_is_refuted(text, true, false, tmp_path):
    assert [outcome(tmp_path, text.replace("@", filling)) for filling in (true, false)] == ["proved", "refuted"]


READ_WHOLE = [
    r"Let $f:\mathbb{R}^n\to\mathbb{R}$ be convex and $L$-smooth. Then $f(y)\ge f(x)+\langle\nabla f(x),y-x\rangle$.",
    r"Let $f$ be $\mu$-strongly convex with minimizer $x^*$. Then $f(x)\ge f(x^*)+\frac\mu2\|x-x^*\|^2$ for all $x$.",
    r"Let $A$ be a positive definite $n\times n$ matrix. Then $\mathrm{tr}(A)\,\mathrm{tr}(A^{-1})\ge n^2$.",
    r"Let $X_1,\dots,X_n$ be independent copies of a random variable $X$ with mean $\mu$ and finite variance. "
    r"Then $\mathrm{Var}(\sum_{i=1}^nX_i)=n\mathrm{Var}(X)$.",
    r"If $Z$ is standard Gaussian, then $\mathbb{P}(Z\ge t)\le e^{-t^2/2}$ for every $t\ge0$.",
    r"Let $(a_k)$ be a sequence with $a_{k+1}\le a_k/2$. Then $a_k\le2^{-k}a_0$ for all integers $k\ge0$.",
    r"If $hy_0^2\le2$, then the forward Euler iterates $y_{n+1}=y_n-hy_n^3$ satisfy $|y_n|\le|y_0|$ for all $n$.",
    r"Near $t=0$, $\log(1+t)=t+O(t^2)$.",
    r"Suppose there are a function $A:\mathbb{R}\to[0,\infty)$ and a constant $L_A>0$ such that "
    r"\[A(x)\le L_A,\quad x\in\mathbb{R}.\] Then $A(0)\le L_A$.",
]


@pytest.mark.parametrize("words", READ_WHOLE)
def test_what_analysts_write_is_read_to_the_last_word(words, tmp_path):
    statement = statement_in(tmp_path, words)
    assert (bool(statement.reading), statement.unread) == (True, ())


def test_the_grammar_reads_every_meaning_in_the_lexicon():
    descriptions = {description for _, (description, _) in standard_lexicon().descriptions.entries}
    meanings = {
        text for d in descriptions for text in (d.means, d.alone, d.presumes, d.of_a_set, d.of_a_matrix) if text
    }
    assert len(meanings) > 50
    assert all(_template(text).parts for text in meanings)


def test_every_hypothesis_has_its_origin_and_place(tmp_path):
    (tmp_path / "tamed.toml").write_text("format = 1\nconventions = ['Let $d>0$.']\n")
    words = (
        "% tamed: Let $a>0$ and $e_1>0$. Under Assumption \\ref{b}, #1.\nHowever $a>0$ falls, \\[a+b+c_1+d+e_1>0.\\]"
    )
    body = "Throughout, $c_1>0$.\n" + block("assumption", "b", "We have $b>0$.") + lemma(words)
    found = {h.text: (h.origin, h.place.line) for h in statement_in(tmp_path, body).hypotheses}
    assert found == {
        "$a>0$": ("printed", 8),
        "$b>0$": ("cited", 4),
        "$c_1>0$": ("standing", 2),
        "$d>0$": ("convention", 2),
        "$e_1>0$": ("restated", 8),
    }
