"""Drawing proposals: hatched or hollow and with a question mark, where scored things are solid."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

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


def draw_proposals(proposals: OpenProposals, painter: QPainter, page: Page) -> None:
    shown = proposals.between(*page.axis.span)
    _draw_stages([p for p in shown if isinstance(p.item, StageRun)], painter, page)
    painter.setClipRect(page.body)
    events = [(p, event) for p in shown if (event := event_on(p, page))]
    if len(events) > MOST_LABELS:
        _draw_many([event for _, event in events], painter, page)
        return
    metrics = painter.fontMetrics()
    room = LabelRoom(page, metrics.ascent() + 1)
    for proposal, event in events:
        box, colour = event_box(event, page).adjusted(0, 1, 0, -1), proposal_colour(proposal)
        if proposal.item is not None:
            across = box.height() > page.body.height() - 4
            _hatch(painter, box, colour, 0.2 if across else 0.5)
        painter.setPen(hairline(colour if proposal.item else theme().warning, Qt.PenStyle.DashLine))
        painter.drawRect(box)
        left, right = max(box.left(), page.body.left()) + 1, min(box.right(), page.body.right())
        tops = room.levels(box)
        tops = tops[1:2] if proposal.scored else tops  # the scored event's label is at the top
        for text in _labels(proposal, event):
            if plate := room.take(tops, left, right, metrics.horizontalAdvance(text) + 4):
                _draw_plate(painter, plate, text, proposal)
                break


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


def _draw_stages(proposals: Sequence[Proposal], painter: QPainter, page: Page) -> None:
    """A disagreement leaves the scored stage in sight."""
    axis, band, metrics = page.axis, page.band, painter.fontMetrics()
    lower = band.adjusted(0, 0.65 * band.height(), 0, 0)
    for row, disagrees in ((band, False), (lower, True)):
        found = _spans_by_stage(p for p in proposals if p.disagrees == disagrees)
        for stage, spans in found.items():
            for start_s, end_s in _joined(spans):
                box = axis.box(start_s, end_s, row)
                painter.fillRect(box, QColor(theme().paper))
                painter.fillRect(box, tint(STAGE_COLOURS[stage], 0.25))
                _hatch(painter, box, STAGE_COLOURS[stage], 1.0)
    for p in proposals if len(proposals) <= MOST_LABELS else ():
        assert isinstance(p.item, StageRun)
        box = (axis.box(p.start_s, p.end_s, band) & band).adjusted(4, 2, -4, -2)
        texts = (f"{p.item.stage}? {confidence_text(p)}", f"{p.item.stage}?")
        for text in texts:
            width = metrics.horizontalAdvance(text) + 8
            if width * (2 if p.disagrees else 1) <= box.width():
                left = box.right() - width if p.disagrees else box.left()
                _draw_plate(painter, QRectF(left, box.top(), width, box.height()), text, p)
                break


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


def _hatch(painter: QPainter, box: QRectF, colour: str, opacity: float) -> None:
    painter.fillRect(box, QBrush(tint(colour, opacity), Qt.BrushStyle.BDiagPattern))


def _draw_plate(painter: QPainter, plate: QRectF, text: str, proposal: Proposal) -> None:
    painter.fillRect(plate, tint(theme().paper, 0.85))
    draw_text(painter, plate, text, theme().warning if proposal.doubtful else theme().text, CENTRE)
