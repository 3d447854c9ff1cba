"""How many ordinary kernels get an answer from `assumptions`, `bound`, `stationary` and `regimes`.

Usage: python benchmarks/kernels.py [WORD ...], where a word selects the kernels whose names hold it.
"""

import sys
import time

from checks import assumptions
from numerics import drift_bound, regimes, stationary, step_bound
from theory import Kernel
from theory.errors import Undecided

LOGISTIC = "log(1+exp(-2x)) + log(1+exp(x/2)) + log(1+exp(1-x))"
HUBER = "x^2/2 - pos(|x|-1)^2/2"
# Name, potential, envelope and dimension. Each runs at η = 0.05, with the other defaults.
KERNELS = [
    ("Gaussian", "x^2/2", "0", 1),
    ("Gaussian, shifted", "(x-3)^2/8", "grad", 1),
    ("Gaussian in 100 dimensions", "r^2/2", "1", 100),
    ("quartic", "x^4/4", "3x^2", 1),
    ("quartic, tamed by its gradient", "x^4/4", "grad", 1),
    ("quartic, untamed", "x^4/4", "0", 1),
    ("quartic, hybrid", "x^4/4", "hybrid(3x^2, 2, 10, 1/2)", 1),
    ("quartic in coordinates", "(x1^2+x2^2)^2/4", "3r^2", 2),
    ("sextic", "x^6/6 - x^2", "2+5x^4", 1),
    ("double well", "x^4/4 - x^2/2", "1+3x^2", 1),
    ("double well, tilted", "(x^2-1)^2 + x/3", "4+12x^2", 1),
    ("double well in 10 dimensions", "r^4/4 - r^2/2", "1+3r^2", 10),
    ("triple well", "x^2(x^2-2)^2/4", "hard(grad, 3)", 1),
    ("ring", "2(r-3)^2", "grad", 2),
    ("Subbotin 3/2", "|x|^1.5", "grad", 1),
    ("Subbotin 3", "|x|^3/3", "2|x|", 1),
    ("Weibull tail", "(1+x^2)^(1/4)", "0", 1),
    ("Laplace", "|x|", "0", 1),
    ("Laplace, shifted and tamed", "2|x-1|", "grad", 1),
    ("Laplace, asymmetric", "max(x/2, -2x)", "grad", 1),
    ("Laplace in 3 dimensions", "r", "0", 3),
    ("lasso", "(x-2)^2/2 + |x|", "1", 1),
    ("elastic net", "(x-1)^2 + |x|/2 + x^2/4", "grad", 1),
    ("quartic with a lasso prior", "x^4/4 + 3|x-1|", "x^2", 1),
    ("hinge with a ridge", "max(0, 1-x) + x^2/2", "1", 1),
    ("squared hinge with a ridge", "pos(1-x)^2 + x^2/2", "3", 1),
    ("insensitive loss", "pos(|x|-1/2)", "0", 1),
    ("Huber", HUBER, "1", 1),
    ("Huber with a ridge", f"{HUBER} + (x-1)^2/10", "grad", 1),
    ("Huber by indicators", "(|x|<=2)*x^2/2 + (|x|>2)*(2|x|-2)", "hard(grad, 1)", 1),
    ("Huber in 5 dimensions", "r^2/2 - pos(r-1)^2/2", "1", 5),
    ("pseudo-Huber", "sqrt(1+x^2)", "1", 1),
    ("hyperbolic", "2sqrt(1+(x-1)^2) - x", "grad", 1),
    ("hyperbolic in 4 dimensions", "sqrt(1+r^2)", "1", 4),
    ("log-cosh", "log(cosh(x))", "1", 1),
    ("logistic law", "x + 2log(1+exp(-x))", "grad", 1),
    ("logistic, one point", "log(1+exp(x)) + x^2/2", "5/4", 1),
    ("logistic, three points", f"{LOGISTIC} + x^2/20", "2", 1),
    ("logistic, flat prior", LOGISTIC, "grad", 1),
    ("logistic, Laplace prior", f"{LOGISTIC} + |x|", "grad", 1),
    ("logistic, Student prior", f"{LOGISTIC} + 2log(1+x^2/3)", "3", 1),
    ("logistic, quartic prior", "softplus(3x) + x^4/4", "3+3x^2", 1),
    ("logit of a beta", "5log(1+exp(x)) - 2x", "0", 1),
    ("sigmoid loss", "(1/(1+exp(-x)) - 1)^2 + x^2/2", "2", 1),
    ("tanh unit", "(tanh(x) - 1/2)^2 + x^2/10", "3", 1),
    ("probit", "x^2/2 - log((1+erf(x/sqrt(2)))/2)", "2", 1),
    ("mixture, symmetric", "-log(exp(-(x-2)^2/2) + exp(-(x+2)^2/2))", "3", 1),
    ("mixture, as a cosh", "x^2/2 - log(cosh(2x))", "grad", 1),
    ("mixture, unequal", "-log(0.3exp(-(x+2)^2/2) + 0.7exp(-(x-1)^2))", "grad", 1),
    ("mixture of three", "-log(exp(-(x+4)^2/2) + 2exp(-x^2/2) + exp(-(x-3)^2/2))", "hard(grad, 2)", 1),
    ("mixture of scales", "-log(exp(-x^2/2) + exp(-x^2/18)/3)", "1", 1),
    ("mixture of scales in 3 dimensions", "-log(exp(-r^2/2) + exp(-r^2/8)/8)", "1", 3),
    ("Student 3", "2log(1+x^2/3)", "0", 1),
    ("Student 5, shifted", "3log(1+(x-2)^2/5)", "grad", 1),
    ("Student 4 in 6 dimensions", "5log(1+r^2/4)", "3", 6),
    ("Student with a ridge", "2log(1+(x-3)^2) + x^2/20", "5", 1),
    ("Cauchy", "log(1+x^2)", "2", 1),
    ("Cauchy, two points", "log(1+(x-2)^2) + log(1+(x+2)^2)", "grad", 1),
    ("Welsch with a ridge", "1 - exp(-(x-1)^2) + x^2/4", "3", 1),
    ("Geman-McClure with a ridge", "x^2/(1+x^2) + x^2/4", "3", 1),
    ("log of a gamma", "exp(x) - 3x", "grad", 1),
    ("Gumbel", "x + exp(-x)", "exp(-x)", 1),
    ("Poisson with a ridge", "exp(x) - 2x + x^2/2", "1+exp(x)", 1),
    ("volatility", "x/2 + exp(-x)/2 + x^2/2", "grad", 1),
    ("cosh", "cosh(x)", "cosh(x)", 1),
    ("Rastrigin", "x^2/2 - cos(2pi x)/2", "21", 1),
    ("quartic with ripples", "x^4/4 + sin(3x)", "10+3x^2", 1),
    ("phase retrieval", "(x^2-2)^2/4 + (4x^2-7)^2/32", "soft(grad, 1, 1/2) + hard(grad, 10)", 1),
]


def unanswered(kernel: Kernel) -> list[str]:
    """A refutation is an answer, and so is a mean that is shown not to exist."""
    found = [f"{c.number}: {c.summary}" for c in assumptions(kernel) if c.verdict == "undetermined"]
    for bound in (step_bound, drift_bound):
        found += [f"{bound.__name__}: {c.summary}" for c in [bound(kernel)] if c.verdict == "undetermined"]
    law = stationary(kernel, "F")
    if law.status == "unresolved" or any("gets no mean" in warning for warning in law.warnings):
        found.append(f"stationary: {law.warnings[0]}")
    try:
        regimes(kernel)
    except Undecided as why:
        found.append(f"regimes: {why}")
    return found


if __name__ == "__main__":
    chosen, left = [k for k in KERNELS if any(word in k[0] for word in sys.argv[1:] or [""])], 0
    for name, potential, envelope, dim in chosen:
        start = time.perf_counter()
        gaps = unanswered(Kernel.read(potential, envelope=envelope, dim=dim, eta="0.05"))
        print(f"{time.perf_counter() - start:5.1f} s  {name}", *gaps, sep="\n         ", flush=True)
        left += bool(gaps)
    print(f"{len(chosen) - left} of {len(chosen)} kernels get every answer")
