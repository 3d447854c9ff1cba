"""How small the Gibbs mean of a quartic regression can be, whatever the data.

Both bounds start from the virial identity E⟨w − w₀, ∇F⟩ = d/β, which is one integration by parts.
"""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Floor:
    """E F ≥ d/(β·degree)."""

    degree: sp.Expr
    argument: str


def homogeneous_floor() -> Floor:
    """Scale the responses by s, so that each term of F is homogeneous in (w, s)."""
    z, y, s, ridge, size, t = sp.symbols("z y s lambda rho t", positive=True)
    f = (t * z - s * y) ** 4 / 4 + ridge * (t * size) ** 2 / 2
    degree = sp.Poly(f, t, s).total_degree()
    if not sp.expand(degree * f - t * f.diff(t) - s * f.diff(s)).is_nonnegative:
        raise ArithmeticError("Euler's identity does not bound the risk")
    return Floor(
        sp.Integer(degree),
        f"By Euler's identity, {degree}F ≥ ⟨w, ∇F⟩ + ∂F/∂s. As F(−w, −s) = F(w, s), −log ∫exp(−βF) is even in s. "
        "By Prékopa's theorem it is convex too, so E ∂F/∂s ≥ 0 at s = 1.",
    )


def elementary_floor() -> Floor:
    """Along a ray from the minimum, the linear terms of the losses sum to zero."""
    e, u, k = sp.symbols("e u k", real=True)
    excess = sp.expand((e + u) ** 4 / 4 - e**4 / 4 - e**3 * u)
    form = sp.Poly(sp.cancel((k * excess - u * excess.diff(u)) / u**2), u)
    degree = max(sp.solve(form.discriminant().subs(e, 1), k))
    if not form.LC().subs(k, degree).is_positive:
        raise ArithmeticError("the quadratic form is no square")
    return Floor(
        degree,
        f"With h(u) = (e+u)⁴/4 − e⁴/4 − e³u, ({degree})·h − u·h′ is a square. So ⟨w − w*, ∇F⟩ ≤ ({degree})(F − min F).",
    )
