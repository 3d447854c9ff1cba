"""Coefficients as text, LaTeX and Python, ready to paste."""

import builtins
import keyword
import re
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.printing.str import StrPrinter

from checks.latex import latex
from theory.model.spelling import spelt_out

if TYPE_CHECKING:
    from numerics.quadrature.bias import Bias

BIAS_ORDERS = {
    "eta**alpha": ("η^α", r"\eta^{\alpha}"),
    "eta**(2*alpha)": ("η^(2α)", r"\eta^{2\alpha}"),
    "eta": ("η", r"\eta"),
    "eta*sigma**2": ("ησ²", r"\eta\sigma^2"),
}
_ASCII_SIGNS = str.maketrans(
    {"−": "-", "·": "*", "‖": "||", "≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "±": "+/-", "…": "...", "√": "sqrt"}
    | {"²": "^2", "³": "^3", "ᵀ": "^T", "Ḡ": "Gbar", "∞": "infinity", "∇": "grad ", "₀": "0", "→": "->"}
)


class _Readable(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        """SymPy would read a bare gamma, S or N as something else."""
        name = str(symbol.name)
        return f"Symbol({name!r})" if hasattr(sp, name) or hasattr(builtins, name) or keyword.iskeyword(name) else name


class _Python(StrPrinter):  # type: ignore[misc]
    def __init__(self, variables: Mapping[str, str]) -> None:
        super().__init__()
        self.variables = variables

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.variables.get(symbol.name, str(symbol.name))

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"Rational({number.p}, {number.q})" if number.q != 1 else str(number.p)


def text(value: Any) -> str:
    if isinstance(value, list):
        return text(value[0]) if len(value) == 1 else f"({', '.join(map(text, value))})"
    opaque = not value.free_symbols and (not value.is_Rational or value.q > 10**9)
    if opaque and len(str(value)) > 200:
        return f"≈ {value.evalf(10)} (--json has it exactly)"
    return f"{value} ≈ {value.evalf(10)}" if opaque else str(value)


def readable(value: Any) -> Any:
    """Text that SymPy reads back as the same expression."""
    if isinstance(value, list):
        return list(map(readable, value))
    return {k: readable(v) for k, v in value.items()} if isinstance(value, Mapping) else _Readable().doprint(value)


def latex_series(variable: str, coefficients: Mapping[int, Any]) -> str:
    name = {"λ": r"\lambda", "ε": r"\varepsilon"}[variable]
    terms = []
    for power, value in coefficients.items():
        entries = value if isinstance(value, list) else [value]
        if any(entry != 0 for entry in entries):
            terms.append(rf"{name}^{{{power}}} " + (latex(value) if entries[1:] else rf"\left({latex(value)}\right)"))
    return "\n+ ".join([*terms, rf"O({name}^{{{max(coefficients) + 1}}})"])


def estimate(value: float | None, error: float | None) -> tuple[str, str]:
    """To ten digits. The error covers that rounding too, and is rounded up."""
    if value is None or error is None:
        return "withheld", ""
    shown = 0.0 if abs(value) <= error else float(f"{value:.10g}")
    bound = Context(prec=1, rounding=ROUND_CEILING).create_decimal(error + abs(shown - value))
    return f"{shown:.10g}", f"± {float(bound):.0e}" if bound else "± 0"


def bias_series(bias: "Bias") -> str:
    """The collected terms of the bias and its remainder, such as 0.507·η^(1/2) + 0.83·η + O(η^(3/2))."""

    def power(exponent: sp.Expr) -> str:
        return "η" if exponent == 1 else f"η^{exponent}" if exponent.is_Integer else f"η^({exponent})"

    terms = [f"{term.coefficient:.6g}·{power(term.power)}" for term in bias.series]
    return " + ".join([*terms, f"O({power(bias.remainder_power)})"]).replace("+ -", "− ")


def latex_bias(coefficients: Mapping[str, Any]) -> str:
    """A withheld coefficient is a question mark."""
    values = {order: sp.Float(c, 10) if isinstance(c, float) else c for order, c in coefficients.items()}
    shown = {order: "?" if c is None else latex(c) for order, c in values.items()}
    terms = [rf"{tex} \left({shown[order]}\right)" for order, (_, tex) in BIAS_ORDERS.items()]
    return "\n+ ".join([*terms, r"O(\eta^{3\alpha} + \eta^{1+\alpha})"])


def in_ascii(prose: str) -> str:
    """A sentence for a comment in Python code, which must mean the same in every encoding."""
    spaced = re.sub(r"(?<=\w)(?=[Α-Ωα-ω])|(?<=[Α-Ωα-ω])(?=[^\W\d_])", " ", prose.translate(_ASCII_SIGNS))
    return spelt_out(spaced).encode("ascii", "backslashreplace").decode()


def python_formula(value: Any, variables: Mapping[str, str] | None = None) -> str:
    """Code for a formula, a float, None, or a list of them. `variables` maps a symbol's name to its variable's."""
    if isinstance(value, list):
        return f"[{', '.join(python_formula(item, variables) for item in value)}]"
    if isinstance(value, sp.Integer):  # a bare 0 would have no `subs`
        return f"Integer({value})"
    return str(_Python(variables or {}).doprint(value))


def python_dictionary(entries: Mapping[Any, str]) -> str:
    """Code that assigns these pieces of code to `coefficients`."""
    return "\n".join(["coefficients = {", *(f"    {key!a}: {code}," for key, code in entries.items()), "}"])


def _variables(names: list[str], taken: set[str]) -> dict[str, str]:
    """An ASCII variable for each symbol's name: mu for μ, and gamma_ for gamma if the code calls that function."""
    variables: dict[str, str] = {}
    for name in sorted(names, key=lambda name: not name.isascii()):  # a plain name has the first claim to itself
        variable = re.sub(r"\W", "_", spelt_out(name).encode("ascii", "backslashreplace").decode())
        while variable in taken or variable in variables.values() or keyword.iskeyword(variable):
            variable += "_"
        variables[name] = variable
    return variables


def python(coefficients: Mapping[Any, Any], also: sp.Expr = sp.S.Zero) -> str:
    """A module in ASCII that defines `coefficients` exactly. It declares their symbols, and those in `also`."""
    values = list(coefficients.values())
    everything = sp.Tuple(also, *(sp.Tuple(*v) if isinstance(v, list) else v or 0 for v in values))
    names = sorted({symbol.name for symbol in everything.atoms(sp.Symbol)})
    functions = sorted({f.func.__name__ for f in everything.atoms(sp.core.function.AppliedUndef)})

    # With the symbols blanked out, the words that remain are those of SymPy that the code needs.
    skeleton = python_formula(values, dict.fromkeys(names, "0"))
    variables = _variables(names, {"Symbol", "Function", "coefficients", *re.findall(r"[A-Za-z_]\w*", skeleton)})

    lines = ["from sympy import *", ""]
    lines += [f"{variables[name]} = Symbol({name!a})" for name in names]
    lines += [f"{name} = Function({name!a})" for name in functions]
    entries = {key: python_formula(value, variables) for key, value in coefficients.items()}
    return "\n".join([*lines, python_dictionary(entries)])
