"""A number with its error."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """`error` is a standard error for a sample, and the change under refinement for a quadrature."""

    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.10g} ± {self.error:.1g}"
