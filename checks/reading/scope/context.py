"""What is in force at one point of a manuscript, and what becomes of it when a name is bound again."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace

from checks.manuscript import Place
from checks.reading.english.logic import Dependence, Unread
from checks.reading.formulas.declarations import declaration
from checks.reading.formulas.names import Name, Tokens, Unreadable, keys_in, names_in, substituted, unused
from checks.reading.formulas.symbols import Definition, Fact, Predicate, Symbol, definitions
from checks.reading.scope.bounds import Bound, bounds_on, may_replace
from checks.reading.scope.claims import Binding, Existence, How, Limit, Premise, Report
from theory.logic.statements import Origin

OWN = (Origin.PRINTED, Origin.CITED, Origin.RESTATED)


def free_keys(premise: Premise) -> set[str]:
    keys = {key for tokens in premise.formulas for key in keys_in(tokens)}
    return keys - {variable.name.key for variable in premise.every} - {name.key for name in premise.loose}


def ranged_by(premise: Premise) -> set[str]:
    """The names whose range it gives, if it is no more than a range, as 0 < η ≤ 1/L is for η."""
    fact = premise.fact
    if premise.every or (isinstance(fact, Predicate) and fact.word != "integer"):
        return set()
    try:
        found = declaration(fact.args[0] if isinstance(fact, Predicate) else fact)
    except Unreadable:
        return set()
    return {name.key for name in found.names} if found else set()


def recursion_in(premise: Premise) -> str | None:
    """The family of the sequence that it defines, if it is a recursion."""
    defined = definitions(premise.fact) if isinstance(premise.fact, tuple) else ()
    return defined[0].head.family if defined and defined[0].is_recursion else None


def _sign_of(premise: Premise, name: Name) -> Premise | None:
    """The part of a range that says that the name is positive, nonnegative or an integer."""
    if isinstance(premise.fact, Predicate):
        return premise
    for sign, mirrored in ((">", "<"), (r"\ge", r"\le")):
        if premise.fact == (*name.tokens, sign, "0") or premise.fact[: len(name.tokens) + 2] == (
            "0",
            mirrored,
            *name.tokens,
        ):
            return replace(premise, fact=(*name.tokens, sign, "0"))
    return None


def renamed(fact: Fact, values: dict[str, Tokens]) -> Fact:
    if isinstance(fact, Predicate):
        return Predicate(fact.word, tuple(substituted(arg, values) for arg in fact.args))
    return substituted(fact, values)


@dataclass(frozen=True)
class UnreadSetting:
    """Running text that sets something up, and is not read."""

    report: Report
    order: int  # a later binding of a name is free of it
    section: str  # that it is confined to


@dataclass
class Context:
    bindings: dict[str, Binding] = field(default_factory=dict)  # by key
    recursions: dict[str, Definition] = field(default_factory=dict)  # by family
    standing: list[Premise] = field(default_factory=list)  # used only by a statement that has their names
    own: list[Premise] = field(default_factory=list)  # of the statement that is being read
    constants: dict[str, Existence] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    uniform: set[str] = field(default_factory=set)
    dependence: Dependence = field(default_factory=Dependence)
    doubts: list[str] = field(default_factory=list)  # unread words that may rule out a counterexample
    ambiguities: list[str] = field(default_factory=list)  # other readings of words that are read, which may do so
    unread: dict[str, UnreadSetting] = field(default_factory=dict)  # by the name or the operator that it mentions
    unsure: dict[str, tuple[str, Unread]] = field(default_factory=dict)  # uncited assumptions that have unread words
    remarks: dict[str, Place] = field(default_factory=dict)  # where commentary has last spoken of each name
    cited: set[str] = field(default_factory=set)  # the blocks that the statement has cited
    constants_are_unsure: bool = False  # unread words may give a constant its value
    order: int = 0
    since: int = 0  # the order at the statement's start, or at its last conclusion

    def copy(self) -> "Context":
        """A context with containers of its own. What they hold is immutable."""
        return Context(**{name: copy(value) for name, value in vars(self).items()})

    def next_order(self) -> int:
        self.order += 1
        return self.order

    def binding(self, name: Name) -> Binding | None:
        """That of the name, or else that of the sequence or family that it is a member of."""
        if name.key in self.bindings or not name.index:
            return self.bindings.get(name.key)
        relatives = (b for b in reversed(self.bindings.values()) if b.name.family == name.family and b.symbol.is_family)
        return next(relatives, None)

    def symbol(self, name: Name) -> Symbol:
        binding = self.binding(name)
        if binding and binding.definition and binding.definition.parameters:
            return Symbol(arguments=(None,) * len(binding.definition.parameters))
        return binding.symbol if binding else Symbol()

    def is_fresh(self, name: Name) -> bool:
        """Whether the statement has introduced it since its last conclusion, so that more may be said of it."""
        binding = self.bindings.get(name.key)
        return binding is not None and binding.order > self.since

    def is_quantified(self, key: str) -> bool:
        """Whether a quantifier of a conclusion has bound the name."""
        return key in self.bindings and self.bindings[key].how is How.EVERY

    def doubt_range(self, name: Name) -> None:
        """The range that the name has had may not be meant any more."""
        for premises in (self.standing, self.own):
            premises[:] = [replace(p, is_sure=False) if name.key in ranged_by(p) else p for p in premises]

    def ranges_of(self, name: Name) -> list[Premise]:
        """The standing hypotheses that bound the name."""
        return [premise for premise in self.standing if not premise.every and bounds_on(name, premise.fact)]

    def doubt_replaced_bounds(self, new: Premise) -> None:
        """Make doubtful the earlier bounds that this range may replace, and end a value that it may replace."""
        for name in [self.bindings[key].name for key in sorted(ranged_by(new) & self.bindings.keys())]:
            bounds, binding = bounds_on(name, new.fact), self.bindings[name.key]
            for premises in (self.standing, self.own):
                premises[:] = [left for old in premises for left in _after_new_bounds(old, name, bounds)]
            if bounds and binding.definition and not names_in(binding.definition.body) and not self.is_fresh(name):
                self.bindings[name.key] = replace(binding, definition=None, doubt=f"{name} may still have its value")

    def describe(self, name: Name, symbol: Symbol, origin: Origin) -> None:
        """Say more of a name. Where it is new, a hypothesis is all that introduces it."""
        old = self.bindings.get(name.key) or self.binding(name)
        if old is None:
            self.bindings[name.key] = Binding(name, symbol, How.USED, origin, self.next_order())
        else:
            self.bindings[old.name.key] = replace(old, symbol=symbol | old.symbol)

    def bind(self, binding: Binding, *, keeps_range: bool = False, keeps_sign: bool = False) -> None:
        """Give a name a new meaning.

        Its old range ends, unless it is kept, as by "for all η", or its sign is, as by "for all η ≤ 1". Any other
        hypothesis on it was about the old meaning. That goes on under a primed name, and since the author may yet mean
        it for the new one, a witness must meet that too.
        """
        name, old = binding.name, self.bindings.get(binding.name.key)
        if keeps_range and old and old.definition is None:
            if old.how is How.EVERY and binding.how is How.EVERY:  # that range was another quantifier's
                self.doubt_range(name)
            self.bindings[name.key] = replace(binding, symbol=old.symbol | binding.symbol)
            return
        is_number = old is not None and old.definition is None and not (old.symbol.arguments or old.symbol.is_family)
        is_other = binding.how is How.EXISTS or (old is not None and old.origin is Origin.CITED is binding.origin)
        primed = unused(name, set(self.bindings)) if is_number and binding.origin in OWN else None
        is_needed = any(
            name.key in free_keys(p) - ranged_by(p)
            for p in (*self.standing, *self.own)
            if p.is_sure and not recursion_in(p)
        )
        if old and primed and is_needed:
            self.bindings[primed.key] = replace(old, name=primed)
        for premises in (self.standing, self.own):
            premises[:] = [
                changed
                for premise in premises
                for changed in _after_rebinding(premise, name, primed if is_needed else None, is_other, keeps_sign)
            ]
        if binding.symbol.is_family:
            self.forget_family(name)
        self.constants.pop(name.key, None)
        self.limits[:] = [limit for limit in self.limits if limit.variable != name]
        self.bindings[name.key] = binding

    def forget_family(self, name: Name) -> None:
        """The letter is taken for another sequence, so what was said of any member of the old one ends."""
        self.recursions.pop(name.family, None)
        members = {key for key, b in self.bindings.items() if b.name.family == name.family and b.order <= self.since}
        self.bindings = {key: binding for key, binding in self.bindings.items() if key not in members}
        if members:
            about = (p for p in self.standing if all(n.family != name.family for f in p.formulas for n in names_in(f)))
            self.standing[:] = list(about)

    def lapse(self, is_meant: Callable[[Premise], bool]) -> None:
        """These of the statement's hypotheses may have ended."""
        self.own[:] = [replace(premise, is_sure=False) if is_meant(premise) else premise for premise in self.own]
        self.cited = set() if any(p.origin is Origin.CITED and not p.is_sure for p in self.own) else self.cited

    def with_doubtful(self, other: "Context") -> "Context":
        """This context, in which what the other has added to it may still be meant."""
        merged = self.copy()
        added = [replace(premise, is_sure=False) for premise in other.own if premise not in self.own]
        new = {key: binding for key, binding in other.bindings.items() if key not in self.bindings}
        merged.bindings |= {key: replace(binding, definition=None) for key, binding in new.items()}
        changed = (b for key, b in other.bindings.items() if b.definition and b != self.bindings.get(key))
        for binding in changed:
            if binding.definition and binding.definition.parameters and binding.name.key in new:
                merged.bindings[binding.name.key] = binding
            elif binding.name.key in merged.bindings:
                doubt = f"what the statement has said of {binding.name} may still hold"
                merged.bindings[binding.name.key] = replace(merged.bindings[binding.name.key], doubt=doubt)
        merged.constants |= {key: constant for key, constant in other.constants.items() if key in new}
        merged.own += added
        merged.limits += [replace(limit, is_sure=False) for limit in other.limits if limit not in self.limits]
        merged.doubts = list(dict.fromkeys((*self.doubts, *other.doubts)))
        merged.ambiguities = list(dict.fromkeys((*self.ambiguities, *other.ambiguities)))
        merged.order = other.order
        return merged

    def leave_section(self, is_over: Callable[[str], bool]) -> None:
        """End what was said for one section only."""
        self.bindings = {key: b for key, b in self.bindings.items() if not (b.section and is_over(b.section))}
        self.standing = [premise for premise in self.standing if not (premise.section and is_over(premise.section))]
        self.unread = {key: one for key, one in self.unread.items() if not (one.section and is_over(one.section))}


def _after_new_bounds(old: Premise, name: Name, bounds: list[Bound]) -> list[Premise]:
    """What is left of an earlier hypothesis. Of "0 < h ≤ 1", after "h ≤ 2", the part 0 < h stays sure."""
    own = bounds_on(name, old.fact) if old.is_sure and not old.every else []
    kept = [bound for bound in own if not any(may_replace(other, bound) for other in bounds)]
    if kept == own:
        return [old]
    return [replace(old, is_sure=False), *(replace(old, fact=bound.fact) for bound in kept)]


def _after_rebinding(
    premise: Premise, name: Name, primed: Name | None, is_other: bool, keeps_sign: bool
) -> list[Premise]:
    """What is left of a hypothesis. `is_other` says that the new meaning is surely not the old one."""
    if name.key not in free_keys(premise) or (recursion_in(premise) not in (None, name.family) and not is_other):
        return [premise]  # like a definition, a recursion is for whatever its letters mean now
    is_range = name.key in ranged_by(premise)
    if premise.lasts and not is_range and primed is None and not is_other:
        return [premise]
    left = []
    if primed and premise.is_sure:
        values = {name.key: primed.tokens}
        conditions = tuple(renamed(condition, values) for condition in premise.conditions)
        left.append(replace(premise, fact=renamed(premise.fact, values), conditions=conditions))
    if is_range and keeps_sign and (sign := _sign_of(premise, name)):
        left.append(sign)
    if (not is_range or premise.origin in OWN) and not is_other and premise.is_sure:
        left.append(replace(premise, is_sure=False))
    return left
