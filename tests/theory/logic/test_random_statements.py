"""The judge against plain evaluation, on random statements: no theorem may fail, and every witness must be one."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import product
from random import Random

import mpmath
import numpy as np
from evaluation import Law, World

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.checker import Choose, Theorem
from theory.logic.judge import judge
from theory.logic.statements import Constant, Hypothesis, Statement, at_most, equal, integrable, less
from theory.logic.terms import OMEGA, ONE, Sort, dot, hinge, mean, norm, symbol
from theory.logic.witnesses.replay import Witness

A, B, S, C = map(symbol, "absC")
X, Y = (symbol(name, sort=Sort.VECTOR) for name in "xy")
G, HALF = symbol("g", OMEGA), Fraction(1, 2)
RANGES = ((0, None), (0, None), (0, 1), (0, 1), (1, None), (HALF, 2), (-1, 1), (None, 0), (None, None))
POINTS = (0, 1, -1, 0.5, 2, 1e-6, -1e-6, 1 - 1e-6, 1 + 1e-6, 0.1, 0.75, 1.5, 3, -0.4, -5, 40, 1e4, -1e4)


def expression(random, leaves, depth):
    """Real wherever its leaves are: no base is negative, and no denominator is 0."""
    if not depth:
        return random.choice(leaves)
    t, other = (expression(random, leaves, random.randrange(depth)) for _ in range(2))
    exponent = random.choice((HALF, 3 * HALF, 2, 3, S))
    ways = (t + other, t - other, t * other, 2 * t, t + 1, hinge(t - other), norm(t - other), norm(t) ** exponent)
    return random.choice((*ways, t / (1 + norm(other)), (1 + t * t) ** -exponent))


def near_truth(random, t, u):
    """The sides of an inequality that holds on some ranges, or that nearly does."""
    c = random.choice((1, 1, 2, HALF))
    return random.choice(
        (
            (t, u),
            (t, t + c * u),
            (t * u, c * (t * t + u * u) / 2),
            (norm(t + u), c * norm(t) + norm(u)),
            (hinge(t - u), c * hinge(t)),
            (t / (1 + norm(u)), c * t),
            (norm(t) ** S, c + norm(t) ** random.choice((1, 2, S + 1))),
            (norm(t), c + norm(t) + u),
        )
    )


def _range(random, t, low, high):
    sides = [(low, t)] * (low is not None) + [(t, high)] * (high is not None)
    return [random.choice((at_most, less))(*pair) for pair in sides]


def random_statement(random):
    vectors = [norm(X), norm(Y), dot(X, Y), norm(X + Y), norm(A * X - Y), A]
    leaves = random.choice(([A, B], [A, B, ONE], vectors, [G, G, A]))
    small, large = near_truth(random, *(expression(random, leaves, random.choice((0, 1, 1, 2))) for _ in range(2)))
    given = []
    if G in leaves:
        given = [Hypothesis(r, OMEGA.free) for r in _range(random, G, *random.choice(RANGES))]
        given += [Hypothesis(integrable(t)) for t in (G, small, large)]
        small, large = mean(small), mean(large)
    constants = (Constant(C.atom),) * (random.random() < 0.35)
    large = C * random.choice((large, 1 + norm(large))) if constants else large
    claim = random.choice((at_most,) * 6 + (less, less) + (equal,) * (not constants))(small, large)
    for t, ranges in ((A, RANGES), (B, RANGES), (S, RANGES[:6]), (norm(X), RANGES[2:5] + RANGES[-1:] * 3)):
        given += map(Hypothesis, _range(random, t, *random.choice(ranges))) if t.free <= claim.free else ()
    varying = frozenset(
        a for a in sorted(claim.free - C.free, key=repr) if random.random() < (0.3 if a.term == S else 0.9)
    )
    return Statement(tuple(given), (claim,), constants, varying)


def meets(world, statement, *, doubt):
    return all(
        point.holds(h.relation, doubt=doubt)
        for h in statement.hypotheses
        for point in world.everywhere([v.term for v in h.every])
    )


def with_constants(world, theorem):
    """The least that meets the proof's demands. The world has no value yet for what varies."""
    demands = {constant.variable: [] for constant in theorem.statement.constants}
    for rule in (step.rule for step in theorem.steps if isinstance(step.rule, Choose)):
        demands.setdefault(rule.constant, []).extend([rule] * (rule.exponent is not None))
    needs = {a: {v for rule in rules for v in rule.exponent.free | rule.factor.free} for a, rules in demands.items()}
    for a in (a for a in TopologicalSorter(needs).static_order() if a in demands):
        pairs = [(world.value(rule.exponent), world.value(rule.factor)) for rule in demands[a]]
        bounds = [(e < 0, factor ** (-1 / e)) for e, factor in pairs if e and factor > 0] or [(True, 1.0)]
        world = world.at(a.term, (max if bounds[0][0] else min)(bound for _, bound in bounds))
    return world


def sampled(random, statement):
    """A world, whose variables are each drawn until they are in their own ranges."""
    dim, outcomes = random.choice((1, 2, 3)), [0, 1, 2]
    chance = Law(outcomes, random.choice(([0.2, 0.3, 0.5], [0.001, 0.009, 0.99])))
    world = World({"ℙ": chance}, dim, {Sort.OUTCOME: outcomes})

    def numbers(t, count):
        own = [
            h.relation for h in statement.hypotheses if h.relation.is_inequality and h.relation.term.atoms == t.atoms
        ]
        inside = [
            p
            for p in POINTS
            if all(World({t.atom.op: (lambda _, p=p: p) if t.atom.args else p, "ω": 0}).holds(r) for r in own)
        ]
        return [float(random.choice([p for p in inside if t != S or p < 4])) for _ in range(count)]

    meanings = {t.atom.op: numbers(t, 1)[0] for t in (A, B, S)} | {"g": numbers(G, 3).__getitem__}
    meanings |= {
        name: np.array([random.choice((0.0, 1.0, random.choice(POINTS))) for _ in range(dim)]) for name in "xy"
    }
    return replace(world, meanings=world.meanings | meanings)


def outcomes_of(theorem, random, count):
    """Whether the conclusion holds, at each sampled point that meets the hypotheses."""
    statement = theorem.statement
    for _ in range(count):
        world = sampled(random, statement)
        varying = {a.op: world.meanings[a.op] for a in statement.varying}
        if meets(world, statement, doubt=False):
            fixed = replace(world, meanings={k: v for k, v in world.meanings.items() if k not in varying})
            try:
                with np.errstate(over="raise", under="ignore", invalid="raise"):
                    fixed = with_constants(fixed, theorem)
                    world = replace(fixed, meanings=fixed.meanings | varying)
                    yield all(world.holds(claim, doubt=True) for claim in statement.conclusions)
            except ArithmeticError:  # beyond the range of floats
                continue


def at_witness(witness, s):
    """In many digits, since a path may be s⁶⁰."""
    number = mpmath.mpf
    bare = World({"∙s": number(s)}, witness.dim, number=number, tolerance=number(10) ** -1200)
    path = {name: bare.value(t) for name, t in witness.path.items()}
    skewed = zip((-3, 0, 1), (number(1) / 6, number(1) / 3, number(1) / 2), strict=True)
    draws = [({"∙W": number(w), "∙S": number(coin)}, p / 2) for (w, p), coin in product(skewed, (-1, 1))]
    chance = Law(*map(list, zip(*draws, strict=True)))

    def components(name, outcome):
        known = replace(bare, meanings=bare.meanings | outcome)
        found = [known.value(t) for t in witness.values.get(name, ())] or [
            path.get(name, path.get(name + mark, number(0))) for mark in "₁₂"
        ]
        return [*found, number(0)][: witness.dim]

    meanings = {name: components(name, {})[0] for name in "abs"} | {"g": lambda outcome: components("g", outcome)[0]}
    meanings |= {name: np.array(components(name, {}), dtype=object) for name in "xy"}
    return replace(bare, meanings=meanings | {"ℙ": chance}, probes={Sort.OUTCOME: chance.points})


def is_counterexample(witness, statement):
    """Far along its path, whatever the constant is."""
    with mpmath.workdps(1500):
        worlds = [at_witness(witness, 10**k) for k in (60, 12, 3)]
        return witness.broken in statement.conclusions and all(
            any(meets(w, statement, doubt=False) and not w.at(C, mpmath.mpf(c)).holds(witness.broken) for w in worlds)
            for c in ((1e-6, 1, 1e6) if statement.constants else (1,))
        )


def verdict(seed):
    """On the statement of this seed, with what the judge returned."""
    random = Random(seed)
    statement = random_statement(random)
    try:
        found = judge(statement)
    except Undecided:
        return "undetermined", None
    if isinstance(found, Theorem):
        return "proved" if all(outcomes_of(found, random, 40)) else "wrong", found
    return "refuted" if is_counterexample(found, statement) else "wrong", found


def test_no_verdict_is_wrong_and_most_statements_get_one():
    verdicts = {seed: verdict(seed)[0] for seed in range(60)}
    assert not [seed for seed, found in verdicts.items() if found == "wrong"]
    counts = Counter(verdicts.values())
    assert counts["proved"] >= 20 and counts["refuted"] >= 15 and counts["undetermined"] <= 12


def test_comparison_notices_a_false_theorem():
    claim = at_most(A * norm(X), C * (1 + norm(X)))
    true = Statement((Hypothesis(at_most(0, A)),), (claim,), (Constant(C.atom),), X.free)
    theorem, false = judge(true), replace(true, conclusions=(at_most(A * norm(X) ** 2, C * (1 + norm(X))),))
    assert list(outcomes_of(theorem, Random(0), 40)) == [True] * 40
    assert not all(outcomes_of(replace(theorem, statement=false), Random(0), 40))


def test_comparison_notices_a_false_witness():
    claim = at_most(A * A, A)
    statement = Statement((Hypothesis(less(0, A)),), (claim,))
    found = [is_counterexample(Witness({"a": (tm.term(a),)}, 1, {}, claim), statement) for a in (2, 1, -1)]
    assert found == [True, False, False]
