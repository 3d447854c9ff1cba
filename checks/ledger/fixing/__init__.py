"""Make the errata in a manuscript's own files.

`plans` says which edits answer a finding, and `editor` finds where they go in the `sources`. Each is tried on a copy
of the manuscript (`trial`). `errata` keeps those that a new run confirms, and writes them or their `diffs`.
"""

from checks.ledger.fixing.errata import Errata, fix

__all__ = ["Errata", "fix"]
