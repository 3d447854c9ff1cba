"""Numbers with error bars. Only these names are public."""

from numerics.gibbs import gibbs_expectation, gibbs_quantile
from numerics.mean_shift import scalar_mean_shift, vector_mean_shift
from numerics.regime_diagnostics import regimes
from numerics.sampling import sample

__all__ = [
    "gibbs_expectation",
    "gibbs_quantile",
    "regimes",
    "sample",
    "scalar_mean_shift",
    "vector_mean_shift",
]
