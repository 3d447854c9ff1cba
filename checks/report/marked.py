"""The paper in its own order, each display with what became of it."""

from collections import Counter
from dataclasses import dataclass, field

from checks.ledger.model import Ledger
from checks.paper.entries import Entry
from checks.results import Display, Kind, Result

STATES = ("proved", "certified", "supported", "defined", "assumed", "refuted", "undetermined", "unread")


def state(display: Display) -> str:
    """A definition or a hypothesis that passes is not thereby a theorem."""
    if display.verdict is None:
        return "unread"
    roles = {"definition": "defined", "hypothesis": "assumed"} if display.verdict.holds else {}
    return roles.get(display.role, display.verdict.value)


@dataclass
class Block:
    """A statement, a proof, an experiment, or the running text of a section."""

    entry: Entry
    title: str
    displays: list[Display] = field(default_factory=list)
    claims: list[Result] = field(default_factory=list)

    @property
    def counts(self) -> Counter[str]:
        return Counter(map(state, self.displays))


def _title(entry: Entry, ledger: Ledger) -> str:
    proved = ledger.paper.entries.get(entry.name.removeprefix("proof:"), entry)
    if proved is not entry:
        return f"Proof of {proved.heading}"
    if entry.kind == "section":
        return "Running text" if entry.number else entry.name.rpartition(":")[2].replace("-", " ").capitalize()
    return entry.heading


def marked(ledger: Ledger) -> list[tuple[str, list[Block]]]:
    """The blocks under each numbered section. Text that resumes after a statement is a new block."""
    entries, displays = ledger.paper.entries, {display.name: display for display in ledger.displays}
    sections: list[tuple[str, list[Block]]] = [("Front matter", [])]
    for entry in entries.values():
        blocks = sections[-1][1]
        if entry.kind == "section" and entry.number:
            sections.append((entry.heading, []))
        elif entry.name in displays:
            home = entries.get(entry.parent or "", entry)
            if not blocks or blocks[-1].entry is not home:
                blocks.append(Block(home, _title(home, ledger)))
            blocks[-1].displays.append(displays[entry.name])
        elif entry.is_statement or entry.kind in ("proof", "experiment"):
            own = [c for c in ledger.claims if _home(c) == entry.name]
            blocks.append(Block(entry, _title(entry, ledger), claims=own))
    return [(heading, blocks) for heading, blocks in sections if blocks]


def _home(claim: Result) -> str:
    name = claim.id.partition("/")[0]
    return "proof:" + name.removeprefix("proof:") if claim.kind is Kind.PROOF else name
