"""A manuscript as a revision of the paper: its blocks under their published names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from checks.manuscript import Manuscript, read_manuscript
from checks.paper import settings
from checks.paper.entries import Paper
from checks.paper.record import glossed_sentences
from checks.revision.alignment import align, under_names
from checks.revision.baseline import published_baseline
from checks.revision.copyedits import without_copy_edits
from checks.revision.fingerprints import Version, version
from checks.revision.presentation import as_presented
from theory.errors import InputError


@dataclass(frozen=True)
class Revision:
    paper: Paper
    version: Version
    raw: Version  # as it is written, which is what a lock of format 1 has seen
    symbols: Mapping[str, str]  # that are renamed throughout, each with the published one
    manuscript: Manuscript
    names: Mapping[str, str]


def _is_this_paper(found: Version) -> bool:
    """A few labels or passages in common are no accident, unless the labels are those that anyone would choose."""
    published = published_baseline().blocks.values()
    ours = {block.label for block in found.prints.values() if block.label and block.kind != "section"}
    shared = ours & {block.label for block in published}
    texts = {block.text for block in found.prints.values() if block.kind != "section"} & {b.text for b in published}
    return len(texts) >= 5 or len(shared) >= 10 or 2 * len(shared) > len(ours)


def is_revision(manuscript: Manuscript) -> bool:
    """Whether the manuscript is a version of the paper."""
    return _is_this_paper(version(manuscript))


def published_names(manuscript: Manuscript) -> dict[str, str]:
    """Another paper's blocks get names that no check knows."""
    found = version(manuscript)
    if _is_this_paper(found):
        return align(found.prints, published_baseline().blocks)
    return {name: f"{name}'" for name in found.prints}


def read_revision(path: Path, *, allow_missing: bool = False) -> Revision:
    """Read a manuscript, and give its blocks the names of the published paper.

    A missing input file is an `InputError`, so that no lock, edit or proof is written from a part of the text.
    With `allow_missing` the rest is read, and the caller must report `manuscript.missing`.
    """
    return as_revision(path, read_manuscript(path), allow_missing=allow_missing)


def as_revision(path: Path, manuscript: Manuscript, *, allow_missing: bool = False) -> Revision:
    """Do as `read_revision` does, for a manuscript that has been read from `path` already."""
    found = version(manuscript)
    is_this_paper = _is_this_paper(found)
    if manuscript.missing and not (allow_missing and is_this_paper):
        raise InputError("; ".join(map(str, manuscript.missing)))
    if not is_this_paper:
        raise InputError(
            f"{path}: this is not the paper 'Deterministic Envelopes for Tamed SGLD', nor a revision of it: "
            "its statements and labels are not the paper's"
        )
    then = published_baseline().blocks
    names = align(found.prints, then)
    raw, (plain, symbols) = under_names(found, names), as_presented(manuscript, names, then)
    if plain != manuscript:
        names = align((found := version(plain)).prints, then)
    found = under_names(found, names)

    def published_references(text: str) -> str:
        return re.sub(r"ref:(\S+)", lambda label: f"ref:{names.get(label[1], label[1])}", text)

    sentences = {
        n: tuple(replace(s, text=published_references(s.text)) for s in ss) for n, ss in found.sentences.items()
    }
    paper = settings.with_settings(
        Paper.from_manuscript(plain, names, glossed_sentences()), path.with_name(settings.NAME)
    )
    return Revision(*without_copy_edits(paper, replace(found, sentences=sentences)), raw, symbols, plain, names)
