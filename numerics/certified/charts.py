"""Cover an unbounded domain with charts on which a function is a monomial times a bounded factor.

In logarithmic coordinates the domain is a cone. We cut it wherever two terms of a sum trade
places, so that one term dominates on each piece and can be factored out. Every factoring is an
identity; a poor choice can only leave a region undecided.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce

import sympy as sp
from flint import arb

from numerics.certified.intervals import INF, ZERO, Interval
from numerics.certified.tape import Tape
from theory.errors import Undecided

MAX_CHARTS = 64
Exponent = tuple[Fraction, ...]
Cone = Sequence[Exponent]
_Factored = tuple[Exponent, int]  # exp(−exponent·s) times a node of the tape


@dataclass(frozen=True)
class HalfLine:
    """The variable runs from `end`, included, up to ∞ or down to 0."""

    symbol: sp.Symbol
    end: sp.Expr
    upwards: bool


class _Cut(Exception):
    """Two monomials are not comparable on this cone. The argument is their ratio's exponent."""


def _fraction(number: sp.Expr) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _orthant(lines: Sequence[HalfLine]) -> Cone:
    return [tuple(Fraction((-1 if line.upwards else 1) * (line is other)) for other in lines) for line in lines]


class Chart:
    """Variable i is endᵢ·exp(−cone[i]·s), for s ≥ 0. There the function is `monomial` times `factor`."""

    def __init__(
        self, expr: sp.Expr, lines: Sequence[HalfLine], fixed: Mapping[sp.Symbol, sp.Expr], cone: Cone | None = None
    ) -> None:
        """Without a cone, the coordinates are the variables' own logarithms and nothing is factored."""
        self.expr, self.lines, self.fixed, self.cone = expr, lines, fixed, cone or _orthant(lines)
        self.tape = Tape()
        self._flat = (Fraction(0),) * len(lines)
        self._known: dict[sp.Expr, _Factored] = {}
        self._known |= {symbol: self._factor(value) for symbol, value in fixed.items()}
        for line, row in zip(lines, self.cone, strict=True):
            variable = row, self._factor(line.end)[1]
            self._known[line.symbol] = variable if cone else (self._flat, self._over(variable, self._flat))
        self.exponent, self.factor = self._factor(expr)
        self.function = self._over((self.exponent, self.factor), self._flat)
        if isinstance(expr, sp.Min):  # a shared monomial would blur each branch's own bound
            branches = [self._negated(self._over(self._factor(arg), self._flat)) for arg in expr.args]
            self.function = self._negated(self._fold("max", branches))
        self.monomial = self.tape.monomial(self.exponent)

    @cached_property
    def upright(self) -> "Chart | None":
        """For a slanted cone, the same function in coordinates where a feature at one radius is not a diagonal."""
        return None if self.cone == _orthant(self.lines) else Chart(self.expr, self.lines, self.fixed)

    def _over(self, term: _Factored, exponent: Exponent) -> int:
        ratio = tuple(a - b for a, b in zip(term[0], exponent, strict=True))
        return self.tape.apply("multiply", term[1], self.tape.monomial(ratio))

    def _fold(self, op: str, nodes: Sequence[int]) -> int:
        return reduce(lambda a, b: self.tape.apply(op, a, b), nodes)

    def _negated(self, node: int) -> int:
        return self.tape.apply("multiply", node, self.tape.constant(Fraction(-1)))

    def _far_out(self, node: int, *axes: int) -> Interval:
        """The node's range at infinity along these axes, or along all of them."""
        box = [(arb(10**6 if i in axes or not axes else 0), INF) for i in range(len(self.lines))]
        return self.tape.run(box)[node][0]

    def _dominant(self, exponents: Sequence[Exponent]) -> Exponent:
        least = tuple(map(min, zip(*exponents, strict=True))) if exponents else self._flat
        if exponents and least not in exponents:
            first, second = min(exponents), min(exponents, key=lambda e: e[::-1])
            raise _Cut(tuple(b - a for a, b in zip(first, second, strict=True)))
        return least

    def _factor(self, expr: sp.Expr) -> _Factored:
        if expr not in self._known:
            self._known[expr] = self._build(expr)
        return self._known[expr]

    def _build(self, expr: sp.Expr) -> _Factored:
        tape = self.tape
        if expr.is_Rational:
            return self._flat, tape.constant(_fraction(expr))
        if expr == sp.E:
            return self._flat, tape.apply("exp", tape.constant(Fraction(1)))
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            exponents, nodes = zip(*map(self._factor, expr.args), strict=True)
            return tuple(sum(column, Fraction(0)) for column in zip(*exponents, strict=True)), self._fold(
                "multiply", nodes
            )
        if expr.is_Pow and not expr.exp.is_Rational:
            return self._factor(sp.exp(sp.Mul(expr.exp, sp.log(expr.base), evaluate=False), evaluate=False))
        if isinstance(expr, sp.Max | sp.Min):
            return self._extremum(expr)
        if isinstance(expr, sp.Heaviside):
            return self._factor((1 + sp.sign(expr.args[0])) / 2)
        if not (expr.is_Pow or isinstance(expr, sp.Abs | sp.sign | sp.exp | sp.log)):
            raise Undecided(f"interval arithmetic does not cover {expr.func.__name__}")
        exponent, node = inner = self._factor(expr.args[0])
        if expr.is_Pow:
            return tuple(e * _fraction(expr.exp) for e in exponent), tape.apply("power", node, _fraction(expr.exp))
        if isinstance(expr, sp.Abs):
            return exponent, tape.apply("abs", node)
        return self._flat, tape.apply(
            expr.func.__name__, node if expr.func is sp.sign else self._over(inner, self._flat)
        )

    def _sum(self, expr: sp.Expr) -> _Factored:
        terms = [self._factor(term) for term in expr.args]
        axes = range(len(self.lines))  # a positive part that has ended does not set the size of a sum
        live = [e for e, node in terms if not expr.has(sp.Max) or any(self._far_out(node, i) != ZERO for i in axes)]
        exponent = self._dominant(live)
        found = self._known[expr] = exponent, self._fold("add", [self._over(term, exponent) for term in terms])
        if sum(e == exponent for e, _ in terms) > 1 and any(any(e) for e, _ in self._known.values()):
            low, high = self._far_out(found[1])
            if low <= 0 <= high and sp.count_ops(expr) < 200:  # the leading terms cancel: let algebra do that
                top, bottom = sp.fraction(sp.together(expr))
                return self._factor(sp.expand(top) / bottom)
        return found

    def _extremum(self, expr: sp.Expr) -> _Factored:
        flip = self._negated if isinstance(expr, sp.Min) else lambda node: node
        terms = [(exponent, flip(node)) for exponent, node in map(self._factor, expr.args)]
        sized = [term for term, arg in zip(terms, expr.args, strict=True) if arg != 0]
        # Where a term is negative, it does not set the size of a maximum.
        rivals = [e for e, node in sized if not self._far_out(node)[1] < 0]
        corner = self._dominant(rivals) if rivals or 0 in expr.args else max(e for e, _ in sized)
        exponent = tuple(
            min([least, *(e[i] for e, node in sized if e[i] < least and not self._far_out(node, i)[1] < 0)])
            for i, least in enumerate(corner)
        )
        return exponent, flip(self._fold("max", [self._over(term, exponent) for term in terms]))


def charts(expr: sp.Expr, lines: Sequence[HalfLine], fixed: Mapping[sp.Symbol, sp.Expr]) -> Iterator[Chart]:
    """For one or two variables."""
    pending = [_orthant(lines)]
    for _ in range(MAX_CHARTS):
        cone = pending.pop()
        try:
            yield Chart(expr, lines, fixed, cone)
        except _Cut as cut:
            a, b = map(abs, cut.args[0])
            edge = [b * row[0] + a * row[1] for row in cone]
            edge = [e / max(map(abs, edge)) for e in edge]
            pending += [[(row[k], e) for row, e in zip(cone, edge, strict=True)] for k in (0, 1)]
        if not pending:
            return
    raise Undecided(f"the domain needs more than {MAX_CHARTS} charts")


def enclose(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr] | None = None) -> Interval:
    """The value at an exact point, straight from the expression."""
    chart = Chart(expr, (), point or {})
    return chart.tape.run(())[chart.function][0]
