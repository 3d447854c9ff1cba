"""The requirements can be met from wheels, and CI's job with the lowest versions can read them."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]


@pytest.mark.parametrize(
    "system, machine, allowed", [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)]
)
def test_intel_macs_keep_to_the_last_numba_with_wheels(system, machine, allowed):
    platform = {"sys_platform": system, "platform_machine": machine}
    numba = [
        r for r in map(Requirement, DECLARED) if r.name == "numba" and (not r.marker or r.marker.evaluate(platform))
    ]
    assert all("0.62.1" in requirement.specifier for requirement in numba)
    assert all("0.63.0" in requirement.specifier for requirement in numba) == allowed


def test_lowest_versions_keep_their_markers():
    (script,) = re.findall(r"<<'PYTHON'\n(.*)\nPYTHON", (ROOT / ".ci" / "lowest").read_text("utf-8"), re.DOTALL)
    pins = subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True, capture_output=True, text=True).stdout
    for pin, declared in zip(map(Requirement, pins.splitlines()), map(Requirement, DECLARED), strict=True):
        (lowest,) = (bound.version for bound in declared.specifier if bound.operator == ">=")
        assert (pin.name, str(pin.specifier), pin.marker) == (declared.name, f"=={lowest}", declared.marker)
