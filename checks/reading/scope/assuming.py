"""Take in what a sentence introduces or assumes: bind its names, and store its definitions and hypotheses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypedDict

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
from checks.reading.english.parsing import declared, unread_in
from checks.reading.formulas.declarations import is_integer
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, keys_in, names_in, parts
from checks.reading.formulas.symbols import Definition, Fact, Predicate, Symbol, definitions, formulas_of
from checks.reading.formulas.usage import counters_in, points_in
from checks.reading.scope.bounds import may_only_narrow
from checks.reading.scope.claims import Binding, How, Limit, Premise, Variable
from checks.reading.scope.context import OWN, Context, free_keys, ranged_by, recursion_in
from checks.reading.scope.descriptions import Declares, ForEach, Simple, States, expanded
from checks.reading.scope.shapes import (
    are_definitions,
    converging_in,
    defines_in_pieces,
    definition_before_a_bound,
    for_all_loose,
    is_upper_bound,
    items_of,
    linked,
    names_declared_by,
)
from theory.logic.statements import Origin
from theory.logic.terms import Sort

_TENDS = {"small": (r"\downarrow", "0"), "large": (r"\to", r"\infty")}


class Marks(TypedDict, total=False):
    """Further fields of each `Premise` that is stored."""

    is_assumed: bool
    lasts: bool
    section: str
    assumption: str
    belongs_to: str


@dataclass(frozen=True)
class Assuming:
    """Where hypotheses go, and how they are marked. Each method changes `context`."""

    context: Context
    origin: Origin
    source: str
    cite: Callable[[Cites, "Assuming"], None]
    skip: Callable[[Unread, "Assuming"], None]  # is told of words that are not read
    how: How | None = None  # how its formulas bind their names; None if they only say more of them
    is_sure: bool = True
    every: tuple[Variable, ...] = ()
    conditions: tuple[Fact, ...] = ()
    marks: Marks = field(default_factory=lambda: Marks())

    @property
    def bound(self) -> set[str]:
        return {variable.name.key for variable in self.every}

    def parts(self, said: Sequence[Simple]) -> None:
        """A part that has no meaning is dropped whole, and costs nothing else."""
        if self.how is not None and defines_in_pieces(said):
            self.skip(Unread(tuple(formulas_in(tuple(said))), "we do not read a definition in pieces"), self)
            return
        for part in said:
            before = self.context.copy() if not isinstance(part, Declares | States) else None
            try:
                self._part(part)
            except Unreadable as why:
                if before is None or (not formulas_in(part) and (self.every or self.conditions)):
                    raise
                vars(self.context).update(vars(before))
                self.skip(Unread(items_of(part), str(why)), self)

    def _part(self, part: Simple) -> None:
        match part:
            case Things():
                self._things(part)
            case Declares():
                self._declares(part)
            case States():
                self._states(part)
            case ForEach(variables, conditions, body):
                outer = [variable for variable in self.every if variable.name not in variables]
                inner = replace(self, every=(*outer, *map(Variable, variables)), how=None)
                for one in body:
                    replace(inner, conditions=(*self.conditions, *conditions))._part(one)
            case Cites():
                if self.every or self.conditions:
                    raise Unreadable("we do not read a citation under a quantifier or a condition")
                self._borrow(part, set() if part.is_notation else None)
            case Unread():
                self.skip(part, self)
            case Every():
                self._every(part)
            case Some(constants, body):
                self._some(constants, body)
            case If(conditions, body):
                _, facts = self.as_conditions(conditions)
                replace(self, conditions=(*self.conditions, *facts), how=None).parts(body)
            case Where(asides, body, is_trailing):
                self._where(asides, body, is_trailing=is_trailing)

    def symbol_of(self, name: Name) -> Symbol:
        own = next((variable.symbol for variable in self.every if variable.name == name), None)
        return self.context.symbol(name) if own is None else own

    def expand(self, things: Things) -> list[Simple]:
        return expanded(things, self.symbol_of, set(self.context.bindings) | self.bound)

    def _things(self, things: Things) -> None:
        if things.source:
            self._borrow(things.source, mentioned(things.formulas) or None)
        is_new = self.how if not things.source else None
        for simple in self.expand(things):
            if isinstance(simple, Declares) and things.source and not self.context.binding(simple.name):
                simple, is_new = replace(simple, is_vague=True), How.LET  # as is "the constant C of Lemma 2"
            replace(self, how=is_new if isinstance(simple, Declares | States) else None)._part(simple)
        names = [name for formula in things.formulas if (found := declared(formula)) for name in found.names]
        if things.tends:
            if self.every or self.conditions or len(names) != 1:
                raise Unreadable("we do not read a hypothesis that holds only near a limit")
            self.context.limits.append(Limit(names[0], _TENDS[things.tends], self.context.next_order()))
        if things.dependence:
            self._independent(things, things.dependence)
        replace(self, how=None if things.formulas else self.how).parts(things.conditions)

    def _borrow(self, cites: Cites, names: set[str] | None) -> None:
        """Take in what is cited. If that is only for some names, as in "f as in Lemma 2", the rest is doubtful."""
        before = list(self.context.own)
        self.cite(cites, replace(self, every=(), conditions=()))
        if names is not None:
            new = [premise for premise in self.context.own if premise not in before]
            related = names.union(*(free_keys(premise) for premise in new if free_keys(premise) & names))
            unrelated = [p for p in new if not (free_keys(p) & names or free_keys(p) <= related)]
            self.context.own[:] = [replace(p, is_sure=False) if p in unrelated else p for p in self.context.own]

    def _independent(self, things: Things, dependence: Dependence) -> None:
        """Said of a random variable, "independent of" is a hypothesis. A number that is given depends on nothing."""
        for formula in things.formulas:
            names = names_in(formula.tokens)
            if names and self.symbol_of(names[0]).is_random and dependence.not_on:
                others = tuple(part for other in dependence.not_on for part in parts(other.tokens))
                self._store(Predicate("independent of", (names[0].tokens, *others)), formula)

    def _declares(self, said: Declares) -> None:
        name, context, found = said.name, self.context, said.declaration
        if name.key in self.bound:
            return
        if found and found.limit:
            if self.every or self.conditions or (self.marks.get("is_assumed") and self.origin is not Origin.PRINTED):
                raise Unreadable("we do not read a hypothesis that holds only near a limit")
            context.describe(name, said.symbol, self.origin)
            is_sure = self.origin in OWN and self.is_sure
            context.limits.append(Limit(name, found.limit, context.next_order(), is_sure))
            return
        if said.is_whole and found and not context.is_fresh(name) and self.origin is Origin.PRINTED:
            context.doubt_range(name)
        is_more = context.is_fresh(name) and (self.how is How.LET or context.bindings[name.key].how is How.EVERY)
        if self.how is None or found is None or is_more or keys_in(name.index) & self.bound:
            context.describe(name, said.symbol, self.origin)
            return
        old = context.binding(name)
        is_bare = not (found.facts or found.is_whole_range or said.symbol.arguments or said.symbol.is_random)
        is_same_sort = old is not None and said.symbol.sort in (None, old.symbol.sort) and not old.symbol.arguments
        inherited = old.symbol if old and (is_bare or (said.symbol.arguments and old.symbol.arguments)) else Symbol()
        if old and old.symbol.is_family and not found.index and not bare(name.index):  # "let x_0 ∈ ℝ^d"
            inherited = Symbol()
        doubt = f"the words may mean one particular {name}" if said.is_vague else ""
        binding = Binding(
            name,
            inherited | said.symbol,
            self.how,
            self.origin,
            context.next_order(),
            None,
            doubt,
            self.marks.get("section", ""),
        )
        keeps_range = is_bare and is_same_sort and (self.how is How.EVERY or said.is_vague)
        narrowed = context.ranges_of(name) if may_only_narrow(name, found.facts) else []
        if old and old.definition and may_only_narrow(name, found.facts):
            binding = replace(binding, doubt=f"{name} may still be as it was defined")
        context.bind(binding, keeps_range=keeps_range, keeps_sign=is_upper_bound(found.facts, name))
        context.standing += [replace(premise, is_sure=False) for premise in narrowed if premise not in context.standing]

    def _states(self, said: States) -> None:
        defined = definitions(said.fact) if said.is_written and isinstance(said.fact, tuple) else ()
        if isinstance(said.fact, tuple) and (counter := converging_in(said.fact)) and counter.key not in self.bound:
            self._limit(counter, (r"\to", r"\infty"), [Things((said.formula,))])
        elif defined and defined[0].is_recursion:
            self._recursion(defined[0], said)
        elif defined and all(self._is_definition(definition, said.formula) for definition in defined):
            for definition in defined:
                self.define(replace(definition, display=said.formula.display))
        elif said.is_written and self.how is How.LET and (first := definition_before_a_bound(said.fact)):
            self._states(replace(said, fact=first))
            self._store(said.fact, said.formula, is_sure=False)  # "set y = x² ≥ 0" may claim that, and not assume it
        else:
            self._store(said.fact, said.formula, is_sure=said.is_sure)

    def _is_definition(self, definition: Definition, formula: Formula) -> bool:
        """Else the equation is a hypothesis, as f(x) = 0 is when the statement has introduced f and x."""
        head, context = definition.head, self.context
        old = context.binding(head)
        is_local = definition.local | keys_in(head.index)
        if (self.conditions and self.how is None) or not self.is_sure or head.key in self.bound:
            return False
        if (keys_in(definition.body) & self.bound) - is_local:
            return False
        if old and old.symbol.is_family:
            return False
        if old is None or ":=" in formula.tokens or old.how is How.EXISTS:
            return old is not None or not self.conditions or self.how is not None
        if not definition.parameters:
            return not old.symbol.arguments and (self.how is not None or old.definition is None)
        at_own_points = any(context.is_fresh(name) or not name.is_plain for name in definition.parameters)
        return self.how is not None and not (at_own_points and not self.bound) and not context.is_fresh(head)

    def define(self, definition: Definition) -> None:
        """A name that the statement has just introduced, or only assumes a value for, keeps its hypotheses."""
        head, context = definition.head, self.context
        old = context.bindings.get(head.key)
        section = self.marks.get("section", "")
        binding = Binding(head, Symbol(), How.LET, self.origin, context.next_order(), definition, section=section)
        if old and (
            old.how is How.EXISTS or context.is_fresh(head) or (self.how is None and not definition.parameters)
        ):
            context.bindings[head.key] = replace(binding, symbol=replace(old.symbol, is_family=None))
        else:
            context.bind(binding)

    def _recursion(self, definition: Definition, said: States) -> None:
        """A hypothesis for each index, from the first unless the text says otherwise."""
        head, context = definition.head, self.context
        counters = [name for name in names_in(head.index) if name.key not in self.bound]
        if counters and self.origin in OWN and context.is_fresh(counters[0]) and self.how is None:
            self._store(said.fact, said.formula)
            return
        symbol = Symbol(is_family=True, is_sequence=True)
        member = replace(head, index=names_in(head.index)[0].tokens) if names_in(head.index) else head
        if self.how is not None and head.family in context.recursions:  # the same letter for another sequence
            for premises in (context.standing, context.own):
                premises[:] = [p for p in premises if recursion_in(p) != head.family]
        context.describe(member, symbol, self.origin)
        context.recursions[head.family] = definition
        first = "0" if "+" in head.index else "1"
        ranges = tuple(fact for k in counters for fact in (is_integer(k.tokens), (*k.tokens, r"\ge", first)))
        every = (*self.every, *(Variable(k, Symbol(Sort.NUMBER)) for k in counters))
        replace(self, every=every, conditions=(*self.conditions, *ranges))._store(said.fact, said.formula)

    def _store(self, fact: Fact, formula: Formula, *, is_sure: bool = True) -> None:
        context = self.context
        keys = {key for tokens in formulas_of(fact) for key in keys_in(tokens)}
        conditions = linked(self.conditions, keys, self.bound, may_be_empty=not keys & self.bound and self.how is None)
        keys |= {key for condition in conditions for tokens in formulas_of(condition) for key in keys_in(tokens)}
        every = tuple(variable for variable in self.every if variable.name.key in keys)
        candidates = [name for tokens in formulas_of(fact) for name in (*points_in(tokens), *counters_in(tokens))]
        if isinstance(fact, tuple) and parts(fact, "=")[1:]:  # after "let z ∈ ℝ", f(z) = 0 is for that z
            introduced = [b.name for b in context.bindings.values() if b.how is How.LET]
            candidates = [name for name in candidates if name not in introduced or name in counters_in(fact)]
        loose = tuple(dict.fromkeys(n for n in candidates if n.key not in self.bound and not self._is_given(n)))
        origin = Origin.RESTATED if formula.is_supplied else self.origin
        premise = Premise(fact, origin, formula.place, self.source, every, conditions, self.is_sure and is_sure, loose)
        premise = replace(premise, **self.marks)
        if self.origin is not Origin.PRINTED or formula.display:
            premise = for_all_loose(premise)
        if self.origin is not Origin.CONVENTION:  # a range that the manuscript states ends each convention on that name
            ended = [p for p in context.standing if p.origin is Origin.CONVENTION and free_keys(p) & ranged_by(premise)]
            context.standing[:] = [p for p in context.standing if p not in ended]
        if premise.is_sure and not (premise.conditions or premise.belongs_to or self.origin is Origin.CITED):
            context.doubt_replaced_bounds(premise)
        premises = context.own if self.origin in OWN else context.standing
        if premise not in premises:
            premises.append(premise)

    def _is_given(self, name: Name) -> bool:
        """Whether a point is a particular one. A letter that some earlier running text has used is not."""
        binding = self.context.bindings.get(name.key)
        return binding is not None and (
            binding.order > self.context.since or binding.origin in OWN or bool(binding.definition)
        )

    def as_conditions(self, said: Sequence[Simple]) -> tuple[list[Variable], list[Fact]]:
        """The variables and the facts of a range or a condition inside a hypothesis. All of it must be read."""
        variables: list[Variable] = []
        facts: list[Fact] = []
        for part in said:
            if isinstance(part, Declares) and not (part.declaration and part.declaration.limit):
                variables.append(Variable(part.name, part.symbol))
            elif isinstance(part, States):
                facts += [part.fact] if part.is_sure else []
            elif isinstance(part, ForEach) and not part.variables:
                facts += self.as_conditions(part.body)[1]
            elif isinstance(part, Things) and not (part.tends or part.source or part.dependence):
                own, more = self.as_conditions(self.expand(part))
                variables += own
                facts += [*more, *self.as_conditions(part.conditions)[1]]
            else:
                raise Unreadable("we do not read that as a condition inside a hypothesis")
        return variables, facts

    def _every(self, part: Every) -> None:
        ranges = [found for formula in formulas_in(part.variables) if (found := declared(formula))]
        if len(ranges) == 1 and ranges[0].limit:
            self._limit(ranges[0].names[0], ranges[0].limit, part.body)
        elif self.how is not None and are_definitions(part.body):
            self._definitions_for(part)
        elif self.how is not None and not mentioned(part.variables) & mentioned(part.body):
            self.parts((*part.variables, *part.body))
        elif part.is_one and not self.every:
            self.parts((*part.variables, *part.body))
            replace(self, is_sure=False).parts([replace(part, is_one=False)])
        elif part.is_implicit and not all(
            self._is_point(name, found.symbol, part) for found in ranges for name in found.names
        ):
            self.parts((*part.body, *part.variables))
        else:
            variables, facts = self.as_conditions(part.variables)
            merged = {v.name: v.symbol for v in self.every}
            for variable in variables:
                merged[variable.name] = merged.get(variable.name, Symbol()) | variable.symbol
            every = tuple(Variable(name, symbol) for name, symbol in merged.items())
            anywhere = [name for found in ranges if found.is_whole_range for name in found.names]
            facts += self._usual_ranges([v.name for v in variables if v.name not in anywhere], facts)
            replace(self, every=every, conditions=(*self.conditions, *facts)).parts(part.body)

    def _usual_ranges(self, names: Sequence[Name], facts: Sequence[Fact]) -> list[Fact]:
        """A bare "for all η" in a hypothesis is for those η that the text allows."""
        ranged = {key for fact in facts for tokens in formulas_of(fact) for key in keys_in(tokens)}
        bare_keys = {name.key for name in names} - ranged
        premises = (*self.context.standing, *self.context.own)
        return [premise.fact for premise in premises if ranged_by(premise) & bare_keys]

    def _is_point(self, name: Name, symbol: Symbol, part: Every) -> bool:
        """After "f(x) ≤ 1," the range x > 0 says where that holds. After "Lη ≤ 1," η > 0 is one more hypothesis."""
        formulas = [formula.tokens for formula in formulas_in(part.body)]
        indices = {key for tokens in formulas for used in names_in(tokens) for key in keys_in(used.index)}
        is_argument = any(name in points_in(tokens) for tokens in formulas) or name.key in indices
        return not self.context.is_fresh(name) and (is_argument or (symbol.sort is Sort.VECTOR and name.is_plain))

    def _limit(self, variable: Name, arrow: Tokens, body: Sequence[Part]) -> None:
        """Store the hypothesis "a_n → a as n → ∞" as an equation for the limit."""
        _, facts = self.as_conditions(body)
        formulas = formulas_in(body)
        sides = parts(formulas[-1].tokens, r"\to", r"\longrightarrow") if formulas and len(facts) < 2 else []
        if len(sides) != 2:
            raise Unreadable("we do not read a hypothesis that holds only near a limit")
        self._store(
            (r"\lim", "_", "{", *variable.tokens, *arrow, "}", "(", *sides[0], ")", "=", *sides[1]), formulas[-1]
        )

    def _definitions_for(self, part: Every) -> None:
        """Take in "for R > 0, let f(x) = …". Arguments and a recursion's counter are bound; any other name is new."""
        defined = [d for formula in formulas_in(part.body) for d in definitions(formula.tokens)]
        local = {key for d in defined for key in (*d.local, *(keys_in(d.head.index) if d.is_recursion else ()))}
        inner = [one for one in part.variables if isinstance(one, Things) and names_declared_by(one) <= local]
        for one in (one for one in part.variables if one not in inner):
            known = (
                isinstance(one, Things)
                and self.origin not in OWN
                and names_declared_by(one) <= self.context.bindings.keys()
            )
            marks: Marks = {**self.marks, "belongs_to": defined[0].head.family}
            if known:  # its range is for this definition, and ends no other
                replace(self, how=None, marks=marks).parts([one])
            elif self.origin not in OWN:  # and it may be meant for the name from now on
                replace(self, is_sure=False).parts([one])
                replace(self, how=None, marks=marks).parts([one])
            else:
                self.parts([one])
        variables, facts = self.as_conditions(inner)
        replace(self, every=(*self.every, *variables), conditions=(*self.conditions, *facts)).parts(part.body)

    def _some(self, constants: Sequence[Part], body: Sequence[Part]) -> None:
        """What a hypothesis says exists is given a name. Under "for all j" that must have the index j."""
        if unread_in(constants):
            raise Unreadable("we do not read what is said to exist")
        names = [name for formula in formulas_in(constants) if (found := declared(formula)) for name in found.names]
        needed = self.bound & mentioned(body)
        if any(not needed <= keys_in(name.index) for name in names if name.key not in self.bound):
            raise Unreadable("we do not read a hypothesis in which what exists depends on a variable")
        replace(self, how=How.LET).parts(
            [replace(one, dependence=None) if isinstance(one, Things) else one for one in constants]
        )
        replace(self, how=None).parts(body)

    def _where(self, asides: Sequence[Part], body: Sequence[Part], *, is_trailing: bool) -> None:
        is_condition = [bool(mentioned(aside) & self.bound) and not are_definitions([aside]) for aside in asides]
        outside = replace(self, every=(), conditions=())
        for aside in (aside for aside, inside in zip(asides, is_condition, strict=True) if not inside):
            replace(outside, how=How.LET if are_definitions([aside]) else None if is_trailing else self.how).parts(
                [aside]
            )
        _, facts = self.as_conditions([aside for aside, inside in zip(asides, is_condition, strict=True) if inside])
        replace(self, conditions=(*self.conditions, *facts)).parts(body)
