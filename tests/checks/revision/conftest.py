import shutil
from pathlib import Path

import pytest

from checks.revision import baseline

HERE = Path(__file__).parent


class Draft:
    """A manuscript that is edited from its original each time."""

    def __init__(self, original, folder):
        self.text, self.path = original.read_text(encoding="utf-8"), folder / "draft.tex"
        self.lock = folder / "tamed.lock"
        self.edit()

    def edit(self, *pairs):
        text = self.text
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        self.path.write_text(text, encoding="utf-8")
        return self.path

    def line(self, text):
        whole = self.path.read_text(encoding="utf-8")
        return f"{self.path}:{whole[: whole.index(text)].count(chr(10)) + 1}"


@pytest.fixture
def note(tmp_path, monkeypatch):
    """Our own small manuscript, standing in for the published paper. Its lock is a stored file of format 1."""
    monkeypatch.setattr(baseline, "PUBLISHED", Path(shutil.copy(HERE / "note.lock", tmp_path / "published")))
    baseline.published_baseline.cache_clear()
    yield Draft(HERE / "note.tex", tmp_path)
    baseline.published_baseline.cache_clear()


@pytest.fixture
def paper(tmp_path, paper_path):
    return Draft(paper_path, tmp_path)
