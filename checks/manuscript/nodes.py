"""The one node type of every stage, and a cursor that reads arguments as TeX does."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from checks.manuscript.model import Place
from theory.errors import InputError

BLANK = frozenset({" ", r"\relax"})
UNREAD = "<unread>"


class Node(NamedTuple):
    r"""A token or, when it has a body, a group "{", a formula "$" or an environment "\begin{name}"."""

    text: str
    place: Place
    body: Sequence["Node"] | None = None
    layout: str = ""  # "wide" for a \quad. A break is at a nested "block", before "items", or after a "list".

    @property
    def environment(self) -> str:
        return self.text[7:-1] if self.text.startswith(r"\begin{") else ""

    @property
    def label(self) -> str:
        return self.text[7:-1] if self.text.startswith(r"\label{") else ""


class ReadError(InputError):
    """A fault that costs one block. Whoever catches it leaves its `mark` in the text and reads on."""

    mark: Node


def unread(place: Place, cause: str) -> Node:
    return Node(UNREAD + " ".join(cause.split()), place)


def is_unread(node: Node) -> bool:
    return node.text.startswith(UNREAD)


def shown(node: Node) -> str:
    """Its text as a token, which for a mark leaves out the cause."""
    return UNREAD if is_unread(node) else node.text


def error(place: Place, cause: str) -> ReadError:
    failure = ReadError(*fatal(place, cause).args)
    failure.mark = unread(place, cause)
    return failure


def fatal(place: Place, cause: str) -> InputError:
    return InputError(" ".join(f"{place}: {cause}".splitlines()))


def descend(nodes: Iterable[Node]) -> Iterator[Node]:
    """Every node at any depth, in reading order."""
    for node in nodes:
        yield node
        if node.body:
            yield from descend(node.body)


def spell(nodes: Iterable[Node] | None) -> str:
    """The characters of a name or an option list, without braces."""
    return "".join(n.text for n in descend(nodes or ()) if n.text not in ("{", "}", r"\relax")).strip()


def braced(nodes: Iterable[Node], place: Place) -> list[Node]:
    return [Node("{", place), *nodes, Node("}", place)]


def split(nodes: Iterable[Node], separator: str) -> list[list[Node]]:
    parts: list[list[Node]] = [[]]
    for node in nodes:
        if node.text == separator:
            parts.append([])
        else:
            parts[-1].append(node)
    return parts


def options(nodes: Iterable[Node] | None) -> dict[str, list[Node]]:
    """A parsed `key=value` list."""
    pairs = (split(item, "=") for item in split(nodes or (), ","))
    return {spell(pair[0]): pair[-1] for pair in pairs}


class Cursor:
    """Nodes still to be read, flat or parsed. `owner` is the command that errors are blamed on."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.rest = list(reversed(nodes))

    def __iter__(self) -> Iterator[Node]:
        while self.rest:
            yield self.rest.pop()

    def push(self, nodes: Sequence[Node]) -> None:
        self.rest.extend(reversed(nodes))

    def peek(self) -> str:
        """The text of the next node that is not blank."""
        return next((node.text for node in reversed(self.rest) if node.text not in BLANK), "")

    def take(self, owner: Node) -> Node:
        """The next node that is not blank."""
        for node in self:
            if node.text != " " and (node.text != r"\relax" or owner.text in (r"\let", r"\ifx")):
                return node
        raise error(owner.place, f"{owner.text} lacks an argument")

    def accept(self, text: str, owner: Node) -> bool:
        if self.peek() != text:
            return False
        while self.take(owner).text != text:
            pass
        return True

    def until(self, closer: str, owner: Node) -> list[Node]:
        """Everything before the next `closer` outside braces, which is consumed too."""
        nodes: list[Node] = []
        depth = 0
        for node in self:
            if depth == 0 and node.text == closer:
                return nodes
            depth += (node.text == "{" and node.body is None) - (node.text == "}")
            nodes.append(node)
            if depth < 0:
                break
        self.push(nodes)
        raise error(owner.place, f"missing {closer} after {owner.text}")

    def environment(self, name: str, owner: Node) -> list[Node]:
        r"""Everything before the \end that matches, which stays."""
        wanted, depth = ["{", *name, "}"], 0
        for k in range(len(self.rest) - 1, -1, -1):
            if (text := self.rest[k].text) in (r"\begin", r"\end"):
                if [node.text for node in self.rest[max(k - len(wanted), 0) : k]] == wanted[::-1]:
                    depth += 1 if text == r"\begin" else -1
                if depth < 0:
                    return [self.rest.pop() for _ in range(len(self.rest) - 1 - k)]
        raise error(owner.place, rf"\begin{{{name}}} is not closed")

    def drop(self, pattern: str) -> None:
        """Drop the tokens just ahead if they spell `pattern`."""
        match = re.match(pattern, "".join(token.text for token in self.rest[:-60:-1]))
        length = match.end() if match else 0
        while length > 0:
            length -= len(self.rest.pop().text)

    def argument(self, owner: Node) -> Sequence[Node]:
        node = self.take(owner)
        if node.text == "}":
            self.push([node])
            raise error(owner.place, f"{owner.text} lacks an argument")
        if node.text != "{":
            return [node]
        return self.until("}", owner) if node.body is None else node.body

    def word(self, owner: Node) -> str:
        return spell(self.argument(owner))

    def optional(self, owner: Node) -> list[Node] | None:
        return self.until("]", owner) if self.accept("[", owner) else None

    def verbatim(self, signature: str, owner: Node) -> list[Node]:
        """Take the arguments that `skip` would drop, as they stand: with their brackets and the spaces between."""
        before = self.rest.copy()
        self.skip(signature, owner)
        return before[len(self.rest) :][::-1]

    def skip(self, signature: str, owner: Node) -> None:
        """Drop arguments: `s` a star, `o` in brackets, `p` in parentheses, `m` mandatory."""
        for letter in signature:
            if letter == "s":
                self.accept("*", owner)
            elif letter == "o":
                self.optional(owner)
            elif letter == "m":
                self.argument(owner)
            elif self.accept("(", owner):
                self.until(")", owner)
