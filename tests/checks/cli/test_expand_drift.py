"""`tamed expand drift`, as someone who pastes its output meets it."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

from numerics import expand_drift, sample
from theory import Kernel, Regression

QUARTIC = ("--potential", "x^4/4", "--envelope", "3*x^2")
NOISY_WELLS = ("--potential", "r^6/6 - r^2", "--dim", 3, "--envelope", "5*r^4 + 2", "--sigma", "2.5", "--beta", "pi")
ROWS = [[1, 0, 1], [0, 1, -1], [1, 1, 0], [1, -1, 2]]


def test_formulas_alone_take_their_constants_by_name(tamed):
    found = tamed("expand", "drift", "--q", 4, "--json").json
    constants = {"m": 1, "b0": 0, "L_A": 3, "C_A": sp.Rational(1, 3), "alpha": sp.S.Half, "beta": 1, "d": 1}
    expected = {"rate": sp.Rational(1, 8), "offset": sp.Rational(1625, 4), "eta_max": sp.Rational(81, 256)}
    assert found["values"] is None
    assert {name: sp.sympify(text).subs(constants) for name, text in found["formulas"].items()} == expected
    assert {name: f.subs(constants | {"q": 4}) for name, f in expand_drift("q").formulas.items()} == expected


@pytest.mark.parametrize("kernel, q", [(QUARTIC, 2), (QUARTIC, 4), (NOISY_WELLS, "5/2"), (NOISY_WELLS, 40)])
def test_pasted_python_gives_the_values_and_they_are_rounded_to_the_safe_side(tamed, kernel, q):
    found = tamed("expand", "drift", "--q", q, *kernel, "--format", "python", "--json").json
    exec(found["python"].encode("ascii"), pasted := {})
    exact, shown = pasted["values"], found["values"]
    assert exact == pytest.approx(shown, rel=1e-9, abs=0)
    assert shown["rate"] <= exact["rate"] and shown["eta_max"] <= exact["eta_max"]
    assert shown["offset"] >= exact["offset"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pasted_latex_compiles_in_text_and_in_a_display(tamed, tmp_path):
    np.savetxt(data := tmp_path / "data.csv", ROWS, delimiter=",")
    batches = ("--data", data, "--batch", 2, "--envelope", "30*(1+r^2)")
    cases = [("--q", "q"), ("--q", "5/2", *NOISY_WELLS), ("--q", 4, *batches)]
    arrays = [tamed("expand", "drift", *case, "--format", "latex").out for case in cases]
    body = "".join(f"{array}\n\\[{array}\\]\n" for array in arrays)
    (tmp_path / "main.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "ascii")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    for array in arrays:
        formulas = "".join(re.findall(r"\\displaystyle.*", array))
        legend = array.split("where")[1].split("For this kernel")[0]
        for symbol in ("m", "b_0", "L_A", "C_A", "K_A", "d", r"\alpha", r"\beta", r"\sigma", r"\delta"):
            assert (symbol in re.sub("[{}]", "", formulas)) == (symbol in legend), symbol


def test_values_for_mini_batches_bound_simulated_steps():
    data = Regression.from_rows(ROWS, batch=2)
    values = expand_drift(2, Kernel.read(data, envelope="30*(1+r^2)", eta=1)).values
    exact = expand_drift(2, Kernel.read(Regression.from_rows(ROWS), envelope="30*(1+r^2)", eta=1)).values
    assert values["eta_max"] < exact["eta_max"]
    eta, rng = values["eta_max"], np.random.default_rng(0)
    kernel = Kernel.read(data, envelope="30*(1+r^2)", eta=eta)
    for start in np.array([[0, 0], [1, -2], [1e3, 1e3], [0, 1e6]]):
        after = 1 + (sample(kernel, np.tile(start, (4000, 1)), rng) ** 2).sum(axis=1)
        needs = (after - (1 - values["rate"] * eta) * (1 + start @ start)) / eta
        assert needs.mean() - 5 * needs.std() / 4000**0.5 <= values["offset"]


def test_a_step_above_the_largest_is_named(tamed):
    assert "above η₀" in tamed("expand", "drift", *QUARTIC, "--eta", "0.5").err
    assert tamed("expand", "drift", *QUARTIC, "--eta", "0.04").err == tamed("expand", "drift", *QUARTIC).err == ""


@pytest.mark.parametrize(
    "arguments, status, cause",
    [
        (("--potential", "x^4/4", "--envelope", "abs(x)^3"), 1, "Assumption 3.3, which is refuted"),
        (("--potential", "x^2/2", "--envelope", "1"), 1, "Assumption 3.2, which is refuted"),
        (("--potential", "x^4/4 + abs(x)", "--envelope", "3*x^2"), 1, "Assumption 3.1, which is refuted"),
        (("--potential", "x1^4 + x2^4", "--dim", 2, "--envelope", "12*r^2"), 1, "one-dimensional or radial"),
        (("--potential", "x^4/4", "--envelope", "g", "--sigma", 1), 1, "the oracle's draw"),
        (("--potential", "x^4/4", "--envelope", "3*x^2 + eta"), 1, "does not use eta"),
        ((*QUARTIC, "--alpha", 1), 1, "alpha < 1"),
        ((*QUARTIC, "--alpha", "0.9999"), 1, "eta_max is 1.61"),
        ((*QUARTIC, "--q", "q"), 2, "a number for q"),
        (("--q", 1), 2, "between 2 and"),
        (("--sigma", 1), 2, "--potential or --data"),
    ],
)
def test_what_the_formulas_do_not_cover_is_one_line(tamed, arguments, status, cause):
    run = tamed("expand", "drift", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (status, "", 1) and cause in run.err
