"""Section 5, and its stochastic-gradient form in Section 7: the invariant laws tend to the Gibbs law."""

from dataclasses import replace

import numpy as np
import sympy as sp

from checks.claims.catalogue import HYBRID, Kernels, catalogue, synthetic
from checks.claims.registry import check, exercised, note
from checks.claims.s5_to_7_limits.convergence import BOUNDED, POLYNOMIAL, at_steps, biases, by_orders, models
from checks.claims.solved import solved
from checks.claims.statements import by_our_words
from checks.paper.entries import Paper
from checks.paper.tables import AGREES, DISAGREES
from checks.results import Kind, Result
from numerics.functions import Array, vectorised
from numerics.invariant.residuals import Function, residual
from numerics.sampling import gradient, oracle
from theory.errors import Undecided
from theory.model.kernel import Kernel
from theory.model.symbols import X
from theory.verdict import Verdict

_SIGMA = "2.5"


@check("assump:gibbs-unique/gibbs-solves-it", assumes=["eq:generator"])
def gibbs_is_stationary(paper: Paper, diffusion: int = 1) -> Result:
    """The Gibbs law is a solution of ∫Lf dμ = 0. The assumption is that there is no other."""
    beta = sp.Symbol("beta", positive=True)
    energy, f = sp.Function("F")(X), sp.Function("f")(X)
    weight, generator = sp.exp(-beta * energy), -energy.diff(X) * f.diff(X) + diffusion * f.diff(X, 2) / beta
    # For F = x²/2 and f = x², cut off far out.
    moment = sp.integrate((weight * generator).subs({energy: X**2 / 2, f: X**2, beta: 1}).doit(), (X, -sp.oo, sp.oo))
    if moment != 0:
        witness = f"for F = x²/2 and f = x², ∫Lf·exp(−F) = {moment}"
        return Result(Verdict.REFUTED, f"It is not: {witness}.", "the witness", {"witness": witness})
    if sp.expand(weight * generator - (weight * f.diff(X) / beta).diff(X)) != 0:
        raise Undecided("exp(−βF)·Lf is not the derivative that we expect")
    step = "In each coordinate, exp(−βF)·Lf is the derivative of exp(−βF)·f′/β, so its integral is 0."
    summary = "The Gibbs law solves it. Uniqueness stays an assumption."
    return Result(Verdict.CERTIFIED, summary, "exact differentiation, for any C¹ potential", steps=(step,))


exercised("remark:role-of-the-identification-assumption", "assump:gibbs-unique/gibbs-solves-it", "thm:weak-consistency")


def _bump(order: int) -> Function:
    function = vectorised(sp.exp(-4 / (4 - X**2)).diff(X, order), X)
    return lambda x: np.where(np.abs(x) < 1.999, function(x), 0.0)


@check("lem:compact-generator-consistency", assumes=["eq:generator"], rests_on=["eq:tamed-chain"])
def generator_consistency(paper: Paper, kernels: Kernels | None = None) -> Result:
    """On compact sets, (Qf − f)/η tends uniformly to Lf, for smooth f of compact support."""
    kernels = kernels or {
        f"{name}, {kind}": kernel
        for kind, envelope in (("global", "{a}"), ("hybrid", HYBRID))
        for name, kernel in catalogue(envelope, "quartic", "double well").items()
    }
    x, bump, steps = np.linspace(-3, 3, 1200), (_bump(0), _bump(1), _bump(2)), (1e-5, 1e-6, 1e-7)
    gaps = {n: [float(np.abs(residual(k, bump, x)).max()) for k in ks] for n, ks in at_steps(kernels, steps).items()}
    return by_orders(gaps, "For a bump function, the largest gap on [−3, 3]", steps=steps)


@check("thm:weak-consistency", assumes=["assump:gibbs-unique", "def:admissible"], rests_on=["eq:tamed-chain"])
def weak_consistency(paper: Paper, kernels: Kernels | None = None) -> Result:
    """As η → 0, the invariant laws converge weakly to the Gibbs law."""
    return by_orders(biases(kernels or models(), BOUNDED), "The bias in a bounded observable")


note(
    "thm:weak-consistency",
    "The tail step bounds the chance of reaching supp f by a Gaussian tail, but the drift moves the state too. "
    "Lemma 4.1 closes the gap, since it makes the drift's step small beside 1 + ‖x‖.",
)


@check("lem:ui-observable")
def uniform_integrability(paper: Paper, excess: str = "1/2") -> Result:
    """Weak convergence and a bounded moment of order s + δ give convergence for observables of order s."""
    n, s, delta = sp.Symbol("n", positive=True), sp.Integer(2), sp.Rational(excess)
    family = f"δ₀ with mass n^−{s + delta} moved to n, which is the most that the moment allows"
    if (left := sp.limit(n**s * n ** -(s + delta), n, sp.oo)) != 0:
        witness = f"for {family}, E x^{s} tends to {left} and not to 0"
        return Result(Verdict.REFUTED, f"It fails {witness}.", "the witness", {"witness": witness})
    tail = r"Let $s\ge0$ and $\delta>0$. For all $T\ge1$ and $t\ge T$, $(1+t^s)T^\delta\le Ct^{s+\delta}$."
    summary = f"The tails are uniformly small, and the means converge for {family}."
    found = by_our_words(paper, tail, summary, "the tail estimate for all s ≥ 0; one family")
    return replace(found, verdict=Verdict.SUPPORTED) if found.verdict.holds else found


@check("cor:poly-observable-consistency", rests_on=["thm:weak-consistency", "lem:ui-observable"])
def observable_consistency(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The stationary means of observables of polynomial growth converge too."""
    return by_orders(biases(kernels or models(), POLYNOMIAL), "The bias in a polynomial observable")


@check("thm:sg-weak-consistency", assumes=["assump:gibbs-unique", "assump:sg-oracle"], rests_on=["eq:sg-tamed-kernel"])
def stochastic_weak_consistency(paper: Paper, kernels: Kernels | None = None) -> Result:
    """The same weak limit holds with oracle noise."""
    return by_orders(biases(kernels or models(_SIGMA), BOUNDED), "With oracle noise, the bias in a bounded observable")


@check("thm:sg-weak-consistency/covariance", kind=Kind.INSTANCE, assumes=["eq:sg-oracle-second-moment"])
def covariance_condition(paper: Paper, order: float = 1) -> Result:
    """For a fixed batch size, the covariance term (7.10) is of order η."""
    terms = {
        name: [solved(k, BOUNDED + POLYNOMIAL).diagnostic("noise_variance").value for k in sequence]
        for name, sequence in at_steps(models(_SIGMA)).items()
    }
    return by_orders(terms, "The covariance term", order)


@check("prose:mini-batch-scaling", anchor="sec:sg-extension", says=[("sec:sg-extension", "suppose the mini batch")])
def mini_batch_scaling(paper: Paper, power: float = 1) -> Result:
    """The variance of a mini-batch gradient falls like 1/ℓ with the batch size ℓ."""
    rng, state = np.random.default_rng(0), np.ones((1, 4))

    def scaled(batch: int) -> Array:
        kernel = Kernel.read(synthetic(50, 4, batch), eta=1)
        errors = oracle(kernel, np.repeat(state, 40_000, axis=0), rng) - gradient(kernel, state)
        return np.asarray((errors**2).sum(axis=1) * batch**power)

    samples = {batch: scaled(batch) for batch in (1, 4, 16)}
    means = {batch: (float(s.mean()), float(s.std() / np.sqrt(len(s)))) for batch, s in samples.items()}
    distance = max(abs(m - means[1][0]) / np.hypot(e, means[1][1]) for m, e in means.values())
    found = ", ".join(f"{m:.4g} ± {e:.2g} at ℓ = {batch}" for batch, (m, e) in means.items())
    verdict = Verdict.REFUTED if distance > DISAGREES else Verdict.UNDETERMINED
    return Result(
        Verdict.SUPPORTED if distance <= AGREES else verdict,
        f"ℓ^{power:g} times the variance is {found}: at most {distance:.1f} SE apart.",
        "synthetic regression, at one state",
    )


@check("cor:sg-observable-consistency", rests_on=["thm:sg-weak-consistency", "lem:ui-observable"])
def stochastic_observable_consistency(paper: Paper, kernels: Kernels | None = None) -> Result:
    """With oracle noise, the means of observables of polynomial growth converge too."""
    return by_orders(
        biases(kernels or models(_SIGMA), POLYNOMIAL), "With oracle noise, the bias in a polynomial observable"
    )
