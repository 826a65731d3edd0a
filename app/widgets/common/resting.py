"""Letting a panel rest while it is closed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget


class WhileShown(QObject):
    """Runs `show` on `update` unless the widget is hidden, and just before it is seen again."""

    def __init__(self, widget: QWidget, show: Callable[[], object]) -> None:
        super().__init__(widget)
        self._widget, self._show = widget, show
        widget.installEventFilter(self)

    def update(self) -> None:
        if self._widget.isVisible():
            self._show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._show()
        return False
