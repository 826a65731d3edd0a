"""What a review file holds, and its text."""

import datetime as dt
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import FileError
from ..model.review import LogEntry, Review
from .stored import (
    Lines,
    NewerFormat,
    decode_document,
    document_text,
    encode,
    parse_versioned,
    read_bytes,
)

VERSION = 2
_PIECE_BYTES = 2**16
_line = json.JSONEncoder(ensure_ascii=False).encode
_DAMAGED = "Restore it from a backup or correct it, or move it away to start a new review"


class DamagedReview(FileError):
    """The file can be read, but not as a review."""


@dataclass(frozen=True)
class Identity:
    name: str
    fingerprint: str


@dataclass(frozen=True)
class Home:
    """Where a review belongs that could not be saved there."""

    path: Path
    sha256: str
    """Of the review there that this one goes on from; empty if there was none."""


@dataclass(frozen=True)
class ReviewDocument:
    written_by: str
    saved: str
    recording: Identity
    review: Review
    log: tuple[LogEntry, ...] = ()
    home: Home | None = None
    version: int = VERSION
    """The one that it was read in. It is always written in the latest."""

    def text(self) -> bytes:
        return b"".join(self.pieces(LogText().of(self.log, len(self.log))))

    def pieces(self, log: Sequence[bytes], lines: Lines | None = None) -> list[bytes]:
        """The text, with `log` from a `LogText` in place of its own."""
        content = encode(replace(self, log=(), version=VERSION), lines)
        content = {k: value for k, value in content.items() if value is not None and k != "log"}
        head = _utf8(document_text("review", VERSION, content).removesuffix("\n}\n"))
        return [head + b',\n  "log": [', *log, b"\n  ]\n}\n" if log else b"]\n}\n"]


class LogText:
    """A growing log as it stands in the file. Each entry is turned into text once."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []
        self._count = 0
        self._last: LogEntry | None = None

    def of(self, log: Sequence[LogEntry], count: int) -> list[bytes]:
        """The first `count` entries."""
        if self._count and (count < self._count or log[self._count - 1] is not self._last):
            self._pieces, self._count = [], 0
        if count > self._count:
            lines = (f"\n    {_line(vars(entry))}" for entry in log[self._count : count])
            text = _utf8("," * bool(self._count) + ",".join(lines))
            if self._pieces and len(self._pieces[-1]) < _PIECE_BYTES:
                text = self._pieces.pop() + text
            self._pieces.append(text)
            self._count, self._last = count, log[count - 1]
        return list(self._pieces)


def _utf8(text: str) -> bytes:
    # A file name that is not valid Unicode may stand in the text.
    return text.encode(errors="backslashreplace")


def read_document(path: Path, raw: bytes | None = None) -> ReviewDocument:
    raw = read_bytes(path) if raw is None else raw
    try:
        version, data = parse_versioned(path, raw, "review", VERSION, _DAMAGED)
        return decode_document(path, ReviewDocument, data | {"version": version}, _DAMAGED)
    except NewerFormat:
        raise
    except FileError as error:
        raise DamagedReview(path, error.cause, error.remedy) from error


def saved_at(path: Path) -> dt.datetime:
    saved = read_document(path).saved
    try:
        return dt.datetime.fromisoformat(saved).astimezone()
    except (ValueError, OverflowError, OSError) as error:
        raise DamagedReview(path, "has no valid time of saving", _DAMAGED) from error


def with_files(review: Review, folder: Path, *, relative: bool) -> Review:
    """Scoring files are stored relative to the recording, so that its folder can be moved."""

    def convert(file: Path) -> Path:
        if not relative:
            return Path(os.path.normpath(folder / file))
        try:
            return Path(os.path.relpath(file, folder))
        except ValueError:  # on another drive
            return file.absolute()

    if not review.scoring.files:
        return review
    files = tuple(map(convert, review.scoring.files))
    return replace(review, scoring=replace(review.scoring, files=files))
