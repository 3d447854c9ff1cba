"""Results that a revision adds. No check was written for them, so each is judged as it reads, under its own label."""

from functools import partial

from checks.claims.registry import CHECKS, Check
from checks.claims.statements import by_statement
from checks.formulas.text import RESULTS
from checks.paper.entries import Paper
from checks.results import Kind, Weight


def checks_of(paper: Paper) -> dict[str, Check]:
    added = (e.name for e in paper.entries.values() if e.kind in RESULTS and e.name not in CHECKS)
    return CHECKS | {name: _added(name) for name in added}


def _added(name: str) -> Check:
    run, said = partial(by_statement, block=name), "It is new in this revision."
    return Check(name, run, said, name, (name,), (), (), (), (), Weight.CONCLUSION, Kind.THEOREM, logical=True)
