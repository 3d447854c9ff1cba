"""Numbers with error bars. Only these names are public."""

from numerics.bias import expand_bias
from numerics.bounds import drift_bound, increment_bound, step_bound
from numerics.gibbs import gibbs_expectation, gibbs_quantile
from numerics.invariant import stationary
from numerics.mean_shift import scalar_mean_shift, vector_mean_shift
from numerics.regime_diagnostics import regimes
from numerics.sampling import sample
from numerics.simulation import simulate

__all__ = [
    "drift_bound",
    "expand_bias",
    "gibbs_expectation",
    "gibbs_quantile",
    "increment_bound",
    "regimes",
    "sample",
    "scalar_mean_shift",
    "simulate",
    "stationary",
    "step_bound",
    "vector_mean_shift",
]
