"""Number the rows of a display, and join those that make up one formula."""

from collections.abc import Sequence
from dataclasses import dataclass

from checks.manuscript.counters import Counters
from checks.manuscript.formula import normalise
from checks.manuscript.nodes import BLANK, Cursor, Node, descend, split
from checks.manuscript.vocabulary import MULTI_ROW, commands

_RELATIONS = {"=", "<", ">", ":="} | commands("""le ge ne approx sim simeq equiv propto lesssim gtrsim ll gg
    asymp in subset subseteq to longrightarrow xrightarrow Rightarrow Longrightarrow implies iff overset
    stackrel triangleq eqqcolon preceq succeq mapsto leftarrow gets""")
_OPERATORS = {"+", "-", "/"} | commands("times cdot pm")


@dataclass
class Formula:
    nodes: list[Node]
    number: str
    labels: list[tuple[Node, str]]  # each with the number of its own row, or "" if there is none
    preceded_by: list[Node]  # the prose of an \intertext


def formulas(display: Node, counters: Counters) -> list[Formula]:
    name, body = display.environment, list(display.body or ())
    automatic = not name.endswith("*")
    result: list[Formula] = []
    waiting: list[Node] = []  # the label of an unnumbered row goes to the next numbered one
    for row in split(body, r"\\") if name.rstrip("*") in MULTI_ROW else [body]:
        number = _number(row, automatic, counters)
        prose = [node for text in (r"\intertext", r"\shortintertext") for node in _argument(row, text) or ()]
        if result and ((automatic and not result[-1].number) or _continues(result[-1].nodes, row)):
            result[-1].nodes += row
            result[-1].number = result[-1].number or number
            result[-1].preceded_by += prose
        else:
            result.append(Formula(list(row), number, [], prose))
        waiting += [node for node in descend(row) if node.label]
        if number or not automatic:
            result[-1].labels += [(label, number) for label in waiting]
            waiting = []
    result[-1].labels += [(label, "") for label in waiting]
    return result


def _number(row: list[Node], automatic: bool, counters: Counters) -> str:
    cursor = Cursor(row)
    row[:] = [node for node in cursor if not counters.run(node, cursor)]  # \stepcounter before a \tag
    if (tag := _argument(row, r"\tag")) is not None:
        return counters.render(tag)
    if automatic and not any(node.text in (r"\notag", r"\nonumber") for node in descend(row)):
        return counters.step("equation")
    return ""


def _argument(row: Sequence[Node], command: str) -> Sequence[Node] | None:
    """The argument of `command`, wherever it is in the row."""
    cursor = Cursor(list(descend(row)))
    for node in cursor:
        if node.text == command:
            cursor.accept("*", node)
            return cursor.argument(node)
    return None


def _continues(earlier: Sequence[Node], row: Sequence[Node]) -> bool:
    before, after = ([token.text for token in normalise(nodes)] for nodes in (earlier, row))
    if not (_states_relation(before) and _states_relation(after)):
        return True
    if after[0] == "-":  # a sign, unless the row has no left-hand side
        return next(node.text for node in row if node.text not in BLANK and not node.label) == "&"
    return not (_RELATIONS | _OPERATORS).isdisjoint((before[-1], after[0]))


def _states_relation(tokens: Sequence[str]) -> bool:
    """Whether there is a relation outside braces: the one in a limit of summation does not count."""
    depth = 0
    for token in tokens:
        depth += (token in ("{", r"\{")) - (token in ("}", r"\}"))
        if depth == 0 and token in _RELATIONS:
            return True
    return False
