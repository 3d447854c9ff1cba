"""The parameters that a passage states, such as η = 0.04."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from checks.manuscript import Block

_NAMES = {
    r"\eta": "eta",
    r"\alpha": "alpha",
    r"\beta": "beta",
    r"\sigma": "sigma",
    r"\theta": "theta",
    r"\mu": "mu",
    r"\lambda": "ridge",
    "| B |": "batch",
    r"\| \nabla F _ { p } ( x ) \|": "gradient",
    **{name: name for name in ("R", "S", "d", "n", "p")},
}
_QUOTED = {
    "median": r"# [a-z ]*median",
    "quantile": r"# at the \$ 95",
    "hybrid error": r"hybrid error[a-z ,]* #",
    "uncertainty": r"uncertainty scale[a-z ,]* #",
    "hard tail": r"tail regime[a-z ]* #",
    "hybrid tail": r"this fraction[a-z ]* #",
}
_DECIMAL = r"\d{1,20}(?:\.\d{1,20})?"
_NUMBER = re.compile(
    rf"(?P<sign>- )?(?:(?P<top>{_DECIMAL})(?: / (?P<bottom>{_DECIMAL}))?"
    rf"|\\frac \{{ (?P<over>{_DECIMAL}) \}} \{{ (?P<under>{_DECIMAL}) \}})?"
    r"(?:(?:(?<=[\d}]) \\(?:times|cdot) |(?<![\d}]))10 \^ \{ (?P<scale>(?:- )?\d{1,2}) \})?"
)
_ENVELOPE_NAMES = ("A ( x )", r"A _ { \eta } ( x )")
_ENVELOPE = re.compile(rf"(1 \+ )?(?:({_DECIMAL}) )?(?:\\?\| x \\?\||x(?= \^ \{{ [2468])) \^ \{{ (\d) \}}")


def read_value(text: str) -> Fraction | None:
    """0.04, 1/2, \\frac12, 10^5 or 8\\times10^{-4}, from tokens joined by spaces."""
    if not (found := _NUMBER.fullmatch(text)) or not re.search(r"\d", text):
        return None
    bottom = Fraction(found["bottom"] or found["under"] or 1)
    size = Fraction(found["top"] or found["over"] or 1) * Fraction(10) ** int((found["scale"] or "0").replace(" ", ""))
    return (-size if found["sign"] else size) / bottom if bottom else None


@dataclass(frozen=True)
class Assignment:
    name: str
    value: Fraction | str  # text for an envelope
    start: int  # the span of the block's tokens
    stop: int


def assignments(block: Block) -> Iterator[Assignment]:
    """Each formula, or part of one between commas, that reads name = number; and the reference risks."""
    in_math, start, depth = block.kind == "equation", 0, 0
    for stop, token in enumerate((*block.tokens, "$")):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}")) if in_math else 0
        if token == "$" or (token == "," and in_math and depth == 0):
            name, _, number = " ".join(block.tokens[start:stop]).partition(" = ")
            if in_math and name in _NAMES and (value := read_value(number)) is not None:
                yield Assignment(_NAMES[name], value, start, stop)
            elif in_math and name in _ENVELOPE_NAMES and (power := _ENVELOPE.fullmatch(number)):
                one, factor, exponent = power.groups("")
                yield Assignment("envelope", f"{one}{factor and factor + '*'}abs(x)^{exponent}", start, stop)
            elif in_math and not number and (value := read_value(name)) is not None:
                if block.tokens[start - 4 : start - 1] == ("standard", "error", "about"):
                    yield Assignment("reference_error", value, start, stop)
                elif block.tokens[stop + 1 : stop + 5] == (",", "with", "standard", "error"):
                    yield Assignment("reference", value, start, stop)
            in_math, start, depth = in_math != (token == "$"), stop + 1, 0


def quoted(block: Block) -> Iterator[tuple[str, str, int]]:
    """The numbers that an experiment's text takes from its table, each known by the words about it."""
    ends = [i for i, token in enumerate(block.tokens) if token == "$" and block.kind == "experiment"]
    for start, stop in zip(ends[::2], ends[1::2], strict=False):
        text = " ".join(block.tokens[start + 1 : stop])
        if read_value(text.removesuffix(r" \%")) is not None:
            around = " ".join(
                (*block.tokens[max(start - 6, 0) : start], "#", *block.tokens[stop + 1 : stop + 8])
            ).lower()
            line = (block.places[start].line - block.place.line) * (block.places[start].file == block.place.file)
            yield from ((name, text, line) for name, words in _QUOTED.items() if re.search(words, around))
