"""Experiment 1 and Table 5: one-step diagnostics, recomputed."""

from collections.abc import Iterator

import sympy as sp

from checks.claims.registry import check, note
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.protocols import RADIAL, radial_kernel, rows_by_method
from checks.paper.tables import Comparison, compare
from checks.results import Kind, Result, Weight, summarise
from numerics.quadrature.gibbs import gibbs_quantile
from numerics.quadrature.mean_shift import scalar_mean_shift
from numerics.quadrature.regime_diagnostics import scale_at
from theory.model.laws import Law
from theory.shift.scalar import expand_scalar
from theory.verdict import Verdict

ONE_STEP = "experiment:1"
SCALES = "tab:envelope-range-diagnostic"
REFERENCE_QUANTILE = 0.999


def one_step_oracle(paper: Paper, batch: int) -> Law:
    return Law.read(f"normal({paper.parameter('mu', ONE_STEP)}, {paper.parameter('sigma', ONE_STEP)}/sqrt({batch}))")


@check(ONE_STEP, reads=[ONE_STEP], assumes=["fig:oracle-bias-diagnostic"])
def one_step_shift(paper: Paper) -> Result:
    """A random denominator shifts the mean of an unbiased Gaussian oracle."""
    grid = [(batch, lam) for batch in (1, 4, 16) for lam in ("0.01", "0.1", "1")]
    shifts = {f"b = {b}, λ = {lam}": scalar_mean_shift(one_step_oracle(paper, b), lam, digits=15) for b, lam in grid}
    evidence = {name: float(value) for name, (value, _) in shifts.items()}
    scope = "batch sizes 1, 4, 16; λ = 0.01, 0.1, 1"
    if absent := [name for name, (value, error) in shifts.items() if abs(value) <= 10 * error]:
        return Result(Verdict.REFUTED, f"There is no shift at {absent[0]}.", scope, {"witness": absent[0], **evidence})
    return Result(
        Verdict.SUPPORTED,
        f"Quadrature gives a shift of {evidence['b = 1, λ = 0.1']:.6f} at b = 1, λ = 0.1.",
        scope,
        evidence,
    )


@check(
    f"{ONE_STEP}/variance-formula",
    reads=[ONE_STEP],
    says=[(ONE_STEP, "ref:prop:gradient-dependent-denominator-bias")],
    weight=Weight.WORDING,
)
def variance_formula(paper: Paper) -> Result:
    """The experiment illustrates the mechanism of Propositions 2.1 and 2.4: a shift of first order in λ."""
    law = one_step_oracle(paper, 1)
    mean, deviation = law.parameters
    coefficient = float(expand_scalar(1, law).coefficients[1])
    negative = float(sp.erfc(mean / (deviation * sp.sqrt(2))) / 2)
    evidence = {"P(g < 0)": negative, "coefficient": coefficient, "variance": float(deviation**2)}
    found = (
        f"the oracle is negative with probability {negative:.3g}, and the first-order coefficient is {coefficient:.6g}"
    )
    slope = float(scalar_mean_shift(law, "1/1000000", digits=15)[0]) * 1e6
    if coefficient == 0:
        return Result(
            Verdict.REFUTED, f"There is no such shift: {found}.", "batch size 1", {"witness": found, **evidence}
        )
    verdict = Verdict.SUPPORTED if abs(slope / coefficient - 1) < 1e-3 else Verdict.UNDETERMINED
    summary = f"Here {found}, by Remark 2.2; quadrature gives {slope:.5g}, and −Var is {-float(deviation**2):g}."
    return Result(verdict, summary, "batch size 1, λ = 10⁻⁶; agreement to 0.1%", evidence)


note(ONE_STEP, "Proposition 2.1 needs g > 0, and this oracle changes sign. Remark 2.2 gives its coefficient.")


def _scales(paper: Paper) -> Iterator[Comparison]:
    levels = paper.values("gradient", RADIAL)
    if len(levels) < 2:
        raise Unreadable("Experiment 4 does not state its intermediate and far-tail scales")
    for name, row in rows_by_method(paper, SCALES).items():
        kernel = radial_kernel(paper, name, paper.parameter("p", RADIAL))
        quantile = gibbs_quantile(kernel, "grad", REFERENCE_QUANTILE)
        factor, nudged = (scale_at(kernel, quantile.value + e).retained for e in (0, quantile.error))
        yield compare(row, ("reference",), factor, abs(nudged - factor))
        for word, level in zip(("intermediate", "tail"), levels, strict=False):
            yield compare(row, (word,), scale_at(kernel, float(level)).step)


@check(SCALES, reads=[SCALES, RADIAL])
def envelope_scales(paper: Paper) -> Result:
    """Table 5 gives each envelope's retained drift at the 99.9% quantile, and its step at two scales."""
    return summarise(_scales(paper), "Gibbs quantile by quadrature; the stated parameters")


@check(
    f"{SCALES}/soft-preserves",
    reads=[RADIAL],
    says=[(RADIAL, "soft denominators preserve")],
    weight=Weight.READING,
    kind=Kind.PROSE,
)
def soft_preserves(paper: Paper, methods: tuple[str, ...] = ("global-soft", "local-soft")) -> Result:
    """Soft denominators preserve the reference region."""
    kernels = {name: radial_kernel(paper, name, paper.parameter("p", RADIAL)) for name in methods}
    kept = {n: scale_at(k, gibbs_quantile(k, "grad", REFERENCE_QUANTILE).value).retained for n, k in kernels.items()}
    name = min(kept, key=lambda n: kept[n])
    scope = "preserve means keep 90% of the drift at the 99.9% quantile"
    found = f"the {name.replace('-', ' ')} rule keeps {kept[name]:.3f} of the drift there"
    if kept[name] >= 0.9:
        return Result(Verdict.SUPPORTED, f"Even {found}.", scope, kept)
    return Result(
        Verdict.REFUTED,
        f"The text says that soft denominators preserve the reference region, but {found}.",
        scope,
        {"witness": found, **kept},
        fix='Write "the localized soft denominator".',
    )
