"""Numbers with error bars. Only these names are public."""

from numerics.bounds import drift_bound, increment_bound, step_bound
from numerics.gibbs import gibbs_expectation, gibbs_quantile
from numerics.mean_shift import scalar_mean_shift, vector_mean_shift
from numerics.regime_diagnostics import regimes
from numerics.sampling import sample

__all__ = [
    "drift_bound",
    "gibbs_expectation",
    "gibbs_quantile",
    "increment_bound",
    "regimes",
    "sample",
    "scalar_mean_shift",
    "step_bound",
    "vector_mean_shift",
]
