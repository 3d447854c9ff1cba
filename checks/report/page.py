"""`index.html`: one page that needs no network and no script."""

import base64
import math
import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from checks.ledger.model import PUBLISHED, Ledger, findings
from checks.report import typeset
from checks.report.figures import Drawn
from checks.report.marked import STATES, marked, state
from checks.report.tables import compared_tables
from checks.results import Kind, Result
from theory.verdict import Verdict


def page(ledger: Ledger, figures: Sequence[Drawn]) -> str:
    def command(claim: Result) -> str:
        source = [ledger.source] * (ledger.source != PUBLISHED)
        profile = [] if ledger.is_on_our_paper else ["--profile", ledger.profile]
        return shlex.join(["tamed", "explain", claim.id, *source, *["--full"] * ledger.full, *profile])

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "formula": typeset.formula,
        "display": typeset.display,
        "state": state,
        "prose": typeset.prose,
        "statement": typeset.prose if ledger.is_on_our_paper else typeset.reading,
        "value": typeset.value,
        "command": command,
        "base64": lambda content: base64.b64encode(content).decode(),
    }
    environment.tests["finite"] = math.isfinite
    sections = marked(ledger) if ledger.source != PUBLISHED else []
    gaps = [c for c in ledger.claims if c.kind is Kind.PROOF and c.verdict is Verdict.UNDETERMINED and not c.review]
    return environment.get_template("page.html.j2").render(
        ledger=ledger,
        findings=findings(claim for claim in ledger.claims if claim not in gaps),
        gaps=gaps,
        sections=sections,
        states=STATES,
        verdicts=list(Verdict),
        lines=Counter(map(state, ledger.displays)),
        counts={kind: Counter(c.verdict for c in ledger.claims if c.kind is kind) for kind in Kind},
        tables=list(compared_tables(ledger)),
        figures=figures,
        ids={claim.id for claim in ledger.claims},
    )
