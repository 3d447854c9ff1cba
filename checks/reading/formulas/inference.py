"""The sorts of names that no declaration gives, from the way that they are used.

An exponent is a number, what stands in ⟨·, ·⟩ is a vector, summands have one sort, an argument has the sort that its
function takes, and so on. The rules are applied until nothing more follows.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from checks.reading.formulas import binders
from checks.reading.formulas.lexer import Operator
from checks.reading.formulas.meaning import STANDARD_NAMES
from checks.reading.formulas.names import Name, Tokens, parts
from checks.reading.formulas.parser import Node, is_formula, parse
from checks.reading.formulas.reach import Role, resolved
from checks.reading.formulas.symbols import Definition, Symbol
from checks.reading.formulas.table import Table
from theory.logic.terms import Sort

NUMBER, VECTOR, MATRIX = Sort.NUMBER, Sort.VECTOR, Sort.MATRIX
Locals = Mapping[str, Hashable]  # for each bound name, the slot in which its sort is kept
_ORDERS = {"≤": NUMBER, "<": NUMBER, "≥": NUMBER, ">": NUMBER, "⪯": MATRIX, "≺": MATRIX, "⪰": MATRIX, "≻": MATRIX}
_OF_MATRICES = ("tr", "det", "λ_min", "λ_max")


@dataclass
class Inference:
    """A slot is the key of a name, a pair of a function's key and a position, or the slot of a bound variable."""

    table: Table
    sorts: dict[Hashable, Sort] = field(default_factory=dict)
    normed: dict[Hashable, str] = field(default_factory=dict)  # slots with no sort yet that stand in |·| or ‖·‖
    _operands: set[str] = field(default_factory=set)
    _bar: str = ""  # of the norm that is being visited

    def __post_init__(self) -> None:
        for key, symbol in self.table.symbols.items():
            self.declare(key, symbol)

    def declare(self, slot: Hashable, symbol: Symbol) -> None:
        """Learn what a declaration says of a slot."""
        self._meet(slot, symbol.sort)
        self._meet((slot, 0), symbol.holds)
        for position, sort in enumerate(symbol.arguments or ()):
            self._meet((slot, position), sort)

    def _meet(self, slot: Hashable, sort: Sort | None) -> Sort | None:
        """The slot's sort, which is this one if it had none."""
        if sort is not None:
            return self.sorts.setdefault(slot, sort)
        if self._bar and slot not in self.sorts:
            self.normed[slot] = max(self._bar, self.normed.get(slot, ""), key=len)
        return self.sorts.get(slot)

    def _tree(self, side: Node, own: Locals) -> Node:
        def role(name: Name) -> Role:
            if name.key in own:
                return Role.FUNCTION if name.key in self._operands else Role.VALUE
            return self.table.role(name)

        return resolved(side, role)

    def formula(self, tokens: Tokens, own: Locals, expected: Sort | None = None) -> Sort | None:
        """Learn from a relation or a value. One that is no formula of the grammar teaches nothing."""
        if not is_formula(tokens):
            return None
        chain = parse(tokens)
        sides = [self._tree(side, own) for side in chain.sides]
        if chain.relations == ("∈",) and sides[1].rule != "ranged":
            if name := sides[1].name:
                self._meet(slot := self._slot(name, own), Sort.SET)
                self._meet((slot, 0), self.visit(sides[0], own, self.sorts.get((slot, 0))))
            return None
        ordered = next((_ORDERS[sign] for sign in chain.relations if sign in _ORDERS), None)
        return self._alike(sides, own, ordered or expected)

    def definition(self, definition: Definition) -> None:
        """Learn from a definition: the sorts of its parameters, and that of its value."""
        key = definition.head.key
        own: dict[str, Hashable] = {name.key: (key, k) for k, name in enumerate(definition.parameters)}
        own[""] = (key, 0)  # the point of a function that names none
        self._operands = {definition.operand.key} if definition.operand else set()
        own |= dict.fromkeys(self._operands, (key, "operand"))
        self._meet(key, self.formula(definition.body, own, self.sorts.get(key)))
        self._operands = set()

    def _slot(self, name: Name, own: Locals) -> Hashable:
        return own.get(name.key) or self.table.slot(name) or name.key

    def _alike(self, nodes: Sequence[Node], own: Locals, expected: Sort | None) -> Sort | None:
        """Visit nodes that must all have one sort, such as summands, and return that sort if it is known."""
        for node in nodes:
            expected = self.visit(node, own, expected) or expected
        return expected

    def _each(self, nodes: Sequence[Node], own: Locals, sort: Sort | None) -> None:
        """Visit what stands inside a value of another sort, and so not directly in a norm."""
        bar, self._bar = self._bar, ""
        for node in nodes:
            self.visit(node, own, sort)
        self._bar = bar

    def visit(self, node: Node, own: Locals, expected: Sort | None) -> Sort | None:
        """The sort of a node, if it is known. Its names learn from the sort that is expected of it."""
        match node.rule, node.children:
            case "number", (value,):
                return NUMBER if value else None
            case "name", (name,):
                return self._name(name, own, expected)
            case "call", (function, *arguments):
                return self._call(function, arguments, own, expected)
            case (("summands" | "minus" | "transposed" | "root" | "outside_mean"), children):
                return self._alike(children, own, expected)
            case "hinge", (inside,) if inside.name:  # x⁺ may be the next iterate, which has the sort of x
                return self.visit(inside, own, expected) or self.visit(inside, own, NUMBER)
            case "product" | "dot" | "cross", factors:
                return self._product(factors, own, expected, is_dot=node.rule == "dot")
            case "fraction", (above, below):
                self._each([below], own, NUMBER)
                return self.visit(above, own, expected)
            case "raised", (base, exponent):
                if exponent.name == Name(("T",)):
                    return self.visit(base, own, None)
                self._each([exponent], own, NUMBER)
                return self.visit(base, own, expected if expected is MATRIX else self.visit(base, own, None) or NUMBER)
            case "mean" | "indexed", (body, _):
                return self.visit(body, own, expected)
            case "under", (law, variable, body):
                point = (self._slot(law, own), 0)
                return self.visit(body, {**own, "": point, **({variable.key: point} if variable else {})}, expected)
            case "ranged", (operator, body):
                return self._ranged(operator, body, own, expected)
            case "integral", (operator, variable, body):
                self._meet(f"{variable.key}()", NUMBER if operator.above else None)
                if operator.above:
                    for end in (operator.below, operator.above):
                        self.formula(end, own, NUMBER)
                return self.visit(body, {**own, variable.key: f"{variable.key}()"}, expected)
            case "size", (bar, inside, _):
                outer, self._bar = self._bar, bar
                self.visit(inside, own, None)
                self._bar = outer
            case "inner", sides:
                self._each(sides, own, self._alike(sides, own, None) or VECTOR)
            case "indicator", (event,):
                for piece in parts(event):
                    self.formula(piece, own, None if piece[1:] else Sort.SET)
            case "cases", (rows,):
                for case in binders.cases(rows):
                    self.formula(case.condition, own)
                    expected = self.formula(case.value, own, expected) or expected
                return expected
            case "function", (word, *arguments):
                self._each(arguments, own, MATRIX if word in _OF_MATRICES else NUMBER)
            case "remainder", (_, size):
                self._each([size], own, NUMBER)
                return None
            case (("infinity" | "minus_infinity"), _):
                pass
            case _, children:
                self._each(children, own, NUMBER)
        return NUMBER

    def _name(self, name: Name, own: Locals, expected: Sort | None) -> Sort | None:
        """The sort of a name. If it has none yet, it gets the one that is expected."""
        entry = self.table.entry(name)
        if entry is None and name.key not in own and name.family in STANDARD_NAMES:
            return STANDARD_NAMES[name.family].sort
        if isinstance(entry, Symbol) and entry.is_family:
            for part in parts(name.index):
                self.formula(part, own, NUMBER)
        return self._meet(self._slot(name, own), expected)

    def _call(self, function: Node, arguments: Sequence[Node], own: Locals, expected: Sort | None) -> Sort | None:
        """The sort of f(x), ∇f(x) or Qf(x). The function and its arguments learn their sorts from each other."""
        words = []
        while function.rule != "name":
            words.append(function.children[0] if function.rule == "derivative" else "acts")
            function = function.children[1]
        name = function.children[0]
        while plain := self.table.differentiated(name):
            name = plain
        slot = self._slot(name, own)
        self._name(name, own, None)
        is_spatial = bool({*words} - {"acts"})
        if is_spatial:
            self._meet((slot, 0), VECTOR)
        bar, self._bar = self._bar, ""
        for position, argument in enumerate(arguments):
            self._meet((slot, position), self.visit(argument, own, self.sorts.get((slot, position))))
        if not arguments and "" in own:
            self._meet(own[""], self._meet((slot, 0), self.sorts.get(own[""])))
        self._bar = bar
        if not is_spatial:
            return self._meet(slot, expected)
        value = self._meet(slot, VECTOR if expected is MATRIX and words == ["gradient"] else NUMBER)
        if self.sorts[slot, 0] is NUMBER or words[0] in ("Laplacian", "acts"):
            return NUMBER
        return VECTOR if words == ["gradient"] and value is NUMBER else MATRIX

    def _product(self, factors: Sequence[Node], own: Locals, expected: Sort | None, *, is_dot: bool) -> Sort | None:
        """The sort of a product. If only one factor is unknown and the rest are numbers, it has the sort expected."""
        rows = [f.rule == "transposed" or (f.rule == "raised" and f.children[1].name == Name(("T",))) for f in factors]
        sorts = [self.visit(factor, own, None) for factor in factors]
        unknown = [k for k, sort in enumerate(sorts) if sort is None]
        others = [sort for sort in sorts if sort not in (None, NUMBER)]
        if unknown and any(rows):  # a row, or the last factor after one, is a vector
            for k in unknown:
                self.visit(factors[k], own, VECTOR if rows[k] or (k == len(factors) - 1 and rows[k - 1]) else None)
        elif len(unknown) == 1 and not others:
            return self.visit(factors[unknown[0]], own, expected)
        elif (expected is NUMBER and not others) or (others[-1:] == [VECTOR] and not is_dot):
            self._each([factors[k] for k in unknown], own, NUMBER)
        if unknown:
            return expected
        vectors = [row for row, sort in zip(rows, sorts, strict=True) if sort is VECTOR]
        if len(vectors) % 2:
            return VECTOR
        if vectors:
            return NUMBER if is_dot or vectors[0] else MATRIX
        return MATRIX if others else NUMBER

    def _ranged(self, operator: Operator, body: Node, own: Locals, expected: Sort | None) -> Sort | None:
        """All the bound variables of one name share a slot, so that `Meaning` can find their sort by that name."""
        slots = {name.key: f"{name.key}()" for name in binders.variables_of(operator)}
        inside = {**own, **slots}
        if count := binders.counted(operator):
            for slot in slots.values():
                self._meet(slot, NUMBER)
            for end in (count.low, count.high):
                self.formula(end, own, NUMBER)
            return self.visit(body, inside, expected)
        over = binders.ranging(operator)
        if operator.word.startswith("arg"):
            self._meet(next(iter(slots.values())), expected)
        for slot in slots.values():
            self._meet(slot, over.symbol.sort)
        for fact in over.facts:
            if isinstance(fact, tuple):
                self.formula(fact, inside)
        if operator.word.startswith("lim"):
            return self.visit(body, inside, expected)
        self._each([body], inside, NUMBER)
        return self.sorts.get(next(iter(slots.values()))) if operator.word.startswith("arg") else NUMBER
