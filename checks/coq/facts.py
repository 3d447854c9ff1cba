"""A textbook fact in general form, so that one lemma or one hypothesis serves all its instances."""

import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.resources import files
from itertools import product
from typing import Any

from checks.coq.substitution import Values, substituted
from checks.coq.syntax import Syntax, sort_of
from theory.logic import terms as tm
from theory.logic.checker import Apply
from theory.logic.facts import Instance, norm_squared
from theory.logic.statements import Relation, equal
from theory.logic.terms import Atom, Sort, Term

PRELUDE = files("checks.coq").joinpath("Prelude.v").read_text(encoding="utf-8")
PROVED = frozenset(re.findall(r"^Ltac by_(\w+)", PRELUDE, re.MULTILINE))


def relations(instance: Instance) -> tuple[Relation, ...]:
    return *instance.conditions, instance.conclusion


def _placeholders(rule: Apply, actual: Instance, zeros: Sequence[Sort]) -> Iterator[Any]:
    """What we do not prove is not stated for all laws, nor for all functions, since some are not measurable."""
    atoms = (a for r in relations(actual) for t in r.args for a in tm.within(t))
    bound = {*actual.every, *(a.args[0] for a in atoms if a.op == tm.BIND)}
    own = [t for t in rule.args if isinstance(t, Term) and t in bound][-1:]
    names, sorts = list(inspect.signature(rule.fact).parameters), iter(zeros)
    for k, t in enumerate(rule.args):
        if not isinstance(t, Term) or t == tm.CHANCE:
            yield t
            continue
        name, sort = f"?{k:02}{names[min(k, len(names) - 1)]}", t.sort or next(sorts)
        if rule.fact.__name__ in PROVED:
            yield t if t in own else tm.symbol(name, *(v for v in own if v.free & t.free), sort=sort)
        else:
            yield t if sort is Sort.LAW or any(v.free & t.free for v in bound) else tm.symbol(name, sort=sort)


def generalised(rule: Apply) -> tuple[Instance, Values]:
    """With the values that give the step's instance."""
    actual: Instance = rule.fact(*rule.args)
    for zeros in product((Sort.NUMBER, Sort.VECTOR, Sort.MATRIX), repeat=rule.args.count(tm.ZERO)):
        args = list(_placeholders(rule, actual, zeros))
        values = {p.atoms[0]: t for p, t in zip(args, rule.args, strict=True) if p is not t}
        with suppress(tm.IllSorted):
            general: Instance = rule.fact(*args)
            if rule.fact is norm_squared and (v := args[0]).sort is Sort.VECTOR:  # or else it would read 0 = 0
                general = Instance(equal(tm.norm(v) ** 2, tm.symbol(tm.DOT, v, v)))
            found = [[substituted(tm.having(sort_of(t), t), values) for t in r.args] for r in relations(general)]
            if found == [list(r.args) for r in relations(actual)]:
                return general, values
    return actual, {}


def everywhere(instance: Instance, condition: Relation) -> frozenset[Atom]:
    return condition.free & {v.atoms[0] for v in instance.every}


def quantified(instance: Instance) -> frozenset[Atom]:
    return instance.conclusion.free.union(*(c.free - everywhere(instance, c) for c in instance.conditions))


def implication(instance: Instance, syntax: Syntax) -> str:
    """A condition that must hold for all values of a variable has its own quantifier."""
    conditions = [syntax.forall(everywhere(instance, c), syntax.relation(c)) for c in instance.conditions]
    return " -> ".join([*conditions, syntax.relation(instance.conclusion)])


def is_proved(rule: Apply, values: Values) -> bool:
    """The prelude's tactics know the general form only, and no integrable matrices."""
    return rule.fact.__name__ in PROVED and bool(values) and not any(a.args and a.sort is Sort.MATRIX for a in values)
