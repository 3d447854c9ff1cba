"""Each block as digests of its normalised sentences, apart from the parameters and cells that checks read.

Lock files store these digests. A change to what they cover is a new lock format.
"""

import base64
import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from checks.formulas.lexer import Unreadable
from checks.manuscript import Block, Manuscript, Place
from checks.manuscript.model import displays_by_parent
from checks.paper.parameters import Assignment, assignments
from checks.paper.tables import Row, key, read_printed, rows
from checks.paper.words import gist_as_published

MATH = "$"  # marks the digest of a sentence that holds mathematics or a number

MARK = 3  # characters
_ASSERTS = re.compile(r"[=<>]|\\(?:le|ge|ne|in|to|sim)\b|^[^A-Za-z]*\d")
_KINDS = {"lemma", "proposition", "theorem", "corollary"}
# The word before a reference comes and goes with \cref.
_NAMED = "|".join((*sorted(_KINDS), "assumption|definition|remark|example|section|table|figure|equation|inequality"))
_BEFORE_REFERENCE = re.compile(rf"\b({_NAMED})s? (?=ref:)")
_PUNCTUATION = {",", ";", ":", ".", "-", "--", "---", "'", '"'}
# An experiment may state one more parameter in these words, and stay the same.
_FILLER = {
    *("all", "and", "are", "at", "envelope", "experiment", "exponent", "fix", "for", "here", "in", "is", "parameter"),
    *("set", "take", "taming", "the", "this", "throughout", "use", "used", "uses", "we", "where", "with", "<display>"),
}
# Rewordings that cannot strengthen a statement, among them those that the errata suggest.
_SAME_MEANING = (
    (r"(\\mathbb\{E\} (?:g|\| G \||\\\| (?:G|\\xi) \\\|) \^ \{) [4-9] (\} < \\infty)", r"\1 3 \2"),
    (r"\b(?:moreover|indeed|furthermore|in fact|in addition) (?=if \$ b |with \$ V _)", "equivalently "),
    (r"^(\\\| \\nabla b \( x \) \\\| _ \{ \\mathrm\{op\} \} \\le) 2 L", r"\1 L"),
    (r"^it (?:does not in general|need not) restore", "it does not restore"),
)


def _is_read(block: Block, parent: Block | None, stated: Assignment) -> bool:
    """Whether this is a parameter of the experiments, and so no part of the wording."""
    passage = parent if block.kind == "equation" and parent else block
    return passage.kind == "experiment" or (block.kind == "section" and stated.name == "alpha")


@cache
def mark(word: str) -> str:
    return base64.b64encode(hashlib.sha256(word.encode()).digest()[:3]).decode()[:MARK]


def formula_gist(text: str) -> str:
    return digest(gist_as_published(f"${text}$")[2:-2])


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Sentence:
    """A display is one sentence. `text` is its tokens, with the words in lower case and no punctuation."""

    text: str
    digest: str
    place: Place
    words: str = ""  # without the parameters that checks read
    loose: bool = False  # and without the words that may introduce one

    @cached_property
    def gist(self) -> str:
        return digest(
            gist_as_published(
                re.sub(r"^(?=if \$ b )", "equivalently ", self.words.removeprefix("in particular ")),
                frozenset(_FILLER if self.loose else ()),
            )
        )

    @property
    def formulas(self) -> list[str]:
        """Digests of its relations and numbers, which no author's word can vouch for."""
        parts = self.words.split("$")
        said = [part.strip() for part in parts[1::2] if _ASSERTS.search(part)]
        return [digest(text) for text in (*said, *re.findall(r"\d[\d.]*", " ".join(parts[::2])))]


@dataclass(frozen=True)
class Fingerprint:
    kind: str
    parent: str | None
    label: str  # as the manuscript has it; empty if it has none
    text: tuple[str, ...]  # a digest for each sentence, whatever its references point to
    refs: tuple[str, ...] = ()
    stated: tuple[str, ...] = ()
    cells: Mapping[str, str] = field(default_factory=dict)
    gists: tuple[str, ...] = ()  # a digest of each sentence's gist
    marks: tuple[str, ...] = ()  # for each sentence, a short digest of each word, from which to tell the changed ones
    formulas: tuple[str, ...] = ()

    @property
    def words(self) -> tuple[str, ...]:
        """What tells its sentences apart. One that gains a parameter, or is only copy-edited, is the same one."""
        return self.gists or tuple(sentence.removeprefix(MATH) for sentence in self.text)

    @property
    def content(self) -> object:
        return self.words, self.stated, tuple(sorted(self.cells.items()))


@dataclass(frozen=True)
class Version:
    """A manuscript's fingerprints, and where their parts stand."""

    prints: Mapping[str, Fingerprint]
    sentences: Mapping[str, tuple[Sentence, ...]]
    places: Mapping[tuple[str, str], Place]  # of a block and one of its cells or parameters, or ""


def _start(block: Block) -> int:
    """A title in words asserts nothing. A caption may."""
    return 0 if block.kind in ("table", "figure") or "$" in block.tokens[: block.body] else block.body


def _sentences(block: Block, read: list[Assignment], *, loose: bool) -> Iterator[Sentence]:
    masked = {i for stated in read for i in range(stated.start, stated.stop)}
    words: list[tuple[str, bool]] = []
    in_math, start = block.kind == "equation", _start(block)
    for i, token in enumerate((*block.tokens[start:], ""), start):
        in_math ^= token == "$"
        if token and (in_math or token not in _PUNCTUATION):
            word = token if in_math or token.startswith("ref:") else token.lower()
            words.append((word, i in masked or (loose and not in_math and word in _FILLER)))
        if token and (in_math or token != "."):
            continue
        whole, text = " ".join(word for word, _ in words), " ".join(word for word, hidden in words if not hidden)
        pieces = text.split("$")  # words and formulas in turn
        text = " ".join(f"$ {p} $" if k % 2 else p for k, p in enumerate(pieces) if p.strip(" ,"))
        text = re.sub(r"ref:\S+", "ref", _BEFORE_REFERENCE.sub("", text))
        text = re.sub("(<display> ?)+", "<display> ", text)
        text = " ".join(text.split())
        for pattern, replacement in _SAME_MEANING:
            text = re.sub(pattern, replacement, text)
        if text:
            mark = MATH * bool(block.kind == "equation" or re.search(r"[$\d]|<display>", re.sub(r"ref:\S+", "", whole)))
            yield Sentence(whole, mark + digest(text), block.places[start], text, loose)
        words, start = [], i + 1


def cell_key(row: str, column: str) -> str:
    return f"{key(row)} | {key(column)}"


def _cell_value(text: str) -> str:
    try:
        printed = read_printed(text)
    except Unreadable:
        return digest(key(text))
    return f"{printed.value!r}" + (f" +- {printed.error!r}" if printed.error is not None else "")


def _cells(block: Block) -> Iterator[tuple[str, str, Place]]:
    if block.table is None:
        return
    try:
        found: list[Row] = list(rows(block.name, block.table))
    except Unreadable:
        whole = (block.table.columns, [[cell.text for cell in row] for row in block.table.rows])
        yield "the whole table", digest(repr(whole)), block.place
        return
    for row in found:
        for column, cell in zip(row.columns, row.cells, strict=True):
            if column not in row.labels:
                yield cell_key(row.name, column), _cell_value(cell.text), cell.place


def version(manuscript: Manuscript) -> Version:
    blocks = {block.name: block for block in manuscript.blocks}
    owners = {label: block.name for block in manuscript.blocks for label in block.labels}
    read = {n: [a for a in assignments(b) if _is_read(b, blocks.get(b.parent or ""), a)] for n, b in blocks.items()}
    displays = displays_by_parent(blocks.values())
    prints, sentences = {}, {}
    places: dict[tuple[str, str], Place] = {}
    for name, block in blocks.items():
        loose = block.kind == "experiment" or (block.kind == "section" and bool(read[name]))
        sentences[name] = tuple(_sentences(block, read[name], loose=loose))
        if block.kind == "equation" and not sentences[name] and not block.labels:
            continue  # it only states parameters, which count as its passage's
        parts = [block, *displays[name]]
        stated = [(f"{a.name} = {a.value}", b.places[a.start]) for b in parts for a in read[b.name]]
        stated = sorted(stated, key=lambda item: item[0].split()[0]) if block.kind != "equation" else []
        cells = list(_cells(block))
        prints[name] = Fingerprint(
            "result" if block.kind in _KINDS else block.kind,
            block.parent,
            block.labels[0] if block.labels else "",
            tuple(sentence.digest for sentence in sentences[name]),
            tuple(owners.get(t[4:], t[4:]) for t in block.tokens[_start(block) :] if t.startswith("ref:")),
            tuple(text for text, _ in stated),
            {cell: value for cell, value, _ in cells},
            tuple(formula_gist(s.words) if block.kind == "equation" else s.gist for s in sentences[name]),
            tuple("".join(map(mark, s.words.split())) for s in sentences[name]),
            tuple(formula for s in sentences[name] if block.kind != "equation" for formula in s.formulas),
        )
        parts_at = (("", block.place), *stated, *((cell, place) for cell, _, place in cells))
        places |= {(name, part): place for part, place in parts_at}
    return Version(prints, sentences, places)
