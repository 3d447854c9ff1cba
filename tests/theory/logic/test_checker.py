"""The checker against proofs that are none: hand-made ones of false statements, and corruptions of true ones."""

import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

import grimp
import pytest

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import (
    NEGATION,
    Apply,
    Assume,
    Cases,
    Choose,
    Combine,
    Given,
    Product,
    Rejected,
    Specialise,
    Step,
    check,
    in_order,
)
from theory.logic.facts import DIMENSION
from theory.logic.search.prover import prove
from theory.logic.statements import (
    Constant,
    Hypothesis,
    Kind,
    Relation,
    Statement,
    at_most,
    equal,
    holds,
    integrable,
    less,
)
from theory.logic.terms import CHANCE, OMEGA, ONE, ZERO, Sort, bind, dot, hinge, mean, norm, symbol

A, B, S, C, K = map(symbol, "absCK")
X, Y = (symbol(name, sort=Sort.VECTOR) for name in "xy")
M, LAW = symbol("M", sort=Sort.MATRIX), symbol("π", sort=Sort.LAW)
G, XI = symbol("g", OMEGA), symbol("ξ", OMEGA, sort=Sort.VECTOR)
NORMAL = holds(Kind.NORMAL, bind(OMEGA, XI))


def statement(*relations, constants=(), varying=()):
    """All but the last imply the last."""
    given = tuple(r if isinstance(r, Hypothesis) else Hypothesis(r) for r in relations[:-1])
    chosen = tuple(Constant(c.atom) for c in constants)
    return Statement(given, relations[-1:], chosen, frozenset(v.atom for v in varying))


def given(relation, index=0):
    return Step(relation, Given(index, {}))


def applied(fact, *args, premises=()):
    return Step(fact(*args).conclusion, Apply(fact, args), tuple(premises))


def special(step, variable, value):
    values = {variable.atom: value}
    return Step(step.claim.at(values), Specialise(values), (step,))


def evident(claim):
    """For a claim about numbers alone."""
    return Step(claim, Combine((Product(1, (NEGATION,)), Product(claim.term.number, ()))))


def chosen(constant, exponent, factor):
    sign = evident(less(exponent, 0) if exponent < 0 else less(0, exponent))
    return Step(at_most(constant**exponent * factor, 1), Choose(constant.atom, tm.term(exponent), factor), (sign,))


def alone(step, *hypotheses, **quantifiers):
    return statement(*hypotheses, step.claim, **quantifiers), step


def both(first, second):
    return replace(statement(first.claim, constants=[C, K]), conclusions=(first.claim, second.claim)), first, second


def specialised_dimension():
    """|tr M| ≤ 0."""
    return alone(special(applied(facts.trace_bound, M), DIMENSION, ZERO))


def chosen_dimension():
    """|tr M| ≤ ‖M‖/2, as if the dimension were a constant of the proof's own."""
    premises = applied(facts.trace_bound, M), chosen(DIMENSION, 1, tm.term(2)), applied(facts.norm_nonnegative, M)
    rule = Combine((Product(1, (NEGATION,)), Product(1, (0,)), Product(Fraction(1, 2), (1, 2))))
    return alone(Step(at_most(norm(tm.trace(M)), norm(M) / 2), rule, premises))


def integrated_dimension():
    """Every law on the numbers has the mean E‖ξ‖²."""
    square = applied(facts.normal_square, XI, None, premises=[given(NORMAL)])
    return alone(applied(facts.mean_of_zero, square.claim.term, LAW, DIMENSION, premises=[square]), NORMAL)


def constant_uniform_in_dimension():
    """d ≤ C in every dimension, by way of E‖ξ‖², in which d is not written."""
    square = applied(facts.normal_square, XI, None, premises=[given(NORMAL)])
    rule = Combine((Product(1, (NEGATION,)), Product(1, (0,))), ((1, 1 / C),))
    step = Step(at_most(DIMENSION / C, 1), rule, (chosen(C, -1, mean(dot(XI, XI))), square))
    return alone(step, NORMAL, constants=[C], varying=[DIMENSION])


def lipschitz_at_one_point():
    """A function that is Lipschitz at 0 is continuous everywhere."""
    args = symbol("f", X), X, ZERO, ONE, ONE
    sign, bound = facts.lipschitz(*args).conditions
    return alone(applied(facts.lipschitz, *args, premises=[evident(sign), given(bound)]), Hypothesis(bound, X.free))


def constant_that_is_a_function():
    """(C(0)² + 1)/C(0) ≤ 1, for a positive C(0)."""
    constant = symbol("C", ZERO)
    return alone(chosen(constant, -1, constant**2 + 1), constants=[constant])


def function_that_varies():
    """f(0) ≤ C for every f."""
    return alone(chosen(C, -1, symbol("f", ZERO)), constants=[C], varying=[symbol("f", ZERO)])


def constant_that_varies():
    """C ≤ 1 for all C."""
    return alone(chosen(C, 1, ONE), constants=[C], varying=[C])


def taylor_for_the_norm():
    """The norm has no second derivative at 0."""
    hessian = symbol(f"∇∇{tm.NORM}", X + facts.intermediate(tm.NORM, X, Y) * Y, sort=Sort.MATRIX)
    rest = dot(symbol(f"∇{tm.NORM}", X, sort=Sort.VECTOR), Y) + dot(Y, tm.apply(hessian, Y)) / 2
    return alone(Step(equal(norm(X + Y), norm(X) + rest), Apply(facts.taylor, (tm.NORM, X, Y))))


def specialised_hypothesis():
    return alone(special(given(less(0, A)), A, B), less(0, A))


def specialised_case():
    """Were a ≥ 0 to give −a ≥ 0, both cases would give a ≤ 0."""
    on = at_most(0, A)
    other = Step(at_most(A, 0), Combine((Product(1, (0,)), Product(1, (NEGATION,)))), (Step(on.negated(), Assume()),))
    return alone(Step(other.claim, Cases(on), (special(Step(on, Assume()), A, -A), other)))


def first_case_in_the_second():
    """Both cases may not assume a ≥ 0."""
    on = at_most(0, A)
    return alone(Step(on, Cases(on), (Step(on, Assume()), Step(on, Assume()))))


def specialised_choice():
    return alone(special(chosen(C, -1, B), B, A), constants=[C], varying=[A])


def mean_of_one_outcome():
    premises = given(integrable(G)), given(at_most(0, G), 1)
    return alone(applied(facts.mean_monotone, G, CHANCE, OMEGA, premises=premises), *(p.claim for p in premises))


def mean_in_one_case():
    """g(ω) ≥ 0 gives E g ≥ 0 only if it holds for every ω."""
    on, finite, other = at_most(0, G), given(integrable(G)), less(G, 0)
    first = applied(facts.mean_monotone, G, CHANCE, OMEGA, premises=[finite, Step(on, Assume())])
    second = Step(first.claim, Given(1, {}), (Step(other, Assume()),))
    return alone(
        Step(first.claim, Cases(on), (first, second)), finite.claim, Hypothesis(first.claim, conditions=(other,))
    )


def captured_outcome():
    """E|g − a| ≥ 1 for each number a would give 0 ≥ 1."""
    return alone(Step(at_most(1, 0), Given(0, {A.atom: G})), Hypothesis(at_most(1, mean(norm(G - A))), A.free))


def constant_of_what_varies():
    return alone(chosen(C, -1, A), constants=[C], varying=[A])


def constant_of_itself():
    return alone(chosen(C, -1, C**2 + 1), constants=[C])


def chosen_parameter():
    return alone(chosen(A, 1, ONE))


def constants_of_each_other():
    return both(chosen(C, -1, 2 * K), chosen(K, -1, 2 * C))


def constant_large_and_small():
    return both(chosen(C, -1, tm.term(2)), chosen(C, 1, ONE))


def square_taken_as_positive():
    return alone(Step(less(0, A * A), Combine((Product(1, (NEGATION,)), Product(1, (), A)))))


def negative_weight():
    return alone(evident(at_most(1, 0)))


def fact_of_our_own():
    return alone(Step(at_most(1, 0), Apply(lambda: facts.Instance(at_most(1, 0)), ())))


def fact_without_its_arguments():
    return alone(Step(at_most(1, 0), Apply(facts.young, ())))


FALLACIES = {
    specialised_dimension: "only for one value",
    chosen_dimension: "not ours to choose",
    integrated_dimension: "not shown everywhere",
    constant_uniform_in_dimension: "depends on the dimension",
    lipschitz_at_one_point: "not shown everywhere",
    constant_that_is_a_function: "not ours to choose",
    function_that_varies: "only a variable can vary",
    constant_that_varies: "not ours to choose",
    taylor_for_the_norm: "no function of the statement",
    specialised_hypothesis: "only for one value",
    specialised_case: "only for one value",
    first_case_in_the_second: "left open",
    specialised_choice: "only for one value",
    mean_of_one_outcome: "not shown everywhere",
    mean_in_one_case: "not shown everywhere",
    captured_outcome: "captured",
    constant_of_what_varies: "depends on what varies",
    constant_of_itself: "cycle",
    chosen_parameter: "not ours to choose",
    constants_of_each_other: "cycle",
    constant_large_and_small: "both large and small",
    square_taken_as_positive: "no product is positive",
    negative_weight: "may be negative",
    fact_of_our_own: "malformed",
    fact_without_its_arguments: "malformed",
}


@pytest.mark.parametrize("fallacy", FALLACIES, ids=lambda fallacy: fallacy.__name__)
def test_fallacy_is_rejected_for_its_own_reason(fallacy):
    false, *last = fallacy()
    with pytest.raises(Rejected, match=FALLACIES[fallacy]):
        check(false, last)


def test_constant_may_depend_on_a_dimension_that_is_fixed():
    false, step = constant_uniform_in_dimension()
    assert check(replace(false, varying=frozenset()), [step]).last == (step,)


def test_checker_imports_no_solver():
    trusted = {
        "theory.errors",
        *(f"theory.logic.{name}" for name in ("lazy", "terms", "statements", "facts", "checker")),
    }
    graph = grimp.build_graph("theory", include_external_packages=True, cache_dir=None)
    imported = {module for name in trusted for module in graph.find_modules_directly_imported_by(name)}
    assert imported - sys.stdlib_module_names == trusted - {"theory.logic.checker"}


# Each is false with 1 taken off its conclusion, or with its first hypothesis loosened by 1.
SHARP = {
    "hinge": statement(at_most(0, B), at_most(hinge(A - B), hinge(A))),
    "absolute value": statement(at_most(A, 1), at_most(-1, A), at_most(norm(A), 1)),
    "fraction": statement(at_most(0, A), at_most(A / (1 + A), 1 - 1 / (1 + 2 * A))),
    "power": statement(at_most(A, 1), at_most(0, A), at_most(1, S), at_most(A**S, A)),
    "vectors": statement(at_most(norm(Y), 1), at_most(dot(X, Y), norm(X))),
    "growth": statement(at_most(0, A), at_most(A * norm(X), C * A * (1 + norm(X) ** 2)), constants=[C], varying=[A, X]),
    "mean": statement(Hypothesis(at_most(G, 1), OMEGA.free), integrable(G), at_most(mean(G), 1)),
    "noise": statement(at_most(norm(X), 1), NORMAL, at_most(mean(dot(X + XI, X + XI)), 1 + DIMENSION)),
}


@cache
def proved(name):
    return prove(SHARP[name])


def rewritten(theorem, change):
    """The last steps, after `change` has seen each step."""
    new = {}
    for step in theorem.steps:
        changed = change(step)
        new[step] = replace(changed, premises=tuple(new[premise] for premise in changed.premises))
    return [new[step] for step in theorem.last]


def relabelled(theorem, old, new):
    return rewritten(theorem, lambda step: replace(step, claim=new) if step.claim == old else step)


def shifted(relation, by):
    return Relation(relation.kind, (relation.term + by,))


def _but(items, i, *instead):
    return (*items[:i], *instead, *items[i + 1 :])


def _broken(step, theorem):
    """Steps to put in its place, each with the name of its fault. None leaves a proof."""
    rule, premises = step.rule, step.premises
    if isinstance(rule, Combine):
        terms = [*(premise.claim.term for premise in premises), step.claim.term]
        for i, part in enumerate(rule.products):
            if part.root and all(terms[j] for j in part.factors):
                heavier = _but(rule.products, i, replace(part, weight=part.weight * Fraction(1001, 1000)))
                yield "coefficient", replace(step, rule=replace(rule, products=heavier))
                yield "dropped premise", replace(step, rule=replace(rule, products=_but(rule.products, i)))
        for i, (j, multiple) in enumerate(rule.multiples):
            if terms[j] and multiple:
                doubled = _but(rule.multiples, i, (j, 2 * multiple))
                yield "coefficient", replace(step, rule=replace(rule, multiples=doubled))
    else:
        yield from (("dropped premise", replace(step, premises=_but(premises, i))) for i in range(len(premises)))
    if isinstance(rule, Cases):
        cases = rule.on, rule.on.negated()
        only = sum(isinstance(s.rule, Cases) and s.rule.on in cases for s in theorem.steps) == 1
        for case, premise in zip(cases, premises, strict=True):  # another split on the same might close the case
            if only and any(s.claim == case and isinstance(s.rule, Assume) for s in in_order([premise])):
                yield "dropped case", premise
    # From premises that contradict each other, any claim follows.
    pinned = not isinstance(rule, Combine) or Product(1, (NEGATION,)) in rule.products
    if step.claim.is_inequality and pinned and not isinstance(rule, Assume):
        yield "changed claim", replace(step, claim=shifted(step.claim, -1))


def corruptions(theorem, random, count):
    """Up to `count` of each kind: the kind, a statement, and last steps that do not prove it."""
    found, true = {}, theorem.statement
    for step in theorem.steps:
        for kind, other in _broken(step, theorem):
            found.setdefault(kind, []).append((step, other))
    for kind, pairs in found.items():
        for old, new in random.sample(pairs, min(count, len(pairs))):
            yield kind, true, rewritten(theorem, lambda step, old=old, new=new: new if step is old else step)
    yield "changed conclusion", replace(true, conclusions=(shifted(true.conclusions[0], -1),)), theorem.last
    for i in sorted({step.rule.index for step in theorem.steps if isinstance(step.rule, Given)})[:count]:
        weaker = replace(true.hypotheses[i], conditions=(less(0, K),))
        yield "weakened hypothesis", replace(true, hypotheses=_but(true.hypotheses, i, weaker)), theorem.last


def is_rejected(claimed, last):
    try:
        check(claimed, last)
    except Rejected:
        return True
    return False


@pytest.mark.parametrize("name", SHARP)
def test_every_corruption_is_rejected(name):
    theorem = proved(name)
    assert not is_rejected(theorem.statement, rewritten(theorem, lambda step: step))
    assert not [kind for kind, *corrupted in corruptions(theorem, Random(0), 12) if not is_rejected(*corrupted)]


def test_corruptions_are_of_every_kind_and_the_proofs_are_varied():
    kinds = Counter(kind for name in SHARP for kind, *_ in corruptions(proved(name), Random(0), 2))
    assert len(kinds) == 6 and min(kinds.values()) >= 2
    rules = {type(step.rule) for name in SHARP for step in proved(name).steps}
    assert rules >= {Given, Assume, Cases, Combine, Apply, Choose}


@pytest.mark.parametrize("name", SHARP)
def test_proof_does_not_stretch_to_a_false_conclusion(name):
    (true,) = SHARP[name].conclusions
    false = shifted(true, -1)
    assert is_rejected(replace(SHARP[name], conclusions=(false,)), relabelled(proved(name), true, false))


@pytest.mark.parametrize("name", SHARP)
def test_proof_does_not_stretch_to_a_weaker_hypothesis(name):
    first, *rest = SHARP[name].hypotheses
    weaker = replace(first, relation=shifted(first.relation, 1))
    last = relabelled(proved(name), first.relation, weaker.relation)
    assert is_rejected(replace(SHARP[name], hypotheses=(weaker, *rest)), last)
