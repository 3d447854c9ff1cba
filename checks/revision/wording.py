"""Whether a revision still says what a check was written for.

A numerical check knows the published wording. Once that reads differently, its verdict is not this revision's, unless
the author has vouched that the words mean the same.
"""

import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence

from checks.claims import CHECKS
from checks.claims.registry import Check
from checks.formulas.proofs import may_restrict
from checks.paper.erratum import GENERAL_DRIFT, erratum_manuscript
from checks.paper.protocols import PARAMETERS
from checks.paper.words import gist
from checks.revision.baseline import published_baseline
from checks.revision.fingerprints import MARK, MATH, Fingerprint, Sentence, Version, digest, mark
from checks.revision.fingerprints import version as version_of

_NARRATIVE, _FEW_WORDS = ("section", "table", "figure"), 4
# In an experiment, a change of these words may be a change of what was run.
_PROTOCOL = {
    mark(word)
    for words in (
        "$ not no never without instead except only all same different unlike",
        "random deterministic exact stochastic gradient norm denominator drift noise proxy update",
        "global local localized hard soft hybrid stationary absolute relative squared",
    )
    for word in words.split()
}
_NEGATIONS = [mark(word) for word in ("not", "no", "never", "cannot", "without", "neither")]
_INFERS = ("hence", "thus", "therefore", "consequently")
_NARROWING = {
    mark(word)
    for words in (
        "bounded compact compactly convex concave linear affine quadratic gaussian normal symmetric even odd integer",
        "isotropic radial lipschitz globally vanishes vanishing zero identically exact only additionally uniformly",
    )
    for word in words.split()
}


def readers(name: str, block: Fingerprint) -> list[Check]:
    """The checks that take this block's formula, cells or parameters as their input."""
    inherits = block.kind == "equation" and block.parent not in PARAMETERS
    return [c for c in CHECKS.values() if name in c.reads or (inherits and block.parent in c.reads)]


def is_interpreted(name: str, block: Fingerprint) -> bool:
    """A display that is judged by its meaning."""
    return block.kind == "equation" and bool(readers(name, block))


def _refs(block: Fingerprint) -> list[str]:
    return [ref for ref in block.refs if ref != GENERAL_DRIFT]


def _words(block: Fingerprint) -> Counter[str]:
    return Counter(re.findall("." * MARK, "".join(block.marks)))


def changed_words(now: Fingerprint, then: Fingerprint) -> Counter[str]:
    old, new = _words(then), _words(now)
    return (old - new) + (new - old)


def is_negated(now: Sequence[str], then: Sequence[str]) -> bool:
    """Whether sentences have gained or lost a "not", and little else."""
    new, old = (Counter(re.findall("." * MARK, "".join(marks))) for marks in (now, then))
    flipped = sum(new[word] - old[word] for word in _NEGATIONS) % 2
    return bool(flipped and now and then) and ((old - new) + (new - old)).total() <= _FEW_WORDS


def now_infers(now: Fingerprint, then: Fingerprint) -> bool:
    """Whether an assumption has gained a "hence", and so claims what it used to assume."""
    gained = _words(now) - _words(then)
    return now.kind == "assumption" and bool(then.marks) and any(mark(word) in gained for word in _INFERS)


def _differs(now: Fingerprint, then: Fingerprint) -> bool:
    """In what the checks rely on. In a narrative that is the mathematics, and in a table the cells decide."""
    if then.kind == "experiment":
        math = {word for b in (now, then) for text, word in zip(b.text, b.words, strict=True) if text.startswith(MATH)}
        changed = changed_words(now, then)
        incidental = now.formulas == then.formulas and changed.total() <= _FEW_WORDS and not changed.keys() & _PROTOCOL
        return not incidental and [s for s in now.words if s in math] != [s for s in then.words if s in math]
    return then.kind not in _NARRATIVE and (now.kind, now.words, _refs(now)) != (then.kind, then.words, _refs(then))


def _displays(name: str, prints: Mapping[str, Fingerprint]) -> list[tuple[str, object]]:
    found = ((n, b) for n, b in prints.items() if b.parent == name and b.kind == "equation")
    return [(n, b.words) for n, b in found if not is_interpreted(n, b) and not name.startswith("proof:")]


def wording_of(block: Fingerprint) -> str:
    return digest(" ".join(block.words))


def only_words_differ(name: str, version: Version) -> bool:
    """No formula, number or cited hypothesis of the published block is gone, and a statement has no new one."""
    now, then = version.prints.get(name), published_baseline().blocks.get(name)
    if (
        not now
        or not then
        or now.kind == "equation"
        or _displays(name, version.prints) != _displays(name, published_baseline().blocks)
    ):
        return False
    if now.kind in (*_NARRATIVE, "experiment"):
        return not Counter(then.formulas) - Counter(now.formulas)
    return (sorted(now.formulas), _refs(now)) == (sorted(then.formulas), _refs(then))


def may_be_narrowed(name: str, version: Version) -> bool:
    """Whether the block has gained a word with which an author strengthens a hypothesis, or a proof a line."""
    now, then = version.prints[name], published_baseline().blocks[name]
    gained = _words(now) - _words(then)
    new = (w for s in version.sentences[name] for w in re.sub(r"\$.*?\$", "", s.words).split() if mark(w) in gained)
    shown = (
        {n for n, b in prints.items() if b.parent == name} for prints in (version.prints, published_baseline().blocks)
    )
    hedged = now.kind == "proof" and (len(next(shown)) > len(next(shown)) or any(map(may_restrict, new)))
    return hedged or (now.kind not in _NARRATIVE and bool(gained.keys() & _NARROWING))


def vouched(version: Version, same: Mapping[str, str]) -> set[str]:
    """The author's word holds for the wording that it was given for."""
    return {
        name
        for name, words in same.items()
        if only_words_differ(name, version) and wording_of(version.prints[name]) == words
    }


def is_lightly_reworded(name: str, version: Version) -> bool:
    return changed_words(version.prints[name], published_baseline().blocks[name]).total() <= _FEW_WORDS


def quoted(version: Version, name: str, phrase: str) -> list[Sentence]:
    def has(sentence: Sentence) -> bool:
        return f" {phrase} " in f" {sentence.text} " or bool(plain and f" {plain} " in f" {gist(sentence.text)} ")

    plain = gist(phrase) if " " in phrase else ""
    return [sentence for sentence in version.sentences.get(name, ()) if has(sentence)]


def _has_the_drift_theorem(version: Version) -> bool:
    """Whether the revision has the theorem of the errata, under its label or in its words."""
    words = version_of(erratum_manuscript()).prints[GENERAL_DRIFT].words
    results = {name: block.words for name, block in version.prints.items() if block.kind == "result"}
    return GENERAL_DRIFT in results or words in results.values()


def is_withdrawn(check: Check, version: Version, same: Container[str] = ()) -> bool:
    """The revision does not make the claim. A sentence that the author vouches for still does."""
    homes = {check.anchor, *(name for name in check.reads if name.startswith("proof:"))}
    if not homes <= version.prints.keys() or (check.until_new_result and _has_the_drift_theorem(version)):
        return True
    known = published_baseline().claims.get(check.id)
    held = bool(known and known.verdict.holds)
    return not all(quoted(version, name, phrase) or (name in same and held) for name, phrase in check.says)


def reworded(check: Check, version: Version) -> Iterator[str]:
    """The blocks that the check relies on, and that differ from the published ones."""
    now, then = version.prints, published_baseline().blocks
    for name in check.blocks:
        if name not in now or name not in then:
            yield name
        elif is_interpreted(name, now[name]) or now[name].kind == then[name].kind == "section":
            continue
        elif _differs(now[name], then[name]) or _displays(name, now) != _displays(name, then):
            yield name
    for name, phrase in (*check.says, *check.provided):
        sentences = quoted(version, name, phrase)
        if not sentences or (now[name].words != then[name].words and {s.gist for s in sentences} - {*then[name].words}):
            yield name
