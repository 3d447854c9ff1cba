"""A manuscript's file as text that can be searched and edited, with every other byte left as it is."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from theory.errors import InputError

_LINE_END = re.compile(r"\r\n|\r|\n")
_OPENS_COMMENT = re.compile(r"(?<!\\)(?:\\\\)*%")  # \% is a percent sign, but \\% is a line break and a comment
_UTF_16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


@dataclass(frozen=True, order=True)
class Edit:
    """Put `new` in the place of `text[start:stop]`, in the source whose path is `file`."""

    file: Path
    start: int
    stop: int
    new: str


class Source:
    """One file. Our edits are ASCII, so bytes that are not UTF-8 need not be understood, and are carried along."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)  # as the reader calls it
        self.path = path.resolve()
        self.content = path.read_bytes()
        self._encoding = _UTF_16.get(self.content[:2], "utf-8")
        self._errors = "surrogateescape" if self._encoding == "utf-8" else "surrogatepass"
        try:
            self.text = self.content.decode(self._encoding, self._errors)
        except UnicodeDecodeError:
            raise InputError(f"{path}: it starts as UTF-16, but ends within a character") from None
        self._line_starts = [0, *(end.end() for end in _LINE_END.finditer(self.text))]

    def matches(self, pattern: str, first_line: int, last_line: int) -> Iterator[re.Match[str]]:
        """Every match that starts on one of these lines, and not in a comment."""
        search = re.compile(pattern)
        starts = [*self._line_starts, len(self.text)][first_line - 1 : last_line + 1]
        for line_start, line_stop in pairwise(starts):
            comment = _OPENS_COMMENT.search(self.text, line_start, line_stop)
            for position in range(line_start, comment.end() if comment else line_stop):
                if match := search.match(self.text, position):
                    yield match

    def line_end_at(self, position: int) -> str:
        """The end of the line that holds this position. A file may mix the three kinds."""
        end = _LINE_END.search(self.text, position) or _LINE_END.search(self.text)
        return end[0] if end else "\n"

    def edited_text(self, edits: Iterable[Edit]) -> str:
        """The text after those of the edits that are for this file. One that is listed twice is made once."""
        text = self.text
        for edit in sorted({edit for edit in edits if edit.file == self.path}, reverse=True):
            text = text[: edit.start] + edit.new + text[edit.stop :]
        return text

    def edited_content(self, edits: Iterable[Edit]) -> bytes:
        return self.edited_text(edits).encode(self._encoding, self._errors)
