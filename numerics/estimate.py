"""A number with its error."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """`error` is a standard error for a sample, and the change under refinement for a quadrature."""

    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.10g} ± {self.error:.1g}"


@dataclass(frozen=True)
class Observed:
    """An observable's stationary mean, beside its Gibbs mean. None stands for what is not known."""

    expr: str
    value: float | None
    error: float | None
    gibbs: float | None
