"""The verdicts on one version of the paper, and what is new about them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from checks.claims import CHECKS, EXERCISED, NOTES, checks_of
from checks.claims.registry import Check
from checks.files import write_atomically
from checks.ledger.displays import displays_in
from checks.ledger.running import run_checks
from checks.ledger.selection import Selection
from checks.paper.entries import Paper
from checks.paper.record import published
from checks.results import Display, Note, Result
from checks.revision import baseline as lockfile
from checks.revision.baseline import Baseline, published_baseline
from checks.revision.changes import Change, Status, block_changes, claim_changes
from checks.revision.reading import Revision, read_revision
from checks.revision.wording import is_withdrawn, reworded
from numerics.chains.simulation import Progress
from theory.errors import InputError
from theory.verdict import Verdict, weakest

PUBLISHED = "the published version"


@dataclass(frozen=True)
class Ledger:
    source: str
    baseline: str
    claims: tuple[Result, ...]
    changes: tuple[Change, ...]
    unchecked: tuple[str, ...]
    exercised: Mapping[str, tuple[str, ...]]  # definitions and verbal remarks, with the claims that use them
    notes: tuple[Note, ...]
    full: bool
    paper: Paper = field(repr=False)
    displays: tuple[Display, ...] = ()

    @property
    def problems(self) -> tuple[Change, ...]:
        """New refutations and unreviewed changes. A revision passes if there are none."""
        return tuple(change for change in self.changes if change.fails)


def findings(claims: Iterable[Result]) -> list[Result]:
    """The claims that do not hold, most serious first."""
    failing = (claim for claim in claims if not claim.verdict.holds)
    return sorted(failing, key=lambda claim: (claim.weight, claim.verdict is not Verdict.REFUTED))


def coverage(paper: Paper) -> dict[str, list[str]]:
    """For each statement, table and numbered display, the checks that decide or exercise it."""
    checks = checks_of(paper).values()
    return {
        name: [c.id for c in checks if name in c.blocks or (e.kind == "equation" and e.parent in c.blocks)]
        or list(EXERCISED.get(name, ()))
        for name, e in paper.entries.items()
        if e.is_statement or e.kind == "table" or (e.kind == "equation" and e.number)
    }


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


def _withheld(result: Result, names: Sequence[str], paper: Paper) -> Result:
    """The check's hypotheses are not the manuscript's, so neither is its verdict."""
    shown = " and ".join(paper[n].heading if n in paper.entries else f"the removed {n}" for n in names)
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


def _no_stronger(result: Result, under: Sequence[Result]) -> Result:
    if not result.verdict.holds:
        return result
    if failed := next((r for r in under if not r.verdict.holds), None):
        summary = f"It rests on {failed.heading} ({failed.id}), which is {failed.verdict}."
        waits_for = failed.waits_for or (failed.id,)
        return replace(result, verdict=Verdict.UNDETERMINED, summary=summary, review=failed.review, waits_for=waits_for)
    return replace(result, verdict=weakest(r.verdict for r in (result, *under)))


def _decide(
    checks: Iterable[Check], revision: Revision | None, full: bool, progress: Progress | None
) -> dict[str, list[Result]]:
    paper, needed = revision.paper if revision else published(), _with_dependencies(checks)
    absent = {id for id, check in needed.items() if revision and is_withdrawn(check, revision.version)}
    done = run_checks(
        [c for c in checks_of(paper).values() if c.id in needed.keys() - absent], paper, full=full, progress=progress
    )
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
        elif revision and not check.logical and (names := list(dict.fromkeys(reworded(check, revision.version)))):
            done[id] = [_withheld(result, names, paper) for result in done[id]]
        under = [result for other in check.rests_on for result in done[other]]
        done[id] = [_named(check, _no_stronger(result, under), paper) for result in done[id]]
    return done


def _baseline(manuscript: Path | None) -> tuple[str, Baseline]:
    path = manuscript and manuscript.with_name(lockfile.NAME)
    if path and (path.exists() or path.is_symlink()):
        return str(path), lockfile.read_lock(path)
    return PUBLISHED, published_baseline()


def verify(
    manuscript: Path | str | None = None,
    only: Sequence[str] = (),
    *,
    full: bool = False,
    progress: Progress | None = None,
) -> Ledger:
    """The ledger of a manuscript, or else of the published version. `full` simulates the experiments too."""
    path = None if manuscript is None else Path(manuscript)
    return _ledger(path, read_revision(path) if path else None, only, full, progress)


def _ledger(
    path: Path | None, revision: Revision | None, only: Sequence[str], full: bool, progress: Progress | None
) -> Ledger:
    paper, (against, baseline) = revision.paper if revision else published(), _baseline(path)
    selection = Selection([only] if isinstance(only, str) else only, paper)
    done = _decide(selection.checks, revision, full, progress)
    withdrawn = [id for id in done if revision and is_withdrawn(checks_of(paper)[id], revision.version)]
    claims = selection.keep(r for c in selection.checks for r in done[c.id] if only or c.id not in withdrawn)
    decided = {id: results for id, results in done.items() if id not in withdrawn}
    changes = list(claim_changes([r for results in decided.values() for r in results], withdrawn, paper, baseline))
    displays = displays_in(paper, (r for results in decided.values() for r in results))
    if revision:
        edits = block_changes(revision.version, paper, decided, displays, baseline)
        changes = _merged(changes, [edit for edit in edits if not only or _concerns(edit, done, paper)])
    unchecked = [n for n, ids in coverage(paper).items() if not ids and paper[n].kind != "equation" and not only]
    anchors = {check.anchor for check in selection.checks} & paper.entries.keys()
    return Ledger(
        str(path or PUBLISHED),
        against,
        claims,
        tuple(sorted(changes, key=lambda change: list(Status).index(change.status))),
        tuple(unchecked),
        {name: ids for name, ids in EXERCISED.items() if name in paper.entries and not only},
        tuple(replace(note, heading=paper[note.label].heading) for note in NOTES if note.label in anchors),
        full,
        paper,
        displays,
    )


def _concerns(edit: Change, done: Iterable[str], paper: Paper) -> bool:
    checks = checks_of(paper)
    blocks = {name for id in done for name in (*checks[id].blocks, *(b for b, _ in checks[id].provided))}
    blocks |= {f"proof:{name}" for name in blocks}
    entry = paper.entries.get(edit.name)
    return edit.name in blocks or bool(entry and entry.kind == "equation" and entry.parent in blocks)


def _merged(verdicts: list[Change], edits: list[Change]) -> list[Change]:
    """Say each thing once."""
    failing, explained = ({change.place for change in changes if change.fails} for changes in (verdicts, edits))
    return [
        *(change for change in verdicts if change.status is not Status.REVIEW or change.place not in explained),
        *(edit for edit in edits if edit.fails or edit.place not in failing),
    ]


def lock(manuscript: Path | str, *, progress: Progress | None = None) -> Ledger:
    """Accept the revision as the baseline. Returns the ledger as it stood against the one before."""
    path = Path(manuscript)
    revision = read_revision(path)
    blocks, ledger = revision.version.prints, _ledger(path, revision, (), False, progress)
    target = path.with_name(lockfile.NAME)
    try:
        write_atomically(target, lockfile.lock_text(Baseline.of(blocks, ledger.claims)).encode())
    except OSError as error:
        raise InputError(f"{target}: {error.strerror or error}") from None
    return ledger
