"""Cover an unbounded domain with charts on which a function is a scale times a bounded factor.

In logarithmic coordinates the domain is a cone. We cut it wherever two terms of a sum trade
places, so that one term dominates on each piece and can be factored out. Every factoring is an
identity; a poor choice can only leave a region undecided.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce

import sympy as sp
from flint import arb, ctx

from numerics.certified import intervals as iv
from numerics.certified.intervals import INF, ZERO, Interval
from numerics.certified.tape import Tape
from theory.errors import Undecided
from theory.model.asymptotics import elementary, is_zero

MAX_CHARTS = 64
_MAX_ALGEBRA = 400  # operations in a sum that is worth expanding
_MAX_ZERO = 4  # the highest order of a zero that the mean value theorem takes out
_ELL = sp.Dummy("ell", positive=True)  # 1 + |log(first variable / its end)|
Exponent = tuple[Fraction, ...]
Cone = Sequence[Exponent]


@dataclass(frozen=True)
class HalfLine:
    """The variable is centre + side·t, and t runs from `end`, included, up to ∞ or down to 0."""

    symbol: sp.Symbol
    end: sp.Expr
    upwards: bool
    centre: sp.Expr = sp.S.Zero
    side: int = 1


@dataclass(frozen=True)
class Scale:
    """exp(−powers·s)·ℓ^logs·exp(rate). Like ℓ, the rate is a function of the first variable."""

    powers: Exponent
    logs: Fraction = Fraction(0)
    rate: sp.Expr = sp.S.Zero

    def __mul__(self, other: "Scale") -> "Scale":
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return Scale(powers, self.logs + other.logs, self.rate + other.rate)

    def __pow__(self, p: Fraction | int) -> "Scale":
        return Scale(tuple(e * p for e in self.powers), self.logs * p, self.rate and self.rate * sp.Rational(p))

    def __truediv__(self, other: "Scale") -> "Scale":
        return self * other**-1


_Factored = tuple[Scale, int]  # a scale times a node of the tape


class _Cut(Exception):
    """Two monomials are not comparable on this cone. The argument is their ratio's exponent."""


def _fraction(number: sp.Expr) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _orthant(lines: Sequence[HalfLine]) -> Cone:
    return [tuple(Fraction((-1 if line.upwards else 1) * (line is other)) for other in lines) for line in lines]


class Chart:
    """Variable i has t = endᵢ·exp(−cone[i]·s), for s ≥ 0. There the function is `monomial` times `factor`."""

    def __init__(
        self, expr: sp.Expr, lines: Sequence[HalfLine], fixed: Mapping[sp.Symbol, sp.Expr], cone: Cone | None = None
    ) -> None:
        """Without a cone, the coordinates are the variables' own logarithms and nothing is factored."""
        self.expr, self.lines, self.fixed, self.cone = expr, lines, fixed, cone or _orthant(lines)
        self.tape, self._factoring = Tape(), bool(cone)
        self._flat, self._one = Scale((Fraction(0),) * len(lines)), self.tape.constant(Fraction(1))
        self._pace = tuple(map(abs, self.cone[0])) if lines else ()  # ℓ = 1 + pace·s
        self._known: dict[sp.Expr, _Factored] = {_ELL: (replace(self._flat, logs=Fraction(1)), self._one)}
        self._known |= {symbol: self._factor(value) for symbol, value in fixed.items()}
        for line, row in zip(lines, self.cone, strict=True):
            variable = Scale(row), self._factor(line.end)[1]
            self._known[line.symbol] = variable if cone else (self._flat, self._over(variable))
        self._means: set[sp.Symbol] = set()
        if moved := {line.symbol: line.centre + line.side * line.symbol for line in lines if line.centre != 0}:
            expr = expr.xreplace(dict(fixed)).xreplace(moved)
        expr = elementary(expr)
        self.scale, self.factor = self._factor(expr)
        self.function = self._over((self.scale, self.factor))
        if isinstance(expr, sp.Min):  # a shared monomial would blur each branch's own bound
            branches = [self._negated(self._over(self._factor(arg))) for arg in expr.args]
            self.function = self._negated(self._fold("max", branches))
        self.monomial = self._node(self.scale)
        self.growing = [self._grows(self.scale, axis) for axis in range(len(lines))]

    @cached_property
    def upright(self) -> "Chart | None":
        """For a slanted cone, the same function in coordinates where a feature at one radius is not a diagonal."""
        return None if self.cone == _orthant(self.lines) else Chart(self.expr, self.lines, self.fixed)

    def _split(self, scale: Scale) -> tuple[Fraction, Exponent]:
        """Its powers as a multiple of the pace, and a rest that never grows."""
        decay = min(p / pace for p, pace in zip(scale.powers, self._pace, strict=True) if pace)
        return decay, tuple(p - decay * pace for p, pace in zip(scale.powers, self._pace, strict=True))

    def _logarithm(self, scale: Scale) -> sp.Expr:
        """Of the scale without that rest."""
        return scale.rate + sp.Rational(scale.logs) * sp.log(_ELL) - sp.Rational(self._split(scale)[0]) * (_ELL - 1)

    def _node(self, scale: Scale) -> int:
        tape = self.tape
        if scale.rate == 0 and not scale.logs:
            return tape.monomial(scale.powers)
        (decay, rest), ell = self._split(scale), tape.apply("add", self._one, tape.linear(self._pace))
        if scale.rate != 0:
            parts = [tape.apply("exp", self._over(self._factor(self._logarithm(scale))))]
        elif (c := decay / scale.logs) > 0:  # ℓ·exp(−c(ℓ−1)), which would be ∞·0 as a product
            hump = tape.apply("hump", tape.apply("multiply", ell, tape.constant(c)))
            size = self._factor(sp.exp(sp.Rational(c)) / sp.Rational(c))[1]
            parts = [tape.apply("power", tape.apply("multiply", hump, size), scale.logs)]
        else:
            parts = [tape.apply("power", ell, scale.logs), tape.monomial(tuple(decay * p for p in self._pace))]
        return self._fold("multiply", [*parts, tape.monomial(rest)])

    def _over(self, term: _Factored, scale: Scale | None = None) -> int:
        return self.tape.apply("multiply", term[1], self._node(term[0] / scale if scale else term[0]))

    def _fold(self, op: str, nodes: Sequence[int]) -> int:
        return reduce(lambda a, b: self.tape.apply(op, a, b), nodes)

    def _negated(self, node: int) -> int:
        return self.tape.apply("multiply", node, self.tape.constant(Fraction(-1)))

    def _far_out(self, node: int, *axes: int) -> Interval:
        """The node's range at infinity along these axes, or along all of them."""
        box = [(arb(10**6 if i in axes or not axes else 0), INF) for i in range(len(self.lines))]
        return self.tape.run(box)[node][0]

    def _grows(self, scale: Scale, axis: int) -> bool:
        """True only if the scale tends to ∞ along the axis."""
        if not self._pace[axis] or scale.rate == 0:
            return (scale.powers[axis] or -scale.logs * self._pace[axis]) < 0
        size, node = self._factor(self._logarithm(scale))
        outruns = size if not self._split(scale)[1][axis] else size / self._known[_ELL][0]
        return self._grows(outruns, axis) and bool(self._far_out(node)[0] > 0)

    def _dominant(self, scales: Sequence[Scale]) -> Scale:
        if not scales:
            return self._flat
        rivals, ahead = scales, self._pace.index(max(self._pace)) if self._pace else 0
        if len({scale.rate for scale in scales}) > 1:
            leader = reduce(lambda a, b: b if b.rate != a.rate and self._grows(b / a, ahead) else a, scales)
            rivals = [s for s in scales if s.rate == leader.rate or not self._grows(leader / s, ahead)]
        exponents = [scale.powers for scale in rivals]
        if (least := tuple(map(min, zip(*exponents, strict=True)))) not in exponents:
            first, second = min(exponents), min(exponents, key=lambda e: e[::-1])
            raise _Cut(tuple(b - a for a, b in zip(first, second, strict=True)))
        # Along an axis that leaves the first variable alone, exponentials and logarithms count for nothing.
        powers = tuple(p if self._pace[i] else min(s.powers[i] for s in scales) for i, p in enumerate(least))
        level = [
            s for s in rivals if any(pace and p == q for pace, p, q in zip(self._pace, s.powers, least, strict=True))
        ]
        return replace(max(level or rivals, key=lambda scale: (scale.logs, scale.powers == least)), powers=powers)

    def _factor(self, expr: sp.Expr) -> _Factored:
        if expr not in self._known:
            self._known[expr] = found = self._build(expr)
            if self._factoring and (expr.is_Add or isinstance(expr, sp.log | sp.sin | sp.cos | sp.atan | sp.erf)):
                self._known[expr] = self._without_cancellation(expr, found)
        return self._known[expr]

    def _build(self, expr: sp.Expr) -> _Factored:
        tape = self.tape
        if expr.is_Rational:
            return self._flat, tape.constant(_fraction(expr))
        if expr in (sp.E, sp.pi):
            return self._flat, tape.between(expr, iv.ends(arb.pi() if expr == sp.pi else arb.const_e()))
        if isinstance(expr, sp.CRootOf):
            step = sp.Rational(1, 2**ctx.prec)
            low, high = (iv.exact(_fraction(expr.eval_rational(dx=step) + k * step)) for k in (-1, 1))
            return self._flat, tape.between(expr, iv.hull(low, high))
        if expr.is_Add:
            terms = [self._factor(term) for term in expr.args]
            axes = range(len(self.lines))  # a positive part that has ended does not set the size of a sum
            live = [
                e
                for e, n in terms
                if not expr.has(sp.Max, sp.Heaviside) or any(self._far_out(n, i) != ZERO for i in axes)
            ]
            scale = self._dominant(live)
            return scale, self._fold("add", [self._over(term, scale) for term in terms])
        if expr.is_Mul:
            scales, nodes = zip(*map(self._factor, expr.args), strict=True)
            return reduce(Scale.__mul__, scales), self._fold("multiply", nodes)
        if expr.is_Pow and not expr.exp.is_Rational:
            return self._factor(sp.exp(sp.Mul(expr.exp, sp.log(expr.base), evaluate=False), evaluate=False))
        if isinstance(expr, sp.Max | sp.Min):
            return self._extremum(expr)
        if isinstance(expr, sp.Heaviside):
            return self._flat, tape.apply("step", self._factor(expr.args[0])[1])
        if not (expr.is_Pow or isinstance(expr, sp.Abs | sp.sign) or expr.func.__name__ in iv.FUNCTIONS):
            raise Undecided(f"interval arithmetic does not cover {expr.func.__name__}")
        scale, node = inner = self._factor(expr.args[0])
        if expr.is_Pow:
            return scale ** _fraction(expr.exp), tape.apply("power", node, _fraction(expr.exp))
        if isinstance(expr, sp.Abs | sp.sign):
            return (
                (scale, tape.apply("abs", node)) if isinstance(expr, sp.Abs) else (self._flat, tape.apply("sign", node))
            )
        alone = scale != self._flat and not expr.has(*self._means, *(line.symbol for line in self.lines[1:]))
        if alone and isinstance(expr, sp.exp) and any(self._grows(scale, i) for i in range(len(self.lines))):
            return replace(self._flat, rate=expr.args[0]), self._one
        direct = self._flat, tape.apply(expr.func.__name__, self._over(inner))
        if expr == sp.log(_ELL):
            return scale, tape.apply("hump", direct[1])
        if isinstance(expr, sp.log) and scale != self._flat and not any(self._split(scale)[1]):
            far, near = self._factor(self._logarithm(scale)), (self._flat, tape.apply("log", node))
            size = self._dominant([far[0], self._flat])
            return self._meet((size, self._fold("add", [self._over(far, size), self._over(near, size)])), direct)
        return direct

    def _meet(self, first: _Factored, second: _Factored) -> _Factored:
        """Two enclosures of one function, on the scale of the first."""
        return first[0], self.tape.apply("meet", first[1], self._over(second, first[0]))

    def _without_cancellation(self, expr: sp.Expr, found: _Factored) -> _Factored:
        """Where the factor may vanish far out, let algebra find the true scale, or else the mean value theorem."""
        t = self.lines[0].symbol
        if not expr.has(*(line.symbol for line in self.lines)) or expr.has(_ELL):
            return found
        if expr.is_Add and sum(self._known[term][0] == found[0] for term in expr.args) < 2:
            return found
        low, high = self._far_out(found[1])
        if not low <= 0 <= high or sp.count_ops(expr) > _MAX_ALGEBRA:
            return found
        if expr.is_Add:
            # An exponent such as (t − 2)² stays whole: intervals could not cancel its two spellings.
            whole = {e: sp.Dummy(positive=True) for e in expr.atoms(sp.exp) if e.exp.has(sp.Add) and e.exp.has(sp.Pow)}
            top, bottom = sp.fraction(sp.together(expr.xreplace(whole)))
            expanded = (sp.expand(top) / bottom).xreplace({name: e for e, name in whole.items()})
            better, scale = self._factor(expanded), found[0]
            found = self._meet(better, found) if expr.has(sp.exp) else better
            if found[0] != scale:
                return found
        jumpy = expr.has(sp.sign, sp.Heaviside) or len(expr.free_symbols & self._means) >= _MAX_ZERO
        if jumpy or self.lines[0].upwards or not expr.has(t) or not _vanishes(expr.xreplace(dict(self.fixed)), t):
            return found
        # f(t) = t·(the mean of f′(θt) over 0 ≤ θ ≤ 1)
        self._means.add(theta := sp.Dummy(positive=True))
        self._known[theta] = self._flat, self.tape.between(theta, (arb(0), arb(1)))
        scale, node = self._factor(t * expr.diff(t).xreplace({t: theta * t}))
        return self._meet((scale, self.tape.apply("bounded", node)), found)  # not past a pole

    def _extremum(self, expr: sp.Expr) -> _Factored:
        flip = self._negated if isinstance(expr, sp.Min) else lambda node: node
        terms = [(scale, flip(node)) for scale, node in map(self._factor, expr.args)]
        sized = [term for term, arg in zip(terms, expr.args, strict=True) if arg != 0]
        # Where a term is negative, it does not set the size of a maximum.
        rivals = [e for e, node in sized if not self._far_out(node)[1] < 0]
        if rivals or 0 in expr.args:
            corner = self._dominant(rivals)
        elif all(e == Scale(e.powers) for e, _ in sized):
            corner = Scale(max(e.powers for e, _ in sized))
        else:
            corner = self._dominant([e**-1 for e, _ in sized]) ** -1
        kin = [(e.powers, node) for e, node in sized if e.rate == corner.rate]
        powers = tuple(
            min([least, *(e[i] for e, node in kin if e[i] < least and not self._far_out(node, i)[1] < 0)])
            for i, least in enumerate(corner.powers)
        )
        scale = replace(corner, powers=powers)
        return scale, flip(self._fold("max", [self._over(term, scale) for term in terms]))


def _vanishes(expr: sp.Expr, t: sp.Symbol) -> bool:
    try:
        value = expr.xreplace({t: sp.S.Zero})
        return not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds) and is_zero(value)
    except (Undecided, ValueError):
        return False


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
