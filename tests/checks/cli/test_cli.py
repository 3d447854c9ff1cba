import subprocess
import sys

import pytest
import sympy as sp

from checks.ledger.publish import record_of
from checks.manuscript import read_manuscript
from checks.paper.record import PATH

QUARTIC = ("--potential", "x^4/4", "--eta", "0.04")


def test_help_imports_no_mathematics():
    code = "import sys; from checks.cli import main; main(['--help']); assert not {'sympy', 'numpy'} & set(sys.modules)"
    assert "verify" in subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (("expand", "vector", "--order", 2, "--mean", "0,0"), "μ ≠ 0"),
        (("expand", "vector", "--order", 2, "--mean", "1,0", "--cov", "1,2;2,1"), "semidefinite"),
        (("expand", "vector", "--order", 2, "--mean", "1,0", "--cov", "1,2;0,1"), "symmetric"),
        (("expand", "vector", "--order", 2, "--mean", "1,0", "--cov", "1"), "2 by 2"),
        (("expand", "scalar", "--order", 2, "--law", "discrete({0: 1/2, 1: 1/3})"), "sum to 5/6"),
        (("expand", "scalar", "--order", 2, "--law", "normal(0, -1)"), "positive"),
        (("expand", "scalar", "--order", 2, "--law", "cauchy(0, 1)"), "not one of"),
        (("expand", "scalar", "--order", 10**6), "limit"),
        (("expand", "scalar"), "--order"),
        (("bound", "step", *QUARTIC, "--budget", "1e8"), "between 2 and"),
        (("expand", "scalar", "--order", 1.5), "whole number"),
        (("simulate", *QUARTIC, "--steps", "1e-1"), "whole number"),
        (("expand", "scalar", "--order", 2, "--batch", 0), "batch"),
        (("expand", "scalar", "--order", 2, "--batch", "m2"), "names a moment"),
        (("expand", "scalar", "--order", 2, "--law", "bernoulli(2)"), "between 0 and 1"),
        (("expand", "scalar", "--order", 2, "--law", "exponential(scale=2)"), "exponential(rate)"),
        (("expand", "scalar", "--order", 2, "--law", "normal(1, cbrt(a + 1))"), "unknown function"),
        (("expand", "vector", "--order", 2, "--mean", "1,0", "--cov", "s,2s;2s,s"), "semidefinite"),
        (("regimes", "--potential", "y^4", "--eta", 1), "unknown symbol 'y'"),
        (("regimes", "--potential", "x+" * 400 + "x", "--eta", 1), "limit"),
        (("regimes", *QUARTIC, "--envelope", "hybrid(grad, 10, 5, 1/2)"), "below R"),
        (("regimes", *QUARTIC, "--envelope", "x^3"), "negative"),
        (("regimes", *QUARTIC, "--alpha", 2), "alpha"),
        (("regimes", "--potential", "x^4", "--eta", 0), "eta"),
        (("regimes", "--data", "absent.csv", "--eta", 1), "absent.csv"),
        (("verify", "absent.tex"), "absent.tex"),
        (("verify", "--only", "lem:effective-linea"), "did you mean lem:effective-linear"),
        (("explain", "\x1b[31m"), "no claim"),
        (("frobnicate",), "frobnicate"),
    ],
)
def test_bad_input_is_one_line(tamed, arguments, cause):
    run = tamed(*arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
    assert "\x1b" not in run.err


def test_whole_numbers_in_any_notation(tamed):
    for order in ("1e1", "1_0", "0.1E+2", "10.0", "10^1"):
        assert len(tamed("expand", "scalar", "--order", order, "--json").json["coefficients"]) == 10


def test_greek_parameters_as_latex(tamed):
    request = ("expand", "scalar", "--order", 2, "--law", "normal(μ,σ_1)", "--batch", "B", "--format", "latex")
    formula = tamed(*request).out.partition("\n%")[0]
    assert r"\frac{3 \mu \sigma_{1}^{2}}{B}" in formula and formula.isascii()
    assert tamed(*request, "--json").json["latex"] == formula


def test_expansions_can_be_pasted(tamed):
    law = ("--order", 2, "--law", "gamma(N, beta)")
    shape, scale = sp.symbols("N beta")
    assert (
        sp.expand(sp.sympify(tamed("expand", "scalar", *law, "--json").json["coefficients"]["1"]) + shape * scale**2)
        == 0
    )
    module = {}
    exec(
        tamed("expand", "vector", "--order", 2, "--mean", "3,4", "--cov", "2,1;1,3", "--format", "python").out,
        module,
    )
    assert module["coefficients"][2] == [sp.Rational(121, 50), sp.Rational(89, 25)]
    assert (
        r"\operatorname{tr}(\Sigma)" in tamed("expand", "vector", "--order", 2, "--gaussian", "--format", "latex").out
    )


@pytest.mark.parametrize(
    "wanted, first",
    [
        ("2.1", "prop:gradient-dependent-denominator-bias"),
        ("(2.1)", "eq:oracle-preservation"),
        ("Table 5", "tab:envelope-range-diagnostic"),
        ("eq:effective-linear", "lem:effective-linear"),
    ],
)
def test_only_takes_a_number_or_a_label(tamed, wanted, first):
    claims = tamed("verify", "--only", wanted, "--json").json["claims"]
    assert claims[0]["id"] == first
    assert {"id", "number", "verdict", "scope", "summary", "evidence"} <= claims[0].keys()


def test_strict_fails_on_a_known_finding(tamed):
    assert [tamed("verify", "--only", "(7.5)", *flag).status for flag in ((), ("--strict",))] == [0, 1]


def test_explain_shows_the_steps(tamed):
    out = " ".join(tamed("explain", "4.2").out.split())
    assert all(text in out for text in ("To second order:", "Hence", "q ≥ 2 [Lemma 4.2]", "facts trusted: Cauchy"))


def test_ledger_says_what_was_checked(tamed):
    out = " ".join(tamed("verify").out.split())
    assert "Table 7 (arithmetic), Table 7 (ranking), Table 7 (reference)" in out
    kinds = {claim["id"]: claim["kind"] for claim in tamed("verify", "--json").json["claims"]}
    ids = ("lem:poly-increment", "eq:tamed-drift", "assump:envelope", "tab:quartic-larger-instance/arithmetic")
    assert [kinds[id] for id in ids] == ["theorem", "definition", "assumption", "arithmetic"]


def test_regimes(tamed):
    kernel = (
        "--potential",
        "r^14/14",
        "--dim",
        5,
        "--eta",
        "0.015",
        "--envelope",
        "hybrid(grad, 100, 1000, 1/2)",
    )
    assert tamed("regimes", *kernel, "--at", 500, "--json").json["scales"][-1]["step"] == pytest.approx(1.86, abs=0.005)
    assert "tail mass" in tamed("regimes", *kernel).out


def test_record_is_that_of_the_paper(paper_path):
    assert record_of(read_manuscript(paper_path)) == PATH.read_text(encoding="utf-8")


def test_outline_numbers_as_pdflatex_does(tamed, paper_path):
    expected = dict(line.split("\t") for line in paper_path.with_name("paper-labels.tsv").read_text().splitlines())
    assert tamed("outline", paper_path, "--json").json["labels"] == expected
