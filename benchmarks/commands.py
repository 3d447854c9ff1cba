"""How long `tamed verify` takes, in units of the time that Python takes to import SymPy.

python benchmarks/commands.py PAPER.tex [--full]

With --full it goes on to the other commands.
"""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TAMED = str(Path(sys.executable).with_name("tamed"))
FORMULAS = {
    "(2.3)": (r"=-\lambda\operatorname", r"=\lambda\operatorname"),
    "(4.4)": (r"(1-c_q\eta)V_q(x)+C_q\eta.", r"(1-c_q)V_q(x)+C_q\eta."),
    "a proof": (r"\le \eta^{1-\alpha}\frac{\|b(x)\|}{1+A(x)}", r"\le 2\eta^{1-\alpha}\frac{\|b(x)\|}{1+A(x)}"),
    "the tamed drift": (r"b^T_\eta(x)=\frac{b(x)}{1+\eta^\alpha A", r"b^T_\eta(x)=\frac{b(x)}{1+2\eta^\alpha A"),
}


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def command(*words):
    def run():
        if (status := subprocess.run(words, stdout=subprocess.DEVNULL).returncode) not in (0, 1):
            sys.exit(f"{words} exits with {status}")

    return seconds(run)


def unit():
    return median(command(sys.executable, "-c", "import sympy") for _ in range(3))


def units(timing, *arguments):
    """A machine's speed drifts, so the unit is taken just before and just after."""
    before, taken = unit(), timing(*arguments)
    return 2 * taken / (before + unit())


def verify(paper, text, old="", new=""):
    if old not in text:
        sys.exit(f"the paper does not have {old}")
    paper.write_text(text.replace(old, new, 1), encoding="utf-8")
    return units(command, TAMED, "verify", paper)


def reruns(paper, text):
    yield "empty cache", verify(paper, text), "target 80"
    yield "nothing changed", median(verify(paper, text) for _ in range(3)), "target 1.5"
    edits = {name: verify(paper, text, *edit) for name, edit in FORMULAS.items()}
    each = ", ".join(f"{name} {ratio:.1f}" for name, ratio in edits.items())
    yield "a formula edited", median(edits.values()), f"target 5; the median of {each}"
    yield "η of Experiment 4 edited", verify(paper, text, r"\eta=0.015", r"\eta=0.014"), "target 12"


def others():
    from checks.claims.s8_experiments.table_4_radial import METHODS
    from checks.paper.protocols import radial_kernel
    from checks.paper.record import published
    from numerics import stationary
    from theory import Kernel

    for words in ("--help", "expand scalar --order 20", "expand vector --order 8 --gaussian"):
        yield words, units(command, TAMED, *shlex.split(words))
    quartic = Kernel.read("x^4/4", envelope="abs(x)^3", eta="0.04", alpha="1/2", sigma="2.5")
    yield "solve a row of Table 2", units(seconds, stationary, quartic, ["x^2", "F"])
    kernels = [radial_kernel(published(), name, p) for name in METHODS for p in (8, 10, 12, 14)]
    yield "solve all of Table 4", units(seconds, lambda: [stationary(kernel) for kernel in kernels])
    os.environ["TAMED_CACHE"] += "-full"
    yield "verify --full, empty cache", units(command, TAMED, "verify", "--full")
    yield "the unit, in seconds", unit()


if __name__ == "__main__":
    for package in ("theory", "numerics", "checks"):  # as an installation does
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TAMED_CACHE"] = f"{folder}/cache"
        for name, ratio, remark in reruns(Path(folder) / "paper.tex", Path(sys.argv[1]).read_text(encoding="utf-8")):
            print(f"{name:36}{ratio:7.1f}×  {remark}", flush=True)
        for name, ratio in others() if "--full" in sys.argv else ():
            print(f"{name:36}{ratio:7.2f}", flush=True)
