"""Find a table's cells by their headings, and compare printed numbers with computed ones."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from checks.formulas.lexer import Unreadable
from checks.manuscript import Cell, Place, Table
from checks.results import Result
from theory.verdict import Verdict, weakest

AGREES, DISAGREES = 4, 5  # standard errors

_PLAIN = r"-?\d{1,20}(?:\.\d{1,20})?"
_SCALED = re.compile(rf"({_PLAIN})(?:\\(?:times|cdot)10\^\{{(-?\d{{1,2}})\}}|e([-+]?\d{{1,2}}))?")


def key(text: str) -> str:
    """A heading without its spacing, case or fonts."""
    return re.sub(r"\\math[a-z]+|[\s{}]", "", text).lower()


@dataclass(frozen=True)
class Printed:
    """A printed number stands for its rounding interval, value ± half_digit."""

    value: float
    half_digit: float
    error: float | None = None

    def distance(self, computed: float, error: float = 0.0) -> float:
        """In standard errors, after the rounding and the computation's own error are taken off."""
        gap = max(0.0, abs(computed - self.value) - self.half_digit - error - 1e-12 * abs(computed))
        return gap / self.error if self.error else math.inf if gap else 0.0


def read_printed(text: str) -> Printed:
    compact, scale = text.replace(" ", ""), 0
    if shared := re.fullmatch(r"\((.*)\)\\(?:times|cdot)10\^\{(-?\d{1,2})\}", compact):
        compact, scale = shared[1], int(shared[2])
    if compact.endswith(("\\%", "%")):
        compact, scale = compact.rstrip("\\%"), -2
    numbers = []
    for part in compact.split(r"\pm", 1):
        if not (found := _SCALED.fullmatch(part)):
            raise Unreadable(f"the cell '{text}' is not a number")
        numbers.append(Decimal(found[1]).scaleb(scale + int(found[2] or found[3] or 0)))
    # A bare 0 says that the quantity vanishes, not that it is below one half.
    half = 0.0 if compact == "0" else 10.0 ** int(numbers[0].as_tuple().exponent) / 2
    if numbers[1:] and numbers[1] < 0:
        raise Unreadable(f"the cell '{text}' has a negative standard error")
    return Printed(float(numbers[0]), half, float(numbers[1]) if numbers[1:] else None)


@dataclass(frozen=True)
class Row:
    columns: tuple[str, ...]
    cells: tuple[Cell, ...]

    def column(self, *words: str) -> str:
        """The one heading that holds all the words. A word after '!' must be absent."""
        found = [c for c in self.columns if all((key(w.lstrip("!")) in key(c)) != w.startswith("!") for w in words)]
        if len(found) != 1:
            raise Unreadable(f"the table has {len(found)} columns headed '{' '.join(words)}', not one")
        return found[0]

    def cell(self, *words: str) -> Cell:
        return self.cells[self.columns.index(self.column(*words))]

    def number(self, *words: str) -> Printed:
        return read_printed(self.cell(*words).text)


def rows(table: Table) -> Iterator[Row]:
    if not table.rows or any(len(cells) != len(table.columns) for cells in table.rows):
        raise Unreadable("the table has no rows, or rows of unequal length")
    return (Row(table.columns, cells) for cells in table.rows)


@dataclass(frozen=True)
class Comparison:
    row: str
    column: str
    printed: str
    computed: float
    error: float
    distance: float  # in standard errors; infinite outside the rounding interval of a cell without one
    verdict: Verdict
    place: Place | None
    remark: str = ""

    def __str__(self) -> str:
        far = f", {self.distance:.1f} SE away" if 0 < self.distance < math.inf else ""
        found = self.remark or f"computed {self.computed:.{_digits(self.computed, self.error)}g}{far}"
        return f"{readable(self.row)}, {readable(self.column)}: printed {readable(self.printed)}, {found}"


def _digits(value: float, error: float) -> int:
    return max(2, min(6, int(math.log10(abs(value) / error)))) if error > 0 and 0 < abs(value) < math.inf else 6


def readable(text: str) -> str:
    """Cell text for a terminal."""
    for tex, shown in {
        r"\pm": "±",
        r"\times": "×",
        r"\eta": "η",
        r"\Delta": "Δ",
        r"\ell": "ℓ",
        r"\%": "%",
    }.items():
        text = text.replace(tex, shown)
    text = re.sub(r"\\math[a-z]+|[{}]", "", text)
    return " ".join(re.sub(r"\s*([\^_×%.|=-])\s*", r"\1", text).replace("( ", "(").replace(" )", ")").split())


def compare(name: str, row: Row, words: tuple[str, ...], computed: float, error: float = 0.0) -> Comparison:
    cell = row.cell(*words)
    printed = read_printed(cell.text)
    distance = printed.distance(computed, error) if math.isfinite(computed + error) else math.nan
    verdict = Verdict.REFUTED if distance > DISAGREES else Verdict.UNDETERMINED
    if distance <= AGREES and error <= max(printed.half_digit + (printed.error or 0), 1e-9):
        verdict = Verdict.SUPPORTED
    return Comparison(name, row.column(*words), cell.text, computed, error, distance, verdict, cell.place)


def summarise(cells: Iterable[Comparison], scope: str, *, facet: str = "", fix: str = "") -> Result:
    cells = list(cells)
    verdict = weakest(cell.verdict for cell in cells)
    worst = [cell for cell in cells if cell.verdict is verdict and not verdict.holds]
    more = f" ({len(worst) - 2} more cells too)" if len(worst) > 2 else ""
    return Result(
        verdict,
        "; ".join(map(str, worst[:2])) + more + "." if worst else f"All {len(cells)} cells agree.",
        scope,
        {"cells": cells},
        tuple(map(str, cells)),
        fix=(fix or "Print the computed value.") if worst else "",
        facet=facet,
        place=worst[0].place if worst else None,
    )
