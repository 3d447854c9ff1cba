"""Several files are replaced together or not at all, and a diff applies with the usual programs."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from checks.files import write_together
from checks.ledger.fixing.diffs import file_diff


@pytest.fixture
def two(tmp_path):
    paths = [tmp_path / "first.tex", tmp_path / "second.tex"]
    for path in paths:
        path.write_bytes(b"old")
    return paths


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


UNTOUCHED = {"first.tex": b"old", "second.tex": b"old"}


def failing_renames(monkeypatch, failure, calls):
    """The renames with these numbers fail."""
    rename, made = os.replace, []

    def replace(source, target):
        made.append(target)
        if len(made) in calls:
            raise failure
        rename(source, target)

    monkeypatch.setattr(os, "replace", replace)


def test_files_keep_their_modes_and_links(two, tmp_path):
    link = tmp_path / "link.tex"
    link.symlink_to(two[1])
    two[0].chmod(0o640)
    write_together({two[0]: b"1", link: b"2"}, last_check=lambda: None)
    assert contents(tmp_path) == {"first.tex": b"1", "second.tex": b"2", "link.tex": b"2"}
    assert (two[0].stat().st_mode & 0o777, link.is_symlink()) == (0o640, True)


def test_file_too_large_changes_neither(two, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(OSError, match=r"File too large\. No file was changed") as raised:
            write_together({two[0]: b"new", two[1]: b"x" * 2000}, last_check=lambda: None)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (raised.value.filename, contents(tmp_path)) == (str(two[1]), UNTOUCHED)


def test_read_only_file_changes_neither(two, tmp_path):
    two[1].chmod(0o444)
    if os.access(two[1], os.W_OK):
        pytest.skip("this user may write to any file")
    with pytest.raises(PermissionError, match="second"):
        write_together(dict.fromkeys(two, b"new"), last_check=lambda: None)
    assert contents(tmp_path) == UNTOUCHED


@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "In use"), KeyboardInterrupt()], ids=repr)
def test_first_file_is_put_back_when_the_second_fails(two, tmp_path, monkeypatch, failure):
    failing_renames(monkeypatch, failure, {2})
    with pytest.raises(type(failure)):
        write_together(dict.fromkeys(two, b"new"), last_check=lambda: None)
    assert contents(tmp_path) == UNTOUCHED


def test_old_content_is_kept_when_it_cannot_be_put_back(two, tmp_path, monkeypatch):
    failing_renames(monkeypatch, OSError(errno.EIO, "Lost"), {2, 3})
    with pytest.raises(OSError, match="could not be put back") as raised:
        write_together(dict.fromkeys(two, b"new"), last_check=lambda: None)
    copy = Path(raised.value.strerror.partition("The old content is in ")[2].removesuffix("."))
    assert raised.value.filename == str(two[0])
    assert contents(tmp_path) == {"first.tex": b"new", "second.tex": b"old", copy.name: b"old"}


OLD = "Gödel\nwrong\nlast"
FILES = {
    "in a folder": ("tex/paper.tex", "utf-8", "\n"),
    "beside": ("main.tex", "utf-8-sig", "\n"),
    "spaces": ("my tex/the paper.tex", "latin-1", "\n"),
    "CRLF": ("tex/pâper.tex", "cp1252", "\r\n"),
    "CR": ("tex/paper.tex", "utf-8", "\r"),
    "UTF-16": ("tex/paper.tex", "utf-16", "\r\n"),
    "quoted": ('tex/a "b"\t\x1b.tex', "utf-8", "\n"),
}


@pytest.mark.parametrize("program", ["git apply", "patch -p1", "patch -p0"])
@pytest.mark.parametrize("name, encoding, end", FILES.values(), ids=FILES)
def test_diff_applies(program, name, encoding, end, tmp_path, monkeypatch):
    if not shutil.which(program.split()[0]):
        pytest.skip(f"needs {program}")
    monkeypatch.chdir(tmp_path)
    old, new = (text.replace("\n", end).encode(encoding) for text in (OLD, OLD.replace("wrong", "right\ntoo")))
    path, namesake = Path(name), Path("paper.tex")
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(old)
    namesake.write_bytes(old)
    diff = file_diff(path, old, new)
    subprocess.run(program.split(), input=diff, check=True, capture_output=True)
    assert (path.read_bytes(), namesake.read_bytes(), b"\x1b" in diff) == (new, old, False)


def test_header_names_the_real_file_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    Path("link.tex").symlink_to("real.tex")

    def header(path):
        return file_diff(Path(path), b"a\n", b"b\n").decode().splitlines()[0]

    assert {header(path) for path in ("link.tex", "../here/real.tex", tmp_path / "here/real.tex")} == {"--- ./real.tex"}
    assert header("../other.tex") == f"--- {tmp_path.resolve()}/other.tex"
