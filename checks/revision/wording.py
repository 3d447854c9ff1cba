"""Whether a revision still says what a check was written for.

A check knows the published hypotheses. Once they read differently, its verdict is not this revision's, and
accepting the revision does not change that.
"""

from collections.abc import Iterator, Mapping

from checks.claims import CHECKS
from checks.claims.registry import Check
from checks.paper.protocols import PARAMETERS
from checks.revision.baseline import published_baseline
from checks.revision.fingerprints import MATH, Fingerprint, Sentence, Version


def readers(name: str, block: Fingerprint) -> list[Check]:
    """The checks that take this block's formula, cells or parameters as their input."""
    inherits = block.kind == "equation" and block.parent not in PARAMETERS
    return [c for c in CHECKS.values() if name in c.reads or (inherits and block.parent in c.reads)]


def is_interpreted(name: str, block: Fingerprint) -> bool:
    """A display that is judged by its meaning."""
    return block.kind == "equation" and bool(readers(name, block))


def _differs(now: Fingerprint, then: Fingerprint) -> bool:
    """In what the checks rely on. In a narrative that is the mathematics, and in a table the cells decide."""
    if then.kind == "experiment":
        math = {sentence.removeprefix(MATH) for sentence in (*now.text, *then.text) if sentence.startswith(MATH)}
        return [s for s in now.words if s in math] != [s for s in then.words if s in math]
    narrative = then.kind in ("section", "table", "figure")
    return not narrative and (now.kind, now.words, now.refs) != (then.kind, then.words, then.refs)


def _displays(name: str, prints: Mapping[str, Fingerprint]) -> list[tuple[str, object]]:
    found = ((n, b) for n, b in prints.items() if b.parent == name and b.kind == "equation")
    return [(n, b.text) for n, b in found if not is_interpreted(n, b)]


def _quoted(version: Version, name: str, phrase: str) -> list[Sentence]:
    return [s for s in version.sentences.get(name, ()) if f" {phrase} " in f" {s.text} "]


def is_withdrawn(check: Check, version: Version) -> bool:
    """The revision does not make the claim."""
    homes = {check.anchor, *(name for name in check.reads if name.startswith("proof:"))}
    return not homes <= version.prints.keys() or not all(_quoted(version, *quote) for quote in check.says)


def reworded(check: Check, version: Version) -> Iterator[str]:
    """The blocks that the check relies on, and that differ from the published ones."""
    now, then = version.prints, published_baseline().blocks
    for name in check.blocks:
        if name not in now:
            yield name
        elif is_interpreted(name, now[name]) or now[name].kind == then[name].kind == "section":
            continue
        elif _differs(now[name], then[name]) or _displays(name, now) != _displays(name, then):
            yield name
    for name, phrase in (*check.says, *check.provided):
        sentences = _quoted(version, name, phrase)
        if not sentences or any(s.digest.removeprefix(MATH) not in then[name].words for s in sentences):
            yield name
