"""A file of JSON for each key, in a folder for each version of the code. The least recently used go first.

An entry appears whole, by a rename, and any may vanish at any time. So runs need no lock.
"""

import hashlib
import json
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from checks.files import write_atomically

MAX_BYTES = 100_000_000
_BLOCK = 4096  # what the smallest file takes
_ROOT = Path(__file__).parents[2]
_SOURCES = (".py", ".lark", ".toml", ".tex", ".json", ".lock")
_LIBRARIES = "lark matplotlib mpmath numba numpy openpyxl pylatexenc python-flint scipy sympy z3-solver"
_MARK = b'{"tamed": "'
_PICKLE, _ENTRY, _PARTIAL = r"[0-9a-f]{64}", r"[0-9a-f]{64}\.json", r"\.[0-9a-f]{64}(\.json)?\.[0-9a-f]{32}"
_allowance: dict[Path, int] = {}  # what this process may write to a cache before it measures that again


@cache
def _code() -> str:
    digest = hashlib.sha256(repr((sys.version, [version(name) for name in _LIBRARIES.split()])).encode())
    for package in ("theory", "numerics", "checks"):
        for folder, inner, files in os.walk(_ROOT / package):
            inner[:] = sorted({*inner} - {"__pycache__"})
            for name in sorted(name for name in files if name.endswith(_SOURCES) and name[0] != "."):
                digest.update(name.encode() + Path(folder, name).read_bytes())
    return digest.hexdigest()


def _path(key: object) -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    folder = Path(os.environ.get("TAMED_CACHE") or home / "tamed")
    return folder / _code()[:16] / f"{hashlib.sha256(repr(key).encode()).hexdigest()}.json"


def _head(path: Path, rest: bytes) -> bytes:
    """The first line. Its checksum covers the name too, so an entry is worth nothing under another."""
    return _MARK + hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + rest).hexdigest().encode() + b'",'


def read(key: object) -> Any:
    path = _path(key)
    with suppress(OSError, ValueError, LookupError, RecursionError):
        head, _, rest = (stored := path.read_bytes()).partition(b"\n")
        if head == _head(path, rest):
            with suppress(OSError):
                os.utime(path)
            return json.loads(stored)["value"]
    return None


def write(key: object, data: object) -> None:
    path, rest = _path(key), f'"value": {json.dumps(data, separators=(",", ":"), allow_nan=False)}}}\n'.encode()
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, _head(path, rest) + b"\n" + rest)
        folder = path.parents[1]
        _allowance[folder] = _allowance.get(folder, 0) - max(len(rest), _BLOCK)
        if _allowance[folder] < 0:
            _allowance[folder] = MAX_BYTES // 50
            _trim(folder)


def _named_as_ours(cache: Path) -> Iterator[tuple[float, int, str]]:
    """When each file was last used, its size and its path. Links are never followed."""
    is_ours = re.compile(f"{_PICKLE}|{_ENTRY}|{_PARTIAL}").fullmatch
    for folder in (cache / name for name in os.listdir(cache) if re.fullmatch("[0-9a-f]{16}", name)):
        with suppress(OSError):
            for name in () if folder.is_symlink() else filter(is_ours, os.listdir(folder)):
                with suppress(OSError):
                    if stat.S_ISREG((found := os.lstat(path := f"{folder}/{name}")).st_mode):
                        yield found.st_mtime, max(found.st_size, _BLOCK), path


def _is_ours(path: Path, used: float) -> bool:
    """The cache may be any folder, and other programs name their files by digests too."""
    with path.open("rb") as file:
        if re.fullmatch(_PICKLE, path.name):  # release 0.1.0 put a checksum first
            return file.read(32) == hashlib.file_digest(file, lambda: hashlib.sha256(path.name.encode())).digest()
        return file.read(len(_MARK)) == _MARK and (path.suffix == ".json" or used < time.time() - 3600)


def _trim(cache: Path) -> None:
    """To nine tenths of the limit, which leaves room for what several processes write before they look again."""
    room = MAX_BYTES * 9 // 10
    files = sorted(_named_as_ours(cache), reverse=True)
    if sum(size for _, size, _ in files) <= room:
        return
    for used, size, name in files:
        with suppress(OSError):
            if _is_ours(path := Path(name), used) and (room := room - size) < 0:
                path.unlink()
                path.parent.rmdir()  # if that was the last
