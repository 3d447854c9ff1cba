"""Standard streams that outlive their reader, so that `tamed verify | head -1` ends with the run's own status."""

import errno
import io
import sys
from typing import Any, TextIO

_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Pipe(io.FileIO):
    """Once the reader has gone, what is written is dropped."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _READER_HAS_GONE:
                raise
            return len(data)


def outliving_its_reader(stream: TextIO) -> TextIO:
    """A stream to use in place of stdout or stderr. A terminal has no reader to lose, and is returned as it is."""
    if not isinstance(stream, io.TextIOWrapper) or stream.isatty():
        return stream
    stream.flush()
    pipe = _Pipe(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(pipe), stream.encoding, stream.errors, line_buffering=True)
