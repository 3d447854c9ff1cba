"""Settle what factors that stand side by side mean: a value of a function, an operator's argument, or a product.

The result is a tree with these rules beside those of the grammar:

    call(function, *arguments)    a function is a name, derivative(word, function) or acts(operator, function)
    mean(body, given)             under(law, variable, body)       ranged(operator, body)
    function(word, *arguments)    remainder(word, size)            product(*factors)       dot(left, right)
    cross(left, right)            indexed(mean, index)             integral(operator, variable, body)
    no_iterate(call)              the f(x) of f²(x)                outside_mean(factor)    the Y of E X/Y
"""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise

from checks.reading.formulas import ambiguity, binders
from checks.reading.formulas.lexer import FUNCTIONS, Operator
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare
from checks.reading.formulas.parser import GROUPS, POSTFIX, Node, core, operator_of, parse_value


class Role(Enum):
    UNKNOWN = auto()  # nothing declares it
    VALUE = auto()
    FUNCTION = auto()
    LAW = auto()
    OPERATOR = auto()  # it acts on a function, as a Markov kernel does


Roles = Callable[[Name], Role]
REMAINDERS = {"O": "O", "𝓞": "O", "o": "o"}
_TIMES, _CROSS, _OVER = Node("times", ()), Node("by", ()), Node("over", ())
_MARKS = {"multiply": _TIMES, "cross": _CROSS, "divide": _OVER}
_MEANS = ("E", "P", "Var", "Cov")
_COUNTER = Name((r"\iota",))


def _flat(term: Node) -> list[Node]:
    """The factors of a term from left to right, with a mark for each · and /."""
    if term.rule in _MARKS:
        left, right = term.children
        return [*_flat(left), _MARKS[term.rule], *right.factors]
    return list(term.factors)


def _goes_on(rest: list[Node]) -> bool:
    """Whether another factor follows with no sign before it."""
    return bool(rest) and rest[0] not in _MARKS.values()


def _word(factor: Node) -> str:
    """The word of the operator that a factor is. It is empty for any other factor."""
    operator = operator_of(factor)
    return operator.word if operator else ""


def _is_open_mean(factors: list[Node]) -> bool:
    """Whether they have a mean with no brackets, which might reach beyond them."""
    return any(
        _word(first) == "E" and core(second).rule not in (*GROUPS, "conditioned") for first, second in pairwise(factors)
    )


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
    below, above = (*_COUNTER.tokens, "=", str(starts[0])), ends.pop()[1]
    if "".join(above).isdecimal() and int("".join(above)) <= starts[-1]:
        raise Unreadable("we read dots only between indices that increase")
    return Node("product", (Node("operator", (Operator(word, below, above),)), terms[0]))


class _Reach:
    def __init__(self, roles: Roles) -> None:
        self.roles = roles

    def tree(self, node: Node) -> Node:
        """The node with its reach settled, and that of every node inside it."""
        if node.rule in ("product", "name", "operator", *_MARKS):
            return self._term(_flat(node))
        if node.rule in POSTFIX and core(node).rule == "name":
            return self._term([node])
        if node.rule in POSTFIX and core(node).rule in GROUPS:
            return self._with_postfix(self._content(node), node)
        if node.rule == "summands":
            return self._sum(list(node.children))
        if node.rule in GROUPS:
            ambiguity.check_group(node)
            return self._content(node)
        if node.rule == "probability":
            return Node("mean", (node.children[0], ()))
        if node.rule in ("conditioned", "differential", "dots"):
            raise Unreadable("a condition, a differential or dots stand where they have no meaning")
        if node.rule in ("minimum", "maximum"):
            ambiguity.check_lattice(node)
            ambiguity.check_summands(node.children)
        if node.rule == "fraction":
            ambiguity.check_fraction(node)
        return Node(node.rule, tuple(self.tree(c) if isinstance(c, Node) else c for c in node.children))

    def _content(self, written: Node) -> Node:
        """The one value that stands in brackets, without the signs that follow them."""
        inside, *others = core(written).children
        if others:
            raise Unreadable("a list stands where one value must")
        return self.tree(inside)

    def _sum(self, summands: list[Node]) -> Node:
        if any(summand.rule == "dots" for summand in summands):
            return self.tree(_dotted("sum", summands))
        ambiguity.check_summands(summands)
        return Node("summands", tuple(map(self.tree, summands)))

    def _term(self, rest: list[Node], inside: Operator | None = None) -> Node:
        """Take all the factors off the list. They may be all that the operator `inside` reaches over."""
        if any(factor.rule == "dots" for factor in rest) and not any(map(operator_of, rest)):
            return self.tree(_dotted("prod", [factor for factor in rest if factor not in (_TIMES, _CROSS)]))
        ambiguity.check_neighbours(rest)
        written = list(rest)
        operands = self._adjacent(rest)
        value, last, count = _product([operand for operand, _ in operands]), operands[-1][1], len(operands)
        while rest:
            follows_open_mean = _is_open_mean(written[: -len(rest)])
            mark, operands = rest.pop(0), self._adjacent(rest)
            if mark == _OVER and operands[1:]:
                raise Unreadable("it is ambiguous what a slash divides by, as in a/2b")
            right, last, count = _product([operand for operand, _ in operands]), operands[-1][1], count + 1
            if follows_open_mean:
                right = Node("outside_mean", (right,))
            value = Node({_TIMES: "dot", _CROSS: "cross", _OVER: "fraction"}[mark], (value, right))
        if inside and count > 1:
            ambiguity.check_reach(inside, last)
        return value

    def _adjacent(self, rest: list[Node]) -> list[tuple[Node, list[Node]]]:
        """Take the operands up to the next sign off the list. Each comes with the factors that it was written as."""
        operands: list[tuple[Node, list[Node]]] = []
        while _goes_on(rest):
            before = list(rest)
            operand = self._operand(rest)
            if operands and (before[0].rule == "parentheses" or operand.rule == "call"):
                ambiguity.check_pointless_function(operands[-1][0], operand)
            operands.append((operand, before[: len(before) - len(rest)]))
        if not operands:
            raise Unreadable("an operator lacks its argument")
        return operands

    def _with_postfix(self, value: Node, written: Node) -> Node:
        """The value, with the powers and other signs that follow the core of `written`."""
        if written.rule not in POSTFIX:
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
        if not _goes_on(rest):
            raise Unreadable("an operator lacks its argument")
        if self._is_function(rest):
            return self._call(rest)
        first = rest.pop(0)
        if operator := operator_of(first):
            return self._operation(operator, rest)
        name = core(first).name
        if name is None:
            return self.tree(first)
        role, is_alone = self.roles(name), first.rule == "name"
        if role is Role.LAW and is_alone and (taken := self._arguments(rest, "parentheses")):
            return self._with_postfix(Node("under", (name, None, self._content(taken[1]))), taken[1])
        if role is Role.UNKNOWN and name.key in REMAINDERS and is_alone and (taken := self._arguments(rest)):
            return Node("remainder", (REMAINDERS[name.key], self._with_postfix(self._content(taken[1]), taken[1])))
        if role is Role.UNKNOWN and name.key in ("λ_min", "λ_max") and (taken := self._arguments(rest)):
            return self._with_postfix(Node("function", (name.key, self._content(taken[1]))), taken[1])
        return self._with_postfix(core(first), first)

    def _is_function(self, rest: list[Node]) -> bool:
        """Whether the list begins with a function, such as f, ∇f, Δf or Qf."""
        name, operator = core(rest[0]).name, operator_of(rest[0])
        if operator:
            return operator.word == "∇"
        if name and name.key == "Δ" and self.roles(name) is Role.UNKNOWN:
            return rest[0].rule == "name" and bool(rest[1:]) and self._is_function(rest[1:])
        return name is not None and self.roles(name) in (Role.FUNCTION, Role.OPERATOR)

    def _function(self, rest: list[Node]) -> tuple[Node, Node]:
        """Take a function off the list, such as ∇f or Qf. Also returns its last factor as written."""
        if not rest or not self._is_function(rest):
            raise Unreadable("an operator lacks its function")
        first = rest.pop(0)
        name, operator = core(first).name, operator_of(first)
        if operator and (operator.below or operator.above not in ((), ("2",))):
            raise Unreadable("we read only the gradient and the Hessian")
        if name and self.roles(name) is Role.FUNCTION:
            return core(first), first
        if first.rule in POSTFIX:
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
        call = Node("call", (function, *map(self.tree, taken[0] if taken else ())))
        if last.rule == "raised":
            exponent = last.children[1].rule
            if exponent == "minus" or (taken and exponent != "number"):
                raise Unreadable("that power of a function may be an inverse or an iterate")
            if taken and function.name and not function.name.primes:
                call = Node("no_iterate", (call,))
        value = self._with_postfix(call, last)
        return self._with_postfix(value, taken[1]) if taken else value

    def _operation(self, operator: Operator, rest: list[Node]) -> Node:
        """Take what an operator acts on off the list, and return the two as one node."""
        if operator.word in _MEANS:
            return self._mean(operator, rest)
        if operator.word in FUNCTIONS:
            return self._elementary(operator, rest)
        if operator.word == "int":
            return self._integral(operator, rest)
        if operator.below:
            return Node("ranged", (operator, self._term(rest, inside=operator)))
        if operator.word in ("max", "min") and not operator.above and (taken := self._arguments(rest)):
            return self._with_postfix(self._extreme(operator.word, taken[0]), taken[1])
        raise Unreadable(f"nothing says what the {operator.word} ranges over")

    def _extreme(self, word: str, items: tuple[Node, ...]) -> Node:
        """max(a, b) or max(a_1, …, a_n)."""
        if any(item.rule == "dots" for item in items):
            return self.tree(_dotted(word, list(items)))
        if len(items) == 1:
            raise Unreadable(f"nothing says what the {word} ranges over")
        return Node("function", (word, *map(self.tree, items)))

    def _bare_argument(self, word: str, rest: list[Node]) -> Node:
        """Take the argument of log x or log 2x off the list. In log x y it is ambiguous how far it reaches."""
        written = list(rest)
        operands = [self._operand(rest)]
        if operands[0].rule == "number" and rest and rest[0].rule == "name":
            operands.append(self._operand(rest))
        if _goes_on(rest) and not operator_of(rest[0]):
            raise Unreadable(f"it is ambiguous how far {word} reaches")
        if rest[1:] and rest[0] == _OVER:
            ambiguity.check_bare_argument(word, written[: -len(rest)], rest[1])
        return _product(operands)

    def _elementary(self, operator: Operator, rest: list[Node]) -> Node:
        """A function such as log, perhaps with a base below it or a power above it."""
        if taken := self._arguments(rest):
            ambiguity.check_bracketed_argument(operator.word, taken[1], rest[0] if rest else None)
            argument = self._content(taken[1])
        else:
            argument = self._bare_argument(operator.word, rest)
        value = Node("function", (operator.word, argument))
        if (operator.below and operator.word != "log") or operator.above[:1] in (("-",), ("(",)):
            raise Unreadable(f"we do not read that use of {operator.word}")
        if operator.below:
            value = Node("fraction", (value, Node("function", ("log", self.tree(parse_value(operator.below))))))
        if operator.above:
            value = Node("raised", (value, self.tree(parse_value(operator.above))))
        return self._with_postfix(value, taken[1]) if taken else value

    def _mean(self, operator: Operator, rest: list[Node]) -> Node:
        """A mean, a variance or a covariance. The last two are written out as means."""
        if operator.word == "P":
            raise Unreadable("we read a probability only as P(…), with no index")
        if operator.above:
            raise Unreadable("we do not read a mean that has a superscript")
        kinds = GROUPS if operator.word != "E" else ("brackets", "braces", "curly")
        given: Tokens = ()
        if taken := self._arguments(rest, "conditioned", *kinds):
            inside, written = taken
            if written.rule in POSTFIX and operator.word == "E":
                raise Unreadable("it is ambiguous whether the power is inside the mean, as in E[X]^2")
            if core(written).rule == "conditioned":
                inside, given = inside[:1], core(written).children[1]
            bodies = [self.tree(part) for part in inside]
        else:
            bodies = [self._open_integrand(rest)]
        if len(bodies) != (2 if operator.word == "Cov" else 1):
            raise Unreadable(f"{operator.word} has the wrong number of arguments")
        if operator.word == "E":
            return self._mean_of(bodies[0], operator.below, given)
        deviations = [
            Node("summands", (body, Node("minus", (self._mean_of(body, operator.below, given),)))) for body in bodies
        ]
        square = Node("function", ("scalar", Node("product", (deviations[0], deviations[-1]))))
        value = self._mean_of(square, operator.below, given)
        return self._with_postfix(value, taken[1]) if taken else value

    def _open_integrand(self, rest: list[Node]) -> Node:
        """Without brackets a mean takes each factor up to the next mean, as in E X² E Y²."""

        def goes_on(factors: list[Node]) -> bool:
            return _goes_on(factors) and _word(factors[0]) not in _MEANS and core(factors[0]).rule != "probability"

        if rest and core(rest[0]).rule == "parentheses":
            ambiguity.check_mean_of_parentheses(rest[0], is_followed=goes_on(rest[1:]))
        operands = [self._operand(rest)]
        while goes_on(rest):
            operands.append(self._operand(rest))
        return _product(operands)

    def _mean_of(self, body: Node, index: Tokens, given: Tokens) -> Node:
        """E_{x∼π} and E_π are integrals under the law π. What another index means depends on what it is."""
        if not index:
            return Node("mean", (body, given))
        name = bare(index)
        if given or not (name or binders.drawn(index)):
            raise Unreadable("we do not read the index of that mean")
        if draw := binders.drawn(index):
            return Node("under", (draw.law, draw.variable, body))
        if name and self.roles(name) is Role.LAW:
            return Node("under", (name, None, body))
        return Node("indexed", (Node("mean", (body, ())), index))

    def _integral(self, operator: Operator, rest: list[Node]) -> Node:
        """∫ … dt, ∫ dt/…, ∫ … dπ, ∫ … dπ(x) or ∫ … π(dx)."""
        inner = 0
        for at, factor in enumerate(rest):
            inner += _word(factor) == "int"
            variable, without = _differential(factor)
            if variable and inner:
                inner -= 1
            elif variable:
                body = [*rest[:at], *without]
                del rest[: at + 1]
                if not body and variable.key in ambiguity.free_keys(rest):
                    raise Unreadable("we read an integral only with its differential after the integrand")
                return self._integral_over(operator, body, variable, factor.rule == "parentheses", rest)
        raise Unreadable("an integral lacks its differential")

    def _integral_over(
        self, operator: Operator, body: list[Node], name: Name, in_brackets: bool, rest: list[Node]
    ) -> Node:
        """`name` follows the d. It is the variable of dt and of π(dx), and the law of dπ and of dπ(x)."""
        law: Name | None = None
        variable: Name | None = name
        if in_brackets:
            law = body.pop().name if body else None
        elif self.roles(name) is Role.LAW:
            taken = self._arguments(rest, "parentheses")
            law, variable = name, taken[0][0].name if taken else None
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


def resolved(node: Node, roles: Roles) -> Node:
    """The tree with each function given its arguments, and each operator what it reaches over."""
    return _Reach(roles).tree(node)
