"""The two entry points, which chain the stages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from checks.manuscript.formula import normalise, split_punctuation
from checks.manuscript.model import Manuscript, Place
from checks.manuscript.names import name_blocks
from checks.manuscript.nodes import UNREAD, descend, fatal, is_unread
from checks.manuscript.outline import Outline
from checks.manuscript.tex.expand import Expander
from checks.manuscript.tex.source import Sources, lex
from checks.manuscript.tex.tree import parse


def read_manuscript(path: Path) -> Manuscript:
    """Read the manuscript whose main file is `path`, or raise `InputError` with `file:line: cause`."""
    start = Place(str(path), 1)
    sources = Sources(path)
    with _bounded_depth(start):
        nodes = parse(Expander(sources).expand(sources.read(path, start)))
        at = next((k for k, node in enumerate(nodes) if node.environment == "document"), None)
        if at is None:
            raise fatal(start, r"no \begin{document}; is this the main LaTeX file?")
        outline = Outline(preamble=nodes[:at], document=nodes[at])
        return Manuscript(outline.title, name_blocks(outline.drafts), outline.labels, tuple(sources.files))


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
