"""Each claim's verdict on a revision: what rewording withholds, what the author's word restores, and what caps it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from checks.claims import CHECKS, checks_of
from checks.claims.registry import Check
from checks.ledger.running import run_checks
from checks.paper.entries import Paper
from checks.paper.record import published
from checks.results import Result
from checks.revision.fallback import with_published_words
from checks.revision.reading import Revision
from checks.revision.wording import is_lightly_reworded, is_withdrawn, may_be_narrowed, only_words_differ, reworded
from numerics.chains.simulation import Progress
from theory.verdict import Verdict, weakest


def _with_dependencies(checks: Iterable[Check]) -> dict[str, Check]:
    """Each check comes after those that it rests on."""
    ordered: dict[str, Check] = {}
    for check in checks:
        ordered |= _with_dependencies(CHECKS[id] for id in check.rests_on) | {check.id: check}
    return ordered


def _named(check: Check, result: Result, paper: Paper) -> Result:
    anchor = paper.entries.get(check.anchor) or published()[check.anchor]
    return replace(
        result,
        id="/".join(filter(None, (check.id, result.facet))),
        number=anchor.number,
        heading=anchor.heading,
        statement=check.statement,
        rests_on=check.rests_on,
        weight=check.weight,
        kind=check.kind,
        place=next((p for p in (result.place, anchor.place) if p and p.line), None),
    )


def headings(names: Iterable[str], paper: Paper) -> str:
    entries = (paper.entries.get(name) or published().entries.get(name) for name in names)
    shown = (
        e.heading
        if e and e.number
        else f"the text of {paper[e.parent or ''].heading}"
        if e and e.parent in paper.entries
        else "a passage"
        for e in entries
    )
    return " and ".join(dict.fromkeys(shown))


def _withheld(result: Result, names: Sequence[str], paper: Paper) -> Result:
    """The check's hypotheses are not the manuscript's, so neither is its verdict. A wrong cell stays wrong."""
    shown = headings(names, paper)
    if result.verdict is Verdict.REFUTED and (result.cells or "printed" in result.evidence):
        return replace(result, scope=f"{result.scope}; with {shown} as published")
    summary = f"It needs review: our check was written for the published wording of {shown}."
    if result.verdict is Verdict.REFUTED:
        summary += f" With that wording: {result.summary}"
    return Result(
        Verdict.UNDETERMINED,
        summary,
        "not decided",
        facet=result.facet,
        place=result.place,
        review=True,
        waits_for=(*names,),
    )


def _on_word(result: Result, names: Sequence[str], paper: Paper) -> Result:
    said = f"the author's word that {headings(names, paper)} means what was published"
    return replace(result, scope=f"{result.scope}; rests on {said}", vouched=(*names,)) if names else result


def _against_wording(check: Check, result: Result, revision: Revision, same: Collection[str]) -> Result:
    names = list(dict.fromkeys(reworded(check, revision.version)))
    # An author who rewrites a passage with a refuted sentence in it has more likely mended it than not.
    mended = result.verdict is Verdict.REFUTED and not result.cells
    left = [n for n in names if n not in same or (mended and not is_lightly_reworded(n, revision.version))]
    return _withheld(result, left, revision.paper) if left else _on_word(result, names, revision.paper)


def _with_unread_words(
    done: dict[str, list[Result]], checks: Mapping[str, Check], revision: Revision, same: Collection[str]
) -> None:
    """Where a sentence has become unreadable, its formulas are judged with the published words.

    A refutation then stands. A proof does only if the author has vouched for those words.
    """
    paper = revision.paper
    names = [
        name for name in paper.entries if only_words_differ(name, revision.version) and paper[name].kind != "experiment"
    ]
    names = [name for name in names if with_published_words(paper, [name])[name] is not paper[name]]
    names = [name for name in names if name in same or not may_be_narrowed(name, revision.version)]
    for blocks in filter(None, ([name for name in names if name in same], names)):
        waiting = [
            checks[id] for id, found in done.items() if checks[id].logical and found[0].verdict is Verdict.UNDETERMINED
        ]
        for id, (result, *_) in run_checks(waiting, with_published_words(paper, blocks)).items():
            if result.verdict is Verdict.REFUTED:
                done[id] = [
                    replace(result, scope=f"{result.scope}; with the words of {headings(blocks, paper)} as published")
                ]
            elif all(name in same for name in blocks) and result != done[id][0]:
                done[id] = [_on_word(result, blocks, paper)]


def _no_stronger(result: Result, under: Sequence[Result]) -> Result:
    if not result.verdict.holds:
        return result
    if failed := next((r for r in under if not r.verdict.holds), None):
        summary = f"It rests on {failed.heading} ({failed.id}), which is {failed.verdict}."
        waits_for = failed.waits_for or (failed.id,)
        return replace(result, verdict=Verdict.UNDETERMINED, summary=summary, review=failed.review, waits_for=waits_for)
    vouched = tuple(dict.fromkeys(name for r in (result, *under) for name in r.vouched))
    scope = result.scope + "; rests on a verdict that the author vouches for" * (vouched != result.vouched)
    added = tuple(dict.fromkeys(hypothesis for r in (result, *under) for hypothesis in r.added))
    verdict = weakest(r.verdict for r in (result, *under))
    return replace(result, verdict=verdict, scope=scope, vouched=vouched, added=added)


def decide(
    checks: Iterable[Check], revision: Revision | None, same: Collection[str], full: bool, progress: Progress | None
) -> tuple[dict[str, list[Result]], list[str]]:
    """Also returns the claims that the revision does not make. `same` are the blocks that the author vouches for."""
    paper, needed = revision.paper if revision else published(), _with_dependencies(checks)
    absent = [id for id, check in needed.items() if revision and is_withdrawn(check, revision.version, same)]
    done = run_checks(
        [c for c in checks_of(paper).values() if c.id in needed.keys() - absent], paper, full=full, progress=progress
    )
    if revision:
        _with_unread_words(done, needed, revision, same)
    for id, check in needed.items():
        if id in absent:
            done[id] = [
                Result(
                    Verdict.UNDETERMINED,
                    "This revision does not make the claim.",
                    "not decided",
                    waits_for=(check.anchor,),
                )
            ]
        elif revision and not check.logical:
            done[id] = [_against_wording(check, result, revision, same) for result in done[id]]
        under = [result for other in check.rests_on for result in done[other]]
        done[id] = [_named(check, _no_stronger(result, under), paper) for result in done[id]]
    return done, absent
