"""What words cost that are not read inside a result, and which names they may have given another meaning."""

from collections.abc import Iterator
from dataclasses import replace

from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import Formula, Unread, formulas_in, spelled
from checks.reading.english.parsing import declared
from checks.reading.formulas.names import Name, names_in
from checks.reading.formulas.symbols import Symbol, definitions
from checks.reading.scope.asserting import GENERIC_LETTERS
from checks.reading.scope.assuming import Assuming
from checks.reading.scope.claims import Binding, Cost, How, Report
from checks.reading.scope.context import Context
from checks.reading.steps import Said
from theory.logic.statements import Origin

_WORDS_SHOWN = 4
_INTRODUCING = ("a", "an", "any", "some", "there")


def report_on(unread: Unread, said: Said | None, cost: Cost) -> Report:
    """Report unread words. It names those with which the grammar could not go on, if they are among them."""
    stopped = said.parsed.stopped_at if said else ()
    is_inside = bool(stopped) and any(item is stopped[0] for item in unread.items)
    items = unread.items or (said.sentence.items if said else ())
    shown = stopped if is_inside else items
    reason = unread.reason or (said.parsed.reason if said and is_inside else "")
    return Report(shown[0].place, spelled(items), cost, spelled(shown[:_WORDS_SHOWN]), reason)


def may_be_bound_by(unread: Unread, *, is_assumed: bool) -> Iterator[Name]:
    """The names that unread words may give a new meaning. In "assume that b is wobbly", b keeps its own."""
    for k, item in enumerate(unread.items):
        is_first = not any(isinstance(other, Formula) or other.text in _INTRODUCING for other in unread.items[:k])
        if not isinstance(item, Formula) or (is_assumed and is_first):
            continue
        found = declared(item)
        yield from found.names if found else (definition.head for definition in definitions(item.tokens))
        yield from (name for name in names_in(item.tokens) if name.stem in GENERIC_LETTERS)


class UnreadWords:
    """Collects the reports on one result. `said` is the sentence that is being read."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.reports: list[Report] = []
        self.doubts: list[str] = []  # for all the conclusions, earlier ones too
        self.ambiguities: list[str] = []
        self.said: Said | None = None

    def _has(self, unread: Unread, *categories: str) -> bool:
        return any(self.lexicon.occurs(category, unread.items) for category in categories)

    def in_hypothesis(self, unread: Unread, assuming: Assuming) -> None:
        """Drop a hypothesis. Words such as "in which case" may hide a conclusion, and then nothing holds yet."""
        context, is_own = assuming.context, assuming.origin is not Origin.CITED
        infers = is_own and self._has(unread, "inferring", "hence", "then")
        report = report_on(unread, self.said if is_own else None, Cost.STATEMENT if infers else Cost.HYPOTHESIS)
        self.reports.append(report)
        context.doubts.append(f"'{report.words}'")
        if is_own and self._has(unread, "withdrawing", "denying"):  # as "if we drop the last assumption" does
            context.standing[:] = [replace(premise, is_sure=False) for premise in context.standing]
        if is_own and self._has(unread, "widening"):  # "if instead x ≤ 1"
            for formula in formulas_in(unread):
                for name in names_in(formula.tokens):
                    context.doubt_range(name)
        if self._has(unread, "a_constant") and not formulas_in(unread):  # as "with the same constant" does
            context.constants_are_unsure = True
        if not unread.reason:
            self.free(unread, context, is_assumed=assuming.how is None)

    def in_conclusion(self, unread: Unread, *, follows_a_conclusion: bool) -> None:
        """Report a conclusion. Unless it is plainly one more, its words may also restrict the others."""
        assert self.said
        sentence = self.said.sentence
        may_assume = self._has(unread, "assuming", "throughout", "all_objects", "here")
        is_remark = follows_a_conclusion and not sentence.formulas
        if unread.is_gloss or (is_remark and not may_assume):
            cost = Cost.REMARK
        else:
            cost = Cost.HYPOTHESIS if is_remark else Cost.STATEMENT
        report = report_on(unread, self.said, cost)
        self.reports.append(report)
        leads_on = any(self.lexicon.phrases[category].at(sentence.items, 0) for category in ("then", "hence", "also"))
        is_one_more = follows_a_conclusion and leads_on and unread.items[-1:] == sentence.items[-1:]
        if self._has(unread, "choice", "denying"):  # as in "one of the following holds"
            self.ambiguities.append(f"after '{report.words}', the formulas may not be asserted")
        if unread.is_gloss or may_assume or not (unread.reason or is_remark or is_one_more):
            self.doubts.append(f"'{report.words}'")

    def free(self, unread: Unread, context: Context, *, is_assumed: bool) -> None:
        """Take all hypotheses off the names that the words may bind. Each gets the sort that they seem to give it."""
        declarations = filter(None, map(declared, formulas_in(unread)))
        symbols = {name: found.symbol for found in declarations for name in found.names}
        kind = self._kind_in(unread) if len(symbols) == 1 else Symbol()
        for name in dict.fromkeys(may_be_bound_by(unread, is_assumed=is_assumed)):
            symbol = context.symbol(name) | kind | symbols.get(name, Symbol())
            symbol = replace(symbol, is_random=symbol.is_random or None)
            context.bind(Binding(name, symbol, How.FREE, Origin.PRINTED, context.next_order()))
        if symbols and self._has(unread, "exotic"):
            self.reports[-1] = replace(self.reports[-1], cost=Cost.STATEMENT)

    def _kind_in(self, unread: Unread) -> Symbol:
        """What the known nouns and adjectives among the words make of a thing."""
        kind = Symbol()
        for at in range(len(unread.items)):
            for (description, _), _ in self.lexicon.descriptions.at(unread.items, at)[:1]:
                kind = description.symbol | kind
        return kind
