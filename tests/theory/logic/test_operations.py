"""A witness gives each named operation its own meaning or none, and nothing crashes on one."""

from fractions import Fraction
from random import Random

import pytest

from theory import Undecided
from theory.logic import operations as op
from theory.logic.checker import Theorem
from theory.logic.facts import DIMENSION, kernel
from theory.logic.judge import judge
from theory.logic.printing import show, show_hypothesis, show_relation
from theory.logic.statements import Constant, Hypothesis, Kind, Statement, at_most, equal, holds, integrable, less
from theory.logic.terms import OMEGA, ONE, ZERO, Sort, bind, mean, norm, symbol, term, trace
from theory.logic.witnesses.models import ARGUMENTS, COIN, NORMAL, POINT
from theory.logic.witnesses.replay import PATH, Witness, replay

T, U, N, K, C, INDEX = (symbol(name) for name in ("t", "u", "n", "k", "C", "ι#1"))
V, W = (symbol(name, sort=Sort.VECTOR) for name in "vw")
M, P = (symbol(name, sort=Sort.MATRIX) for name in "MP")
X, Y = symbol("X", OMEGA), symbol("Y", OMEGA)
LAW, SET = symbol("μ", ZERO, sort=Sort.LAW), symbol("S", sort=Sort.SET)
WHOLE = holds(Kind.INTEGER, N)
STANDARD = op.has_property("normal", bind(OMEGA, X), ZERO, ONE)


def f(t):
    return symbol("f", t)


def a(*indices):
    return symbol("a_", *indices)


def floor(t):
    return op.named("floor", t)


def up_to_n(body, word="sum"):
    return op.over_range(word, INDEX, body, ONE, N)


def statement(claim, *given, constant=None):
    hypotheses = tuple(h if isinstance(h, Hypothesis) else Hypothesis(h) for h in given)
    if constant is None:
        return Statement(hypotheses, (claim,), (), claim.free)
    return Statement(hypotheses, (claim,), (Constant(constant.atom),), claim.free - constant.free)


def verdict(judged):
    try:
        found = judge(judged)
    except Undecided:
        return "undetermined"
    return "proved" if isinstance(found, Theorem) else "refuted"


SMOOTH = op.has_property("twice differentiable", bind(INDEX, f(INDEX)))
STEP = Hypothesis(equal(a(K + 1), a(K)), K.free, (holds(Kind.INTEGER, K), at_most(0, K)))

# A true conclusion, a false one, and their hypotheses.
PAIRS = {
    "log": (at_most(op.log(T), T - 1), at_most(op.log(T), T / 10), less(0, T)),
    "floor": (at_most(floor(T), T), at_most(T, floor(T)), less(0, T)),
    "pi": (less(3, op.PI), less(op.PI, 3)),
    "integer": (at_most(N, N * N), at_most(2 * N, N * N), WHOLE),
    "sum": (equal(up_to_n(INDEX), N * (N + 1) / 2), equal(up_to_n(INDEX), N * N), WHOLE, at_most(1, N)),
    "product": (at_most(N, up_to_n(INDEX, "prod")), at_most(up_to_n(INDEX, "prod"), N), WHOLE, at_most(1, N)),
    "probability": (
        at_most(T * mean(op.indicator(at_most(T, norm(X)))), mean(norm(X))),
        at_most(T * mean(op.indicator(at_most(T, X))), mean(X)),
        less(0, T),
    ),
    "matrices": (
        equal(trace(op.matrix_product(M, P)), trace(op.matrix_product(P, op.transpose(op.transpose(M))))),
        equal(trace(op.matrix_product(M, P)), trace(M + P)),
    ),
    "identity": (equal(trace(op.IDENTITY), DIMENSION), equal(trace(op.IDENTITY), 0)),
    "derivative": (
        equal(symbol("∇f", T), 2 * T),
        equal(symbol("∇f", T), T),
        SMOOTH,
        Hypothesis(equal(f(U), U * U), U.free),
    ),
    "normal": (equal(mean(X**4), 3), equal(mean(X**4), 1), STANDARD),
    "recursion": (equal(a(N), a(ZERO)), equal(a(N), 0), WHOLE, at_most(0, N), STEP),
}


@pytest.mark.parametrize("name", PAIRS)
def test_only_the_false_statement_is_refuted(name):
    true, false, *given = PAIRS[name]
    assert verdict(statement(true, *given)) != "refuted"
    assert verdict(statement(false, *given)) == "refuted"


@pytest.mark.parametrize(
    "true",
    [
        statement(at_most(f(T), op.over_set("sup", INDEX, f(INDEX), ONE))),
        statement(equal(mean(op.conditional_mean(X, Y)), mean(X))),
        statement(equal(op.over_range("int", INDEX, INDEX, ZERO, T), T * T / 2)),
        statement(at_most(op.over_range("sum", INDEX, term(2) ** -INDEX, ONE, op.INFINITY), 1)),
        statement(at_most(op.named("sin", T), 1)),
        statement(equal(op.named("log", T, T), 1), less(1, T)),
        statement(
            equal(mean(X * Y), mean(X) * mean(Y)), op.has_property("independent", *(bind(OMEGA, t) for t in (X, Y)))
        ),
        statement(at_most(0, T), op.has_property("member", T, SET)),
        statement(at_most(0, mean(norm(V), LAW, V))),
        Statement((), (equal(V, W),), (Constant(W.atom),)),
        statement(equal(f(ZERO), 0), Hypothesis(equal(f(U), 0), U.free)),
        statement(equal(symbol("e", ZERO), 0), Hypothesis(equal(symbol("e", U), 0), U.free)),
        statement(equal(mean(X * X), mean(X) ** 2), Hypothesis(equal(X, T), OMEGA.free)),
    ],
    ids=lambda true: show_relation(true.conclusions[0]),
)
def test_true_statement_is_not_refuted(true):
    assert verdict(true) != "refuted"


def test_integer_may_go_to_infinity():
    found = judge(statement(at_most(op.log(N), C), WHOLE, at_most(1, N), constant=C))
    assert str(found) == "n = s, for all large integers s"


GAUSSIAN = holds(Kind.INVARIANT, LAW, kernel(V, symbol("ξ", OMEGA, sort=Sort.VECTOR)))


@pytest.mark.parametrize(
    "claim, given, values, path",
    [
        (at_most(1, N), [WHOLE, less(0, N)], {}, {"n": 1 / PATH}),
        (less(op.log(T), op.log(U)), [], {"t": -ONE, "u": -ONE}, {}),
        (less(op.log(T), op.log(U)), [], {}, {"t": -PATH, "u": -PATH}),
        (equal(a(ZERO, N), a(K, N)), [equal(K, 0)], {"a_": POINT, "k": ZERO, "n": ONE}, {}),
        (equal(symbol("∇a_", K, T), 1), [], {"a_": ARGUMENTS[1], "k": ONE, "t": ONE}, {}),
        (equal(mean(X * X), mean(X) ** 2), [Hypothesis(equal(X, T), OMEGA.free)], {"X": COIN, "t": COIN}, {}),
        (equal(f(ONE), f(ZERO)), [Hypothesis(equal(f(U), T), U.free)], {"f": POINT, "t": U}, {}),
        (less(T, 0), [SMOOTH], {"f": norm(POINT), "t": ONE}, {}),
        (less(T, 0), [holds(Kind.CONTINUOUS, bind(U, floor(U)))], {"t": ONE}, {}),
        (less(T, 0), [Hypothesis(holds(Kind.INTEGER, f(T)), T.free)], {"f": POINT}, {"t": ONE}),
        (less(T, 0), [STANDARD], {"X": 2 * NORMAL, "t": ONE}, {}),
        (less(0, mean(mean(norm(V - W) ** 2, LAW, W), LAW, V)), [GAUSSIAN], {"ξ": NORMAL}, {}),
    ],
    ids=[
        "no integer",
        "logarithms that cancel",
        "logarithms that cancel on the path",
        "index 0",
        "derivative of a family",
        "a random constant",
        "a captured variable",
        "a kink",
        "a jump",
        "an integer at one point",
        "another variance",
        "a double integral",
    ],
)
def test_false_witness_is_refused(claim, given, values, path):
    with pytest.raises(Undecided):
        replay(statement(claim, *given), Witness({name: (t,) for name, t in values.items()}, 1, path, claim))


@pytest.mark.parametrize(
    "shown, text",
    [
        (show(op.log(T) * op.PI), "π·log(t)"),
        (show(up_to_n(a(INDEX))), "Σ_(ι₁=1..n)[a_ι₁]"),
        (show(mean(op.indicator(less(T, X)))), "E[1[t < X]]"),
        (show(a(K + 1, T)), "a_(1 + k)(t)"),
        (show(symbol("∇∇f", T) + op.exp(T)), "e^t + f′′(t)"),
        (show(op.over_set("sup", U, f(U), op.indicator(less(0, U)))), "sup_(u: u > 0)[f(u)]"),
        (show(op.conditional_mean(X, Y)), "E[X | Y]"),
        (show(op.matrix_product(op.transpose(M), P)), "MᵀP"),
        (show_relation(WHOLE), "n is an integer"),
        (show_relation(STANDARD), "X is normal with mean 0 and variance 1"),
        (show_hypothesis(STEP), "a_(1 + k) = a_k for all k with k is an integer and k ≥ 0"),
    ],
)
def test_operation_is_printed_in_its_usual_notation(shown, text):
    assert shown == text


def random_number(random, depth):
    if not depth:
        return random.choice([T, N, X, ZERO, ONE, op.PI, term(Fraction(1, 2)), trace(M), norm(V), DIMENSION])
    s, t = (random_number(random, random.randrange(depth)) for _ in range(2))
    builders = [
        lambda: s + t,
        lambda: s * t,
        lambda: s**t,
        lambda: op.log(s),
        lambda: floor(s),
        lambda: op.exp(s),
        lambda: op.maximum(s, t),
        lambda: mean(s),
        lambda: mean(s * norm(W), LAW, W),
        lambda: op.indicator(less(s, t)),
        lambda: op.indicator(holds(Kind.INTEGER, s)),
        lambda: op.over_range(random.choice(["sum", "prod", "int"]), INDEX, s * a(INDEX), ONE, t),
        lambda: op.over_set("sup", INDEX, s * f(INDEX), op.indicator(op.has_property("member", INDEX, SET))),
        lambda: op.conditional_mean(s, t),
        lambda: norm(op.apply(op.matrix_power(M + op.IDENTITY, s), V)),
        lambda: symbol(random.choice(["f", "∇f", "∇∇f"]), s),
        lambda: symbol("g_", s, V, t),
        lambda: mean(norm(V + s * symbol("Z_", t, OMEGA, sort=Sort.VECTOR)) ** N),
    ]
    return random.choice(builders)()


def random_relation(random):
    s, t = random_number(random, 2), random_number(random, 2)
    usual = [at_most(s, t), less(s, t), equal(s, t), at_most(s, C * t)]
    others = [holds(Kind.INTEGER, s), integrable(s), holds(Kind.CONTINUOUS, bind(T, s)), SMOOTH, STANDARD, GAUSSIAN]
    return random.choice([*usual * 3, *others, equal(M, P), equal(LAW, symbol("ν", ZERO, sort=Sort.LAW))])


def random_statement(seed):
    random = Random(seed)
    given = [Hypothesis(random_relation(random)) for _ in range(random.randrange(3))]
    if random.random() < 0.3:
        given.append(Hypothesis(random_relation(random), N.free, (WHOLE,)))
    return statement(random_relation(random), *given, constant=random.choice([None, C]))


def test_any_statement_is_judged_and_printed():
    statements = [random_statement(seed) for seed in range(25)]
    assert all(show_hypothesis(h) for s in statements for h in s.hypotheses)
    assert {verdict(s) for s in statements} == {"proved", "refuted", "undetermined"}
