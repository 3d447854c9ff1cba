"""What the published sentences mean, where the grammar of `formulas.sentences` cannot read them.

Each is found by a few of its words, and restated in words that the grammar reads. #n stands for the sentence's n-th
formula, which a revision is free to change. The rest of the sentence must be as published, or the gloss does not
apply. An empty gloss marks a comment, or what another claim is about.
"""

from collections.abc import Mapping

_SCALAR, _VECTOR = "prop:gradient-dependent-denominator-bias", "prop:vector-gradient-dependent-denominator-bias"
_LINEAR = r"$\eta\|b^T_\eta(x)\|\le K_1\eta^{1-\alpha}(1+\|x\|)$ and $A_\eta(x)\le K_2(1+\|x\|^r)$"
_WEIGHTS = r"Assume $\int|H|{\rm d}LAW<\infty$ and $\int|u_H|{\rm d}LAW<\infty$. Assume all integrals are finite."
_SQUARE = r"\frac{1}{2\eta}(\Delta-\sqrt{2\eta/\beta}Z)^\top\nabla^2u_H(x)(\Delta-\sqrt{2\eta/\beta}Z)"
_REMAINDER = (
    r"\frac1\eta|\mathbb{E}[u_H(x+\Delta)-u_H(x)-\langle\nabla u_H(x),\Delta\rangle"
    r"-\frac12\Delta^\top\nabla^2u_H(x)\Delta]|"
)
_EXACT, _NOISY = r"\pi_\eta", r"\pi_\eta^{\rm sg}"

# A hypothesis's constant whose name a proof uses for a generic one.
GENERIC_IN = {"proof:prop:moment-stability": "C_A", "proof:thm:sg-stationary-error-decomposition": "C_H"}

GLOSSES: Mapping[str, Mapping[str, str]] = {
    "section:introduction": {
        "for denominators of the form": "If ref:eq:oracle-unbiased-intro holds then #4.",
        "localized template": "Then #1.",
    },
    "sec:oracle-transform": {
        "for an oracle output": "Define #2.",
        "is instead": "Define #1.",
        "oracle satisfying": "Assume #2.",
        "scaled oracle output": "Define #2.",
        "depends only on": "If ref:eq:oracle-unbiased-intro holds then #3.",
    },
    _SCALAR: {"in particular": ""},
    "remark:absolute-value-denominators": {
        "cleanest form": "",
        "the same oracle": "",
        "fixed positive sign": r"",
        "can cross zero": "",
        "restore": "",
    },
    "example:a-two-point-oracle": {
        "unbiased oracle with": r"Let $\mu>0$. Let #2.",  # it divides by 1 + λG, as for a positive oracle
        "even this": "",
    },
    _VECTOR: {"eigenvector": "", "rotation": ""},
    f"proof:{_VECTOR}": {
        "multiplying": r"If $\mathbb{E}\xi=0$ and $\mathbb{E}\|\xi\|^3<\infty$ "
        r"and $\Sigma=\mathbb{E}[\xi\xi^\top]$ then #3.",
    },
    "section:langevin-model-and-structural-assumptions": {
        "the dataset": r"Define $\nabla F_z(x):=-b(x)$ and $\nabla F(x):=-b(x)$.",
        "generator is": "Define #1.",
    },
    "assump:poly-lip": {"equivalently": "Assume #2."},
    "def:hybrid-envelope": {"growth indicator": "Let #1.", "for parameters": "Let #1, #2, #3 and #4. Define #5."},
    "subsec:LDE family": {"hybrid envelopes are": "Define #1."},
    "section:envelope-compatibility-of-localized-rules": {"purely soft rule": "Then #1."},
    "lem:hybrid-step-control": {
        "localized envelope from": "",
        "indicator satisfies": "Assume #1.",
        "upper growth": "Then #3.",
    },
    "subsec:exact-gradient-recursion": {
        "constant stepsize": "Let #1. Define #2.",
        "recursion is": r"Let $\xi\sim N(0,I_d)$. Define #1.",
        "test function": "Define #2. Assume all integrals are finite. Then #4.",
    },
    "prop:moment-stability": {
        "tamed chain": "For every #1 there exist #2, #3 and #4, independent of #5 and #6, such that for all #7, #8.",
    },
    "thm:invariant-measure": {
        "admits at least one": "Under the assumptions of ref:prop:moment-stability, there exist #1 and #2 such that "
        "for every #3, #4 has an invariant law.",
        "every invariant": "If #1 is invariant for #2 then #3.",
        "covered by": r"For every #1, if $\pi_\eta$ is invariant for $Q_\eta$ then #2.",
    },
    "proof:thm:invariant-measure": {
        "krylov -- bogoliubov averages": "",
        "be any invariant": "Assume #1 is invariant for #2.",
    },
    "def:admissible": {"family of markov": "", "is called": "", "several moment": ""},
    "prop:hybrid-moment-stability": {
        "computable envelope": "Assume ref:eq:localized-growth-compatibility. Let #3.",
        "following drift estimate": "For every #2 there exist #3, #4 and #5 such that #6.",
        "consequently": "",
    },
    "lem:compact-generator-consistency": {"more generally": "Define #4."},
    "sec:quantitative-residual": {
        "integrable observable": r"Define $\pi:=\pi_\eta$. Assume all integrals are finite. Then #3."
    },
    "prop:poisson-residual-identity": {
        "be an observable": "",
        "sign convention": "Assume #1. " + _WEIGHTS.replace("LAW", _EXACT),
        "any markov kernel": r"Define $Y_{k+1}:=\Phi(Y_k,U)$. Assume #2 is invariant for #1.",
    },
    "assump:poisson-regularity": {
        "fix an observable": "",
        "admits a solution": "Assume #1. Let #4.",
        "namely": "There exist positive #1 such that #2 and #3.",
    },
    "prop:onestep-residual-decomposition": {
        "consider": "Let #2. Define #1.",
        "corresponding markov": r"Define $Y_{k+1}:=Y$.",
        "depending on": "There exist #1 and #2, independent of #4, such that for all #5, #6.",
    },
    "proof:prop:onestep-residual-decomposition": {
        "square contribution is": f"Then $#1={_SQUARE}$.",
        "this term is bounded": f"Then $|{_SQUARE}|\\le#4$.",
        "is also bounded": f"Then $|{_SQUARE}|\\le#1$.",
    },
    "cor:stationary-bias-decomposition": {
        "integrates": "Assume ref:prop:onestep-residual-decomposition. Assume #1 is invariant for #2. "
        + _WEIGHTS.replace("LAW", _EXACT),
        "then §1": "There exist $C_H,m$ such that #1.",  # as in Theorem 7.5, and not the assumption's own C_H
    },
    "sec:sg-extension": {
        "update is": r"Let $\xi\sim N(0,I_d)$. Define #1.",
        "can be written as": "Define #2. Then #2.",
        "because the denominator": "Then #2.",
        "typically": "Then #1.",
        "before stating": "Define #1.",
        "cannot increase": r"Define $\zeta_{\ell_b}(x,U):=\zeta(x,U)$. Assume all integrals are finite. Then #2.",
    },
    "assump:sg-oracle": {
        "following conditions": "",
        "polynomial conditional": "",
        "maximal moment order": r"Let #1. Assume $q\le r$.",
        "centered oracle error": "Let #3. Assume #2 for each #1.",
        "compatible stochastic": "",
        "increment satisfies": "Assume #3 for each #1 and #2.",
    },
    "prop:sg-moment": {
        "alternatively": "Assume ref:assump:poly-lip, ref:assump:dissipative, ref:assump:envelope and "
        f"ref:assump:sg-oracle. Instead of ref:assump:envelope, assume {_LINEAR}.",
        "same type": "For every #1, for all sufficiently small #2, #3.",
        "consequently": "",
        "selected family": "",
    },
    "proof:prop:sg-moment": {
        "drift term remains": r"Then $#1=q\|x\|^{q-2}\langle x,\mathbb{E}[\Delta_\eta^{\rm sg}]\rangle$.",
    },
    "thm:sg-weak-consistency": {  # for its proof: one step does not depend on the other hypotheses
        "deterministic part": "Assume ref:prop:sg-moment.",
        "admissible family": "",
        "polynomial weight": "",
    },
    "proof:thm:sg-weak-consistency": {
        "convergent subsequence": "",
        "adds the centered term": r"Let $\eta_j:=\eta$. Then $\Delta_\eta^{\rm sg}=\Delta_\eta(x)+#1$.",
    },
    "proof:thm:sg-stationary-error-decomposition": {
        "increment as": r"Define $Z:=\xi$ and $\Delta:=\Delta_\eta^{\rm sg}$. Then #1.",
        "remaining taylor": f"Then ${_REMAINDER}\\le#3$.",
    },
    "thm:sg-stationary-error-decomposition": {
        "regularity condition": "Assume ref:assump:poisson-regularity.",
        "supplies": r"Assume ref:assump:poly-lip and ref:assump:sg-oracle. Assume $m_H+3\le q$.",
        "is integrable": "Assume #1 is invariant for #2. " + _WEIGHTS.replace("LAW", _NOISY),
    },
}
