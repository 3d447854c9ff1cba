"""Writing files so that a reader sees the old content or the new, and noting the files that a run depends on."""

import hashlib
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

UNKNOWN = "unknown"
_MAX_BYTES = 100_000_000


def write_atomically(path: Path, content: bytes) -> None:
    target = path.resolve()  # a symbolic link stays one
    partial = target.with_name(f".{target.name}.{os.urandom(16).hex()}")
    try:
        partial.write_bytes(content)
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def content_of(path: str) -> str:
    """All that a reader can learn there: where the path leads, and what kind of thing it finds, or which bytes."""
    try:
        where, found = os.path.realpath(path), os.stat(path)
        if stat.S_ISDIR(found.st_mode):
            return f"{where}: a folder"
        if not stat.S_ISREG(found.st_mode) or found.st_size > _MAX_BYTES:
            return UNKNOWN
        with open(path, "rb") as file:
            return f"{where}: {hashlib.file_digest(file, 'sha256').hexdigest()}"
    except (FileNotFoundError, NotADirectoryError):
        return "a broken link" if os.path.islink(path) else "absent"
    except (OSError, ValueError):
        return UNKNOWN


def _stamp(path: str) -> tuple[int, int] | None:
    return ((found := os.stat(path)).st_ino, found.st_ctime_ns) if os.path.isfile(path) else None


class Watch:
    def __init__(self) -> None:
        self.contents: dict[str, str] = {}
        self.stamps: dict[str, object] = {}  # they tell of a file that was changed, and changed back

    def is_current(self) -> bool:
        return all((content_of(p), _stamp(p)) == (then, self.stamps[p]) for p, then in self.contents.items())


_WATCH: ContextVar[Watch | None] = ContextVar("_WATCH", default=None)


@contextmanager
def watching() -> Iterator[Watch]:
    token = _WATCH.set(watch := Watch())
    try:
        yield watch
    finally:
        _WATCH.reset(token)


def consulted(path: Path) -> Path:
    """Call it before reading a user's file, or asking whether there is one. Else a change to it goes unnoticed."""
    if (watch := _WATCH.get()) and (name := str(path)) not in watch.contents:
        watch.stamps[name], watch.contents[name] = _stamp(name), content_of(name)
    return path
