"""What fails the run on a manuscript with no profile: against its lock, or against nothing."""

from collections.abc import Iterator, Mapping, Sequence

from checks.paper.entries import Paper
from checks.reading.citations import ASSUMPTIONS, SETTINGS
from checks.results import Kind, Result
from checks.revision.alignment import align
from checks.revision.baseline import Baseline, Known, faults
from checks.revision.changes import Change, Status
from checks.revision.fingerprints import Fingerprint, Version
from theory.verdict import Verdict


def _wording(name: str, prints: Mapping[str, Fingerprint]) -> list[object]:
    """The words of a block and of its displays."""
    displays = (block for block in prints.values() if block.parent == name and block.kind == "equation")
    return [block.content for block in (prints[name], *displays)]


def _is_new_fault(claim: Result, known: Known | None) -> bool:
    """A fault that the lock has as refuted is no news when it is only probably false. The converse is."""
    if known is None or (claim.verdict is Verdict.REFUTED and known.verdict is not Verdict.REFUTED):
        return True
    return bool({*faults(claim)} - {*known.faults})


def _change_of(claim: Result, known: Known | None, *, is_edited: bool) -> Change | None:
    name = f"{claim.title} [{claim.id}]"

    def change(status: Status, message: str) -> Change:
        return Change(status, claim.id, f"{name} {message}", claim.place)

    if faults(claim):
        if not _is_new_fault(claim, known):
            return None
        if claim.verdict is Verdict.REFUTED:
            return change(Status.BROKEN, f"is refuted. {claim.summary}")
        return change(Status.REVIEW, f"is undetermined. {claim.summary}")
    if known and known.faults and claim.verdict.holds:
        return change(Status.FIXED, f"was {known.verdict}, and is {claim.verdict}.")
    if known and known.verdict.holds and not claim.verdict.holds:
        return change(Status.REVIEW, f"was {known.verdict}. {claim.summary}")
    if claim.added and known and {*claim.added} - {*known.added}:
        return change(Status.REVIEW, f"is now {claim.verdict} only {claim.given}.")
    if not is_edited:
        return None
    edit = "has changed" if known else "is new"
    if claim.verdict.holds:
        return change(Status.NOTED, f"{edit}, and is {claim.verdict}.")
    return change(Status.REVIEW, f"{edit}. {claim.summary}")


def plain_changes(
    claims: Sequence[Result], paper: Paper, now: Version, baseline: Baseline | None, *, is_whole: bool
) -> Iterator[Change]:
    """With no lock, only what is refuted or probably false is reported. `is_whole` says that every claim was judged."""
    if baseline is None:
        changes = (_change_of(claim, None, is_edited=False) for claim in claims)
        yield from filter(None, changes)
        return
    earlier = align(now.prints, baseline.blocks)

    def is_edited(name: str) -> bool:
        return name not in earlier or _wording(name, now.prints) != _wording(earlier[name], baseline.blocks)

    for claim in claims:
        is_proof = claim.kind is Kind.PROOF
        result = claim.id.removesuffix("/proof") if is_proof else claim.id
        known = baseline.claims.get(earlier.get(result, "") + ("/proof" if is_proof else ""))
        if change := _change_of(claim, known, is_edited=is_edited(f"proof:{result}" if is_proof else result)):
            yield change
    if is_whole:
        for name, entry in paper.entries.items():
            if entry.kind in (*ASSUMPTIONS, *SETTINGS) and name in earlier and is_edited(name):
                yield Change(Status.REVIEW, name, f"{entry.heading} [{name}] has changed.", entry.place)
