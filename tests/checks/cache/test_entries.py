"""The files of the cache: what is believed, what is deleted, and two runs at once."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from checks.cache import entries

OLD_CACHE = Path(__file__).parents[2] / "release" / "0.1.0" / "cache"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TAMED_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(entries, "MAX_BYTES", 12 * 4096)
    return tmp_path / "cache"


def write_long_ago(key, when):
    entries.write(key, "value")
    os.utime(entries._path(key), (when, when))


def test_an_entry_is_json_under_its_key_and_the_code(monkeypatch):
    entries.write("key", [1, "η"])
    assert json.loads(entries._path("key").read_bytes())["value"] == entries.read("key") == [1, "η"]
    assert entries.read("other") is None
    monkeypatch.setattr(entries, "_code", lambda: "0" * 64)
    assert entries.read("key") is None


def test_a_damaged_or_misplaced_entry_is_not_read():
    entries.write("key", 12345)
    whole = entries._path("key").read_bytes()
    entries._path("other").write_bytes(whole)
    assert entries.read("other") is None
    for damaged in (b"", whole[:-3], whole.replace(b"12345", b"12346"), next(OLD_CACHE.glob("*/*")).read_bytes()):
        entries._path("key").write_bytes(damaged)
        assert entries.read("key") is None


def test_the_least_recently_used_go_first(folder):
    for n in range(10):
        write_long_ago(n, 1000 + n)
    assert entries.read(0)
    for n in range(10, 13):
        entries.write(n, "value")
    assert [n for n in range(13) if entries.read(n) is None] == [1, 2, 3]
    for n in range(13, 100):
        entries.write(n, "value")
    assert len(list(folder.glob("*/*"))) == 10


def test_older_code_and_pickles_go_and_other_files_stay(folder, tmp_path, monkeypatch):
    shutil.copytree(OLD_CACHE, folder)
    with monkeypatch.context() as patch:
        patch.setattr(entries, "_code", lambda: "a" * 64)
        entries.write("key", "value")
        entry = entries._path("key")
    shutil.copy(entry, entry.with_name(f".{entry.name}.{'0' * 32}"))  # as a killed run leaves it
    ours = list(folder.glob("*/*"))
    shutil.copytree(entry.parent, tmp_path / "elsewhere")
    (folder / ("c" * 16)).symlink_to(tmp_path / "elsewhere")
    shutil.copytree(entry.parent, folder / "copies")
    (theirs := folder / ("b" * 16)).mkdir()
    for path in (folder / "notes.txt", theirs / "notes.txt", theirs / ("1" * 64), theirs / f"{'1' * 64}.json"):
        path.write_text("{}" * 50_000)
    (theirs / f"{'2' * 64}.json").symlink_to(tmp_path / "elsewhere" / entry.name)
    others = {path for path in tmp_path.rglob("*") if path.is_file()} - {*ours}
    for path in (*ours, *others):
        os.utime(path, (1000, 1000))
    for n in range(10):
        entries.write(n, "value")
    assert len(ours) == 3 and not any(path.parent.exists() for path in ours)
    assert all(path.exists() for path in others) and all(map(entries.read, range(10)))


def test_runs_at_once_see_whole_entries_or_none(folder):
    def run(seed):
        found = set()
        for n in range(seed, seed + 150):
            entries.write(n % 15, [n % 15] * 1500)
            found.add(entries.read(n % 7) in (None, [n % 7] * 1500))
        return found

    with ThreadPoolExecutor(4) as pool:
        assert set().union(*pool.map(run, range(4))) == {True}
    assert not list(folder.glob("*/.*"))
