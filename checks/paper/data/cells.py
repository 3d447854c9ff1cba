"""Cells of text, and the numbers that they spell."""

import re
from dataclasses import dataclass, field

NUMBER = re.compile(r"[-+]?(\d{1,40}([.,]\d{0,400})?|[.,]\d{1,400})([eEdD][-+]?\d{1,3})?", re.ASCII)
MISSING = re.compile(r"#[A-Z/0]+[!?]|#N/?[AV]|(?i:nan|n/?a|null|none|[-+]?inf)|[.?]")  # neither a heading nor a comment
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans(",dD", ".ee")

Line = tuple[int, list[str]]


class Fault(Exception):
    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Sheet:
    lines: list[Line]
    delimiter: str = ""
    names: list[str] | None = None  # an array's; None where the lines may hold a header
    notes: list[str] = field(default_factory=list)


def tidy(row: list[str]) -> list[str]:
    cells = [cell.strip().replace("−", "-") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def count_numbers(row: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in row)


def numbers(body: list[Line], sheet: Sheet) -> list[list[str]]:
    for line, row in body:
        for cell in filter(None, row):
            if not NUMBER.fullmatch(cell):
                digits = NUMBER.fullmatch(re.sub(r"[\s.,'’]", "", cell))
                advice = "save without thousands separators" if digits else "correct it, or remove its row or column"
                raise Fault(f"{cell[:60]!r} is not a plain number; {advice}", line)
            if abs(float(cell.translate(_PLAIN))) > 1e100:
                raise Fault(f"{cell!r} is larger than the limit of 1e100", line)
        if not all(row):
            raise Fault("a cell is empty", line)
    commas, points = ([(line, cell) for line, row in body for cell in row if mark in cell] for mark in ",.")
    if marked := commas or points:
        # One cell such as 0,5 shows that the mark is decimal. Semicolons make a decimal comma likely.
        (line, cell), grouped = marked[0], all(_GROUPED.fullmatch(cell) for _, cell in marked)
        whole, decimal = re.sub("[.,]", "", cell), cell.translate(_PLAIN)
        if commas and (points or (grouped and sheet.delimiter != ";")):
            advice = "save with decimal points, and without thousands separators"
            raise Fault(f"the comma in {cell!r} is ambiguous ({whole} or {decimal}); {advice}", line)
        if grouped and sheet.delimiter in (";", "\t"):
            sheet.notes.append(
                f"{cell!r} on line {line} is taken as a decimal, not as {whole} with a thousands separator"
            )
    return [[cell.translate(_PLAIN) for cell in row] for _, row in body]
