"""The small-step expansion of π_η(H) − π(H), for a one-dimensional or radial kernel.

Each term of (6.2) is π(v·∇u) for a drift v and the Poisson solution u. When v = ∇Φ, one integration by
parts turns that into −β·Cov(H, Φ). With t = η^α the tamed drift is −∇(F − tΦ₁ + t²Φ₂ − …), where Φₖ′ = AᵏF′.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp

from theory.errors import Undecided
from theory.model.asymptotics import eventually, limit
from theory.model.derivatives import derivative
from theory.model.kernel import Geometry, Kernel
from theory.model.piecewise import drift_jumps, value_at
from theory.model.rewriting import translated
from theory.model.sphere import sphere_average
from theory.model.symbols import ETA, GRAD, F, G, R, X

ORDERS = ("eta**alpha", "eta**(2*alpha)", "eta", "eta*sigma**2")


def limiting_envelope(kernel: Kernel) -> sp.Expr:
    """As η → 0 at a fixed state. A threshold that moves out with η then adds nothing at any power of η."""
    s = sp.Dummy(positive=True)
    envelope = eventually(kernel.envelope.xreplace({ETA: 1 / s}), s)
    if envelope.has(s):
        raise Undecided("the envelope scales with η, so the expansion is in other powers; fold that into alpha")
    return envelope if kernel.random_denominator else envelope.xreplace({G: GRAD})


def powers_of_eta(kernel: Kernel) -> dict[str, tuple[sp.Expr, sp.Expr]]:
    """Each order as (weight, power): at this kernel's α and σ, its coefficient multiplies weight·η^power."""
    one = sp.S.One
    terms = ((one, kernel.alpha), (one, 2 * kernel.alpha), (one, one), (kernel.sigma**2, one))
    return dict(zip(ORDERS, terms, strict=True))


def remainder_power(kernel: Kernel) -> sp.Expr:
    """The lowest power of η that the four orders leave out, for a smooth kernel."""
    if limiting_envelope(kernel) == 0:
        return sp.Integer(2)
    return min(3 * kernel.alpha, 1 + kernel.alpha)


def dropped_damping(kernel: Kernel) -> sp.Expr:
    """At the kernel's own η, the fraction of the draw that the true envelope takes away and the limiting one keeps.

    It is 0 unless the envelope depends on η. No power of η in the expansion accounts for it.
    """
    if not kernel.envelope.has(ETA):
        return sp.S.Zero
    limiting = 1 + ETA**kernel.alpha * limiting_envelope(kernel)
    return (1 / limiting - 1 / kernel.denominator).xreplace({ETA: kernel.eta})


def centred(kernel: Kernel, observable: sp.Expr) -> tuple[Kernel, sp.Expr, sp.Expr]:
    """The same problem about the centre that F is written around, with no constant in F or H; and H's constant.

    That shows a power to be a power, and puts its singular point at 0, where floating point is finest.
    """
    potential = kernel.rays[0].potential if kernel.geometry is not Geometry.LINE else sp.S(kernel.potential)
    sums = [e for e in (potential, *potential.atoms(sp.Add)) if e.has(X) and e.is_polynomial(X)]
    polynomials = [sp.Poly(e, X).all_coeffs() for e in sorted(sums, key=sp.default_sort_key)]
    centres = [sp.S.Zero, *(-c[1] / (c[0] * (len(c) - 1)) for c in polynomials if c[1:])]
    heights = {c: height for c in centres if (height := value_at(potential, {X: c}).evalf()).is_real}
    centre = min(heights, key=heights.__getitem__, default=sp.S.Zero)

    def moved(expr: sp.Expr) -> sp.Expr:
        return expr if centre == 0 else translated(expr, centre)

    constant, potential = moved(potential).as_independent(X, R, as_Add=True)
    offset, h = moved(observable.xreplace({F: F + constant})).as_independent(*observable.free_symbols, as_Add=True)
    kernel = replace(kernel, potential=potential, envelope=moved(kernel.envelope), thresholds=None)
    return kernel, sphere_average(h, kernel.dim), offset


def obstacles(kernel: Kernel) -> dict[str, str]:
    """The orders that the derivation does not cover, with the reason."""
    try:
        points = drift_jumps(kernel)
    except Undecided:
        kinked = any(ray.slope.has(sp.sign, sp.Heaviside) for ray in kernel.rays)
        return {"eta": "we cannot tell whether the gradient is continuous"} if kinked else {}
    for point, ray, side in product(points, kernel.rays, (1, -1)):
        near = abs(point) + side / R
        if ray.side * point >= 0 and near != -1 / R and limit(ray.slope.xreplace({R: near}), R).is_infinite:
            raise Undecided("the gradient is unbounded near a point, so the expansion does not hold")
    return {"eta": "the gradient jumps, and the Euler term is derived for a continuous one"} if points else {}


def factors(
    mean: Callable[[Any], Any], beta: Any, phi: tuple[Any, Any], slope: Any, laplacian: Any, f: Any
) -> dict[str, Any]:
    """Each coefficient is the covariance of H with its factor. `mean` averages formulas, or values on a grid."""
    first = phi[0] - mean(phi[0])
    euler = beta * slope**2 / 4 - laplacian / 2
    terms = (beta * first, beta**2 * first**2 / 2 - beta * phi[1], euler, beta**2 * f / 2)
    return dict(zip(ORDERS, terms, strict=True))


def majorants(kernel: Kernel, observable: sp.Expr) -> dict[str, sp.Expr]:
    """Observables with the poles of each coefficient's integrand, and a tail at least as heavy."""
    envelope = limiting_envelope(kernel).xreplace({G: GRAD + kernel.sigma})
    length, size = 1 + kernel.observable("r"), 1 + abs(observable)
    phi = length * GRAD * envelope
    return dict(zip(ORDERS, (size * f for f in (phi, phi * (phi + envelope), GRAD**2, abs(F))), strict=True))


def closed_forms(kernel: Kernel, observable: sp.Expr) -> dict[str, sp.Expr]:
    """In gamma functions, if F is one power of r and everything else is a sum of powers."""
    ray, envelope = kernel.rays[0], limiting_envelope(kernel)
    scale, p = ray.potential.as_coeff_exponent(R)
    symmetric = len({(side.potential, side.restrict(envelope)) for side in kernel.rays}) == 1
    if scale.has(R) or p < 1 or not symmetric or envelope.has(G):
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
        terms = powers(ray.restrict(envelope) ** k * ray.slope)
        if any(j == -1 for _, j in terms):
            raise Undecided("it is a logarithm")
        return sp.Add(*(c * R ** (j + 1) / (j + 1) for c, j in terms))

    h = sum(side.restrict(sphere_average(observable, kernel.dim)) for side in kernel.rays) / len(kernel.rays)
    try:
        laplacian = derivative(ray.slope, R) + (kernel.dim - 1) * ray.slope / R
        terms = factors(mean, kernel.beta, (potential(1), potential(2)), ray.slope, laplacian, ray.potential)
        found = {order: mean((h - mean(h)) * factor) for order, factor in terms.items()}
    except Undecided:
        return {}
    return {order: sp.expand(sp.expand_func(value)) if kernel.dim < 30 else value for order, value in found.items()}
