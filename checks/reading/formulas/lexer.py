"""Turn the tokens of a formula into the terminals of `grammar.lark`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from checks.reading.formulas.names import (
    CLOSERS,
    OPENERS,
    Tokens,
    Unreadable,
    as_tex,
    closing,
    name_at,
    outer_positions,
    script,
)

Terminal = tuple[str, object]

RELATIONS = {
    "=": "=",
    ":=": "=",
    r"\triangleq": "=",
    r"\equiv": "=",
    r"\ne": "≠",
    r"\le": "≤",
    "<": "<",
    r"\ge": "≥",
    ">": ">",
    r"\preceq": "⪯",
    r"\prec": "≺",
    r"\succeq": "⪰",
    r"\succ": "≻",
    r"\lesssim": "≲",
    r"\gtrsim": "≳",
    r"\in": "∈",
    r"\to": "→",
    r"\longrightarrow": "→",
    r"\downarrow": "↓",
    r"\searrow": "↓",
    r"\uparrow": "↑",
    r"\nearrow": "↑",
    r"\Rightarrow": "⇒",
}

_SIGNS = {
    (",",): "_COMMA",
    (";",): "_COMMA",
    ("+",): "_PLUS",
    ("-",): "_MINUS",
    (r"\cdot",): "_TIMES",
    (r"\times",): "_CROSS",
    ("/",): "_SLASH",
    (r"\wedge",): "_WEDGE",
    (r"\vee",): "_VEE",
    ("^",): "_CARET",
    ("^", "{", r"\top", "}"): "_TRANSPOSE",
    ("^", "{", r"\mathrm{T}", "}"): "_TRANSPOSE",
    ("!",): "_BANG",
    (r"\cdots",): "_DOTS",
    (r"\ldots",): "_DOTS",
    ("_", "{", "+", "}"): "_POSITIVE_PART",
    ("^", "{", "+", "}"): "_POSITIVE_PART",
    ("(",): "_LPAREN",
    (")",): "_RPAREN",
    ("{",): "_LBRACE",
    ("}",): "_RBRACE",
    (r"\{",): "_LCURLY",
    (r"\}",): "_RCURLY",
    ("[",): "_LBRACKET",
    ("]",): "_RBRACKET",
    (r"\langle",): "_LANGLE",
    (r"\rangle",): "_RANGLE",
    (r"\lfloor",): "_LFLOOR",
    (r"\rfloor",): "_RFLOOR",
    (r"\lceil",): "_LCEIL",
    (r"\rceil",): "_RCEIL",
    (r"\frac",): "_FRACTION",
    (r"\binom",): "_BINOMIAL",
    (r"\sqrt",): "_ROOT",
    (r"\infty",): "_INFINITY",
}

FUNCTIONS = ("log", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "coth", "arctan", "sign", "tr", "det")
RANGED = ("sum", "prod", "int", "sup", "inf", "max", "min", "lim", "limsup", "liminf", "argmin", "argmax")
_OPERATORS = {
    **{spelling: word for word in (*FUNCTIONS, *RANGED) for spelling in (f"\\{word}", rf"\mathrm{{{word}}}")},
    **dict.fromkeys((r"\mathbb{E}", r"\mathbf{E}", r"\mathrm{E}"), "E"),
    **dict.fromkeys((r"\mathbb{P}", r"\mathbf{P}", r"\mathrm{P}", r"\Pr", r"\mathrm{Prob}"), "P"),
    **dict.fromkeys((r"\mathrm{Var}", r"\mathrm{var}", r"\mathbb{V}"), "Var"),
    **dict.fromkeys((r"\mathrm{Cov}", r"\mathrm{cov}"), "Cov"),
    **dict.fromkeys((r"\mathrm{Tr}", r"\mathrm{trace}"), "tr"),
    r"\ln": "log",
    r"\mathrm{sgn}": "sign",
    r"\nabla": "∇",
}
_ONES = (r"\mathbf{1}", r"\mathbb{1}", r"\mathbb{I}")
_ENDS_OPERAND = {"NAME", "NUMBER", "EVENT", "CASES", "BAR_CLOSE", "_POSITIVE_PART", "_TRANSPOSE", "_BANG"}
_ENDS_OPERAND |= {"_RPAREN", "_RBRACKET", "_RBRACE", "_RCURLY", "_RANGLE", "_RFLOOR", "_RCEIL"}
_NUMBER = re.compile(r"\d{1,30}(\.\d{1,30})?")


@dataclass(frozen=True)
class Operator:
    """Such as log or E, or a sum with what stands below and above it."""

    word: str
    below: Tokens = ()
    above: Tokens = ()


def is_operator(token: str) -> bool:
    """Whether the token is a function or an operator that has a fixed meaning, such as log or a sum."""
    return token in _OPERATORS


def has_relation(tokens: Tokens) -> bool:
    """Whether a relation stands outside all brackets."""
    return any(tokens[at] in RELATIONS for at in outer_positions(tokens))


def _with_double_bars(tokens: Tokens) -> Tokens:
    r"""Write ||x|| as \|x\|. The bars of ||a| − |b|| stay, since single ones are left between them."""
    doubled: list[str] = []
    for token in tokens:
        if token == "|" and doubled[-1:] == ["|"]:
            doubled[-1] = r"\|"
        else:
            doubled.append(token)
    are_all_paired = "|" not in doubled and doubled.count(r"\|") % 2 == 0
    return tuple(doubled) if are_all_paired and tokens.count("|") >= 4 else tokens


class _Lexer:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = _with_double_bars(tokens)
        self.at = 0
        self.previous = ""  # the kind of the last terminal
        self.open: list[str] = []  # brackets and bars
        self.integrals = 0  # that still wait for their differential

    def terminals(self) -> Iterator[Terminal]:
        while self.at < len(self.tokens):
            for terminal in self._next():
                self.previous = terminal[0]
                yield terminal

    def _next(self) -> list[Terminal]:
        """The terminal that starts here. A probability is two: its sign and its event."""
        token = self.tokens[self.at]
        if token in ("|", r"\|", r"\mid"):
            return [self._bar(token)]
        if token in RELATIONS:
            self.at += 1
            return [("RELATION", RELATIONS[token])]
        if event := self._event():
            return event
        if token == r"\begin{cases}" and (end := closing(self.tokens, self.at)):
            rows, self.at = self.tokens[self.at + 1 : end], end + 1
            return [("CASES", rows)]
        if _NUMBER.fullmatch(token):
            self.at += 1
            return [("NUMBER", Fraction(token))]
        if terminal := self._sign() or self._operator() or self._differential() or self._name():
            return [terminal]
        raise Unreadable(f"we do not read the notation at '{as_tex(self.tokens[self.at : self.at + 6])}'")

    def _sign(self) -> Terminal | None:
        """A bracket, or a sign such as + or a transposition."""
        for length in (4, 1):
            if kind := _SIGNS.get(self.tokens[self.at : self.at + length]):
                token, self.at = self.tokens[self.at], self.at + length
                if token in OPENERS:
                    self.open.append(token)
                elif token in CLOSERS and self.open:
                    self.open.pop()
                return kind, None
        return None

    def _bar(self, token: str) -> Terminal:
        """A bar closes if one is open and an operand has just ended. A bar with no partner sets off a condition."""
        if self.open[-1:] == [token] and self.previous in _ENDS_OPERAND:
            self.open.pop()
            which_norm, self.at = script(self.tokens, self.at + 1, "_")
            return "BAR_CLOSE", which_norm
        rest = self._rest_of_bracket()
        follows_an_operand_in_brackets = self.open[-1:] in (["("], ["["]) and self.previous in _ENDS_OPERAND
        has_no_partner = token == r"\mid" or (token == "|" and rest.count("|") % 2 == 0)
        if follows_an_operand_in_brackets and has_no_partner:
            self.at += len(rest) + 1
            return "GIVEN", rest
        if token == r"\mid":
            raise Unreadable("a condition stands outside a mean")
        self.open.append(token)
        self.at += 1
        return "BAR_OPEN", token

    def _rest_of_bracket(self) -> Tokens:
        """The tokens after this one, up to the end of the brackets that it stands in."""
        end = closing(("(", *self.tokens[self.at + 1 :]), 0)
        return self.tokens[self.at + 1 : self.at + end] if end else self.tokens[self.at + 1 :]

    def _event(self) -> list[Terminal]:
        r"""The indicator 1_{\{x > 0\}}, or the probability P(X > 0)."""
        token, after = self.tokens[self.at], self.at + 1
        is_probability = _OPERATORS.get(token) == "P" or token == "P"
        if not is_probability and token not in (*_ONES, "1"):
            return []
        inside, end = ((), after) if is_probability else script(self.tokens, after, "_")
        if not inside and self.tokens[after : after + 1] in (("(",), ("[",), (r"\{",)):
            end = (closing(self.tokens, after) or after) + 1
            inside = self.tokens[after + 1 : end - 1]
        while inside[:1] == (r"\{",) and closing(inside, 0) == len(inside) - 1:
            inside = inside[1:-1]
        if not inside or (token in ("P", "1") and not has_relation(inside)):
            return []
        self.at = end
        if is_probability:
            return [("_PROBABILITY", None), ("EVENT", inside)]
        return [("EVENT", inside)]

    def _operator(self) -> Terminal | None:
        """An operator with what stands below and above it. An italic E is a mean only before square brackets."""
        token, end = self.tokens[self.at], self.at + 1
        word = _OPERATORS.get(token)
        if token == "E" and self.tokens[end : end + 1] == ("[",):
            word = "E"
        elif token == r"\arg" and (extreme := _OPERATORS.get("".join(self.tokens[end : end + 1]))) in ("min", "max"):
            word, end = f"arg{extreme}", end + 1
        if word is None:
            return None
        below, end = script(self.tokens, end, "_")
        above, self.at = script(self.tokens, end, "^")
        self.integrals += word == "int"
        return "OPERATOR", Operator(word, below, above)

    def _differential(self) -> Terminal | None:
        """The dt or dπ of an integral. An italic d is one only while an integral waits for it."""
        token = self.tokens[self.at]
        is_its_sign = token == r"\mathrm{d}" or (token == "d" and self.integrals)
        if is_its_sign and (following := name_at(self.tokens, self.at + 1)):
            name, self.at = following
            self.integrals = max(self.integrals - 1, 0)
            return "DIFFERENTIAL", name
        return None

    def _name(self) -> Terminal | None:
        if found := name_at(self.tokens, self.at):
            name, self.at = found
            return "NAME", name
        return None


def terminals(tokens: Tokens) -> Iterator[Terminal]:
    """The kind and the value of each terminal of a formula."""
    return _Lexer(tokens).terminals()
