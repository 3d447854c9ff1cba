"""Read a tabular into headings and cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from checks.manuscript.formula import BOLD, FONTS, normalise
from checks.manuscript.model import Cell, Place, Table
from checks.manuscript.nodes import Cursor, Node, error, is_unread, shown, spell, split
from checks.manuscript.numbers import typeset
from checks.manuscript.prose import words
from checks.manuscript.tex.source import lex
from checks.manuscript.tex.tree import parse

TABULARS = {"tabular", "tabular*", "tabularx", "tabulary", "tblr", "NiceTabular", "longtable", "xltabular"}
_EMPHASIS = {name for name, font in FONTS.items() if font == BOLD} | {r"\bf", r"\underline"}


@dataclass
class _Entry:
    cell: Cell
    columns: int = 1
    rows: int = 1


def read_table(tabular: Node, marks: list[Node]) -> Table:
    """What cannot be read in a cell is added to `marks`."""
    grid: list[list[_Entry]] = []
    rules: list[int] = []  # how many rows lie above each full rule
    for row in split(tabular.body or (), r"\\"):
        if any(node.text == r"\hline" for node in row):
            rules.append(len(grid))
        place = next((node.place for node in row if node.text == "&"), tabular.place)
        entries = [_entry(nodes, place, marks) for nodes in split(row, "&")]
        if any(entry.cell.text for entry in entries):
            grid.append([entry for entry in entries for _ in range(entry.columns)])
    if not grid:
        return Table((), ())
    width = max(map(len, grid))
    for line in grid:
        line += [_Entry(Cell("", line[-1].cell.place))] * (width - len(line))
    height = _heading_height(grid, rules)
    stacks = ([line[k].cell.text for line in grid[:height]] for k in range(width))
    return Table(tuple(" / ".join(filter(None, stack)) for stack in stacks), _body(grid[height:]))


def _heading_height(grid: list[list[_Entry]], rules: list[int]) -> int:
    """Headings end at the first inner rule, unless that only underlines a spanning heading."""
    height = next((count for count in rules if 0 < count < len(grid)), 1)
    while height < len(grid) and not grid[height][0].cell.text:
        if all(entry.columns == entry.rows == 1 for entry in grid[height - 1]):
            break
        height += 1
    return height


def _body(grid: list[list[_Entry]]) -> tuple[tuple[Cell, ...], ...]:
    """An entry that spans rows is repeated in each, as one that spans columns already is."""
    cells = [[entry.cell for entry in line] for line in grid]
    for i, line in enumerate(grid):
        for k, entry in enumerate(line):
            first = i if entry.rows > 0 else max(i + entry.rows + 1, 0)
            for row in cells[first : first + abs(entry.rows)]:
                row[k] = row[k] if row[k].text else entry.cell
    return tuple(map(tuple, cells))


def _entry(nodes: Sequence[Node], place: Place, marks: list[Node]) -> _Entry:
    spans: dict[str, int] = {}
    content = _content(nodes, spans)
    if any(node.text in ("^", "_") for node in content):  # the column is set in math mode
        content = [Node("$", place, content)]
    tokens = [token for token in words(content) if token.text != "$"]
    text = " ".join(map(shown, tokens))
    marks += filter(is_unread, tokens)
    text = re.sub(r"^([-\d. ]+) [_^] \{ (\\pm [\d.]+) \}$", r"\1 \2", text)  # an error in small type
    spaced = re.search(r" \(\d+\)", spell(content))  # 0.25(1) gives last digits; 0.25 (1) may be a rank
    if not spaced and re.search(r"[(+eE]", text) and (tex := typeset(text.replace(" ", ""))):
        text = " ".join(token.text for token in normalise(parse(lex(tex, ""))))
    cell = Cell(text, tokens[0].place if tokens else place)
    return _Entry(cell, max(spans.get(r"\@columns", 1), 1), spans.get(r"\@rows", 1))


def _content(nodes: Sequence[Node], spans: dict[str, int]) -> list[Node]:
    """A cell without its emphasis. What it spans is noted in `spans`."""
    content: list[Node] = []
    cursor = Cursor(nodes)
    for node in cursor:
        if node.text in (r"\@columns", r"\@rows"):
            count = re.fullmatch(r"(-?\d{1,2})(\.\d*)?", cursor.word(node))
            if not count:
                raise error(node.place, "a cell must span a number of rows or columns below 100")
            spans[node.text] = int(count[1])
        elif node.body is not None:
            content.append(node._replace(body=_content(node.body, spans)))
        elif node.text not in _EMPHASIS:
            content.append(node)
    return content
