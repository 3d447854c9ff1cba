"""Chain-steps a second against BlackJAX and NumPy, and the time to a given accuracy against the solver.

Every program averages F over all steps, in float64, and is timed after compilation at its best number of chains.
"""

import os
import time
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

import numpy as np

from numerics import simulate, stationary
from numerics.chains.stepper import threads
from theory import Kernel
from theory.model.regression import Regression

ALPHA, SIGMA, RIDGE, POWER = 0.45, 3.0, 0.2, 14
WIDTHS = (64, 256, 1024, 4096)
TRIAL, SECONDS, ROUNDS = 0.2, 1.5, 5


@dataclass
class Problem:
    """The hybrid rule on ‖∇F‖: for ‖x‖^POWER/POWER with a Gaussian oracle, or with `n` rows for regression."""

    name: str
    dim: int
    eta: float
    inner: int
    outer: int
    n: int = 0
    batch: int = 0

    def __post_init__(self):
        rng = np.random.default_rng(0)
        self.a = rng.standard_normal((self.n, self.dim)) / self.dim**0.5
        self.y = self.a @ rng.standard_normal(self.dim) + rng.standard_normal(self.n) / 2

    def kernel(self, power=POWER):
        rule = {"envelope": f"hybrid(grad, {self.inner}, {self.outer}, 1/2)", "eta": str(self.eta), "alpha": str(ALPHA)}
        if self.n:
            return Kernel.read(
                Regression.from_rows(np.column_stack([self.a, self.y]).tolist(), str(RIDGE), self.batch), **rule
            )
        return Kernel.read(f"r^{power}/{power}", dim=self.dim, sigma=str(SIGMA), **rule)

    def exact(self, xp, x):
        """F, ∇F and η/denominator, where `xp` is NumPy or its JAX twin."""
        r2 = xp.einsum("...i,...i->...", x, x)
        if self.n:
            residual = x @ self.a.T - self.y
            cube = residual * residual * residual
            energy = xp.einsum("...i,...i->...", cube, residual) / (4 * self.n) + RIDGE * r2 / 2
            gradient = cube @ self.a / self.n + RIDGE * x
            norm = xp.sqrt(xp.einsum("...i,...i->...", gradient, gradient))
        else:
            slope = r2 ** (POWER // 2 - 1)
            energy, gradient, norm = slope * r2 / POWER, slope[..., None] * x, slope * xp.sqrt(r2)
        envelope = xp.sqrt(xp.maximum(norm - self.inner, 0)) + xp.maximum(norm - self.outer, 0)
        return energy, gradient, self.eta / (1 + self.eta**ALPHA * envelope)

    def mini_batch(self, xp, x, picks):
        rows = xp.take(self.a, picks, axis=0)
        residual = (rows @ x[..., None])[..., 0] - xp.take(self.y, picks)
        return ((residual * residual * residual)[..., None, :] @ rows)[..., 0, :] / self.batch + RIDGE * x


def with_tamed(problem, chains):
    kernel = problem.kernel()
    return lambda steps: simulate(kernel, chains=chains, steps=steps, burn_in=0, diagnostics=False).observables[0].value


def with_numpy(problem, chains, merged=False):
    """`merged` draws the oracle's noise and Langevin's as one Gaussian, as tamed does."""

    def run(steps):
        rng, x, total = np.random.Generator(np.random.SFC64(0)), np.zeros((chains, problem.dim)), 0.0
        for _ in range(steps):
            energy, g, gain = problem.exact(np, x)
            spread = (2 * problem.eta) ** 0.5
            if problem.n:
                g = problem.mini_batch(np, x, rng.integers(problem.n, size=(chains, problem.batch)))
            elif merged:
                spread = np.sqrt(2 * problem.eta + (SIGMA * gain) ** 2)[:, None]
            else:
                g += rng.normal(0, SIGMA, x.shape)
            g *= gain[:, None]
            x -= g
            x += spread * rng.standard_normal(x.shape)
            total += energy.sum()
        return total / (chains * steps)

    return run


def with_blackjax(problem, chains, merged=False):
    import blackjax
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    sgld = blackjax.sgld(lambda _, drift: drift)  # the drift is passed in, so that F and ∇F share their work

    def step(x, key):
        energy, g, gain = problem.exact(jnp, x)
        temperature = 1 + merged * (SIGMA * gain) ** 2 / (2 * problem.eta)
        if not merged:
            key, draw = jax.random.split(key)
            if problem.n:
                g = problem.mini_batch(jnp, x, jax.random.randint(draw, (problem.batch,), 0, problem.n, jnp.int32))
            else:
                g += SIGMA * jax.random.normal(draw, x.shape)
        return sgld.step(key, x, -g * (gain / problem.eta), problem.eta, temperature), energy

    @partial(jax.jit, static_argnums=0)
    def run(steps):
        def advance(carry, key):
            x, energy = jax.vmap(step)(carry[0], jax.random.split(key, chains))
            return (x, carry[1] + energy), None

        start = jnp.zeros((chains, problem.dim)), jnp.zeros(chains)
        return jax.lax.scan(advance, start, jax.random.split(jax.random.key(0), steps))[0][1].mean() / steps

    return lambda steps: float(run(steps))


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def tuned(program, problem):
    """A run of about SECONDS at the quickest width, with its chains and steps."""
    trials = []
    for chains in WIDTHS:
        run, steps = program(problem, chains), 16
        run(steps)
        while (seconds := timed(run, steps)[0]) < TRIAL:
            steps = int(steps * min(2 * TRIAL / seconds, 30))
            run(steps)  # JAX compiles again for each length
        trials.append((chains * steps / seconds, run, chains, int(steps * SECONDS / seconds)))
    _, run, chains, steps = max(trials, key=lambda trial: trial[0])
    run(steps)
    return run, chains, steps


def throughput(problem):
    programs = {"tamed": with_tamed, "NumPy": with_numpy}
    if find_spec("blackjax"):
        programs["BlackJAX"] = with_blackjax
    if not problem.n:
        programs |= {f"{name}, merged noise": partial(programs[name], merged=True) for name in list(programs)[1:]}
    runs = {name: tuned(program, problem) for name, program in programs.items()}
    # The programs take turns, so that a slow spell of the machine falls on them all.
    rates = np.array(
        [[chains * steps / timed(run, steps)[0] / 1e6 for run, chains, steps in runs.values()] for _ in range(ROUNDS)]
    )
    print(f"\n{problem.name}")
    for (name, (_, chains, _)), rate in zip(runs.items(), rates.T, strict=True):
        mean = programs[name](problem, 64)(1000)  # shows that all programs run the same chain
        ratios = rates[:, 0] / rate
        print(
            f"  {name:24}{np.median(rate):8.3f} M steps/s at {chains:4} chains   tamed is {np.median(ratios):4.1f}× "
            f"({ratios.min():.1f} to {ratios.max():.1f})   mean F of a short run {mean:.3f}",
            flush=True,
        )


def accuracy(problem, power):
    kernel = problem.kernel(power)
    seconds, solved = timed(stationary, kernel)
    exact = solved.observables[0]
    print(f"\nE F at p = {power}\n  solver      {exact.value:.6f} ± {exact.error:.1g} in {seconds:.2f} s")
    simulate(kernel, steps=1, diagnostics=False)
    seconds, run = timed(simulate, kernel, chains=1024, steps=300_000, diagnostics=False)
    found = run.observables[0]
    print(f"  simulation  {found.value:.6f} ± {found.error:.1g} in {seconds:.2f} s", *run.warnings, sep="; ")
    print(f"  a standard error of 1e-4 would take {seconds * (found.error / 1e-4) ** 2:.2g} s, as error² ∝ 1/time")


if __name__ == "__main__":
    print(f"{threads()} threads, load {os.getloadavg()[0]:.2f}")
    if not find_spec("blackjax"):
        print("BlackJAX is left out: install the extra 'bench'")
    radial = Problem("Experiment 4: p = 14, d = 5", 5, 0.015, 100, 1000)
    for problem in (
        radial,
        Problem("Experiment 5: n = 50, d = 4, batch 6", 4, 0.005, 5, 50, n=50, batch=6),
        Problem("Experiment 5: n = 500, d = 10, batch 20", 10, 0.005, 5, 50, n=500, batch=20),
        Problem("Experiment 7: n = 1000, d = 50, batch 50", 50, 0.0008, 5, 50, n=1000, batch=50),
    ):
        throughput(problem)
    for power in (8, POWER):
        accuracy(radial, power)
