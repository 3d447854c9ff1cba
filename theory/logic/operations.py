"""Operations beyond those of the normal form: logarithms, sums, suprema, indicators and products of matrices.

Each is an atom whose op begins with a backslash. The checker knows nothing of one unless a fact speaks of it, so that
a proof holds whatever it means. A model may never give one another meaning.
"""

from theory.logic import terms as tm
from theory.logic.statements import Kind, Relation
from theory.logic.terms import NAMED, OMEGA, ONE, ZERO, Atom, Sort, Term, bind, scalar, symbol


def named(word: str, *args: Term, sort: Sort = Sort.NUMBER) -> Term:
    """The operation of that name, such as named("floor", t)."""
    return symbol(NAMED + word, *args, sort=sort)


EULER = symbol("e", ZERO)  # a proof knows only bounds on it
PI = named("pi", ZERO)
INFINITY = named("infinity", ZERO)  # only as a limit, or an end of a sum or an integral
IDENTITY = named("identity", ZERO, sort=Sort.MATRIX)


def exp(t: Term) -> Term:
    return EULER ** scalar(t)


def log(t: Term) -> Term:
    return ZERO if t == ONE else ONE if t == EULER else named("log", scalar(t))


def maximum(s: Term, t: Term) -> Term:
    return s + tm.hinge(t - s)


def minimum(s: Term, t: Term) -> Term:
    return s - tm.hinge(s - t)


def indicator(relation: Relation) -> Term:
    """1 where the relation holds, and else 0."""
    return named(f"indicator {relation.kind}", *relation.args)


def over_range(word: str, variable: Term, body: Term, low: Term, high: Term) -> Term:
    """A "sum" or "prod" over the integers from low to high, or an "int" between them."""
    return named(word, bind(variable, body), scalar(low), scalar(high), sort=body.sort or Sort.NUMBER)


def over_set(word: str, variable: Term, body: Term, member: Term) -> Term:
    """A "sup", "inf", "max", "min", "argmax" or "argmin" over the values at which the indicator `member` is 1."""
    sort = variable.sort if word.startswith("arg") else Sort.NUMBER
    return named(word, bind(variable, scalar(body)), bind(variable, member), sort=sort or Sort.NUMBER)


def conditional_mean(t: Term, *known: Term) -> Term:
    """The mean of t given the random variables or σ-fields `known`. It is random itself."""
    given = (bind(OMEGA, part) for part in known)
    return named("conditional", bind(OMEGA, t), *given, OMEGA, sort=t.sort or Sort.NUMBER)


def has_property(word: str, *args: Term) -> Relation:
    """A relation that is known only by its name, such as "independent"."""
    return Relation(Kind.PROPERTY, (named(word, *args),))


def _matrix_factors(a: Atom) -> tuple[Term, ...]:
    return () if a.term == IDENTITY else a.args if a.op == NAMED + "times" else (a.term,)


def _matrices(t: Term) -> list[tuple[Term, Atom]]:
    """Each summand of a matrix, as a number and an atom."""
    return [(c, rest.atoms[0]) for c, rest in tm.split(tm.having(Sort.MATRIX, t), lambda a: a.sort is Sort.MATRIX)]


def matrix_product(s: Term, t: Term) -> Term:
    """It is linear in each factor, and associative."""

    def of_atoms(a: Atom, b: Atom) -> Term:
        factors = (*_matrix_factors(a), *_matrix_factors(b))
        if len(factors) < 2:
            return factors[0] if factors else IDENTITY
        return named("times", *factors, sort=Sort.MATRIX)

    return tm.total(c * d * of_atoms(a, b) for c, a in _matrices(s) for d, b in _matrices(t))


def matrix_power(matrix: Term, exponent: Term) -> Term:
    n = exponent.number
    if n is not None and n.denominator == 1 and 0 <= n <= 8:
        power = IDENTITY
        for _ in range(int(n)):
            power = matrix_product(power, matrix)
        return power
    return named("power", matrix, scalar(exponent), sort=Sort.MATRIX)


def transpose(matrix: Term) -> Term:
    return tm.total(
        c * (IDENTITY if a.term == IDENTITY else named("transpose", a.term, sort=Sort.MATRIX))
        for c, a in _matrices(matrix)
    )


def apply(matrix: Term, vector: Term) -> Term:
    """A matrix times a vector, with a product of matrices applied one factor at a time."""
    images = []
    for c, a in _matrices(matrix):
        image = vector
        for factor in reversed(_matrix_factors(a)):
            image = tm.apply(factor, image)
        images.append(c * image)
    return tm.total(images)
