"""Exact mathematics in SymPy: the kernel model, expansions and bounds. Only these names are public."""

from theory.errors import InputError, Undecided
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.shift.scalar import expand_scalar
from theory.shift.vector import expand_vector, expand_vector_in_lambda
from theory.verdict import Verdict

__all__ = [
    "InputError",
    "Kernel",
    "Regression",
    "Undecided",
    "Verdict",
    "expand_scalar",
    "expand_vector",
    "expand_vector_in_lambda",
]
