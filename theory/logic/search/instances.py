"""At which values to use a hypothesis that holds for all x: the statement's variables that stand where its x does."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, product

from theory.logic import terms as tm
from theory.logic.renaming import is_named_by_author
from theory.logic.statements import Hypothesis, Relation, Statement
from theory.logic.terms import OMEGA, Atom, Term, name_of

Values = dict[Atom, Term]
_MOST = 6  # instances of one hypothesis at a time


def _places(relations: Sequence[Relation], ranges: Sequence[Relation]) -> Iterator[tuple[Atom, Hashable]]:
    """Each variable with the places in which it stands: in an argument, under an exponent, or in a range."""
    for a in dict.fromkeys(a for relation in relations for t in relation.args for a in tm.within(t)):
        if is_named_by_author(a):
            for position, arg in enumerate(a.args):
                yield from ((v, (name_of(a), len(a.args), position)) for v in arg.free if v.sort is arg.sort)
        elif a.op == tm.POWER and (base := a.args[0].atom) and not base.args and a.args[1].free:
            yield base, a.args[1]
    for relation in ranges:
        if relation.is_inequality and len(relation.free) == 2 and not any(a.args for a in relation.term.atoms):
            yield from ((v, relation.at({v: tm.symbol("#")})) for v in relation.free)


class Instances:
    def __init__(self, statement: Statement) -> None:
        self._hypotheses = statement.hypotheses
        bound = frozenset().union(*(h.every for h in statement.hypotheses))
        own = [a for a in statement.atoms if not a.args and a not in bound and a.term != OMEGA]
        in_goal = {a for relation in statement.conclusions for t in relation.args for a in tm.within(t)}
        # What varies comes first. A variable that only an integral or a kernel binds varies too.
        moving = [a for a in own if a in statement.varying or a not in statement.free]
        self._own = [*moving, *(a for a in own if a not in moving)]
        self._usual = [a for a in moving if a in in_goal]
        self._places: dict[tuple[int | None, Atom], set[Hashable]] = defaultdict(set)
        for variable, place in _places(statement.conclusions, ()):
            self._places[None, variable].add(place)
        for index, h in enumerate(statement.hypotheses):
            for variable, place in _places((h.relation, *h.conditions), h.conditions if h.every else (h.relation,)):
                self._places[index if variable in h.every else None, variable].add(place)
        self._partners = [{v: self._partners_of(i, v) for v in _variables(h)} for i, h in enumerate(self._hypotheses)]

    def _partners_of(self, index: int, variable: Atom) -> list[Atom]:
        """The statement's variables that share a place with it, or with another hypothesis's variable that does."""
        places = set(self._places.get((index, variable), ()))
        others = [theirs for (owner, _), theirs in self._places.items() if owner is not None]
        while linked := [theirs for theirs in others if theirs & places and not theirs <= places]:
            places = places.union(*linked)
        alike = [a for a in self._own if a.sort is variable.sort and places & self._places.get((None, a), set())]
        return alike or [a for a in self._usual if a.sort is variable.sort]

    def at_own_variables(self, index: int) -> list[Values]:
        """Two variables do not take one value, so "for all x and y" stays general in y if only x has a partner."""
        choices: list[Values] = [{}]
        for variable, partners in self._partners[index].items():
            choices = [
                values | {variable: value}
                for values in choices
                for value in [a.term for a in partners if a.term not in values.values()] or [variable.term]
            ][:_MOST]
        return choices

    def at_point(self, index: int, point: Term, sort: tm.Sort | None) -> list[Values]:
        """With the point for one variable of its sort, and partners for the others."""
        partners = self._partners[index]
        alike = [v for v in partners if v.sort is sort]
        if not point and len(alike) < 2:  # the origin is only for comparing with another point
            return []
        choices = []
        for taken in reversed(alike):
            options = [[point] if v is taken else [a.term for a in partners[v] or [v]] for v in partners]
            choices += [dict(zip(partners, values, strict=True)) for values in islice(product(*options), _MOST)]
        return choices


def _variables(given: Hypothesis) -> list[Atom]:
    return sorted(given.every - OMEGA.free, key=lambda v: v.key)
