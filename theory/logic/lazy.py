"""An attribute that is worked out on first use. Python 3.11's `cached_property` takes a lock, which terms feel."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class lazy(Generic[_T]):
    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self.compute, self.name = compute, compute.__name__

    def __get__(self, instance: object, _: object) -> _T:
        value = instance.__dict__[self.name] = self.compute(instance)
        return value
