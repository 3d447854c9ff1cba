"""Tell the headings and the observations from titles, comments and units."""

import re
from collections import Counter

from checks.paper.data.cells import MISSING, NUMBER, Fault, Line, Sheet, count_numbers

INDEX = re.compile(r"(?i)unnamed: [\d.]+|\.\.\.1|index|idx|level_0|id|_?obs|n[or]\.?|row[ ._]?(names?|id|number)?")
_UNIT = re.compile(r"[(\[].*|.*[/%°].*|-*|[kcmµμn]?[gmslL]|years?|days?|min")
_FLAG = "--header or --no-header (header = true or false)"


def are_labels(cells: list[str], *, distinct: bool) -> bool:
    whole = all(re.fullmatch(r"\d+(\.0+)?", cell) or not NUMBER.fullmatch(cell) for cell in cells)
    return whole and all(cells) and (not distinct or len(set(cells)) == len(cells))


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "%", "//")) and not MISSING.fullmatch(row[0])


def _holds(row: list[str], name: str) -> bool:
    return not NUMBER.fullmatch(name) and name in map(str.casefold, row)


def divide(sheet: Sheet, wanted: str, header: bool | None) -> tuple[list[str], list[Line]]:
    """The headings, if there are any, and the observations."""
    lines = [line for line in sheet.lines if not _is_comment(line[1])]
    numeric = [i for i, (_, row) in enumerate(lines[:1000]) if count_numbers(row) > 1 and not _holds(row, wanted)]
    # With no such row, the check of the cells can still name a value that is in the way.
    numeric = numeric or [i for i, (_, row) in enumerate(lines[:1000]) if count_numbers(row) and row[1:]]
    if not numeric:
        raise Fault("no row holds covariates and a response")
    width = Counter(len(lines[i][1]) for i in reversed(numeric)).most_common(1)[0][0]
    start = max(numeric, key=lambda i: (len(lines[i][1]) == width, count_numbers(lines[i][1])))
    while start and _is_data(lines[start - 1][1], width, wanted):
        start -= 1
    (line, first), body = lines[start], lines[start:]
    above = [entry for entry in sheet.lines if entry[0] < line]
    at, names = (0, []) if header is False else _header(above[-100:], body, width, wanted, sheet.delimiter)
    if stray := [entry for entry in lines[:start] if names and entry[0] > at and count_numbers(entry[1])]:
        raise Fault("this line holds words and numbers, so it is neither units nor data", stray[0][0])
    if header and at not in dict(lines[:start]) and not _holds(names, wanted):
        names, body = [""] * (len(first) == width - 1) + first, body[1:]
    elif header is None and not names and body[1:]:
        filled = list(filter(None, first))
        if filled == list(map(str, range(len(filled)))):  # the columns of pandas, unless they are given names
            if not first[0] and body[1][1][0]:
                names, body = first, body[1:]
            elif len(filled) > 2:
                raise Fault(f"0, 1, 2 may be headings or data; say which with {_FLAG}", line)
            else:
                sheet.notes.append(f"line {line} (0, 1) is taken as data, not as a header; {_FLAG} decides")
        elif 0 < count_numbers(filled) < len(filled) == count_numbers(body[1][1]):
            word = next(cell for cell in filled if not NUMBER.fullmatch(cell))
            raise Fault(
                f"{word[:60]!r} is not a plain number; correct it, or say with --header that it is a heading", line
            )
    if not body:
        raise Fault("no row holds covariates and a response, apart from the header")
    if skipped := [str(n) for n, _ in lines[:start] if n != at]:
        sheet.notes.append(f"skipped line{'s' * (len(skipped) > 1)} {', '.join(skipped)} as a title or units")
    return names, body


def _is_data(row: list[str], width: int, wanted: str) -> bool:
    """Whether a row just above an observation is one too, however faulty."""
    filled = list(filter(None, row))
    if all(map(MISSING.fullmatch, filled[1:] or filled)):
        return True
    values = all(NUMBER.fullmatch(cell) or MISSING.fullmatch(cell) for cell in filled)
    return values or (count_numbers(row) > 0 and len(row) == width and not _holds(row, wanted))


def _header(above: list[Line], body: list[Line], width: int, wanted: str, delimiter: str) -> Line:
    """The likeliest of the lines above the observations. Its number is 0 if none will do."""
    ranked: list[tuple[tuple[int, ...], int, list[str]]] = []
    for line, row in above:
        plain = not _is_comment(row)
        if not plain:  # NumPy and MATLAB put the header in a comment
            row = [row[0].lstrip("#%/ "), *row[1:]]
            row = row[1:] if delimiter == " " and not row[0] else row
        words = re.findall(r"[^\s,;|]+", re.sub(r"^\s*\w+:", "", " ".join(row)))
        if resplit := len(row) != width == len(words) and (not plain or _holds(words, wanted)):
            row, plain = words, False  # it has another delimiter than the rows
        row = [cell.rstrip(",;") for cell in row]
        named = _holds(row, wanted)
        if count_numbers(row) and not named:
            continue
        if plain and len(row) == width - 1 and are_labels([cells[0] for _, cells in body], distinct=True):
            row = ["", *row] if row[1:] else row  # R gives the row names no heading
        fits = len(row) == width and sum(map(bool, row)) > (0 if named else 1)
        # One that does not fit is kept to be refused, unless it may well be a sentence.
        if fits or (plain and sum(map(bool, row)) > 1 and (named or (delimiter != " " and len(row) > width))):
            units = 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) >= len(row)
            phrase = 2 * sum(" " in cell for cell in row) > len(row)
            rank = (fits, named and not resplit, plain and not units, named, not units, bool(INDEX.fullmatch(row[0])))
            # Units stand below the headings. A title stands above, and looks like them only among spaces.
            ranked.append(((*rank, not phrase, line if delimiter == " " or not plain else -line), line, row))
    return max(ranked)[1:] if ranked else (0, [])
