"""Sentences of which the author, a referee or a profile has said what they mean."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from checks.manuscript import Manuscript, Place
from checks.manuscript.layout import Comment, comments, layout_of_text
from checks.reading.english.logic import Formula, Item, Word
from checks.reading.english.parsing import declared, fault_of
from checks.reading.english.sentences import Sentence, sentences
from checks.reading.english.spellings import Spellings
from checks.reading.formulas.lexer import has_relation
from theory.errors import InputError

SKIP = "skip"
_DISPLAY = "ref:display "  # and its number, is the token for "#n"


@dataclass(frozen=True)
class Restatement:
    """`means` restates the sentence that has these `words`. In both, #n is the sentence's n-th display."""

    words: str
    means: str
    place: Place  # where it is written


@dataclass(frozen=True)
class Restated:
    sentences: tuple[Sentence, ...]  # none, if the sentence is commentary
    left_out: tuple[str, ...]  # the displays that it does not use
    place: Place
    fault: str = ""  # why it cannot be used


def _own_sentences(tex: str, place: Place, manuscript: Manuscript | None) -> list[Sentence]:
    """The sentences of a piece of LaTeX, with a word for each "#n"."""
    marked = re.sub(r"(?<!\\)#(\d+)", r"\\ref{display \1}", tex)
    return sentences(layout_of_text(marked, place, manuscript), iter(()))


def _wording(sentence: Sentence) -> Iterator[object]:
    """What must be the same for a restatement to apply: all but the displays' content and the punctuation."""
    shown: list[str] = []
    for item in sentence.items:
        if not item.display:
            yield from [] if item.text in (",", ";", ":") else [item.text]
        elif item.display not in shown:
            shown.append(item.display)
            yield f"{_DISPLAY}{len(shown)}"


class Restatements:
    """The `% tamed:` comments of a manuscript, and the restatements that are given beside it."""

    def __init__(self, manuscript: Manuscript, given: Sequence[Restatement], spellings: Spellings) -> None:
        self.manuscript, self.spellings = manuscript, spellings
        self.comments: dict[tuple[str, int], Comment] = {}
        for comment in comments(manuscript):
            lines = range(comment.place.line + 1, comment.last_line + 1)
            self.comments |= {(comment.place.file, line): comment for line in lines}
        self.by_wording: dict[tuple[object, ...], Restatement] = {}
        for restatement in given:
            own = _own_sentences(restatement.words, restatement.place, manuscript)
            if len(own) != 1:
                raise InputError(f"{restatement.place}: the words of a restatement must be one sentence")
            self.by_wording[tuple(_wording(spellings.applied(own[0])))] = restatement
        self._owners: dict[Comment | Restatement, Sentence] = {}

    def of(self, sentence: Sentence) -> Restated | None:
        """A comment is for the first sentence that begins on the line after it."""
        comment = self.comments.get((sentence.place.file, sentence.place.line))
        if comment and self._owners.setdefault(comment, sentence) == sentence:
            return self._restated(comment.text, comment.place, sentence)
        if self.by_wording and (restatement := self.by_wording.get(tuple(_wording(sentence)))):
            self._owners[restatement] = sentence
            return self._restated(restatement.means, restatement.place, sentence)
        return None

    def unused(self) -> list[Place]:
        """Where each one is written that restates no sentence. Its sentence has changed, or is gone."""
        given: list[Comment | Restatement] = [*self.comments.values(), *self.by_wording.values()]
        return [one.place for one in dict.fromkeys(given) if one not in self._owners]

    def _restated(self, tex: str, place: Place, sentence: Sentence) -> Restated:
        if tex.strip().rstrip(".").lower() == SKIP:
            return Restated((), (), place)
        try:
            own = list(map(self.spellings.applied, _own_sentences(tex, sentence.place, self.manuscript)))
        except InputError as error:
            return Restated((), (), place, str(error).partition(": ")[2])
        numbers = [
            int(item.text[len(_DISPLAY) :]) for one in own for item in one.items if item.text.startswith(_DISPLAY)
        ]
        if not own or any(not 1 <= number <= len(sentence.displays) for number in numbers):
            fault = (
                f"it uses #{max(numbers)}, and the sentence has {len(sentence.displays)} display(s)"
                if own
                else "it is empty"
            )
            return Restated((), (), place, fault)
        if hidden := _hidden_conclusion(own, sentence):
            return Restated((), (), place, f"it concludes something else than {hidden.text}")
        filled = [
            replace(one, items=tuple(new for item in one.items for new in _in_place_of(item, sentence))) for one in own
        ]
        filled[0] = replace(filled[0], opens=filled[0].opens or sentence.opens)
        filled = [replace(one, depth=one.depth + sentence.depth) for one in filled]
        left_out = tuple(name for number, name in enumerate(sentence.displays, start=1) if number not in numbers)
        return Restated(tuple(filled), left_out, place)


def _hidden_conclusion(restating: Sequence[Sentence], sentence: Sentence) -> Formula | None:
    """The sentence's last relation, if we can read it, and the restatement ends with another in its place."""
    printed = [formula for formula in sentence.formulas if has_relation(formula.tokens) and not declared(formula)]
    supplied = [formula.tokens for one in restating for formula in one.formulas]
    if sentence.displays or not printed or not supplied or printed[-1].tokens in supplied:
        return None
    is_replaced = all(supplied[-1] != formula.tokens for formula in sentence.formulas)
    return printed[-1] if is_replaced and not fault_of(printed[-1].tokens) else None


def _in_place_of(item: Item, sentence: Sentence) -> list[Item]:
    """The sentence's own display for "#n". Any other formula is supplied, unless the sentence prints it too."""
    if isinstance(item, Word) and item.text.startswith(_DISPLAY):
        name = sentence.displays[int(item.text[len(_DISPLAY) :]) - 1]
        inside = [own for own in sentence.items if own.display == name]
        return inside[:-1] if inside[-1].text in (",", ";") else inside
    if isinstance(item, Formula):
        return [replace(item, is_supplied=all(item.tokens != own.tokens for own in sentence.formulas))]
    return [item]


def conventions(texts: Sequence[tuple[str, Place]], manuscript: Manuscript) -> list[Sentence]:
    """The sentences of conventions, each of which is given with the place where it is written."""
    return [sentence for tex, place in texts for sentence in _own_sentences(tex, place, manuscript)]
