"""Take back what only changes how a revision looks: a symbol renamed throughout, and a display set inline."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from checks.formulas.lexer import Tokens, bare, name_at
from checks.manuscript import Block, Manuscript, Table
from checks.manuscript.model import displays_by_parent
from checks.paper.entries import Entry
from checks.paper.mends import COMPUTED_CELLS, COVERS_EXPERIMENTS
from checks.paper.record import published
from checks.revision.fingerprints import MARK, Fingerprint, digest, mark
from checks.revision.spellings import MAY_MEAN, respelt

Prints = Mapping[str, Fingerprint]
Unit = tuple[Tokens, Tokens]  # a letter with its accent, and its index
_RESERVED = ("O", "o", "I", "E", "∇", "Var", "tr")
_STANDARD = {(("I",), ("d",)), (("C",), ("c",)), ((r"\delta",), ("x",))}  # which no sentence introduces
_SEQUENCES = {"X", "Y", "U", "B", "z", r"\xi"}  # whose index counts
_ADDED = [
    tuple(re.sub(r"~\\ref\{(.*)\}", r" ref:\1", re.sub("([,.]|(?<=hard)-)", r" \1 ", s)).split())
    for s in (COMPUTED_CELLS, COVERS_EXPERIMENTS)
]


def _in_math(block: Block) -> Iterator[bool]:
    inside = block.kind == "equation"
    for token in block.tokens:
        inside ^= token == "$"
        yield inside


def _marks(block: Fingerprint) -> list[str]:
    return re.findall("." * MARK, "".join(block.marks))


def _is_a_choice(new: str, old: str) -> bool:
    """A letter such as the O of O(·) means what it does to every reader, and can change only its font."""
    now, then = bare((new,)), MAY_MEAN.get(new) != old and bare((old,))
    return bool(now and then and (then.key not in _RESERVED or now.key.split()[-1] == then.key))


def renamed_symbols(manuscript: Manuscript, names: Mapping[str, str], then: Prints) -> dict[str, str]:
    """Each new letter with the published one that it has replaced everywhere, if no block has both."""
    pairs: Counter[tuple[str, str]] = Counter()
    for block in manuscript.blocks:
        entry = published().entries.get(names.get(block.name, ""))
        if entry and len(entry.formula) == len(block.tokens):
            pairs.update(pair for pair in zip(block.tokens, entry.formula, strict=True) if pair[0] != pair[1])
    present = {t for b in manuscript.blocks for t, math in zip(b.tokens, _in_math(b), strict=True) if math}
    found: dict[str, str] = {}
    for (new, old), count in pairs.most_common():
        blocks = (marks for marks in map(_marks, then.values()) if mark(old) in marks)
        # As an index, such as the h of c_h, the new letter clashes with nothing.
        clashes = any(
            m == mark(new) and marks[i - 2] != mark("_") and _is_formula(marks, i)
            for marks in blocks
            for i, m in enumerate(marks)
        )
        if count > 1 and old not in present and _is_a_choice(new, old) and not clashes and old not in found.values():
            found.setdefault(new, old)
    return found


def _units(tokens: Tokens) -> Iterator[Unit]:
    """A token that is no letter stands alone."""
    at = 0
    while at < len(tokens):
        found = name_at(tokens, at)
        end, index = at + (4 if found and not bare(tokens[at : at + 1]) else 1), found[0].index if found else ()
        yield tokens[at:end], index
        at = end + len(index) + 3 * bool(index)


def _starts(tokens: Sequence[str], part: Sequence[str]) -> list[int]:
    return [i for i, token in enumerate(tokens) if token == part[0] and [*tokens[i : i + len(part)]] == [*part]]


def _as_renaming(new: Unit, old: Unit) -> tuple[Tokens, Tokens] | None:
    """What the two names begin with. An index may change only where it is a tag, and no variable or count."""
    (stem, index), (was, had) = new, old
    if not bare(stem) or not bare(was) or bool(index) != bool(had) or (was, had) in _STANDARD:
        return None
    if not index:
        return (stem, was) if was[1:] else None
    if index == had:  # and so for Q_{η_j} with Q_η
        return (*stem, "_", "{", index[0]), (*was, "_", "{", index[0])
    tags = all(re.fullmatch(r"[0-9A-Zb*]", "".join(own)) for own in (index, had))
    pair = (*stem, "_", "{", *index, "}"), (*was, "_", "{", *had, "}")
    return pair if tags and not {stem[0], was[0]} & _SEQUENCES else None


def _exchanged(block: Block, entry: Entry) -> Iterator[tuple[Unit, Unit]]:
    """Where a display differs from the published one, or a formula in the text does in one name."""
    inline, ends = block.kind != "equation", _starts(block.tokens, ["$"])
    ours = [block.tokens[a + 1 : b] for a, b in zip(ends[::2], ends[1::2], strict=False)] if inline else [block.tokens]
    theirs = [c.tokens for c in entry.clauses if not c.display] if inline else [entry.formula]
    for new, old in product([t for t in ours if t not in theirs], [t for t in theirs if t not in ours]):
        first, second = [*_units(new)], [*_units(old)]
        pairs = dict.fromkeys(pair for pair in zip(first, second, strict=False) if pair[0] != pair[1])
        if len(first) == len(second) and (not inline or len(pairs) == 1 < len(first)):
            yield from pairs


def renamed_names(blocks: Sequence[Block], names: Mapping[str, str], then: Prints) -> dict[Tokens, Tokens]:
    """As `renamed_symbols`, for a name such as L_A or Ā, whose letter has other uses too."""
    found: dict[Tokens, Tokens] = {}
    for block in blocks:
        entry = published().entries.get(names.get(block.name, ""))
        for new, old in filter(None, (_as_renaming(*pair) for pair in _exchanged(block, entry))) if entry else ():
            taken = any(_starts(_marks(b), [*map(mark, new)]) for b in then.values())
            if not (taken or old in found.values() or any(_starts(b.tokens, old) for b in blocks)):
                found.setdefault(new, old)
    return found


def with_names(block: Block, renamed: Mapping[Tokens, Tokens]) -> Block:
    for new, old in renamed.items():
        in_math = [*_in_math(block)]
        for at in reversed([at for at in _starts(block.tokens, new) if in_math[at]]):
            block = _spliced(block, at, at + len(new), old)
    return _with_cells(block, renamed)


def _is_formula(marks: list[str], at: int) -> bool:
    return mark("$") not in marks or marks[:at].count(mark("$")) % 2 == 1


def with_symbols(
    block: Block, old: Fingerprint | None, symbols: Mapping[str, str], contexts: Container[tuple[str, ...]]
) -> Block:
    """A letter stays where the published paper has it too."""
    if not symbols or not (block.table or symbols.keys() & {*block.tokens}):
        return block
    own = _marks(old) if old else []
    tokens: list[str] = []
    for token, math in zip(block.tokens, _in_math(block), strict=True):
        kept = token not in symbols or not math or (*map(mark, tokens[-3:]), mark(token)) in contexts
        tokens.append(token if kept or (mark(token) in own and mark(symbols[token]) not in own) else symbols[token])

    return replace(_with_cells(block, {(new,): (old,) for new, old in symbols.items()}), tokens=tuple(tokens))


def _with_cells(block: Block, renamed: Mapping[Tokens, Tokens]) -> Block:
    texts = {" ".join(new): " ".join(old) for new, old in renamed.items()}
    pattern = re.compile(rf"(?<!\S)({'|'.join(map(re.escape, texts))})(?!\S)")

    def plain(text: str) -> str:
        return pattern.sub(lambda found: texts[found[0]], text)

    if not block.table or not texts:
        return block
    rows = tuple(tuple(replace(c, text=plain(c.text)) for c in row) for row in block.table.rows)
    return replace(block, table=Table(tuple(map(plain, block.table.columns)), rows))


def _spliced(block: Block, start: int, stop: int, tokens: tuple[str, ...]) -> Block:
    places = (*block.places[:start], *[block.places[start]] * len(tokens), *block.places[stop:])
    return replace(block, tokens=(*block.tokens[:start], *tokens, *block.tokens[stop:]), places=places)


def without_errata(block: Block) -> Block:
    for added in _ADDED:
        if (
            at := next((i for i in range(len(block.tokens)) if block.tokens[i : i + len(added)] == added), None)
        ) is not None:
            block = _spliced(block, at, at + len(added), ())
    return block


def as_displayed(parent: Block, children: list[Block], name: str, then: Prints) -> list[Block]:
    """The block and its displays, with the formulas displayed that the published block displays, and no others."""
    shown = Counter(
        b.words[0] for b in then.values() if b.parent == name and b.kind == "equation" and b.words and not b.label
    )
    own = [digest(" ".join(child.tokens)) for child in children]
    missing, inline = shown - Counter(own), Counter(then[name].formulas if name in then else ())
    spans = [i for i, token in enumerate(parent.tokens) if token == "$"]
    for start, stop in reversed(list(zip(spans[::2], spans[1::2], strict=False))):
        tokens = parent.tokens[start + 1 : stop]
        key = digest(" ".join(tokens))
        inline[key] -= 1
        if inline[key] < 0 < missing[key]:
            missing[key] -= 1
            place = parent.places[start]
            child = Block(
                f"{parent.name}#{start}'",
                "equation",
                "",
                "",
                place,
                parent.name,
                (),
                tokens,
                (place,) * len(tokens),
                None,
                0,
            )
            children.insert(parent.tokens[:start].count("<display>"), child)
            parent = _spliced(parent, start, stop + 1 + (parent.tokens[stop + 1 : stop + 2] == (".",)), ("<display>",))
    slots = [i for i, token in enumerate(parent.tokens) if token == "<display>"]
    for at, child in reversed(list(zip(slots, children, strict=False))) if len(slots) == len(children) else ():
        if not child.labels and inline[key := digest(" ".join(child.tokens))] > 0 == shown[key]:
            ends = at + 1 == len(parent.tokens) or parent.tokens[at + 1][0].isupper()
            parent = _spliced(parent, at, at + 1, ("$", *child.tokens, "$", *["."] * ends))
            children.remove(child)
    return [parent, *children]


def _spelled(start: Tokens) -> str:
    return "".join(start).removesuffix("}").replace("_{", "_") if "_" in start else "".join(start)


def as_presented(manuscript: Manuscript, names: Mapping[str, str], then: Prints) -> tuple[Manuscript, dict[str, str]]:
    """Also returns the symbols that were renamed."""
    symbols = renamed_symbols(manuscript, names, then)
    marks = map(_marks, then.values()) if symbols else ()
    indices = {tuple(m[i - 3 : i + 1]) for m in marks for i in range(3, len(m)) if m[i - 2] == mark("_")}
    blocks = [
        without_errata(with_symbols(b, then.get(names.get(b.name, "")), symbols, indices)) for b in manuscript.blocks
    ]
    blocks = [respelt(b, _marks(old) if (old := then.get(names.get(b.name, ""))) else []) for b in blocks]
    longer = renamed_names(blocks, names, then)
    blocks = [with_names(block, longer) for block in blocks]
    symbols |= {_spelled(new): _spelled(old) for new, old in longer.items()}
    displays = displays_by_parent(blocks)
    for parent in [block for block in blocks if block.kind != "equation"]:
        children = displays[parent.name]
        if (found := as_displayed(parent, children[:], names.get(parent.name, ""), then)) != [parent, *children]:
            at = blocks.index(parent)
            blocks = [*blocks[:at], *found, *(b for b in blocks[at + 1 :] if b not in children)]
    return replace(manuscript, blocks=tuple(blocks)), symbols
