"""Values as JSON. Beside containers and numbers, it builds only those of our own types that the caller names.

Text, integers, finite floats and lists stand as they are. Anything else is an object whose one key is its type.
"""

import math
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from typing import Any, get_args, get_type_hints

_Builders = Mapping[str, Callable[[Any], object]]


def _array(rows: list[Any]) -> object:
    import numpy as np

    return np.array(rows, dtype=float)


_BASIC: _Builders = {
    "tuple": tuple,
    "frozenset": frozenset,
    "dict": dict,
    "float": float,
    "fraction": lambda pair: Fraction(int(pair[0]), int(pair[1])),
    "bytes": b64decode,
    "array": _array,
}


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _record(kind: type) -> Callable[[Any], object]:
    return lambda pairs: kind(**dict(pairs))


@cache
def _builders(kind: Any) -> _Builders:
    """For the dataclasses and enums that an annotation, or a tuple of them, leads to through their fields."""
    found, left = dict(_BASIC), [kind]
    while left:
        left += part if isinstance(part := left.pop(), tuple) else get_args(part)
        if isinstance(part, type) and part.__module__.startswith(("theory.", "numerics.", "checks.")):
            if issubclass(part, Enum):
                found[_name(part)] = part
            elif is_dataclass(part) and _name(part) not in found:
                found[_name(part)] = _record(part)
                left += get_type_hints(part).values()
    return found


def encode(value: Any, kind: Any) -> Any:
    """Raises `TypeError` for a type that the annotation `kind` does not lead to."""
    if _name(type(value)) in _builders(kind):
        if isinstance(value, Enum):
            return {_name(type(value)): value.value}
        return {_name(type(value)): [[f.name, encode(getattr(value, f.name), kind)] for f in fields(value) if f.init]}
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else {"float": str(value)}
    if isinstance(value, list):
        return [encode(item, kind) for item in value]
    if isinstance(value, tuple | frozenset):
        return {"tuple" if isinstance(value, tuple) else "frozenset": encode([*value], kind)}
    if isinstance(value, Mapping):
        return {"dict": encode([[*pair] for pair in value.items()], kind)}
    if isinstance(value, Fraction):
        return {"fraction": [value.numerator, value.denominator]}
    if isinstance(value, bytes):
        return {"bytes": b64encode(value).decode()}
    if type(value).__module__ == "numpy" and (not value.ndim or value.dtype == float):
        return {"array": encode(value.tolist(), kind)} if value.ndim else encode(value.item(), kind)
    raise TypeError(f"the cache cannot hold a {_name(type(value))} in a {kind}")


def _built(data: Any, builders: _Builders) -> Any:
    if type(data) is list:
        return [item if type(item) is str else _built(item, builders) for item in data]
    if type(data) is dict:
        ((name, content),) = data.items()
        return builders[name](_built(content, builders))
    return data


def decode(data: Any, kind: Any) -> Any:
    """None if it is no value of that kind."""
    builders = _builders(kind)
    try:
        value = _built(data, builders)
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        return None
    return None if is_dataclass(kind) and not isinstance(value, kind) else value  # type: ignore[arg-type]
