"""Lemma 4.2 and the proof of Propositions 4.3, 4.6 and 7.2, with every constant explicit.

`derive` follows the paper's chain (4.5)–(4.10). `proof` checks each link for symbolic constants.
Throughout, ρ = ‖x‖ and P = ρ^(q−2).
"""

from dataclasses import dataclass, fields

import sympy as sp

from theory.logic.proofs import Case, Step, above, between, identity, inequality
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
    links: dict[str, sp.Expr]


def increment_constant(q: sp.Expr) -> sp.Expr:
    """A valid C_q in (4.2), for every real q ≥ 2. It is not the smallest."""
    return q * (q - 1) * 2 ** (q - 3)


def increment_proof() -> tuple[Step, ...]:
    rho, q, near, far, size = sp.symbols("rho q P U u", positive=True)  # near = ‖x‖^(q−2), far = ‖u‖^(q−2)
    radial, tangential = (sp.simplify(e / rho ** (q - 2)) for e in ((rho**q).diff(rho, 2), (rho**q).diff(rho) / rho))
    largest = sp.Symbol("largest", positive=True)
    return (
        inequality(
            f"The Hessian of ‖y‖^q has eigenvalues {radial} and {tangential} times ‖y‖^(q−2); the first is larger.",
            tangential,
            radial,
            {q: above(2)},
        ),
        identity(
            "On the segment ‖y‖ ≤ 2·max(‖x‖, ‖u‖), so the remainder is at most C_q·max(‖x‖, ‖u‖)^(q−2)‖u‖², "
            "with C_q = q(q−1)2^(q−3).",
            radial / 2 * 2 ** (q - 2),
            increment_constant(q),
            uses="Taylor's theorem",
        ),
        inequality(
            "That is at most C_q((1+‖x‖^(q−2))‖u‖² + ‖u‖^q).",
            largest * size**2,
            (1 + near) * size**2 + far * size**2,
            {largest: near},
            {largest: far},
        ),
    )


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
    links = {"c_inc": c_inc, "c_r": c_r, "decay": decay, "lift": lift}
    links |= {"pull_2": pull[two], "pull_q": pull[q], "push_2": push[two], "push_q": push[q]}
    young = _young(lift, decay, q), _young(c_inc * push[two], decay / 8, q)
    rate, offset, small = _assemble(links, *young)
    return DriftConstants(rate, offset, sp.Min(1, small ** (1 / (1 - 2 * h.alpha))), links)


def _assemble(k: dict[str, sp.Expr], young_lift: sp.Expr, young_push: sp.Expr) -> tuple[sp.Expr, ...]:
    """c_q, C_q, and the largest allowed η^(1−2α)."""
    rate = 3 * k["decay"] / 4
    offset = rate + k["decay"] / 8 + young_lift + young_push + k["c_inc"] * (k["push_2"] + k["push_q"])
    return rate, offset, k["decay"] / (8 * k["c_inc"] * (3 * k["pull_2"] + k["pull_q"]))


def proof() -> dict[str, tuple[Step, ...]]:
    """The links, keyed by the label of the display that each one makes explicit."""
    h = Hypotheses(*(sp.Symbol(field.name, positive=True) for field in fields(Hypotheses)))
    q, j, rho, p, rho_r, slow = sp.symbols("q j rho P rho_r slow", positive=True)
    k = derive(h, q).links
    each_side: tuple[Case, ...] = (
        {rho: between(0, 1), p: between(0, 1), rho_r: between(0, 1)},
        {rho: above(1), p: above(1), rho_r: above(1)},
    )
    monotone = "powers of ρ lie on the same side of 1 as ρ"
    weight, margin, level = sp.symbols("weight margin level", positive=True)
    slack = _young(weight, margin, q).subs((weight / margin) ** ((q - 2) / 2), level)
    young = inequality(
        "(4.7): weight·P − margin·ρ^q ≤ weight·(weight/margin)^((q−2)/2), here with weight = lift and margin = λ_q.",
        weight * p - margin * p * rho**2,
        slack,
        {rho**2: above(weight / margin)},
        {p: between(0, level)},
        uses="either ρ² ≥ weight/margin, or P is below that ratio's power",
    )
    drift_part, noise_part = sp.symbols("a z", positive=True)  # η^(j(1−α))(1+ρ^j) and η^(j/2)
    at_j = derive(h, j).links
    range_of = {h.alpha: between(0, sp.S.Half), q: above(2)}

    # The last link holds for any positive values of the earlier constants, so they become symbols.
    free = {name: sp.Symbol(name, positive=True) for name in k}
    young_lift, young_push = sp.symbols("young_lift young_push", positive=True)
    rate, offset, small = _assemble(free, young_lift, young_push)
    v = 1 + p * rho**2
    total = (  # (4.5) over η, with (4.7), (4.9) and (4.10) put in; slow = η^(1−2α)
        -free["decay"] * p * rho**2
        + young_lift
        + free["c_inc"] * (3 * free["pull_2"] * slow * v + free["push_2"])
        + free["decay"] / 8 * p * rho**2
        + young_push
        + free["c_inc"] * (free["pull_q"] * slow * v + free["push_q"])
    )
    return {
        "eq:lyapunov-basic-decomposition": (
            identity(
                "(4.5): in Lemma 4.2 with u = Δ, the first-order term is the derivative qρ^(q−2)⟨x, EΔ⟩.",
                (rho**q).diff(rho) / rho,
                q * rho ** (q - 2),
                uses="the noise and the oracle's error are centred",
            ),
        ),
        "eq:key-ratio": (
            inequality(
                "(4.6): ρ^(r+2)/(1+η^α A) ≥ c_r(ρ² − 1), with c_r = 1/(2·growth).",
                k["c_r"] * (rho**2 - 1),
                rho**2 * rho_r / (h.growth * (1 + rho_r)),
                *each_side,
                uses=monotone,
            ),
        ),
        "eq:dissipative-tamed": (
            identity(
                "So qP⟨x, b^T⟩ ≤ lift·P − 2λ_q·ρ^q, with λ_q = q·m·c_r/2 and lift = q(b0 + m·c_r).",
                q * p * (h.b0 - h.m * k["c_r"] * (rho**2 - 1)),
                k["lift"] * p - 2 * k["decay"] * p * rho**2,
            ),
            young,
        ),
        "eq:delta-moment-bound": (
            identity(
                "(4.8): E‖Δ‖^j ≤ pull_j·η^(j(1−α))(1+ρ^j) + push_j·η^(j/2), with pull_j = 4^(j−1)(step + oracle)^j "
                "and push_j = 2^(j−1)(2/β)^(j/2) E‖ξ‖^j.",
                2 ** (j - 1)
                * (
                    (h.step + h.oracle) ** j * 2 ** (j - 1) * drift_part
                    + (2 / h.beta) ** (j / 2) * noise_moment(j, h.dim) * noise_part
                ),
                at_j["pull_q"] * drift_part + at_j["push_q"] * noise_part,
                uses="Minkowski's inequality, and (a+b)^j ≤ 2^(j−1)(a^j + b^j)",
            ),
        ),
        "eq:quadratic-remainder-bound": (
            inequality(
                "(4.9): (1+P)(1+ρ²) ≤ 3(1+ρ^q), and Young with margin λ_q/8 takes the noise's term in P.",
                (1 + p) * (1 + rho**2),
                3 * v,
                *each_side,
                uses=monotone,
            ),
        ),
        "eq:q-remainder-bound": (
            inequality("(4.10): η^(q(1−α)) ≤ η^(2−2α) for η ≤ 1.", 2 - 2 * h.alpha, q * (1 - h.alpha), range_of),
            inequality("Likewise η^(q/2) ≤ η.", 1, q / 2, range_of),
        ),
        "eq:drift-condition": (
            inequality("α < 1/2 makes η^(1−2α) small as η → 0. Only this link needs it.", 0, 1 - 2 * h.alpha, range_of),
            inequality(
                "(4.4): once η^(1−2α) ≤ λ_q/(8 C_inc(3·pull_2 + pull_q)), the sum is at most −c_q V + C_q, "
                "with c_q = 3λ_q/4.",
                total,
                -rate * v + offset,
                {slow: between(0, small)},
            ),
        ),
    }


def trajectory_proof() -> tuple[Step, ...]:
    """(4.4) gives (4.3) and the stationary bound C/c."""
    c, big, eta, start = sp.symbols("c C eta V0", positive=True)
    level = start + big / c
    return (
        inequality(
            "If E V(Y_k) ≤ V₀ + C/c and cη ≤ 1, then (4.4) gives the same at k+1.",
            (1 - c * eta) * level + big * eta,
            level,
        ),
        identity(
            "The fixed point of the recursion is C/c.",
            (1 - c * eta) * big / c + big * eta,
            big / c,
            uses="apply it to min(V, n), which is integrable, and let k and then n grow",
        ),
    )
