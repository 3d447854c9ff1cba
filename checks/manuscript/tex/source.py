"""From files to tokens that know their line. Comments and verbatim environments go no further."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from checks.files import consulted
from checks.manuscript.model import Place
from checks.manuscript.nodes import Node, error, fatal

MAX_SOURCE_BYTES = 2_000_000  # all files together, each counted as often as it is read
MAX_INPUTS = 1_000

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_LITERAL = {c: "\\" + c for c in "{}$&#%_"} | {
    "\\": r"\textbackslash",
    "^": r"\textasciicircum",
    "~": r"\textasciitilde",
}
_LISTING_LABEL = re.compile(
    r"^[^%\n]*?\\(?:begin *\{(?:lstlisting|minted)\}|lstinputlisting)\s*\[[^]]{0,500}?\blabel *= *\{?([^],{}]+)",
    re.MULTILINE,
)
_TOKEN = re.compile(
    r"""(?P<text>[^\\%\s]+)
    | (?P<space>(?:\s|%[^\n]*)+)
    | (?P<verbatim>\\begin[ ]*\{(?P<name>comment|[vV]erbatim\*?|lstlisting|minted|filecontents\*?)\}
        .*?(?:(?P<closed>\\end[ ]*\{(?P=name)\})|\Z))
    | \\href\{[^{}\n]*\}
    | \\(?:[vV]erb\*?|lstinline|mintinline|url|nolinkurl)(?![a-zA-Z@])(?:\[(?!\d)[^]\n]*\])?
        (?:(?<=mintinline)\{\w+\}|(?<=\])\{\w+\}(?=[{|]))?
        (?:(?<!\\verb)\{(?!\#)(?P<braced>(?:[^{}\n]|\{[^{}\n]*\})*)\}
          | (?P<fence>(?<=verb)[{}\[\#]|[^a-zA-Z\s{}\[\#\\])(?P<fenced>[^\n]*?)(?P=fence))
    | (?P<command>\\(?:[a-zA-Z@]+|.|\Z))""",
    re.VERBOSE | re.DOTALL,
)


def lex(text: str, file: str) -> list[Node]:
    r"""One token for each character or control sequence, " " for white space, \par for a blank line."""
    tokens: list[Node] = []
    place = Place(file, 1)
    after_word = False
    for match in _TOKEN.finditer(text):
        found, kind = match[0], match.lastgroup
        if kind == "text":
            tokens += [Node(character, place) for character in found]
        elif kind in ("braced", "fenced"):
            tokens += [Node(_LITERAL.get(character, character), place) for character in match[kind]]
        elif kind == "command":
            tokens.append(Node(found if found[1:].strip() else "\\ ", place))
        elif kind == "space":
            if re.search(r"\n[ \t]*\n", found):
                tokens.append(Node(r"\par", place))
            elif not after_word and found[0] != "%":
                tokens.append(Node(" ", place))
        elif kind == "verbatim" and not match["closed"]:
            tokens.append(Node(rf"\begin{{{match['name']}}}", place))  # the parser will report it
        after_word = kind == "command" and found[-1].isalpha()
        if "\n" in found:
            place = Place(file, place.line + found.count("\n"))
    return tokens


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    for encoding in ("utf-8-sig", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


class Sources:
    """The files of one manuscript."""

    def __init__(self, main: Path) -> None:
        self.main = main
        self.files: list[Path] = []
        self.skipped_labels: set[str] = set()  # of listings and pictures, whose text is not read
        self._chains: dict[str, tuple[str, ...]] = {}  # for each file, those open while it is read
        self._folders: dict[str, Path] = {}  # for each file, the folder that it was imported from
        self._bytes = self._reads = 0

    def folder(self, place: Place) -> Path:
        return self._folders.get(place.file, self.main.parent)

    def find(self, names: list[str], place: Place, folder: Path | None = None) -> Path | None:
        """Look where the file that asks was imported from, beside the main file, and beside the file that asks."""
        folders = [folder] if folder else [self.folder(place), self.main.parent, Path(place.file).parent]
        return next((path for f in folders for name in names if os.path.isfile(path := consulted(f / name))), None)

    def read(self, path: Path, place: Place, folder: Path | None = None) -> list[Node]:
        """The tokens of `path`, which is asked for at `place` and may be imported from a `folder`."""
        if not os.path.isfile(consulted(path)):
            raise error(place, "is a directory, not a file" if os.path.isdir(path) else "no such file")
        chain, real = self._chains.get(place.file, ()), os.path.realpath(path)
        if real in chain:
            raise error(place, f"circular input of {path}")
        self._chains[str(path)] = (*chain, real)
        self._folders[str(path)] = folder or self.folder(place)
        try:
            with path.open("rb") as stream:
                data = stream.read(MAX_SOURCE_BYTES + 1)
        except OSError as failure:
            raise error(place, f"cannot read {path}: {failure.strerror}") from None
        is_style = path.suffix in (".sty", ".cls")  # these are read once, and must not use up the paper's share
        self._bytes += 0 if is_style else len(data)
        self._reads += 1
        if max(self._bytes, len(data)) > MAX_SOURCE_BYTES:
            raise fatal(place, f"too large: the limit for a manuscript is {MAX_SOURCE_BYTES:,} bytes")
        if self._reads > MAX_INPUTS:
            raise fatal(place, f"too many inputs: the limit is {MAX_INPUTS:,}")
        text = re.sub(r"\r\n?", "\n", decode(data))
        if _CONTROL.search(text) or text.startswith("%PDF-"):
            raise error(place, f"{path.name} is a binary file, not LaTeX source")
        self.skipped_labels.update(label.strip() for label in _LISTING_LABEL.findall(text))
        if path not in self.files:
            self.files.append(path)
        return lex(unicodedata.normalize("NFC", text) + "\n", str(path))
