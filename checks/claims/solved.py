"""Stationary values for the checks: the solver's, and under `--full` a simulation's second opinion on them."""

from dataclasses import dataclass, replace

from checks.cache import cached
from checks.paper.tables import DISAGREES
from checks.results import Result
from numerics.chains.caveats import ESCAPES
from numerics.chains.simulation import simulate
from numerics.estimate import Estimate
from numerics.invariant.solver import Stationary, stationary
from theory.errors import Undecided
from theory.model.kernel import Kernel
from theory.verdict import Verdict

_CHAINS = 512


@dataclass(frozen=True)
class Solved:
    """For a transient chain, a bias is that of the metastable average."""

    kernel: Kernel
    law: Stationary

    def bias(self, observable: str) -> Estimate:
        found = next(h for h in (self.law.metastable or self.law).observables if h.expr == observable)
        if found.value is None or found.error is None or found.gibbs is None:
            raise Undecided(f"the solver gives no mean of {observable}: {self.law.reason}")
        return Estimate(found.value - found.gibbs, found.error)

    def diagnostic(self, name: str) -> Estimate:
        """`mean_shift` or `noise_variance`."""
        if getattr(self.law, name) is None:
            raise Undecided(f"the solver gives no stationary law: {self.law.reason}")
        return Estimate(getattr(self.law, name), getattr(self.law, f"{name}_error"))


def solved(kernel: Kernel, observables: tuple[str, ...]) -> Solved:
    return Solved(kernel, cached(stationary)(kernel, observables))


simulated = cached(simulate)


def with_second_opinion(result: Result, runs: dict[str, tuple[Solved, float]]) -> Result:
    """Each run has its number of steps in all. If a sound one disagrees with the solver, neither is believed."""
    steps = []
    for name, (solution, length) in runs.items():
        names = tuple(h.expr for h in solution.law.observables)
        run = simulated(solution.kernel, names, chains=_CHAINS, steps=int(length / _CHAINS), diagnostics=False)
        if run.diverged_at:
            steps.append(f"{name}: simulation diverged at step {run.diverged_at}.")
            if solution.law.metastable is None:
                result = replace(result, verdict=Verdict.UNDETERMINED, summary=f"Our two routes disagree. {steps[-1]}")
        for h in run.observables:
            if h.value is None or h.gibbs is None or not h.error:
                continue
            bias = solution.bias(h.expr)
            distance = max(0.0, abs(h.value - h.gibbs - bias.value) - bias.error) / h.error
            steps.append(
                f"{name}: {length:.0e} simulated steps give a bias in {h.expr} of {h.value - h.gibbs:.4g} ± "
                f"{h.error:.2g}, {distance:.1f} SE from the solver's {bias.value:.4g}"
                + "".join(f"; {warning}" for warning in run.warnings)
                + "."
            )
            if distance > DISAGREES and not set(run.warnings) - {ESCAPES}:
                result = replace(result, verdict=Verdict.UNDETERMINED, summary=f"Our two routes disagree. {steps[-1]}")
    return replace(result, steps=(*result.steps, *steps), scope=f"{result.scope}; simulated too")
