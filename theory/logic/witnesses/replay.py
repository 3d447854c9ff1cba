"""`refuted` means that `replay` returned: the witness meets every hypothesis, and breaks a conclusion.

A witness is a model and a path s → ∞. Along the path a conclusion must fail whatever the constants are. Signs along
the path are exact leading terms, and a hypothesis about all x is proved for the model, through the checker.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.printing import show
from theory.logic.search.prover import prove
from theory.logic.statements import Hypothesis, Kind, Relation, Statement, at_most, equal
from theory.logic.terms import Atom, Term, symbol
from theory.logic.witnesses import models
from theory.logic.witnesses.models import MOMENT, NORMAL, OTHER_NORMAL, UNKNOWN, Model, Value
from theory.model.asymptotics import eventual_sign

PATH = symbol("∙s")
_S = sp.Symbol("s", positive=True)
_BUDGET = 20_000


@dataclass(frozen=True)
class Witness:
    values: Mapping[str, Value]
    dim: int
    path: Mapping[str, Term]  # for each component of what varies, and for the outcome
    broken: Relation

    def __str__(self) -> str:
        def text(value: Value) -> str:
            return show(value[0]) if not value[1:] else f"({', '.join(map(show, value))})"

        used = {a.op for value in self.values.values() for t in value for a in t.free}
        path = {name.rstrip("₁") if self.dim == 1 else name: (t,) for name, t in self.path.items()}
        parts = [
            f"{name} = {text(value).replace('∙i', name.rpartition('_')[2])}"  # A_η is a function of η
            for name, value in {**self.values, **path}.items()
            if text(value) != f"∙{name}"
        ]
        sources = {"∙W": "W is −3, 0 or 1 with probability 1/6, 1/3 or 1/2", "∙S": "S is ±1 with equal probability"}
        sources |= {"∙Z": "Z is standard normal", "∙Z′": "Z′ is standard normal"}
        moves = any(t.free for t in self.path.values())
        where = "".join(f"; {about}" for name, about in sources.items() if name in used)
        return (", ".join(parts) + ", for all large s" * moves + where).replace("∙", "") or "any values"


class Unmet(Undecided):
    def __init__(self, given: Hypothesis | None = None) -> None:
        super().__init__("we cannot show that it meets the hypotheses")
        self.given = given


def laws_of(statement: Statement) -> dict[Term, Relation]:
    given = (h.relation for h in statement.hypotheses)
    return {relation.term: relation for relation in given if relation.kind in (Kind.INVARIANT, Kind.GIBBS)}


def _expression(t: Term, symbols: Mapping[Atom, sp.Expr]) -> sp.Expr:
    def of(a: Atom) -> sp.Expr:
        if a in symbols:
            return symbols[a]
        if not a.args or a.op == UNKNOWN:
            raise Undecided(f"{a.op} has no value")
        args = [_expression(arg, symbols) for arg in a.args]
        if a.op == tm.POWER:
            if not args[1].is_integer and eventual_sign(args[0], _S) < 0:
                raise Undecided("a power is not real")
            return sp.exp(args[1] * sp.log(args[0])) if args[1].has(_S) else sp.Pow(*args, evaluate=args[1].is_number)
        if a.op == MOMENT:
            return 2 ** (args[0] / 2) * sp.gamma((args[0] + 1) / 2) / sp.sqrt(sp.pi)
        sign = eventual_sign(args[0], _S)
        return args[0] * (sign if a.op == tm.NORM else max(sign, 0))

    values = {a: of(a) for a in t.atoms}
    if any(value.has(sp.zoo, sp.nan) for value in values.values()):
        raise Undecided("it divides by zero")
    return sp.Add(
        *(sp.Rational(c.numerator, c.denominator) * sp.Mul(*(values[a] ** n for a, n in m)) for m, c in t.items())
    )


def _factored(t: Term) -> Term:
    """With |pq| as |p||q|, which the search would not see."""

    def image(a: Atom) -> Term:
        if a.op != tm.NORM or len(a.args[0]) < 2:
            return a.term
        inside, symbols = a.args[0], {b: sp.Dummy() for b in a.args[0].atoms}
        scale, parts = sp.factor_list(_expression(inside, symbols), *symbols.values())
        found = tm.term(abs(Fraction(scale.p, scale.q)))
        for part, n in parts:
            summands = sp.Poly(part, *symbols.values()).terms()
            found *= (
                tm.norm(
                    tm.total(
                        tm.product(b.term**k for b, k in zip(symbols, ks, strict=True)) * Fraction(c.p, c.q)
                        for ks, c in summands
                    )
                )
                ** n
            )
        return found

    return tm.mapped(t, image)


@lru_cache(maxsize=512)
def _is_proved(claim: Relation, conditions: tuple[Relation, ...]) -> bool:
    try:
        return bool(prove(Statement(tuple(map(Hypothesis, conditions)), (claim,), (), claim.free), budget=_BUDGET))
    except Undecided:
        return False


def _pinned(conditions: tuple[Relation, ...]) -> dict[str, Value]:
    """The variables to which the conditions leave one value, as 2 ≤ j ≤ 2 does."""
    ends = {tm.term(side * c) for r in conditions for monomial, c in r.term.items() if not monomial for side in (1, -1)}
    variables = {a for relation in conditions for a in relation.free if a.sort is tm.Sort.NUMBER}
    return {a.op: (end,) for a in variables for end in ends if _is_proved(equal(a.term, end), conditions)}


class _Replay:
    def __init__(self, statement: Statement, witness: Witness) -> None:
        self.statement, self.witness = statement, witness
        self.model = Model(witness.values, witness.dim, laws_of(statement))
        signs = {Kind.POSITIVE: {"positive": True}, Kind.NONNEGATIVE: {"nonnegative": True}}
        self.symbols = {
            c.variable: sp.Dummy(**signs.get(c.sign or Kind.ZERO, {"real": True})) for c in statement.constants
        }
        self.symbols |= {PATH.atoms[0]: _S, models.EULER.atoms[0]: sp.E}
        self.along = Model({name: (t,) for name, t in witness.path.items()}, 1, {})

    def sign(self, t: Term) -> int:
        return eventual_sign(_expression(self.along.number(t), self.symbols), _S)

    def is_true(self, relation: Relation) -> bool:
        return self.sign(relation.term) in {Kind.ZERO: (0,), Kind.POSITIVE: (1,)}.get(relation.kind, (0, 1))

    def meets(self, given: Hypothesis) -> bool:
        general = self.model.given(dict.fromkeys(a.op for a in given.every))
        if given.relation.kind not in (Kind.ZERO, Kind.POSITIVE, Kind.NONNEGATIVE):
            return self.has_property(given.relation, general)
        bound = {a for v in given.every - tm.OMEGA.free for t in general.value(v.term) for a in t.free}
        bound |= NORMAL.free | OTHER_NORMAL.free if given.every & tm.OMEGA.free else set()
        for _, model in general.outcomes() if given.every & tm.OMEGA.free else [(1, general)]:
            conditions = [Relation(c.kind, (t,)) for c in given.conditions for t in model.value(c.term)]
            model = model.given(_pinned(tuple(conditions)))
            for claim in (Relation(given.relation.kind, (t,)) for t in model.value(given.relation.term)):
                if not claim.free & bound:
                    if not self.is_true(claim):
                        return False
                elif not _is_proved(
                    Relation(claim.kind, (_factored(claim.term),)), (*conditions, *self.ranges(claim.free - bound))
                ):
                    return False
        return True

    def ranges(self, variables: frozenset[Atom]) -> Iterator[Relation]:
        """What the path makes true of the variables that a hypothesis does not bind."""
        for a in sorted(variables, key=lambda a: a.key):
            found = (Relation(Kind.POSITIVE, (a.term,)), at_most(a.term, 1))
            yield from (relation for relation in found if a.op in self.witness.path and self.is_true(relation))

    def has_property(self, relation: Relation, model: Model) -> bool:
        if relation.kind in (Kind.INVARIANT, Kind.GIBBS):
            # A kernel that we cannot solve has an invariant law, or else the statement that it has one is false.
            exists = Relation(Kind.HAS_INVARIANT_LAW, relation.args[1:]) in self.statement.conclusions
            return model.laws[relation.term] == relation and (bool(model.affine_law(relation.term)) or exists)
        variable, body = relation.args[-1].atoms[0].args
        if relation.kind is Kind.NORMAL:
            return model.value(body) == (NORMAL, OTHER_NORMAL)[: model.dim]
        if relation.kind is Kind.INTEGRABLE and relation.term != tm.CHANCE and not model.affine_law(relation.term):
            return False
        inner = model if variable == tm.OMEGA else model.given({variable.atoms[0].op: (models.POINT,)})
        moving = models.POINT.free | NORMAL.free | OTHER_NORMAL.free
        atoms = (a for _, outcome in inner.outcomes() for t in outcome.value(body) for a in tm.within(t))
        # What is built from polynomials without dividing is continuous, and has all normal moments.
        return relation.kind in (Kind.INTEGRABLE, Kind.CONTINUOUS) and all(
            not a.args[1].free & moving
            and (self.sign(a.args[1]) >= 0 or _is_proved(at_most(1, a.args[0]), (*self.ranges(a.free - moving),)))
            for a in atoms
            if a.op == tm.POWER and a.free & moving
        )

    def breaks(self) -> bool:
        broken = self.witness.broken
        for t in self.model.value(broken.term):
            unknown = [(c, rest) for c, rest in tm.split(t, lambda a: a.op == UNKNOWN) if rest != tm.ONE]
            if broken.is_inequality and all(self.sign(c) <= 0 for c, _ in unknown):  # they could only make it worse
                t -= tm.total(c * rest for c, rest in unknown)
            if not self.is_true(Relation(broken.kind, (t,))):
                return True
        return False


def replay(statement: Statement, witness: Witness) -> Witness:
    """Raises `Undecided` unless it is a counterexample."""
    run, varying = _Replay(statement, witness), {a.op for a in statement.varying}
    chosen = {c.variable.op for c in statement.constants}
    if chosen & {*witness.values, *witness.path} or witness.broken not in statement.conclusions:
        raise Undecided("a witness may not choose the statement's constants")
    fixed = [t for value in witness.values.values() for t in value]
    fixed += [t for name, t in witness.path.items() if name.rstrip("₁₂") not in varying]
    if any(a.op[0] != "∙" or a.term == PATH for t in fixed for a in t.free) and chosen:
        raise Undecided("what the constants may depend on must stay fixed")
    if not run.breaks():
        raise Undecided("the conclusion holds there")
    unmet = next((given for given in statement.hypotheses if not run.meets(given)), None)
    if unmet or not all(map(run.is_true, dict.fromkeys(run.model.conditions))):
        raise Unmet(unmet)
    return witness
