import tracemalloc

import numba
import numpy as np
import pytest
import sympy as sp
from scipy import signal, stats
from support import plain_step

from numerics import sample, simulate, stationary
from numerics.chains import generator
from numerics.chains.batch_means import BatchMeans, batch_ends
from numerics.quadrature.oracle_moments import oracle_moments
from numerics.sampling import energy, evaluate, gradient, tamed_drift
from theory import Kernel
from theory.errors import InputError
from theory.model.regression import Regression

QUARTIC = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.05", sigma=2)
COMMAND = ("simulate", "--potential", "x^2/2", "--steps", 200, "--burn-in", 50, "--chains", 32, "--seed", 1)


def gaussian(eta, variance=1):
    return Kernel.read(f"x^2/(2*{variance})", eta=eta)


def regression(n, dim, batch, envelope):
    rows = np.random.default_rng(n).standard_normal((n, dim + 1)) / dim**0.5
    return Kernel.read(Regression.from_rows(rows.tolist(), "0.5", batch), envelope=envelope, eta="0.05")


def assert_same_law(first, second):
    for a, b in zip(first.T, second.T, strict=True):
        assert stats.ks_2samp(a, b).pvalue > 1e-5


@pytest.mark.parametrize(
    ("potential", "dim", "envelope"),
    [
        ("x^4/4 - x^2/2 + x/3", 1, "1 + grad"),
        ("x^4/4 - x^2/2 + x/3", 1, "1 + g"),
        ("r^4/4", 3, "hybrid(grad, 1, 4, 1/2)"),
        ("r^4/4", 3, "g"),
    ],
)
def test_agrees_with_the_solver(potential, dim, envelope):
    kernel = Kernel.read(potential, dim=dim, envelope=envelope, eta="0.1", beta=2, sigma=2)
    found, exact = (method(kernel, ["F", "r^2"]) for method in (simulate, stationary))
    assert found.status == exact.status == "ok" and not found.warnings
    for h, truth in zip(found.observables, exact.observables, strict=True):
        assert abs(h.value - truth.value) < 4 * h.error < abs(h.gibbs - truth.value) / 5
    assert abs(found.mean_shift - exact.mean_shift) <= 4 * found.mean_shift_error + exact.mean_shift_error
    assert abs(found.noise_variance - exact.noise_variance) <= 4 * found.noise_variance_error
    assert (found.mean_shift > 0) == kernel.random_denominator


@pytest.mark.parametrize("random", [False, True])
def test_a_non_radial_kernel_follows_the_plain_transcription(random):
    text = f"x1^2 + {'g' if random else 'grad'}"
    kernel = Kernel.read("x1^4/4 + x1*x2 + r^2", dim=2, envelope=text, eta="0.2", alpha="0.3", beta=4, sigma=3)

    def slope(x):
        return 2 * x + x[:, ::-1] + x**3 * [1, 0]

    def envelope(x, g):
        return x[:, 0] ** 2 + np.linalg.norm(g if random else slope(x), axis=1)

    start, rng = np.array([1.5, -1.0]), np.random.default_rng(0)
    x = np.tile(start, (20_000, 1))
    for _ in range(4):
        x = plain_step(x, slope, envelope, eta=0.2, alpha=0.3, beta=4, sigma=3, rng=rng)
    assert_same_law(simulate(kernel, chains=len(x), steps=3, burn_in=1, start=start, diagnostics=False).states, x)


def test_compiled_observables_equal_their_numpy_values():
    texts = ["exp(-x^2) + log(1 + x^2)", "min(x, 1/2, x^3)", "abs(x)^(3/2) + abs(x)^0.3", "F/(1 + grad)^2"]
    found = simulate(QUARTIC, texts, chains=37, steps=1, burn_in=20)
    for h in found.observables:
        assert h.value == pytest.approx(evaluate(QUARTIC, QUARTIC.observable(h.expr), found.states).mean(), rel=1e-12)


@pytest.mark.parametrize(
    ("n", "dim", "batch", "envelope"), [(11, 3, 2, "g"), (11, 3, 2, "grad"), (301, 9, 5, "grad"), (11, 3, None, "grad")]
)
def test_regression_follows_the_numpy_sampler(n, dim, batch, envelope):
    kernel, start = regression(n, dim, batch, envelope), np.full((10_001, dim), 2.0)
    found = simulate(kernel, ["F", "grad"], chains=len(start), steps=1, burn_in=3, start=start, diagnostics=False)
    assert_same_law(found.states, sample(kernel, start, np.random.default_rng(0), steps=4))
    exact = energy(kernel, found.states).mean(), np.linalg.norm(gradient(kernel, found.states), axis=1).mean()
    assert [h.value for h in found.observables] == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("envelope", ["g", "grad"])
def test_mini_batch_diagnostics_match_many_draws(envelope):
    kernel, x, rng = regression(11, 3, 2, envelope), np.full((200_000, 3), 1.0), np.random.default_rng(0)
    drift = tamed_drift(kernel, x, rng)
    shift = drift.mean(axis=0) + gradient(kernel, x[:1])[0] / evaluate(kernel, kernel.denominator, x[:1])
    squares = float(kernel.eta) * ((drift - drift.mean(axis=0)) ** 2).sum(axis=1)
    expected = (np.linalg.norm(shift), np.linalg.norm(stats.sem(drift))), (squares.mean(), stats.sem(squares))
    for found, (value, error) in zip(oracle_moments(kernel, x[:200], rng), expected, strict=False):
        assert abs(found.mean() - value) < 4 * np.hypot(error, found.std() / len(found) ** 0.5)


@pytest.mark.parametrize(("eta", "precision"), [("0.5", 1), ("0.1", 4), ("1.9", 1)])
def test_the_untamed_gaussian_variance(eta, precision):
    (h,) = simulate(gaussian(eta, f"1/{precision}"), ["x^2"]).observables
    assert abs(h.value - 2 / (2 * precision - float(eta) * precision**2)) < 4 * h.error < h.value / 50


@pytest.mark.parametrize("make", [lambda: QUARTIC, lambda: regression(11, 3, 2, "grad")])
def test_a_seed_fixes_the_result_on_any_number_of_threads(make, monkeypatch):
    def run(threads, seed):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        return simulate(make(), chains=100, steps=300, burn_in=10, seed=seed)

    run(1, 0)  # Numba rereads its configuration when it compiles
    one, several = run(1, 7), run(3, 7)
    assert one == several != run(3, 8)
    assert np.array_equal(one.states, several.states) and len(np.unique(one.states, axis=0)) == 100


@numba.njit
def fill(function, state, out, count):
    function(state, out, count)


def variates(function, count):
    out = generator.buffer(count)
    fill(function, generator.seeded(np.random.SeedSequence(3)), out, count)
    return out[:count]


def test_each_stream_is_numpys_sfc64():
    found = variates(generator.uniforms, 100 * generator.STREAMS).reshape(100, -1)
    for stream, words in zip(found.T, generator.seeded(np.random.SeedSequence(3)).reshape(4, -1).T, strict=True):
        reference = np.random.SFC64()
        reference.state = reference.state | {"state": {"state": words.copy()}}
        assert np.array_equal(stream, ((reference.random_raw(100) >> np.uint64(12)) + 0.5) / 2**52)


def test_normals_match_library_functions_and_the_normal_law():
    count = 4_000_000
    z, (u, v) = variates(generator.normals, count), variates(generator.uniforms, count).reshape(2, -1)
    expected = np.sqrt(-2 * np.log(u)) * np.exp(2j * np.pi * (v - 0.5))
    assert np.abs(z - np.concatenate([expected.real, expected.imag])).max() < 1e-13
    power = np.ones(count)
    for k in range(1, 7):
        power *= z
        assert abs(power.mean() - stats.norm.moment(k)) < 4 * stats.sem(power)
    for level in (1, 2, 3, 4):
        for tail in (z > level, z < -level):
            assert stats.binomtest(int(tail.sum()), count, stats.norm.sf(level)).pvalue > 1e-4
    for lag in (1, generator.STREAMS, count // 2):
        assert abs(np.corrcoef(z[lag:], z[:-lag])[0, 1]) < 4 / (count - lag) ** 0.5


@pytest.mark.parametrize(("chains", "steps"), [(1, 32_000), (5, 6_000), (64, 1_000)])
def test_standard_errors_are_calibrated_under_autocorrelation(chains, steps):
    """x ↦ 0.9x + ξ has mean 0, and its mean has the variance 100/steps: 19 times that of independent draws."""
    rng, edges, runs = np.random.default_rng(0), np.array([0, *batch_ends(chains, steps)]), 200
    series = []
    for _ in range(runs):
        x = signal.lfilter([1], [1, -0.9], rng.standard_normal((chains, 100 + steps))).T[100:]
        series.append(BatchMeans(np.add.reduceat(x, edges[:-1]) / np.diff(edges)[:, None], np.diff(edges)))
    estimates = [s.estimate() for s in series]
    assert stats.kstest([e.value / e.error for e in estimates], stats.t(31).cdf).pvalue > 1e-3
    ratios = [e.error**2 * chains * steps / 100 for e in estimates]
    assert abs(np.mean(ratios) - 1) < 4 * stats.sem(ratios)
    assert sum(s.dominated or not s.mixed for s in series) <= runs // 50


def test_the_reported_error_is_that_of_the_autoregression():
    (h,) = simulate(gaussian("0.1"), ["x"], chains=1024, steps=2000).observables
    assert h.error == pytest.approx((2 / 0.1 / (1024 * 2000)) ** 0.5, rel=4 / (2 * 1024) ** 0.5)


@pytest.mark.parametrize(
    ("eta", "observable", "options", "warning"),
    [
        ("0.0001", "x", {}, "have not mixed in x"),
        ("0.1", "x", {"burn_in": 0, "start": np.array([100.0])}, "have not mixed in x"),
        ("0.5", "max(0, x - 5)", {}, "a few excursions dominate"),
        ("0.5", "max(0, x - 50)", {}, "never varied"),
        ("0.5", "log(x)", {}, "not a finite real number"),
    ],
)
def test_warnings(eta, observable, options, warning):
    found = simulate(gaussian(eta), [observable], steps=4000, **options)
    assert any(warning in text for text in found.warnings)
    assert (found.observables[0].value is None) == ("finite" in warning)


def test_divergence_is_reported_at_its_first_step():
    def run(steps, burn_in=0):
        return simulate(gaussian("2.1"), ["x"], chains=100, steps=steps, burn_in=burn_in)

    found = run(5000)
    assert found.status == "diverged" and found.observables[0].value is found.noise_variance is None
    assert run(found.diverged_at - 1).status == "ok"
    assert run(found.diverged_at).diverged_at == run(1, burn_in=5000).diverged_at == found.diverged_at


def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        tracemalloc.start()
        try:
            simulate(QUARTIC, chains=64, steps=steps)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    simulate(QUARTIC, steps=1)
    assert peak(400_000) < peak(4000) + 200_000  # under a byte for each further step


def test_progress_rises_to_the_total():
    calls = []
    simulate(QUARTIC, steps=100, burn_in=30, progress=lambda *call: calls.append(call))
    assert len(calls) > 2 and calls == sorted(set(calls)) and calls[-1] == (130, 130)


def test_json(tamed):
    run = tamed(*COMMAND, "--eta", "0.5", "--observable", "x", "--json")
    assert run.status == 0 and run.json["status"] == "ok"
    assert run.json["mean_shift"] == run.json["noise_variance"] == 0
    (h,) = simulate(gaussian("0.5"), ["x"], chains=32, steps=200, burn_in=50, seed=1).observables
    assert run.json["observables"] == [{"expr": "x", "value": h.value, "error": h.error, "gibbs": h.gibbs}]
    diverged = tamed(*COMMAND, "--eta", 3, "--observable", "x", "--json").json
    assert diverged["status"] == "diverged" and diverged["observables"][0]["value"] is None
    assert f"at step {diverged['diverged_at']} of 250" in tamed(*COMMAND, "--eta", 3, "--observable", "x").out


def test_slow_direction_that_the_observable_hides():
    """In Neal's funnel the mean of x1² is near 7.5. This run gives 6.1 ± 0.2, and x1² itself passes every test."""
    funnel = Kernel.read("x1^2/18 + x2^2*exp(-x1)/2 + x1/2", dim=2, envelope="grad", alpha=1, eta="0.01")
    assert any("have not mixed" in warning for warning in simulate(funnel, "x1^2", chains=64).warnings)


@pytest.mark.parametrize("chains", [4, 64])
def test_only_a_slow_coordinate_is_named(chains):
    """x3 takes 10⁵ steps to forget its past, and the others take 10."""
    slow, quick = (Kernel.read(f"x1^2/2 + x2^2/2 + x3^2/{width}", dim=3, eta="0.1") for width in (20_000, 4))
    (warning,) = simulate(slow, "x1^2", chains=chains, steps=30_000).warnings
    assert "have not mixed in r, x3:" in warning
    assert not simulate(quick, "x1^2", chains=chains, steps=30_000).warnings


def test_text_has_the_table_and_warnings_go_to_stderr(tamed):
    run = tamed(*COMMAND, "--eta", "0.0001", "--observable", "x")
    assert "standard error" in run.out and "Gibbs" in run.out and "have not mixed" in run.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--chains", 0), "chains must be"),
        (("--chains", 10**9), "limit"),
        (("--steps", 0), "steps must be"),
        (("--burn-in", -1), "burn-in must"),
        (("--seed", -1), "seed must"),
        (("--start", "1,2"), "start has 2 coordinates"),
        (("--start", "1e200"), "start"),
        (("--observable", "y"), "observable"),
        (("--envelope", "1/x^2"), "not finite at the start"),
    ],
)
def test_bad_input_is_one_line(tamed, arguments, cause):
    run = tamed(*COMMAND, "--eta", "0.5", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and cause in run.err


@pytest.mark.parametrize(
    "options", [{"start": np.zeros(2)}, {"start": np.array([np.nan])}, {"observables": [sp.Symbol("z")]}]
)
def test_bad_python_input(options):
    with pytest.raises(InputError, match=r"start|unknown symbol 'z'"):
        simulate(QUARTIC, **options)
