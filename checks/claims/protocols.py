"""The kernels that the experiments describe, built from the parameters that the text states."""

from fractions import Fraction

from checks.formulas.lexer import Unreadable
from checks.paper import Paper
from checks.tables import Row, key
from theory.kernel import Kernel

RADIAL = "experiment:4"

# Each method, with `{a}` for the growth indicator.
_ENVELOPES = {
    "random": "1 + g",
    "global-hard": "1 + {a}",
    "global-soft": "1 + ({a})^({theta})",
    "local-soft": "soft({a}, {R}, {theta})",
    "local-hard": "hard({a}, {S})",
    "hybrid": "hybrid({a}, {R}, {S}, {theta})",
}


def method(row: Row) -> str:
    """The method that a row's heading names."""
    text = row.cell("method").text
    words = key(text).replace("localized", "local").replace("localised", "local")
    name = words.removesuffix("deterministic").removesuffix("denominator")
    for known in _ENVELOPES:
        if name == known.replace("-", ""):
            return known
    raise Unreadable(f"the row '{text}' names no method that we know")


def envelope(name: str, indicator: str = "grad", **thresholds: object) -> str:
    return _ENVELOPES[name].format(a=indicator, **thresholds)


def radial_kernel(paper: Paper, name: str, p: Fraction, override: str = "") -> Kernel:
    """Experiment 4."""
    stated = {n: paper.parameter(n, RADIAL) for n in ("d", "eta", "alpha", "beta", "sigma", "R", "S", "theta")}
    if stated["d"].denominator != 1:
        raise Unreadable("the dimension is not a whole number")
    return Kernel.read(
        f"r^({p})/({p})",
        dim=int(stated["d"]),
        envelope=override or envelope(name, "grad", **stated),
        eta=stated["eta"],
        alpha=stated["alpha"],
        beta=stated["beta"],
        sigma=stated["sigma"],
    )
