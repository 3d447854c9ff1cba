"""Numbers with error bars. Only these names are public."""

from numerics.certified.bounds import drift_bound, increment_bound, step_bound
from numerics.certified.drift_constants import expand_drift
from numerics.chains.simulation import simulate
from numerics.invariant.solver import stationary
from numerics.quadrature.bias import expand_bias
from numerics.quadrature.gibbs import gibbs_expectation, gibbs_quantile
from numerics.quadrature.mean_shift import scalar_mean_shift, vector_mean_shift
from numerics.quadrature.regime_diagnostics import regimes
from numerics.sampling import sample

__all__ = [
    "drift_bound",
    "expand_bias",
    "expand_drift",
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
