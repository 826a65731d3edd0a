"""Writing a file so that it is either whole or untouched."""

import errno
import math
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import FileError

_SCRATCH = re.compile(r"\.[0-9a-f]{12}\.part\.\w+")
_ABANDONED_S = 3600
_WAITS_S = (0.02, 0.05, 0.1, 0.3) if sys.platform == "win32" else ()
"""Windows refuses to move or replace a file that a virus scanner or an indexer is reading."""
_LONGEST_PATH = 247 if sys.platform == "win32" else math.inf
"""Of a folder, unless an administrator has allowed long paths. A file's may have 12 more."""


@contextmanager
def replacing(path: Path, *, make_folder: bool = True) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block has written it."""
    scratch = path.with_name(f".{secrets.token_hex(6)}.part{path.suffix}")
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        sync(scratch)
        move(scratch, path)
        _sync_folder(path.parent)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def unwritable(path: Path, error: OSError) -> FileError:
    cause = f"cannot be written ({error.strerror or error})"
    length = len(str(Path(str(error.filename2 or error.filename or path)).absolute()))
    # Of a path that is too long, Windows says that it does not exist or is not valid.
    unclear = error.errno in (errno.ENOENT, errno.EINVAL)
    if error.errno == errno.ENAMETOOLONG or (unclear and length > _LONGEST_PATH):
        return FileError(path, cause, "The path is too long: choose a shorter name or folder")
    remedy = "Check that the folder is writable, the disk has room and no other program has the"
    return FileError(path, cause, f"{remedy} file open")


def is_one_of(path: Path, sources: Iterable[Path]) -> bool:
    """Whether writing to `path` would replace one of these files, under whichever name."""
    return path.exists() and any(source.exists() and path.samefile(source) for source in sources)


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        # A file name that is not valid Unicode may stand in the text.
        scratch.write_bytes(text.encode(encoding, errors="backslashreplace"))


def sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def clear_scratch(folder: Path) -> None:
    """Remove what a program that was killed while writing has left behind."""
    with suppress(OSError):
        for path in folder.glob(".*.part.*"):
            if _SCRATCH.fullmatch(path.name) and time.time() - path.stat().st_mtime > _ABANDONED_S:
                path.unlink()


def move(source: Path, target: Path) -> Path:
    """`source.replace(target)`, with patience for a program that has one of them open briefly."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            return source.replace(target)
        time.sleep(wait_s)
    return source.replace(target)


def _sync_folder(folder: Path) -> None:
    """Make the new name outlast a power failure, where the system lets a folder be opened."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
