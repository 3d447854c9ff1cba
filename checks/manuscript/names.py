"""Finish the blocks: give each its tokens, and a name that survives renumbering."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from checks.manuscript.formula import normalise, split_punctuation
from checks.manuscript.model import Block, Place, Table
from checks.manuscript.nodes import UNREAD, Node, descend, is_unread, shown
from checks.manuscript.prose import plain, slug, words

_NOT_STATEMENTS = ("section", "experiment", "proof", "equation", "table", "figure")
_RARELY_PROVED = ("remark", "example", "definition", "assumption")


@dataclass(eq=False)
class Draft:
    """A block while it is being read."""

    kind: str
    place: Place
    parent: "Draft | None"
    number: str = ""
    title: Sequence[Node] = ()
    labels: list[str] = field(default_factory=list)
    content: list[Node] = field(default_factory=list)
    table: Table | None = None
    marks: list[Node] = field(default_factory=list)  # of what is unread, beside those in the title and content
    proves: "Draft | None" = None  # the statement that was restated just before


def name_blocks(drafts: Sequence[Draft]) -> tuple[Block, ...]:
    """The first draft is the front matter."""
    owners = {label: draft for draft in drafts for label in draft.labels}
    names = {draft: draft.labels[0] for draft in drafts if draft.labels}
    taken = set(owners)
    unlabelled: Counter[tuple[Draft | None, str]] = Counter()
    for index, draft in enumerate(drafts):
        if draft in names:
            continue
        unlabelled[draft.parent, draft.kind] += 1
        title = slug(plain(draft.title))
        if index == 0:
            wanted = "front"
        elif draft.kind == "experiment" and draft.number:
            wanted = f"experiment:{draft.number}"
        elif draft.kind == "proof" and (proved := _statement(draft, drafts[:index], owners)):
            wanted = f"proof:{names[proved]}"
        elif title and draft.kind not in ("table", "figure"):
            wanted = f"{draft.kind}:{title}"
        else:
            kind = "" if draft.kind == "equation" else draft.kind
            wanted = f"{names[draft.parent] if draft.parent else ''}#{kind}{unlabelled[draft.parent, draft.kind]}"
        name, copy = wanted, 1
        while name in taken:
            copy += 1
            name = f"{wanted}-{copy}"
        taken.add(name)
        names[draft] = name
    return tuple(_finish(draft, names) for draft in drafts)


def _statement(proof: Draft, earlier: Sequence[Draft], owners: dict[str, Draft]) -> Draft | None:
    """The statement that the proof's title refers to, or else the last one that calls for a proof."""
    cited = [owners.get(node.text[4:]) for node in descend(proof.title) if node.text.startswith("ref:")]
    siblings = [draft for draft in reversed(earlier) if draft.parent is proof.parent]
    since_proof = next((siblings[:k] for k, draft in enumerate(siblings) if draft.kind == "proof"), siblings)
    likely = sorted(since_proof, key=lambda draft: draft.kind in _RARELY_PROVED)
    candidates = (*cited, proof.proves, *likely, *siblings, *reversed(earlier))
    return next((draft for draft in candidates if draft and draft.kind not in _NOT_STATEMENTS), None)


def _finish(draft: Draft, names: dict[Draft, str]) -> Block:
    if draft.kind == "equation":
        tokens, _ = split_punctuation(normalise(draft.content))
    else:
        tokens = words(draft.title) + words(draft.content)
    marks = dict.fromkeys(filter(is_unread, descend([*draft.title, *draft.content, *draft.marks, *tokens])))
    if marks and not (tokens and is_unread(tokens[-1])):
        tokens.append(next(iter(marks)))
    return Block(
        name=names[draft],
        kind=draft.kind,
        number=draft.number,
        title=plain(draft.title),
        place=draft.place,
        parent=names[draft.parent] if draft.parent else None,
        labels=tuple(draft.labels),
        tokens=tuple(map(shown, tokens)),
        places=tuple(token.place for token in tokens),
        table=draft.table,
        body=len(words(draft.title)),
        unread=tuple((mark.place, mark.text.removeprefix(UNREAD)) for mark in marks),
    )
