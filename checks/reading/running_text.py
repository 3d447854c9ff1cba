"""What running text puts in force, sentence by sentence."""

from collections.abc import Callable
from dataclasses import replace

from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import (
    Assert,
    Cites,
    Every,
    Formula,
    If,
    Let,
    NewTerm,
    Part,
    Step,
    Things,
    Unread,
    formulas_in,
    mentioned,
    walk,
)
from checks.reading.english.parsing import declared, fault_of, unread_in
from checks.reading.english.settings import redefined_words
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import keys_in, names_outside_indices
from checks.reading.formulas.symbols import Definition, Symbol, definitions
from checks.reading.scope.asserting import GENERIC_LETTERS, dependence_of, names_of
from checks.reading.scope.assuming import Assuming
from checks.reading.scope.claims import Cost, How, Premise, Report
from checks.reading.scope.closing import ANY_NAME, EVERYTHING, operators_in
from checks.reading.scope.context import Context, UnreadSetting
from checks.reading.scope.descriptions import with_points_bound
from checks.reading.scope.passages import withdraw
from checks.reading.scope.shapes import are_definitions, defined_heads, defines_in_pieces
from checks.reading.steps import Said, rule_for_constants
from checks.reading.unread import report_on
from theory.logic.statements import Origin
from theory.logic.terms import Sort


def _only_defines(parts: tuple[Part, ...], context: Context) -> bool:
    """Whether it defines new names, and sets that apart by a display, a ":=" or a recursion."""

    def is_apart(formula: Formula) -> bool:
        is_recursion = any(definition.is_recursion for definition in definitions(formula.tokens))
        return bool(formula.display) or ":=" in formula.tokens or is_recursion

    for head in defined_heads(parts):
        is_next_member = "+" in head.index or "-" in head.index
        if head.family in context.recursions if is_next_member else context.binding(head):
            return False
    return any(map(is_apart, formulas_in(parts)))


def introduces_new_names(said: Said, context: Context, lexicon: Lexicon) -> bool:
    """Whether a sentence with no word of setting only defines or declares names that are new, and so can be no claim.

    "The iterates are x_{k+1} = …" is one. "For example, f(x) = x²" is none.
    """
    items = said.sentence.items
    if said.parsed.stopped_at or lexicon.occurs("illustrating", items) or lexicon.occurs("showing", items):
        return False
    asserts = [step for step in said.parsed.steps if isinstance(step, Assert) and not rule_for_constants(step)]
    if not asserts:
        return True
    parts = tuple(part for step in asserts for part in step.parts)
    if any(step.is_inferred for step in asserts) or any(isinstance(part, If | Cites) for part in parts):
        return False
    is_labelled = any(isinstance(part, Things) and part.label for part in walk(parts))
    if any(defined_heads(parts)) and (are_definitions(parts) or is_labelled):
        return _only_defines(parts, context)
    is_described = all(isinstance(part, Things) and part.has_verb and part.descriptions for part in parts)
    return is_described and bool(names_of(parts)) and not any(context.binding(name) for name in names_of(parts))


class RunningText:
    """Takes sentences into a context. `lexicon` gains the terms that they define."""

    def __init__(self, context: Context, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]) -> None:
        self.context, self.lexicon, self.cite = context, lexicon, cite
        self.reports: list[Report] = []

    def take(self, said: Said, source: str, section: str, origin: Origin = Origin.STANDING) -> None:
        """Put a sentence in force that sets something up."""
        items = said.sentence.items
        is_definition = source.startswith("Definition")
        if said.parsed.stopped_at:
            terms, is_all_it_says = redefined_words(said.sentence, self.lexicon, is_definition=is_definition)
            for words in terms:
                self.lexicon = self.lexicon.without(words)
            if is_all_it_says:
                return
            self._may_withdraw(said)
        confined = section if self.lexicon.occurs("in_section", items) else ""
        lasts = bool(confined) or self.lexicon.occurs("throughout", items)

        def skip(unread: Unread, _: object = None) -> None:
            self.unread(unread, said, confined)

        pieces = [one for formula in said.sentence.formulas for one in definitions(formula.tokens)]
        is_another_piece = any(self._may_redefine(one) for one in pieces) and self._has_a_domain(said)
        self.context.since = self.context.order
        assuming = Assuming(self.context, origin, source, self.cite, skip, marks={"lasts": lasts, "section": confined})
        for step in said.parsed.steps:
            self._step(step, assuming)
        if is_another_piece:
            self._wait_for_definition(pieces[0], said.sentence.formulas[0])

    def _has_a_domain(self, said: Said) -> bool:
        """Whether a function is defined on a part of its space only, as in "let f(x) = x for x < 0"."""
        arguments = {key for f in said.sentence.formulas for one in definitions(f.tokens) for key in one.local}
        ranges = filter(None, map(declared, said.sentence.formulas))
        return any(found.facts and {name.key for name in found.names} & arguments for found in ranges)

    def _step(self, step: Step, assuming: Assuming) -> None:
        if isinstance(step, NewTerm):
            if not unread_in(step.parts):
                self.lexicon = self.lexicon.with_term(with_points_bound(step))
            return
        if isinstance(step, Assert) and step.is_inferred and not unread_in(step.parts):  # what follows is not assumed
            return
        labels = [word for part in walk(step.parts) if isinstance(part, Things) for word in part.label]
        self.lexicon = self.lexicon.with_names(labels)
        if defines_in_pieces(step.parts):
            replace(assuming, how=How.LET).parts(step.parts)
            return
        for part in step.parts:
            if isinstance(part, Things) and _is_about_generic_constants(part):
                self.context.dependence |= dependence_of(part)
            else:
                introduces = isinstance(step, Let) or (isinstance(step, Assert) and _introduces(part))
                replace(assuming, how=How.LET if introduces else None).parts([part])

    def unread(self, unread: Unread, said: Said | None, section: str = "") -> None:
        """Whatever the words mention waits for them. If they mention nothing, no counterexample counts."""
        report = report_on(unread, said, Cost.SETTING)
        self.reports.append(report)
        formulas = [formula.tokens for formula in formulas_in(unread)]
        keys = {name.key for tokens in formulas for name in names_outside_indices(tokens)}
        notations = (tokens for tokens in formulas if not has_relation(tokens) or ":=" in tokens)
        keys |= {sign for tokens in notations for sign in operators_in(tokens)}
        if not formulas and self.lexicon.occurs("other_numbers", unread.items):
            keys.add(ANY_NAME)
        if not keys or self.lexicon.occurs("all_objects", unread.items):
            keys.add(EVERYTHING)
        self.context.unread |= dict.fromkeys(keys, UnreadSetting(report, self.context.next_order(), section))

    def remark(self, said: Said) -> None:
        """Take note of commentary, in case it sets something up after all."""
        items = said.sentence.items
        self._may_withdraw(said)
        if self.lexicon.occurs("illustrating", items) or self.lexicon.occurs("supposing", items):
            return
        for formula in said.sentence.formulas:
            self._note_condition(formula)
        for formula in () if self.lexicon.occurs("observing", items) else said.sentence.formulas:
            self._note_names(formula, speaks_of_a_constant=self.lexicon.occurs("a_constant", items))
            for definition in filter(self._may_redefine, definitions(formula.tokens)):
                self._wait_for_definition(definition, formula)

    def _may_withdraw(self, said: Said) -> None:
        if self.lexicon.occurs("withdrawing", said.sentence.items):
            conditions = tuple(formula for formula in said.sentence.formulas if has_relation(formula.tokens))
            withdraw(self.context, mentioned(conditions))

    def _note_names(self, formula: Formula, *, speaks_of_a_constant: bool) -> None:
        """Record where a name stands alone or is given a value. To speak of "the constant C" gives it no meaning."""
        found = declared(formula)
        defined = [definition.head for definition in definitions(formula.tokens)]
        named = [name for name in found.names if name.stem != "C"] if found and not speaks_of_a_constant else []
        self.context.remarks |= {name.key: formula.place for name in (*named, *defined)}

    def _note_condition(self, formula: Formula) -> None:
        """Make a counterexample meet a relation among standing numbers, as in "our analysis covers hL ≤ 1"."""
        bindings = [self.context.bindings.get(key) for key in keys_in(formula.tokens)]
        are_numbers = all(b and not b.definition and b.symbol in (Symbol(), Symbol(Sort.NUMBER)) for b in bindings)
        if not (bindings and are_numbers and has_relation(formula.tokens)) or fault_of(formula.tokens):
            return
        found = declared(formula)
        facts = found.facts if found else (formula.tokens,)
        conditions = [Premise(fact, Origin.STANDING, formula.place, "commentary", is_sure=False) for fact in facts]
        self.context.standing[:0] = [premise for premise in conditions if premise not in self.context.standing]

    def _may_redefine(self, definition: Definition) -> bool:
        """Whether it gives a function or a recursion another formula than the one in force."""
        if definition.is_recursion:
            earlier = self.context.recursions.get(definition.head.family)
        else:
            binding = self.context.bindings.get(definition.head.key)
            earlier = binding.definition if binding and definition.parameters else None
        return earlier is not None and earlier.body != definition.body and earlier.parameters == definition.parameters

    def _wait_for_definition(self, definition: Definition, formula: Formula) -> None:
        reason = "we cannot tell whether, or where, this formula replaces the earlier one"
        self.unread(Unread((replace(formula, tokens=definition.head.tokens),), reason), None)


def _is_about_generic_constants(things: Things) -> bool:
    """As "C denotes a constant that may change from line to line" is."""
    names = names_of([things])
    is_any_constant = things.is_constant and not things.conditions and not things.is_definite
    has_subject = things.is_constant or bool(names)
    are_generic = len(names) >= len(things.formulas) and all(name.stem in GENERIC_LETTERS for name in names)
    return (is_any_constant or things.dependence is not None) and has_subject and are_generic


def _introduces(part: Part) -> bool:
    """Whether it gives a name a new meaning, as "X is a random variable" does and "f is convex" does not."""
    if isinstance(part, Every):
        return are_definitions(part.body)
    if not isinstance(part, Things):
        return False
    has_noun = any(one.description.part == "noun" for one in part.descriptions) and not part.is_definite
    is_typed = any((found := declared(formula)) and found.is_whole_range for formula in part.formulas)
    return has_noun or is_typed or are_definitions([part])
