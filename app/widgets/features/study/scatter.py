"""Every segment as a point, which leads back to its recording."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QComboBox, QWidget

from ....core.model.palette import GREY, STAGE_COLOURS, group_colour
from ....core.model.scoring import Stage
from ....core.study.cohort.subject import SegmentStatus
from ....core.study.cohort.view import CohortView, Point
from ...common.chart import Chart
from ...common.controls import fill_combo, label
from ...common.layouts import hbox, vbox
from ...common.note import Note
from ...common.theme import theme, tint
from .window import StudyWindow

_SYMBOLS = (("o", "●"), ("t1", "▲"), ("s", "■"), ("d", "◆"), ("t", "▼"), ("star", "★"))
_REACH = 10
"""How many pixels from a point the pointer may be."""
_ASIDE = "left out, or not the baseline"
_HINT = "Click a point to open its segment. Flagged segments are hollow."

Look = tuple[str, int]
"""A colour, and a place in `_SYMBOLS`."""


class _Scatter(Chart):
    pointed = Signal(object)
    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__("y", "x")
        self.points: list[Point] = []
        self.looks: list[Look] = []
        self.titles = ("", "")
        self.visited: tuple[str, Stage] | None = None

    def has_data(self) -> bool:
        return bool(self.points)

    def build(self, pg: Any) -> None:
        self._pg, self._marks = pg, pg.ScatterPlotItem(size=10, antialias=True)
        self._ring = pg.ScatterPlotItem(size=20, brush=None, pen=theme().text, antialias=True)
        self.plot.addItem(self._marks)
        self.plot.addItem(self._ring)
        self.plot.getPlotItem().layout.setContentsMargins(8, 10, 16, 6)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=1)
        self.plot.viewport().installEventFilter(self)

    def fill(self) -> None:
        x, y = np.array([(point.x, point.y) for point in self.points]).T
        hollow = [point.status is SegmentStatus.FLAGGED for point in self.points]
        colours = [colour for colour, _ in self.looks]
        self._marks.setData(
            x,
            y,
            symbol=[_SYMBOLS[place][0] for _, place in self.looks],
            pen=[self._pg.mkPen(colour, width=1.3) for colour in colours],
            brush=[tint(c, 0.0 if h else 0.8) for c, h in zip(colours, hollow, strict=True)],
        )
        seen = [(p.x, p.y) for p in self.points if (p.subject, p.stage) == self.visited]
        self._ring.setData(pos=seen)
        for side, title in zip(("bottom", "left"), self.titles, strict=True):
            self.plot.getAxis(side).setLabel(title, color=theme().text)
        ranges = [(v.min(), v.max()) if np.ptp(v) else (v[0] - 1, v[0] + 1) for v in (x, y)]
        self.plot.setRange(xRange=ranges[0], yRange=ranges[1], padding=0.05)

    def place_of(self, point: Point) -> QPoint:
        """In the plot's viewport."""
        in_scene = self.plot.getViewBox().mapViewToScene(QPointF(point.x, point.y))
        place: QPoint = self.plot.mapFromScene(in_scene)
        return place

    def _nearest(self, place: QPoint) -> Point | None:
        box = self.plot.getViewBox()
        at, (wide, high) = box.mapSceneToView(self.plot.mapToScene(place)), box.viewPixelSize()
        x, y = np.array([(point.x, point.y) for point in self.points]).T
        pixels = np.hypot((x - at.x()) / wide, (y - at.y()) / high)
        return self.points[int(pixels.argmin())] if pixels.min() <= _REACH else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.pointed.emit(None)
        elif isinstance(event, QMouseEvent) and self.points:
            point, shapes = self._nearest(event.position().toPoint()), Qt.CursorShape
            self.plot.viewport().setCursor(
                shapes.PointingHandCursor if point else shapes.ArrowCursor
            )
            self.pointed.emit(point)
            released = event.type() == QEvent.Type.MouseButtonRelease
            if point and released and event.button() == Qt.MouseButton.LeftButton:
                self.clicked.emit(point)
        return False


class ScatterPage(QWidget):
    def __init__(self, window: StudyWindow) -> None:
        super().__init__()
        self._window = window
        self.setObjectName("paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.y_box, self.x_box, self.stage_box, self.colour_box = (QComboBox() for _ in range(4))
        self.chart, self.readout = _Scatter(), Note()
        self.readout.setFont(self.font())
        self.readout.setFixedHeight(self.fontMetrics().height() + 4)
        self.legend, top = hbox(spacing=4), hbox()
        boxes = {"Plot": self.y_box, "against": self.x_box, "in": self.stage_box}
        for title, box in (boxes | {"marked by": self.colour_box}).items():
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setMaxVisibleItems(30)
            box.setAccessibleName(title)
            box.activated.connect(self._show)
            top.addWidget(label(title))
            top.addWidget(box)
        top.addStretch()
        vbox(top, self.legend, (self.chart, 1), self.readout, on=self)
        self.chart.pointed.connect(self._describe)
        self.chart.clicked.connect(self._open)
        window.study.changed.connect(self._show)
        window.study.blinded.connect(self._forget_visit)

    def _show(self) -> None:
        cohort_view, chart = self._window.study.cohort_view, self.chart
        chart.points, chart.looks = [], []
        looks: dict[str, Look] = {}
        if cohort_view is not None:
            self._offer(cohort_view)
            x, y = self.x_box.currentData(), self.y_box.currentData()
            stage = self.stage_box.currentData()
            chart.points = cohort_view.points(x, y, Stage(stage) if stage else None)
            chart.titles = (cohort_view.axes[x], cohort_view.axes[y])
            looks, key = self._looks(cohort_view)
            chart.looks = [looks[key(point)] for point in chart.points]
            keys = list(map(key, chart.points))
            looks = {f"{k} ({keys.count(k)})": look for k, look in looks.items() if k in keys}
        self._show_legend(looks)
        self._describe(None)
        chart.refresh()

    def _offer(self, cohort_view: CohortView) -> None:
        stages = {"": "all stages"} | {
            str(stage): str(stage) for stage in cohort_view.cohort.stages
        }
        marks = {
            name: name for name in (["group"] if not cohort_view.blind_key else []) + ["stage"]
        }
        x, y = cohort_view.axes if cohort_view.blind_key else ("W1", "W3")
        fill_combo(self.x_box, cohort_view.axes, x)
        fill_combo(self.y_box, cohort_view.axes, y)
        fill_combo(self.stage_box, stages, "")
        if self.colour_box.count() != len(marks):
            self.colour_box.clear()
        fill_combo(self.colour_box, marks, next(iter(marks)))

    def _looks(self, cohort_view: CohortView) -> tuple[dict[str, Look], Callable[[Point], str]]:
        if self.colour_box.currentData() == "stage":
            by_stage = {
                str(s): (STAGE_COLOURS[s], at) for at, s in enumerate(cohort_view.cohort.stages)
            }
            return by_stage, lambda point: str(point.stage)
        groups = cohort_view.ordered_groups(self._window.study.choices.reference)
        looks = {name: (group_colour(at), at % len(_SYMBOLS)) for at, name in enumerate(groups)}
        looks |= {"no group": (GREY, 5), _ASIDE: (GREY, 4)}
        return looks, lambda p: (p.group if p.counts else _ASIDE) if p.group else "no group"

    def _show_legend(self, looks: dict[str, Look]) -> None:
        while (item := self.legend.takeAt(0)) is not None:
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for text, (colour, place) in looks.items():
            sign, entry = label(_SYMBOLS[place][1]), label(text)
            sign.setStyleSheet(f"color: {colour}")
            entry.setContentsMargins(0, 0, 14, 0)
            entry.setMinimumWidth(1)
            self.legend.addWidget(sign)
            self.legend.addWidget(entry)
        self.legend.addStretch()

    def _describe(self, point: Point | None) -> None:
        cohort_view = self._window.study.cohort_view
        if point is None or cohort_view is None:
            self.readout.set_text(
                _HINT if self.chart.points else "No segment has both values.", "faint"
            )
            return
        cell, (x, y) = cohort_view.cell(point.subject, point.stage), self.chart.titles
        status = f"{point.status}: {cell.reason}" if cell and cell.reason else point.status
        parts = [cohort_view.labels[point.subject], point.group, point.stage, f"{y} {point.y:.4g}"]
        parts += [f"{x} {point.x:.4g}", status, cohort_view.remark(point.subject)]
        self.readout.set_text(" · ".join(filter(None, parts)))

    def _forget_visit(self) -> None:
        self.chart.visited = None
        self.chart.refresh()

    def _open(self, point: Point) -> None:
        self.chart.visited = (point.subject, point.stage)
        self.chart.refresh()
        self._window.show_subject(point.subject, point.stage)
