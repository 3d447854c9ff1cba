"""A block that reads as the published one does is taken for it, so that a copy edit needs no review."""

import re
from collections.abc import Iterator
from dataclasses import replace

from checks.claims import CHECKS
from checks.claims.deciding import text_of
from checks.formulas.lexer import Unreadable
from checks.formulas.sentences import Role
from checks.formulas.statements import statements_of
from checks.formulas.text import RESULTS
from checks.paper.entries import Paper
from checks.paper.glosses import GLOSSES
from checks.paper.record import published
from checks.revision.baseline import published_baseline
from checks.revision.fallback import today
from checks.revision.fingerprints import MARK, Fingerprint, Version, mark
from checks.revision.wording import changed_words, is_interpreted, now_infers, quoted
from theory.errors import Undecided
from theory.logic.statements import Kind, less

_IDLE = (
    "a an the this these s by using applying that which we it then hence thus so therefore "
    "consequently accordingly moreover furthermore also "
    "indeed now next finally clearly immediately directly simply precisely again here thereby "
    "in addition particular fact obtain get find see deduce conclude follows gives give yields yield hold holds"
)
_SYNONYMS = (
    "assume suppose let fix under|all every each any|is are be|exists exist|has have|since because|if when whenever",
    "check verify confirm|show prove establish|shows proves establishes completes|shown proved established",
    "above preceding previous foregoing earlier|estimate bound inequality control|estimates bounds inequalities",
    "use apply employ|uses employs|used applied employed|combining collecting|need require",
    "define set put write|choose pick|choosing picking|satisfies obeys fulfils fulfills|satisfy obey fulfil fulfill",
    "increasing enlarging|decreasing shrinking reducing|necessary needed|elementary simple basic|result claim proof",
    "argument reasoning|repeats mirrors|standard usual classical|vanishes disappears|key main|rest remainder",
    "changes modifications|assumptions hypotheses conditions|assumption hypothesis condition|denotes designates",
)
_PHRASES = {
    " ".join(map(mark, old.split())): " ".join(map(mark, new.split()))
    for old, new in (
        ("non negative", "nonnegative"),
        ("stands for", "denotes"),
        ("reduces to", "becomes"),
        ("simplifies to", "becomes"),
        ("is of", "has"),
        ("admits", "has"),
        ("possesses", "has"),
        ("suppose further", "suppose"),
        ("assume further", "assume"),
        ("by virtue of", "by"),
        ("in view of", "by"),
        ("thanks to", "by"),
        ("according to", "by"),
        ("as a consequence", "consequently"),
        ("as a result", "consequently"),
        ("arrive at", "obtain"),
        ("leads to", "gives"),
        (r", \forall", ","),
        (r", \mathrm{for all}", ","),
        (r"\longrightarrow", r"\to"),
        (r"\Longrightarrow", r"\Rightarrow"),
        (r"\int _ { \mathbb{R} ^ { d } }", r"\int"),
    )
}
_INFERS = {mark(word) for word in ("hence", "thus", "therefore", "consequently", "so", "in")}
_PLAIN = {mark(word): "" for word in _IDLE.split()} | {
    mark(word): mark(same.split()[0]) for same in "|".join(_SYNONYMS).split("|") for word in same.split()
}
# The grammar passes over these, but they say something.
_UNMODELLED = {mark(word) for word in ("deterministic", "unbiased", "measurable", "surely", "tamed")}


def _plain(marks: str, kind: str) -> list[str]:
    found, in_math = [""], False
    words = " ".join(re.findall("." * MARK, marks))
    for old, new in _PHRASES.items():
        words = words.replace(old, new)
    for word in words.split():
        in_math ^= word == mark("$")
        infers = word in _INFERS and found[-1] == mark("and") and kind not in ("proof", "section")
        found.append(word if in_math or infers or kind == "equation" else _PLAIN.get(word, word))
    return [*filter(None, found)]


def _has_the_same_words(now: Fingerprint, then: Fingerprint) -> bool:
    pairs = zip(now.words, then.words, now.marks, then.marks, strict=True)
    return (len(now.words), now.refs, now.stated) == (len(then.words), then.refs, then.stated) and all(
        new == old or _plain(ours, now.kind) == _plain(theirs, now.kind) for new, old, ours, theirs in pairs
    )


def _asserted(paper: Paper, name: str) -> Iterator[object]:
    text = text_of(paper)
    _, passage = text.at(name)
    for claim in (clause for clause in passage.clauses if clause.role in (Role.CLAIM, Role.DOUBT, Role.UNREAD)):
        if claim.role is not Role.CLAIM:
            raise Unreadable("it has words that we do not read")
        for s in statements_of(text, passage, claim):
            given = {replace(h, source="") for h in s.hypotheses}
            claimed = {*s.conclusions} - {less(0, c.variable.term) for c in s.constants if c.sign is Kind.POSITIVE}
            yield given, claimed, {replace(c, either_way=False) for c in s.constants}, s.varying


def _asserts_the_same(name: str, paper: Paper, restored: Paper) -> bool:
    try:
        return [*_asserted(paper, name)] == [*_asserted(restored, name)] != []
    except (Unreadable, Undecided):
        return False


def _states_the_same(name: str, paper: Paper, restored: Paper, version: Version) -> bool:
    """Whether it reads as the same statements, and keeps the sentences that are no part of them."""
    now, then = version.prints[name], published_baseline().blocks[name]
    kept = all(quoted(version, name, words) for words, gloss in GLOSSES.get(name, {}).items() if not gloss)
    if now.kind not in ("result", "assumption") or not kept or changed_words(now, then).keys() & _UNMODELLED:
        return False
    ours, theirs = ([replace(clause, line=0) for clause in p[name].clauses] for p in (paper, restored))
    if ours == theirs and all(clause.role not in (Role.DOUBT, Role.UNREAD) for clause in ours):
        return True
    return _asserts_the_same(name, paper, restored)


def _is_the_same_formula(name: str, paper: Paper, now: Fingerprint, then: Fingerprint) -> bool:
    """Of a display that no check judges: it is only set otherwise, or its block reads as the same statements."""
    if _has_the_same_words(now, then):
        return True
    parent = now.parent or ""
    if parent != then.parent or paper[parent].kind not in ("assumption", *RESULTS):
        return False
    own = [clause for clause in paper[parent].clauses if clause.display == name]
    if not own or any(c.role not in (Role.CLAIM, Role.GIVEN) or c.tokens != paper[name].formula for c in own):
        return False
    clauses = tuple(replace(c, tokens=published()[name].formula) if c in own else c for c in paper[parent].clauses)
    restored = replace(paper, entries={**paper.entries, parent: replace(paper[parent], clauses=clauses)})
    return _asserts_the_same(parent, paper, restored)


def without_copy_edits(paper: Paper, version: Version) -> tuple[Paper, Version]:
    for name, then in published_baseline().blocks.items():
        now = version.prints.get(name)
        changed = now and now.kind == then.kind == "equation" and now.words != then.words and not paper[name].unread
        if now and changed and not is_interpreted(name, now) and _is_the_same_formula(name, paper, now, then):
            same = replace(then, label=now.label, parent=now.parent)
            version = replace(version, prints={**version.prints, name: same})
        if not now or now.kind != then.kind or now.kind in ("equation", "experiment", "table", "figure"):
            continue
        if now.words == then.words or not then.marks or paper[name].unread or now_infers(now, then):
            continue
        ours, theirs = ([entry.name for entry in p.displays(name)] for p in (paper, published()))
        phrases = (words for c in CHECKS.values() for block, words in (*c.says, *c.provided) if block == name)
        if ours != theirs or not all(quoted(version, name, words) for words in phrases):
            continue
        entry = replace(paper[name], clauses=tuple(today(clause, paper) for clause in published()[name].clauses))
        restored = replace(paper, entries={**paper.entries, name: entry})
        if _has_the_same_words(now, then):
            paper = restored
        elif not _states_the_same(name, paper, restored, version):
            continue
        version = replace(version, prints={**version.prints, name: replace(then, label=now.label, parent=now.parent)})
    return paper, version
