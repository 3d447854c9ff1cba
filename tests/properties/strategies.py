"""Generated potentials, envelopes and step sizes.

Each is written twice: as the text that the product reads, and in plain NumPy that shares no code with the product.
States are arrays of shape (chains, dim).
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st
from support import plain_step, ratios

from theory import Kernel, Regression

# A normal mean is this many standard errors off twice in 10⁹ comparisons. A long run makes about 10⁴ of them.
STANDARD_ERRORS = 6

# An example costs up to seconds, and a smaller one has less power to fail, so failures are not shrunk.
UNSHRUNK = settings(phases=[Phase.explicit, Phase.generate], report_multiple_bugs=False)

seeds = st.integers(0, 2**32 - 1)


def norm(vectors):
    return np.linalg.norm(vectors, axis=1)


def mean_and_error(samples):
    """The mean of independent samples along the first axis, and its standard error."""
    return samples.mean(axis=0), samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def short(number):
    """A fraction that agrees with the number to three digits."""
    return Fraction(f"{number:.3g}")


@dataclass(frozen=True)
class Well:
    """F = ‖x‖^power/power + bend·‖x‖²/2 + tilt·x₁. It is a double well if the bend is negative."""

    dim: int
    power: int
    bend: Fraction = Fraction(0)
    tilt: Fraction = Fraction(0)

    @property
    def written(self):
        return f"r^{self.power}/{self.power} + ({self.bend})*r^2/2 + ({self.tilt})*x1"

    def energy(self, x):
        r = norm(x)
        return r**self.power / self.power + float(self.bend) * r**2 / 2 + float(self.tilt) * x[:, 0]

    def gradient(self, x):
        slope = x * (norm(x) ** (self.power - 2) + float(self.bend))[:, None]
        slope[:, 0] += float(self.tilt)
        return slope

    def oracle(self, x, rng):
        return self.gradient(x)


@dataclass(frozen=True)
class Data:
    """A quartic regression with a ridge, whose oracle is a mini-batch. A row is the covariates, then the response."""

    rows: tuple[tuple[Fraction, ...], ...]
    batch: int
    ridge: int = 1

    @property
    def dim(self):
        return len(self.rows[0]) - 1

    @property
    def written(self):
        return Regression.from_rows(self.rows, self.ridge, self.batch)

    def row_gradients(self, x):
        """The gradient that each row alone would give, with shape (chains, rows, dim)."""
        table = np.array(self.rows, dtype=float)
        covariates, responses = table[:, :-1], table[:, -1]
        residuals = x @ covariates.T - responses
        return (residuals * residuals * residuals)[:, :, None] * covariates + self.ridge * x[:, None, :]

    def gradient(self, x):
        return self.row_gradients(x).mean(axis=1)

    def oracle(self, x, rng):
        picks = rng.integers(len(self.rows), size=(len(x), self.batch, 1))
        return np.take_along_axis(self.row_gradients(x), picks, axis=1).mean(axis=1)


@dataclass(frozen=True)
class Envelope:
    """A = gain·(Ā − R)₊^θ + gain·(Ā − S)₊, as in Definition 3.5. Without a θ, it has only the second term.

    The indicator Ā is `grad`, `r^2`, or the norm `g` of the oracle's draw, which makes the denominator random.
    """

    indicator: str
    inner: Fraction = Fraction(0)
    outer: Fraction = Fraction(0)
    theta: Fraction | None = None
    gain: Fraction = Fraction(1)

    @property
    def written(self):
        if self.theta is None:
            return f"({self.gain})*hard({self.indicator}, {self.outer})"
        return f"({self.gain})*hybrid({self.indicator}, {self.inner}, {self.outer}, {self.theta})"

    @property
    def spelt_out(self):
        """The same function as an observable, which has no `hard` or `hybrid`."""
        soft = "0" if self.theta is None else f"pos({self.indicator} - {self.inner})^({self.theta})"
        return f"({self.gain})*({soft} + pos({self.indicator} - {self.outer}))"

    def level(self, potential, x, draw):
        """The indicator Ā."""
        match self.indicator:
            case "g":
                return norm(draw)
            case "grad":
                return norm(potential.gradient(x))
            case "r^2":
                return norm(x) ** 2

    def at(self, level):
        hard = np.maximum(level - float(self.outer), 0)
        soft = 0 if self.theta is None else np.maximum(level - float(self.inner), 0) ** float(self.theta)
        return float(self.gain) * (soft + hard)

    def regimes(self, level):
        """For each regime, which of the levels are in it."""
        past_inner, past_outer = level > float(self.inner), level > float(self.outer)
        return {"safe": ~past_inner, "soft": past_inner & ~past_outer, "tail": past_outer}


@dataclass(frozen=True)
class Steps:
    """The step size, the exponent of taming, the inverse temperature, and the oracle's Gaussian noise."""

    eta: Fraction
    alpha: Fraction = Fraction(9, 20)
    beta: Fraction = Fraction(1)
    sigma: Fraction = Fraction(0)

    @property
    def taming(self):
        """η^α."""
        return float(self.eta) ** float(self.alpha)

    def kernel(self, potential, envelope):
        """The product's kernel. The envelope is text."""
        return Kernel.read(potential.written, dim=potential.dim, envelope=envelope, **vars(self))

    def take(self, x, oracle, envelope, rng):
        """One plain step. `oracle` takes the state, and `envelope` the state and the draw."""
        return plain_step(x, oracle, envelope, rng=rng, **{name: float(value) for name, value in vars(self).items()})


@dataclass(frozen=True)
class Chain:
    potential: Well | Data
    envelope: Envelope
    steps: Steps

    @property
    def kernel(self):
        return self.steps.kernel(self.potential, self.envelope.written)

    def step(self, x, rng):
        def envelope(x, draw):
            return self.envelope.at(self.envelope.level(self.potential, x, draw))

        return self.steps.take(x, lambda x: self.potential.oracle(x, rng), envelope, rng)

    def level(self, x, rng):
        """The indicator at these states, with a fresh draw of the oracle."""
        draw = self.potential.oracle(x, rng) + float(self.steps.sigma) * rng.standard_normal(x.shape)
        return self.envelope.level(self.potential, x, draw)

    def retained(self, level):
        """The share of the drift that taming leaves."""
        return 1 / (1 + self.steps.taming * self.envelope.at(level))


powers = st.sampled_from([4, 3, 6])
thetas = st.sampled_from([Fraction(1, 2), Fraction(1, 4), Fraction(3, 4), Fraction(1), None])
alphas = ratios(0.2, 0.45)
betas = ratios(0.5, 2, 2)
step_sizes = st.sampled_from([Fraction(1, n) for n in (25, 10, 100, 1000)])

lines = st.builds(Well, st.just(1), powers, ratios(-1, 1, 2), ratios(-0.5, 0.5, 4))
radial_wells = st.builds(Well, st.sampled_from([2, 3, 5]), powers, ratios(-1, 1, 2))
tilted_wells = st.builds(Well, st.sampled_from([2, 3]), powers, ratios(1, 2, 2), ratios(0.25, 1, 4))


@st.composite
def data_sets(draw, dims=(1, 2, 3)):
    """Three to five different rows, of which none has covariates that are all 0."""
    dim = draw(st.sampled_from(dims))
    row = st.tuples(*[ratios(-1, 1, 4)] * (dim + 1)).filter(lambda row: any(row[:-1]))
    return Data(tuple(draw(st.lists(row, min_size=3, max_size=5, unique=True))), batch=draw(st.integers(1, 3)))
