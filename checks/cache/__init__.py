"""Results on disk as JSON, under a digest of their inputs and of the code that computes them.

The cache only saves time. What cannot be read is computed again, and what cannot be written is dropped.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

from checks.cache import entries
from checks.cache.values import decode, encode

_P = ParamSpec("_P")
_T = TypeVar("_T")


def load(key: object, kind: Any) -> Any:
    """None if nothing sound is stored. A key's `repr` must say all that the value depends on."""
    return decode(entries.read(key), kind)


def store(key: object, value: _T, kind: Any) -> _T:
    """Returns the value as a later run will load it, so that the first run is no different."""
    try:
        data = encode(value, kind)
    except TypeError:
        return value
    entries.write(key, data)
    return decode(data, kind)  # type: ignore[no-any-return]


def cached(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """For the costly steps of a check, so that an edited cell does not repeat them. It must say what it returns."""

    @wraps(function)
    def recall(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        key, kind = (function.__module__, function.__name__, args, kwargs), get_type_hints(function)["return"]
        value: _T | None = load(key, kind)
        return store(key, function(*args, **kwargs), kind) if value is None else value

    return recall
