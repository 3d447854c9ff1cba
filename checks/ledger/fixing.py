"""The errata, as edits of a manuscript's own files."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import unified_diff
from pathlib import Path

from checks.files import write_atomically
from checks.ledger.verdicts import findings, verify
from checks.manuscript import Block, Place
from checks.paper.erratum import GENERAL_DRIFT, erratum_text
from checks.paper.mends import COMPUTED_CELLS, COVERS_EXPERIMENTS, MENDS
from checks.paper.protocols import P_SCAN
from checks.results import Result
from checks.revision.reading import Revision, read_revision
from numerics.chains.simulation import Progress
from theory.errors import InputError
from theory.verdict import Verdict

_THEORY = "prose:experiments-within-theory"
_EXACT = (P_SCAN, "tab:envelope-range-diagnostic")
_GAP = r"(?:\s|~|%[^\n]*\n)+"
_BOMS = {b"\xef\xbb\xbf": "utf-8", b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}


@dataclass(frozen=True)
class Errata:
    diff: str
    files: tuple[str, ...]  # that it changes
    mended: tuple[str, ...]  # the ids of the claims
    left: Mapping[str, str]  # for each finding that only the authors can answer, what to supply
    written: bool


class _Source:
    """Our edits are ASCII, so any file but a UTF-16 one can be edited byte for byte."""

    def __init__(self, file: str) -> None:
        self.path = Path(file)
        data = self.path.read_bytes()
        self.encoding = next((name for bom, name in _BOMS.items() if data.startswith(bom)), "utf-8")
        self.text = data.decode(self.encoding, "surrogateescape" if self.encoding == "utf-8" else "surrogatepass")
        self.newline = "\r\n" if "\r\n" in self.text else "\r" if "\r" in self.text and "\n" not in self.text else "\n"
        self.starts = [0, *(found.end() for found in re.finditer(r"\r\n|\r|\n", self.text)), len(self.text)]
        self.edits: list[tuple[int, int, str]] = []

    def find(self, pattern: str, first: int, last: int) -> re.Match[str] | None:
        """Between these lines, and outside comments."""
        start, stop = (self.starts[min(line, len(self.starts) - 1)] for line in (first - 1, last))
        for found in re.compile(pattern).finditer(self.text, start, stop):
            if not re.search(r"(?<!\\)%", re.split(r"[\r\n]", self.text[start : found.start()])[-1]):
                return found
        return None

    @property
    def edited(self) -> str:
        text = self.text
        for start, stop, new in sorted(self.edits, reverse=True):
            text = text[:start] + new.replace("\n", self.newline) + text[stop:]
        return text

    def diff(self) -> str:
        old, new = (re.findall(r"[^\n]*\n|[^\n]+", text) for text in (self.text, self.edited))
        lines = unified_diff(old, new, str(self.path), str(self.path))
        return "".join(line if line[-1] == "\n" else f"{line}\n\\ No newline at end of file\n" for line in lines)

    def write(self) -> None:
        errors = "surrogateescape" if self.encoding == "utf-8" else "surrogatepass"
        write_atomically(self.path.resolve(), self.edited.encode(self.encoding, errors))


_Edit = tuple[_Source, int, int, str]


class _Editor:
    def __init__(self, revision: Revision) -> None:
        self.revision, self.sources = revision, dict[str, _Source]()
        self.blocks = {revision.names.get(b.name, b.name): b for b in revision.manuscript.blocks}

    def at(self, first: Place, last: Place, pattern: str, new: str) -> _Edit | None:
        source = self.sources.setdefault(first.file, self.sources.get(first.file) or _Source(first.file))
        found = source.find(pattern, first.line, last.line)
        return found and (source, *found.span(), found.expand(new))

    def within(self, name: str, pattern: str, new: str) -> _Edit | None:
        block = self.blocks.get(name)
        parts = [b for b in self.blocks.values() if block and block.name in (b.name, b.parent)]
        places = [place for part in parts for place in (part.place, *part.places)]
        files = ([place for place in places if place.file == file] for file in dict.fromkeys(p.file for p in places))
        found = (self.at(min(own, key=_line), max(own, key=_line), pattern, new) for own in files)
        return next(filter(None, found), None)

    def after(self, block: Block | None, pattern: str, text: str) -> _Edit | None:
        """After the first match that follows the block."""
        if block is None:
            return None
        last = block.places[-1]
        escaped = text.replace("\\", "\\\\")
        return self.at(last, Place(last.file, last.line + 12), pattern, rf"\g<0>{escaped}")

    def cells(self, claim: Result) -> Iterator[_Edit | None]:
        """Only Table 4 and Table 5 are settled by what the paper states."""
        for cell in (c for c in claim.cells if c.verdict is Verdict.REFUTED and c.table in _EXACT):
            place, numbers = self.revision.paper.place_of(cell), re.findall(r"\d[\d.]*", cell.printed)
            plain = len(numbers) <= 2 and "^" not in cell.printed and 1e-3 <= cell.computed < 999
            pattern = r"(?<![\d.])" + r"[^\d&]{1,12}".join(map(re.escape, numbers)) + r"(?![\d.])"
            yield self.at(place, place, pattern, f"{cell.computed:#.3g}".rstrip(".")) if plain and numbers else None

    def theorem(self) -> Iterator[_Edit | None]:
        text = erratum_text().rstrip()
        for new, old in self.revision.symbols.items():
            text = re.sub(re.escape(old) + "(?![A-Za-z])", lambda _, new=new: f" {new} ", text)  # type: ignore[misc]
        own = {published: name for name, published in self.revision.names.items()}
        text = re.sub(r"(?<=\\ref\{)[^}]*", lambda label: own.get(label[0], label[0]), text)
        yield self.after(self.blocks.get("proof:prop:sg-moment"), r"\\end\s*\{proof\}", f"\n\n{text}")
        yield self.after(self.blocks.get("subsec:numerical-protocol"), r"\.(?=[ \t]*[\r\n])", f"\n{COVERS_EXPERIMENTS}")

    def edits(self, claim: Result) -> list[_Edit | None]:
        if claim.id == _THEORY and GENERAL_DRIFT not in self.blocks:
            return list(self.theorem())
        found = list(self.cells(claim))
        if (
            found
            and claim.id.startswith(P_SCAN)
            and COMPUTED_CELLS[:30] not in "".join(s.text for s in self.sources.values())
        ):
            found += filter(None, [self.after(self.blocks[P_SCAN], r"\\end\s*\{table\*?\}", f"\n\n{COMPUTED_CELLS}")])
        for mend in (mend for mend in MENDS if claim.id in mend.claims):
            words = _GAP.join(map(re.escape, mend.old.split()))
            found.append(self.within(mend.block, mend.old if mend.is_formula else words, mend.new))
        return found


def _line(place: Place) -> int:
    return place.line


def fix(manuscript: Path | str, *, write: bool = False, progress: Progress | None = None) -> Errata:
    """Nothing is written unless `write` is given."""
    editor, mended, left = _Editor(read_revision(Path(manuscript))), [], {}
    try:
        for claim in findings(verify(manuscript, progress=progress).claims):
            edits = editor.edits(claim) if claim.verdict is Verdict.REFUTED else []
            if edits and all(edits):
                mended.append(claim.id)
                for source, *edit in filter(None, edits):
                    source.edits = list(dict.fromkeys([*source.edits, tuple(edit)]))  # type: ignore[list-item]
            elif claim.fix or claim.verdict is Verdict.REFUTED:
                left[claim.id] = f"{claim.title}: {claim.summary} {claim.fix}".strip()
        changed = [source for source in editor.sources.values() if source.edits]
        for source in changed * write:
            source.write()
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror or error}") from None
    diff = "".join(source.diff() for source in changed).encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    return Errata(diff, tuple(str(source.path) for source in changed), tuple(mended), left, write and bool(changed))
