"""What the shape of a hypothesis tells: whether it defines a name, bounds one, or hides a quantifier."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from checks.reading.english.logic import (
    Every,
    Formula,
    Item,
    Part,
    Things,
    Where,
    Word,
    formulas_in,
    walk,
)
from checks.reading.english.parsing import declared
from checks.reading.formulas.declarations import is_integer
from checks.reading.formulas.names import Name, Tokens, keys_in, name_at, names_in, parts
from checks.reading.formulas.symbols import Definition, Fact, definitions, formulas_of
from checks.reading.formulas.usage import counters_in
from checks.reading.scope.claims import Premise, Variable
from checks.reading.scope.descriptions import Simple


def converging_in(tokens: Tokens) -> Name | None:
    """The n of a_n → a: the only letter in the indices on the left of the arrow, if that is one that counts."""
    sides = parts(tokens, r"\to", r"\longrightarrow")
    counters = {inner for name in names_in(sides[0]) for inner in names_in(name.index) if inner.key in "ijknt"}
    return counters.pop() if len(sides) == 2 and len(counters) == 1 else None


def for_all_loose(premise: Premise) -> Premise:
    """The hypothesis for all values of the points that nothing binds. A counter runs from its first value."""
    counters = {name for tokens in premise.formulas for name in counters_in(tokens)} & {*premise.loose}
    is_backward = any("-" in name.index for tokens in premise.formulas for name in names_in(tokens))
    first = "1" if is_backward else "0"
    ranges = tuple(
        fact for k in premise.loose if k in counters for fact in (is_integer(k.tokens), (*k.tokens, r"\ge", first))
    )
    every = (*premise.every, *map(Variable, premise.loose))
    return replace(premise, every=every, conditions=(*premise.conditions, *ranges), loose=())


def linked(conditions: Sequence[Fact], keys: set[str], bound: set[str], *, may_be_empty: bool) -> tuple[Fact, ...]:
    """The conditions that bear on a fact: those on its own variables, on theirs in turn, and on no variable.

    So does a range that may be empty, as "for all t ∈ [a, 1]" may.
    """
    all_keys = {c: {key for tokens in formulas_of(c) for key in keys_in(tokens)} for c in conditions}
    keys_of = {condition: own & bound for condition, own in all_keys.items()}
    reached = keys & bound | {key for own in all_keys.values() if own - bound and may_be_empty for key in own & bound}
    for _ in conditions:
        reached |= {key for own in keys_of.values() if own & reached for key in own}
    return tuple(condition for condition, own in keys_of.items() if own & reached or not own)


def is_upper_bound(facts: Sequence[Fact], name: Name) -> bool:
    """Whether the facts only bound the name from above, and leave room for it to be positive."""
    starts = [(*name.tokens, sign) for sign in ("<", r"\le")]
    bounds = [fact[len(starts[0]) :] for fact in facts if isinstance(fact, tuple) and fact[: len(starts[0])] in starts]
    return bool(facts) and len(bounds) == len(facts) and all(bound != ("0",) and bound[0] != "-" for bound in bounds)


def definition_before_a_bound(fact: Fact) -> Tokens | None:
    first, *others = parts(fact, "<", ">", r"\le", r"\ge") if isinstance(fact, tuple) else [()]
    return first if others and definitions(first) else None


def _is_general(definition: Definition) -> bool:
    """Whether it gives one formula for all arguments or indices."""
    return not definition.is_recursion and bool(definition.parameters or names_in(definition.head.index))


def defines_in_pieces(said: Sequence[Simple]) -> bool:
    """Whether a function or a sequence gets a formula and a value beside it: "a_n = n for n ≥ 1, and a_0 = 1"."""
    equations = [formula.tokens for formula in formulas_in(tuple(said)) if parts(formula.tokens, "=", ":=")[1:]]
    heads = [first[0].family for tokens in equations if (first := name_at(tokens, 0))]
    general = (one for tokens in equations for one in definitions(tokens) if _is_general(one))
    return any(isinstance(part, Every) for part in said) and any(heads.count(one.head.family) > 1 for one in general)


def names_declared_by(things: Things) -> set[str]:
    return {name.key for formula in things.formulas if (found := declared(formula)) for name in found.names}


def are_definitions(said: Sequence[Part]) -> bool:
    def defines(part: Part) -> bool:
        if isinstance(part, Every | Where):
            return are_definitions(part.body)
        if not isinstance(part, Things):
            return False
        if any(definitions(formula.tokens) for formula in part.formulas):
            return True
        if not part.formulas:  # as in "the iterates with h > 0 satisfy x_{k+1} = …"
            return any(defines(condition) for condition in part.conditions)
        return are_definitions(part.conditions)

    return bool(said) and all(map(defines, said))


def items_of(part: Simple) -> tuple[Item, ...]:
    """The formulas of a part and its unread words, to show which one is meant."""
    return tuple(dict.fromkeys(item for item in walk(part) if isinstance(item, Formula | Word)))


def defined_heads(said: Sequence[Part]) -> Iterator[Name]:
    return (definition.head for formula in formulas_in(tuple(said)) for definition in definitions(formula.tokens))
