"""What each name of one statement stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from checks.reading.formulas.names import Name, Tokens, bare
from checks.reading.formulas.parser import Node, descendants, parse_value
from checks.reading.formulas.reach import Role, resolved
from checks.reading.formulas.symbols import Definition, Symbol
from theory.logic.terms import Sort


@dataclass(frozen=True)
class Table:
    symbols: Mapping[str, Symbol] = field(default_factory=dict)  # by key, or for a family by the family's key
    definitions: Mapping[str, Definition] = field(default_factory=dict)  # by key
    local_sorts: Mapping[str, Sort] = field(default_factory=dict)  # of bound variables, and of definitions' points

    def slot(self, name: Name) -> str | None:
        """The key under which the name is known. V_2 is known as V_q, x_0 as the family x_, and f′ as f."""
        if name.key in self.definitions or name.key in self.symbols:
            return name.key
        if name.family in self.symbols:
            return name.family
        for key, definition in self.definitions.items():
            if name.index and definition.head.family == name.family and bare(definition.head.index):
                return key
        return None

    def entry(self, name: Name) -> Symbol | Definition | None:
        """The definition or the symbol that a name stands for, if it is known."""
        slot = self.slot(name)
        return None if slot is None else self.definitions.get(slot) or self.symbols[slot]

    def differentiated(self, name: Name) -> Name | None:
        """The f of f′, if the prime means a derivative."""
        if not name.primes or self.slot(name):
            return None
        plain = replace(name, primes=name.primes - 1)
        return plain if self.role(plain) is Role.FUNCTION else None

    def role(self, name: Name) -> Role:
        """What a name does to the factors that follow it."""
        entry = self.entry(name)
        if entry is None:
            return Role.FUNCTION if self.differentiated(name) else Role.UNKNOWN
        if isinstance(entry, Symbol):
            return role_of(entry)
        if entry.operand:
            return Role.OPERATOR
        return Role.FUNCTION if entry.parameters or self._is_pointwise(entry) else Role.VALUE

    def _is_pointwise(self, definition: Definition) -> bool:
        """Whether it defines a function without naming a point, as h = ∇U does."""
        others = {key: other for key, other in self.definitions.items() if other is not definition}
        body = replace(self, definitions=others).tree(definition.body)
        averaged = {id(part) for node in descendants(body) if node.rule == "under" for part in descendants(node)}
        return any(n.rule == "call" and len(n.children) == 1 and id(n) not in averaged for n in descendants(body))

    def tree(self, tokens: Tokens) -> Node:
        """The tree of a formula with no relation, with its reach settled by this table."""
        return resolved(parse_value(tokens), self.role)


def role_of(symbol: Symbol) -> Role:
    """What a symbol does to the factors that follow it."""
    if symbol.is_kernel:
        return Role.OPERATOR
    if symbol.sort is Sort.LAW:
        return Role.LAW
    return Role.FUNCTION if symbol.arguments else Role.VALUE
