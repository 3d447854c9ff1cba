"""Read regression data, as spreadsheets, R, pandas, MATLAB and NumPy save it."""

import logging
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path

from checks.paper.data.cells import Fault, numbers
from checks.paper.data.columns import arrange
from checks.paper.data.formats import read_sheet
from theory.errors import InputError
from theory.model.expressions import Number
from theory.model.regression import Regression

MAX_BYTES = 50_000_000
MAX_CELLS = 2_000_000


@dataclass(frozen=True)
class Reading:
    """What was read. The notes say what was left out, and which way a doubt was settled."""

    file: str
    rows: int
    covariates: tuple[str, ...]
    response: str
    notes: tuple[str, ...]

    def __str__(self) -> str:
        count = len(self.covariates)
        shown = self.covariates if count <= 8 else (*self.covariates[:6], "…", self.covariates[-1])
        sizes = f"{self.rows} row{'s' * (self.rows > 1)}, {count} covariate{'s' * (count > 1)} ({', '.join(shown)})"
        line = "; ".join((f"read {self.file}: {sizes}, response {self.response}", *self.notes))
        return "".join(c if c.isprintable() else "\ufffd" for c in line)


def read_data(
    path: Path | str,
    ridge: Number = 0,
    batch: int | None = None,
    *,
    response: str | int | None = None,
    header: bool | None = None,
) -> Regression:
    """A table with a row for each observation. docs/simulation.md gives the formats.

    `response` is a heading or a column's number from 1; without it the response is headed y, or else last.
    `header` says whether the first row names the columns. Whatever is left out or in doubt is logged.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"the data must be the path of a file, not a {type(path).__name__}")
    if isinstance(response, bool) or not isinstance(response, str | Integral | None):
        raise InputError(f"response must be a heading or a column's number, not {response!r}")
    if header not in (True, False, None):
        raise InputError(f"header must be True, False or None, not {header!r}")
    rows, reading = read_rows(Path(path), None if response is None else str(response), header)
    logging.getLogger(__name__).log(logging.WARNING if reading.notes else logging.INFO, "%s", reading)
    return Regression.from_rows(rows, ridge, batch)


def read_rows(path: Path, response: str | None, header: bool | None) -> tuple[list[list[str]], Reading]:
    """Rows of plain decimals, with the response last."""
    try:
        sheet = read_sheet(path, MAX_BYTES, MAX_CELLS)
        names, body = arrange(sheet, response, header)
        if len(names) * len(body) > MAX_CELLS:
            raise Fault(f"more than the limit of {MAX_CELLS} numbers")
        rows = numbers(body, sheet)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except Fault as fault:
        raise InputError(f"{path}{f':{fault.line}' if fault.line else ''}: {fault}") from None
    return rows, Reading(str(path), len(rows), tuple(names[:-1]), names[-1], tuple(sheet.notes))
