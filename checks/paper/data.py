"""Read regression data, from CSV as a spreadsheet saves it or from .npz."""

import csv
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np

from checks.manuscript.tex.source import decode
from theory.errors import InputError
from theory.model.expressions import Number
from theory.model.regression import Regression

MAX_BYTES = 50_000_000
MAX_CELLS = 2_000_000

_NUMBER = re.compile(r"[-+]?(\d{1,40}([.,]\d{0,400})?|[.,]\d{1,400})([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MISSING = re.compile(r"#[A-Z/0]+[!?]|#N/?[AV]|(?i:nan|n/?a|[-+]?inf)")  # neither a heading nor a comment
_Line = tuple[int, list[str]]


def read_data(path: Path | str, ridge: Number = 0, batch: int | None = None) -> Regression:
    """CSV: a row for each observation, with the response last or headed y. NPZ: arrays `a` (or `X`) and `y`."""
    path = Path(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES} bytes")
        rows = _read_npz(path) if path.suffix.lower() == ".npz" else _read_csv(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if sum(map(len, rows)) > MAX_CELLS:
        raise InputError(f"{path}: more than the limit of {MAX_CELLS} numbers")
    return Regression.from_rows(rows, ridge, batch)


def _read_npz(path: Path) -> list[list[Fraction]]:
    try:
        if sum(member.file_size for member in zipfile.ZipFile(path).infolist()) > 8 * MAX_CELLS + 4096:
            raise InputError(f"more than the limit of {MAX_CELLS} numbers")
        with np.load(path, allow_pickle=False) as archive:
            name = next((n for n in ("a", "A", "X", "x") if n in archive), None)
            if name is None or "y" not in archive:
                raise InputError(f"it needs arrays a (or X) and y, but has: {', '.join(archive)}")
            a, y = archive[name], archive["y"]
        if a.ndim not in (1, 2) or not a.size or y.size != len(a) or not {a.dtype.kind, y.dtype.kind} <= set("fiub"):
            raise InputError(f"{name} must be n by d real numbers and y must be n, not {a.shape} and {y.shape}")
        if not np.isfinite(table := np.column_stack([a, y.ravel()]).astype(float)).all():
            raise InputError("it holds a NaN or an infinity")
    except (ValueError, zipfile.BadZipFile, EOFError) as error:
        raise InputError(f"{path}: {error}") from None
    return [[Fraction(repr(value)) for value in row] for row in table.tolist()]  # as a CSV of it would read


def _split(lines: list[str], delimiter: str) -> list[_Line]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    cleaned = ((reader.line_num, [cell.strip().replace("−", "-") for cell in row]) for row in reader)
    return [(n, row) for n, row in cleaned if any(row) and (not row[0].startswith("#") or _MISSING.match(row[0]))]


def _is_data(row: list[str]) -> bool:
    return any(map(_NUMBER.fullmatch, row)) or all(map(_MISSING.fullmatch, filter(None, row)))


def _read_csv(path: Path) -> list[list[Fraction]]:
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a workbook or an archive; save it as CSV, or name it .npz")
    lines = decode(raw).splitlines()
    try:
        # A comma can also be a decimal mark, so every other delimiter is tried first.
        splits = [_split(lines, delimiter) for delimiter in ";\t|, "]
    except csv.Error as error:
        raise InputError(f"{path}: {error}") from None
    numeric = [[line for line in split if sum(bool(_NUMBER.fullmatch(c)) for c in line[1]) > 1] for split in splits]
    best = max(range(len(splits)), key=lambda i: len(numeric[i]))
    if not numeric[best]:
        raise InputError(f"{path}: no row holds covariates and a response")
    start = next(i for i, (_, row) in enumerate(splits[best]) if _is_data(row))
    header, body = splits[best][start - 1][1] if start else [], splits[best][start:]
    used = [
        j for j in range(max(len(row) for _, row in body)) if any(row[j : j + 1] not in ([], [""]) for _, row in body)
    ]
    names = [(header[j] if j < len(header) else "").lower() for j in used]
    if sum(map(bool, header)) > 1:  # a single cell is a title
        if empty := [name for j, name in enumerate(header) if name and j not in used]:
            raise InputError(f"{path}: the column {empty[0]!r} has no values")
        if "y" in names and not names[-1]:
            raise InputError(f"{path}: there are more columns than headings, so y is ambiguous")
    if [cell for cell in body[0][1] if cell] == [str(j) for j in range(max(3, len(used)))] and not header:
        raise InputError(f"{path}:{body[0][0]}: 0, 1, 2 may be headings or data; give the columns names")
    if all(names[1:]) and names[0] in ("", "unnamed: 0", "index", "id"):
        raise InputError(f"{path}: the first column looks like a row index; remove it, or give it a heading")
    used.sort(key=lambda j: j < len(header) and header[j].lower() == "y")
    cells = [(number, [row[j] if j < len(row) else "" for j in used]) for number, row in body]
    _check_numbers(path, cells, comma_delimited=best == 3)
    return [[Fraction(cell.replace(",", ".")) for cell in row] for _, row in cells]


def _check_numbers(path: Path, lines: list[_Line], *, comma_delimited: bool) -> None:
    cells = [(number, cell) for number, row in lines for cell in row]
    for number, cell in cells:
        if not cell:
            raise InputError(f"{path}:{number}: a cell is empty")
        if not _NUMBER.fullmatch(cell):
            digits = _NUMBER.fullmatch(re.sub(r"[\s.,']", "", cell))
            advice = "save without thousands separators" if digits else "correct it, or remove its row or column"
            raise InputError(f"{path}:{number}: {cell!r} is not a plain number; {advice}")
        if abs(float(cell.replace(",", "."))) > 1e100:
            raise InputError(f"{path}:{number}: {cell!r} is larger than the limit of 1e100")
    commas = [(number, cell) for number, cell in cells if "," in cell]
    grouped = comma_delimited and all(_GROUPED.fullmatch(cell) for _, cell in commas)
    if commas and (grouped or any("." in cell for _, cell in cells)):
        number, cell = commas[0]
        raise InputError(f"{path}:{number}: the comma in {cell!r} is ambiguous; save without thousands separators")
