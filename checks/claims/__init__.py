"""A short function for each claim, in a folder for each part of the paper. Importing one registers its checks."""

# isort: off
from checks.claims.s2_mean_shift import expansions  # noqa: F401
from checks.claims.s3_model import assumptions, recursions  # noqa: F401
from checks.claims.s4_stability import step_bounds, drift_inequality, constants  # noqa: F401
from checks.claims.s5_to_7_limits import consistency, poisson, residuals  # noqa: F401
from checks.claims.s4_stability import far_field  # noqa: F401
from checks.claims.s8_experiments import experiment_1_table_5, tables_2_3_quartic, table_4_radial  # noqa: F401
from checks.claims.s8_experiments import tables_6_to_10_printed, tables_6_to_10_rerun, quoted_numbers  # noqa: F401
from checks.claims.additions import checks_of
from checks.claims.registry import CHECKS, EXERCISED, NOTES

__all__ = ["CHECKS", "EXERCISED", "NOTES", "checks_of"]
