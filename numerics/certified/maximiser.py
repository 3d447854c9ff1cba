"""A rigorous supremum over unbounded domains, by branch and bound. See docs/certificates.md."""

import heapq
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from numerics.certified import intervals as iv
from numerics.certified.charts import Chart, Exponent, HalfLine, charts, enclose
from numerics.certified.intervals import INF, Interval
from theory.precision import own_precision

BUDGET = 20_000  # boxes
_RELATIVE = 8e-7
_NOUGHT = 1e-20  # of the first gap: a supremum of 0 has no relative width
_PATIENCE = 3  # overestimated slopes can point at the wrong axis for ever
_SMALL = 0.1  # a slanted box of this size gives way to the upright one around it
_FARTHEST = 2**15  # in logarithmic coordinates: about 10^14000

Box = tuple[Interval, ...]


@dataclass(frozen=True)
class Piece:
    """A function on a product of half-lines."""

    expr: sp.Expr
    lines: tuple[HalfLine, ...]
    fixed: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    tag: object = None  # says which piece a point belongs to


@dataclass(frozen=True)
class Supremum:
    """lower ≤ sup ≤ upper. `lower` is the function's value, rounded down, at the exact `point`."""

    lower: arb
    upper: arb
    point: dict[sp.Symbol, Decimal | sp.Expr]
    tag: object
    unbounded: bool
    limit: dict[sp.Symbol, str]  # the variables that run off to an open end as the supremum is approached
    open_region: tuple[object, dict[sp.Symbol, Interval]] | None  # the worst box left when the budget ran out


def _middle(side: Interval) -> arb:
    return ((side[0] + side[1]) / 2 if side[1].is_finite() else 2 * side[0] + 1).mid()


def _logarithm(row: Exponent, box: Box) -> Interval:
    """Of a variable over its half-line's end."""
    return reduce(iv.add, (iv.multiply(iv.exact(-p), side) for p, side in zip(row, box, strict=True)))


def _variables(chart: Chart, box: Box) -> dict[sp.Symbol, Interval]:
    return {
        line.symbol: iv.add(
            enclose(line.centre), iv.multiply(enclose(line.side * line.end), iv.exp(_logarithm(row, box)))
        )
        for line, row in zip(chart.lines, chart.cone, strict=True)
    }


def _limit(chart: Chart, box: Box) -> dict[sp.Symbol, str]:
    pairs = zip(chart.lines, chart.cone, strict=True)
    far = (line for line, row in pairs if not iv.absolute(_logarithm(row, box))[1].is_finite())
    return {
        line.symbol: "∞" if line.upwards else str(line.centre if line.centre.is_Rational else line.centre.n(9))
        for line in far
    }


class _Cell(NamedTuple):
    """The heap's order: the highest bound first, and among infinite ones the least refined."""

    minus_upper: arb
    depth: int
    serial: int
    chart: Chart
    box: Box
    axis: int  # to split next
    stalls: int  # splits in a row along that axis that hardly lowered the bound


class _Search:
    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.best = -INF
        self.unbounded = False
        self.nought: arb | None = None
        self.heap: list[_Cell] = []
        self.count = itertools.count()
        self.tags = {chart: piece.tag for piece in pieces for chart in charts(piece.expr, piece.lines, piece.fixed)}
        first = next(iter(self.tags))
        self.where: tuple[Chart, Box] = first, (iv.ZERO,) * len(first.lines)
        for chart in list(self.tags):
            self.visit(chart, ((arb(0), INF),) * len(chart.lines), None)

    @property
    def upper(self) -> arb:
        return max(self.best, self.heap[0].minus_upper.neg(exact=True)) if self.heap else self.best

    def visit(self, chart: Chart, box: Box, parent: _Cell | None) -> None:
        if all(high - low < _SMALL for low, high in box) and chart.upright:
            self.tags[chart.upright] = self.tags[chart]
            chart, box = chart.upright, tuple(iv.absolute(_logarithm(row, box)) for row in chart.cone)
        values = chart.tape.run(box, gradients=True)
        flat = (iv.ZERO,) * len(box)
        (function, slopes), (factor, factor_slopes) = (
            (values[n][0], values[n][1] or flat) for n in (chart.function, chart.factor)
        )
        if function[1] < self.best:
            return None
        # Where the function is monotone, its maximum over the box is on a face.
        face = tuple(
            (low, low) if slope[1] <= 0 else (high, high) if slope[0] >= 0 and high.is_finite() else (low, high)
            for (low, high), slope in zip(box, slopes, strict=True)
        )
        if face != box and function != iv.WHOLE:
            return self.visit(chart, face, parent)
        point = tuple((_middle(side),) * 2 for side in box)
        at_point = at_centre = chart.tape.run(point)
        runaway = [not side[1].is_finite() for side in box]
        if any(runaway):
            at_centre = chart.tape.run([side if far else p for side, p, far in zip(box, point, runaway, strict=True)])

        def by_mean_value(node: int, gradient: Sequence[Interval]) -> Interval:
            total = at_centre[node][0]
            for side, p, slope, far in zip(box, point, gradient, runaway, strict=True):
                total = total if far else iv.add(total, iv.multiply(slope, iv.add(side, iv.negate(p))))
            return total

        factor = iv.intersect(factor, by_mean_value(chart.factor, factor_slopes))
        upper = min(
            function[1], by_mean_value(chart.function, slopes)[1], iv.multiply(factor, values[chart.monomial][0])[1]
        )
        growing = [far and grows for far, grows in zip(runaway, chart.growing, strict=True)]
        if factor[0] > 0 and any(growing):
            self.unbounded = True
            self.where = chart, tuple(side if grows else p for side, p, grows in zip(box, point, growing, strict=True))
        elif at_point[chart.function][0][0] > self.best and not self.unbounded:
            self.best, self.where = at_point[chart.function][0][0], (chart, point)
        if upper >= self.best:
            axis = self._axis(box, slopes if all(end.is_finite() for s in slopes for end in s) else factor_slopes)
            stalls = 0
            if parent and not upper - self.best < 0.9 * (parent.minus_upper.neg(exact=True) - self.best):
                stalls = parent.stalls + 1 if axis == parent.axis else 0
                if stalls >= _PATIENCE and box[axis - 1][0] < box[axis - 1][1]:
                    axis, stalls = (axis - 1) % len(box), 0
            depth = parent.depth + 1 if parent else 0
            heapq.heappush(self.heap, _Cell(upper.neg(exact=True), depth, next(self.count), chart, box, axis, stalls))
        return None

    @staticmethod
    def _axis(box: Box, slopes: Sequence[Interval]) -> int:
        """The side that adds most to the enclosure's width; if a slope is unbounded, the least refined."""
        widths = [(high - low).mid() if high.is_finite() else (4 / (1 + low)).mid() for low, high in box]
        sizes = [iv.absolute(slope)[1] for slope in slopes]
        if all(size.is_finite() for size in sizes):
            spans = [w if high.is_finite() else arb(4) for w, (_, high) in zip(widths, box, strict=True)]
            widths = [
                (w * size).mid() if any(s > 0 for s in sizes) else w for w, size in zip(spans, sizes, strict=True)
            ]
        return widths.index(max(widths))

    def split(self) -> bool:
        cell = self.heap[0]
        box, axis = cell.box, cell.axis
        (low, high), middle = box[axis], _middle(box[axis])
        if not low < middle < min(high, arb(_FARTHEST)):
            return False
        heapq.heappop(self.heap)
        for half in ((low, middle), (middle, high)):
            self.visit(cell.chart, (*box[:axis], half, *box[axis + 1 :]), cell)
        return True

    def settled(self, target: Interval | None) -> bool:
        gap = self.upper - self.best
        if not gap.is_finite():
            return False
        self.nought = self.nought or (_NOUGHT * min(gap.mid(), arb(1))).mid()
        close = gap <= _RELATIVE * abs(self.best) or (self.best <= 0 <= self.upper and gap <= self.nought)
        return close and (target is None or self.decides(target))

    def decides(self, target: Interval) -> bool:
        return bool(self.upper <= target[0] or self.best > target[1])


def _witness(chart: Chart, box: Box, wanted: arb) -> tuple[arb, dict[sp.Symbol, Decimal | sp.Expr]]:
    """The shortest decimals near the point at which the function, evaluated afresh, still exceeds `wanted`."""
    near, tried = _variables(chart, box), []
    for digits in (1, 2, 4, 8, 12, 16, 24, 48, ctx.prec // 4):
        shown: dict[sp.Symbol, Decimal | sp.Expr] = {}
        point = dict(chart.fixed)
        for line in chart.lines:
            at = near[line.symbol][0]  # rounded away from a break, so that it stays on its side
            decimal = Decimal(iv.decimal(at, digits, up=line.side > 0) if line.centre else at.str(digits, radius=False))
            exact, end = sp.Rational(*decimal.as_integer_ratio()), line.centre + line.side * line.end
            t = line.side * (exact - line.centre)
            inside = t >= line.end if line.upwards else 0 < t <= line.end
            shown[line.symbol], point[line.symbol] = (decimal, exact) if inside else (end, end)
        with own_precision(4 * ctx.prec):
            tried.append((enclose(chart.expr, point)[0], shown))
        if tried[-1][0] > wanted:
            break
    return max(tried, key=lambda attempt: attempt[0])


def maximise(
    pieces: Sequence[Piece], target: sp.Expr | None = None, budget: int = BUDGET, *, sharp: bool = True
) -> Supremum:
    """Refine until the supremum is told from `target` and, if `sharp`, until its relative width is 1e-6."""
    numbers = {n for piece in pieces for n in piece.expr.atoms(sp.Rational)}
    with own_precision(160 + 2 * max((abs(n.p * n.q).bit_length() for n in numbers), default=0)):
        level = None if target is None else enclose(target)
        search = _Search(pieces)
        for _ in range(budget // 2):
            done = search.decides(level) if level and not sharp else search.settled(level)
            if search.unbounded or done or not search.heap or not search.split():
                break
        chart, box = search.where
        limit = {}
        if search.unbounded:
            limit, wanted, reach = _limit(chart, box), level[1] if level else arb(10**6), arb(1)
            value, point = -INF, {line.symbol: line.centre + line.side * line.end for line in chart.lines}
            while not value > wanted and reach <= _FARTHEST:
                far = tuple((low + reach,) * 2 if high == INF else (low, high) for low, high in box)
                value, point = max((value, point), _witness(chart, far, wanted), key=lambda attempt: attempt[0])
                reach *= 2
        else:
            wanted = (search.best - _RELATIVE * abs(search.best) / 10).lower()
            wanted = max(wanted, level[1]) if level and search.best > level[1] else wanted
            value, point = _witness(chart, box, wanted)
        region = None
        if search.heap and not search.unbounded:
            worst = search.heap[0]
            if search.settled(level):
                limit = _limit(worst.chart, worst.box)
            else:
                region = search.tags[worst.chart], _variables(worst.chart, worst.box)
        upper = INF if search.unbounded else search.upper
        if value > upper:
            raise ArithmeticError("a point beats the certified bound")
        return Supremum(value, upper, {**point, **chart.fixed}, search.tags[chart], search.unbounded, limit, region)
