"""One or two panes of traces. Features add what is drawn over them and what the mouse does."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QScrollBar, QToolTip, QWidget

from ...core.model.workspaces import Workspace
from ..common.controls import tip
from ..common.paint_errors import catch_paint_errors, report_later
from ..common.painting import small_font
from ..common.tasks import Tasks
from ..common.theme import theme
from ..state.display import Display
from ..state.document import Document
from ..state.viewports import Viewports
from .page import Layer, Page, Pointer, Tool
from .read_ahead import ReadAhead
from .stacking import Depth, ToolRank
from .trace_pane import TracePane
from .trace_pane import margin_width as margin_width

_DIVIDER = 4
"""Pixels between the panes."""
_LEAST_SHARE = 0.2
_WHEEL_NOTCH = 120
GAIN_STEP = 2**0.5


class TraceArea(QWidget):
    """Every layer is drawn on each pane, and a tool gets the page of the pane under the mouse."""

    failed = Signal(object)
    """The recording could not be read."""
    first_painted = Signal()
    """A night that was just opened is on the screen."""

    def __init__(
        self, document: Document, viewports: Viewports, display: Display, tasks: Tasks
    ) -> None:
        super().__init__()
        self._document, self._viewports, self._display = document, viewports, display
        self._layers: list[tuple[int, Layer]] = []
        self._tools: list[tuple[int, Tool]] = []
        self._dragging: Tool | None = None
        self._held: TracePane | None = None
        """The pane in which a drag began keeps it."""
        self._dividing = False
        self._wheel = 0
        self.ahead = ReadAhead(self, self._place_labels)
        self._shown: object = None
        self.upper_shares: dict[Workspace, float] = {}
        """Of the height, where the person has dragged the divider."""
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        self.scroll_bar.hide()
        self._panes = [
            TracePane(self, number, viewport, document, display, tasks, self.scroll_bar.value)
            for number, viewport in enumerate((viewports.main, viewports.wide))
        ]
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(320, 160)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scroll_bar.valueChanged.connect(self.redraw)
        display.changed.connect(self._fit_rows)
        for pane in self._panes:
            pane.failed.connect(self.failed)
            pane.viewport.moved.connect(self.ahead.stop)

    def add_layer(self, depth: Depth, layer: Layer) -> None:
        self._layers = sorted([*self._layers, (depth, layer)], key=lambda pair: pair[0])

    def add_tool(self, rank: ToolRank, tool: Tool) -> None:
        self._tools = sorted([*self._tools, (rank, tool)], key=lambda pair: pair[0])

    def redraw(self) -> None:
        for pane in self._panes:
            pane.redraw()

    @property
    def panes(self) -> list[TracePane]:
        """Those on show, from the top."""
        return self._panes[: len(self._display.panes)]

    @property
    def pages(self) -> list[Page]:
        return [pane.page for pane in self.panes]

    @property
    def lead(self) -> TracePane:
        """The pane that the keys turn."""
        return next(pane for pane in self._panes if pane.viewport is self._viewports.lead)

    @property
    def page(self) -> Page:
        """That of the pane in which the mouse is held, or else of the one that the keys turn."""
        return (self._held or self.lead).page

    def pointer(
        self, at: QPointF, modifiers: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier
    ) -> Pointer:
        """A point of the area, on the page of its pane."""
        pane = self._held or self.panes[-1 if at.y() >= self.panes[-1].top else 0]
        return Pointer(pane.page, at - QPointF(0, pane.top), modifiers)

    # Geometry

    def _fit_rows(self) -> None:
        upper, lower = self._panes
        upper.indices, lower.indices = (*self._display.panes.values(), ())[:2]
        upper.height = self.height()
        if lower.indices:
            room = self.height() - _DIVIDER
            edges = upper.height - upper.body.height()
            above, below = sum(upper.weights), sum(lower.weights)
            even = (edges + (room - 2 * edges) * above / (above + below)) / room
            share = self.upper_shares.get(self._display.workspace, even)
            upper.height = round(room * max(_LEAST_SHARE, min(share, 1 - _LEAST_SHARE)))
            lower.top, lower.height = upper.height + _DIVIDER, room - upper.height
        hidden = max(pane.overflow for pane in self.panes)
        self.scroll_bar.setRange(0, hidden)
        self.scroll_bar.setPageStep(int(upper.body.height()))
        self.scroll_bar.setVisible(hidden > 0)
        self.redraw()

    def _on_divider(self, at: QPointF) -> bool:
        return len(self.panes) > 1 and -_DIVIDER - 3 <= at.y() - self.panes[1].top <= 1

    def divide(self, share: float | None) -> None:
        """None gives the rows of both panes the same height."""
        self.upper_shares.pop(self._display.workspace, None)
        if share is not None:
            self.upper_shares[self._display.workspace] = share
        self._fit_rows()

    # Painting

    @catch_paint_errors()
    def paintEvent(self, event: QPaintEvent) -> None:
        pictures = [pane.picture() for pane in self.panes]
        with QPainter(self) as painter:
            painter.setFont(small_font(self))
            for pane, picture in zip(self.panes, pictures, strict=True):
                painter.save()
                painter.translate(0, pane.top)
                painter.drawPixmap(0, 0, picture)
                self._paint_over(painter, pane.page)
                painter.restore()
        self.ahead.after(self._display.curves, self._viewports.lead.span, self.panes)
        if self._shown != (path := self._document.night.source.path):
            self._shown = path
            self.first_painted.emit()

    def _place_labels(self, page: Page) -> None:
        """The layers keep where their labels go, so painting them nowhere saves time later."""
        nowhere = QPixmap(1, 1)
        with QPainter(nowhere) as painter:
            painter.setFont(small_font(self))
            for depth, layer in self._layers:
                if depth in (Depth.EVENTS, Depth.PROPOSALS):
                    layer(painter, page)

    def _paint_over(self, painter: QPainter, page: Page) -> None:
        if page.pane:
            painter.fillRect(0, -_DIVIDER, self.width(), _DIVIDER, QColor(theme().line))
        painter.setClipRect(page.band | page.body)
        for _, layer in self._layers:
            painter.save()
            try:
                layer(painter, page)
            except Exception as error:
                report_later(error)
            painter.restore()
        if page.pane:
            frame = page.axis.box(*self._viewports.main.span, page.band | page.body, least=3)
            painter.setPen(QPen(QColor(theme().accent), 2))
            painter.drawRect(frame.adjusted(1, 1, -1, -1))

    def focusNextPrevChild(self, forward: bool) -> bool:
        """A stray Tab must not send the scoring keys into a text field."""
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_rows()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self.redraw()
        if isinstance(event, QHelpEvent):
            pointer = self.pointer(QPointF(event.pos()))
            hints = (hint for _, tool in self._tools if (hint := tool.hint(pointer)))
            QToolTip.showText(event.globalPos(), tip("\n".join(hints)), self)
            return True
        return super().event(event)

    # The mouse

    def _pointer(self, event: QMouseEvent | QWheelEvent) -> Pointer:
        return self.pointer(event.position(), event.modifiers())

    def _first(self, takes: Callable[[Tool], object]) -> Tool | None:
        return next((tool for _, tool in self._tools if takes(tool)), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._held, self._dividing = None, self._on_divider(event.position())
        if self._dividing:
            return
        pointer = self._pointer(event)
        on_page = not pointer.in_margin and pointer.position.y() < pointer.page.body.bottom()
        extends = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if pointer.page.pane and on_page and not extends:
            self._viewports.point_at(pointer.time_s)
        self._dragging = self._first(lambda tool: tool.press(pointer))
        self._held = self._panes[pointer.page.pane] if self._dragging else None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._on_divider(event.position()):
            self.divide(None)
            return
        pointer = self._pointer(event)
        left = event.button() == Qt.MouseButton.LeftButton
        if left and self._first(lambda tool: tool.double_click(pointer)) is None:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dividing:
            self.divide(event.position().y() / self.height())
            return
        pointer = self._pointer(event)
        if self._dragging is not None:
            self._dragging.drag(pointer)
            return
        if self._on_divider(event.position()):
            self.setCursor(Qt.CursorShape.SplitVCursor)
            return
        shapes = (shape for _, tool in self._tools if (shape := tool.cursor(pointer)) is not None)
        self.setCursor(next(shapes, Qt.CursorShape.ArrowCursor))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            tool, pointer = self._dragging, self._pointer(event)
            self._dragging, self._held, self._dividing = None, None, False
            if tool is not None:
                tool.release(pointer)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for _, tool in self._tools:
            tool.extend_menu(menu, self.pointer(QPointF(event.pos()), event.modifiers()))
            menu.addSeparator()
        if any(not action.isSeparator() for action in menu.actions()):
            menu.popup(event.globalPos())
        else:
            menu.deleteLater()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scroll; with Ctrl, zoom; over the names or with Shift, change the gain."""
        pointer, delta = self._pointer(event), event.angleDelta().y() or event.angleDelta().x()
        notches, viewport = delta / _WHEEL_NOTCH, self._panes[pointer.page.pane].viewport
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._wheel += delta
            if steps := int(self._wheel / _WHEEL_NOTCH):
                self._wheel -= steps * _WHEEL_NOTCH
                viewport.zoom(steps, None if pointer.in_margin else pointer.time_s)
        elif pointer.in_margin or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            if row := pointer.row:
                self._display.set_gain(row.index, row.trace.gain * GAIN_STEP**notches)
        else:
            viewport.show(viewport.start_s - notches * viewport.page_s / 10)
