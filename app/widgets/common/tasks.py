"""Long work off the UI thread, with progress and cancel."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...core.errors import Cancelled, PulsewakeError
from ...core.model.progress import Progress

T = TypeVar("T")

_PAINT_MS = 20


@dataclass(eq=False)
class Task:
    name: str
    title: str
    done: Callable[[Any], object]
    failed: Callable[[PulsewakeError], object] | None
    cancelled: Callable[[], object] | None
    share: float = 0.0
    result: object = None
    error: Exception | None = None
    stop: threading.Event = field(default_factory=threading.Event)


class Tasks(QObject):
    """At most one task of each name counts: a new one cancels its forerunner."""

    changed = Signal()
    failed = Signal(object)
    """A `PulsewakeError` from a task that has no handler of its own."""
    _advanced = Signal()
    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[str, Task] = {}
        self._threads: list[threading.Thread] = []
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._advanced.connect(self.changed, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        name: str,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        failed: Callable[[PulsewakeError], object] | None = None,
        cancelled: Callable[[], object] | None = None,
        after_paint: bool = False,
        wait_ms: int = _PAINT_MS,
    ) -> None:
        """`work` runs in a thread and must touch no widget; the others run on the UI thread.

        A task with a `title` shows in the status bar, where the user can cancel it. Painting is
        several times slower beside a busy thread, so `after_paint` lets what is due go first,
        for `wait_ms`.
        """
        self.drop(name)
        task = self.running[name] = Task(name, title, done, failed, cancelled)

        def begin() -> None:
            if not task.stop.is_set():
                thread = threading.Thread(
                    target=self._run, args=(task, work), name=name, daemon=True
                )
                self._threads = [*(t for t in self._threads if t.is_alive()), thread]
                thread.start()

        if after_paint:
            # The wait begins when this step of the window has ended, however long that takes.
            QTimer.singleShot(0, self, lambda: QTimer.singleShot(wait_ms, self, begin))
        else:
            begin()
        self.changed.emit()

    def drop(self, name: str) -> None:
        """Stop a task whose result is no longer wanted."""
        if task := self.running.pop(name, None):
            task.stop.set()
            self.changed.emit()

    def cancel_shown(self) -> None:
        for task in [task for task in self.running.values() if task.title]:
            self.drop(task.name)
            if task.cancelled:
                task.cancelled()

    def shut_down(self) -> None:
        for name in list(self.running):
            self.drop(name)
        for thread in self._threads:
            thread.join()

    def _run(self, task: Task, work: Callable[[Progress], object]) -> None:
        def progress(share: float) -> None:
            if task.stop.is_set():
                raise Cancelled
            if abs(share - task.share) >= 0.02:
                task.share = share
                self._advanced.emit()

        try:
            task.result = work(progress)
        except Exception as error:  # raised again on the UI thread
            task.error = error
        self._ended.emit(task)

    def _deliver(self, task: Task) -> None:
        if self.running.get(task.name) is not task:
            return
        del self.running[task.name]
        self.changed.emit()
        if task.error is None:
            task.done(task.result)
        elif isinstance(task.error, PulsewakeError):
            (task.failed or self.failed.emit)(task.error)
        else:
            raise task.error
