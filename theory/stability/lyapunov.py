"""The exact action of a kernel on V_q = 1 + ‖x‖^q."""

from functools import cache

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Number, read_number
from theory.model.kernel import Kernel, Ray
from theory.model.symbols import ETA, R

MAX_Q = 40
MEAN_SQUARE, VARIANCE, DIM = sp.symbols("m2 v d", positive=True)


def read_q(q: Number) -> sp.Expr:
    value = read_number(q, "q")
    if not (value.is_Rational and 2 <= value <= MAX_Q):
        raise InputError(f"q must be a rational number between 2 and the limit of {MAX_Q}, not {q}")
    return value


@cache
def gaussian_norm_moment(q: int) -> sp.Expr:
    """E‖m + √v·ξ‖^q for even q, in ‖m‖², v and the dimension d: the heat semigroup on a polynomial."""
    term = total = MEAN_SQUARE ** (q // 2)
    for j in range(1, q // 2 + 1):
        laplacian = 4 * MEAN_SQUARE * term.diff(MEAN_SQUARE, 2) + 2 * DIM * term.diff(MEAN_SQUARE)
        term = sp.factor(laplacian * VARIANCE / (2 * j))
        total += term
    return total


def noise_moment(j: sp.Expr, dim: sp.Expr | int) -> sp.Expr:
    """At least E‖ξ‖^j for a standard normal ξ and j ≥ 2, by Jensen's inequality; exact for even j."""
    half = sp.ceiling(j / 2)
    return (2**half * sp.rf(sp.S(dim) / 2, half)) ** (j / (2 * half))


def tamed_slope(kernel: Kernel, ray: Ray) -> sp.Expr:
    """The inward tamed drift, in r and η."""
    kernel.require_deterministic()
    return ray.slope / ray.restrict(kernel.denominator)


def _diffusion(kernel: Kernel, ray: Ray) -> sp.Expr:
    """The variance of a coordinate of one step, over η."""
    return 2 / kernel.beta + ETA * kernel.sigma**2 / ray.restrict(kernel.denominator) ** 2


def moment_after_step(kernel: Kernel, ray: Ray, q: int) -> sp.Expr:
    """E‖X₁‖^q given ‖X₀‖ = r, exactly, for even q. So QV_q is 1 plus this."""
    mean = R - ETA * tamed_slope(kernel, ray)
    values = {MEAN_SQUARE: mean**2, VARIANCE: ETA * _diffusion(kernel, ray), DIM: sp.Integer(kernel.dim)}
    return gaussian_norm_moment(q).xreplace(values)


def moment_rate(kernel: Kernel, ray: Ray, q: int) -> sp.Expr:
    """(QV_q − V_q)/η for even q, with the division done exactly so that it stays well posed as η → 0."""
    slope, diffusion = sp.symbols("slope diffusion")
    values = {MEAN_SQUARE: (R - ETA * slope) ** 2, VARIANCE: ETA * diffusion, DIM: sp.Integer(kernel.dim)}
    rate = sp.expand((gaussian_norm_moment(q).xreplace(values) - R**q) / ETA)
    return rate.xreplace({slope: tamed_slope(kernel, ray), diffusion: _diffusion(kernel, ray)})


def moment_rate_bounds(kernel: Kernel, ray: Ray, q: sp.Expr, *, tangent: bool) -> tuple[sp.Expr, sp.Expr]:
    """Below and above (QV_q − V_q)/η, by Jensen's inequality from the even orders on either side of q.

    `tangent` replaces each power by a tangent, which is coarser but has no cancellation as η → 0.
    """
    if q.is_even:
        return (moment_rate(kernel, ray, int(q)),) * 2
    under = 2 * int(q // 2)
    over = under + 2
    if not tangent:
        low, high = ((moment_after_step(kernel, ray, k) ** (q / k) - R**q) / ETA for k in (under, over))
        return low, high
    touch = R**over + ETA ** (over // 2)  # not r^over, where the tangent is vertical at r = 0
    excess = moment_rate(kernel, ray, over) - ETA ** (over // 2 - 1)
    return (
        q / under * R ** (q - under) * moment_rate(kernel, ray, under),
        ETA ** (q / 2 - 1) + q / over * touch ** (q / over - 1) * excess,
    )
