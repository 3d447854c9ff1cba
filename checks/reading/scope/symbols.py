"""Settle what kind of thing each name of one claim is, from its declaration, or else from its use."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from checks.reading.formulas.inference import Inference
from checks.reading.formulas.meaning import STANDARD_NAMES
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare, keys_in, names_in
from checks.reading.formulas.parser import Node, descendants, parse
from checks.reading.formulas.reach import REMAINDERS, resolved
from checks.reading.formulas.symbols import Fact, Predicate, Symbol, formulas_of
from checks.reading.formulas.table import Table
from checks.reading.formulas.usage import Usage, usage
from checks.reading.scope.asserting import GENERIC_LETTERS, Conclusion
from checks.reading.scope.claims import Binding, How, Premise, Variable
from checks.reading.scope.gathering import Gathered
from theory.logic.statements import Origin
from theory.logic.terms import Sort

UNDECLARED = -1  # the order of a name that nothing binds
_COUNTERS = ("i", "j", "k", "n")  # as an index, each is an integer
_SAME_SORT = ("copy", "normal")  # predicates whose first two formulas are of one sort


@dataclass(frozen=True)
class Settled:
    table: Table
    bindings: dict[str, Binding]  # by slot
    premises: list[Premise]  # with the sorts of their variables
    generic: list[Name]  # constants that nothing declares


class _Symbols:
    def __init__(self, conclusion: Conclusion, gathered: Gathered) -> None:
        self.conclusion, self.context, self.gathered = conclusion, conclusion.context, gathered
        self.uses: list[Usage] = []
        for tokens, _ in gathered.formulas:
            with suppress(Unreadable):
                self.uses.append(usage(tokens))
        self.applied, self.bracketed, self.laws, self.counting = (
            {key for used in self.uses for key in getattr(used, what)}
            for what in ("applied", "bracketed", "laws", "counting")
        )
        self.bindings: dict[str, Binding] = {}
        self.generic: list[Name] = []

    @property
    def table(self) -> Table:
        symbols = {slot: binding.symbol for slot, binding in self.bindings.items()}
        return Table(symbols, self.gathered.definitions)

    def change(self, slot: str, **fields: Any) -> None:
        self.bindings[slot] = replace(self.bindings[slot], symbol=replace(self.bindings[slot].symbol, **fields))

    def _is_variable(self, name: Name) -> bool:
        """Whether a letter in an index is a number that the thing depends on, as η is in S_η and A is not in L_A."""
        is_bound = any(name.key in bound for _, bound in self.gathered.formulas) or any(
            name.key in u.bound for u in self.uses
        )
        symbol = self.context.symbol(name)
        is_number = not symbol.arguments and symbol.sort in (None, Sort.NUMBER) and name.key not in self.applied
        return is_bound or (is_number and (name.key in self.gathered.names or name.key in self.gathered.definitions))

    def _is_generic(self, name: Name) -> bool:
        """An undeclared C, c or K, unless it is an index, an end of a sum, a function or a name in a hypothesis."""
        if name.stem not in GENERIC_LETTERS or self.context.binding(name) or name.key in self.counting:
            return False
        if name.key in self.context.remarks:  # as after "the wave has speed c"
            return False
        is_index = any(name.key in keys_in(other.index) for other in self.gathered.names.values())
        in_hypothesis = any(name.key in keys_in(tokens) for p in self.gathered.premises for tokens in p.formulas)
        is_function = name.key in self.applied and not any(name.key in u.bracketed - u.applied for u in self.uses)
        return not (is_index or in_hypothesis or is_function)

    def _families(self) -> dict[str, bool]:
        """The families whose index is a variable, each with whether it counts."""
        families: dict[str, bool] = {}
        for name in (name for name in self.gathered.names.values() if name.index):
            if name.key in self.context.constants or self._is_generic(name):
                continue
            symbol, inner = self.context.symbol(name), names_in(name.index)
            counts = bool(inner) and bool(
                {"+", "-"} & {*name.index} or any(n.key in u.bound for n in inner for u in self.uses)
            )
            counts |= len(name.index) == 1 and name.index[0] in _COUNTERS and self._is_variable(inner[0])
            if symbol.is_family or counts or (inner and all(map(self._is_variable, inner))):
                families[name.family] = families.get(name.family, False) or counts or bool(symbol.is_sequence)
        return families

    def place_names(self) -> None:
        """Give each name its slot, and say whether it is a function or a law."""
        families = self._families()
        for name in list(self.gathered.names.values()):
            if name.family in families:
                free = (
                    n
                    for n in names_in(name.index)
                    if any(
                        name.key in keys_in(t) and n.key not in bound | _bound_in(t)
                        for t, bound in self.gathered.formulas
                    )
                )
                self.gathered.names |= {n.key: n for n in free if n.key not in self.gathered.definitions}
        members_last = sorted(self.gathered.names.values(), key=lambda name: (not names_in(name.index), name.primes))
        for name in members_last:
            declared = self.context.binding(name)
            is_standard = name.family in STANDARD_NAMES and name.key not in self.laws | self.applied
            is_standard |= name.key in (*REMAINDERS, "λ_min", "λ_max") and name.key in self.bracketed
            is_standard |= name.key == "Δ" and self._is_laplacian()
            is_standard &= not any(_is_only_about(premise, name) for premise in self.gathered.premises)
            if declared is None and (is_standard or self._is_derivative(name)):
                continue
            if self._is_generic(name):
                self.generic.append(name)
                declared = Binding(name, Symbol(Sort.NUMBER), How.EXISTS, Origin.PRINTED, UNDECLARED)
            binding = self._by_use(declared or Binding(name, Symbol(), How.USED, Origin.PRINTED, UNDECLARED), name)
            self._place(name, binding, families)

    def _is_derivative(self, name: Name) -> bool:
        plain = replace(name, primes=0)
        is_function = self.context.symbol(plain).arguments or plain.key in self.applied
        return bool(name.primes and is_function and name.key in self.bracketed)

    def _is_laplacian(self) -> bool:
        following = (
            bare(tokens[at + 1 : at + 2])
            for tokens, _ in self.gathered.formulas
            for at in range(len(tokens))
            if tokens[at] == r"\Delta"
        )
        return all(
            name and (self.context.symbol(name).arguments or name.key in self.applied or name.stem.islower())
            for name in following
        )

    def _by_use(self, binding: Binding, name: Name) -> Binding:
        symbol = binding.symbol
        if symbol.sort is None and name.key in self.laws:
            symbol = replace(symbol, sort=Sort.LAW)
        elif symbol.sort is None and not symbol.arguments and not symbol.is_kernel:
            is_function = name.key in self.applied or (binding.how is How.FREE and name.key in self.bracketed)
            symbol = replace(symbol, arguments=(None,)) if is_function else symbol
        return replace(binding, symbol=symbol)

    def _place(self, name: Name, binding: Binding, families: dict[str, bool]) -> None:
        """x_0 is a member of the family x_k, unless it is another kind of thing, as a number b_0 is beside b_η(x)."""
        family = self.bindings.get(name.family)
        is_member = name.family in families and name.key not in self.context.constants and name not in self.generic
        if is_member and family and not names_in(name.index):
            is_member = bool(family.symbol.arguments) == bool(binding.symbol.arguments)
        if not is_member:
            self.bindings[name.key] = replace(
                binding, name=name, symbol=replace(binding.symbol, is_family=None, is_sequence=None)
            )
            return
        symbol = binding.symbol | Symbol(is_family=True, is_sequence=families[name.family] or None)
        if not names_in(name.index):  # that x_0 is not random says nothing of x_1
            symbol = replace(symbol, is_random=symbol.is_random or None)
        if family:
            binding = max(family, binding, key=lambda one: one.order)
            symbol |= family.symbol
        self.bindings[name.family] = replace(binding, name=replace(name, index=("i",)), symbol=symbol)

    def trees(self) -> Iterator[tuple[Node, set[str]]]:
        table = self.table
        for tokens, bound in self.gathered.formulas:
            with suppress(Unreadable):
                yield from ((resolved(side, table.role), bound) for side in parse(tokens).sides)

    def count_arguments(self) -> None:
        table = self.table
        for call in (node for tree, _ in self.trees() for node in descendants(tree) if node.rule == "call"):
            function = next(node for node in descendants(call.children[0]) if node.name)
            slot = table.slot(function.name) if function.name else None
            if slot in self.bindings and self.bindings[slot].symbol.arguments == (None,) and call.children[2:]:
                self.change(slot, arguments=(None,) * (len(call.children) - 1))

    def _slots(self, tokens: Tokens, seen: set[str]) -> set[str]:
        """The slots of the symbols in a formula, and in the definitions that it uses."""
        table, slots = self.table, set()
        for name in names_in(tokens):
            slot = table.slot(name)
            if slot in self.gathered.definitions and slot not in seen:
                definition = self.gathered.definitions[slot]
                slots |= self._slots(definition.body, seen | {slot}) - definition.local
            elif slot in self.bindings:
                slots.add(slot)
        return slots

    def _is_random(self, slots: set[str]) -> bool:
        return any(self.bindings[slot].symbol.is_random for slot in slots)

    def find_random(self) -> None:
        """A name is random if its recursion is, or if it stands only inside means and nothing says what it is.

        In "let X ≥ 0 with E X = 1" the X is random too, or else the mean would be of nothing.
        """
        means: list[set[str]] = []
        outside: set[str] = set()
        formulas = (premise.fact for premise in self.gathered.premises if isinstance(premise.fact, tuple))
        alone = {key for tokens in formulas if len(keys_in(tokens)) == 1 for key in keys_in(tokens)}  # as X in X ≥ 0
        for tree, bound in self.trees():
            inside = [node.children[0] for node in descendants(tree) if node.rule == "mean"]
            covered = {id(part) for body in inside for part in descendants(body)}
            means += [self._slots(_tokens_of(descendants(body)), set()) - bound for body in inside]
            if not (tree.name and tree.name.key in alone):
                outside |= self._slots(_tokens_of(n for n in descendants(tree) if id(n) not in covered), set())
        for slot in {slot for slots in means for slot in slots}:
            binding = self.bindings[slot]
            is_unknown = binding.symbol.sort is None and not binding.symbol.arguments and slot not in outside
            if binding.symbol.is_random is None and (is_unknown or binding.how is How.FREE):
                self.change(slot, is_random=True)
        recursions = {family: r for family, r in self.context.recursions.items() if family in self.bindings}
        for _ in recursions:
            for family in (f for f, r in recursions.items() if self._is_random(self._slots(r.body, set()))):
                self.change(family, is_random=True)
        for slots in (slots for slots in means if slots and not self._is_random(slots)):
            candidates = [slot for slot in slots - outside if self.bindings[slot].symbol.is_random is None]
            if len(candidates) == 1:
                self.change(candidates[0], is_random=True)
            elif any(self.bindings[slot].symbol.is_random is None for slot in slots) and not self._is_random(slots):
                names = ", ".join(sorted(slot.rstrip("_") for slot in slots))
                raise Unreadable(f"it takes a mean, and nothing says which of {names} is random")

    def _learn(self, inference: Inference) -> None:
        facts: list[tuple[Fact, dict[str, Hashable]]] = [(self.conclusion.fact, {})]
        for number, premise in enumerate(self.gathered.premises):
            own: dict[str, Hashable] = {
                variable.name.key: (variable.name.key, "in", number) for variable in premise.every
            }
            for variable in premise.every:
                inference.declare(own[variable.name.key], variable.symbol)
            facts += [(fact, own) for fact in (premise.fact, *premise.conditions)]
        count = -1
        while count < len(inference.sorts):
            count = len(inference.sorts)
            for fact, own in facts:
                is_pair = isinstance(fact, Predicate) and fact.word in _SAME_SORT
                for tokens in [(*formulas_of(fact)[0], "=", *formulas_of(fact)[1])] if is_pair else formulas_of(fact):
                    with suppress(Unreadable):
                        inference.formula(tokens, own, Sort.NUMBER if getattr(fact, "word", "") == "integer" else None)
            for definition in self.gathered.definitions.values():
                with suppress(Unreadable):
                    inference.definition(definition)

    def find_sorts(self) -> Settled:
        """What stands in ‖·‖ and has no other sort is a vector. So is what stands in |·| in a text about vectors."""
        inference = Inference(self.table)
        self._learn(inference)
        has_vectors = Sort.VECTOR in inference.sorts.values() or any(
            b.symbol.dimensions for b in self.context.bindings.values()
        )
        while open_ := [
            slot
            for slot, bar in inference.normed.items()
            if slot not in inference.sorts and (bar != "|" or has_vectors)
        ]:
            slot = open_[0]
            symbol = self.bindings[slot].symbol if slot in self.bindings else Symbol()
            is_value_of_a_function = symbol.arguments or symbol.is_random
            inference.sorts[slot] = (
                Sort.NUMBER if is_value_of_a_function and inference.normed[slot] == "|" else Sort.VECTOR
            )
            if inference.normed[slot] == "|" and slot in self.bindings and not is_value_of_a_function:
                self.bindings[slot] = replace(self.bindings[slot], doubt=f"{slot} may be a number or a vector")
            self._learn(inference)
        sorts = inference.sorts
        for slot, binding in self.bindings.items():
            symbol = binding.symbol
            if binding.how is How.FREE and slot not in sorts:
                raise Unreadable(f"we cannot tell what kind of thing {binding.name} is")
            points = tuple(sorts.get((slot, k), Sort.NUMBER) for k in range(len(symbol.arguments or ())))
            sort = None if symbol.is_kernel else sorts.get(slot, Sort.NUMBER)
            holds = sorts.get((slot, 0), Sort.NUMBER) if sort in (Sort.LAW, Sort.SET) else symbol.holds
            self.change(slot, sort=sort, arguments=points or None, holds=holds)
        local = {slot[:-2]: sort for slot, sort in sorts.items() if isinstance(slot, str) and slot.endswith("()")}
        local |= {key: sorts[key, 0] for key in self.gathered.definitions if (key, 0) in sorts}
        premises = [
            replace(p, every=tuple(_with_sort(v, sorts.get((v.name.key, "in", k))) for v in p.every))
            for k, p in enumerate(self.gathered.premises)
        ]
        return Settled(replace(self.table, local_sorts=local), self.bindings, premises, self.generic)


def _is_only_about(premise: Premise, name: Name) -> bool:
    """As "|e| ≤ 5" is about e, which is then a variable and not Euler's number."""
    return {key for tokens in premise.formulas for key in keys_in(tokens)} == {name.key}


def _bound_in(tokens: Tokens) -> frozenset[str]:
    try:
        return usage(tokens).bound
    except Unreadable:
        return frozenset()


def _with_sort(variable: Variable, sort: Sort | None) -> Variable:
    return Variable(variable.name, variable.symbol | Symbol(sort or Sort.NUMBER))


def _tokens_of(nodes: Iterator[Node]) -> Tokens:
    """The names in these nodes, with those in their events and cases, as one list."""
    tokens: list[str] = []
    for node in nodes:
        if node.name:
            tokens += (*node.name.tokens, ",")
        elif node.rule in ("indicator", "cases"):
            tokens += (*node.children[0], ",")
    return tuple(tokens)


def settled(conclusion: Conclusion, gathered: Gathered) -> Settled:
    symbols = _Symbols(conclusion, gathered)
    symbols.place_names()
    symbols.count_arguments()
    symbols.find_random()
    return symbols.find_sorts()
