"""The numbers that the text quotes from Tables 9 and 10."""

import math
from collections.abc import Mapping
from dataclasses import replace

from checks.claims.registry import check
from checks.claims.s8_experiments.tables_6_to_10_printed import SHRINKAGE
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Entry, Paper
from checks.paper.protocols import PILOT, rows_by_method
from checks.paper.tables import Printed, read_printed, readable
from checks.results import Kind, Result, Weight
from theory.verdict import Verdict


def _held_against(text: Entry, table: Mapping[str, Printed]) -> Result:
    found = [(name, printed, line) for name, printed, line in text.quoted if name in table]
    if not found:
        raise Unreadable("we find none of the numbers that the text quoted")
    scope, steps = "the printed numbers, as rounding intervals", []
    for name, printed, line in found:
        steps.append(f"The text quotes {readable(printed)}, and the table gives {table[name].value:.3g}.")
        if read_printed(printed).distance(table[name].value, table[name].half_digit) > 0:
            place = text.place and replace(text.place, line=text.place.line + line)
            evidence = {"printed": [printed], "witness": steps[-1]}
            return Result(Verdict.REFUTED, steps[-1], scope, evidence, fix="Make the two agree.", place=place)
    return Result(
        Verdict.SUPPORTED, f"All {len(found)} quoted numbers agree with the table.", scope, steps=tuple(steps)
    )


@check(f"{SHRINKAGE}/quoted", reads=[SHRINKAGE, "experiment:6"], weight=Weight.READING, kind=Kind.ARITHMETIC)
def quoted_factors(paper: Paper) -> Result:
    """The text quotes the global rule's factors at two quantiles."""
    factors = {row.number("quantile").value: row.number("global") for row in paper.rows(SHRINKAGE)}
    wanted = {"median": 0.5, "quantile": 0.95}
    return _held_against(
        paper["experiment:6"], {name: factors[level] for name, level in wanted.items() if level in factors}
    )


@check(f"{PILOT}/quoted", reads=[PILOT, "experiment:7"], weight=Weight.READING, kind=Kind.ARITHMETIC)
def quoted_errors(paper: Paper) -> Result:
    """The text quotes the hybrid rule's error and its uncertainty, and two tail fractions."""
    rows = rows_by_method(paper, PILOT, "hybrid", "local-hard")
    spread = math.hypot(rows["hybrid"].number("risk").error or 0, paper.parameter("reference_error", "experiment:7"))
    table = {
        "hybrid error": rows["hybrid"].number("error"),
        "uncertainty": Printed(spread, rows["hybrid"].number("risk").half_digit),
        "hard tail": rows["local-hard"].number("tail"),
        "hybrid tail": rows["hybrid"].number("tail"),
    }
    return _held_against(paper["experiment:7"], table)
