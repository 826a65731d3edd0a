"""Drawing bad cycles, clean stretches and segments, over the pulse and in the overview."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...core.analysis.analysis import Analysis
from ...core.display.summaries import good_share
from ...core.model.arrays import Span, true_runs
from ...core.model.palette import CLEAN, STAGE_COLOURS, UNCLEAN
from ...core.model.pulses import Fault
from ...core.model.review import Segment
from ...core.model.scoring import Stage
from ...core.pulse.measure import MeasuredSegment
from ..common.painting import CENTRE, RIGHT, TimeAxis, draw_text, hairline, polygon
from ..common.theme import text_on, theme, tint
from ..state.document import Document
from ..state.selection import Selection
from .beat_marks import MARKS_FROM_PIXELS_PER_S
from .overview import Lane
from .page import Page, Row
from .scoring_marks import fill_times


def cycle_at(
    analysis: Analysis, measured: MeasuredSegment | None, time_s: float
) -> tuple[Span, Fault] | None:
    """The cycle that is drawn at a time: the selection's own, else the detector's."""
    if measured and measured.segment.start_s <= time_s < measured.segment.end_s:
        feet = measured.segment.feet_s
        i = int(np.searchsorted(feet, time_s, side="right")) - 1
        return (feet[i], feet[i + 1]), Fault(measured.faults[i])
    if (pulses := analysis.pulses) is not None:
        i = int(np.searchsorted(pulses.foot_s, time_s, side="right")) - 1
        if i >= 0 and time_s < pulses.end_s[i]:
            return (float(pulses.foot_s[i]), float(pulses.end_s[i])), Fault(pulses.fault[i])
    return None


def draw_pulses(document: Document, painter: QPainter, page: Page) -> None:
    """A green bar under clean stretches, and a shade, with its reason, over bad cycles."""
    analysis, row = document.drawn, page.row_of(document.night.ppg)
    if analysis is None or analysis.segment_candidates is None or row is None:
        return
    pulses, axis = analysis.segment_candidates.pulses, page.axis
    painter.setClipRect(page.body)
    bar = QRectF(0, row.box.bottom() - 5, 0, 4)
    fill_times(painter, axis, bar, analysis.segment_candidates.clean_spans, QColor(CLEAN))
    if axis.pixels_per_s < MARKS_FROM_PIXELS_PER_S:
        return
    first = int(np.searchsorted(pulses.end_s, axis.span[0]))
    shown = slice(first, int(np.searchsorted(pulses.foot_s, axis.span[1])))
    foot_s, end_s, fault = pulses.foot_s[shown], pulses.end_s[shown], pulses.fault[shown]
    line = painter.fontMetrics().height()
    for start, stop in true_runs(fault != Fault.NONE).tolist():
        box = axis.box(float(foot_s[start]), float(end_s[stop - 1]), row.box)
        painter.fillRect(box, tint(UNCLEAN, 0.11))
        if box.width() > 45:
            words = Fault(int(np.bincount(fault[start:stop]).argmax())).words
            place = QRectF(box.left() + 3, box.bottom() - line - 1, box.width() - 4, line)
            draw_text(painter, place, words, theme().warning)


def draw_segments(document: Document, selection: Selection, painter: QPainter, page: Page) -> None:
    analysis, row, axis = document.analysis, page.row_of(document.night.ppg), page.axis
    if analysis is None or row is None:
        return
    painter.setClipRect(page.body)
    line = painter.fontMetrics().height()
    for segment in analysis.kept:
        if axis.shows(segment.start_s, segment.end_s):
            stage = document.night.timeline.stage_at(segment.middle_s)
            box = axis.box(segment.start_s, segment.end_s, row.box, least=3)
            painter.fillRect(box, tint(STAGE_COLOURS[stage], 0.16))
            tab = QRectF(box.left(), box.top() - line, box.width(), line)
            tab.moveTop(max(tab.top(), page.body.top()))
            painter.fillRect(tab, QColor(STAGE_COLOURS[stage]))
            if box.width() > 50:
                draw_text(painter, tab, f"kept, {stage}", text_on(STAGE_COLOURS[stage]), CENTRE)
    chosen = selection.segment
    if chosen and axis.shows(chosen.start_s, chosen.end_s) and (measured := selection.drawn):
        _draw_selection(painter, axis, row, measured)


def _draw_selection(painter: QPainter, axis: TimeAxis, row: Row, measured: MeasuredSegment) -> None:
    feet = measured.segment.feet_s
    colour = theme().warning if measured.objections else theme().accent
    box = axis.box(feet[0], feet[-1], row.box.adjusted(0, 1, 0, -7), least=3)
    painter.fillRect(box, tint(colour, 0.10))
    painter.setPen(QPen(QColor(colour), 2, j=Qt.PenJoinStyle.MiterJoin))
    painter.drawRect(box)
    if axis.x(feet[1]) - axis.x(feet[0]) < 14:
        return
    for number, (start_s, end_s) in enumerate(pairwise(feet), 1):
        cycle = axis.box(start_s, end_s, box)
        if number > 1:
            painter.setPen(hairline(tint(colour, 0.45)))
            painter.drawLine(QLineF(cycle.topLeft(), cycle.bottomLeft()))
        cycle.setHeight(painter.fontMetrics().height() + 2)
        fault = measured.faults[number - 1]
        text = "×" if fault == Fault.REJECTED else str(number)
        if painter.fontMetrics().horizontalAdvance(text) + 3 > cycle.width():
            cycle.adjust(-4, 0, 1, 0)  # or "10" would be cut short at a quick pulse
        draw_text(
            painter, cycle.adjusted(0, 0, -2, 0), text, theme().warning if fault else colour, RIGHT
        )


class PulseLane(Lane):
    blind_safe = True
    title = "Good pulses"

    def __init__(self, document: Document) -> None:
        self._document = document

    def inputs(self) -> object:
        analysis = self._document.analysis
        found = (analysis and analysis.segment_candidates, self._document.is_blind)
        return found if self._document.night.ppg else None

    def paint(self, painter: QPainter, axis: TimeAxis, box: QRectF) -> None:
        analysis = self._document.analysis
        if analysis is None or analysis.segment_candidates is None:
            return
        edges_s = np.linspace(*axis.span, int(axis.width) + 1)
        heights = good_share(analysis.segment_candidates.pulses, edges_s) * (box.height() - 1)
        x = np.repeat(axis.left + np.arange(len(edges_s)), 2)
        rise = np.concatenate([[0], np.repeat(np.nan_to_num(heights), 2), [0]])
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(theme().faint, 0.4))
        painter.drawPolygon(polygon(x, box.bottom() - rise))
        if self._document.is_blind:  # the gaps between clean stretches are the scored events
            return
        bar = QRectF(0, box.bottom() - 4, 0, 4)
        fill_times(painter, axis, bar, analysis.segment_candidates.clean_spans, QColor(CLEAN))

    def hint(self, time_s: float) -> str:
        clean = "" if self._document.is_blind else " Green: clean stretches of ten or more."
        return f"Grey: the share of good cycles.{clean}"


class SegmentLane(Lane):
    blind_safe = True
    title = "Segments"

    def __init__(self, document: Document, selection: Selection) -> None:
        self._document, self._selection = document, selection

    def inputs(self) -> object:
        return tuple(self._marks()) if self._document.night.ppg else None

    def _marks(self) -> Iterator[tuple[Segment, Stage, bool]]:
        for choice in self._document.analysis.choices if self._document.analysis else ():
            if choice.origin == "auto" and choice.segment:
                yield choice.segment, choice.stage, False
            yield from ((segment, choice.stage, True) for segment in choice.kept)

    def paint(self, painter: QPainter, axis: TimeAxis, box: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        radius = box.height() / 2 - 2.5
        for segment, stage, kept in self._marks():
            painter.setPen(QPen(QColor(STAGE_COLOURS[stage]), 2))
            painter.setBrush(QColor(STAGE_COLOURS[stage] if kept else theme().paper))
            painter.drawEllipse(QPointF(axis.x(segment.middle_s), box.center().y()), radius, radius)

    def hint(self, time_s: float) -> str:
        return "Filled: kept. Open: chosen automatically."

    def click(self, axis: TimeAxis, x: float) -> bool:
        near = [s for s, _, _ in self._marks() if abs(axis.x(s.middle_s) - x) < 8]
        if near:
            self._selection.select(
                min(near, key=lambda s: abs(axis.x(s.middle_s) - x)), reveal=True
            )
        return bool(near)
