"""Reading and saving the review of a recording."""

import datetime as dt
import getpass
import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...version import __version__
from ..errors import FileError
from ..model.notices import Notices, Repair
from ..model.recording import Recording
from ..model.review import LogEntry, Review
from .atomic import clear_scratch, replacing, sync
from .review_document import (
    Home,
    Identity,
    LogText,
    ReviewDocument,
    read_document,
    saved_at,
    with_files,
)
from .review_places import backup_place, beside, copies_of, free_name, left_behind, spare_place
from .stored import Lines, read_bytes

_LONG_BYTES = 250_000


class ReviewConflict(FileError):
    """The file is no longer what this program last read or wrote."""


class ForeignReview(FileError):
    """The review was made on other signal data."""


@dataclass(frozen=True)
class _Text:
    """What a file held when it was last read or written here."""

    pieces: list[bytes]
    stamp: tuple[int, ...] | None = None

    @classmethod
    def at(cls, path: Path) -> "_Text | None":
        return None if (raw := _on_disk(path)) is None else cls([raw])

    @property
    def raw(self) -> bytes:
        return b"".join(self.pieces)

    def is_at(self, path: Path) -> bool:
        """A long log is not read again while the file's stamp and all before the log are ours."""
        with suppress(OSError):
            if self.stamp == _stamp(path) and self.stamp[0] > _LONG_BYTES:
                with path.open("rb") as file:
                    return file.read(len(self.pieces[0])) == self.pieces[0]
        return _on_disk(path) in (None, self.raw)


class ReviewFile:
    """The place of one recording's review, with its log. Saving never overwrites unseen work."""

    def __init__(self, recording: Recording, named: Path | None = None) -> None:
        self._recording = recording.path.absolute()
        self._identity = Identity(recording.path.name, recording.samples.fingerprint())
        self._repaired = any(isinstance(notice, Repair) for notice in recording.notices)
        self._known: _Text | None = None
        self._log_text, self._lines = LogText(), Lines()
        self._log_pieces: list[bytes] = []
        """Of the save that is under way."""
        self._passed_over: bytes | None = None
        """The older review in the data folder, of which a notice has told."""
        self._tidied = False
        self.named = named is not None
        self.home: Home | None = None
        """Where the review belongs, while it is kept in the data folder."""
        self.notices = Notices()
        self.log: list[LogEntry] = []
        self.path = named.absolute() if named else self._find()

    @property
    def exists(self) -> bool:
        """Whether a review was read from the file or has been saved to it."""
        return self._known is not None

    def load(self) -> Review:
        """The stored review, or an empty one if there is no file yet."""
        raw = _on_disk(self.path)
        if raw is None:
            return Review()
        document = read_document(self.path, raw)
        if document.recording.fingerprint != self._identity.fingerprint:
            self._take_other_fingerprint(document.recording.name, document.version)
        self._known, self.log = _Text([raw]), list(document.log)
        self._log_text.of(self.log, len(self.log))  # now, so that the first edit is saved at once
        self.home = document.home if self.path == spare_place(self._identity) else None
        places = dict.fromkeys((self.path, *(() if self.named else (spare_place(self._identity),))))
        found = (copy for place in places for copy in copies_of(place))
        if copies := [c.name if c.parent == self._recording.parent else str(c) for c in found]:
            self.notices.add(
                "review_copies",
                f"Work from another window is in {', '.join(copies)}, and is not used. Compare it "
                f"with {self.path.name}, and move away the one that is not wanted.",
            )
        return with_files(document.review, self._recording.parent, relative=False)

    def _take_other_fingerprint(self, name: str, version: int) -> None:
        """The readers made no repairs when reviews were at version 1."""
        if not (version == 1 and self._repaired and name == self._identity.name):
            raise ForeignReview(
                self.path,
                f"was made on other signal data than {self._identity.name} holds (its recording "
                f"was called {name})",
                "Use it with its own recording, or move it away to start a new review",
            )
        self.notices.add(
            "review_on_misread_times",
            f"{self.path.name} was made when the times in {name} were read wrongly. Its segments "
            "and edits keep their times, and may now lie beside their pulses. Check each of them.",
        )

    def record(self, change: str, user: str = "") -> None:
        """Add to the log that the next save writes."""
        self.log.append(LogEntry(_now("seconds"), user or login_name(), change))

    def save(self, review: Review, logged: int | None = None) -> str:
        """Write atomically, with the first `logged` entries of the log.

        A review that cannot be saved beside its recording goes to the user's data folder, and
        comes back with the first save that can. The text returned tells of such a move.
        """
        document = self._document(review, logged)
        if self.named or self.path == spare_place(self._identity):
            self._write(self.path, replace(document, home=self.home), self._known)
            return self._go_home(document)
        try:
            self._write_beside(self.path, document, self._known)
        except ReviewConflict:
            raise
        except FileError as error:
            self._go_away(document, error)
            return (
                f"{error.path}: {error.cause}. Your work is saved in {self.path} instead, where "
                "only you find it. It moves back with the first edit that can be saved there."
            )
        return ""

    def save_as(self, path: Path, review: Review, logged: int | None = None) -> None:
        """Write to another file, and go on with that one."""
        path = path.absolute()
        self._write(path, self._document(review, logged), _Text.at(path))
        self.named, self.home = True, None

    def save_aside(self, review: Review, logged: int | None = None) -> None:
        """Go on in a new file: next to the usual one if possible, else in the data folder."""
        try:
            self.save_as(free_name(self.path, "copy"), review, logged)
        except FileError:
            self.save_as(free_name(spare_place(self._identity), "copy"), review, logged)

    def _document(self, review: Review, logged: int | None) -> ReviewDocument:
        count = len(self.log) if logged is None else min(logged, len(self.log))
        self._log_pieces = self._log_text.of(self.log, count)
        return ReviewDocument(
            f"Pulsewake {__version__}",
            _now("milliseconds"),
            self._identity,
            with_files(review, self._recording.parent, relative=True),
        )

    def _write(self, path: Path, document: ReviewDocument, expected: _Text | None) -> None:
        self._lines.begin()
        pieces = document.pieces(self._log_pieces, self._lines)
        # A folder that has gone with its drive is not made anew: the drive would hide it later.
        first = self._recording_is_there and not (self.exists and path == self.path)
        make_folder = first or path.parent == spare_place(self._identity).parent
        with replacing(path, make_folder=make_folder) as scratch:
            _write_pieces(scratch, pieces)
            sync(scratch)  # first, so that next to no time lies between the look and the move
            written = _Text(pieces, _stamp(scratch))
            if os.path.lexists(path) and not (expected and expected.is_at(path)):
                raise ReviewConflict(
                    path,
                    "was changed by another window or program after it was opened here",
                    "Save this review under another name, then compare the two",
                )
        self.path, self._known = path, written
        with suppress(FileError), replacing(backup_place(path)) as scratch:
            _write_pieces(scratch, pieces)
        if not self._tidied:
            self._tidied = True
            clear_scratch(path.parent)
            clear_scratch(backup_place(path).parent)

    @property
    def _recording_is_there(self) -> bool:
        return os.path.lexists(self._recording)

    def _write_beside(self, path: Path, document: ReviewDocument, expected: _Text | None) -> None:
        if not self._recording_is_there:
            remedy = "Put it back or reconnect its drive"
            raise FileError(self._recording, "is no longer there", remedy)
        self._write(path, document, expected)

    def _go_away(self, document: ReviewDocument, refusal: FileError) -> None:
        spare = spare_place(self._identity)
        home = Home(self.path, _digest(self._known.raw if self._known else None))
        try:
            if self._passed_over is not None and _on_disk(spare) == self._passed_over:
                spare.replace(free_name(spare, "older"))
            self._write(spare, replace(document, home=home), None)
        except ReviewConflict:
            raise
        except (OSError, FileError):
            raise refusal from None
        self.home = home

    def _go_home(self, document: ReviewDocument) -> str:
        """Only over the very review that this one goes on from."""
        spare, home = self.path, self.home
        if home is None or home.path.parent != self._recording.parent:
            return ""
        try:
            there = _Text.at(home.path)
            if there is not None and _digest(there.raw) != home.sha256:
                return ""
            self._write_beside(home.path, document, there)
        except FileError:
            return ""
        self.home = None
        with suppress(OSError):
            spare.unlink()
        return f"The review is beside its recording again, in {self.path}."

    def _find(self) -> Path:
        usual, spare = beside(self._recording), spare_place(self._identity)
        near = usual if os.path.lexists(usual) else None
        if not near and (found := left_behind(self._recording, self._identity.fingerprint)):
            near, self._identity = found[0], replace(self._identity, name=found[1])
        if not os.path.lexists(spare):
            return near or usual
        if near is None:
            return spare
        home = read_document(spare).home
        if home and home.sha256 == _digest(_on_disk(near)):
            return spare
        newer, older = sorted((near, spare), key=saved_at, reverse=True)
        self.notices.add(
            "two_reviews", f"There are two reviews; {newer} is newer than {older} and is used."
        )
        self._passed_over = _on_disk(spare) if older == spare else None
        return newer


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def _now(precision: str) -> str:
    return dt.datetime.now().astimezone().isoformat(timespec=precision)


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ino


def _write_pieces(path: Path, pieces: list[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)


def _on_disk(path: Path) -> bytes | None:
    return read_bytes(path) if os.path.lexists(path) else None


def _digest(raw: bytes | None) -> str:
    return "" if raw is None else hashlib.sha256(raw).hexdigest()
