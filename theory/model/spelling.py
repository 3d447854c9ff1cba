"""A formula as people type it, to a syntax tree. What could be read in two ways is refused, with both spelt out."""

import re
import unicodedata
from collections.abc import Callable, Container
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from theory.errors import InputError

_DIGITS = "[0-9](?:_?[0-9])*"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"(?P<number>0[xX][0-9a-fA-F]+|0[bB][01]+|0[oO][0-7]+"
    rf"|(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?{_DIGITS})?)"
    rf"|(?P<raised>⁻?[{_RAISED}]+)|(?P<name>√|[^\W\d{_RAISED}](?:_\{{\w+\}}|[^\W{_RAISED}])*)|\*\*|[<>]=|\S"
)
_FACTOR = re.compile(r"[α-ω]|[^\W\d_α-ω]+(?:_?[0-9]+)?|.")  # of a name such as πx or x_1x_2
_SAME = {"**": "^", "≥": ">=", "⩾": ">=", "≤": "<=", "⩽": "<=", "÷": "/", "√": "sqrt"}
_SAME |= dict.fromkeys("−–", "-") | dict.fromkeys("·⋅×∗", "*") | dict.fromkeys("‖∥∣", "|")
_BRACKETS = {"(": ")", "{": "}", "open": "close"}
_STARTS = ("number", "name", *_BRACKETS)
_COMPARISONS = ("<", "<=", ">", ">=")
_FUNCTIONS_OF_THE_STATE = ("F", "grad", "g")  # F(x) must not be taken for F·x


class Node(NamedTuple):
    """A number or a name, or else an operator or a function with its arguments."""

    head: str
    args: tuple["Node", ...] = ()


@dataclass
class _Token:
    kind: str  # number, name, raised, open or close for a bar, end, or else the sign itself
    text: str
    start: int
    end: int


def _tokens(text: str, known: Callable[[str], bool]) -> list[_Token]:
    found = []
    for match in _TOKEN.finditer(text):
        word, start = match[0], match.start()
        if match.lastgroup in ("name", "raised"):
            word = unicodedata.normalize("NFKC", word).replace("−", "-").replace("{", "").replace("}", "")
        word = _SAME.get(word, word)
        factors = match.lastgroup == "name" and not known(word) and all(map(known, _FACTOR.findall(word)))
        for part in _FACTOR.findall(word) if factors else [word]:
            found.append(_Token(match.lastgroup or word, part, start, match.end()))
            start = match.end()
    return [*found, _Token("end", "", len(text), len(text))]


def _pair_bars(tokens: list[_Token]) -> None:
    groups: list[list[int]] = [[]]
    nesting = [groups[0]]
    for i, token in enumerate(tokens):
        if token.kind in ("(", "{"):
            groups.append([])
            nesting.append(groups[-1])
        elif token.kind in (")", "}") and len(nesting) > 1:
            nesting.pop()
        elif token.kind == "|":
            nesting[-1].append(i)
    for bars in filter(None, groups):
        for i, kind in zip(bars, _least_odd_pairing(tokens, bars), strict=True):
            tokens[i].kind = kind


def _least_odd_pairing(tokens: list[_Token], bars: list[int]) -> tuple[str, ...]:
    """|2|x|-1| could be |2|·x·|-1|, and |x|-2|x| could be |x·|-2|·x|, but nobody writes a factor as |-1|."""
    Pairings = list[tuple[int, tuple[str, ...]]]  # the two least odd, to see a tie
    states: dict[tuple[int, str], Pairings] = {(0, ""): [(0, ())]}
    for i in bars:
        before, bar, after = tokens[i - 1], tokens[i], tokens[i + 1]
        lean = (bar.start > before.end or not i) - (after.start > bar.end)  # 1 if it clings to what follows
        reached: dict[tuple[int, str], Pairings] = {}
        for (depth, last), pairings in states.items():
            operand = last == "close" if before.kind == "|" else before.kind in ("number", "name", "raised", ")", "}")
            moves = []
            if after.kind in (*_STARTS, "|", "+", "-"):
                odd = after.kind in ("+", "-") or (depth > 0 and after.kind == "|")
                moves.append((depth + 1, "open", operand * (odd + (lean < 0))))
            if operand and depth:
                moves.append((depth - 1, "close", int(lean > 0)))
            for level, kind, cost in moves:
                longer = [(total + cost, (*kinds, kind)) for total, kinds in pairings]
                reached[level, kind] = sorted(reached.get((level, kind), []) + longer)[:2]
        states = reached
    if not (best := states.get((0, "close"))):
        raise InputError("its bars do not pair up")
    if len(best) > 1 and best[0][0] == best[1][0]:
        raise InputError("its bars pair up in two ways; write abs(…), or * between factors")
    return best[0][1]


class _Parser:
    def __init__(self, text: str, named: Callable[[str], bool], functions: Container[str], free: bool) -> None:
        self.text, self.named, self.functions, self.free = text, named, functions, free
        self.tokens, self.at = _tokens(text, lambda word: word in functions or named(word)), 0
        _pair_bars(self.tokens)

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    @property
    def spaced(self) -> bool:
        return self.next.start > self.tokens[self.at - 1].end

    def take(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, *kinds: str) -> _Token:
        if (token := self.take(*kinds)) is None:
            place = f"at {self.next.text!r}" if self.next.text else "to its end"
            raise InputError(f"cannot read {self.text!r} {place}; write it like 3*x^2 + 1/2")
        return token

    def since(self, first: int) -> str:
        return self.text[self.tokens[first].start : self.tokens[self.at - 1].end]

    def ambiguous(self, first: int, inner: int) -> InputError:
        """The next factor may belong to the denominator or exponent that starts at `inner`, or to the whole."""
        whole, part, rest = self.since(first), self.since(inner), self.at
        self.power()
        head, factor = whole.removesuffix(part), self.since(rest)
        return InputError(f"{self.since(first)} is ambiguous; write {whole}*{factor} or {head}({part}*{factor})")

    def comparison(self) -> Node:
        sides, signs = [self.sum()], []
        while sign := self.take(*_COMPARISONS):
            signs.append(sign.kind)
            sides.append(self.sum())
        return Node("*", tuple(map(Node, signs, pairwise(sides)))) if signs else sides[0]

    def sum(self) -> Node:
        node = self.product()
        while sign := self.take("+", "-"):
            node = Node(sign.kind, (node, self.product()))
        return node

    def product(self) -> Node:
        first = self.at
        node = self.signed()
        while (sign := self.take("*", "/")) or self.next.kind in _STARTS:
            if not sign and self.next.kind == "number":
                raise InputError(f"an operator is missing between {self.since(first)} and {self.next.text}")
            inner = self.at
            node = Node(sign.kind if sign else "*", (node, self.signed()))
            if sign and sign.kind == "/" and self.next.kind in _STARTS[1:]:
                fraction = re.fullmatch(r"[-+−]?[0-9]+/[0-9]+", self.since(first))
                if not (fraction and self.spaced):  # 1/2 x^2 is half of x^2 to everyone
                    raise self.ambiguous(first, inner)
        return node

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            return Node(sign.kind, (Node("0"), self.signed()))
        return self.power()

    def power(self) -> Node:
        first = self.at
        base = self.atom()
        if raised := self.take("raised"):
            return Node("^", (base, Node(raised.text)))
        if not self.take("^"):
            return base
        inner = self.at
        exponent = self.signed()
        if self.next.kind in _STARTS[1:] and self.tokens[self.at - 1].kind not in (")", "}"):
            numeric = self.tokens[self.at - 1].kind == "number"
            constant = self.tokens[first].kind == "number" or base == Node("e")
            variable = self.next.kind == "name" and self.next.text not in self.functions
            # x^2 x and x^2(x+1) are products; x^2x, 2^2(x+1) and e^-2 x may not be.
            clear = not (numeric and base == Node("e")) if self.spaced else numeric and not constant and not variable
            if not clear:
                raise self.ambiguous(first, inner)
        return Node("^", (base, exponent))

    def atom(self) -> Node:
        first, token = self.at, self.expect(*_STARTS)
        word = token.text
        if token.kind in _BRACKETS:
            inside = self.comparison()
            self.expect(_BRACKETS[token.kind])
            return Node("abs", (inside,)) if token.kind == "open" else inside
        if token.kind == "number":
            if word[:2] == "0x" and self.named(word[1:]):
                raise InputError(f"{word} is ambiguous; write 0*{word[1:]} or {int(word, 0)}")
            if self.next.text == "e" and not self.spaced and self.tokens[self.at + 1].kind not in ("^", "raised"):
                raise InputError(f"{word}e is ambiguous; write {word}*e, or a number like {word}e-3")
        elif word in self.functions:
            if self.next.kind in _STARTS or (self.next.kind in ("^", "raised") and not self.named(word)):
                return self.call(first)
        elif self.next.kind == "(":
            if not self.named(word) or (self.free and word[1:2].isalpha() and not self.spaced):
                return self.call(first)
            lone = not self.spaced and [t.kind for t in self.tokens[self.at + 2 : self.at + 3]] == [")"]
            if lone or word in _FUNCTIONS_OF_THE_STATE:
                raise InputError(f"{word} takes no argument; write {word} alone, or {word}*(…) for a product")
        return Node(word)

    def call(self, first: int) -> Node:
        name = self.tokens[first].text
        raised = self.expect(self.next.kind) if self.take("^") else self.take("raised")
        if raised and not raised.text.isdecimal():  # sin^-1 may be the inverse
            raise InputError(f"write a power of {name} like {name}(x)^2")
        if bracket := self.take("(", "{"):
            args = [self.comparison()]
            while self.take(",") and self.next.kind != ")":
                args.append(self.comparison())
            self.expect(_BRACKETS[bracket.kind])
        else:
            inner = self.at
            args = [self.atom()]
            if self.next.kind in (*_STARTS, "*", "/", "^", "raised"):  # sin x^2, sin 2x, sin x/2
                raise InputError(f"it is unclear where {name} ends; use brackets, as in {name}({self.since(inner)})")
        node = Node(name, tuple(args))
        return Node("^", (node, Node(raised.text))) if raised else node


def parse(text: str, named: Callable[[str], bool], functions: Container[str], *, free: bool) -> Node:
    """`named` tells whether a word stands for a value. With `free`, any word does."""
    parser = _Parser(text, named, functions, free)
    tree = parser.comparison()
    parser.expect("end")
    return tree


def split(text: str, separator: str) -> list[str]:
    """At the separators that stand outside all brackets."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == separator and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def spelt_out(name: str) -> str:
    """With Greek letters by their names: σ_1 is sigma_1."""

    def word(letter: re.Match[str]) -> str:
        found = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")
        return found.title() if letter[0].isupper() else found

    return re.sub("[Α-ΡΣ-Ωα-ω]", word, name)
