"""The verdicts on one version of the paper, and what is new about them."""

import shlex
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from checks.claims import EXERCISED, NOTES, checks_of
from checks.claims.registry import Check
from checks.files import consulted, write_atomically
from checks.ledger.displays import displays_in
from checks.ledger.judging import decide
from checks.ledger.manuscripts import ledger_of
from checks.ledger.model import PUBLISHED, Ledger
from checks.ledger.selection import Selection
from checks.manuscript import Manuscript, read_manuscript
from checks.paper.entries import Entry, Paper
from checks.paper.record import published
from checks.revision import baseline as lockfile
from checks.revision.baseline import NO_PROFILE, OUR_PAPER, Baseline, published_baseline
from checks.revision.changes import Change, Status, block_changes, claim_changes
from checks.revision.fingerprints import version
from checks.revision.notes import source_notes
from checks.revision.reading import Revision, as_revision, is_revision
from checks.revision.wording import only_words_differ, vouched, wording_of
from numerics.chains.simulation import Progress
from theory.errors import InputError


def coverage(paper: Paper) -> dict[str, list[str]]:
    """For each statement, table and numbered display, the checks that decide or exercise it."""
    checks = checks_of(paper)
    position = {id: k for k, id in enumerate(checks)}
    readers: defaultdict[str | None, set[str]] = defaultdict(set)
    for check in checks.values():
        for name in check.blocks:
            readers[name].add(check.id)

    def covering(entry: Entry) -> list[str]:
        ids = readers[entry.name] | (readers[entry.parent] if entry.kind == "equation" else set())
        return sorted(ids, key=position.__getitem__) or list(EXERCISED.get(entry.name, ()))

    return {
        name: covering(e)
        for name, e in paper.entries.items()
        if e.is_statement or e.kind == "table" or (e.kind == "equation" and e.number)
    }


def _lock_beside(manuscript: Path | None) -> tuple[str, Baseline] | None:
    path = manuscript and manuscript.with_name(lockfile.NAME)
    if path and (consulted(path).exists() or path.is_symlink()):
        return str(path), lockfile.read_lock(path)
    return None


def _lock_for(profile: str, manuscript: Path | None) -> tuple[str, Baseline] | None:
    """A lock that was written with another profile holds other claims, so it is no baseline."""
    lock = _lock_beside(manuscript)
    return lock if lock and lock[1].profile == profile else None


def _baseline(manuscript: Path | None) -> tuple[str, Baseline]:
    return _lock_for(OUR_PAPER, manuscript) or (PUBLISHED, published_baseline())


def read_for_profile(
    path: Path | None, profile: str | None, *, allow_missing: bool = False
) -> Revision | Manuscript | None:
    """Read a manuscript as a `Revision` if the paper's profile applies, and else as it stands.

    The profile applies by itself to the paper's revisions. With no path, the published version is meant. Without the
    profile no input may be missing, since it might hold a hypothesis of any result.
    """
    if profile not in (None, NO_PROFILE, OUR_PAPER):
        raise InputError(f"no profile is called {profile!r}; there are {OUR_PAPER!r} and {NO_PROFILE!r}")
    if path is None and profile == NO_PROFILE:
        raise InputError("the published version is stored with its profile; give a manuscript to judge without one")
    if path is None:
        return None
    manuscript = read_manuscript(path)
    if profile == OUR_PAPER or (profile is None and is_revision(manuscript)):
        return as_revision(path, manuscript, allow_missing=allow_missing)
    if manuscript.missing:
        raise InputError("; ".join(map(str, manuscript.missing)))
    return manuscript


def verify(
    manuscript: Path | str | None = None,
    only: Sequence[str] = (),
    *,
    full: bool = False,
    progress: Progress | None = None,
    profile: str | None = None,
) -> Ledger:
    """The ledger of a manuscript, or else of the published version.

    `full` simulates the experiments too. With `profile="none"`, a revision of the paper is judged as any manuscript is.
    """
    path = None if manuscript is None else Path(manuscript)
    source = read_for_profile(path, profile, allow_missing=True)
    if isinstance(source, Manuscript):
        assert path
        return ledger_of(path, source, _lock_for(NO_PROFILE, path), only, progress)
    return _ledger(path, source, only, full, progress)


def _ledger(
    path: Path | None,
    revision: Revision | None,
    only: Sequence[str],
    full: bool,
    progress: Progress | None,
    words: Mapping[str, str] | None = None,
) -> Ledger:
    paper, (against, baseline) = revision.paper if revision else published(), _baseline(path)
    missing = revision.manuscript.missing if revision else ()
    selection, checks = Selection(only, paper, missing), checks_of(paper)
    same = vouched(revision.version, baseline.same if words is None else words) if revision else set()
    done, withdrawn = decide(selection.checks, revision, same, full, progress)
    claims = selection.keep(r for c in selection.checks for r in done[c.id] if only or c.id not in withdrawn)
    decided = {id: results for id, results in done.items() if id not in withdrawn}
    dropped = [] if missing else withdrawn  # a claim that is not found may stand in the missing file
    changes = list(claim_changes([r for results in decided.values() for r in results], dropped, paper, baseline))
    selected = {name for id in done for name in checks[id].reads} if only else None
    displays = displays_in(paper, (r for results in decided.values() for r in results), selected)
    if revision:
        waiting = (id for id, results in done.items() if results[0].waits_for and id in baseline.claims)
        claiming = {name for id in waiting for name, _ in checks[id].says}
        edits = [
            _with_command(edit, revision, path)
            for edit in block_changes(revision, decided, displays, claiming, baseline)
        ]
        relied_on = _relied_on(checks[id] for id in done)
        gaps = {file.place for file in missing}  # what is missing there may bear on any claim
        kept = [edit for edit in edits if not only or edit.place in gaps or _concerns(edit, relied_on, paper)]
        changes = _merged(changes, kept)
    unchecked = [n for n, ids in coverage(paper).items() if not ids and paper[n].kind != "equation" and not only]
    anchors = {check.anchor for check in selection.checks} & paper.entries.keys()
    return Ledger(
        str(path or PUBLISHED),
        against,
        claims,
        tuple(sorted(changes, key=lambda change: list(Status).index(change.status))),
        tuple(unchecked),
        {name: ids for name, ids in EXERCISED.items() if name in paper.entries and not only},
        tuple(
            replace(note, heading=paper[note.label].heading)
            for note in NOTES
            if note.label in anchors and not (revision and _is_revised(note.label, revision))
        )
        + (source_notes(revision.manuscript) if revision else ()),
        full,
        paper,
        displays,
    )


def _is_revised(name: str, revision: Revision) -> bool:
    """A note is about the published text, with its proof and its displays."""
    homes = (name, f"proof:{name}")
    now, then = (
        (
            [(b.words, b.text) for n, b in prints.items() if n in homes],
            [entry.formula for entry in paper.entries.values() if entry.name == name or entry.parent in homes],
        )
        for prints, paper in ((revision.version.prints, revision.paper), (published_baseline().blocks, published()))
    )
    return now != then


def _with_command(change: Change, revision: Revision, path: Path | None) -> Change:
    if not (change.words and change.fails and only_words_differ(change.name, revision.version)):
        return change
    label = revision.version.prints[change.name].label or change.name
    return replace(change, command=shlex.join(["tamed", "lock", str(path), "--same-meaning", label]))


def _relied_on(checks: Iterable[Check]) -> set[str]:
    """The blocks that these checks read or take as published, and their proofs."""
    blocks = {name for check in checks for name in (*check.blocks, *(b for b, _ in check.provided))}
    return blocks | {f"proof:{name}" for name in blocks}


def _concerns(edit: Change, blocks: Container[str | None], paper: Paper) -> bool:
    entry = paper.entries.get(edit.name)
    return edit.name in blocks or bool(entry and entry.kind == "equation" and entry.parent in blocks)


def _merged(verdicts: list[Change], edits: list[Change]) -> list[Change]:
    """Say each thing once."""
    failing, explained = ({change.place for change in changes if change.fails} for changes in (verdicts, edits))
    return [
        *(change for change in verdicts if change.status is not Status.REVIEW or change.place not in explained),
        *(edit for edit in edits if edit.fails or edit.place not in failing),
    ]


def _same_meaning(labels: Sequence[str], revision: Revision, before: Mapping[str, str]) -> dict[str, str]:
    version, then = revision.version, published_baseline().blocks
    names = vouched(version, before)
    for label in labels:
        found = [
            n
            for n, b in version.prints.items()
            if label.lower() in ("all", n.lower(), b.label.lower(), revision.paper[n].heading.lower()) and label
        ]
        if not found:
            raise InputError(f"--same-meaning: no block is called {label!r}")
        covered = [name for name in found if only_words_differ(name, version)]
        if not covered:
            raise InputError(
                f"--same-meaning covers words only, but {label} is new or has a changed formula, number or reference"
            )
        names |= {name for name in covered if version.prints[name].words != then[name].words}
    return {name: wording_of(version.prints[name]) for name in sorted(names)}


def _locked_without_profile(path: Path, manuscript: Manuscript, progress: Progress | None) -> tuple[Ledger, Baseline]:
    ledger = ledger_of(path, manuscript, _lock_for(NO_PROFILE, path), (), progress)
    return ledger, Baseline.of(version(manuscript).prints, ledger.claims, profile=NO_PROFILE)


def _locked_revision(
    path: Path, revision: Revision, same_meaning: Sequence[str], progress: Progress | None
) -> tuple[Ledger, Baseline]:
    same = _same_meaning(same_meaning, revision, _baseline(path)[1].same)
    ledger = _ledger(path, revision, (), False, progress, same)
    return ledger, Baseline.of(revision.version.prints, ledger.claims, same)


def lock(
    manuscript: Path | str,
    *,
    same_meaning: Sequence[str] = (),
    progress: Progress | None = None,
    profile: str | None = None,
) -> Ledger:
    """Accept the revision as the baseline. Returns the ledger as it stood against the one before.

    `same_meaning` has the labels of reworded blocks that mean what was published, or "all".
    """
    path = Path(manuscript)
    source, target = read_for_profile(path, profile), path.with_name(lockfile.NAME)
    assert source
    earlier = _lock_beside(path)
    if earlier and earlier[1].profile != (NO_PROFILE if isinstance(source, Manuscript) else OUR_PAPER):
        raise InputError(f"{target}: it was written with another profile; move it away to start a new one")
    if isinstance(source, Manuscript):
        if same_meaning:
            raise InputError("--same-meaning needs the paper's profile; restate the sentence in a line `% tamed: …`")
        ledger, baseline = _locked_without_profile(path, source, progress)
    else:
        labels = [same_meaning] if isinstance(same_meaning, str) else same_meaning
        ledger, baseline = _locked_revision(path, source, labels, progress)
    try:
        write_atomically(target, lockfile.lock_text(baseline).encode())
    except OSError as error:
        raise InputError(f"{target}: {error.strerror or error}") from None
    return ledger
