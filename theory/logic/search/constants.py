"""Which way a statement's constants should be pushed, to make it as true as it can be."""

from theory.logic import terms as tm
from theory.logic.search.context import EXPONENT, LARGE, RANGE, SMALL
from theory.logic.search.monomials import coefficient, powers
from theory.logic.statements import Constant, Statement
from theory.logic.terms import Atom, Term


def _ranges(statement: Statement, a: Atom) -> list[Term]:
    return [h.relation.term for h in statement.hypotheses if a in h.relation.free and h.relation.is_inequality]


def _is_exponent(statement: Statement, a: Atom) -> bool:
    return any(b.op == tm.POWER and a in b.args[1].free for c in statement.conclusions for b in tm.within(c.term))


def is_pushed_up(statement: Statement, constant: Constant) -> bool:
    """So that a range in which it stands shrinks, or else so that the conclusions gain."""
    a = constant.variable
    ranges, goals = _ranges(statement, a), [c.term for c in statement.conclusions if c.is_inequality and c.free != {a}]
    parts = [part for t in [-t for t in ranges] or goals for part in t if a.term in powers(part)]
    ways = {coefficient(part) * (powers(part)[a.term].number or 0) > 0 for part in parts}
    return _is_exponent(statement, a) or (
        ways.pop() if len(ways) == 1 and (constant.either_way or ranges) else constant.large
    )


def role_of(statement: Statement, constant: Constant) -> int:
    if _is_exponent(statement, constant.variable):
        return EXPONENT
    return RANGE if _ranges(statement, constant.variable) else LARGE if is_pushed_up(statement, constant) else SMALL
