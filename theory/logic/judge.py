"""Decide a statement: by a proof that the checker accepts, or by a witness that has been replayed."""

from collections.abc import Sequence
from contextlib import suppress

from theory.errors import Undecided
from theory.logic.checker import Theorem
from theory.logic.search.prover import BUDGET, NeverAssumed, Outline, prove
from theory.logic.statements import Statement
from theory.logic.witnesses.hunt import hunt
from theory.logic.witnesses.replay import Witness


def judge(statement: Statement, outlines: Sequence[Outline] = ()) -> Theorem | Witness:
    """Raises `Undecided` with the reason if there is neither. Nothing is proved before a falsifier has tried it."""
    if early := hunt(statement, models=10, paths=20):
        with suppress(Undecided):
            prove(statement, outlines, BUDGET // 15)
            raise ArithmeticError(f"the checker accepted a proof of a statement that fails for {early}")
        return early
    try:
        return prove(statement, outlines, BUDGET // 3)
    except Undecided as why:
        if found := hunt(statement):
            return found
        if isinstance(why, NeverAssumed):
            raise
    try:
        return prove(statement, outlines)
    except Undecided as why:
        raise Undecided(f"{why}, and we found no counterexample") from None
