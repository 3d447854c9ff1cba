"""Read one result: its hypotheses, what it cites, and its conclusions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from checks.manuscript import Place
from checks.manuscript.layout import ITEM, LIST_END
from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import Assert, Assume, Cites, Formula, If, Let, Step, Unread, Where, mentioned, walk
from checks.reading.english.sentences import Sentence
from checks.reading.formulas.names import Unreadable
from checks.reading.scope.asserting import After, Asserting, Conclusion, dependence_of
from checks.reading.scope.assuming import Assuming, Marks
from checks.reading.scope.claims import Claim, Cost, How, Premise, Report
from checks.reading.scope.closing import closed
from checks.reading.scope.context import Context, free_keys, ranged_by
from checks.reading.statements.building import Built, built
from checks.reading.steps import Said, ordered_steps, rule_for_constants
from checks.reading.unread import UnreadWords
from theory.logic.statements import Origin


@dataclass(frozen=True)
class Reading:
    """How one result was read."""

    label: str
    kind: str
    heading: str
    place: Place
    claims: tuple[tuple[Claim, Built], ...]  # each with its strict statement
    unread: tuple[Report, ...]
    restated: tuple[Place, ...] = ()  # where the restatements are written that it rests on

    @property
    def waits_for(self) -> tuple[Report, ...]:
        return tuple(dict.fromkeys(report for claim, _ in self.claims for report in claim.waits_for))

    @property
    def is_whole(self) -> bool:
        """Whether it is read to the last word, and waits for no running text."""
        return bool(self.claims) and not self.unread and not self.waits_for


class _Result:
    def __init__(self, heading: str, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]) -> None:
        self.heading, self.lexicon, self.cite = heading, lexicon, cite
        self.unread = UnreadWords(lexicon)
        self.conclusions: list[Conclusion] = []
        self.lists: dict[int, tuple[Context, int]] = {}  # by depth: the context and the conclusions before each list

    def assuming(self, context: Context, how: How | None = None) -> Assuming:
        marks: Marks = {"is_assumed": how is None}
        return Assuming(context, Origin.PRINTED, self.heading, self.cite, self.unread.in_hypothesis, how, marks=marks)

    def _end_hypotheses(self, said: Said, new: object, context: Context) -> None:
        """Make doubtful the hypotheses that new ones may replace after a conclusion: those on the same names.

        In "Suppose t ≥ 1. Then A. If t ≤ 1, then B", t ≥ 1 has ended. New citations may replace the earlier ones.
        With "in addition" nothing is replaced, and with "instead" every condition is.
        """
        words = said.sentence.items
        if any(self.lexicon.occurs(category, words) for category in ("also", "in_particular")):
            return
        names, cites = mentioned(new), any(isinstance(part, Cites) for part in walk(new))
        is_instead = self.lexicon.occurs("widening", words)

        def may_have_ended(premise: Premise) -> bool:
            if premise.origin is Origin.CITED:
                return cites
            quantified = {key for key in ranged_by(premise) if context.is_quantified(key)}
            is_condition = premise.is_assumed or bool(quantified)
            return is_condition and (is_instead or bool(free_keys(premise) & names))

        context.lapse(may_have_ended)

    def _conclude(self, said: Said, step: Assert, context: Context) -> After:
        follows_a_conclusion = bool(self.conclusions)
        if follows_a_conclusion:
            for part in step.parts:
                if isinstance(part, If):
                    self._end_hypotheses(said, part.conditions, context)
                elif isinstance(part, Where) and any(isinstance(aside, Cites) for aside in part.asides):
                    context.lapse(lambda premise: premise.origin is Origin.CITED)

        def skip(unread: Unread) -> None:
            self.unread.in_conclusion(unread, follows_a_conclusion=follows_a_conclusion)

        asserting = Asserting(self.assuming(context), skip)
        after = asserting.parts(step.parts, context)
        for part in () if follows_a_conclusion else step.parts:  # it may have been meant to introduce its names
            if isinstance(part, Unread) and not part.is_gloss:
                self.unread.free(part, after.settled, is_assumed=False)
        self.conclusions += asserting.conclusions
        if asserting.conclusions:
            for later in (after.settled, after.continued):
                later.since = later.order
        return after

    def _step(self, said: Said, step: Step, context: Context, *, follows_a_conclusion: bool) -> After:
        if rules := rule_for_constants(step):
            for things in rules:
                context.dependence |= dependence_of(things)
        elif isinstance(step, Assert):
            return self._conclude(said, step, context)
        elif isinstance(step, Let | Assume):
            if follows_a_conclusion:
                self._end_hypotheses(said, step.parts, context)
            self.assuming(context, How.LET if isinstance(step, Let) else None).parts(step.parts)
        return After(context, context)

    def _before_list(self, sentence: Sentence, context: Context) -> Context | None:
        """What was in force before a list of conclusions, if the sentence begins its next item or follows its end.

        A list that has concluded nothing is one of hypotheses, and those all stay.
        """
        if sentence.opens not in (ITEM, LIST_END):
            return None
        depth = sentence.depth + (sentence.opens == LIST_END)
        before, count = self.lists.get(depth, (context, len(self.conclusions)))
        has_concluded = len(self.conclusions) > count
        self.lists = {level: start for level, start in self.lists.items() if level < depth}
        if sentence.opens == ITEM:
            self.lists[depth] = (before if has_concluded else context.copy()), count
        return before if has_concluded else None

    def read(self, steps: Sequence[tuple[Said, Step]], context: Context) -> Context:
        """Read the steps in order, and return what is in force at the end. An item's hypotheses are its own."""
        after, follows_a_conclusion = After(context, context), False
        for said, step in steps:
            is_new_sentence, self.unread.said = said is not self.unread.said, said
            is_general = self.lexicon.occurs("in_general", said.sentence.items)
            is_drawn_from_the_last = isinstance(step, Assert) and step.is_inferred and not is_general
            context = (after.continued if is_drawn_from_the_last else after.settled).copy()
            if is_new_sentence and (before := self._before_list(said.sentence, context)):
                context, follows_a_conclusion = before.with_doubtful(context), False
            after = self._step(said, step, context, follows_a_conclusion=follows_a_conclusion)
            follows_a_conclusion = isinstance(step, Assert) and bool(self.conclusions)
        return after.settled


def _claim_of(conclusion: Conclusion, heading: str, unread: UnreadWords) -> tuple[Claim, Built, list[Report]]:
    """The claim, its strict statement, and a report on each hypothesis that has no meaning."""
    claim = closed(conclusion, heading)
    strict = built(claim)
    dropped = [
        Report(premise.place, Formula(premise.formulas[0], premise.place).text, Cost.HYPOTHESIS, reason=why)
        for premise, why in strict.dropped
    ]
    doubts = (*claim.doubts, *unread.doubts, *(f"'{report.words}'" for report in dropped))
    return replace(claim, doubts=doubts, ambiguities=(*claim.ambiguities, *unread.ambiguities)), strict, dropped


def read_result(
    text: Sequence[Said], blank: Reading, context: Context, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]
) -> tuple[Reading, Context]:
    """Fill in a reading that has its label and its heading. Also returns what is in force at the result's end."""
    result, context = _Result(blank.heading, lexicon, cite), context.copy()
    context.since = context.order
    context = result.read(ordered_steps(text, lexicon), context)
    claims, reports = [], [*blank.unread, *result.unread.reports]
    for conclusion in result.conclusions:
        try:
            claim, strict, dropped = _claim_of(conclusion, blank.heading, result.unread)
        except Unreadable as why:
            reports.append(Report(conclusion.formula.place, conclusion.formula.text, Cost.STATEMENT, reason=str(why)))
            continue
        claims.append((claim, strict))
        reports += dropped
    if not claims and not any(report.cost is Cost.STATEMENT for report in reports):
        reports.append(Report(blank.place, "", Cost.STATEMENT, reason="we found no conclusion in it"))
    return replace(blank, claims=tuple(claims), unread=tuple(dict.fromkeys(reports))), context
