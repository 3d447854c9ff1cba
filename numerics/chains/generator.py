"""Random numbers in bulk, written without branches or library calls so that the loops run in SIMD registers."""

import math
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from numerics.functions import Array

Words = NDArray[np.uint64]

STREAMS = 32
# No flag here may assume finite numbers: divergence is detected through NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
INNER: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_U = np.uint64
_ONE, _ROOT_HALF, _TWO_52 = (np.float64(v).view(_U) for v in (1, math.sqrt(0.5), 2**52))
_FRACTION = _U(2**52 - 1)
# Taylor coefficients, highest first, enough for double precision on the reduced ranges below.
_ARTANH = tuple(1 / (2 * k + 1) for k in reversed(range(10)))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8)))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(8)))


def seeded(seed: np.random.SeedSequence) -> Words:
    """The states of independent SFC64 streams: all first words, then all second words, and so on."""
    state = seed.generate_state(4 * STREAMS, _U).astype(_U)
    state[3 * STREAMS :] = 1  # the counter, which guarantees the period
    return state


def buffer(count: int) -> Array:
    """Room for `count` variates, which come in whole rounds of the streams."""
    return np.zeros(count + 2 * STREAMS)


def _reinterpret(source: Any, target: Any) -> Any:
    def typed(typing_context: Any, value: Any) -> Any:
        return target(source), lambda context, builder, _, args: builder.bitcast(
            args[0], context.get_value_type(target)
        )

    return intrinsic(typed)


_as_float, _as_word = _reinterpret(types.uint64, types.float64), _reinterpret(types.float64, types.uint64)


@njit(**INNER)
def uniforms(state: Words, out: Array, count: int) -> None:
    """Midpoints of 2^52 equal cells of (0, 1)."""
    streams = len(state) // 4  # a length known when compiling would be unrolled, and not vectorised
    for turn in range((count + STREAMS - 1) // STREAMS):
        for j in range(streams):
            a, b, c, counter = state[j], state[STREAMS + j], state[2 * STREAMS + j], state[3 * STREAMS + j]
            word = a + b + counter
            state[j] = b ^ (b >> _U(11))
            state[STREAMS + j] = c + (c << _U(3))
            state[2 * STREAMS + j] = ((c << _U(24)) | (c >> _U(40))) + word
            state[3 * STREAMS + j] = counter + _U(1)
            out[_U(turn * STREAMS + j)] = _as_float(_ONE | (word >> _U(12))) - (1 - 2.0**-53)


@njit(**INNER)
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """For an even number of coefficients. Taking them in pairs halves the chain of dependent operations."""
    total = coefficients[0] * x + coefficients[1]
    for k in range(1, len(coefficients) // 2):
        total = total * (x * x) + (coefficients[2 * k] * x + coefficients[2 * k + 1])
    return total


@njit(**INNER)
def normals(state: Words, out: Array, count: int) -> None:
    """Box and Muller's transform, of the first half of the uniforms with the second."""
    half = (count + 1) // 2
    uniforms(state, out, 2 * half)
    for j in range(half):
        # u = 2^e·m with m in [√½, √2), and log m = 2 artanh((m − 1)/(m + 1)).
        word = _as_word(out[j]) + (_ONE - _ROOT_HALF)
        e = _as_float(_TWO_52 | (word >> _U(52))) - (2.0**52 + 1023)
        m = _as_float((word & _FRACTION) + _ROOT_HALF)
        s = (m - 1) / (m + 1)
        out[j] = -2 * math.log(2.0) * e - 4 * s * _polynomial(_ARTANH, s * s)
    for j in range(half):  # two short loops keep more iterations in flight than one long one
        # A quarter of the angle, doubled twice.
        angle = (out[_U(half + j)] - 0.5) * (math.pi / 2)
        sine, cosine = angle * _polynomial(_SINE, angle * angle), _polynomial(_COSINE, angle * angle)
        sine, cosine = 2 * sine * cosine, 1 - 2 * sine * sine
        radius = math.sqrt(out[j])
        out[j], out[_U(half + j)] = radius * (1 - 2 * sine * sine), radius * 2 * sine * cosine
