"""Choosing and correcting proposed events with the mouse."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QCursor, QPainter
from PySide6.QtWidgets import QMenu

from ....core.model.clock import clock_text
from ....core.model.scoring import Event, EventKind, StageRun
from ....core.night import event_edits
from ....core.night.event_list import event_name
from ....core.night.proposal_words import describe_proposal, event_of
from ....core.night.proposals import Proposal
from ...common.controls import popup_menu
from ...shell.window import Window
from ...state.modes import USUAL
from ...state.proposals import ProposalCursor
from ...views.event_marks import draw_draft, event_box, label_boxes
from ...views.page import Page, Pointer, Tool
from ...views.proposal_marks import draw_current, draw_proposals, event_on
from .event_editor import Reshape
from .event_menus import add_kinds

_GRIP = 5


@dataclass
class _Drag:
    old: Event
    how: Reshape
    pressed: Pointer
    draft: Event | None = None


class ProposalTool(Tool):
    def __init__(self, window: Window, cursor: ProposalCursor) -> None:
        self._window, self._cursor = window, cursor
        self._drag: _Drag | None = None
        cursor.listed_changed.connect(self._cancel)
        window.modes.triggered.connect(self._cancel)

    def _under(self, pointer: Pointer) -> list[Proposal]:
        """The shortest first."""
        page, at = pointer.page, pointer.position
        reach_s, time_s = _GRIP / 2 / page.axis.pixels_per_s, pointer.time_s
        near = self._cursor.open.between(time_s - reach_s, time_s + reach_s)
        if page.band.contains(at):
            stages = (p for p in near if isinstance(p.item, StageRun))
            return [p for p in stages if p.start_s <= time_s < p.end_s]
        boxes = [(p, event_box(e, page)) for p in near if (e := event_on(p, page))]
        boxes = [pair for pair in boxes if pair[1].top() <= at.y() <= pair[1].bottom()]
        boxes.sort(key=lambda pair: pair[1].width())
        return [p for p, _ in boxes] if page.body.contains(at) else []

    def _held(self, pointer: Pointer) -> tuple[Proposal, Reshape] | None:
        """Over a scored event, the pulse or all traces, only its foot takes the pointer."""
        window, page, at = self._window, pointer.page, pointer.position
        if window.modes.current != USUAL or pointer.modifiers != Qt.KeyboardModifier.NoModifier:
            return None
        for proposal in self._under(pointer):
            if (event := event_of(proposal)) is None:
                continue
            box, how = event_box(event, page), event_edits.moved
            grip = min(_GRIP, box.width() / 4)
            if box.width() > 8 and at.x() <= page.axis.x(event.start_s) + grip:
                how = event_edits.with_start
            elif box.width() > 8 and at.x() >= page.axis.x(event.end_s) - grip:
                how = event_edits.with_end
            wide = box.height() == page.body.height() or event.kind is EventKind.ARTEFACT
            yields = wide or proposal.scored or pointer.is_on(window.document.night.ppg)
            if not yields or at.y() > box.bottom() - min(box.height() / 2, 16):
                return proposal, how
        return None

    def press(self, pointer: Pointer) -> bool:
        if (held := self._held(pointer)) is None:
            return False
        proposal, how = held
        self._cursor.choose(proposal)
        self._drag = (
            _Drag(proposal.item, how, pointer) if isinstance(proposal.item, Event) else None
        )
        return True

    def drag(self, pointer: Pointer) -> None:
        drag = self._drag
        if drag and (drag.draft or abs(pointer.position.x() - drag.pressed.position.x()) >= _GRIP):
            by_s = round(pointer.time_s - drag.pressed.time_s, 1)
            drag.draft = drag.how(drag.old, by_s, self._window.document.night.source.duration_s)
            self._window.traces.update()

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        drag = self._drag
        self._cancel()
        if drag and drag.draft and drag.draft != drag.old:
            self._correct("Move" if drag.how is event_edits.moved else "Resize", drag.draft)

    def double_click(self, pointer: Pointer) -> bool:
        if (held := self._held(pointer)) is None or held[0].item is None:
            return False
        self._cursor.choose(held[0])
        menu = popup_menu(self._window)
        add_kinds(menu, self._retype)
        menu.popup(QCursor.pos())
        return True

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        if (held := self._held(pointer)) is None:
            return None
        edge = held[0].item and held[1] is not event_edits.moved
        return Qt.CursorShape.SplitHCursor if edge else Qt.CursorShape.PointingHandCursor

    def hint(self, pointer: Pointer) -> str:
        night = self._window.document.night
        return "\n\n".join(describe_proposal(p, night) for p in self._under(pointer)[:3])

    def extend_menu(self, menu: QMenu, pointer: Pointer) -> None:
        if under := self._under(pointer):
            self._cursor.choose(under[0])
            if isinstance(under[0].item, StageRun):
                self._cursor.visit(under[0])
            commands = self._window.commands
            menu.addActions([commands["proposal_accept"], commands["proposal_reject"]])
            if isinstance(under[0].item, Event):
                add_kinds(menu.addMenu("Accept it &as"), self._retype)

    def draw(self, painter: QPainter, page: Page) -> None:
        if proposals := self._cursor.open:
            timeline, oxygen = self._window.document.night.timeline, self._window.oxygen.result
            scored = label_boxes(timeline, page, painter.fontMetrics(), oxygen)
            draw_proposals(proposals, painter, page, [place for _, place, _ in scored])

    def draw_chosen(self, painter: QPainter, page: Page) -> None:
        if self._drag and self._drag.draft:
            if page.pane == self._drag.pressed.page.pane:
                draw_draft(self._drag.draft, self._window.document.night, painter, page)
        elif proposal := self._cursor.current:
            draw_current(proposal, painter, page)

    def _retype(self, kind: EventKind) -> None:
        if (proposal := self._cursor.current) and isinstance(proposal.item, Event):
            self._correct("Score", event_edits.retyped([proposal.item], kind, ())[0])

    def _correct(self, verb: str, event: Event) -> None:
        clock = clock_text(event.start_s, self._window.document.night.start)
        self._cursor.correct(f"{verb} {event_name(event)} at {clock}", event)

    def _cancel(self) -> None:
        self._drag = None
        self._window.traces.update()
