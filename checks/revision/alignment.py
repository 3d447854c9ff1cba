"""Which block of an earlier version each block is, when labels change or displays move."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from checks.revision.fingerprints import Fingerprint, Version

Prints = Mapping[str, Fingerprint]


def children_of(prints: Prints) -> dict[str | None, list[str]]:
    """The names of the blocks that stand directly in each block, in order."""
    children = defaultdict(list)
    for name, block in prints.items():
        children[block.parent].append(name)
    return dict(children)


@dataclass(frozen=True)
class _Side:
    """One of the two versions, with the earlier names that have been found for its blocks."""

    prints: Prints
    known: Mapping[str, str]

    @cached_property
    def children(self) -> dict[str | None, list[str]]:
        return children_of(self.prints)


_Signature = Callable[[str, _Side], Hashable]  # what a block is known by; None matches nothing


def _label(name: str, side: _Side) -> Hashable:
    return side.prints[name].label or None


def _content_in_place(name: str, side: _Side) -> Hashable:
    place = _place(name, side)
    return place and (place, side.prints[name].content)


def _content(name: str, side: _Side) -> Hashable:
    """A display means nothing apart from its statement, so only a labelled one is followed to another."""
    block = side.prints[name]
    return block.content if block.text and (block.kind != "equation" or block.label) else None


def _children(name: str, side: _Side) -> Hashable:
    return frozenset(side.known[child] for child in side.children.get(name, ()) if child in side.known) or None


def _name(name: str, side: _Side) -> Hashable:
    return None if "#" in name else name


def _opening(name: str, side: _Side) -> Hashable:
    text = side.prints[name].text
    return text[0] if len(text) > 1 else None


def _place(name: str, side: _Side) -> Hashable:
    parent = side.prints[name].parent
    return side.known.get(parent) if parent else "top"


_SIGNATURES: tuple[_Signature, ...] = (_label, _content_in_place, _content, _children, _opening, _name, _place)


def align(current: Prints, earlier: Prints) -> dict[str, str]:
    """Each block's name in the other version, or one that is free there.

    A weaker likeness is tried only when no stronger one finds a pair.
    """
    names: dict[str, str] = {}

    def unmatched(signature: _Signature, prints: Prints, known: Mapping[str, str]) -> dict[Hashable, list[str]]:
        groups: dict[Hashable, list[str]] = defaultdict(list)
        side = _Side(prints, known)
        for name, block in prints.items():
            if name not in known and (sign := signature(name, side)) is not None:
                groups[sign, signature is _label or block.kind].append(name)
        return groups

    def pairs(signature: _Signature) -> dict[str, str]:
        before = unmatched(signature, earlier, {name: name for name in names.values()})
        groups = ((now, before.get(sign, [])) for sign, now in unmatched(signature, current, names).items())
        return {a: b for now, then in groups if len(now) == len(then) for a, b in zip(now, then, strict=True)}

    while found := next(filter(None, map(pairs, _SIGNATURES)), None):
        names |= found
    return {name: names.get(name) or name + "'" * (name in earlier) for name in current}


def renamed(prints: Prints, names: Mapping[str, str]) -> dict[str, Fingerprint]:
    return {
        names[name]: replace(
            block, parent=names.get(block.parent or ""), refs=tuple(names.get(ref, ref) for ref in block.refs)
        )
        for name, block in prints.items()
    }


def under_names(version: Version, names: Mapping[str, str]) -> Version:
    return Version(
        renamed(version.prints, names),
        {names[name]: version.sentences[name] for name in version.prints},
        {(names[name], part): place for (name, part), place in version.places.items()},
    )
