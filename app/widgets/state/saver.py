"""Saving a review by itself, off the UI thread."""

from concurrent.futures import Future, ThreadPoolExecutor
from enum import Enum
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...core.errors import FileError
from ...core.io.review_file import ReviewConflict, ReviewFile
from ...core.model.review import Review

_RETRY_MS = 5000
_Work = tuple[Review, int]
"""A review, and how many entries of the log lead up to it."""


class SaveState(Enum):
    UNTOUCHED = ""
    SAVING = "Saving…"
    SAVED = "Saved"
    FAILED = "NOT SAVED"


class Saver(QObject):
    """`state` is SAVED only while the latest review handed over is on the disk, and no typed text
    is still to be handed over."""

    changed = Signal()
    saved = Signal()
    """Edits that were waiting are now on the disk."""
    moved = Signal(str)
    """The review went to another file than expected; the text says why."""
    flushing = Signal()
    """Whoever holds typed text makes an edit of it now."""
    _written = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.file: ReviewFile | None = None
        self._state, self._typing = SaveState.UNTOUCHED, False
        self.error: FileError | None = None
        self._unsaved: _Work | None = None
        self._writing: tuple[_Work, Future[str]] | None = None
        self._thread = ThreadPoolExecutor(1, "saver")
        self._written.connect(self._collect, Qt.ConnectionType.QueuedConnection)
        self.later = QTimer(self, singleShot=True, interval=_RETRY_MS)
        """Tries again after a failure: room is made on a disk, and a drive comes back."""
        self.later.timeout.connect(self.retry)

    @property
    def state(self) -> SaveState:
        waiting = self._typing and self._state is not SaveState.FAILED
        return SaveState.SAVING if waiting else self._state

    def set_typing(self, typing: bool) -> None:
        """Whether a field holds text that the review does not have yet."""
        if typing != self._typing:
            self._typing = typing
            self.changed.emit()

    def use(self, file: ReviewFile | None) -> None:
        """Turn to another file. Call `flush` first: what is unsaved is given up."""
        self._collect(wait=True)
        self.file, self._unsaved, self.error = file, None, None
        self._set(SaveState.SAVED if file and file.exists else SaveState.UNTOUCHED)

    def save(self, review: Review) -> None:
        self._unsaved = (review, len(self.file.log) if self.file else 0)
        if self._state is not SaveState.FAILED:
            self._set(SaveState.SAVING)
        self.retry()

    def retry(self) -> None:
        if self._writing is None and self._unsaved is not None and self.file is not None:
            work, self._unsaved = self._unsaved, None
            future = self._thread.submit(_write, self.file, *work)
            self._writing = (work, future)
            future.add_done_callback(lambda _: self._written.emit())

    def flush(self) -> bool:
        """Wait until all is saved. False if that failed."""
        self.flushing.emit()
        self.retry()
        while self._writing is not None:
            self._collect(wait=True)
        return self.state is not SaveState.FAILED

    def save_as(self, path: Path, review: Review) -> None:
        assert self.file is not None
        self.flush()
        self.file.save_as(path, review)
        self._unsaved, self.error = None, None
        self._set(SaveState.SAVED)

    def discard_unsaved(self) -> None:
        """Forget the edits that could not be saved."""
        self._collect(wait=True)
        self._unsaved, self.error = None, None
        self._set(SaveState.UNTOUCHED)

    def shut_down(self) -> None:
        self._collect(wait=True)
        self.later.stop()
        self._thread.shutdown()

    def _collect(self, *, wait: bool = False) -> None:
        if self._writing is None or not (wait or self._writing[1].done()):
            return
        (work, future), self._writing = self._writing, None
        error = future.exception()
        if error is not None:
            assert self.file is not None
            self._unsaved = self._unsaved or work
            remedy = "Save the review under another name"
            known = isinstance(error, FileError)
            self.error = error if known else FileError(self.file.path, repr(error), remedy)  # type: ignore[assignment]
            self._set(SaveState.FAILED)
            self.later.start()
            return
        self.error = None
        self._set(SaveState.SAVED if self._unsaved is None else SaveState.SAVING)
        if future.result():
            self.moved.emit(future.result())
        self.retry()

    def _set(self, state: SaveState) -> None:
        waited, self._state = self._state in (SaveState.SAVING, SaveState.FAILED), state
        self.changed.emit()
        if waited and state is SaveState.SAVED:
            self.saved.emit()


def _write(file: ReviewFile, review: Review, logged: int) -> str:
    """Save, and say so if it had to be elsewhere."""
    try:
        return file.save(review, logged)
    except ReviewConflict:
        expected = file.path
        file.save_aside(review, logged)
        return (
            f"{expected.name} was changed by another window or program, and was left as it is. "
            f"Your work here is now saved in {file.path}."
        )
