"""Spread work over the cores."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

_T = TypeVar("_T")
_may_fork = False
_jobs: Sequence[Callable[[], object]] = ()  # which forked workers inherit


def take_over_process() -> None:
    """For a process that only checks the paper, before it imports NumPy. It may then fork, which costs no imports."""
    global _may_fork
    _may_fork = sys.platform == "linux" and "numpy" not in sys.modules
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS") * _may_fork:  # the workers fill the cores
        os.environ.setdefault(name, "1")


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
    _jobs = jobs
    gc.freeze()
    threads = max(1, len(os.sched_getaffinity(0)) // cores)
    with ProcessPoolExecutor(cores, get_context("fork"), _start_worker, (threads,)) as pool:
        try:
            for done in as_completed([pool.submit(_inherited, index) for index in range(len(jobs))]):
                yield done.result()  # type: ignore[misc]
        finally:  # an interrupt or an error does not wait for the other jobs
            for worker in active_children():
                worker.kill()


def _fresh(job: Callable[[], _T]) -> _T:
    gc.set_threshold(100_000)
    return job()


def in_parallel(jobs: Sequence[Callable[[], _T]], *, long: bool) -> Iterator[_T]:
    """They start in this order, and end in any. A worker that is not forked takes seconds to start."""
    if long and len(jobs) > 1:
        from joblib import Parallel, cpu_count, delayed

        cores = cpu_count()  # it knows a container's quota
    else:
        cores = min(len(os.sched_getaffinity(0)), 4) if _may_fork else 1
    if (cores := min(cores, len(jobs))) < 2:
        return (job() for job in jobs)
    if _may_fork and threading.active_count() == 1:
        return _forked(jobs, cores)
    if not long:
        return (job() for job in jobs)
    workers = Parallel(n_jobs=cores, return_as="generator_unordered", batch_size=1)
    return workers(delayed(_fresh)(job) for job in jobs)  # type: ignore[no-any-return]
