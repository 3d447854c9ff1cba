"""The tree of commands. Each imports its mathematics when it runs, so that --help is quick."""

import typer

from checks.cli import bounds, expand, expand_drift, export, kernels, ledger, read, simulate

app = typer.Typer(
    help="A referee for 'Deterministic Envelopes for Tamed SGLD' (arXiv 2606.05242).",
    epilog="tamed --version shows the version.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(ledger.app)
app.command()(read.read)
app.add_typer(export.app)
expand.app.command()(expand_drift.drift)
app.add_typer(expand.app, name="expand")
app.add_typer(bounds.app, name="bound")
app.add_typer(kernels.app)
app.add_typer(simulate.app)
