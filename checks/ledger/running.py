"""Run checks: from the cache where it can, and else in parallel."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from checks import cache
from checks.claims import checks_of
from checks.claims.registry import Check
from checks.evidence import with_expressions
from checks.formulas.lexer import Unreadable
from checks.ledger.workers import in_parallel
from checks.manuscript import Place
from checks.paper.entries import Paper
from checks.results import Evidence, Kind, Result, as_evidence
from numerics.chains.simulation import Progress
from theory.errors import InputError, Undecided
from theory.verdict import Verdict

_LONG = 6  # modules
_STORED = (Result, Evidence)


def run_check(check: Check, paper: Paper, *, full: bool = False) -> list[Result]:
    """What cannot be read or decided is `undetermined`. Any other exception is a bug, and is raised."""
    try:
        found = check.run(check.view(paper), **({"full": full} if check.simulates else {}))
        return [replace(r, evidence=as_evidence(r.evidence)) for r in ([found] if isinstance(found, Result) else found)]
    except (Unreadable, InputError) as why:
        return [Result(Verdict.UNDETERMINED, f"It needs review: {why}.", "not read", review=True)]
    except Undecided as why:
        return [Result(Verdict.UNDETERMINED, f"Not decided: {why}.", "not decided")]


def portable(paper: Paper) -> Paper:
    """With names for line numbers and display numbers, so that moving a statement does not change its key."""
    entries = {}
    for name, entry in paper.entries.items():
        table = entry.table and replace(
            entry.table, rows=tuple(tuple(replace(c, place=Place(name, 0)) for c in row) for row in entry.table.rows)
        )
        entries[name] = replace(
            entry, place=Place(name, 0), unread=(), number=entry.number and f"⟦{name}⟧", table=table
        )
    return replace(paper, entries=entries)


def _located(result: Result, paper: Paper) -> Result:
    def numbered(text: str) -> str:
        return re.sub("⟦(.*?)⟧", lambda m: paper[m[1]].number if m[1] in paper.entries else m[0], text)

    place = result.place and paper[result.place.file].place
    if place and result.place:
        place = replace(place, line=place.line + result.place.line)
    if cell := next((c for c in result.cells if c.verdict is result.verdict and not c.verdict.holds), None):
        place = paper.place_of(cell)
    evidence = {
        k: [*map(numbered, v)] if k in ("hypotheses used", "not checked") else v for k, v in result.evidence.items()
    }
    summary, scope, *steps = map(numbered, (result.summary, result.scope, *result.steps))
    return replace(
        result,
        place=place,
        summary=summary,
        scope=scope,
        steps=tuple(steps),
        evidence=with_expressions(evidence),
        displays=tuple(replace(d, reason=numbered(d.reason)) for d in result.displays),
    )


_Task = tuple[str, Paper, bool]


def _may_be_stored(results: object) -> bool:
    """What is proved is proved in each run, so that the checker sees its proof again."""
    return (
        isinstance(results, list)
        and {*map(type, results)} == {Result}
        and not any(part.verdict is Verdict.PROVED for result in results for part in (result, *result.displays))
    )


def _compute(tasks: Sequence[_Task]) -> dict[str, list[Result]]:
    done = {}
    for task in tasks:
        id, paper, full = task
        found = run_check(check := checks_of(paper)[id], paper, full=full)
        done[id] = cache.store(task, found, _STORED) if not check.logical and _may_be_stored(found) else found
    return done


def _compute_all(tasks: Sequence[_Task], checks: Mapping[str, Check]) -> Iterator[dict[str, list[Result]]]:
    """Tables come first, since what the text says of them uses their solves. The short proofs come last."""
    numerical = sorted(
        (t for t in tasks if not checks[t[0]].logical), key=lambda t: checks[t[0]].kind is not Kind.TABLE
    )
    groups = defaultdict(list)
    for task in (*numerical, *(t for t in reversed(tasks) if checks[t[0]].logical)):
        groups[checks[task[0]].group].append(task)
    # After an edit each logical check runs, but finds most of its statements decided.
    long = len({checks[id].module for id, *_ in numerical}) >= _LONG or any(full for *_, full in tasks)
    return in_parallel([partial(_compute, group) for group in groups.values()], long=long)


def run_checks(
    checks: Sequence[Check], paper: Paper, *, full: bool = False, progress: Progress | None = None
) -> dict[str, list[Result]]:
    whole = portable(paper)
    tasks = [(c.id, c.view(whole), full and c.simulates) for c in checks]
    stored = {c.id: cache.load(task, _STORED) for c, task in zip(checks, tasks, strict=True) if not c.logical}
    done = {id: results for id, results in stored.items() if _may_be_stored(results)}
    for found in _compute_all([task for task in tasks if task[0] not in done], {c.id: c for c in checks}):
        done |= found
        if progress:
            progress(len(done), len(checks))
    return {c.id: [_located(result, paper) for result in done[c.id]] for c in checks}
