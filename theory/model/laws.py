"""Named scalar laws and their signed moments E[G|G|^k]."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import read_expression
from theory.model.spelling import split

# For each parameter: its name, and whether it must be positive.
_PARAMETERS = {
    "normal": (("m", False), ("s", True)),
    "gamma": (("shape", True), ("scale", True)),
    "lognormal": (("m", False), ("s", True)),
    "uniform": (("a", False), ("b", False)),
}
_KNOWN = "normal(m, s), gamma(shape, scale), lognormal(m, s), uniform(a, b) or discrete({0: 1/2, 2: 1/2})"


@dataclass(frozen=True)
class Law:
    """For `discrete` the parameters are (value, probability) pairs."""

    family: str
    parameters: tuple[sp.Expr, ...]

    @classmethod
    def read(cls, text: str) -> Self:
        family, _, rest = (part.strip() for part in text.partition("("))
        parts = split(rest[:-1].strip().removeprefix("{").removesuffix("}"), ",")
        if family == "discrete" and all(len(split(part, ":")) == 2 for part in parts):
            nodes = [(n, i == 1) for part in parts for i, n in enumerate(split(part, ":"))]
        elif len(parts) == len(_PARAMETERS.get(family, ())):
            nodes = [(n, sign) for n, (_, sign) in zip(parts, _PARAMETERS[family], strict=True)]
        else:
            raise InputError(f"law: {text!r} is not one of {_KNOWN}")
        # A bare symbol in a positive place is positive wherever it stands.
        positive = {n for n, sign in nodes if sign}

        def symbol(name: str) -> sp.Expr:
            return sp.Symbol(name, positive=True) if name in positive else sp.Symbol(name, real=True)

        built = [read_expression(node, "law", {}, free=symbol) for node, _ in nodes]
        if family == "discrete":
            built = [sp.Tuple(*pair) for pair in zip(built[::2], built[1::2], strict=True)]
        return cls(family, tuple(built))

    def __post_init__(self) -> None:
        if self.family == "discrete":
            if any(p.is_negative for _, p in self.parameters):
                raise InputError("law: a probability is negative")
            if (total := sp.simplify(sum(p for _, p in self.parameters))) != 1:
                raise InputError(f"law: the probabilities sum to {total}, not 1")
            return
        for value, (name, positive) in zip(self.parameters, _PARAMETERS[self.family], strict=True):
            if positive and value.is_nonpositive:
                raise InputError(f"law: {name} must be positive in {self.family}, not {value}")
        if self.family == "uniform" and (self.parameters[1] - self.parameters[0]).is_nonpositive:
            raise InputError("law: uniform(a, b) needs a < b")

    @property
    def mean(self) -> sp.Expr:
        return self.moment(1, signed=True)

    def moment(self, n: int, *, signed: bool) -> sp.Expr:
        """E[sign(G)|G|^n] if signed, else E|G|^n."""

        def power(value: sp.Expr, k: int, odd: bool) -> sp.Expr:
            return value * sp.Abs(value) ** (k - 1) if odd else sp.Abs(value) ** k

        if self.family == "discrete":
            return self.expect(lambda value: power(value, n, signed))
        a, b = self.parameters
        if self.family == "gamma":
            return sp.Mul(*(a + j for j in range(n))) * b**n
        if self.family == "lognormal":
            return sp.exp(n * a + n**2 * b**2 / 2)
        if self.family == "uniform":
            return sp.cancel((power(b, n + 1, not signed) - power(a, n + 1, not signed)) / (b - a)) / (n + 1)
        # Stein's identity: E Gⁿ and E[sign(G) Gⁿ] obey one recurrence, from different starts.
        plain, kink = _stein(a, b, n, (1, a)), _stein(a, b, n, (0, 1))
        if signed == (n % 2 == 1):
            return plain
        return plain * sp.erf(a / (b * sp.sqrt(2))) + kink * b * sp.sqrt(2 / sp.pi) * sp.exp(-(a**2) / (2 * b**2))

    def expect(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """For a discrete law."""
        return sp.Add(*(p * function(value) for value, p in self.parameters))


def _stein(mean: sp.Expr, deviation: sp.Expr, n: int, start: tuple[sp.Expr, sp.Expr]) -> sp.Expr:
    before, now = start
    for k in range(1, n):
        before, now = now, sp.expand(mean * now + k * deviation**2 * before)
    return sp.S(now)
