"""The models on which the general statements are tried."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from theory.model.kernel import Kernel
from theory.model.regression import Regression

Kernels = Mapping[str, Kernel]

# A potential, its dimension, and an envelope that bounds its Hessian.
MODELS = {
    "quartic": ("x^4/4", 1, "3*x^2"),
    "double well": ("x^4/4 - x^2/2", 1, "3*x^2 + 1"),
    "‖x‖⁶/6 in d = 5": ("r^6/6", 5, "5*r^4"),
    "‖x‖¹⁴/14 in d = 5": ("r^14/14", 5, "13*r^12"),
}
HYBRID = "hybrid({a}, 1, 2*eta^-alpha, 1/2)"


def catalogue(envelope: str = "{a}", *names: str, eta: str = "0.04", **options: str) -> dict[str, Kernel]:
    """`{a}` stands for the model's own envelope."""
    return {
        name: Kernel.read(potential, dim=dim, envelope=envelope.format(a=f"({a})"), eta=eta, **options)
        for name, (potential, dim, a) in MODELS.items()
        if name in names or not names
    }


def described(kernels: Kernels) -> str:
    """A scope. It says whose envelopes these are, because the experiments' own do not meet the assumptions."""
    values = {
        f"{symbol} = {float(v):g}" for k in kernels.values() for symbol, v in (("α", k.alpha), ("σ", k.sigma)) if v
    }
    localized = ", localized with R = 1, S = 2η^(−α), θ = 1/2" * any(k.thresholds for k in kernels.values())
    return f"{', '.join(kernels)}; our Hessian envelopes{localized}, not the experiments'; {', '.join(sorted(values))}"


@cache
def synthetic(n: int, dim: int, batch: int | None, ridge: str = "0.2") -> Regression:
    """Covariates normal over √d, as Experiment 5 states; standard normal true weights and noise 0.3, which are ours."""
    rng = np.random.default_rng([n, dim])
    a = rng.standard_normal((n, dim)) / np.sqrt(dim)
    y = a @ rng.standard_normal(dim) + 0.3 * rng.standard_normal(n)
    return Regression.from_rows(np.char.mod("%.4f", np.column_stack([a, y])).tolist(), ridge, batch)
