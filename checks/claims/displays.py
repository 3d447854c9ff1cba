"""What the checks of printed formulas share."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from checks.formulas.context import Context
from checks.formulas.judge import judge
from checks.formulas.lexer import Unreadable
from checks.manuscript import tokenize_math
from checks.paper.entries import Entry
from checks.results import Result
from theory.logic.proofs import Step
from theory.verdict import Verdict, weakest


def column(*entries: sp.Expr | int) -> sp.Matrix:
    return sp.ImmutableMatrix(entries)


def tex(tokens: tuple[str, ...]) -> str:
    """The tokens as LaTeX, with spaces only where they are needed."""
    spaced = (
        t + " " * (t[-1].isalpha() and t[0] == "\\" and n[:1].isalpha())
        for t, n in zip(tokens, (*tokens[1:], ""), strict=True)
    )
    compact = "".join(spaced)
    return compact if tokenize_math(compact) == tokens else " ".join(tokens)


def by_proof(steps: Iterable[Step], summary: str, scope: str, evidence: Mapping[str, Any] | None = None) -> Result:
    """A proof that does not go through decides nothing."""
    steps = tuple(steps)
    if failed := [step for step in steps if not step.holds]:
        summary = f"Our proof does not go through at: {failed[0].statement}"
    return Result(
        Verdict.UNDETERMINED if failed else Verdict.PROVED,
        summary,
        scope,
        evidence or {},
        tuple(map(str, steps)),
    )


def by_displays(displays: list[Entry], context: Context, derivation: Result) -> Result:
    """The derivation's result, if every display follows from it; else the result on the worst display."""
    if not displays:
        raise Unreadable("it has no display")
    judged = [(entry, judge(entry.formula, context)) for entry in displays]
    verdict = weakest(judgement.verdict for _, judgement in judged)
    steps = (*derivation.steps, *(f"{tex(e.formula)}: {j.reason}." for e, j in judged))
    if verdict.holds:
        order = max(judgement.order for _, judgement in judged)
        evidence = {"printed": [tex(entry.formula) for entry in displays], **derivation.evidence}
        scope = derivation.scope.format(order=order, next=order + 1)
        return Result(derivation.verdict, derivation.summary, scope, evidence, steps)
    entry, judgement = next(pair for pair in judged if pair[1].verdict is verdict)
    evidence = {"printed": [tex(entry.formula)], "derived": judgement.derived, "witness": judgement.witness}
    name = entry.heading if entry.number else "The display"
    if verdict is Verdict.REFUTED:
        summary = f"{name} is wrong: {judgement.reason}; {judgement.witness}."
        return Result(verdict, summary, "the witness", evidence, steps, "Print the derived formula.", place=entry.place)
    summary = f"{name} needs review: {judgement.reason}."
    return Result(verdict, summary, "not decided", evidence, steps, place=entry.place, review=True)
