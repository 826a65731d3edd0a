"""The figure that is being composed, its history, and the copy that outlives the window."""

import secrets
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, Signal

from ....core.composer.composition import Composition, PanelSpec
from ....core.composer.figure_file import SUFFIX, read_figure, write_figure
from ....core.errors import FileError
from ....core.io.atomic import write_text
from ....core.io.folders import data_folder
from ....core.io.stored import read_bytes


class OpenFigure(QObject):
    """Until it is saved, every edit goes to a draft in the data folder."""

    changed = Signal()
    """`composition` is new."""
    status_changed = Signal()
    """Anything is new: that, the selection, or whether it is saved."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.composition = Composition()
        self.path: Path | None = None
        self.selected: int | None = None
        self.trouble = ""
        """Why the draft could not be written."""
        self.past, self.future = list[Composition](), list[Composition]()
        self._saved: Composition | None = self.composition
        self._stored: Composition | None = self._saved
        """As its file gives it, in which the links among its folders are resolved."""
        self._draft = data_folder() / "figures" / f"{secrets.token_hex(6)}{SUFFIX}"
        self._lock = _lock_of(self._draft)

    @property
    def unsaved(self) -> bool:
        return self.composition != self._saved

    @property
    def panel(self) -> PanelSpec | None:
        return None if self.selected is None else self.composition.panels[self.selected]

    def select(self, at: int | None) -> None:
        if at != self.selected:
            self.selected = at
            self.status_changed.emit()

    def edit(self, composition: Composition) -> None:
        if composition != self.composition:
            self.past, self.future = [*self.past, self.composition], []
            self._take(composition)

    def undo(self) -> None:
        self.future.append(self.composition)
        self._take(self.past.pop())

    def redo(self) -> None:
        self.past.append(self.composition)
        self._take(self.future.pop())

    def open(self, path: Path | None) -> None:
        """None begins a new one. What was unsaved is given up."""
        composition = read_figure(path) if path else Composition()
        self.path, self._saved, self.past, self.future = path, composition, [], []
        self._stored = composition
        self._take(composition)

    def save(self, path: Path) -> None:
        write_figure(path, self.composition)
        self.path, self._saved, self._stored = path, self.composition, read_figure(path)
        self._keep_draft()

    def changed_elsewhere(self) -> bool:
        """Whether its file no longer holds what was read or saved here."""
        try:
            there = self.path and self.path.exists() and read_figure(self.path)
        except FileError:
            return True
        return bool(there) and there != self._stored

    def restore(self) -> bool:
        """Take up the latest draft that no running program holds."""
        drafts = self._draft.parent.glob(f"*{SUFFIX}")
        for draft in sorted(drafts, key=lambda file: file.stat().st_mtime, reverse=True):
            if _take_over(lock := _lock_of(draft)):
                try:
                    composition = read_figure(draft)
                except FileError:  # a newer release's, perhaps, which will want it
                    lock.unlock()
                    continue
                self._draft, self._lock, self._saved = draft, lock, None
                with suppress(FileError, ValueError):
                    self.path = Path(read_bytes(draft.with_suffix(".home")).decode())
                    self._saved = read_figure(self.path)
                self._stored = self._saved
                self._take(composition)
                return self.unsaved
        return False

    def release(self) -> None:
        self._lock.unlock()

    def _take(self, composition: Composition) -> None:
        self.composition, count = composition, len(composition.panels)
        self.selected = min(self.selected or 0, count - 1) if count else None
        self._keep_draft()
        self.changed.emit()

    def _keep_draft(self) -> None:
        home, self.trouble = self._draft.with_suffix(".home"), ""
        try:
            if self.unsaved:
                write_figure(self._draft, self.composition)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
            else:
                self._draft.unlink(missing_ok=True)
            if self.unsaved and self.path:
                write_text(home, str(self.path))
            else:
                home.unlink(missing_ok=True)
        except (FileError, OSError) as error:
            self.trouble = str(error) if self.unsaved else ""
        self.status_changed.emit()


def _take_over(lock: QLockFile) -> bool:
    """A crash can leave a lock empty. It then names no program, and would never be stale."""
    if lock.tryLock(0):
        return True
    with suppress(OSError):
        if not Path(lock.fileName()).stat().st_size:
            return lock.removeStaleLockFile() and lock.tryLock(0)
    return False


def _lock_of(draft: Path) -> QLockFile:
    lock = QLockFile(str(draft.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # it is stale only once its program has ended
    return lock
