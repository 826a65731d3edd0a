"""A result that is kept up to date with the analysis, off the UI thread."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from ...core.analysis.analysis import Analysis
from ...core.errors import PulsewakeError
from ...core.model.progress import Progress
from ..common.tasks import Tasks
from .document import Document

T = TypeVar("T")


class BackgroundResult(QObject, Generic[T]):
    """After an edit, the last result stands until the next is ready, so that nothing flickers."""

    changed = Signal()

    def __init__(
        self,
        document: Document,
        tasks: Tasks,
        name: str,
        work: Callable[[Analysis, T | None, Progress], T],
        wanted: Callable[[], bool] = lambda: True,
        *,
        inputs: Callable[[Analysis], object] = lambda analysis: analysis,
        comparable: Callable[[Analysis, Analysis], bool] = lambda *_: True,
        title: Callable[[Analysis], str] = lambda _: "",
        failed: Callable[[PulsewakeError], object] | None = None,
        cancelled: Callable[[], object] | None = None,
    ) -> None:
        """`work` is given the last result too, and runs again when `inputs` have changed.

        An edit after which the analyses are not `comparable` ends the work and clears the result.
        Work with a `title` shows in the status bar. Call `follow` when `wanted` has become true.
        """
        super().__init__(document)
        self.result: T | None = None
        self._document, self._tasks, self._name = document, tasks, name
        self._work, self._wanted, self._inputs, self._comparable = work, wanted, inputs, comparable
        self._title, self._failed, self._cancelled = title, failed, cancelled
        self._begun: Analysis | None = None
        self._ended: Analysis | None = None
        document.opened.connect(self.clear)
        document.settled.connect(self.follow)

    @property
    def is_current(self) -> bool:
        now, ended = self._document.analysis, self._ended
        return now is not None and ended is not None and self._inputs(now) == self._inputs(ended)

    def follow(self) -> None:
        """One computation runs at a time, and the next begins when it ends."""
        analysis = self._document.analysis
        if self._begun and not (analysis and self._comparable(analysis, self._begun)):
            self.clear()
        idle, earlier = self._name not in self._tasks.running, self.result
        if analysis is not None and idle and self._wanted() and not self.is_current:
            self._begun = analysis
            self._tasks.start(
                self._name,
                self._title(analysis),
                lambda progress: self._work(analysis, earlier, progress),
                self._take,
                failed=self._fail if self._failed else None,
                cancelled=self._cancelled,
                after_paint=True,
            )

    def clear(self) -> None:
        self._tasks.drop(self._name)
        had, self.result, self._begun, self._ended = self.result, None, None, None
        if had is not None:
            self.changed.emit()

    def _take(self, result: T | None) -> None:
        self._ended, self.result = self._begun, result
        self.changed.emit()
        self.follow()

    def _fail(self, error: PulsewakeError) -> None:
        assert self._failed is not None
        self._failed(error)
        self._take(None)
