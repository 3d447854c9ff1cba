"""What the paper says, and whether it holds. Only these names are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from checks.claims.conditions import assumptions
    from checks.ledger.fixing import fix
    from checks.ledger.readings import read
    from checks.ledger.verdicts import lock, verify
    from checks.manuscript import read_manuscript
    from checks.paper.data import read_data
    from checks.report.writer import write_report

__all__ = ["assumptions", "fix", "lock", "read", "read_data", "read_manuscript", "verify", "write_report"]
_HOMES = {
    "assumptions": "claims.conditions",
    "fix": "ledger.fixing",
    "lock": "ledger.verdicts",
    "read": "ledger.readings",
    "read_data": "paper.data",
    "read_manuscript": "manuscript",
    "verify": "ledger.verdicts",
    "write_report": "report.writer",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `tamed --help` does not wait for SymPy.
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"checks.{_HOMES[name]}"), name)
