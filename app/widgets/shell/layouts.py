"""The panels and buttons of each workspace, as features declare them and the person left them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QToolBar

from ...core.model.workspaces import Workspace
from ..state.workspaces import BREATHING, PULSE, STAGING, Where, Workspaces

_ROOM_FOR_PANELS = 1600
"""Pixels. In a narrower window, scoring begins with the whole width for the traces."""


@dataclass(frozen=True)
class _Panel:
    dock: QDockWidget
    where: Where
    has_content: Callable[[], object]


class _Refit(QObject):
    """Qt misses a resize that comes while it opens a dock, and would cut off the lowest trace."""

    def __init__(self, area: QMainWindow) -> None:
        super().__init__(area)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refit)
        self._area = area
        area.installEventFilter(self)

    def _refit(self) -> None:
        if layout := self._area.layout():
            layout.invalidate()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._soon.start()
        return False


class Layouts:
    def __init__(self, area: QMainWindow, toolbar: QToolBar, workspaces: Workspaces) -> None:
        _Refit(area)
        self._area, self._toolbar, self._workspaces = area, toolbar, workspaces
        self.groups: dict[str, QDockWidget] = {}
        """The first dock of each group of tabs."""
        self.saved: dict[Workspace, str] = {}
        """As Qt saves them, in base 64."""
        self._panels: list[_Panel] = []
        self._buttons: list[tuple[QAction, QAction, Where]] = []
        self._empty: list[QDockWidget] = []
        self._usual = QByteArray()
        self.laid_out = False
        self._sized: set[Workspace] = set()
        """Those whose saved widths suit this screen."""

    def add_panel(self, dock: QDockWidget, where: Where, has_content: Callable[[], object]) -> None:
        self._panels.append(_Panel(dock, where, has_content))

    def is_of_use(self, dock: QDockWidget) -> bool:
        """It has content, and is not one of the pulse's while the person is scoring."""
        panel = next(panel for panel in self._panels if panel.dock is dock)
        elsewhere = PULSE in panel.where and not self._workspaces.shows(panel.where)
        return bool(panel.has_content()) and not elsewhere

    def keep_buttons_to(self, where: Where, actions: Iterable[QAction]) -> None:
        """Elsewhere they leave the tool bar. Their menu entries and keys go on working."""
        for action in actions:
            present = self._toolbar.actions()
            mark = QAction(self._toolbar, visible=False)
            if following := present[present.index(action) + 1 :]:
                self._toolbar.insertAction(following[0], mark)
            else:
                self._toolbar.addAction(mark)
            self._buttons.append((action, mark, where))

    def begin(self, saved: dict[Workspace, str], *, sizes_fit: bool) -> None:
        """Call when every dock is there. Widths chosen on another screen do not fit."""
        for first in self.groups.values():
            first.raise_()
        self._usual, self.saved = self._area.saveState(), saved
        self._sized = set(Workspace) if sizes_fit else set()
        if not self._restore():
            self._sized.discard(self._workspaces.current)
        self._workspaces.leaving.connect(self.keep)
        self._workspaces.changed.connect(self._arrange)

    def restore_widths(self) -> None:
        """In `begin` the window had no size yet, and Qt made every panel as narrow as it could."""
        if not self.laid_out and self._workspaces.current in self._sized:
            self._restore()

    def follow_night(self) -> None:
        """Size the panels for the first night, and put away those that would stand empty."""
        if not self.laid_out:
            self.laid_out = True
            if self._workspaces.current not in self._sized:
                self._size_docks()
        for panel in self._panels:
            if not panel.has_content() and not panel.dock.isHidden():
                self._empty.append(panel.dock)
                panel.dock.hide()
            elif panel.has_content() and panel.dock in self._empty:
                self._empty.remove(panel.dock)
                panel.dock.show()

    def keep(self) -> None:
        """Note the current workspace's layout, in which an empty panel counts as open."""
        while self._empty:
            self._empty.pop().show()
        if self.laid_out:
            self.saved[self._workspaces.current] = to_base64(self._area.saveState())

    def reset(self) -> None:
        self.saved.pop(self._workspaces.current, None)
        self._empty = []
        self._arrange()

    def _restore(self) -> bool:
        state = from_base64(self.saved.get(self._workspaces.current, ""))
        return not state.isEmpty() and self._apply(state)

    def _apply(self, state: QByteArray) -> bool:
        """Qt would leave the tab bars of the layout before lying over the traces."""
        bars = self._area.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        if applied := self._area.restoreState(state):
            for bar in bars:
                bar.hide()
            if layout := self._area.layout():  # which shows those that it uses
                layout.invalidate()
                layout.activate()
        return applied

    def _arrange(self) -> None:
        workspaces = self._workspaces
        for action, mark, where in self._buttons:
            if not workspaces.shows(where):
                self._toolbar.removeAction(action)
            elif action not in self._toolbar.actions():
                self._toolbar.insertAction(mark, action)
        if not self._restore():
            self._apply(self._usual)
            self._size_docks()
            narrow = self._area.window().width() < _ROOM_FOR_PANELS
            bare = narrow and workspaces.current in (STAGING, BREATHING)
            for panel in self._panels:
                if bare or not workspaces.shows(panel.where):
                    panel.dock.hide()
        elif workspaces.current not in self._sized:
            self._size_docks()
        self.follow_night()

    def _size_docks(self) -> None:
        self._sized.add(self._workspaces.current)
        area, metrics = self._area, self._area.fontMetrics()
        left, upper, lower = map(self.groups.get, ("left", "upper right", "lower right"))
        tabs = (left, *area.tabifiedDockWidgets(left)) if left else ()
        titles = sum(metrics.horizontalAdvance(dock.windowTitle()) + 18 for dock in tabs)
        em, whole = metrics.height(), area.window().width()
        widths = [max(16 * em, titles, whole // 8), max(23 * em, whole // 4)]
        sides = {d: width for d, width in zip((left, upper or lower), widths, strict=True) if d}
        area.resizeDocks([*sides], [*sides.values()], Qt.Orientation.Horizontal)
        if upper and lower:
            area.resizeDocks([upper, lower], [600, 400], Qt.Orientation.Vertical)
        if layout := area.layout():
            layout.activate()


def to_base64(data: QByteArray) -> str:
    return bytes(data.toBase64().data()).decode()


def from_base64(text: str) -> QByteArray:
    return QByteArray.fromBase64(text.encode())
