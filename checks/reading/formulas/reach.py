"""Settle what factors that stand side by side mean: a value of a function, an operator's argument, or a product.

The result is a tree with these rules beside those of the grammar:

    call(function, *arguments)    a function is a name, derivative(word, function) or acts(operator, function)
    mean(body, given)             under(law, variable, body)       ranged(operator, body)
    function(word, *arguments)    remainder(word, size)            product(*factors)       dot(left, right)
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise

from checks.reading.formulas.lexer import FUNCTIONS, Operator
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, keys_in, name_at
from checks.reading.formulas.parser import GROUPS, Node, parse_value


class Role(Enum):
    UNKNOWN = auto()  # nothing declares it
    VALUE = auto()
    FUNCTION = auto()
    LAW = auto()
    OPERATOR = auto()  # it acts on a function, as a Markov kernel does


Roles = Callable[[Name], Role]
REMAINDERS = {"O": "O", "𝓞": "O", "o": "o"}
_TIMES, _OVER = Node("times", ()), Node("over", ())
_POSTFIX = ("raised", "transposed", "hinge", "factorial")
_COUNTER = Name((r"\iota",))


def _flat(term: Node) -> list[Node]:
    """The factors of a term from left to right, with a mark for each · and /."""
    if term.rule in ("multiply", "divide"):
        left, right = term.children
        return [*_flat(left), _TIMES if term.rule == "multiply" else _OVER, *right.factors]
    return list(term.factors)


def core(node: Node) -> Node:
    """A factor without the powers and other signs that follow it."""
    return core(node.children[0]) if node.rule in _POSTFIX else node


def _operator(node: Node) -> Operator | None:
    return core(node).children[0] if core(node).rule == "operator" else None


def descendants(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        if isinstance(child, Node):
            yield from descendants(child)


def _product(factors: list[Node]) -> Node:
    if not factors:
        raise Unreadable("an operator lacks its argument")
    return factors[0] if len(factors) == 1 else Node("product", tuple(factors))


def _shape(node: Node) -> tuple[str, int]:
    return node.rule, len(node.children)


def _with_counter(first: object, last: object, ends: set[tuple[Tokens, Tokens]]) -> object:
    """The general term between two, such as X_ι² for X_1² and X_n². The indices that differ are added to `ends`."""
    if first == last:
        return first
    if isinstance(first, Name) and isinstance(last, Name) and first.family == last.family:
        ends.add((first.index, last.index))
        return replace(first, index=_COUNTER.tokens)
    if isinstance(first, Node) and isinstance(last, Node) and _shape(first) == _shape(last):
        pairs = zip(first.children, last.children, strict=True)
        return Node(first.rule, tuple(_with_counter(one, other, ends) for one, other in pairs))
    raise Unreadable("we cannot tell which terms the dots stand for")


def _dotted(word: str, items: list[Node]) -> Node:
    """a_1 + a_2 + ⋯ + a_n as a sum, or the like as a product, a maximum or a minimum."""
    *before, dots, last = items
    ends: set[tuple[Tokens, Tokens]] = set()
    terms = [_with_counter(term, last, ends) for term in before]
    starts = sorted(int(start[0]) for start, _ in ends if len(start) == 1 and start[0].isdecimal())
    steps = {later - earlier for earlier, later in pairwise(starts)}
    if dots.rule != "dots" or not before or not len(ends) == len(starts) == len(before) or steps - {1}:
        raise Unreadable("we cannot tell which terms the dots stand for")
    below = (*_COUNTER.tokens, "=", str(starts[0]))
    return Node("product", (Node("operator", (Operator(word, below, ends.pop()[1]),)), terms[0]))


class _Reach:
    def __init__(self, roles: Roles) -> None:
        self.roles = roles

    def tree(self, node: Node) -> Node:
        if node.rule in ("product", "multiply", "divide", "name", "operator"):
            return self._term(_flat(node))
        if node.rule in _POSTFIX and core(node).rule == "name":
            return self._term([node])
        if node.rule == "summands":
            return self._sum(list(node.children))
        if node.rule in GROUPS:
            if len(node.children) > 1:
                raise Unreadable("a list stands where one value must")
            return self.tree(node.children[0])
        if node.rule in ("conditioned", "differential", "dots"):
            raise Unreadable("a condition, a differential or dots stand where they have no meaning")
        return Node(node.rule, tuple(self.tree(c) if isinstance(c, Node) else c for c in node.children))

    def _sum(self, summands: list[Node]) -> Node:
        if any(summand.rule == "dots" for summand in summands):
            return self.tree(_dotted("sum", summands))
        for k, summand in enumerate(summands):
            bound = {name.key for part in descendants(summand) if (name := _bound_by(part))}
            later = [part for other in summands[k + 1 :] for part in descendants(other)]
            used = {key for part in later if part.name for key in keys_in(part.name.tokens)}
            if bound & used - {name.key for part in later if (name := _bound_by(part))}:
                raise Unreadable(f"it is ambiguous how far the operator over {min(bound & used)} reaches")
        return Node("summands", tuple(map(self.tree, summands)))

    def _term(self, rest: list[Node]) -> Node:
        """Take all the factors off the list."""
        if any(factor.rule == "dots" for factor in rest) and not any(map(_operator, rest)):
            return self.tree(_dotted("prod", [factor for factor in rest if factor != _TIMES]))
        value = self._adjacent(rest)
        while rest:
            if rest.pop(0) == _TIMES:
                value = Node("dot", (value, self._adjacent(rest)))
                continue
            value = Node("fraction", (value, self._operand(rest)))
            if rest and rest[0] not in (_TIMES, _OVER):
                raise Unreadable("it is ambiguous what a slash divides by, as in a/2b")
        return value

    def _adjacent(self, rest: list[Node]) -> Node:
        operands = []
        while rest and rest[0] not in (_TIMES, _OVER):
            operands.append(self._operand(rest))
        return _product(operands)

    def _with_postfix(self, value: Node, written: Node) -> Node:
        """The value, with the powers and other signs that follow the core of `written`."""
        if written.rule not in _POSTFIX:
            return value
        inner, *others = written.children
        return Node(written.rule, (self._with_postfix(value, inner), *map(self.tree, others)))

    def _arguments(self, rest: list[Node], *kinds: str) -> tuple[tuple[Node, ...], Node] | None:
        """Take the next factor off the list if it is in brackets. Returns what it holds, and the factor itself."""
        if rest and core(rest[0]).rule in (kinds or GROUPS):
            return core(rest[0]).children, rest.pop(0)
        return None

    def _operand(self, rest: list[Node]) -> Node:
        """Take one factor off the list, with whatever it acts on."""
        if not rest:
            raise Unreadable("an operator lacks its argument")
        if self._is_function(rest):
            return self._call(rest)
        first = rest.pop(0)
        if operator := _operator(first):
            return self._operation(operator, rest)
        name = core(first).name
        if name is None:
            return self.tree(first)
        role, is_alone = self.roles(name), first.rule == "name"
        if role is Role.LAW and is_alone and (taken := self._arguments(rest, "parentheses")):
            return self._with_postfix(Node("under", (name, None, self.tree(core(taken[1])))), taken[1])
        if role is Role.UNKNOWN and name.key in REMAINDERS and is_alone and (taken := self._arguments(rest)):
            return Node("remainder", (REMAINDERS[name.key], self.tree(taken[1])))
        if role is Role.UNKNOWN and name.key in ("λ_min", "λ_max") and (taken := self._arguments(rest)):
            return self._with_postfix(Node("function", (name.key, self.tree(core(taken[1])))), taken[1])
        return self._with_postfix(core(first), first)

    def _is_function(self, rest: list[Node]) -> bool:
        name, operator = core(rest[0]).name, _operator(rest[0])
        if operator:
            return operator.word == "∇"
        if name and name.key == "Δ" and rest[0].rule == "name" and rest[1:] and self._is_function(rest[1:]):
            return True
        return name is not None and self.roles(name) in (Role.FUNCTION, Role.OPERATOR)

    def _function(self, rest: list[Node]) -> tuple[Node, Node]:
        """Take a function off the list, such as ∇f or Qf. Also returns its last factor as written."""
        if not rest or not self._is_function(rest):
            raise Unreadable("an operator lacks its function")
        first = rest.pop(0)
        name, operator = core(first).name, _operator(first)
        if operator and (operator.below or operator.above not in ((), ("2",))):
            raise Unreadable("we read only the gradient and the Hessian")
        if name and self.roles(name) is Role.FUNCTION:
            return core(first), first
        if first.rule in _POSTFIX:
            raise Unreadable("we do not read a power of an operator")
        function, last = self._function(rest)
        if name and self.roles(name) is Role.OPERATOR:
            return Node("acts", (name, function)), last
        word = "Laplacian" if operator is None else "Hessian" if operator.above else "gradient"
        return Node("derivative", (word, function)), last

    def _call(self, rest: list[Node]) -> Node:
        """f(x), or f²(x) for the square of that. A function with no brackets is taken at the point under discussion."""
        function, last = self._function(rest)
        taken = self._arguments(rest, "parentheses", "brackets")
        if taken and last.rule == "raised" and last.children[1].rule != "number":
            raise Unreadable("that power of a function may be an inverse or an iterate")
        value = self._with_postfix(Node("call", (function, *map(self.tree, taken[0] if taken else ()))), last)
        return self._with_postfix(value, taken[1]) if taken else value

    def _operation(self, operator: Operator, rest: list[Node]) -> Node:
        if operator.word in ("E", "P", "Var", "Cov"):
            return self._mean(operator, rest)
        if operator.word in FUNCTIONS:
            return self._elementary(operator, rest)
        if operator.word == "int":
            return self._integral(operator, rest)
        if operator.below:
            return Node("ranged", (operator, self._term(rest)))
        if operator.word in ("max", "min") and (taken := self._arguments(rest)):
            if any(item.rule == "dots" for item in taken[0]):
                return self.tree(_dotted(operator.word, list(taken[0])))
            return self._with_postfix(Node("function", (operator.word, *map(self.tree, taken[0]))), taken[1])
        raise Unreadable(f"nothing says what the {operator.word} ranges over")

    def _elementary(self, operator: Operator, rest: list[Node]) -> Node:
        """log(x), log x or log 2x. In log x y it is ambiguous how far it reaches."""
        if taken := self._arguments(rest):
            argument = self.tree(core(taken[1]))
        else:
            operands = [self._operand(rest)]
            if operands[0].rule == "number" and rest and rest[0].rule == "name":
                operands.append(self._operand(rest))
            if rest and rest[0] not in (_TIMES, _OVER) and not _operator(rest[0]):
                raise Unreadable(f"it is ambiguous how far {operator.word} reaches")
            argument = _product(operands)
        value = Node("function", (operator.word, argument))
        if (operator.below and operator.word != "log") or operator.above[:1] == ("-",):
            raise Unreadable(f"we do not read that use of {operator.word}")
        if operator.below:
            value = Node("fraction", (value, Node("function", ("log", self.tree(parse_value(operator.below))))))
        if operator.above:
            value = Node("raised", (value, self.tree(parse_value(operator.above))))
        return self._with_postfix(value, taken[1]) if taken else value

    def _mean(self, operator: Operator, rest: list[Node]) -> Node:
        """E[…] takes its brackets. Without them a mean takes each factor up to the next mean, as in E X² E Y²."""
        if operator.word == "P":
            raise Unreadable("a probability lacks its event")
        if operator.below or operator.above:
            raise Unreadable("we do not read a mean that has an index")
        kinds = GROUPS if operator.word != "E" else ("brackets", "braces")
        given: Tokens = ()
        if taken := self._arguments(rest, "conditioned", *kinds):
            inside, written = taken
            if written.rule in _POSTFIX and operator.word == "E":
                raise Unreadable("it is ambiguous whether the power is inside the mean, as in E[X]^2")
            if core(written).rule == "conditioned":
                inside, given = inside[:1], core(written).children[1]
            bodies = [self.tree(part) for part in inside]
        else:
            is_name_in_brackets = rest and core(rest[0]).rule == "parentheses" and core(rest[0]).children[0].name
            has_a_factor_after = rest[1:] and rest[1] not in (_TIMES, _OVER) and not _operator(rest[1])
            if is_name_in_brackets and (rest[0].rule in _POSTFIX or has_a_factor_after):
                raise Unreadable("it is ambiguous what the mean is taken of, as in E(X)^2")
            operands = [self._operand(rest)]
            while (
                rest and rest[0] not in (_TIMES, _OVER) and getattr(_operator(rest[0]), "word", "") not in ("E", "Var")
            ):
                operands.append(self._operand(rest))
            bodies = [_product(operands)]
        if len(bodies) != (2 if operator.word == "Cov" else 1):
            raise Unreadable(f"{operator.word} has the wrong number of arguments")
        if operator.word == "E":
            return Node("mean", (bodies[0], given))
        left, right = (
            Node("summands", (b, Node("minus", (Node("mean", (b, given)),)))) for b in (bodies[0], bodies[-1])
        )
        value = Node("mean", (Node("function", ("scalar", Node("product", (left, right)))), given))
        return self._with_postfix(value, taken[1]) if taken else value

    def _integral(self, operator: Operator, rest: list[Node]) -> Node:
        """∫ … dt, ∫ dt/…, ∫ … dπ, ∫ … dπ(x) or ∫ … π(dx)."""
        inner = 0
        for at, factor in enumerate(rest):
            inner += getattr(_operator(factor), "word", "") == "int"
            variable, without = _differential(factor)
            if variable and inner:
                inner -= 1
            elif variable:
                body = [*rest[:at], *without]
                del rest[: at + 1]
                return self._integral_over(operator, body, variable, factor.rule == "parentheses", rest)
        raise Unreadable("an integral lacks its differential")

    def _integral_over(
        self, operator: Operator, body: list[Node], name: Name, in_brackets: bool, rest: list[Node]
    ) -> Node:
        law, variable = None, name
        if in_brackets:
            law = body.pop().name if body else None
        elif self.roles(name) is Role.LAW:
            taken = self._arguments(rest, "parentheses")
            law, variable = name, taken[0][0].name if taken else None  # type: ignore[assignment]
        integrand = self._term(body) if body else Node("number", (1,))
        if law is None:
            return Node("integral", (operator, variable, integrand))
        if operator.above or operator.below[:1] not in ((), (r"\mathbb{R}",)) or {"+", "_"} & {*operator.below}:
            raise Unreadable("we integrate under a law only over the whole space")
        return Node("under", (law, variable, integrand))


def _differential(factor: Node) -> tuple[Name | None, list[Node]]:
    """The variable of dt, (dt) or a fraction with dt on top, and what is left of the factor without it."""
    if factor.rule == "parentheses" and factor.children[0].rule == "differential":
        factor = factor.children[0]
    if factor.rule == "differential":
        return factor.children[0], []
    if factor.rule == "fraction" and factor.children[0].factors[-1].rule == "differential":
        *others, last = factor.children[0].factors
        return last.children[0], [Node("fraction", (_product(others or [Node("number", (1,))]), factor.children[1]))]
    return None, []


def _bound_by(node: Node) -> Name | None:
    """The variable of a sum, a supremum or the like."""
    operator = node.children[0] if node.rule == "operator" else None
    if operator is None or operator.word in ("int", "log") or not operator.below:
        return None
    first = name_at(operator.below, 0)
    return first[0] if first else bare(operator.below[2:3])


def resolved(node: Node, roles: Roles) -> Node:
    """The tree with each function given its arguments, and each operator what it reaches over."""
    return _Reach(roles).tree(node)
