"""Read a chain of relations into a tree. The whole of it is consumed, or it is `Unreadable`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer
from lark.exceptions import LarkError
from lark.lexer import Lexer

from checks.reading.formulas.lexer import Operator, terminals
from checks.reading.formulas.names import Name, Tokens, Unreadable, as_tex

MAX_TOKENS = 1500
GROUPS = ("parentheses", "braces", "curly", "brackets")
POSTFIX = ("raised", "transposed", "hinge", "factorial")


@dataclass(frozen=True)
class Node:
    """A rule of `grammar.lark`, with the nodes and the values of the terminals that it matched."""

    rule: str
    children: tuple[Any, ...]

    @property
    def factors(self) -> tuple["Node", ...]:
        """What stands side by side in it. A node that is no product is its own only factor."""
        return self.children if self.rule == "product" else (self,)

    @property
    def name(self) -> Name | None:
        """The name that it is, if it is nothing else."""
        return self.children[0] if self.rule == "name" else None


def core(node: Node) -> Node:
    """A factor without the powers and other signs that follow it."""
    return core(node.children[0]) if node.rule in POSTFIX else node


def operator_of(factor: Node) -> Operator | None:
    """The operator that a factor is, if it is one."""
    return core(factor).children[0] if core(factor).rule == "operator" else None


def descendants(node: Node) -> Iterator[Node]:
    """The node, and all the nodes inside it."""
    yield node
    for child in node.children:
        if isinstance(child, Node):
            yield from descendants(child)


@dataclass(frozen=True)
class Chain:
    """sides[0] relations[0] sides[1] relations[1] …"""

    sides: tuple[Node, ...]
    relations: tuple[str, ...]


class _Nodes(Transformer[Token, Node]):
    def __default__(self, data: Any, children: list[Any], meta: Any) -> Node:
        values = tuple(child.value if isinstance(child, Token) else child for child in children)
        if data in ("summands", "product", "plus") and len(values) == 1:
            only: Node = values[0]
            return only
        if data == "hinge_of_name":
            return Node("hinge", (Node("name", values),))
        return Node(str(data), values)


class _Terminals(Lexer):
    """Hands our own terminals to Lark."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, data: Any) -> Iterator[Token]:  # type: ignore[override]
        return (Token(kind, value) for kind, value in data)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="chain", parser="lalr", lexer=_Terminals)


@lru_cache(maxsize=20_000)
def parse(tokens: Tokens) -> Chain:
    """The sides and relations of a formula. One with no relation has a single side."""
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"a formula is longer than the limit of {MAX_TOKENS} tokens")
    try:
        children = _Nodes().transform(_parser().parse(list(terminals(tokens)))).children
    except (LarkError, RecursionError):
        raise Unreadable(f"we do not read the formula '{as_tex(tokens)}'") from None
    return Chain(tuple(children[::2]), tuple(children[1::2]))


def parse_value(tokens: Tokens) -> Node:
    """The tree of a formula that must have no relation, such as an index or the end of a range."""
    chain = parse(tokens)
    if chain.relations:
        raise Unreadable(f"the relation '{as_tex(tokens)}' stands where a value must")
    return chain.sides[0]


def is_formula(tokens: Tokens) -> bool:
    """Whether the grammar takes these tokens."""
    try:
        parse(tokens)
    except Unreadable:
        return False
    return True
