"""What a run returns: the verdicts on one version of a manuscript, and what is new about them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from checks.paper.entries import Paper
from checks.results import Display, Note, Result
from checks.revision.baseline import OUR_PAPER
from checks.revision.changes import Change
from theory.verdict import Verdict

PUBLISHED = "the published version"


@dataclass(frozen=True)
class Ledger:
    source: str
    baseline: str  # empty if there is none
    claims: tuple[Result, ...]
    changes: tuple[Change, ...]
    unchecked: tuple[str, ...]
    exercised: Mapping[str, tuple[str, ...]]  # definitions and verbal remarks, with the claims that use them
    notes: tuple[Note, ...]
    full: bool
    paper: Paper = field(repr=False)
    displays: tuple[Display, ...] = ()
    profile: str = OUR_PAPER
    title: str = "Deterministic Envelopes for Tamed SGLD"

    @property
    def problems(self) -> tuple[Change, ...]:
        """New refutations and unreviewed changes. A revision passes if there are none."""
        return tuple(change for change in self.changes if change.fails)

    @property
    def is_on_our_paper(self) -> bool:
        """Whether the checks of that paper ran: those of its tables, experiments and remarks."""
        return self.profile == OUR_PAPER


def findings(claims: Iterable[Result]) -> list[Result]:
    """The claims that do not hold, most serious first."""

    def seriousness(claim: Result) -> tuple[int, bool, bool]:
        return claim.weight, claim.verdict is not Verdict.REFUTED, not claim.probably_false

    return sorted((claim for claim in claims if not claim.verdict.holds), key=seriousness)
