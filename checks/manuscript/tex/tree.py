"""Nest expanded tokens into groups, formulas and environments. What does not nest is marked where it opens."""

from collections.abc import Sequence

from checks.manuscript.nodes import Cursor, Node, unread
from checks.manuscript.vocabulary import DISPLAYS, SECTION_LEVELS

_DOCUMENT = r"\begin{document}"
_OPENERS = {"}": "{", r"\)": r"\(", r"\]": r"\[", "$": "$", "$$": "$$"}
_NAMES = dict.fromkeys((r"\(", r"\begin{math}"), "$")
_NAMES |= dict.fromkeys((r"\[", "$$", r"\begin{displaymath}"), r"\begin{equation*}")
_STOPS = {r"\par", r"\[", *SECTION_LEVELS, *(rf"\begin{{{name}}}" for name in DISPLAYS)}
_STRUCTURE = {*_OPENERS, *_OPENERS.values(), *_STOPS}

Stack = list[tuple[Node, list[Node]]]  # each opener, and what has come since


def parse(tokens: Sequence[Node]) -> list[Node]:
    if not tokens:
        return []
    stack: Stack = [(Node("", tokens[0].place), [])]
    cursor = Cursor(tokens)
    for token in cursor:
        if token.text in _STRUCTURE or token.text.startswith((r"\begin{", r"\end{")):
            if token.text == "$" != stack[-1][0].text and cursor.rest and cursor.rest[-1].text == "$":
                token = Node("$" + cursor.rest.pop().text, token.place)
            _nest(token, stack)
        else:
            stack[-1][1].append(token)
    _abandon(stack, 1)
    return stack[0][1]


def _nest(token: Node, stack: Stack) -> None:
    text, opened = token.text, [opener.text for opener, _ in stack]
    if text == _DOCUMENT and text not in opened:
        _abandon(stack, 1)
    elif text in _STOPS and "$" in opened:  # a lone $ would pair with the next one, pages later
        _abandon(stack, opened.index("$"))
    opener = r"\begin" + text[4:] if text.startswith(r"\end{") else _OPENERS.get(text)
    if opener is None or (text[0] == "$" and opened[-1] != text):
        if token.environment or text in _OPENERS.values():
            stack.append((token, []))
        else:
            stack[-1][1].append(token)
        return
    depth = max((k for k, name in enumerate(opened) if name == opener), default=0)
    if not depth or (text == "}" and any(name.startswith(r"\begin") for name in opened[depth:])):
        stack[-1][1].append(unread(token.place, f"unmatched {text}"))
        return
    _abandon(stack, depth + 1)
    first, body = stack.pop()
    stack[-1][1].append(Node(_NAMES.get(opener, opener), first.place, body))


def _abandon(stack: Stack, depth: int) -> None:
    """What is left open keeps its first paragraph, so that it does not swallow the blocks after it."""
    while len(stack) > depth:
        first, body = stack.pop()
        ends = (k for k, node in enumerate(body) if node.text in _STOPS or node.environment)
        end = len(body) if first.text == _DOCUMENT else next(ends, len(body))
        kept = [*body[:end], unread(first.place, f"{first.text} is not closed")]
        stack[-1][1].extend([Node(_NAMES.get(first.text, first.text), first.place, kept), *body[end:]])
