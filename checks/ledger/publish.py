"""`python -m checks.ledger.publish PAPER.tex` writes the published record and baseline again, as a new check needs."""

import sys
from pathlib import Path

from checks.claims import CHECKS
from checks.files import write_atomically
from checks.ledger.verdicts import verify
from checks.manuscript import Manuscript, read_manuscript
from checks.paper import record
from checks.paper.clauses import published_digests
from checks.paper.entries import Paper, displays_of
from checks.revision import baseline, fingerprints


def record_of(manuscript: Manuscript) -> str:
    read = (name for check in CHECKS.values() for name in check.reads)
    shown = displays_of(manuscript, {})
    glossed = {
        b.name: list(published_digests(b.name, b, shown[b.name])) for b in manuscript.blocks if b.name != "front"
    }
    paper = Paper.from_manuscript(manuscript, published={digest for found in glossed.values() for digest in found})
    return record.record_text(paper, read, glossed)


if __name__ == "__main__":
    published = read_manuscript(Path(sys.argv[1]))
    write_atomically(record.PATH, record_of(published).encode())
    for run in (False, True):  # the ledger needs a baseline in order to run
        accepted = baseline.Baseline.of(fingerprints.version(published).prints, verify().claims if run else ())
        write_atomically(baseline.PUBLISHED, baseline.lock_text(accepted).encode())
