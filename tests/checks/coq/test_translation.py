"""Coq accepts what the checker accepts, and rejects what it should have."""

import pytest

from checks.coq.algebra import Library
from checks.coq.facts import PROVED
from checks.coq.syntax import comment
from checks.coq.theorem import translate
from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Apply, Choose, Given, Specialise, Step, Theorem, check, in_order
from theory.logic.search.prover import prove
from theory.logic.statements import Constant, Hypothesis, Statement, at_most, integrable, less
from theory.logic.terms import CHANCE, OMEGA, ONE, ZERO, Sort, mean, norm, symbol

a, b, s, t, C = map(symbol, "abstC")
u, v, x = (symbol(name, sort=Sort.VECTOR) for name in "uvx")
M, N = (symbol(name, sort=Sort.MATRIX) for name in "MN")
g, xi, law = symbol("g", OMEGA), symbol("ξ", OMEGA, sort=Sort.VECTOR), symbol("π", ZERO, sort=Sort.LAW)
two = tm.term(2)

INSTANCES = [
    (facts.antisymmetry, a - b),
    (facts.leibniz, norm(x) * x + tm.apply(M, x), x, u, v - 2 * mean(xi)),
    (facts.leibniz, tm.hinge(t) + t**s + norm(t), t, a, -two),
    (facts.brackets, a - b),
    (facts.hinge_above, a - b),
    (facts.hinge_below, -two),
    (facts.norm_nonnegative, M - N),
    (facts.norm_squared, u - a * mean(xi)),
    (facts.norm_squared, b - a),
    *((facts.norm_scaled, -a, w) for w in (b, u - v, M)),
    *((facts.triangle, *parts) for parts in [(a, -b, two), (u, ZERO, -u), (M, -N), (u,)]),
    (facts.absolute_value, -a),
    (facts.below_absolute, ZERO),
    *((facts.cauchy_schwarz, *pair) for pair in [(u + v, u), (a, b)]),
    (facts.operator_norm, M - N, u + mean(xi)),
    (facts.trace_bound, M - 2 * N),
    (facts.power_positive, two, -two),
    (facts.power_nonnegative, ZERO, two),
    (facts.power_of_zero, s),
    *((facts.reciprocal, base) for base in (a - b, -two / 3)),
    *((facts.power_sum, a, s, 2 - s, positive) for positive in (True, False)),
    *((facts.power_of_power, a + b, two, ONE / 2, positive) for positive in (True, False)),
    *((facts.power_of_product, a, ONE, s, positive) for positive in (True, False)),
    (facts.power_monotone, ONE, a, s),
    *((facts.power_of_sum, s, *parts) for parts in [(a,), (a, b, ONE)]),
    (facts.young, a, b, ONE, t),
    (facts.power_convex, a, b, s),
    (facts.bernoulli, a, s),
    (facts.power_taylor, a, b, two),
    *((facts.mean_of_zero, f, CHANCE, OMEGA) for f in (a * g - 1, g * u - xi, a)),
    (facts.integrable_sum, xi, CHANCE, OMEGA, ZERO, u, g, a, g * xi),
    (facts.integrable_sum, g, CHANCE, OMEGA, a),
    (facts.mean_monotone, norm(x) - mean(g * norm(x)), law, x),
    *((facts.dominated, f, bound, CHANCE, OMEGA) for f, bound in [(xi, g), (g, ONE), (u, g)]),
    *((facts.integrable_norm, f, CHANCE, OMEGA) for f in (-xi, g, a)),
    *((facts.jensen, f, p, CHANCE, OMEGA) for f, p in [(xi - u, ONE), (-g, s), (a, two)]),
    (facts.normal_square, xi, M + N),
]


def by_fact(fact, *args):
    found = fact(*args)
    every = frozenset(w.atom for w in found.every)
    hypotheses = tuple(Hypothesis(c, every & c.free) for c in found.conditions)
    premises = tuple(Step(c, Given(k, {})) for k, c in enumerate(found.conditions))
    return check(Statement(hypotheses, (found.conclusion,)), [Step(found.conclusion, Apply(fact, args), premises)])


def forged(statement, step):
    return Theorem(statement, tuple(in_order([step])), (step,), ())


def test_facts_at_awkward_values(coq):
    assert {fact.__name__ for fact, *_ in INSTANCES} >= PROVED
    assert coq(*(by_fact(*instance) for instance in INSTANCES)) == ""


def test_a_fact_that_the_prelude_lacks_is_a_general_hypothesis():
    text, assumed = translate(by_fact(facts.bernoulli, norm(u), ONE / 2), "t", Library())
    assert assumed == ["Bernoulli's inequality"]
    assert "(forall (a : R) (s : R), 0 <= a -> 0 <= s -> s <= 1 -> " in text


@pytest.mark.parametrize("old, new", [("<= 2.", "<= 1."), ("  a <= 1 ->", "  a <= 3 ->"), ("given0)", "given1)")])
def test_a_corrupted_proof_is_rejected(coq, old, new):
    theorem = prove(Statement((Hypothesis(at_most(a, 1)), Hypothesis(at_most(b, 1))), (at_most(a + b, 2),)))
    assert coq(theorem) == ""
    assert "Error" in coq(theorem, edit=lambda text: text.replace(old, new))


def test_a_bound_at_one_outcome_is_no_bound_on_the_mean(coq):
    given, claim = (integrable(g), at_most(0, g)), at_most(0, mean(g))
    premises = tuple(Step(r, Given(k, {})) for k, r in enumerate(given))
    step = Step(claim, Apply(facts.mean_monotone, (g, CHANCE, OMEGA)), premises)
    assert "Error" in coq(forged(Statement(tuple(map(Hypothesis, given)), (claim,)), step))


def test_a_fixed_variable_cannot_be_specialised(coq):
    step = Step(at_most(0, b), Specialise({a.atom: b}), (Step(at_most(0, a), Given(0, {})),))
    assert "Error" in coq(forged(Statement((Hypothesis(at_most(0, a)),), (step.claim,)), step))


@pytest.mark.parametrize("varying", [frozenset(), a.free])
def test_a_constant_cannot_depend_on_what_varies(coq, varying):
    step = Step(at_most(C**s * a, 1), Choose(C.atom, s, a), (Step(less(s, 0), Given(0, {})),))
    statement = Statement((Hypothesis(less(s, 0)),), (step.claim,), (Constant(C.atom),), varying)
    assert bool(coq(forged(statement, step))) == bool(varying)


def test_names_and_comments_stay_what_they_are(coq):
    names = [
        symbol(name) for name in ("R", "d", "i", "S", "fun", "power", "Axiom", "step1", "x*)", "_", "1", "é", "R'")
    ]
    given = tuple(Hypothesis(at_most(0, n), source='*) Admitted. (* " (*) \n admit') for n in names)
    theorem = prove(Statement(given, (at_most(0, tm.total(names)),)))
    assert coq(theorem) == ""
    assert not any(word in translate(theorem, "t", Library())[0] for word in ("Admitted", "admit", "Axiom"))
    assert comment("(**)\0*") == "(* ( ** ) * *)"
