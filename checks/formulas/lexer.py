"""Turn a display's tokens into typed terminals, by longest match against a symbol table."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import sympy as sp

from checks.manuscript import tokenize_math

# TeX for a symbol, or for a function with its opening parenthesis, and what it means.
SymbolTable = Mapping[str, sp.Expr | Callable[..., sp.Expr]]
Terminal = tuple[str, object]


class Unreadable(Exception):
    """The text is beyond what we interpret, so it needs a person's review."""


class Generic(sp.Symbol):  # type: ignore[misc]
    """A positive constant that the statement says exists."""


_FIXED = {
    "_COMMA": [","],
    "_SUP": [r"\sup_{k\ge0}", r"\sup_k"],
    "_CASES": [r"\begin{cases}"],
    "_NEWLINE": ["\\\\"],
    "_END_CASES": [r"\end{cases}", r". \end{cases}"],
    "_WITH_PROBABILITY": [r"& \mathrm{with probability}", r"& \mathrm{w.p.}"],
    "_MINUS": ["-"],
    "_PLUS": ["+"],
    "_TIMES": [r"\cdot", r"\times"],
    "_SLASH": ["/"],
    "_EXPECT": [r"\mathbb{E}"],
    "_EXPECT_OPEN": [r"\mathbb{E} ["],
    "_TRACE": [r"\mathrm{tr}", r"\mathrm{Tr}"],
    "_CARET": ["^"],
    "_LBRACE": ["{", r"\{"],
    "_RBRACE": ["}", r"\}"],
    "_TRANSPOSE": [r"^ { \top }", "^ { T }", r"^ { \mathrm{T} }"],
    "_LPAREN": ["("],
    "_RPAREN": [")"],
    "_POSITIVE_PART": ["_ { + }", "^ { + }"],
    "_FRACTION": [r"\frac"],
    "_MAX": [r"\max"],
    "_ROOT": [r"\sqrt"],
    "_LBRACKET": ["["],
    "_RBRACKET": ["]", r"\mid x ]", "| x ]"],  # every expectation here is given the state
    "_INTEGRAL": [r"\int", r"\int _ { \mathbb{R} ^ { d } }"],
    "_LANGLE": [r"\langle"],
    "_RANGLE": [r"\rangle"],
}
_RELATIONS = {"=": "=", ":=": "=", r"\ne": "≠", r"\le": "≤", "<": "<", r"\ge": "≥", ">": ">"}
_ENDS_OPERAND = {
    "VALUE",
    "_RPAREN",
    "_RBRACKET",
    "_RBRACE",
    "_BAR_CLOSE",
    "_RANGLE",
    "_POSITIVE_PART",
    "_MEASURE",
}
# C, c and K, with a subscript that cannot hide a dependence on η or x.
_GENERIC = re.compile(r"[CcK](?: _ \{ (?:[qH]|\d+) \})?(?: ')?(?= |$)")
MEASURE = sp.Symbol("measure")  # the table's entry for what ends an integral


@cache
def _words(tex: str) -> tuple[str, ...]:
    if tex.endswith("("):
        return tokenize_math(tex + ")")[:-1]
    return tokenize_math(tex)


@cache
def _punctuation() -> dict[tuple[str, ...], Terminal]:
    found: dict[tuple[str, ...], Terminal] = {(tex,): ("RELATION", r) for tex, r in _RELATIONS.items()}
    for kind, spellings in _FIXED.items():
        for tex in spellings:
            words = _words(tex) if kind == "_SUP" else tuple(re.split(r" (?!probability)", tex))
            found[words] = (kind, None)
    return found


def terminals(tokens: tuple[str, ...], symbols: SymbolTable) -> Iterator[Terminal]:
    known = dict(_punctuation())
    for tex, meaning in symbols.items():
        kind = "_MEASURE" if meaning is MEASURE else "FUNCTION" if tex.endswith("(") else "VALUE"
        known[_words(tex)] = (kind, meaning)
    longest = max(map(len, known))
    position, previous = 0, ""
    bars: list[str] = []
    while position < len(tokens):
        token = tokens[position]
        spans = (tokens[position : position + n] for n in range(longest, 0, -1))
        span = next((s for s in spans if s in known), None)
        width, terminal = (len(span), known[span]) if span else (1, None)
        if token in ("|", r"\|") and (terminal is None or bars[-1:] == [token]):
            closes = bars[-1:] == [token] and previous in _ENDS_OPERAND
            bars = bars[:-1] if closes else [*bars, token]
            width, terminal = 1, ("_BAR_CLOSE" if closes else "_BAR_OPEN", None)
        elif terminal is None and re.fullmatch(r"\d{1,30}(\.\d{1,30})?", token):
            terminal = ("VALUE", sp.Rational(token))
        elif terminal is None and (name := _GENERIC.match(" ".join(tokens[position : position + 7]))):
            width = len(name[0].split())
            terminal = ("VALUE", Generic(re.sub("[ {}]", "", name[0]), positive=True))
        if terminal is None:
            raise Unreadable(
                f"the symbol at '{''.join(tokens[position : position + 6])}' is not one of this statement's"
            )
        yield terminal
        position, previous = position + width, terminal[0]
