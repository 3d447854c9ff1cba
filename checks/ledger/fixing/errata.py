"""Plan the errata, keep those that a new run confirms, and write them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from checks.files import Watch, watching, write_together
from checks.ledger.fixing.diffs import file_diff
from checks.ledger.fixing.editor import Editor
from checks.ledger.fixing.plans import Planner
from checks.ledger.fixing.sources import Edit, Source
from checks.ledger.fixing.trial import Trial, without_notes
from checks.ledger.model import Ledger, findings
from checks.ledger.verdicts import verify
from checks.results import Result
from checks.revision.reading import read_revision
from numerics.chains.simulation import Progress
from theory.errors import InputError
from theory.verdict import Verdict

Plans = Mapping[str, Sequence[Edit]]  # by the id of the claim that the edits answer


@dataclass(frozen=True)
class Errata:
    diff: str  # as text to read
    files: tuple[str, ...]  # that it changes
    mended: tuple[str, ...]  # the ids of the claims
    left: Mapping[str, str]  # for each finding that only the authors can answer, what to supply
    written: bool
    patch: bytes = field(default=b"", repr=False)  # the diff in the files' own bytes, for `patch` or `git apply`


def fix(manuscript: Path | str, *, write: bool = False, progress: Progress | None = None) -> Errata:
    """Mend the known errors of a manuscript, and return the changes as a diff.

    A finding counts as mended only if a run on the edited text confirms it. The others are left to the authors.
    Nothing is written unless `write` is given, and then every file is changed or none.
    Raises `InputError` if a file cannot be written, or is saved by someone else meanwhile.
    """
    path = Path(manuscript)
    with watching() as watch:
        revision = read_revision(path)
        with without_notes():
            ledger = verify(path, progress=progress)
    found = findings(ledger.claims)

    with TemporaryDirectory(prefix="tamed-") as folder:
        try:
            trial = Trial(path, revision.manuscript.files, map(Path, watch.contents), Path(folder))
        finally:
            _require_unchanged(watch)  # so the copy holds what was judged
        planner = Planner(revision, Editor(revision.manuscript, trial))
        refuted = [claim for claim in found if claim.verdict is Verdict.REFUTED]
        tried = {claim.id: plan for claim in refuted if (plan := planner.edits_for(claim))}
        plans = _confirmed(tried, trial, ledger, progress)

    edits = _edits_of(plans)
    by_path = {source.path: source for source in trial.sources.values()}  # a file may be read under two names
    changed = [source for source in by_path.values() if any(edit.file == source.path for edit in edits)]
    if write:
        _write(changed, edits, watch)
    else:
        _require_unchanged(watch)
    left = {
        claim.id: _for_the_authors(claim, was_tried=claim.id in tried)
        for claim in found
        if claim.id not in plans and (claim.fix or claim.verdict is Verdict.REFUTED)
    }
    return Errata(
        diff="".join(_readable_diff(source, edits) for source in changed),
        files=tuple(source.name for source in changed),
        mended=tuple(plans),
        left=left,
        written=write and bool(changed),
        patch=b"".join(file_diff(source.path, source.content, source.edited_content(edits)) for source in changed),
    )


def _edits_of(plans: Plans) -> set[Edit]:
    return {edit for edits in plans.values() for edit in edits}


def _confirmed(plans: Plans, trial: Trial, before: Ledger, progress: Progress | None) -> Plans:
    """The plans that work together. One run usually confirms them all; if not, they are added one at a time."""

    def work(tried: Plans) -> bool:
        return _confirms(trial.verify(_edits_of(tried), progress), before, tried)

    if not plans or work(plans):
        return plans
    kept: dict[str, Sequence[Edit]] = {}
    for id, edits in plans.items():
        if work(kept | {id: edits}):
            kept[id] = edits
    return kept


def _confirms(after: Ledger, before: Ledger, ids: Collection[str]) -> bool:
    """Whether the edits answer the claims with these ids, and do no harm."""
    answered = not any(c.verdict is Verdict.REFUTED or c.review for c in after.claims if c.id in ids)
    held, holding = ({c.id for c in ledger.claims if c.verdict.holds} for ledger in (before, after))
    old_problems, problems = ({(p.status, p.name) for p in ledger.problems} for ledger in (before, after))
    return answered and held <= holding and problems <= old_problems


def _for_the_authors(claim: Result, *, was_tried: bool) -> str:
    text = f"{claim.title}: {claim.summary} {claim.fix}".strip()
    return f"{text} Our edit for this is not made, since a run with it did not confirm it." if was_tried else text


def _require_unchanged(watch: Watch) -> None:
    if changed := watch.changed():
        raise InputError(f"{changed[0]} changed while it was being checked. Nothing was written; run `fix` again.")


def _write(sources: Sequence[Source], edits: Collection[Edit], watch: Watch) -> None:
    contents = {Path(source.name): source.edited_content(edits) for source in sources}
    try:
        write_together(contents, last_check=lambda: _require_unchanged(watch))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None


def _readable_diff(source: Source, edits: Collection[Edit]) -> str:
    """The diff as text, whatever the file's encoding. What is not UTF-8 or UTF-16 is shown as a question mark."""
    old, new = (text.encode("utf-8", "replace") for text in (source.text, source.edited_text(edits)))
    return file_diff(source.path, old, new).decode("utf-8", "replace")
