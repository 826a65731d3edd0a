"""One pane of the trace area: its rows, and its picture, which is kept until the page turns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QObject, QRectF, QSize, QTimer, Signal
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from ...core.display.curves import Curve, TraceScale
from ...core.display.montage import Trace
from ...core.display.rows import row_range, row_weight
from ...core.display.upright import upright
from ...core.errors import FileError
from ...core.model.arrays import Span
from ...core.model.pulses import Pulses
from ..common.painting import CENTRE, TimeAxis, draw_text, small_font
from ..common.tasks import Tasks
from ..common.theme import theme
from ..state.display import Display
from ..state.document import Document
from ..state.viewport import Viewport
from .page import Page, Row
from .trace_drawing import draw_margin, draw_page, margin_inputs


@dataclass
class _Sheet:
    picture: QPixmap = field(default_factory=QPixmap)
    page: Page | None = None
    """What it shows; None once that is out of date."""
    frame: object = None
    """What its margin was drawn from."""

    def shows(self, span: Span) -> bool:
        return self.page is not None and math.dist(self.page.axis.span, span) < 1e-9


class TracePane(QObject):
    """Its page has coordinates of its own, which begin at `top` of the area."""

    failed = Signal(object)

    def __init__(
        self,
        area: QWidget,
        number: int,
        viewport: Viewport,
        document: Document,
        display: Display,
        tasks: Tasks,
        scrolled: Callable[[], int],
    ) -> None:
        super().__init__(area)
        self.number, self.viewport = number, viewport
        self._area, self._document, self._display = area, document, display
        self._tasks, self._task, self._scrolled = tasks, f"envelopes {number}", scrolled
        self.top, self.height = 0, 0
        self.indices: tuple[int, ...] = ()
        """Of its traces, among the display's."""
        self._page: Page | None = None
        self._pulses: Pulses | None = None
        self._grid: object = None
        self._sheet, self._spare = _Sheet(), _Sheet()
        """The page on show, and the one that is expected next."""
        self._preparing: object = None
        self._reading = QTimer(self, interval=250)
        self._reading.timeout.connect(self._show_what_is_read)
        viewport.moved.connect(self._turn)
        document.settled.connect(area.update)
        for signal in (document.changed, document.opened, document.extended):
            signal.connect(self._follow_night)

    def redraw(self) -> None:
        self._page = self._sheet.page = self._spare.page = None
        self._area.update()

    def _turn(self) -> None:
        if self._spare.shows(self.viewport.span):
            self._sheet, self._spare = self._spare, self._sheet
        self._page = self._sheet.page if self._sheet.shows(self.viewport.span) else None
        if self._page is not None:
            self._prepare()
        self._area.update()

    @property
    def page(self) -> Page:
        if self._page is None:
            self._prepare()
            self._page = self._lay_out(self.viewport.span)
        return self._page

    @property
    def traces(self) -> tuple[Trace, ...]:
        return tuple(self._display.traces[index] for index in self.indices)

    # Geometry

    @property
    def body(self) -> QRectF:
        line = self._area.fontMetrics().height()
        left, top = margin_width(self._area), line + 4
        return QRectF(left, top, self._area.width() - left, self.height - top - line - 3)

    @property
    def pixels(self) -> int:
        return max(1, round(self.body.width() * self._area.devicePixelRatioF()))

    @property
    def weights(self) -> list[float]:
        return [row_weight(self._display.curves, trace) for trace in self.traces]

    @property
    def overflow(self) -> int:
        """The pixels of rows that have no room."""
        return max(0, round(sum(self._heights()) - self.body.height()))

    def _heights(self) -> list[float]:
        weights, least = self.weights, self._area.fontMetrics().height()
        unit = max(self.body.height() / (sum(weights) or 1), least)
        return [unit * weight for weight in weights]

    def _lay_out(self, span: Span) -> Page:
        body, display, pixels = self.body, self._display, self.pixels
        axis = TimeAxis(span, body.left(), body.width())
        rows, top = [], body.top() - min(self._scrolled(), self.overflow)
        for index, height in zip(self.indices, self._heights(), strict=True):
            box = QRectF(body.left(), top, body.width(), height)
            if box.intersects(body):
                rows.append(self._row(index, display.traces[index], box, span, pixels))
            top += height
        others = (trace for i, trace in enumerate(display.traces) if i not in self.indices)
        elsewhere = tuple((trace, display.curves.channel(trace)) for trace in others)
        band = QRectF(body.left(), 0, body.width(), body.top())
        return Page(axis, band, body, tuple(rows), self.number, elsewhere)

    def _row(self, index: int, trace: Trace, box: QRectF, span: Span, pixels: int) -> Row:
        curves = self._display.curves
        try:
            curve = curves.curve(trace, span, pixels)
            height_mm = box.height() * 25.4 / self._area.physicalDpiY()
            scale = curves.shared_scale(trace, self._display.traces, height_mm)
        except FileError as error:
            curve, scale = Curve(np.empty(0), np.empty(0)), TraceScale(1.0)
            QTimer.singleShot(0, self, lambda error=error: self.failed.emit(error))
        drawn, curve, turned = upright(curves, trace, curve, span, self._pulses)
        top, height = row_range(curves, drawn, curve, scale)
        channel, used = curves.channel(trace), curves.filter(trace)
        return Row(index, trace, channel, box, curve, top, height, used, turned)

    def _follow_night(self) -> None:
        """The detection turns the PPG over, and the scoring places the epochs and the clock."""
        analysis, night = self._document.analysis, self._document.night
        pulses = analysis.detection.pulses if analysis else None
        grid = (night.timeline.epoch_origin_s, night.scoring.epoch_s, night.start)
        if pulses is not self._pulses or grid != self._grid:
            self._pulses, self._grid = pulses, grid
            self.redraw()
        self._area.update()

    def _prepare(self) -> None:
        """Read a long page in the background, and show it as it comes."""
        curves, traces, span = self._display.curves, self.traces, self.viewport.span
        if curves.ready(traces, span):
            self._tasks.drop(self._task)
            self._preparing = None
        elif self._preparing != (wanted := (curves, curves.montage, traces, span)):
            self._preparing = wanted
            self._tasks.start(
                self._task,
                "Reading",
                lambda progress: curves.prepare(traces, span, progress),
                lambda _: self.redraw(),
                failed=self.failed.emit,
            )
            self._reading.start()

    def _show_what_is_read(self) -> None:
        if self._task in self._tasks.running:
            self.redraw()
        else:
            self._reading.stop()

    # Painting

    def picture(self) -> QPixmap:
        """All that lies under the layers."""
        page, sheet = self.page, self._sheet
        ratio = self._area.devicePixelRatioF()
        if sheet.page is not page or sheet.picture.devicePixelRatio() != ratio:
            self._draw(page, sheet)
        return sheet.picture

    def draw_ahead(self, span: Span) -> Page:
        """A turn to this page then only has to show it."""
        if not self._spare.shows(span):
            self._draw(self._lay_out(span), self._spare)
        assert self._spare.page is not None
        return self._spare.page

    def _draw(self, page: Page, sheet: _Sheet) -> None:
        sheet.page = None
        night, montage, current = self._document.night, self._display.montage, self._display.current
        font, ratio = small_font(self._area), self._area.devicePixelRatioF()
        size = QSize(self._area.width(), self.height)
        frame = size, ratio, font, margin_inputs(page, montage, current)
        if fresh := frame != sheet.frame:
            sheet.picture = QPixmap(size * ratio)
            sheet.picture.setDevicePixelRatio(ratio)
        with QPainter(sheet.picture) as painter:
            painter.setFont(font)
            if fresh:
                draw_margin(painter, page, montage, current)
            draw_page(painter, page, night, montage, QRectF(0, 0, size.width(), size.height()))
            if not page.rows:
                some = night.recording.channels
                text = "Tick channels to show them." if some else "This file holds no signals."
                draw_text(painter, page.body, text, theme().faint, CENTRE)
        sheet.page, sheet.frame = page, frame


def margin_width(widget: QWidget) -> int:
    return widget.fontMetrics().horizontalAdvance("0.3–35 Hz 200 µV") + 12
