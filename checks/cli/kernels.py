"""Commands that describe what a kernel does."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.options import with_kernel
from checks.cli.output import INDENT, Json, columns, emit, paragraph, say, warn

if TYPE_CHECKING:
    from numerics.estimate import Observed
    from theory.model.kernel import Kernel

app = typer.Typer()


@app.command()
@with_kernel
def assumptions(kernel: "Kernel", json: Json = False) -> None:
    """Decide Assumptions 3.1–3.3, (3.9) and 7.1, with constants."""
    from checks.claims.conditions import assumptions

    claims = assumptions(kernel)
    if json:
        return emit({"claims": claims})
    for claim in claims:
        paragraph(f"{claim.heading}: {claim.summary}", label=claim.verdict, indent=INDENT)
    return None


@app.command()
@with_kernel
def regimes(
    kernel: "Kernel",
    at: Annotated[list[float] | None, typer.Option(help="A gradient norm at which to report the step.")] = None,
    json: Json = False,
) -> None:
    """Safe, soft and tail mass; retained drift; step sizes."""
    from numerics.quadrature.regime_diagnostics import regimes

    found = regimes(kernel, at)
    if json:
        return emit(found)
    say(f"Under {found.law}:")
    columns(
        [
            *((f"{name} mass", mass) for name, mass in found.mass.items()),
            ("mean retained drift", found.retained),
        ]
    )
    say()
    rows = [(f"{s.quantile:.1%}" if s.quantile else "", s.gradient, s.retained, s.step) for s in found.scales]
    return columns([("quantile", "‖∇F‖", "retained drift", "step"), *rows])


def _means(observables: Sequence["Observed"]) -> list[tuple[str, ...]]:
    def shown(h: "Observed") -> tuple[str, ...]:
        known = h.value is not None and h.gibbs is not None
        numbers = (h.value, h.error, h.gibbs, (h.value or 0) - (h.gibbs or 0) if known else None)
        cells = ["" if n is None else f"{n:.{1 if i == 1 else 10}g}" for i, n in enumerate(numbers)]
        return (h.expr, cells[0] or "none", *cells[1:])

    return [("", "mean", "error", "Gibbs", "bias"), *map(shown, observables)]


@app.command()
@with_kernel
def stationary(
    kernel: "Kernel",
    observable: Annotated[
        list[str] | None,
        typer.Option(help="A function of the state, F and grad. Repeatable. [default: F]", metavar="EXPR"),
    ] = None,
    json: Json = False,
) -> None:
    """The invariant law, without sampling."""
    from numerics.estimate import Observed
    from numerics.invariant.solver import stationary

    found = stationary(kernel, observable or ["F"])
    if json:
        return emit(found)
    if found.status == "ok":
        others = [
            Observed("mean drift shift", found.mean_shift, found.mean_shift_error, None),
            Observed("η-noise variance", found.noise_variance, found.noise_variance_error, None),
            *(Observed(f"{name} mass", mass.value, mass.error, None) for name, mass in found.mass.items()),
        ]
        columns(_means([*found.observables, *others]))
        return _warn(found.warnings)
    if not (stay := found.metastable):
        advice = " Try `tamed simulate`." if found.status == "unresolved" and _can_be_simulated(kernel) else ""
        return paragraph(f"{found.status}: {found.reason}.{advice}")
    time = f"about {stay.escape_time:.2g}" if stay.escape_time else "over 1e200"
    paragraph(
        f"transient: {found.reason}, so it has no invariant law. It leaves [{stay.region[0]:.4g}, "
        f"{stay.region[1]:.4g}] after {time} steps. Until then its metastable averages are:"
    )
    columns(_means(stay.observables))
    return _warn(found.warnings[1:])


def _can_be_simulated(kernel: "Kernel") -> bool:
    from numerics.functions import require_floats
    from theory.errors import Undecided

    try:
        require_floats(kernel)
    except Undecided:
        return False
    return True


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        warn(warning)
