import shutil
from pathlib import Path

import pytest
from support import Draft

from checks.revision import baseline

HERE = Path(__file__).with_name("revision")


@pytest.fixture
def note(tmp_path, monkeypatch):
    """Our own small manuscript, standing in for the published paper. Its lock is a stored file of format 1."""
    monkeypatch.setattr(baseline, "PUBLISHED", Path(shutil.copy(HERE / "note.lock", tmp_path / "published")))
    baseline.published_baseline.cache_clear()
    yield Draft(HERE / "note.tex", tmp_path)
    baseline.published_baseline.cache_clear()
