"""The manual's table of limits gives the limits that the code has."""

import re
from pathlib import Path

import pytest

from checks.formulas import meaning, parser
from checks.manuscript import read_manuscript
from checks.manuscript.tex import engine, source
from checks.paper import data, settings
from numerics.chains import simulation
from theory import InputError
from theory.logic import terms
from theory.model import expressions, kernel
from theory.shift import moments, scalar, vector
from theory.stability import lyapunov

MILLION = 10**6
GROUPS = 100  # Python's stack sets this limit, so the table gives a depth that is always read
IN_THE_CODE = {
    "An expression": [expressions.MAX_LENGTH, expressions.MAX_DEGREE, expressions.MAX_DIGITS, expressions.MAX_DECIMALS],
    "A kernel": [kernel.MAX_DIM, lyapunov.MAX_Q],
    "A scalar expansion": [scalar.MAX_ORDER, moments.MAX_POOLED - 2, moments.MAX_FREEDOM],
    "A vector expansion": [
        vector.MAX_ORDER,
        vector.MAX_COMPONENTS,
        vector.MAX_MOMENT_TERMS,
        vector.MAX_SYMBOLIC_ORDER,
        vector.MAX_SYMBOLIC_TERMS,
    ],
    "A simulation": [simulation.MAX_CHAINS, simulation.MAX_ENTRIES],
    "A manuscript": [source.MAX_SOURCE_BYTES, source.MAX_INPUTS, GROUPS],
    "Its macros": [engine.MAX_EXPANDED_TOKENS, engine.MAX_CALL_TOKENS],
    "A formula that is read by meaning": [
        parser.MAX_TOKENS,
        parser.MAX_NESTING,
        meaning._MAX_DEPTH,
        terms.MAX_MONOMIALS,
    ],
    "A data file": [data.MAX_BYTES, data.MAX_CELLS],
    "`tamed.toml`": [settings.MAX_BYTES],
}


def numbers_in(text):
    units = {"": 1, " kB": 1000, " MB": MILLION, " million": MILLION}
    written = re.findall(r"(\d+(?: \d{3})*)( kB| MB| million)?", text)
    return [int(digits.replace(" ", "")) * units[unit] for digits, unit in written]


def test_table_of_limits():
    page = (Path(__file__).parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")
    _, *rows = re.findall(r"^\| (.*?) \| (.*) \|$", page.split("## Limits on input")[1], re.MULTILINE)
    assert {name: numbers_in(text) for name, text in rows} == IN_THE_CODE


@pytest.mark.parametrize(
    "within, beyond",
    [("x^0.123457", "x^0.1234567"), ("x^100", "x^101"), ("1e1000", "1e1001"), ("x" + "+1" * 299, "x" + "+1" * 300)],
)
def test_an_expression_at_each_limit(within, beyond):
    line = kernel.Kernel.read("x^2", eta=1)
    assert line.observable(within) != 0
    with pytest.raises(InputError, match="limit"):
        line.observable(beyond)


@pytest.mark.parametrize("opening, closing", [("{", "}"), (r"\textbf{", "}"), (r"\begin{center}", r"\end{center}")])
def test_nested_groups_are_read(tmp_path, opening, closing):
    path = tmp_path / "deep.tex"
    body = opening * GROUPS + r"\begin{equation}a=b\label{inside}\end{equation}" + closing * GROUPS
    path.write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", encoding="utf-8")
    assert read_manuscript(path).labels == {"inside": "1"}
