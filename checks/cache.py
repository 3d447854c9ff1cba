"""Results on disk, under a digest of their inputs and of the code that computes them.

The cache only saves time. What cannot be read is computed again, and what cannot be written is dropped.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from checks.files import write_atomically

_P = ParamSpec("_P")
_T = TypeVar("_T")
_ROOT = Path(__file__).parents[1]
_LIBRARIES = ("lark", "mpmath", "numba", "numpy", "python-flint", "scipy", "sympy", "z3-solver")


@cache
def _code() -> str:
    digest = hashlib.sha256(repr((sys.version, [version(name) for name in _LIBRARIES])).encode())
    for package in ("theory", "numerics", "checks"):
        for path in sorted(p for p in (_ROOT / package).rglob("*") if p.suffix in (".py", ".lark", ".tex", ".json")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _path(key: object) -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    folder = Path(os.environ.get("TAMED_CACHE") or home / "tamed")
    return folder / _code()[:16] / hashlib.sha256(repr(key).encode()).hexdigest()


def load(key: object) -> Any:
    """None if nothing sound is stored. A key's `repr` must say all that the value depends on."""
    path = _path(key)
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(path.name.encode() + stored[32:]).digest() == stored[:32]:
            return pickle.loads(stored[32:])
    return None


def store(key: object, value: object) -> None:
    path, content = _path(key), pickle.dumps(value)
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, hashlib.sha256(path.name.encode() + content).digest() + content)


def cached(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """For the costly steps of a check, so that an edited cell does not repeat them."""

    @wraps(function)
    def recall(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        key = (function.__module__, function.__name__, args, kwargs)
        value: _T | None = load(key)
        if value is None:
            store(key, value := function(*args, **kwargs))
        return value

    return recall
