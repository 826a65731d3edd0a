"""A few lines of text whose height never changes, so that the plots beside them hold still."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from .controls import tip
from .paint_errors import catch_paint_errors
from .painting import draw_text, small_font
from .theme import theme


class Note(QWidget):
    """What does not fit is cut short; the tool tip has it all."""

    def __init__(self, lines: int = 1, *, small: bool = True) -> None:
        super().__init__()
        self.text, self._tone, self._lines = "", "text", lines
        if small:
            self.setFont(small_font(self))
        self.setFixedHeight(lines * self.fontMetrics().height() + 2)

    def set_text(self, text: str, tone: str = "text") -> None:
        """`tone` is a colour of the theme."""
        if (text, tone) != (self.text, self._tone):
            self.text, self._tone = text, tone
            self.setToolTip(tip(text))
            self.update()

    @catch_paint_errors()
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            metrics, words = painter.fontMetrics(), self.text.split(" ")
            for line in range(self._lines):
                count = len(words)
                while line < self._lines - 1 and count > 1:
                    if metrics.horizontalAdvance(" ".join(words[:count])) <= self.width():
                        break
                    count -= 1
                box = QRectF(0, 1 + line * metrics.height(), self.width(), metrics.height())
                draw_text(painter, box, " ".join(words[:count]), getattr(theme(), self._tone))
                words = words[count:]
