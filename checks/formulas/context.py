"""What a display's symbols mean, and what we have derived about them without looking at it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from checks.formulas.lexer import SymbolTable
from theory.logic.instances import Instance
from theory.logic.normal_form import Randomness
from theory.logic.proofs import Case
from theory.verdict import Verdict

PATH = sp.Symbol("s", positive=True)  # a witness against a generic constant is a path s → ∞


@dataclass(frozen=True)
class Bound:
    """A derived inequality small ≤ large. `key` is the part of `small` that only this bound controls."""

    key: sp.Expr
    small: sp.Expr
    large: sp.Expr


@dataclass(frozen=True)
class Context:
    symbols: SymbolTable
    instances: Sequence[Instance]  # they satisfy the statement's hypotheses
    randomness: Randomness = field(default_factory=Randomness)
    definitions: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    defines: sp.Expr | None = None  # what the display must speak of, if it is a definition
    symmetric: sp.Expr | None = None  # a noise whose sign does not matter
    bounds: Sequence[Bound] = ()
    parameters: Case = field(default_factory=dict)  # what generic constants may depend on, with ranges
    small: sp.Symbol | None = None  # the variable of an expansion
    expandable: Sequence[sp.Expr] = ()  # quantities whose remainders we have bounded
    weights: Sequence[sp.Expr] = ()  # what bounds those remainders uniformly, in terms of ORDER


ORDER = sp.Symbol("n")


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    witness: str = ""
    derived: str = ""
    order: int = 0  # of the remainder, for an expansion
