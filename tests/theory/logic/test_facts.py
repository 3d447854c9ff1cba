"""Each fact that the checker trusts, and the normal form under them, on random numbers, laws and chains."""

from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from evaluation import Law, World, gaussian, heavy, independent, power, size

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.terms import CHANCE, OMEGA, ONE, ZERO, Sort, dot, mean, norm, symbol

NUMBERS = (0, 0, 0.25, 0.5, 1, 1, 1.5, 2, 2.5, 3, 7, 12, -0.5, -1, -2)
A, B, S, T = map(symbol, "abst")
X, Y, V, W = (symbol(name, sort=Sort.VECTOR) for name in "xyvw")
M, LAW = symbol("M", sort=Sort.MATRIX), symbol("π", sort=Sort.LAW)
XI, G = symbol("ξ", OMEGA, sort=Sort.VECTOR), symbol("g", OMEGA)
SLOW = ("invariance", "invariance_integrable", "stationary_moment", "trajectory_moment", "normal_square")
DRAWS = {}  # for each fact, what draws a world and its arguments


def draws(*tested):
    return lambda draw: DRAWS.update(dict.fromkeys(tested, draw))


def array(random, *shape):
    return np.array([random.choice((0.0, 1.0, random.gauss(0, 2))) for _ in range(np.prod(shape))]).reshape(shape)


def weights(random, count):
    found = np.array([random.uniform(0.1, 1) for _ in range(count)])
    return list(found / found.sum())


def plain(random, dim=None, probes=None, chance=None, **more):
    dim = dim or random.choice((1, 2, 3))
    meanings = {name: float(random.choice(NUMBERS)) for name in "abst"} | {name: array(random, dim) for name in "xyvw"}
    return World(
        meanings | {"ℙ": chance, "M": random.choice((array(random, dim, dim), np.eye(dim)))} | more, dim, probes or {}
    )


def number(random, variable):
    """The variable, or a numeral, which the normal form treats in its own way."""
    return variable if random.random() < 0.8 else tm.term(Fraction(random.choice(NUMBERS)))


def exact(random, *choices):
    return tm.term(Fraction(random.choice(choices)))


def of_numbers(*variables, flag=False):
    return lambda random: (plain(random), *(number(random, v) for v in variables), *[random.random() < 0.5] * flag)


def among(*choices):
    return lambda random: (plain(random), *random.choice(choices))


draws(facts.antisymmetry, facts.brackets, facts.hinge_above, facts.hinge_below, facts.absolute_value)(of_numbers(A))
draws(facts.below_absolute, facts.power_of_zero, facts.reciprocal)(of_numbers(A))
draws(facts.power_positive, facts.power_nonnegative, facts.bernoulli)(of_numbers(A, S))
draws(facts.power_monotone, facts.power_convex, facts.power_taylor)(of_numbers(A, B, S))
draws(facts.power_sum, facts.power_of_power)(of_numbers(A, S, T, flag=True))
draws(facts.power_of_product)(of_numbers(A, B, S, flag=True))
draws(facts.young)(of_numbers(A, B, S, T))
draws(facts.power_of_sum)(lambda random: of_numbers(*(S, A, B, T)[: random.randint(2, 4)])(random))
draws(facts.leibniz)(among((tm.hinge(A - 1) + A**S, A, B, T), (dot(X, V) * X, X, V, W), (norm(A * V), A, A, B)))
draws(facts.norm_nonnegative)(among((A - B,), (V - W,), (-M,)))
draws(facts.norm_squared)(among((A - B,), (V,), (A * V - W,), (ZERO,)))
draws(facts.norm_scaled)(among((A, B), (A - 1, V + W), (-ONE, V), (A, M)))
draws(facts.triangle)(among((A, B), (V, -W, X), (V, A * V), (M, tm.outer(V, W))))
draws(facts.cauchy_schwarz)(among((A, B), (V, W), (V, A * V), (V + W, V - X)))
draws(facts.operator_norm)(among((M, V), (tm.outer(V, W), W), (A * M - tm.outer(V, W), V + X)))
draws(facts.trace_bound)(among((M,), (tm.outer(V, W) - A * M,)))


@draws(facts.taylor, facts.taylor_point)
def _(random):
    """f = exp⟨c, ·⟩, whose τ has a closed form."""
    dim = random.choice((1, 2))
    c = array(random, dim) / 4

    def between(x, h):
        u = np.sum(c * h)
        return np.log(2 * (np.expm1(u) - u) / u**2) / u if abs(u) > 1e-3 else 1 / 3

    def f(x):
        return np.exp(np.sum(c * x))

    named = {"f": f, "∇f": lambda x: f(x) * c, "∇∇f": lambda x: f(x) * np.outer(c, c), "τ[f]": between}
    return plain(random, dim, **named), "f", random.choice((X, ZERO, X - V)), random.choice((V, -W))


def averaging(random):
    """A world with a finite or a heavy-tailed law, a random number under it, the law, and its variable."""
    points = [float(random.choice(NUMBERS)) for _ in range(3)]
    found = random.choice((heavy(float), Law(points, weights(random, 3))))
    world = plain(
        random, probes={Sort.OUTCOME: found.points, Sort.NUMBER: found.points}, π=found, g=float, chance=found
    )
    return world, *random.choice(((G, CHANCE, OMEGA), (T, LAW, T)))


def growing(random, z):
    return exact(random, 1, 1, 2, 0, -1) * norm(z) ** exact(random, 0, 0.5, 1, 1.5, 2, 3) + exact(random, 0, 0, 1, -1)


@draws(facts.mean_monotone, facts.mean_positive)
def _(random):
    world, z, *over = averaging(random)
    return world, growing(random, z), *over


@draws(facts.mean_of_zero)
def _(random):
    world, z, *over = averaging(random)
    return world, (norm(z) - z + exact(random, 0, 0, 1)) * random.choice((ONE, A, V)), *over


@draws(facts.integrable_norm)
def _(random):
    world, z, *over = averaging(random)
    return world, growing(random, z) * random.choice((ONE, V, M)), *over


@draws(facts.dominated)
def _(random):
    world, z, *over = averaging(random)
    return world, growing(random, z) * random.choice((ONE, V)), 3 * growing(random, z), *over


@draws(facts.integrable_sum)
def _(random):
    world, z, *over = averaging(random)
    first, second = growing(random, z), growing(random, z)
    return world, B + A * first - second + exact(random, 0, 0, 1) * z**2, *over, B, A, first, -ONE, second


@draws(facts.jensen)
def _(random):
    world, z, *over = averaging(random)
    return world, random.choice((z, z - A, z * V + W)), exact(random, 0.5, 1, 1.5, 2, 3), *over


def noisy(random):
    """ξ is a rotated standard normal vector, or else it is shifted, stretched or heavy-tailed."""
    dim = random.choice((1, 2))
    turn = np.linalg.qr(array(random, dim, dim))[0] * random.choice((1, 1, 1, 2))
    law, shift = random.choice((gaussian(dim), gaussian(dim), heavy(lambda z: (z,) * dim))), random.choice((0, 0, 1))
    return plain(random, dim, ξ=lambda outcome: turn @ outcome + shift, chance=law)


draws(facts.normal_mean)(lambda random: (noisy(random), random.choice((XI, -XI))))
draws(facts.normal_moments)(lambda random: (noisy(random), XI, exact(random, 0, 0.5, 2, 3)))
draws(facts.normal_square)(lambda random: (noisy(random), XI, random.choice((None, M, tm.outer(V, W) - M))))


def chain(random):
    """On three states, with fresh noise for two steps. π is its invariant law, or else any law."""
    states, chances = [np.array([z]) for z in (0.0, 1.0, random.choice((-2.0, 5.0)))], weights(random, 2)
    table = [[(i + 1) % 3 if random.random() < 0.3 else 0, random.randrange(3)] for i in range(3)]
    matrix = np.array([chances @ np.eye(3)[row] for row in table])
    limit = np.linalg.matrix_power((matrix + np.eye(3)) / 2, 4096)[0]
    limit = np.where(limit > 1e-12, limit, 0) if random.random() < 0.7 else weights(random, 3)
    index = {state[0]: i for i, state in enumerate(states)}
    named = {
        "chance": independent((0, 1), chances, 3),
        "π": Law(states, list(limit)),
        "F": lambda x, outcome: states[table[index[x[0]]][outcome[0]]],
        "ξ": lambda outcome: states[outcome[0]],
    }
    return plain(random, 1, {Sort.VECTOR: states}, **named), symbol("F", X, OMEGA, sort=Sort.VECTOR)


@draws(facts.invariance, facts.invariance_integrable)
def _(random):
    world, after = chain(random)
    if random.random() < 0.3:  # each state is a fresh draw from a heavy tail, or else stays where it is
        tail = heavy(lambda z: np.array([z]))
        named = {"π": random.choice((tail, tail, world.meanings["π"])), "chance": tail}
        world, after = plain(random, 1, ξ=np.array, **named), random.choice((XI, X))
    return world, growing(random, X), LAW, X, after


def drift(random, world, v, after):
    """Constants a and b, with b at or near the least that will do."""
    a = exact(random, 0.125, 0.5, 1, 1, 0, 2)
    gap = mean(tm.substitute(v, {X.atom: after})) - (1 - a) * v
    least = max(point.value(gap) for point in world.everywhere([X]))
    return a, tm.term(Fraction(least * random.choice((1, 1, 1.5, 0.25))))


@draws(facts.stationary_moment)
def _(random):
    (world, after), v = chain(random), growing(random, X)
    return world, v, X, after, *drift(random, world, v, after), LAW, random.random() < 0.2


@draws(facts.trajectory_moment)
def _(random):
    (world, after), v = chain(random), growing(random, X)
    return world, v, X, after, *drift(random, world, v, after), XI, exact(random, 0, 1, 2, 2.5), random.random() < 0.2


@draws(facts.krylov_bogoliubov)
def _(random):
    """A Gaussian AR(1) chain."""
    law, far = gaussian(1), [np.array([z]) for z in (0.0, 1.0, -30.0, 1e6)]
    world = plain(random, 1, {Sort.VECTOR: far, Sort.OUTCOME: law.points[:1]}, ξ=np.array, chance=law)
    after = exact(random, 0, 0.5, -0.5, 0.75, 1, -2) * X + XI
    return world, exact(random, 2, 2, 1, 0), X, after, exact(random, 0.125, 0.125, 0.5, 0), exact(random, 9, 30)


def jumpy(random):
    """f is a line, perhaps with a jump at 1."""
    jump, points = random.choice((0, 1)), (0.0, 1.0, 1 - 1e-6, -2.0)
    probes = {Sort.VECTOR: [np.array([p]) for p in points]}
    return plain(random, 1, probes, f=lambda x: x[0] + jump * (x[0] >= 1)), symbol("f", X)


@draws(facts.continuity)
def _(random):
    world, f = jumpy(random)
    parts = f * X, tm.hinge(f), norm(X) ** -1, (1 + norm(X)) ** -f, dot(f * X, V), tm.group(f + 3) ** 2, ZERO ** norm(X)
    return world, random.choice((*parts, tm.hinge(f) ** exact(random, 0.5, -0.5))), X


@draws(facts.lipschitz)
def _(random):
    world, f = jumpy(random)
    return world, random.choice((f, f * X)), X, Y, exact(random, 0.25, 1, 5), exact(random, 0, 1, 2)


def trial(fact, random):
    """Whether the side conditions hold, and whether the conclusion does."""
    world, *args = DRAWS[fact](random)
    instance = fact(*args, *[random.random() < 0.5] * (fact is facts.taylor_point))
    met = all(
        point.holds(condition)
        for condition in instance.conditions
        for point in world.everywhere([v for v in instance.every if v.free <= condition.free])
    )
    return met, bool(world.holds(instance.conclusion))


def test_no_fact_is_left_out_or_stands_elsewhere():
    assert DRAWS.keys() == facts.FACTS.keys()
    assert all(fact.__module__ == facts.__name__ and fact.__doc__ for fact in facts.FACTS)


@pytest.mark.parametrize("fact", facts.FACTS, ids=lambda fact: fact.__name__)
def test_conclusion_holds_when_the_side_conditions_do(fact):
    random, count = Random(0), 100 if fact.__name__ in SLOW else 300
    seen = Counter(trial(fact, random) for _ in range(count))
    assert not seen[True, False]
    assert seen[True, True] >= 15
    assert seen[False, False] or not seen[False, True], "these draws would not notice if the conditions were gone"


def operand(random, sort, depth):
    """A term, and its value at each of three outcomes, worked out without the normal form."""
    if not depth:
        name = f"z{random.random()}"
        shape = {Sort.NUMBER: (), Sort.VECTOR: (2,), Sort.MATRIX: (2, 2)}[sort]
        values = array(random, 3, *shape)
        if random.random() < 0.5:
            return symbol(name, OMEGA, sort=sort), values, {name: values.__getitem__}
        return symbol(name, sort=sort), values[[0, 0, 0]], {name: values[0]}
    sorts, build, compute = random.choice(_WAYS[sort] + _linear_ways(sort))
    terms, values, meanings = zip(*(operand(random, s, random.randrange(depth)) for s in sorts), strict=True)
    found = list(map(compute, *values)) if compute else [np.tensordot(_CHANCES, values[0], 1)] * 3
    return build(*terms), np.array(found), {name: value for part in meanings for name, value in part.items()}


def _linear_ways(sort):
    return [
        ((sort, sort), tm.Term.__sub__, np.subtract),
        ((Sort.NUMBER, sort), tm.Term.__mul__, np.multiply),
        *[((sort,), mean, None)] * 2,
    ]


_CHANCES = np.array([0.2, 0.3, 0.5])
_WAYS = {
    Sort.NUMBER: [
        *[((Sort.VECTOR, Sort.VECTOR), dot, np.dot)] * 2,
        ((Sort.VECTOR,), lambda v: dot(v, v), lambda v: v @ v),
        ((Sort.MATRIX,), tm.trace, np.trace),
        ((Sort.NUMBER,), tm.hinge, lambda t: max(t, 0)),
        ((Sort.NUMBER,), lambda t: (1 + t**2) ** -1, lambda t: power(1 + t * t, -1)),
        *(((sort,), norm, size) for sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX)),
    ],
    Sort.VECTOR: [((Sort.MATRIX, Sort.VECTOR), tm.apply, np.dot)] * 2,
    Sort.MATRIX: [((Sort.VECTOR, Sort.VECTOR), tm.outer, np.outer)] * 2,
}


def test_normal_form_keeps_the_value():
    random = Random(0)
    for _ in range(400):
        t, values, meanings = operand(random, random.choice(list(_WAYS)), 6)
        world = World(meanings | {"ℙ": Law([0, 1, 2], list(_CHANCES)), "ω": 1}, 2)
        assert np.allclose(world.value(t), values[1], atol=1e-6), t
