"""The interval view of an expression: a straight-line program that also encloses its gradient.

At a kink the enclosure holds every one-sided derivative, which is what the mean value theorem needs.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from numerics.certified import intervals as iv
from numerics.certified.intervals import ONE, WHOLE, ZERO, Interval

Gradient = tuple[Interval, ...] | None  # None for a constant
Dual = tuple[Interval, Gradient]


def _scaled(gradient: Gradient, factor: Interval) -> Gradient:
    return gradient and tuple([iv.multiply(part, factor) for part in gradient])


def _summed(a: Gradient, b: Gradient) -> Gradient:
    return tuple(map(iv.add, a, b)) if a and b else a or b


def _maximum(a: Dual, b: Dual) -> Dual:
    if a[0][0] > b[0][1] or b[0][0] > a[0][1]:
        return a if a[0][0] > b[0][1] else b
    flat = (ZERO,) * len(a[1] or b[1] or ())
    either = tuple(map(iv.hull, a[1] or flat, b[1] or flat)) or None
    return (max(a[0][0], b[0][0]), max(a[0][1], b[0][1])), either


def _meet(a: Dual, b: Dual) -> Dual:
    return iv.intersect(a[0], b[0]), tuple(map(iv.intersect, a[1], b[1])) if a[1] and b[1] else a[1] or b[1]


def _unary(op: str, a: Dual, p: Any) -> Dual:
    x, gradient = a
    slope: Interval | None = ZERO
    if op == "bounded":
        broken = not (x[0].is_finite() and x[1].is_finite())
        value, slope = WHOLE if broken else x, ONE
    elif op in ("sign", "step"):
        value = iv.sign(x) if op == "sign" else (max(ZERO[0], iv.sign(x)[0]), max(ZERO[0], iv.sign(x)[1]))
        broken = value[0] != value[1]
    elif op == "power":
        value = iv.power(x, p)
        slope = iv.multiply(iv.ends(arb(p)), iv.power(x, p - 1)) if gradient else None
        broken = x[0] < 0 and (p.q != 1 or (p < 0 and x[1] > 0))
    else:
        function, derivative = iv.FUNCTIONS[op]
        value = function(x)
        slope, broken = derivative(x, value) if gradient else None, op == "log" and x[0] < 0
    if broken:  # across a jump or a pole, the sign of the slope says nothing
        return value, gradient and (WHOLE,) * len(gradient)
    return value, _scaled(gradient, slope) if slope else None


class Tape:
    """Nodes are indices. The variables are s₁, s₂, …, and enter only as Σ pᵢsᵢ."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[str, Hashable, Hashable], int] = {}
        self._constants: dict[int, Dual] = {}
        self._program: list[tuple[int, str, Any, Any]] = []

    def constant(self, value: Fraction) -> int:
        return self.between(value, iv.exact(value))

    def between(self, name: Hashable, ends: Interval) -> int:
        node = self._nodes.setdefault(("constant", name, None), len(self._nodes))
        self._constants[node] = ends, None
        return node

    def linear(self, rates: tuple[Fraction, ...]) -> int:
        return self._append("linear", rates, None, tuple(map(iv.exact, rates)))

    def monomial(self, exponents: tuple[Fraction, ...]) -> int:
        if not any(exponents):
            return self.constant(Fraction(1))
        return self.apply("exp", self.linear(tuple(-p for p in exponents)))

    def apply(self, op: str, a: int, b: int | Fraction | None = None) -> int:
        """add, multiply, max and meet take two nodes; power takes a node and a number; the rest take one node."""
        if op == "multiply" and self._constants.get(b) == (ONE, None):  # type: ignore[arg-type]
            return a
        second = fmpq(b.numerator, b.denominator) if isinstance(b, Fraction) else b
        if a in self._constants and (not isinstance(b, int) or b in self._constants):
            node = self._nodes.setdefault((op, a, b), len(self._nodes))
            self._constants[node] = self._step(op, a, second, self._constants)
            return node
        return self._append(op, a, b, second)

    def _append(self, op: str, a: Hashable, b: Hashable, second: Any) -> int:
        if (op, a, b) not in self._nodes:
            self._program.append((len(self._nodes), op, a, second))
            self._nodes[op, a, b] = len(self._nodes)
        return self._nodes[op, a, b]

    @staticmethod
    def _step(op: str, a: int, b: Any, values: dict[int, Dual]) -> Dual:
        x = values[a]
        if op == "add":
            y = values[b]
            return iv.add(x[0], y[0]), _summed(x[1], y[1])
        if op == "multiply":
            y = values[b]
            return iv.multiply(x[0], y[0]), _summed(_scaled(x[1], y[0]), _scaled(y[1], x[0]))
        if op in ("max", "meet"):
            return (_maximum if op == "max" else _meet)(x, values[b])
        return _unary(op, x, b)

    def run(self, box: Sequence[Interval], *, gradients: bool = False) -> dict[int, Dual]:
        values = dict(self._constants)
        for node, op, a, b in self._program:
            if op == "linear":
                total = ZERO
                for rate, side in zip(b, box, strict=True):
                    total = iv.add(total, iv.multiply(rate, side))
                values[node] = total, b if gradients else None
            else:
                values[node] = self._step(op, a, b, values)
        return values
