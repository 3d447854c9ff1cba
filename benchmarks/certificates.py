"""The cost of a drift certificate, at one η and for all η, as the dimension grows."""

import time

from numerics import drift_bound
from theory import Kernel


def seconds(dim, eta_max):
    kernel = Kernel.read("r^6/6 - r^2", dim=dim, envelope="hybrid(5*r^4, 1, 2*eta^-alpha, 1/2)", eta="0.04", sigma=1)
    start = time.perf_counter()
    assert drift_bound(kernel, 4, eta_max=eta_max).verdict == "certified"
    return time.perf_counter() - start


if __name__ == "__main__":
    seconds(2, None)
    for name, eta_max in (("fixed η", None), ("all η ≤ 1", 1)):
        times = {dim: seconds(dim, eta_max) for dim in (3, 30, 1000)}
        print(name, *(f"d = {dim}: {t:.2f} s ({t / times[3]:.1f}×)" for dim, t in times.items()), sep="   ")
