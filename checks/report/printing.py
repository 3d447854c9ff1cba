"""Coefficients as text, LaTeX and Python, ready to paste."""

import builtins
import keyword
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from checks.latex import latex

BIAS_ORDERS = {
    "eta**alpha": ("η^α", r"\eta^{\alpha}"),
    "eta**(2*alpha)": ("η^(2α)", r"\eta^{2\alpha}"),
    "eta": ("η", r"\eta"),
    "eta*sigma**2": ("ησ²", r"\eta\sigma^2"),
}


class _Readable(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        """SymPy would read a bare gamma, S or N as something else."""
        name = str(symbol.name)
        return f"Symbol({name!r})" if hasattr(sp, name) or hasattr(builtins, name) or keyword.iskeyword(name) else name


class _Python(StrPrinter):  # type: ignore[misc]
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


def latex_bias(coefficients: Mapping[str, Any]) -> str:
    """A withheld coefficient is a question mark."""
    values = {order: sp.Float(c, 10) if isinstance(c, float) else c for order, c in coefficients.items()}
    shown = {order: "?" if c is None else latex(c) for order, c in values.items()}
    terms = [rf"{tex} \left({shown[order]}\right)" for order, (_, tex) in BIAS_ORDERS.items()]
    return "\n+ ".join([*terms, r"O(\eta^{3\alpha} + \eta^{1+\alpha})"])


def python(coefficients: Mapping[Any, Any]) -> str:
    """A module that defines `coefficients` exactly."""
    everything = sp.Tuple(*(sp.Tuple(*v) if isinstance(v, list) else v or 0 for v in coefficients.values()))
    functions = sorted({f.func.__name__ for f in everything.atoms(sp.core.function.AppliedUndef)})
    lines = ["from sympy import *", ""]
    lines += [f"{s.name} = Symbol({s.name!r})" for s in sorted(everything.free_symbols, key=str)]
    lines += [f"{name} = Function({name!r})" for name in functions]
    entries = [f"    {key!r}: {_Python().doprint(value)}," for key, value in coefficients.items()]
    return "\n".join([*lines, "coefficients = {", *entries, "}"])
