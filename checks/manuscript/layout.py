r"""A block's tokens with the layout that carries meaning: paragraphs, items, and the gaps between formulas.

`Block.tokens` leaves that out, since a change of layout is no change of wording. But "a > 1 \quad b > 1" is two
formulas, and a hypothesis may end with its item of a list.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from checks.manuscript.formula import normalise
from checks.manuscript.model import Block, Manuscript, Place
from checks.manuscript.nodes import Node, descend, fatal, is_unread, shown
from checks.manuscript.prose import words
from checks.manuscript.tex.expand import Expander
from checks.manuscript.tex.source import decode, lex
from checks.manuscript.tex.tree import parse
from checks.manuscript.vocabulary import DISPLAYS

PARAGRAPH, NESTED, GAP = "<par>", "<block>", r"\quad"
LIST_START, ITEM, LIST_END = "<list>", "<item>", "<end of list>"
_BREAKS = {"block": NESTED, "items": LIST_START, "list": LIST_END}
_COMMENT = re.compile(r"^(?:[^%\\]|\\.)*%+\s*tamed:(.*)")
_SETS_NOTHING = re.compile(r"\s*(?:\\(?:begin|label)\{[^}]*\}(?:\[[^]]*\])?\s*|\\item\s*)*(?:%.*)?")


@dataclass(frozen=True)
class Comment:
    """A line `% tamed: …`. It is about the first sentence that begins after it, at `last_line` or before."""

    text: str
    place: Place
    last_line: int


def _in_formula(nodes: Sequence[Node], is_grid: bool = False) -> Iterator[Node]:
    """With a gap for each wide space and each end of a row. In a grid, such as cases, the rows stay."""
    for node in nodes:
        if node.body is not None:
            is_inner_grid = bool(re.search("cases|matrix|array", node.environment))
            yield node._replace(body=list(_in_formula(node.body, is_inner_grid or node.text == "{")))
        elif not is_grid and (node.layout == "wide" or node.text == "\\\\"):
            yield Node(GAP, node.place)
        else:
            yield node


def _in_text(nodes: Sequence[Node], footnotes: list[Node]) -> Iterator[Node]:
    """With a mark for each break. Footnotes are set aside, so that they do not cut a sentence in two."""
    is_footnote = False
    for node in nodes:
        if is_footnote and node.body is not None:
            footnotes += [Node(PARAGRAPH, node.place), *_in_text(node.body, [])]
        elif node.text == "$" or node.environment in DISPLAYS:
            yield Node("$", node.place, list(_in_formula(node.body or ())))
        elif node.body is not None:
            is_list = node.environment in ("itemize", "enumerate")
            yield from [Node(LIST_START, node.place)] if is_list else []
            yield node._replace(body=list(_in_text(node.body, footnotes)))
            yield from [Node(LIST_END, node.place)] if is_list else []
        elif node.text == r"\par":
            yield Node(_BREAKS.get(node.layout, PARAGRAPH), node.place)
        else:
            yield Node(ITEM, node.place) if node.text == r"\item" else node
        is_footnote = node.text == r"\footnote"


def _laid_out(nodes: Sequence[Node]) -> list[tuple[str, Place]]:
    footnotes: list[Node] = []
    marked = list(_in_text(nodes, footnotes))
    return [(shown(token), token.place) for token in words([*marked, *footnotes])]


def layout(block: Block) -> list[tuple[str, Place]]:
    """The tokens of a block without its title, each with its place. A display keeps its punctuation."""
    if block.kind == "equation":
        return [(shown(token), token.place) for token in normalise(list(_in_formula(block.content)))]
    return _laid_out(block.content)


def layout_of_text(tex: str, place: Place, manuscript: Manuscript | None = None) -> list[tuple[str, Place]]:
    """The same for a piece of LaTeX that stands at this place, and may use the manuscript's macros."""
    expander = Expander()
    expander.meanings |= manuscript.macros if manuscript else {}
    try:
        nodes = parse(expander.expand([token._replace(place=place) for token in lex(tex, place.file)]))
    except RecursionError:
        raise fatal(place, "groups or macros are nested too deeply") from None
    if mark := next(filter(is_unread, descend(nodes)), None):
        raise fatal(place, mark.text.removeprefix("<unread>"))
    return _laid_out(nodes)


def comments(manuscript: Manuscript) -> Iterator[Comment]:
    """Each `% tamed:` comment in the manuscript's files. Such comments on lines that follow each other are one."""
    for path in manuscript.files:
        lines = re.split(r"\r\n?|\n", decode(path.read_bytes()))
        said: list[str] = []
        for number, line in enumerate(lines, start=1):
            if comment := _COMMENT.match(line) if "tamed:" in line else None:
                said.append(comment[1].strip())
            if said and not (
                number < len(lines) and lines[number].lstrip().startswith("%") and _COMMENT.match(lines[number])
            ):
                following = (k for k in range(number, len(lines)) if not _SETS_NOTHING.fullmatch(lines[k]))
                yield Comment(" ".join(said), Place(str(path), number), next(following, number) + 1)
                said = []
