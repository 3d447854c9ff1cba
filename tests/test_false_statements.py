"""Every check says `refuted` when it is handed a false statement."""

import pytest
from support import cell, formula, stated, verdict

from checks.claims import CHECKS
from checks.claims.mean_shift import ABSOLUTE, SCALAR, TWO_POINT, VECTOR
from theory import Kernel, Regression

SCALES = "tab:envelope-range-diagnostic"
FAILURE = "eq:random-denominator-centering-failure"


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
    ("def:hybrid-envelope", formula("eq:hybrid-envelope", "-R", "+R")),
    ("eq:tamed-drift", formula("eq:tamed-drift", r"\eta^\alpha", r"\eta")),
    ("eq:tamed-chain", formula("eq:tamed-chain", r"2\beta^{-1}", r"2\beta")),
    ("eq:sg-tamed-kernel", formula("eq:sg-tamed-kernel", r"-\eta", r"+\eta")),
    ("eq:sg-tamed-drift-decomposition", formula("eq:sg-tamed-drift-decomposition", r"-\zeta", r"+\zeta")),
    ("eq:sg-centered-tamed-drift", formula("eq:sg-centered-tamed-drift", "=b", "=2b")),
    ("lem:hybrid-step-control", formula("eq:localized-step-control", r"1-\alpha", "1")),
    ("lem:hybrid-step-control", formula("eq:localized-upper-growth", r"\|x\|^r", r"\|x\|^{r-1}")),
    ("prose:soft-only", {"theta": "1"}),
    ("lem:effective-linear", formula("eq:effective-linear", r"\le", r"\ge")),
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
]

# The published statement is the false one, and this is a true one in its place.
MENDED = [
    (f"{ABSOLUTE}/never-restored", {"values": (1, 2, 3)}),
    ("prose:lipschitz-equivalence", {"factor": 2}),
    ("prose:drift-equivalence", {"speed": 1}),
    ("prose:any-effectively-linear-envelope", {"envelope": "hard(3*x^2, eta^-alpha)"}),
    (FAILURE, formula(FAILURE, r"[", r"[-")),
    (
        "prose:experiments-within-theory",
        {"kernels": {"Hessian": Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")}},
    ),
    ("experiment:1/variance-formula", stated("experiment:1", mu=30)),
    (f"{SCALES}/soft-preserves", {"methods": ("local-soft",)}),
]


def run(id, change):
    return verdict(id, **change) if isinstance(change, dict) else verdict(id, change)


@pytest.mark.parametrize("id, change", FALSE, ids=[id for id, _ in FALSE])
def test_false_statement_is_refuted(id, change):
    assert run(id, change) == "refuted"


@pytest.mark.parametrize("id, change", MENDED, ids=[id for id, _ in MENDED])
def test_finding_goes_when_the_statement_is_mended(id, change):
    assert verdict(id) == "refuted"
    assert run(id, change).holds


@pytest.mark.parametrize("id", sorted({id for id, _ in FALSE}))
def test_published_statement_is_not_refuted(id):
    assert verdict(id).holds


def test_no_check_is_left_out():
    assert {id for id, _ in FALSE + MENDED} == set(CHECKS)
