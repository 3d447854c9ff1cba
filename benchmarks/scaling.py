"""How the times of `verify --only` and `read` grow with a manuscript, and that of `verify` with the rows of a table.

python benchmarks/scaling.py PAPER.tex

Each figure is a ratio of processor times within this run. Those of `verify` are each the least of three.
"""

import gc
import os
import re
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from checks import read, verify

TABLE = "tab:envelope-range-diagnostic"


def repeated(text, copies):
    """The paper with all its sections set `copies` times, each time under new labels."""
    start, stop = text.index(r"\section{"), re.search(r"\\begin\{thebibliography\}|\\end\{document\}", text).start()
    more = (re.sub(r"(\\(?:label|ref|eqref)\{[^}]*)", rf"\g<1>-{k}", text[start:stop]) for k in range(1, copies))
    return text[:stop] + "".join(more) + text[stop:]


def with_rows(text, count):
    """The paper with `count` more rows in Table 5."""
    at = text.index(r"\bottomrule", text.index(rf"\label{{{TABLE}}}"))
    return text[:at] + "".join(f"row {k} & {k}.1 & {k}.2 & {k}.3\\\\\n" for k in range(count)) + text[at:]


def seconds(path, text, only):
    path.write_text(text, encoding="utf-8")
    times = []
    for _ in range(3):
        gc.collect()
        start = time.process_time()
        verify(path, [only])
        times.append(time.process_time() - start)
    return min(times)


def seconds_to_read(path, text):
    """In a process of its own, which has parsed no formula before. Also returns its peak memory in MB."""
    path.write_text(text, encoding="utf-8")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(timed_read, path).result()


def timed_read(path):
    gc.set_threshold(500_000)
    start = time.process_time()
    read(path)
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def ratios(path, text):
    (short, _), (long, memory) = (seconds_to_read(path, repeated(text, copies)) for copies in (1, 10))
    yield f"reading 10 times the size, in {memory:.0f} MB", long / short, 10
    once = seconds(path, text, "2.1")
    yield "a manuscript of 10 times the size", seconds(path, repeated(text, 10), "2.1") / once, 10
    plain, short, long = (seconds(path, with_rows(text, count), TABLE) for count in (0, 1000, 4000))
    yield "4 times the added rows, less the paper's own time", (long - plain) / (short - plain), 4


if __name__ == "__main__":
    gc.set_threshold(500_000)  # as the command does
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TAMED_CACHE"] = f"{folder}/cache"
        for name, ratio, linear in ratios(Path(folder) / "paper.tex", Path(sys.argv[1]).read_text(encoding="utf-8")):
            print(f"{name:52}{ratio:6.1f}×  linear is {linear}", flush=True)
