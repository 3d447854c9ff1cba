r"""Find where in the source a change belongs.

The reader knows the line of each word and cell, but a line may hold the same text twice, or hold text that is never
set, as in \deleted{...}. So each match is edited in a copy, and the copy is read. The right match is the first that
changes the reading as intended. No knowledge of macros is needed here, since the reader has it.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from checks.ledger.fixing.sources import Edit, Source
from checks.ledger.fixing.trial import Trial
from checks.manuscript import Block, Manuscript, Place
from theory.errors import InputError

_COMMENT = r"%[^\r\n]*(?:\r\n|\r(?!\n)|\n)"
_BETWEEN_WORDS = rf"(?:\s|~|{_COMMENT})+"
_BETWEEN_NUMBERS = r"[^\d&%]{1,40}"  # from a value to its standard error, within one cell
_LINES_AFTER_BLOCK = 12  # how far past its last word a block may close


@dataclass(frozen=True)
class _Reading:
    """What a manuscript says, without the places where it says it."""

    text: str
    cells: Mapping[tuple[str, int, int], str]  # by table, row and column
    labels: frozenset[str]
    unread: int  # how many things could not be read

    @classmethod
    def of(cls, manuscript: Manuscript) -> "_Reading":
        blocks = manuscript.blocks
        cells = {
            (block.name, i, k): cell.text
            for block in blocks
            for i, row in enumerate(block.table.rows if block.table else ())
            for k, cell in enumerate(row)
        }
        text = " ".join(token for block in blocks for token in block.tokens)
        return cls(text, cells, frozenset(manuscript.labels), sum(len(block.unread) for block in blocks))

    def says(self, sentence: str) -> bool:
        """Whether the text has the words of the sentence, up to its first command."""
        words = re.findall(r"\w+|\S", re.split(r"[~\\]", sentence)[0])
        return " ".join(words) in self.text


class Editor:
    """Each method returns the edit that makes one change, or None if the source has no place for it."""

    def __init__(self, manuscript: Manuscript, trial: Trial) -> None:
        self._blocks = manuscript.blocks
        self._trial = trial
        self._before = _Reading.of(trial.read(()))
        self._readings: dict[Edit, _Reading | None] = {}

    def says(self, sentence: str) -> bool:
        return self._before.says(sentence)

    def replace_cell(self, table: Block, row: int, column: int, number: str) -> Edit | None:
        """Put a number in the place of a cell's value and standard error. Nothing else may change."""
        assert table.table is not None
        cell = table.table.rows[row][column]
        source = self._trial.sources[cell.place.file]
        matches = source.matches(_cell_pattern(cell.text), cell.place.line, cell.place.line)
        intended = replace(self._before, cells={**self._before.cells, (table.name, row, column): number})
        return self._first((_cell_edit(source, match, number) for match in matches), lambda after: after == intended)

    def replace_words(self, block: Block, old: str, new: str) -> Edit | None:
        """Replace words, wherever their lines break. Comments among them are kept, before the new words."""
        pattern = _BETWEEN_WORDS.join(map(re.escape, old.split()))
        candidates = (
            Edit(source.path, *match.span(), "".join(re.findall(_COMMENT, match[0])) + new)
            for source, match in self._matches_within(block, pattern)
        )
        return self._first(candidates, lambda after: after.says(new) and after != self._before)

    def replace_formula(self, block: Block, pattern: str, template: str) -> Edit | None:
        """Replace a match of the pattern as `re.sub` would."""
        candidates = (
            Edit(source.path, *match.span(), match.expand(template))
            for source, match in self._matches_within(block, pattern)
        )
        return self._first(candidates, lambda after: after != self._before)

    def add_sentence(self, block: Block, pattern: str, text: str) -> Edit | None:
        """Add text after a match of the pattern at the block's end."""
        return self._first(self._additions(block, pattern, text), lambda after: after.says(text))

    def add_statement(self, block: Block, pattern: str, text: str, label: str) -> Edit | None:
        """Add the statement that has this label, after a match of the pattern at the block's end."""
        return self._first(self._additions(block, pattern, text), lambda after: label in after.labels)

    def _first(self, candidates: Iterable[Edit], is_intended: Callable[[_Reading], bool]) -> Edit | None:
        for edit in candidates:
            if edit not in self._readings:
                self._readings[edit] = self._read(edit)
            after = self._readings[edit]
            if after and after.unread <= self._before.unread and is_intended(after):
                return edit
        return None

    def _read(self, edit: Edit) -> _Reading | None:
        try:
            return _Reading.of(self._trial.read([edit]))
        except InputError:  # the edit has made the whole unreadable
            return None

    def _matches_within(self, block: Block, pattern: str) -> Iterator[tuple[Source, re.Match[str]]]:
        """From the first line of the block and those nested in it to their last, in each file that they are in."""
        parts = [block, *(inner for inner in self._blocks if inner.parent == block.name)]
        for file, lines in _lines_by_file([place for part in parts for place in _places(part)]).items():
            source = self._trial.sources[file]
            for match in source.matches(pattern, min(lines), max(lines)):
                yield source, match

    def _additions(self, block: Block, pattern: str, text: str) -> Iterator[Edit]:
        for file, lines in _lines_by_file(_places(block)).items():
            source = self._trial.sources[file]
            for match in source.matches(pattern, max(lines), max(lines) + _LINES_AFTER_BLOCK):
                end = match.end()
                yield Edit(source.path, end, end, text.replace("\n", source.line_end_at(end)))


def _places(block: Block) -> list[Place]:
    rows = block.table.rows if block.table else ()
    return [block.place, *block.places, *(cell.place for row in rows for cell in row)]


def _lines_by_file(places: Sequence[Place]) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    for place in places:
        lines.setdefault(place.file, []).append(place.line)
    return lines


def _cell_pattern(printed: str) -> str:
    r"""How a cell that reads "0.25 \pm 0.01" may be typed: with anything between the numbers, or as 0.25(1)."""
    value, _, error = (part.replace(" ", "") for part in printed.partition(r"\pm"))
    pattern = re.escape(value)
    if error:
        pattern += rf"(?:\(\d+\)|{_BETWEEN_NUMBERS}{re.escape(error)})"
    return rf"(?<![\d.]){pattern}(?![\d.])"


def _cell_edit(source: Source, match: re.Match[str], number: str) -> Edit:
    r"""Replace the match, and keep the braces and the formulas around it balanced.

    In \mathbf{0.25}\pm0.01 the match closes a group, so its brace is put back after the number.
    In 0.25_{\pm0.01} it opens one, so the brace that closes it goes too.
    """
    closers = {"{": "}", "(": ")", r"\(": r"\)", "$": "$"}
    kept, awaited = "", list[str]()
    for mark in re.findall(r"\\[()]|[{}()$]", match[0]):
        if awaited and mark == awaited[-1]:
            awaited.pop()
        elif mark in closers:
            awaited.append(closers[mark])
        else:
            kept += mark
    stop = match.end()
    for closer in reversed(awaited):
        if closing := re.compile(rf"\s*{re.escape(closer)}").match(source.text, stop):
            stop = closing.end()
        elif closer == "$":  # then it did not open a formula, but closed one
            kept += "$"
    return Edit(source.path, match.start(), stop, number + kept)
