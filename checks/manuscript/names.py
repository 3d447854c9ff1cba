"""Finish the blocks: give each its tokens, and a name that survives renumbering."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, takewhile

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
    proved = _proved_statements(drafts, owners)
    copies: dict[str, int] = {}  # the last number that was given to each wanted name
    for index, draft in enumerate(drafts):
        if draft in names:
            continue
        unlabelled[draft.parent, draft.kind] += 1
        title = slug(plain(draft.title))
        if index == 0:
            wanted = "front"
        elif draft.kind == "experiment" and draft.number:
            wanted = f"experiment:{draft.number}"
        elif draft in proved:
            wanted = f"proof:{names[proved[draft]]}"
        elif title and draft.kind not in ("table", "figure"):
            wanted = f"{draft.kind}:{title}"
        else:
            kind = "" if draft.kind == "equation" else draft.kind
            wanted = f"{names[draft.parent] if draft.parent else ''}#{kind}{unlabelled[draft.parent, draft.kind]}"
        name = wanted
        while name in taken:
            copies[wanted] = copies.get(wanted, 1) + 1
            name = f"{wanted}-{copies[wanted]}"
        taken.add(name)
        names[draft] = name
    return tuple(_finish(draft, names) for draft in drafts)


def _proved_statements(drafts: Sequence[Draft], owners: dict[str, Draft]) -> dict[Draft, Draft]:
    """The statement of each proof that has one."""
    proved: dict[Draft, Draft] = {}
    earlier: list[Draft] = []
    children: defaultdict[Draft | None, list[Draft]] = defaultdict(list)
    for draft in drafts:
        if draft.kind == "proof" and (statement := _statement(draft, children[draft.parent], earlier, owners)):
            proved[draft] = statement
        earlier.append(draft)
        children[draft.parent].append(draft)
    return proved


def _statement(
    proof: Draft, siblings: Sequence[Draft], earlier: Sequence[Draft], owners: dict[str, Draft]
) -> Draft | None:
    """The statement that the proof's title refers to, or else the last one that calls for a proof."""
    cited = [owners.get(node.text[4:]) for node in descend(proof.title) if node.text.startswith("ref:")]
    since_proof = takewhile(lambda draft: draft.kind != "proof", reversed(siblings))
    likely = sorted(since_proof, key=lambda draft: draft.kind in _RARELY_PROVED)
    candidates = chain(cited, [proof.proves], likely, reversed(siblings), reversed(earlier))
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
        content=draft.content,
    )
