"""Read a reworded sentence as it was published, with today's displays. One that we can read is never replaced."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby

from checks.formulas.proofs import is_hedge
from checks.formulas.scope import ASSUMED
from checks.formulas.sentences import Clause, Role
from checks.paper.clauses import PER_SENTENCE
from checks.paper.entries import Paper
from checks.paper.record import published

Group = list[Clause]  # of one sentence


def _groups(clauses: Iterable[Clause]) -> list[Group]:
    return [list(group) for _, group in groupby(clauses, lambda clause: clause.sentence // PER_SENTENCE)]


def _signature(group: Group) -> object:
    return tuple((clause.role, clause.display or clause.tokens) for clause in group)


def _is_unread(group: Group) -> bool:
    return any(clause.role is Role.UNREAD for clause in group)


def today(clause: Clause, paper: Paper) -> Clause:
    if not clause.display or clause.display not in paper.entries:
        return replace(clause, role=Role.UNREAD, tokens=("assumes",)) if clause.display else clause
    old, new, whole = (
        " \0 ".join(t) for t in (published()[clause.display].formula, paper[clause.display].formula, clause.tokens)
    )
    return replace(clause, tokens=tuple(whole.replace(old, new).split(" \0 ")))


def _restored(now: Sequence[Group], then: Sequence[Group], paper: Paper) -> Iterator[Group]:
    judged = {clause.display for group in now for clause in group}
    for tag, i, j, k, m in SequenceMatcher(
        None, [*map(_signature, then)], [*map(_signature, now)], autojunk=False
    ).get_opcodes():
        readable = [group for group in now[k:m] if tag == "equal" or not _is_unread(group)]
        for group in then[i:j] if tag != "equal" else ():
            shown = {clause.display for clause in group} - {""}
            if (shown <= paper.entries.keys() and not shown & judged) if shown else (now[k:m] and not readable):
                yield [today(clause, paper) for clause in group]
        for group in now[k:m] if tag == "insert" else ():  # a hypothesis may have been added
            marks = [c for c in group if c.tokens == (ASSUMED,)]
            doubts = [
                replace(c, role=Role.DOUBT, tokens=("a new sentence",)) for c in group if c.tokens[:1] == ("assumes",)
            ]
            readable += [marks or doubts] if _is_unread(group) and (marks or doubts) else []
        yield from readable


def with_published_words(paper: Paper, names: Iterable[str]) -> Paper:
    entries = dict(paper.entries)
    for name in (name for name in names if name in published().entries):
        now = _groups(paper[name].clauses)
        # The published words of a proof restrict nothing, so a hedge goes with the new ones.
        plain = _groups(c for c in paper[name].clauses if not is_hedge(c))
        if (found := list(_restored(plain, _groups(published()[name].clauses), paper))) != now:
            clauses = (
                replace(c, sentence=n * PER_SENTENCE + c.sentence % PER_SENTENCE)
                for n, group in enumerate(found)
                for c in group
            )
            entries[name] = replace(paper[name], clauses=tuple(clauses))
    return replace(paper, entries=entries)
