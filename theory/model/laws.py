"""Named scalar laws, as users write them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Formula
from theory.model.parameters import Parameters, entries
from theory.model.spelling import spelt_out, split

# Each family's parameters. All but those in _REAL must be positive, and p is at most 1.
FAMILIES = {
    "normal": ("m", "s"),
    "laplace": ("m", "scale"),
    "student": ("nu", "m", "s"),
    "uniform": ("low", "high"),
    "exponential": ("rate",),
    "gamma": ("shape", "scale"),
    "chi2": ("k",),
    "lognormal": ("m", "s"),
    "pareto": ("shape", "scale"),
    "beta": ("a", "b"),
    "bernoulli": ("p",),
    "binomial": ("n", "p"),
    "poisson": ("rate",),
    "rademacher": (),
}
_REAL = ("m", "low", "high")
_DEFAULTS = {"m": "0", "s": "1"}
_ALIASES = {"gaussian": "normal", "t": "student", "studentt": "student", "exp": "exponential"}
_ALIASES |= {"chisquare": "chi2", "chisquared": "chi2"}
_KEYWORDS = {"mu": "m", "mean": "m", "loc": "m", "sigma": "s", "sd": "s", "df": "nu"}
_KNOWN = ", ".join(f"{name}({', '.join(names)})" for name, names in FAMILIES.items()) + ", discrete({0: 1/2, 2: 1/2})"


@dataclass(frozen=True)
class Law:
    """For `discrete` the parameters are (value, probability) pairs."""

    family: str
    parameters: tuple[sp.Expr, ...]

    @staticmethod
    def read(law: "LawLike", symbols: Parameters | None = None) -> "Law":
        """From text, from a mapping of values to probabilities, or from equally likely values."""
        symbols = symbols or Parameters()
        if isinstance(law, Law):
            return law
        if isinstance(law, Mapping):
            return _discrete(list(law.items()), symbols)
        if not isinstance(law, str):
            if not isinstance(law, Iterable):
                raise InputError(f"law: give one of {_KNOWN}")
            counts = Counter(symbols.read(value, "law") for value in entries(law, "sample"))
            return _discrete([(value, sp.Rational(n, counts.total())) for value, n in counts.items()], symbols)
        call = re.fullmatch(r"\s*([\w' -]+?)\s*(?:\((.*)\))?\s*", law, re.DOTALL)
        name = re.sub(r"'s|[\W_]", "", call[1].lower()) if call else ""
        family, inside = _ALIASES.get(name, name), ((call and call[2]) or "").strip()
        if family == "discrete":
            pairs = [split(part, ":") for part in split(inside.removeprefix("{").removesuffix("}"), ",") if part]
            if pairs and all(len(pair) == 2 for pair in pairs):
                return _discrete(pairs, symbols)
        if family not in FAMILIES:
            raise InputError(f"law: {law!r} is not one of {_KNOWN}")
        return _named(family, [part for part in split(inside.removesuffix(","), ",") if inside], symbols)

    def expect(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """For a discrete law."""
        return sp.Add(*(p * function(value) for value, p in self.parameters))

    @property
    def call(self) -> tuple[Any, ...]:
        """The family and then its parameters, to match against."""
        return (self.family, *self.parameters)

    @property
    def tail_index(self) -> sp.Expr:
        """E|G|ⁿ is finite exactly for n below this."""
        return self.parameters[0] if self.family in ("student", "pareto") else sp.oo


LawLike = Law | str | Mapping[Any, Formula] | Iterable[Formula]


def _discrete(pairs: list[Any], symbols: Parameters) -> Law:
    symbols.declare_positive(p for _, p in pairs)
    read = [sp.Tuple(symbols.read(value, "law"), symbols.read(p, "law", probability=True)) for value, p in pairs]
    for _, p in read:
        symbols.require(p, "nonnegative", "law: a probability is negative")
    if (total := sp.simplify(sum(p for _, p in read))) != 1:
        raise InputError(f"law: the probabilities sum to {total}, not 1")
    return Law("discrete", tuple(pair for pair in read if pair[1] != 0))


def _named(family: str, arguments: list[str], symbols: Parameters) -> Law:
    names, given = FAMILIES[family], {}
    for place, argument in zip(names, arguments, strict=False):
        key, text = keyed.groups() if (keyed := re.fullmatch(r"(\w+)\s*=\s*(.*)", argument)) else (place, argument)
        given[_KEYWORDS.get(spelt_out(key), spelt_out(key))] = text
    texts = {name: given.get(name, _DEFAULTS.get(name, "") if family == "student" else "") for name in names}
    if len(given) != len(arguments) or given.keys() - texts.keys() or not all(texts.values()):
        raise InputError(f"law: write {family}({', '.join(names)})")
    symbols.declare_positive(text for name, text in texts.items() if name not in _REAL)
    values = {name: symbols.read(text, "law", probability=name == "p") for name, text in texts.items()}
    for name, value in values.items():
        if name == "p":
            for margin in (value, 1 - value):
                symbols.require(margin, "nonnegative", f"law: p must be between 0 and 1 in {family}", value)
        elif name not in _REAL:
            symbols.require(value, "positive", f"law: {name} must be positive in {family}", value)
        if name == "n":
            symbols.require(value, "integer", f"law: n must be a whole number in {family}", value)
    law = Law(family, tuple(values.values()))
    match law.call:
        case "uniform", low, high:
            symbols.require(high - low, "positive", "law: uniform(a, b) needs a < b")
        case "normal" | "lognormal", _, _ if re.search(r"(\^2|\*\*2|²)$", texts["s"]):
            symbols.notes.add(f"{texts['s']} is read as the standard deviation, not the variance")
        case "exponential", rate:
            symbols.notes.add("" if rate == 1 else f"the rate is {rate}, so the mean is {1 / rate}")
            return Law("gamma", (sp.S.One, 1 / rate))
        case "chi2", k:
            return Law("gamma", (k / 2, sp.Integer(2)))
        case "bernoulli", p:
            return Law("discrete", (sp.Tuple(0, 1 - p), sp.Tuple(1, p)))
        case ("rademacher",):
            return Law("discrete", (sp.Tuple(-1, sp.S.Half), sp.Tuple(1, sp.S.Half)))
    return law
