"""Lemmas in an author's words. What is ambiguous is proved at its strictest, and refuted only at its most lenient."""

import pytest

from checks.claims.deciding import ours
from checks.formulas.lexer import Unreadable
from checks.paper.record import published
from theory.verdict import weakest

TRUE = [
    r"Let $0<a<b$. Then $a^2<b^2$.",
    r"As $t\to\infty$, $\frac{t}{1+t}=1+O(1/t)$.",
    r"For every $t\in\mathbb{R}\setminus\{0\}$, $|t|>0$.",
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
    r"For all $t\ge0$, $(1+t)^2\le M(1+t^2)$, where $M>0$ is a constant.",
    r"For all $t\ge0$, $1+t^2\ge c(1+t)^2$ for a constant $c>0$.",
    r"For every $\eta\in(0,1]$ there exists $C_\eta>0$ such that $\|x\|\le\eta\|x\|^2+C_\eta$.",
    r"For all $\eta\le1$, $\eta^2\le\eta$.",
    r"Let $t\ge1$, so that $t\le t^2$.",
]
FALSE = [
    r"Let $t\ge1$, so that $t^2\le t$. Then $t\ge1$.",
    r"Let $t\ge0$ and $s=t/(1+t)$, hence $s\le1/2$. Then $s\ge0$.",
    r"If $\alpha\ge1/2$, then $2-2\alpha>1$.",
    r"Assume $q<2$. Then $\|x\|^2\le1+\|x\|^q$.",
    r"For all $a,e\ge0$, $ae\le3a$.",
    r"Let $\xi$ be a random vector. Then $\mathbb{E}\|\xi\|^2=d$.",
    r"Let $\theta$ be a real number. Then $\theta^2\le\theta$.",
    r"There exists $C>0$ such that if $t\ge0$, then $t^2\le Ct$.",
    r"For all $t\ge0$, $t^2\le Ct$, where $C>0$ is a constant.",
    r"We have $\|x\|\le C$ for all $x\in\mathbb{R}^d$, for some $C>0$.",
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
    r"Let $t\ge0$. Then $t^2\le t^3$, and $t\le t^2$ if $t\ge1$.",
    r"Assume $\|x\|\ge1$. Then $\|x\|\le\|x\|^2$. Moreover, $\|x\|\le\|x\|^3,x\in\mathbb{R}^d$.",
    r"For $\theta=2$, $A_\eta^{\rm soft}(x)\le1+\bar A(x)$.",
    r"For all $a,d\in\mathbb{R}$, $a^2\le a^2d$.",
    r"We have $\mathbb{E}\|\xi_{k+1}-\xi\|^2=0$.",
    r"There is $C$ such that for all $0<s<t$, $2^t\le C$.",
    r"If $t\ge1$, $t^2\le t$, hence $t^3\le t$.",
    r"Let $s,t\ge0$. Then $st\le C(s+t)$.",
    r"Let $X\ge0$ with $\mathbb{E}X=1$. Then $\mathbb{E}X^2\le1$.",
    r"Let $t\ge1$. Then $t\le t^2$. Let $t\le1$. Then $t^2\le t$.",
    r"Let $t\ge0$. Then $t\le t^2$ for $t\ge1$. Moreover, $t\le t^3$.",
    r"Let $x\in\mathbb{R}^d$ and assume $\|x\|\le1$. Then for all $x\in\mathbb{R}^d$, $\|x\|^2\le\|x\|$.",
    r"Suppose $b(x)=0$. Then $b(y)=0$.",
    r"Assume ref:assump:envelope. For all $r>0$, $A(x)\le C(1+\|x\|^r)$.",
    r"For $\|x\|\le1$ and for $\|x\|\ge1$, we have $\|x\|^2\le\|x\|$.",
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
    r"Fix $\eta>0$. Then there is $C>0$ such that $\|x\|\le\eta\|x\|^2+C$.",
    r"Fix $x\in\mathbb{R}^d$. Then $\eta\|b(x)\|\le C\eta$.",
    r"Let $F_z(x)=\|x\|^2/2$. Then $b(x)=-x$.",
    r"There exists $C>0$, depending on $\eta$, such that $\|x\|\le\eta\|x\|^2+C$.",
    r"For all $t\ge0$, $t\le1+t^2$. For $t\le1$, $t^2\le t$.",
    r"If $\|x\|\ge1$, then $\|x\|\le\|x\|^2$. Hence $\|x\|\le\|x\|^3$.",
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
