"""Find a table's cells by their headings, and compare printed numbers with computed ones."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from checks.formulas.lexer import Unreadable
from checks.manuscript import Cell, Table
from theory.verdict import Verdict

AGREES, DISAGREES = 4, 5  # standard errors

_LABELS = ("method", "envelope", r"\ell_b", "referencequantile")
_SHOWN = {r"\pm": "±", r"\times": "×", r"\eta": "η", r"\Delta": "Δ", r"\ell": "ℓ", r"\%": "%", r"\|": "‖", "--": "–"}
_SHOWN |= {r"\nabla": "∇", r"\bar { A }": "Ā"}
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

    def distance(self, computed: float, error: float = 0.0, noise: float = 0.0) -> float:
        """In standard errors, ours (`noise`) included, after the rounding and our error bound are taken off."""
        gap = max(0.0, abs(computed - self.value) - self.half_digit - error - 1e-12 * abs(computed))
        spread = math.hypot(self.error or 0, noise)
        return gap / spread if spread else math.inf if gap else 0.0


def read_printed(text: str) -> Printed:
    compact, scale = text.replace(" ", "").replace("+-", r"\pm"), 0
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
    table: str
    columns: tuple[str, ...]
    cells: tuple[Cell, ...]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The columns that say which row this is."""
        return tuple(c for c in self.columns if key(c) in _LABELS) or self.columns[:1]

    @cached_property
    def name(self) -> str:
        return " , ".join(self.at(column).text for column in sorted(self.labels, reverse=True))

    def at(self, column: str) -> Cell:
        return self.cells[self.columns.index(column)]

    def column(self, *words: str) -> str:
        """The one heading that holds all the words. A word after '!' must be absent."""
        if len(words) == 1 and words[0] in self.columns:
            return words[0]
        found = [c for c in self.columns if all((key(w.lstrip("!")) in key(c)) != w.startswith("!") for w in words)]
        if len(found) != 1:
            raise Unreadable(f"the table has {len(found)} columns headed '{' '.join(words)}', not one")
        return found[0]

    def cell(self, *words: str) -> Cell:
        return self.at(self.column(*words))

    def number(self, *words: str) -> Printed:
        return read_printed(self.cell(*words).text)


def rows(name: str, table: Table) -> Iterator[Row]:
    if not table.rows or any(len(cells) != len(table.columns) for cells in table.rows):
        raise Unreadable("the table has no rows, or rows of unequal length")
    found = [Row(name, table.columns, cells) for cells in table.rows]
    if len({key(row.name) for row in found}) < len(found) or len(set(table.columns)) < len(table.columns):
        raise Unreadable("two of its rows or columns have the same heading")
    return iter(found)


@dataclass(frozen=True)
class Comparison:
    table: str
    row: str
    column: str
    printed: str
    computed: float
    error: float
    distance: float  # in standard errors; infinite outside the rounding interval of a cell without one
    verdict: Verdict
    remark: str = ""

    @property
    def found(self) -> str:
        far = f", {self.distance:.1f} SE away" if 0 < self.distance < math.inf else ""
        return self.remark or f"computed {self.computed:.{_digits(self.computed, self.error)}g}{far}"

    def __str__(self) -> str:
        return f"{readable(self.row)}, {readable(self.column)}: printed {readable(self.printed)}, {self.found}"


def _digits(value: float, error: float) -> int:
    return max(3, min(6, int(math.log10(abs(value) / error)))) if error > 0 and 0 < abs(value) < math.inf else 6


def readable(text: str) -> str:
    """Cell text as plain text."""
    for tex, shown in _SHOWN.items():
        text = text.replace(tex, shown)
    text = " ".join(re.sub(r"\\math[a-z]+|[{}]", "", text).split())
    return re.sub(r" ?([\^_×=-]) ?|(?<=[(∇]) | (?=[,.%)])", r"\1", re.sub(r"([|‖]) (.*) \1", r"\1\2\1", text))


def compare(
    row: Row, words: tuple[str, ...], computed: float, error: float = 0.0, *, noise: float = 0.0, exact: bool = False
) -> Comparison:
    """Agreement needs our error to be below the cell's, unless it is `exact`: the rounding of other cells."""
    cell = row.cell(*words)
    printed = read_printed(cell.text)
    distance = printed.distance(computed, error, noise) if math.isfinite(computed + error + noise) else math.nan
    verdict = Verdict.REFUTED if distance > DISAGREES else Verdict.UNDETERMINED
    if distance <= AGREES and (exact or error <= max(printed.half_digit + (printed.error or 0), 1e-9)):
        verdict = Verdict.SUPPORTED
    return Comparison(row.table, row.name, row.column(*words), cell.text, computed, error + noise, distance, verdict)
