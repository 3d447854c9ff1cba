"""The words of `lexicon.toml`, ready to be matched against a sentence."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, Generic, TypeVar

from checks.manuscript import tokenize_math
from checks.reading.english.logic import Description, Formula, Item, NewTerm
from checks.reading.formulas.names import Tokens, letter
from checks.reading.formulas.symbols import Symbol
from theory.logic.terms import Sort

_T = TypeVar("_T")
Words = tuple[str, ...]  # "$" stands for any formula
_IRREGULAR_PLURALS = ("matrices", "indices", "copies", "families", "gaussians", "normals")


def spellings(phrase: str) -> Iterator[Words]:
    """Each way to write a phrase of the lexicon, in which "a|b" is either word and "a?" may be left out."""
    choices = [[*word.rstrip("?").split("|"), *([""] if word.endswith("?") else [])] for word in phrase.split()]
    return (tuple(filter(None, words)) for words in product(*choices))


def matches(words: Words, items: Sequence[Item], at: int) -> bool:
    return len(items) >= at + len(words) and all(
        isinstance(item, Formula) if word == "$" else item.text == word
        for word, item in zip(words, items[at : at + len(words)], strict=True)
    )


class Phrases(Generic[_T]):
    """Phrases, each with a value, indexed by their first word."""

    def __init__(self, entries: Iterable[tuple[Words, _T]]) -> None:
        self.entries = list(entries)
        self._by_first: dict[str, list[tuple[Words, _T]]] = defaultdict(list)
        for words, value in sorted(self.entries, key=lambda entry: -len(entry[0])):
            self._by_first[words[0]].append((words, value))

    def at(self, items: Sequence[Item], at: int) -> list[tuple[_T, int]]:
        """The value and the end of each phrase that starts there, the longest first."""
        if at >= len(items):
            return []
        first = "$" if isinstance(items[at], Formula) else items[at].text
        return [(value, at + len(words)) for words, value in self._by_first.get(first, ()) if matches(words, items, at)]


@dataclass(frozen=True)
class Lexicon:
    phrases: Mapping[str, Phrases[None]]
    comparisons: Phrases[str]
    values: Phrases[str]
    notation: Phrases[Tokens]
    descriptions: Phrases[tuple[Description, bool]]  # with whether the noun is plural

    def occurs(self, category: str, items: Sequence[Item]) -> bool:
        return any(self.phrases[category].at(items, at) for at in range(len(items)))

    def with_term(self, term: NewTerm) -> "Lexicon":
        """With the manuscript's own meaning for these words."""
        own = (term.words, (Description(" ".join(term.words), defined=term), False))
        return replace(self, descriptions=Phrases([*self.without(term.words).descriptions.entries, own]))

    def with_names(self, words: Sequence[str]) -> "Lexicon":
        """With the words that the manuscript has used to name something that it defines. They say nothing more."""
        tables: list[Phrases[Any]] = [*self.phrases.values(), self.descriptions]
        taken = {phrase[0] for phrases in tables for phrase, _ in phrases.entries if not phrase[1:]}
        name = Description("name", "noun")
        new = [
            ((word,), (name, word.endswith("s")))
            for word in dict.fromkeys(words)
            if word.isalpha() and word not in taken
        ]
        return replace(self, descriptions=Phrases([*self.descriptions.entries, *new])) if new else self

    def without(self, words: Words) -> "Lexicon":
        """Without our meaning for these words, or for the same words with no parameter."""
        gone = (words, tuple(word for word in words if word != "$"))
        return replace(self, descriptions=Phrases(entry for entry in self.descriptions.entries if entry[0] not in gone))


def with_dots_for_letters(tokens: Tokens) -> Tokens:
    r"""The shape of a piece of notation: \|x\| and \|\cdot\| have the same one."""
    return tuple(
        "·" if token == r"\cdot" or (letter(token) and not token.startswith(r"\mathrm") and token != "F") else token
        for token in tokens
    )


def _symbol(data: Mapping[str, Any]) -> Symbol:
    sorts: dict[str, Any] = {"sort": Sort(data["sort"])} if "sort" in data else {}
    if "arguments" in data:
        sorts["arguments"] = tuple(Sort(name) if name else None for name in data["arguments"])
    return Symbol(**{**data, **sorts})


def _descriptions(data: Mapping[str, Any]) -> Iterator[tuple[Words, tuple[Description, bool]]]:
    settings = {key: value for key, value in data.items() if key not in ("words", "is", "complement", "standard")}
    description = Description(
        " ".join(next(spellings(data["words"][0]))),
        symbol=_symbol(data.get("is", {})),
        complement=tuple(words for phrase in data.get("complement", ()) for words in spellings(phrase)),
        standard=tuple(data.get("standard", ())),
        **settings,
    )
    for words in (words for phrase in data["words"] for words in spellings(phrase)):
        is_plural = words[-1] in _IRREGULAR_PLURALS
        yield words, (description, is_plural)
        if description.part == "noun" and not is_plural and words[-1] != "$":
            last = words[-1]
            plural = last[:-1] + "ies" if last.endswith("ty") else last + ("es" if last.endswith("s") else "s")
            yield (*words[:-1], plural), (description, True)


def _table(data: Mapping[str, Sequence[str]]) -> list[tuple[Words, str]]:
    return [(words, key) for key, phrases in data.items() for phrase in phrases for words in spellings(phrase)]


@cache
def standard_lexicon() -> Lexicon:
    data = tomllib.loads(Path(__file__).with_name("lexicon.toml").read_text(encoding="utf-8"))
    return Lexicon(
        {
            category: Phrases((words, None) for phrase in phrases for words in spellings(phrase) if words)
            for category, phrases in data["phrases"].items()
        },
        Phrases(_table(data["comparisons"])),
        Phrases(_table(data["values"])),
        Phrases((words, with_dots_for_letters(tokenize_math(tex))) for words, tex in _table(data["notation"])),
        Phrases(pair for entry in data["description"] for pair in _descriptions(entry)),
    )
