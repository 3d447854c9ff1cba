"""The sentences of each block, as the grammar reads them or as they are restated."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from checks.manuscript import Block, Manuscript, Place
from checks.manuscript.layout import layout
from checks.reading.citations import ASSUMPTIONS, RESULTS, SETTINGS
from checks.reading.english.grammar import parsed
from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import mentioned, spelled
from checks.reading.english.sentences import Sentence, sentences
from checks.reading.english.spellings import Spellings
from checks.reading.restatements import Restated, Restatement, Restatements
from checks.reading.scope.claims import Cost, Report
from checks.reading.steps import Said

RUNNING_TEXT = ("section", "experiment")


@dataclass(frozen=True)
class RestatedSetting:
    """A restatement of a sentence outside the results."""

    place: Place  # where it is written
    names: frozenset[str]  # that the sentence or its restatement mentions

    def may_bear_on(self, names: set[str]) -> bool:
        return not self.names or bool(self.names & names)


class Blocks:
    def __init__(self, manuscript: Manuscript, restatements: Sequence[Restatement]) -> None:
        self.children: dict[str | None, list[Block]] = defaultdict(list)
        for block in manuscript.blocks:
            self.children[block.parent].append(block)
        kinds = (*RUNNING_TEXT, *SETTINGS, *ASSUMPTIONS, *RESULTS)
        self._sentences = {block.name: self._cut(block) for block in manuscript.blocks if block.kind in kinds}
        self.spellings = Spellings.of(sentence for own in self._sentences.values() for sentence in own)
        self.restatements = Restatements(manuscript, restatements, self.spellings)
        self.faults: dict[str, list[Report]] = defaultdict(list)  # of each block's restatements
        self.restated_settings: list[RestatedSetting] = []  # those met so far
        self._texts: dict[str, list[Said]] = {}

    def _cut(self, block: Block) -> list[Sentence]:
        displays = ((child.name, layout(child)) for child in self.children[block.name] if child.kind == "equation")
        return sentences(layout(block), displays)

    def sentences_of(self, block: Block) -> list[Sentence]:
        if block.name not in self._sentences:
            self._sentences[block.name] = self._cut(block)
        return [self.spellings.applied(sentence) for sentence in self._sentences[block.name]]

    def _restatement_of(self, sentence: Sentence, block: Block) -> Restated | None:
        """The sentence's restatement, if it has one that can be used. Its faults are recorded."""
        restated = self.restatements.of(sentence)
        if restated is None:
            return None
        faults = self.faults[block.name]
        if restated.fault:
            reason = f"the restatement cannot be used: {restated.fault}"
            faults.append(Report(restated.place, spelled(sentence.items), Cost.STATEMENT, reason=reason))
            return None
        for name in restated.left_out:
            inside = tuple(item for item in sentence.items if item.display == name)
            reason = "its restatement leaves this display out"
            faults.append(Report(inside[0].place, spelled(inside), Cost.STATEMENT, reason=reason))
        if block.kind not in RESULTS:
            names = mentioned((sentence.items, *(one.items for one in restated.sentences)))
            self.restated_settings.append(RestatedSetting(restated.place, frozenset(names)))
        return restated

    def said(self, sentence: Sentence, block: Block, lexicon: Lexicon) -> Iterator[Said]:
        """The sentence as the grammar reads it, or else the sentences that restate it."""
        restated = self._restatement_of(sentence, block)
        for one in restated.sentences if restated else [sentence]:
            yield Said(one, parsed(one.items, lexicon, is_running_text=block.kind not in RESULTS))

    def restated_in(self, block: Block) -> list[Place]:
        """Where the restatements of the block's own sentences are written."""
        restated = (self.restatements.of(sentence) for sentence in self.sentences_of(block))
        return [one.place for one in restated if one and not one.fault]

    def text_of(self, block: Block, lexicon: Lexicon) -> list[Said]:
        """All its sentences. They are read once, with the terms that the manuscript has defined by then."""
        if block.name not in self._texts:
            text = (said for sentence in self.sentences_of(block) for said in self.said(sentence, block, lexicon))
            self._texts[block.name] = list(text)
        return self._texts[block.name]
