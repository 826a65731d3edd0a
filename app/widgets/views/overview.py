"""The whole night in lanes. Features add the lanes."""

from collections.abc import Callable, Collection, Iterator

from PySide6.QtCore import QEvent, QLineF, QObject, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from ...core.model.clock import clock_text
from ..common.controls import tip
from ..common.paint_errors import catch_paint_errors
from ..common.painting import (
    RIGHT,
    TimeAxis,
    blank_pixmap,
    draw_clock,
    draw_text,
    hairline,
    small_font,
)
from ..common.theme import theme, tint
from ..state.document import Document
from ..state.viewport import Viewport
from .stacking import LaneOrder
from .trace_view import margin_width

_SHARE = 0.2
"""Of the window's height. Lanes shrink or grow towards it, within `_STRETCH`."""
_STRETCH = (0.7, 1.25)
_LOW = 900
"""Pixels of the window's height."""


class Lane:
    """A strip of the overview. It is drawn again only when what `inputs` returns has changed."""

    title = ""
    lines = 1.0
    """Its height, in lines of small text."""
    blind_safe = False
    """A blind study hides the lane unless it is safe: nothing in it tells who has apnea."""

    def inputs(self) -> object:
        """What the picture depends on, cheap to compare; None hides the lane."""
        raise NotImplementedError

    def paint(self, painter: QPainter, axis: TimeAxis, box: QRectF) -> None:
        raise NotImplementedError

    def paint_margin(self, painter: QPainter, box: QRectF) -> None:
        draw_text(painter, box, self.title, theme().faint, RIGHT)

    def hint(self, time_s: float) -> str:
        return ""

    def click(self, axis: TimeAxis, x: float) -> bool:
        """True if the click was dealt with, so that the page need not go there."""
        return False

    def drag(self, axis: TimeAxis, x: float) -> None:
        """The pointer moved after a click that was dealt with."""

    def release(self, axis: TimeAxis, x: float) -> None:
        """The button was let go after a click that was dealt with."""

    def double_click(self) -> bool:
        return False

    def cursor(self, axis: TimeAxis, x: float) -> Qt.CursorShape | None:
        return None


class Overview(QWidget):
    pressed = Signal()
    choice_changed = Signal()
    """`wants` may answer otherwise now."""

    def __init__(self, document: Document, viewport: Viewport) -> None:
        super().__init__()
        self._document, self._viewport = document, viewport
        self._lanes: list[tuple[LaneOrder, Lane]] = []
        self.choices: dict[str, bool] = {}
        """The lanes that the person switched on or off, each in one workspace."""
        self._workspace = ""
        self._usually_hidden: Collection[LaneOrder] = ()
        self._hidden_if_low: Collection[LaneOrder] = ()
        self._low = False
        self._within: QWidget | None = None
        self._stretch = 1.0
        self._shown: list[Lane] = []
        self._pending: dict[Lane, Callable[[], object]] = {}
        self._drawn: dict[Lane, object] = {}
        self._picture = QPixmap()
        self._frame: object = None
        self._scrubbing = False
        self._held: Lane | None = None
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        viewport.moved.connect(self.update)
        document.settled.connect(self.refresh)
        document.blinding_changed.connect(self.refresh)

    def add_lane(self, order: LaneOrder, lane: Lane, pending: Callable[[], object] = bool) -> None:
        """A `pending` lane has its room already, so that the traces do not jump when it comes."""
        self._pending[lane] = pending
        self._lanes = sorted([*self._lanes, (order, lane)], key=lambda pair: pair[0])

    def set_workspace(
        self, name: str, hidden: Collection[LaneOrder], if_low: Collection[LaneOrder] = ()
    ) -> None:
        """Leave out these lanes, and more in a low window, unless the person has chosen them."""
        self._workspace, self._usually_hidden, self._hidden_if_low = name, hidden, if_low
        self._follow_choice()

    def wants(self, order: LaneOrder) -> bool:
        hidden = order in self._usually_hidden or (self._low and order in self._hidden_if_low)
        return self.choices.get(self._key(order), not hidden)

    def choose(self, order: LaneOrder, shown: bool | None) -> None:
        """None leaves it to the workspace again."""
        self.choices.pop(self._key(order), None)
        if shown is not None:
            self.choices[self._key(order)] = shown
        self._follow_choice()

    def _key(self, order: LaneOrder) -> str:
        return f"{self._workspace}/{order.name.lower()}"

    def _follow_choice(self) -> None:
        self.choice_changed.emit()
        self.refresh()

    def keep_within(self, window: QWidget) -> None:
        """Size the lanes by the window's height, so that a small screen is left to the traces."""
        self._within = window
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent):
            was_low, self._low = self._low, event.size().height() < _LOW
            if self._low != was_low:
                self.choice_changed.emit()
            self.refresh()
        return False

    def refresh(self) -> None:
        """Call when a lane's inputs may have changed."""
        if not self._document.is_settled:
            return
        allowed = (
            lane
            for order, lane in self._lanes
            if self.wants(order) and (lane.blind_safe or not self._document.is_blind)
        )
        self._shown = [
            lane for lane in allowed if lane.inputs() is not None or self._pending[lane]()
        ]
        if self._within is not None and self._shown:
            line = self.fontMetrics().height()
            room = _SHARE * self._within.height() - line - 5 - 2 * len(self._shown)
            asked = 0.88 * line * sum(lane.lines for lane in self._shown)
            self._stretch = min(max(room / asked, _STRETCH[0]), _STRETCH[1])
        bottom = max((box.bottom() for _, box in self._boxes()), default=0)
        height = round(bottom + self.fontMetrics().height() + 4)
        if not 0 <= self.height() - height <= len(self._shown) / 2:  # or all traces are drawn anew
            self.setFixedHeight(height + 1)
        self.update()

    @property
    def axis(self) -> TimeAxis:
        left = margin_width(self)
        duration_s = max(self._document.night.source.duration_s, 0.1)
        return TimeAxis((0.0, duration_s), left, max(1, self.width() - left - 8))

    def _boxes(self) -> Iterator[tuple[Lane, QRectF]]:
        axis, top = self.axis, 3
        for lane in self._shown:
            lines = max(lane.lines * self._stretch, min(lane.lines, 1.0))  # its title must fit
            height = round(lines * self.fontMetrics().height() * 0.88)
            yield lane, QRectF(axis.left, top, axis.width, height)
            top += height + 2

    @catch_paint_errors()
    def paintEvent(self, event: QPaintEvent) -> None:
        axis, night = self.axis, self._document.night
        boxes = list(self._boxes())
        bottom = boxes[-1][1].bottom() + 1 if boxes else 0
        frame = (self.size(), self.devicePixelRatioF(), theme(), axis, night.start, boxes)
        fresh = frame != self._frame
        if fresh:
            self._frame, self._drawn, self._picture = frame, {}, blank_pixmap(self)
            self._picture.fill(QColor(theme().window))
        with QPainter(self._picture) as painter:
            painter.setFont(small_font(self))
            if fresh:
                strip = QRectF(0, bottom, self.width(), self.height() - bottom - 1)
                draw_clock(painter, axis, night.start, strip)
                painter.setPen(hairline(theme().line))
                painter.drawLine(QLineF(0, self.height() - 1, self.width(), self.height() - 1))
            for lane, box in boxes if fresh or self._document.is_settled else ():
                inputs = lane.inputs()
                if lane not in self._drawn or self._drawn[lane] != inputs:
                    self._drawn[lane] = inputs
                    self._paint_lane(painter, lane, box, empty=inputs is None)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            cursor = axis.box(*self._viewport.span, QRectF(0, 1, 0, bottom), least=2)
            painter.setPen(hairline(theme().text))
            painter.setBrush(tint(theme().text, 0.12))
            painter.drawRect(cursor)

    def _paint_lane(self, painter: QPainter, lane: Lane, box: QRectF, *, empty: bool) -> None:
        margin = QRectF(0, box.top(), box.left() - 6, box.height())
        painter.fillRect(margin.adjusted(0, -1, 0, 1), QColor(theme().window))
        painter.fillRect(box, QColor(theme().paper))
        painter.save()
        lane.paint_margin(painter, margin)
        painter.restore()
        if empty:
            return
        painter.save()
        painter.setClipRect(box)
        with catch_paint_errors():
            lane.paint(painter, self.axis, box)
        painter.restore()

    def _lane_at(self, y: float) -> Lane | None:
        there = (lane for lane, box in self._boxes() if box.top() <= y <= box.bottom() + 2)
        return next((lane for lane in there if lane.inputs() is not None), None)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            time_s, lane = self.axis.time_s(event.pos().x()), self._lane_at(event.pos().y())
            clock = clock_text(time_s, self._document.night.start) if time_s >= 0 else ""
            text = f"{clock}\n{lane.hint(time_s) if lane else ''}".strip()
            QToolTip.showText(event.globalPos(), tip(text), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()
        x, lane = event.position().x(), self._lane_at(event.position().y())
        wanted = event.button() == Qt.MouseButton.LeftButton and x >= self.axis.left - 4
        self._held = lane if wanted and lane and lane.click(self.axis, x) else None
        self._scrubbing = wanted and self._held is None
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        lane = self._lane_at(event.position().y())
        if not (event.button() == Qt.MouseButton.LeftButton and lane and lane.double_click()):
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, lane = event.position().x(), self._lane_at(event.position().y())
        if self._scrubbing:
            self._viewport.go_to(self.axis.time_s(x))
        elif self._held:
            self._held.drag(self.axis, x)
        else:
            shape = lane.cursor(self.axis, x) if lane else None
            self.setCursor(Qt.CursorShape.PointingHandCursor if shape is None else shape)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held, self._scrubbing = self._held, None, False
        if held:
            held.release(self.axis, event.position().x())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if delta := event.angleDelta().y():
            self._viewport.turn(-1 if delta > 0 else 1)
