"""Read a whole manuscript from first to last: what its running text puts in force, and each of its results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from checks.manuscript import Block, Manuscript, Place
from checks.manuscript.layout import ITEM
from checks.reading.blocks import RUNNING_TEXT, Blocks
from checks.reading.citations import ASSUMPTIONS, RESULTS, SETTINGS, Citations, heading_of
from checks.reading.english.grammar import Parsed, parsed
from checks.reading.english.lexicon import standard_lexicon
from checks.reading.english.logic import Unread, Word, spelled
from checks.reading.english.sentences import Sentence
from checks.reading.english.settings import sets_up
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import name_at
from checks.reading.restatements import Restatement, conventions
from checks.reading.results import Reading, read_result
from checks.reading.running_text import RunningText, introduces_new_names
from checks.reading.scope.assuming import Assuming, Marks
from checks.reading.scope.claims import Cost, How, Premise, Report
from checks.reading.scope.context import Context, ranged_by
from checks.reading.scope.passages import doubtful, end_passage
from checks.reading.steps import Said
from theory.errors import InputError
from theory.logic.statements import Origin


@dataclass(frozen=True)
class Text:
    """How a manuscript was read."""

    readings: tuple[Reading, ...]
    unread: tuple[Report, ...]  # running text that sets something up
    commentary: tuple[tuple[Place, str], ...]  # that has mathematics in it, so that a wrong guess can be seen
    stale: tuple[Place, ...]  # restatements that restate no sentence


def _our_fault(error: Exception) -> str:
    return f"an internal error of ours ({type(error).__name__}: {error})"


def _has_condition_in_title(block: Block) -> bool:
    """As "The case x ≥ 1" has."""
    return has_relation(tuple(block.tokens[: block.body]))


class _Reader:
    """Goes through the blocks in order. A fault of ours in one sentence or result costs no more than unread words."""

    def __init__(self, manuscript: Manuscript, restatements: Sequence[Restatement]) -> None:
        self.blocks = Blocks(manuscript, restatements)
        self.citations = Citations(manuscript.blocks, self.text_of, self.alone)
        self.running = RunningText(Context(), standard_lexicon(), self.citations)
        self.readings: list[Reading] = []
        self.commentary: list[tuple[Place, str]] = []
        self.next_is_in_force: Sentence | None = None  # a sentence that says so of the assumption after it
        self.open_sections: list[tuple[Block, Context]] = []  # outermost first, each with what was in force before it
        self.before_aside: Context | None = None

    def text_of(self, block: Block) -> list[Said]:
        return self.blocks.text_of(block, self.running.lexicon)

    def alone(self, said: Said, display: str) -> Said:
        """One display of a sentence, as a sentence of its own."""
        items = [item for item in said.sentence.items if item.display == display]
        sentence = Sentence(tuple(items[:-1] if items[-1].text in (",", ";") else items))
        return Said(sentence, parsed(sentence.items, self.running.lexicon))

    def _with_parents(self, block: Block) -> Iterator[Block]:
        yield block
        if parent := self.citations.by_name.get(block.parent or ""):
            yield from self._with_parents(parent)

    def _outermost(self, section: Block) -> str:
        """The section that "in this section" means. From a subsection, it is the whole numbered section."""
        parent = self.citations.by_name.get(section.parent or "")
        return self._outermost(parent) if parent and "." in section.number else section.name

    def _enter(self, section: Block) -> None:
        """End the sections that this one does not stand in. Those that only set the scene leave all in force."""
        context = self.running.context
        homes = {block.name for block in self._with_parents(section)}
        while self.open_sections and self.open_sections[-1][0].name not in homes:
            ended, before = self.open_sections.pop()
            title = tuple(Word(token.lower(), ended.place) for token in ended.tokens[: ended.body])
            if not self.running.lexicon.occurs("setting_title", title):
                end_passage(context, before, is_local=self.running.lexicon.occurs("local_title", title))
                confined = (
                    p for p in context.standing if p.section not in ("", ended.name) and p not in before.standing
                )
                maybe_ended = set(confined)  # "in this section" may have meant this subsection
                context.standing[:] = [doubtful(p) if p in maybe_ended else p for p in context.standing]
        context.leave_section(lambda name: name not in homes)
        self.open_sections.append((section, context.copy()))
        if _has_condition_in_title(section):
            self.running.unread(Unread((Word("the title of this section", section.place),)), None, section.name)

    def section(self, section: Block) -> None:
        """Read its sentences and the blocks nested in it, in their order."""
        self._enter(section)
        children = self.blocks.children[section.name]
        nested = [child for child in children if child.kind not in ("equation", *RUNNING_TEXT)]
        for sentence in self.blocks.sentences_of(section):
            for child in nested[: sentence.nested_before]:
                self.block(child, section)
            if any(child.kind in RESULTS for child in nested[: sentence.nested_before][-1:]):
                self._after_result(sentence)
            del nested[: sentence.nested_before]
            try:
                self.running_sentence(sentence, section)
            except Exception as error:
                self.running.unread(Unread(sentence.items, _our_fault(error)), None)
        for child in nested:
            self.block(child, section)
        self._end_aside()

    def _after_result(self, sentence: Sentence) -> None:
        """A result waits for a sentence straight after it that explains it, such as "Here M = 2"."""
        explains = self.running.lexicon.phrases["here"].at(sentence.items, 0)
        if explains and any(has_relation(formula.tokens) for formula in sentence.formulas):
            reason = "it may belong to the result before it, and should then stand inside that"
            report = Report(sentence.place, spelled(sentence.items), Cost.SETTING, reason=reason)
            last = self.readings[-1]
            claims = [(replace(claim, waits_for=(*claim.waits_for, report)), strict) for claim, strict in last.claims]
            self.readings[-1] = replace(last, claims=tuple(claims))
            self.running.reports.append(report)

    def _begins_an_aside(self, sentence: Sentence) -> bool:
        """Whether an example or a proof begins here, or an item that introduces a case. It lasts to the next block."""
        lexicon = self.running.lexicon
        is_case = sentence.opens == ITEM and bool(lexicon.phrases["let"].at(sentence.items, 0))
        return is_case or lexicon.occurs("digressing", sentence.items)

    def _end_aside(self) -> None:
        if self.before_aside:
            end_passage(self.running.context, self.before_aside)
        self.before_aside = None

    def running_sentence(self, sentence: Sentence, section: Block) -> None:
        lexicon = self.running.lexicon
        if lexicon.phrases["next_in_force"].at(sentence.items, 0):
            self.next_is_in_force = sentence
            return
        if self.before_aside is None and self._begins_an_aside(sentence):
            self.before_aside = self.running.context.copy()
        is_setting = sets_up(sentence, lexicon) or self.blocks.restatements.of(sentence) is not None
        if not is_setting and not sentence.formulas:
            self.running.remark(Said(sentence, Parsed(())))
            return
        for said in self.blocks.said(sentence, section, lexicon):
            if is_setting or introduces_new_names(said, self.running.context, lexicon):
                self.running.take(said, heading_of(section), self._outermost(section))
            else:
                self.commentary.append((sentence.place, spelled(sentence.items)))
                self.running.remark(said)
        for fault in self.blocks.faults.pop(section.name, ()):
            self.running.unread(Unread(sentence.items, fault.reason), None)

    def remark(self, block: Block, section: Block) -> None:
        """A remark keeps its hypotheses to itself, unless it says that they hold from then on."""
        for sentence in self.blocks.sentences_of(block):
            lexicon = self.running.lexicon
            if lexicon.occurs("assuming", sentence.items) and lexicon.occurs("throughout", sentence.items):
                self.running_sentence(sentence, section)

    def block(self, block: Block, section: Block) -> None:
        self._end_aside()
        try:
            if block.kind in RESULTS:
                self.readings.append(self.result(block, is_inside_another=block.parent != section.name))
            elif block.kind in ASSUMPTIONS:
                self.assumption(block, section)
            elif block.kind in SETTINGS:
                self.definition(block, section)
            elif block.kind == "remark":
                self.remark(block, section)
        except Exception as error:
            self._give_up(block, _our_fault(error))
        for child in self.blocks.children[block.name]:
            self.block(child, section)

    def _give_up(self, block: Block, reason: str) -> None:
        if block.kind in RESULTS:
            report = Report(block.place, "", Cost.STATEMENT, reason=reason)
            self.readings.append(Reading(block.name, block.kind, heading_of(block), block.place, (), (report,)))
            return
        for sentence in self.blocks.sentences_of(block):
            self.running.unread(Unread(sentence.items, reason), None)

    def result(self, block: Block, *, is_inside_another: bool) -> Reading:
        text, context = self.text_of(block), self.running.context
        causes = list(block.unread)
        if is_inside_another:
            causes.append((block.place, "it stands inside another block, whose hypotheses we do not read"))
        faults = [Report(place, "", Cost.STATEMENT, reason=cause) for place, cause in causes]
        faults += self.blocks.faults[block.name]
        blank = Reading(block.name, block.kind, heading_of(block), block.place, (), tuple(faults))
        doubts = [report.reason for report in faults] + (["its title"] if _has_condition_in_title(block) else [])
        start = replace(context, doubts=doubts)
        reading, end = read_result(text, blank, start, self.running.lexicon, self.citations)
        self._keep_functions(end)
        return replace(reading, restated=self._restatements_behind(reading, block))

    def _keep_functions(self, end: Context) -> None:
        """A function that a result defines keeps its name afterwards, unless that has a meaning already."""
        context = self.running.context
        for key, binding in end.bindings.items():
            if binding.definition and binding.definition.parameters and key not in context.bindings:
                context.bindings[key] = replace(binding, origin=Origin.STANDING, order=context.next_order())

    def _restatements_behind(self, reading: Reading, block: Block) -> tuple[Place, ...]:
        """Where the restatements are written of the result's own sentences, and of earlier ones on its names."""
        names = {binding.name.key for claim, _ in reading.claims for binding in claim.bindings.values()}
        names |= {key for claim, _ in reading.claims for key in claim.table.definitions}
        earlier = (setting.place for setting in self.blocks.restated_settings if setting.may_bear_on(names))
        return tuple(dict.fromkeys((*self.blocks.restated_in(block), *earlier)))

    def assumption(self, block: Block, section: Block) -> None:
        """Take in an assumption.

        It is in force if the text says so. Otherwise only the ranges of its own constants are. A result may take the
        rest for granted without citing it, so a counterexample must meet that, and a proof may not use it.
        """
        lead, self.next_is_in_force = self.next_is_in_force, None
        lexicon, context, text = self.running.lexicon, self.running.context, self.text_of(block)
        is_in_force = lead is not None or any(lexicon.occurs("throughout", said.sentence.items) for said in text)
        confined = self._outermost(section) if lead and lexicon.occurs("in_section", lead.items) else ""

        def skip(unread: Unread, _: Assuming) -> None:
            if is_in_force:
                self.running.unread(unread, None, confined)
            else:
                context.unsure[block.name] = (heading_of(block), unread)

        def is_range_of_its_own(premise: Premise) -> bool:
            bindings = [context.bindings[key] for key in ranged_by(premise) & context.bindings.keys()]
            return bool(bindings) and all(context.is_fresh(b.name) and b.how is How.LET for b in bindings)

        context.since, before = context.order, set(context.standing)
        marks: Marks = {"section": confined, "lasts": is_in_force}
        assuming = Assuming(context, Origin.STANDING, heading_of(block), self.citations, skip, marks=marks)
        self.citations.assume(block, [step for said in text for step in said.parsed.steps], assuming)
        for k, premise in enumerate(context.standing):
            if not (is_in_force or premise in before or is_range_of_its_own(premise)):
                context.standing[k] = replace(premise, is_sure=False)

    def definition(self, block: Block, section: Block) -> None:
        """Take in a definition. If it defines a term and no symbol, the names that it introduces are its own."""
        running = self.running
        before, count = running.context.copy(), len(running.reports)
        for sentence in self.blocks.sentences_of(block):
            for said in self.blocks.said(sentence, block, running.lexicon):
                running.take(said, heading_of(block), self._outermost(section))
        after = running.context
        if any(binding.definition and binding.order > before.order for binding in after.bindings.values()):
            end_passage(after, before)
            return
        defined = self._may_define(block)
        kept = {key: one for key, one in after.unread.items() if key in defined or key.startswith(("\\", "|"))}
        running.context = replace(before, unread=before.unread | kept, order=after.order)
        still_matter = [one.report for one in kept.values()]
        running.reports[count:] = [report for report in running.reports[count:] if report in still_matter]

    def _may_define(self, block: Block) -> set[str]:
        """The names with which its equations begin."""
        formulas = (formula.tokens for sentence in self.blocks.sentences_of(block) for formula in sentence.formulas)
        firsts = (name_at(tokens, 0) for tokens in formulas if "=" in tokens or ":=" in tokens)
        return {first[0].key for first in firsts if first}

    def convention(self, sentence: Sentence) -> None:
        """Put a convention in force. One that cannot be read is bad input."""
        reading = parsed(sentence.items, self.running.lexicon, is_running_text=True)
        count = len(self.running.reports)
        self.running.take(Said(sentence, reading), "a convention", "", Origin.CONVENTION)
        reasons = [report.reason for report in self.running.reports[count:]]
        if reasons or reading.stopped_at:
            cause = next(filter(None, reasons), f"stopped at '{spelled(reading.stopped_at[:4])}'")
            raise InputError(f"{sentence.place}: a convention cannot be read: {cause}")


def read_text(
    manuscript: Manuscript, restatements: Sequence[Restatement] = (), given: Sequence[tuple[str, Place]] = ()
) -> Text:
    """Read every result. `given` has the conventions, each with the place where it is written."""
    reader = _Reader(manuscript, restatements)
    for sentence in conventions(given, manuscript):
        reader.convention(reader.blocks.spellings.applied(sentence))
    for block in manuscript.blocks:
        if block.kind in RUNNING_TEXT:
            reader.section(block)
    return Text(
        readings=tuple(reader.readings),
        unread=tuple(dict.fromkeys(reader.running.reports)),
        commentary=tuple(reader.commentary),
        stale=tuple(reader.blocks.restatements.unused()),
    )
