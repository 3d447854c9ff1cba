"""Open a file by what it holds, within the limits."""

import gzip
import io
import math
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from checks.paper.data.cells import Fault, Sheet, count_numbers, tidy
from checks.paper.data.text import read_text


def read_sheet(path: Path, max_bytes: int, max_cells: int) -> Sheet:
    with path.open("rb") as file:
        raw = file.read(max_bytes + 1)
    if len(raw) > max_bytes:
        raise Fault(f"larger than the limit of {max_bytes} bytes")
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(max_bytes + 1)
        zipped = raw.startswith(b"PK\x03\x04") or path.suffix.lower() == ".npz"
        archive = zipfile.ZipFile(io.BytesIO(raw)) if zipped else None
        if (sum(member.file_size for member in archive.infolist()) if archive else len(raw)) > max_bytes:
            raise Fault(f"unpacked, it is larger than the limit of {max_bytes} bytes")
        if archive and all(name.endswith(".npy") for name in archive.namelist()):
            return _npz(archive, max_cells)
        if archive:
            return _workbook(raw, max_cells)
        if raw.startswith(npy.MAGIC_PREFIX):
            return _table(_array(io.BytesIO(raw), max_cells))
    except (Fault, ImportError):
        raise
    except Exception as error:  # these libraries report a damaged file by errors of every kind
        raise Fault(f"cannot be read as an .xlsx workbook, .npy, .npz or .gz: {error}") from None
    return read_text(raw, max_cells)


def _array(file: IO[bytes], max_cells: int) -> Any:
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if math.prod(shape) * max(len(dtype.names or "1"), dtype.itemsize // 16) > max_cells:
        raise Fault(f"more than the limit of {max_cells} numbers")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _npz(archive: zipfile.ZipFile, max_cells: int) -> Sheet:
    held = [name.removesuffix(".npy") for name in archive.namelist()]
    name = next((n for n in ("a", "A", "X", "x") if n in held), None)
    if not name and len(held) == 1:
        return _table(_array(archive.open(f"{held[0]}.npy"), max_cells))
    if not name or "y" not in held:
        raise Fault(f"it needs arrays a (or X) and y, but has: {', '.join(held)}")
    a, y = (_array(archive.open(f"{n}.npy"), max_cells) for n in (name, "y"))
    if a.ndim not in (1, 2) or not a.size or y.size != len(a):
        raise Fault(f"{name} must be n by d real numbers and y must be n, not {a.shape} and {y.shape}")
    return _table(np.column_stack([a, y.ravel()]), [*(f"{name}{j + 1}" for j in range(a.size // len(a))), "y"])


def _table(array: Any, names: list[str] | None = None) -> Sheet:
    if array.dtype.names:
        array, names = np.column_stack([array[name] for name in array.dtype.names]), list(array.dtype.names)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "fiub":
        raise Fault(f"it needs a table of real numbers, not {array.dtype} of shape {array.shape}")
    if not np.isfinite(array).all():
        raise Fault("it holds a NaN or an infinity")
    rows = array.astype(float).tolist()
    return Sheet([(i, list(map(repr, row))) for i, row in enumerate(rows, 1)], names=names or [])  # as a CSV would be


def _workbook(raw: bytes, max_cells: int) -> Sheet:
    import openpyxl

    room = 2 * max_cells
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which we do not need
        pages = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
        for page in (page for page in pages if page.sheet_state == "visible"):
            page.reset_dimensions()  # the stated ones may be wrong
            lines = []
            for line, row in enumerate(page.iter_rows(values_only=True), 1):
                if (room := room - max(1, len(row))) < 0:
                    raise Fault(f"more cells than the limit of {max_cells} numbers")
                if cells := tidy(["" if value is None else str(value) for value in row]):
                    lines.append((line, cells))
            if any(count_numbers(cells) > 1 for _, cells in lines):
                return Sheet(lines, notes=[f"took the sheet {page.title!r} of {len(pages)}"] * (len(pages) > 1))
    return Sheet([])
