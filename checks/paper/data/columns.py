"""Tell the covariates from the response and a row index."""

from checks.paper.data.cells import Fault, Line, Sheet
from checks.paper.data.headings import INDEX, are_labels, divide


def arrange(sheet: Sheet, response: str | None, header: bool | None) -> tuple[list[str], list[Line]]:
    """The names and cells of the covariates, and then of the response."""
    wanted = (response or "y").casefold()
    names, body = (sheet.names, sheet.lines) if sheet.names is not None else divide(sheet, wanted, header)
    used = sorted({j for _, row in body for j, cell in enumerate(row) if cell})
    if len(used) * len(body) > 2 * sum(len(row) for _, row in body):  # padding them could take any amount of memory
        raise Fault("this row is far longer than the others", max(body, key=lambda line: len(line[1]))[0])
    columns = {j: [row[j] if j < len(row) else "" for _, row in body] for j in used}
    if empty := [name for j, name in enumerate(names) if name and j not in columns]:
        raise Fault(f"the column {empty[0]!r} has no values")
    headings = {j: " ".join(names[j].split()) if j < len(names) else "" for j in used}
    labels = {j: headings[j] or f"column {k}" for k, j in enumerate(used, 1)}
    if names and not headings[used[-1]]:
        line = next(line for line, row in body if len(row) > used[-1])
        raise Fault("there are more columns than headings; name each, and save without thousands separators", line)
    chosen = _response(headings, response)
    while (first := used[0]) != chosen and names and (not headings[first] or INDEX.fullmatch(headings[first])):
        if not are_labels(columns[first], distinct=bool(headings[first])):
            if headings[first].lower() in ("", "unnamed: 0", "index", "id"):
                raise Fault("the first column looks like a row index; remove it, or give it another heading")
            break
        sheet.notes.append(f"left out the row index ({labels[used.pop(0)]})")
    if len(used) < 2:
        raise Fault("no row holds covariates and a response, apart from a row index")
    if used[0] != chosen and len(body) > 2 and any(_counts(columns[used[0]], start) for start in (0, 1)):
        sheet.notes.append(f"{labels[used[0]]} counts the rows but is kept; if it is a row index, head it 'index'")
    used.sort(key=lambda j: j == chosen)
    return [labels[j] for j in used], [(line, [columns[j][i] for j in used]) for i, (line, _) in enumerate(body)]


def _response(headings: dict[int, str], response: str | None) -> int:
    name = response or "y"
    exact = [j for j, heading in headings.items() if heading == name]
    found = exact or [j for j, heading in headings.items() if heading.casefold() == name.casefold()]
    if len(found) > 1:
        raise Fault(f"{len(found)} columns are headed {name!r}, so the response is ambiguous")
    found += [j for k, j in enumerate(headings, 1) if str(k) == response]
    if response and not found:
        known = ", ".join(filter(None, headings.values()))[:200] or "none"
        raise Fault(f"no column is headed {name!r} (the headings: {known}); a number from 1 to {len(headings)} will do")
    return found[0] if found else max(headings)


def _counts(cells: list[str], start: int) -> bool:
    return all(cell in (str(i), f"{i}.0") for i, cell in enumerate(cells, start))
