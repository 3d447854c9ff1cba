"""What a check returns, and what a run returns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum, IntEnum, StrEnum
from typing import Any

import sympy as sp

from checks.evidence import StoredFormula
from checks.manuscript import Place
from checks.paper.tables import Comparison
from numerics.estimate import Estimate
from theory.verdict import Verdict, weakest


class Weight(IntEnum):
    """How much it matters if a claim fails."""

    CONCLUSION = 1  # a result or a table
    READING = 2  # what the text makes of a result
    WORDING = 3


class Kind(StrEnum):
    """What a claim is about, so that a column that adds up is never counted as a theorem."""

    THEOREM = "theorem"
    PROOF = "proof"
    INSTANCE = "instance"
    DEFINITION = "definition"
    ASSUMPTION = "assumption"
    TABLE = "table"
    ARITHMETIC = "arithmetic"
    PROSE = "prose"
    REPAIR = "repair"

    @property
    def caption(self) -> str:
        """What it means that a claim of this kind holds."""
        return _CAPTIONS[self]


_CAPTIONS = {
    Kind.THEOREM: "Results as stated",
    Kind.PROOF: "The lines of printed proofs",
    Kind.INSTANCE: "Results tried on our models",
    Kind.DEFINITION: "Definitions, only as being those that we simulate",
    Kind.ASSUMPTION: "Assumptions, only as being met by our models",
    Kind.TABLE: "Table cells, computed again",
    Kind.ARITHMETIC: "Tables, only as consistent with their own printed numbers",
    Kind.PROSE: "Sentences of the text",
    Kind.REPAIR: "Our additions",
}


@dataclass(frozen=True)
class Display:
    """What became of one displayed formula. It has no verdict if it is unread."""

    name: str
    verdict: Verdict | None = None
    reason: str = "No check reads it."
    role: str = ""  # claim, definition or hypothesis
    claim: str = ""  # the id under which it was judged
    parent: str | None = None
    place: Place | None = None


@dataclass(frozen=True)
class Result:
    """A check fills in the first fields; the ledger adds the claim's id, number and dependencies."""

    verdict: Verdict
    summary: str
    scope: str
    evidence: Mapping[str, Any] = field(default_factory=dict)
    steps: tuple[str, ...] = ()
    fix: str = ""
    facet: str = ""
    place: Place | None = None
    review: bool = False  # something could not be interpreted, so a person must look
    waits_for: tuple[str, ...] = ()  # the reworded blocks or failed claims that keep it undetermined
    id: str = ""
    number: str = ""
    heading: str = ""  # such as "Proposition 2.4"
    statement: str = ""  # what the paper says, in our words
    rests_on: tuple[str, ...] = ()
    weight: Weight = Weight.CONCLUSION
    kind: Kind = Kind.THEOREM
    vouched: tuple[str, ...] = ()  # reworded blocks that it takes to mean the same, on the author's word
    displays: tuple[Display, ...] = field(default=(), repr=False)  # that it judged, and whose definitions it used
    added: tuple[str, ...] = ()  # hypotheses that its proof uses, and that the manuscript does not print
    probably_false: bool = False  # it has a counterexample, which unread words might rule out
    open_lines: tuple[str, ...] = field(default=(), repr=False)  # of an undetermined proof: those not shown to hold

    @property
    def given(self) -> str:
        """The words that qualify the verdict, as in "proved, given μ > 0". They are empty if nothing is added."""
        return f"given {'; '.join(self.added)}" if self.added else ""

    @property
    def title(self) -> str:
        """The heading, with what tells the claim apart from others under it."""
        home, _, facet = self.id.partition("/")
        about = facet or home.partition(":")[2] * home.startswith(("prose:", "repair:"))
        return self.heading + f" ({about.replace('-', ' ')})" * bool(about)

    @property
    def cells(self) -> Sequence[Comparison]:
        return tuple(self.evidence.get("cells", ()))


@dataclass(frozen=True)
class Note:
    """A remark on the paper that no machine checked."""

    label: str
    text: str
    heading: str = ""


Evidence = Mapping[Any, Comparison | Estimate | StoredFormula]  # with text, numbers and containers


def _as_shown(value: Any) -> Any:
    if isinstance(value, float | Comparison | Estimate | StoredFormula):
        return value
    if isinstance(value, sp.Basic):
        return StoredFormula.of(value)
    if isinstance(value, Mapping):
        return as_evidence(value)
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_as_shown, value))
    return plain(value)


def as_evidence(found: Mapping[Any, Any]) -> Evidence:
    """With no SymPy object in it, so that the cache can hold it."""
    return {key if type(key) is int else str(key): _as_shown(item) for key, item in found.items()}


def plain(value: Any) -> Any:
    """Strict JSON data: what is not finite becomes None, and a formula becomes its text. Bulky fields are left out."""
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value) and not isinstance(value, Place | StoredFormula):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value) if f.repr}
    return str(value)


def summarise(cells: Iterable[Comparison], scope: str, *, fix: str = "") -> Result:
    cells = list(cells)
    verdict = weakest(cell.verdict for cell in cells)
    worst = [cell for cell in cells if cell.verdict is verdict and not verdict.holds]
    more = f" ({len(worst) - 2} more cells too)" if len(worst) > 2 else ""
    return Result(
        verdict,
        "; ".join(map(str, worst[:2])) + more + "." if worst else f"All {len(cells)} cells agree.",
        scope,
        {"cells": cells},
        tuple(map(str, cells)),
        fix=(fix or "Print the computed value.") if worst else "",
    )
