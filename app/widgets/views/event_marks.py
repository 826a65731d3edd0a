"""Where events lie on a page, and drawing them there."""

from collections import defaultdict
from collections.abc import Iterator
from weakref import WeakKeyDictionary

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from ...core.display.event_labels import short_labels
from ...core.display.event_links import NO_LINKS, NightLinks
from ...core.display.rows import STATES, events_between
from ...core.display.summaries import Oxygen
from ...core.model.clock import clock_text
from ...core.model.palette import kind_colour
from ...core.model.scoring import RESPIRATORY, Event, EventKind
from ...core.model.timeline import Timeline
from ...core.night.event_checks import event_warnings
from ...core.night.event_list import length_text
from ...core.night.night import Night
from ...core.night.proposal_words import origin_words
from ..common.painting import CENTRE, RIGHT, draw_text, hairline
from ..common.theme import text_on, theme, tint
from .label_room import LabelRoom
from .page import Page, Row
from .scoring_marks import fill_times

LANES = {
    EventKind.AROUSAL: "Arousals",
    EventKind.OBSTRUCTIVE_APNEA: "Breathing",
    EventKind.DESATURATION: "Desaturations",
    EventKind.SNORE: "Snores",
    EventKind.LIMB_MOVEMENT: "Limbs",
    EventKind.ARTEFACT: "Artefacts",
    EventKind.OTHER: "Other",
}
"""They stand in for the traces on a page that has none."""

MOST_LABELS = 60
_ELSEWHERE = 5
"""Pixels: the height of the bar that stands for an event whose trace is not in this pane."""

_Label = tuple[int, QRectF, str]
_placed: WeakKeyDictionary[Page, tuple[object, list[_Label]]] = WeakKeyDictionary()
"""The mouse asks for a page's labels at every move."""


def row_for(event: Event, page: Page) -> Row | None:
    """The event's own trace, or else one that suits its kind."""
    return page.home(event)[0]


def lane_box(kind: EventKind, page: Page) -> QRectF:
    lane = EventKind.OBSTRUCTIVE_APNEA if kind in RESPIRATORY else kind
    place = list(LANES).index(lane if lane in LANES else EventKind.OTHER)
    body, height = page.body, page.body.height() / len(LANES)
    return QRectF(body.left(), body.top() + place * height, body.width(), height)


def _strip(event: Event, page: Page) -> QRectF:
    if not page.rows:
        return lane_box(event.kind, page)
    row, away = page.home(event)
    if away:
        return QRectF(page.body.left(), page.body.top(), page.body.width(), _ELSEWHERE)
    return row.box if row else page.body


def event_box(event: Event, page: Page) -> QRectF:
    """On its trace; across all traces if it has none."""
    end_s = event.start_s if event.kind in STATES else event.end_s
    return page.axis.box(event.start_s, end_s, _strip(event, page))


def label_boxes(
    timeline: Timeline, page: Page, metrics: QFontMetrics, oxygen: Oxygen | None = None
) -> list[_Label]:
    """The labels of a page: each event's index, the label's place and its text.

    A label lies within its event's time, where no curve passes. Failing that, it goes in the band
    of the stages or is left out.
    """
    inputs = timeline, oxygen, metrics.height()
    if page not in _placed or _placed[page][0] != inputs:
        _placed[page] = inputs, list(_place_labels(timeline, page, metrics, oxygen))
    return _placed[page][1]


def _place_labels(
    timeline: Timeline, page: Page, metrics: QFontMetrics, oxygen: Oxygen | None
) -> Iterator[_Label]:
    shown, body = events_between(timeline, *page.axis.span), page.body
    room = LabelRoom(page, metrics.ascent() + 1)
    for index in shown if len(shown) <= MOST_LABELS else ():
        event = timeline.scoring.events[index]
        box, texts = event_box(event, page), short_labels(event, oxygen)
        if box.height() <= 0:
            continue
        widths = [min(metrics.horizontalAdvance(t) + 6, int(body.width() / 2)) for t in texts]
        left, right = max(box.left(), body.left()) + 1, min(box.right(), body.right())
        worded = not event.duration_s or event.kind in (*STATES, EventKind.NOTE)
        if worded:  # its words are all that tells what it is
            left = min(left, body.right() - widths[0] - 1)
            right = min(max(right, left + 2 * widths[0]), body.right())
        strips = [row.box for row in page.rows] if box.height() == body.height() else [box]
        tops = [top for strip in strips[:4] for top in room.levels(strip)]
        tries = [(tops, left, text, width) for text, width in zip(texts, widths, strict=True)]
        if worded or page.axis.pixels_per_s * timeline.scoring.epoch_s > body.width() / 3:
            epoch_x = page.axis.x(timeline.epoch_span(timeline.epoch_at(event.start_s))[0])
            free = max(epoch_x, body.left()) + metrics.horizontalAdvance("unscored   epoch 1000")
            band = [page.band.center().y() - metrics.ascent() / 2]
            tries += [(band, max(left, free), text, width) for _, _, text, width in tries]
            tries += [(band, left, texts[0], widths[0])] if worded else []
        for levels, first, text, width in tries:
            if place := room.take(levels, first, right, width):
                yield index, place, text
                break


def describe(event: Event, night: Night, links: NightLinks = NO_LINKS) -> str:
    """For a tool tip."""
    timeline = night.timeline
    length = f", {length_text(event.duration_s)}" if event.duration_s else ""
    lines = [
        f"{event.kind.words[0].upper()}{event.kind.words[1:]}{length}",
        f"{clock_text(event.start_s, night.start, decimals=1)}, "
        f"epoch {timeline.epoch_at(event.start_s) + 1}, stage {timeline.stage_at(event.start_s)}",
        *links.lines(event, night.review.hypopneas),
        *(f"Warning: {warning}" for warning in event_warnings(event, night, event)),
        *([f"Channel: {event.channel}"] if event.channel else []),
    ]
    if event.label:
        lines.append(f"{'Text' if event.kind is EventKind.NOTE else 'Label'}: {event.label}")
    if event.origin:
        lines.append(origin_words(event.origin))
    elif any(added is event for added in night.review.edits.added_events):
        place = (event.start_s, event.duration_s)
        was = [e for e in night.review.edits.removed_events if (e.start_s, e.duration_s) == place]
        lines.append(
            f"Imported as: {was[0].label or was[0].kind.words}"
            if was
            else "Made or changed in this review"
        )
    else:
        lines.append("Imported")
    return "\n".join(lines)


def draw_events(
    timeline: Timeline, painter: QPainter, page: Page, oxygen: Oxygen | None = None
) -> None:
    if not page.rows:
        _draw_lanes(painter, page)
    painter.setClipRect(page.body)
    shown = events_between(timeline, *page.axis.span)
    if len(shown) > MOST_LABELS:
        draw_many(timeline, shown, painter, page)
        return
    for index in shown:
        event = timeline.scoring.events[index]
        box, colour = event_box(event, page), kind_colour(event.kind)
        across = box.height() == page.body.height() and box.width() > 2
        painter.fillRect(box, tint(colour, 0.13 if across else 0.24 if box.width() > 2 else 0.6))
        painter.fillRect(QRectF(box.left(), box.top(), box.width(), 2), QColor(colour))
    painter.setClipRect(page.band | page.body)
    for index, place, text in label_boxes(timeline, page, painter.fontMetrics(), oxygen):
        colour = kind_colour(timeline.scoring.events[index].kind)
        painter.fillRect(place, QColor(colour))
        draw_text(painter, place, text, text_on(colour), CENTRE)


def draw_many(
    timeline: Timeline, indices: list[int], painter: QPainter, page: Page, *, chosen: bool = False
) -> None:
    """Without labels, and in a time that the page's width bounds. `chosen` ones are underlined."""
    events = timeline.scoring.events
    groups: dict[tuple[EventKind, str], list[int]] = defaultdict(list)
    for index in indices:
        groups[events[index].kind, events[index].channel].append(index)
    for (kind, _), group in groups.items():
        strip, times = QRectF(_strip(events[group[0]], page)), timeline.event_times[group]
        if strip == page.body and kind is not EventKind.ARTEFACT and not chosen:
            strip.setHeight(6)  # across all traces, so many would tint the whole page
        colour = tint(kind_colour(kind), 0.18 if strip == page.body else 0.4)
        if chosen:
            strip.setTop(strip.bottom() - 4)
            colour = QColor(theme().text)
        fill_times(painter, page.axis, strip, times[:, [0, 0]] if kind in STATES else times, colour)


def draw_frame(event: Event, painter: QPainter, page: Page, *, handles: bool) -> None:
    box = event_box(event, page).adjusted(0, 1, 0, -1)
    painter.setPen(QPen(QColor(theme().text), 2))
    painter.drawRect(box)
    if handles and box.width() > 8:
        painter.setPen(hairline(theme().text))
        painter.setBrush(QColor(theme().paper))
        half = min(7.0, box.height() / 3)
        for x in (box.left(), box.right()):
            painter.drawRect(QRectF(x - 3, box.center().y() - half, 6, 2 * half))


def draw_draft(
    event: Event,
    night: Night,
    painter: QPainter,
    page: Page,
    old: Event | None = None,
    ask: str = "",
) -> None:
    """An event in the midst of a drag, with guides across all traces and its measures."""
    box, body = event_box(event, page), page.body
    painter.fillRect(box, tint(kind_colour(event.kind), 0.35))
    painter.setPen(hairline(tint(theme().text, 0.45)))
    for x in (box.left(), box.right()):
        painter.drawLine(QLineF(x, body.top(), x, body.bottom()))
    draw_frame(event, painter, page, handles=False)
    text = f"{event.kind.words}, {clock_text(event.start_s, night.start, decimals=1)}"
    if event.duration_s and event.kind not in STATES:
        text += f", {length_text(event.duration_s)}"
    warnings = event_warnings(event, night, old)
    text += f" ({'; '.join(warnings)})" * bool(warnings)
    draw_tag(box, text + ask, theme().warning if warnings else theme().text, painter, page)


def draw_tag(box: QRectF, text: str, colour: str, painter: QPainter, page: Page) -> None:
    """A line of text over an event's box or, where there is no room, under it."""
    metrics, body = painter.fontMetrics(), page.body
    label_box = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 4)
    label_box.moveLeft(max(body.left(), min(box.left(), body.right() - label_box.width())))
    above = box.top() - label_box.height()
    label_box.moveTop(above if above >= body.top() else min(box.bottom(), body.center().y()))
    painter.fillRect(label_box, QColor(colour))
    draw_text(painter, label_box, text, theme().paper, CENTRE)


def _draw_lanes(painter: QPainter, page: Page) -> None:
    painter.setClipping(False)
    for kind, title in LANES.items():
        box = lane_box(kind, page)
        draw_text(
            painter, QRectF(0, box.top(), box.left() - 6, box.height()), title, theme().text, RIGHT
        )
        painter.setPen(hairline(theme().line))
        painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
