"""Read a whole manuscript from first to last: what its running text puts in force, and each of its results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from checks.manuscript import Block, Manuscript, Place
from checks.manuscript.layout import layout
from checks.reading.citations import ASSUMPTIONS, RESULTS, SETTINGS, Citations, heading_of
from checks.reading.english.grammar import parsed
from checks.reading.english.lexicon import standard_lexicon
from checks.reading.english.logic import Formula, Unread, spelled
from checks.reading.english.sentences import Sentence, sentences
from checks.reading.english.spellings import Spellings
from checks.reading.formulas.names import name_at
from checks.reading.restatements import Restatement, Restatements, conventions
from checks.reading.results import Reading, Said, read_result
from checks.reading.running_text import RunningText, introduces_new_names, sets_up
from checks.reading.scope.assuming import Assuming
from checks.reading.scope.claims import Cost, Report
from checks.reading.scope.context import Context, ranged_by
from theory.errors import InputError
from theory.logic.statements import Origin

_RUNNING_TEXT = ("section", "experiment")


@dataclass(frozen=True)
class Text:
    """How a manuscript was read."""

    readings: tuple[Reading, ...]
    unread: tuple[Report, ...]  # running text that sets something up
    commentary: tuple[tuple[Place, str], ...]  # that has mathematics in it, so that a wrong guess can be seen
    stale: tuple[Place, ...]  # restatements that restate no sentence


class _Reader:
    def __init__(self, manuscript: Manuscript, restatements: Sequence[Restatement]) -> None:
        self.blocks = manuscript.blocks
        self.children: dict[str | None, list[Block]] = defaultdict(list)
        for block in self.blocks:
            self.children[block.parent].append(block)
        kinds = (*_RUNNING_TEXT, *SETTINGS, *ASSUMPTIONS, *RESULTS)
        self._sentences = {block.name: self._cut(block) for block in self.blocks if block.kind in kinds}
        self.spellings = Spellings.of(sentence for own in self._sentences.values() for sentence in own)
        self.restatements = Restatements(manuscript, restatements, self.spellings)
        self.citations = Citations(self.blocks, self.text_of, self.alone)
        self.running = RunningText(Context(), standard_lexicon(), self.citations)
        self.readings: list[Reading] = []
        self.commentary: list[tuple[Place, str]] = []
        self.faults: dict[str, list[Report]] = defaultdict(list)  # of each block's restatements
        self._texts: dict[str, list[Said]] = {}
        self.next_is_in_force: Sentence | None = None

    def _cut(self, block: Block) -> list[Sentence]:
        displays = ((child.name, layout(child)) for child in self.children[block.name] if child.kind == "equation")
        return sentences(layout(block), displays)

    def sentences_of(self, block: Block) -> list[Sentence]:
        if block.name not in self._sentences:
            self._sentences[block.name] = self._cut(block)
        return [self.spellings.applied(sentence) for sentence in self._sentences[block.name]]

    def said(self, sentence: Sentence, block: Block) -> Iterator[Said]:
        """The sentence as the grammar reads it, or else the sentences that restate it."""
        restated = self.restatements.of(sentence)
        if restated and restated.fault:
            reason = f"the restatement cannot be used: {restated.fault}"
            self.faults[block.name].append(
                Report(restated.place, spelled(sentence.items), Cost.STATEMENT, reason=reason)
            )
            restated = None
        for name in restated.left_out if restated else ():
            inside = tuple(item for item in sentence.items if item.display == name)
            reason = "its restatement leaves this display out"
            self.faults[block.name].append(Report(inside[0].place, spelled(inside), Cost.STATEMENT, reason=reason))
        is_running = block.kind not in RESULTS
        for one in restated.sentences if restated else [sentence]:
            yield Said(
                one,
                parsed(one.items, self.running.lexicon, is_running_text=is_running),
                restated.place if restated else None,
            )

    def text_of(self, block: Block) -> list[Said]:
        if block.name not in self._texts:
            self._texts[block.name] = [
                said for sentence in self.sentences_of(block) for said in self.said(sentence, block)
            ]
        return self._texts[block.name]

    def alone(self, said: Said, display: str) -> Said:
        items = [item for item in said.sentence.items if item.display == display]
        sentence = Sentence(tuple(items[:-1] if items[-1].text in (",", ";") else items))
        return Said(sentence, parsed(sentence.items, self.running.lexicon))

    def section(self, block: Block) -> None:
        """Its sentences and the blocks nested in it, in their order."""
        homes, home = set(), block
        while home is not None:
            homes.add(home.name)
            home = self.citations.by_name.get(home.parent or "")  # type: ignore[assignment]
        self.running.context.leave_section(lambda name: name not in homes)
        nested = [child for child in self.children[block.name] if child.kind not in ("equation", *_RUNNING_TEXT)]
        for sentence in self.sentences_of(block):
            for child in nested[: sentence.nested_before]:
                self.block(child, block)
            del nested[: sentence.nested_before]
            self.running_sentence(sentence, block)
        for child in nested:
            self.block(child, block)

    def _outermost(self, section: Block) -> str:
        """ "In this section" is for the whole numbered section, from whichever part of it says so."""
        parent = self.citations.by_name.get(section.parent or "")
        return self._outermost(parent) if parent and section.number.count(".") > 1 else section.name

    def running_sentence(self, sentence: Sentence, section: Block) -> None:
        lexicon = self.running.lexicon
        if lexicon.phrases["next_in_force"].at(sentence.items, 0):
            self.next_is_in_force = sentence
            return
        is_setting = sets_up(sentence, lexicon) or self.restatements.of(sentence) is not None
        if not is_setting and not sentence.formulas:
            return
        for said in self.said(sentence, section):
            if is_setting or introduces_new_names(said, self.running.context, lexicon):
                self.running.take(said, heading_of(section), self._outermost(section))
            else:
                self.commentary.append((sentence.place, spelled(sentence.items)))
                self.running.remark(said)
        self.running.reports += (replace(report, cost=Cost.SETTING) for report in self.faults.pop(section.name, ()))

    def block(self, block: Block, section: Block) -> None:
        if block.kind in RESULTS:
            self.result(block, is_inside_another=block.parent != section.name)
        elif block.kind in ASSUMPTIONS:
            self.assumption(block, section)
        elif block.kind in SETTINGS:
            self.definition(block, section)
        for child in self.children[block.name]:
            self.block(child, section)

    def result(self, block: Block, *, is_inside_another: bool) -> None:
        text, context = self.text_of(block), self.running.context
        faults = [Report(place, "", Cost.STATEMENT, reason=cause) for place, cause in block.unread]
        if is_inside_another:
            faults.append(
                Report(
                    block.place, "", Cost.STATEMENT, reason="it stands inside a proof, whose hypotheses we do not read"
                )
            )
        blank = Reading(block.name, block.kind, heading_of(block), block.place, (), (*faults, *self.faults[block.name]))
        start = replace(context, doubts=[report.reason for report in blank.unread])
        reading, end = read_result(text, blank, start, self.running.lexicon, self.citations)
        self.readings.append(reading)
        for (
            key,
            binding,
        ) in end.bindings.items():  # a function that it defines keeps its name, unless that has a meaning
            if binding.definition and binding.definition.parameters and key not in context.bindings:
                context.bindings[key] = replace(binding, origin=Origin.STANDING, order=context.next_order())

    def assumption(self, block: Block, section: Block) -> None:
        """It is in force if the text says so. Otherwise only its ranges are, and the rest may be taken for granted."""
        lead, self.next_is_in_force = self.next_is_in_force, None
        lexicon, context, text = self.running.lexicon, self.running.context, self.text_of(block)
        is_in_force = lead is not None or any(lexicon.occurs("throughout", said.sentence.items) for said in text)
        confined = self._outermost(section) if lead and lexicon.occurs("in_section", lead.items) else ""

        def skip(unread: Unread, _: Assuming) -> None:
            if is_in_force:
                self.running.unread(unread, None, confined)
            else:
                context.unsure[block.name] = (heading_of(block), unread)

        context.since, before = context.order, set(context.standing)
        marks: dict[str, str | bool] = {"section": confined, "lasts": is_in_force}
        assuming = Assuming(context, Origin.STANDING, heading_of(block), self.citations, skip, marks=marks)
        self.citations.assume(block, [step for said in text for step in said.parsed.steps], assuming)
        for k, premise in enumerate(context.standing):
            is_new_range = ranged_by(premise) and all(
                context.is_fresh(context.bindings[key].name) for key in ranged_by(premise) & context.bindings.keys()
            )
            if premise not in before and not is_in_force and not is_new_range:
                context.standing[k] = replace(premise, is_sure=False)

    def definition(self, block: Block, section: Block) -> None:
        """What it introduces in order to define a term is its own. Unread words hold up only what they may define."""
        before, count = self.running.context.copy(), len(self.running.reports)
        for sentence in self.sentences_of(block):
            for said in self.said(sentence, block):
                self.running.take(said, heading_of(block), self._outermost(section))
        after = self.running.context
        if any(binding.definition and binding.order > before.order for binding in after.bindings.values()):
            return
        formulas = (
            item.tokens for sentence in self.sentences_of(block) for item in sentence.items if isinstance(item, Formula)
        )
        heads = {first[0].key for tokens in formulas if {"=", ":="} & {*tokens} and (first := name_at(tokens, 0))}
        kept = {key: entry for key, entry in after.unread.items() if key in heads or key.startswith(("\\", "|"))}
        self.running.context = replace(before, unread=before.unread | kept, order=after.order)
        self.running.reports[count:] = [
            report for report in self.running.reports[count:] if any(report is entry.report for entry in kept.values())
        ]

    def conventions(self, said: Sequence[Sentence]) -> None:
        for sentence in said:
            reading = parsed(sentence.items, self.running.lexicon, is_running_text=True)
            count = len(self.running.reports)
            self.running.take(Said(sentence, reading), "a convention", "", Origin.CONVENTION)
            if self.running.reports[count:] or reading.stopped_at:
                cause = self.running.reports[-1].reason if self.running.reports[count:] else ""
                stopped = f"stopped at '{spelled(reading.stopped_at[:4])}'"
                raise InputError(f"{sentence.place}: a convention cannot be read: {cause or stopped}")


def read_text(
    manuscript: Manuscript, restatements: Sequence[Restatement] = (), given: Sequence[tuple[str, Place]] = ()
) -> Text:
    """Read every result. `given` has the conventions, each with the place where it is written."""
    reader = _Reader(manuscript, restatements)
    reader.conventions([reader.spellings.applied(sentence) for sentence in conventions(given, manuscript)])
    for block in (block for block in manuscript.blocks if block.kind in _RUNNING_TEXT):
        reader.section(block)
    stale = tuple(reader.restatements.unused())
    return Text(tuple(reader.readings), tuple(dict.fromkeys(reader.running.reports)), tuple(reader.commentary), stale)
