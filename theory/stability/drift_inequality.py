"""Explicit constants for Lemma 4.2 and Propositions 4.3, 4.6 and 7.2, under the published hypotheses.

`derive` follows the paper's chain (4.5)–(4.10). No verdict rests on it: `drift_outline` has the proof.
Throughout, ρ = ‖x‖ and P = ρ^(q−2).
"""

from dataclasses import dataclass

import sympy as sp

from theory.stability.lyapunov import noise_moment


@dataclass(frozen=True)
class Hypotheses:
    """The constants that the three propositions assume, for 0 < η ≤ 1."""

    m: sp.Expr  # ⟨x, b⟩ ≤ b0 − m ρ^(r+2)
    b0: sp.Expr
    growth: sp.Expr  # 1 + η^α A ≤ growth·(1 + ρ^r)
    step: sp.Expr  # η‖b‖/(1 + η^α A) ≤ step·η^(1−α)(1 + ρ)
    oracle: sp.Expr  # the same bound on the L^q norm of the oracle's increment; 0 if it is exact
    alpha: sp.Expr
    beta: sp.Expr
    dim: sp.Expr


@dataclass(frozen=True)
class DriftConstants:
    """QV_q ≤ (1 − rate·η)V_q + offset·η for all x and 0 < η ≤ eta_max."""

    rate: sp.Expr
    offset: sp.Expr
    eta_max: sp.Expr


def increment_constant(q: sp.Expr) -> sp.Expr:
    """A valid C_q in (4.2), for every real q ≥ 2. It is not the smallest."""
    return q * (q - 1) * 2 ** (q - 3)


def _young(weight: sp.Expr, margin: sp.Expr, q: sp.Expr) -> sp.Expr:
    """weight·P ≤ margin·Pρ² + this."""
    return weight * (weight / margin) ** ((q - 2) / 2)


def derive(h: Hypotheses, q: sp.Expr, increment: sp.Expr | None = None) -> DriftConstants:
    """Explicit c_q, C_q and η₀, for α < 1/2. `increment` is any valid constant of Lemma 4.2."""
    c_inc = increment_constant(q) if increment is None else increment
    c_r = 1 / (2 * h.growth)
    decay, lift = q * h.m * c_r / 2, q * (h.b0 + h.m * c_r)
    two = sp.Integer(2)
    pull = {j: 4 ** (j - 1) * (h.step + h.oracle) ** j for j in (two, q)}
    push = {j: 2 ** (j - 1) * (2 / h.beta) ** (j / 2) * noise_moment(j, h.dim) for j in (two, q)}
    rate, young = 3 * decay / 4, _young(lift, decay, q) + _young(c_inc * push[two], decay / 8, q)
    offset = rate + decay / 8 + young + c_inc * (push[two] + push[q])
    small = decay / (8 * c_inc * (3 * pull[two] + pull[q]))  # the largest η^(1−2α)
    return DriftConstants(rate, offset, sp.Min(1, small ** (1 / (1 - 2 * h.alpha))))
