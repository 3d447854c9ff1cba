"""The kernels that the experiments describe, built from the parameters that the text states."""

from fractions import Fraction

from checks.formulas.lexer import Unreadable
from checks.paper import Paper
from checks.parameters import read_value
from checks.tables import Row, key
from theory.kernel import Kernel

RADIAL = "experiment:4"
P_SCAN = "tab:fixed-eta-p-scan"

# Each method, with `{a}` for the growth indicator.
_ENVELOPES = {
    "untamed": "0",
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


def heading_value(heading: str, name: str) -> Fraction | None:
    """The number in a column heading such as p = 8."""
    found = (part.removeprefix(f"{name} = ") for part in heading.split(" / ") if part.startswith(f"{name} = "))
    return read_value(next(found, ""))


def exponents(paper: Paper) -> dict[Fraction, str]:
    """Each p of Table 4, with its column's heading."""
    headings = [c for c in next(paper.rows(P_SCAN)).columns if "method" not in key(c)]
    found = {p: heading for heading in headings if (p := heading_value(heading, "p"))}
    if len(found) != len(headings) or not found:
        raise Unreadable("each column of the table must be headed by its own p")
    return found
