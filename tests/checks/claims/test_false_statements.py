"""Every check says `refuted` when it is handed a false statement."""

from dataclasses import replace
from fractions import Fraction

import pytest
from support import cell, changed, formula, given, results, stated, verdict

from checks import verify
from checks.claims import CHECKS
from checks.claims.catalogue import synthetic
from checks.claims.s2_mean_shift.expansions import ABSOLUTE, SCALAR, TWO_POINT, VECTOR
from theory import Kernel, Regression

SCALES = "tab:envelope-range-diagnostic"
FAILURE = "eq:random-denominator-centering-failure"
TABLE_4, PILOT, SHRINKAGE = "tab:fixed-eta-p-scan", "tab:quartic-d50-pilot", "tab:quartic-poly-shrinkage"
TABLE_6, TABLE_7 = "tab:quartic-regression-diagnostic", "tab:quartic-larger-instance"
TABLE_8, IDENTITY = "tab:quartic-envelope-implementation", "prop:poisson-residual-identity"
ONE_STEP, NOISY = "prop:onestep-residual-decomposition", "thm:sg-stationary-error-decomposition"
HALF = stated("experiment:2", alpha="1/2")
HYPOTHESES = {
    "assump:poly-lip": "eq:poly-lip",
    "assump:dissipative": "eq:dissipative",
    "assump:envelope": "eq:envelope-dom",
    "eq:localized-growth-compatibility": "eq:localized-growth-compatibility",
    "assump:sg-oracle": "eq:sg-raw-moments",
    "assump:poisson-regularity": "assump:poisson-regularity#2",
    "eq:oracle-preservation": "eq:oracle-unbiased-intro",
    "eq:sg-centered-tamed-drift": "eq:sg-oracle",
    IDENTITY: "eq:poisson-certificate",
}
GAPS = ("prop:hybrid-moment-stability/invariant-laws", "prop:sg-moment/invariant-laws")


def kernels(potential="x^4/4", envelope="3*x^2"):
    return {"kernels": {"ours": Kernel.read(potential, envelope=envelope, eta="0.04", sigma=1)}}


# A check's id, and either an edited paper or the assertion to hand it.
FALSE = [
    ("eq:oracle-preservation", formula("eq:oracle-preservation", "1+", "2+")),
    (SCALAR, formula("eq:variance-induced-bias", r"=-\lambda", r"=\lambda")),
    (SCALAR, formula("eq:variance-induced-bias", r"\lambda^2", r"\lambda^3")),
    (f"{SCALAR}/proof", formula(f"proof:{SCALAR}#1", r"\mu^2", r"\mu^3")),
    (ABSOLUTE, formula(f"{ABSOLUTE}#1", r"[G|G|]-\mu|\mu|", r"[G^2]-\mu^2")),
    (TWO_POINT, formula(f"{TWO_POINT}#1", r"2\mu", r"3\mu")),
    (TWO_POINT, formula(f"{TWO_POINT}#2", r"2\lambda", r"3\lambda")),
    (VECTOR, formula("eq:vector-first-order-bias", r"[G\|G\|]", r"[G\|G\|^2]")),
    (VECTOR, formula("eq:small-noise-directional-bias", r"2\|\mu\|", r"\|\mu\|")),
    (VECTOR, formula("eq:small-noise-directional-bias", r"\varepsilon^3", r"\varepsilon^4")),
    (f"{VECTOR}/proof", formula(f"proof:{VECTOR}#2", "2r", "3r")),
    (f"{VECTOR}/rotation", {"order": 3}),
    ("eq:kernel-conditional-expectation", formula("eq:kernel-conditional-expectation", r"(x+", r"(x-")),
    ("prose:unbiased-scaling", formula("section:introduction#5", "=", "=2")),
    ("prose:template", formula("eq:intro-hybrid-envelope", "-R", "+R")),
    ("prose:soft-rule", formula("section:envelope-compatibility-of-localized-rules#1", "-R", "-2R")),
    ("prose:stationary-mean", formula("sec:quantitative-residual#1", "", r"\pi(1)=\int2\mathrm{d}\pi")),
    ("prose:scaled-variance", formula("sec:sg-extension#2", r"\le", r"\ge")),
    *((f"{anchor}/model", formula(name, "", r"\|x\|<0")) for anchor, name in HYPOTHESES.items()),
    (f"{ABSOLUTE}/never-restored", {"laws": ("{-1: 1/2, 1: 1/2}",)}),
    ("prose:lipschitz-equivalence", {"factor": 1}),
    ("prose:drift-equivalence", formula("eq:drift-condition", r"C_q\eta", r"C_q\eta^2")),
    ("experiment:1/variance-formula", stated("experiment:1", mu=0)),
    (f"{NOISY}/oracle", {"envelopes": ("g",)}),  # a random denominator has a mean shift
    ("eq:sg-tamed-drift-decomposition", formula("eq:sg-tamed-drift-decomposition", r"-\zeta", r"+\zeta")),
    ("eq:sg-centered-tamed-drift", formula("eq:sg-centered-tamed-drift", "=b", "=2b")),
    ("lem:hybrid-step-control", formula("eq:localized-step-control", r"1-\alpha", "1")),
    ("lem:hybrid-step-control", formula("eq:localized-upper-growth", r"\|x\|^r", r"\|x\|^{r-1}")),
    ("prose:soft-only", {"theta": "1"}),
    ("lem:effective-linear", formula("eq:effective-linear", r"\le", r"\ge")),
    ("lem:effective-linear", formula("eq:effective-linear", "1+", "")),
    ("lem:hybrid-step-control", formula("eq:localized-upper-growth", r"1+\bar A", r"\bar A")),
    ("lem:poly-increment", formula("eq:poly-taylor", r"+C_q\|u\|^q", "")),
    ("prop:moment-stability", formula("eq:drift-condition", r"C_q\eta", r"C_q\eta^2")),
    (
        "prop:moment-stability/trajectory",
        formula("eq:uniform-moment-trajectory", r"\|Y_0\|^q", r"\|Y_0\|^{q-1}"),
    ),
    ("prop:hybrid-moment-stability", formula("eq:hybrid-drift-condition", r"+C_q\eta", "")),
    ("prop:sg-moment", formula("eq:sg-drift-condition", r"c_q\eta", "c_q")),
    ("assump:poly-lip", kernels("x^4 + abs(x)")),
    ("assump:dissipative", kernels("x^2")),
    ("assump:envelope", kernels(envelope="2*x^2")),
    ("ex:quartic-risk", {"data": Regression.from_rows([[1, 1, 0], [2, 2, 1]], 1)}),
    ("eq:localized-growth-compatibility", kernels(envelope="hard(grad, 5)")),
    ("assump:sg-oracle", {"kernels": {"ours": Kernel.read(Regression.from_rows([[1, 0], [2, 1]], 0, 1), eta="0.1")}}),
    ("lem:hybrid-step-control/constants", kernels(envelope="soft(3*x^2, 1, 1/2)")),
    ("lem:effective-linear/constants", kernels(envelope="abs(x)")),
    ("lem:poly-increment/constants", {"constant": 31}),
    *(
        (f"{id}/constants", kernels(envelope="grad"))
        for id in ("prop:moment-stability", "prop:hybrid-moment-stability", "prop:sg-moment")
    ),
    ("repair:alpha-past-half", {"envelope": "grad"}),
    ("repair:bounded-drift", kernels(envelope="x^4")),
    ("repair:transience", {"methods": ("hybrid",)}),
    ("thm:invariant-measure", formula("eq:inv-moment-vq", "C_q", r"C_q\eta")),
    ("experiment:1", stated("experiment:1", mu=0)),
    (SCALES, cell(SCALES, "1.66", "1.67")),
    (SCALES, stated("experiment:4", eta="0.02")),
    ("assump:gibbs-unique/gibbs-solves-it", {"diffusion": 2}),
    *(
        (id, kernels(envelope="eta^-alpha"))  # a denominator that does not tend to 1
        for id in (
            "lem:compact-generator-consistency",
            "thm:weak-consistency",
            "cor:poly-observable-consistency",
            "thm:sg-weak-consistency",
            "cor:sg-observable-consistency",
            "cor:stationary-bias-decomposition/order",
            f"{NOISY}/order",
        )
    ),
    ("lem:ui-observable", {"excess": "0"}),
    ("thm:sg-weak-consistency/covariance", {"order": 2}),
    ("prose:mini-batch-scaling", {"power": 0.5}),
    (IDENTITY, formula("eq:poisson-certificate", r"H-\pi_z(H)", r"\pi_z(H)-H")),
    (IDENTITY, formula("eq:poisson-residual-identity", "u_H-u_H", "u_H+u_H")),
    (IDENTITY, formula("eq:poisson-residual-bound", r"\le", r"\ge")),
    (f"{IDENTITY}/numerical", {"sign": -1}),
    ("assump:poisson-regularity", {"observables": ("exp(x^2)",)}),
    (f"{ONE_STEP}/euler", {"order": 1.5}),
    (f"{ONE_STEP}/envelope", {"order": 0.9}),
    (f"{NOISY}/oracle", {"order": 1.5}),
    (ONE_STEP, formula(f"{ONE_STEP}#2", r"\eta^\alpha", r"\eta")),
    ("cor:stationary-bias-decomposition", formula("eq:stationary-bias-decomposition", r"\eta^{\gamma/2}+", "")),
    (NOISY, formula("eq:sg-stationary-bias-decomposition", r"\eta^\alpha", r"\eta^{2\alpha}")),
    ("experiment:2", {"better": "random", "worse": "deterministic"}),
    ("experiment:3", {"factor": 0.25}),
    ("experiment:4", {"best": "global-hard"}),
    (f"{TABLE_4}/random", cell(TABLE_4, "8.13", "9.13")),
    (f"{TABLE_4}/global-hard", cell(TABLE_4, r"7.55 \pm 0.13", "unstable")),
    (f"{TABLE_4}/global-soft", cell(TABLE_4, r"0.540 \pm 0.0046", "unstable")),
    (f"{TABLE_4}/local-soft", cell(TABLE_4, "0.121", "0.221")),
    (f"{TABLE_6}/arithmetic", cell(TABLE_6, "0.518", "0.528")),
    (f"{TABLE_6}/arithmetic", stated("experiment:5", reference="1.42")),
    (f"{TABLE_7}/arithmetic", cell(TABLE_7, "4.814", "4.914")),
    (f"{TABLE_8}/arithmetic", cell(TABLE_8, "42.501", "42.601")),
    (f"{PILOT}/arithmetic", cell(PILOT, "0.09", "0.19")),
    (f"{TABLE_6}/ranking", cell(TABLE_6, "0.036", "1.036", cell(TABLE_6, "0.063", "1.063"))),
    (f"{TABLE_7}/ranking", cell(TABLE_7, "6.56", "66.56")),
    (f"{TABLE_8}/ranking", cell(TABLE_8, "0.084", "84")),
    (f"{TABLE_6}/reference", given("experiment:5", beta=Fraction(1, 2))),
    (f"{TABLE_7}/reference", given(TABLE_7, beta=Fraction(1, 2))),
    (SHRINKAGE, cell(SHRINKAGE, "0.107", "0.109")),
    (f"{SHRINKAGE}/quoted", cell(SHRINKAGE, "0.313", "0.413")),
    (f"{PILOT}/quoted", cell(PILOT, "0.347", "0.547")),
]

# A definition is neither true nor false. A changed one is no longer the one that we simulate.
REDEFINED = [
    ("def:hybrid-envelope", formula("eq:hybrid-envelope", "-R", "+R")),
    ("eq:tamed-drift", formula("eq:tamed-drift", r"\eta^\alpha", r"\eta")),
    ("eq:tamed-chain", formula("eq:tamed-chain", r"2\beta^{-1}", r"2\beta")),
    ("eq:sg-tamed-kernel", formula("eq:sg-tamed-kernel", r"-\eta", r"+\eta")),
]

# The published statement is the false one, and this is a true one in its place.
MENDED = [
    ("prose:no-invariant-law", {"envelope": "hard(3*x^2, 1)"}),
    ("prose:any-effectively-linear-envelope", {"envelope": "hard(3*x^2, eta^-alpha)"}),
    (FAILURE, formula(FAILURE, r"[", r"[-")),
    (
        "prose:experiments-within-theory",
        {"kernels": {"Hessian": Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")}},
    ),
    (f"{SCALES}/soft-preserves", {"methods": ("local-soft",)}),
    (f"{TABLE_4}/local-hard", cell(TABLE_4, r"0.0928 \pm 0.0062", r"1.9 \pm 0.3")),
    (f"{TABLE_4}/hybrid", cell(TABLE_4, "0.322", "0.43")),
    ("prose:soft-rows-are-stationary", {"methods": ("global-hard",)}),
    ("prose:noise-coupling", {"uncoupled": "hybrid"}),
    ("prose:local-hard-threshold", {"active": 0.0005}),
]

# The published statement turns on what it leaves unstated: a false completion, and a true one.
OPEN = [
    ("tab:observable-denominator-coupling", given("experiment:2", envelope="abs(x)^3"), HALF),
    ("tab:batch-size-scaling", cell("tab:batch-size-scaling", "0.0944", "0.0954"), HALF),
    (f"{PILOT}/reference", given("experiment:7", beta=Fraction(1)), given("experiment:7", beta=Fraction(2))),
    (
        f"{PILOT}/ranking",
        cell(PILOT, "3.13", "93.13"),
        cell(PILOT, r"9.76 \times", r"97.6 \times", cell(PILOT, "1.77", "9", cell(PILOT, "1.89", "9"))),
    ),
]


def run(id, change):
    return verdict(id, **change) if isinstance(change, dict) else verdict(id, change)


@pytest.mark.parametrize("id, change", FALSE, ids=[id for id, _ in FALSE])
def test_false_statement_is_refuted(id, change):
    assert run(id, change) == "refuted"


@pytest.mark.parametrize("id, change", REDEFINED, ids=[id for id, _ in REDEFINED])
def test_changed_definition_is_told_apart_by_a_witness(id, change):
    (found,) = results(id, change)
    assert (verdict(id), found.verdict, found.summary[:10]) == ("proved", "undetermined", "It differs")


def test_noise_of_the_other_sign_is_the_same_chain():
    assert verdict("eq:tamed-chain", formula("eq:tamed-chain", r"\xi_{k+1}", r"(-\xi_{k+1})")) == "proved"


@pytest.mark.parametrize("id, change", MENDED, ids=[id for id, _ in MENDED])
def test_finding_goes_when_the_statement_is_mended(id, change):
    assert verdict(id) == "refuted"
    assert run(id, change).holds


@pytest.mark.parametrize("id", sorted({id for id, _ in FALSE}))
def test_published_statement_is_not_refuted(id):
    assert next(claim for claim in verify(only=[id]).claims if claim.id == id).verdict.holds


@pytest.mark.parametrize("id, false, true", OPEN, ids=[id for id, *_ in OPEN])
def test_stating_more_gives_a_verdict(id, false, true):
    assert [verdict(id, paper) for paper in (None, false, true)] == ["undetermined", "refuted", "supported"]


@pytest.mark.parametrize(
    "table, block", [(TABLE_6, "experiment:5"), (TABLE_7, TABLE_7), (TABLE_8, "experiment:5"), (PILOT, "experiment:7")]
)
def test_risks_that_the_data_does_not_give_are_refuted(table, block):
    paper = stated("experiment:7", n=20, d=2, batch=5, eta="0.01")
    sizes = (("n", 20), ("d", 2), ("batch", 5)) * 2
    paper = changed("experiment:5", paper, parameters=(*sizes, ("ridge", Fraction(1, 5))))
    paper = given("experiment:6", stated("experiment:6", paper, n=20, d=2), C_z=1)
    known = {"data": synthetic(20, 2, None), "beta": 1, "theta": 1, "R": 5, "S": 50, "ridge": 1}
    paper = given(block, paper, **known, eta=Fraction(1, 100))
    paper = changed(table, paper, table=replace(paper[table].table, rows=paper[table].table.rows[:1]))
    (found,) = results(f"{table}/cells", paper)
    assert (verdict(f"{table}/cells"), found.verdict) == ("undetermined", "refuted")
    for printed in found.cells:
        paper = cell(table, printed.printed, rf"{printed.computed:.3f} \pm 0.02", paper)
    assert verdict(f"{table}/cells", paper) == "supported"


@pytest.mark.parametrize("id", GAPS)
def test_step_that_uses_what_was_never_assumed(id):
    (found,) = results(id)
    assert found.verdict == "undetermined"
    assert "is continuous, which is never assumed. With that, it is proved." in found.summary


def test_no_check_is_left_out():
    with_data = {f"{table}/cells" for table in (TABLE_6, TABLE_7, TABLE_8, PILOT)}
    assert {id for id, *_ in FALSE + REDEFINED + MENDED + OPEN} | with_data | {*GAPS} >= set(CHECKS)


def test_reversed_bound_that_a_tiny_constant_would_satisfy_is_not_proved():
    assert verdict("thm:invariant-measure", formula("eq:inv-moment-vq", r"\le", r"\ge")) == "undetermined"
