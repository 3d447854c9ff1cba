"""Compiles a kernel's expressions into loops over a block of chains.

The source is written from SymPy's tree, so it holds only our own names and integers. Every other number is read
at run time, and kernels of one shape share a compilation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numba import cfunc, types

from numerics.chains.generator import OPTIONS
from numerics.functions import Array
from numerics.sampling import coordinate_index
from theory.errors import InputError
from theory.model.derivatives import derivative
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.model.rewriting import without_overflow
from theory.model.symbols import ETA, GRAD, F, G, R

# A block is one flat array of rows, with a lane for each chain. Fixed offsets let LLVM see that rows never overlap.
# The rows: ‖x‖², ‖∇F‖², ‖g‖², F, F′(r)/r, η/denominator, the noise's scale, and then x₁, g₁, x₂, g₂, …
LANES = 64
R2, GRAD2, G2, ENERGY, SLOPE, GAIN, SPREAD, STATE, DRAW = range(0, 9 * LANES, LANES)
PITCH = 2 * LANES  # from one coordinate to the next

_SQUARES = {R: R2, GRAD: GRAD2, G: G2}
_NAMES = ("exp", "log", "sin", "cos", "tan", "tanh", "atan", "erf")
_CALLS = {sp.Abs: "abs"} | {getattr(sp, f): f"math.{f}" for f in _NAMES}
_MAX_UNROLLED = 1000  # the largest power that becomes multiplications
_POINTER = types.CPointer(types.float64)


@dataclass(frozen=True)
class Compiled:
    """Call `function(block, sums, constants, width, dim)`."""

    function: Any
    constants: Array


class _Writer:
    """Straight-line code for lane `c`, in which each subexpression is computed once."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.constants: list[float] = []
        self.lines: list[str] = []
        self.names: dict[sp.Expr, str] = {}

    def loop(self) -> None:
        self.names = {}
        self.lines.append("for c in range(width):")

    def line(self, text: str) -> None:
        self.lines.append(f"    {text}")

    def constant(self, expr: sp.Expr) -> str:
        value = sp.S(expr).xreplace({ETA: self.kernel.eta}).evalf(20)
        if not value.is_extended_real:
            raise InputError(f"{expr} is not a real number")
        self.constants.append(float(value))
        return f"p{len(self.constants) - 1}"

    def formula(self, expr: sp.Expr) -> str:
        return self.value(without_overflow(expr))

    def value(self, expr: sp.Expr) -> str:
        if expr.free_symbols <= {ETA}:
            return self.constant(expr)
        if expr not in self.names:
            text = self._text(expr)
            self.names[expr] = f"v{len(self.lines)}"
            self.line(f"{self.names[expr]} = {text}")
        return self.names[expr]

    def _text(self, expr: sp.Expr) -> str:
        if expr in _SQUARES:
            return f"math.sqrt(w[{_SQUARES[expr]} + c])"
        if expr.is_Symbol:
            return f"w[{ENERGY if expr == F else STATE + PITCH * coordinate_index(expr)} + c]"
        if expr.is_Add or expr.is_Mul:
            # The constant is written even when it is neutral, or a coefficient of 1 would be a shape of its own.
            fixed = [a for a in expr.args if a.free_symbols <= {ETA}]
            terms = [self.constant(expr.func(*fixed)), *(self.value(a) for a in expr.args if a not in fixed)]
            return (" + " if expr.is_Add else " * ").join(terms)
        if expr.is_Pow:
            return self._power(*expr.args)
        args = [self.value(a) for a in expr.args]
        if isinstance(expr, sp.Max | sp.Min):
            text, order = args[0], ">" if isinstance(expr, sp.Max) else "<"
            for other in args[1:]:
                name = f"v{len(self.lines)}"
                self.line(f"{name} = {text}")
                text = f"{name} if {name} {order} {other} else {other}"
            return text
        if isinstance(expr, sp.Heaviside):
            return f"1.0 if {args[0]} > 0 else {args[1]} if {args[0]} == 0 else 0.0"
        if isinstance(expr, sp.sign):
            return f"1.0 if {args[0]} > 0 else -1.0 if {args[0]} < 0 else 0.0"
        if expr.func in _CALLS:
            return f"{_CALLS[expr.func]}({args[0]})"
        raise InputError(f"cannot simulate an expression with {expr.func.__name__}")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        """Products and square roots run in SIMD registers, and `pow` does not."""
        if not (exponent.is_Rational and exponent.q <= 2 and abs(exponent) <= _MAX_UNROLLED):
            return f"math.pow({self.value(base)}, {self.value(exponent)})"
        if exponent < 0:
            return f"1.0 / ({self._power(base, -exponent)})"
        if base in _SQUARES and exponent.q == 1:
            name, (whole, root) = f"w[{_SQUARES[base]} + c]", divmod(exponent.p, 2)
        else:
            name, (whole, root) = self.value(base), divmod(exponent.p, exponent.q)
        return " * ".join([f"{name} ** {whole}"] * bool(whole) + [f"math.sqrt({name})"] * root)

    def compiled(self) -> Compiled:
        body = [f"p{k} = p[{k}]" for k in range(len(self.constants))] + self.lines + ["return"]
        source = "\n    ".join(["def loops(w, sums, p, width, dim):", *body])
        return Compiled(_compile(source), np.array(self.constants, dtype=float))


@lru_cache(maxsize=256)
def _compile(source: str) -> Any:
    scope: dict[str, Any] = {"math": math}
    exec(source, scope)
    signature = types.void(_POINTER, _POINTER, _POINTER, types.intp, types.intp)
    return cfunc(signature, **OPTIONS)(scope["loops"])


def gradient_loops(kernel: Kernel) -> Compiled:
    """Writes ∇F into the rows of g. Regression has loops of its own."""
    writer, potential = _Writer(kernel), kernel.potential
    if isinstance(potential, Regression):
        return writer.compiled()
    radial = potential.has(R)
    if radial:
        writer.loop()
        slope = writer.formula(sp.expand_mul(derivative(potential, R) / R, deep=False))
        writer.line(f"w[{SLOPE} + c] = {slope} if w[{R2} + c] > 0 else 0.0")
    writer.lines.append("for i in range(dim):")
    writer.line("for c in range(width):")
    inward = f"w[{SLOPE} + c] * w[{STATE} + {PITCH} * i + c]" if radial else "0.0"
    writer.line(f"    w[{DRAW} + {PITCH} * i + c] = {inward}")
    if symbols := sorted(potential.free_symbols - {R}, key=coordinate_index):
        writer.loop()
        for symbol in symbols:
            writer.line(
                f"w[{DRAW + PITCH * coordinate_index(symbol)} + c] += {writer.formula(derivative(potential, symbol))}"
            )
    return writer.compiled()


def taming_loops(kernel: Kernel, observables: Sequence[sp.Expr]) -> Compiled:
    """Adds the observables to their sums, and writes the next step's gain and spread."""
    writer = _Writer(kernel)
    writer.loop()
    known = {} if isinstance(kernel.potential, Regression) else {F: kernel.potential}
    for k, observable in enumerate(observables):
        writer.line(f"sums[{k * LANES} + c] += {writer.formula(observable.xreplace(known))}")
    denominator = writer.formula(kernel.denominator)
    # 0·∞ is NaN: a denominator that overflows must stop the run, and not switch the drift off.
    writer.line(f"gain = {writer.constant(ETA)} / {denominator} + 0.0 * {denominator}")
    writer.line(f"w[{GAIN} + c] = gain")
    # Under a deterministic denominator, the oracle's noise and Langevin's add up to a single Gaussian.
    merged = 0 if kernel.random_denominator else kernel.sigma**2
    variance = f"{writer.constant(2 * ETA / kernel.beta)} + {writer.constant(merged)} * gain * gain"
    writer.line(f"w[{SPREAD} + c] = math.sqrt({variance})")
    return writer.compiled()
