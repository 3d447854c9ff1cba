"""Commands that generate coefficients."""

import math
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from checks.cli.options import integer, with_kernel
from checks.cli.output import Json, columns, emit, say, warn

if TYPE_CHECKING:
    from theory.model.kernel import Kernel

app = typer.Typer(help="Generate expansion coefficients.")


class Format(StrEnum):
    text = "text"
    latex = "latex"
    python = "python"


Order = Annotated[int, integer("The highest power.")]
Style = Annotated[Format, typer.Option("--format", help="How to print the coefficients.")]


def _series(title: str, variable: str, coefficients: dict[int, Any], style: Format) -> str:
    from checks.report import printing

    if style is Format.text:
        return "\n".join([title, *(f"  {variable}^{k}: {printing.text(c)}" for k, c in coefficients.items())])
    return printing.latex_series(variable, coefficients) if style is Format.latex else printing.python(coefficients)


def _show(body: str, style: Format, *comments: str) -> None:
    """Print the coefficients, and then sentences about them, which are comments in LaTeX and in Python."""
    from checks.report.printing import in_ascii

    if style is Format.python:
        comments = tuple(map(in_ascii, comments))
    first, *rest = body.split("\n")
    say(first, bold=style is Format.text)
    prefix = {Format.text: "", Format.latex: "% ", Format.python: "# "}[style]
    say("\n".join([*rest, *(prefix + comment for comment in comments if comment)]))


def _formatted(body: str, style: Format) -> dict[str, str]:
    """With --json, what --format would print is one more key."""
    return {} if style is Format.text else {style.value: body}


@app.command()
def scalar(
    order: Order,
    law: Annotated[
        str | None,
        typer.Option(
            help="normal(m,s), laplace(m,scale), student(nu,m,s), uniform(low,high), exponential(rate), "
            "gamma(shape,scale), chi2(k), lognormal(m,s), pareto(shape,scale), beta(a,b), bernoulli(p), binomial(n,p), "
            "poisson(rate), rademacher or discrete({0: 1/2, 2: 1/2}). Parameters may be symbols."
        ),
    ] = None,
    signed: Annotated[bool, typer.Option("--signed", help="Without a law: let G cross zero.")] = False,
    batch: Annotated[
        str, typer.Option(help="For the mean of B independent draws. A number or a symbol.", metavar="B")
    ] = "1",
    style: Style = Format.text,
    json: Json = False,
) -> None:
    """Powers of λ in E[G/(1+λ|G|)] − μ/(1+λ|μ|)."""
    from checks.report.printing import readable, text
    from theory.shift.scalar import expand_scalar

    found = expand_scalar(order, law, signed=signed, batch=batch)
    if signed and law is not None:
        warn("--signed adds nothing to a law, whose own signs are used")
    title = "E[G/(1+λ|G|)] − μ/(1+λ|μ|)".replace("G", "G" if batch == "1" else "Ḡ")
    body, bound = _series(title, "λ", found.coefficients, style), readable(found.remainder_bound)
    if json:
        return emit(found, coefficients=readable(found.coefficients), remainder_bound=bound, **_formatted(body, style))
    notes = (
        f"The remainder is {found.remainder}.",
        f"For every λ > 0 it is at most λ^{order + 1} times {text(found.remainder_bound)}.",
    )
    return _show(body, style, *notes, found.legend)


@app.command()
def vector(
    order: Order,
    mean: Annotated[
        str | None, typer.Option(help="μ, such as 3,4 or a,b. Without it the dimension is symbolic.")
    ] = None,
    cov: Annotated[str | None, typer.Option(help="Σ of a Gaussian ξ, such as '2,1;1,3' or 's,c;c,t'.")] = None,
    gaussian: Annotated[bool, typer.Option("--gaussian", help="Gaussian ξ, in traces and powers of Σ.")] = False,
    in_lambda: Annotated[bool, typer.Option("--in-lambda", help="Expand E[G/(1+λ‖G‖)] in λ instead.")] = False,
    style: Style = Format.text,
    json: Json = False,
) -> None:
    """Powers of ε in E[G‖G‖] − μ‖μ‖, for G = μ + εξ."""
    from checks.report import invariant_code
    from checks.report.printing import readable, text
    from theory.errors import InputError
    from theory.shift.vector import expand_vector, expand_vector_in_lambda

    if in_lambda and (mean is not None or cov is not None or gaussian):
        raise InputError("--in-lambda is in general moments, so it takes no --mean, --cov or --gaussian")
    found = expand_vector_in_lambda(order) if in_lambda else expand_vector(order, mean, cov, gaussian=gaussian)
    variable, title = ("λ", "E[G/(1+λ‖G‖)] − μ/(1+λ‖μ‖)") if in_lambda else ("ε", "E[G‖G‖] − μ‖μ‖")
    if style is not Format.python or mean is not None:
        body = _series(title, variable, found.coefficients, style)
    elif in_lambda:
        body = invariant_code.in_lambda(found.coefficients)
    elif gaussian:
        body = invariant_code.gaussian(found.coefficients)
    else:
        body = invariant_code.in_moments(found.coefficients)
    if json:
        fields = ("coefficients", "shrinkage", "rotation") if mean else ()
        return emit(found, **{name: readable(getattr(found, name)) for name in fields}, **_formatted(body, style))
    parts = [
        f"{variable}^{k}: along μ (shrinkage) {text(along)}; across μ (rotation) {text(found.rotation[k])}"
        for k, along in found.shrinkage.items()
        if style is Format.text and any(c != 0 for c in found.coefficients[k])
    ]
    return _show(body, style, *parts, found.legend)


@app.command()
@with_kernel
def bias(
    kernel: "Kernel",
    observable: Annotated[str, typer.Option(help="H, a function of the state, F and grad.", metavar="EXPR")] = "F",
    style: Style = Format.text,
    json: Json = False,
) -> int:
    """Small-step expansion of the stationary bias π_η(H) − π(H)."""
    from checks.report import printing
    from numerics.quadrature.bias import expand_bias

    found = expand_bias(kernel, observable)
    exact = {**found.coefficients, **found.closed_forms}
    body = printing.latex_bias(exact) if style is Format.latex else printing.python(exact)
    names = {order: name for order, (name, _) in printing.BIAS_ORDERS.items()}
    predicted = found.predicted(kernel)
    notes = [f"The {names[order]} coefficient is withheld: {reason}." for order, reason in found.withheld.items()]
    if kernel.random_denominator and found.mean_shift is not None:
        shift = " ".join(printing.estimate(found.mean_shift, found.mean_shift_error))
        notes.append(f"The random denominator's mean shift makes {shift} of the η^α coefficient.")
    if math.isfinite(predicted):
        values = f"η = {float(kernel.eta):g}, α = {float(kernel.alpha):g} and σ = {float(kernel.sigma):g}"
        notes.append(f"At {values} these terms sum to {predicted:.6g}.")
        notes.append("For a smooth kernel the rest is of order η^(3α), η^(1+α) and η².")
        notes.append(f"With equal powers collected, the bias as η → 0 is {printing.bias_series(found)}.")
    notes += [f"Warning: {warning}." for warning in found.warnings]
    if json:
        emit(found, predicted=predicted, eta=float(kernel.eta), **_formatted(body, style))
    elif style is Format.text:
        say(f"π_η(H) − π(H), for H = {observable} with π(H) = {found.gibbs:.10g}", bold=True)
        columns(
            (f"  {name}:", *printing.estimate(found.coefficients[k], found.errors[k]), found.closed_forms.get(k, ""))
            for k, name in names.items()
        )
        say("\n".join(notes))
    else:
        errors = [
            f"{names[k]} {printing.estimate(found.coefficients[k], e)[1]}"
            for k, e in found.errors.items()
            if e and k not in found.closed_forms
        ]
        _show(body, style, f"Errors: {', '.join(errors)}." if errors else "", *notes)
    return int(bool(found.withheld))
