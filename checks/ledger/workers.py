"""Spread work over the cores."""

import ctypes
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

_T = TypeVar("_T")
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # of malloc.h
_may_fork = False
_jobs: Sequence[Callable[[], object]] = ()  # which forked workers inherit


def take_over_process() -> None:
    """For a process that only checks the paper, before it imports NumPy. It may then fork, which costs no imports."""
    global _may_fork
    _may_fork = sys.platform == "linux" and "numpy" not in sys.modules
    if not _may_fork:
        return
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):  # the workers fill the cores
        os.environ.setdefault(name, "1")
    with suppress(OSError, AttributeError):  # else glibc returns each large array's pages, and a solve asks again
        ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 256 << 20)
        ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 32 << 20)


def _start_worker(threads: int) -> None:
    from multiprocessing import parent_process

    def end_with_parent() -> None:
        parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    os.environ.setdefault("NUMBA_NUM_THREADS", str(threads))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _inherited(index: int) -> object:
    return _jobs[index]()


def _forked(jobs: Sequence[Callable[[], _T]], cores: int) -> Iterator[_T]:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from multiprocessing import active_children, get_context

    global _jobs
    _jobs, threads = jobs, max(1, len(os.sched_getaffinity(0)) // cores)
    gc.freeze()
    try:
        pool = ProcessPoolExecutor(cores, get_context("fork"), _start_worker, (threads,))
    except (OSError, NotImplementedError):  # some containers have no semaphores
        yield from (job() for job in jobs)
        return
    try:
        for done in as_completed([pool.submit(_inherited, index) for index in range(len(jobs))]):
            yield done.result()  # type: ignore[misc]
    finally:  # an interrupt or an error does not wait for the other jobs
        for worker in active_children():
            worker.kill()
        pool.shutdown()


def _fresh(job: Callable[[], _T]) -> _T:
    gc.set_threshold(500_000)
    return job()


def in_parallel(jobs: Sequence[Callable[[], _T]], *, long: bool) -> Iterator[_T]:
    """They start in this order, and end in any. A worker that is not forked takes seconds to start."""
    forks = _may_fork and threading.active_count() == 1
    cores = min(len(os.sched_getaffinity(0)), 4) if forks else 1
    if long:
        from joblib import Parallel, cpu_count, delayed

        cores = cpu_count()  # it knows a container's quota
    if (cores := min(cores, len(jobs))) < 2:
        return (job() for job in jobs)
    if forks:
        return _forked(jobs, cores)
    workers = Parallel(n_jobs=cores, return_as="generator_unordered", batch_size=1)
    return workers(delayed(_fresh)(job) for job in jobs)  # type: ignore[no-any-return]
