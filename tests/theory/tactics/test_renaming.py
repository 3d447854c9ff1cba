"""Letters mean nothing: a statement with its symbols renamed gets the same verdict, in its own letters."""

from random import Random

import pytest
from support import formula, published

from checks.claims.deciding import text_of
from checks.formulas.sentences import Role
from checks.formulas.statements import statements_of
from checks.formulas.text import RESULTS
from theory import Undecided
from theory.logic.checker import Theorem
from theory.logic.judge import judge
from theory.logic.printing import show_proof
from theory.logic.renaming import Renaming, StandardForm, names_in, rebound
from theory.logic.statements import Constant, Hypothesis, Statement, at_most, less
from theory.logic.terms import OMEGA, Sort, dot, norm, symbol
from theory.tactics.outlines import OUTLINES

LETTERS = [
    *"abcdfghjklmnpqrstuvwxyzABCDFGHKLMNRSTVWXYZαβγδεζηθλμνξ",
    "u_H",
    "m_H",
    "A_η",
    "c_s",
    "Ā",
    "η_0",
    "s01",
    "tv1",
]


def renamed(statement, random):
    """With every symbol renamed, and then with other letters again for what each hypothesis binds."""
    relations = [*statement.conclusions, *(r for h in statement.hypotheses for r in (h.relation, *h.conditions))]
    names = sorted({*names_in(relations), *(a.op for a in statement.varying - OMEGA.free)} - {"dim"})
    letters = random.sample(LETTERS, len(LETTERS))
    statement = Renaming(dict(zip(names, letters, strict=False))).statement(statement)
    hypotheses = []
    for given in statement.hypotheses:
        bound = sorted(given.every - OMEGA.free, key=lambda v: v.op)
        hypotheses.append(
            rebound(given, dict(zip(bound, random.sample(letters[len(names) :], len(bound)), strict=True)))
        )
    return Statement(tuple(hypotheses), statement.conclusions, statement.constants, statement.varying)


def verdict(statement):
    try:
        found = judge(statement, OUTLINES)
    except Undecided:
        return "undetermined"
    if isinstance(found, Theorem):
        assert found.statement == statement
        return "proved"
    assert found.broken in statement.conclusions
    return "refuted"


def statements_in(paper, label):
    text = text_of(paper)
    claims = [(p, c) for p in text.passages if p.name == label for c in p.clauses if c.role is Role.CLAIM]
    return [statement for passage, claim in claims for statement in statements_of(text, passage, claim)]


ABOUT_LIMITS = {  # these are checked on models, and have no statements
    "lem:compact-generator-consistency",
    "thm:weak-consistency",
    "lem:ui-observable",
    "cor:poly-observable-consistency",
    "thm:sg-weak-consistency",
    "cor:sg-observable-consistency",
}
LABELS = [
    e.name for e in published().entries.values() if e.kind in RESULTS and e.clauses and e.name not in ABOUT_LIMITS
]
OUTLINED = ["lem:poly-increment", "prop:moment-stability", "thm:invariant-measure", "cor:stationary-bias-decomposition"]
# A result, one of its displays, and an edit that makes it false.
FALSE = [
    ("lem:effective-linear", "eq:effective-linear", "1+", ""),
    ("lem:hybrid-step-control", "eq:localized-upper-growth", r"\|x\|^r", r"\|x\|^{r-1}"),
    ("lem:poly-increment", "eq:poly-taylor", r"+C_q\|u\|^q", ""),
    ("prop:sg-moment", "eq:sg-drift-condition", r"c_q\eta", "c_q"),
    ("cor:stationary-bias-decomposition", "eq:stationary-bias-decomposition", r"\eta^{\gamma/2}+", ""),
]


@pytest.mark.parametrize("label", LABELS)
def test_searches_see_one_statement_whatever_its_letters(label):
    random, statements = Random(label), statements_in(published(), label)
    assert statements
    for statement in statements:
        forms = [StandardForm(s).statement for s in (statement, *(renamed(statement, random) for _ in range(3)))]
        assert len({form.key for form in forms}) == 1


@pytest.mark.parametrize("label", OUTLINED)
def test_outlined_proof_is_checked_in_other_letters(label):
    statement = statements_in(published(), label)[0]
    assert verdict(renamed(statement, Random(label))) == "proved"


@pytest.mark.parametrize("label, display, old, new", FALSE)
def test_false_result_is_refuted_in_other_letters(label, display, old, new):
    random, edited = Random(label), formula(display, old, new)
    assert "refuted" in (verdict(renamed(statement, random)) for statement in statements_in(edited, label))


V, W, Z = (symbol(name, sort=Sort.VECTOR) for name in "vwz")
K, C = symbol("K"), symbol("C")


def field(v):
    return symbol("G", v, sort=Sort.VECTOR)


def test_hypothesis_is_used_at_each_variable_of_the_goal():
    bounded = Hypothesis(at_most(norm(field(Z)), K * norm(Z)), Z.free)
    claim = at_most(norm(field(V) + field(W)), K * (norm(V) + norm(W)))
    theorem = judge(Statement((bounded,), (claim,), (), V.free | W.free))
    assert "‖G(v) + G(w)‖ ≤ K·‖v‖ + K·‖w‖" in show_proof(theorem)[-1]


def test_hypothesis_is_used_at_a_later_index():
    k, n = symbol("k"), symbol("n")
    halves = Hypothesis(at_most(2 * symbol("a_", k + 1), symbol("a_", k)), k.free, (at_most(0, k),))
    claim = at_most(2 * symbol("a_", n + 1), symbol("a_", n))
    assert verdict(Statement((halves, Hypothesis(at_most(0, n))), (claim,), (), n.free)) == "proved"


def test_witness_is_printed_in_the_letters_of_its_statement():
    inwards = Hypothesis(less(dot(Z, field(Z)), 1), Z.free)
    claim = at_most(norm(field(V)), C * (1 + norm(V)))
    witness = judge(Statement((inwards,), (claim,), (Constant(C.atom),), V.free))
    assert str(witness) == "G = −v³, v = s, for all large s"
