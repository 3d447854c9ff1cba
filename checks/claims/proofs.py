"""The printed proofs, line by line. A wrong line does not refute the result."""

from dataclasses import replace

from checks.claims.deciding import is_contradictory, outcomes, tex, text_of
from checks.claims.statements import as_result, displays_of, failure
from checks.formulas.proofs import at_line, with_definitions
from checks.formulas.scope import Passage
from checks.formulas.sentences import Clause, Role
from checks.formulas.text import Text
from checks.paper.entries import Paper
from checks.referee.outcomes import Outcome
from checks.results import Result
from theory.verdict import Verdict


def _line(text: Text, proof: Passage, claim: Clause) -> Outcome:
    """A case is used only if the line needs it, and never one that cannot happen."""
    found = None
    for passage, is_open in at_line(proof, claim):
        if found and is_contradictory(text, passage, claim):
            continue
        (outcome,) = outcomes(text, passage, claim)
        if outcome.verdict.holds:
            reason = "it holds in the last case, which the words may have closed"
            return outcome if is_open else Outcome(Verdict.UNDETERMINED, reason)
        found = outcome if outcome.read or not found else replace(outcome, read=found.read)
    assert found
    return found


def by_lines(paper: Paper, block: str) -> Result:
    text = text_of(paper)
    proof = with_definitions(text, next((p for p in text.passages if p.name == block), Passage(block, "proof", "", ())))
    judged = [(claim, _line(text, proof, claim)) for claim in proof.clauses if claim.role is Role.CLAIM]
    displays, lines = displays_of(judged), [entry.name for entry in paper.displays(block)]
    checked = {d.name for d in displays if d.verdict and (d.verdict is not Verdict.UNDETERMINED or d.role != "claim")}
    left = [
        f"({paper[name].number})" if paper[name].number else f"line {n}"
        for n, name in enumerate(lines, 1)
        if name not in checked
    ]
    open_lines = tuple(tex(claim.tokens) for claim, found in judged if not found.verdict.holds)
    if len(left) == len(lines) and not any(found.read for _, found in judged):
        summary, evidence = (
            f"We read none of its {len(lines)} displayed lines." if lines else "We read none of its formulas.",
            {"lines": len(lines), "not checked": left},
        )
        return Result(Verdict.UNDETERMINED, summary, "not read", evidence, displays=displays, open_lines=open_lines)
    count = (
        f"{len(lines) - len(left)} of its {len(lines)} displayed lines are checked"
        + f"; not {', '.join(left)}" * bool(left)
        if lines
        else f"{sum(found.read for _, found in judged)} of the {len(judged)} formulas in its text are checked"
    )
    evidence = {"lines": len(lines), "not checked": left}
    scope = "each line follows from the result's hypotheses and the open case; the words between are not checked"
    if any(found.verdict is Verdict.REFUTED for _, found in judged):
        result = failure(paper, block, judged)
        summary = f"{result.summary} That is a slip in the proof, and says nothing against the result. {count}."
        return replace(result, summary=summary, evidence={**result.evidence, **evidence}, displays=displays)
    if left or not all(found.verdict.holds for _, found in judged):
        reasons = tuple(f"{tex(claim.tokens)}: {found.reason}." for claim, found in judged if not found.verdict.holds)
        return Result(
            Verdict.UNDETERMINED,
            f"{count}.",
            scope,
            evidence,
            reasons,
            review=any(o.read and not o.verdict.holds for _, o in judged),
            displays=displays,
            open_lines=open_lines,
        )
    result = as_result([found for _, found in judged], f"{count}, and each holds.", scope, evidence)
    brief = {key: value for key, value in result.evidence.items() if key != "constants"}
    return replace(result, evidence=brief, displays=displays)
