"""What stands below and above a sum, a supremum or a limit, and the rows of a formula with cases."""

from dataclasses import dataclass

from checks.reading.formulas.declarations import Declaration, declaration
from checks.reading.formulas.lexer import Operator, has_relation
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, names_in, parts

_CONDITION_WORDS = (r"\mathrm{if}", r"\mathrm{for}", r"\mathrm{when}", r"\mathrm{, if}")
_OTHERWISE = ((r"\mathrm{otherwise}",), (r"\mathrm{else}",), (r"\mathrm{otherwise.}",), (r"\mathrm{o.w.}",))
_CHANCE_WORDS = (r"\mathrm{with probability}", r"\mathrm{w.p.}")


@dataclass(frozen=True)
class Counted:
    """The integers from `low` to `high`."""

    variables: tuple[Name, ...]
    low: Tokens
    high: Tokens


def counted(operator: Operator) -> Counted | None:
    """The range of i = 1 to n, 1 ≤ i ≤ n, 0 ≤ i < n or i ≥ 1."""
    below, above = operator.below, operator.above
    if len(sides := parts(below, "=")) == 2 and above and all(names := [bare(part) for part in parts(sides[0])]):
        return Counted(tuple(filter(None, names)), sides[1], above)
    if above or operator.word not in ("sum", "prod"):
        return None
    if len(sides := parts(below, r"\ge")) == 2 and (name := bare(sides[0])):
        return Counted((name,), sides[1], (r"\infty",))
    low, *rest = parts(below, r"\le")
    if len(rest) == 2 and (name := bare(rest[0])):
        return Counted((name,), low, rest[1])
    if len(rest) == 1 and len(sides := parts(rest[0], "<")) == 2 and (name := bare(sides[0])):
        return Counted((name,), low, (*sides[1], "-", "1"))
    return None


def ranging(operator: Operator) -> Declaration:
    """The variable of a supremum, a maximum or a limit, with what is said of it."""
    first, *conditions = parts(operator.below, ":", r"\mid")
    over = declaration(first)
    if over is None and len(variables := names_in(parts(first, r"\le", "<", "=")[0])) == 1:  # as in ‖x‖ ≤ 1
        over = Declaration(variables, facts=(first,))
    if over is None or operator.word in ("sum", "prod") or operator.above:
        raise Unreadable(f"we do not read what the {operator.word} ranges over")
    if len(sides := parts(first, r"\ne")) == 2 and all(map(bare, sides)):
        raise Unreadable(f"it is ambiguous whether the {operator.word} is over one variable or both, as for x ≠ y")
    if over.limit[-4:] in (("^", "{", "+", "}"), ("_", "{", "+", "}")):  # from above, and no positive part
        return Declaration(over.names, over.symbol, limit=(r"\downarrow", *over.limit[1:-4]))
    more = tuple(piece for condition in conditions for piece in parts(condition))
    return Declaration(over.names, over.symbol, (*over.facts, *more), limit=over.limit)


def variables_of(operator: Operator) -> tuple[Name, ...]:
    """The variables that a sum, a supremum or the like binds."""
    count = counted(operator)
    return count.variables if count else ranging(operator).names


@dataclass(frozen=True)
class Draw:
    variable: Name
    law: Name


def drawn(index: Tokens) -> Draw | None:
    """The x ∼ π below a mean."""
    match [bare(side) for side in parts(index, r"\sim")]:
        case [Name() as variable, Name() as law]:
            return Draw(variable, law)
    return None


@dataclass(frozen=True)
class Case:
    value: Tokens
    condition: Tokens  # empty for "otherwise"
    is_chance: bool = False  # the condition is the probability of this value


def cases(rows: Tokens) -> list[Case]:
    """The rows of a formula with cases."""
    read = []
    for row in parts(rows, "\\\\"):
        value, *rest = (tuple(_without_punctuation(cell)) for cell in parts(row, "&"))
        condition = tuple(token for cell in rest for token in cell)
        if condition in _OTHERWISE:
            read.append(Case(value, ()))
        elif condition[:1] and condition[0] in _CHANCE_WORDS:
            read.append(Case(value, condition[1:], is_chance=True))
        elif has_relation(condition):
            read.append(Case(value, condition[1:] if condition[0] in _CONDITION_WORDS else condition))
        else:
            raise Unreadable("we do not read the condition of a case")
    return read


def _without_punctuation(cell: Tokens) -> Tokens:
    return cell[:-1] if cell[-1:] in ((",",), (";",), (".",)) else cell
