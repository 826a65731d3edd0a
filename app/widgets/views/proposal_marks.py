"""Drawing proposals: hatched or hollow and with a question mark, where scored things are solid."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen

from ...core.display.event_labels import short_name
from ...core.model.arrays import Span
from ...core.model.palette import STAGE_COLOURS, kind_colour
from ...core.model.scoring import (
    HYPNOGRAM_LEVELS,
    RESPIRATORY,
    Event,
    EventKind,
    Stage,
    StageRun,
)
from ...core.night.proposal_words import confidence_text, event_of
from ...core.night.proposals import OpenProposals, Proposal
from ..common.painting import CENTRE, TimeAxis, draw_text, hairline
from ..common.theme import theme, tint
from .event_marks import MOST_LABELS, draw_frame, event_box
from .label_room import LabelRoom
from .page import Page
from .scoring_marks import fill_times


def proposal_colour(proposal: Proposal) -> str:
    if isinstance(proposal.item, StageRun):
        return STAGE_COLOURS[proposal.item.stage]
    event = event_of(proposal)
    assert event is not None
    return kind_colour(event.kind)


def event_on(proposal: Proposal, page: Page) -> Event | None:
    """The proposal's event, unless its trace is in the other pane."""
    event = event_of(proposal)
    return None if event is None or page.home(event)[1] else event


def draw_proposals(
    proposals: OpenProposals, painter: QPainter, page: Page, taken: Sequence[QRectF] = ()
) -> None:
    """Their labels keep clear of the places that are `taken`."""
    shown, marks = proposals.between(*page.axis.span), _known.get(page)
    if marks is None or marks.shown != shown or marks.covers(taken):
        marks = _known[page] = _Marks(shown, page, painter.fontMetrics(), taken)
    for box, colour in marks.bands:
        painter.fillRect(box, QColor(theme().paper))
        painter.fillRect(box, tint(colour, 0.25))
        painter.fillRect(box, _hatching(colour, 1.0))
    for box, pen, brush in marks.boxes:
        if brush:
            painter.fillRect(box, brush)
        painter.setPen(pen)
        painter.drawRect(box)
    ground = tint(theme().paper, 0.85)
    for plate, text, colour in marks.plates:
        painter.fillRect(plate, ground)
        draw_text(painter, plate, text, colour, CENTRE)
    _draw_many(marks.many, painter, page)


class _Marks:
    """Where the proposals of a page go. That takes longer to work out than to draw."""

    def __init__(
        self, shown: list[Proposal], page: Page, metrics: QFontMetrics, taken: Sequence[QRectF]
    ) -> None:
        self.shown = shown
        self.bands: list[tuple[QRectF, str]] = []
        self.boxes: list[tuple[QRectF, QPen, QBrush | None]] = []
        self.plates: list[tuple[QRectF, str, str]] = []
        self._add_stages([p for p in shown if isinstance(p.item, StageRun)], page, metrics)
        self._in_band = len(self.plates)
        events = [(p, event) for p in shown if (event := event_on(p, page))]
        self.many = [event for _, event in events] if len(events) > MOST_LABELS else []
        room = LabelRoom(page, metrics.ascent() + 1, taken)
        for proposal, event in () if self.many else events:
            self._add_event(proposal, event, page, metrics, room)

    def covers(self, places: Sequence[QRectF]) -> bool:
        plates = self.plates[self._in_band :]
        return any(any(map(plate.intersects, places)) for plate, _, _ in plates)

    def _add_stages(self, proposals: Sequence[Proposal], page: Page, metrics: QFontMetrics) -> None:
        """A disagreement leaves the scored stage in sight."""
        axis, band = page.axis, page.band
        lower = band.adjusted(0, 0.65 * band.height(), 0, 0)
        for row, disagrees in ((band, False), (lower, True)):
            found = _spans_by_stage(p for p in proposals if p.disagrees == disagrees)
            for stage, spans in found.items():
                self.bands += [(axis.box(*s, row), STAGE_COLOURS[stage]) for s in _joined(spans)]
        for p in proposals if len(proposals) <= MOST_LABELS else ():
            assert isinstance(p.item, StageRun)
            box = (axis.box(p.start_s, p.end_s, band) & band).adjusted(4, 2, -4, -2)
            for text in (f"{p.item.stage}? {confidence_text(p)}", f"{p.item.stage}?"):
                width = metrics.horizontalAdvance(text) + 8
                if width * (2 if p.disagrees else 1) <= box.width():
                    left = box.right() - width if p.disagrees else box.left()
                    self._add_plate(QRectF(left, box.top(), width, box.height()), text, p)
                    break

    def _add_event(
        self, proposal: Proposal, event: Event, page: Page, metrics: QFontMetrics, room: LabelRoom
    ) -> None:
        box, colour = event_box(event, page).adjusted(0, 1, 0, -1), proposal_colour(proposal)
        across = box.height() > page.body.height() - 4
        pen = hairline(colour if proposal.item else theme().warning, Qt.PenStyle.DashLine)
        brush = _hatching(colour, 0.2 if across else 0.5) if proposal.item else None
        self.boxes.append((box, pen, brush))
        left, right = max(box.left(), page.body.left()) + 1, min(box.right(), page.body.right())
        tops = room.levels(box)
        for text in _labels(proposal, event):
            if plate := room.take(tops, left, right, metrics.horizontalAdvance(text) + 4):
                self._add_plate(plate, text, proposal)
                break

    def _add_plate(self, plate: QRectF, text: str, proposal: Proposal) -> None:
        self.plates.append((plate, text, theme().warning if proposal.doubtful else theme().text))


_known: WeakKeyDictionary[Page, _Marks] = WeakKeyDictionary()


def draw_current(proposal: Proposal, painter: QPainter, page: Page) -> None:
    """The event that Enter accepts. A stage has the frame of the current epoch."""
    if (event := event_of(proposal)) and page.axis.shows(event.start_s, event.end_s + 1e-3):
        box = event_box(event, page)
        painter.setPen(hairline(tint(theme().text, 0.6), Qt.PenStyle.DotLine))
        for x in (box.left(), box.right()):
            painter.drawLine(QLineF(x, page.body.top(), x, page.body.bottom()))
        if event_on(proposal, page):
            draw_frame(event, painter, page, handles=proposal.item is not None)


def paint_proposed_stages(
    painter: QPainter, axis: TimeAxis, box: QRectF, proposals: Sequence[Proposal]
) -> bool:
    """Hollow bars in a hypnogram. False if no stage is proposed."""
    height = box.height() / len(HYPNOGRAM_LEVELS)
    found = _spans_by_stage(p for p in proposals if not p.disagrees)
    for stage, spans in found.items():
        if stage in HYPNOGRAM_LEVELS:
            top = round(box.top() + (HYPNOGRAM_LEVELS.index(stage) + 0.2) * height)
            level = QRectF(0, top, 0, round(0.6 * height) - 1)
            painter.setPen(hairline(tint(STAGE_COLOURS[stage], 0.8)))
            for start_s, end_s in _joined(spans):
                painter.drawRect(axis.box(start_s, end_s, level))
    return bool(found)


def paint_proposal_ticks(
    painter: QPainter, axis: TimeAxis, box: QRectF, proposals: Sequence[Proposal]
) -> None:
    """From the top: what is doubtful or disagrees, breathing events, and other events."""
    third = box.height() / 3
    groups: dict[EventKind | None, list[tuple[float, float]]] = defaultdict(list)
    for p in proposals:
        if p.doubtful or p.disagrees:
            groups[None].append(p[:2])
        if isinstance(p.item, Event):
            groups[p.item.kind].append(p[:2])
    for kind, spans in groups.items():
        place = 0 if kind is None else 1 if kind in RESPIRATORY else 2
        colour = kind_colour(kind) if kind else theme().warning
        row = QRectF(0, box.top() + place * third, 0, third - 1)
        fill_times(painter, axis, row, np.array(spans), tint(colour, 0.55 if place else 1.0))


def _spans_by_stage(proposals: Iterable[Proposal]) -> dict[Stage, list[tuple[float, float]]]:
    spans = defaultdict(list)
    for p in proposals:
        if isinstance(p.item, StageRun):
            spans[p.item.stage].append(p[:2])
    return spans


def _joined(spans: list[Span]) -> list[Span]:
    """They come in order of time."""
    joined = spans[:1]
    for start_s, end_s in spans[1:]:
        if start_s <= joined[-1][1] + 1e-6:
            joined[-1] = joined[-1][0], max(end_s, joined[-1][1])
        else:
            joined.append((start_s, end_s))
    return joined


def _draw_many(events: Sequence[Event], painter: QPainter, page: Page) -> None:
    groups = defaultdict(list)
    for event in events:
        groups[event.kind, event.channel].append(event)
    for (kind, _), group in groups.items():
        strip = event_box(group[0], page)
        strip.setTop(strip.bottom() - 6)
        times = np.array([(event.start_s, event.end_s) for event in group])
        fill_times(painter, page.axis, strip, times, tint(kind_colour(kind), 0.6))


def _labels(proposal: Proposal, event: Event) -> list[str]:
    """From the fullest to the shortest."""
    name = short_name(event.kind)
    if proposal.item is None:
        return [f"no {name}?", "no?"]
    # Beside SpO2, a bare percentage would be read as a saturation.
    sure = " sure" if event.kind is EventKind.DESATURATION else ""
    return [f"{name}? {confidence_text(proposal)}{sure}", f"{name}?", "?"]


@lru_cache(maxsize=64)
def _hatching(colour: str, opacity: float) -> QBrush:
    return QBrush(tint(colour, opacity), Qt.BrushStyle.BDiagPattern)
