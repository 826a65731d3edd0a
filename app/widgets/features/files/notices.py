"""The one place for what the user should know about the open night: findings, then notices."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QListWidget, QPlainTextEdit, QToolButton, QWidget

from ....core.analysis.analysis import Analysis
from ....core.analysis.plausibility.check import Plausibility, check_night
from ....core.analysis.plausibility.finding import Finding
from ....core.analysis.sleep import summarise_night
from ....core.model.clock import clock_text
from ....core.model.progress import Progress
from ...common.controls import tip
from ...common.layouts import vbox
from ...shell.window import Window
from ...state.background_result import BackgroundResult
from .help import show_page, show_text

_TITLE = "Notices"


class FindingList(QListWidget):
    """A click goes to a finding's time."""

    def __init__(self, window: Window, findings: Sequence[Finding]) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setSpacing(3)
        self._window, self._findings = window, findings
        start = window.document.night.start
        for found in findings:
            where = "" if found.time_s is None else f"\nGo to {clock_text(found.time_s, start)}"
            self.addItem(found.text + where)
        self.itemClicked.connect(self._go)
        self.itemActivated.connect(self._go)
        window.document.opened.connect(self._close)
        window.document.blinding_changed.connect(self._close)

    def _go(self) -> None:
        if (time_s := self._findings[self.currentRow()].time_s) is not None:
            self._window.viewport.go_to(time_s)

    def _close(self) -> None:
        self.window().close()


class NoticeButton(QToolButton):
    def __init__(self, window: Window) -> None:
        super().__init__()
        self._window, document = window, window.document
        self._told: set[str] = set()
        self.check = BackgroundResult(
            document, window.tasks, "plausibility", _check, inputs=lambda a: a.night
        )
        self.setFixedHeight(self.fontMetrics().height() + 6)
        self.clicked.connect(self.show_all)
        document.opened.connect(self._told.clear)
        for signal in (document.changed, self.check.changed):
            signal.connect(document.once_settled(self._count))
        document.blinding_changed.connect(self._count)

    def _contents(self) -> tuple[Sequence[Finding], list[str]]:
        """A finding can tell how ill a subject is, so a blind study shows none."""
        document, checked = self._window.document, self.check.result
        findings = checked.findings if checked and not document.is_blind else ()
        said = {finding.text for finding in findings}
        return findings, [notice for notice in document.notices if notice not in said]

    def show_all(self) -> None:
        findings, notices = self._contents()
        if not findings:
            show_text(self._window, _TITLE, "\n\n".join(notices) or "There are none.")
            return
        page = QWidget()
        parts = [QLabel("To check, greatest effect first"), FindingList(self._window, findings)]
        if notices:
            view = QPlainTextEdit(readOnly=True)
            view.setPlainText("\n\n".join(notices))
            view.setMaximumHeight(130)
            parts += [QLabel("Other notices"), view]
        vbox(*parts, on=page).setContentsMargins(0, 0, 0, 0)
        show_page(self._window, _TITLE, page, (620, 420), modal=False)

    def _count(self) -> None:
        findings, notices = self._contents()
        counts = [f"{len(findings)} to check"] if findings else []
        counts += [f"{len(notices)} notice{'s' * (len(notices) > 1)}"] if notices else []
        self.setVisible(bool(counts))
        self.setText(f"⚠ {', '.join(counts)}")
        self.setToolTip(tip("\n".join([*(finding.text for finding in findings), *notices])))
        if new := [text for text in self._window.document.notices if text not in self._told]:
            self._told.update(new)
            self._window.show_status(" ".join(new))


def _check(analysis: Analysis, earlier: Plausibility | None, _: Progress) -> Plausibility:
    night = analysis.night
    return earlier.after(night) if earlier else check_night(summarise_night(night))


def install(window: Window) -> None:
    button = NoticeButton(window)
    text = "&Notices on this recording"
    window.commands.add(
        "notices", ("Help", 10), text, button.show_all, "F2", enabled=window.is_open
    )
    window.status.addPermanentWidget(button)
    button.hide()
