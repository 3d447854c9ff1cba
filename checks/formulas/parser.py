"""Read a chain of relations into a tree. The whole of it is consumed, or it is `Unreadable`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer
from lark.exceptions import LarkError
from lark.lexer import Lexer

from checks.formulas.lexer import Name, Tokens, Unreadable, terminals

MAX_TOKENS = 1500


@dataclass(frozen=True)
class Node:
    rule: str  # of grammar.lark
    children: tuple[Any, ...]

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


class _Nodes(Transformer[Token, Node]):
    def __default__(self, data: Any, children: list[Any], meta: Any) -> Node:
        return Node(str(data), tuple(child.value if isinstance(child, Token) else child for child in children))


class _Given(Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, data: Any) -> Iterator[Token]:  # type: ignore[override]
        return (Token(kind, value) for kind, value in data)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="chain", parser="lalr", lexer=_Given)


@cache
def parse(tokens: Tokens) -> Chain:
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"it is longer than the limit of {MAX_TOKENS} tokens")
    try:
        found = _Nodes().transform(_parser().parse(list(terminals(tokens)))).children
    except (LarkError, RecursionError):
        raise Unreadable("its syntax is ambiguous, or beyond the grammar") from None
    return Chain(found[::2], found[1::2])
