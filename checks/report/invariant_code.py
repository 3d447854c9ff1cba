"""Python for the vector expansions that hold in any dimension.

Their symbols stand for vectors, matrices and random variables, which SymPy's plain symbols cannot show. So each module
ends with a function `evaluate`, which gives the coefficients as vectors.
"""

from collections.abc import Mapping

import sympy as sp

from checks.report.printing import python, python_dictionary, python_formula
from theory.shift.vector import EXPECTATION, MU, SIGMA

Coefficients = Mapping[int, list[sp.Expr]]

_GAUSSIAN = '''\
from sympy import *

d = Symbol('d', integer=True, positive=True)
mu = MatrixSymbol('mu', d, 1)
Sigma = MatrixSymbol('Sigma', d, d)
r = sqrt(Trace(mu.T*mu))
{invariants}{coefficients}


def evaluate(mean, covariance):
    """The coefficients as vectors. For example, evaluate([3, 4], [[2, 1], [1, 3]])."""
    values = {{mu: ImmutableMatrix(mean), Sigma: ImmutableMatrix(covariance), d: len(mean)}}
    return {{k: Matrix(formula.xreplace(values).doit()) for k, (formula,) in coefficients.items()}}
'''

# The formulas are linear in the vectors, so they hold for one component at a time.
_OVER_DRAWS = '''


def evaluate(draws):
    """The coefficients as vectors, if G is equally likely to be each draw. For example, evaluate([[1, 2], [5, 6]])."""
    draws = [Matrix(draw) for draw in draws]
    mean = sum(draws[1:], draws[0]) / len(draws)

    def meanings(draw, i):
{meanings}

    def component(formula, i):
        outcomes = [meanings(draw, i) for draw in draws]
        averaged = formula.replace(Mean, lambda inside: sum(inside.xreplace(o) for o in outcomes) / len(draws))
        return expand(averaged.xreplace(outcomes[0]))  # what is left is the same for every draw

    return {{k: Matrix([component(formula, i) for i in range(len(mean))]) for k, (formula,) in coefficients.items()}}
'''
_IN_MOMENTS = """\
        unit, noise = mean / mean.norm(), draw - mean
        across = noise - unit.dot(noise) * unit
        return {r: mean.norm(), u: unit[i], a: unit.dot(noise), w: across[i], W: across.dot(across)}"""
_IN_LAMBDA = """\
        return {r: mean.norm(), mu: mean[i], G: draw[i], normG: draw.norm()}"""


def gaussian(coefficients: Coefficients) -> str:
    """For Gaussian noise. μ and Σ are matrix symbols, and r, sj and trj are defined by them."""
    invariants = ""
    for j in range(1, max(coefficients) // 2 + 1):
        power = "Sigma" if j == 1 else f"Sigma**{j}"
        invariants += f"s{j} = Trace(mu.T*{power}*mu)\ntr{j} = Trace({power})\n"
    entries = {k: f"[{_acting_on_mean(formula)}]" for k, (formula,) in coefficients.items()}
    return _GAUSSIAN.format(invariants=invariants, coefficients=python_dictionary(entries))


def _acting_on_mean(formula: sp.Expr) -> str:
    """A sum of terms c·Σʲμ, with the factors in the order that matrices need."""
    terms = []
    for (j, _), scalar in sp.Poly(formula, SIGMA, MU).as_dict().items():
        vector = {0: "mu", 1: "Sigma*mu"}.get(j, f"Sigma**{j}*mu")
        terms.append(f"({python_formula(sp.expand(scalar))})*{vector}")
    return " + ".join(terms) or "ZeroMatrix(d, 1)"


def in_moments(coefficients: Coefficients) -> str:
    """For any centred noise. `evaluate` takes μ to be the mean of the draws, and ξ to be G − μ."""
    used_by_evaluate = EXPECTATION(sp.Mul(*sp.symbols("r u a w W")))
    return python(coefficients, also=used_by_evaluate) + _OVER_DRAWS.format(meanings=_IN_MOMENTS)


def in_lambda(coefficients: Coefficients) -> str:
    """For the expansion in λ."""
    return python(coefficients) + _OVER_DRAWS.format(meanings=_IN_LAMBDA)
