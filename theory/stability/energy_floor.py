"""How small the Gibbs mean of a quartic regression can be, whatever the data.

Both bounds start from the virial identity E⟨w − w₀, ∇F⟩ = d/β, which is one integration by parts.
"""

from dataclasses import dataclass

import sympy as sp

from theory.logic.proofs import Step, identity, inequality


@dataclass(frozen=True)
class Floor:
    """E F ≥ d/(β·degree)."""

    degree: sp.Expr
    steps: tuple[Step, ...]


def homogeneous_floor() -> Floor:
    """Scale the responses by s, so that each term of F is homogeneous in (w, s)."""
    z, y, s, ridge, size, t = sp.symbols("z y s lambda rho t", positive=True)
    loss = (t * z - s * y) ** 4 / 4
    f = loss + ridge * (t * size) ** 2 / 2
    degree = sp.Poly(loss, t, s).total_degree()
    euler = inequality(f"By Euler's identity, {degree}F ≥ ⟨w, ∇F⟩ + ∂F/∂s.", t * f.diff(t) + s * f.diff(s), degree * f)
    even = identity(
        "F(−w, −s) = F(w, s), so −log ∫exp(−βF) is even in s. It is convex too, so E ∂F/∂s ≥ 0 at s = 1.",
        f.xreplace({t: -t, s: -s}),
        f,
        uses="Prékopa's theorem",
    )
    return Floor(sp.Integer(degree), (euler, even))


def elementary_floor() -> Floor:
    """Along a ray from the minimum, the linear terms of the losses sum to zero."""
    e, u, k = sp.symbols("e u k", real=True)
    excess = sp.expand((e + u) ** 4 / 4 - e**4 / 4 - e**3 * u)
    form = sp.Poly(sp.cancel((k * excess - u * excess.diff(u)) / u**2), u)
    degree = max(sp.solve(form.discriminant().subs(e, 1), k))
    a, b, _ = (c.subs(k, degree) for c in form.all_coeffs())
    square = identity(
        f"With h(u) = (e+u)⁴/4 − e⁴/4 − e³u, ({degree})·h − u·h′ is a square. So ⟨w − w*, ∇F⟩ ≤ ({degree})(F − min F).",
        degree * excess - u * excess.diff(u),
        (u * sp.sqrt(a) * (u + b / (2 * a))) ** 2,
    )
    return Floor(degree, (square, Step("Its root is real.", bool(a.is_positive))))
