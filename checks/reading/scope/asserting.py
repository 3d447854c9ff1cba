"""Find the conclusions of a sentence, each with what is in force at it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from checks.reading.english.logic import (
    Cites,
    Dependence,
    Every,
    Formula,
    If,
    Part,
    Some,
    Things,
    Unread,
    Where,
    formulas_in,
    mentioned,
)
from checks.reading.english.parsing import declared
from checks.reading.formulas.lexer import RELATIONS, has_relation
from checks.reading.formulas.names import Name, Unreadable, keys_in, outer_positions, parts, script, unused
from checks.reading.formulas.symbols import Fact, Symbol, definitions
from checks.reading.scope.assuming import Assuming
from checks.reading.scope.claims import Binding, Existence, How
from checks.reading.scope.context import OWN, Context, ranged_by
from checks.reading.scope.descriptions import Declares, ForEach, Simple, States
from checks.reading.scope.shapes import are_definitions, converging_in, defined_heads, items_of
from theory.logic.terms import Sort

GENERIC_LETTERS = ("C", "c", "K")  # undeclared, each is "some positive constant"


@dataclass(frozen=True)
class Conclusion:
    fact: Fact
    formula: Formula
    context: Context


@dataclass(frozen=True)
class After:
    """What is in force after a conclusion. Its conditions go on only after a word such as "hence"."""

    settled: Context
    continued: Context


def dependence_of(things: Things) -> Dependence:
    is_universal = any(one.description.universal for one in things.descriptions)
    return (things.dependence or Dependence()) | Dependence(is_complete=is_universal)


def names_of(said: Sequence[Part]) -> list[Name]:
    formulas = (formula for part in said if isinstance(part, Things) for formula in part.formulas)
    return [name for formula in formulas if (found := declared(formula)) for name in found.names]


class Asserting:
    def __init__(self, assuming: Assuming, skip: Callable[[Unread], None]) -> None:
        """`assuming` takes in the sentence's conditions, and `skip` is told of conclusions that are not read."""
        self._assuming, self.skip = assuming, skip
        self.conclusions: list[Conclusion] = []

    def assuming(self, context: Context, how: How | None = None) -> Assuming:
        return replace(self._assuming, context=context, how=how)

    def parts(self, said: Sequence[Simple], context: Context) -> After:
        context = context.copy()
        beside = [part for part in said if isinstance(part, Things) and _defines_beside(part, context)]
        self.assuming(context, How.LET).parts(beside)
        after = After(context, context)
        for part in (part for part in said if part not in beside):
            try:
                after = self._part(part, after.settled.copy())
            except Unreadable as why:
                self.skip(Unread(items_of(part), str(why)))
        return after

    def _part(self, part: Simple, context: Context) -> After:
        match part:
            case Things():
                return self._things(part, context)
            case States():
                return self._states(part, context)
            case ForEach():
                self._for_each(part, context.copy())
            case Every():
                return self._every(part, context)
            case Some(constants, body, is_trailing):
                context.ambiguities += _may_depend_on_a_variable(constants, context) if is_trailing else []
                conditions = self._exist(constants, context, is_placed=not is_trailing)
                return self.parts((*conditions, *body), context)
            case If(conditions, body, is_sure):
                inside = context.copy()
                replace(self.assuming(inside), is_sure=is_sure, marks={"is_assumed": True}).parts(conditions)
                continued = self.parts(body, inside).continued
                return After(context.with_doubtful(continued), continued)
            case Where():
                return self._where(part, context)
            case Unread():
                self.skip(part)
            case Cites():
                raise Unreadable("we do not read a citation as a conclusion")
        return After(context, context)

    def _things(self, things: Things, context: Context) -> After:
        if things.conditions and replace(things, conditions=()).is_bare and has_relation(things.formulas[0].tokens):
            return self._where(Where(things.conditions, (Things(things.formulas),), is_trailing=True), context)
        if things.source:
            self._assuming.cite(things.source, self.assuming(context))
        said = [simple for simple in self.assuming(context).expand(things) if not isinstance(simple, Declares)]
        said = [simple for simple in said if not isinstance(simple, ForEach) or simple.body]
        if (
            things.has_verb
            and any(one.description.arbitrary for one in things.descriptions)
            and not (said or things.conditions or things.dependence)
        ):
            self.assuming(context, How.LET).parts([things])  # "x being fixed"
            return After(context, context)
        if things.tends or things.dependence or not (said or things.conditions):
            raise Unreadable("it is not clear what is asserted")
        if said and things.conditions:
            context.ambiguities.append("what is said of the subject may be meant as a hypothesis")
        return self.parts((*said, *things.conditions), context)

    def _states(self, said: States, context: Context) -> After:
        if said.is_presumed:
            self.assuming(context).parts([said])
        elif said.is_sure and (quantified := _with_quantifier(said, context)):
            self._part(quantified, context.copy())
        elif said.is_sure:
            self.conclusions.append(Conclusion(said.fact, said.formula, context.copy()))
        return After(context, context)

    def _for_each(self, part: ForEach, context: Context) -> None:
        formula = formulas_in(part)[0]
        for name in part.variables:
            context.bind(Binding(name, Symbol(), How.EVERY, self._assuming.origin, context.next_order()))
        self.assuming(context).parts([States(fact, formula) for fact in part.conditions])
        self.parts(part.body, context)

    def _every(self, part: Every, context: Context) -> After:
        names = names_of(part.variables)
        earlier = [binding for name in names if (binding := context.bindings.get(name.key))]
        is_limit = any((found := declared(formula)) and found.limit for formula in formulas_in(part.variables))
        is_own = any(binding.origin in OWN and binding.how is not How.EVERY for binding in earlier)
        if part.is_implicit and is_own and not is_limit:  # it has its range, so this may be one more conclusion
            context.ambiguities.append("the range after the formula may be a condition")
            return self.parts((*part.body, *part.variables), context)
        had_range = any(
            ranged_by(premise) & {name.key for name in names} for premise in (*context.standing, *context.own)
        )
        inside = context.copy()
        inside.since = inside.order
        self.assuming(inside, How.EVERY).parts(part.variables)
        inside.since = context.since
        inside.uniform |= {name.key for name in names} if part.is_uniform else set()
        after = self.parts(part.body, inside)
        is_bounded_by_a_constant = any(
            keys_in(f.tokens) & context.constants.keys() for f in formulas_in(part.variables)
        )
        takes_a_value = any(definitions(formula.tokens) for formula in formulas_in(part.variables))  # "for p = 1"
        if takes_a_value or len(inside.limits) > len(context.limits) or (had_range and not is_bounded_by_a_constant):
            return After(context.with_doubtful(after.settled), after.continued)
        return after

    def _exist(self, constants: Sequence[Part], context: Context, *, is_placed: bool) -> list[Part]:
        """Bind the constants. Returns what else is said of them, which is part of the conclusion."""
        more: list[Part] = []
        for things in constants:
            if not isinstance(things, Things) or things.source:
                raise Unreadable("we do not read what is said to exist")
            said = _flat(self.assuming(context).expand(things))
            facts = [simple.fact for simple in said if isinstance(simple, States) and simple.is_sure]
            for declares in (simple for simple in said if isinstance(simple, Declares)):
                if declares.symbol | Symbol(Sort.NUMBER) != Symbol(Sort.NUMBER) or declares.symbol.sort not in (
                    None,
                    Sort.NUMBER,
                ):
                    raise Unreadable("only numbers can be said to exist")
                name, order = declares.name, context.next_order()
                context.bind(Binding(name, Symbol(Sort.NUMBER), How.EXISTS, self._assuming.origin, order))
                own = tuple(fact for fact in facts if name.key in _keys(fact))
                context.constants[name.key] = Existence(name, own, dependence_of(things), order if is_placed else None)
            more += things.conditions
        shared = [dependence_of(things) for things in constants[-1:] if isinstance(things, Things)]
        for name in names_of(constants[:-1]):  # "C and c, independent of x" speaks of both
            constant = context.constants[name.key]
            if constant.dependence == Dependence():
                context.constants[name.key] = replace(constant, dependence=shared[0])
        return more

    def _where(self, part: Where, context: Context) -> After:
        conclusions: list[Part] = []
        asides: list[Part] = []
        own = (binding.definition for binding in context.bindings.values() if binding.origin in OWN)
        defined = {one.head.key for one in own if one and not one.parameters}
        defined |= {head.key for head in defined_heads(part.asides)}
        for aside in part.asides:
            given, claimed = _claims_in(aside, defined) if part.is_trailing else ([aside], [])
            asides += given
            conclusions += claimed
        if conclusions:
            context.ambiguities.append("what follows 'where' or 'with' may be meant as a hypothesis")
        for aside in asides:
            names = names_of([aside])
            if not isinstance(aside, Things) or not names or are_definitions([aside]):
                new = sorted(mentioned(aside) & mentioned(part.body) - context.bindings.keys() - defined)
                if new and part.is_trailing and _is_equation(part.body) and not are_definitions([aside]):
                    context.ambiguities.append(f"it may mean that there is such a {new[0]}")
                self.assuming(context, How.LET if are_definitions([aside]) else None).parts([aside])
            elif all(name.key in context.constants for name in names):
                conclusions += self._more_of_constants(aside, names, context)
            elif part.is_trailing and _says_there_is(aside, names, context):
                conclusions += self._exist([aside], context, is_placed=False)
            else:
                is_known = all(context.is_fresh(name) for name in names) or (aside.has_verb and not _has_noun(aside))
                is_new = all(name.key not in context.bindings for name in names)
                is_solved_for = part.is_trailing and _is_equation(part.body) and aside.is_bare
                is_constant = aside.is_constant or all(name.stem in GENERIC_LETTERS for name in names)
                if is_new and (is_constant or is_solved_for):
                    context.ambiguities.append(f"it may mean that there is such a {names[0]}")
                how = None if is_known and not is_new else How.EVERY if part.is_trailing else How.LET
                self.assuming(context, how).parts([aside])
        return self.parts((*conclusions, *part.body), context)

    def _more_of_constants(self, aside: Things, names: Sequence[Name], context: Context) -> list[Part]:
        """Add to a constant that is already said to exist, as "where C does not depend on h" does."""
        facts = [s.fact for s in _flat(self.assuming(context).expand(aside)) if isinstance(s, States)]
        for name in names:
            old = context.constants[name.key]
            own = tuple(fact for fact in facts if name.key in _keys(fact))
            context.constants[name.key] = replace(
                old, facts=(*old.facts, *own), dependence=old.dependence | dependence_of(aside)
            )
        return list(aside.conditions)


def _may_depend_on_a_variable(constants: Sequence[Part], context: Context) -> list[str]:
    """In "for every ε, A for some δ", the δ may depend on ε. A "constant", or a C, may not."""
    variables = [key for key in context.bindings if context.is_quantified(key)]
    things = [part for part in constants if isinstance(part, Things) and not part.is_constant]
    names = [name for name in names_of(things) if name.stem not in GENERIC_LETTERS]
    return [f"{names[0]} may depend on {variables[-1]}"] if names and variables else []


def _claims_in(aside: Part, defined_names: set[str]) -> tuple[list[Part], list[Part]]:
    """Split what follows "where" or "with" into what it gives and what it claims.

    Nothing can be assumed of a name that is defined. So "where r = x² satisfies r ≤ x" and "where r = x² ≤ x" define r,
    and claim that r ≤ x. A phrase with a condition of its own, as in "with x > 0 if y > 0", is a claim too.
    """
    if isinstance(aside, If) and not any(definitions(formula.tokens) for formula in formulas_in(aside)):
        return [], [aside]
    if isinstance(aside, Where) and not aside.is_trailing and are_definitions(aside.asides):
        return list(aside.asides), list(aside.body)
    if not isinstance(aside, Things) or len(aside.formulas) != 1:
        return [aside], []
    formula = aside.formulas[0]
    first, *others = parts(formula.tokens, "<", ">", r"\le", r"\ge")
    if defined := definitions(first):
        given = replace(aside, formulas=(replace(formula, tokens=first),), conditions=())
        rest = Things((replace(formula, tokens=(*defined[0].left, *formula.tokens[len(first) :])),))
        is_of_the_name = [part for part in aside.conditions if defined[0].head.key in mentioned(part)]
        kept = tuple(part for part in aside.conditions if part not in is_of_the_name)
        return [replace(given, conditions=kept)], [*([rest] if others else []), *is_of_the_name]
    is_on_a_defined_name = bool(mentioned(aside) & defined_names)
    return ([], [aside]) if is_on_a_defined_name and aside.is_bare and others else ([aside], [])


def _is_equation(said: Sequence[Part]) -> bool:
    return any(parts(formula.tokens, "=")[1:] for formula in formulas_in(tuple(said)))


def _flat(said: Sequence[Simple]) -> list[Simple]:
    """What descriptions say of plain numbers, as declarations and facts."""
    flat: list[Simple] = []
    for simple in said:
        if isinstance(simple, ForEach) and not simple.variables:
            flat += _flat(simple.body)
        elif isinstance(simple, Things) and simple.is_bare:
            flat += (States(formula.tokens, formula) for formula in simple.formulas)
        elif isinstance(simple, Declares | States):
            flat.append(simple)
        else:
            raise Unreadable("we do not read what is said to exist")
    return flat


def _keys(fact: Fact) -> set[str]:
    return keys_in(fact if isinstance(fact, tuple) else fact.args[0])


def _has_noun(things: Things) -> bool:
    return any(one.description.part == "noun" for one in things.descriptions)


def _says_there_is(aside: Things, names: Sequence[Name], context: Context) -> bool:
    """After a conclusion, "where C > 0" and "where M is a constant" say that there is one."""
    is_arbitrary = aside.is_definite or any(one.description.arbitrary for one in aside.descriptions)
    if is_arbitrary or any(name.key in context.bindings for name in names):
        return False
    return aside.is_constant or aside.dependence is not None or all(name.stem == "C" for name in names)


def _defines_beside(things: Things, context: Context) -> bool:
    """As ", V(x) = 1 + ‖x‖²" does after a formula, if V is new."""
    formula = things.formulas[0] if things.is_bare and len(things.formulas) == 1 else None
    defined = definitions(formula.tokens) if formula else ()
    if not formula or not defined or any(context.binding(definition.head) for definition in defined):
        return False
    return ":=" in formula.tokens or (formula.is_beside and bool(defined[0].parameters))


def _with_quantifier(said: States, context: Context) -> Part | None:
    """A conclusion that hides a quantifier: "sup_k a_k ≤ 1" is for every k, and "lim_n a_n = 0" is as n tends."""
    tokens = said.fact
    if not isinstance(tokens, tuple):
        return None
    if (counter := converging_in(tokens)) and not context.limits:  # "a_n → 0" is as n → ∞
        grows = replace(said.formula, tokens=(*counter.tokens, r"\to", r"\infty"))
        return Every((Things((grows,)),), (Things((replace(said.formula, tokens=tokens),)),))
    below, start = script(tokens, 1, "_")
    signs = [at for at in outer_positions(tokens) if tokens[at] in RELATIONS]
    if (
        tokens[0] not in (r"\sup", r"\lim")
        or not below
        or len(signs) != 1
        or len(parts(tokens[start : signs[0]], "+", "-")) > 1
    ):
        return None
    over, body, sign, right = (
        replace(said.formula, tokens=below),
        tokens[start : signs[0]],
        tokens[signs[0]],
        tokens[signs[0] + 1 :],
    )
    found = declared(over)
    if not found or {name.key for name in found.names} & keys_in(right) or bool(found.limit) != (tokens[0] == r"\lim"):
        return None

    def for_every(*relation: str) -> Every:
        return Every((Things((over,)),), (Things((replace(said.formula, tokens=(*body, *relation)),)),))

    if found.limit:
        return for_every(r"\to", *right) if sign == "=" else None
    if (sign, right) == ("<", (r"\infty",)):
        bound = unused(Name(("M",)), set(context.bindings) | keys_in(tokens))
        return Some((Things((replace(said.formula, tokens=bound.tokens),)),), (for_every(r"\le", *bound.tokens),))
    return for_every(sign, *right) if sign == r"\le" else None
