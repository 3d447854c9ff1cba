"""The paper's claims, in its order. Importing a module registers its checks."""

# isort: off
from checks.claims import mean_shift, assumptions, recursions, step_bounds, lyapunov, constants  # noqa: F401
from checks.claims import consistency, poisson, residuals, far_field, diagnostics  # noqa: F401
from checks.claims import quartic_target, radial_target, regression_tables, regression_runs  # noqa: F401
from checks.registry import CHECKS, EXERCISED, NOTES

__all__ = ["CHECKS", "EXERCISED", "NOTES"]
