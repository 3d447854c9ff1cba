"""What a whole run printed. It stands for as long as every file that the run read, or looked for, is as it was."""

from collections.abc import Callable
from typing import Any, TypeVar

from checks import cache
from checks.files import UNKNOWN, content_of, watching

_T = TypeVar("_T")


def _here(key: object) -> object:
    return "run", content_of("."), key


def recall(key: object, kind: type[_T]) -> _T | None:
    found: Any = cache.load(_here(key), (kind,))
    match found:
        case (dict(inputs), value) if type(value) is kind and all(content_of(str(p)) == inputs[p] for p in inputs):
            return value
    return None


def record(key: object, run: Callable[[], _T]) -> _T:
    """Nothing is stored if a file was saved meanwhile, for then it is not known which version was read."""
    with watching() as watch:
        value = run()
    if UNKNOWN not in watch.contents.values() and watch.is_current():
        cache.store(_here(key), (watch.contents, value), (type(value),))
    return value
