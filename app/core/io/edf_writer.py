"""pyedflib's writer, for any path."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any


@contextmanager
def edf_writer(path: Path, signals: int) -> Iterator[Any]:
    """A file whose path has accents is written in the temporary folder, and then copied.

    The library can open such a path only if it is UTF-8 or, on Windows, has a short name.
    """
    import pyedflib

    with ExitStack() as stack:
        plain = path
        if not str(path).isascii():
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            plain = Path(folder, "signals.edf")
        with pyedflib.EdfWriter(str(plain), signals) as writer:
            yield writer
        if plain != path:
            shutil.copyfile(plain, path)
