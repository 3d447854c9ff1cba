"""Ways of writing that two careful readers may take in two ways. Each check raises `Unreadable`, and says why.

They look at factors as the grammar gives them, before `reach` has settled what acts on what.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from checks.reading.formulas import binders
from checks.reading.formulas.lexer import FUNCTIONS, RANGED, Operator
from checks.reading.formulas.names import Name, Unreadable, keys_in
from checks.reading.formulas.parser import Node, core, descendants, operator_of

_QUOTIENTS = ("fraction", "divide")


def bound_keys(node: Node) -> set[str]:
    """The keys of the names that a sum, a supremum, a differential or the like binds."""
    if node.rule == "differential":
        return {node.children[0].key}
    operator = node.children[0] if node.rule == "operator" else None
    if operator and operator.word in RANGED and operator.word != "int" and operator.below:
        with suppress(Unreadable):  # that is reported when the operator is given its meaning
            return {name.key for name in binders.variables_of(operator)}
    return set()


def _mentioned(node: Node) -> set[str]:
    """The keys of the names that this node holds itself, and not through other nodes."""
    keys: set[str] = set()
    for child in node.children:
        if isinstance(child, Name):
            keys |= keys_in(child.tokens)
        elif isinstance(child, Operator):
            keys |= keys_in((*child.below, ",", *child.above))
        elif isinstance(child, tuple):
            keys |= keys_in(child)
    return keys


def free_keys(nodes: Sequence[Node]) -> set[str]:
    """The keys of the names that these nodes mention and do not bind."""
    parts = [part for node in nodes for part in descendants(node)]
    return {key for part in parts for key in _mentioned(part)} - {key for part in parts for key in bound_keys(part)}


def check_summands(summands: Sequence[Node]) -> None:
    """In ∑_i a_i + b_i, the sum must be meant to reach further than it does by rule."""
    for k, summand in enumerate(summands):
        bound = {key for part in descendants(summand) if part.rule == "operator" for key in bound_keys(part)}
        if bound:
            for later in summands[k + 1 :]:
                if escaped := bound & free_keys([later]):
                    raise Unreadable(f"it is ambiguous how far the operator over {min(escaped)} reaches")


def check_lattice(node: Node) -> None:
    """a + b ∧ c may be a + (b ∧ c), and a ∧ b ∨ c may be a ∧ (b ∨ c)."""
    for side in node.children:
        if side.rule in ("summands", "minus", "minimum", "maximum") and side.rule != node.rule:
            raise Unreadable("it is ambiguous how far ∧ or ∨ reaches, as in a + b ∧ c")


def check_group(group: Node) -> None:
    """Brackets that a formula does not need may mean something: [n/2] is an integer part, and {x} a fractional one."""
    inside = group.children[0]
    is_needless = inside.rule in ("name", "root", *_QUOTIENTS)
    if group.rule in ("brackets", "curly") and is_needless:
        raise Unreadable("[x] and {x} may be the integer part and the fractional part of x")


def check_fraction(fraction: Node) -> None:
    """A fraction such as df/dx is a derivative, and no quotient of products."""
    above, below = (side.factors for side in fraction.children)
    starts = (core(above[0]).name, core(below[0]).name)
    if below[1:] and all(name and name.key == "d" for name in starts):
        raise Unreadable("we do not read a derivative that is written as d/dx")


def check_neighbours(factors: Sequence[Node]) -> None:
    """Factors that may be one thing: the number 1 000, the mixed number 2½, or the nested bars of |2|x| − 1|."""
    for first, second in pairwise(factors):
        is_numeral = second.rule == "fraction" and all(part.rule == "number" for part in second.children)
        if first.rule == "number" and (second.rule == "number" or is_numeral):
            raise Unreadable("two numbers stand side by side, as in 1 000 or in a mixed number")
    sizes = [k for k, factor in enumerate(factors) if core(factor).rule == "size"]
    for left, right in pairwise(sizes):
        between = factors[left + 1 : right]
        is_same_bar = factors[left].children[0] == core(factors[right]).children[0]
        is_plain = all(core(factor).rule in ("name", "number", "parentheses") for factor in between)
        if between and is_plain and is_same_bar and not factors[left].children[2]:
            raise Unreadable("it is ambiguous which bars go together, as in |a|b|c|")


def check_reach(operator: Operator, last: Sequence[Node]) -> None:
    """In ∏_i a_i b, the last factor may be inside the product or after it. `last` is that factor as written.

    For a sum or a limit it makes no difference, and for a supremum none if the factor cannot be negative.
    """
    if operator.word in ("sum", "lim") or bound_keys(Node("operator", (operator,))) & free_keys(last):
        return
    is_nonnegative = core(last[0]).rule in ("number", "size", "root")
    if operator.word == "prod" or operator.word.startswith("arg") or not is_nonnegative:
        raise Unreadable(f"it is ambiguous whether the last factor is inside the {operator.word}")


def check_bare_argument(word: str, argument: Sequence[Node], divisor: Node) -> None:
    """log 1/δ and sin x/2 may take the whole quotient. In log n/n and log a/log b, nobody would mean that."""
    operator = operator_of(divisor)
    is_another_function = operator is not None and operator.word in FUNCTIONS
    if not is_another_function and not free_keys(argument) & free_keys([divisor]):
        raise Unreadable(f"it is ambiguous whether {word} takes the whole quotient, as in log 1/δ")


def check_bracketed_argument(word: str, written: Node, following: Node | None) -> None:
    """log(1 + x)^n and log(x + 1)(x + 2) may take more than their first brackets."""
    inside = core(written).children[0]
    if word == "exp" or inside.rule in ("name", "number"):
        return
    is_raised = written != core(written) and (word in ("log", "tr", "det") or written.rule == "factorial")
    is_followed = inside.rule == "summands" and following is not None and core(following).rule == "parentheses"
    if is_raised or is_followed:
        raise Unreadable(f"it is ambiguous how far {word} reaches, as in log(1 + x)^n")


def check_mean_of_parentheses(written: Node, *, is_followed: bool) -> None:
    """E(X)² and E(|X|^p)^{1/p} may be powers of the mean. The parentheses of E(X − μ)² are those of its sum."""
    inside = core(written).children[0]
    has_a_sum = inside.rule in ("summands", "fraction") or any(
        operator.word in ("sum", "int") for factor in inside.factors if (operator := operator_of(factor))
    )
    exponent = list(descendants(written.children[1])) if written.rule == "raised" else []
    is_root = any(part.rule in _QUOTIENTS for part in exponent)
    if is_root or (not has_a_sum and (is_followed or written != core(written))):
        raise Unreadable("it is ambiguous what the mean is taken of, as in E(X)^2")


def check_pointless_function(operand: Node, following: Node) -> None:
    """(f + g)(x) and fg(x) are values at x, and no products with a function that is taken anywhere."""
    calls = [part for part in descendants(operand) if part.rule == "call"]
    has_a_point = any(part.rule in ("under", "integral") for part in descendants(operand))
    if has_a_point or not any(len(call.children) == 1 for call in calls):
        return
    is_point = core(following).name is not None
    is_value = following.rule == "call" and len(following.children) > 1
    if is_point or is_value:
        raise Unreadable("it is ambiguous where a function is taken, as in (f + g)(x)")
