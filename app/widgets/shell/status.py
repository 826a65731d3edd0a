"""The status bar: where the page is, whether the work is saved, and what is running."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton, QWidget

from ...core.model.clock import clock_text
from ..common.controls import label, tip
from ..common.layouts import hbox
from ..common.note import Note
from ..common.tasks import Tasks
from ..state.document import Document
from ..state.saver import SaveState
from ..state.viewport import Viewport

_TONES = {SaveState.SAVED: "good", SaveState.FAILED: "warning"}
_REMARK_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, document: Document, viewport: Viewport, tasks: Tasks) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document, self._viewport = document, viewport
        self.position, self.saved, self.remark = (Note(small=False) for _ in range(3))
        # Unlike labels, these never have the whole window laid out again.
        advance = self.fontMetrics().horizontalAdvance
        self.position.setFixedWidth(advance("Epoch 8888 / 8888   unscored   88:88:88   "))
        self.saved.setFixedWidth(advance("NOT SAVED") + 16)
        self.setMinimumHeight(self.fontMetrics().height() + 11)
        self.setContentsMargins(5, 0, 0, 0)
        progress = TaskProgress(tasks)
        self.cancel = progress.cancel
        for widget in (self.position, self.saved, self.remark, progress):
            self.addPermanentWidget(widget, int(widget is self.remark))
        self._fade = QTimer(self, singleShot=True, interval=_REMARK_MS)
        self._fade.timeout.connect(lambda: self.remark.set_text(""))
        viewport.moved.connect(self._show_position)
        document.scoring_changed.connect(self._show_position)
        document.saver.changed.connect(self._show_saved)
        document.blinding_changed.connect(self._show_saved)

    def show_message(self, text: str) -> None:
        self.remark.set_text(text)
        self._fade.start()

    def _show_position(self) -> None:
        night, epoch = self._document.night, self._viewport.epoch
        span = night.timeline.epoch_span(epoch)
        stage = night.timeline.stage_at(sum(span) / 2)
        clock = clock_text(max(self._viewport.start_s, span[0], 0), night.start)
        text = f"Epoch {epoch + 1} / {night.timeline.epochs}   {stage}   {clock}"
        self.position.set_text(text if self._document.is_open else "")

    def _show_saved(self) -> None:
        saver = self._document.saver
        self.saved.set_text(saver.state.value, _TONES.get(saver.state, "faint"))
        where = str(saver.error or (saver.file.path if saver.file else ""))
        self.saved.setToolTip(tip(self._document.blinded(where)))


class TaskProgress(QWidget):
    """The first running task that has a title."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._task = label(tone="faint")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedSize(110, 10)
        self.cancel = QToolButton()
        self.cancel.setText("Cancel")
        self.cancel.setFixedHeight(self.fontMetrics().height() + 6)
        self.cancel.clicked.connect(tasks.cancel_shown)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        hbox(self._task, self._progress, self.cancel, on=self, margins=0)
        tasks.changed.connect(self._show_tasks)
        self._show_tasks()

    def _show_tasks(self) -> None:
        task = next((task for task in self._tasks.running.values() if task.title), None)
        for widget in (self._task, self._progress, self.cancel):
            widget.setVisible(task is not None)
        if task is not None:
            self._task.setText(task.title)
            # Or it would paint the whole window there and then, in the middle of a change.
            self._progress.setUpdatesEnabled(False)
            self._progress.setValue(round(100 * task.share))
            self._progress.setUpdatesEnabled(True)
