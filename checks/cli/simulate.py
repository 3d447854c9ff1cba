"""The command that runs compiled chains."""

from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from checks.cli.options import integer, with_kernel
from checks.cli.output import Json, columns, emit, progress_bar, say, warn

if TYPE_CHECKING:
    from numerics.chains.simulation import Simulation
    from numerics.functions import Array
    from theory.model.kernel import Kernel

app = typer.Typer()


@app.command()
@with_kernel
def simulate(
    kernel: "Kernel",
    observable: Annotated[
        list[str] | None, Option(help="A function of the state, F and grad. Repeatable. [default: F]", metavar="EXPR")
    ] = None,
    chains: Annotated[int, integer("Independent chains.")] = 256,
    steps: Annotated[int, integer("Recorded steps of each chain. They come after the burn-in.")] = 20_000,
    burn_in: Annotated[int, integer("Further steps, taken first and not recorded.")] = 2_000,
    seed: Annotated[int, integer("It gives the same result on any number of threads.")] = 0,
    start: Annotated[
        str | None, Option(help="One number for all coordinates, or one each: 1,0,2. [default: 0]", metavar="POINT")
    ] = None,
    diagnostics: Annotated[bool, Option(help="Estimate the mean drift shift and the η-noise variance.")] = True,
    json: Json = False,
) -> None:
    """Stationary means from compiled chains, with standard errors."""
    from numerics.chains import simulation

    with progress_bar("simulating") as progress:
        found = simulation.simulate(
            kernel,
            observable or ["F"],
            chains=chains,
            steps=steps,
            burn_in=burn_in,
            seed=seed,
            start=None if start is None else _point(start, kernel.dim),
            diagnostics=diagnostics,
            progress=progress,
        )
    if json:
        return emit(found)
    if found.diverged_at is not None:
        return say(f"diverged: a chain escaped or overflowed at step {found.diverged_at} of {burn_in + steps}.")
    if found.status != "ok":
        return say(f"{found.status}: {found.warnings[0]}.")
    say(f"{chains} chain{'s' * (chains > 1)} of {steps} steps, after a burn-in of {burn_in}:")
    _table(found)
    for warning in found.warnings:
        warn(warning)
    return None


def _point(text: str, dim: int) -> "Array":
    import numpy as np

    from theory.errors import InputError
    from theory.model.expressions import read_number

    values = [float(read_number(part, "start")) for part in text.split(",")]
    if len(values) not in (1, dim):
        raise InputError(f"start has {len(values)} coordinates, but dim is {dim}")
    return np.broadcast_to(values, dim)


def _table(found: "Simulation") -> None:
    rows = [(h.expr, h.value, h.error, h.gibbs) for h in found.observables]
    if found.noise_variance is not None:
        rows.append(("mean drift shift", found.mean_shift, found.mean_shift_error, None))
        rows.append(("η-noise variance", found.noise_variance, found.noise_variance_error, None))
    cells = [
        (
            name,
            "unknown" if value is None else value,
            "unknown" if error is None else f"{error:.2g}",
            "" if gibbs is None else gibbs,
            "" if value is None or gibbs is None else value - gibbs,
        )
        for name, value, error, gibbs in rows
    ]
    shown = 5 if any(h.gibbs is not None for h in found.observables) else 3
    columns(row[:shown] for row in [("", "mean", "standard error", "Gibbs", "bias"), *cells])
