"""The constants of the drift inequality as text, LaTeX and Python, ready to paste."""

import sympy as sp

from checks.latex import latex
from checks.report import printing
from numerics.certified.drift_constants import DriftExpansion

_TEXT_NAMES = {"rate": "c", "offset": "C", "eta_max": "η₀"}
_LATEX_NAMES = {"rate": "c_q", "offset": "C_q", "eta_max": r"\eta_0"}
# The legend in LaTeX: each row is printed if its key is a symbol of the formulas.
_LATEX_MEANINGS = {
    "m": r"\mbox{where the drift $b$ has } \langle x, b(x)\rangle \le b_0 - m\|x\|^{r+2} \mbox{ with } m, r > 0,",
    "L_A": r"\mbox{the envelope $A$ has } 0 \le A(x) \le L_A(1 + \|x\|^r)",
    "C_A": r"\mbox{and } \|b(x)\| \le C_A(1 + A(x))(1 + \|x\|),",
    "sigma": r"\mbox{the oracle's error is $\sigma$ times a standard normal vector,}",
    "K_A": r"\mbox{the oracle's error has } \|\zeta\|_{L^q} \le K_A\sqrt{(q - 1)\delta}\,(1 + A(x))(1 + \|x\|),",
    "delta": r"\mbox{the batch has size $1/\delta$,}",
    "alpha": r"\mbox{$Q_\eta$ is the kernel with step $\eta$ and denominator $1 + \eta^\alpha A$, $0 < \alpha < 1$,}",
    "beta": r"\mbox{$\beta$ is the inverse temperature, and $d$ is the dimension.}",
}
_CONSTANTS_IN_A_ROW = 4


def as_text(found: DriftExpansion) -> str:
    """The inequality, its formulas, their legend, and any values."""
    lines = [f"QV ≤ (1 − cη)V + Cη for all x and all 0 < η ≤ η₀, where V = 1 + ‖x‖^q and {_range(found)}"]
    lines += [f"  {_TEXT_NAMES[name]} = {formula}" for name, formula in found.formulas.items()]
    lines.append(found.legend)
    if found.values is not None:
        constants = ", ".join(f"{name} = {_decimal(value) or value}" for name, value in found.constants.items())
        lines.append(f"This kernel has {constants}. So")
        lines += [f"  {_TEXT_NAMES[name]} = {value:.10g}" for name, value in found.values.items()]
    return "\n".join(lines)


def as_latex(found: DriftExpansion) -> str:
    """One array that defines its own symbols. It needs no package, and may stand in text or in a display."""
    power = r"q \ge 2" if found.q.is_Symbol else f"q = {latex(found.q)}"
    rows = [
        r"Q_\eta V_q(x) \le (1 - c_q\eta)V_q(x) + C_q\eta \mbox{ for all $x$ and } 0 < \eta \le \eta_0,",
        rf"\mbox{{with }} V_q(x) = 1 + \|x\|^q,\ {power}, \mbox{{ and}}",
    ]
    rows += [rf"\displaystyle {_LATEX_NAMES[name]} = {latex(formula)}," for name, formula in found.formulas.items()]
    used = {symbol.name for formula in found.formulas.values() for symbol in formula.free_symbols}
    rows += [meaning for name, meaning in _LATEX_MEANINGS.items() if name in used]
    if found.values is not None:
        rows.append(r"\mbox{For this kernel,}")
        constants = [
            f"{latex(sp.Symbol(name))} = {_decimal(value) or latex(value)}," for name, value in found.constants.items()
        ]
        for first in range(0, len(constants), _CONSTANTS_IN_A_ROW):
            rows.append(r"\ ".join(constants[first : first + _CONSTANTS_IN_A_ROW]))
        values = [f"{_LATEX_NAMES[name]} = {latex(sp.Float(value, 15))}" for name, value in found.values.items()]
        rows.append(r"\mbox{so that } " + r",\ ".join(values) + ".")
    return "\n".join([r"\ensuremath{\begin{array}{l}", " \\\\[1ex]\n".join(rows), r"\end{array}}"])


def as_python(found: DriftExpansion) -> str:
    """A module that defines the formulas as `coefficients` and, for a kernel, its `constants` and their `values`."""
    lines = [printing.python(found.formulas)]
    if found.values is not None:
        lines += ["constants = {", *(f"    {name}: {sp.srepr(value)}," for name, value in found.constants.items()), "}"]
        lines.append("values = {name: float(f.evalf(30, subs=constants)) for name, f in coefficients.items()}")
    comments = [
        "QV <= (1 - rate eta) V + offset eta for all x and all 0 < eta <= eta_max.",
        f"V = 1 + |x|^q, and {_range(found)}.",
        *found.legend.splitlines(),
    ]
    return "\n".join([*lines, *(f"# {comment}" for comment in comments)])


def _range(found: DriftExpansion) -> str:
    return "q is at least 2" if found.q.is_Symbol else f"q = {found.q}"


def _decimal(value: sp.Expr) -> str | None:
    """The number as a short decimal, such as 0.333334, if one is exact."""
    digits = f"{float(value):.10g}"
    return digits if digits.replace(".", "").isdigit() and sp.Rational(digits) == value else None
