"""The names in a formula. A letter with its accent, index, primes and mark is one name."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

Tokens = tuple[str, ...]


class Unreadable(Exception):
    """The text is beyond the grammar, or has no meaning that we can give it. The message says why."""


OPENERS = frozenset({"(", "[", "{", r"\{", r"\langle", r"\lfloor", r"\lceil", r"\begin{cases}"})
CLOSERS = frozenset({")", "]", "}", r"\}", r"\rangle", r"\rfloor", r"\rceil", r"\end{cases}"})
INCREMENTS = (r"\Delta", r"\delta")  # with braces after it, one begins a name such as Δt
DOTS = (r"\ldots", r"\cdots")
SCRIPTS = (r"\mathcal", r"\mathscr")  # the fonts of operators and σ-fields

_ACCENTS = {r"\bar": "\u0304", r"\hat": "\u0302", r"\tilde": "\u0303", r"\check": "\u030c", r"\vec": "\u20d7"}
_VARIANTS = {r"\ell": "ℓ", r"\varphi": "ϕ", r"\vartheta": "ϑ", r"\varrho": "ϱ", r"\varsigma": "ς", r"\varpi": "ϖ"}
_FONTS = {"bf": "BOLD", "cal": "BOLD SCRIPT", "scr": "BOLD SCRIPT", "frak": "BOLD FRAKTUR"}
_STARS = ("*", r"\star", r"\dagger", r"\circ", r"\sharp")


@lru_cache(maxsize=4096)
def letter(token: str) -> str | None:
    r"""The letter or upright word that a token sets, such as "η" for \eta. None if it sets none."""
    if len(token) == 1:
        return token if token.isalpha() else None
    if token in _VARIANTS:
        return _VARIANTS[token]
    if upright := re.fullmatch(r"\\math(?:rm|tt|it)\{([A-Za-z]+)\}", token):
        return upright[1]
    if styled := re.fullmatch(r"\\math(bf|cal|scr|frak)\{(\\?[A-Za-z]+)\}", token):
        return _styled(letter(styled[2]), _FONTS[styled[1]])
    greek = re.fullmatch(r"\\(?:var)?([A-Za-z]+)", token)
    if not greek:
        return None
    case = "CAPITAL" if greek[1][0].isupper() else "SMALL"
    return _character(f"GREEK {case} LETTER {greek[1].upper().replace('LAMBDA', 'LAMDA')}")


def _styled(plain: str | None, style: str) -> str | None:
    if plain is None or len(plain) > 1:
        return plain
    *_, case, _, name = unicodedata.name(plain).split()
    return _character(f"MATHEMATICAL {style} {case} {name}")


def _character(name: str) -> str | None:
    try:
        return unicodedata.lookup(name)
    except KeyError:
        return None


def _spelled(tokens: Tokens) -> str:
    return "".join(letter(token) or token.strip("{}").replace(r"\star", "*").lstrip("\\") for token in tokens)


@dataclass(frozen=True)
class Name:
    """A superscript is its `mark` only if it is no power: a star, a word, or a list such as "c,1"."""

    base: Tokens  # the letter, with its accent
    index: Tokens = ()
    primes: int = 0
    mark: Tokens = ()

    @cached_property
    def stem(self) -> str:
        """The letter with its accent, as text."""
        if self.base[0] in _ACCENTS:
            return unicodedata.normalize("NFC", _spelled(self.base[2:-1]) + _ACCENTS[self.base[0]])
        return _spelled(self.base)

    @cached_property
    def key(self) -> str:
        """What tells it from other names. A list in its mark may be filled in with anything."""
        return f"{self._head}_{_spelled(self.index)}" if self.index else self._head

    @cached_property
    def family(self) -> str:
        """The key that it shares with every name that differs only in its index: "x_" for x_0, x_k and x_{k+1}."""
        return f"{self._head}_" if self.index else self._head

    @cached_property
    def _head(self) -> str:
        head = self.stem + "′" * self.primes
        if not self.mark:
            return head
        if self.mark[0] in _STARS:
            return head + _spelled(self.mark)
        return f"{head}^," if "," in self.mark else f"{head}^{_spelled(self.mark)}"

    @property
    def tokens(self) -> Tokens:
        index = ("_", "{", *self.index, "}") if self.index else ()
        mark = ("^", "{", *self.mark, "}") if self.mark else ()
        return (*self.base, *index, *("'",) * self.primes, *mark)

    @property
    def is_plain(self) -> bool:
        """Whether it is a letter and nothing more."""
        return len(self.tokens) == 1

    def __str__(self) -> str:
        return self.key


def parts(tokens: Tokens, *separators: str) -> list[Tokens]:
    """Cut a formula at the separators that stand outside all brackets. The default is the comma."""
    pieces, start = [], 0
    for at in outer_positions(tokens):
        if tokens[at] in (separators or (",",)):
            pieces.append(tokens[start:at])
            start = at + 1
    return [*pieces, tokens[start:]]


def outer_positions(tokens: Tokens) -> Iterator[int]:
    """Where the tokens are that stand outside all brackets, and are no brackets."""
    depth = 0
    for at, token in enumerate(tokens):
        if token in OPENERS:
            depth += 1
        elif token in CLOSERS:
            depth -= 1
        elif depth == 0:
            yield at


def closing(tokens: Tokens, at: int) -> int | None:
    """Where the bracket that opens at this position is closed."""
    depth = 0
    for position in range(at, len(tokens)):
        depth += (tokens[position] in OPENERS) - (tokens[position] in CLOSERS)
        if depth == 0:
            return position
    return None


def script(tokens: Tokens, at: int, lead: str) -> tuple[Tokens, int]:
    """What stands in braces after `lead`, such as "_", and where that ends. It is empty if `lead` is not there."""
    if tokens[at : at + 2] == (lead, "{") and (end := closing(tokens, at + 1)):
        return tokens[at + 2 : end], end + 1
    return (), at


def _is_mark(raised: Tokens) -> bool:
    if len(raised) == 1:
        is_word = raised[0].startswith((r"\mathrm", r"\mathit")) and raised[0] != r"\mathrm{T}"
        return is_word or raised[0] in _STARS
    return len(parts(raised)) > 1


def _counts_iterates(raised: Tokens) -> bool:
    """Whether a superscript is the (k) of x^{(k)} or the (k + 1) of x^{(k+1)}. That of x^{(p−2)} is a power."""
    is_in_brackets = raised[:1] == ("(",) and closing(raised, 0) == len(raised) - 1 and "," not in raised
    has_arithmetic = bool({"+", "-", "/", r"\frac"} & {*raised})
    is_next_or_last = raised[2:4] in (("+", "1"), ("-", "1"))
    return is_in_brackets and (is_next_or_last or not has_arithmetic)


def name_at(tokens: Tokens, at: int) -> tuple[Name, int] | None:
    """The name that starts at this position, and where it ends."""
    if at >= len(tokens):
        return None
    accented, end = script(tokens, at, tokens[at]) if tokens[at] in (*_ACCENTS, *INCREMENTS) else ((), at)
    if len(accented) == 1 and letter(accented[0]):
        base = tokens[at:end]
    elif letter(tokens[at]):
        base, end = tokens[at : at + 1], at + 1
    else:
        return None
    index, after_index = script(tokens, end, "_")
    if index == ("+",):  # the positive part
        index = ()
    elif index:
        end = after_index
    primes = 0
    while tokens[end : end + 1] == ("'",):
        primes, end = primes + 1, end + 1
    raised, after_mark = script(tokens, end, "^")
    if not index and _counts_iterates(raised):
        return Name(base, raised[1:-1], primes, (r"\mathrm{th}",)), after_mark
    if _is_mark(raised):
        return Name(base, index, primes, raised), after_mark
    return Name(base, index, primes), end


def bare(tokens: Tokens) -> Name | None:
    """The name that the formula is, if it is nothing else."""
    found = name_at(tokens, 0)
    return found[0] if found and found[1] == len(tokens) else None


@lru_cache(maxsize=20_000)
def names_in(tokens: Tokens) -> tuple[Name, ...]:
    """Every name in a formula, those inside indices and lists of marks too."""
    names: list[Name] = []
    at = 0
    while at < len(tokens):
        name, at = name_at(tokens, at) or (None, at + 1)
        if name:
            names += [name, *names_in(name.index), *(names_in(name.mark) if "," in name.mark else ())]
    return tuple(dict.fromkeys(names))


def names_outside_indices(tokens: Tokens) -> Iterator[Name]:
    """The names in a formula, without those that stand inside the index of another."""
    at = 0
    while at < len(tokens):
        name, at = name_at(tokens, at) or (None, at + 1)
        if name:
            yield name


def keys_in(tokens: Tokens) -> set[str]:
    """The keys of all the names in a formula."""
    return {name.key for name in names_in(tokens)}


def substituted(tokens: Tokens, values: Mapping[str, Tokens]) -> Tokens:
    """The formula with other tokens in place of the names that have these keys, inside indices too."""
    result: list[str] = []
    at = 0
    while at < len(tokens):
        name, end = name_at(tokens, at) or (None, at + 1)
        if name is None:
            result.append(tokens[at])
        elif name.key in values:
            result += values[name.key]
        elif keys_in(name.index) & values.keys():
            result += replace(name, index=substituted(name.index, values)).tokens
        else:
            result += tokens[at:end]
        at = end
    return tuple(result)


def unused(name: Name, taken: set[str]) -> Name:
    """The name with as many primes as it needs to differ from those that are taken."""
    while name.key in taken:
        name = replace(name, primes=name.primes + 1)
    return name


def as_tex(tokens: Tokens) -> str:
    """The tokens as LaTeX, with a space only where one is needed."""
    text = ""
    for before, token in zip(("", *tokens), tokens, strict=False):
        ends_command = re.fullmatch(r"\\[A-Za-z]+", before) and token[0].isalpha()
        joins_digits = before[-1:].isdecimal() and token[0].isdecimal()
        text += " " + token if ends_command or joins_digits else token
    text = re.sub(r"\\mathrm\{([^{}]* [^{}]*)\}", r"\\text{ \1 }", text)
    return re.sub(r"([_^])\{(\w)\}", r"\1\2", text)
