"""Scoring epochs, flagging them, and setting lights off and on."""

from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QMenu

from ....core.model.arrays import Span
from ....core.model.clock import clock_text
from ....core.model.scoring import SCORED_STAGES, EventKind, Stage
from ....core.night.places import flagged_epochs, toggle_flags
from ....core.night.proposal_words import stage_origin
from ....core.night.scoring_edits import set_events_scored, set_lights, set_stage
from ....core.sleep.period import dark_spans
from ...common.controls import label
from ...common.key_repeat import KeyRepeatLimiter
from ...common.painting import CENTRE, TimeAxis, draw_text, hairline
from ...common.theme import theme, tint
from ...shell.window import Window
from ...state.document import Document
from ...state.workspaces import STAGING
from ...views.overview import Lane
from ...views.page import Page, Pointer, Tool
from ...views.stacking import Depth, LaneOrder, ToolRank

_KEYS = {
    Stage.W: ("W", "0"),
    Stage.N1: ("1",),
    Stage.N2: ("2",),
    Stage.N3: ("3",),
    Stage.R: ("R", "4", "5"),
    Stage.UNSCORED: ("U",),
}


def epochs_text(epochs: range) -> str:
    return f"epoch {epochs.stop}" if len(epochs) == 1 else f"epochs {epochs[0] + 1}–{epochs.stop}"


def _score(window: Window, stage: Stage) -> None:
    document, viewport = window.document, window.viewport
    epochs, span = viewport.epochs, viewport.epochs_span
    text = f"Score {epochs_text(epochs)} as {stage}"
    if len(epochs) == 1 and (was := document.night.timeline.stage_at(sum(span) / 2)) is not stage:
        text += f" (was {was})"
    at_s = max(0.0, span[0] + document.night.scoring.epoch_s / 2)
    document.edit(text, set_stage(document.review, span, stage), at_s=at_s)
    viewport.go_to_epoch(epochs.stop)
    last = epochs.stop == document.night.timeline.epochs
    window.show_status(
        f"{epochs_text(epochs).capitalize()}: {stage}."
        + (" That is the last epoch." if last else "")
    )


def _flag(window: Window) -> None:
    document, epochs = window.document, window.viewport.epochs
    review = toggle_flags(document.review, document.night.timeline, epochs)
    verb = "Unflag" if len(review.flags_s) < len(document.review.flags_s) else "Flag"
    document.edit(f"{verb} {epochs_text(epochs)}", review, at_s=_shown_span(window)[0])


def _shown_span(window: Window) -> Span:
    """The current epochs, as far as the recording reaches."""
    start_s, end_s = window.viewport.epochs_span
    return max(start_s, 0.0), min(end_s, window.document.night.source.duration_s)


def _lights(window: Window, kind: EventKind, time_s: float | None = None) -> None:
    document, night = window.document, window.document.night
    at_s = _shown_span(window)[kind is EventKind.LIGHTS_ON] if time_s is None else time_s
    text = f"Set {kind.words} at {clock_text(at_s, night.start)}"

    def edit() -> None:
        document.edit(text, set_lights(night.review, night.scoring, kind, at_s), at_s=at_s)
        window.show_status(f"{text}.")

    window.try_run(edit, "Lights")


def _toggle_breathing(document: Document) -> None:
    scored = not document.night.scoring.events_scored
    review = set_events_scored(document.review, document.night.imported, scored)
    document.edit(f"Mark breathing as {'scored' if scored else 'not scored'}", review)


class _Band(Tool):
    """The stage band chooses the current epochs."""

    def __init__(self, window: Window) -> None:
        self._window = window

    def press(self, pointer: Pointer) -> bool:
        if inside := pointer.page.band.contains(pointer.position):
            self._mark(pointer, bool(pointer.modifiers & Qt.KeyboardModifier.ShiftModifier))
        return inside

    def drag(self, pointer: Pointer) -> None:
        self._mark(pointer, True)

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        inside = pointer.page.band.contains(pointer.position)
        return Qt.CursorShape.PointingHandCursor if inside else None

    def hint(self, pointer: Pointer) -> str:
        text = "Click an epoch, or drag over several. Then press W, 1, 2, 3 or R."
        text = f"{stage_origin(self._window.document.night, pointer.time_s)}\n{text}".strip()
        return text if pointer.page.band.contains(pointer.position) else ""

    def extend_menu(self, menu: QMenu, pointer: Pointer) -> None:
        if not pointer.page.band.contains(pointer.position):
            return
        window, time_s = self._window, self._time_s(pointer)
        if window.document.night.timeline.epoch_at(time_s) not in window.viewport.epochs:
            self._mark(pointer, False)
        menu.addActions([window.commands[f"stage_{stage}"] for stage in _KEYS])
        menu.addSeparator()
        names = ("flag", "restore_epochs", "split_night")  # the last two are other features'
        menu.addActions([window.commands[name] for name in names if name in window.commands.table])
        for kind in (EventKind.LIGHTS_OFF, EventKind.LIGHTS_ON):
            text = f"{kind.words.capitalize()} at {clock_text(time_s, window.document.night.start)}"
            menu.addAction(text).triggered.connect(
                lambda _=False, kind=kind: _lights(window, kind, round(time_s, 3))
            )

    def _time_s(self, pointer: Pointer) -> float:
        start_s, end_s = pointer.page.axis.span
        end_s = min(end_s, self._window.document.night.source.duration_s)
        return max(start_s, 0.0, min(pointer.time_s, end_s - 1e-3))

    def _mark(self, pointer: Pointer, extend: bool) -> None:
        epoch = self._window.document.night.timeline.epoch_at(self._time_s(pointer))
        self._window.viewport.mark(epoch, extend=extend)


def _draw_flag(painter: QPainter, x: float, row: QRectF) -> None:
    top, height = row.top() + 1, row.height() - 2
    painter.setPen(hairline(theme().text))
    painter.setBrush(QColor(theme().warning))
    cloth = [(x, top), (x + 0.7 * height, top + 0.32 * height), (x, top + 0.64 * height)]
    painter.drawPolygon([QPointF(*corner) for corner in cloth])
    painter.drawLine(QLineF(x, top, x, top + height))


def _draw_marks(window: Window, painter: QPainter, page: Page) -> None:
    night, axis, band = window.document.night, page.axis, page.band
    for epoch in flagged_epochs(night.review, night.timeline):
        box = axis.box(*night.timeline.epoch_span(epoch), band) & band
        if box.width():
            x = box.center().x() if box.width() < 200 else box.left() + 150
            _draw_flag(painter, max(box.left(), x), band.adjusted(0, 2, 0, -2))
    box = axis.box(*window.viewport.epochs_span, band, least=3) & band
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(QColor(theme().text), 2))
    painter.drawRect(box.adjusted(1, 1, -1, -1))
    epochs = window.viewport.epochs
    aside = page.pane or not window.workspaces.shows((STAGING,))
    if (aside or box.width() > band.width() - 2) and len(epochs) == 1:
        return
    column = QRectF(box.left(), page.body.top(), box.width(), page.body.height())
    painter.fillRect(column, tint(theme().accent, 0.07))
    painter.setPen(hairline(theme().accent))
    for x in (column.left(), column.right()):
        painter.drawLine(QLineF(x, column.top(), x, column.bottom()))
    text, metrics = f"Keys score {epochs_text(epochs)}", painter.fontMetrics()
    width, height = metrics.horizontalAdvance(text) + 12, metrics.height() + 2
    left = max(band.left(), min(box.center().x() - width / 2, band.right() - width))
    plate = QRectF(left, column.bottom() - height, width, height)
    painter.fillRect(plate, QColor(theme().accent))
    draw_text(painter, plate, text, theme().on_accent, CENTRE)


class _MarksLane(Lane):
    """Shaded while the lights are off."""

    blind_safe = True
    title = "Lights, flags"

    def __init__(self, document: Document) -> None:
        self._document = document
        self._dark: list[Span] = []
        document.scoring_changed.connect(document.once_settled(self._read))

    def inputs(self) -> object:
        flags = self._document.review.flags_s
        return (self._dark, flags) if self._dark or flags else None

    def paint(self, painter: QPainter, axis: TimeAxis, box: QRectF) -> None:
        for span in self._dark:
            painter.fillRect(axis.box(*span, box), tint(theme().faint, 0.35))
        for time_s in self._document.review.flags_s:
            _draw_flag(painter, axis.x(time_s), box)

    def hint(self, time_s: float) -> str:
        start = self._document.night.start
        return "\n".join(
            f"Lights are off from {clock_text(off_s, start)} to {clock_text(on_s, start)}"
            for off_s, on_s in self._dark
        )

    def _read(self) -> None:
        self._dark = dark_spans(self._document.night.timeline)


def install(window: Window) -> None:
    document = window.document
    add = partial(window.commands.add, enabled=window.is_open)
    KeyRepeatLimiter(window)
    for stage, keys in _KEYS.items():
        text = "Unscore the epoch" if stage is Stage.UNSCORED else f"Stage {stage}"
        score = partial(_score, window, stage)
        add(f"stage_{stage}", ("Score", 1), text, score, keys, short=stage)
    window.add_to_toolbar(
        label("Score "),
        *(window.commands[f"stage_{s}"] for s in SCORED_STAGES),
        workspaces=(STAGING,),
    )
    marks = ("Score", 2)
    add("flag", marks, "Flag the epoch, or unflag it", partial(_flag, window), "F")
    off, on = (
        partial(_lights, window, kind) for kind in (EventKind.LIGHTS_OFF, EventKind.LIGHTS_ON)
    )
    add("lights_off", marks, "Lights off at the start of the epoch", off, "L")
    add("lights_on", marks, "Lights on at the end of the epoch", on, "Shift+L")
    for name in ("flag", "lights_off", "lights_on"):
        window.commands[name].setAutoRepeat(False)
    add(
        "breathing_scored",
        ("Score", 80),
        "Breathing is scored",
        partial(_toggle_breathing, document),
        checked=lambda: document.night.scoring.events_scored,
    )
    window.traces.add_tool(ToolRank.STAGE_BAND, _Band(window))
    window.traces.add_layer(Depth.EPOCH_MARKS, partial(_draw_marks, window))
    window.overview.add_lane(LaneOrder.EPOCH_MARKS, _MarksLane(document))
