"""`values.tex`: coefficients, constants and corrected tables, as macros."""

import math
import re
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from textwrap import wrap

from pylatexenc.latexencode import unicode_to_latex

from checks.latex import latex
from checks.ledger.model import Ledger
from checks.paper.tables import Comparison
from checks.report.printing import latex_bias
from checks.report.tables import Compared, compared_tables
from numerics.quadrature.bias import expand_bias
from theory.model.kernel import Kernel
from theory.shift.scalar import expand_scalar
from theory.shift.vector import expand_vector
from theory.verdict import Verdict

_Macro = tuple[str, str, str]  # name, what it is, body
_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_CONSTANTS = {
    "lem:poly-increment/constants": "IncrementConstants",
    "lem:effective-linear/constants": "GlobalStepConstants",
    "lem:hybrid-step-control/constants": "HybridStepConstants",
    "prop:moment-stability/constants": "GlobalDriftConstants",
    "prop:hybrid-moment-stability/constants": "HybridDriftConstants",
    "prop:sg-moment/constants": "StochasticDriftConstants",
}
# Symbols that would need a package, or that pylatexenc does not know.
_SYMBOLS = {"‖": r"\|", "|": "|", "<": "<", ">": ">", "≤": r"\le", "†": r"^\dagger", "±": r"\pm", "×": r"\times"}
_SYMBOLS |= {"η": r"\eta", "α": r"\alpha", "β": r"\beta", "Δ": r"\Delta", "ℓ": r"\ell", "∇": r"\nabla", "·": r"\cdot"}
_SYMBOLS |= {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_HEAD = r"""% Written by tamed. \input this file to use its macros, or run pdflatex on it to see them all.
\def\tamedE{\ifdefined\mathbb\mathbb{E}\else\mathbf{E}\fi}
"""
_ALONE = r"""% Inside a document, the file ends here.
\expandafter\ifx\csname @classoptionslist\endcsname\relax\else\expandafter\endinput\fi
\documentclass{article}
\oddsidemargin-1cm \textwidth18.5cm
\begin{document}\small
"""


def _text(text: str) -> str:
    """Whatever it holds, it is typeset and never run."""

    def piece(found: re.Match[str]) -> str:
        if found[1]:
            return f"${{}}{found[1]}{{{found[2]}}}$"
        return (
            f"${{}}{_SYMBOLS[found[0]]}$"
            if found[0] in _SYMBOLS
            else str(unicode_to_latex(found[0], unknown_char_policy="replace", unknown_char_warning=False))
        )

    return re.sub(r"([\^_])(-?\d+|[a-z]+)|[^A-Za-z0-9 .,()=+/-]", piece, text)


def _spelled(number: object) -> str:
    """A macro's name can hold only letters."""
    digits = "Ten" if str(number) == "10" else str(number)
    return re.sub("[^A-Za-z]", "", re.sub("[0-9]", lambda d: _DIGITS[int(d[0])], digits))


def _math(body: str) -> str:
    return rf"\ensuremath{{{body}}}".replace(r"\operatorname", r"\mathrm").replace(r"\mathbb{E}", r"\tamedE")


def _number(value: float) -> str:
    mantissa, _, exponent = f"{value:#.4g}".partition("e")
    return _math(mantissa.rstrip(".") + (rf"\times10^{{{int(exponent)}}}" if exponent else "")) if value else "$0$"


def _tabular(rows: list[list[str]]) -> str:
    head, *body = ("{}" + " & ".join(row) + r" \\" for row in rows)
    return "\n".join([rf"\begin{{tabular}}{{l{'c' * (len(rows[0]) - 1)}}}", head, r"\hline", *body, r"\end{tabular}"])


def _cell(printed: str, cell: Comparison | None) -> str:
    """A cell that is right to its last digit stays as it is."""
    if not cell or not math.isfinite(cell.computed) or (cell.verdict is not Verdict.REFUTED and "±" not in printed):
        return _text(printed)
    return _number(cell.computed) + _text("†") * ("metastable" in cell.remark)


def _table(table: Compared) -> _Macro:
    stacks = (
        r"\\{}".join(map(_text, (line for part in column.split(" / ") for line in wrap(part, 16))))
        for column in table.columns
    )
    head = [rf"\shortstack{{{stack}}}" for stack in stacks]
    body = _tabular([head, *([_cell(*cell) for cell in row] for row in table.rows)])
    marks = " † marks a metastable average." * ("dagger" in body)
    return (
        f"Table{_spelled(table.entry.number)}",
        f"{table.entry.heading}, corrected by comparison with {table.scope}.{marks}",
        body,
    )


def _coefficients() -> Iterator[_Macro]:
    for power, value in expand_scalar(4).coefficients.items():
        about = f"Proposition 2.1 as published, at order {power}; m_k is the k-th moment."
        yield f"ScalarCoefficient{_spelled(power)}", about, _math(latex(value))
    for name, gaussian, powers in (("Vector", False, (2, 3, 4)), ("Gaussian", True, (2, 4))):
        expansion = expand_vector(4, gaussian=gaussian)
        for power in powers:
            about = (
                f"Proposition 2.4 as published, at order {power} in the noise, in the notation of tamed expand vector."
            )
            yield f"{name}Coefficient{_spelled(power)}", about, _math(latex(expansion.coefficients[power]))
    for name, observable in (("Square", "x^2"), ("Energy", "F")):
        bias = expand_bias(Kernel.read("x^4/4", envelope="abs(x)^3", eta=1), observable)
        about = f"The stationary bias in {observable}, for F = x^4/4 and A = |x|^3."
        yield f"Bias{name}", about, _math(latex_bias(bias.coefficients))


def _constants(ledger: Ledger) -> Iterator[_Macro]:
    for claim in ledger.claims:
        if claim.id in _CONSTANTS and claim.verdict.holds:
            rows = [["case", "$c$", "$C$"]]
            for case, (_, upper) in claim.evidence["enclosures"].items():
                bound = Context(prec=6, rounding=ROUND_CEILING).create_decimal(upper)
                rate = claim.evidence["rates"].get(case)
                rows.append(
                    [
                        _text(case),
                        _math(repr(rate)) if rate else "",
                        _math(str(bound)),
                    ]
                )
            rows = rows if claim.evidence["rates"] else [row[::2] for row in rows]
            yield (
                _CONSTANTS[claim.id],
                f"{claim.heading}, certified, with C rounded up: {claim.scope}.",
                _tabular(rows),
            )
        if "least beta" in claim.evidence:
            for key, name in (("floor", "RiskFloor"), ("least beta", "LeastBeta")):
                yield f"{name}{_spelled(claim.number)}", f"{claim.heading}: the {key}.", _number(claim.evidence[key])


def values(ledger: Ledger) -> str:
    found = [*_coefficients(), *_constants(ledger), *map(_table, compared_tables(ledger))]
    macros = {f"tamed{name}": (_text(about), body) for name, about, body in found}
    definitions = "".join(f"% {about}\n\\def\\{name}{{{body}}}\n" for name, (about, body) in macros.items())
    shown = "".join(
        f"\\paragraph{{\\textbackslash {name}}} {about}\\par\\nobreak\\smallskip\\noindent\\{name}\n"
        for name, (about, _) in macros.items()
    )
    return f"{_HEAD}{definitions}{_ALONE}{shown}\\end{{document}}\n"
