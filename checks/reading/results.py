"""Read one result: its hypotheses, what it cites, and its conclusions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from checks.manuscript import Place
from checks.manuscript.layout import ITEM, LIST_END
from checks.reading.english.grammar import Parsed
from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import (
    Assert,
    Assume,
    Cites,
    Formula,
    Let,
    NewTerm,
    Step,
    Things,
    Unread,
    Where,
    mentioned,
    spelled,
    walk,
)
from checks.reading.english.parsing import declared, unread_in
from checks.reading.english.sentences import Sentence
from checks.reading.formulas.names import Name, Unreadable, names_in
from checks.reading.formulas.symbols import Symbol, definitions
from checks.reading.scope.asserting import GENERIC_LETTERS, After, Asserting, Conclusion, dependence_of
from checks.reading.scope.assuming import Assuming
from checks.reading.scope.claims import Binding, Claim, Cost, How, Report
from checks.reading.scope.closing import closed
from checks.reading.scope.context import Context, free_keys
from checks.reading.statements.building import Built, built
from theory.logic.statements import Origin

_WORDS_SHOWN = 4


@dataclass(frozen=True)
class Said:
    """A sentence with what the grammar has made of it."""

    sentence: Sentence
    parsed: Parsed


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


def report_on(unread: Unread, said: Said | None, cost: Cost) -> Report:
    """It names the words with which the grammar could not go on, if those are among the unread ones."""
    stopped = said.parsed.stopped_at if said else ()
    is_inside = bool(stopped) and any(item is stopped[0] for item in unread.items)
    shown = stopped if is_inside else unread.items or (said.sentence.items if said else ())
    reason = unread.reason or (said.parsed.reason if said and is_inside else "")
    return Report(shown[0].place, spelled(unread.items), cost, spelled(shown[:_WORDS_SHOWN]), reason)


def may_be_bound_by(unread: Unread, *, is_assumed: bool) -> Iterator[Name]:
    """The names that unread words may give a new meaning. In "assume that b is wobbly", b keeps its own."""
    for k, item in enumerate(unread.items):
        if isinstance(item, Formula):
            found = declared(item)
            names = found.names if found else [definition.head for definition in definitions(item.tokens)]
            is_subject = is_assumed and not any(
                isinstance(other, Formula) or other.text in ("a", "an", "any", "some", "there")
                for other in unread.items[:k]
            )
            yield from () if is_subject else names
            yield from (name for name in names_in(item.tokens) if name.stem in GENERIC_LETTERS and not is_subject)


def is_rule_for_constants(step: Step) -> bool:
    """As "constants may depend on d" is."""
    parts = () if isinstance(step, NewTerm) else step.parts
    return bool(parts) and all(
        isinstance(part, Things) and part.is_constant and not part.formulas and not part.conditions for part in parts
    )


class _Result:
    def __init__(self, heading: str, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]) -> None:
        self.heading, self.lexicon, self.cite = heading, lexicon, cite
        self.reports: list[Report] = []
        self.conclusions: list[Conclusion] = []
        self.doubts: list[str] = []  # for all the conclusions, earlier ones too
        self.said: Said | None = None

    def assuming(self, context: Context, how: How | None = None) -> Assuming:
        marks: dict[str, str | bool] = {"is_assumed": how is None}
        return Assuming(context, Origin.PRINTED, self.heading, self.cite, self.skip_hypothesis, how, marks=marks)

    def skip_hypothesis(self, unread: Unread, assuming: Assuming) -> None:
        """Words such as "in which case" may hide a conclusion, and then the statement does not hold yet."""
        is_own = assuming.origin is not Origin.CITED
        infers = is_own and any(
            self.lexicon.occurs(category, unread.items) for category in ("inferring", "hence", "then")
        )
        report = report_on(unread, self.said if is_own else None, Cost.STATEMENT if infers else Cost.HYPOTHESIS)
        self.reports.append(report)
        assuming.context.doubts.append(f"'{report.words}'")
        if not unread.reason:
            self._free(unread, assuming.context, is_assumed=assuming.how is None)

    def _free(self, unread: Unread, context: Context, *, is_assumed: bool) -> None:
        """A name that unread words may bind keeps no hypothesis. Its sort is the one that they seem to give it."""
        is_exotic = self.lexicon.occurs("exotic", unread.items)
        symbols = {
            name: found.symbol
            for item in unread.items
            if isinstance(item, Formula) and (found := declared(item))
            for name in found.names
        }
        kind = Symbol()
        for at in range(len(unread.items)):
            for (description, _), _ in self.lexicon.descriptions.at(unread.items, at)[:1] if len(symbols) == 1 else ():
                kind = description.symbol | kind
        for name in dict.fromkeys(may_be_bound_by(unread, is_assumed=is_assumed)):
            symbol = context.symbol(name) | kind | symbols.get(name, Symbol())
            context.bind(
                Binding(
                    name,
                    replace(symbol, is_random=symbol.is_random or None),
                    How.FREE,
                    Origin.PRINTED,
                    context.next_order(),
                )
            )
        if is_exotic and symbols:
            self.reports[-1] = replace(self.reports[-1], cost=Cost.STATEMENT)

    def skip_conclusion(self, unread: Unread) -> None:
        assert self.said
        items, is_sentence = unread.items, len(unread.items) == len(self.said.sentence.items)
        assumes = any(
            self.lexicon.occurs(category, items) for category in ("assuming", "throughout", "all_objects", "here")
        )
        is_remark = bool(self.conclusions) and not self.said.sentence.formulas
        if unread.is_gloss:  # it may yet restrict the formula that it announces
            self.reports.append(report := report_on(unread, self.said, Cost.REMARK))
            self.doubts.append(f"'{report.words}'")
            return
        cost = (Cost.HYPOTHESIS if assumes else Cost.REMARK) if is_remark else Cost.STATEMENT
        self.reports.append(report := report_on(unread, self.said, cost))
        goes_on = any(self.lexicon.phrases[category].at(items, 0) for category in ("then", "hence", "also"))
        if assumes or not (unread.reason or is_remark or (is_sentence and goes_on and self.conclusions)):
            self.doubts.append(f"'{report.words}'")

    def hypotheses(self, step: Let | Assume, context: Context, *, is_after_conclusion: bool) -> None:
        """After a conclusion, a new hypothesis may replace an earlier one, unless it says "in addition"."""
        assert self.said
        if is_after_conclusion and not self.lexicon.occurs("also", self.said.sentence.items):
            names, cites = mentioned(step.parts), any(isinstance(part, Cites) for part in walk(step.parts))
            context.lapse(lambda p: cites if p.origin is Origin.CITED else p.is_assumed and bool(free_keys(p) & names))
        self.assuming(context, How.LET if isinstance(step, Let) else None).parts(step.parts)

    def conclude(self, step: Assert, context: Context) -> After:
        if self.conclusions and any(
            isinstance(part, Where) and any(isinstance(a, Cites) for a in part.asides) for part in step.parts
        ):
            context.lapse(lambda premise: premise.origin is Origin.CITED)
        asserting = Asserting(self.assuming(context), self.skip_conclusion)
        after = asserting.parts(step.parts, context)
        for unread in (
            part for part in step.parts if isinstance(part, Unread) and not (self.conclusions or part.is_gloss)
        ):
            self._free(unread, after.settled, is_assumed=False)
        self.conclusions += asserting.conclusions
        for later in (after.settled, after.continued):
            later.since = later.order if asserting.conclusions else later.since
        return after

    def read(self, steps: Sequence[tuple[Said, Step]], context: Context) -> Context:
        after, before_list, is_after_conclusion = After(context, context), None, False
        for k, (said, step) in enumerate(steps):
            self.said = said
            goes_on = isinstance(step, Assert) and step.is_inferred
            context = (after.continued if goes_on else after.settled).copy()
            opens = said.sentence.opens if not k or steps[k - 1][0] is not said else ""
            if opens == ITEM and (before_list is None or not self.conclusions):
                before_list = context.copy()
            elif opens in (ITEM, LIST_END) and before_list and self.conclusions:  # an item's hypotheses are its own
                context, is_after_conclusion = before_list.with_doubtful(context), False
            if is_rule_for_constants(step):
                for things in step.parts:
                    context.dependence |= dependence_of(things)  # type: ignore[arg-type]
                after = After(context, context)
            elif isinstance(step, Assert):
                after, is_after_conclusion = self.conclude(step, context), bool(self.conclusions)
            elif isinstance(step, Let | Assume):
                self.hypotheses(step, context, is_after_conclusion=is_after_conclusion)
                after, is_after_conclusion = After(context, context), False
        return after.settled


def _steps(text: Sequence[Said], lexicon: Lexicon) -> list[tuple[Said, Step]]:
    """Each step of each sentence. "Here t > 0" explains the conclusion before it, and so does a closing hypothesis."""
    steps = [(said, step) for said in text for step in said.parsed.steps]
    last = max(
        (k for k, (said, step) in enumerate(steps) if isinstance(step, Assert) and not _explains(said, lexicon)),
        default=len(steps),
    )
    merged: list[tuple[Said, Step]] = []
    for k, (said, step) in enumerate(steps):
        earlier = merged[-1][1] if merged else None
        is_aside = (
            (k > last or _explains(said, lexicon)) and not isinstance(step, NewTerm) and not unread_in(step.parts)
        )
        if (
            is_aside
            and isinstance(earlier, Assert)
            and not is_rule_for_constants(step)
            and not unread_in(earlier.parts[:1])
        ):
            merged[-1] = merged[-1][0], replace(earlier, parts=(Where(step.parts, earlier.parts, is_trailing=True),))
        elif k > last and isinstance(step, Let | Assume):
            merged.insert(0, (said, step))
        else:
            merged.append((said, step))
    return merged


def _explains(said: Said, lexicon: Lexicon) -> bool:
    return bool(lexicon.phrases["here"].at(said.sentence.items, 0))


def read_result(
    text: Sequence[Said], blank: Reading, context: Context, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]
) -> tuple[Reading, Context]:
    """Fill in a reading that has its label and its heading. Also returns what is in force at the result's end."""
    result, context = _Result(blank.heading, lexicon, cite), context.copy()
    context.since = context.order
    context = result.read(_steps(text, lexicon), context)
    claims, reports = [], [*blank.unread, *result.reports]
    for conclusion in result.conclusions:
        try:
            claim = closed(conclusion, blank.heading)
            strict = built(claim)
        except Unreadable as why:
            reports.append(Report(conclusion.formula.place, conclusion.formula.text, Cost.STATEMENT, reason=str(why)))
            continue
        dropped = [
            Report(p.place, Formula(p.formulas[0], p.place).text, Cost.HYPOTHESIS, reason=why)
            for p, why in strict.dropped
        ]
        reports += dropped
        claims.append(
            (
                replace(claim, doubts=(*claim.doubts, *result.doubts, *(f"'{report.words}'" for report in dropped))),
                strict,
            )
        )
    if not claims and not any(report.cost is Cost.STATEMENT for report in reports):
        reports.append(Report(blank.place, "", Cost.STATEMENT, reason="we found no conclusion in it"))
    return replace(blank, claims=tuple(claims), unread=tuple(dict.fromkeys(reports))), context
