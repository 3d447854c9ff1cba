"""The paper's symbols, typed, and the TeX that names them."""

from collections.abc import Callable

import sympy as sp

from checks.formulas.lexer import MEASURE, SymbolTable
from checks.formulas.parser import BigO, LittleO
from theory.logic.normal_form import Length, Mean, Trace, Vector
from theory.model.symbols import ETA

ALPHA, BETA, THETA, Q, GAMMA = sp.symbols("alpha beta theta q gamma", positive=True)
LAMBDA = sp.Symbol("lambda", positive=True)
ENVELOPE, INDICATOR = sp.symbols("A Abar", positive=True)
STATE, DRIFT, TAMED, NOISE, ERROR, DRAW = map(Vector, ("x", "b", "bT", "xi", "zeta", "g"))
_LAWS = (r"\pi_\eta", r"\pi_\eta^{\mathrm{sg}}")
DENOMINATOR = 1 + ETA**ALPHA * ENVELOPE


def lyapunov(vector: sp.Expr) -> sp.Expr:
    return 1 + Length(vector) ** Q


def spelled(meaning: sp.Expr | Callable[..., sp.Expr], *spellings: str) -> SymbolTable:
    return dict.fromkeys(spellings, meaning)


def at_state(state: str) -> SymbolTable:
    """The model's functions, evaluated at the current state however that is written."""
    return {
        state: STATE,
        **spelled(ENVELOPE, rf"A_\eta({state})", f"A({state})"),
        **spelled(DRIFT, f"b({state})", f"b_z({state})"),
        **spelled(-DRIFT, rf"\nabla F_z({state})", rf"\nabla F({state})"),
        rf"\bar A({state})": INDICATOR,
        rf"b^T_\eta({state})": TAMED,
    }


MODEL: SymbolTable = {
    r"\eta": ETA,
    r"\alpha": ALPHA,
    r"\beta": BETA,
    r"\theta": THETA,
    "q": Q,
    "V_q(": lyapunov,
    **at_state("x"),
}
MOMENTS: SymbolTable = {
    r"\lambda": LAMBDA,
    **spelled(BigO, "O(", r"\mathcal{O}("),
    "o(": LittleO,
    **spelled(Trace, r"\mathrm{tr}(", r"\mathrm{Tr}("),
    r"\mathrm{Var}(": lambda value: Mean(value**2) - Mean(value) ** 2,
}
MEASURES = spelled(
    MEASURE, *(form.replace("LAW", law) for law in _LAWS for form in (r"\mathrm{d}LAW", r"LAW(\mathrm{d}x)"))
)
