"""Break each derivation on purpose, one line at a time, and see whether the tests notice.

    python benchmarks/breaks.py [WORD]...

Each break goes into a temporary copy of the tree. Words keep only the breaks whose file or tests mention one.
The exit status is 1 if a break is missed or no longer applies, or if its tests do not pass without it (`no baseline`).
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
TIMEOUT = 120  # seconds for one run of pytest
# Shrinking a failure takes far longer than finding it.
NO_SHRINKING = """
settings.register_profile("unshrunk", settings(), phases=["explicit", "generate"])
settings.load_profile("unshrunk")
"""

SHIFT = "tests/theory/shift/test_mean_shift.py -k "
BOUNDS = "tests/theory/stability/test_bounds.py -k "
CERTIFICATES = "tests/numerics/certified/test_certificates.py -k "
STATIONARY = "tests/numerics/invariant/test_stationary.py -k "
STATEMENTS = "tests/checks/claims/test_false_statements.py -k "
CHECKER = "tests/theory/logic/test_checker.py"
DERIVATIONS = "tests -k "
SIMULATED_SHIFT = "tests/properties/test_mean_shift.py -k "
SIMULATED_STEPS = "tests/properties/test_step_bounds.py -k "
OCCUPATION = "tests/properties/test_regimes.py -k "
DRIFT_CONSTANTS = "tests/properties/test_drift.py -k "
DRIFT_LEMMAS = "tests/theory/stability/test_drift_inequality.py -k "
SOLVED_BIAS = "tests/properties/test_bias.py"

# File, old text, new text, pytest arguments.
BREAKS = [
    ("theory/logic/checker.py", "part.weight > 0 and ", "", CHECKER),
    ("theory/logic/checker.py", "(second - {on.negated()})", "(second - second)", CHECKER),
    ("theory/logic/checker.py", "not any(checker.open[step] for step in last)", "True", CHECKER),
    ("theory/logic/checker.py", "instance.conditions == premises", "True", CHECKER),
    ("theory/logic/checker.py", "not total([*parts, vanishing])", "True", CHECKER),
    (
        "theory/logic/facts.py",
        "at_most(1, s), integrable(norm(t) ** s",
        "at_most(0, s), integrable(norm(t) ** s",
        "tests/theory/logic/test_facts.py",
    ),
    (
        "theory/logic/witnesses/replay.py",
        "not run.meets(given)",
        "False",
        "tests/theory/logic/test_witnesses.py",
    ),
    ("theory/shift/scalar.py", "mean * length ** (n - 1)", "mean**n", SHIFT + "is_the_next_term"),
    ("theory/shift/scalar.py", "gap[top] if side == 1 else", "gap[top] if True else", SHIFT + "remainder_bound"),
    ("theory/shift/vector_series.py", "2 * scaled.diff(form)", "scaled.diff(form)", SHIFT + "gaussian_reference"),
    ("theory/shift/vector_series.py", "+ ALONG * norm[k - 1]", "- ALONG * norm[k - 1]", SHIFT + "general_moments"),
    ("theory/shift/vector.py", "xi.dot(xi) - a**2", "xi.dot(xi)", SHIFT + "general_moments"),
    ("theory/shift/vector.py", "form(j) / NORM).items()", "form(j) / NORM**2).items()", DERIVATIONS + "shrinkage"),
    ("theory/shift/moments.py", "n**2 * s**2 / 2", "n * s**2 / 2", SHIFT + "is_the_next_term"),
    ("theory/shift/moments.py", "None, n, (0, 1))", "None, n, (0, 2))", SHIFT + "is_the_next_term"),
    ("theory/stability/step_bounds.py", "(*ends[1:], far)", "(*ends[1:],)", BOUNDS + "step_constant"),
    (
        "theory/stability/step_bounds.py",
        "profile.gradient / (1 + R)",
        "profile.gradient / (2 + R)",
        CERTIFICATES + "step_bound_meets",
    ),
    ("theory/stability/lyapunov.py", "2 * DIM * term", "DIM * term", BOUNDS + "exact_moments"),
    (
        "theory/model/far_field.py",
        "sp.Abs(self.contraction) ** q",
        "sp.Abs(self.contraction)",
        DERIVATIONS + "far_field",
    ),
    ("theory/stability/lyapunov.py", "2**half * sp.rf", "sp.rf", DERIVATIONS + "chi_law"),
    (
        "theory/stability/drift_inequality.py",
        "* 2 ** (q - 3)",
        "* 2 ** (q - 5)",
        BOUNDS + "increment_constant",
    ),
    (
        "theory/shift/bias.py",
        "(kernel.dim - 1) * ray.slope",
        "kernel.dim * ray.slope",
        STATIONARY + "bias_coefficients",
    ),
    ("theory/shift/bias.py", "beta**2 * f / 2", "beta * f / 2", STATIONARY + "leaves_a_remainder"),
    (
        "theory/stability/energy_floor.py",
        "sp.Integer(degree),",
        "sp.Integer(degree - 1),",
        STATIONARY + "floor",
    ),
    ("theory/stability/energy_floor.py", "degree = max(", "degree = min(", STATIONARY + "floor"),
    (
        "theory/model/asymptotics.py",
        "sp.expand(e * expr.exp)",
        "sp.expand(-e * expr.exp)",
        DERIVATIONS + "value_far_out",
    ),
    ("theory/model/asymptotics.py", "sp.oo * _sign(term.coefficient, s)", "sp.oo", DERIVATIONS + "infinite_limits"),
    ("theory/model/sphere.py", "sp.Rational(dim, 2)", "sp.Rational(dim + 1, 2)", STATIONARY + "gaussian_variance"),
    ("theory/model/sphere.py", "sp.rf(sp.S.Half, p // 2)", "sp.S.Half ** (p // 2)", DERIVATIONS + "circle"),
    (
        "theory/model/envelopes.py",
        "power(pos(a - inner), theta)",
        "pos(power(a, theta) - inner)",
        CERTIFICATES + "step_bound_meets",
    ),
    (
        "theory/model/envelopes.py",
        "read_soft(a, inner, theta) + read_hard",
        "read_soft(a, inner, theta) + 2 * read_hard",
        CERTIFICATES + "step_bound_is_sound",
    ),
    (
        "theory/model/piecewise.py",
        "(sign > 0) == isinstance",
        "(sign < 0) == isinstance",
        DERIVATIONS + "positive_point",
    ),
    (
        "theory/model/piecewise.py",
        "return radius.xreplace({R: point})",
        "return point",
        DERIVATIONS + "positive_point",
    ),
    ("theory/model/profiles.py", "sp.Max(curvature, size / R)", "curvature", DERIVATIONS + "radial_hessian"),
    (
        "theory/model/profiles.py",
        "* len(draws) - sum(draws) ** 2",
        "* len(draws) + sum(draws) ** 2",
        DERIVATIONS + "draw_spread",
    ),
    ("numerics/certified/bounds.py", "else 1 + R**q", "else R**q", CERTIFICATES + "reference_drift"),
    ("numerics/certified/bounds.py", "- 1 - power * ratio)", "- 1 + power * ratio)", CERTIFICATES + "increment"),
    (
        "numerics/certified/assumptions.py",
        "(p.hessian))] - p.least",
        "(p.hessian))] / 2 - p.least",
        CERTIFICATES + "test_assumptions",
    ),
    (
        "numerics/certified/assumptions.py",
        "return sp.sqrt(kernel.dim)",
        "return sp.S.One",
        DERIVATIONS + "oracle_constant",
    ),
    (
        "numerics/certified/regression_bounds.py",
        "rounded(3 * top",
        "rounded(top",
        CERTIFICATES + "regression_constants",
    ),
    (
        "numerics/certified/regression_bounds.py",
        "8 - 2 * self.offset**4",
        "8 + 2 * self.offset**4",
        DERIVATIONS + "worst_case",
    ),
    ("numerics/certified/intervals.py", "high.upper() if", "high.lower() if", DERIVATIONS + "rounded_outwards"),
    (
        "numerics/certified/intervals.py",
        "a0 if b0 >= _0 else a1, b0, a1",
        "a0, b0, a1",
        DERIVATIONS + "interval_products",
    ),
    (
        "numerics/certified/maximiser.py",
        "(low, low) if slope[1] <= 0",
        "(low, low) if slope[0] <= 0",
        CERTIFICATES + "reference_drift",
    ),
    (
        "numerics/certified/maximiser.py",
        "by_mean_value(chart.function, slopes)[1]",
        "at_centre[chart.function][0][1]",
        CERTIFICATES + "reference_drift",
    ),
    ("numerics/invariant/transition.py", "ahead**2 + eta**2 * across", "ahead**2", STATIONARY + "plain_chain"),
    (
        "numerics/invariant/transition.py",
        "eta * kernel.dim * (sigma",
        "eta * (sigma",
        "tests/numerics/chains/test_simulation.py -k agrees_with_the_solver",
    ),
    ("numerics/quadrature/draws.py", "(d - 1) * np.log(norm)", "d * np.log(norm)", STATIONARY + "quartic_reference"),
    (
        "numerics/quadrature/draws.py",
        "shell = (d - 2) *",
        "shell = (d - 1) *",
        STATIONARY + "'radial_reference or plain_chain'",
    ),
    (
        "numerics/invariant/elimination.py",
        "window += entering @ exits",
        "window += entering @ exits / 2",
        STATIONARY + "reference_values",
    ),
    (
        "numerics/invariant/elimination.py",
        "lost[low:cut] += entering",
        "lost[low:cut] += 0 * entering",
        STATIONARY + "'transient or gaussian_variance'",
    ),
    (
        "numerics/invariant/residuals.py",
        "+ gradient * first(x)",
        "- gradient * first(x)",
        STATEMENTS + "'published and (numerical or euler)'",
    ),
    ("numerics/invariant/residuals.py", "-beta * side", "-side", DERIVATIONS + "poisson"),
    ("numerics/chains/metropolis.py", "(noise**2 - back**2)", "(back**2 - noise**2)", STATIONARY + "metropolis"),
    ("numerics/chains/metropolis.py", " and abs(virial.value - 1) <= 4 * virial.error", "", DERIVATIONS + "virial"),
    (
        "numerics/invariant/orders.py",
        "/ np.diff(np.log(steps))",
        "/ np.diff(np.log2(steps))",
        DERIVATIONS + "measured_order",
    ),
    ("numerics/invariant/orders.py", "float(abs(last - before))", "0.0", STATEMENTS + "'euler or covariance'"),
    ("checks/paper/tables.py", ".exponent) / 2", ".exponent)", DERIVATIONS + "rounds_to"),
    (
        "checks/paper/tables.py",
        "math.hypot(self.error or 0, noise)",
        "(self.error or 0) + noise",
        DERIVATIONS + "unit_variance",
    ),
    # The expansions of the mean shift, against simulated steps.
    (
        "theory/shift/scalar.py",
        "value - mean * length ** (n - 1)",
        "value - mean**n",
        SIMULATED_SHIFT + "each_oracle_law",
    ),
    ("theory/shift/scalar.py", "bound = gap[top] if", "bound = gap[top] / 2 if", SIMULATED_SHIFT + "each_oracle_law"),
    (
        "theory/shift/moments.py",
        "s * sp.sqrt(2 / sp.pi)",
        "s * sp.sqrt(1 / sp.pi)",
        SIMULATED_SHIFT + "gaussian_oracle",
    ),
    (
        "theory/shift/moments.py",
        "sp.S(v) / (unit * batch)",
        "sp.S(v) / unit",
        SIMULATED_SHIFT + "scalar_expansion_for_a_mini_batch",
    ),
    ("theory/shift/vector.py", "- MU * NORM**k)", "- MU * NORM)", SIMULATED_SHIFT + "in_lambda"),
    ("theory/shift/vector.py", "2λ^{order + 1}", "2λ^{order + 2}", SIMULATED_SHIFT + "in_lambda"),
    ("theory/shift/vector_series.py", "sp.expand(part / 3)", "sp.expand(part / 4)", SIMULATED_SHIFT + "small_noise"),
    (
        "theory/shift/vector.py",
        "q.xreplace(values) * (xi - a * unit)",
        "q.xreplace(values) * xi",
        SIMULATED_SHIFT + "small_noise",
    ),
    (
        "numerics/sampling.py",
        "draw if symbol == G and draw is not None",
        "draw if draw is not None",
        SIMULATED_SHIFT + "no_shift",
    ),
    # The step bounds, against the steps of chains.
    ("theory/stability/step_bounds.py", "(*ends[1:], far)", "(*ends[1:],)", SIMULATED_STEPS + "derived"),
    (
        "theory/stability/step_bounds.py",
        "((0, INNER) if with_soft",
        "((0, 0) if with_soft",
        SIMULATED_STEPS + "derived",
    ),
    ("theory/stability/step_bounds.py", ".subs(a, OUTER))", ".subs(a, 2 * OUTER))", SIMULATED_STEPS + "derived"),
    (
        "theory/model/envelopes.py",
        "return pos(a - outer)",
        "return pos(a - 2 * outer)",
        SIMULATED_STEPS + "certified_constant_of_a_localized",
    ),
    (
        "theory/stability/step_bounds.py",
        "    return scale / denominator",
        "    return 1.1 * scale / denominator",
        SIMULATED_STEPS + "global",
    ),
    # The regime diagnostics, against the occupation of the regimes.
    (
        "numerics/quadrature/regime_diagnostics.py",
        "_mean(view, 1 / view.kernel.denominator)",
        "_mean(view, 1 / view.kernel.denominator**2)",
        OCCUPATION + "gibbs_law",
    ),
    (
        "numerics/quadrature/regime_diagnostics.py",
        "regime_indicators(view.kernel, drawn=True)",
        "regime_indicators(view.kernel)",
        OCCUPATION + "gibbs_law",
    ),
    (
        "numerics/quadrature/regime_diagnostics.py",
        "for level in (inner, outer))",
        "for level in (inner, 1.2 * outer))",
        OCCUPATION + "quadrature_against_the_tamed",
    ),
    ("numerics/quadrature/regime_diagnostics.py", "4000, 10, 5000", "4000, 0.2, 5000", OCCUPATION + "sampled_route"),
    (
        "numerics/quadrature/regime_diagnostics.py",
        "values = evaluate(kernel, expr, x, draw)",
        "values = evaluate(kernel, expr, x)",
        OCCUPATION + "sampled_route",
    ),
    (
        "numerics/quadrature/regime_diagnostics.py",
        "values.std() / np.sqrt(len(values))",
        "values.std()",
        OCCUPATION + "sampled_route",
    ),
    # The bias expansion, against the solver: each coefficient, and a random denominator.
    ("theory/shift/bias.py", "terms = (beta * first,", "terms = (1.01 * beta * first,", SOLVED_BIAS),
    ("theory/shift/bias.py", "- beta * phi[1]", "- phi[1]", SOLVED_BIAS),
    ("theory/shift/bias.py", "laplacian / 2\n", "laplacian / 2.1\n", SOLVED_BIAS),
    ("theory/shift/bias.py", "beta**2 * f / 2", "beta**2 * f / 2.1", SOLVED_BIAS),
    ("numerics/quadrature/bias.py", "d.norm * d.cosine * d.values", "d.norm * d.values", SOLVED_BIAS),
    # The drift constants, derived and certified.
    (
        "theory/stability/drift_inequality.py",
        "(2 / given.beta + given.sigma**2)",
        "(1 / given.beta + given.sigma**2)",
        DRIFT_CONSTANTS + "derived_constants_bound_one",
    ),
    (
        "theory/stability/drift_inequality.py",
        "(2 / given.beta + given.sigma**2)",
        "(2 / given.beta)",
        DRIFT_CONSTANTS + "derived_constants_bound_one",
    ),
    (
        "theory/stability/drift_inequality.py",
        "push = 2 * given.b0 + ",
        "push = ",
        DRIFT_CONSTANTS + "derived_constants_bound_one",
    ),
    (
        "theory/stability/drift_inequality.py",
        "rate = given.m / given.growth / 2",
        "rate = given.m / 2",
        DRIFT_CONSTANTS + "derived_constants_bound_one",
    ),
    (
        "theory/stability/drift_inequality.py",
        "push ** (q / 2) / rate ** (q / 2 - 1)",
        "push",
        DRIFT_CONSTANTS + "derived_constants_bound_one",
    ),
    (
        "theory/stability/drift_inequality.py",
        "(given.dim + q - 2) * (2",
        "(q - 1) * (2",
        DRIFT_CONSTANTS + "derived_constants_bound_the_moments",
    ),
    (
        "theory/stability/drift_inequality.py",
        "rate = given.m / given.growth / 2",
        "rate = given.m / 2",
        DRIFT_CONSTANTS + "derived_constants_bound_the_moments",
    ),
    (
        "theory/stability/drift_inequality.py",
        "squares = given.step**2 +",
        "squares = given.step +",
        DRIFT_CONSTANTS + "rotating",
    ),
    (
        "theory/stability/drift_inequality.py",
        "(q - 1) * given.oracle**2",
        "given.oracle",
        DRIFT_CONSTANTS + "rotating",
    ),
    (
        "theory/stability/drift_inequality.py",
        "given.growth / squares / 4)",
        "given.growth / squares * 4)",
        DRIFT_CONSTANTS + "rotating",
    ),
    (
        "theory/stability/drift_inequality.py",
        "(given.dim + q - 2) * (2",
        "given.dim * (2",
        DRIFT_LEMMAS + "normal_noise",
    ),
    (
        "theory/stability/drift_inequality.py",
        "(q - 1) * given.oracle**2",
        "given.oracle**2",
        DRIFT_LEMMAS + "centred_error",
    ),
    (
        "theory/stability/drift_inequality.py",
        "** (1 / (1 - given.alpha))",
        "** (1 - given.alpha)",
        DRIFT_CONSTANTS + "rotating",
    ),
    (
        "theory/stability/lyapunov.py",
        "return 2 / kernel.beta + ETA",
        "return 1 / kernel.beta + ETA",
        DRIFT_CONSTANTS + "certified_constants",
    ),
    (
        "theory/stability/lyapunov.py",
        "ETA * kernel.sigma**2 /",
        "2 * ETA * kernel.sigma**2 /",
        DRIFT_CONSTANTS + "certified_constants",
    ),
    (
        "numerics/certified/drift_constants.py",
        'up = name == "offset"',
        'up = name != "offset"',
        "tests/checks/cli/test_expand_drift.py -k safe_side",
    ),
]


@cache
def run_tests(arguments: str, file: str = "", text: str = "") -> int | None:
    """Pytest's exit status in a copy of the tree where `file` holds `text`, or None after a time-out."""
    with tempfile.TemporaryDirectory() as folder:
        for part in ("theory", "numerics", "checks", "tests", "docs"):
            shutil.copytree(ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / name, folder)
        with Path(folder, "tests", "conftest.py").open("a", encoding="utf-8") as conftest:
            conftest.write(NO_SHRINKING)
        if file:
            Path(folder, file).write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", *shlex.split(arguments)]
        env = {**os.environ, "PYTHONPATH": folder, "OPENBLAS_NUM_THREADS": "1"}
        try:
            return subprocess.run(command, cwd=folder, env=env, capture_output=True, timeout=TIMEOUT).returncode
        except subprocess.TimeoutExpired:
            return None


def outcome(file: str, old: str, new: str, arguments: str) -> str:
    source = (ROOT / file).read_text(encoding="utf-8")
    if source.count(old) != 1:
        return "stale"
    if run_tests(arguments) != 0:
        return "no baseline"
    status = run_tests(arguments, file, source.replace(old, new))
    # Only status 1 is a failed test: the others mean that the tests did not run.
    return {0: "missed", 1: "noticed", None: "timed out"}.get(status, "did not run")


def main(words: list[str]) -> int:
    chosen = [row for row in BREAKS if not words or any(word in f"{row[0]} {row[3]}" for word in words)]
    noticed = 0
    for file, old, new, arguments in chosen:
        found = outcome(file, old, new, arguments)
        noticed += found == "noticed"
        print(f"{found:11} {file}: {old!r} → {new!r}", flush=True)
    print(f"{noticed} of {len(chosen)} breaks noticed")
    return 0 if chosen and noticed == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
