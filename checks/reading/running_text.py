"""Running text: which sentences set something up, and what they put in force. The rest is commentary."""

from collections.abc import Callable
from dataclasses import replace

from checks.reading.english.grammar import term_heads
from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import (
    Assert,
    Cites,
    Every,
    Formula,
    If,
    Item,
    Let,
    NewTerm,
    Part,
    Step,
    Things,
    Unread,
    formulas_in,
    walk,
)
from checks.reading.english.parsing import Parse, declared, unread_in
from checks.reading.english.sentences import Sentence
from checks.reading.english.statements import statement
from checks.reading.formulas.lexer import has_relation
from checks.reading.formulas.names import names_outside_indices
from checks.reading.formulas.symbols import Symbol, definitions
from checks.reading.results import Said, is_rule_for_constants, report_on
from checks.reading.scope.asserting import GENERIC_LETTERS, dependence_of, names_of
from checks.reading.scope.assuming import Assuming, are_definitions, defined_heads
from checks.reading.scope.claims import Cost, How, Report
from checks.reading.scope.closing import EVERYTHING, operators_in
from checks.reading.scope.context import Context, UnreadSetting
from checks.reading.scope.descriptions import with_points_bound
from theory.logic.statements import Origin


def sets_up(sentence: Sentence, lexicon: Lexicon) -> bool:
    """Whether a sentence sets something up.

    It does if it has an imperative, a verb of assuming or naming, or a word of scope, or speaks of all of a kind.
    """
    items = sentence.items
    if lexicon.phrases["aside"].at(items, 0):
        return any(end > 2 for category in ("let", "assume") for _, end in lexicon.phrases[category].at(items, 0))
    starts = [0, *(k + 1 for k, item in enumerate(items) if item.text in (",", ";", "and") and sentence.formulas)]
    if any(lexicon.phrases["imperative"].at(items, start) for start in starts):
        return True
    if any(lexicon.occurs(category, items) for category in ("assuming", "all_objects", "in_section")):
        return True
    if sentence.formulas:
        names = (at for at, item in enumerate(items) if isinstance(item, Formula) and declared(item))
        fixes_a_name = any(lexicon.phrases["is_fixed"].at(items, at + 1) for at in names)
        return fixes_a_name or lexicon.occurs("throughout", items) or lexicon.occurs("naming", items)
    return _has_scope_in_words(items, lexicon)


def _has_scope_in_words(items: tuple[Item, ...], lexicon: Lexicon) -> bool:
    """Whether a sentence with no formula has a word of scope that may put something in force.

    "From now on we work in the plane" has. "These facts are used in the rest of the course" has not: the phrase does
    not lead the sentence, and no word in it says anything that we know.
    """
    says_something = any(
        description.says_something or description.symbol != Symbol()
        for at in range(len(items))
        for (description, _), _ in lexicon.descriptions.at(items, at)
    )
    phrases = [items[at:end] for at in range(len(items)) for _, end in lexicon.phrases["throughout"].at(items, at)]
    is_sure = any(words[0] is items[0] or words[0].text not in ("in", "for", "always") for words in phrases)
    return is_sure or (bool(phrases) and says_something)


def introduces_new_names(said: Said, context: Context, lexicon: Lexicon) -> bool:
    """Whether a sentence with no such word only defines or declares names that are new, and so can be no claim.

    "The iterates are x_{k+1} = …" is one. "For example, f(x) = x²" is none.
    """
    steps, items = said.parsed.steps, said.sentence.items
    if said.parsed.stopped_at or lexicon.occurs("illustrating", items):
        return False
    if all(not isinstance(step, Assert) or is_rule_for_constants(step) for step in steps):
        return True
    parts = [part for step in steps if isinstance(step, Assert) for part in step.parts]
    if any(isinstance(step, Assert) and step.is_inferred for step in steps) or any(
        isinstance(p, If | Cites) for p in parts
    ):
        return False
    heads = list(defined_heads(parts))
    if heads and (
        are_definitions(parts) or any(isinstance(part, Things) and part.label for part in walk(tuple(parts)))
    ):
        is_apart = any(
            f.display or ":=" in f.tokens or any(d.is_recursion for d in definitions(f.tokens))
            for f in formulas_in(tuple(parts))
        )
        is_new = [
            head.family not in context.recursions if any(c in head.index for c in "+-") else not context.binding(head)
            for head in heads
        ]
        return is_apart and all(is_new)
    things = [part for part in parts if isinstance(part, Things)]
    is_described = all(one.has_verb and one.descriptions for one in things) and len(things) == len(parts)
    return is_described and bool(names_of(things)) and not any(context.binding(name) for name in names_of(things))


def defines_a_term(sentence: Sentence, lexicon: Lexicon) -> tuple[str, ...] | None:
    """The words of the term, if the sentence begins as "we say that f is …" does."""
    p = Parse(sentence.items, lexicon, statement, may_skip=False)
    says = lexicon.phrases["say"].at(sentence.items, 0) and sentence.items[0].text != "recall"
    is_called = any(item.text in ("called", "said") for item in sentence.items)
    heads = [words for _, words, _, end in term_heads(p, 0) if says or is_called or p.words("if", end)]
    return max(heads, key=len) if heads and lexicon.occurs("if", sentence.items) else None


class RunningText:
    """Takes sentences into a context. `lexicon` gains the terms that they define."""

    def __init__(self, context: Context, lexicon: Lexicon, cite: Callable[[Cites, Assuming], None]) -> None:
        self.context, self.lexicon, self.cite = context, lexicon, cite
        self.reports: list[Report] = []

    def take(self, said: Said, source: str, section: str, origin: Origin = Origin.STANDING) -> None:
        """Put a sentence in force that sets something up."""
        items = said.sentence.items
        if said.parsed.stopped_at and (words := defines_a_term(said.sentence, self.lexicon)):
            # Authors agree on what "convex" means, and differ on the constant in "μ-strongly convex".
            self.lexicon = self.lexicon.without(words) if "$" in words else self.lexicon
            return
        confined = section if self.lexicon.occurs("in_section", items) else ""
        marks: dict[str, str | bool] = {
            "lasts": bool(confined) or self.lexicon.occurs("throughout", items),
            "section": confined,
        }

        def skip(unread: Unread, _: object = None) -> None:
            self.unread(unread, said, confined)

        self.context.since = self.context.order
        assuming = Assuming(self.context, origin, source, self.cite, skip, marks=marks)
        for step in said.parsed.steps:
            self._step(step, assuming)

    def remark(self, said: Said) -> None:
        """Take note of commentary. If it gives a sequence another recursion, it may be no commentary at all."""
        sentence, context = said.sentence, self.context
        for formula in sentence.formulas:
            found, defined = declared(formula), definitions(formula.tokens)
            names = [*(found.names if found else ()), *(definition.head for definition in defined)]
            context.remarks |= {name.key: formula.place for name in names}
            earlier = context.recursions.get(defined[0].head.family) if defined and defined[0].is_recursion else None
            is_other = earlier is not None and earlier.body != defined[0].body
            if is_other and not self.lexicon.occurs("illustrating", sentence.items):
                reason = "we cannot tell whether this recursion replaces the earlier one"
                self.unread(Unread((replace(formula, tokens=defined[0].head.tokens),), reason), None)

    def _step(self, step: Step, assuming: Assuming) -> None:
        if isinstance(step, NewTerm):
            if not unread_in(step.parts):
                self.lexicon = self.lexicon.with_term(with_points_bound(step))
            return
        if isinstance(step, Assert) and step.is_inferred and not unread_in(step.parts):  # what follows is not assumed
            return
        self.lexicon = self.lexicon.with_names(
            [word for part in walk(step.parts) if isinstance(part, Things) for word in part.label]
        )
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
        formulas = [item.tokens for item in unread.items if isinstance(item, Formula)]
        keys = {name.key for tokens in formulas for name in names_outside_indices(tokens)}
        keys |= {
            sign
            for tokens in formulas
            if not has_relation(tokens) or ":=" in tokens[:8]
            for sign in operators_in(tokens)
        }
        if not keys or self.lexicon.occurs("all_objects", unread.items):
            keys.add(EVERYTHING)
        order = self.context.next_order()
        self.context.unread |= dict.fromkeys(keys, UnreadSetting(report, order, section))


def _is_about_generic_constants(things: Things) -> bool:
    names = names_of([things])
    is_only_constant = (
        things.is_constant and not things.conditions and not things.is_definite
    ) or things.dependence is not None
    return (
        is_only_constant
        and (things.is_constant or bool(names))
        and all(name.stem in GENERIC_LETTERS for name in names)
        and len(names) >= len(things.formulas)
    )


def _introduces(part: Part) -> bool:
    """ "X is a random variable" gives X a new meaning, and "f is convex" says more of the f that there is."""
    if isinstance(part, Every):
        return are_definitions(part.body)
    if not isinstance(part, Things):
        return False
    has_noun = any(one.description.part == "noun" for one in part.descriptions) and not part.is_definite
    is_typed = any((found := declared(formula)) and found.is_whole_range for formula in part.formulas)
    return has_noun or is_typed or are_definitions([part])
