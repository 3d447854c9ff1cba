"""A false lemma is never proved, and a true one never refuted, for the way in which its statement was built."""

import pytest
from notes import read_lemma

from checks.reading.statements.building import built
from checks.referee.results import judge_result
from theory.logic.printing import show_relation


def verdict_on(lemma):
    return judge_result(read_lemma(lemma)).verdict


RANDOM = "Let $X,Y$ be random variables. "
FALSE = {
    "an infinite mean on both sides": RANDOM
    + r"If $\mathbb{E}X^2\le\frac12\mathbb{E}X^2+1$, then $\mathbb{E}X^2\le2$.",
    "a mean below an infinite one": RANDOM + r"If $\mathbb{E}X^2\le\mathbb{E}Y^2$, then $\mathbb{E}X^2<\infty$.",
    "a mean that is bounded below": RANDOM + r"If $\mathbb{E}X^2\ge1$, then $\mathbb{E}X^2<\mathbb{E}X^2+1$.",
    "a field that nothing declares": RANDOM + r"If $\mathbb{E}X=0$, then $\mathbb{E}[X\mid\mathcal{F}]=0$.",
    "a series that diverges": r"We have $\sum_{k=1}^\infty k<\sum_{k=1}^\infty k+1$.",
    "an infinite supremum": r"We have $\sup_{x>0}x<\sup_{x>0}x+1$.",
    "a measure of any mass": r"We have $\int1\,d\mu=1$.",
    "a function that looks like a factor": r"We have $\Phi(a+b)+\Phi(a-b)=2\Phi(a+0)$.",
    "lists in superscripts": r"We have $x^{1,2}=x^{2,1}$.",
    "a next iterate": r"Let $x\in\mathbb{R}$ and $x^+=x-1$. Then $x^+\ge0$.",
    "a root that has a plus": r"Let $\lambda_+=-1$. Then $\lambda_+\ge0$.",
    "an exact link before a remainder": r"As $h\to0$, $0\le1=O(h)$.",
    "a small o": r"As $h\to0$, $h=o(h)$.",
    "a constant that depends on an exponent": r"Let $n\ge1$. Then $2^n\le Cn$.",
    "a constant at a point": r"Let $h>0$, $r:\mathbb{R}\to\mathbb{R}$ and $|r(h)|\le h$. Then $|r(h)|\le Ch^2$.",
    "a bound on a domain": r"Let $f:[0,1]\to\mathbb{R}$ satisfy $x-2\le f(x)\le c$ for all $x$. Then $c\ge x-2$.",
    "a constant beside a power": RANDOM + r"Let $h>0$ and $\mathbb{E}X^2\le h$. Then $\mathbb{E}X^2\le Ch^2$.",
    "a constant that counts steps": r"Let $\eta>0$ and let $k\ge0$ be an integer. Then $(1+\eta)^k\le C$.",
    "a complex number": r"Let $z\in\mathbb{C}$. Then $z^2\ge0$.",
    "a complex function": r"Let $f:\mathbb{R}\to\mathbb{C}$. Then $f(1)^2\ge0$.",
    "members of a group": r"Let $A,B\in G$. Then $AB=BA$.",
    "members of a set that is not read": r"Let $A,B\in M_n(\mathbb{R})$. Then $(A+B)^2=A^2+2AB+B^2$.",
    "an integer constant": r"There is an integer $K>0$ such that $2K=1$.",
    "a chain of inequations": r"Let $a,b,c\in\mathbb{R}$ with $a\ne b\ne c$. Then $a\ne c$.",
    "a chain with mixed signs": r"Let $a,b,c\in\mathbb{R}$ with $a\le b\ge c$. Then $a\le c$.",
    "division by zero": r"Let $x\in\mathbb{R}$. Then $x/x=1$.",
    "a negative base": r"Let $x\in\mathbb{R}$. Then $(x^2)^{1/2}=x$.",
    "zero to the power zero": r"Let $p\ge0$. Then $0^p=0$.",
    "a variable called e": r"Let $e>0$. Then $e>2$.",
    "matrices that do not commute": r"Let $A,B\in\mathbb{R}^{d\times d}$. Then $AB=BA$.",
}
TRUE = {
    "the imaginary unit": r"We have $i^2=-1$.",
    "the gamma function": r"We have $\Gamma(1+1)=1$.",
    "a negative part": r"Let $x\in\mathbb{R}$. Then $x=x_+-x_-$.",
    "a coordinate": r"Let $x\in\mathbb{R}^d$. Then $x_1^2\le\|x\|^2$.",
    "a conjugate": r"Let $z\in\mathbb{R}$. Then $z\bar{z}\ge0$.",
    "an adjoint": r"Let $A\in\mathbb{R}^{d\times d}$. Then $\|A^*\|=\|A\|$.",
    "an outcome of probability zero": r"Let $X\sim N(0,1)$. Then $X\ne0$.",
    "a point outside the domain": r"Let $f:[0,1]\to\mathbb{R}$ satisfy $f(x)\le x$ for all $x$. Then $f\le1$.",
    "an odd root": r"Let $x\in\mathbb{R}$. Then $\sqrt[3]{x^3}=x$.",
    "an end of an interval with a norm": r"Let $y\in\mathbb{R}^d$ and $t\in[0,\|y\|_\infty]$. Then $t\le\|y\|_\infty$.",
}


@pytest.mark.parametrize("case", FALSE)
def test_a_false_lemma_is_not_proved(case):
    assert not verdict_on(FALSE[case]).holds


@pytest.mark.parametrize("case", TRUE)
def test_a_true_lemma_is_not_refuted(case):
    assert verdict_on(TRUE[case]) != "refuted"


@pytest.mark.parametrize(
    ("lemma", "verdict"),
    [
        (RANDOM + r"If $\mathbb{E}X^2\le1$, then $\mathbb{E}X^2<\infty$.", "proved"),
        (RANDOM + r"If $\mathbb{E}X^2\le\mathbb{E}Y^2$, then $\mathbb{E}X^2\le2\mathbb{E}Y^2$.", "proved"),
        (RANDOM + r"Then $\mathbb{P}(X>0)^2=\mathbb{P}(X>0)$.", "refuted"),
        (r"Let $\mu$ be a probability measure on $\mathbb{R}$. Then $\int1\,d\mu=1$.", "proved"),
        (r"We have $a(b+c)=ab+ac$.", "proved"),
        (r"Let $x\in\mathbb{R}$. Then $x^+\ge x$.", "proved"),
        (r"As $h\to0$, $0\le h^2=O(h)$.", "proved"),
        (r"Let $q\ge2$. Then for all $a,b\ge0$, $(a+b)^q\le C(a^q+b^q)$.", "proved"),
        (r"Let $f:[0,1]\to\mathbb{R}$ satisfy $f(x)\le x$ for all $x$. Then $f(x)\le1$ for all $x$.", "proved"),
    ],
)
def test_the_sound_neighbours_of_those_lemmas_are_decided(lemma, verdict):
    assert verdict_on(lemma) == verdict


def hypotheses_of(lemma):
    reading = read_lemma(lemma)
    assert not reading.unread
    return [show_relation(given.relation) for given in built(reading.claims[0][0]).statement.hypotheses]


def test_a_sequence_may_be_said_to_decrease_to_its_limit():
    assert any("decreases to" in text for text in hypotheses_of(r"Let $\eta_j\downarrow0$. Then $\eta_1\ge0$."))


def test_a_point_of_an_argmin_is_as_good_as_any_other():
    lemma = r"Let $f:\mathbb{R}\to\mathbb{R}$ and $z\in\arg\min_{x\ge0}f(x)$. Then $f(z)\le f(1)$."
    is_feasible, is_best = hypotheses_of(lemma)
    assert is_feasible == "z ≥ 0"
    assert is_best == "f(z)·1[x# ≥ 0] ≤ f(x#)·1[x# ≥ 0]"


def test_an_infimum_may_be_said_to_be_finite():
    lemma = r"Let $f:\mathbb{R}\to\mathbb{R}$. Suppose that $\inf_xf(x)>-\infty$. Then $f(0)\ge\inf_xf(x)$."
    assert any("finite" in text for text in hypotheses_of(lemma))
