"""Results kept on disk under a key made of all that they depend on."""

import hashlib
import json
import re
import time
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import FileError
from ...heart.apnea.model import SPO2_FILE, shipped_model
from ...io.atomic import write_text
from ...io.change_time import change_time
from ...io.code_hash import code_version
from ...io.stored import encode

_OUR_NAME = re.compile(r"[0-9a-f]{64}\.result")
ENGINE_CODE = (
    *("analysis", "autoscore", "compiled", "cores", "errors", "heart", "io", "model"),
    *("night", "pulse", "results", "sleep", "study"),
)
"""The parts of the core that a kept result depends on."""
_SETTLED_S = 3.0
"""Some file systems count time in steps of 2 s, so a younger file can change unnoticed."""


@dataclass(frozen=True)
class FileDigest:
    """A file's content. While its `stamp` stays the same, it need not be read again."""

    sha256: str
    stamp: str


def digest_file(path: Path) -> FileDigest:
    stamp = _stamp(path)
    settled = time.time() - path.stat().st_mtime > _SETTLED_S
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return FileDigest(digest, stamp if settled else "")


def current_digests(
    files: Sequence[Path], digests: Sequence[FileDigest]
) -> list[FileDigest] | None:
    """The files' present digests, or None if any content differs."""
    if len(files) != len(digests):
        return None
    pairs = zip(files, digests, strict=True)
    present = [known if known.stamp == _stamp(path) else digest_file(path) for path, known in pairs]
    return present if [s.sha256 for s in present] == [s.sha256 for s in digests] else None


def _stamp(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {change_time(path)}"


@cache
def engine_version() -> str:
    """The version and a hash of the engine's code and weights, which change between releases."""
    return code_version(ENGINE_CODE, repr((shipped_model(), shipped_model(SPO2_FILE))))


def cache_key(*parts: object) -> str:
    """Of the engine's version and these parts: dataclasses, tuples and JSON's own types."""
    return hashlib.sha256(json.dumps([engine_version(), encode(parts)]).encode()).hexdigest()


@dataclass(frozen=True)
class Cache:
    """A file a result, so that whatever was finished outlasts an interruption."""

    folder: Path

    def get(self, key: str, files: Sequence[Path]) -> tuple[Any, list[FileDigest]] | None:
        """The value, if it was made from files of this content. A damaged one counts as absent."""
        try:
            check, text = self._path(key).read_text(encoding="ascii").split("\n", 1)
        except (OSError, ValueError):
            return None
        if check != _check(key, text):
            return None
        stored = json.loads(text)
        digests = [FileDigest(**known) for known in stored["digests"]]
        if (present := current_digests(files, digests)) is None:
            return None
        if present != digests:
            with suppress(FileError):
                self.put(key, stored["value"], present)
        return stored["value"], present

    def put(self, key: str, value: object, digests: Iterable[FileDigest]) -> None:
        """`value` is of JSON's own types. Take the digests before reading the files."""
        text = json.dumps({"digests": [asdict(known) for known in digests], "value": value})
        write_text(self._path(key), f"{_check(key, text)}\n{text}")

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self.folder.glob("*.result"):
            if _OUR_NAME.fullmatch(path.name) and path.stem not in keys:
                with suppress(OSError):
                    path.unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.result"


def _check(key: str, text: str) -> str:
    return hashlib.sha256((key + text).encode()).hexdigest()
