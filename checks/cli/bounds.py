"""Commands that certify an inequality for all x."""

from typing import TYPE_CHECKING, Annotated

import typer

from checks.cli.options import integer, with_kernel
from checks.cli.output import INDENT, Json, emit, paragraph, say

if TYPE_CHECKING:
    from numerics.certified.certificates import Certificate
    from theory.model.kernel import Kernel

app = typer.Typer(help="Certify an inequality for all x, with its smallest constant.")

Power = Annotated[str, typer.Option("--q", help="V = 1 + ‖x‖^q.", metavar="NUMBER")]
Constant = Annotated[str | None, typer.Option(help="Give a verdict on this C.", metavar="NUMBER")]
EtaMax = Annotated[str | None, typer.Option(help="Certify for all 0 < η ≤ this.", metavar="NUMBER")]
Budget = Annotated[int, integer("The most boxes to try.", range(2, 10**7 + 1))]
_BUDGET = 20_000


def _show(found: "Certificate", json: bool) -> int:
    if json:
        emit(found)
        return int(not found.verdict.holds)
    say(found.inequality, bold=True)
    paragraph(found.summary, label=found.verdict, indent=INDENT)
    paragraph(found.scope, label="scope", indent=INDENT)
    if found.rate_supremum:
        paragraph(f"Far out, it holds for each c below {found.rate_supremum:.9g}.", label="rate", indent=INDENT)
    if found.derived:
        text = "The general formulas give c = {rate} and C = {offset}, for η ≤ {eta_max}."
        paragraph(text.format(**found.derived), label="derived", indent=INDENT)
    return int(not found.verdict.holds)


@app.command()
@with_kernel
def step(
    kernel: "Kernel", constant: Constant = None, eta_max: EtaMax = None, budget: Budget = _BUDGET, json: Json = False
) -> int:
    """The smallest C in η‖b‖/(1+η^α A) ≤ Cη^(1−α)(1+‖x‖)."""
    from numerics.certified.bounds import step_bound

    return _show(step_bound(kernel, constant=constant, eta_max=eta_max, budget=budget), json)


@app.command()
def increment(q: Power, constant: Constant = None, budget: Budget = _BUDGET, json: Json = False) -> int:
    """The smallest C_q of Lemma 4.2."""
    from numerics.certified.bounds import increment_bound

    return _show(increment_bound(q, constant=constant, budget=budget), json)


@app.command()
@with_kernel
def drift(
    kernel: "Kernel",
    q: Power = "2",
    rate: Annotated[str | None, typer.Option(help="c. Without it, half its supremum.", metavar="NUMBER")] = None,
    offset: Constant = None,
    eta_max: EtaMax = None,
    weak: Annotated[bool, typer.Option("--weak", help="Certify QV ≤ V − cη‖x‖^(q−1) + Cη instead.")] = False,
    budget: Budget = _BUDGET,
    json: Json = False,
) -> int:
    """The smallest C in QV ≤ (1 − cη)V + Cη."""
    from numerics.certified.bounds import drift_bound

    return _show(drift_bound(kernel, q, rate=rate, offset=offset, eta_max=eta_max, weak=weak, budget=budget), json)
