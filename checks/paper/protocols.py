"""The kernels that the experiments describe, built from the parameters that the text states."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.parameters import read_value
from checks.paper.tables import Printed, Row, key
from theory.model.kernel import Kernel

RADIAL = "experiment:4"
ALPHA_STATED = "subsec:exact-gradient-recursion"  # it gives α for every experiment that does not
P_SCAN = "tab:fixed-eta-p-scan"
DIAGNOSTIC, LARGER = "tab:quartic-regression-diagnostic", "tab:quartic-larger-instance"
PROXY, PILOT = "tab:quartic-envelope-implementation", "tab:quartic-d50-pilot"

# The passages that checks read for their parameters alone, and which ones.
_QUARTIC = {"eta", "sigma", "alpha", "beta", "envelope"}
_REGRESSION = {"eta", "alpha", "beta", "theta", "ridge", "batch", "n", "d", "R", "S", "reference", "reference_error"}
PARAMETERS = {
    ALPHA_STATED: {"alpha"},
    "experiment:1": {"mu", "sigma"},
    "experiment:2": _QUARTIC,
    "experiment:3": _QUARTIC,
    RADIAL: {"d", "eta", "alpha", "beta", "sigma", "R", "S", "theta", "p", "gradient"},
    **{f"experiment:{number}": _REGRESSION for number in (5, 6, 7)},
}

_kernel = lru_cache(maxsize=128)(Kernel.read)  # many checks ask for the same one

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
    return _kernel(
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
    parts = (part.lstrip("\\").partition(" = ") for part in heading.split(" / "))
    return read_value(next((number for symbol, _, number in parts if symbol == name), ""))


def exponents(paper: Paper) -> dict[Fraction, str]:
    """Each p of Table 4, with its column's heading."""
    headings = [c for c in next(paper.rows(P_SCAN)).columns if "method" not in key(c)]
    found = {p: heading for heading in headings if (p := heading_value(heading, "p"))}
    if not found:
        raise Unreadable("no column of the table is headed by a p")
    return found


def label(row: Row) -> str:
    """The method, and in Table 8 its indicator too."""
    if row.table != PROXY:
        return method(row)
    if (indicator := key(row.cell("envelope").text)) not in ("ideal", "poly"):
        raise Unreadable(f"the envelope '{indicator}' is neither ideal nor poly")
    return f"{method(row)}, {indicator}"


def rows_by_method(paper: Paper, table: str, *needed: str) -> dict[str, Row]:
    """A row of a method that we do not know is left out. Its cells go to review."""
    found: dict[str, Row] = {}
    for row in paper.rows(table):
        with suppress(Unreadable):
            found.setdefault(label(row), row)
    if missing := {*needed} - found.keys():
        raise Unreadable(f"the table has no row for the {min(missing).replace('-', ' ')} rule")
    if not found:
        raise Unreadable("no row of the table names a method that we know")
    return found


@dataclass(frozen=True)
class Run:
    """A regression table: where its parameters stand, and which rows the text calls closer to the reference."""

    sources: tuple[str, ...]
    closer: tuple[str, ...]
    farther: tuple[str, ...]
    quote: str  # from the sentence that says so
    instance: int = 0  # Experiment 5 describes two, one after the other

    def setting(self, paper: Paper, name: str) -> Any:
        return paper.setting(name, LARGER) if self.instance else paper.setting(name, *self.sources)

    def stated(self, paper: Paper, name: str) -> Fraction:
        for source in self.sources:
            if found := paper.values(name, source)[self.instance :]:
                return found[0]
        raise Unreadable(f"{paper[self.sources[0]].heading} does not state {name.replace('_', ' ')}")

    def reference(self, paper: Paper) -> Printed | None:
        found = [v for source in self.sources for v in paper.values("reference", source)[self.instance :]]
        if not found:
            return None
        digits = next((k for k in range(20) if (found[0] * 10**k).denominator == 1), 20)
        return Printed(float(found[0]), 10.0**-digits / 2)

    @staticmethod
    def groups(row: Row) -> list[tuple[str, ...]]:
        """The headings, such as η = 0.005, under which a risk and its error stand."""
        if not (found := [tuple(c.split(" / ")[:-1]) for c in row.columns if "risk" in key(c)]):
            raise Unreadable("the table has no column of risks")
        return found


_SELECTIVE, _GLOBAL = ("local-hard", "hybrid"), ("random", "global-hard")
RUNS = {
    DIAGNOSTIC: Run(("experiment:5",), _SELECTIVE, _GLOBAL, "visibly farther"),
    LARGER: Run(("experiment:5",), _SELECTIVE, _GLOBAL, "remain closer", instance=1),
    PROXY: Run(
        ("experiment:6", "experiment:5"),
        ("local-hard, poly", "hybrid, poly"),
        ("global-hard, poly",),
        "works well once",
    ),
    PILOT: Run(("experiment:7",), ("hybrid",), (*_GLOBAL, "local-hard"), "is the best"),
}
