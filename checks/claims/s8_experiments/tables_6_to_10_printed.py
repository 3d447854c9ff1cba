"""Experiments 5–7, as far as the printed numbers decide them without the data."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from checks.claims.registry import check
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.protocols import ALPHA_STATED, PILOT, PROXY, RUNS, Run, rows_by_method
from checks.paper.tables import AGREES, DISAGREES, Comparison, Row, compare, readable
from checks.results import Kind, Result, Weight, summarise
from theory.stability.energy_floor import elementary_floor, homogeneous_floor
from theory.verdict import Verdict, weakest

SHRINKAGE = "tab:quartic-poly-shrinkage"


def _pairs(paper: Paper, table: str) -> list[tuple[Row, tuple[str, ...]]]:
    """Each risk and error, as its row and the words that pick its group of columns."""
    return [(row, group) for row in paper.rows(table) for group in Run.groups(row)]


def _reference(paper: Paper, table: str) -> tuple[float, float]:
    """The interval of references that the most rows allow. One that the text states counts as a row."""
    spans = []
    for row, group in _pairs(paper, table):
        risk, error = row.number(*group, "risk"), row.number(*group, "error")
        slack = risk.half_digit + error.half_digit + 1e-12
        spans += [(c - slack, c + slack) for c in {risk.value - error.value, risk.value + error.value}]
    if stated := RUNS[table].reference(paper):
        spans.append((stated.value - stated.half_digit, stated.value + stated.half_digit))
    shared = max(([s for s in spans if s[0] <= low <= s[1]] for low, _ in sorted(spans)), key=len)
    return max(low for low, _ in shared), min(high for _, high in shared)


def arithmetic(table: str, paper: Paper) -> Result:
    low, high = _reference(paper, table)
    reference, cells = (low + high) / 2, []
    for row, group in _pairs(paper, table):
        risk = row.number(*group, "risk")
        slack = risk.half_digit + (high - low) / 2
        cells.append(compare(row, (*group, "error"), abs(risk.value - reference), slack, exact=True))
        if table == PILOT and row.cell("safe").text.strip("-–— "):
            safe, soft = row.number("safe"), row.number("soft")
            cells.append(
                compare(row, ("tail",), 1 - safe.value - soft.value, safe.half_digit + soft.half_digit, exact=True)
            )
    result = summarise(cells, "the printed numbers, as rounding intervals", fix="Mend the row's arithmetic.")
    if not result.verdict.holds:
        return result
    stated, summary = RUNS[table].reference(paper), f"The errors are distances from one reference, {reference:.4g}"
    if stated and stated.distance(reference, (high - low) / 2) > 0:
        summary += f", but the text gives {stated.value:g}."
        return replace(result, verdict=Verdict.REFUTED, summary=summary, fix="Make the two agree.")
    return replace(result, summary=f"{summary}.", evidence={"reference": reference, **result.evidence})


def ranking(table: str, paper: Paper) -> Result:
    """The weakest of the comparisons that the text makes."""
    run, found = RUNS[table], {}
    rows = rows_by_method(paper, table, *run.closer, *run.farther)
    for group in Run.groups(rows[run.closer[0]]):
        for near, far in ((a, b) for a in run.closer for b in run.farther):
            gap = rows[far].number(*group, "error").value - rows[near].number(*group, "error").value
            if not (spread := math.hypot(*(rows[name].number(*group, "risk").error or 0 for name in (near, far)))):
                raise Unreadable("the risks have no standard errors")
            found[f"{near} beats {far}{''.join(f' at {readable(g)}' for g in group)}".replace("-", " ")] = gap / spread
    steps = tuple(f"{name} by {z:.2f} SE" for name, z in sorted(found.items(), key=lambda item: item[1]))
    least, scope = min(found.values()), f"the printed standard errors; significant means over {AGREES} SE"
    if least > AGREES:
        return Result(Verdict.SUPPORTED, f"It is significant: at the least, {steps[0]}.", scope, found, steps)
    if least < -DISAGREES:
        return Result(Verdict.REFUTED, f"The table says the opposite: {steps[0]}.", scope, {"witness": steps[0]}, steps)
    summary = f"The ranking is not significant: {steps[0]} only."
    return Result(Verdict.UNDETERMINED, summary, scope, found, steps, "Run longer, or call the rows comparable.")


def reference_floor(table: str, paper: Paper) -> Result:
    run, floors = RUNS[table], (homogeneous_floor(), elementary_floor())
    dim, beta = run.stated(paper, "d"), run.setting(paper, "beta")
    reference, spread = sum(_reference(paper, table)) / 2, float(run.stated(paper, "reference_error"))
    floor, simple = (float(dim / (beta or 1)) / float(f.degree) for f in floors)
    evidence = {"reference": reference, "floor": floor, "floor without Prékopa's theorem": simple}
    bound = f"E F ≥ d/({floors[0].degree}β) = {floor:.4g}"
    result = Result(
        Verdict.SUPPORTED, "", f"any data, any ridge, β = {beta or 1}", evidence, tuple(f.argument for f in floors)
    )
    if floor - reference <= AGREES * spread:
        return replace(result, summary=f"The reference {reference:.3g} respects {bound}.")
    needed = floor * float(beta or 1) / reference
    witness = f"{bound} whatever the data, and the reference is {reference:.3g} ± {spread:.2g}"
    refuted = beta is not None and floor - reference > DISAGREES * spread
    return replace(
        result,
        verdict=Verdict.REFUTED if refuted else Verdict.UNDETERMINED,
        summary=f"The reference is impossible at β = {beta or 1}: {witness}. It needs β ≥ {needed:.3g}"
        + ("." if beta else ", and β is not stated."),
        evidence={"witness": witness, "least beta": needed, **evidence} | ({} if beta else {"unstated": ["beta"]}),
        fix="State β, or run the reference chains to equilibrium.",
    )


def _register(table: str, run: Run) -> None:
    reads = [table, *run.sources]
    near, far = (" and ".join(names).replace("-", " ") for names in (run.closer, run.farther))
    check(f"{table}/arithmetic", statement="Each error is the distance of its risk from the reference.", reads=reads)(
        partial(arithmetic, table)
    )
    check(
        f"{table}/ranking",
        statement=f"The errors of {near} are below those of {far}.",
        reads=reads,
        says=[(run.sources[0], run.quote)],
        weight=Weight.READING,
    )(partial(ranking, table))
    if table != PROXY:  # it shares the reference of Table 6
        check(
            f"{table}/reference",
            statement="The reference estimates the Gibbs mean of the risk.",
            reads=reads,
            kind=Kind.ARITHMETIC,
        )(partial(reference_floor, table))


for _table, _run in RUNS.items():
    _register(_table, _run)


def _factors(paper: Paper, offset: int) -> Iterator[Comparison]:
    eta, alpha = paper.parameter("eta", "experiment:6"), paper.parameter("alpha", "experiment:6", ALPHA_STATED)
    inner, strength = float(_first(paper, "R")), float(eta) ** float(alpha)
    for row in paper.rows(SHRINKAGE):
        scale = row.number("poly", "W", "!global", "!local")
        ends = [scale.value + side * scale.half_digit for side in (-1, 1)]
        low, high = (1 / (1 + strength * (offset + a)) for a in ends)
        yield compare(row, ("global",), (low + high) / 2, abs(low - high) / 2, exact=True)
        # Past R the soft term is at least min(1, Ā − R), whatever θ is.
        if scale.value <= inner:
            yield compare(row, ("local",), 1.0)
        else:
            low, high = (1 / (1 + strength * f(1, scale.value - inner)) for f in (max, min))
            cell = compare(row, ("local",), (low + high) / 2, (high - low) / 2, exact=True)
            yield replace(cell, verdict=weakest([cell.verdict, Verdict.UNDETERMINED]))


def _first(paper: Paper, name: str) -> Fraction:
    if not (values := paper.values(name, "experiment:6")):
        raise Unreadable(f"Experiment 6 does not state {name}")
    return values[0]


@check(SHRINKAGE, reads=[SHRINKAGE, "experiment:6", ALPHA_STATED], kind=Kind.ARITHMETIC)
def shrinkage(paper: Paper) -> Result:
    """Table 9's factors are the retained drift at its printed scales."""
    return summarise(_factors(paper, 1), "the factors, given the printed scales, with A = 1 + Ā for the global rule")


@check(
    "prose:local-hard-threshold",
    anchor="experiment:6",
    says=[("experiment:6", r"on about $ 46 \%")],
    reads=[SHRINKAGE, "experiment:6"],
    weight=Weight.READING,
)
def local_hard_threshold(paper: Paper, active: float = 0.46) -> Result:
    """With R = 25, the local hard rule is active on about 46% of the reference region."""
    outer = float(_first(paper, "S"))
    inner = float(min(_first(paper, "R"), *paper.values("R", "experiment:6")))
    levels = {
        r.number("quantile").value: r.number("poly", "W", "!global", "!local").value for r in paper.rows(SHRINKAGE)
    }

    def beyond(threshold: float) -> tuple[float, float]:
        above = min((q for q, a in levels.items() if a > threshold), default=1.0)
        return 1 - above, 1 - max((q for q, a in levels.items() if a <= threshold), default=0.0)

    (low, high), scope = beyond(outer), f"Definition 3.5, with the stated S = {outer:g} and the quantiles of Table 9"
    found = f"by Table 9, Ā exceeds S = {outer:g} on at most {high:.1%} of it"
    if low <= active <= high:
        return Result(Verdict.SUPPORTED, f"That fits: {found}.", scope)
    fits = beyond(inner)[0] <= active <= beyond(inner)[1]
    return Result(
        Verdict.REFUTED,
        f"The local hard rule of Definition 3.5 does not depend on R, and cannot be active on {active:.0%} of the "
        f"reference region: {found}." + f" The figure fits a hard term that starts at R = {inner:g}." * fits,
        scope,
        {"witness": found},
        fix="Say at which threshold the hard term starts.",
    )
