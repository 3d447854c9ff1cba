"""The report's figures. Each draws on one pair of axes, from the manuscript's parameters, and returns its caption."""

import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checks.cache import cached
from checks.claims.s8_experiments.experiment_1_table_5 import ONE_STEP, one_step_oracle
from checks.claims.s8_experiments.tables_2_3_quartic import readings
from checks.claims.solved import solved
from checks.formulas.lexer import Unreadable
from checks.ledger.running import portable
from checks.paper.entries import Paper
from checks.paper.protocols import ALPHA_STATED, DIAGNOSTIC, RADIAL, RUNS, Run, heading_value, method, radial_kernel
from numerics.invariant.law import invariant_laws
from numerics.invariant.transition import typical_step
from numerics.quadrature.bias import expand_bias
from numerics.quadrature.mean_shift import scalar_mean_shift
from numerics.quadrature.radial import radial_view
from theory.errors import InputError, Undecided
from theory.model.kernel import Kernel
from theory.model.symbols import GRAD, F
from theory.shift.vector import expand_vector

_SECOND = ("experiment:2", ALPHA_STATED)
_STYLE: dict[str, Any] = {
    "axes.prop_cycle": "cycler(color=['#0072B2', '#D55E00', '#009E73', '#CC79A7', '#E69F00'])",  # Okabe and Ito's
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "tamed",
}


def mean_shift(axes: Axes, paper: Paper) -> str:
    batches = 2 ** np.arange(8)
    for scale in ("1", "0.1", "0.01"):
        shifts = [abs(float(scalar_mean_shift(one_step_oracle(paper, int(b)), scale, digits=15)[0])) for b in batches]
        axes.loglog(batches, shifts, "o-", ms=3, label=f"λ = {scale}")
    axes.set(xlabel="batch size $b$", ylabel="size of the mean shift")
    return (
        "The paper's Figure 1, by quadrature: the one-step mean shift of a random denominator in Experiment 1. "
        "That of a deterministic denominator is exactly zero. The values of λ are ours."
    )


def regression_errors(axes: Axes, paper: Paper) -> str:
    rows = list(paper.rows(DIAGNOSTIC))
    groups, spread = Run.groups(rows[0]), float(RUNS[DIAGNOSTIC].stated(paper, "reference_error"))
    for k, group in enumerate(groups):
        errors = [row.number(*group, "error").value for row in rows]
        bars = [np.hypot(row.number(*group, "risk").error or 0, spread) for row in rows]
        step = float(heading_value(group[0], "eta") or 0) if group else 0
        width = 0.8 / len(groups)
        axes.bar(np.arange(len(rows)) + width * (k + 0.5) - 0.4, errors, width, yerr=bars, label=f"η = {step:g}")
    axes.set_xticks(range(len(rows)), [method(row).replace("-", " ") for row in rows])
    axes.set(ylabel="error in the stationary risk")
    return (
        "The paper's Figure 2, drawn from the printed risks of Experiment 5, with one propagated standard error. "
        "It is not a new computation: the data is not given."
    )


def rotation(axes: Axes, paper: Paper) -> str:
    angles = np.linspace(0, np.pi, 37)
    tangents = [sp.Rational(round(1000 * np.tan(a / 2)), 1000) for a in angles[:-1]]
    means = [((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)) for t in tangents] + [(-sp.S.One, sp.S.Zero)]
    terms = np.array(
        [expand_vector(2, list(map(str, m)), [["4", "0"], ["0", "1"]]).coefficients[2] for m in means], float
    )
    frames = (np.array([[x, y], [-y, x]], float) for x, y in means)
    parts = -np.array([frame @ term for frame, term in zip(frames, terms, strict=True)])
    axes.plot(np.degrees(angles), parts[:, 1], label="across μ: rotation")
    axes.plot(np.degrees(angles), parts[:, 0], label="along μ: shrinkage")
    axes.axhline(0, color="0.6", lw=0.6)
    axes.set(xlabel="angle of μ from the noisier axis, in degrees", ylabel="mean shift / λε²", xticks=range(0, 181, 45))
    return (
        "The drift's rotation, to leading order, for ‖μ‖ = 1 and Σ = diag(4, 1). The drift turns away from the "
        "noisier axis, and not at all where μ is an eigenvector."
    )


def step_sizes(axes: Axes, paper: Paper) -> str:
    p = paper.parameter("p", RADIAL)
    inner, outer = (float(paper.parameter(name, RADIAL)) for name in "RS")
    r = np.geomspace(0.5, 300 * outer + 10, 2000) ** (1 / max(float(p) - 1, 0.1))
    for name, line in (
        ("hybrid", "-"),
        ("local-hard", "--"),
        ("local-soft", ":"),
        ("global-soft", "-."),
        ("global-hard", "-"),
    ):
        kernel = radial_kernel(paper, name, p)
        axes.loglog(
            radial_view(kernel).values(GRAD, r),
            -typical_step(radial_view(kernel), r)[0],
            line,
            label=name.replace("-", " "),
        )
    axes.axvspan(inner, outer, color="0.92", zorder=0)
    axes.set(xlabel="‖∇F‖ (shaded: from R to S)", ylabel="length of the drift's step")
    return (
        "Step size across the regimes of Experiment 4. The local hard rule takes its longest steps just below S, "
        "the soft rules never stop growing, and the hard tails level off."
    )


def drift_margin(axes: Axes, paper: Paper) -> str:
    x = np.geomspace(1, 1e4, 400)
    for envelope, name in (
        ("3*x^2", "A = 3x², within the hypotheses"),
        ("abs(x)^3", "A = |x|³, as in the experiments"),
    ):
        move, variance = typical_step(radial_view(Kernel.read("x^4/4", envelope=envelope, eta="0.04")), x)
        axes.semilogx(x, -(move * (2 * x + move) + variance) / (0.04 * (1 + x * x)), label=name)
    axes.axhline(0, color="0.6", lw=0.6)
    axes.set(xlabel="$x$", ylabel="(V − QV) / ηV")
    return (
        "The drift margin for F = x⁴/4, V = 1 + x² and η = 0.04. The drift inequality needs it to stay above some "
        "c > 0 far out. With an envelope as large as the gradient it tends to zero."
    )


def densities(axes: Axes, paper: Paper) -> str:
    reading = readings(paper, _SECOND)[0]
    for name in ("exact", "deterministic", "random"):
        law = invariant_laws(radial_view(reading.solve(name).kernel))[1]
        label = "exact gradient" if name == "exact" else f"{name} denominator"
        axes.plot(law.panels.nodes, law.probabilities / law.panels.weights, label=label)
    weights = np.exp(-float(reading.beta) * law.values(F))
    axes.fill_between(law.panels.nodes, weights / (weights @ law.panels.weights), color="0.9", label="Gibbs")
    axes.set(xlabel="$x$", ylabel="density", xlim=(-3, 6), ylim=(0, None))
    return f"Stationary densities of Experiment 2 against the Gibbs density, with {reading}. Taming fattens the tails."


def bias_expansion(axes: Axes, paper: Paper) -> str:
    reading = readings(paper, _SECOND)[0]
    steps = [sp.Rational(n, 10**k) for k in (5, 4, 3, 2) for n in (2, 6)]
    kernels = [replace(reading.solve("deterministic").kernel, eta=eta) for eta in steps]
    expansion, etas = expand_bias(kernels[0], "F"), np.array(steps, float)
    axes.loglog(etas, [abs(solved(k, ("F",)).bias("F").value) for k in kernels], "o", label="solver")
    axes.loglog(etas, [abs(expansion.predicted(k)) for k in kernels], label="four terms of the expansion")
    leading = abs(expansion.coefficients["eta**alpha"] or np.nan) * etas ** float(reading.alpha)
    axes.loglog(etas, leading, "--", label=r"the $\eta^\alpha$ term alone")
    axes.set(xlabel="η", ylabel="stationary bias in F")
    return (
        f"Bias against η for the deterministic denominator of Experiment 2, with {reading}, and the derived expansion."
    )


def excursions(axes: Axes, paper: Paper) -> str:
    for name, p in (("local-hard", 8), ("hybrid", 14), ("hybrid", 8)):
        law = invariant_laws(radial_view(radial_kernel(paper, name, Fraction(p))), [F])[1]
        beyond, carried = np.cumsum(law.probabilities[::-1]), np.cumsum((law.probabilities * law.values(F))[::-1])
        shown = beyond > 1e-13
        label = f"{name.replace('-', ' ')}, p = {p}"
        axes.semilogx(1 / beyond[shown], (carried[-1] - carried[shown]) - law.view.kernel.dim / p, label=label)
    axes.set(xlabel="N: the rarest 1/N of the mass is left out", ylabel="error in E F", ylim=(0, None), xlim=(10, 1e12))
    return (
        "The rare excursions behind Table 4. A run of N steps sees little of what is rarer than 1/N. For the two "
        "cells that are off, the error keeps rising long after it seems to have settled."
    )


_FIGURES: dict[Callable[[Axes, Paper], str], tuple[str, ...]] = {
    mean_shift: (ONE_STEP,),
    regression_errors: (DIAGNOSTIC, "experiment:5"),
    rotation: (),
    step_sizes: (RADIAL,),
    drift_margin: (),
    densities: _SECOND,
    bias_expansion: _SECOND,
    excursions: (RADIAL,),
}


@dataclass(frozen=True)
class Drawn:
    """Without images if the manuscript does not give what the figure needs."""

    name: str
    caption: str
    svg: bytes = b""
    pdf: bytes = b""


@cached
def _draw(name: str, paper: Paper) -> Drawn:
    draw = next(function for function in _FIGURES if function.__name__ == name)
    with style.context(["default", _STYLE]):
        figure = Figure((5, 3.3), layout="constrained")
        try:
            caption = draw(axes := figure.subplots(), paper)
        except (Unreadable, InputError, Undecided):
            return Drawn(
                name.replace("_", "-"), f"The figure of {name.replace('_', ' ')} cannot be drawn from this revision."
            )
        axes.legend()
        figure.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None})
        figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return Drawn(name.replace("_", "-"), caption, svg.getvalue(), pdf.getvalue())


def draw_figures(paper: Paper) -> list[Drawn]:
    return [_draw(draw.__name__, portable(paper.only(reads))) for draw, reads in _FIGURES.items()]
