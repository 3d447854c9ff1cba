"""Lemmas in an author's words. What is ambiguous is proved at its strictest, and refuted only at its most lenient."""

import pytest

from checks.claims.deciding import ours
from checks.formulas.lexer import Unreadable
from checks.paper.record import published
from theory.verdict import weakest

TRUE = [
    r"For all $a,b\ge0$, $\sqrt{ab}\le\frac{a+b}{2}$.",
    r"For all $\varepsilon>0$, $\langle x,y\rangle\le\varepsilon\|x\|^2+\frac{\|y\|^2}{4\varepsilon}$.",
    r"We have $\|b^T_\eta(x)-b(x)\|\le\eta^\alpha A_\eta(x)\|b(x)\|$.",
    r"We have $A_\eta^{\rm hyb}(x)\ge A_\eta^{\rm soft}(x)$.",
    r"Under ref:assump:poly-lip, $\|b(x)\|\le C(1+\|x\|^{r+1})$.",
    r"We have $Q_\eta V_2(x)=1+\|x+\eta b^T_\eta(x)\|^2+2\eta d/\beta$.",
    r"Let $s,t\in\mathbb{R}$. Assume $s=2t$ and $s=4$. Then $t=2$.",
    r"Let $t\in\mathbb{R}$ and assume $s=1-t>0$. Then $t<1$.",
    r"As $\lambda\downarrow0$, $\lambda^2\le\lambda$.",
    r"As $\lambda\downarrow0$, $\frac{1}{1+\lambda}=1+o(1)$.",
    r"For all sufficiently small $\eta>0$, $2\eta\le\eta^{1/2}$.",
    r"For every integer $n\ge1$, $n\le n^2$.",
]
FALSE = [
    r"For all $t\ge0$, $\frac{t}{1+t}\ge t$.",
    r"As $\lambda\downarrow0$, $\frac{1}{1+\lambda}=1+o(\lambda)$.",
    r"Let $\lambda\to\infty$. Then $\lambda^2=O(\lambda)$.",
    r"As $\lambda\downarrow0$, $\lambda\|x\|=O(\lambda)$ uniformly in $x$.",
    r"We have $\sup_{\beta>0}\beta^{-1}<\infty$.",
    r"For all $0<\eta\le1$, $\eta\le Ce^{-1/\eta}$.",
    r"Let $y\in\mathbb{R}^d$ with $b(y)=0$. Then for all $x\in\mathbb{R}^d$, $\|b(x)\|=0$.",
    r"Define $h(t)=t^2$. Let $s\ge0$. If $h(s)=s$, then $h(2)=2$.",
    r"Let $t\in\mathbb{R}$. If $t$ is positive, then $|t|=t$. For every $t\in\mathbb{R}$, $t^3\ge0$.",
    r"There is $C$ with $C>0$ such that $\|x\|\le C$.",
    r"For $0<\eta\le1$, $\eta^\alpha\le1$, so that $\eta\le\eta^2$.",
]
# False on one fair reading, or beyond what we read.
NOT_ACCEPTED = [
    r"For all $t>0$ and $T>0$, $(1+t)^T\le1+t$.",
    r"We have $\int\|x-y\|^2\pi_z({\rm d}y)=0$.",
    r"For all $t\in[0,1]$, $\sup_{t\in[0,1]}t^2\le t$.",
    r"There exists $C>0$ such that for all $t>0$, $2Ct\le t\le Ct$.",
    r"For all $s,t>0$, $c_t\le t\le C_ss$.",
    r"There is $C$, depending only on $d$, such that $\|b(0)\|\le C$.",
    r"Assume $\|b(x)\|\le K$ for all $x\in\mathbb{R}^d$. Then $\|b(x)\|\le K/2$.",
    r"Assume $\|b(x)\|\le1$ for some $x\in\mathbb{R}^d$. Then $\|b(x)\|\le1$.",
    r"We have $|t|=-t$ if $t\ge1$, but $|t|=t$ if $t\le-1$.",
    r"Assume $q\ge1$. Then $\|x\|^2\le1+\|x\|^q$.",
    r"For all $t\ge0$, $\frac{t}{1+t}\le1,t\le\frac{t}{1+t}$.",
    r"For all $t\in\mathbb{R}$, $(\sqrt{t})^2\ge0$.",
    r"Let $\xi\sim N(0,I_d)$. There is $M>0$, independent of $d$, such that $\mathbb{E}\|\xi\|^2\le M$.",
    r"For sufficiently small $1$, $1\le0$.",
]
# True on one fair reading.
NOT_REFUTED = [
    r"Let $g$ be a real random variable. Then ${\rm Var}(g)=\mathbb{E}(g^2)-\mathbb{E}(g)^2$.",
    r"Assume $d=1$. Then for all $x,y\in\mathbb{R}^d$, $|\langle x,y\rangle|=\|x\|\|y\|$.",
    r"For all $t\ge0$, for sufficiently small $\eta$, $\eta t\le1$.",
    r"For every $x\in\mathbb{R}^d$, $\sup_{0<\eta\le1}\eta\|x\|<\infty$.",
    r"There exists $c<0$ such that for all $t\ge1$, $-t\le c$.",
    r"If $f$ is a constant function, then $f(x)=f(y)$.",
    r"For every integer $n\ge0$, $n\le n^2$.",
]


@pytest.mark.parametrize(
    "words, allowed",
    [
        *((words, {"proved"}) for words in TRUE),
        *((words, {"refuted"}) for words in FALSE),
        *((words, {"refuted", "undetermined"}) for words in NOT_ACCEPTED),
        *((words, {"proved", "undetermined"}) for words in NOT_REFUTED),
    ],
)
def test_verdict(words, allowed):
    try:
        found = weakest(outcome.verdict for outcome in ours(published(), words))
    except Unreadable:
        found = "undetermined"
    assert found in allowed
