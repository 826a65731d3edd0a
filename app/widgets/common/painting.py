"""Drawing on a time axis."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, overload

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QFontMetricsF,
    QImage,
    QPainter,
    QPen,
    QPixmap,
    QPolygonF,
    QStaticText,
)
from PySide6.QtWidgets import QWidget
from shiboken6 import VoidPtr

from ...core.model.arrays import Floats, Span, true_runs
from ...core.model.clock import clock_ticks
from ...core.model.recording import Start
from .theme import theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_DOT = 5
_MOST_LINES = 2000
_lines: dict[tuple[str, str], tuple[QStaticText, float, float]] = {}


@dataclass(frozen=True)
class TimeAxis:
    span: Span
    left: float
    width: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def pixels_per_s(self) -> float:
        return self.width / max(self.span[1] - self.span[0], 1e-9)

    @overload
    def x(self, time_s: float) -> float: ...
    @overload
    def x(self, time_s: Floats) -> Floats: ...
    def x(self, time_s: float | Floats) -> float | Floats:
        return self.left + (time_s - self.span[0]) * self.pixels_per_s

    def time_s(self, x: float) -> float:
        return self.span[0] + (x - self.left) / self.pixels_per_s

    def shows(self, start_s: float, end_s: float) -> bool:
        return start_s < self.span[1] and end_s > self.span[0]

    def box(self, start_s: float, end_s: float, row: QRectF, least: float = 1.0) -> QRectF:
        """A stretch within a row, cut just outside the axis and at least `least` pixels wide."""
        left, right = max(self.x(start_s), self.left - 4), min(self.x(end_s), self.right + 4)
        width = max(right - left, least)
        return QRectF((left + right - width) / 2, row.top(), width, row.height())

    def ticks(self, start: Start | None, spacing: float) -> Iterator[tuple[float, str]]:
        """Round clock times, at least `spacing` pixels apart, each as its x and its text."""
        for time_s, text in clock_ticks(self.span, start, spacing / self.pixels_per_s):
            yield self.x(time_s), text


def hairline(colour: QColor | str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """One device pixel wide, which Qt draws many times faster than any other pen."""
    return QPen(QColor(colour), 0, style)


def polygon(x: Floats, y: Floats) -> QPolygonF:
    points = QPolygonF()
    points.resize(len(x))
    if len(x):
        memory: Any = VoidPtr(points.data(), 16 * len(x), True)  # type: ignore[call-arg, arg-type]
        pairs = np.frombuffer(memory, np.float64).reshape(-1, 2)
        pairs[:, 0], pairs[:, 1] = x, y
    return points


def draw_curve(painter: QPainter, x: Floats, y: Floats) -> None:
    """A line that breaks at NaN."""
    for first, stop in true_runs(np.isfinite(y)).tolist():
        points = polygon(x[first:stop], y[first:stop])
        if stop - first > 1:
            painter.drawPolyline(points)
        else:
            painter.drawPoints(points)


def draw_text(
    painter: QPainter, box: QRectF, text: str, colour: QColor | str, align: Qt.AlignmentFlag = LEFT
) -> None:
    """One line, shortened if it does not fit."""
    if not text:
        return
    line, width, height = _shaped(text, painter.font(), int(box.width()))
    spare = box.width() - width
    x = box.left() + (spare / 2 if align == CENTRE else spare if align == RIGHT else 0)
    painter.setPen(QColor(colour))
    painter.drawStaticText(QPointF(x, box.center().y() - height / 2), line)


def _shaped(text: str, font: QFont, room: int) -> tuple[QStaticText, float, float]:
    """Laying a text out takes several times as long as drawing it, and most come again."""
    if (found := _lines.get(key := (text, font.key()))) is None:
        if len(_lines) > _MOST_LINES:
            _lines.clear()
        line, metrics = QStaticText(" ".join(text.splitlines())), QFontMetricsF(font)
        line.setTextFormat(Qt.TextFormat.PlainText)
        found = _lines[key] = line, metrics.horizontalAdvance(line.text()), metrics.height()
    if round(found[1]) <= room:
        return found
    fitted = QFontMetrics(font).elidedText(found[0].text(), Qt.TextElideMode.ElideRight, room)
    return _shaped(fitted, font, 1 << 30)


def draw_dots(painter: QPainter, x: Floats, y: Floats, colour: str) -> None:
    """Stamping one is several times faster than drawing each."""
    dot = _dot(colour, painter.device().devicePixelRatioF())
    for left, top in zip((x - _DOT / 2).tolist(), (y - _DOT / 2).tolist(), strict=True):
        painter.drawImage(round(left), round(top), dot)


@lru_cache(maxsize=8)
def _dot(colour: str, ratio: float) -> QImage:
    side = math.ceil(_DOT * ratio)
    dot = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    dot.setDevicePixelRatio(ratio)
    dot.fill(0)
    with QPainter(dot) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), _DOT - 0.5, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoint(QPointF(_DOT / 2, _DOT / 2))
    return dot


def draw_clock(painter: QPainter, axis: TimeAxis, start: Start | None, strip: QRectF) -> None:
    """Tick marks and times in a strip under the plot."""
    width = painter.fontMetrics().horizontalAdvance("00:00:00.0")
    painter.setPen(hairline(theme().faint))
    for x, text in axis.ticks(start, width * 1.3):
        painter.drawLine(QPointF(x, strip.top()), QPointF(x, strip.top() + 3))
        half = painter.fontMetrics().horizontalAdvance(text) / 2 + 1
        if strip.left() <= x - half and x + half <= strip.right():
            box = QRectF(x - half, strip.top() + 2, 2 * half, strip.height() - 2)
            painter.drawText(box, int(CENTRE), text)


def small_font(widget: QWidget) -> QFont:
    font = widget.font()
    font.setPointSizeF(max(7.5, font.pointSizeF() * 0.88))
    return font


def blank_pixmap(widget: QWidget) -> QPixmap:
    ratio = widget.devicePixelRatioF()
    pixmap = QPixmap(widget.size() * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(QColor(theme().paper))
    return pixmap
