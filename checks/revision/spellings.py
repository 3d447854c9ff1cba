"""Take back other habits of typesetting: dx with an italic d, a plain bar for "given", and "Eq." before a number."""

from collections.abc import Sequence
from dataclasses import replace

from checks.manuscript import Block
from checks.revision.fingerprints import mark

MAY_MEAN = {"d": r"\mathrm{d}", "|": r"\mid", r"\mathrm{T}": r"\top"}
_ABBREVIATED = {"eq", "eqs", "eqn", "eqns", "thm", "prop", "lem", "cor", "def", "sec", "fig", "tab"}


def respelt(block: Block, marks: Sequence[str]) -> Block:
    """A sign with two meanings takes the one that it has between the same neighbours in the published block."""
    tokens, edge = list(block.tokens), mark("")
    published = set(zip([edge, *marks], marks, [*marks[1:], edge], strict=False))
    padded = ("", *block.tokens, "")
    for i in (i for i, token in enumerate(tokens) if token in MAY_MEAN):
        before, own, after = map(mark, padded[i : i + 3])
        if (before, own, after) not in published and (before, mark(MAY_MEAN[tokens[i]]), after) in published:
            tokens[i] = MAY_MEAN[tokens[i]]
    dropped = {k for i in range(len(tokens) - 2) if _abbreviates(tokens[i : i + 3]) for k in (i, i + 1)}
    kept = [i for i in range(len(tokens)) if i not in dropped]
    return replace(
        block,
        tokens=tuple(tokens[i] for i in kept),
        places=tuple(block.places[i] for i in kept),
        body=sum(i < block.body for i in kept),
    )


def _abbreviates(three: Sequence[str]) -> bool:
    return three[1] == "." and three[2].startswith("ref:") and three[0].lower() in _ABBREVIATED
