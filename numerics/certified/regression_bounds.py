"""Bounds on quartic regression that depend on r = ‖w‖ alone. docs/certificates.md derives them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_mat

from numerics.certified.charts import enclose
from numerics.certified.intervals import rounded
from theory.model.kernel import Kernel
from theory.model.profiles import Profile, along_direction
from theory.model.regression import Regression
from theory.model.symbols import ETA, R, X
from theory.precision import own_precision
from theory.stability.drift_inequality import increment_constant
from theory.stability.lyapunov import noise_moment

_FINENESS = 1000  # of a direction
_SQUARINGS = 14


@dataclass(frozen=True)
class DataBounds:
    ridge: sp.Expr
    spread: sp.Expr  # at most the root of the least eigenvalue of mean(aaᵀ)
    curvature: sp.Expr  # C_z: the Hessian is at most C_z(1 + r²)
    covariate: sp.Expr  # at least every ‖aᵢ‖
    response: sp.Expr  # at least every |yᵢ|
    offset: sp.Expr  # at least mean(y⁴)^(1/4)
    direction: tuple[Fraction, ...]  # orthogonal to every aᵢ if spread is 0, and else the longest aᵢ

    @property
    def residual(self) -> sp.Expr:
        """At least every |aᵢ·w − yᵢ|."""
        return self.covariate * R + self.response

    @property
    def fourth_moments(self) -> tuple[sp.Expr, sp.Expr]:
        """The range of M, the mean fourth power of the residuals."""
        return sp.Max(0, self.spread * R - self.offset) ** 4, self.residual**4

    @property
    def draw(self) -> sp.Expr:
        """At least the norm of every mini-batch gradient, and so of the gradient."""
        return self.covariate * self.residual**3 + self.ridge * R

    def pull(self, fourth_moment: sp.Expr) -> sp.Expr:
        """At most ⟨w, ∇F⟩, as |e³y| ≤ 3e⁴/8 + 2y⁴."""
        return 5 * fourth_moment / 8 - 2 * self.offset**4 + self.ridge * R**2


def _largest_eigenvalue(matrix: arb_mat) -> arb:
    """An upper bound for a symmetric matrix, from λ^k ≤ tr(S^k)."""
    for _ in range(_SQUARINGS):
        matrix = matrix * matrix
    top = matrix.trace().upper()
    return top if top.is_zero() else top.root(2**_SQUARINGS)  # the root of 0 is NaN


def _of_whole_length(row: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    """Close to its line, by stereographic projection. SymPy takes seconds to sign polynomials that hold a root."""
    unit = [float(v / (max(map(abs, row)) or 1)) for v in row]
    pole = math.copysign(math.hypot(*unit) + abs(unit[-1]), unit[-1]) or 1
    plane = [round(_FINENESS * v / pole) for v in unit[:-1]]
    whole = [*(2 * _FINENESS * t for t in plane), _FINENESS**2 - sum(t * t for t in plane)]
    return tuple(Fraction(v, math.gcd(*whole)) for v in whole)


@lru_cache(maxsize=8)
def data_bounds(data: Regression) -> DataBounds:
    rows = [[fmpq(v.numerator, v.denominator) for v in row] for row in data.rows]
    a, n = fmpq_mat([row[:-1] for row in rows]), len(rows)
    lengths = [sum((v * v for v in row[:-1]), fmpq(0)) for row in rows]
    weighted = fmpq_mat(
        [[(size + row[-1] ** 2) * v for v in row[:-1]] for size, row in zip(lengths, rows, strict=True)]
    )
    second = a.transpose() * a
    null, nullity = second.numer_denom()[0].nullspace()
    direction = _of_whole_length(data.rows[lengths.index(max(lengths))][:-1])
    with own_precision(512):
        if nullity:
            entries = [Fraction(int(null[i, 0])) for i in range(data.dim)]
            spread, direction = sp.S.Zero, tuple(e / max(entries, key=abs) for e in entries)
        else:
            spread = rounded((n * _largest_eigenvalue(arb_mat(second.inv()))).rsqrt(), 4, up=False)
        top = _largest_eigenvalue(arb_mat(a.transpose() * weighted)) / n
        return DataBounds(
            data.ridge,
            spread,
            rounded(3 * top + enclose(data.ridge)[1], 4, up=True),
            rounded(arb(max(lengths)).sqrt(), 4, up=True),
            rounded(arb(max(abs(row[-1]) for row in rows)), 4, up=True),
            rounded(arb(sum((row[-1] ** 4 for row in rows), fmpq(0)) / n).sqrt().sqrt(), 4, up=True),
            direction,
        )


@lru_cache(maxsize=8)
def profiles(data: Regression) -> tuple[list[Profile], list[Profile]]:
    """Exact ones, which can refute a bound, and worst cases, which can establish one."""
    bounds = data_bounds(data)
    inward = bounds.pull(bounds.fourth_moments[0]) / R
    worst = [
        Profile(inward, bounds.draw, bounds.curvature * (1 + R**2), position, least_gradient=sp.Max(0, inward))
        for position in ([{X: R}, {X: -R}] if data.dim == 1 else [{}])
    ]
    return [along_direction(data, tuple(side * e for e in bounds.direction)) for side in (1, -1)], worst


def least_moment_rate(kernel: Kernel, profile: Profile, q: sp.Expr) -> sp.Expr:
    """At most (QV_q − V_q)/η along a direction, by Jensen's inequality."""
    denominator = profile.most(kernel.denominator)
    square = ETA * (profile.gradient / denominator) ** 2 - 2 * R * profile.inward / denominator
    return q / 2 * R ** (q - 2) * (square + 2 * kernel.dim / kernel.beta)


def most_moment_rates(kernel: Kernel, profile: Profile, q: sp.Expr) -> list[sp.Expr]:
    """The largest of these is at least (QV_q − V_q)/η. The bound is affine in M, so the ends of its range decide."""
    bounds = data_bounds(kernel.potential)
    least, most = profile.least(kernel.denominator), profile.most(kernel.denominator)

    def step_moment(j: sp.Expr, fourth_moment: sp.Expr) -> sp.Expr:
        draw = bounds.covariate**j * bounds.residual ** (3 * j - 4) * fourth_moment + (bounds.ridge * R) ** j
        noise = (2 / kernel.beta) ** (j / 2) * ETA ** (j / 2 - 1) * noise_moment(j, kernel.dim)
        return 3 ** (j - 1) * (ETA ** (j - 1) * draw / least**j + noise)

    def rate(fourth_moment: sp.Expr) -> sp.Expr:
        loss = -bounds.pull(sp.S.Zero).xreplace({R: 0})
        first = q * R ** (q - 2) * (loss / least - (bounds.pull(fourth_moment) + loss) / most)
        orders = {sp.Integer(2): R ** (q - 2), q: 1}  # for q = 2 the remainder has one term
        return first + increment_constant(q) * sum(w * step_moment(j, fourth_moment) for j, w in orders.items())

    return [rate(end) for end in bounds.fourth_moments]
