"""Give values to the symbols of an expansion, by their names.

SymPy tells Symbol("B") from Symbol("B", positive=True), so its own `subs("B", 4)` leaves a coefficient as it is.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import sympy as sp

from theory.errors import InputError
from theory.model.expressions import Formula
from theory.model.parameters import Condition, Parameters


@dataclass(frozen=True)
class InSymbols:
    """A result whose fields hold formulas, alone or in lists and dictionaries."""

    # What the derivation asked of its symbols, and the names that stand for vectors, matrices or random variables.
    conditions: tuple[Condition, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    not_numbers: frozenset[str] = field(default=frozenset(), kw_only=True, repr=False, compare=False)

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The symbols in the result, by name. These are the ones that SymPy's `subs` and `diff` find."""
        return _by_name(self._formulas())

    def substitute(self, **values: Formula) -> Self:
        """The same expansion with values for some symbols, as in `expansion.substitute(B=4, s="1/2")`.

        A value is a number, text or a SymPy expression. An unknown name raises `InputError`, and so does a value
        for which the expansion was not derived, such as a negative scale or a probability above 1.
        """
        known = _by_name([*(condition.value for condition in self.conditions), *self._formulas()])
        read = {name: self._read(name, value, known) for name, value in values.items()}
        given = ", ".join(f"{name} = {value}" for name, value in read.items())

        def substituted(formula: sp.Expr) -> sp.Expr:
            result = sp.S(formula.xreplace({s: read[s.name] for s in formula.free_symbols if s.name in read}))
            if result.has(sp.nan, sp.zoo):
                raise InputError(f"with {given}, the expansion has no value")
            return result

        conditions = tuple(replace(condition, value=substituted(condition.value)) for condition in self.conditions)
        for condition in conditions:
            if condition.fails:
                raise InputError(f"with {given}, {condition.message}")
        changes = {f.name: _mapped(substituted, getattr(self, f.name)) for f in fields(self) if f.repr}
        return replace(self, **changes, conditions=conditions)

    def _formulas(self) -> list[sp.Expr]:
        return [formula for f in fields(self) for formula in _formulas_in(getattr(self, f.name))]

    def _read(self, name: str, value: Formula, known: Mapping[str, sp.Symbol]) -> sp.Expr:
        if name not in known:
            raise InputError(f"the expansion has no symbol {name!r}; its symbols: {', '.join(self.symbols) or 'none'}")
        if name in self.not_numbers:
            raise InputError(f"{name} does not stand for a number; for components, give expand_vector the mean")
        reader = Parameters()
        expr = reader.restore(reader.read(value, name))
        expr = expr.xreplace({s: known[s.name] for s in expr.free_symbols if s.name in known})
        if known[name].is_positive and expr.is_positive is False:
            raise InputError(f"the expansion is for a positive {name}, not {expr}")
        return expr


def _by_name(formulas: list[sp.Expr]) -> dict[str, sp.Symbol]:
    symbols = {symbol.name: symbol for formula in formulas for symbol in formula.free_symbols}
    return dict(sorted(symbols.items()))


def _formulas_in(value: Any) -> Iterator[sp.Expr]:
    if isinstance(value, sp.Expr):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _formulas_in(item)


def _mapped(change: Callable[[sp.Expr], sp.Expr], value: Any) -> Any:
    """The value, with each formula in it changed."""
    if isinstance(value, dict):
        return {key: _mapped(change, item) for key, item in value.items()}
    if isinstance(value, list):
        return [_mapped(change, item) for item in value]
    return change(value) if isinstance(value, sp.Expr) else value
