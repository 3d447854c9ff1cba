"""Turn a formula's tokens into the grammar's terminals. A letter with its accent and indices is one name."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

Tokens = tuple[str, ...]
Terminal = tuple[str, object]


class Unreadable(Exception):
    """The text is beyond what we interpret, so it needs a person's review."""


_FIXED = {
    tuple(re.split(r" (?!probability)", tex)): kind
    for kind, spellings in {
        "_COMMA": [","],
        "_CASES": [r"\begin{cases}"],
        "_NEWLINE": ["\\\\"],
        "_END_CASES": [r"\end{cases}", r". \end{cases}"],
        "_WITH_PROBABILITY": [r"& \mathrm{with probability}", r"& \mathrm{w.p.}"],
        "_MINUS": ["-"],
        "_PLUS": ["+"],
        "_TIMES": [r"\cdot"],
        "_CROSS": [r"\times"],
        "_SLASH": ["/"],
        "_CARET": ["^"],
        "_LBRACE": ["{", r"\{"],
        "_RBRACE": ["}", r"\}"],
        "_TRANSPOSE": [r"^ { \top }", "^ { T }", r"^ { \mathrm{T} }"],
        "_LPAREN": ["("],
        "_RPAREN": [")"],
        "_POSITIVE_PART": ["_ { + }", "^ { + }"],
        "_FRACTION": [r"\frac"],
        "_ROOT": [r"\sqrt"],
        "_LBRACKET": ["["],
        "_RBRACKET": ["]"],
        "_GIVEN": [r"\mid x ]", "| x ]", r"\mid X _ { 0 } = x ]"],
        "_INTEGRAL": [r"\int", r"\int _ { \mathbb{R} ^ { d } }"],
        "_LANGLE": [r"\langle"],
        "_RANGLE": [r"\rangle"],
        "_INFINITY": [r"\infty"],
    }.items()
    for tex in spellings
}
_LONGEST = max(map(len, _FIXED))
RELATIONS = {"=": "=", ":=": ":=", r"\ne": "≠", r"\le": "≤", "<": "<", r"\ge": "≥", ">": ">"}
_ENDS_OPERAND = {
    "NAME",
    "NUMBER",
    "MEASURE",
    "_RPAREN",
    "_RBRACKET",
    "_GIVEN",
    "_RBRACE",
    "_BAR_CLOSE",
    "_RANGLE",
    "_POSITIVE_PART",
}
_ACCENTS = {r"\bar": "\u0304", r"\hat": "\u0302", r"\tilde": "\u0303"}
_SIGNS = {r"\nabla": "∇", r"\ell": "ℓ", r"\mathbb{E}": "E", r"\max": "max", r"\min": "min", r"\exp": "exp"}
_SIGNS |= {r"\varphi": "ϕ", r"\epsilon": "ϵ", r"\vartheta": "ϑ", r"\varrho": "ϱ", r"\varsigma": "ς", r"\varpi": "ϖ"}
_OPENS, _CLOSES = (
    {"(", "[", "{", r"\{", r"\langle", r"\begin{cases}"},
    {")", "]", "}", r"\}", r"\rangle", r"\end{cases}"},
)


@cache
def _letter(token: str) -> str | None:
    if token in _SIGNS or (len(token) == 1 and token.isalpha()):
        return _SIGNS.get(token, token)
    if font := re.fullmatch(r"\\math(rm|cal|bf|scr)\{([A-Za-z]+)\}", token):
        return font[2] if font[1] == "rm" else f"{font[1]} {font[2]}"
    greek = re.fullmatch(r"\\(?:var)?([A-Za-z]+)", token)
    try:
        case = "CAPITAL" if greek and greek[1][0].isupper() else "SMALL"
        return greek and unicodedata.lookup(f"GREEK {case} LETTER {greek[1].upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return None


@cache
def _text(tokens: Tokens) -> str:
    return "".join(_letter(token) or token.strip("{}") for token in tokens)


@dataclass(frozen=True)
class Name:
    """A superscript is part of it only if it is no power: a word, or a list such as c_s,1."""

    stem: str
    index: Tokens = ()
    mark: Tokens = ()

    @cached_property
    def key(self) -> str:
        """However the list in its superscript is filled in."""
        return self.stem + f"_{_text(self.index)}" * bool(self.index) + self._mark

    @property
    def _mark(self) -> str:
        return "^," if "," in self.mark else f"^{_text(self.mark)}" * bool(self.mark)

    def __str__(self) -> str:
        return self.key.replace("^,", f"^({_text(self.mark)})").replace("cal ", "")

    def with_index(self, index: Tokens) -> "Name":
        return Name(self.stem, index, self.mark)


def parts(tokens: Tokens, separator: str = ",") -> list[Tokens]:
    """Cut at the separators outside all brackets."""
    found: list[Tokens] = []
    depth = start = 0
    for i, token in enumerate(tokens):
        depth += (token in _OPENS) - (token in _CLOSES)
        if token == separator and depth == 0:
            found, start = [*found, tokens[start:i]], i + 1
    return [*found, tokens[start:]]


def _braced(tokens: Tokens, at: int, lead: str) -> Tokens | None:
    """What stands in braces after `lead`."""
    if tokens[at : at + 2] != (lead, "{"):
        return None
    depth = 0
    for i in range(at + 1, len(tokens)):
        if (depth := depth + (tokens[i] == "{") - (tokens[i] == "}")) == 0:
            return tokens[at + 2 : i]
    return None


def name_at(tokens: Tokens, at: int) -> tuple[Name, int] | None:
    """The name that starts there, and where it ends."""
    if at >= len(tokens):
        return None
    if tokens[at] in _ACCENTS and len(inside := _braced(tokens, at, tokens[at]) or ()) == 1 and _letter(inside[0]):
        stem, at = unicodedata.normalize("NFC", f"{_letter(inside[0])}{_ACCENTS[tokens[at]]}"), at + 4
    elif letter := _letter(tokens[at]):
        stem, at = letter, at + 1
    else:
        return None
    index = _braced(tokens, at, "_") or ()
    index = () if index == ("+",) else index
    at += len(index) + 3 * bool(index)
    while tokens[at : at + 1] == ("'",):
        stem, at = stem + "′", at + 1
    mark = _braced(tokens, at, "^") or ()
    word = len(mark) == 1 and mark[0].startswith(r"\mathrm") and mark[0] != r"\mathrm{T}"
    capital = len(mark) == 1 and mark[0].isupper() and index == (r"\eta",)
    mark = mark if word or capital or len(parts(mark)) > 1 else ()
    return Name(stem, index, mark), at + len(mark) + 3 * bool(mark)


@cache
def bare(tokens: Tokens) -> Name | None:
    found = name_at(tokens, 0)
    return found[0] if found and found[1] == len(tokens) else None


@cache
def _names(tokens: Tokens) -> tuple[Name, ...]:
    at, found = 0, []
    while at < len(tokens):
        name, at = name_at(tokens, at) or (None, at + 1)
        found.append(name)
    return tuple(filter(None, found))


def names(tokens: Tokens) -> Iterator[Name]:
    return iter(_names(tokens))


def _named(tokens: Tokens, at: int) -> tuple[Terminal, int] | None:
    """A name, or the end of an integral: dπ or π(dx)."""
    if tokens[at] == r"\mathrm{d}" and (law := name_at(tokens, at + 1)):
        return ("MEASURE", (law[0], Name("x"))), law[1]
    if not (found := name_at(tokens, at)):
        return None
    name, end = found
    if (
        tokens[end : end + 2] == ("(", r"\mathrm{d}")
        and (variable := name_at(tokens, end + 2))
        and tokens[variable[1] :][:1] == (")",)
    ):
        return ("MEASURE", (name, variable[0])), variable[1] + 1
    return ("NAME", name), end


def terminals(tokens: Tokens) -> Iterator[Terminal]:
    at, previous = 0, ""
    bars: list[str] = []
    while at < len(tokens):
        token = tokens[at]
        span = next((s for n in range(_LONGEST, 0, -1) if (s := tokens[at : at + n]) in _FIXED), None)
        terminal: Terminal
        if token in ("|", r"\|") and (span is None or bars[-1:] == [token]):
            closes = bars[-1:] == [token] and previous in _ENDS_OPERAND
            bars = bars[:-1] if closes else [*bars, token]
            terminal = "_BAR_CLOSE" if closes else "_BAR_OPEN", None
            at += 5 if closes and _braced(tokens, at + 1, "_") == (r"\mathrm{op}",) else 1
        elif span == (r"\frac",) and previous == "NUMBER" and all(t.isdecimal() for t in tokens[at + 2 : at + 6 : 3]):
            raise Unreadable("a number before a fraction is ambiguous")
        elif span:
            terminal, at = (_FIXED[span], None), at + len(span)
        elif token in RELATIONS:
            terminal, at = ("RELATION", RELATIONS[token]), at + 1
        elif re.fullmatch(r"\d{1,30}(\.\d{1,30})?", token):
            terminal, at = ("NUMBER", Fraction(token)), at + 1
        elif token == r"\sup" and (over := _braced(tokens, at + 1, "_")):
            terminal, at = ("SUPREMUM", over), at + len(over) + 4
        elif found := _named(tokens, at):
            terminal, at = found
        else:
            raise Unreadable(f"we do not read the notation at '{''.join(tokens[at : at + 6])}'")
        yield terminal
        previous = terminal[0]
