"""Run checks: from the cache where it can, and else in parallel."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from checks import cache
from checks.claims import checks_of
from checks.claims.registry import Check
from checks.formulas.lexer import Unreadable
from checks.manuscript import Place
from checks.paper.entries import Paper
from checks.results import Result
from numerics.chains.simulation import Progress
from theory.errors import InputError, Undecided
from theory.verdict import Verdict

_WORTH_WORKERS = 6  # modules; a worker takes seconds to start


def run_check(check: Check, paper: Paper, *, full: bool = False) -> list[Result]:
    """What cannot be read or decided is `undetermined`. Any other exception is a bug, and is raised."""
    try:
        found = check.run(check.view(paper), **({"full": full} if check.simulates else {}))
        return [found] if isinstance(found, Result) else list(found)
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
        evidence=evidence,
        displays=tuple(replace(d, reason=numbered(d.reason)) for d in result.displays),
    )


_Task = tuple[str, Paper, bool]


def _compute(tasks: Sequence[_Task]) -> dict[str, list[Result]]:
    done = {}
    for task in tasks:
        id, paper, full = task
        done[id] = run_check(checks_of(paper)[id], paper, full=full)
        cache.store(task, done[id])
    return done


def _compute_all(tasks: Sequence[_Task]) -> Iterator[dict[str, list[Result]]]:
    """The checks of one module share their solves, so they go to one worker."""
    checks = {id: checks_of(paper)[id] for id, paper, _ in tasks}
    groups = [list(group) for _, group in groupby(tasks, lambda task: checks[task[0]].module)]
    # After an edit each logical check runs, but finds most of its statements decided.
    if len({c.module for c in checks.values() if not c.logical}) < _WORTH_WORKERS and not any(
        full for *_, full in tasks
    ):
        yield from map(_compute, groups)
    else:
        from joblib import Parallel, cpu_count, delayed

        workers = Parallel(n_jobs=min(len(groups), cpu_count()), return_as="generator_unordered", batch_size=1)
        yield from workers(delayed(_compute)(group) for group in reversed(groups))  # the experiments take longest


def run_checks(
    checks: Sequence[Check], paper: Paper, *, full: bool = False, progress: Progress | None = None
) -> dict[str, list[Result]]:
    tasks = [(c.id, portable(c.view(paper)), full and c.simulates) for c in checks]
    done = {task[0]: cache.load(task) for task in tasks}
    missing = [task for task in tasks if done[task[0]] is None]
    for found in _compute_all(missing):
        done |= found
        if progress:
            progress(sum(results is not None for results in done.values()), len(done))
    return {id: [_located(result, paper) for result in results] for id, results in done.items()}
