"""Read a chain of relations into a tree. The whole of it is consumed, or it is `Unreadable`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, Tree
from lark.exceptions import LarkError
from lark.lexer import Lexer

from checks.formulas.lexer import Name, Tokens, Unreadable, terminals

MAX_TOKENS = 1500
MAX_NESTING = 50  # so that whatever walks a tree stays within Python's limit on recursion
_FLAT = ("chain", "add", "negate", "product", "name", "number")  # these rules add no level of nesting


@dataclass(frozen=True)
class Node:
    rule: str  # of grammar.lark
    children: tuple[Any, ...]
    nesting: int = field(default=0, compare=False, repr=False)  # how many brackets, fractions or powers deep it is

    @property
    def nodes(self) -> list["Node"]:
        """It and all below it."""
        return [self, *(node for child in self.children if isinstance(child, Node) for node in child.nodes)]

    @property
    def name(self) -> Name | None:
        """If it is nothing but a name."""
        if self.rule == "product" and len(self.children) == 1:
            return self.children[0].name  # type: ignore[no-any-return]
        return self.children[0] if self.rule == "name" else None


@dataclass(frozen=True)
class Chain:
    """sides[0] relations[0] sides[1] …"""

    sides: tuple[Node, ...]
    relations: tuple[str, ...]


def _node(rule: str, children: Sequence[Any]) -> Node:
    below = max((child.nesting for child in children if isinstance(child, Node)), default=0)
    nesting = below if rule in _FLAT else below + 1
    if nesting > MAX_NESTING:
        raise Unreadable(f"it is nested more deeply than the limit of {MAX_NESTING} levels")
    return Node(rule, tuple(child.value if isinstance(child, Token) else child for child in children), nesting)


def _added(terms: Sequence[Node]) -> Node:
    """A sum as the sum of its two halves, so that 700 terms make a tree 10 deep and not 700."""
    if len(terms) == 1:
        return terms[0]
    middle = (len(terms) + 1) // 2
    return _node("add", [_added(terms[:middle]), _added(terms[middle:])])


class _Nodes(Transformer[Token, Node]):
    """The parser calls this as it finishes each rule, so building a tree takes no recursion."""

    def __default__(self, data: Any, children: list[Any], meta: Any) -> Any:
        if data.startswith("_"):  # Lark's own rule for a repetition, whose children it hands to the parent
            return Tree(data, children)
        return _added(children) if data == "sum" else _node(str(data), children)


class _Given(Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, data: Any) -> Iterator[Token]:  # type: ignore[override]
        return (Token(kind, value) for kind, value in data)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="chain", parser="lalr", lexer=_Given, transformer=_Nodes())


@cache
def parse(tokens: Tokens) -> Chain:
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"it is longer than the limit of {MAX_TOKENS} tokens")
    try:
        found: Any = _parser().parse(list(terminals(tokens))).children
    except LarkError:
        raise Unreadable("its syntax is ambiguous, or beyond the grammar") from None
    return Chain(found[::2], found[1::2])
