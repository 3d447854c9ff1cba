"""`refuted` means that `replay` returned: the witness meets every hypothesis, and breaks a conclusion.

A witness is a model and a path s → ∞. Along the path a conclusion must fail whatever the constants are. Signs along
the path are exact leading terms, and a hypothesis about all x is proved for the model, through the checker.
A hypothesis that we cannot verify counts as unmet.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.operations import EULER, PI
from theory.logic.printing import show
from theory.logic.search.prover import prove
from theory.logic.statements import Hypothesis, Kind, Relation, Statement, at_most, equal
from theory.logic.terms import Atom, Sort, Term, name_of, symbol
from theory.logic.witnesses import models
from theory.logic.witnesses.models import MOMENT, NORMAL, OTHER_NORMAL, SIGNS, UNKNOWN, Model, Value
from theory.model.asymptotics import eventual_sign

PATH = symbol("∙s")
_S = sp.Symbol("s", positive=True)
_BUDGET = 20_000
NORMAL_NUMBER = tm.NAMED + "normal"
_SMOOTH = {  # every polynomial is so
    f"{tm.NAMED}{how}differentiable" for how in ("", "continuously ", "twice ", "twice continuously ", "infinitely ")
}


@dataclass(frozen=True)
class Witness:
    values: Mapping[str, Value]
    dim: int
    path: Mapping[str, Term]  # for each component of what varies, and for the outcome
    broken: Relation
    letters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # for each function's arguments, in print
    whole: bool = False  # whether s runs through the integers only

    def __str__(self) -> str:
        def text(name: str, value: Value) -> str:
            letters = zip(models.ARGUMENTS, self.letters.get(name, "xyztuv"), strict=False)
            lettered = {formal.atoms[0]: symbol(letter) for formal, letter in letters}
            shown = [show(tm.substitute(t, lettered)) for t in value]
            return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"

        def indexed(name: str) -> str:
            return name + self.letters.get(name, "x")[0] if name.endswith("_") else name

        used = {a.op for value in self.values.values() for t in value for a in t.free}
        path = {name.rstrip("₁") if self.dim == 1 else name: (t,) for name, t in self.path.items()}
        parts = [
            f"{indexed(name)} = {text(name, value)}"
            for name, value in {**self.values, **path}.items()
            if text(name, value) != f"∙{name}"
        ]
        sources = {"∙W": "W is −3, 0 or 1 with probability 1/6, 1/3 or 1/2", "∙S": "S is ±1 with equal probability"}
        sources |= {"∙Z": "Z is standard normal", "∙Z′": "Z′ is standard normal"}
        moves = any(t.free for t in self.path.values())
        where = "".join(f"; {about}" for name, about in sources.items() if name in used)
        limit = ", for all large integers s" if self.whole else ", for all large s"
        return (", ".join(parts) + limit * moves + where).replace("∙", "") or "any values"


class Unmet(Undecided):
    def __init__(self, given: Hypothesis | None = None) -> None:
        super().__init__("we cannot show that it meets the hypotheses")
        self.given = given


def laws_of(statement: Statement) -> dict[Term, Relation]:
    given = (h.relation for h in statement.hypotheses)
    return {relation.term: relation for relation in given if relation.kind in (Kind.INVARIANT, Kind.GIBBS)}


def _rounded(op: str, value: sp.Expr) -> sp.Expr:
    rounded = sp.floor(value) if op == models.FLOOR else sp.ceiling(value)
    if not rounded.is_Integer:
        raise Undecided("we round only fixed numbers")
    return rounded


def _by_sign(op: str, value: sp.Expr) -> sp.Expr:
    """An operation of one number, on the branch that holds for all large s."""
    sign = eventual_sign(value, _S)
    if op == tm.NORM:
        return value * sign
    if op == tm.HINGE:
        return value * max(sign, 0)
    if op in models.INDICATORS:
        return sp.Integer(int(sign in SIGNS[models.INDICATORS[op]]))
    if op == models.LOG and sign > 0:
        return sp.log(value)
    raise Undecided(f"{op.removeprefix(tm.NAMED)} has no value there")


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
        if a.op in (models.FLOOR, models.CEILING):
            return _rounded(a.op, args[0])
        return _by_sign(a.op, args[0])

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


def _everywhere(function: Term, model: Model) -> tuple[list[Term], frozenset[Atom]]:
    """The components of a function at each finite outcome, and the variables that they are functions of."""
    variable, body = function.atoms[0].args
    moving = NORMAL.free | OTHER_NORMAL.free
    if variable != tm.OMEGA:
        model = model.given({variable.atoms[0].op: None})
        moving = moving.union(*(t.free for t in model.value(variable)))
    return [t for _, outcome in model.outcomes() for t in outcome.value(body)], moving


def is_standard_normal(relation: Relation, model: Model) -> bool:
    body = relation.term.atoms[0].args[1]
    return model.value(body) == (NORMAL, OTHER_NORMAL)[: model.dim]


def has_named_property(relation: Relation, model: Model) -> bool:
    """We can verify two kinds: that a polynomial is smooth, and that m + cZ is normal."""
    said = relation.term.atoms[0]
    if not said.args or said.args[0].sort is not Sort.FUNCTION or said.args[0].atoms[0].op != tm.BIND:
        return False
    if said.op in _SMOOTH and len(said.args) == 1:
        values, moving = _everywhere(said.args[0], model)
        return not any(a.args and a.free & moving for t in values for a in t.atoms)
    variable, body = said.args[0].atoms[0].args
    if said.op == NORMAL_NUMBER and len(said.args) == 3 and variable == tm.OMEGA and body.sort is Sort.NUMBER:
        if any(arg.sort not in (Sort.NUMBER, None) for arg in said.args[1:]):
            return False
        centre, variance = map(model.number, said.args[1:])
        noise = model.number(body) - centre
        is_multiple = len(noise) == 1 and noise.atoms == NORMAL.atoms and not centre.free & models.CHANCES
        return is_multiple and bool(variance.number) and noise * noise == variance * NORMAL**2
    return False


class _Replay:
    def __init__(self, statement: Statement, witness: Witness) -> None:
        self.statement, self.witness = statement, witness
        self.model = Model(witness.values, witness.dim, laws_of(statement))
        signs = {Kind.POSITIVE: {"positive": True}, Kind.NONNEGATIVE: {"nonnegative": True}}
        self.symbols = {
            c.variable: sp.Dummy(**signs.get(c.sign or Kind.ZERO, {"real": True})) for c in statement.constants
        }
        self.symbols |= {PATH.atoms[0]: _S, EULER.atoms[0]: sp.E, PI.atoms[0]: sp.pi}
        self.along = Model({name: (t,) for name, t in witness.path.items()}, 1, {})

    def sign(self, t: Term) -> int:
        return eventual_sign(_expression(self.along.number(t), self.symbols), _S)

    def is_true(self, relation: Relation) -> bool:
        if relation.kind is Kind.INTEGER:  # at every integer s, which is enough of them
            value = self.along.number(relation.term)
            return {*value.atoms} <= PATH.free and all(c.denominator == 1 for _, c in value.items())
        return self.sign(relation.term) in SIGNS[relation.kind]

    def meets(self, given: Hypothesis) -> bool:
        general = self.model.given(dict.fromkeys(a.op for a in given.every))
        if not given.relation.is_arithmetic and given.relation.kind is not Kind.INTEGER:
            return self.has_property(given.relation, general, given.every)
        bound = {a for v in given.every - tm.OMEGA.free for t in general.value(v.term) for a in t.free}
        bound |= NORMAL.free | OTHER_NORMAL.free if given.every & tm.OMEGA.free else set()
        for _, model in general.outcomes() if given.every & tm.OMEGA.free else [(1, general)]:
            # Without its other conditions, such as that k is an integer, the hypothesis only asks for more.
            arithmetic = (c for c in given.conditions if c.is_arithmetic)
            conditions = [Relation(c.kind, (t,)) for c in arithmetic for t in model.value(c.term)]
            model = model.given(_pinned(tuple(conditions)))
            for claim in (Relation(given.relation.kind, (t,)) for t in model.value(given.relation.term)):
                if not claim.free & bound:
                    if not self.is_true(claim):
                        return False
                elif claim.kind is Kind.INTEGER or not _is_proved(
                    Relation(claim.kind, (_factored(claim.term),)), (*conditions, *self.ranges(claim.free - bound))
                ):
                    return False
        return True

    def ranges(self, variables: frozenset[Atom]) -> Iterator[Relation]:
        """What the path makes true of the variables that a hypothesis does not bind."""
        for a in sorted(variables, key=lambda a: a.key):
            found = (Relation(Kind.POSITIVE, (a.term,)), at_most(a.term, 1))
            yield from (relation for relation in found if a.op in self.witness.path and self.is_true(relation))

    def has_property(self, relation: Relation, model: Model, every: frozenset[Atom]) -> bool:
        """For a hypothesis that is not about the value of a number."""
        match relation.kind:
            case Kind.INVARIANT | Kind.GIBBS:
                # A kernel that we cannot solve has an invariant law, or else the statement that it has one is false.
                exists = Relation(Kind.HAS_INVARIANT_LAW, relation.args[1:]) in self.statement.conclusions
                return model.laws[relation.term] == relation and (bool(model.affine_law(relation.term)) or exists)
            case Kind.NORMAL:
                return is_standard_normal(relation, model)
            case Kind.INTEGRABLE:
                has_moments = relation.term == tm.CHANCE or bool(model.affine_law(relation.term))
                return has_moments and self.is_tame(relation.args[1], model, every)
            case Kind.CONTINUOUS:
                return self.is_tame(relation.term, model, every)
            case Kind.PROPERTY:
                return has_named_property(relation, model)
        return False

    def is_tame(self, function: Term, model: Model, every: frozenset[Atom]) -> bool:
        """Whether it is built from polynomials without dividing. It is then continuous, and has all normal moments."""
        values, moving = _everywhere(function, model)
        bound = moving | {a for v in every - tm.OMEGA.free for t in model.value(v.term) for a in t.free}

        def is_harmless(a: Atom) -> bool:
            if a.op != tm.POWER:
                return not a.args or a.op in (tm.NORM, tm.HINGE)
            base, exponent = a.args
            ranges = (*self.ranges(a.free - bound),)
            if exponent.free & moving:
                return False
            grows = _is_proved(at_most(0, exponent), ranges) if exponent.free & bound else self.sign(exponent) >= 0
            return _is_proved(at_most(0 if grows else 1, base), ranges)

        return all(is_harmless(a) for t in values for a in tm.within(t) if a.free & moving)

    def breaks(self) -> bool:
        broken = self.witness.broken
        for t in self.model.value(broken.term):
            unknown = [(c, rest) for c, rest in tm.split(t, lambda a: a.op == UNKNOWN) if rest != tm.ONE]
            if broken.is_inequality and all(self.sign(c) <= 0 for c, _ in unknown):  # they could only make it worse
                t -= tm.total(c * rest for c, rest in unknown)
            if not self.is_true(Relation(broken.kind, (t,))):
                return True
        return False


def _require_model(statement: Statement, witness: Witness) -> None:
    """Each symbol's formula may depend only on its own arguments, and each name must mean one thing."""
    symbols = [a for a in statement.atoms if models.is_symbol(a)]
    for a in symbols:
        allowed = PATH.free.union(*(formal.free for formal in models.ARGUMENTS[: len(a.args)]))
        allowed |= models.CHANCES if tm.OMEGA in a.args else frozenset()
        if any(t.free - allowed for t in witness.values.get(name_of(a), ())):
            raise Undecided(f"the formula for {a.op} depends on more than its arguments")
    outcomes = {source.atoms[0].op: [tm.term(value) for value, _ in law] for source, law in models.FINITE.items()}
    if any(t.free - PATH.free or t not in outcomes.get(name, [t]) for name, t in witness.path.items()):
        raise Undecided("that is no path")
    components = {a.op + mark for a in symbols if a.sort is not Sort.NUMBER for mark in "₁₂"}
    other_e = any(a.op.lstrip("∇") == "e" and len(a.args) == 1 and a.term != EULER for a in symbols)
    if any(a.op in components for a in symbols) or (other_e and EULER.atom in symbols):
        raise Undecided("a name has two meanings")


def _require_constants_free(statement: Statement, witness: Witness) -> None:
    """A witness must work whatever the constants are, and they may depend on all that does not vary."""
    chosen, varying = {c.variable.op for c in statement.constants}, {a.op for a in statement.varying}
    if chosen & {*witness.values, *witness.path}:
        raise Undecided("a witness may not choose the statement's constants")
    if any(c.variable.sort is not Sort.NUMBER or c.variable.args for c in statement.constants):
        raise Undecided("we rule out only constants that are numbers")
    fixed = [t for value in witness.values.values() for t in value]
    fixed += [t for name, t in witness.path.items() if name not in varying and name.rstrip("₁₂") not in varying]
    if chosen and any(PATH.free & t.free for t in fixed):
        raise Undecided("what the constants may depend on must stay fixed")


def replay(statement: Statement, witness: Witness) -> Witness:
    """Return the witness if it is a counterexample, and else raise `Undecided`."""
    if witness.broken not in statement.conclusions or not witness.broken.is_arithmetic:
        raise Undecided("it must break an equation or an inequality among the conclusions")
    _require_constants_free(statement, witness)
    _require_model(statement, witness)
    run = _Replay(statement, witness)
    if not run.breaks():
        raise Undecided("the conclusion holds there")
    unmet = next((given for given in statement.hypotheses if not run.meets(given)), None)
    if unmet or not all(map(run.is_true, dict.fromkeys(run.model.conditions))):
        raise Unmet(unmet)
    return witness
