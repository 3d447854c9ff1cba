"""Gather what one conclusion needs of all that is in force: definitions, standing hypotheses, and their names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, keys_in, names_in, parts
from checks.reading.formulas.symbols import Definition, Predicate, formulas_of
from checks.reading.formulas.usage import usage
from checks.reading.scope.asserting import Conclusion
from checks.reading.scope.claims import How, Premise
from checks.reading.scope.context import Context, free_keys, ranged_by, recursion_in
from checks.reading.scope.shapes import for_all_loose
from theory.logic.statements import Origin
from theory.logic.terms import Sort


@dataclass
class Gathered:
    names: dict[str, Name] = field(default_factory=dict)  # by key: those that stand outside indices, or in a family's
    definitions: dict[str, Definition] = field(default_factory=dict)
    premises: list[Premise] = field(default_factory=list)
    formulas: list[tuple[Tokens, set[str]]] = field(default_factory=list)  # each with the keys that are bound in it


def _subjects(premise: Premise, context: Context) -> set[str]:
    """The families of the names that a standing hypothesis is about. It is in force wherever one of them is used.

    One on sequences or random variables is about those, one on functions or matrices is about those, and any other is
    about all its names.
    """
    if premise.belongs_to:
        return {premise.belongs_to}
    if family := recursion_in(premise):
        return {family}
    free = free_keys(premise)
    names = [name for tokens in formulas_of(premise.fact) for name in names_in(tokens) if name.key in free]
    symbols = {name.family: context.symbol(name) for name in names}
    moving = {family for family, symbol in symbols.items() if symbol.is_family or symbol.is_random}
    objects = {family for family, symbol in symbols.items() if symbol.arguments or symbol.sort is Sort.MATRIX}
    if ranged_by(premise) and isinstance(premise.fact, tuple):
        sides = parts(premise.fact, "<", ">", r"\le", r"\ge", r"\ne", r"\in")
        return moving or {name.family for side in sides if (name := bare(side))}
    return moving or objects or set(symbols)


def _settled(premise: Premise, conclusion: Conclusion) -> list[Premise]:
    """Whether a point that nothing binds is any point.

    In "suppose f(x) ≥ 0; then g(x) ≥ 0 for all x" it is. In "suppose f(x) = 0; then g(x) = 0" it may be one point.
    """
    bindings = [conclusion.context.bindings.get(name.key) for name in premise.loose]
    tending = {limit.variable for limit in conclusion.context.limits}
    if all(binding and (binding.how is How.EVERY or binding.name in tending) for binding in bindings):
        return [for_all_loose(premise)]
    return [replace(premise, loose=()), replace(for_all_loose(premise), is_sure=False)]


class _Gathering:
    def __init__(self, context: Context) -> None:
        self.context, self.gathered = context, Gathered()
        self.families: set[str] = set()

    def formula(self, tokens: Tokens, bound: set[str]) -> None:
        self.gathered.formulas.append((tokens, bound))
        try:
            used = usage(tokens)
        except Unreadable:  # it is reported when it is given a meaning
            return
        for name in used.names:
            if name.key not in bound and (name.key not in used.bound or name.key in self.context.bindings):
                self.name(name, bound | used.bound)

    def name(self, name: Name, bound: Iterable[str] = ()) -> None:
        self.families.add(name.family)
        definition = self._definition(name)
        if definition is None:
            self.gathered.names.setdefault(name.key, name)
            self._what_it_brings(name, set(bound))
            return
        for part in (
            part
            for own, given in ((definition.head.index, name.index), (definition.head.mark, name.mark))
            if own != given
            for part in parts(given)
        ):
            self.formula(part, set(bound))
        if definition.head.key not in self.gathered.definitions:
            self.gathered.definitions[definition.head.key] = definition
            self.formula(definition.body, definition.local)

    def _what_it_brings(self, name: Name, bound: set[str]) -> None:
        symbol = self.context.symbol(name)
        others = [*symbol.dimensions, *([symbol.chain.tokens] if symbol.chain else [])]
        if name.primes and name.key not in self.context.bindings:
            others.append(replace(name, primes=name.primes - 1).tokens)
        for tokens in others:
            if not any(tokens == known for known, _ in self.gathered.formulas):
                self.formula(tokens, bound)

    def _definition(self, name: Name) -> Definition | None:
        if binding := self.context.bindings.get(name.key):
            return binding.definition
        defined = (b.definition for b in reversed(self.context.bindings.values()) if b.definition and name.index)
        return next((d for d in defined if d.head.family == name.family and bare(d.head.index)), None)

    def premise(self, premise: Premise) -> None:
        self.gathered.premises.append(premise)
        bound = {variable.name.key for variable in premise.every}
        if isinstance(premise.fact, Predicate):  # "(ξ_k)" is the whole sequence
            wholes = (bare(arg[1:-1]) for arg in premise.fact.args if arg[0] == "(")
            bound |= {key for member in wholes if member for key in keys_in(member.index)}
        sizes = (size for variable in premise.every for size in variable.symbol.dimensions)
        for tokens in (*premise.formulas, *sizes):
            self.formula(tokens, bound)

    def indices(self) -> bool:
        """Take in each index that is a variable with a binding. Returns whether there was a new one."""
        count = len(self.gathered.names) + len(self.gathered.definitions)
        for name in list(self.gathered.names.values()):
            for inner in names_in(name.index):
                is_bound = any(
                    name.key in keys_in(tokens) and inner.key not in bound for tokens, bound in self.gathered.formulas
                )
                binding = self.context.bindings.get(inner.key)
                if is_bound and binding and (self.context.symbol(name).is_family or binding.how is How.EVERY):
                    self.name(inner)
        return len(self.gathered.names) + len(self.gathered.definitions) > count


def gathered(conclusion: Conclusion, also: Sequence[Tokens] = ()) -> Gathered:
    """What the conclusion needs, and the formulas `also`."""
    context, gathering = conclusion.context, _Gathering(conclusion.context)
    for tokens in (*formulas_of(conclusion.fact), *also):
        gathering.formula(tokens, set())
    for constant in context.constants.values():
        for tokens in (constant.name.tokens, *(tokens for fact in constant.facts for tokens in formulas_of(fact))):
            gathering.formula(tokens, set())
    asserted = {key for tokens in formulas_of(conclusion.fact) for key in keys_in(tokens)}
    for limit in context.limits:
        if limit.variable.key in asserted:  # perhaps only as an index
            gathering.name(limit.variable)
        if bare(target := limit.arrow[1:2]):
            gathering.formula(target, set())
    own = [settled for premise in context.own for settled in _settled(premise, conclusion)]
    # A result that cites assumptions takes no other for granted.
    cites = any(premise.origin is Origin.CITED and premise.assumption for premise in own)
    standing = {p: _subjects(p, context) for p in context.standing if p.is_sure or not (cites and p.assumption)}
    for is_sure in (True, False):  # what only a doubtful hypothesis brings in is doubtful too
        due = [premise for premise in own if premise.is_sure is is_sure]
        while True:
            for premise in due:
                gathering.premise(replace(premise, is_sure=is_sure))
                standing.pop(premise, None)
            due = [
                p for p, subjects in standing.items() if subjects & gathering.families and (p.is_sure or not is_sure)
            ]
            if not due and not gathering.indices():
                break
    return gathering.gathered
