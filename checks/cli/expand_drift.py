"""The command that prints the constants of the drift inequality."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from checks.cli.expand import Format, Style
from checks.cli.options import with_kernel
from checks.cli.output import Json, emit, say, warn

if TYPE_CHECKING:
    from theory.model.kernel import Kernel

Power = Annotated[str, typer.Option("--q", help="V = 1 + ‖x‖^q. The letter q keeps it as a symbol.", metavar="NUMBER")]
# The formulas speak of all small steps, so --eta may be left out. This stands in for it, and is below every η₀.
_ANY_STEP = "1e-308"


def _with_optional_kernel(command: Callable[..., None]) -> Callable[..., None]:
    """As `with_kernel`, but the command gets None if no KERNEL option is given."""
    on_kernel = with_kernel(command)
    own = list(inspect.signature(command).parameters)[1:]
    defaults = {name: p.default for name, p in inspect.signature(on_kernel).parameters.items() if name not in own}

    @functools.wraps(on_kernel)
    def run(**options: Any) -> None:
        if all(options[name] == default for name, default in defaults.items()):
            command(None, **{name: options[name] for name in own})
        else:
            on_kernel(**options | {"eta": options["eta"] or _ANY_STEP})

    return run


@_with_optional_kernel
def drift(kernel: "Kernel | None", q: Power = "2", style: Style = Format.text, json: Json = False) -> None:
    """Formulas for c, C and η₀ in QV ≤ (1 − cη)V + Cη, and their values for a kernel."""
    from checks.report import drift_formulas
    from checks.report.printing import readable
    from numerics.certified.drift_constants import expand_drift

    found = expand_drift(q, kernel)
    printers = {
        Format.text: drift_formulas.as_text,
        Format.latex: drift_formulas.as_latex,
        Format.python: drift_formulas.as_python,
    }
    body = printers[style](found)
    if json:
        formatted = {} if style is Format.text else {style.value: body}
        emit(found, formulas=readable(found.formulas), constants=readable(found.constants), **formatted)
    else:
        say(body)
    if kernel is not None and found.values is not None and kernel.eta > found.values["eta_max"]:
        warn(f"--eta {float(kernel.eta):g} is above η₀, so these constants do not cover it; try `tamed bound drift`")
