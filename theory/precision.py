"""Turns at the working precisions of mpmath and python-flint, each of which is one setting for the whole process.

A function that raises a precision and then restores it is safe in one thread only. In two, one call lowers the
precision under the other, and the last to finish restores the wrong value. SymPy does this too, whenever it evaluates
a function such as erf. So every computation that may change a precision holds one lock.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()


@contextmanager
def own_precision(bits: int = 53) -> Iterator[None]:
    """Keep other threads from the precisions, and give python-flint this many bits. It also serves as a decorator.

    The caller's precision has no effect inside, and is as it was afterwards.
    """
    with _LOCK, ctx.workprec(bits):
        yield
