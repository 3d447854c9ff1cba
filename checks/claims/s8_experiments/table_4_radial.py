"""Experiment 4: Table 4, row by row against the solver, and what the text makes of it."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from checks.cache import cached
from checks.claims.registry import check
from checks.claims.solved import Solved, solved, with_second_opinion
from checks.paper.entries import Paper
from checks.paper.protocols import P_SCAN, RADIAL, exponents, radial_kernel, rows_by_method
from checks.paper.tables import Comparison, Row, compare, key, read_printed
from checks.results import Result, Weight, summarise
from numerics.certified.bounds import escape_bound
from theory.verdict import Verdict

METHODS = ("random", "global-hard", "global-soft", "local-soft", "local-hard", "hybrid")
_RANDOM = ("1 + g", "g")  # the text says only that the denominator uses ‖g‖
_TIE = 1.01
_SEEN, _NEVER = 1e9, 1e12  # escape times, in steps, that a run would and would not show


def solution(paper: Paper, name: str, p: Fraction, envelope: str = "") -> Solved:
    if name == "random":
        envelope = envelope or paper.setting("random_envelope", RADIAL) or _RANDOM[0]
    return solved(radial_kernel(paper, name, p, envelope), ("F",))


def _unstable(found: Solved) -> tuple[Verdict, str]:
    if stay := found.law.metastable:
        time = stay.escape_time or math.inf
        verdict = Verdict.SUPPORTED if time < _SEEN else Verdict.REFUTED if time > _NEVER else Verdict.UNDETERMINED
        return verdict, f"transient, with escape after {time:.1e} steps"
    # A law with wild excursions may well look unstable.
    square = solved(found.kernel, ("F^2",)).law.observables[0].value or math.inf
    calm = square < (30 * (found.law.observables[0].value or 0)) ** 2
    return Verdict.REFUTED if calm else Verdict.UNDETERMINED, f"stationary, with error {found.bias('F').value:.4g}"


def _cell(row: Row, column: str, found: Solved) -> Comparison:
    if key(row.at(column).text) == "unstable":
        verdict, remark = _unstable(found)
        return Comparison(row.table, row.name, column, row.at(column).text, math.nan, 0, math.nan, verdict, remark)
    bias = found.bias("F")
    cell = compare(row, (column,), abs(bias.value), bias.error)
    if stay := found.law.metastable:
        remark = f"{cell.found} (a metastable average; escape chance {stay.escape_probability:.0e} a step)"
        return replace(cell, remark=remark)
    return cell


def table_row(name: str, paper: Paper, full: bool = False) -> Result:
    row = rows_by_method(paper, P_SCAN, name)[name]
    given, tried = paper.setting("random_envelope", RADIAL), {}
    for envelope in ("",) if name != "random" else (given,) if given else _RANDOM:
        found = {column: solution(paper, name, p, envelope) for p, column in exponents(paper).items()}
        tried[envelope] = found, [_cell(row, column, law) for column, law in found.items()]
    agreeing = {envelope: sum(c.verdict.holds for c in cells) for envelope, (_, cells) in tried.items()}
    envelope = max(agreeing, key=lambda e: agreeing[e])
    found, cells = tried[envelope]
    result = summarise(
        cells,
        f"the stationary error, from the radial chain's transition density{envelope and f'; A = {envelope} if random'}",
    )
    if len(tried) > 1:
        readings = {f"A = {e}": f"{count} of {len(cells)} cells agree" for e, count in agreeing.items()}
        result = replace(result, evidence={"readings": readings, **result.evidence})
    if any(law.law.metastable for law in found.values()):
        result = replace(result, scope=f"{result.scope}; metastable averages for a transient chain")
    low = [
        c
        for c in cells
        if c.verdict is Verdict.REFUTED and c.distance > 0 and c.computed > read_printed(c.printed).value
    ]
    if low and (tail := found[low[0].column].law.mass.get("tail")) and 1e-9 < tail.value < 1e-3:
        hint = (
            " The printed value is what a short run gives, and is not the stationary bias: rare excursions into the "
            f"tail, of mass {tail.value:.0e}, carry the mean."
        )
        fix = "Print the stationary value, or call the entry a finite-run average."
        result = replace(result, summary=result.summary + hint, fix=fix)
    if not full:
        return result
    lengths = {cell.column: 4e9 if cell.verdict is Verdict.REFUTED else 1e8 for cell in cells}
    return with_second_opinion(result, {column: (law, lengths[column]) for column, law in found.items()})


for _name in METHODS:
    check(
        f"{P_SCAN}/{_name}",
        statement=f"The table gives the stationary risk error of the {_name.replace('-', ' ')} rule at each p.",
        reads=[P_SCAN, RADIAL],
    )(partial(table_row, _name))


@check(
    "prose:soft-rows-are-stationary",
    anchor=RADIAL,
    says=[(RADIAL, "estimates the stationary")],
    reads=[P_SCAN, RADIAL],
    weight=Weight.READING,
)
def stationary_entries(paper: Paper, methods: tuple[str, ...] = ("global-soft", "local-soft")) -> Result:
    """The entries of Table 4 that are not marked unstable estimate a stationary bias."""
    cells = [
        (name, p)
        for name, row in rows_by_method(paper, P_SCAN).items()
        for p, column in exponents(paper).items()
        if name in methods and key(row.at(column).text) != "unstable"
    ]
    laws = {cell: solution(paper, *cell) for cell in cells}
    escapes = {cell: cached(escape_bound)(law.kernel) for cell, law in laws.items() if law.law.status != "ok"}
    steps = tuple(f"{name}, p = {p}: {c.summary}" for (name, p), c in escapes.items() if c.verdict.holds)
    scope = f"the {' and '.join(methods)} rows"
    if not steps:
        verdict = Verdict.UNDETERMINED if escapes else Verdict.SUPPORTED
        return Result(verdict, f"{len(cells) - len(escapes)} of {len(cells)} chains have an invariant law.", scope)
    return Result(
        Verdict.REFUTED,
        f"The chains behind {len(steps)} entries of the soft rows are transient, so there is no stationary bias to "
        "estimate. The numbers are averages before the escape.",
        scope,
        {"witness": steps[0]},
        steps,
        "Call them metastable averages.",
    )


@check(
    "prose:noise-coupling",
    anchor=RADIAL,
    says=[(RADIAL, "coupled to the")],
    reads=[P_SCAN, RADIAL],
    weight=Weight.READING,
)
def noise_coupling(paper: Paper, uncoupled: str = "global-hard") -> Result:
    """The random denominator has large errors because it is coupled to the oracle's noise."""
    shares = {
        f"p = {p}": solution(paper, uncoupled, p).bias("F").value / solution(paper, "random", p).bias("F").value
        for p in exponents(paper)
    }
    low, high = min(shares.values()), max(shares.values())
    found = f"the {uncoupled.replace('-', ' ')} rule, with no coupling, has {low:.0%} to {high:.0%} of its error"
    scope = "a cause accounts for at least half of the error"
    if low <= 0.5:
        return Result(Verdict.SUPPORTED if high <= 0.5 else Verdict.UNDETERMINED, f"Here {found}.", scope, shares)
    return Result(
        Verdict.REFUTED,
        f"The text blames the random row of Table 4 on noise coupling, but {found}.",
        scope,
        {"witness": found, **shares},
        fix="Attribute most of it to global damping.",
    )


@check(RADIAL, reads=[P_SCAN, RADIAL], says=[(RADIAL, "hybrid denominator combines")], weight=Weight.READING)
def hybrid_is_best(paper: Paper, best: str = "hybrid") -> Result:
    """The hybrid rule avoids the failures of the rules with one component."""
    steps, beaten = [], []
    for p in exponents(paper):
        laws = {name: solution(paper, name, p) for name in METHODS}
        biases = {name: law.bias("F") for name, law in laws.items() if law.law.metastable is None}
        errors = {name.replace("-", " "): abs(bias.value) for name, bias in biases.items()}
        steps.append(f"p = {p}: " + ", ".join(f"{name} {error:.4g}" for name, error in errors.items()))
        # A tie is no defeat, and no run could tell errors apart that differ by less than a hundredth.
        least = min((_TIE * abs(bias.value) + bias.error for bias in biases.values()), default=0)
        beaten += steps[-1:] * (best not in biases or abs(biases[best].value) - biases[best].error > least)
    scope = "each p of Table 4, among the rules that have an invariant law"
    if beaten:
        summary = f"The {best} rule does not have the smallest error at {beaten[0]}."
        return Result(Verdict.REFUTED, summary, scope, {"witness": beaten[0]}, tuple(steps))
    return Result(
        Verdict.SUPPORTED, f"No rule has a smaller stationary error than the {best} one.", scope, steps=tuple(steps)
    )
