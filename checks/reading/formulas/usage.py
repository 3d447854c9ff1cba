"""How a formula uses its names, as far as that can be seen before anything is known of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from checks.reading.formulas import binders
from checks.reading.formulas.declarations import membership
from checks.reading.formulas.lexer import FUNCTIONS, Operator
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, names_in, parts
from checks.reading.formulas.parser import Node, is_formula, parse
from checks.reading.formulas.reach import core, descendants
from checks.reading.formulas.symbols import formulas_of


@dataclass(frozen=True)
class Usage:
    names: tuple[Name, ...]  # outside indices
    bound: frozenset[str]  # the keys of the variables of its sums, suprema and integrals
    applied: frozenset[str]  # names that look like functions: f in f(x), f(x, y) and ∇f
    bracketed: frozenset[str]  # names that stand before any brackets
    arguments: tuple[Name, ...]  # names that are a whole argument of such a function
    counting: frozenset[str]  # names in the ends of a sum or a product
    laws: frozenset[str]  # names that stand as in π(dx), or only as in ∫f dπ


def _inner_formulas(node: Node) -> Iterator[Tokens]:
    """The formulas that a node holds as tokens."""
    if node.rule == "operator":
        operator: Operator = node.children[0]
        if operator.word in ("int", "E", "∇", "Var", *FUNCTIONS):
            yield from (operator.below, operator.above)
        elif count := binders.counted(operator) if operator.below else None:
            yield from (count.low, count.high)
        elif operator.below:
            over = binders.ranging(operator)
            yield from (*(tokens for fact in over.facts for tokens in formulas_of(fact)), over.limit[1:])
    elif node.rule in ("indicator", "conditioned"):
        yield from parts(node.children[-1], ",", r"\mathrm{and}")
    elif node.rule == "cases":
        yield from (tokens for case in binders.cases(node.children[0]) for tokens in (case.value, case.condition))
    elif node.rule == "size" and node.children[2] not in (("F",), (r"\mathrm{op}",), (r"\mathrm{F}",), ("o", "p")):
        yield node.children[2]


def _nodes(tokens: Tokens) -> Iterator[Node]:
    """Every node of a formula, and of the formulas inside it."""
    if len(sides := parts(tokens, r"\in")) == 2 and not bare(sides[1]):
        for fact in membership(("(", *sides[0], ")"), sides[1]).facts:
            yield from (node for inner in formulas_of(fact) for node in _nodes(inner))
        tokens = sides[0]
    for side in parse(tokens).sides:
        for node in descendants(side):
            yield node
            for inner in _inner_formulas(node):
                yield from _nodes(inner) if is_formula(inner) or r"\in" in inner else ()


@lru_cache(maxsize=20_000)
def usage(tokens: Tokens) -> Usage:
    """Raises `Unreadable` if it is no formula."""
    names: list[Name] = []
    arguments: list[Name] = []
    bound, applied, bracketed, counting, laws = set(), set(), set(), set(), set()
    for node in _nodes(tokens):
        if node.rule in ("name", "differential"):
            names.append(node.children[0])
            bound |= {node.children[0].key} if node.rule == "differential" else set()
        elif (
            node.rule == "operator"
            and node.children[0].below
            and node.children[0].word not in ("int", "E", "∇", "Var", *FUNCTIONS)
        ):
            bound |= {name.key for name in binders.variables_of(node.children[0])}
            if count := binders.counted(node.children[0]):
                counting |= {name.key for name in names_in((*count.low, ",", *count.high))}
        for first, second in zip(node.factors, map(core, node.factors[1:]), strict=False):
            if first.rule == "operator" and first.children[0].word == "∇" and second.name:
                applied.add(second.name.key)
            elif first.name and second.rule == "parentheses":
                bracketed.add(first.name.key)
                if second.children[0].rule == "differential":
                    laws.add(first.name.key)
                elif second.children[1:] or second.children[0].rule in ("name", "number"):
                    applied.add(first.name.key)
                    arguments += filter(None, (child.name for child in second.children))
    has_ends = any(node.rule == "operator" and node.children[0].above for node in _nodes(tokens))
    plain = {node.name.key for node in _nodes(tokens) if node.name}
    laws |= set() if has_ends else {n.children[0].key for n in _nodes(tokens) if n.rule == "differential"} - plain
    bound -= laws
    return Usage(
        names=tuple(dict.fromkeys(names)),
        bound=frozenset(bound),
        applied=frozenset(applied),
        bracketed=frozenset(bracketed),
        arguments=tuple(dict.fromkeys(arguments)),
        counting=frozenset(counting),
        laws=frozenset(laws),
    )


def points_in(tokens: Tokens) -> list[Name]:
    """The plain letters at which a formula takes a function."""
    try:
        used = usage(tokens)
    except Unreadable:
        return []
    return [name for name in used.arguments if name.is_plain and name.key not in used.bound | used.applied]


def counters_in(tokens: Tokens) -> list[Name]:
    """The letters that count in a formula, as k does in a_{k+1} ≤ a_k."""
    try:
        used = usage(tokens)
    except Unreadable:
        return []
    shifted = (name.index for name in used.names if {"+", "-"} & {*name.index})
    return list(dict.fromkeys(name for index in shifted for name in names_in(index) if name.key not in used.bound))
