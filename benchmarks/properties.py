"""A long run of the random tests of the judge and of the checker.

    python benchmarks/properties.py COUNT

It judges COUNT random statements, holds each verdict against plain evaluation, and corrupts each proof.
The exit status is 1 if a verdict is wrong, the judge crashes, or the checker accepts a corruption.
"""

import argparse
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path
from random import Random

ROOT = Path(__file__).parents[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", type=int)
    count = parser.parse_args().count
    sys.path[:0] = [str(ROOT / folder) for folder in (".", "tests", "tests/theory/logic")]  # tests/theory is no package
    statements, proofs = import_module("test_random_statements"), import_module("test_checker")

    verdicts, tried, rejected = Counter(), Counter(), Counter()
    theorems = {name: proofs.proved(name) for name in proofs.SHARP}
    for seed in range(count):
        try:
            verdict, found = statements.verdict(seed)
        except Exception as error:  # one crash should not cost the other figures
            verdict, found = "crashed", repr(error)
        verdicts[verdict] += 1
        if verdict == "proved":
            theorems[f"seed {seed}"] = found
        elif verdict in ("wrong", "crashed"):
            print(f"seed {seed}: {verdict}: {found}"[:200], flush=True)
    for name, theorem in theorems.items():
        for kind, *corrupted in proofs.corruptions(theorem, Random(0), 3):
            tried[kind] += 1
            if proofs.is_rejected(*corrupted):
                rejected[kind] += 1
            else:
                print(f"{name}: accepted: {kind}")

    names = ("proved", "refuted", "undetermined", "wrong", "crashed")
    print(f"{count} statements: " + ", ".join(f"{verdicts[name]} {name}" for name in names))
    print(f"{rejected.total()} of {tried.total()} corruptions rejected")
    for kind in sorted(tried):
        print(f"  {kind}: {rejected[kind]} of {tried[kind]}")
    return int(bool(verdicts["wrong"] or verdicts["crashed"] or rejected != tried))


if __name__ == "__main__":
    sys.exit(main())
