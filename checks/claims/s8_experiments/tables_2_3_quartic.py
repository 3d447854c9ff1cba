"""Experiments 2 and 3. They do not state their envelope, so each natural reading of it is tried."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from checks.claims.registry import check
from checks.claims.solved import Solved, solved, with_second_opinion
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.protocols import ALPHA_STATED
from checks.paper.tables import Comparison, Row, compare, key
from checks.results import Result, Weight, summarise
from numerics.estimate import Estimate
from theory.model.kernel import Kernel
from theory.verdict import Verdict

COUPLING, BATCHES = "tab:observable-denominator-coupling", "tab:batch-size-scaling"
_SECOND, _THIRD = ("experiment:2", ALPHA_STATED), ("experiment:3", "experiment:2", ALPHA_STATED)
# The gradient's norm, the global hard rule of Experiment 4, and the Hessian; each with its random form.
_ENVELOPES = (("abs(x)^3", "g"), ("1 + abs(x)^3", "1 + g"), ("3*x^2", "3*g^(2/3)"))


def _shown(envelope: str) -> str:
    return re.sub(r"\bg\b", "|g|", envelope.replace("abs(x)", "|x|")).replace("*", "·")


@dataclass(frozen=True)
class Reading:
    envelope: str
    random_envelope: str
    alpha: Fraction
    beta: Fraction
    eta: Fraction
    sigma: Fraction

    def solve(self, method: str, batch: Fraction | int = 1) -> Solved:
        kernel = Kernel.read(
            "x^4/4",
            envelope=self.random_envelope if method == "random" else self.envelope,
            eta=self.eta,
            alpha=self.alpha,
            beta=self.beta,
            sigma=0 if method == "exact" else f"({self.sigma})/sqrt({batch})",
        )
        return solved(kernel, ("x^2", "F"))

    def __str__(self) -> str:
        return f"A = {_shown(self.envelope)} ({_shown(self.random_envelope)} if random) at α = {float(self.alpha):g}"


def _drawn(envelope: str) -> str:
    """The same function of the gradient's norm |x|³, with the draw's norm in its place."""
    text = re.sub(r"\b[xr]\b", "(g^(1/3))", envelope.replace("grad", "g"))
    return dict(_ENVELOPES).get(envelope, text)


def readings(paper: Paper, sources: tuple[str, ...]) -> list[Reading]:
    """At the stated α. An envelope in `tamed.toml` leaves only one."""
    envelope, random = (paper.setting(name, *sources) for name in ("envelope", "random_envelope"))
    pairs = [(envelope, _drawn(envelope))] if envelope else _ENVELOPES
    alpha, eta, sigma = (paper.parameter(name, *sources) for name in ("alpha", "eta", "sigma"))
    beta = paper.setting("beta", *sources) or Fraction(1)
    return [Reading(fixed, random or drawn, alpha, beta, eta, sigma) for fixed, drawn in pairs]


_Cell = tuple[Row, tuple[str, ...], Solved, Estimate]


def _quantities(solution: Solved) -> dict[str, Estimate]:
    return {
        "shift": solution.diagnostic("mean_shift"),
        "noise": solution.diagnostic("noise_variance"),
        **{h: Estimate(abs((b := solution.bias(h)).value), b.error) for h in ("x^2", "F")},
    }


def _coupling_cells(paper: Paper, reading: Reading) -> Iterator[_Cell]:
    for row in paper.rows(COUPLING):
        method = next((m for m in ("exact", "random", "deterministic") if m in key(row.name)), None)
        if method is None:
            continue  # its cells go to review
        solution = reading.solve(method)
        for word, value in _quantities(solution).items():
            yield row, ("EF", "Delta") if word == "F" else (word,), solution, value


def _batch_cells(paper: Paper, reading: Reading) -> Iterator[_Cell]:
    for row in paper.rows(BATCHES):
        if (batch := Fraction(str(row.number(r"\ell").value))) <= 0:
            raise Unreadable("a batch size is not positive")
        for method, word in (("deterministic", "det"), ("random", "rand")):
            solution = reading.solve(method, batch)
            found = _quantities(solution)
            for quantity, heading in (("shift", "shift"), ("noise", "noise"), ("F", "Delta")):
                yield row, (word, heading), solution, found[quantity]


def _agreeing(cells: list[Comparison]) -> int:
    return sum(cell.verdict.holds for cell in cells)


def _under_readings(
    paper: Paper, sources: tuple[str, ...], cells: Callable[[Paper, Reading], Iterator[_Cell]], full: bool
) -> Result:
    stated = readings(paper, sources)
    tried = {
        reading: [compare(row, words, e.value, e.error) for row, words, _, e in cells(paper, reading)]
        for reading in dict.fromkeys((*stated, *(replace(r, alpha=Fraction(1, 2)) for r in stated)))
    }
    outcomes = {str(r): f"{_agreeing(found)} of {len(found)} cells agree" for r, found in tried.items()}
    best, best_stated = (max(among, key=lambda r: _agreeing(tried[r])) for among in (tried, stated))
    settled = paper.setting("envelope", *sources) is not None
    shown = best_stated if settled else best
    result = summarise(tried[shown], f"{shown}, β = {shown.beta}")
    if shown != best and _agreeing(tried[best]) == len(tried[best]):
        result = replace(result, fix="Every cell agrees at α = 1/2: state that value.")
    elif not settled and result.verdict is Verdict.REFUTED:
        summary = f"No reading of the unstated envelope fits. The closest is {best}: {result.summary}"
        fix = "Print the computed value, or give the envelope in tamed.toml if it is another."
        result = replace(result, summary=summary, fix=fix, scope=f"each of {len(tried)} readings, β = {best.beta}")
    elif shown not in stated and result.verdict.holds:
        summary = (
            f"The envelope is not stated. All {len(tried[best])} cells agree with A = {_shown(best.envelope)} at α ="
            f" 1/2, but at the stated α = {float(best_stated.alpha):g} the closest reading fits"
            f" {_agreeing(tried[best_stated])}."
        )
        fix = "State the envelope and the α that was run; only the product η^α·A is identified."
        result = replace(
            result,
            verdict=Verdict.UNDETERMINED,
            summary=summary,
            fix=fix,
            evidence={"unstated": ["envelope"], **result.evidence},
        )
    elif result.verdict.holds:
        result = replace(result, summary=f"All {len(tried[shown])} cells agree with {shown}.")
    result = replace(result, evidence={"readings": outcomes, **result.evidence})
    if not full:
        return result
    runs = {
        s.kernel: (f"σ = {float(s.kernel.sigma):.3g}, A = {s.kernel.envelope}", s) for *_, s, _ in cells(paper, shown)
    }
    return with_second_opinion(result, {name: (solution, 1e8) for name, solution in runs.values()})


@check(COUPLING, reads=[COUPLING, *_SECOND])
def coupling_table(paper: Paper, full: bool = False) -> Result:
    """Table 2 gives the stationary diagnostics and errors of three chains on the quartic target."""
    return _under_readings(paper, _SECOND, _coupling_cells, full)


@check(BATCHES, reads=[BATCHES, *_THIRD])
def batch_table(paper: Paper, full: bool = False) -> Result:
    """Table 3 gives them as the batch size grows."""
    return _under_readings(paper, _THIRD, _batch_cells, full)


def _in_every_reading(found: dict[Reading, tuple[bool, str]], summary: str) -> Result:
    steps = tuple(f"{reading}: {text}." for reading, (_, text) in found.items())
    failing = [step for step, (holds, _) in zip(steps, found.values(), strict=True) if not holds]
    scope = f"{len(found)} reading{'s' * (len(found) > 1)} of the envelope, at the stated α"
    if not failing:
        return Result(Verdict.SUPPORTED, summary, scope, steps=steps)
    verdict = Verdict.REFUTED if len(failing) == len(found) else Verdict.UNDETERMINED
    return Result(verdict, f"It fails for {failing[0]}", scope, {"witness": failing[0]}, steps)


@check(
    "experiment:2",
    reads=_SECOND,
    says=[("experiment:2", "smaller for the deterministic"), ("experiment:2", "variance is larger")],
    weight=Weight.READING,
)
def coupling_ranking(paper: Paper, better: str = "deterministic", worse: str = "random") -> Result:
    """The deterministic denominator has the larger noise variance, and yet the smaller stationary errors."""
    found = {}
    for reading in readings(paper, _SECOND):
        a, b = ({k: e.value for k, e in _quantities(reading.solve(m)).items()} for m in (better, worse))
        text = ", ".join(f"{k} {a[k]:.4g} against {b[k]:.4g}" for k in a)
        found[reading] = (a["noise"] > b["noise"] and a["x^2"] < b["x^2"] and a["F"] < b["F"], text)
    return _in_every_reading(found, "The stationary laws rank the two as the text does.")


@check("experiment:3", reads=_THIRD, says=[("experiment:3", "nearly halved")], weight=Weight.READING)
def batch_scaling(paper: Paper, factor: float = 0.5) -> Result:
    """Doubling the batch nearly halves the noise variance, and lowers the random denominator's shift, not to zero."""
    found = {}
    for reading in readings(paper, _THIRD):
        noise = [reading.solve("deterministic", b).diagnostic("noise_variance").value for b in (1, 2, 4, 8, 16)]
        shift = [reading.solve("random", b).diagnostic("mean_shift").value for b in (1, 2, 4, 8, 16)]
        ratios = [after / before for before, after in pairwise(noise)]
        text = f"noise ratios {', '.join(f'{r:.3f}' for r in ratios)}; shifts {', '.join(f'{s:.3g}' for s in shift)}"
        falls = all(before > after > 0 for before, after in pairwise(shift))
        found[reading] = (falls and all(abs(r / factor - 1) < 0.1 for r in ratios), text)
    return _in_every_reading(found, "Each doubling halves the variance to within 10%, and the shift falls.")
