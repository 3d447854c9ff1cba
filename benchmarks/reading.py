"""The share of results that are read with no profile and no restatement.

python benchmarks/reading.py NOTE.tex …

A result is read "whole" if none of its words is unread, and it waits for no running text. It is read "in its own words"
if only running text is unread. It "has a reading" if no more than hypotheses and remarks of its own are unread.
"""

import sys
from collections import Counter

from checks import read


def shares(path):
    counts = Counter()
    for statement in read(path).statements:
        counts["results"] += 1
        counts["whole"] += not statement.unread
        counts["in its own words"] += all(unread.cost == "setting" for unread in statement.unread)
        counts["has a reading"] += statement.reading is not None
    return counts


if __name__ == "__main__":
    total = Counter()
    for path in sys.argv[1:]:
        total.update(counts := shares(path))
        print(path, dict(counts), flush=True)
    print("all", dict(total))
