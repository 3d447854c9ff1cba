"""Experiments 5–7, run again: on the authors' data if `tamed.toml` names it, and else on synthetic data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from checks.cache import cached
from checks.claims.catalogue import synthetic
from checks.claims.registry import check
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.parameters import read_value
from checks.paper.protocols import (
    ALPHA_STATED,
    DIAGNOSTIC,
    PILOT,
    PROXY,
    RUNS,
    Run,
    envelope,
    heading_value,
    label,
    method,
)
from checks.paper.tables import AGREES, Row, compare, readable
from checks.results import Result, Weight, summarise
from numerics.chains.metropolis import metropolis
from numerics.chains.simulation import simulate
from numerics.estimate import Estimate
from numerics.quadrature.regime_diagnostics import regime_indicators
from numerics.sampling import evaluate
from theory.errors import InputError, Undecided
from theory.model.kernel import Kernel
from theory.model.regression import Regression
from theory.model.symbols import GRAD, F
from theory.verdict import Verdict

_CHAINS = 64
_WARM_UP = (0.6, 0.99)  # Experiment 7's quantiles for R and S
_SWEEP = (25, 75, 200)  # Experiment 6's values of R
_OURS: dict[str, Any] = {
    "beta": Fraction(1),
    "theta": Fraction(1, 2),
    "ridge": Fraction(1, 5),
    "eta": Fraction(1, 200),
    "C_z": 4,
}
_reference = cached(metropolis)


@cached
def _stationary(kernel: Kernel) -> tuple[list[Estimate], tuple[str, ...]]:
    """The risk, then the regime fractions. Chains start from the Gibbs law, and run longer where that is cheap."""
    assert isinstance(kernel.potential, Regression)
    states = _reference(Kernel.read(replace(kernel.potential, batch=None), eta=1, beta=kernel.beta)).states
    time = max(24.0, 6000 / (len(kernel.potential.rows) * kernel.dim) ** 0.5)
    steps = min(int(time / kernel.eta), 200_000)
    regimes = regime_indicators(kernel).values() if kernel.thresholds else ()
    run = simulate(
        kernel,
        [F, *regimes],
        chains=_CHAINS,
        steps=steps,
        burn_in=steps // 3,
        start=states[-_CHAINS:],
        diagnostics=False,
    )
    if run.diverged_at:
        raise Undecided(f"the chain with A = {kernel.envelope} diverged at step {run.diverged_at}")
    doubts = tuple(w for w in run.warnings if "F," in w or "F:" in w)
    return [Estimate(h.value or 0.0, h.error or 0.0) for h in run.observables], doubts


@dataclass(frozen=True)
class _Protocol:
    data: Regression
    values: dict[str, Any]

    def kernel(self, name: str, indicator: str, **changed: Any) -> Kernel:
        values = self.values | changed
        text = envelope(name, indicator.format(**values), **values)
        return Kernel.read(self.data, envelope=text, eta=values["eta"], alpha=values["alpha"], beta=values["beta"])

    def for_cell(self, row: Row, group: tuple[str, ...]) -> Kernel:
        changed = {"eta": heading_value(group[0], "eta")} if group else {}
        if row.table == PROXY and method(row) != "global-hard":
            levels = [read_value(part.strip()) for part in row.cell("threshold").text.strip("() ").split(",")]
            if len(levels) != 2 or None in levels:
                raise Unreadable(f"the thresholds of '{row.name}' are not a pair of numbers")
            changed |= dict(zip("RS", levels, strict=True))
        return self.kernel(method(row), _POLY if label(row).endswith("poly") else "grad", **changed)


_POLY = "({C_z})*(1 + r^3)"


def _unstated(table: str, paper: Paper) -> tuple[dict[str, Any], list[str]]:
    keys = ["data", "beta", "theta", "ridge", *(["C_z"] if table == PROXY else "RS"), *["eta"] * (table != DIAGNOSTIC)]
    values = {key: RUNS[table].setting(paper, key) for key in keys}
    return {k: v for k, v in values.items() if v is not None}, [k for k, v in values.items() if v is None]


def _protocol(table: str, paper: Paper) -> tuple[_Protocol, Estimate, str]:
    """With the Gibbs mean of the risk, and how we know that it converged."""
    run, (given, missing) = RUNS[table], _unstated(table, paper)
    n, dim, batch = (int(run.stated(paper, name)) for name in ("n", "d", "batch"))
    values = _OURS | given | {"alpha": paper.parameter("alpha", *run.sources, ALPHA_STATED)}
    if "data" not in given and n * dim > 10**6:
        raise Undecided("the instance is past our limit of a million covariates")
    rows = (given.get("data") or synthetic(n, dim, None)).rows
    data = Regression.from_rows(rows, values["ridge"], batch)
    if (len(rows), data.dim) != (n, dim):
        raise InputError(f"the data has n = {len(rows)} and d = {data.dim}, but the text says n = {n} and d = {dim}")
    exact = Kernel.read(replace(data, batch=None), eta=1, beta=values["beta"])
    reference = _reference(exact)
    if not reference.converged:
        raise Undecided(f"the reference chains did not converge: their virial is {reference.virial}")
    levels = np.quantile(evaluate(exact, GRAD, reference.states), _WARM_UP)
    values = {name: f"{level:.4f}" for name, level in zip("RS", levels, strict=True)} | values
    shown = ", ".join(f"{k} = {float(v):g}" for k, v in values.items() if k != "data" and (k in given or k in missing))
    step = (
        f"Metropolis-adjusted chains give E F = {_short(reference.energy)}. They have mixed, and β·E⟨w, ∇F⟩/d = "
        f"{_short(reference.virial)}, which must be 1. The runs use {shown}."
    )
    return _Protocol(data, values), reference.energy, step


def _short(estimate: Estimate) -> str:
    return f"{estimate.value:.4g} ± {estimate.error:.2g}"


def _on_their_data(table: str, paper: Paper) -> Result:
    protocol, reference, step = _protocol(table, paper)
    cells = []
    for row in paper.rows(table):
        for group in Run.groups(row):
            (risk, *_), doubts = _stationary(protocol.for_cell(row, group))
            cell = compare(row, (*group, "risk"), risk.value, noise=risk.error)
            cells.append(replace(cell, verdict=Verdict.UNDETERMINED, remark=doubts[0]) if doubts else cell)
    result = summarise(cells, "stationary means by simulation, on the data in tamed.toml")
    return replace(result, steps=(step, *result.steps), evidence={"reference": reference, **result.evidence})


def _on_synthetic_data(table: str, paper: Paper) -> Result:
    """Other data can lend support to a ranking, but never refute it."""
    protocol, reference, step = _protocol(table, paper)
    run, steps, margins, risks = RUNS[table], [step], [], {}
    for group in Run.groups(next(paper.rows(table))):
        found = {}
        for row in paper.rows(table):
            (found[label(row)], *regimes), doubts = _stationary(protocol.for_cell(row, group))
            name = " at ".join((label(row), *map(readable, group)))
            risks[name] = found[label(row)]
            shares = f"; safe, soft, tail {', '.join(f'{r.value:.2f}' for r in regimes)}" * bool(
                regimes and table == PILOT
            )
            steps.append(f"{name}: risk {_short(risks[name])}{shares}{''.join(f'; {d}' for d in doubts)}.")
        for near, far in ((found[a], found[b]) for a in run.closer for b in run.farther if {a, b} <= found.keys()):
            gap = abs(far.value - reference.value) - abs(near.value - reference.value)
            margins.append(gap / np.hypot(near.error, far.error))
    for inner in _SWEEP if table == PROXY else ():
        rules = {"hard from S": ("local-hard", 2000), "hard from R": ("local-hard", inner), "hybrid": ("hybrid", 2000)}
        swept = {n: _stationary(protocol.kernel(rule, _POLY, R=inner, S=s))[0][0] for n, (rule, s) in rules.items()}
        steps.append(f"Sweep, R = {inner}: " + ", ".join(f"{n} {_short(risk)}" for n, risk in swept.items()) + ".")
    holds = min(margins, default=0) > AGREES
    return Result(
        Verdict.SUPPORTED if holds else Verdict.UNDETERMINED,
        f"On synthetic data the Gibbs risk is {_short(reference)}, and the paper's ranking "
        f"{'holds' if holds else 'is not confirmed'}: its smallest margin is {min(margins, default=0):.1f} SE.",
        "synthetic data, which says nothing of the printed cells",
        {"reference": reference, "risks": risks},
        tuple(steps),
        facet="synthetic",
    )


def cells(table: str, paper: Paper, full: bool = False) -> Iterator[Result]:
    _, missing = _unstated(table, paper)
    if not missing:
        yield _on_their_data(table, paper)
        return
    summary = "The risks cannot be reproduced, because the data and some parameters are not stated."
    scope = f"not stated: {', '.join(missing)}"
    if "data" not in missing:
        summary = f"The risks cannot be reproduced without {', '.join(missing)}."
    yield Result(
        Verdict.UNDETERMINED, summary, scope, {"unstated": missing}, fix="State them, or give them in tamed.toml."
    )
    if full and "data" in missing:
        yield _on_synthetic_data(table, paper)


for _table, _run in RUNS.items():
    check(
        f"{_table}/cells",
        statement="The table gives the stationary risk of each rule on quartic regression.",
        reads=[_table, *_run.sources, ALPHA_STATED],
        assumes=["eq:quartic-regression-experiment"],
        weight=Weight.READING,
    )(partial(cells, _table))
