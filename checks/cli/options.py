"""The KERNEL options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from checks.cli.output import DATA_READ, warn

if TYPE_CHECKING:
    from checks.paper.data import Reading
    from theory.model.kernel import Kernel

# These commands speak of all small steps, and need no particular one.
_ANY_STEP = {"assumptions": "1", "bias": "0.001"}


def _whole_number(value: str | int) -> int:
    text = str(value).strip()
    if power := re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d\d?)", text):
        return int(int(power[1]) ** int(power[2]))
    if re.fullmatch(r"[-+]?(\d[\d_]{0,99}\.?\d{0,99}|\.\d{1,99})([eE][-+]?\d\d?)?", text):
        whole, denominator = Decimal(text).as_integer_ratio()
        if denominator == 1:
            return whole
    raise BadParameter(f"{text!r} is not a whole number, such as 100000, 100_000 or 1e5")


def integer(about: str, within: range | None = None) -> Any:
    def parse(value: str | int) -> int:
        number = _whole_number(value)
        if within and number not in within:
            raise BadParameter(f"{number} is not between {within[0]} and {within[-1]}")
        return number

    return Option(help=about, parser=parse, metavar="INTEGER")


def _kernel(
    potential: Annotated[str | None, Option(help="F in x, in r = ‖x‖, or in x1…xd.", metavar="EXPR")] = None,
    dim: Annotated[int | None, integer("The dimension. [default: 1]")] = None,
    envelope: Annotated[
        str,
        Option(
            help="A. It may use grad, eta, alpha, pos(a), soft(a,R,theta), hard(a,S) and hybrid(a,R,S,theta). "
            "With g, the norm of the oracle's draw, the denominator is random.",
            metavar="EXPR",
        ),
    ] = "0",
    eta: Annotated[str | None, Option(help="The step size.", metavar="NUMBER")] = None,
    alpha: Annotated[str, Option(help="The denominator is 1 + eta^alpha A.", metavar="NUMBER")] = "0.45",
    beta: Annotated[str, Option(help="The inverse temperature.", metavar="NUMBER")] = "1",
    sigma: Annotated[str, Option(help="The Gaussian oracle's noise.", metavar="NUMBER")] = "0",
    data: Annotated[
        Path | None,
        Option(help="A table, as text, .xlsx, .npy, .npz or .gz: quartic regression instead of --potential."),
    ] = None,
    response: Annotated[
        str | None,
        Option(
            help="With --data. A heading, or a column's number from 1. [default: y, or else the last]", metavar="NAME"
        ),
    ] = None,
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="With --data. Whether a first row such as 0,1 names the columns."),
    ] = None,
    ridge: Annotated[str | None, Option(help="With --data. [default: 0]", metavar="NUMBER")] = None,
    batch: Annotated[int | None, integer("With --data. Without it the gradient is exact.")] = None,
) -> tuple["Kernel", "Reading | None"]:
    from theory.errors import InputError
    from theory.model.kernel import Kernel

    if (potential is None) == (data is None):
        raise InputError("give either --potential or --data")
    if eta is None:
        raise InputError("give the step size with --eta")
    reading = None
    if data is not None:
        from checks.paper.data import read_rows
        from theory.model.regression import Regression

        rows, reading = read_rows(data, response, header)
        model = Regression.from_rows(rows, ridge or 0, batch)
    elif ridge is not None or batch is not None:
        raise InputError("--ridge and --batch go with --data")
    elif response is not None or header is not None:
        raise InputError("--response and --header go with --data")
    source = model if potential is None else potential
    return Kernel.read(source, dim=dim, envelope=envelope, eta=eta, alpha=alpha, beta=beta, sigma=sigma), reading


def _idle(command: str, kernel: "Kernel", given: set[str], *, uniform: bool) -> list[str]:
    """A note for each option that was given and cannot change this command's answer."""
    from theory.errors import InputError
    from theory.model.symbols import ETA

    if command == "assumptions" and "eta" not in given and kernel.envelope.has(ETA):
        raise InputError("the envelope uses eta, so give the step size with --eta")
    plain_gibbs = command == "regimes" and kernel.geometry != "general" and not kernel.random_denominator
    reasons = (
        ("eta", uniform, "--eta-max sets the range of steps"),
        ("beta", command in ("step", "assumptions"), "these inequalities do not involve the temperature"),
        ("sigma", command == "step" and not kernel.random_denominator, "the bound is on the exact gradient"),
        ("batch", command == "step" and not kernel.random_denominator, "the bound is on the exact gradient"),
        ("sigma", plain_gibbs, "the law is Gibbs's, and the envelope does not use the draw g"),
        ("alpha", kernel.envelope == 0 and command not in ("step", "assumptions", "bias"), "there is no envelope"),
    )
    return [f"--{name} has no effect here: {why}" for name, holds, why in reasons if holds and name in given]


def with_kernel(command: Callable[..., Any]) -> Callable[..., Any]:
    """Replace the command's first parameter by the KERNEL options."""
    shared = inspect.signature(_kernel).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**options: Any) -> Any:
        given = {name for name, parameter in shared.items() if options[name] != parameter.default}
        options["eta"] = options["eta"] or options.get("eta_max") or _ANY_STEP.get(command.__name__)
        kernel, reading = _kernel(**{name: options.pop(name) for name in shared})
        idle = _idle(command.__name__, kernel, given, uniform=options.get("eta_max") is not None)
        token = DATA_READ.set(reading)
        try:
            status = command(kernel, **options)
        finally:
            DATA_READ.reset(token)
        if reading:
            warn(str(reading))
        for note in (*kernel.notes, *idle):
            warn(note)
        return status

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run
