"""Whether generic constants can be chosen so that a sum of monomials is nonnegative everywhere."""

from collections import defaultdict
from collections.abc import Set
from itertools import product

import sympy as sp

from theory.logic.normal_form import Dot, Length, Mean
from theory.logic.proofs import Case, nonnegative
from theory.model.symbols import ETA

_Monomial = frozenset[tuple[sp.Expr, sp.Expr]]  # (base, exponent)


def can_be_nonnegative(gap: sp.Expr, generic: Set[sp.Symbol], parameters: Case) -> bool:
    """True only if some positive values of `generic` make gap ≥ 0, for all 0 < η ≤ 1 and all states.

    The constants may depend on `parameters`, which maps each one to a general point of its range.
    """
    top, bottom = sp.fraction(sp.together(gap))
    if not nonnegative(bottom.xreplace(parameters)):
        return False
    sums: dict[_Monomial, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(sp.expand(top)):
        if (split := _split(term, parameters)) is None:
            return False
        sums[split[1]] += split[0]
    gains: list[_Monomial] = []
    losses: list[_Monomial] = []
    directions = defaultdict(set)
    for monomial, coefficient in sums.items():
        value = coefficient.xreplace(parameters)
        if sp.expand(value) == 0:
            continue
        gain = nonnegative(value)
        if gain and not value.is_positive and not sp.factor(value).is_positive:
            continue  # it may vanish, so nothing may lean on it
        (gains if gain else losses).append(monomial)
        for base, exponent in monomial:
            if base in generic:
                directions[base].add(gain == exponent.is_positive)
    # Pushed its own way, each constant must make gains large and losses small.
    if any(len(ways) > 1 for ways in directions.values()):
        return False

    def adjustable(monomial: _Monomial) -> bool:
        return any(base in generic for base, _ in monomial)

    return all(
        _dominated(loss, [g for g in gains if adjustable(g) or adjustable(loss)], generic, parameters)
        for loss in losses
    )


def _split(term: sp.Expr, parameters: Case) -> tuple[sp.Expr, _Monomial] | None:
    """A lower bound on the term, as a coefficient and a monomial in nonnegative quantities."""
    means = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, Mean)]
    if len(means) == 1:  # what holds at each state holds on average
        term = term / means[0] * means[0].args[0]
    coefficient, signed = sp.S.One, False
    powers: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base.free_symbols <= parameters.keys():
            coefficient *= factor
        elif isinstance(base, Dot) and exponent == 1:  # Cauchy–Schwarz
            signed = True
            for vector in base.args:
                powers[Length(vector)] += 1
        elif base.is_nonnegative:
            powers[base] += exponent
        else:
            return None
    if signed and not nonnegative(-coefficient.xreplace(parameters)):
        if not nonnegative(coefficient.xreplace(parameters)):
            return None
        coefficient = -coefficient
    return coefficient, frozenset((b, sp.expand(e)) for b, e in powers.items() if sp.expand(e) != 0)


def _dominated(loss: _Monomial, gains: list[_Monomial], generic: Set[sp.Symbol], parameters: Case) -> bool:
    """Whichever side of 1 each quantity is on, some gain is at least as large."""
    bases = list({base for monomial in (loss, *gains) for base, _ in monomial} - generic)

    def larger_where(gain: _Monomial) -> list[set[int]]:
        gaps = [sp.S(dict(gain).get(b, 0) - dict(loss).get(b, 0)).xreplace(parameters) for b in bases]
        return [{side for side in (1, -1) if nonnegative(side * gap)} for gap in gaps]

    regions = [larger_where(gain) for gain in gains]
    return all(
        any(all(side in sides for side, sides in zip(case, region, strict=True)) for region in regions)
        for case in product(*((-1,) if base == ETA else (1, -1) for base in bases))
    )
