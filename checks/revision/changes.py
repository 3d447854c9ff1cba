"""What is newly broken, fixed or in need of review, against a baseline."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cached_property

from checks.claims import CHECKS, checks_of
from checks.claims.deciding import tex
from checks.formulas.lexer import Unreadable
from checks.formulas.sentences import Role
from checks.manuscript import Place
from checks.paper.clauses import assumes_in_words
from checks.paper.entries import Paper
from checks.paper.protocols import PARAMETERS
from checks.paper.record import published
from checks.paper.tables import readable
from checks.results import Display, Result
from checks.revision.alignment import align, children_of, renamed
from checks.revision.baseline import Baseline, Known, cell_fault, faults, published_baseline
from checks.revision.fingerprints import MATH, Fingerprint, Version, cell_key, digest, mark
from checks.revision.reading import Revision
from checks.revision.word_diff import word_diff
from checks.revision.wording import is_interpreted, is_negated, now_infers, readers
from theory.verdict import Verdict


class Status(StrEnum):
    BROKEN = "broken"
    REVIEW = "review"
    FIXED = "fixed"
    NOTED = "noted"


@dataclass(frozen=True)
class Change:
    status: Status
    name: str  # of a claim or a block
    message: str
    place: Place | None = None
    downstream: tuple[str, ...] = ()  # the claims that rely on the block
    printed: str = ""
    derived: str = ""
    words: str = ""  # as a word diff
    command: str = ""  # that vouches for them

    @property
    def fails(self) -> bool:
        return self.status in (Status.BROKEN, Status.REVIEW)

    def __str__(self) -> str:
        return f"{self.place or 'published version'}: {self.status}: {self.message}"


def downstream(name: str, parent: str | None = None) -> tuple[str, ...]:
    """In the paper's order: the checks that rely on a block, and those that rest on them."""
    found = {c.id for c in CHECKS.values() if {name, parent} & {*c.blocks}}
    while more := {c.id for c in CHECKS.values() if found & {*c.rests_on}} - found:
        found |= more
    return tuple(id for id in CHECKS if id in found)


def _broken(claim: Result, known: Sequence[str], paper: Paper) -> Change:
    """At the first cell that is newly wrong, if the claim is about a table."""
    message, place = claim.summary, claim.place
    wrong = [cell for cell in claim.cells if cell.verdict is Verdict.REFUTED]
    if (new := [cell for cell in wrong if cell_fault(cell) not in known]) and new != wrong:
        message, place = f"{new[0]}.", paper.place_of(new[0])
    printed, derived = "; ".join(claim.evidence.get("printed", ())), str(claim.evidence.get("derived", ""))
    message = f"{claim.heading} [{claim.id}] is refuted. {message}"
    return Change(Status.BROKEN, claim.id, message, place, (), printed, derived)


def _lines(paper: Paper, proof: str) -> list[str]:
    """The formulas that a proof asserts."""
    clauses = paper[proof].clauses if proof in paper.entries else ()
    return [tex(clause.tokens) for clause in clauses if clause.role is Role.CLAIM]


def _is_mended_proof(claim: Result, known: Known, paper: Paper) -> bool:
    """Whether the refuted lines of a proof hold now, though other lines keep it undetermined.

    A wrong line also stops being refuted when it cannot be read. So no line may be lost, and each that is not shown
    to hold must be a published one that was not refuted.
    """
    if claim.kind != "proof" or known.verdict is not Verdict.REFUTED or claim.review:
        return False
    proof = f"proof:{claim.id.removesuffix('/proof')}"
    before = _lines(published(), proof)
    unrefuted = {line for line in before if digest(line) not in known.faults}
    return 0 < len(before) <= len(_lines(paper, proof)) and {*claim.open_lines} <= unrefuted


def claim_changes(
    claims: Sequence[Result], withdrawn: Sequence[str], paper: Paper, baseline: Baseline
) -> Iterator[Change]:
    for claim in claims:
        # A lock from before we could judge a claim does not make the published finding news.
        known, first = baseline.claims.get(claim.id), published_baseline().claims.get(claim.id)
        hidden = (
            known
            and first
            and (known.verdict, first.verdict, claim.verdict) == (Verdict.UNDETERMINED, *[Verdict.REFUTED] * 2)
        )
        known = first if hidden or not known else known
        name = f"{claim.heading} [{claim.id}]"
        if claim.verdict is Verdict.REFUTED:
            if not known or known.verdict is not Verdict.REFUTED or {*faults(claim)} - {*known.faults}:
                yield _broken(claim, known.faults if known else (), paper)
        elif known and not known.verdict.holds and claim.verdict.holds:
            yield Change(Status.FIXED, claim.id, f"{name} was {known.verdict}, and is {claim.verdict}.", claim.place)
        elif known and _is_mended_proof(claim, known, paper):
            message = f"{name} was refuted, and that line holds now. Other lines are not checked."
            yield Change(Status.FIXED, claim.id, message, claim.place)
        elif known and not claim.verdict.holds and known.verdict is not claim.verdict and not claim.waits_for:
            yield Change(Status.REVIEW, claim.id, f"{name} was {known.verdict}. {claim.summary}", claim.place)
    for id in withdrawn:
        if (known := baseline.claims.get(id)) and not known.verdict.holds:
            yield Change(Status.FIXED, id, f"[{id}] was {known.verdict}, and the text has dropped the claim.")


@dataclass(frozen=True)
class _Comparison:
    version: Version
    paper: Paper
    results: Mapping[str, Sequence[Result]]  # by check, for those that ran
    displays: Mapping[str, Display]
    claiming: Container[str]  # blocks with a changed sentence that a claim was about

    @cached_property
    def _added_checks(self) -> set[str]:
        """The ids of the checks that are found in the manuscript, and not registered."""
        return checks_of(self.paper).keys() - CHECKS.keys()

    @cached_property
    def _vocabulary(self) -> dict[str, str]:
        """Every word of the revision, by its mark."""
        sentences = (sentence for found in self.version.sentences.values() for sentence in found)
        return {mark(word): word for sentence in sentences for word in sentence.words.split()}

    @cached_property
    def _with_unjudged_displays(self) -> set[str | None]:
        """The blocks that hold a display with no verdict."""
        return {display.parent for display in self.displays.values() if not display.verdict}

    @cached_property
    def _decided_cells(self) -> set[tuple[str, str]]:
        """The table and the key of each cell that a check has decided."""
        return {
            (cell.table, cell_key(cell.row, cell.column))
            for results in self.results.values()
            for result in results
            for cell in result.cells
            if Verdict.UNDETERMINED not in (result.verdict, cell.verdict)
        }

    def title(self, name: str) -> str:
        entry = self.paper[name]
        if entry.number:
            return f"{entry.heading} [{self.version.prints[name].label or name}]"
        if entry.kind == "proof" and name.removeprefix("proof:") in self.version.prints:
            return f"The proof of {self.title(name.removeprefix('proof:'))}"
        return f"A display in {self.title(entry.parent)}" if entry.formula and entry.parent else "The text"

    def review(self, name: str, what: str, place: Place | None = None) -> Change:
        block = self.version.prints[name]
        statement = block.parent if block.kind == "equation" and self.paper[block.parent or name].is_statement else None
        claims = () if block.kind == "section" else downstream(name, statement)
        return Change(
            Status.REVIEW, name, f"{self.title(name)}: {what}", place or self.version.places[name, ""], claims
        )

    def undecided(self, name: str) -> Result | None:
        """A check that reads the block, and could not decide."""
        ids = (check.id for check in readers(name, self.version.prints[name]))
        return next((r for id in ids for r in self.results.get(id, ()) if r.verdict is Verdict.UNDETERMINED), None)

    def changes(self, name: str, old: Fingerprint | None) -> Iterator[Change]:
        new, place = self.version.prints[name], self.version.places[name, ""]
        for at, cause in self.paper[name].unread:
            yield self.review(name, f"it cannot be read: {cause}.", at)
        if old and new.label != old.label:
            was, now = (label or "no label" for label in (old.label, new.label))
            yield Change(Status.NOTED, name, f"{self.paper[name].heading} is renamed from {was} to {now}.", place)
        if new.kind == "equation" and (new.parent or "").startswith("proof:") and (line := self.displays[name]).verdict:
            if not old or old.words != new.words:
                change = self.review(name, f"the formula {'changed' if old else 'is new'}. {line.reason}")
                yield (
                    change
                    if line.verdict is Verdict.UNDETERMINED
                    else replace(change, status=Status.NOTED, downstream=())
                )
        elif not old and new.kind == "proof" and name not in self._with_unjudged_displays:
            yield self._new_proof(name)
        elif is_interpreted(name, new):
            if not old or old.words != new.words:
                yield self._formula(name)
        elif (
            not old
            and (added := self.results.get(name) or self.results.get(new.parent or ""))
            and added[0].id not in CHECKS
        ):
            if added[0].id == name:
                change = self.review(name, f"it is new, and {added[0].verdict}. {added[0].summary}")
                yield change if added[0].verdict is Verdict.UNDETERMINED else replace(change, status=Status.NOTED)
        elif not old and {name, new.parent} & self._added_checks:
            return  # its check was not selected
        elif not old:
            prose = new.kind in ("section", "figure") and not any(s.startswith(MATH) for s in new.text)
            change = self.review(name, "it is new, and no check reads it.")
            yield replace(change, status=Status.NOTED) if prose else change
        else:
            yield from self._text(name, new, old)
            yield from self._numbers(name, new, old)

    def _new_proof(self, name: str) -> Change:
        inline = any(clause.role is Role.CLAIM and not clause.display for clause in self.paper[name].clauses)
        results = self.results.get(f"{name.removeprefix('proof:')}/proof", ())
        if inline and all(result.verdict is Verdict.UNDETERMINED for result in results):
            return self.review(name, "it is new, and not every formula in its text is checked.")
        verdicts = {r.verdict for r in results} | {display.verdict for r in results for display in r.displays}
        is_checked = bool(verdicts - {None, Verdict.UNDETERMINED})
        what = (
            "it is new, and its lines were checked." if is_checked else "it is new. Nothing in this proof was checked."
        )
        return replace(self.review(name, what), status=Status.NOTED)

    def _formula(self, name: str) -> Change:
        if claim := self.undecided(name):
            return self.review(name, f"the formula changed. {claim.summary}")
        message = f"{self.title(name)}: the formula changed, and was checked again."
        return Change(Status.NOTED, name, message, self.version.places[name, ""])

    def _text(self, name: str, new: Fingerprint, old: Fingerprint) -> Iterator[Change]:
        sentences = self.version.sentences[name]
        for tag, i, j, k, m in SequenceMatcher(None, old.words, new.words, autojunk=False).get_opcodes():
            if tag != "equal":
                what = {"insert": "new text", "delete": "text is removed", "replace": "the wording changed"}[tag]
                what = "the formula changed, and no check reads it" if new.kind == "equation" else what
                change = self.review(
                    name, f"{what}.", sentences[min(k, len(sentences) - 1)].place if sentences else None
                )
                # The front matter changes with the journal, and its numbers are addresses and subject codes.
                only_words = name == "front" or not any(s.startswith(MATH) for s in (*old.text[i:j], *new.text[k:m]))
                change = replace(change, words=word_diff(old.marks[i:j], sentences[k:m], self._vocabulary))
                assumes = name != "front" and any(
                    assumes_in_words(s.text) or re.search("constants .*depend", s.text) for s in sentences[k:m]
                )
                assumes |= name != "front" and is_negated(new.marks[k:m], old.marks[i:j])
                if only_words and new.kind == "section" and name not in self.claiming and not assumes:
                    change = replace(change, status=Status.NOTED)
                yield change
        if new.words == old.words and now_infers(new, old):
            yield self.review(name, "it now infers something that it assumed.")
        if new.words == old.words and (new.refs, new.kind) != (old.refs, old.kind):
            yield self.review(name, "it refers to something else." if new.kind == old.kind else f"it was a {old.kind}.")

    def _cell_titles(self, name: str) -> dict[str, str]:
        """For the key of each cell of a table, its row and column as a reader knows them."""
        titles: dict[str, str] = {}
        with suppress(Unreadable):
            for row in self.paper.rows(name):
                for column in row.columns:
                    titles.setdefault(cell_key(row.name, column), f"{readable(row.name)}, {readable(column)}")
        return titles

    def _numbers(self, name: str, new: Fingerprint, old: Fingerprint) -> Iterator[Change]:
        if new.stated != old.stated:
            added, gone = (
                [s for s in a if a.count(s) > b.count(s)]
                for a, b in ((new.stated, old.stated), (old.stated, new.stated))
            )
            what = f"it states {', '.join(added) or 'less'}" + f" instead of {', '.join(gone)}" * bool(gone)
            read = {s.split()[0] for s in (*added, *gone)} <= PARAMETERS.get(name, set())
            change = self.review(name, f"{what}.", self.version.places.get((name, "".join(added[:1]))))
            yield replace(change, status=Status.NOTED, downstream=()) if read and not self.undecided(name) else change
        if gone_cells := [cell for cell in old.cells if cell not in new.cells]:
            yield self.review(name, f"a heading changed or cells are removed, such as {readable(gone_cells[0])}.")
        titles = self._cell_titles(name)
        for cell, value in new.cells.items():
            if value != old.cells.get(cell) and (cell in old.cells or not gone_cells):
                is_decided = (name, cell) in self._decided_cells
                ending = "was checked again" if is_decided else "no check can decide it"
                what = f"the cell {titles.get(cell) or readable(cell)} changed, and {ending}."
                status = Status.NOTED if is_decided else Status.REVIEW
                yield Change(status, name, f"{self.title(name)}: {what}", self.version.places[name, cell])


def block_changes(
    revision: Revision,
    results: Mapping[str, Sequence[Result]],
    displays: Sequence[Display],
    claiming: Container[str],
    baseline: Baseline,
) -> Iterator[Change]:
    version, filled = revision.version, baseline.with_gists(published_baseline().blocks, revision.raw.prints)
    if not any(block.gists for block in baseline.blocks.values()):  # format 1 saw the manuscript as it is written
        seen = {block.content for block in filled.blocks.values()}
        version = max(
            (version, revision.raw),
            key=lambda v: (
                (v.prints.keys() <= revision.paper.entries.keys()) * sum(b.content in seen for b in v.prints.values())
            ),
        )
    before = renamed(filled.blocks, align(filled.blocks, version.prints))
    comparison = _Comparison(
        version, revision.paper, results, {display.name: display for display in displays}, claiming
    )
    for new, old in revision.symbols.items():
        yield Change(
            Status.NOTED,
            "front",
            f"{old} is {new} throughout. The verdicts keep the published letter.",
            version.places["front", ""],
        )
    for name in version.prints:
        yield from comparison.changes(name, before.get(name))
    children, position = children_of(before), {name: k for k, name in enumerate(version.prints)}
    for name, block in before.items():
        shown = [position[n] for n in children.get(name, ()) if before[n].kind == "equation" and n in position]
        if name in version.prints and shown != sorted(shown):
            yield comparison.review(name, "its displays are in another order.")
        elif name not in version.prints and (block.label or block.parent in version.prints or not block.parent):
            prose = block.kind in ("section", "figure") and not any(s.startswith(MATH) for s in block.text)
            place = version.places.get((block.parent or "", "")) or version.places["front", ""]
            message = f"[{block.label or name}] is removed."
            yield Change(Status.NOTED if prose else Status.REVIEW, name, message, place, downstream(name.rstrip("'")))
