"""Names of more than one sign that a manuscript introduces: a step Δt, or a function b^T whose T is no power."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from checks.reading.english.logic import Formula
from checks.reading.english.sentences import Sentence
from checks.reading.formulas.lexer import RELATIONS
from checks.reading.formulas.names import INCREMENTS, Tokens, closing, letter, name_at, parts, script
from checks.reading.formulas.symbols import EQUALS


@dataclass(frozen=True)
class Spellings:
    increments: frozenset[Tokens]  # such as Δ and t
    marked: frozenset[tuple[str, str]]  # the family of a name, and the capital that marks it

    @classmethod
    def of(cls, sentences: Iterable[Sentence]) -> "Spellings":
        """Δt is a name if it stands alone, or on the left of a range or a definition. b^T is one if it is defined."""
        formulas = [formula.tokens for sentence in sentences for formula in sentence.formulas]
        lefts = [left for tokens in formulas for left in parts(parts(tokens, *RELATIONS, ":")[0])]
        increments = {left[:2] for left in lefts if _is_increment(left)}
        heads = (parts(tokens, *EQUALS)[0] for tokens in formulas if {*EQUALS} & {*tokens} or tokens[:1] == (r"\hat",))
        return cls(frozenset(increments), frozenset(mark for head in heads for mark in _marks(head)))

    def applied(self, sentence: Sentence) -> Sentence:
        if not (self.increments or self.marked):
            return sentence
        items = (
            replace(i, tokens=tuple(self._joined(i.tokens))) if isinstance(i, Formula) else i for i in sentence.items
        )
        return replace(sentence, items=tuple(items))

    def _joined(self, tokens: Tokens) -> Iterator[str]:
        """With braces after the Δ, and the mark in a font of its own. Neither shows in print."""
        at = 0
        while at < len(tokens):
            name, end = name_at(tokens, at) or (None, at + 1)
            raised, after = script(tokens, end, "^")
            if tokens[at : at + 2] in self.increments:
                yield from (tokens[at], "{", tokens[at + 1], "}")
                end = at + 2
            elif name and len(raised) == 1 and (name.family, raised[0]) in self.marked:
                yield from (*tokens[at:end], "^", "{", rf"\mathit{{{raised[0]}}}", "}")
                end = after
            else:
                yield from tokens[at:end]
            at = end


def _is_increment(left: Tokens) -> bool:
    """The δ of δW_n needs an index, since δt may be a product."""
    following = (
        name_at(left, 1) if left[:1] and left[0] in INCREMENTS and letter(left[1:2][0] if left[1:] else "") else None
    )
    return bool(following and following[1] == len(left) and (left[0] == r"\Delta" or following[0].index))


def _marks(head: Tokens) -> Iterator[tuple[str, str]]:
    if first := name_at(head, 0):
        raised, end = script(head, first[1], "^")
        is_applied = head[end : end + 1] == ("(",) and closing(head, end) == len(head) - 1
        if len(raised) == 1 and len(raised[0]) == 1 and raised[0].isupper() and is_applied and first[0].index:
            yield first[0].family, raised[0]
