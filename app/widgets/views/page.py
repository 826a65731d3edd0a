"""The geometry of a page of traces, for the layers that draw on it and the tools that edit."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu

from ...core.display.curves import Curve
from ...core.display.filters import Filter
from ...core.display.montage import Trace
from ...core.display.rows import home_of, value_at_marks
from ...core.model.arrays import Floats
from ...core.model.recording import Channel
from ...core.model.scoring import Event, EventKind
from ..common.painting import TimeAxis


@dataclass(frozen=True, eq=False)
class Row:
    index: int
    trace: Trace
    channel: Channel
    box: QRectF
    """Without the margin that holds the names."""
    curve: Curve
    top_value: float
    height_value: float
    """The value at the top of the box, and the range that it spans: negative if inverted."""
    filter: Filter
    turned: bool = False
    """It shows a PPG turned over, as it is analysed."""

    def y(self, values: Floats) -> Floats:
        share = np.clip((self.top_value - values) / self.height_value, -20, 20)
        return np.asarray(self.box.top() + share * self.box.height())

    def value(self, y: float) -> float:
        return self.top_value - (y - self.box.top()) / self.box.height() * self.height_value

    def y_at(self, times_s: Floats, *, peaks: bool = False) -> Floats:
        """Where the curve is at these times, kept inside the box."""
        y = self.y(value_at_marks(self.curve, times_s, peaks=peaks))
        y = np.where(np.isnan(y), self.box.center().y(), y)
        return np.asarray(np.clip(y, self.box.top() + 2, self.box.bottom() - 2))


@dataclass(frozen=True, eq=False)
class Page:
    axis: TimeAxis
    band: QRectF
    """The strip above the traces that shows the stages."""
    body: QRectF
    rows: tuple[Row, ...]
    pane: int = 0
    """0 for the upper or only pane, and 1 for the one under it."""
    elsewhere: tuple[tuple[Trace, Channel], ...] = ()
    """The traces that are in the other pane, or that the workspace leaves out."""
    _homes: dict[tuple[EventKind, str], tuple[Row | None, bool]] = field(default_factory=dict)

    def home(self, event: Event) -> tuple[Row | None, bool]:
        """The event's own trace or one that suits its kind, and whether that is `elsewhere`."""
        if (key := (event.kind, event.channel)) not in self._homes:
            index = home_of(event, [(row.trace, row.channel) for row in self.rows])
            away = index is None and home_of(event, self.elsewhere) is not None
            self._homes[key] = None if index is None else self.rows[index], away
        return self._homes[key]

    def row_of(self, channel: Channel | None) -> Row | None:
        index = channel.index if channel else None
        return next((row for row in self.rows if row.channel.index == index), None)

    def row_at(self, y: float) -> Row | None:
        if not self.body.top() <= y < self.body.bottom():
            return None
        return next((row for row in self.rows if row.box.top() <= y < row.box.bottom()), None)


@dataclass(frozen=True)
class Pointer:
    page: Page
    position: QPointF
    modifiers: Qt.KeyboardModifier

    @property
    def time_s(self) -> float:
        return self.page.axis.time_s(self.position.x())

    @property
    def row(self) -> Row | None:
        return self.page.row_at(self.position.y())

    @property
    def in_margin(self) -> bool:
        return self.position.x() < self.page.axis.left

    def is_on(self, channel: Channel | None) -> bool:
        return not self.in_margin and self.row is not None and self.row is self.page.row_of(channel)


Layer = Callable[[QPainter, Page], None]
"""Draws over the traces. The painter is clipped to the band and the body, and restored after."""


class Tool:
    """Reacts to the mouse. The first tool that takes a press gets its drag and its release."""

    def press(self, pointer: Pointer) -> bool:
        return False

    def drag(self, pointer: Pointer) -> None:
        """The pointer moved with the button down."""

    def release(self, pointer: Pointer) -> None:
        """The button was let go."""

    def double_click(self, pointer: Pointer) -> bool:
        return False

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return None

    def hint(self, pointer: Pointer) -> str:
        """Plain text for the tool tip."""
        return ""

    def extend_menu(self, menu: QMenu, pointer: Pointer) -> None:
        """Add to the menu of the right button."""
