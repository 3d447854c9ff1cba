"""Split text into cells, by the delimiter that gives the most numbers."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from checks.manuscript.tex.source import decode
from checks.paper.data.cells import Fault, Line, Sheet, tidy

_DELIMITERS = ";\t|, "  # a comma can also be a decimal mark, so it loses a tie to those before it
_NUMERIC = re.compile(r"[-+]?(\d{1,3}(\s\d{3})+[.,]?\d*|[.,]?\d[\d.,']*([eEdD][-+]?\d+)?)")  # with thousands too


def read_text(raw: bytes, max_cells: int) -> Sheet:
    text = _decode(raw).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        raise Fault("this is neither text, .xlsx, .npy, .npz nor .gz; save it as CSV")
    sample = text[:100_000].rpartition("\n")[0] or text[:100_000]
    delimiter = max(_DELIMITERS, key=lambda d: _score(sample, d))
    # Count before splitting: a cell in a list takes thirty times its room in the file.
    filled = re.finditer(r"\S+" if delimiter == " " else rf"[^{delimiter}\s][^{delimiter}\n]*", text)
    marks = text.count("\n") + (delimiter != " ") * text.count(delimiter)
    room = max_cells + 1000  # for titles and headings
    if marks > 2 * room or next(islice(filled, room, None), None):
        raise Fault(f"more cells than the limit of {max_cells} numbers")
    try:
        return Sheet(list(_split(text, delimiter)), delimiter)
    except csv.Error as error:
        raise Fault(f"{error}; is a quotation mark left open?") from None


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", errors="replace")
    for zeros, encoding in ((raw[1:8:2], "utf-16-le"), (raw[0:8:2], "utf-16-be")):
        if zeros == bytes(4):  # UTF-16 without its mark
            return raw.decode(encoding, errors="replace")
    return decode(raw).lstrip("\ufeff")


def _split(text: str, delimiter: str) -> Iterator[Line]:
    text = re.sub(r"(?m)^[#%].*", lambda comment: comment[0].replace('"', ""), text)  # or it would swallow rows
    lines = (" ".join(line.split()) + "\n" if delimiter == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for row in reader if (cells := tidy(row)))


def _score(sample: str, delimiter: str) -> tuple[int, int, bool]:
    """The lines that hold only numbers, those that hold several, and whether all make a table without gaps."""
    rows = []
    with suppress(csv.Error):
        rows = [row for _, row in _split(sample, delimiter)]
    found = ([bool(_NUMERIC.fullmatch(cell)) for cell in row if cell] for row in rows)
    several = [row for row in found if sum(row) > 1]
    return sum(map(all, several)), len(several), all(all(row) and len(row) == len(rows[0]) for row in rows)
