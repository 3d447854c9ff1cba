"""Putting an export on disk. A file is replaced only if we wrote it and nobody has changed it since."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from checks.files import write_atomically
from theory.errors import InputError


def _signed(name: str, body: bytes) -> bytes:
    line = f"Written by tamed export; checksum {hashlib.sha256(body).hexdigest()[:16]}"
    return (f"(* {line} *)\n" if name.endswith(".v") else f"# {line}\n").encode() + body


def write_files(files: Mapping[str, str], folder: Path) -> None:
    """Nothing is written unless all may be. A file that is up to date is left alone, so `make` need not redo it."""
    try:
        found = {name: (folder / name).read_bytes() for name in files if (folder / name).exists()}
        for name, content in found.items():
            if content != _signed(name, content.partition(b"\n")[2]):
                raise InputError(f"{folder / name}: it is not ours, or was edited; move it, or choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            if (content := _signed(name, text.encode())) != found.get(name):
                write_atomically(folder / name, content)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror or error}") from None
