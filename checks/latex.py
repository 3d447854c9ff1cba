"""SymPy expressions as LaTeX, in the notation of the expansions."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from theory.model.spelling import spelt_out

_INVARIANTS = {
    "mu": r"\mu",
    "normG": r"\|G\|",
    "uG": r"(u^\top G)",
}


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if call.func.__name__ != "Mean":
            return str(super()._print_Function(call, exp))
        return rf"\mathbb{{E}}\left[{self._print(call.args[0])}\right]" + (f"^{{{exp}}}" if exp else "")

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if trace := re.fullmatch(r"tr(\d+)", symbol.name):
            return rf"\operatorname{{tr}}(\Sigma^{{{trace[1]}}})".replace("^{1}", "")
        name = re.sub(r"(?<=[α-ωΑ-Ω])(?=[^\W\d_])", "_", symbol.name)  # σx has a subscript
        return _INVARIANTS.get(symbol.name) or str(super()._print_Symbol(sp.Symbol(spelt_out(name)), style))


def latex(value: Any) -> str:
    if isinstance(value, list):
        rows = r" \\ ".join(map(latex, value))
        return rows if len(value) == 1 else rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"
    return str(_Latex().doprint(value))
