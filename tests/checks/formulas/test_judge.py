"""Judging a display by its meaning."""

from checks.formulas.context import Context
from checks.formulas.equations import judge_expansion
from checks.formulas.parser import BigO, LittleO
from theory.logic.instances import Instance
from theory.model.symbols import ETA


def test_little_o_is_stricter_than_big_o():
    context = Context({}, [Instance({})], small=ETA)
    verdicts = [judge_expansion(1 + ETA, 1 + o(ETA), context).verdict for o in (BigO, LittleO)]
    assert verdicts == ["proved", "refuted"]
