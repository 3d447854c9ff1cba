"""The time that each command takes from a cold start, beside that of importing SymPy.

python benchmarks/commands.py PAPER.tex [--full]
"""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from checks.claims.s8_experiments.table_4_radial import METHODS
from checks.paper.protocols import radial_kernel
from checks.paper.record import published
from numerics import stationary
from theory import Kernel


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def command(*words):
    return seconds(subprocess.run, words, stdout=subprocess.DEVNULL)


def timings(paper, text):
    tamed = str(Path(sys.executable).with_name("tamed"))
    for words in ("--help", "expand scalar --order 20", "expand vector --order 8 --gaussian"):
        yield words, command(tamed, *shlex.split(words))
    quartic = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.04", alpha="1/2", sigma="2.5")
    yield "solve a row of Table 2", seconds(stationary, quartic, ["x^2", "F"])
    kernels = [radial_kernel(published(), name, p) for name in METHODS for p in (8, 10, 12, 14)]
    yield "solve all of Table 4", sum(seconds(stationary, kernel) for kernel in kernels)
    for name, old, new in (
        ("verify, empty cache", "", ""),
        ("verify again", "", ""),
        ("verify after editing (2.3)", r"=-\lambda\operatorname", r"=\lambda\operatorname"),
        ("verify after editing (4.4)", r"(1-c_q\eta)V_q(x)+C_q\eta.", r"(1-c_q)V_q(x)+C_q\eta."),
        ("verify after editing a cell", "8.13", "9.13"),
        ("verify after editing η in Experiment 4", r"\eta=0.015", r"\eta=0.012"),
    ):
        paper.write_text(text.replace(old, new, 1), encoding="utf-8")
        yield name, command(tamed, "verify", paper)
    if "--full" in sys.argv:
        os.environ["TAMED_CACHE"] += "-full"
        yield "verify --full, empty cache", command(tamed, "verify", "--full")


if __name__ == "__main__":
    unit = min(command(sys.executable, "-c", "import sympy") for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TAMED_CACHE"] = f"{folder}/cache"
        for name, taken in timings(Path(folder) / "paper.tex", Path(sys.argv[1]).read_text(encoding="utf-8")):
            print(f"{name:40}{taken:7.2f} s {taken / unit:7.1f}×", flush=True)
