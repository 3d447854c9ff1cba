"""Explicit constants for the drift inequality of Propositions 4.3, 4.6 and 7.2, for every real q ≥ 2.

No verdict rests on this module: `tactics.drift` has the proof that the checker reads. The paper expands ‖x + u‖^q by
Lemma 4.2, which loses a factor that is exponential in q. We bound the squared L^q norm of the next state instead, which
is as easy as the case q = 2, and take its power last.

Write ρ = ‖x‖, D = 1 + η^α A(x), and ‖Z‖_q = (E‖Z‖^q)^(1/q). One step from x is

    Y = μ − ηζ/D + √v·ξ,    μ = x + ηb/D,    v = 2η/β + η²σ²/D²,

where ζ is a centred oracle error and ξ is an independent standard normal. The error of a Gaussian oracle is part of v.
The names `growth`, `step` and `oracle` are those of `Hypotheses`, and 0 < η ≤ 1.

1. Normal noise adds at most (d + q − 2)v to a squared norm. Let φ(v) = E‖W + √v·ξ‖^q, for W independent of ξ. The
   Laplacian of ‖y‖^q is q(d + q − 2)‖y‖^(q−2). So the heat equation and Jensen's inequality give
   φ′ ≤ (q/2)(d + q − 2)φ^(1−2/q), which says that (φ^(2/q))′ ≤ d + q − 2. Also v ≤ (2/β + σ²)η.

2. A centred error Z adds at most (q − 1)‖Z‖_q². This is the 2-smoothness of L^q. Let φ(s) = E‖μ + sZ‖^q. The Hessian
   of ‖y‖^q is at most q(q − 1)‖y‖^(q−2), so Hölder's inequality gives φ″ ≤ q(q − 1)φ^(1−2/q)‖Z‖_q². As 2/q ≤ 1, it
   follows that (φ^(2/q))″ ≤ 2(q − 1)‖Z‖_q². Integrate twice, from φ′(0) = 0. Steps 1 and 2 together give

       ‖Y‖_q² ≤ ρ² + (η/D)[2⟨x, b⟩ + η(‖b‖² + (q − 1)‖ζ‖_q²)/D] + (d + q − 2)(2/β + σ²)η.

3. The squares cost at most half of the pull. Apply the step bound to only one factor of ‖b‖². The drift does not
   depend on η, so the hypotheses at η = 1 bound the other factor: ‖b‖ ≤ step·growth·(1 + ρ)(1 + ρ^r). Treat ζ in the
   same way, and use (1 + ρ)²(1 + ρ^r) ≤ 2(1 + ρ²)(1 + ρ^r) ≤ 4(1 + ρ^(r+2)). With K = step² + (q − 1)·oracle²,

       η(‖b‖² + (q − 1)‖ζ‖_q²)/D ≤ 4K·growth·η^(1−α)(1 + ρ^(r+2)).

   Define η₀ ≤ 1 by 4K·growth·η₀^(1−α) ≤ m. For η ≤ η₀ the bracket is then at most 2b₀ + m − mρ^(r+2).

4. The pull survives the taming. We have D ≥ 1 and ρ^(r+2)/D ≥ (ρ² − 1)/(2·growth): for ρ ≥ 1 because
   D ≤ 2·growth·ρ^r, and for ρ < 1 because the right side is negative. So with c = m/(2·growth),

       ‖Y‖_q² ≤ (1 − cη)ρ² + Bη,    B = 2b₀ + m + c + (d + q − 2)(2/β + σ²).

5. Take the power q/2. As ρ → ∞, dissipativity and the bound on ‖b‖ give m ≤ step·growth. Hence
   η ≤ η^(1−α) ≤ growth/(4m), and cη ≤ 1/8. So the right side above is a weighted mean of ρ² and B/c, and convexity
   gives E‖Y‖^q ≤ (1 − cη)ρ^q + cη(B/c)^(q/2). That is the drift inequality, with c_q = c and C_q = c + c(B/c)^(q/2).
"""

from dataclasses import dataclass
from typing import Self

import sympy as sp


@dataclass(frozen=True)
class Hypotheses:
    """The constants that the three propositions assume. Each bound holds for all x and 0 < η ≤ 1, and ρ = ‖x‖."""

    m: sp.Expr  # ⟨x, b⟩ ≤ b0 − m ρ^(r+2)
    b0: sp.Expr
    growth: sp.Expr  # 1 + η^α A ≤ growth·(1 + ρ^r)
    step: sp.Expr  # η‖b‖/(1 + η^α A) ≤ step·η^(1−α)(1 + ρ)
    oracle: sp.Expr  # the same bound on the L^q norm of the oracle's error ζ; 0 if there is none
    alpha: sp.Expr  # below 1
    beta: sp.Expr
    dim: sp.Expr
    sigma: sp.Expr = sp.S.Zero  # a further error of the oracle, σ times a standard normal

    @classmethod
    def of_assumptions(cls, *, oracle: sp.Expr = sp.S.Zero, sigma: sp.Expr = sp.S.Zero) -> Self:
        """Those that Assumptions 3.2 and 3.3 give, in the symbols m, b0, L_A, C_A, alpha, beta and d.

        For η ≤ 1 we have η^α(1 + A) ≤ 1 + η^α A ≤ 1 + A. The first gives step = C_A, and the second growth = 1 + L_A.
        """
        m, b0, l_a, c_a, alpha, beta, dim = sp.symbols("m b0 L_A C_A alpha beta d")
        return cls(m, b0, 1 + l_a, c_a, oracle, alpha, beta, dim, sigma)


@dataclass(frozen=True)
class DriftConstants:
    """QV_q ≤ (1 − rate·η)V_q + offset·η for all x and 0 < η ≤ eta_max."""

    rate: sp.Expr
    offset: sp.Expr
    eta_max: sp.Expr


def increment_constant(q: sp.Expr) -> sp.Expr:
    """A valid C_q in (4.2), for every real q ≥ 2. It is not the smallest."""
    return q * (q - 1) * 2 ** (q - 3)


def derive(given: Hypotheses, q: sp.Expr) -> DriftConstants:
    """Compute c_q, C_q and η₀ from the constants of the hypotheses, by the five steps at the top of this module."""
    diffusion = (given.dim + q - 2) * (2 / given.beta + given.sigma**2)
    squares = given.step**2 + (q - 1) * given.oracle**2  # K
    eta_max = sp.Min(1, (given.m / given.growth / squares / 4) ** (1 / (1 - given.alpha)))
    rate = given.m / given.growth / 2
    push = 2 * given.b0 + given.m + rate + diffusion  # B
    offset = rate + push ** (q / 2) / rate ** (q / 2 - 1)
    return DriftConstants(rate, offset, eta_max)
