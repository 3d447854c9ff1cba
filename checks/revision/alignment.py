"""Which block of an earlier version each block is, when labels change or displays move."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace

from checks.revision.fingerprints import Fingerprint, Version

Prints = Mapping[str, Fingerprint]
# What a block is known by, given its version and the earlier names found so far. None matches nothing.
_Signature = Callable[[str, Prints, Mapping[str, str]], Hashable]


def _label(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    return prints[name].label or None


def _content_in_place(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    place = _place(name, prints, known)
    return place and (place, prints[name].content)


def _content(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    """A display means nothing apart from its statement, so only a labelled one is followed to another."""
    block = prints[name]
    return block.content if block.text and (block.kind != "equation" or block.label) else None


def _children(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    return frozenset(known[n] for n, block in prints.items() if block.parent == name and n in known) or None


def _name(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    return None if "#" in name else name


def _opening(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    return prints[name].text[0] if len(prints[name].text) > 1 else None


def _place(name: str, prints: Prints, known: Mapping[str, str]) -> Hashable:
    return known.get(prints[name].parent or "") if prints[name].parent else "top"


_SIGNATURES: tuple[_Signature, ...] = (_label, _content_in_place, _content, _children, _opening, _name, _place)


def align(current: Prints, earlier: Prints) -> dict[str, str]:
    """Each block's name in the other version, or one that is free there.

    A weaker likeness is tried only when no stronger one finds a pair.
    """
    names: dict[str, str] = {}

    def unmatched(signature: _Signature, prints: Prints, known: Mapping[str, str]) -> dict[Hashable, list[str]]:
        groups: dict[Hashable, list[str]] = defaultdict(list)
        for name, block in prints.items():
            if name not in known and (sign := signature(name, prints, known)) is not None:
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
