"""Which symbol plays which part, as told by the shape of a goal and of the hypotheses.

The docstrings call the state x, the step Δ, the step size η and the drift b. A statement may use any letters.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from theory.logic import terms as tm
from theory.logic.renaming import is_named_by_author
from theory.logic.search.monomials import powers
from theory.logic.search.prover import Prover
from theory.logic.terms import OMEGA, ONE, ZERO, Atom, Sort, Term, norm


@dataclass(frozen=True)
class Move:
    """From the state x to x + Δ."""

    state: Term
    step: Term

    @property
    def radius(self) -> Term:
        return norm(self.state)

    @property
    def drift(self) -> Term:
        """The part of the step that is not random."""
        return tm.total(part for part in self.step if not part.free & OMEGA.free)

    @property
    def denominator(self) -> Term:
        """The sums by which the drift is divided."""
        factors = (pair for part in self.drift for pair in powers(part).items())
        return tm.product(base**-s for base, s in factors if base.atoms and base.atoms[0].op == tm.GROUP)

    @property
    def step_size(self) -> Term:
        """The variable of which every summand has a positive power, or 1 if there is none."""
        summands = [powers(part) for part in self.step]
        for base in (base for summand in summands for base in summand if is_variable(base, Sort.NUMBER)):
            if all((summand.get(base, ZERO).number or 0) > 0 for summand in summands):
                return base
        return ONE

    @property
    def taming(self) -> Term:
        """The α of a denominator 1 + η^α·A, or 0 if there is none."""
        summands = (part for a in self.denominator.atoms if a.op == tm.GROUP for part in a.args[0])
        return next(filter(None, (powers(part).get(self.step_size) for part in summands)), ZERO)


@dataclass(frozen=True)
class Modulus:
    """A hypothesis ‖f(x) − f(y)‖ ≤ L(1 + ‖x‖^order + ‖y‖^order)‖x − y‖^holder."""

    order: Term
    holder: Term


def is_variable(t: Term, sort: Sort) -> bool:
    return t.atom is not None and not t.atom.args and t.sort is sort


def moves_to(point: Term) -> list[Move]:
    """The ways to write a point as a variable and a step."""
    return [Move(part, point - part) for part in point if is_variable(part, Sort.VECTOR) and len(point) > 1]


def moved_powers(t: Term) -> Iterator[tuple[Move, Term]]:
    """Each move and order q for which ‖x + Δ‖^q stands in the term."""
    factors = [pair for part in t for pair in powers(part).items()]
    for base, q in dict.fromkeys(factors):
        if base.atom and base.atom.op == tm.NORM:
            inside = base.atom.args[0]
            moves = [*moves_to(inside), *moves_to(-inside)]
            # In ‖x + u‖ either may be the state. An expansion about x has the weight ‖x‖^(q−2).
            about = [move for move in moves if (move.radius, q - 2) in factors]
            yield from ((move, q) for move in about or moves)


def kernel_move(kernel: Term) -> Move | None:
    """The move of a kernel x ↦ ω ↦ x + Δ. None for any other term."""
    if kernel.atom is None or kernel.atom.op != tm.BIND or kernel.atom.args[1].sort is not Sort.FUNCTION:
        return None
    state, random = kernel.atom.args
    return Move(state, random.atoms[0].args[1] - state) if state.sort is Sort.VECTOR else None


def fields_in(t: Term, state: Term) -> list[Atom]:
    """Its factors that are vector functions of the state."""
    return [a for a in t.atoms if a.sort is Sort.VECTOR and is_named_by_author(a) and state in a.args]


def modulus(prover: Prover, function: str) -> Modulus | None:
    """From a hypothesis that compares the function at any two points."""
    for given in prover.search.statement.hypotheses:
        points = [v.term for v in given.every if v.sort is Sort.VECTOR]
        if len(points) != 2 or not given.relation.is_inequality:
            continue
        uses = [a for a in tm.within(given.relation.term) if a.op == function]
        if all(any(point in a.args for a in uses) for point in points):
            factors = [pair for part in given.relation.term for pair in powers(part).items()]
            orders = (s for base, s in factors if base in map(norm, points))
            holders = (s for base, s in factors if base == norm(points[0] - points[1]))
            return Modulus(next(orders, ZERO), next(holders, ONE))
    return None


def growth_orders(prover: Prover, about: Term, radius: Term) -> list[Term]:
    """The fixed powers of the radius in the known inequalities that share an atom with the term."""
    known = (step.claim.term for step in prover.inequalities)
    summands = (part for t in known if {*t.atoms} & {*tm.within(about)} for part in t)
    orders = (powers(part).get(radius, ZERO) for part in summands)
    return list(dict.fromkeys(s for s in orders if s and not prover.search.varies(s)))
