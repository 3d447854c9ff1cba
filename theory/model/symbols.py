"""The symbols that kernels are written in. See docs/notation.md."""

import sympy as sp

X = sp.Symbol("x", real=True)
R = sp.Symbol("r", positive=True)  # ‖x‖
GRAD = sp.Symbol("grad", nonnegative=True)  # ‖∇F(x)‖
G = sp.Symbol("g", nonnegative=True)  # the norm of the current oracle draw
F = sp.Symbol("F", real=True)
ETA = sp.Symbol("eta", positive=True)


def coordinates(dim: int) -> tuple[sp.Symbol, ...]:
    return (X,) if dim == 1 else tuple(sp.Symbol(f"x{i + 1}", real=True) for i in range(dim))
