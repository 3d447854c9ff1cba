"""How a formula uses its names, as far as that can be seen before anything is known of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from checks.reading.formulas import binders
from checks.reading.formulas.declarations import is_opaque, membership
from checks.reading.formulas.lexer import RANGED, Operator
from checks.reading.formulas.names import Name, Tokens, Unreadable, names_in, parts
from checks.reading.formulas.parser import Node, core, descendants, is_formula, parse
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


def _binds(operator: Operator) -> bool:
    """Whether a variable stands below it, as for a sum. An integral's variable stands in its differential."""
    return bool(operator.below) and operator.word in RANGED and operator.word != "int"


def _inner_formulas(node: Node) -> Iterator[Tokens]:
    """The formulas that a node holds as tokens."""
    if node.rule == "operator":
        operator: Operator = node.children[0]
        if draw := binders.drawn(operator.below):
            yield draw.law.tokens
        elif not _binds(operator):
            yield from (operator.below, operator.above)
        elif count := binders.counted(operator):
            yield from (count.low, count.high)
        else:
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
    if len(sides := parts(tokens, r"\in")) == 2 and not is_opaque(sides[1]):
        for fact in membership(("(", *sides[0], ")"), sides[1]).facts:
            yield from (node for inner in formulas_of(fact) for node in _nodes(inner))
        tokens = sides[0]
    for side in parse(tokens).sides:
        for node in descendants(side):
            yield node
            for inner in _inner_formulas(node):
                yield from _nodes(inner) if is_formula(inner) or r"\in" in inner else ()


def _before_parentheses(nodes: list[Node]) -> Iterator[tuple[Name, tuple[Node, ...]]]:
    """Each name that parentheses follow, with what they hold."""
    for node in nodes:
        for first, second in pairwise(node.factors):
            if first.name and core(second).rule == "parentheses":
                yield first.name, core(second).children


def _looks_applied(name: Name, inside: tuple[Node, ...]) -> bool:
    """f(x), f(x, y) and prox(x + y) are values of functions. a(b + c) may be a product."""
    is_word = len(name.stem) > 1 and name.stem.isascii()
    return is_word or len(inside) > 1 or inside[0].rule in ("name", "number")


def _after_nabla(nodes: list[Node]) -> Iterator[Name]:
    for node in nodes:
        for first, second in pairwise(node.factors):
            if first.rule == "operator" and first.children[0].word == "∇" and (name := core(second).name):
                yield name


def _laws(nodes: list[Node], operators: list[Operator]) -> set[str]:
    """The keys of the π of π(dx) and of x ∼ π, and of dπ if it stands nowhere else and no integral has ends."""
    laws = {name.key for name, inside in _before_parentheses(nodes) if inside[0].rule == "differential"}
    laws |= {draw.law.key for operator in operators if (draw := binders.drawn(operator.below))}
    if not any(operator.above for operator in operators):
        differentials = {node.children[0].key for node in nodes if node.rule == "differential"}
        laws |= differentials - {node.name.key for node in nodes if node.name}
    return laws


@lru_cache(maxsize=20_000)
def usage(tokens: Tokens) -> Usage:
    """How a formula uses its names. Raises `Unreadable` if it is no formula."""
    nodes = list(_nodes(tokens))
    operators: list[Operator] = [node.children[0] for node in nodes if node.rule == "operator"]
    ranged = [operator for operator in operators if _binds(operator)]
    counts = [count for operator in ranged if (count := binders.counted(operator))]
    bound = {node.children[0].key for node in nodes if node.rule == "differential"}
    bound |= {name.key for operator in ranged for name in binders.variables_of(operator)}
    bound |= {draw.variable.key for operator in operators if (draw := binders.drawn(operator.below))}
    bracketed = list(_before_parentheses(nodes))
    calls = [(name, inside) for name, inside in bracketed if _looks_applied(name, inside)]
    laws = _laws(nodes, operators)
    return Usage(
        names=tuple(dict.fromkeys(node.children[0] for node in nodes if node.rule in ("name", "differential"))),
        bound=frozenset(bound - laws),
        applied=frozenset(name.key for name in (*(name for name, _ in calls), *_after_nabla(nodes))),
        bracketed=frozenset(name.key for name, _ in bracketed),
        arguments=tuple(dict.fromkeys(part.name for _, inside in calls for part in inside if part.name)),
        counting=frozenset(name.key for count in counts for name in names_in((*count.low, ",", *count.high))),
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
