"""Something read from the open night off the UI thread, which needs no analysis."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from ...core.model.progress import Progress
from ...core.night.night import Night
from ..common.tasks import Tasks
from .document import Document

T = TypeVar("T")


class NightResult(QObject, Generic[T]):
    """The last result stands until the next is ready, or another night is opened."""

    changed = Signal()

    def __init__(
        self,
        document: Document,
        tasks: Tasks,
        name: str,
        work: Callable[[Night, Progress], T | None],
        inputs: Callable[[Night], object],
    ) -> None:
        """`work` runs again when `inputs` have changed, and not while they are None."""
        super().__init__(document)
        self.result: T | None = None
        self._document, self._tasks, self._name = document, tasks, name
        self._work, self._inputs = work, inputs
        self._begun: object = None
        document.opened.connect(self._clear)
        document.settled.connect(self.follow)

    def is_pending(self) -> bool:
        return self._name in self._tasks.running

    def follow(self) -> None:
        night = self._document.night
        inputs = self._inputs(night)
        if inputs == self._begun:
            return
        if inputs is None:
            self._clear()
        else:
            self._begun = inputs
            self._tasks.start(
                self._name,
                "",
                lambda progress: self._work(night, progress),
                self._take,
                failed=lambda _: self._take(None),  # the page says that the file cannot be read
                after_paint=True,
            )
        self.changed.emit()

    def _clear(self) -> None:
        self._tasks.drop(self._name)
        self.result = self._begun = None

    def _take(self, result: T | None) -> None:
        self.result = result
        self.changed.emit()
