"""The two entry points, which chain the stages."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from checks.manuscript.formula import normalise, split_punctuation
from checks.manuscript.labels import dangling_references, repeated_labels
from checks.manuscript.model import Fault, Manuscript, Place
from checks.manuscript.names import name_blocks
from checks.manuscript.nodes import UNREAD, Node, descend, fatal, is_unread
from checks.manuscript.outline import Outline
from checks.manuscript.tex.expand import Expander
from checks.manuscript.tex.source import Sources, lex
from checks.manuscript.tex.tree import parse
from theory.errors import InputError


def read_manuscript(path: Path | str) -> Manuscript:
    """Read the manuscript whose main file is `path`, or raise `InputError` with `file:line: cause`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a manuscript is given by the path of its main file, not by {path!r}")
    sources = Sources(Path(path))
    start, expander = Place(str(sources.main), 1), Expander(sources)
    with _bounded_depth(start):
        nodes = parse(expander.expand(sources.read(sources.main, start)))
        missing = _missing_inputs(nodes, expander.unopened)
        at = next((k for k, node in enumerate(nodes) if node.environment == "document"), None)
        if at is None and missing:
            raise fatal(missing[0].place, rf"{missing[0].text}, and the rest has no \begin{{document}}")
        if at is None:
            raise fatal(start, r"no \begin{document}; is this the main LaTeX file?")
        outline = Outline(preamble=nodes[:at], document=nodes[at])
        label_faults = list(repeated_labels(outline.label_nodes))
        if not missing:  # or else the labels may be in the missing file
            label_faults += dangling_references(nodes[:at], nodes[at], outline.labels.keys() | sources.skipped_labels)
        blocks = name_blocks(outline.drafts)
    files = tuple(sources.files)
    return Manuscript(outline.title, blocks, outline.labels, files, missing, tuple(label_faults), expander.meanings)


def _missing_inputs(nodes: Sequence[Node], unopened: Mapping[Node, str]) -> tuple[Fault, ...]:
    """The inputs that failed and left a mark in the text. One in a style file leaves none."""
    marks = dict.fromkeys(filter(is_unread, descend(nodes))) if unopened else {}
    return tuple(
        Fault(mark.place, unopened[mark], mark.text.removeprefix(UNREAD)) for mark in marks if mark in unopened
    )


def tokenize_math(tex: str) -> tuple[str, ...]:
    """The tokens that `tex` would have as a displayed equation. Joined by spaces, they read the same."""
    with _bounded_depth(Place("formula", 1)):
        tokens = lex(re.sub(r"(?<!\S)ref:(\S+)", r"\\ref{\1}", tex), "formula")
        nodes = parse(Expander().expand(tokens))
        formula, _ = split_punctuation(normalise(nodes))
    if mark := next(filter(is_unread, descend([*nodes, *formula])), None):
        raise fatal(mark.place, mark.text.removeprefix(UNREAD))
    return tuple(token.text for token in formula)


@contextmanager
def _bounded_depth(place: Place) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise fatal(place, "groups or macros are nested too deeply") from None
