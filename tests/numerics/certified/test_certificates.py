"""A certified bound is never beaten, and a slightly smaller one is refuted by a point that can be re-checked."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from support import plain_step, ratios

from checks import assumptions
from checks.claims.catalogue import synthetic
from numerics import drift_bound, increment_bound, sample, step_bound
from numerics.certified import intervals
from numerics.certified.assumptions import derived_constants
from numerics.certified.charts import enclose
from numerics.sampling import gradient
from theory import Kernel, Regression
from theory.errors import InputError
from theory.stability.step_bounds import localized_constant

QUARTIC = Kernel.read("x^4/4", envelope="3*x^2", eta="0.04")


@pytest.mark.parametrize(
    "q, eta_max, value",
    [(2, None, 2.2581878084872), (4, None, 12.085625568474), (2, 1, 2.2602228703311), (4, 1, 27.445316293201)],
)
def test_reference_drift_constants_are_enclosed(q, eta_max, value):
    found = drift_bound(QUARTIC, q, rate="1/4", eta_max=eta_max)
    assert found.verdict == "certified" and found.sharp
    assert found.lower - 1e-12 <= value <= found.upper <= found.lower * (1 + 1e-6)


@pytest.mark.parametrize("q, value", [(2, 1 / 3), (3, 3), (4, (7 + 41**0.5) / 2), (6, 31.366861032394), ("2.5", 1.875)])
def test_increment_constants_are_enclosed(q, value):
    found = increment_bound(q)
    assert found.sharp and found.lower - 1e-12 <= value <= found.upper + 1e-12
    assert increment_bound(q, constant=value * 0.999).verdict == "refuted"


@pytest.mark.parametrize(
    "envelope, soft, value",
    [("hard(grad/(1+r)-1, 1000)", False, 151.24295), ("hybrid(grad/(1+r)-1, 100, 1000, 1/2)", True, 27.33592)],
)
def test_step_bound_meets_the_symbolic_sharp_constant(envelope, soft, value):
    kernel = Kernel.read("r^14/14", dim=5, envelope=envelope, eta="0.015")
    t = kernel.eta**kernel.alpha
    assert float(localized_constant(with_soft=soft).at(t=t, c_S=1000 * t, R=100, theta=sp.S.Half)) == pytest.approx(
        value, rel=1e-6
    )
    assert step_bound(kernel).upper == pytest.approx(value, rel=1e-6)


@st.composite
def models(draw):
    """A kernel, and a plain transcription of its slope and envelope."""
    p, well, dim = draw(ratios(3, 7, 2)), draw(ratios(-1, 2, 4)), draw(st.sampled_from([1, 1, 3, 1000]))
    tilt, inner, theta = draw(ratios(-2, 2, 2)) * (dim == 1), draw(ratios(0, 5, 2)), draw(ratios(0.25, 1, 4))
    outer = inner + draw(ratios(0, 20, 1))
    kernel = Kernel.read(
        f"r^({p})/({p}) - ({well})*r^2/2" + f" + ({tilt})*x" * (dim == 1),
        envelope=f"hybrid(({p})*r^({p}-2), {inner}, {outer}, {theta})",
        dim=dim,
        eta=draw(ratios(0.01, 0.5, 100)),
        beta=draw(ratios(0.5, 2, 2)),
        sigma=draw(ratios(0, 2, 1)),
    )
    p, well, tilt, inner, outer, theta = map(float, (p, well, tilt, inner, outer, theta))

    def envelope(r):
        a = p * r ** (p - 2)
        return ((a - inner + abs(a - inner)) / 2) ** theta + (a - outer + abs(a - outer)) / 2

    return kernel, lambda x: x * abs(x) ** (p - 2) - well * x + tilt, envelope


def needed_offset(model, x, q, rate):
    kernel, slope, envelope = model
    eta, d = mp.mpf(float(kernel.eta)), kernel.dim
    denominator = 1 + eta ** mp.mpf("0.45") * envelope(abs(x))
    m = x - eta * slope(x) / denominator
    v = 2 * eta / float(kernel.beta) + (eta * float(kernel.sigma) / denominator) ** 2
    after = m**2 + d * v if q == 2 else m**4 + 2 * (d + 2) * v * m**2 + d * (d + 2) * v**2
    return (after - x**q) / eta + rate * (1 + x**q)


@given(models(), st.sampled_from([2, 4]))
def test_drift_bound_is_sound_and_sharp(model, q):
    kernel = model[0]
    found = drift_bound(kernel, q)
    assert found.verdict == "certified" and found.sharp and found.rate < found.rate_supremum
    lowered = drift_bound(kernel, q, rate=found.rate, offset=found.upper * 0.999)
    assert lowered.verdict == "refuted"
    with mp.workdps(40):
        witness = mp.mpf(lowered.witness.get("x") or lowered.witness["r"])
        assert needed_offset(model, witness, q, found.rate) > found.upper * 0.999
        radii = [*np.geomspace(1e-6, 1e12, 300), *(float(witness) * (1 + np.linspace(-0.01, 0.01, 41)))]
        points = [mp.mpf(side * r) for r in radii for side in ((1, -1) if kernel.dim == 1 else (1,))]
        assert max(needed_offset(model, x, q, found.rate) for x in points) <= found.upper * (1 + 1e-12)


@settings(max_examples=8)
@given(models().filter(lambda model: model[0].dim < 10), ratios(2, 5, 2))
def test_simulation_stays_between_the_bounds_for_any_q(model, q):
    kernel, slope, envelope = model
    found = drift_bound(kernel, q)
    start = float(found.witness.get("x") or found.witness["r"])
    x = np.zeros((40_000, kernel.dim))
    x[:, 0] = start
    numbers = {name: float(getattr(kernel, name)) for name in ("eta", "alpha", "beta", "sigma")}
    after = plain_step(
        x,
        lambda x: np.eye(kernel.dim)[:1] * slope(start) + 0 * x,
        lambda x, g: envelope(np.linalg.norm(x, axis=1)),
        rng=np.random.default_rng(0),
        **numbers,
    )
    size = abs(start) ** float(q)
    needs = (np.linalg.norm(after, axis=1) ** float(q) - size) / numbers["eta"] + found.rate * (1 + size)
    margin = 5 * needs.std() / 200
    assert found.lower - margin <= needs.mean() <= found.upper + margin
    assert found.sharp == (q % 2 == 0)


@given(models())
def test_step_bound_is_sound_and_sharp(model):
    kernel, slope, envelope = model
    found, t = step_bound(kernel), float(kernel.eta) ** 0.45
    x = np.geomspace(1e-6, 1e12, 20_000)
    x = np.concatenate([x, -x]) if kernel.dim == 1 else x
    assert (t * abs(slope(x)) / (1 + t * envelope(abs(x))) / (1 + abs(x))).max() <= found.upper * (1 + 1e-12)
    assert step_bound(kernel, constant=found.upper * 0.999).verdict == "refuted"


@pytest.mark.parametrize("alpha", ["0.45", "0.95"])
def test_uniform_bound_covers_each_step(alpha):
    def kernel(eta):
        return Kernel.read("x^4/4 - x^2/2", envelope="hard(3*x^2, eta^-alpha)", eta=eta, alpha=alpha)

    drift, step = drift_bound(kernel(1), eta_max="0.5"), step_bound(kernel(1), eta_max="0.5")
    assert drift.verdict == step.verdict == "certified"
    for eta in ("0.5", "0.1", "1e-4", "1e-12"):
        assert drift_bound(kernel(eta), rate=drift.rate).lower <= drift.upper
        assert step_bound(kernel(eta)).lower <= step.upper


@pytest.mark.parametrize(
    "envelope, near",
    [("min(3*x^2, 1e60)", 1e30), ("3*x^2 + 1e30*pos(1 - 1e12*abs(x - 70))", 70)],
)
def test_far_and_narrow_failures_are_found(envelope, near):
    found = drift_bound(Kernel.read("x^4/4", envelope=envelope, eta="0.04"), rate="1/4", offset=3)
    assert found.verdict == "refuted" and abs(Fraction(found.witness["x"])) >= near * (1 - 1e-9)


def test_bounded_drift_fails_but_the_weak_inequality_holds():
    kernel = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.04")
    assert drift_bound(kernel, rate="1/4", offset="1e100").verdict == "refuted"
    weak = drift_bound(kernel, weak=True)
    assert weak.verdict == "certified" and weak.rate_supremum == pytest.approx(2 / 0.04**0.45)


def test_assumptions_need_a_kernel():
    with pytest.raises(InputError, match="give a Kernel"):
        assumptions("x^4")


def test_an_exhausted_budget_leaves_a_region_open():
    found = drift_bound(QUARTIC, 4, rate="1/4", budget=6)
    assert found.verdict == "undetermined" and "x" in found.open_region


@pytest.mark.parametrize("q, alpha", [(2, "0.45"), (4, "0.45"), (2, "0.75")])
def test_the_derived_constants_hold(q, alpha):
    derived = derived_constants(Kernel.read("x^4/4", envelope="3*x^2", alpha=alpha, eta="0.04"), sp.Integer(q))
    kernel = Kernel.read("x^4/4", envelope="3*x^2", alpha=alpha, eta=derived["eta_max"])
    assert drift_bound(kernel, q, rate=derived["rate"], offset=derived["offset"]).verdict == "certified"


@pytest.mark.parametrize(
    "potential, envelope, failing",
    [
        ("x^4/4", "3*x^2", set()),
        ("x^4/4", "2.999*x^2 + 100", {"assump:envelope"}),
        ("x^4/4", "1 + 3*x^2 + abs(x)^3", {"assump:envelope", "eq:localized-growth-compatibility"}),
        ("x^4/4 + abs(x - 1)", "3*x^2", {"assump:poly-lip"}),
        ("x^4/4 + abs(x)", "3*x^2", {"assump:poly-lip"}),
        ("x^4/4 + pos(x - 1)^2", "3*x^2 + 2", set()),
        ("x^2/2", "1", {"assump:dissipative"}),
    ],
)
def test_assumptions(potential, envelope, failing):
    claims = assumptions(Kernel.read(potential, envelope=envelope, eta="0.1"))
    assert {claim.id: claim.verdict for claim in claims if claim.verdict != "certified"} == dict.fromkeys(
        failing, "refuted"
    )


@pytest.mark.parametrize("n, dim", [(12, 1), (40, 3)])
def test_regression_constants_hold_at_sampled_points(n, dim):
    data, rng = synthetic(n, dim, 4), np.random.default_rng(1)
    k = assumptions(Kernel.read(data, eta=1))[-1].evidence
    kernel = Kernel.read(data, envelope=f"{k['C_z']}*(1+r^2)", eta="0.0001")
    w = rng.standard_normal((2000, dim)) * np.geomspace(0.01, 1e4, 2000)[:, None]
    r, rows = np.linalg.norm(w, axis=1), np.array(data.rows, dtype=float)
    a, y = rows[:, :-1], rows[:, -1]
    hessians = 3 * np.einsum("ci,ij,ik->cjk", (w @ a.T - y) ** 2, a, a) / n + 0.2 * np.eye(dim)
    assert (np.linalg.eigvalsh(hessians)[:, -1] <= k["C_z"] * (1 + r**2)).all()
    assert (-(w * gradient(kernel, w)).sum(axis=1) <= k["b0"] - k["m"] * r**4).all()
    found = drift_bound(kernel)
    assert found.verdict == "certified" and not found.sharp and float(found.derived["eta_max"]) > 0
    for start in w[::250]:
        after = (sample(kernel, np.tile(start, (4000, 1)), rng) ** 2).sum(axis=1)
        needs = (after - start @ start) / 1e-4 + found.rate * (1 + start @ start)
        assert needs.mean() - 5 * needs.std() / 4000**0.5 <= found.upper


def test_covariates_that_do_not_span_give_the_direction():
    kernel = Kernel.read(
        Regression.from_rows([[1, 2, 0], [2, 4, 1], [-1, -2, 5]], 1), envelope="99*(1+r^2)", eta="0.01"
    )
    claim = next(c for c in assumptions(kernel) if c.id == "assump:dissipative")
    assert claim.verdict == "refuted" and claim.evidence["witness"]["direction"] == "(1, -1/2)"
    assert drift_bound(kernel).verdict == "refuted"


def test_flint_traps_are_avoided():
    assert (arb(0, 1) ** 2).is_nan()
    assert intervals.power((arb(-1), arb(2)), fmpq(2)) == (0, 4)
    x = sp.Symbol("x")
    low, high = enclose(sp.sqrt(sp.Max(0, x - sp.Rational(1, 3))), {x: sp.Rational(1, 3)})
    assert low == 0 and high < 1e-7
    third = arb(1) / 3
    assert intervals.rounded(third, 5, up=False) < sp.Rational(1, 3) < intervals.rounded(third, 5, up=True)


def test_command_line(tamed):
    kernel = ("--potential", "x^4/4", "--envelope", "3*x^2", "--eta", "0.04")
    assert tamed("bound", "drift", *kernel, "--rate", "1/4", "--offset", "2.26").status == 0
    failed = tamed("bound", "drift", *kernel, "--rate", "1/4", "--offset", "2.25", "--json")
    assert failed.status == 1 and failed.json["verdict"] == "refuted" and "x" in failed.json["witness"]
    assert tamed("bound", "step", *kernel, "--json").json["upper"] < 1
    assert tamed("bound", "increment", "--q", "1").status == 2
    random = tamed("bound", "drift", "--potential", "x^4/4", "--envelope", "g", "--sigma", 1, "--eta", 1, "--json")
    assert random.status == 1 and random.json["verdict"] == "undetermined"
    assert "L = 3" in tamed("assumptions", *kernel[:4]).out
