"""Terms in normal form: polynomials with rational coefficients, in atoms that arithmetic cannot look into.

The normal form uses only laws with no side condition: those of a commutative ring, and the linearity of inner
products, traces and means. A power whose exponent is not a natural number is an atom, of which only `facts` knows
anything; so is 1/t. A mean is extended linearly to integrands that have none, and only `facts` makes it monotone.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from fractions import Fraction
from functools import cache, lru_cache, reduce
from operator import mul

from theory.errors import Undecided
from theory.logic.lazy import lazy

MAX_MONOMIALS, MAX_POWER = 4000, 64
POWER, NORM, DOT, APPLY, OUTER, TRACE, HINGE, GROUP, MEAN, BIND = "^ ‖‖ · @ ⊗ tr() ₊ () E[] ↦".split()  # noqa: SIM905
NAMED = "\\"  # begins the op of each operation of `operations`


class Sort(StrEnum):
    NUMBER = "number"
    VECTOR = "vector"
    MATRIX = "matrix"
    OUTCOME = "outcome"  # a random variable is a function of one
    LAW = "law"
    FUNCTION = "function"
    SET = "set"


class IllSorted(ValueError):
    pass


class Atom:
    """A variable if it has no arguments. `atom` makes each one once, so equal atoms are the same object."""

    def __init__(self, op: str, args: tuple["Term", ...], sort: Sort) -> None:
        self.op, self.args, self.sort = op, tuple(Term(sorted(a.items(), key=_order)) for a in args), sort
        self.key = f"{op}:{sort[0]}({','.join(arg.key for arg in self.args)})"
        free = frozenset().union(*(arg.free for arg in args)) if args else frozenset({self})
        self.free: frozenset[Atom] = free - args[0].free if op == BIND else free
        self.term = Term([(((self, 1),), 1)])
        self.within: tuple[Atom, ...] = (*dict.fromkeys([a for arg in self.args for a in within(arg)]), self)

    def __repr__(self) -> str:
        return self.key


Monomial = tuple[tuple[Atom, int], ...]
Number = int | Fraction


def _order(item: tuple[Monomial, Number]) -> list[tuple[str, int]]:
    return [(a.key, n) for a, n in item[0]]


@cache
def _times(first: Monomial, second: Monomial) -> Monomial:
    powers = dict(first)
    for a, n in second:
        powers[a] = powers.get(a, 0) + n
    return tuple(sorted(powers.items(), key=lambda item: item[0].key))


@cache
def _sorts(monomial: Monomial) -> tuple[Sort, ...]:
    return tuple(a.sort for a, n in monomial if a.sort is not Sort.NUMBER for _ in range(n))


class Term:
    def __init__(self, items: Iterable[tuple[Monomial, Number]] = ()) -> None:
        sums: dict[Monomial, Number] = {}
        for monomial, c in items:
            sums[monomial] = sums[monomial] + c if monomial in sums else c
        self._sums = sums if all(sums.values()) else {monomial: c for monomial, c in sums.items() if c}

    def items(self) -> Iterable[tuple[Monomial, Number]]:
        return self._sums.items()

    def __len__(self) -> int:
        return len(self._sums)

    def __iter__(self) -> Iterator["Term"]:
        return (_of({m: c}) for m, c in self._sums.items())

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Term) and self._sums == other._sums)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return self.key

    def __add__(self, other: "Term | Number") -> "Term":
        first, second = self._sums, (other := term(other))._sums
        return Term([*first.items(), *second.items()]) if first and second else self if first else other

    def __mul__(self, other: "Term | Number") -> "Term":
        first, second = self._sums, (other := term(other))._sums
        if len(first) * len(second) > MAX_MONOMIALS:
            raise Undecided(f"a formula expands to more than the limit of {MAX_MONOMIALS} terms")
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if len(first) < 2 or len(second) < 2:  # then no two summands meet
            return _of({_times(m, n): c * d for m, c in first.items() for n, d in second.items()})
        return Term([(_times(m, n), c * d) for m, c in first.items() for n, d in second.items()])

    def __neg__(self) -> "Term":
        return _of({m: -c for m, c in self._sums.items()})

    def __sub__(self, other: "Term | Number") -> "Term":
        return self + -other

    def __rsub__(self, other: Number) -> "Term":
        return -self + other

    def __truediv__(self, other: "Term | Number") -> "Term":
        return self * term(other) ** -1

    def __rtruediv__(self, other: Number) -> "Term":
        return self**-1 * other

    def __pow__(self, exponent: "Term | Number") -> "Term":
        exponent = term(exponent)
        base, n = scalar(self).number, scalar(exponent).number
        if n == 1 and not base:
            return self
        if n is not None and n.denominator == 1 and -MAX_POWER <= n <= MAX_POWER:
            if base and max(abs(base.numerator), base.denominator).bit_length() <= 4096:
                return self if base in (1, -1) and n % 2 else term(Fraction(base) ** int(n))
            if n >= 0 and not base:
                return product([self] * int(n))
        return ONE if base == 1 else atom(POWER, (self, exponent), Sort.NUMBER).term

    __radd__, __rmul__ = __add__, __mul__

    @lazy
    def _hash(self) -> int:
        return hash(frozenset(self._sums.items()))

    @lazy
    def key(self) -> str:
        return "+".join(f"{c}" + "".join(f"*{a.key}^{n}" for a, n in m) for m, c in sorted(self.items(), key=_order))

    @property
    def number(self) -> Number | None:
        return None if len(self._sums) > 1 else self._sums.get(()) if self._sums else 0

    @lazy
    def atoms(self) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(a for monomial in self._sums for a, _ in monomial))

    @property
    def atom(self) -> Atom | None:
        """The atom that the term is, if it is one."""
        return self.atoms[0] if len(self.atoms) == 1 and self == self.atoms[0].term else None

    @lazy
    def free(self) -> frozenset[Atom]:
        return frozenset().union(*(a.free for a in self.atoms))

    @lazy
    def sort(self) -> Sort | None:
        """None for 0, which has every sort."""
        found = {*map(_sorts, self._sums)}
        if not found:
            return None
        if len(sorts := found.pop()) > 1 or found:
            raise IllSorted("it combines numbers, vectors and matrices in a way that has no meaning")
        return sorts[0] if sorts else Sort.NUMBER


def _of(sums: dict[Monomial, Number]) -> Term:
    """No coefficient may be 0."""
    found = Term.__new__(Term)
    found._sums = sums
    return found


@cache
def _integer(n: int) -> Term:
    return Term([((), n)])


def term(value: Term | Number) -> Term:
    if isinstance(value, Term):
        return value
    return _integer(value.numerator) if value.denominator == 1 else Term([((), value)])


ZERO, ONE = term(0), term(1)


def total(terms: Iterable[Term]) -> Term:
    return Term([item for t in terms for item in t._sums.items()])


def product(terms: Iterable[Term]) -> Term:
    return reduce(mul, terms, ONE)


def within(t: Term) -> Iterable[Atom]:
    """Its atoms at every depth, inner ones first."""
    return dict.fromkeys([inner for a in t.atoms for inner in a.within])


@cache
def atom(op: str, args: tuple[Term, ...], sort: Sort) -> Atom:
    return Atom(op, args, sort)


def symbol(name: str, *args: Term, sort: Sort = Sort.NUMBER) -> Term:
    """A variable, or the value of a function. The gradient of f is the function ∇f, and its Hessian is ∇∇f."""
    return atom(name, args, sort).term


def name_of(a: Atom) -> str:
    """A derivative has the name of its function."""
    return a.op.lstrip("∇")


OMEGA, CHANCE = symbol("ω", sort=Sort.OUTCOME), symbol("ℙ", ZERO, sort=Sort.LAW)


def having(sort: Sort, t: Term) -> Term:
    if t.sort not in (sort, None):
        raise IllSorted(f"a {t.sort} stands where a {sort} must")
    return t


def scalar(t: Term) -> Term:
    return having(Sort.NUMBER, t)


def split(t: Term, inside: Callable[[Atom], bool]) -> Iterator[tuple[Term, Term]]:
    """Each summand as two factors. The second has the atoms that `inside` picks."""
    for monomial, c in t.items():
        picked = tuple(pair for pair in monomial if inside(pair[0]))
        yield Term([(tuple(pair for pair in monomial if pair not in picked), c)]), Term([(picked, 1)])


def bind(variable: Term, body: Term) -> Term:
    if variable.atom is None or variable.atom.args:
        raise IllSorted("only a variable can be bound")
    return symbol(BIND, variable, body, sort=Sort.FUNCTION)


def mean(t: Term, law: Term = CHANCE, variable: Term = OMEGA) -> Term:
    """The integral over a variable that has this probability law."""
    if having(Sort.LAW, law).atom is None or (law == CHANCE) != (variable == OMEGA) or law.free & variable.free:
        raise IllSorted("this is no law of that variable")
    parts = split(t, lambda a: bool(a.free & variable.free))
    return total(
        c if m == ONE else c * symbol(MEAN, law, bind(variable, m), sort=m.sort or Sort.NUMBER) for c, m in parts
    )


def opened(a: Atom) -> tuple[Term, Term, Term]:
    """The integrand, law and variable of a mean."""
    variable, body = a.args[1].atoms[0].args
    return body, a.args[0], variable


def _linear(on_atom: Callable[[Atom], Term], t: Term, sort: Sort, beside: Term = ZERO) -> Term:
    """Extend a map by linearity. It passes under a mean, unless that would capture a variable of `beside`."""

    def image(a: Atom) -> Term:
        if a.op == MEAN and not opened(a)[2].free & beside.free:
            return mean(_linear(on_atom, opened(a)[0], sort, beside), *opened(a)[1:])
        return on_atom(a)

    return total(c * image(rest.atoms[0]) for c, rest in split(having(sort, t), lambda a: a.sort is sort))


def _bilinear(on_atoms: Callable[[Atom, Atom], Term], s: Term, t: Term, first: Sort = Sort.VECTOR) -> Term:
    return _linear(lambda a: _linear(lambda b: on_atoms(a, b), t, Sort.VECTOR, a.term), s, first, t)


def dot(s: Term, t: Term) -> Term:
    def on_atoms(a: Atom, b: Atom) -> Term:
        return norm(a.term) ** 2 if a is b else symbol(DOT, *sorted((a.term, b.term), key=lambda v: v.key))

    return scalar(s) * scalar(t) if Sort.NUMBER in (s.sort, t.sort) else _bilinear(on_atoms, s, t)


def outer(s: Term, t: Term) -> Term:
    return _bilinear(lambda a, b: symbol(OUTER, a.term, b.term, sort=Sort.MATRIX), s, t)


def apply(matrix: Term, vector: Term) -> Term:
    def on_atoms(a: Atom, b: Atom) -> Term:
        return a.args[0] * dot(a.args[1], b.term) if a.op == OUTER else symbol(APPLY, a.term, b.term, sort=Sort.VECTOR)

    return _bilinear(on_atoms, matrix, vector, Sort.MATRIX)


def trace(matrix: Term) -> Term:
    return _linear(lambda a: dot(*a.args) if a.op == OUTER else symbol(TRACE, a.term), matrix, Sort.MATRIX)


@lru_cache(maxsize=20_000)
def norm(t: Term) -> Term:
    """The absolute value, the Euclidean norm or the operator norm."""
    if t.sort not in (None, Sort.NUMBER, Sort.VECTOR, Sort.MATRIX):
        raise IllSorted(f"a {t.sort} has no norm")
    return (
        term(max(t.number, -t.number))
        if t.number is not None
        else symbol(NORM, min(t, -t, key=lambda s: s.key[0] == "-"))
    )


def hinge(t: Term) -> Term:
    """max(t, 0)."""
    return symbol(HINGE, t) if scalar(t).number is None else term(max(t.number or 0, 0))


def group(t: Term) -> Term:
    """A number in brackets that are not multiplied out."""
    return symbol(GROUP, scalar(t))


_BUILDERS: Mapping[str, Callable[..., Term]] = {
    POWER: Term.__pow__,
    NORM: norm,
    DOT: dot,
    APPLY: apply,
    OUTER: outer,
    TRACE: trace,
    HINGE: hinge,
    GROUP: group,
    BIND: bind,
    MEAN: lambda law, function: mean(function.atom.args[1], law, function.atom.args[0]),
}


def is_operation(a: Atom) -> bool:
    """Whether its meaning is fixed, as that of a norm or a logarithm is, and not left to a model."""
    return a.op in _BUILDERS or a.op.startswith(NAMED)


def rebuilt(a: Atom, args: Iterable[Term]) -> Term:
    """The same operation on other arguments."""
    return _BUILDERS[a.op](*args) if a.op in _BUILDERS else symbol(a.op, *args, sort=a.sort)


def mapped(t: Term, image: Callable[[Atom], Term]) -> Term:
    images = {a: image(a) for a in t.atoms}
    return total(product(images[a] for a, n in monomial for _ in range(n)) * c for monomial, c in t.items())


def substitute(t: Term, values: Mapping[Atom, Term]) -> Term:
    """Put terms for free variables. It refuses to capture one."""

    if any(variable.args for variable in values):
        raise IllSorted("only a variable can be replaced")

    def image(a: Atom) -> Term:
        used = {variable: value for variable, value in values.items() if variable in a.free}
        if not a.args or not used:
            return having(a.sort, used.get(a, a.term))
        if a.op == BIND and any(a.args[0].free & value.free for value in used.values()):
            raise IllSorted("a variable would be captured")
        return rebuilt(a, [substitute(arg, used) for arg in a.args])

    return mapped(t, image) if t.free & values.keys() else t
