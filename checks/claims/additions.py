"""Checks that are found in the manuscript: of each proof, and of each result that a revision adds."""

from collections.abc import Iterator
from functools import partial

from checks.claims.proofs import by_lines
from checks.claims.registry import CHECKS, Check
from checks.claims.statements import by_statement
from checks.formulas.sentences import Role
from checks.formulas.text import RESULTS
from checks.paper.entries import Paper
from checks.results import Kind, Weight


def _found(paper: Paper) -> Iterator[Check]:
    displayed = {entry.parent for entry in paper.entries.values() if entry.kind == "equation"}
    for name, entry in paper.entries.items():
        if entry.kind in RESULTS and name not in CHECKS:
            run, said = partial(by_statement, block=name), "It is new in this revision."
            yield Check(name, run, said, name, (name,), logical=True)
        elif entry.kind == "proof" and (name in displayed or any(c.role is Role.CLAIM for c in entry.clauses)):
            result, run, said = (
                name.removeprefix("proof:"),
                partial(by_lines, block=name),
                "Each line of the proof is true.",
            )
            anchor = result if result in paper.entries else name
            yield Check(
                f"{result}/proof", run, said, anchor, (name,), weight=Weight.WORDING, kind=Kind.PROOF, logical=True
            )


def checks_of(paper: Paper) -> dict[str, Check]:
    return CHECKS | {check.id: check for check in _found(paper)}
