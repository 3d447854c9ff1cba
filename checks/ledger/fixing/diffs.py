"""Unified diffs that `git apply`, `patch -p1` and `patch -p0` all accept."""

import os
import re
from difflib import diff_bytes, unified_diff
from pathlib import Path

_NEEDS_ESCAPE = re.compile(rb'["\\\x00-\x1f\x7f]')


def file_diff(path: Path, old: bytes, new: bytes) -> bytes:
    """The diff of one file, in the file's own bytes. As for those programs, only LF ends a line."""
    name = _header_name(path)
    old_lines, new_lines = (re.findall(rb"[^\n]*\n|[^\n]+", content) for content in (old, new))
    lines = diff_bytes(unified_diff, old_lines, new_lines, name, name)
    return b"".join(line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n" for line in lines)


def _header_name(path: Path) -> bytes:
    """The way from the current folder, as "./tex/paper.tex", which is the same file with or without its first part.

    Links are followed, since neither program patches through one. A file elsewhere keeps its absolute path.
    """
    real, here = path.resolve(), Path.cwd().resolve()
    name = os.fsencode(f"./{real.relative_to(here).as_posix()}" if real.is_relative_to(here) else real.as_posix())
    if _NEEDS_ESCAPE.search(name):
        return b'"' + _NEEDS_ESCAPE.sub(lambda found: b"\\%03o" % ord(found[0]), name) + b'"'
    return name + b"\t" if b" " in name else name  # without the tab, the name would end at the space
