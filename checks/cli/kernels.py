"""Commands that describe what a kernel does."""

from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.options import with_kernel
from checks.cli.output import INDENT, Json, columns, emit, paragraph, say

if TYPE_CHECKING:
    from theory.kernel import Kernel

app = typer.Typer()


@app.command()
@with_kernel
def assumptions(kernel: "Kernel", json: Json = False) -> None:
    """Decide Assumptions 3.1–3.3, (3.9) and 7.1, with constants."""
    from checks.conditions import assumptions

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
    from numerics.regime_diagnostics import regimes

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
