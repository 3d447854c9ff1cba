"""The paper's claims, in its order. Importing a module registers its checks."""

# isort: off
from checks.claims import mean_shift, assumptions, recursions, step_bounds, lyapunov, constants, far_field, diagnostics  # noqa: F401
from checks.registry import CHECKS, NOTES

__all__ = ["CHECKS", "NOTES"]
