"""A file that is read piece by piece, and that may change or vanish between two pieces."""

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from ...errors import FileError
from ..text import unreadable

_WITNESS_BYTES = 4096
_STAMP = ("st_size", "st_mtime_ns", "st_ctime_ns", "st_ino")


class NotARecording(FileError):
    """No recording format claims the file. It may still hold a scoring."""


class RecordingFile:
    """Each read opens the file anew, so threads share nothing and the file can be moved.

    Nothing is mapped into memory: touching a mapped page of a file that has shrunk, or of a
    network drive that has gone, ends the process.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._location = path.absolute()
        try:
            self._status = self._location.stat()
            _check_regular(path, self._status)
            self.size = self._status.st_size
            with FileIO(self._location) as file:
                self._witness = self._read_witness(file)
        except (FileNotFoundError, NotADirectoryError):
            raise FileError(path, "there is no such file", "Check the name and folder") from None
        except FileError:
            raise
        except (OSError, ValueError) as error:
            raise unreadable(path, error) from error

    @property
    def head(self) -> bytes:
        """The first few thousand bytes. They may hold a name, so they are not kept."""
        return self.read(0, min(_WITNESS_BYTES, self.size))

    def read(self, offset: int, length: int) -> bytes:
        return self.gather((offset,), length)

    def gather(self, offsets: Iterable[int], length: int) -> bytes:
        """`length` bytes from each offset, joined."""
        with self._opened() as file:
            return b"".join([self._piece(file, offset, length) for offset in offsets])

    def check(self) -> None:
        """Raise `FileError` unless the file is still the one that was opened."""
        with suppress(OSError):
            now, then = self._location.stat(), self._status
            if all(getattr(now, name) == getattr(then, name) for name in _STAMP):
                return
        with self._opened():
            pass

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        try:
            with FileIO(self._location) as file:
                yield file
                # Looking after the read also catches a change made during it.
                if not self._unchanged(file):
                    raise self._changed()
        except OSError as error:
            raise FileError(
                self.path,
                f"can no longer be read ({error.strerror or error})",
                "Put the file back or reconnect its drive, then try again",
            ) from error

    def _unchanged(self, file: FileIO) -> bool:
        now, then = os.fstat(file.fileno()), self._status
        if (now.st_size, now.st_mtime_ns) != (then.st_size, then.st_mtime_ns):
            return False
        # Some network drives renumber their files, so a new number alone proves nothing.
        return now.st_ino == then.st_ino or self._read_witness(file) == self._witness

    def _read_witness(self, file: FileIO) -> bytes:
        length = min(_WITNESS_BYTES, self.size)
        pieces = [self._piece(file, (self.size - length) * i // 2, length) for i in range(3)]
        return hashlib.sha256(b"".join(pieces)).digest()

    def _piece(self, file: FileIO, offset: int, length: int) -> bytes:
        file.seek(offset)
        piece = file.read(length)
        while len(piece) < length:
            more = file.read(length - len(piece))
            if not more:
                raise self._changed()
            piece += more
        return piece

    def _changed(self) -> FileError:
        return FileError(
            self.path, "the file has been changed or replaced since it was opened", "Open it again"
        )


def _check_regular(path: Path, status: os.stat_result) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise FileError(path, "this is a folder", "Choose the recording inside it")
    if not stat.S_ISREG(status.st_mode):
        raise FileError(path, "this is not an ordinary file", "Save the recording as a file")
    if status.st_size == 0:
        raise FileError(path, "the file is empty", "Copy or export it again")
