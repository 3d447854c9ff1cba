"""A model gives each symbol a formula, and so turns any term into plain numbers, one for each component.

An operation keeps its own meaning. Where we cannot compute that exactly, the model raises `Undecided`.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import ceil, floor, prod

from theory.errors import Undecided
from theory.logic import operations
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER, IDENTITY, PI
from theory.logic.statements import Kind, Relation, less
from theory.logic.terms import ONE, ZERO, Atom, Sort, Term, name_of, norm, symbol, term

Value = tuple[Term, ...]  # missing components are 0
ARGUMENTS = tuple(symbol(f"∙{place}") for place in range(1, 7))  # of a function, by place. A vector is on a line.
POINT = ARGUMENTS[0]
# Independent sources of chance: two finite ones, and standard normal ones.
SKEWED, COIN, NORMAL, OTHER_NORMAL, _STATE = (symbol(f"∙{name}") for name in ("W", "S", "Z", "Z′", "Z″"))
FINITE = {
    SKEWED: ((-3, Fraction(1, 6)), (0, Fraction(1, 3)), (1, Fraction(1, 2))),
    COIN: ((-1, Fraction(1, 2)), (1, Fraction(1, 2))),
}
MOMENT, UNKNOWN = "E|Z|^", "∫?"  # the second is the mean of something nonnegative, under a law that we cannot solve for
CHANCES = frozenset(source.atoms[0] for source in (*FINITE, NORMAL, OTHER_NORMAL))
LOG, FLOOR, CEILING, SUM, PRODUCT = (tm.NAMED + word for word in ("log", "floor", "ceil", "sum", "prod"))
INDICATORS = {f"{tm.NAMED}indicator {kind}": kind for kind in (Kind.NONNEGATIVE, Kind.POSITIVE, Kind.ZERO)}
SIGNS = {Kind.NONNEGATIVE: (0, 1), Kind.POSITIVE: (1,), Kind.ZERO: (0,)}  # those at which each relation holds
_TIMES, _MATRIX_POWER, _TRANSPOSE = (tm.NAMED + word for word in ("times", "power", "transpose"))
_MAX_SUMMANDS = 40


def is_symbol(a: Atom) -> bool:
    return a.sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX) and not tm.is_operation(a) and a.op != "⟳"


class Model:
    def __init__(self, values: Mapping[str, Value], dim: int, laws: Mapping[Term, Relation]) -> None:
        """`laws` says what makes each law what it is. A variable without a value stays free."""
        self.values, self.dim, self.laws = values, dim, laws
        self.conditions: list[Relation] = []  # under which the laws and the logarithms that were used exist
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
        if any(arg.sort is Sort.OUTCOME and arg != tm.OMEGA for arg in a.args):
            raise Undecided("our models have one outcome at a time")
        if a.op in (MOMENT, UNKNOWN) or a.term == EULER:
            return (symbol(a.op, *map(self.number, a.args)) if a.op == MOMENT else a.term,)
        if (body := self.values.get(name_of(a))) is None:
            if a.args:
                raise Undecided(f"we have no model of {a.op}")
            return (a.term,) if a.sort is Sort.NUMBER else tuple(symbol(f"{a.op}{'₁₂'[i]}") for i in range(self.dim))
        if len(body) > (self.dim if a.sort is Sort.VECTOR else 1):
            raise Undecided("the value has too many components")
        if a.op.startswith("∙"):  # what it stands for is final, and is not looked up again
            return body
        for _ in range(len(a.op) - len(name_of(a))):
            body = tuple(_derivative(t, _differentiated(a)) if _formals(body) else ZERO for t in body)
        return self._at_arguments(a, body)

    def _at_arguments(self, a: Atom, body: Value) -> Value:
        """A symbol's formula, at the arguments that it has here and at the present outcome."""
        known = {name: value for name, value in self.values.items() if name.startswith("∙")}
        for formal, arg in zip(ARGUMENTS, a.args, strict=False):
            if formal not in _formals(body):
                continue
            if arg.sort is Sort.VECTOR and self.dim > 1:
                slope = _slope(body[0], formal)
                if body[1:] or not slope or a.sort is not Sort.VECTOR or a.op != name_of(a):
                    raise Undecided("our functions live on a line, unless they are multiples of their argument")
                return tuple(slope * t for t in self.value(arg))
            known[formal.atoms[0].op] = self.value(arg)
        return tuple(Model(known, 1, {}).number(t) if t.free else t for t in body)

    def _operation(self, a: Atom) -> Value:
        match a.op, a.args:
            case tm.MEAN, _:
                return self._mean(*tm.opened(a))
            case tm.POWER, (base, exponent):
                return self._power(base, self.number(exponent))
            case tm.NORM, (inside,):
                sizes = [c for c in self.value(inside) if c]
                return (tm.total(c * c for c in sizes) ** Fraction(1, 2) if sizes[1:] else _size(tm.total(sizes)),)
            case tm.DOT | tm.APPLY | tm.OUTER, (left, right):  # a matrix is 1 by 1
                return (tm.total(s * t for s, t in zip(self.value(left), self.value(right), strict=True)),)
            case tm.HINGE, (inside,):
                return (tm.hinge(self.number(inside)),)
            case tm.GROUP | tm.TRACE, (inside,):
                return self.value(inside)
            case "⟳", (_, start, steps, _):
                if self.number(steps):
                    raise Undecided("we know a chain only at its start")
                return self.value(start.atoms[0].args[1])
        return self._named(a)

    def _named(self, a: Atom) -> Value:
        """An operation of `operations`. Its matrices are 1 by 1, since no others have a value."""
        if a.term in (PI, IDENTITY):
            return (PI if a.term == PI else ONE,)
        if a.op in (SUM, PRODUCT) and len(a.args) == 3:
            return self._over_range(a)
        if a.op == _TIMES:
            return (tm.product(map(self.number, a.args)),)
        if a.op == _MATRIX_POWER and len(a.args) == 2:
            return self._power(a.args[0], self.number(a.args[1]))
        if a.op == _TRANSPOSE and a.sort is Sort.MATRIX and a.args[0].sort is Sort.MATRIX:
            return self.value(a.args[0])
        if a.op in INDICATORS:
            return (tm.product(_indicator(INDICATORS[a.op], t) for t in self.value(a.args[0])),)
        if a.op in (LOG, FLOOR, CEILING) and len(a.args) == 1 and a.args[0].sort in (Sort.NUMBER, None):
            inside = self.number(a.args[0])
            return (self._logarithm(inside) if a.op == LOG else _rounded(a.op, inside),)
        raise Undecided(f"we have no model of {a.op.removeprefix(tm.NAMED)}")

    def _logarithm(self, t: Term) -> Term:
        if t.number is None:
            self.conditions.append(less(0, t))
        elif t.number <= 0:
            raise Undecided("a logarithm is not real")
        return operations.log(t)

    def _over_range(self, a: Atom) -> Value:
        """A sum or a product, written out. One that ends just before it starts is empty."""
        index, body = a.args[0].atoms[0].args
        low, high = (self.number(end).number for end in a.args[1:])
        if low is None or high is None or low % 1 or high % 1 or not -1 <= high - low < _MAX_SUMMANDS:
            raise Undecided("we write out only short sums and products between integers")
        parts = [tm.substitute(body, {index.atoms[0]: term(k)}) for k in range(int(low), int(high) + 1)]
        if a.op == SUM:
            return self.value(tm.total(parts))
        if a.sort is Sort.VECTOR:
            raise Undecided("vectors have no product")
        return (tm.product(map(self.number, parts)),)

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
        outer = (t for a in body.free - variable.free for t in self.values.get(a.op, ()))
        if any(_STATE.free & t.free for t in outer):
            raise Undecided("we take no double integrals")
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


def _formals(body: Value) -> list[Term]:
    """The arguments on which a formula depends."""
    return [formal for formal in ARGUMENTS if any(formal.free & t.free for t in body)]


def _slope(t: Term, formal: Term) -> Term | None:
    """The number c, if the term is c times the argument."""
    slope = dict(t.items()).get(((formal.atoms[0], 1),), 0)
    return term(slope) if t == formal * slope else None


def _indicator(kind: Kind, t: Term) -> Term:
    if t.number is None:
        return operations.indicator(Relation(kind, (t,)))
    return term(int((t.number > 0) - (t.number < 0) in SIGNS[kind]))


def _rounded(op: str, t: Term) -> Term:
    if t.number is None:
        return symbol(op, t)
    return term(floor(t.number) if op == FLOOR else ceil(t.number))


def _size(t: Term) -> Term:
    """|t|, with the factors that all its terms share taken out."""
    if t.number is not None:
        return norm(t)
    first, *rest = (dict(monomial) for monomial, _ in t.items())
    shared = {a: min([n, *(other.get(a, 0) for other in rest)]) for a, n in first.items()}
    left = Term((tuple((a, n - shared.get(a, 0)) for a, n in m if n > shared.get(a, 0)), c) for m, c in t.items())
    return norm(left) * tm.product((a.term if a.op == tm.NORM else norm(a.term)) ** n for a, n in shared.items())


def _differentiated(a: Atom) -> Term:
    """The argument in which a derivative is taken: the only one, or else the only vector of a gradient."""
    places = [place for place, arg in enumerate(a.args) if arg.sort is not Sort.OUTCOME]
    if len(places) > 1 and a.sort is not Sort.NUMBER and all(a.args):
        places = [place for place in places if a.args[place].sort is Sort.VECTOR]
    if len(places) != 1 or places[0] >= len(ARGUMENTS):
        raise Undecided("we cannot tell in which argument the derivative is taken")
    return ARGUMENTS[places[0]]


def _derivative(t: Term, variable: Term) -> Term:
    found = ZERO
    for c, rest in tm.split(t, lambda a: bool(a.free & variable.free)):
        if rest.atoms not in ((), variable.atoms):
            raise Undecided("we differentiate polynomials only")
        n = sum(n for monomial, _ in rest.items() for _, n in monomial)
        found += c * n * variable ** max(n - 1, 0)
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
