"""The small-step expansion of π_η(H) − π(H), for a one-dimensional or radial kernel.

Each term of (6.2) is π(v·∇u) for a drift v and the Poisson solution u. When v = ∇Φ, one integration by
parts turns that into −β·Cov(H, Φ). With t = η^α the tamed drift is −∇(F − tΦ₁ + t²Φ₂ − …), where Φₖ′ = AᵏF′.
"""

from collections.abc import Callable
from typing import Any

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import eventually
from theory.model.kernel import Kernel, Ray, derivative
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, GRAD, G, R

ORDERS = ("eta**alpha", "eta**(2*alpha)", "eta", "eta*sigma**2")


def limiting_envelope(kernel: Kernel) -> sp.Expr:
    """As η → 0 at a fixed state. A threshold that moves out with η then adds nothing at any power of η."""
    s = sp.Dummy(positive=True)
    envelope = eventually(kernel.envelope.xreplace({ETA: 1 / s}), s)
    if envelope.has(s):
        raise Undecided("the envelope scales with η, so the expansion is in other powers; fold that into alpha")
    return envelope if kernel.random_denominator else envelope.xreplace({G: GRAD})


def euler_potential(kernel: Kernel, ray: Ray) -> sp.Expr:
    """To first order, the Euler step multiplies the Gibbs density by 1 + η times this."""
    laplacian = derivative(ray.slope, R) + (kernel.dim - 1) * ray.slope / R
    return kernel.beta * ray.slope**2 / 4 - laplacian / 2


def coefficients(
    mean: Callable[[Any], Any], beta: Any, h: Any, phi: tuple[Any, Any], euler: Any, f: Any
) -> dict[str, Any]:
    """For any kind of function that `mean` can average: formulas, or values on a grid."""
    centred, first = h - mean(h), phi[0] - mean(phi[0])
    terms = (beta * first, beta**2 * first**2 / 2 - beta * phi[1], euler, beta**2 * f / 2)
    return {order: mean(centred * term) for order, term in zip(ORDERS, terms, strict=True)}


def closed_forms(kernel: Kernel, observable: sp.Expr) -> dict[str, sp.Expr]:
    """In gamma functions, if F is one power of r and everything else is a sum of powers."""
    ray, envelope = kernel.rays[0], limiting_envelope(kernel)
    scale, p = ray.potential.as_coeff_exponent(R)
    symmetric = len({(side.potential, side.restrict(envelope)) for side in kernel.rays}) == 1
    if scale.has(R) or not symmetric or envelope.has(G):
        return {}

    def powers(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        terms = [term.as_coeff_exponent(R) for term in sp.Add.make_args(sp.expand(expr))]
        if any(c.has(R) or k <= -kernel.dim for c, k in terms):
            raise Undecided("it is not a sum of integrable powers")
        return terms

    def mean(expr: sp.Expr) -> sp.Expr:
        d = sp.Integer(kernel.dim)
        moments = (c * sp.gamma((d + k) / p) / (kernel.beta * scale) ** (k / p) for c, k in powers(expr))
        return sp.expand(sp.Add(*moments) / sp.gamma(d / p))

    def potential(k: int) -> sp.Expr:
        return sp.Add(*(c * R ** (j + 1) / (j + 1) for c, j in powers(ray.restrict(envelope) ** k * ray.slope)))

    h = sum(side.restrict(sphere_average(observable, kernel.dim)) for side in kernel.rays) / len(kernel.rays)
    try:
        found = coefficients(
            mean, kernel.beta, h, (potential(1), potential(2)), euler_potential(kernel, ray), ray.potential
        )
    except Undecided:
        return {}
    return {order: sp.expand(sp.expand_func(value)) if kernel.dim < 30 else value for order, value in found.items()}
