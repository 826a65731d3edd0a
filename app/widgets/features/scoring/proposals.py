"""Pre-scoring a night, and reviewing what the scorers propose."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QApplication, QBoxLayout

from ....core.model.scoring import Event, Stage
from ....core.night.proposal_words import headline
from ....core.night.provenance import open_notices
from ...common.docking import raise_dock
from ...common.painting import TimeAxis
from ...shell.window import Window
from ...state.proposals import ProposalCursor
from ...views.overview import Lane
from ...views.proposal_marks import paint_proposal_ticks
from ...views.stacking import Depth, LaneOrder, ToolRank
from . import events, staging
from .event_panel import EventPanel
from .event_selection import EventSelection
from .prescoring import MENU, TOPIC, Prescorer
from .proposal_bar import ProposalBar
from .proposal_list import ProposalList
from .proposal_tool import ProposalTool

NEEDS = (staging, events)


class _ProposalLane(Lane):
    title = "Proposed"
    lines = 1.3

    def __init__(self, cursor: ProposalCursor) -> None:
        self._cursor = cursor

    def inputs(self) -> object:
        return self._cursor.open or None

    def paint(self, painter: QPainter, axis: TimeAxis, box: QRectF) -> None:
        paint_proposal_ticks(painter, axis, box, self._cursor.open)

    def hint(self, time_s: float) -> str:
        near = self._cursor.open.between(time_s - 15, time_s + 15)
        key = "Top row: doubtful, or at odds with the scoring. Below: proposed events."
        return "\n".join([*map(headline, near[:5]), key])


class _KeysOfControls(QObject):
    """Enter and Space belong to a field, list or button that has the focus."""

    def __init__(self, window: Window, cursor: ProposalCursor) -> None:
        super().__init__(window)
        self._window, self._cursor = window, cursor
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.ShortcutOverride:
            return False
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            focus, docks = QApplication.focusWidget(), self._window.docks.values()
            if self._cursor.open and focus and any(dock.isAncestorOf(focus) for dock in docks):
                event.accept()
                return True
        return False


def install(window: Window) -> None:
    document, panel = window.document, window.docks["events"].widget()
    assert isinstance(panel, EventPanel)
    prescorer, cursor = (
        Prescorer(window),
        ProposalCursor(document, window.viewports, window.workspaces),
    )
    _share_selection(window, cursor, panel.chosen)
    _add_commands(window, cursor)
    ProposalBar(window, cursor)
    _KeysOfControls(window, cursor)
    tool = ProposalTool(window, cursor)
    window.traces.add_tool(ToolRank.PROPOSALS, tool)
    window.traces.add_layer(Depth.PROPOSALS, tool.draw)
    window.traces.add_layer(Depth.CHOSEN_PROPOSAL, tool.draw_chosen)
    window.overview.add_lane(LaneOrder.PROPOSALS, _ProposalLane(cursor))
    column = panel.layout()
    assert isinstance(column, QBoxLayout)
    column.insertWidget(0, ProposalList(document, cursor), 3)
    column.setStretchFactor(panel.table, 2)

    def show_panels() -> None:
        for name in ("events", "summary") if cursor.open else ():
            if name in window.docks and not window.docks[name].isHidden():
                raise_dock(window.docks[name])

    def warn() -> None:
        if notices := open_notices(cursor.open):
            window.banner.show_message(TOPIC, " ".join(notices))

    for name in {"report", "export_tables"} & window.commands.table.keys():
        window.commands[name].triggered.connect(warn)
    prescorer.finished.connect(show_panels)
    cursor.status_message.connect(window.show_status)
    cursor.listed_changed.connect(window.overview.refresh)
    cursor.changed.connect(window.traces.update)
    window.traces.ahead.foresee = cursor.next_pages
    for stage in Stage:
        window.commands[f"stage_{stage}"].triggered.connect(cursor.after_stage_key)


def _share_selection(window: Window, cursor: ProposalCursor, chosen: EventSelection) -> None:
    """The keys that change an event act on either a scored one or a proposed one."""
    last: list[object] = [None]

    def follow_cursor() -> None:
        current = cursor.current
        proposed = current.item if current and isinstance(current.item, Event) else None
        chosen.proposed = (proposed, cursor.correct) if proposed else None
        if current and chosen.indices:
            chosen.select([])
        state = (current is None, proposed is None)
        if state != last[0]:
            last[0] = state
            window.commands.refresh()

    chosen.changed.connect(lambda: cursor.give_way(bool(chosen.indices)))
    window.viewport.moved.connect(lambda: cursor.give_way(chosen.on_page))
    cursor.changed.connect(follow_cursor)
    cursor.decided.connect(lambda: chosen.select([]))


def _add_commands(window: Window, cursor: ProposalCursor) -> None:
    def add(
        name: str, group: int, text: str, run: partial[None], *keys: str, short: str = ""
    ) -> None:
        def act() -> None:
            window.banner.dismiss(TOPIC)
            run()

        action = window.commands.add(
            f"proposal_{name}",
            (MENU, group),
            text,
            act,
            keys,
            short=short,
            enabled=lambda: cursor.current if name == "reject" else cursor.open,
            borrows=group < 40,
        )
        action.setAutoRepeat(group == 20)  # a held key must not decide what nobody has seen

    step, one = cursor.step, cursor.decide
    page, every = cursor.decide_page, cursor.decide_all
    text = "&Next proposal, the least certain first"
    add("next", 20, text, partial(step, 1), "Space", short="Next  (Space)")
    add("previous", 20, "Pre&vious proposal", partial(step, -1), "Shift+Space")
    text = "&Accept the proposal"
    add("accept", 30, text, partial(one, True), "Return", "Enter", short="Accept  (Enter)")
    text = "&Reject the proposal"
    add("reject", 30, text, partial(one, False), "Del", "Backspace", short="Reject  (Del)")
    text = "Accept the page's proposals"
    add("accept_page", 40, text, partial(page, True), "Shift+Return", "Shift+Enter")
    add("reject_page", 40, "Reject the page's proposals", partial(page, False), "Shift+Backspace")
    text = "Accept all listed proposals"
    add("accept_all", 50, text, partial(every, True), "Ctrl+Return", "Ctrl+Enter")
    add("reject_all", 50, "Reject all listed proposals", partial(every, False))
