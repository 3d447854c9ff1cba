"""Close a conclusion: make of it a `Claim` that holds all that it needs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from checks.reading.english.logic import mentioned
from checks.reading.formulas.declarations import is_integer
from checks.reading.formulas.lexer import is_operator
from checks.reading.formulas.names import Name, Tokens, Unreadable, keys_in, names_in
from checks.reading.formulas.symbols import Symbol, formulas_of
from checks.reading.formulas.table import Table
from checks.reading.formulas.usage import usage
from checks.reading.scope.asserting import Conclusion
from checks.reading.scope.claims import Claim, Existence, How, Premise, Report
from checks.reading.scope.context import Context
from checks.reading.scope.gathering import Gathered, gathered
from checks.reading.scope.symbols import UNDECLARED, Settled, settled
from theory.logic.statements import Origin
from theory.logic.terms import Sort

EVERYTHING = ""  # the key of unread running text that may speak of anything
ANY_NAME = " "  # the key of unread running text that may change what any name is
_COUNTING_LETTERS = ("i", "j", "k", "m", "n", "N", "T", "d", "B")  # a reader takes them for integers


def operators_in(tokens: Tokens) -> set[str]:
    """The signs whose meaning running text might change."""
    return {
        token for token in tokens if is_operator(token) or token in ("|", r"\|", r"\langle", r"\preceq", r"\lesssim")
    }


def _counters(formulas: list[Tokens], table: Table) -> Iterator[Name]:
    """The names that are an index of a sequence, or an end of a sum."""
    for tokens in formulas:
        with suppress(Unreadable):
            used = usage(tokens)
            indices = (n.index for n in used.names if isinstance(entry := table.entry(n), Symbol) and entry.is_sequence)
            names = [
                *(name for index in indices for name in names_in(index)),
                *(n for n in used.names if n.key in used.counting),
            ]
            yield from (name for name in names if name.key not in used.bound)


def _with_integers(conclusion: Conclusion, found: Gathered, kinds: Settled, source: str) -> list[Premise]:
    """What counts is an integer. A letter such as n may be meant for one too, so a counterexample must make it one."""
    premises = []
    for premise in kinds.premises:
        bound = {variable.name for variable in premise.every}
        counting = (is_integer(name.tokens) for name in _counters(premise.formulas, kinds.table) if name in bound)
        premises.append(replace(premise, conditions=tuple(dict.fromkeys((*premise.conditions, *counting)))))
    counters = {
        name for tokens, bound in found.formulas for name in _counters([tokens], kinds.table) if name.key not in bound
    }
    for slot, binding in kinds.bindings.items():
        name, is_number = binding.name, binding.symbol.sort is Sort.NUMBER
        is_variable = is_number and not (
            binding.symbol.arguments or binding.symbol.is_family or binding.symbol.is_random
        )
        if is_variable and binding.how is not How.EXISTS and (name in counters or slot in _COUNTING_LETTERS):
            fact = is_integer(name.tokens)
            if not any(p.fact == fact and p.is_sure and not p.every for p in premises):
                premises.append(
                    Premise(fact, Origin.PRINTED, conclusion.formula.place, source, is_sure=name in counters)
                )
    return premises


def _values_of_members(conclusion: Conclusion, found: Gathered, source: str) -> Conclusion:
    """Make "u_0 = 1" a hypothesis if u is a sequence, since it then defines no new name."""
    context = conclusion.context.copy()
    families = {name.family for name in found.names.values() if names_in(name.index) and context.symbol(name).is_family}
    for key, binding in conclusion.context.bindings.items():
        head, definition = binding.name, binding.definition
        if definition and not definition.parameters and head.family in families and not names_in(head.index):
            del context.bindings[key]
            context.own.append(
                Premise((*head.tokens, "=", *definition.body), binding.origin, conclusion.formula.place, source)
            )
    return replace(conclusion, context=context)


def _dimensions(context: Context, kinds: Settled) -> list[Tokens]:
    """Those that the claim's declarations name, or else the one that the text has named last."""
    symbols = [*kinds.table.symbols.values(), *(v.symbol for premise in kinds.premises for v in premise.every)]
    named = [size for symbol in symbols for size in symbol.dimensions]
    sorts = {sort for symbol in symbols for sort in (symbol.sort, symbol.holds, *(symbol.arguments or ()))}
    if named or not sorts & {Sort.VECTOR, Sort.MATRIX}:
        return list(dict.fromkeys(named))
    latest = max((b for b in context.bindings.values() if b.symbol.dimensions), key=lambda b: b.order, default=None)
    return list(latest.symbol.dimensions[:1]) if latest else []


def _waits_for(context: Context, found: Gathered, dimensions: list[Tokens]) -> list[Report]:
    """The unread running text that mentions one of the claim's names or operators, and is later than its binding."""
    keys = {*found.names, *found.definitions} - {key for size in dimensions for key in keys_in(size)}
    keys |= {operator for tokens, _ in found.formulas for operator in operators_in(tokens)}
    keys.add(ANY_NAME)
    reports = []
    for key in sorted(keys & context.unread.keys()):
        setting, binding = context.unread[key], context.bindings.get(key)
        if binding is None or binding.order < setting.order or binding.how is How.USED:
            reports.append(setting.report)
    return list(dict.fromkeys(reports))


def _remarks_on_undeclared_names(context: Context, kinds: Settled) -> list[str]:
    """Commentary costs nothing, unless it is all that the text says of a name. It may then be what introduces it."""
    undeclared = (b.name.key for b in kinds.bindings.values() if b.order == UNDECLARED and b.how is not How.EXISTS)
    return [f"{context.remarks[key]} may say what {key} is" for key in undeclared if key in context.remarks]


def _obstacles(context: Context, kinds: Settled, dimensions: list[Tokens]) -> Iterator[str]:
    """Why neither a proof nor a counterexample would count."""
    if dimensions[1:]:
        yield "we judge only what is about vectors of one dimension"
    if "e" in kinds.bindings and kinds.bindings["e"].symbol.arguments:  # its value at 0 is how terms write 2.718…
        yield "we cannot tell a function that is called e from Euler's number"
    if kinds.generic and context.constants_are_unsure:
        yield f"words that we do not read may say what {kinds.generic[0]} is"


def closed(conclusion: Conclusion, source: str) -> Claim:
    """Raises `Unreadable` if what the conclusion's names are cannot be settled."""
    found = gathered(conclusion)
    if (changed := _values_of_members(conclusion, found, source)).context.own != conclusion.context.own:
        conclusion, found = changed, gathered(changed)
    context, kinds = conclusion.context, settled(conclusion, found)
    dimensions, doubts = _dimensions(context, kinds), list(context.doubts)
    if any(key not in {*found.names, *found.definitions} for size in dimensions for key in keys_in(size)):
        kinds = settled(conclusion, found := gathered(conclusion, dimensions))
    if EVERYTHING in context.unread:
        report = context.unread[EVERYTHING].report
        doubts.append(f"'{report.words}' ({report.place})")
    if not context.cited:
        for heading, unread in context.unsure.values():
            if not mentioned(unread) or mentioned(unread) & {*found.names, *found.definitions}:
                doubts.append(f"{heading}, which it may take for granted")
    asserted = {key for tokens in formulas_of(conclusion.fact) for key in keys_in(tokens)}
    said = [c for c in context.constants.values() if c.name.key in kinds.bindings or c.name.key in found.definitions]
    recursions = {family: recursion for family, recursion in context.recursions.items() if family in kinds.bindings}
    return Claim(
        conclusion.fact,
        conclusion.formula.place,
        conclusion.formula.display,
        kinds.table,
        kinds.bindings,
        recursions,
        tuple(dimensions),
        tuple(dict.fromkeys(_with_integers(conclusion, found, kinds, source))),
        (*said, *(Existence(name, is_generic=True) for name in kinds.generic)),
        tuple(
            limit for limit in context.limits if limit.variable.key in kinds.bindings or limit.variable.key in asserted
        ),
        context.dependence,
        frozenset(context.uniform),
        tuple(dict.fromkeys(doubts)),
        tuple(_obstacles(context, kinds, dimensions)),
        tuple(_waits_for(context, found, dimensions)),
        (*context.ambiguities, *_remarks_on_undeclared_names(context, kinds)),
    )
