import pytest

from checks.manuscript import read_manuscript


@pytest.fixture
def read(tmp_path):
    """Read a small manuscript. The preamble is on line 1, and the body starts on line 2."""

    def read(body, preamble="", documentclass="{article}", files=None):
        for name, text in (files or {}).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        main = tmp_path / "main.tex"
        text = f"\\documentclass{documentclass}{preamble}\\begin{{document}}\n{body}\n\\end{{document}}\n"
        main.write_text(text, encoding="utf-8")
        return read_manuscript(main)

    return read


@pytest.fixture
def text(read):
    """The tokens of every block of a small manuscript, with " | " between blocks."""
    return lambda *args, **kwargs: " | ".join(" ".join(b.tokens) for b in read(*args, **kwargs).blocks)
