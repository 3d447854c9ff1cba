"""A statement in standard letters, and the way back to its own.

The searches try things in the order of names, and have a budget. So they work on the standard form, which is the same
whatever letters the author chose. Nothing here is trusted: what they find is renamed back, and then checked.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from theory.logic import terms as tm
from theory.logic.checker import Apply, Assume, Cases, Choose, Combine, Given, Specialise, Step, in_order
from theory.logic.facts import DIMENSION, continuity
from theory.logic.operations import EULER
from theory.logic.statements import Hypothesis, Kind, Relation, Statement
from theory.logic.terms import CHANCE, OMEGA, Atom, Term, name_of

_RESERVED = {t.atoms[0] for t in (OMEGA, CHANCE, DIMENSION, EULER)}
_ALL = "∀"  # begins the name of a variable that a hypothesis binds, while names are being chosen


def is_named_by_author(a: Atom) -> bool:
    return not tm.is_operation(a) and a.op != "⟳" and a not in _RESERVED


def names_in(relations: Iterable[Relation]) -> list[str]:
    atoms = (a for relation in relations for t in relation.args for a in tm.within(t))
    return list(dict.fromkeys(name_of(a) for a in atoms if is_named_by_author(a)))


class Renaming:
    """Other names for some symbols. No two symbols may end up with one name."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names = {**names, **{f"τ[{old}]": f"τ[{new}]" for old, new in names.items()}}  # of Taylor's remainder
        self._atoms: dict[Atom, Atom] = {}
        self._monomials: dict[tm.Monomial, tm.Monomial] = {}

    def name(self, op: str) -> str:
        stem = op.lstrip("∇")
        return op.removesuffix(stem) + self.names.get(stem, stem)

    def atom(self, a: Atom) -> Atom:
        if a not in self._atoms:
            args = tuple(map(self.term, a.args))
            if is_named_by_author(a):
                self._atoms[a] = tm.atom(self.name(a.op), args, a.sort)
            else:  # the order of an inner product and the sign within a norm depend on the names
                self._atoms[a] = tm.rebuilt(a, args).atoms[0]
        return self._atoms[a]

    def _monomial(self, monomial: tm.Monomial) -> tm.Monomial:
        if monomial not in self._monomials:
            factors = ((self.atom(a), n) for a, n in monomial)
            self._monomials[monomial] = tuple(sorted(factors, key=lambda factor: factor[0].key))
        return self._monomials[monomial]

    def term(self, t: Term) -> Term:
        return Term([(self._monomial(monomial), c) for monomial, c in t.items()]) if t.atoms else t

    def relation(self, relation: Relation) -> Relation:
        return Relation(relation.kind, tuple(map(self.term, relation.args)))

    def hypothesis(self, given: Hypothesis) -> Hypothesis:
        conditions = tuple(map(self.relation, given.conditions))
        every = frozenset(map(self.atom, given.every))
        return replace(given, relation=self.relation(given.relation), every=every, conditions=conditions)

    def statement(self, statement: Statement) -> Statement:
        return Statement(
            tuple(map(self.hypothesis, statement.hypotheses)),
            tuple(map(self.relation, statement.conclusions)),
            tuple(replace(constant, variable=self.atom(constant.variable)) for constant in statement.constants),
            frozenset(map(self.atom, statement.varying)),
        )


def rebound(given: Hypothesis, names: Mapping[Atom, str]) -> Hypothesis:
    """The same hypothesis, with new names for variables for all of whose values it holds."""
    values = {v: tm.symbol(name, sort=v.sort) for v, name in names.items()}
    return replace(
        given,
        relation=given.relation.at(values),
        every=frozenset(values.get(v, v.term).atoms[0] for v in given.every),
        conditions=tuple(condition.at(values) for condition in given.conditions),
    )


@lru_cache(maxsize=2000)
def _apart(given: Hypothesis) -> Hypothesis:
    return rebound(given, {v: _ALL + v.op for v in given.every - _RESERVED})


def _shape(t: Term, labels: Mapping[str, str]) -> str:
    """A text for the term, in which a symbol shows only its label, if it has one."""

    def of_atom(a: Atom) -> str:
        args = [_shape(arg, labels) for arg in a.args]
        if a.op == tm.NORM:
            args = [min(args[0], _shape(-a.args[0], labels))]
        elif a.op == tm.DOT:
            args.sort()
        head = a.op
        if is_named_by_author(a):
            head = a.op.removesuffix(name_of(a)) + labels.get(name_of(a), _ALL if a.op[0] == _ALL else "?")
        return f"{head}:{a.sort}({','.join(args)})"

    shapes = {a: of_atom(a) for a in t.atoms}
    return "+".join(sorted(f"{c}{sorted((shapes[a], n) for a, n in monomial)}" for monomial, c in t.items()))


def _by_first_use(names: Iterable[str], relations: Sequence[Relation], labels: Mapping[str, str]) -> list[str]:
    """The names in the order in which the relations bring them in.

    Of two that come together, the first is the one that gives the lesser shape when it is marked, in the first
    relation that tells them apart.
    """
    left, order, labels = dict.fromkeys(names), [], dict(labels)
    used = [names_in([relation]) for relation in relations]
    for start, here in enumerate(used):
        while tied := [name for name in here if name in left]:
            for relation, present in zip(relations[start:], used[start:], strict=True):
                if len(tied) > 1 and not {*tied}.isdisjoint(present):
                    shapes = {name: [_shape(t, labels | {name: "!"}) for t in relation.args] for name in tied}
                    tied = [name for name in tied if shapes[name] == min(shapes.values())]
            del left[tied[0]]
            order.append(tied[0])
            labels[tied[0]] = str(len(labels))
    return [*order, *left]


def _sorted(relation: Relation) -> Relation:
    return Relation(
        relation.kind, tuple(tm.total(sorted(t, key=lambda part: part.key.partition("*")[2])) for t in relation.args)
    )


class StandardForm:
    """`statement` has the symbols s01, s02, …, and each hypothesis binds its variables from one list for each sort."""

    def __init__(self, original: Statement) -> None:
        self._original = original
        given = [_apart(h) for h in original.hypotheses]
        own = self._own_names(given)
        standard = {name: f"s{place:02}" for place, name in enumerate(own, start=1)}
        self._bound = [self._bound_names(h, standard) for h in given]
        hypotheses = []
        for h, bound in zip(given, self._bound, strict=True):
            h = Renaming(standard | {_ALL + v.op: name for v, name in bound.items()}).hypothesis(h)
            hypotheses.append(replace(h, relation=_sorted(h.relation), conditions=tuple(map(_sorted, h.conditions))))
        rest = Renaming(standard).statement(replace(original, hypotheses=()))
        self.statement = replace(rest, hypotheses=tuple(hypotheses), conclusions=tuple(map(_sorted, rest.conclusions)))
        self.back = Renaming(self._way_back(standard))

    def _own_names(self, given: Sequence[Hypothesis]) -> list[str]:
        original = self._original
        relations = [*(r for h in given for r in (h.relation, *h.conditions)), *original.conclusions]
        # Two symbols that the formulas treat alike may still differ in being a constant, or in varying.
        constants = [constant.variable.term for constant in original.constants]
        varying = tm.total(a.term for a in original.varying)
        relations += [Relation(Kind.ZERO, (t,)) for t in (*constants, varying)]
        return _by_first_use((name for name in names_in(relations) if name[0] != _ALL), relations, {})

    @staticmethod
    def _bound_names(given: Hypothesis, labels: Mapping[str, str]) -> dict[Atom, str]:
        """The standard name of each variable that the original hypothesis binds."""
        variables = {v.op: v for v in given.every - _RESERVED}
        names, count = {}, Counter[str]()
        for name in _by_first_use(sorted(variables), (given.relation, *given.conditions), labels) if variables else ():
            sort = variables[name].sort
            count[sort] += 1
            names[tm.atom(name.removeprefix(_ALL), (), sort)] = f"t{sort[0]}{count[sort]}"
        return names

    def _way_back(self, standard: Mapping[str, str]) -> dict[str, str]:
        """A bound variable takes the letter that it first had, with primes if that letter is taken."""
        names = {new: old for old, new in standard.items()}
        for variable, new in (pair for bound in self._bound for pair in bound.items()):
            letter = variable.op
            while new not in names and letter in names.values():
                letter += "′"
            names.setdefault(new, letter)
        return names

    def proof(self, last: Sequence[Step]) -> list[Step]:
        """A proof of the standard form, as one of the original statement."""
        renamed: dict[Step, Step] = {}
        for step in in_order(last):
            rule, premises = self._rule(step), tuple(renamed[premise] for premise in step.premises)
            if isinstance(rule, Apply) and rule.fact is continuity:  # it lists its conditions in the order of names
                by_claim = {premise.claim: premise for premise in premises}
                premises = tuple(by_claim[condition] for condition in continuity(*rule.args).conditions)
            renamed[step] = Step(self.back.relation(step.claim), rule, premises, step.remark)
        return [renamed[step] for step in last]

    def _rule(self, step: Step) -> Given | Assume | Cases | Combine | Apply | Specialise | Choose:
        back = self.back
        match step.rule:
            case Given(index, values):
                bound = {v: tm.atom(name, (), v.sort) for v, name in self._bound[index].items()}
                bound |= {v: v for v in values if v in _RESERVED}
                return Given(index, {v: back.term(values.get(new, new.term)) for v, new in bound.items()})
            case Cases(on):
                return Cases(back.relation(on))
            case Combine(products, multiples):
                products = tuple(replace(p, root=back.term(p.root)) if p.root.atoms else p for p in products)
                return Combine(products, tuple((i, back.term(multiple)) for i, multiple in multiples))
            case Apply(fact, args):
                return Apply(fact, tuple(map(self._argument, args)))
            case Specialise(values):
                return Specialise({back.atom(v): back.term(value) for v, value in values.items()})
            case Choose(constant, exponent, factor):
                return Choose(back.atom(constant), exponent and back.term(exponent), back.term(factor))
        return step.rule

    def _argument(self, value: object) -> object:
        """A fact takes terms, names of functions, and flags."""
        if isinstance(value, Term):
            return self.back.term(value)
        return self.back.name(value) if isinstance(value, str) else value


@lru_cache(maxsize=16)
def standard_form(statement: Statement) -> StandardForm:
    """The searches for a proof and for a witness take turns at one statement, and share this."""
    return StandardForm(statement)
