"""Guess witnesses: draw models from the candidates for each symbol, and try paths in ball arithmetic."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice, product
from math import prod
from random import Random

from flint import arb, fmpq

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER, PI
from theory.logic.renaming import Renaming, StandardForm, standard_form
from theory.logic.search.constants import is_pushed_up
from theory.logic.statements import Hypothesis, Kind, Relation, Statement
from theory.logic.terms import OMEGA, Atom, Sort, Term, name_of, term
from theory.logic.witnesses.candidates import NUMBERS, Candidates, terms_of
from theory.logic.witnesses.models import (
    ARGUMENTS,
    CEILING,
    FINITE,
    FLOOR,
    INDICATORS,
    LOG,
    MOMENT,
    NORMAL,
    OTHER_NORMAL,
    UNKNOWN,
    Model,
    Value,
    is_symbol,
)
from theory.logic.witnesses.replay import (
    PATH,
    Unmet,
    Witness,
    has_named_property,
    is_standard_normal,
    laws_of,
    replay,
)
from theory.precision import own_precision

_BITS, _FAR, _HUGE = 1500, 10**60, 10**5
_PATHS = [*(PATH**k for k in (1, -1, 3, 8, -8, 60, -60)), -PATH, -1 / PATH, *NUMBERS[:6]]
_PROBES = terms_of(_FAR, 0, 1, -1, "1/2", 3, -_FAR, Fraction(1, _FAR), 2, "-1/3", 30)
_FRESH_PATHS = (1, 12, 24, 36, 48, 60)  # the draws of one model at which we try paths. It recurs if there are few.
_REPLAYS, _UNMET = 36, 3  # how many may fail. One that gets as far as the hypotheses costs more.
_REDRAWS, _FEW = 4, 10  # a quick hunt, of a few models, draws none again
_NODES = 600  # of the search for one model


def _ball(t: Term, at: dict[Atom, arb]) -> arb:
    found = arb(0)
    for monomial, c in t.items():
        value = arb(fmpq(c.numerator, c.denominator))
        for a, n in monomial:
            if a not in at:
                at[a] = _atom_ball(a, at)
            for _ in range(n):
                value *= at[a]
        found += value
    return found


def _atom_ball(a: Atom, at: dict[Atom, arb]) -> arb:
    if a.op == UNKNOWN:
        return arb(0)
    if a.term == EULER:
        return arb(1).exp()
    if a.term == PI:
        return arb.pi()
    first, *rest = [_ball(arg, at) for arg in a.args] or [arb("nan")]
    if a.op == MOMENT:
        return arb(2) ** (first / 2) * ((first + 1) / 2).gamma() / arb.pi().sqrt()
    if a.op in INDICATORS:
        return arb(int(not _fails(INDICATORS[a.op], first)))
    if a.op in (LOG, FLOOR, CEILING):
        return first.log() if a.op == LOG else first.floor() if a.op == FLOOR else first.ceil()
    if rest:
        return arb(int(rest[0] == 0)) if first == 0 and rest[0] >= 0 else first ** rest[0]
    return abs(first) if a.op == tm.NORM else (abs(first) + first) / 2


def _fails(kind: Kind, value: arb) -> bool:
    if kind is Kind.INTEGER:
        return bool(value.is_finite() and not value.contains_integer())
    if kind is Kind.POSITIVE:
        return bool(value.is_finite() and not value > 0 and (value < 0 or abs(value) < arb(2) ** (-_BITS // 2)))
    return bool(value < 0 or (kind is Kind.ZERO and value > 0))


def _names(*relations: Relation, without: frozenset[Atom] = frozenset()) -> dict[str, Atom]:
    atoms = [a for relation in relations for arg in relation.args for a in tm.within(arg) if is_symbol(a)]
    free = frozenset().union(*(relation.free for relation in relations)) - without
    return {name_of(a): a for a in atoms if (a.args or a in free) and a.term not in (DIMENSION, EULER)}


def _is_about_a_value(relation: Relation) -> bool:
    return relation.is_arithmetic or relation.kind is Kind.INTEGER


def _is_plausible(given: Hypothesis, model: Model) -> bool:
    """At a few points. What varies outside the hypothesis is taken to be a small positive number."""
    try:
        if given.relation.kind is Kind.NORMAL:
            return is_standard_normal(given.relation, model)
        if given.relation.kind is Kind.PROPERTY:
            return has_named_property(given.relation, model)
        if given.relation.kind is Kind.GIBBS:
            is_affine = bool(model.affine_law(given.relation.term))
            return is_affine and not any(_fails(c.kind, _ball(c.term, {})) for c in model.conditions if not c.free)
        if not _is_about_a_value(given.relation):
            return True
        bound = (
            {a for v in given.every - tm.OMEGA.free for t in model.value(v.term) for a in t.free}
            | NORMAL.free
            | OTHER_NORMAL.free
        )
        for _, outcome in model.outcomes() if given.every & tm.OMEGA.free else [(1, model)]:
            terms, conditions = (
                outcome.value(given.relation.term),
                [(c.kind, outcome.number(c.term)) for c in given.conditions if _is_about_a_value(c)],
            )
            free = sorted({a for t in terms for a in t.free}, key=lambda a: a.key)
            choices = [
                _PROBES[: 11 if len(free) < 2 else 6] + _PROBES[8:9] if a in bound else _PROBES[7:8] for a in free
            ]
            for point in product(*choices) if len(free) < 4 else ():
                at = {a: _ball(t, {}) for a, t in zip(free, point, strict=True)}
                if not any(_fails(kind, _ball(t, at)) for kind, t in conditions) and any(
                    _fails(given.relation.kind, _ball(t, at)) for t in terms
                ):
                    return False
    except (Undecided, tm.IllSorted):
        return False
    return True


@lru_cache(maxsize=20_000)
def _allows(given: Hypothesis, values: tuple[tuple[str, Value], ...], dim: int, laws: tuple[Relation, ...]) -> bool:
    return _is_plausible(given, Model(dict(values), dim, {law.term: law for law in laws}))


@lru_cache(maxsize=20_000)
def _value(t: Term, values: tuple[tuple[str, Value], ...], dim: int, laws: tuple[Relation, ...]) -> Value:
    return Model(dict(values), dim, {law.term: law for law in laws}).value(t)


@lru_cache(maxsize=200)
def _conclusions(
    goals: tuple[Relation, ...], values: tuple[tuple[str, Value], ...], dim: int, laws: tuple[Relation, ...]
) -> tuple[tuple[Value, ...], tuple[Relation, ...]]:
    """Their values in a model, and the conditions under which those exist."""
    model = Model(dict(values), dim, {law.term: law for law in laws})
    return tuple(model.value(goal.term) for goal in goals), tuple(model.conditions)


def _letters(function: Atom) -> tuple[str, ...]:
    """What to call its arguments in print: the variable that stands there, or else a letter that is not taken."""
    own = [arg.atom.op if arg.atom and not arg.atom.args and "#" not in arg.atom.op else "" for arg in function.args]
    spare = (letter for letter in "xyztuvw" if letter not in own)
    return tuple(name if name and name not in own[:place] else next(spare, "·") for place, name in enumerate(own))


def _simplest(picks: list[int], fails: Callable[[Sequence[int]], object]) -> list[int]:
    """Take an earlier choice for each variable in turn, wherever the conclusion still fails with it."""
    for place in range(len(picks)):
        trials = ([*picks[:place], earlier, *picks[place + 1 :]] for earlier in range(picks[place]))
        picks = next(filter(fails, trials), picks)
    return picks


def _in_own_letters(guess: Witness, statement: Statement, back: Renaming) -> Witness:
    """A witness against the standard form, as one against the statement."""

    def component(name: str) -> str:
        stem = name.rstrip("₁₂")
        return back.name(stem) + name.removeprefix(stem)

    functions = [a for a in statement.atoms if is_symbol(a) and a.args]
    return replace(
        guess,
        values={back.name(name): value for name, value in guess.values.items()},
        path={component(name): t for name, t in guess.path.items()},
        broken=back.relation(guess.broken),
        letters={name_of(a): _letters(a) for a in reversed(functions)},
    )


@dataclass(frozen=True)
class _Definition:
    given: Hypothesis
    function: Atom
    formula: Term


def _definition(given: Hypothesis) -> _Definition | None:
    """An equation for all x, solved for an f(x) in it. Other terms in f, such as its mean, are guessed to vanish."""
    t = given.relation.term
    for monomial, c in t.items():
        a = Term([(monomial, 1)]).atom
        is_function = a and is_symbol(a) and a.op == name_of(a) and a.args and OMEGA.free.isdisjoint(t.free)
        if a and is_function and all(arg.atom in given.every for arg in a.args) and t.free & given.every <= a.free:
            rest = (part for part in t if all(name_of(b) != a.op for b in tm.within(part)))
            return _Definition(given, a, tm.total(rest) / -c)
    return None


class _Hunt:
    def __init__(self, statement: Statement, *, exponents_move: bool) -> None:
        """What varies moves along a path. A count does not, and an exponent only on request: they get one value."""
        self.statement, self.random, self.laws = statement, Random(0), laws_of(statement)
        self.candidates = Candidates(statement)
        self.goals = [c for c in statement.conclusions if c.is_arithmetic]
        self.constants = {c.variable: is_pushed_up(statement, c) for c in statement.constants}
        self.exponents = self.candidates.exponents
        tending = frozenset().union(*(h.free for h in statement.hypotheses if h.free & self.constants.keys()))
        self.held = frozenset() if exponents_move else (statement.varying & self.exponents) - tending
        self.moving = statement.varying - self.candidates.counts - self.held
        self.wanted = _names(*self.goals, *self.laws.values(), without=self.moving | {*self.constants})
        self.needs = {
            h: _names(h.relation, *h.conditions, without=h.every | self.moving | {*self.constants})
            for h in statement.hypotheses
        }
        for h, names in self.needs.items():
            used = {a.term for t in h.relation.args for a in tm.within(t)}
            names |= _names(*(r for law, r in self.laws.items() if law in used), without=self.moving)
        self.equations = {h: names for h, names in self.needs.items() if h.relation.kind is Kind.ZERO}
        self.on_path = {
            h: None
            for h in self.needs
            if not h.every
            and h.free & self.moving
            and h.relation.args[0].sort is not Sort.LAW
            and _is_about_a_value(h.relation)
        }
        self.symbols = self.wanted | {name: a for names in self.needs.values() for name, a in names.items()}
        self.domains = {name: self.candidates.of(a, in_goal=name in self.wanted) for name, a in self.symbols.items()}
        self.solved = {(n, k): [*self._solved(n, k)] for n in self.symbols for k in (Kind.ZERO, Kind.NONNEGATIVE)}
        self.definitions = {
            name_of(d.function): d
            for h in self.equations
            if (d := _definition(h)) and name_of(d.function) in self.symbols
        }
        self.order = self._order()
        self.unshown: set[tuple[object, ...]] = set()  # functions with which a hypothesis on a range was not proved
        self.whole = any(h.relation.kind is Kind.INTEGER for h in self.on_path)
        self.on_a_line = any(arg.sort is Sort.VECTOR for a in self.symbols.values() for arg in a.args)

    def _tight(self, name: str, values: Mapping[str, Value], dim: int, kind: Kind) -> Iterator[Value]:
        """Where a hypothesis of this kind equates the variable to something known, or ends its range there."""
        for others, rest in self.solved[name, kind]:
            if all(other in values for other in others):
                with suppress(Undecided):
                    yield _value(rest, tuple((n, values[n]) for n in others), dim, (*self.laws.values(),))

    def _solved(self, name: str, kind: Kind) -> Iterator[tuple[list[str], Term]]:
        own = self.symbols[name].term
        for h, names in self.needs.items():
            if h.relation.kind is kind and name in names and not h.free & self.moving:
                for side in (1, -1) if not own.atoms[0].args and h.relation.term.sort is own.sort else ():
                    if not own.free & (rest := own - h.relation.term * side).free:
                        yield [other for other in names if other != name], rest

    def _defined(self, name: str, values: Mapping[str, Value], dim: int) -> Value | None:
        """The formula that an equation gives to a function, once the other symbols in it have values."""
        if not (definition := self.definitions.get(name)) or dim > 1:
            return None
        others = [other for other in self.needs[definition.given] if other != name]
        if not values.keys() >= {*others}:
            return None
        formals = [
            (arg.atoms[0].op, (formal,)) for arg, formal in zip(definition.function.args, ARGUMENTS, strict=False)
        ]
        with suppress(Undecided):
            return _value(
                definition.formula, (*((n, values[n]) for n in others), *formals), dim, (*self.laws.values(),)
            )
        return None

    def _candidates(self, name: str, values: Mapping[str, Value], dim: int) -> list[Value]:
        if solved := next(self._tight(name, values, dim, Kind.ZERO), None):
            return [solved]
        if defined := self._defined(name, values, dim):
            return [defined]
        usual = [v for v in self.domains[name] if len(v) <= dim]
        # In the plane the second normal source is the noise's own, and an oracle is independent of that.
        usual = [v for v in usual if dim < 2 or not v[0].free & OTHER_NORMAL.free]
        usual.sort(key=len, reverse=True)  # in the plane, what is not on a line comes first
        ends = (v for v in self._tight(name, values, dim, Kind.NONNEGATIVE) if v[0].number is not None)
        return list(dict.fromkeys([*usual[:1], *(v for v in ends if v not in usual), *usual]))

    def _order(self) -> list[str]:
        """In which the symbols get values: so that hypotheses are tested early, and what is defined comes late."""
        order: list[str] = []
        while left := [
            [n for n in names if n not in order]
            for names in (*self.needs.values(), self.wanted)
            if names.keys() - {*order}
        ]:
            first = min(
                left,
                key=lambda names: (
                    all(not self.symbols[n].args for n in names)
                    and len(names) < 2
                    and self._is_equated(names[0], order),
                    len(names),
                ),
            )
            order += sorted(first, key=lambda n: (not self.symbols[n].args, n not in self.wanted))
        for name, definition in self.definitions.items():
            place = max(map(order.index, self.needs[definition.given]))
            order.remove(name)
            order.insert(place, name)
        return order

    def model(self, plainest: bool, in_plane: bool) -> tuple[dict[str, Value], int] | None:
        dim, budget = 2 if in_plane else 1 if self.on_a_line or plainest else self.random.choice((1, 2)), _NODES
        order = self.order
        last = {h: max(names, key=order.index) for h, names in self.needs.items() if names}
        due = {name: {h: self.needs[h] for h in last if last[h] == name} for name in order}

        def extended(values: dict[str, Value]) -> dict[str, Value] | set[str]:
            """A model, or the names that are to blame. Going straight back to one of those saves most of the search."""
            nonlocal budget
            if len(values) == len(order):
                return values
            name, blame = order[len(values)], set[str]()
            domain = self._candidates(name, values, dim)
            if not plainest and self._matters(name):
                domain = [v for k, v in sorted(enumerate(domain, 3), key=lambda kv: self.random.random() * kv[0])]
            checks = due[name]
            for value in domain if budget > 0 else ():
                budget, trial = budget - 1, values | {name: value}
                found = next(
                    ({*names} for h, names in checks.items() if not self._meets(h, trial, dim)), None
                ) or extended(trial)
                if isinstance(found, dict) or name not in found:
                    return found
                blame |= found
            return blame - {name} | {n for names in checks.values() for n in names if not domain[1:]}

        found = extended({})
        return (found, dim) if isinstance(found, dict) else None

    def models(self, count: int, *, in_plane: bool = False) -> Iterator[tuple[dict[str, Value], int]]:
        """So many draws. One in which we cannot evaluate the conclusions is drawn again, a few times."""
        for draw in range(count):
            for attempt in range(_REDRAWS if count > _FEW else 1):
                found = self.model(plainest=not (draw or attempt or in_plane), in_plane=in_plane)
                if found is None:
                    break
                if self._can_evaluate(*found):
                    yield found
                    break

    def _can_evaluate(self, values: dict[str, Value], dim: int) -> bool:
        try:
            self._evaluated(values, dim)
        except (Undecided, tm.IllSorted):
            return False
        return True

    def _evaluated(self, values: dict[str, Value], dim: int) -> tuple[tuple[Value, ...], tuple[Relation, ...]]:
        wanted = tuple((name, values[name]) for name in self.wanted)
        return _conclusions((*self.goals,), wanted, dim, (*self.laws.values(),))

    def _matters(self, name: str) -> bool:
        """Whether other values are worth a try, once one meets the hypotheses. For a mere bound they are not."""
        a = self.symbols[name]
        is_function = any(arg.sort is not Sort.NUMBER for arg in a.args)
        return name in self.wanted or is_function or (a in self.exponents and not a.args)

    def _meets(self, given: Hypothesis, values: Mapping[str, Value], dim: int) -> bool:
        if self.unshown and self.functions(given, values) in self.unshown:
            return False
        own = tuple((name, values[name]) for name in self.needs[given])
        return given in self.on_path or _allows(given, own, dim, (*self.laws.values(),))

    def functions(self, given: Hypothesis, values: Mapping[str, Value]) -> tuple[object, ...]:
        return given, *(values[name] for name, a in self.needs[given].items() if a.args)

    def _is_equated(self, name: str, order: Sequence[str]) -> bool:
        return any(name in names and names.keys() - {name, *order} for names in self.equations.values())

    def witnesses(self, values: dict[str, Value], dim: int, tries: int) -> Iterator[Witness]:
        model = Model(values, dim, self.laws)
        evaluated, needed = self._evaluated(values, dim)
        goals = [(goal, t) for goal, value in zip(self.goals, evaluated, strict=True) for t in value]
        conditions = [(h.relation.kind, t) for h in self.on_path for t in model.value(h.relation.term)]
        conditions += [(c.kind, c.term) for c in dict.fromkeys((*needed, *model.conditions))]
        free = sorted(
            {a for _, t in (*goals, *conditions) for a in t.free} - self.constants.keys(), key=lambda a: a.key
        )
        stages = {c.variable: min(c.stage, 6) for c in self.statement.constants}
        slow = any(a.op == LOG for a in self.statement.atoms)  # a logarithm would not pass a huge constant in sight
        pushed = {
            a: arb(
                30
                if a in self.exponents or (slow and large)
                else fmpq(_HUGE) ** ((2 + stages[a]) * (1 if large else -1))
            )
            for a, large in self.constants.items()
        }
        pushed[PATH.atoms[0]] = arb(_FAR)
        choices = [[(t, _ball(t, pushed)) for t in self._paths(a)] for a in free]
        for i, a in enumerate(free):
            alone = [(kind, t) for kind, t in conditions if t.free - self.constants.keys() == {a}]
            choices[i] = [
                c for c in choices[i] if not any(_fails(kind, _ball(t, pushed | {a: c[1]})) for kind, t in alone)
            ]

        def broken(picks: Sequence[int]) -> list[Relation]:
            at = pushed | {a: options[k][1] for a, options, k in zip(free, choices, picks, strict=True)}
            if any(_fails(kind, _ball(t, at)) for kind, t in conditions):
                return []
            return [goal for goal, t in goals if _fails(goal.kind, _ball(t, at))]

        sizes = [len(options) for options in choices]
        count = prod(sizes)
        for index in sorted(self.random.sample(range(count), min(count, tries))) if count < 2**60 else ():
            picks = [index // prod(sizes[:place]) % size for place, size in enumerate(sizes)]
            if broken(picks):
                picks = _simplest(picks, broken)
                path = {a.op: options[k][0] for a, options, k in zip(free, choices, picks, strict=True)}
                yield from (Witness(values, dim, path, goal, whole=self.whole) for goal in broken(picks))

    def _paths(self, a: Atom) -> list[Term]:
        if a.term in FINITE:
            return [term(value) for value, _ in FINITE[a.term]]
        found = [*_PATHS, *(e + step for e in self.candidates.ends(a) for step in (0, 1 / PATH, -1 / PATH))]
        # Far out, the replay could not compare a power with one whose exponent is a constant.
        far_first = self.constants and not self.constants.keys() & self.exponents
        found = sorted(dict.fromkeys(found), key=lambda t: (bool(t.free) and not far_first, bool(t)))
        return [t for t in found if not t.free or a.op[0] != "∙"]


def _first_witness(
    statement: Statement, standard: StandardForm, search: _Hunt, models: int, paths: int
) -> Witness | None:
    replays, draws = 0, Counter[object]()
    in_plane = models // 10 if search.on_a_line else 0  # a lost factor d does not show on a line
    for values, dim in chain(search.models(models), search.models(in_plane, in_plane=True)):
        key = (dim, *(values[name] for name in search.wanted))
        draws[key] += 1
        if draws[key] not in _FRESH_PATHS:
            continue
        with suppress(Undecided, tm.IllSorted):
            for guess in islice(search.witnesses(values, dim, paths), 2):
                try:
                    return replay(statement, _in_own_letters(guess, statement, standard.back))
                except Undecided as why:
                    replays += _UNMET if isinstance(why, Unmet) else 1
                    if isinstance(why, Unmet) and why.given and why.given.conditions:
                        unmet = standard.statement.hypotheses[statement.hypotheses.index(why.given)]
                        search.unshown.add(search.functions(unmet, values))
                        break
        if replays >= _REPLAYS:
            break
    return None


def hunt(statement: Statement, models: int = 60, paths: int = 60) -> Witness | None:
    """Guess at so many models, and so many paths in each, and return the first witness that passes the replay."""
    if not any(conclusion.is_arithmetic for conclusion in statement.conclusions):
        return None
    standard = standard_form(statement)
    with own_precision(_BITS):
        search = _Hunt(standard.statement, exponents_move=False)
        witness = _first_witness(statement, standard, search, models, paths)
        if witness or not search.held:
            return witness
        search = _Hunt(standard.statement, exponents_move=True)
        return _first_witness(statement, standard, search, models // 10, paths)
