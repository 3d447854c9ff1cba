"""The outlines, in the order in which a search tries them."""

from theory.logic.search.prover import Outline
from theory.tactics import drift, residuals

OUTLINES: tuple[Outline, ...] = (
    drift.growth,
    drift.increments,
    drift.one_step,
    drift.long_run,
    residuals.stationary_bias,
    residuals.one_step_residual,
)
