r"""Cut a block into sentences, and a formula into the pieces that a sentence sees.

"f(x) ≥ 0 \quad \text{for all } x, y" is a formula, two words and a formula, whether it is displayed or not.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from checks.manuscript import Place
from checks.manuscript.layout import GAP, ITEM, LIST_END, LIST_START, NESTED, PARAGRAPH
from checks.reading.english.lexicon import standard_lexicon
from checks.reading.english.logic import Formula, Item, Word
from checks.reading.formulas.lexer import RELATIONS, has_relation, is_operator
from checks.reading.formulas.names import DOTS, Tokens, closing, outer_positions, parts

Token = tuple[str, Place]
_ABBREVIATIONS = ("i.i.d.", "w.r.t.", "i.e.", "e.g.", "a.s.", "s.t.", "cf.", "eq.", "resp.", "al.", "vs.", "fig.")
_MAY_END_A_SENTENCE = ("i.i.d.", "a.s.")
_SIGNS = (*RELATIONS, "+", "-", r"\times", r"\cdot", "/")
_QUANTIFIERS = {r"\forall": "for all", r"\exists": "there exists"}
_ITEM_LABEL = re.compile(r"\(? ?([ivx]+|[a-h]|[A-Z]? ?\d{1,2}) [).]")


@dataclass(frozen=True)
class Sentence:
    items: tuple[Item, ...]
    opens: str = ""  # ITEM if it begins an item of a list, and LIST_END if it is the first after a list
    nested_before: int = 0  # how many nested blocks stand between it and the sentence before
    depth: int = 0  # how many lists it stands in

    @property
    def place(self) -> Place:
        return self.items[0].place

    @property
    def formulas(self) -> list[Formula]:
        return [item for item in self.items if isinstance(item, Formula)]

    @property
    def displays(self) -> list[str]:
        return list(dict.fromkeys(formula.display for formula in self.formulas if formula.display))


def _words_of(token: str) -> list[str]:
    r"""The words of \text{for all} or of a quantifier's sign. A name such as \mathrm{clip} has none."""
    upright = re.fullmatch(r"\\mathrm\{(.*)\}", token)
    text = _QUANTIFIERS.get(token) or (upright[1].lower() if upright else "")
    is_known = (
        any((text,) == words for phrases in standard_lexicon().phrases.values() for words, _ in phrases.entries)
        if len(text) > 1 and text.isalpha()
        else False
    )
    if is_known or re.search(r"[ .,(]", text):
        return re.findall(r"a\.s\.|s\.t\.|i\.e\.|\w+|[,;:()]", text)
    return []


def _states(tokens: Tokens) -> bool:
    return has_relation(tokens) or any(
        tokens[at] in (r"\sim", r"\downarrow", r"\uparrow") for at in outer_positions(tokens)
    )


def _with_commas_for_gaps(tokens: Tokens) -> Tokens:
    """A gap parts two formulas if each states something by itself. Any other gap is dropped."""
    pieces = [piece for piece in parts(tokens, GAP) if piece]
    joined: list[str] = []
    for k, piece in enumerate(pieces):
        last = parts(tuple(joined))[-1]
        is_apart = bool(last) and _states(last) and last[-1] not in _SIGNS and piece[0] not in (*_SIGNS, ",")
        if is_apart and _states(tuple(token for rest in pieces[k:] for token in rest)):
            joined += [] if not _states(piece) and "," not in piece else [","]
        joined += (token for token in piece if token != GAP)
    return tuple(joined)


def _lists(tokens: Tokens) -> list[Tokens]:
    """The formulas between commas. The commas of "x, y ∈ ℝ" and of "k = 1, …, n" part nothing."""
    formulas: list[Tokens] = []
    pieces = [piece for piece in parts(tokens, ",", ";") if piece]
    is_open = False  # the last formula waits for its relation, or for the end of its list of values
    for k, piece in enumerate(pieces):
        is_middle = bool(formulas) and piece[1:2] in ((r"\le",), ("<",)) and formulas[-1][0].isdecimal()
        is_middle = is_middle and formulas[-1][-2:-1] in ((r"\le",), ("<",)) and len(formulas[-1]) == 3  # 1 ≤ i, j ≤ n
        upto = next((j for j in range(k, len(pieces)) if _states(pieces[j])), len(pieces))
        is_value = bool(formulas) and "=" in formulas[-1] and not _states(piece)
        is_value = is_value and any(dots in part for dots in DOTS for part in (formulas[-1], *pieces[k:upto]))
        if is_open or is_value or is_middle:
            formulas[-1] = (*formulas[-1], ",", *piece)
        else:
            formulas.append(piece)
        is_open = not _states(formulas[-1])
    return formulas


def _closing_range(tokens: Tokens) -> int | None:
    """Where the "(k ≥ 1)" begins that ends a formula. The brackets of P(X ≥ 1) and E(X | Y = 1) are none."""
    starts = (at for at, token in enumerate(tokens) if token == "(" and closing(tokens, at) == len(tokens) - 1)
    start = next(starts, 0)
    if not start or not _states(tokens[:start]) or not _states(tokens[start + 1 : -1]):
        return None
    is_event = is_operator(tokens[start - 1]) or tokens[start - 1] in ("P", r"\mathbf{1}", r"\mathbb{1}", r"\mathbb{I}")
    return None if is_event or r"\mid" in tokens[start:] else start


def _pieces(tokens: Tokens, place: Place, display: str) -> Iterator[Item]:
    """A run of mathematics with no words in it."""
    tokens = _with_commas_for_gaps(tokens)
    if tokens[:1] in ((",",), (";",), (":",)):
        yield Word("," if tokens[0] == ";" else tokens[0], place, display)
        tokens = tokens[1:]
    for k, formula in enumerate(_lists(tokens)):
        is_bracketed = k and formula[0] == "(" and closing(formula, 0) == len(formula) - 1 and _states(formula[1:-1])
        start = 0 if is_bracketed else _closing_range(formula)
        if start != 0:
            yield from [Word(",", place, display)] if k else []
            yield Formula(formula[:start], place, display, is_beside=k > 0)
        if start is not None:
            yield from (
                Word("(", place, display),
                Formula(formula[start + 1 : -1], place, display),
                Word(")", place, display),
            )
    if tokens[-1:] in ((",",), (";",)) and tokens[1:]:
        yield Word(",", place, display)


def flattened(tokens: Tokens, place: Place, display: str = "") -> Iterator[Item]:
    """The formulas, words and punctuation inside one piece of mathematics."""
    start = 0
    for at in outer_positions(tokens):
        if words := _words_of(tokens[at]):
            yield from _pieces(tokens[start:at], place, display)
            yield from (Word(word, place, display) for word in words)
            start = at + 1
    yield from _pieces(tokens[start:], place, display)


def _abbreviation(tokens: Sequence[Token], at: int) -> tuple[str, int] | None:
    for short in _ABBREVIATIONS:
        spelling = re.findall(r"\w+|\.", short)
        if [text.lower() for text, _ in tokens[at : at + len(spelling)]] == spelling:
            return short, at + len(spelling)
    return None


def _is_title(items: Sequence[Item]) -> bool:
    """Whether these words, in parentheses before a sentence, are a title such as "(Bounded noise.)"."""
    return bool(items) and items[-1].text == "." and not any(isinstance(item, Formula) for item in items)


def _without_comments(items: list[Item]) -> list[Item]:
    """Without parentheses such as "(see Lemma 2)", which state nothing.

    Those that have a relation in them, as "(hence x > 0)" has, are kept as a clause between commas.
    """
    texts = [item.text for item in items]
    if texts[:1] == ["("] and ")" in texts and _is_title(items[1 : texts.index(")")]):
        return _without_comments(items[texts.index(")") + 1 :])
    for start in (k for k, text in enumerate(texts) if text == "(" and ")" in texts[k:]):
        if standard_lexicon().phrases["commenting"].at(items, start + 1):
            end = texts.index(")", start)
            inside, rest = items[start + 1 : end], items[end + 1 :]
            if not any(isinstance(item, Formula) and has_relation(item.tokens) for item in inside):
                return _without_comments([*items[:start], *rest])
            comma = Word(",", items[start].place)
            closing_comma = [comma] if rest and rest[0].text not in (",", ";") else []
            return _without_comments([*items[:start], comma, *inside, *closing_comma, *rest])
    return items


class _Cutter:
    def __init__(self, displays: Iterator[tuple[str, Sequence[Token]]]) -> None:
        self.displays = displays
        self.sentences: list[Sentence] = []
        self.items: list[Item] = []
        self.opens, self.nested = "", 0
        self.depth = 0
        self.may_end = False  # after a display or an abbreviation, a capital letter begins a sentence

    def end(self) -> None:
        items = self.items
        while items and items[-1].text in (",", ";", ":", "and"):
            items.pop()
        items = _without_comments(items)
        label = _ITEM_LABEL.match(" ".join(item.text for item in items[:4]))
        if label and len(items) > len(label[0].split()):
            items, self.opens = items[len(label[0].split()) :], ITEM
        if items:
            self.sentences.append(Sentence(tuple(items), self.opens, self.nested, self.depth))
            self.opens, self.nested = "", 0
        self.items, self.may_end = [], False

    def mathematics(self, tokens: Tokens, place: Place, display: str) -> None:
        while tokens[-1:] == (GAP,):
            tokens = tokens[:-1]
        is_last = tokens[-1:] == (".",) or tokens[-2:] == (".", r"\end{cases}")
        if display and self.items and isinstance(self.items[-1], Formula) and self.items[-1].display:
            self.items.append(Word(",", place))  # the next row of one display
        self.items += flattened(tokens[:-1] if tokens[-1:] == (".",) else tokens, place, display)
        self.may_end = bool(display)
        if is_last:
            self.end()

    def word(self, text: str, place: Place) -> None:
        if self.may_end and text[0].isupper():
            self.end()
        is_open = sum((item.text == "(") - (item.text == ")") for item in self.items) > 0
        if text in (".", "?", "!") and not is_open:
            self.end()
        elif text == "-" and self.items and self.items[-1].text.startswith("ref:"):
            self.items.append(Word("--", place))
        elif text not in ("-", '"') and not (text == "," and self.items and self.items[-1].text == ","):
            self.items.append(Word(text if text.startswith("ref:") else text.lower(), place))
        self.may_end = text in _MAY_END_A_SENTENCE

    def _drop_lead(self) -> None:
        """Drop the "such that" or "the following" with which hypotheses lead to their list, and a lone "assume"."""
        lexicon = standard_lexicon()
        items = self.items[:-1] if self.items and self.items[-1].text == ":" else self.items
        if not any(lexicon.phrases[category].at(items, 0) for category in ("let", "assume")):
            return
        ends = ((at, end) for at in range(len(items)) for _, end in lexicon.phrases["list_lead"].at(items, at))
        items = items[: next((at for at, end in ends if end == len(items)), len(items))]
        is_lone = any(end == len(items) for _, end in lexicon.phrases["assume"].at(items, 0))
        self.items = [] if is_lone else items

    def layout(self, mark: str) -> None:
        """A paragraph may end before a display, or after one, in the middle of a sentence."""
        if mark == PARAGRAPH:
            self.may_end = True
            return
        if mark == LIST_START:
            self._drop_lead()
        self.end()
        if mark == NESTED:
            self.nested += 1
        else:
            self.opens = mark
            self.depth = max(self.depth + {LIST_START: 1, LIST_END: -1}.get(mark, 0), 0)


def sentences(tokens: Sequence[Token], displays: Iterator[tuple[str, Sequence[Token]]]) -> list[Sentence]:
    """The sentences of a block. `displays` has the name and the tokens of each of its displays, in order."""
    cutter, at = _Cutter(displays), 0
    while at < len(tokens):
        text, place = tokens[at]
        at += 1
        if text == "$":
            end = next(k for k in range(at, len(tokens)) if tokens[k][0] == "$")
            cutter.mathematics(tuple(inner for inner, _ in tokens[at:end]), place, "")
            at = end + 1
        elif text == "<display>":
            name, inside = next(displays, ("", [("?", place)]))
            cutter.mathematics(tuple(inner for inner, _ in inside), place, name)
        elif text in (PARAGRAPH, LIST_START, ITEM, LIST_END, NESTED):
            cutter.layout(text)
        elif short := _abbreviation(tokens, at - 1) if tokens[at : at + 1] and tokens[at][0] == "." else None:
            cutter.word(short[0], place)
            at = short[1]
        else:
            cutter.word(text, place)
    cutter.end()
    return cutter.sentences
