"""Drawing R peaks and feet, their corrections, and the intervals that are left out."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...core.analysis.analysis import Analysis
from ...core.analysis.beats.series import BeatSeries
from ...core.analysis.rhythm import Rhythm
from ...core.model.arrays import Floats
from ...core.model.palette import UNCLEAN
from ...core.model.recording import Role
from ..common.painting import draw_dots, hairline, polygon
from ..common.theme import theme, tint
from ..state.document import Document
from .page import Page

MARKS_FROM_PIXELS_PER_S = 7.0
"""On longer pages, the marks of single beats would merge."""


def box_of(analysis: Analysis, series: BeatSeries, page: Page) -> QRectF | None:
    """Where a series is drawn: on its trace or, for listed beats, in a strip at the bottom."""
    if series.edits.channel:
        row = page.row_of(analysis.night.channel(series.edits.channel))
        return row.box if row else None
    height = 24 if page.rows else page.body.height() / 3
    return page.body.adjusted(0, page.body.height() - height, 0, 0)


def draw_beats(document: Document, painter: QPainter, page: Page) -> None:
    """A dot for a detected beat, a diamond for one by hand, a cross for one that was removed.

    A beat that is not normal has a ring.
    """
    analysis = document.drawn
    if analysis is None or page.axis.pixels_per_s < MARKS_FROM_PIXELS_PER_S:
        return
    painter.setClipRect(page.body)
    for series in (analysis.beats, analysis.feet):
        if series is not None and (box := box_of(analysis, series, page)) is not None:
            if rhythm := timed_by(analysis, series):
                _draw_left_out(painter, page, box, rhythm)
            _draw_series(painter, page, box, analysis, series)


def timed_by(analysis: Analysis, series: BeatSeries) -> Rhythm | None:
    """The intervals of a series; of the pulse only where HRV comes from it."""
    if series.role is Role.ECG:
        return analysis.ecg_rhythm
    return analysis.rhythm if analysis.rhythm and analysis.rhythm.source == "ppg" else None


def _draw_left_out(painter: QPainter, page: Page, box: QRectF, rhythm: Rhythm) -> None:
    intervals, axis = rhythm.intervals, page.axis
    first = int(np.searchsorted(intervals.end_s, axis.span[0]))
    stop = int(np.searchsorted(intervals.start_s, axis.span[1]))
    for index in (first + np.flatnonzero(~intervals.kept[first:stop])).tolist():
        span = axis.box(float(intervals.start_s[index]), float(intervals.end_s[index]), box)
        if rhythm.source == "ecg":
            painter.fillRect(span, tint(UNCLEAN, 0.11))
        bar = QRectF(span.left() + 1, box.top() + 1, max(span.width() - 2, 1), 3)
        painter.fillRect(bar, QColor(UNCLEAN))


def _draw_series(
    painter: QPainter, page: Page, box: QRectF, analysis: Analysis, series: BeatSeries
) -> None:
    row = page.row_of(analysis.night.channel(series.edits.channel))

    def places(times_s: Floats) -> tuple[Floats, Floats]:
        if row is None:
            return page.axis.x(times_s), np.full(len(times_s), box.center().y())
        return page.axis.x(times_s), row.y_at(times_s, peaks=series.role is Role.ECG)

    def points(times_s: Floats) -> list[QPointF]:
        return list(polygon(*places(times_s)).toList()) if len(times_s) else []

    shown = slice(*np.searchsorted(series.times_s, page.axis.span))
    times_s, by_hand = series.times_s[shown], series.by_hand[shown]
    if row is None:
        painter.setPen(hairline(theme().line))
        for x in page.axis.x(times_s).tolist():
            painter.drawLine(QLineF(x, box.top() + 6, x, box.bottom() - 2))
    draw_dots(painter, *places(times_s[~by_hand]), theme().accent)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme().warning), 1.6))
    for point in points(times_s[~series.normal[shown]]):
        painter.drawEllipse(point, 7, 7)
    for point in points(
        series.removed_s[slice(*np.searchsorted(series.removed_s, page.axis.span))]
    ):
        for corner in (QPointF(4, 4), QPointF(4, -4)):
            painter.drawLine(point - corner, point + corner)
    painter.setPen(QPen(QColor(theme().paper), 1))
    painter.setBrush(QColor(theme().good))
    corners = (QPointF(0, -6), QPointF(6, 0), QPointF(0, 6), QPointF(-6, 0))
    for point in points(times_s[by_hand]):
        painter.drawPolygon([point + corner for corner in corners])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def draw_cursor(painter: QPainter, page: Page, box: QRectF, time_s: float) -> None:
    x = page.axis.x(time_s)
    painter.setClipRect(page.body)
    painter.fillRect(QRectF(x - 5, box.top(), 10, box.height()), tint(theme().accent, 0.22))
    painter.setPen(hairline(theme().accent))
    painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
