"""A copy of a manuscript, on which edits are tried before the authors' files are touched."""

import logging
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from checks.ledger.fixing.sources import Edit, Source
from checks.ledger.model import Ledger
from checks.ledger.verdicts import verify
from checks.manuscript import Manuscript, read_manuscript
from checks.paper import settings
from numerics.chains.simulation import Progress
from theory.errors import InputError


class Trial:
    """The manuscript's files, with the `others` that a run reads, laid out in an empty `folder` as they are on disk."""

    def __init__(self, main: Path, files: Iterable[Path], others: Iterable[Path], folder: Path) -> None:
        self._folder = folder
        self._main = self._copy_of(main)
        self.sources: dict[str, Source] = {}
        for path in files:
            with _copying(path):
                self.sources[str(path)] = Source(path)
                self._make_folders(path)
        for path in others:
            if str(path) not in self.sources and path.is_file():
                with _copying(path):
                    self._make_folders(path)
                    shutil.copyfile(path, self._copy_of(path))

    def read(self, edits: Collection[Edit]) -> Manuscript:
        """What the manuscript says after these edits, and no others."""
        self._make(edits)
        return read_manuscript(self._main)

    def verify(self, edits: Collection[Edit], progress: Progress | None = None) -> Ledger:
        """The verdicts after these edits, and no others."""
        self._make(edits)
        with without_notes():
            return verify(self._main, progress=progress)

    def _make(self, edits: Collection[Edit]) -> None:
        for name, source in self.sources.items():
            with _copying(Path(name)):
                self._copy_of(Path(name)).write_bytes(source.edited_content(edits))

    def _copy_of(self, path: Path) -> Path:
        """`abspath` takes out every "..", so the copy cannot lie outside our folder."""
        _, *parts = Path(os.path.abspath(path)).parts
        return self._folder.joinpath(*parts)

    def _make_folders(self, path: Path) -> None:
        """Each folder on the way, since "a/../b.tex" can be opened only if "a" exists."""
        for folder in path.absolute().parents:
            self._copy_of(folder).mkdir(parents=True, exist_ok=True)


@contextmanager
def _copying(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path}: cannot make a temporary copy: {cause}. No file was changed.") from None


@contextmanager
def without_notes() -> Iterator[None]:
    """Hold back the notes on how the data were read, which one run has already given."""

    def reject(record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger(settings.__name__)
    logger.addFilter(reject)
    try:
        yield
    finally:
        logger.removeFilter(reject)
