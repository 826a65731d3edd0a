"""The main window: a frame and the shared state that features plug into."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabWidget,
    QToolBar,
    QWidget,
)
from shiboken6 import isValid

from ...core.analysis.apnea import NightEstimate
from ...core.display.summaries import night_oxygen, oxygen_source
from ...core.errors import FileError, PulsewakeError
from ...core.figures.export import FigureSpec
from ...core.io.preferences import Preferences, read_preferences, write_preferences
from ...core.model.workspaces import Pane, Workspace
from ..common.banner import Banner
from ..common.commands import Commands
from ..common.controls import ButtonSpec, label, show_message_box
from ..common.docking import hide_docks, is_on_top, raise_dock, set_panel
from ..common.layouts import hbox, holding, vbox
from ..common.tasks import Tasks
from ..common.theme import apply_theme
from ..state.background_result import BackgroundResult
from ..state.display import Display
from ..state.document import Document
from ..state.modes import Modes
from ..state.night_result import NightResult
from ..state.pulse_lanes import PulseLanes
from ..state.selection import Selection
from ..state.viewports import Viewports
from ..state.workspaces import EVERYWHERE, Where, Workspaces
from ..views.overview import Overview
from ..views.trace_view import TraceArea
from .layouts import Layouts, from_base64, to_base64
from .opener import Opener
from .start_page import StartPage
from .status import StatusBar

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_AREAS = {"left": LEFT, "upper right": RIGHT, "lower right": RIGHT, "bottom": _BOTTOM}
_LOW_SCREEN = 660
"""Pixels. Under this, two panels above each other would push the status bar off the screen."""


class Window(QMainWindow):
    preferences_changed = Signal()
    closing = Signal()
    preferences: Preferences
    opener: Opener

    def __init__(self, features: Iterable[ModuleType]) -> None:
        """A feature is a module with `install(window)`, and in `NEEDS` any that must come first."""
        super().__init__()
        self.banner = Banner()
        self._load_preferences()
        apply_theme(self.preferences.theme)
        self.tasks = Tasks(self)
        self.document = Document(self.tasks, self)
        self.display = Display(self.document)
        self.workspaces = Workspaces(self.display)
        self.viewports = Viewports(self.document, self.display, self.preferences.page_s)
        self.viewport = self.viewports.main
        self.selection = Selection(self.document, self.viewport)
        self.apnea: BackgroundResult[NightEstimate] = BackgroundResult(
            self.document, self.tasks, "apnea", lambda analysis, *_: analysis.best_apnea
        )
        self.oxygen = NightResult(
            self.document, self.tasks, "saturation", lambda n, _: night_oxygen(n), oxygen_source
        )
        self.pulse_lanes = PulseLanes(self.document, self.tasks)
        self.commands = Commands(self)
        self.toolbar = QToolBar("Tools", self, movable=False)
        self.modes = Modes(self.document, self.commands, self.toolbar)
        self.opener = Opener(self)
        self.traces = TraceArea(self.document, self.viewports, self.display, self.tasks)
        self.overview = Overview(self.document, self.viewport)
        self.status = StatusBar(self.document, self.viewport, self.tasks)
        self.figure_sources: list[Callable[[], Mapping[str, FigureSpec]]] = []
        self.docks: dict[str, QDockWidget] = {}
        self._restore_floating: Callable[[], None] | None = None
        self._build()
        self.document.opened.connect(self._show_frame)  # before a feature changes the workspace
        for feature in dict.fromkeys(_with_needs(features)):
            feature.install(self)
        self.commands.choose_keys(dict(self.preferences.keys))
        self._connect()
        self._lay_out()

    # For features

    def is_open(self) -> bool:
        return self.document.is_open

    def show_status(self, text: str) -> None:
        """A passing remark in the status bar."""
        self.status.show_message(self.document.blinded(text))

    def show_error(
        self, error: PulsewakeError, title: str = "Pulsewake", buttons: Sequence[ButtonSpec] = ()
    ) -> None:
        show_message_box(self, title, self.document.blinded(str(error)), buttons)

    def try_run(self, action: Callable[[], object], title: str = "Pulsewake") -> bool:
        """Run something quick that may refuse its input, and show the refusal."""
        try:
            action()
        except PulsewakeError as error:
            self.show_error(error, title)
            return False
        return True

    def set_preferences(self, **changes: Any) -> None:
        self.preferences = replace(self.preferences, **changes)
        self.preferences_changed.emit()
        try:
            # Starting from the file keeps another window's changes, and spares an unreadable file.
            write_preferences(replace(read_preferences(), **changes))
        except FileError as error:
            self.show_status(f"Preferences are not saved. {error}")

    def add_dock(
        self,
        name: str,
        title: str,
        panel: QWidget,
        group: str,
        *,
        key: str = "",
        blind_safe: bool = False,
        workspaces: Where = (),
        has_content: Callable[[], object] = lambda: True,
    ) -> QDockWidget:
        """Docks of one `group` are tabs: `left`, `upper right`, `lower right` or `bottom`.

        A blind study hides the panel unless it is `blind_safe`: it shows no fitted value, and
        nothing in it tells who has apnea. It is open at first in its `workspaces`, and is put
        away for a night in which it has no content.
        """
        if group == "lower right" and self.screen().availableSize().height() < _LOW_SCREEN:
            group = "upper right"
        dock = self.docks[name] = QDockWidget(title, self.dock_area)
        dock.setObjectName(name)
        dock.setWidget(panel)
        self.layouts.add_panel(dock, workspaces, has_content)
        self.dock_area.addDockWidget(_AREAS[group], dock)
        if (first := self.layouts.groups.setdefault(group, dock)) is not dock:
            self.dock_area.tabifyDockWidget(first, dock)

        def toggle() -> None:
            if is_on_top(dock):
                dock.hide()
            else:
                raise_dock(dock)

        def follow(seen: bool) -> None:
            if not isValid(self):  # docks hide as the window is destroyed
                return
            # A tab behind another would keep the focus, and take the keys unseen.
            if not seen and dock.isAncestorOf(self.focusWidget() or self):
                self.traces.setFocus()
            self.commands.refresh()

        dock.visibilityChanged.connect(follow)
        if not blind_safe:
            cover = label("Hidden while the study is blind.", "faint", wrap=True)
            cover.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self.document.blinding_changed.connect(
                lambda: set_panel(dock, cover if self.document.is_blind else panel)
            )
        self.commands.add(
            f"panel_{name}",
            ("View/Panels", 1),
            title,
            toggle,
            key or (),
            enabled=self.is_open,
            checked=lambda: not dock.isHidden(),
        )
        return dock

    def docks_in(self, area: Qt.DockWidgetArea) -> list[QDockWidget]:
        docked = (dock for dock in self.docks.values() if not dock.isFloating())
        return [dock for dock in docked if self.dock_area.dockWidgetArea(dock) == area]

    def add_figures(self, source: Callable[[], Mapping[str, FigureSpec]]) -> None:
        """`source` is asked, whenever Export figure opens, for the figures there are by stem."""
        self.figure_sources.append(source)

    def add_to_toolbar(self, *items: QAction | QWidget, workspaces: Where = EVERYWHERE) -> None:
        """A group of buttons in the tool bar."""
        if before := len(self.toolbar.actions()):
            self.toolbar.addSeparator()
        for item in items:
            if isinstance(item, QAction):
                self.toolbar.addAction(item)
            else:
                self.toolbar.addWidget(item)
        if workspaces is not EVERYWHERE:
            self.layouts.keep_buttons_to(workspaces, self.toolbar.actions()[before:])

    def reset_layout(self) -> None:
        self.traces.divide(None)
        self.layouts.reset()

    def follow_system_theme(self) -> None:
        apply_theme(self.preferences.theme)

    # Construction

    def _load_preferences(self) -> None:
        try:
            self.preferences = read_preferences()
        except FileError as error:
            self.preferences = Preferences()
            self.banner.show_message("preferences", str(error))

    def _build(self) -> None:
        self.setAcceptDrops(True)
        self.setStatusBar(self.status)
        self.toolbar.toggleViewAction().setVisible(False)
        self.addToolBar(self.toolbar)
        self.commands.submenu(("View", 80), "Panels")
        # The docks belong to an inner window, so that the overview spans them.
        self.dock_area = QMainWindow()
        self.dock_area.setWindowFlags(Qt.WindowType.Widget)
        self.layouts = Layouts(self.dock_area, self.toolbar, self.workspaces)
        self.dock_area.setTabPosition(
            Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South
        )
        traces = hbox(self.traces, self.traces.scroll_bar, margins=0, spacing=0)
        self.dock_area.setCentralWidget(holding(traces))
        self._pages = QStackedWidget()
        self.start_page = StartPage(self)
        self._pages.addWidget(self.start_page)
        self._night_layout = vbox(self.overview, self.dock_area, margins=0, spacing=0)
        self._night_page = holding(self._night_layout)
        self._pages.addWidget(self._night_page)
        self.setCentralWidget(holding(vbox(self.banner, self._pages, margins=0, spacing=0)))

    def _connect(self) -> None:
        document = self.document
        document.opened.connect(self._show_page)  # after it: hidden docks are quick to arrange
        for signal in (document.changed, self.selection.changed, self.display.changed):
            signal.connect(self.commands.refresh)
        document.history.indexChanged.connect(self.commands.refresh)
        self.workspaces.changed.connect(self.commands.refresh)
        document.channels_changed.connect(
            lambda: self.layouts.follow_night() if self.is_open() else None
        )
        self.workspaces.changed.connect(self.traces.setFocus)
        document.blinding_changed.connect(self._show_title)
        document.blinding_changed.connect(self.commands.refresh)
        self.banner.blinded = document.blinded
        document.analysis_stopped.connect(
            lambda text: self.banner.show_message(
                "analysis", text, [("Try again", document.analyse)]
            )
        )
        document.analysed.connect(lambda: self.banner.dismiss("analysis"))
        self.tasks.failed.connect(self.show_error)
        self.selection.status_message.connect(self.show_status)
        self.selection.changed.connect(self.traces.update)
        self.modes.changed.connect(self.traces.update)
        self.modes.triggered.connect(lambda: self.traces.setFocus())
        self.overview.pressed.connect(self.traces.setFocus)
        for signal in (self.selection.failed, self.traces.failed):
            signal.connect(lambda error: self.banner.show_message("reading", str(error)))

    def _lay_out(self) -> None:
        fits = self.restoreGeometry(from_base64(self.preferences.geometry))
        if not fits:
            self.resize(QSize(1366, 768).boundedTo(self.screen().availableSize() * 0.9))
            self.setWindowState(Qt.WindowState.WindowMaximized)
        saved = {left.workspace: left.layout for left in self.preferences.workspaces}
        self.layouts.begin(saved | {Workspace.ALL: self.preferences.layout}, sizes_fit=fits)
        self._show_frame()
        self._show_page()
        self.commands.refresh()

    def _keep_layouts(self) -> None:
        self.layouts.keep()
        self.viewports.keep_pages()
        saved = dict(self.layouts.saved)
        layout = saved.pop(Workspace.ALL, "")
        left = (replace(self.preferences.as_left(w), layout=saved.get(w, "")) for w in Workspace)
        self.set_preferences(
            geometry=to_base64(self.saveGeometry()),
            layout=layout,
            page_s=self.viewports.usual_pages_s[Workspace.ALL, Pane.UPPER],
            workspaces=tuple(left),
        )

    def _show_title(self) -> None:
        source = self.document.night.source
        name = self.document.blinded(source.path.name) + (
            " (synthetic)" if source.synthetic else ""
        )
        # Qt takes [*] in a title for a placeholder, and a doubled one for the text itself.
        title = f"{name} – Pulsewake".replace("[*]", "[*][*]")
        self.setWindowTitle(title if self.is_open() else "Pulsewake")

    def _show_frame(self) -> None:
        self._show_title()
        self._show_floating(self.is_open())
        if self.is_open() and self._night_page.isHidden():
            self._night_page.resize(self._pages.size())  # Qt sizes no page that is hidden
            self._night_layout.setGeometry(self._night_page.rect())
            self.layouts.restore_widths()

    def _show_page(self) -> None:
        self._pages.setCurrentIndex(int(self.is_open()))
        self.toolbar.setVisible(self.is_open())
        if self.is_open():
            self.traces.setFocus()

    def _show_floating(self, shown: bool) -> None:
        """Floating docks would otherwise stand, empty, over the start page."""
        if shown and self._restore_floating:
            self._restore_floating()
            self._restore_floating = None
        elif not shown and not self._restore_floating:
            self._restore_floating = hide_docks(filter(QDockWidget.isFloating, self.docks.values()))

    # Events

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.opener.open_dropped([url.toLocalFile() for url in urls if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.opener.maybe_save(self.close):
            event.ignore()
            return
        self.closing.emit()
        self._show_floating(True)  # or they would be saved as closed
        if self.layouts.laid_out or not self.preferences.layout:
            self._keep_layouts()
        self._show_floating(False)
        self.tasks.shut_down()
        self.document.saver.shut_down()
        self.document.history.blockSignals(True)  # it clears itself when it is destroyed


def _with_needs(features: Iterable[ModuleType]) -> Iterator[ModuleType]:
    for feature in features:
        yield from _with_needs(getattr(feature, "NEEDS", ()))
        yield feature
