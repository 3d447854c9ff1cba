"""A model gives each symbol a formula, and so turns any term into plain numbers, one for each component."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.statements import Kind, Relation, less
from theory.logic.terms import ONE, ZERO, Atom, Sort, Term, norm, symbol, term

Value = tuple[Term, ...]  # missing components are 0
POINT, INDEX = symbol("∙x"), symbol("∙i")  # a function's vector argument, on a line, and its first number
# Independent sources of chance: two finite ones, and standard normal ones.
SKEWED, COIN, NORMAL, OTHER_NORMAL, _STATE = (symbol(f"∙{name}") for name in ("W", "S", "Z", "Z′", "Z″"))
FINITE = {
    SKEWED: ((-3, Fraction(1, 6)), (0, Fraction(1, 3)), (1, Fraction(1, 2))),
    COIN: ((-1, Fraction(1, 2)), (1, Fraction(1, 2))),
}
MOMENT, UNKNOWN = "E|Z|^", "∫?"  # the second is the mean of something nonnegative, under a law that we cannot solve for
EULER = symbol("e", ZERO)  # a proof knows only bounds on it


def name_of(a: Atom) -> str:
    return a.op.lstrip("∇")


def is_symbol(a: Atom) -> bool:
    return a.sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX) and not tm.is_operation(a) and a.op != "⟳"


class Model:
    def __init__(self, values: Mapping[str, Value], dim: int, laws: Mapping[Term, Relation]) -> None:
        """`laws` says what makes each law what it is. A variable without a value stays free."""
        self.values, self.dim, self.laws = values, dim, laws
        self.conditions: list[Relation] = []  # under which the laws that were used exist
        self._atoms: dict[Atom, Value] = {}

    def given(self, values: Mapping[str, Value | None]) -> "Model":
        found = Model({k: v for k, v in {**self.values, **values}.items() if v is not None}, self.dim, self.laws)
        found.conditions = self.conditions
        return found

    def outcomes(self) -> Iterator[tuple[Fraction, "Model"]]:
        """Each joint value of the finite sources that the model uses."""
        used = [s for s in FINITE if any(s.free & t.free for value in self.values.values() for t in value)]
        for draws in product(*(FINITE[source] for source in used)):
            values = {source.atoms[0].op: (term(v),) for source, (v, _) in zip(used, draws, strict=True)}
            yield prod((p for _, p in draws), start=Fraction(1)), self.given(values) if used else self

    def number(self, t: Term) -> Term:
        return self.value(t)[0]

    def value(self, t: Term) -> Value:
        width = self.dim if t.sort is Sort.VECTOR else 1
        sums = [ZERO] * width
        for monomial, c in t.items():
            factors = [self._power(a.term, term(n)) if n > 1 else self._of(a) for a, n in monomial]
            sums = [s + tm.product(f[i if len(f) > 1 else 0] for f in factors) * c for i, s in enumerate(sums)]
        return tuple(sums)

    def _of(self, a: Atom) -> Value:
        if a not in self._atoms:
            if a.sort is Sort.MATRIX and self.dim > 1:
                raise Undecided("our matrices are 1 by 1")
            found = self._symbol(a) if is_symbol(a) else self._operation(a)
            self._atoms[a] = (*found, *[ZERO] * self.dim)[: self.dim if a.sort is Sort.VECTOR else 1]
        return self._atoms[a]

    def _symbol(self, a: Atom) -> Value:
        if a.term == DIMENSION:
            return (term(self.dim),)
        if a.op in (MOMENT, UNKNOWN) or a.term == EULER:
            return (symbol(a.op, *map(self.number, a.args)) if a.op == MOMENT else a.term,)
        if (body := self.values.get(name_of(a))) is None:
            if a.args or a.sort is Sort.MATRIX:
                raise Undecided(f"we have no model of {a.op}")
            return (a.term,) if a.sort is Sort.NUMBER else tuple(symbol(f"{a.op}{'₁₂'[i]}") for i in range(self.dim))
        for _ in range(a.op.count("∇")):
            body = tuple(map(_derivative, body))
        points = [arg for arg in a.args if arg.sort is Sort.VECTOR]
        if self.dim > 1 and a.sort is Sort.VECTOR and "∇" not in a.op and len(points) == 1 and _is_linear(body):
            return tuple(_derivative(body[0]) * t for t in self.value(points[0]))
        formals: dict[str, Value | None] = {}
        for formal, sort in ((POINT, Sort.VECTOR), (INDEX, Sort.NUMBER)):
            if a.args and any(formal.free & t.free for t in body):
                args = [arg for arg in a.args if arg.sort is sort] or [arg for arg in a.args if arg.sort is None]
                if not args or (sort is Sort.VECTOR and self.dim > 1):
                    raise Undecided("our functions live on a line")
                formals[formal.atoms[0].op] = self.value(args[0])
        if len(body) > (self.dim if a.sort is Sort.VECTOR else 1):
            raise Undecided("the value has too many components")
        if formals:  # what they stand for is final, and is not looked up again
            sources = {k: v for k, v in self.values.items() if k.startswith("∙")}
            return tuple(Model(sources | {k: v for k, v in formals.items() if v}, 1, {}).number(t) for t in body)
        return tuple(
            Model({k: v for k, v in self.values.items() if k.startswith("∙") and k != a.op}, 1, {}).number(t)
            if t.free and a.op[0] != "∙"
            else t
            for t in body
        )

    def _operation(self, a: Atom) -> Value:
        if a.op == tm.MEAN:
            return self._mean(*tm.opened(a))
        if a.op == tm.POWER:
            return self._power(a.args[0], self.number(a.args[1]))
        if a.op == "⟳":
            if self.number(a.args[2]):
                raise Undecided("we know a chain only at its start")
            return self.value(a.args[1].atoms[0].args[1])
        first, *rest = map(self.value, a.args)
        if a.op == tm.NORM:
            sizes = [c for c in first if c]
            return (tm.total(c * c for c in sizes) ** Fraction(1, 2) if sizes[1:] else _size(tm.total(sizes)),)
        if rest:
            return (tm.total(s * t for s, t in zip(first, rest[0], strict=True)),)
        return (tm.hinge(first[0]),) if a.op == tm.HINGE else first

    def _power(self, base: Term, s: Term) -> Value:
        n = s.number
        if base.atom and base.atom.op == tm.NORM and n is not None and n.denominator == 1 and n > 1:
            square = tm.total(c * c for c in self.value(base.atom.args[0]))
            return (square ** (n // 2) * (self.number(base) if n % 2 else ONE),)
        value = self.number(base)
        if not value and n is not None:
            if n < 0:
                raise Undecided("it divides by zero")
            return (term(int(n == 0)),)
        if len(value) == 1 and value.atoms and all(a.op == tm.NORM for a in value.atoms):
            ((monomial, c),) = value.items()
            return (term(c) ** s * tm.product(a.term ** (s * k) for a, k in monomial),) if c > 0 else (value**s,)
        return (value**s,)

    def _mean(self, body: Term, law: Term, variable: Term) -> Value:
        if law == tm.CHANCE:
            draws = [
                [_averaged(c * p, NORMAL, OTHER_NORMAL) for c in model.value(body)] for p, model in self.outcomes()
            ]
            return tuple(map(tm.total, zip(*draws, strict=True)))
        if (normal := self.normal_law(law)) is None:
            if not all(
                a.op == tm.NORM or (a.op == tm.POWER and a.args[0].atom and a.args[0].atoms[0].op == tm.NORM)
                for a in body.atoms
            ):
                raise Undecided("we cannot solve for that law")
            return (symbol(UNKNOWN, symbol(body.key + law.key, ZERO)),)
        centre, variance = normal
        inner = self.given({variable.atoms[0].op: (centre + variance ** Fraction(1, 2) * _STATE,)})
        return tuple(_averaged(c, _STATE) for c in inner.value(body))

    def affine_law(self, law: Term) -> list[Term] | None:
        """If the drift or the step is affine: its slope, its shift, and its weight on each source of chance.

        The law then exists and has all moments, on the condition that the slope draws the state in.
        """
        if law not in self.laws or self.dim > 1:
            raise Undecided("nothing says what that law is")
        x, body = self.laws[law].args[1].atoms[0].args
        body = body.atoms[0].args[1] if self.laws[law].kind is Kind.INVARIANT else body
        moved = self.given({x.atoms[0].op: (_STATE,)}).number(body)
        chance = frozenset().union(*(t.free for t in (_STATE, NORMAL, OTHER_NORMAL, *FINITE)))
        parts = dict.fromkeys((_STATE, ONE, NORMAL, OTHER_NORMAL, *FINITE), ZERO)
        for c, rest in tm.split(moved, lambda a: bool(a.free & chance)):
            if rest not in parts:
                return None
            parts[rest] += c
        slope = parts[_STATE]
        self.conditions.append(less(slope, 0) if self.laws[law].kind is Kind.GIBBS else less(slope * slope, 1))
        return [*parts.values()]

    def normal_law(self, law: Term) -> tuple[Term, Term] | None:
        """Its mean and variance, if it is affine and the noise is normal."""
        if not (parts := self.affine_law(law)) or any(parts[-len(FINITE) :]):
            return None
        slope, shift, *noise = parts
        if self.laws[law].kind is Kind.GIBBS:
            return -shift / slope, -1 / slope
        return shift / (1 - slope), tm.total(c * c for c in noise) / (1 - slope * slope)


def _is_linear(body: Value) -> bool:
    """A multiple of x is a function in any dimension."""
    return not body[1:] and [monomial for monomial, _ in body[0].items()] == [((POINT.atoms[0], 1),)]


def _size(t: Term) -> Term:
    """|t|, with the factors that all its terms share taken out."""
    if t.number is not None:
        return norm(t)
    first, *rest = (dict(monomial) for monomial, _ in t.items())
    shared = {a: min([n, *(other.get(a, 0) for other in rest)]) for a, n in first.items()}
    left = Term((tuple((a, n - shared.get(a, 0)) for a, n in m if n > shared.get(a, 0)), c) for m, c in t.items())
    return norm(left) * tm.product((a.term if a.op == tm.NORM else norm(a.term)) ** n for a, n in shared.items())


def _derivative(t: Term) -> Term:
    found = ZERO
    for c, rest in tm.split(t, lambda a: bool(a.free & POINT.free)):
        if rest.atoms not in ((), POINT.atoms):
            raise Undecided("we differentiate polynomials only")
        n = sum(n for monomial, _ in rest.items() for _, n in monomial)
        found += c * n * POINT ** max(n - 1, 0)
    return found


def _averaged(t: Term, *normals: Term) -> Term:
    for z in normals:
        parts = []
        for c, rest in tm.split(t, lambda a, z=z: bool(a.free & z.free)):  # type: ignore[misc]
            signed, order = 0, ZERO
            for a, n in (pair for monomial, _ in rest.items() for pair in monomial):
                base, s = a.args if a.op == tm.POWER else (a.term, ONE)
                if base not in (z, norm(z)) or (base == z and s != ONE) or s.free & z.free or (s.number or 0) < 0:
                    raise Undecided("we take normal means of powers only")
                signed, order = signed + n * (base == z), order + s * n
            k = order.number
            even = k is not None and k % 2 == 0
            parts.append(
                ZERO if signed % 2 else c * (prod(range(1, int(k or 0), 2)) if even else symbol(MOMENT, order))
            )
        t = tm.total(parts)
    return t
