"""The constants of the drift inequality as formulas, and their values for a kernel. See docs/drift.md."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import sympy as sp

from numerics.certified.assumptions import assumption
from numerics.certified.charts import enclose
from numerics.certified.intervals import decimal
from theory.errors import InputError, Undecided
from theory.model.expressions import Number
from theory.model.kernel import Kernel, require_kernel
from theory.model.regression import Regression
from theory.model.symbols import ETA
from theory.precision import own_precision
from theory.stability.drift_inequality import Hypotheses, derive
from theory.stability.lyapunov import read_q

_DIGITS = 10
_ASSUMPTIONS = {"lipschitz": "3.1", "dissipative": "3.2", "envelope": "3.3", "oracle": "7.1"}
# In ASCII, as these lines are also comments in Python code, which may be saved in any encoding.
_MEANINGS = {
    "m": "<x, b> <= b0 - m |x|^(r+2), as in Assumption 3.2.",
    "L_A": "A <= L_A (1 + |x|^r), as in Assumption 3.3.",
    "C_A": "|b|/(1 + A) <= C_A (1 + |x|), as in Assumption 3.3.",
    "alpha": "The denominator is 1 + eta^alpha A, with 0 < alpha < 1.",
    "beta": "beta is the inverse temperature, and d is the dimension.",
    "sigma": "The oracle's error is sigma times a standard normal.",
    "K_A": "The L^q norm of the oracle's error is at most K_A sqrt((q - 1) delta) (1 + A) (1 + |x|).",
    "delta": "The batch has size 1/delta.",
}


@dataclass(frozen=True)
class DriftExpansion:
    """QV ≤ (1 − rate·η)V + offset·η for V = 1 + ‖x‖^q, all x, and all 0 < η ≤ eta_max."""

    q: sp.Expr
    formulas: Mapping[str, sp.Expr]  # rate, offset and eta_max; `subs` takes their symbols by name
    values: Mapping[str, float] | None  # the same for a kernel, each rounded so that the inequality stays true
    constants: Mapping[str, sp.Expr]  # what each symbol is for that kernel
    legend: str  # what the symbols mean, a sentence on each line


@own_precision()
def expand_drift(q: Number = 2, kernel: Kernel | None = None) -> DriftExpansion:
    """Give c_q, C_q and η₀ of the drift inequality as formulas in the constants of Assumptions 3.2 and 3.3.

    `q` is a number from 2 to 40, or "q" to keep it as a symbol. With a `kernel`, the formulas gain a term for its
    oracle's noise, and are evaluated at its certified constants. The kernel's own η plays no part. `Undecided` is
    raised if one of Assumptions 3.1–3.3 is not certified for it.

    >>> expand_drift(2, Kernel.read("x^4/4", envelope="3*x^2", eta=1)).formulas["rate"]
    m/(2*(L_A + 1))
    """
    if kernel is not None:
        require_kernel(kernel)
    symbolic = str(q) == "q"
    if symbolic and kernel is not None:
        raise InputError("the values for a kernel need a number for q")
    power = sp.Symbol("q") if symbolic else read_q(q)
    constants = {} if kernel is None else _certified_constants(kernel)

    sigma, k_a, delta = sp.symbols("sigma K_A delta")
    given = Hypotheses.of_assumptions(
        oracle=k_a * sp.sqrt((power - 1) * delta) if "K_A" in constants else sp.S.Zero,
        sigma=sigma if "sigma" in constants else sp.S.Zero,
    )
    formulas = vars(derive(given, power))
    values = None if kernel is None else {name: _value(name, formula, constants) for name, formula in formulas.items()}
    used = {symbol.name for formula in formulas.values() for symbol in formula.free_symbols}
    legend = "\n".join(meaning for name, meaning in _MEANINGS.items() if name in used)
    return DriftExpansion(power, formulas, values, constants, legend)


def _certified_constants(kernel: Kernel) -> dict[str, sp.Expr]:
    """The value for this kernel of each symbol of the formulas."""
    if kernel.alpha == 1:
        raise Undecided("the formulas need alpha < 1")
    if kernel.envelope.has(ETA):
        raise Undecided("the formulas need an envelope that does not use eta; `tamed bound drift` takes one that does")
    kernel = replace(kernel, eta=sp.S.One)  # Assumption 7.1 is certified for steps up to the kernel's own
    _require(kernel, "lipschitz")
    dissipative, envelope = _require(kernel, "dissipative"), _require(kernel, "envelope")
    constants = {
        "m": dissipative["m"],
        "b0": dissipative["b0"],
        "L_A": envelope["L_A"],
        "C_A": envelope["C_A"],
        "alpha": kernel.alpha,
        "beta": kernel.beta,
        "d": sp.Integer(kernel.dim),
    }
    if kernel.sigma != 0:
        constants["sigma"] = kernel.sigma
    if isinstance(kernel.potential, Regression) and kernel.potential.batch is not None:
        oracle = _require(kernel, "oracle")
        constants |= {"K_A": oracle["K_A"], "delta": oracle["δ"]}
    return constants


def _require(kernel: Kernel, name: str) -> Mapping[str, sp.Expr]:
    """The constants of an assumption. If it is not certified, the error names the inequality that is to blame."""
    condition = assumption(kernel, name)
    if condition.verdict.holds:
        return condition.constants
    inequality, part = next((text, part) for text, part in condition.parts.items() if part.verdict is condition.verdict)
    cause = f"{inequality}. {part.summary}" if inequality else part.summary
    raise Undecided(f"the formulas need Assumption {_ASSUMPTIONS[name]}, which is {part.verdict} here: {cause}")


def _value(name: str, formula: sp.Expr, constants: Mapping[str, sp.Expr]) -> float:
    """Evaluate a formula. The offset is rounded up, and the rate and the largest step are rounded down."""
    up = name == "offset"
    point = {symbol: constants[symbol.name] for symbol in formula.free_symbols}
    if formula.is_rational_function() and (exact := formula.xreplace(point)).is_Rational:
        # An enclosure would turn 1/10 into 0.0999999999.
        digits = str(Context(_DIGITS, ROUND_CEILING if up else ROUND_FLOOR).divide(exact.p, exact.q))
    else:
        low, high = enclose(formula, point)
        digits = decimal(high if up else low, _DIGITS, up=up)
    if not sys.float_info.min <= float(digits) <= sys.float_info.max:
        raise Undecided(f"{name} is {digits}, which is beyond the range of floating point")
    return float(digits)
