"""Writing files so that a reader sees the old content or the new, and noting the files that a run depends on."""

import errno
import hashlib
import os
import shutil
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

UNKNOWN = "unknown"
_MAX_BYTES = 100_000_000


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".{target.name}.{os.urandom(16).hex()}")


def write_atomically(path: Path, content: bytes) -> None:
    target = path.resolve()  # a symbolic link stays one
    partial = _temporary_beside(target)
    try:
        partial.write_bytes(content)
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


class _Replacement:
    """New content for a file, which waits beside it with a copy of the old."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.target = path.resolve()  # a symbolic link stays one
        self.new = _temporary_beside(self.target)
        self.old = _temporary_beside(self.target)
        self.keeps_old = False  # set once the copy may be all that is left of the old content

    def prepare(self, content: bytes) -> None:
        shutil.copy2(self.target, self.old)
        if not os.access(self.target, os.W_OK):  # a rename would pass over that
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        with self.new.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only here
        shutil.copymode(self.target, self.new)

    def undo(self) -> None:
        if not self.new.exists():  # it has taken the file's place
            self.keeps_old = True
            os.replace(self.old, self.target)

    def clear_away(self) -> None:
        for path in [self.new] if self.keeps_old else [self.new, self.old]:
            with suppress(OSError):  # it may never have been made
                path.unlink()


def _undo(replacements: Sequence[_Replacement]) -> None:
    """Put back every file that can be. For one that cannot, raise an error that says where its old content is."""
    stuck = []
    for replacement in replacements:
        try:
            replacement.undo()
        except OSError:
            stuck.append(replacement)
    if stuck:
        copies = ", ".join(str(replacement.old) for replacement in stuck)
        cause = f"it was changed, and could not be put back. The old content is in {copies}."
        raise OSError(errno.EIO, cause, str(stuck[0].path))


def write_together(contents: Mapping[Path, bytes], last_check: Callable[[], None]) -> None:
    """Replace all of these existing files, or none. An `OSError` names the file, and says what became of them.

    Everything is first written beside the files. Then `last_check` may raise to call it off. What is left to do is
    a rename for each file, and if one fails or is interrupted, the earlier ones are undone.
    """
    replacements = [_Replacement(path) for path in contents]
    renaming = False
    try:
        for replacement in replacements:
            replacement.prepare(contents[replacement.path])
        last_check()
        renaming = True
        for replacement in replacements:
            os.replace(replacement.new, replacement.target)
    except BaseException as error:
        if renaming:
            _undo(replacements)
        if isinstance(error, OSError):
            cause = f"{error.strerror or error}. No file was changed."
            raise OSError(error.errno, cause, str(replacement.path)) from None
        raise
    finally:
        for replacement in replacements:
            replacement.clear_away()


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

    def changed(self) -> list[str]:
        """The files that were saved, made or removed since they were first consulted."""
        return [p for p, then in self.contents.items() if (content_of(p), _stamp(p)) != (then, self.stamps[p])]

    def is_current(self) -> bool:
        return not self.changed()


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
