"""The normal form of text: words, numbers, punctuation, and formulas between "$" tokens."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from checks.manuscript.formula import normalise, split_punctuation, symbol
from checks.manuscript.nodes import Node, shown
from checks.manuscript.vocabulary import commands

UNSEEN = commands("""relax text textbf textit textup textrm textsf texttt textsc textsl textmd textnormal
    emph mbox hbox fbox underline uline bf it rm sf tt sc sl em bfseries mdseries itshape upshape scshape
    slshape rmfamily sffamily ttfamily normalfont hline centerline vbox uwave hl ul""")
GAPS = commands(r"\ par item footnote footnotetext keywords and sep")
_SPELLINGS = {"–": "--", "—": "---", "−": "-", "‘": "`", "’": "'", "“": '"', "”": '"', r"\ldots": "..."}
_SPELLINGS |= {r"\dots": "...", "…": "..."}
_WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+|-+|``|''|\S")


def words(nodes: Sequence[Node]) -> list[Node]:
    tokens: list[Node] = []
    for is_text, group in groupby(pieces(nodes), lambda node: len(node.text) == 1 and node.body is None):
        run = list(group)
        if is_text:
            for match in _WORD.finditer("".join(node.text for node in run)):
                tokens.append(Node('"' if match[0] in ("``", "''") else match[0], run[match.start()].place))
            continue
        for node in run:
            if node.body is None:
                tokens.append(node)
            else:
                tokens += [Node("$", node.place), *node.body, Node("$", node.body[-1].place)]
    for k in reversed([k for k, token in enumerate(tokens) if token.text.startswith("ref:")]):
        if [token.text for token in tokens[k - 1 : k + 2 : 2]] == ["(", ")"]:  # (\ref{a}) is \eqref{a}
            tokens[k - 1 : k + 2] = [tokens[k]]
    return tokens


def plain(nodes: Sequence[Node]) -> str:
    """Text for people to read, on one line."""
    parts = (shown(node) if node.body is None else f"${' '.join(map(shown, node.body))}$" for node in pieces(nodes))
    return " ".join("".join(parts).split())


def slug(text: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", text.lower()))


def pieces(nodes: Sequence[Node]) -> Iterator[Node]:
    """Characters, whole tokens such as references, and normalised formulas."""
    for node in nodes:
        if node.body is None:
            if node.text in GAPS:
                yield Node(" ", node.place)
            elif node.text in _SPELLINGS:
                yield from (Node(character, node.place) for character in _SPELLINGS[node.text])
            elif node.text in ("±", "×"):
                yield Node(symbol(node.text), node.place)
            elif len(node.text) == 1 or not (node.text in UNSEEN or node.label):
                yield node
        elif node.text == "$":
            formula, punctuation = split_punctuation(normalise(node.body))
            if formula:
                yield Node("$", node.place, formula)
            yield from punctuation
        else:
            yield from pieces(node.body)
