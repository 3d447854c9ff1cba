"""`errata.md`: the findings as a letter to the authors."""

import re
from collections.abc import Iterable

from checks.ledger.model import Ledger, findings
from checks.ledger.rulings import NOT_CHECKED
from checks.paper.erratum import GENERAL_DRIFT, erratum_text
from checks.results import Result, Weight
from checks.revision.notes import SourceNote
from theory.verdict import Verdict


def _literal(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>&$~])", r"\\\1", " ".join(text.split()))


def _section(title: str, items: Iterable[tuple[str, str]]) -> str:
    """Items that say the same share a line."""
    headings: dict[str, dict[str, None]] = {}
    for heading, text in items:
        headings.setdefault(text, {})[heading] = None
    lines = [f"- **{_literal(', '.join(where))}.** {_literal(text)}\n" for text, where in headings.items()]
    return f"\n## {title}\n\n{''.join(lines)}" if lines else ""


def _item(claim: Result) -> tuple[str, str]:
    return claim.heading, f"{claim.summary} {claim.fix and 'Suggestion: ' + claim.fix}"


def _added(claim: Result) -> tuple[str, str]:
    return claim.heading, f"We proved it {claim.given}."


def _theorem(ledger: Ledger) -> str:
    if GENERAL_DRIFT in ledger.paper.entries or not any(
        c.id == "repair:bounded-drift" and c.verdict.holds for c in ledger.claims
    ):
        return ""
    return (
        "\n## A drift theorem that covers the experiments\n\nOur checker has accepted it and each line of its proof. "
        f"It can be pasted after Proposition 7.2.\n\n```latex\n{erratum_text()}```\n"
    )


def errata(ledger: Ledger) -> str:
    found = findings(ledger.claims)
    checked = [c for c in ledger.claims if c.scope != NOT_CHECKED]
    refuted = [c for c in found if c.verdict is Verdict.REFUTED]
    unread = [c for c in found if (c.review or c.waits_for) and ledger.is_on_our_paper]
    open_ = [c for c in found if c.verdict is Verdict.UNDETERMINED and c not in unread and c.kind != "proof"]
    proved_with_more = [c for c in ledger.claims if c.added and c.verdict.holds and c.kind == "theorem"]
    return (
        f"# Comments on *{_literal(ledger.title or ledger.source)}*\n\nDear authors,\n\n"
        f"We checked {len(checked)} claims of your paper by computer, and {len(ledger.claims) - len(found)} of "
        "them hold within the scope of our checks. We hope that the points below are useful, and we would be glad "
        "to hear where we have misread you. `index.html` has the evidence for each.\n"
        + _section("Errors", (_item(c) for c in refuted if c.weight is not Weight.WORDING))
        + _section("Small errors of wording", (_item(c) for c in refuted if c.weight is Weight.WORDING))
        + _section("Results that turn on an unstated parameter", (_item(c) for c in open_ if "unstated" in c.evidence))
        + _section("Results that the evidence leaves open", (_item(c) for c in open_ if "unstated" not in c.evidence))
        + _section(
            "Not checked in this revision", ((c.heading, "Our checks cannot interpret the new text.") for c in unread)
        )
        + _section("Hypotheses that our proofs add", map(_added, proved_with_more))
        + _theorem(ledger)
        + _section(
            "Notes that no machine checked",
            ((n.heading, n.text) for n in ledger.notes if not isinstance(n, SourceNote)),
        )
    )
